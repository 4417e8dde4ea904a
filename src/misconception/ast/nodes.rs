//! The node types of the editable tree.

use crate::syntax::ast::PrefixOperator;
use crate::syntax::form::Instruction;
use crate::syntax::{BinaryOperator, StaticType, get_operator_signature};

#[derive(Clone, Debug, PartialEq)]
pub enum EditableProgram {
    Source(Vec<EditableStatement>),
    Code(Vec<Instruction>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum EditableStatement {
    Assign(String, EditableExpr),
    Skip,
    If(EditableExpr, Box<EditableStatement>, Option<Box<EditableStatement>>),
    Loop(LoopKind, EditableExpr, Box<EditableStatement>),
    Block(Vec<EditableStatement>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LoopKind {
    While,
    Until,
}

#[derive(Clone, Debug, PartialEq)]
pub enum EditableExpr {
    /// The literal as written, including its sign.
    Number(String),
    Boolean(bool),
    Variable(String),
    Prefix(PrefixOperator, Box<EditableExpr>),
    Binary(BinaryOperator, Box<EditableExpr>, Box<EditableExpr>),
    Parenthesized(Box<EditableExpr>),
}

impl EditableExpr {
    pub fn new_binary(operator: BinaryOperator, left: Self, right: Self) -> Self {
        Self::Binary(operator, left.into(), right.into())
    }

    /// Assumes that a variable holds an integer.
    pub fn is_boolean(&self) -> bool {
        match self {
            Self::Boolean(_) | Self::Prefix(PrefixOperator::Not, _) => true,
            Self::Binary(operator, ..) => {
                get_operator_signature(*operator).result_type == StaticType::Boolean
            }
            Self::Parenthesized(inner) => inner.is_boolean(),
            _ => false,
        }
    }

    pub fn collect_operands(&self) -> Vec<&Self> {
        match self {
            Self::Prefix(_, inner) | Self::Parenthesized(inner) => vec![inner],
            Self::Binary(_, left, right) => vec![left, right],
            _ => Vec::new(),
        }
    }
}
