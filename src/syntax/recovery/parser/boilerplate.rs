//! Boilerplate of other languages around a program: headings, imports, classes and `main`.

use super::{COLON, RecoveryParser};
use crate::syntax::TokenKind::{Close, Name, Open, Semicolon};
use crate::syntax::{Bracket, ForeignConstruct, SyntaxErrorKind};

/// The maximum number of modifiers before `main` or `class`.
const MAX_MODIFIERS: usize = 4;

impl RecoveryParser<'_> {
    /// Parses boilerplate at the current token, and returns whether there was any.
    pub(super) fn parse_boilerplate(&mut self) -> bool {
        let (tokens, first) = (self.tokens, self.position);
        if self.classify_foreign_word(first) == Some(ForeignConstruct::ProgramHeader)
            && tokens.get_kind(first + 1) == Name
        {
            self.position = self.find_heading_end();
            let removal = tokens.remove_range(first, self.position);
            self.report_with_fix(
                SyntaxErrorKind::Foreign(ForeignConstruct::ProgramHeader),
                tokens.get_span(first),
                [removal],
            );
            return true;
        }
        let Some((name, end)) = self.match_boilerplate_header() else { return false };
        let diagnostic_id = self.report_error(
            SyntaxErrorKind::Foreign(ForeignConstruct::MainFunction),
            tokens.get_span(name),
        );
        self.position = end;
        if self.peek_kind() != Open(Bracket::Curly) {
            let _ = self.eat_token(COLON) || self.eat_token(Semicolon);
            self.attach_fix(diagnostic_id, |parser| {
                (parser.depth == 1).then(|| [tokens.remove_range(first, parser.position)])
            });
            return true;
        }
        if let Some(closer) = tokens.find_closer(end).filter(|_| self.bracket_balance == 0) {
            let return_index = closer
                .saturating_sub(2 + usize::from(tokens.get_previous_kind(closer) == Semicolon));
            let has_return = (tokens.get_text(return_index), tokens.get_text(return_index + 1))
                == ("return", "0")
                && matches!(tokens.get_previous_kind(return_index), Semicolon | Close(_));
            self.main_return_index = has_return.then_some(return_index);
            let head = tokens.remove_range(first, end + 1);
            let tail = tokens.remove_range(self.main_return_index.unwrap_or(closer), closer + 1);
            self.attach_fix(diagnostic_id, |_| {
                (head.span.end() <= tail.span.start()).then_some([head, tail])
            });
        }
        self.parse_block(Bracket::Curly);
        true
    }

    /// Returns the index of the token after the next `;` or line break.
    fn find_heading_end(&self) -> usize {
        let tokens = self.tokens;
        let is_after = |&index: &usize| {
            tokens.starts_line(index) || tokens.get_previous_kind(index) == Semicolon
        };
        (self.position + 1..tokens.token_count()).find(is_after).unwrap_or(tokens.token_count())
    }

    /// If `main` or a class starts here, returns the indices of its identifying token and of the
    /// token after its header.
    fn match_boilerplate_header(&self) -> Option<(usize, usize)> {
        let tokens = self.tokens;
        let is_modifier = |index| {
            matches!(
                self.classify_foreign_word(index),
                Some(ForeignConstruct::Declaration | ForeignConstruct::Function)
            ) && tokens.get_text(index) != "class"
        };
        let name = (self.position..).take(MAX_MODIFIERS + 1).find(|&index| !is_modifier(index))?;
        let end =
            match (tokens.get_text(name), tokens.get_text(name + 1), tokens.get_text(name + 2)) {
                ("main" | "Main", "(", _) => tokens.find_closer(name + 1)? + 1,
                ("main", "=", "do") => name + 3,
                ("main", ":", ":") => self.find_heading_end(),
                ("class", _, "{") => name + 2,
                ("if", "__name__", "==") if tokens.get_kind(name + 4) == COLON => {
                    return Some((name + 1, name + 4));
                }
                _ => return None,
            };
        Some((name, end))
    }
}
