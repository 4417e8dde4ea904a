//! Parses a configuration `<S, s>`, or a state alone.

use super::abbreviations::AnswerAbbreviations;
use super::error::{AnswerErrorKind, AnswerFragment, AnswerParseError, ExpectedAnswerPart};
use super::scanner::AnswerScanner;
use super::values::parse_state;
use crate::features::practice::normalize::NormalizedTerm;
use crate::features::practice::verdict::PracticeAnswer;
use crate::features::practice::{PracticeProgram, StateBindings};
use crate::semantics::rules_file::symbols::{ARROWS, CLOSERS, OPENERS};
use crate::semantics::{DerivationContext, Term, UnderivableProgram};
use crate::syntax::analysis::{StatementAnswerText, analyze};
use crate::syntax::{Lexer, Scope, Span, Token, TokenKind};

/// A statement from a rules file may contain commas, so each of the first `MAX_COMMAS` is tried as
/// the separator.
const MAX_COMMAS: usize = 1_000;

pub fn parse_configuration(
    text: &str,
    program: &PracticeProgram,
    abbreviations: &AnswerAbbreviations,
) -> Result<PracticeAnswer, AnswerParseError> {
    let mut scanner = AnswerScanner::new(text, 0);
    scanner.eat_symbol(&ARROWS.map(|(arrow, _)| arrow));
    let is_angled = scanner.eat_symbol(&OPENERS);
    parse_configuration_body(text, scanner, &CLOSERS, program, abbreviations).or_else(|error| {
        let is_round = !is_angled && scanner.eat_symbol(&["("]);
        let as_pair = is_round
            .then(|| parse_configuration_body(text, scanner, &[")"], program, abbreviations).ok());
        as_pair.flatten().ok_or(error)
    })
}

fn parse_configuration_body(
    text: &str,
    start: AnswerScanner,
    closers: &[&str],
    program: &PracticeProgram,
    abbreviations: &AnswerAbbreviations,
) -> Result<PracticeAnswer, AnswerParseError> {
    let parse_final_state =
        |mut scanner: AnswerScanner| -> Result<StateBindings, AnswerParseError> {
            let state = parse_state(&mut scanner, abbreviations, &["="])?;
            scanner.eat_symbol(closers);
            scanner.expect_end().map(|()| state)
        };
    let mut best_error = match parse_final_state(start) {
        Ok(state) => return Ok(PracticeAnswer::from_state(state)),
        Err(best_error) => best_error,
    };
    let tokens = Lexer::from_offset(text, start.offset());
    let is_statement = |token: Token| {
        token.kind == TokenKind::Assign
            || token.kind.is_statement_keyword()
            || abbreviations.get_term(token.span.get_text(text)).is_some()
    };
    let head = tokens.clone().take_while(|token| !matches!(token.span.get_text(text), "[" | ","));
    if head.into_iter().any(is_statement) {
        let end = text.trim_end().len();
        let state = tokens.clone().find(|token| token.span.get_text(text) == "[");
        let span = state.map_or(Span::new(end, end), |token| token.span);
        best_error = AnswerParseError::from_expected(ExpectedAnswerPart::Comma, span);
    }
    let outside = tokens.take_while(|token| token.span.get_text(text) != "[");
    let commas = outside.filter(|token| token.kind == TokenKind::Comma).take(MAX_COMMAS);
    for (index, Token { span: comma, .. }) in commas.enumerate() {
        let parse_leading_statement = || {
            parse_statement(text, Span::new(start.offset(), comma.start()), program, abbreviations)
        };
        match parse_final_state(AnswerScanner::new(text, comma.end())) {
            Ok(_) if index == 0 && best_error.kind == AnswerErrorKind::ConflictingValues => {}
            Ok(state) => {
                return Ok(PracticeAnswer::Configuration(Some(parse_leading_statement()?), state));
            }
            Err(state_error) if index == 0 && parse_leading_statement().is_ok() => {
                best_error = state_error
            }
            Err(_) => {}
        }
    }
    Err(best_error)
}

/// Parses the statement at `span` of `text`, and expands its abbreviations.
fn parse_statement(
    text: &str,
    span: Span,
    program: &PracticeProgram,
    abbreviations: &AnswerAbbreviations,
) -> Result<NormalizedTerm, AnswerParseError> {
    let text = &text[..span.end()];
    let is_statement_name = &|name: &str| abbreviations.is_statement_name(name);
    let kind = StatementAnswerText { offset: span.start(), is_statement_name };
    let lowered = analyze(text, kind, Scope::from_forms(program.language.forms()))
        .into_result()
        .map_err(UnderivableProgram::Syntax)
        .and_then(|ast| DerivationContext::lower_program(text, &ast, &program.language));
    let too_long = AnswerParseError { span, kind: AnswerErrorKind::TooLong };
    let error = match lowered {
        Ok((terms, root)) => {
            let find_definition = &|name: &str| abbreviations.get_term(name);
            let root = Term::Statement(root);
            return NormalizedTerm::expand_abbreviations(&terms, root, find_definition)
                .ok_or(too_long);
        }
        Err(UnderivableProgram::Syntax(error)) => {
            AnswerParseError::from_syntax_error(error, AnswerFragment::Statement(span))
        }
        Err(UnderivableProgram::TooLarge { .. }) => too_long,
        Err(_) => AnswerParseError::from_expected(ExpectedAnswerPart::Statement, span),
    };
    match find_unknown_abbreviation(text, span.start(), program, abbreviations) {
        Some(span) => Err(AnswerParseError { span, kind: AnswerErrorKind::UnknownName }),
        None => Err(error),
    }
}

/// Returns the first upper-case name from `offset` on that is not assigned, and is neither an
/// abbreviation nor a variable of `program`.
fn find_unknown_abbreviation(
    text: &str,
    offset: usize,
    program: &PracticeProgram,
    abbreviations: &AnswerAbbreviations,
) -> Option<Span> {
    let mut tokens = Lexer::from_offset(text, offset).peekable();
    while let Some(token) = tokens.next() {
        let word = token.span.get_text(text);
        if token.kind == TokenKind::Name
            && tokens.peek().is_none_or(|next| next.kind != TokenKind::Assign)
            && word.starts_with(char::is_uppercase)
            && !word.contains(char::is_lowercase)
            && abbreviations.get_term(word).is_none()
            && !program.mentions_variable(word)
        {
            return Some(token.span);
        }
    }
    None
}
