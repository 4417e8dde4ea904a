//! Random programs. Their tree and printer share no code with the crate's, so they are an
//! independent oracle.

use std::fmt;

use num_bigint::BigInt;
use proptest::prelude::*;
use proptest::sample::select;

#[derive(Clone, Debug, PartialEq)]
pub enum ReferenceValue {
    Integer(BigInt),
    Boolean(bool),
}

#[derive(Clone, Debug)]
pub enum ReferenceExpr {
    Constant(ReferenceValue),
    Variable(&'static str),
    Prefix(&'static str, Box<ReferenceExpr>),
    Binary(Box<ReferenceExpr>, &'static str, Box<ReferenceExpr>),
}

#[derive(Clone, Debug)]
pub enum ReferenceStatement {
    Assign(&'static str, ReferenceExpr),
    Skip,
    Block(Vec<ReferenceStatement>),
    If(ReferenceExpr, Box<ReferenceStatement>, Option<Box<ReferenceStatement>>),
    /// Repeats while the condition has this value: true for `while`, false for `until`.
    Loop(bool, ReferenceExpr, Box<ReferenceStatement>),
}

impl fmt::Display for ReferenceValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(n) => n.fmt(f),
            Self::Boolean(p) => f.write_str(if *p { "True" } else { "False" }),
        }
    }
}

/// Formats `expr` with only the parentheses that precedence requires.
fn format_expression(expr: &ReferenceExpr, min_precedence: u8) -> String {
    let (precedence, formatted) = match expr {
        ReferenceExpr::Constant(value) => (9, value.to_string()),
        ReferenceExpr::Variable(name) => (9, name.to_string()),
        ReferenceExpr::Prefix("not", operand) => {
            (4, format!("not {}", format_expression(operand, 4)))
        }
        ReferenceExpr::Prefix(minus, operand) => {
            let operand = format_expression(operand, 8);
            // `--` after `:=` is ambiguous.
            let space = if operand.starts_with('-') { " " } else { "" };
            (8, format!("{minus}{space}{operand}"))
        }
        ReferenceExpr::Binary(a, operator, b) => {
            let (precedence, left) = match *operator {
                "or" => (1, 1),
                "and" => (2, 2),
                "=" => (3, 3),
                "+" | "-" => (6, 6),
                "*" => (7, 7),
                _ => (5, 6),
            };
            (
                precedence,
                format!(
                    "{} {operator} {}",
                    format_expression(a, left),
                    format_expression(b, precedence + 1)
                ),
            )
        }
    };
    if precedence < min_precedence { format!("({formatted})") } else { formatted }
}

impl fmt::Display for ReferenceStatement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Assign(name, value) => write!(f, "{name} := {}", format_expression(value, 0)),
            Self::Skip => f.write_str("skip"),
            Self::Block(inner) => {
                write!(f, "({})", inner.iter().map(Self::to_string).collect::<Vec<_>>().join("; "))
            }
            Self::If(test, then, None) => {
                write!(f, "if {} then {then}", format_expression(test, 0))
            }
            Self::If(test, then, Some(other)) => {
                write!(f, "if {} then ({then}) else {other}", format_expression(test, 0))
            }
            Self::Loop(continue_when, test, body) => {
                write!(
                    f,
                    "{} {} do {body}",
                    if *continue_when { "while" } else { "until" },
                    format_expression(test, 0)
                )
            }
        }
    }
}

fn build_integer(n: impl Into<BigInt>) -> ReferenceExpr {
    ReferenceExpr::Constant(ReferenceValue::Integer(n.into()))
}

fn build_binary((a, operator, b): (ReferenceExpr, &'static str, ReferenceExpr)) -> ReferenceExpr {
    ReferenceExpr::Binary(Box::new(a), operator, Box::new(b))
}

fn generate_integer_expression() -> BoxedStrategy<ReferenceExpr> {
    let leaf = prop_oneof![
        40 => select(&["a", "b"]).prop_map(ReferenceExpr::Variable),
        1 => select(&["p", "u"]).prop_map(ReferenceExpr::Variable),
        40 => (-5..9).prop_map(build_integer),
        10 => select(&[i64::MAX, i64::MIN, 1 << 32]).prop_map(build_integer),
    ];
    let tree = leaf.prop_recursive(3, 6, 2, |inner| {
        prop_oneof![
            4 => (inner.clone(), select(&["+", "-", "*"]), inner.clone()).prop_map(build_binary),
            1 => inner.prop_map(|operand| ReferenceExpr::Prefix("-", Box::new(operand))),
        ]
    });
    tree.boxed()
}

fn generate_boolean_expression() -> BoxedStrategy<ReferenceExpr> {
    let comparisons = select(&["=", "==", "!=", "<", "<=", ">", ">="]);
    let leaf = prop_oneof![
        3 => (generate_integer_expression(), comparisons, generate_integer_expression()).prop_map(build_binary),
        1 => any::<bool>().prop_map(|truth| ReferenceExpr::Constant(ReferenceValue::Boolean(truth))),
        1 => Just(ReferenceExpr::Variable("p")),
    ];
    let tree = leaf.prop_recursive(3, 5, 2, |inner| {
        prop_oneof![
            3 => (inner.clone(), select(&["and", "or", "=", "==", "!="]), inner.clone()).prop_map(build_binary),
            1 => inner.prop_map(|operand| ReferenceExpr::Prefix("not", Box::new(operand))),
        ]
    });
    tree.boxed()
}

/// Generates programs that may fail or diverge.
pub fn generate_program() -> impl Strategy<Value = ReferenceStatement> {
    let simple = prop_oneof![
        6 => (select(&["a", "b", "c"]), generate_integer_expression()).prop_map(|(name, value)| ReferenceStatement::Assign(name, value)),
        1 => generate_boolean_expression().prop_map(|value| ReferenceStatement::Assign("p", value)),
        1 => select(vec![ReferenceStatement::Skip, ReferenceStatement::Block(Vec::new())]),
    ];
    simple.prop_recursive(4, 16, 3, |inner| {
        let body = inner.clone().prop_map(Box::new);
        let counted = (any::<bool>(), select(&["i", "j"]), 1..4, inner.clone()).prop_map(
            |(continue_when, name, iteration_count, body)| {
                let count = ReferenceStatement::Assign(name, build_binary((ReferenceExpr::Variable(name), "+", build_integer(1))));
                let test = build_binary((ReferenceExpr::Variable(name), if continue_when { "<" } else { ">=" }, build_integer(iteration_count)));
                ReferenceStatement::Loop(continue_when, test, Box::new(ReferenceStatement::Block(vec![body, count])))
            },
        );
        prop_oneof![
            3 => prop::collection::vec(inner, 1..4).prop_map(ReferenceStatement::Block),
            3 => (generate_boolean_expression(), body.clone(), prop::option::of(body.clone()))
                .prop_map(|(test, then, other)| ReferenceStatement::If(test, then, other)),
            1 => (any::<bool>(), generate_boolean_expression(), body).prop_map(|(continue_when, test, body)| ReferenceStatement::Loop(continue_when, test, body)),
            2 => counted,
        ]
    })
}
