//! Bytecode: a flat array of *ops*, which decodes to the nested instruction list that users see.
//!
//! ```text
//! Branch c1 c2   is laid out as   Branch  c1  Jump  c2
//! Loop c1 c2     is laid out as   Loop  c1  Test  c2  Repeat  Leave
//! ```
//!
//! `Test`, `Repeat` and `Leave` are the `Branch`, `Loop` and `Noop` into which a loop unfolds,
//! so every op but `Jump` and `End` is exactly one step of the definition.

mod builder;
mod tree;

use std::collections::HashMap;

pub use builder::BytecodeBuilder;

use super::{Name, Value};
use crate::syntax::{Mnemonic, SimpleInstruction, Span};

/// The index of an op in its `Bytecode`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address(u32);

/// The index of a variable in its `Bytecode`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(u32);

/// The index of a loop in its `Bytecode`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LoopId(u32);

/// The index of a big-integer literal in its `Bytecode`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ConstantId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    Push(i64),
    PushBig(ConstantId),
    Tru,
    Fals,
    Fetch(Slot),
    Store(Slot),
    Add,
    Sub,
    Mult,
    Le,
    Equ,
    And,
    Neg,
    Noop,
    Branch { otherwise: Address, end: Address },
    Jump(Address),
    Loop { test: Address, leave: Address },
    Test { leave: Address },
    Repeat { head: Address, id: LoopId },
    Leave,
    End,
}

/// Maps the code that begins at `start` to a statement, header or condition of the source.
#[derive(Clone, Copy, Debug)]
pub struct SourceMapEntry {
    pub start: Address,
    pub kind: SourceMapKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SourceMapKind {
    /// An assignment, `skip`, a closing expression or one instruction of an instruction list.
    Statement,
    IfCondition,
    IfHeader,
    MissingElse,
    LoopHeader,
    LoopCondition,
}

#[derive(Debug, Default)]
pub struct Bytecode {
    ops: Vec<Op>,
    spans: Vec<Span>,
    source_map: Vec<SourceMapEntry>,
    names: Vec<Name>,
    slots: HashMap<Name, Slot>,
    constants: Vec<Value>,
    loop_count: u32,
}

/// An instruction decoded from bytecode. `Branch` and `Loop` borrow their nested lists.
pub enum DecodedInstruction<'a> {
    Push(Value),
    Fetch(&'a Name),
    Store(&'a Name),
    Branch(BytecodeSlice<'a>, BytecodeSlice<'a>),
    Loop(BytecodeSlice<'a>, BytecodeSlice<'a>),
    Simple(SimpleInstruction),
}

/// A range of bytecode, which iterates as a list of decoded instructions.
#[derive(Clone)]
pub struct BytecodeSlice<'a> {
    code: &'a Bytecode,
    next: Address,
    end: Address,
}

impl Address {
    #[inline]
    pub(super) fn from_index(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }

    #[inline]
    pub fn previous(self) -> Self {
        Self(self.0 - 1)
    }
}

impl Slot {
    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

impl LoopId {
    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

impl SourceMapKind {
    pub fn starts_statement(self) -> bool {
        matches!(self, Self::Statement | Self::IfCondition | Self::LoopHeader)
    }
}

impl Op {
    /// The number of values that the op pops.
    #[inline]
    pub fn arity(self) -> usize {
        match self {
            Self::Add | Self::Sub | Self::Mult | Self::Le | Self::Equ | Self::And => 2,
            Self::Neg | Self::Store(_) | Self::Branch { .. } | Self::Test { .. } => 1,
            _ => 0,
        }
    }
}

impl From<SimpleInstruction> for Op {
    fn from(simple: SimpleInstruction) -> Self {
        match simple {
            SimpleInstruction::Add => Self::Add,
            SimpleInstruction::Mult => Self::Mult,
            SimpleInstruction::Sub => Self::Sub,
            SimpleInstruction::Tru => Self::Tru,
            SimpleInstruction::Fals => Self::Fals,
            SimpleInstruction::Equ => Self::Equ,
            SimpleInstruction::Le => Self::Le,
            SimpleInstruction::And => Self::And,
            SimpleInstruction::Neg => Self::Neg,
            SimpleInstruction::Noop => Self::Noop,
        }
    }
}

impl Bytecode {
    /// The ops; the last is `End`.
    pub fn ops(&self) -> &[Op] {
        &self.ops
    }

    /// Each `Branch` and `Loop` counts once, and so does each instruction inside it.
    pub fn count_instructions(&self) -> usize {
        let is_auxiliary = |op: &Op| {
            matches!(op, Op::Jump(_) | Op::Test { .. } | Op::Repeat { .. } | Op::Leave | Op::End)
        };
        self.ops.iter().filter(|op| !is_auxiliary(op)).count()
    }

    pub fn iter_addresses(&self) -> impl Iterator<Item = Address> + use<> {
        (0..self.ops.len()).map(Address::from_index)
    }

    #[inline]
    pub fn get_op(&self, address: Address) -> Op {
        self.ops[address.index()]
    }

    pub fn get_span(&self, address: Address) -> Span {
        self.spans[address.index()]
    }

    /// Sorted by address.
    pub fn source_map(&self) -> &[SourceMapEntry] {
        &self.source_map
    }

