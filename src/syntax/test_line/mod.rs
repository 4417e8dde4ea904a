//! Parses the course's tests, as they appear in a Haskell file or a GHCi log.
//!
//! A test is `testParser "…"`, `testAssembler […]` or a table row `("…", ("…","…"))`, with its
//! expected result. Surrounding tokens are skipped. No PFL program contains any of these.

mod haskell_lexer;

use super::normalize_name;
use haskell_lexer::HaskellToken;

#[derive(Debug, PartialEq, Eq)]
pub struct TestLine {
    pub program: String,
    pub expected: Option<ExpectedTestResult>,
    /// Whether the test asserts that the result differs, by `/=` or `not`.
    pub is_negated: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub enum ExpectedTestResult {
    Pair([String; 2]),
    RunTimeError,
}

/// Why a test could not be parsed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TestLineError {
    /// More text could complete it.
    Incomplete,
    Malformed,
}

/// The operators that have the expected result on their right, and those that have it on their
/// left.
const EXPECTS_RIGHT: [&str; 6] = ["==", "/=", "@?=", "~?=", "===", "shouldBe"];
const EXPECTS_LEFT: [&str; 4] = ["==", "/=", "@=?", "~=?"];

/// Returns the tests in `text`, or `None` if it is not a test line.
pub fn parse_test_lines(text: &str) -> Option<Result<Vec<TestLine>, TestLineError>> {
    let has_row =
        || text.split('(').skip(1).any(|rest| rest.trim_start().starts_with(['"', '“', '[']));
    if !(text.contains("testParser") || text.contains("testAssembler") || has_row()) {
        return None;
    }
    let tokens = haskell_lexer::tokenize_haskell(text);
    // Haskell has no assignment, so this is PFL, with a test in what was meant as a comment.
    let is_assignment = |token: &HaskellToken| {
        matches!(token, HaskellToken::Other(text) if text.contains(":="))
            || token.is_one_of(&["≔", "←"])
    };
    if tokens.iter().any(is_assignment) {
        return None;
    }
    let (mut parser, mut tests) = (TestLineParser { tokens: &tokens, index: 0 }, Vec::new());
    while parser.index < tokens.len() {
        let start = parser.index;
        let parsed = parser.parse_call().or_else(|| {
            parser.index = start;
            parser.parse_table_row().map(Ok)
        });
        match parsed {
            Some(Ok(test)) => tests.push(test),
            Some(Err(error)) => return Some(Err(error)),
            None => parser.index = start + 1,
        }
    }
    (!tests.is_empty()).then_some(Ok(tests))
}

/// Returns the two strings of `text`, if it is a pair in the format of Haskell's `show`.
pub fn parse_result_pair(text: &str) -> Option<[String; 2]> {
    let tokens = haskell_lexer::tokenize_haskell(text);
    let mut parser = TestLineParser { tokens: &tokens, index: 0 };
    match parser.parse_expectation()? {
        ExpectedTestResult::Pair(strings) if parser.index == tokens.len() => Some(strings),
        _ => None,
    }
}

struct TestLineParser<'a> {
    tokens: &'a [HaskellToken<'a>],
    index: usize,
}

