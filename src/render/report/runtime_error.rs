//! Diagnoses an execution that stopped early: a run-time error, a limit or Ctrl-C.

use super::unset_variables;
use crate::base::limits::{MAX_LIVE_INTEGER_BYTES, MAX_STACK_VALUES, MIB};
use crate::diagnostic::{Diagnostic, Fix, TextEdit};
use crate::render::machine::code::render_instruction_head;
use crate::render::machine::state;
use crate::render::machine::value::{self, DigitLimit};
use crate::render::text::abbreviate_text;
use crate::render::{
    Layout, Report, Severity, StyledText, format_count, format_number, quote_text,
};
use crate::syntax::{
    Lexer, Mnemonic, Source, SyntaxErrorKind, TokenKind, format_integer_limit,
    get_instruction_example, is_plain_name, lint, spelling,
};
use crate::vm::{Execution, HaltReason, Op, RuntimeError, Value};

/// The columns that are reserved for the label of a field.
const LABEL_COLUMNS: usize = 20;

/// The likely cause of a run-time error in the source, with its fix.
pub struct RuntimeErrorHint {
    text: String,
    pub fix: Option<Fix>,
}

impl RuntimeErrorHint {
    /// Returns `None` unless `halt` is a run-time error with a likely cause.
    pub fn from_execution(
        source: &Source,
        execution: &Execution,
        halt: HaltReason,
    ) -> Option<Self> {
        let HaltReason::Error(runtime_error) = halt else { return None };
        let specific_hint = match (runtime_error, execution.code().get_op(execution.address())) {
            (RuntimeError::UnsetVariable, Op::Fetch(slot)) => Self::from_lint(source, execution)
                .or_else(|| {
                    Self::from_misspelling(source, execution, execution.code().get_name(slot))
                }),
            (RuntimeError::InvalidOperands, Op::Neg) => Self::from_lint(source, execution),
            _ => None,
        };
        specific_hint.or_else(|| {
            Some(Self { text: find_generic_hint(source, execution, runtime_error)?, fix: None })
        })
    }

    fn from_lint(source: &Source, execution: &Execution) -> Option<Self> {
        let warning =
            lint::explain_runtime_error(source, execution.code().get_span(execution.address()))?;
        let hint = warning.notes.into_iter().next()?;
        Some(Self { text: hint.text, fix: hint.fix })
    }

    /// Suggests a variable with a value whose name is close to the unset `name`.
    fn from_misspelling(source: &Source, execution: &Execution, name: &str) -> Option<Self> {
        let variables =
            execution.iter_mentioned_variables().chain(execution.iter_unmentioned_variables());
        let suggestion = spelling::find_closest_word(name, variables.map(|(name, _)| &**name))?;
        let span = execution.code().get_span(execution.address());
        let is_replaceable = span.get_text(&source.text) == name && is_plain_name(suggestion);
        let fix = is_replaceable.then(|| Fix::new([TextEdit::replace_span(span, suggestion)]));
        Some(Self { text: format!("did you mean {}?", quote_text(suggestion)), fix })
    }
}

/// Reports why `execution` stopped, at the source of its current instruction.
pub fn report_runtime_error<'a>(
    source: &'a Source,
    execution: &Execution,
    halt: HaltReason,
    hint: Option<&RuntimeErrorHint>,
    layout: Layout,
) -> Report<'a> {
    let diagnostic = diagnose_halt(execution, halt, hint, layout);
    Report::from_diagnostic(
        diagnostic.with_span(execution.code().get_span(execution.address())),
        source,
    )
}

/// Returns the message of the run-time error `runtime_error`, at which `execution` stopped.
pub fn format_runtime_error(
    execution: &Execution,
    runtime_error: RuntimeError,
    layout: Layout,
) -> String {
    describe_runtime_error(execution, runtime_error, layout).message
}

fn diagnose_halt(
    execution: &Execution,
    halt: HaltReason,
    hint: Option<&RuntimeErrorHint>,
    layout: Layout,
) -> Diagnostic {
    let steps = format_count(execution.step_count(), "step");
    let max_width = layout.width - LABEL_COLUMNS;
    let with_state = |diagnostic: Diagnostic| {
        if execution.iter_mentioned_variables().next().is_none() {
            return diagnostic;
        }
        diagnostic.with_field(
            "it had reached",
            state::format_variable_summary(execution.iter_mentioned_variables(), max_width),
        )
    };
    let runtime_error = match halt {
        HaltReason::Error(runtime_error) => runtime_error,
        HaltReason::Interrupted => {
            let diagnostic =
                Diagnostic::error("runtime-interrupted", format!("stopped after {steps}"));
            return with_state(diagnostic.with_severity(Severity::Interrupted));
        }
        HaltReason::StepLimitReached => {
            let message = format!("the run reached the limit of {steps}");
            return with_state(Diagnostic::limit("runtime-step-limit", message));
        }
    };
    let instruction =
        render_instruction_head(execution.code(), execution.address(), layout.notation)
            .to_plain_string();
    let mut diagnostic = describe_runtime_error(execution, runtime_error, layout)
        .with_severity(Severity::RunTimeError)
        .with_field("instruction", format!("{instruction}, after {steps}"));
    if runtime_error == RuntimeError::UnsetVariable {
        let names = unset_variables::find_required_variables(execution);
        if names.len() > 1 {
            diagnostic = diagnostic.with_field(
                "variables that need a value",
                unset_variables::format_variable_list(&names),
            );
        }
    } else if execution.stack_depth() > 0 {
        let stack = StyledText::from_writer(max_width, |out| {
            state::write_values(out, execution.stack(), ", ", DigitLimit::Inline)
        });
        diagnostic = diagnostic.with_field("stack (top first)", stack.to_plain_string());
    }
    match hint {
        Some(hint) => diagnostic.with_hint(&hint.text).with_fix(hint.fix.clone()),
        None => diagnostic,
    }
}

