//! The instruction tree: machine code as a nested list, for code that is built or transformed.

use std::convert::Infallible;

use dashu_int::IBig;

use crate::syntax::{Mnemonic, SimpleInstruction};

/// An instruction that owns its nested lists.
///
/// With the default parameters it is concrete code, which converts to and from bytecode. A code
/// template chooses its own `Variable` type, and has a `Hole` wherever other code is substituted.
#[derive(Clone, Debug, PartialEq)]
pub enum Instruction<Variable = String, Hole = Infallible> {
    Push(IBig),
    Fetch(Variable),
    Store(Variable),
    Simple(SimpleInstruction),
    Branch(Vec<Self>, Vec<Self>),
    Loop(Vec<Self>, Vec<Self>),
    Hole(Hole),
}

impl Instruction {
    pub fn mnemonic(&self) -> Mnemonic {
        match *self {
            Self::Push(_) => Mnemonic::Push,
            Self::Fetch(_) => Mnemonic::Fetch,
            Self::Store(_) => Mnemonic::Store,
            Self::Simple(simple) => Mnemonic::Simple(simple),
            Self::Branch(..) => Mnemonic::Branch,
            Self::Loop(..) => Mnemonic::Loop,
            Self::Hole(never) => match never {},
        }
    }
}