impl TestLineParser<'_> {
    fn parse_call(&mut self) -> Option<Result<TestLine, TestLineError>> {
        let start = self.index;
        let takes_string = self.consume_token("testParser");
        if !takes_string && !self.consume_token("testAssembler") {
            return None;
        }
        self.consume_token("$");
        let depth = std::iter::from_fn(|| self.consume_token("(").then_some(())).count();
        let program = match self.tokens.get(self.index) {
            Some(HaskellToken::String(_)) if takes_string => self.parse_string(depth > 0),
            Some(HaskellToken::Other("[")) if !takes_string => self.parse_instruction_list(),
            Some(
                HaskellToken::String(_) | HaskellToken::UnclosedString | HaskellToken::Other("["),
            ) => None,
            None if depth > 0 => None,
            _ => return None,
        };
        let test =
            program.filter(|_| (0..depth).all(|_| self.consume_token(")"))).and_then(|program| {
                let expected = self
                    .parse_expectation_after()?
                    .or_else(|| self.parse_expectation_before(start));
                Some(TestLine { program, expected, is_negated: self.is_negated(start) })
            });
        Some(test.ok_or(if self.index >= self.tokens.len() {
            TestLineError::Incomplete
        } else {
            TestLineError::Malformed
        }))
    }

    /// Whether the test that starts at token `call`, and the tokens directly before it, have an odd
    /// number of negations.
    fn is_negated(&self, call: usize) -> bool {
        const NEGATIONS: [&str; 2] = ["not", "/="];
        const SEPARATORS: [&str; 12] = [
            ";",
            "++",
            ">>",
            "[",
            "]",
            "&&",
            "||",
            "=",
            "print",
            "show",
            "testParser",
            "testAssembler",
        ];
        let (mut start, mut depth) = (call, 0_usize);
        for token in self.tokens[..call].iter().rev() {
            match token {
                HaskellToken::Other(text) if SEPARATORS.contains(text) => break,
                // A comma outside a pair ends the previous list item.
                HaskellToken::Other(",") if depth == 0 => break,
                HaskellToken::Other(")") => depth += 1,
                HaskellToken::Other("(") => depth = depth.saturating_sub(1),
                _ => {}
            }
            start -= 1;
        }
        let negations =
            self.tokens[start..self.index].iter().filter(|token| token.is_one_of(&NEGATIONS));
        negations.count() % 2 == 1
    }

    fn parse_table_row(&mut self) -> Option<TestLine> {
        self.consume_token("(").then_some(())?;
        let program = self.parse_string(true).or_else(|| self.parse_instruction_list())?;
        let expected = self.consume_token(",").then(|| self.parse_expectation())??;
        self.consume_token(")").then_some(TestLine {
            program,
            expected: Some(expected),
            is_negated: false,
        })
    }

    /// Returns `None` if a comparison starts but does not parse, and `Some(None)` if there is none.
    fn parse_expectation_after(&mut self) -> Option<Option<ExpectedTestResult>> {
        while self.consume_token(")") || self.consume_token("`") {}
        let is_compared = EXPECTS_RIGHT.iter().any(|operator| self.consume_token(operator));
        let _ = self.consume_token("`") || !is_compared && self.consume_token(",");
        let start = self.index;
        match self.parse_expectation() {
            None if is_compared
                && !matches!(self.tokens.get(start), Some(HaskellToken::Other(name)) if name.starts_with(char::is_alphabetic)) =>
            {
                None
            }
            None => {
                self.index = start;
                Some(None)
            }
            expected => Some(expected),
        }
    }

    /// Parses the expected result in `("","") == testParser …` or `assertEqual "name" ("","")
    /// (testParser …)`.
    fn parse_expectation_before(&self, call: usize) -> Option<ExpectedTestResult> {
        const PAIR_TOKEN_COUNT: usize = 5;
        let is_link =
            |token: &&HaskellToken| token.is_one_of(&["("]) || token.is_one_of(&EXPECTS_LEFT);
        let links = self.tokens[..call].iter().rev().take_while(is_link).count();
        let index = call.checked_sub(links + PAIR_TOKEN_COUNT).filter(|_| links > 0)?;
        TestLineParser { tokens: self.tokens, index }
            .parse_expectation()
            .filter(|expected| *expected != ExpectedTestResult::RunTimeError)
    }

    fn parse_expectation(&mut self) -> Option<ExpectedTestResult> {
        if !self.consume_token("(") {
            let is_error = self.parse_string(false)?.to_lowercase().contains("run-time error");
            self.index -= usize::from(!is_error);
            return is_error.then_some(ExpectedTestResult::RunTimeError);
        }
        let stack = self.parse_string(true)?;
        let state = self.consume_token(",").then(|| self.parse_string(true))??;
        self.consume_token(")").then(|| {
            ExpectedTestResult::Pair([stack, state].map(|half| normalize_name(&half).into()))
        })
    }

    /// Parses a string literal. If `is_enclosed`, `++` may append further ones.
    fn parse_string(&mut self, is_enclosed: bool) -> Option<String> {
        let mut joined = String::new();
        loop {
            let HaskellToken::String(text) = self.tokens.get(self.index)? else { return None };
            joined += text;
            self.index += 1;
            if !(is_enclosed && self.consume_token("++")) {
                return Some(joined);
            }
        }
    }

    /// Parses an instruction list, and returns it as PFL text with its escapes decoded.
    fn parse_instruction_list(&mut self) -> Option<String> {
        let (mut text, mut depth) = (String::new(), 0_usize);
        loop {
            match self.tokens.get(self.index)? {
                HaskellToken::Other("[") => depth += 1,
                HaskellToken::Other("]") => depth = depth.checked_sub(1)?,
                _ if depth == 0 => return None,
                _ => {}
            }
            match &self.tokens[self.index] {
                HaskellToken::String(name) => text.extend([" \"", name, "\""]),
                HaskellToken::Other(token) => {
                    let needs_space = text.ends_with(|c: char| c.is_alphanumeric() || c == ']')
                        && token.starts_with(|c: char| c.is_alphanumeric() || "[(-".contains(c));
                    text.extend([if needs_space { " " } else { "" }, token]);
                }
                HaskellToken::UnclosedString => return None,
            }
            self.index += 1;
            if depth == 0 {
                return Some(text);
            }
        }
    }

    fn consume_token(&mut self, token: &str) -> bool {
        let is_match = self.tokens.get(self.index).is_some_and(|next| next.is_one_of(&[token]));
        self.index += usize::from(is_match);
        is_match
    }
}

#[cfg(test)]
mod tests;
