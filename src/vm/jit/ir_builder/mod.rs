//! Builds the IR from bytecode by abstract interpretation, on a stack of registers instead of
//! values. It eliminates common subexpressions and hoists loop invariants.

mod variables;

use std::collections::{HashMap, HashSet};

use super::ir::{
    ArithmeticOperator, IrComparison, IrCondition, IrControl, IrLoop, IrOperation, IrStatement,
    LoopIr, Register, RegisterRole,
};
use crate::syntax::SimpleInstruction;
use crate::vm::bytecode::Slot;
use crate::vm::{Address, BytecodeSlice, DecodedInstruction, Execution, Value};
use variables::IrVariable;

/// The maximum number of comparisons in one condition, which bounds the recursion on conditions.
const MAX_COMPARISONS: usize = 16;

/// The maximum number of available expressions, which keeps the build time linear.
const MAX_AVAILABLE: usize = 32;

/// A pass that finds a variable whose type changes is repeated, with type tags for that variable.
const MAX_PASSES: usize = 4;

pub fn build_ir(execution: &Execution, head: Address) -> LoopIr {
    let (test, body) = match execution.code.decode_instruction(head) {
        Some(DecodedInstruction::Loop(test, body)) => (test, body),
        _ => (execution.code.slice_between(head, head), execution.code.slice_between(head, head)),
    };
    let (mut tagged, mut pass) = (HashSet::new(), 1);
    loop {
        let mut builder = IrBuilder {
            execution,
            roles: Vec::new(),
            variables: HashMap::new(),
            constants: HashMap::new(),
            facts: DataflowFacts::default(),
            invariants: None,
            tagged: &tagged,
            retyped: Vec::new(),
        };
        let root = builder.build_loop(head, test.clone(), body.clone());
        let IrBuilder { roles, retyped, .. } = builder;
        if retyped.is_empty() || pass == MAX_PASSES {
            return LoopIr { root, roles };
        }
        tagged.extend(retyped);
        pass += 1;
    }
}

struct IrBuilder<'a> {
    execution: &'a Execution,
    roles: Vec<RegisterRole>,
    variables: HashMap<Slot, IrVariable>,
    constants: HashMap<Value, Register>,
    facts: DataflowFacts,
    /// `Some` inside an innermost loop, outside its branches.
    invariants: Option<LoopInvariants>,
    tagged: &'a HashSet<Slot>,
    /// Untagged variables to which a statement assigns the other type. That statement deoptimizes.
    retyped: Vec<Slot>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct IrExpression {
    operator: ArithmeticOperator,
    left: Register,
    right: Register,
}

/// The facts that hold on every path to the current point. They are cleared at the start and end of
/// each loop, since the evaluator may be entered there.
#[derive(Clone, Default)]
struct DataflowFacts {
    /// Expressions, and the registers that hold their values.
    available: Vec<(IrExpression, Register)>,
    /// Flags that are set.
    flags: Vec<Register>,
}

#[derive(Default)]
struct LoopInvariants {
    written: HashSet<Slot>,
    hoisted: HashMap<IrExpression, Register>,
    results: HashSet<Register>,
    preheader: Vec<IrOperation>,
}

enum StackOperand {
    Integer(Register),
    /// The `usize` is the condition's comparison count.
    Boolean(IrCondition, usize),
}

/// A statement under construction.
#[derive(Default)]
struct PartialStatement {
    stack: Vec<StackOperand>,
    operations: Vec<IrOperation>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum ListContext {
    Body,
    /// The instruction list of a loop test, which leaves a boolean.
    Test,
    BranchInTest,
}

impl PartialStatement {
    fn pop_integer(&mut self) -> Option<Register> {
        if let StackOperand::Integer(register) = self.stack.pop()? { Some(register) } else { None }
    }

    fn pop_boolean(&mut self) -> Option<(IrCondition, usize)> {
        if let StackOperand::Boolean(condition, size) = self.stack.pop()? {
            Some((condition, size))
        } else {
            None
        }
    }

    fn pop_sole_boolean(&mut self) -> Option<IrCondition> {
        self.pop_boolean().filter(|_| self.stack.is_empty()).map(|(condition, _)| condition)
    }
}

impl IrBuilder<'_> {
    fn build_loop(&mut self, head: Address, test: BytecodeSlice, body: BytecodeSlice) -> IrLoop {
        let mut written = HashSet::new();
        let is_innermost = self.collect_stored_slots(test.clone(), &mut written)
            && self.collect_stored_slots(body.clone(), &mut written);
        self.invariants =
            is_innermost.then(|| LoopInvariants { written, ..LoopInvariants::default() });
        self.facts = DataflowFacts::default();
        let leave = body.end().next();
        let (test, body) = (
            self.build_statements(test, ListContext::Test),
            self.build_statements(body, ListContext::Body),
        );
        self.facts = DataflowFacts::default();
        IrLoop {
            head,
            leave,
            preheader: self
                .invariants
                .take()
                .map(|invariants| invariants.preheader)
                .unwrap_or_default(),
            test,
            body,
        }
    }

