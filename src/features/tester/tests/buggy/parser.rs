//! The single-pass compiler of the test implementation.

use num_bigint::BigInt;

use super::bugs::{BuggyImplementation, InjectedBug, truncate_to_i64};
use super::machine::BuggyInstruction;
use crate::misconception::Misconception::*;
use crate::misconception::{AffectedBodies, BodyReach};

pub struct BuggyParser<'a> {
    pub implementation: &'a BuggyImplementation,
    /// In reverse order, so that the next token is last.
    pub tokens: Vec<String>,
}

impl BuggyParser<'_> {
    fn peek_token(&self) -> &str {
        self.tokens.last().map_or("", String::as_str)
    }

    fn eat_token(&mut self, word: &str) -> Option<()> {
        self.tokens.pop_if(|next| next == word).map(drop)
    }

    pub fn parse_instruction_list(&mut self) -> Option<Vec<BuggyInstruction>> {
        self.eat_token("[")?;
        let mut list = Vec::new();
        while self.eat_token("]").is_none() {
            let name = self.tokens.pop()?;
            list.push(match &*name {
                "Push" if self.eat_token("(").and(self.eat_token("-")).is_some() => {
                    BuggyInstruction::Push(
                        -(self.tokens.pop()?.parse::<BigInt>().ok()?, self.eat_token(")")).0,
                    )
                }
                "Push" => BuggyInstruction::Push(self.tokens.pop()?.parse().ok()?),
                "Fetch" | "Store" => BuggyInstruction::Variable(
                    name,
                    (self.eat_token("\""), self.tokens.pop()?, self.eat_token("\"")).1,
                ),
                "Branch" => BuggyInstruction::Branch(
                    self.parse_instruction_list()?,
                    self.parse_instruction_list()?,
                ),
                "Loop" => BuggyInstruction::Loop(
                    self.parse_instruction_list()?,
                    self.parse_instruction_list()?,
                ),
                _ => BuggyInstruction::Simple(name),
            });
            self.eat_token(",");
        }
        Some(list)
    }

    pub fn parse_statements(&mut self) -> Option<Vec<BuggyInstruction>> {
        let mut code = Vec::new();
        while !matches!(self.peek_token(), "" | ")" | "else") {
            code.extend(self.parse_statement()?);
        }
        Some(code)
    }

    fn parse_statement(&mut self) -> Option<Vec<BuggyInstruction>> {
        let word = self.tokens.pop()?;
        Some(match &*word {
            "(" if self.implementation.0.contains(&InjectedBug::BlockRunsOnlyItsFirst) => {
                (
                    self.parse_statement()?,
                    self.parse_statements()?,
                    self.eat_token(")")?,
                    self.eat_token(";"),
                )
                    .0
            }
            "(" => (self.parse_statements()?, self.eat_token(")")?, self.eat_token(";")).0,
            "if" => {
                let (test, then) = (
                    self.parse_expression(0)?,
                    self.eat_token("then").and_then(|()| self.parse_statement())?,
                );
                self.eat_token("else")?;
                [test, vec![BuggyInstruction::Branch(then, self.parse_body(AffectedBodies::Else)?)]]
                    .concat()
            }
            "while" => {
                vec![BuggyInstruction::Loop(
                    (self.parse_expression(0)?, self.eat_token("do")?).0,
                    self.parse_body(AffectedBodies::Loop)?,
                )]
            }
            _ if self.implementation.0.contains(&InjectedBug::NoDigitsInNames)
                && word.contains(char::is_numeric) =>
            {
                return None;
            }
            _ => [
                (self.eat_token(":=")?, self.parse_expression(0)?, self.eat_token(";")?).1,
                vec![BuggyInstruction::Variable("Store".into(), word)],
            ]
            .concat(),
        })
    }

    fn parse_body(&mut self, kind: AffectedBodies) -> Option<Vec<BuggyInstruction>> {
        if self.peek_token() != "("
            && self.implementation.has_misconception(GreedyBody(kind, BodyReach::Rest))
        {
            self.parse_statements()
        } else {
            self.parse_statement()
        }
    }

    /// Returns the precedence of `operator`, and the minimum precedence of its right operand.
    fn get_binding_power(&self, operator: &str) -> Option<(u8, u8)> {
        let has = |misconception| self.implementation.has_misconception(misconception);
        Some(match operator {
            "and" if has(AndBeforeEquals) => (3, 4),
            "and" if has(LogicLeftToRight) => (2, 3),
            "and" | "=" if has(LogicRightToLeft) => (2, 2),
            "and" => (1, 2),
            "=" => (2, 3),
            "<=" | "==" => (5, 6),
            "+" | "-" | "*" if has(LeftToRight) => (6, 7),
            "+" | "-" | "*" if has(RightToLeft) => (6, 6),
            "+" | "-" if has(SumsBeforeProducts) => (9, 10),
            "+" | "-" if has(RightAssociative) => (6, 6),
            "-" if has(RightAssociativeMinus) => (7, 7),
            "+" if has(PlusBeforeMinus) => (7, 8),
            "+" | "-" => (6, 7),
            "*" => (8, 9),
            _ => return None,
        })
    }

    fn parse_expression(&mut self, min_precedence: u8) -> Option<Vec<BuggyInstruction>> {
        let plain = |name: &str| vec![BuggyInstruction::Simple(name.into())];
        let word = self.tokens.pop()?;
        let mut code = match &*word {
            "(" => (self.parse_expression(0)?, self.eat_token(")")?).0,
            "not" => [
                self.parse_expression(
                    if self.implementation.has_misconception(LowPrecedenceNot) { 0 } else { 4 },
                )?,
                plain("Neg"),
            ]
            .concat(),
            "True" => plain("Tru"),
            "False" => plain("Fals"),
            _ => match word.parse::<BigInt>() {
                Ok(number) if self.implementation.has_misconception(FixedWidthLiterals(64)) => {
                    vec![BuggyInstruction::Push(truncate_to_i64(&number).into())]
                }
                Ok(number) => vec![BuggyInstruction::Push(number)],
                Err(_) => vec![BuggyInstruction::Variable("Fetch".into(), word.clone())],
            },
        };
        let (bugs, mut last) = (&self.implementation.0, None);
        while let Some((precedence, right)) = self
            .get_binding_power(self.peek_token())
            .filter(|(precedence, _)| *precedence >= min_precedence)
        {
            let is_comparison = matches!(self.peek_token(), "<=" | "==");
            if bugs.contains(&InjectedBug::NoChains) && last == Some(precedence)
                || bugs.contains(&InjectedBug::NoArithmeticInComparisons)
                    && is_comparison
                    && last.is_some()
            {
                return None;
            }
            last = Some(precedence);
            let is_plain = is_comparison && bugs.contains(&InjectedBug::NoArithmeticInComparisons);
            let right = if is_plain { u8::MAX } else { right };
            let name = match &*self.tokens.pop()? {
                "<=" | "=="
                    if word == "("
                        && self
                            .implementation
                            .0
                            .contains(&InjectedBug::NoBracketStartsComparison) =>
                {
                    return None;
                }
                "and" => "And",
                "=" | "==" => "Equ",
                "<=" => "Le",
                "+" => "Add",
                "-" => "Sub",
                _ => "Mult",
            };
            code = [self.parse_expression(right)?, code, plain(name)].concat();
            if is_plain && matches!(self.peek_token(), "+" | "-" | "*") {
                return None;
            }
            if is_comparison && matches!(self.peek_token(), "and" | "=") {
                if bugs.contains(&InjectedBug::StopsAfterComparison) {
                    return None;
                }
                if bugs.contains(&InjectedBug::IgnoresAfterComparison) {
                    self.tokens.pop();
                    self.parse_expression(0)?;
                }
            }
        }
        Some(code)
    }
}
