//! Parses the name of a rule.

use std::rc::Rc;

use unicode_normalization::UnicodeNormalization;

use super::error::{AnswerErrorKind, AnswerParseError};
use crate::semantics::{Language, SemanticsKind};
use crate::syntax::{Span, spelling};

/// Returns the name of the rule that `text` refers to, as its rules file spells it. Natural rules
/// take priority over structural ones.
pub fn parse_rule_name(text: &str, language: &Language) -> Result<Rc<str>, AnswerParseError> {
    let (rules, input) = (language.collect_rules(), text.trim());
    let rules_of = |semantics| rules.iter().filter(move |rule| rule.semantics() == semantics);
    let names = || SemanticsKind::ALL.into_iter().flat_map(rules_of).map(|rule| &rule.name);
    let found = names().find(|name| &***name == input).or_else(|| {
        let normalized_input = normalize_rule_name(input);
        names().find(|name| normalize_rule_name(name) == normalized_input)
    });
    if let Some(name) = found {
        return Ok(Rc::clone(name));
    }
    let natural_names = || rules_of(SemanticsKind::Natural).map(|rule| &*rule.name);
    let closest = spelling::find_closest_word(input, natural_names())
        .or_else(|| natural_names().find(|name| input.starts_with(name)));
    let start = text.len() - text.trim_start().len();
    let span = Span::new(start, start + input.len());
    Err(AnswerParseError { span, kind: AnswerErrorKind::UnknownRule(closest.map(Rc::from)) })
}

/// Maps `while-tt`, `While TT`, `while-true` and the book's `[while_ns^tt]` to one spelling.
fn normalize_rule_name(rule_name: &str) -> String {
    let rule_name = rule_name.nfkc().collect::<String>().to_lowercase();
    let words =
        rule_name.split(|c: char| !c.is_alphanumeric() && c != '\'').map(|word| match word {
            "ns" | "sos" => "",
            "true" => "tt",
            "false" => "ff",
            other => other,
        });
    words.collect()
}
