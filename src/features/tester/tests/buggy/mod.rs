//! An independent implementation of the course's language and machine, with injectable bugs.

mod bugs;
mod machine;
mod parser;

use std::time::Duration;

pub use bugs::{BuggyImplementation, InjectedBug};

use crate::features::tester::TestStage;
use crate::features::tester::driver::{Implementation, RawResponse, TesterError};
use crate::misconception::Misconception::IgnoresParentheses;
use machine::BuggyMachine;
use parser::BuggyParser;

impl Implementation for BuggyImplementation {
    fn run_case(
        &mut self,
        stage: TestStage,
        case: &str,
        _: Duration,
    ) -> Result<RawResponse, TesterError> {
        if self.0.contains(&InjectedBug::NoTru)
            && stage == TestStage::Machine
            && case.contains("Tru")
        {
            return Ok(RawResponse::NotCompiled("no Tru".into()));
        }
        let mut tokens = tokenize(case, self.0.contains(&InjectedBug::KeywordStartsNoName));
        let mut open = Vec::new();
        for index in (0..tokens.len()).filter(|_| self.has_misconception(IgnoresParentheses)) {
            open.extend((tokens[index] == "(").then_some(index));
            let is_arithmetic =
                |word: &String| !["<=", "==", ":=", "True", "False"].contains(&&**word);
            if let Some(from) = open
                .pop_if(|_| tokens[index] == ")")
                .filter(|&from| tokens[from..index].iter().all(is_arithmetic))
            {
                (tokens[from], tokens[index]) = Default::default();
            }
        }
        tokens.retain(|word| !word.is_empty());
        tokens.reverse();
        let mut parser = BuggyParser { implementation: self, tokens };
        let code = if stage == TestStage::Machine {
            parser.parse_instruction_list()
        } else {
            parser.parse_statements()
        };
        let lacks_spaces = self.0.contains(&InjectedBug::NeedsSpaces)
            && case.contains(":=")
            && !case.contains(" := ");
        let mut machine = BuggyMachine::new(self);
        Ok(
            match code
                .filter(|_| parser.tokens.is_empty() && !lacks_spaces)
                .and_then(|code| machine.run_code(&code))
                .and_then(|()| machine.format_course_pair())
            {
                Some(pair) => RawResponse::Line(pair),
                None if machine.fuel == 0 => RawResponse::Timeout,
                None if self.0.contains(&InjectedBug::DiesAtErrors) => {
                    RawResponse::Crashed("killed".into())
                }
                None if self.0.contains(&InjectedBug::NoErrorText)
                    && stage == TestStage::Machine =>
                {
                    RawResponse::OtherError("no".into())
                }
                None => RawResponse::Error("no".into()),
            },
        )
    }
}

fn tokenize(text: &str, keywords_first: bool) -> Vec<String> {
    const FIXED: [&str; 10] = [":=", "<=", "==", "if", "then", "else", "while", "do", "not", "and"];
    let fixed = if keywords_first { &FIXED[..] } else { &FIXED[..3] };
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let name = rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(rest.len());
        let word = fixed.iter().find(|word| rest.starts_with(**word));
        let (word, after) =
            rest.split_at(word.map_or(name.max(first.len_utf8()), |keyword| keyword.len()));
        tokens.push(word.into());
        rest = after.trim_start();
    }
    tokens
}
