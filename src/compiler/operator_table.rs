//! The code template of each operator. Each match arm is one row of the translation table.

use crate::syntax::BinaryOperator;
use crate::syntax::SimpleInstruction::{self, Add, And, Equ, Le, Mult, Neg, Sub};
use crate::syntax::ast::PrefixOperator;
use TemplatePart::{Emit, Left, PushZero, Right};

#[derive(Clone, Copy)]
pub enum TemplatePart {
    /// The code of the left or only operand.
    Left,
    /// The code of the right operand.
    Right,
    PushZero,
    Emit(SimpleInstruction),
}

pub fn get_binary_template(operator: BinaryOperator) -> &'static [TemplatePart] {
    match operator {
        BinaryOperator::Plus => &[Right, Left, Emit(Add)],
        BinaryOperator::Minus => &[Right, Left, Emit(Sub)],
        BinaryOperator::Times => &[Right, Left, Emit(Mult)],
        BinaryOperator::Equal | BinaryOperator::LooseEqual => &[Right, Left, Emit(Equ)],
        BinaryOperator::NotEqual => &[Right, Left, Emit(Equ), Emit(Neg)],
        BinaryOperator::LessOrEqual => &[Right, Left, Emit(Le)],
        BinaryOperator::Greater => &[Right, Left, Emit(Le), Emit(Neg)],
        BinaryOperator::GreaterOrEqual => &[Left, Right, Emit(Le)],
        BinaryOperator::Less => &[Left, Right, Emit(Le), Emit(Neg)],
        BinaryOperator::And => &[Right, Left, Emit(And)],
        BinaryOperator::Or => &[Right, Emit(Neg), Left, Emit(Neg), Emit(And), Emit(Neg)],
    }
}

pub fn get_prefix_template(operator: PrefixOperator) -> &'static [TemplatePart] {
    match operator {
        PrefixOperator::Minus => &[Left, PushZero, Emit(Sub)],
        PrefixOperator::Not => &[Left, Emit(Neg)],
    }
}
