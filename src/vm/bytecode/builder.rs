//! Emits bytecode, and patches the jump targets of branches and loops.

use super::{Address, Bytecode, ConstantId, LoopId, Op, Slot, SourceMapEntry, SourceMapKind};
use crate::syntax::{SimpleInstruction, Span};
use crate::vm::{Name, Value};

#[derive(Default)]
pub struct BytecodeBuilder {
    code: Bytecode,
}

/// A `Branch` or `Loop` whose first instruction list is being emitted.
#[must_use]
pub struct OpenFirstList(Address);

/// A `Branch` or `Loop` whose second instruction list is being emitted.
#[must_use]
pub struct OpenSecondList {
    head: Address,
    middle: Address,
}

impl BytecodeBuilder {
    /// Starts a source map entry at the next op.
    pub fn add_source_entry(&mut self, kind: SourceMapKind, span: Span) {
        self.code.source_map.push(SourceMapEntry { start: self.next_address(), kind, span });
    }

    pub fn emit_simple(&mut self, simple: SimpleInstruction, span: Span) {
        self.emit_op(simple.into(), span);
    }

    pub fn emit_push(&mut self, value: Value, span: Span) {
        let op = match value {
            Value::Word(word) => Op::Push(word),
            Value::Bool(true) => Op::Tru,
            Value::Bool(false) => Op::Fals,
            Value::Big(_) => {
                self.code.constants.push(value);
                Op::PushBig(ConstantId(self.code.constants.len() as u32 - 1))
            }
        };
        self.emit_op(op, span);
    }

    pub fn emit_fetch(&mut self, name: &str, span: Span) {
        let slot = self.intern_name(name);
        self.emit_op(Op::Fetch(slot), span);
    }

    pub fn emit_store(&mut self, name: &str, span: Span) {
        let slot = self.intern_name(name);
        self.emit_op(Op::Store(slot), span);
    }

    /// Starts a `Branch` or a `Loop`. The call of `end_branch` or `end_loop` determines which.
    pub fn begin_first_list(&mut self, span: Span) -> OpenFirstList {
        OpenFirstList(self.emit_op(Op::End, span))
    }

    /// Ends the first list. In a loop, `span` is reported if the test does not leave a boolean.
    pub fn begin_second_list(&mut self, first: OpenFirstList, span: Span) -> OpenSecondList {
        OpenSecondList { head: first.0, middle: self.emit_op(Op::End, span) }
    }

    pub fn end_branch(&mut self, OpenSecondList { head, middle }: OpenSecondList) {
        let end = self.next_address();
        self.code.ops[head.index()] = Op::Branch { otherwise: middle.next(), end };
        self.code.ops[middle.index()] = Op::Jump(end);
    }

    pub fn end_loop(&mut self, OpenSecondList { head, middle }: OpenSecondList) {
        let span = self.code.get_span(head);
        self.emit_op(Op::Repeat { head, id: LoopId(self.code.loop_count) }, span);
        self.code.loop_count += 1;
        let leave = self.emit_op(Op::Leave, span);
        self.code.ops[head.index()] = Op::Loop { test: middle, leave };
        self.code.ops[middle.index()] = Op::Test { leave };
    }

    pub fn finish(mut self) -> Bytecode {
        self.emit_op(Op::End, Span::default());
        self.code
    }

    fn next_address(&self) -> Address {
        Address::from_index(self.code.ops.len())
    }

    fn emit_op(&mut self, op: Op, span: Span) -> Address {
        self.code.ops.push(op);
        self.code.spans.push(span);
        self.next_address().previous()
    }

    fn intern_name(&mut self, name: &str) -> Slot {
        self.code.find_slot(name).unwrap_or_else(|| {
            let (slot, name) = (Slot(self.code.names.len() as u32), Name::from(name));
            self.code.names.push(name.clone());
            self.code.slots.insert(name, slot);
            slot
        })
    }
}