    /// Adds the slots that `list` stores to `written`. Returns `false` if `list` contains a loop.
    fn collect_stored_slots(&self, mut list: BytecodeSlice, written: &mut HashSet<Slot>) -> bool {
        list.all(|instruction| match instruction {
            DecodedInstruction::Loop(..) => false,
            DecodedInstruction::Branch(first, second) => {
                self.collect_stored_slots(first, written)
                    && self.collect_stored_slots(second, written)
            }
            DecodedInstruction::Store(name) => {
                written.extend(self.execution.code.find_slot(name));
                true
            }
            _ => true,
        })
    }

    fn build_statements(
        &mut self,
        mut list: BytecodeSlice,
        context: ListContext,
    ) -> Vec<IrStatement> {
        let mut statements = Vec::new();
        while list.start() < list.end() || context == ListContext::Test {
            let address = list.start();
            let deoptimization = IrStatement {
                address,
                step_count: 0,
                operations: Vec::new(),
                control: IrControl::Deoptimize,
            };
            let statement = self.build_statement(&mut list, context).unwrap_or(deoptimization);
            let is_last = matches!(statement.control, IrControl::Deoptimize | IrControl::Test(_));
            statements.push(statement);
            if is_last {
                break;
            }
        }
        statements
    }

    /// Consumes instructions until the stack is empty again. Returns `None` on a type mismatch, on
    /// stack underflow, or if values remain at a branch or at the end of the list.
    fn build_statement(
        &mut self,
        list: &mut BytecodeSlice,
        context: ListContext,
    ) -> Option<IrStatement> {
        let (address, mut partial, mut step_count) = (list.start(), PartialStatement::default(), 0);
        let control = loop {
            step_count += 1;
            match list.next() {
                None if context == ListContext::Test => {
                    break IrControl::Test(partial.pop_sole_boolean()?);
                }
                None => return None,
                Some(DecodedInstruction::Simple(SimpleInstruction::Noop))
                    if partial.stack.is_empty() =>
                {
                    break IrControl::Next;
                }
                Some(DecodedInstruction::Loop(test, body))
                    if step_count == 1 && context == ListContext::Body =>
                {
                    step_count = 0;
                    break IrControl::Loop(self.build_loop(address, test, body));
                }
                Some(DecodedInstruction::Branch(then, otherwise)) => {
                    let inner = if context == ListContext::Body {
                        context
                    } else {
                        ListContext::BranchInTest
                    };
                    break self.build_branch(partial.pop_sole_boolean()?, [then, otherwise], inner);
                }
                Some(DecodedInstruction::Store(name)) => {
                    let mut slots = vec![self.execution.code.find_slot(name)?];
                    while slots.len() < partial.stack.len() {
                        let DecodedInstruction::Store(name) = list.next()? else { return None };
                        slots.push(self.execution.code.find_slot(name)?);
                        step_count += 1;
                    }
                    break self.build_stores(&slots, &mut partial).map(|()| IrControl::Next)?;
                }
                Some(other) => self.build_value(other, &mut partial)?,
            }
        };
        Some(IrStatement { address, step_count, operations: partial.operations, control })
    }

    fn build_branch(
        &mut self,
        condition: IrCondition,
        arms: [BytecodeSlice; 2],
        context: ListContext,
    ) -> IrControl {
        // An arm may never run, so nothing is hoisted out of it.
        let (before, invariants) = (self.facts.clone(), self.invariants.take());
        let [(then, after), (otherwise, other)] = arms.map(|arm| {
            self.facts = before.clone();
            (self.build_statements(arm, context), std::mem::take(&mut self.facts))
        });
        (self.facts, self.invariants) = (after, invariants);
        self.facts.available.retain(|fact| other.available.contains(fact));
        self.facts.flags.retain(|flag| other.flags.contains(flag));
        IrControl::Branch(condition, then, otherwise)
    }

