//! The ways in which a derivation fails, and the diagnostics for a program that has none.

use std::rc::Rc;

use super::render::DerivationView;
use super::render::conclusion::describe_missing_rules;
use crate::diagnostic::Diagnostic;
use crate::render::{CommandOrigin, format_number};
use crate::semantics::{DerivationContext, SemanticsKind, UnderivableProgram};
use crate::syntax::Source;
use crate::vm::{Execution, HaltReason};

pub enum DerivationError {
    /// The rules do not apply to the source, or are stuck on it.
    Diagnosed(Rc<Source>, Box<Diagnostic>),
    /// The machine, which runs in lockstep with the core rules, halted early.
    Halted { source: Rc<Source>, execution: Box<Execution>, reason: HaltReason, notes: Vec<String> },
    /// The search by rules was cancelled.
    Interrupted,
}

/// Explains why `source` is not a statement to which rules apply.
pub fn diagnose_underivable(
    source: &Source,
    reason: UnderivableProgram,
    origin: CommandOrigin,
) -> Diagnostic {
    let diagnostic = match reason {
        UnderivableProgram::Syntax(error) => {
            return error.to_diagnostic(&source.text, &source.forms);
        }
        UnderivableProgram::ClosingExpression(span) => {
            let message = "an expression has a value, and no derivation";
            Diagnostic::error("derivation-of-expression", message).with_span(span)
        }
        UnderivableProgram::InstructionList => {
            Diagnostic::error("derivation-of-instructions", "machine code has no derivation")
        }
        UnderivableProgram::Empty => {
            Diagnostic::error("derivation-of-empty-program", "an empty program has no derivation")
        }
        UnderivableProgram::TooLarge { node_count, max_nodes } => {
            let message = format!(
                "with its shorthands written out, this has at least {} nodes, and the limit is {}",
                format_number(node_count),
                format_number(max_nodes)
            );
            Diagnostic::limit("derivation-too-large", message)
        }
    };
    let trace = origin.format_command("trace");
    diagnostic
        .with_hint(format!("the rules are for statements; {trace} shows any run on the machine"))
}

/// Fails if the program of `context` has no meaning in the semantics that `view` needs.
pub fn check_meaning(
    context: &DerivationContext,
    view: DerivationView,
    origin: CommandOrigin,
) -> Result<(), Diagnostic> {
    let [natural, structural] = SemanticsKind::ALL.map(|semantics| {
        context.get_undefined_form(semantics).map(|form| describe_missing_rules(form, semantics))
    });
    let (reason, hint) = match (view, natural, structural) {
        (_, Some(natural), Some(structural)) => {
            let message = format!("{natural}, and {structural}, so this program has no derivation");
            return Err(Diagnostic::error("derivation-without-rules", message)
                .with_hint("add rules to the file that has the statement"));
        }
        (DerivationView::Tree, Some(reason), _) => {
            (reason, format!("{} shows its small steps", origin.format_command("sequence")))
        }
        (DerivationView::Sequence(_), _, Some(reason)) => {
            (reason, format!("{} shows its tree", origin.format_command("derive")))
        }
        _ => return Ok(()),
    };
    let message = format!("{reason}, so this program has no meaning in that semantics");
    Err(Diagnostic::error("derivation-in-other-semantics", message).with_hint(hint))
}
