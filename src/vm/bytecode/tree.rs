//! Conversions between bytecode and the instruction tree. They recurse once per nesting level.

use super::{Bytecode, BytecodeBuilder, BytecodeSlice, DecodedInstruction, SourceMapKind};
use crate::syntax::{SimpleInstruction, Span, form};
use crate::vm::Value;

impl Bytecode {
    /// Assembles `instructions`. They have no source text, so every span is empty.
    pub fn from_tree(instructions: &[form::Instruction]) -> Self {
        let mut builder = BytecodeBuilder::default();
        emit_instructions(&mut builder, instructions);
        builder.finish()
    }
}

fn emit_instructions(builder: &mut BytecodeBuilder, instructions: &[form::Instruction]) {
    use crate::syntax::form::Instruction::{Branch, Fetch, Hole, Loop, Push, Simple, Store};
    let span = Span::default();
    for instruction in instructions {
        builder.add_source_entry(SourceMapKind::Statement, span);
        match instruction {
            Push(integer) => builder.emit_push(integer.clone().into(), span),
            Fetch(name) => builder.emit_fetch(name, span),
            Store(name) => builder.emit_store(name, span),
            Simple(simple) => builder.emit_simple(*simple, span),
            Branch(first, second) | Loop(first, second) => {
                let in_first = builder.begin_first_list(span);
                emit_instructions(builder, first);
                let in_second = builder.begin_second_list(in_first, span);
                emit_instructions(builder, second);
                match instruction {
                    Branch(..) => builder.end_branch(in_second),
                    _ => builder.end_loop(in_second),
                }
            }
            Hole(never) => match *never {},
        }
    }
}

impl BytecodeSlice<'_> {
    pub fn into_tree(self) -> Vec<form::Instruction> {
        self.map(DecodedInstruction::into_tree).collect()
    }
}

impl DecodedInstruction<'_> {
    pub fn into_tree(self) -> form::Instruction {
        use crate::syntax::form::Instruction::{Branch, Fetch, Loop, Store};
        match self {
            Self::Push(value) => value.to_push_instruction(),
            Self::Fetch(name) => Fetch(name.to_string()),
            Self::Store(name) => Store(name.to_string()),
            Self::Simple(simple) => form::Instruction::Simple(simple),
            Self::Branch(first, second) => Branch(first.into_tree(), second.into_tree()),
            Self::Loop(test, body) => Loop(test.into_tree(), body.into_tree()),
        }
    }
}

impl Value {
    /// Returns the `Push`, `Tru` or `Fals` that pushes this value.
    pub fn to_push_instruction<Variable, Hole>(&self) -> form::Instruction<Variable, Hole> {
        match self {
            Self::Word(word) => form::Instruction::Push((*word).into()),
            Self::Big(big) => form::Instruction::Push((**big).clone()),
            Self::Bool(true) => form::Instruction::Simple(SimpleInstruction::Tru),
            Self::Bool(false) => form::Instruction::Simple(SimpleInstruction::Fals),
        }
    }
}
