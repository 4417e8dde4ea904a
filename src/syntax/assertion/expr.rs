//! The expressions of assertions, as trees with shared subtrees.

use std::collections::BTreeSet;
use std::rc::Rc;

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use crate::base::limits::MAX_NESTING_DEPTH;
use crate::syntax::error::AssertionErrorKind;
use crate::syntax::token::PrefixOperator;
use crate::syntax::{BinaryOperator, Precedence, Span, StaticType, SyntaxError, SyntaxErrorKind};

/// The maximum depth of an expression. One level of brackets can hold operators of several
/// precedences.
pub(super) const MAX_TERM_DEPTH: usize = 4 * (MAX_NESTING_DEPTH + 2);

/// A well-typed expression, at most `MAX_TERM_DEPTH` deep. A chain of operators of one precedence
/// is one node, so its length adds no depth. Equality ignores spans.
#[derive(Clone, Debug)]
pub struct AssertionExpr {
    pub kind: Rc<AssertionExprKind>,
    pub span: Span,
    depth: usize,
    size: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AssertionExprKind {
    /// Never negative.
    Number(IBig),
    Boolean(bool),
    Variable(Rc<str>),
    /// The first operand, then each operator with its right operand. The operators are `+` and `-`,
    /// or else `*`, `div` and `mod`, and group to the left.
    Arithmetic(AssertionExpr, Vec<(AssertionOperator, AssertionExpr)>),
    /// Any other operator.
    Apply(AssertionOperator, Vec<AssertionExpr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AssertionOperator {
    /// Left-associative. This and the next three take two or more operands.
    Iff,
    /// Right-associative.
    Implies,
    Or,
    And,
    Not,
    /// A chain of comparisons, in which each right operand is the next left operand.
    Chain,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Plus,
    Minus,
    Times,
    Div,
    Mod,
    Negate,
    Power,
    Factorial,
    Gcd,
    Abs,
    Min,
    Max,
}

impl AssertionOperator {
    pub(super) fn precedence(self) -> Precedence {
        use AssertionOperator::*;
        match self {
            Iff => Precedence::Iff,
            Implies => Precedence::Implies,
            Or => Precedence::Or,
            And => Precedence::And,
            Not => Precedence::Not,
            Chain | Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => {
                Precedence::Comparison
            }
            Plus | Minus => Precedence::Sum,
            Times | Div | Mod => Precedence::Product,
            Negate => Precedence::Minus,
            Power => Precedence::Power,
            Factorial => Precedence::Factorial,
            Gcd | Abs | Min | Max => Precedence::Atom,
        }
    }

    /// Returns the ASCII spelling that the printer writes.
    pub(super) fn spelling(self) -> &'static str {
        match self {
            Self::Iff => "<->",
            Self::Implies => "->",
            Self::Or => BinaryOperator::Or.spelling(),
            Self::And | Self::Chain => BinaryOperator::And.spelling(),
            Self::Not => PrefixOperator::Not.spelling(),
            Self::Equal => BinaryOperator::LooseEqual.spelling(),
            Self::NotEqual => BinaryOperator::NotEqual.spelling(),
            Self::Less => BinaryOperator::Less.spelling(),
            Self::LessOrEqual => BinaryOperator::LessOrEqual.spelling(),
            Self::Greater => BinaryOperator::Greater.spelling(),
            Self::GreaterOrEqual => BinaryOperator::GreaterOrEqual.spelling(),
            Self::Plus => BinaryOperator::Plus.spelling(),
            Self::Minus => BinaryOperator::Minus.spelling(),
            Self::Times => BinaryOperator::Times.spelling(),
            Self::Div => "div",
            Self::Mod => "mod",
            Self::Negate => PrefixOperator::Minus.spelling(),
            Self::Power => "^",
            Self::Factorial => "!",
            Self::Gcd => "gcd",
            Self::Abs => "abs",
            Self::Min => "min",
            Self::Max => "max",
        }
    }

    pub fn is_additive(self) -> bool {
        self.precedence() == Precedence::Sum
    }

    pub fn is_comparison(self) -> bool {
        self.precedence() == Precedence::Comparison && self != Self::Chain
    }
}

impl AssertionExpr {
    pub fn from_leaf(kind: AssertionExprKind, span: Span) -> Self {
        let size = match &kind {
            AssertionExprKind::Variable(name) => 1 + name.len() / 64,
            AssertionExprKind::Number(number) => 1 + number.bit_len() / 256,
            _ => 1,
        };
        Self { kind: Rc::new(kind), span, depth: 1, size }
    }

    /// Builds `operator` applied to `operands`, or fails on a type error or at the depth limit.
    /// Between two conditions, `=` means `<->`. A first operand that is a chain of the same
    /// precedence is extended, in place unless it is shared.
    pub fn apply_operator(
        operator: AssertionOperator,
        mut operands: Vec<AssertionExpr>,
        span: Span,
    ) -> Result<Self, SyntaxError> {
        let expected = match operator {
            AssertionOperator::Equal if operands.iter().all(Self::is_condition) => {
                return Self::apply_operator(AssertionOperator::Iff, operands, span);
            }
            AssertionOperator::NotEqual if operands.iter().all(Self::is_condition) => {
                return Self::apply_operator(AssertionOperator::Iff, operands, span)?.to_negation();
            }
            _ if operator == AssertionOperator::Chain
                || operator.precedence() <= Precedence::Not =>
            {
                StaticType::Boolean
            }
            _ => StaticType::Integer,
        };
        operands.iter().try_for_each(|operand| operand.check_type(expected))?;
        let mut term = match operator.precedence() {
            Precedence::Iff
            | Precedence::Or
            | Precedence::And
            | Precedence::Sum
            | Precedence::Product => operands.remove(0).into_chain(operator),
            _ => Self::from_leaf(AssertionExprKind::Apply(operator, Vec::new()), span),
        };
        if let Some(last) = operands.last().cloned()
            && let (
                AssertionOperator::Implies,
                AssertionExprKind::Apply(AssertionOperator::Implies, rest),
            ) = (operator, &*last.kind)
        {
            operands.pop();
            operands.extend_from_slice(rest);
        }
        operands.into_iter().for_each(|operand| term.push_operand(operator, operand));
        if term.depth > MAX_TERM_DEPTH {
            return Err(SyntaxError { kind: SyntaxErrorKind::TooDeep, span });
        }
        Ok(term.with_span(span))
    }

    /// Returns `self` if `operator` continues its chain, and otherwise a chain that starts with it.
    fn into_chain(self, operator: AssertionOperator) -> Self {
        let (span, depth, size) = (self.span, self.depth + 1, self.size);
        let (kind, size) = match &*self.kind {
            AssertionExprKind::Apply(current, _) if *current == operator => return self,
            AssertionExprKind::Arithmetic(_, rest)
                if rest[0].0.precedence() == operator.precedence() =>
            {
                return self;
            }
            _ if self.is_condition() => {
                (AssertionExprKind::Apply(operator, vec![self]), size.saturating_add(1))
            }
            _ => (AssertionExprKind::Arithmetic(self, Vec::new()), size),
        };
        Self { kind: Rc::new(kind), span, depth, size }
    }

    fn push_operand(&mut self, operator: AssertionOperator, operand: Self) {
        self.depth = self.depth.max(operand.depth + 1);
        self.size = self.size.saturating_add(operand.size);
        match Rc::make_mut(&mut self.kind) {
            AssertionExprKind::Apply(_, operands) => operands.push(operand),
            AssertionExprKind::Arithmetic(_, rest) => {
                self.size = self.size.saturating_add(1);
                rest.push((operator, operand));
            }
            AssertionExprKind::Number(_)
            | AssertionExprKind::Boolean(_)
            | AssertionExprKind::Variable(_) => {}
        }
    }

    pub fn with_span(self, span: Span) -> Self {
        Self { span, ..self }
    }

    pub fn check_type(&self, expected: StaticType) -> Result<(), SyntaxError> {
        let error_kind = match (expected, self.is_condition()) {
            (StaticType::Boolean, false) => AssertionErrorKind::ExpectedCondition,
            (StaticType::Integer, true) => AssertionErrorKind::ExpectedNumber,
            _ => return Ok(()),
        };
        Err(SyntaxError { kind: SyntaxErrorKind::Assertion(error_kind), span: self.span })
    }

    pub fn is_condition(&self) -> bool {
        match *self.kind {
            AssertionExprKind::Boolean(_) => true,
            AssertionExprKind::Apply(operator, _) => {
                operator.precedence() <= Precedence::Comparison
            }
            AssertionExprKind::Number(_)
            | AssertionExprKind::Variable(_)
            | AssertionExprKind::Arithmetic(..) => false,
        }
    }

    /// Returns the number of nodes, counting shared subtrees each time. A very long name or number
    /// counts as several.
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn to_negation(&self) -> Result<Self, SyntaxError> {
        Self::apply_operator(AssertionOperator::Not, vec![self.clone()], self.span)
    }

    /// Returns `self and other` as one flat conjunction.
    pub fn conjoin_with(&self, other: &Self) -> Result<Self, SyntaxError> {
        let operands = [self, other].into_iter().flat_map(|term| match &*term.kind {
            AssertionExprKind::Apply(AssertionOperator::And, operands) => operands.clone(),
            _ => vec![term.clone()],
        });
        Self::apply_operator(AssertionOperator::And, operands.collect(), self.span)
    }

    /// Returns the operands of a conjunction or a chain of comparisons, or else the expression
    /// itself.
    pub fn collect_conjuncts(&self) -> Vec<AssertionExpr> {
        match &*self.kind {
            AssertionExprKind::Apply(
                AssertionOperator::And | AssertionOperator::Chain,
                operands,
            ) => operands.iter().flat_map(Self::collect_conjuncts).collect(),
            _ => vec![self.clone()],
        }
    }

    /// Calls `visit` on this expression and on all its descendants.
    pub fn visit_subexpressions(&self, visit: &mut impl FnMut(&AssertionExpr)) {
        visit(self);
        match &*self.kind {
            AssertionExprKind::Apply(_, operands) => {
                operands.iter().for_each(|operand| operand.visit_subexpressions(visit))
            }
            AssertionExprKind::Arithmetic(first, rest) => {
                first.visit_subexpressions(visit);
                rest.iter().for_each(|(_, operand)| operand.visit_subexpressions(visit));
            }
            AssertionExprKind::Number(_)
            | AssertionExprKind::Boolean(_)
            | AssertionExprKind::Variable(_) => {}
        }
    }

    pub fn collect_variables(&self) -> BTreeSet<Rc<str>> {
        let mut names = BTreeSet::new();
        self.visit_subexpressions(&mut |term| {
            if let AssertionExprKind::Variable(name) = &*term.kind {
                names.insert(name.clone());
            }
        });
        names
    }

    /// Returns this expression with `value` in place of the variable `name`.
    pub fn substitute_variable(
        &self,
        name: &str,
        value: &AssertionExpr,
    ) -> Result<Self, SyntaxError> {
        match &*self.kind {
            AssertionExprKind::Variable(current) if **current == *name => Ok(value.clone()),
            AssertionExprKind::Apply(operator, operands) => {
                // Loops need less stack than iterator adapters in an unoptimised build.
                let mut substituted = Vec::with_capacity(operands.len());
                for operand in operands {
                    substituted.push(operand.substitute_variable(name, value)?);
                }
                Self::apply_operator(*operator, substituted, self.span)
            }
            AssertionExprKind::Arithmetic(first, rest) => {
                let mut chain = first.substitute_variable(name, value)?;
                for (operator, operand) in rest {
                    let operands = vec![chain, operand.substitute_variable(name, value)?];
                    chain = Self::apply_operator(*operator, operands, self.span)?;
                }
                Ok(chain)
            }
            _ => Ok(self.clone()),
        }
    }
}

impl PartialEq for AssertionExpr {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind
    }
}

impl Eq for AssertionExpr {}