    /// Returns the source map entry whose code starts at `address`.
    pub fn find_source_entry(&self, address: Address) -> Option<SourceMapEntry> {
        let found = self.source_map.binary_search_by_key(&address, |entry| entry.start);
        found.ok().map(|index| self.source_map[index])
    }

    /// The variables that the code mentions, by slot.
    pub fn names(&self) -> &[Name] {
        &self.names
    }

    pub fn get_name(&self, slot: Slot) -> &Name {
        &self.names[slot.index()]
    }

    pub fn find_slot(&self, name: &str) -> Option<Slot> {
        self.slots.get(name).copied()
    }

    pub(super) fn loop_count(&self) -> usize {
        self.loop_count as usize
    }

    #[inline]
    pub(super) fn get_constant(&self, id: ConstantId) -> &Value {
        &self.constants[id.0 as usize]
    }

    /// Maps a `Repeat` to the head of its loop, since both stand for the same remaining code.
    /// Returns any other `address` unchanged.
    pub fn canonicalize_address(&self, address: Address) -> Address {
        match self.get_op(address) {
            Op::Repeat { head, .. } => head,
            _ => address,
        }
    }

    /// Returns the `Leave` of the innermost loop that contains `address`.
    pub fn find_loop_exit(&self, address: Address) -> Option<Address> {
        self.ops[..=address.index()].iter().rev().find_map(|op| match *op {
            Op::Loop { leave, .. } if leave >= address => Some(leave),
            _ => None,
        })
    }

    /// Returns the instruction list that remains to be run from `address`.
    pub fn slice_from(&self, address: Address) -> BytecodeSlice<'_> {
        self.slice_between(address, Address::from_index(self.ops.len() - 1))
    }

    pub fn slice_between(&self, start: Address, end: Address) -> BytecodeSlice<'_> {
        BytecodeSlice { code: self, next: start, end }
    }

    pub fn as_slice(&self) -> BytecodeSlice<'_> {
        self.slice_from(Address::default())
    }

    /// Returns the instruction at `address`, and the address after it and its nested lists.
    fn decode_with_successor(&self, address: Address) -> Option<(DecodedInstruction<'_>, Address)> {
        let block = |next, end| BytecodeSlice { code: self, next, end };
        let simple = DecodedInstruction::Simple;
        let instruction = match self.get_op(address) {
            Op::Push(word) => DecodedInstruction::Push(Value::Word(word)),
            Op::PushBig(id) => DecodedInstruction::Push(self.get_constant(id).clone()),
            Op::Fetch(slot) => DecodedInstruction::Fetch(self.get_name(slot)),
            Op::Store(slot) => DecodedInstruction::Store(self.get_name(slot)),
            Op::Tru => simple(SimpleInstruction::Tru),
            Op::Fals => simple(SimpleInstruction::Fals),
            Op::Add => simple(SimpleInstruction::Add),
            Op::Sub => simple(SimpleInstruction::Sub),
            Op::Mult => simple(SimpleInstruction::Mult),
            Op::Le => simple(SimpleInstruction::Le),
            Op::Equ => simple(SimpleInstruction::Equ),
            Op::And => simple(SimpleInstruction::And),
            Op::Neg => simple(SimpleInstruction::Neg),
            Op::Noop | Op::Leave => simple(SimpleInstruction::Noop),
            Op::Branch { otherwise, end } => {
                let then = block(address.next(), otherwise.previous());
                return Some((DecodedInstruction::Branch(then, block(otherwise, end)), end));
            }
            Op::Loop { test, leave } => {
                let body = block(test.next(), leave.previous());
                return Some((
                    DecodedInstruction::Loop(block(address.next(), test), body),
                    leave.next(),
                ));
            }
            Op::Test { leave } => {
                let exit = block(leave, leave.next());
                return Some((
                    DecodedInstruction::Branch(block(address.next(), leave), exit),
                    leave.next(),
                ));
            }
            Op::Repeat { head: target, .. } | Op::Jump(target) => {
                return self.decode_with_successor(target);
            }
            Op::End => return None,
        };
        Some((instruction, address.next()))
    }

    pub fn decode_instruction(&self, address: Address) -> Option<DecodedInstruction<'_>> {
        self.decode_with_successor(address).map(|(instruction, _)| instruction)
    }
}

impl BytecodeSlice<'_> {
    pub fn start(&self) -> Address {
        self.next
    }

    pub fn end(&self) -> Address {
        self.end
    }

    /// Yields each non-empty suffix of the list, longest first.
    pub fn into_suffixes(mut self) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let rest = self.clone();
            self.next().map(|_| rest)
        })
    }
}

impl<'a> Iterator for BytecodeSlice<'a> {
    type Item = DecodedInstruction<'a>;

    fn next(&mut self) -> Option<DecodedInstruction<'a>> {
        if self.next >= self.end {
            return None;
        }
        let (instruction, next) = self.code.decode_with_successor(self.next)?;
        self.next = next;
        Some(instruction)
    }
}

impl DecodedInstruction<'_> {
    pub fn mnemonic(&self) -> Mnemonic {
        match self {
            Self::Push(_) => Mnemonic::Push,
            Self::Fetch(_) => Mnemonic::Fetch,
            Self::Store(_) => Mnemonic::Store,
            Self::Branch(..) => Mnemonic::Branch,
            Self::Loop(..) => Mnemonic::Loop,
            Self::Simple(simple) => Mnemonic::Simple(*simple),
        }
    }
}
