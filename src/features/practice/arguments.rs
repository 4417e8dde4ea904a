//! Parses the kind and the question number in the arguments of `:practice`.

use super::PracticeKind;
use super::questions::QUESTION_NUMBERS;
use crate::render::{join_alternatives, quote_text};
use crate::syntax::spelling;

/// An invalid argument, which front ends report as a usage error.
pub struct PracticeArgumentError {
    pub message: String,
    pub hint: String,
}

/// Parses the name of a kind, or an unambiguous prefix of one.
pub fn parse_kind(word: &str) -> Result<PracticeKind, PracticeArgumentError> {
    let mut matches = PracticeKind::ALL.into_iter().filter(|kind| kind.name().starts_with(word));
    if let (Some(kind), None) = (matches.next(), matches.next()) {
        return Ok(kind);
    }
    let names = PracticeKind::ALL.map(PracticeKind::name);
    let hint = match spelling::find_closest_word(word, names) {
        Some(name) => format!("did you mean `{name}`?"),
        None => {
            format!("say first what to practise: {}", join_alternatives(&names.map(quote_text)))
        }
    };
    let message = match word {
        "" => "the kind of practice is missing".into(),
        _ => format!("{} is no kind of practice", quote_text(word)),
    };
    Err(PracticeArgumentError { message, hint })
}

/// Parses a question number. Returns `None` if `text` is not a numeral, and fails if it is outside
/// `QUESTION_NUMBERS`.
pub fn parse_question_number(text: &str) -> Result<Option<u64>, PracticeArgumentError> {
    if text.is_empty() || !text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Ok(None);
    }
    match text.parse() {
        Ok(number) if QUESTION_NUMBERS.contains(&number) => Ok(Some(number)),
        _ => Err(PracticeArgumentError {
            message: format!("there is no question {}", quote_text(text)),
            hint: format!("the last is {}", QUESTION_NUMBERS.end()),
        }),
    }
}
