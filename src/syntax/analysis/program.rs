//! Programs, as a kind of text.

use super::pipeline::TextKind;
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::Ast;
use crate::syntax::form::FormTable;
use crate::syntax::lint::{lint_program, lint_without_running};
use crate::syntax::recovery::{self, RecoveredError};
use crate::syntax::source::Origin;
use crate::syntax::{Scope, SyntaxError, parse_grammar};

/// Statements and instruction lists, with an optional final expression. It may have assertions.
#[derive(Clone, Copy)]
pub struct ProgramText(pub Origin);

impl TextKind for ProgramText {
    type Tree = Ast;

    fn parse(self, text: &str, forms: &FormTable) -> Result<Ast, SyntaxError> {
        parse_grammar(text, forms)
    }

    fn get_asts(tree: &Ast) -> &[Ast] {
        std::slice::from_ref(tree)
    }

    fn recover_error(self, text: &str, error: SyntaxError, scope: Scope) -> RecoveredError {
        recovery::diagnose_first_error(text, error, scope)
    }

    fn recover_all_errors(
        self,
        text: &str,
        error: SyntaxError,
        scope: Scope,
    ) -> Vec<RecoveredError> {
        recovery::diagnose_all_errors(text, error, scope)
    }

    fn lint_tree(self, text: &str, tree: &Ast, scope: Scope) -> Vec<Diagnostic> {
        lint_program(text, tree, self.0, scope)
    }

    fn lint_tree_fully(self, text: &str, tree: &Ast, scope: Scope) -> Vec<Diagnostic> {
        lint_without_running(text, tree, scope)
    }
}