    fn build_value(
        &mut self,
        instruction: DecodedInstruction,
        partial: &mut PartialStatement,
    ) -> Option<()> {
        let compare =
            |comparison, a, b| StackOperand::Boolean(IrCondition::Compare(comparison, a, b), 1);
        let operand = match instruction {
            DecodedInstruction::Simple(SimpleInstruction::Noop) => return Some(()),
            DecodedInstruction::Push(number) => {
                StackOperand::Integer(self.intern_constant(number)?)
            }
            DecodedInstruction::Simple(
                simple @ (SimpleInstruction::Tru | SimpleInstruction::Fals),
            ) => {
                let boolean =
                    self.intern_constant(Value::Word((simple == SimpleInstruction::Tru).into()))?;
                self.build_boolean_operand(boolean)?
            }
            DecodedInstruction::Fetch(name) => {
                self.build_fetch(self.execution.code.find_slot(name)?, partial)?
            }
            DecodedInstruction::Simple(SimpleInstruction::Add) => {
                self.build_arithmetic(ArithmeticOperator::Add, partial)?
            }
            DecodedInstruction::Simple(SimpleInstruction::Sub) => {
                self.build_arithmetic(ArithmeticOperator::Subtract, partial)?
            }
            DecodedInstruction::Simple(SimpleInstruction::Mult) => {
                self.build_arithmetic(ArithmeticOperator::Multiply, partial)?
            }
            DecodedInstruction::Simple(SimpleInstruction::Le) => {
                compare(IrComparison::LessOrEqual, partial.pop_integer()?, partial.pop_integer()?)
            }
            DecodedInstruction::Simple(SimpleInstruction::Equ) => {
                match [partial.stack.pop()?, partial.stack.pop()?] {
                    [StackOperand::Integer(top), StackOperand::Integer(second)] => {
                        compare(IrComparison::Equal, top, second)
                    }
                    [StackOperand::Boolean(top, _), StackOperand::Boolean(second, _)] => compare(
                        IrComparison::Equal,
                        self.materialize_condition(top, partial)?,
                        self.materialize_condition(second, partial)?,
                    ),
                    _ => return None,
                }
            }
            DecodedInstruction::Simple(SimpleInstruction::And) => {
                let ((top, top_size), (second, second_size)) =
                    (partial.pop_boolean()?, partial.pop_boolean()?);
                match (IrCondition::And(Box::new([top, second])), top_size + second_size) {
                    (both, size) if size <= MAX_COMPARISONS => StackOperand::Boolean(both, size),
                    (both, _) => self
                        .materialize_condition(both, partial)
                        .and_then(|boolean| self.build_boolean_operand(boolean))?,
                }
            }
            DecodedInstruction::Simple(SimpleInstruction::Neg) => partial
                .pop_boolean()
                .map(|(condition, size)| StackOperand::Boolean(condition.into_negation(), size))?,
            DecodedInstruction::Store(_)
            | DecodedInstruction::Branch(..)
            | DecodedInstruction::Loop(..) => return None,
        };
        partial.stack.push(operand);
        Some(())
    }

    fn build_arithmetic(
        &mut self,
        operator: ArithmeticOperator,
        partial: &mut PartialStatement,
    ) -> Option<StackOperand> {
        let (top, second) = (partial.pop_integer()?, partial.pop_integer()?);
        let (a, b) = if operator == ArithmeticOperator::Subtract {
            (top, second)
        } else {
            (top.min(second), top.max(second))
        };
        let expression = IrExpression { operator, left: a, right: b };
        let available = self
            .facts
            .available
            .iter()
            .find(|(candidate, _)| *candidate == expression)
            .map(|(_, register)| register);
        if let Some(&register) =
            available.or_else(|| self.invariants.as_ref()?.hoisted.get(&expression))
        {
            return Some(StackOperand::Integer(register));
        }
        let is_invariant = [a, b].into_iter().all(|operand| self.is_invariant(operand));
        let result = self.allocate_register(RegisterRole::Temporary)?;
        let operation = IrOperation::Arithmetic(result, operator, a, b);
        if let Some(invariants) = self.invariants.as_mut().filter(|_| is_invariant) {
            invariants.preheader.push(operation);
            invariants.hoisted.insert(expression, result);
            invariants.results.insert(result);
        } else {
            partial.operations.push(operation);
            self.facts.available.insert(0, (expression, result));
            self.facts.available.truncate(MAX_AVAILABLE);
        }
        Some(StackOperand::Integer(result))
    }

    fn is_invariant(&self, register: Register) -> bool {
        self.invariants.as_ref().is_some_and(|invariants| match self.roles[register.index()] {
            RegisterRole::Constant(_) => true,
            RegisterRole::Variable { slot, .. } => !invariants.written.contains(&slot),
            RegisterRole::Flag(_) | RegisterRole::Tag(..) | RegisterRole::Temporary => {
                invariants.results.contains(&register)
            }
        })
    }

    fn materialize_condition(
        &mut self,
        condition: IrCondition,
        partial: &mut PartialStatement,
    ) -> Option<Register> {
        let boolean = self.allocate_register(RegisterRole::Temporary)?;
        partial.operations.push(IrOperation::SetBoolean(boolean, condition));
        Some(boolean)
    }

    fn build_boolean_operand(&mut self, register: Register) -> Option<StackOperand> {
        let zero = self.intern_constant(Value::Word(0))?;
        Some(StackOperand::Boolean(IrCondition::Compare(IrComparison::NotEqual, register, zero), 1))
    }

    fn intern_constant(&mut self, value: Value) -> Option<Register> {
        if let Some(&register) = self.constants.get(&value) {
            return Some(register);
        }
        let register = self.allocate_register(RegisterRole::Constant(value.clone()))?;
        self.constants.insert(value, register);
        Some(register)
    }

    fn allocate_register(&mut self, role: RegisterRole) -> Option<Register> {
        let register = Register(self.roles.len().try_into().ok()?);
        self.roles.push(role);
        Some(register)
    }
}