fn describe_runtime_error(
    execution: &Execution,
    runtime_error: RuntimeError,
    layout: Layout,
) -> Diagnostic {
    let op = execution.code().get_op(execution.address());
    match (runtime_error, op) {
        (RuntimeError::UnsetVariable, Op::Fetch(slot)) => {
            let message = format!("{} has no value", quote_text(execution.code().get_name(slot)));
            Diagnostic::error("runtime-unset-variable", message)
        }
        (RuntimeError::InvalidOperands | RuntimeError::UnsetVariable, _) => {
            let name =
                render_instruction_head(execution.code(), execution.address(), layout.notation)
                    .to_plain_string();
            let operands: Vec<_> =
                execution.stack().take(op.arity()).map(value::format_inline_value).collect();
            let actual = match &operands[..] {
                [] => "the stack is empty".into(),
                [only] if op.arity() > 1 => format!("the stack holds only one value, {only}"),
                _ => format!("found {}", operands.join(" and ")),
            };
            let message = format!("{name} needs {}, but {actual}", describe_operands(op));
            Diagnostic::error("runtime-invalid-operands", message)
        }
        (RuntimeError::StackOverflow, _) => Diagnostic::limit(
            "runtime-stack-limit",
            format!("the stack would pass its limit of {} values", format_number(MAX_STACK_VALUES)),
        ),
        (RuntimeError::IntegerTooLarge, _) => Diagnostic::limit(
            "runtime-integer-limit",
            format!("this integer would pass {}", format_integer_limit()),
        ),
        (RuntimeError::HeapLimitExceeded, _) => Diagnostic::limit(
            "runtime-memory-limit",
            format!(
                "the integers held at once would pass the limit of {} MiB",
                MAX_LIVE_INTEGER_BYTES / MIB
            ),
        ),
    }
}

fn describe_operands(op: Op) -> &'static str {
    match op {
        Op::Add | Op::Sub | Op::Mult | Op::Le => "two integers",
        Op::Equ => "two integers or two booleans",
        Op::And => "two booleans",
        Op::Store(_) => "a value",
        _ => "a boolean",
    }
}

fn find_generic_hint(
    source: &Source,
    execution: &Execution,
    runtime_error: RuntimeError,
) -> Option<String> {
    let op = execution.code().get_op(execution.address());
    Some(match (runtime_error, op) {
        (RuntimeError::UnsetVariable, Op::Fetch(slot)) => {
            format_unset_variable_hint(execution, execution.code().get_name(slot))
        }
        (RuntimeError::InvalidOperands, _) if execution.stack_depth() < op.arity() => {
            "an instruction takes its operands from the stack, so push them before it".into()
        }
        (RuntimeError::InvalidOperands, _) => {
            let expects_boolean = !matches!(op, Op::Add | Op::Sub | Op::Mult | Op::Le);
            let is_wrong = |value: &Value| op == Op::Equ || value.is_integer() == expects_boolean;
            let text = execution.code().get_span(execution.address()).get_text(&source.text);
            let names = Lexer::new(text).filter(|token| token.kind == TokenKind::Name);
            let mut offending_variables = names.filter_map(|token| {
                let name = token.span.get_text(text);
                execution
                    .get_variable(name)
                    .filter(|value| is_wrong(value))
                    .map(|value| (name, value))
            });
            let (name, value) = offending_variables.next()?;
            let description =
                format!("{} holds {}", quote_text(name), value::format_inline_value(value));
            match value {
                Value::Bool(_) => format!("{description}, which is a boolean"),
                _ if op == Op::Equ => format!("{description}, which is an integer"),
                _ => format!(
                    "{description}; to get a boolean, compare it: `{} != 0`",
                    abbreviate_text(name)
                ),
            }
        }
        (RuntimeError::StackOverflow, _) => "look for a loop that pushes more than it takes".into(),
        _ => return None,
    })
}

fn format_unset_variable_hint(execution: &Execution, name: &str) -> String {
    if let Some(keyword) = spelling::find_keyword_ignoring_case(name) {
        format!("letter case matters: write `{keyword}`")
    } else if let Some(mnemonic) = Mnemonic::from_name(name) {
        format!("an instruction goes in square brackets: `[{}]`", get_instruction_example(mnemonic))
    } else if Mnemonic::ALL.iter().any(|mnemonic| mnemonic.book_name() == name) {
        "a single instruction of the book goes in square brackets, as in `[PUSH-1]`".into()
    } else if let Some(SyntaxErrorKind::Foreign(kind)) = SyntaxErrorKind::from_foreign_word(name) {
        let diagnostic = kind.to_diagnostic(&quote_text(name));
        format!("{}: {}", diagnostic.message, diagnostic.notes[0].text)
    } else if is_plain_name(name) && unset_variables::find_required_variables(execution).len() > 1 {
        format!(
            "give each one first, as in `{} := 0;`; or let all variables start at 0, with `:set default 0` or `--default 0`",
            abbreviate_text(name)
        )
    } else if is_plain_name(name) {
        format!("give it one first, as in `{} := 0;`", abbreviate_text(name))
    } else {
        "store a value in it first".into()
    }
}
