//! States and stacks.
//!
//! ```text
//! state    = bindings | NAME { "[" bindings "]" } | "[" bindings "]" { "[" bindings "]" }
//! bindings = { NAME ( "=" | "->" ) value [ "," ] }
//! stack    = { value [ "," | ":" ] } [ "ε" ]
//! ```

use super::abbreviations::AnswerAbbreviations;
use super::error::{AnswerErrorKind, AnswerParseError, ExpectedAnswerPart};
use super::scanner::AnswerScanner;
use crate::features::practice::StateBindings;
use crate::semantics::rules_file::symbols::{CLOSERS, MAPS_TO, OPENERS};
use crate::vm::Value;

const EMPTY_WORDS: [&str; 4] = ["ε", "ϵ", "∅", "empty"];

/// Parses all of `text` as a state. No statement can occur here, so `x := 1` is accepted as a
/// binding.
pub fn parse_state_answer(
    text: &str,
    abbreviations: &AnswerAbbreviations,
) -> Result<StateBindings, AnswerParseError> {
    const COURSE_PAIR_PREFIX: &str = "(\"\",\"";
    let mut scanner = AnswerScanner::new(text, 0);
    if let Some(pair) =
        text.trim_end().strip_suffix("\")").filter(|_| scanner.eat_symbol(&[COURSE_PAIR_PREFIX]))
    {
        let mut scanner = AnswerScanner::new(pair, scanner.offset().min(pair.len()));
        let bindings = parse_bindings(&mut scanner, &["="])?;
        return scanner.expect_end().map(|()| bindings);
    }
    let is_angled = scanner.eat_symbol(&OPENERS);
    let bindings = parse_state(&mut scanner, abbreviations, &["=", ":=", ":"])?;
    if is_angled {
        scanner.eat_symbol(&CLOSERS);
    }
    scanner.expect_end().map(|()| bindings)
}

/// Parses a state. `separators` may replace the arrow in bindings that have no brackets around
/// them.
pub fn parse_state(
    scanner: &mut AnswerScanner,
    abbreviations: &AnswerAbbreviations,
    separators: &[&str],
) -> Result<StateBindings, AnswerParseError> {
    let mut after_name = *scanner;
    let mut bindings = match (after_name.parse_name(), parse_state_update(scanner)?) {
        (_, Some(bindings)) => bindings,
        (Some(_), _) if eat_arrow(&mut after_name.clone(), separators) => {
            return parse_bindings(scanner, separators);
        }
        _ if scanner.eat_word(&EMPTY_WORDS) => StateBindings::new(),
        (Some((name, span)), _) => {
            *scanner = after_name;
            let is_bare = after_name.parse_value().is_err();
            abbreviations.get_state(&name).cloned().ok_or_else(|| {
                if is_bare {
                    AnswerParseError { span, kind: AnswerErrorKind::UnknownName }
                } else {
                    scanner.build_expected_error(ExpectedAnswerPart::Arrow)
                }
            })?
        }
        (None, _) => return Err(scanner.build_expected_error(ExpectedAnswerPart::State)),
    };
    while let Some(changes) = parse_state_update(scanner)? {
        bindings.extend(changes);
    }
    Ok(bindings)
}

pub fn parse_stack(text: &str) -> Result<Vec<Value>, AnswerParseError> {
    let (mut scanner, mut values) = (AnswerScanner::new(text, 0), Vec::new());
    scanner.eat_symbol(&["stack (top first):"]);
    let is_one_value = scanner.clone().parse_value().is_ok();
    let pairs = [("[", "]"), ("\"", "\""), ("(", ")")];
    let closer = pairs.into_iter().find(|(open, _)| !is_one_value && scanner.eat_symbol(&[open]));
    let closer = closer.map(|(_, close)| close);
    while !scanner.eat_word(&EMPTY_WORDS) {
        let mut lookahead = scanner;
        if lookahead.expect_end().is_ok() && !values.is_empty()
            || lookahead.eat_symbol(closer.as_slice())
        {
            break;
        }
        values.push(scanner.parse_value()?);
        scanner.eat_symbol(&[",", ":"]);
    }
    closer.map_or(Ok(()), |closer| scanner.expect_closer(closer))?;
    scanner.expect_end().map(|()| values)
}

/// Parses bindings in brackets. Returns `None` if the next token is not an opening bracket.
fn parse_state_update(
    scanner: &mut AnswerScanner,
) -> Result<Option<StateBindings>, AnswerParseError> {
    let pair = [("[", "]"), ("{", "}"), ("(", ")")]
        .into_iter()
        .find(|(open, _)| scanner.eat_symbol(&[open]));
    let Some((_, closer)) = pair else { return Ok(None) };
    let changes = parse_bindings(scanner, &["=", ":=", ":"])?;
    if changes.is_empty() && !scanner.clone().eat_symbol(&[closer]) {
        return Err(scanner.build_expected_error(ExpectedAnswerPart::Variable));
    }
    scanner.expect_closer(closer).map(|()| Some(changes))
}

fn parse_bindings(
    scanner: &mut AnswerScanner,
    separators: &[&str],
) -> Result<StateBindings, AnswerParseError> {
    let mut parsed = StateBindings::new();
    while let Some((name, span)) = scanner.parse_name() {
        if !eat_arrow(scanner, separators) {
            return Err(scanner.build_expected_error(ExpectedAnswerPart::Arrow));
        }
        let value = scanner.parse_value()?;
        if *parsed.entry(name).or_insert_with(|| value.clone()) != value {
            return Err(AnswerParseError { span, kind: AnswerErrorKind::ConflictingValues });
        }
        scanner.eat_symbol(&[",", ";"]);
        scanner.eat_word(&["and"]);
    }
    Ok(parsed)
}

/// Consumes an arrow or one of `separators`. Returns whether one came next.
fn eat_arrow(scanner: &mut AnswerScanner, separators: &[&str]) -> bool {
    scanner.eat_symbol(&MAPS_TO) || scanner.eat_symbol(separators)
}
