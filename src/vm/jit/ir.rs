//! The JIT's intermediate representation: a loop nest as statements on registers, with no stack.
//! Both the evaluator's code and native code are generated from it. A boolean is 0 or 1.

use crate::vm::bytecode::Slot;
use crate::vm::{Address, Value};

pub struct LoopIr {
    pub root: IrLoop,
    /// Indexed by register.
    pub roles: Vec<RegisterRole>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Register(pub u16);

pub enum RegisterRole {
    Constant(Value),
    /// `flag` is present if the variable had not been stored when the IR was built.
    Variable {
        slot: Slot,
        typing: VariableTyping,
        flag: Option<Register>,
    },
    /// Whether the variable has been stored.
    Flag(Slot),
    /// Whether the variable holds a value of this type.
    Tag(Slot, ValueType),
    Temporary,
}

#[derive(Clone, Copy)]
pub enum VariableTyping {
    Fixed(ValueType),
    /// For a variable whose type changes in the loop.
    Tagged {
        is_integer: Register,
        is_boolean: Register,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ValueType {
    Integer,
    Boolean,
}

pub struct IrLoop {
    /// The address of the `Loop` op. `leave` is that of the `Noop` after a failed test.
    pub head: Address,
    pub leave: Address,
    /// Hoisted loop-invariant arithmetic. It is empty except in an innermost loop.
    pub preheader: Vec<IrOperation>,
    /// Contains no loop, and ends in `IrControl::Test` or `IrControl::Deoptimize`.
    pub test: Vec<IrStatement>,
    pub body: Vec<IrStatement>,
}

pub struct IrStatement {
    pub address: Address,
    /// Excludes the steps of nested statements.
    pub step_count: i64,
    pub operations: Vec<IrOperation>,
    pub control: IrControl,
}

pub enum IrControl {
    Next,
    Branch(IrCondition, Vec<IrStatement>, Vec<IrStatement>),
    /// Exits the loop unless the condition holds.
    Test(IrCondition),
    Loop(IrLoop),
    /// Code that only the interpreter can run.
    Deoptimize,
}

/// The first register is the destination.
#[derive(Clone)]
pub enum IrOperation {
    Arithmetic(Register, ArithmeticOperator, Register, Register),
    Copy(Register, Register),
    SetBoolean(Register, IrCondition),
    /// Deoptimizes unless this flag or tag is set.
    Guard(Register),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum ArithmeticOperator {
    Add,
    Subtract,
    Multiply,
}

/// A condition has no side effects and cannot fail, so it may short-circuit.
#[derive(Clone)]
pub enum IrCondition {
    Compare(IrComparison, Register, Register),
    And(Box<[IrCondition; 2]>),
    Or(Box<[IrCondition; 2]>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum IrComparison {
    Less,
    LessOrEqual,
    Equal,
    NotEqual,
}

impl ValueType {
    #[inline]
    pub fn from_value(value: &Value) -> Self {
        if value.is_integer() { Self::Integer } else { Self::Boolean }
    }
}

impl Register {
    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

#[cfg(feature = "jit")]
impl IrOperation {
    pub fn get_destination(&self) -> Option<Register> {
        match *self {
            Self::Arithmetic(result, ..) | Self::Copy(result, _) | Self::SetBoolean(result, _) => {
                Some(result)
            }
            Self::Guard(_) => None,
        }
    }
}

impl IrCondition {
    pub fn into_negation(self) -> Self {
        match self {
            Self::Compare(IrComparison::Less, a, b) => {
                Self::Compare(IrComparison::LessOrEqual, b, a)
            }
            Self::Compare(IrComparison::LessOrEqual, a, b) => {
                Self::Compare(IrComparison::Less, b, a)
            }
            Self::Compare(IrComparison::Equal, a, b) => Self::Compare(IrComparison::NotEqual, a, b),
            Self::Compare(IrComparison::NotEqual, a, b) => Self::Compare(IrComparison::Equal, a, b),
            Self::And(pair) => Self::Or(Box::new(pair.map(Self::into_negation))),
            Self::Or(pair) => Self::And(Box::new(pair.map(Self::into_negation))),
        }
    }
}

impl IrLoop {
    /// The result bounds the steps of one iteration, excluding the iterations of inner loops.
    #[inline]
    pub fn count_ops(&self) -> usize {
        self.leave.next().index() - self.head.index()
    }
}
