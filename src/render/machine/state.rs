//! Renders the stack and the variables, in every format.

use serde::Serialize;

use super::json::{JsonLinesWriter, JsonState, JsonValue};
use super::value::{self, DigitLimit, is_truncated};
use crate::render::text::{abbreviate_text, write_separated, write_wrapped_list};
use crate::render::{
    Layout, Notation, Sink, Style, StyledText, format_count, quote_text, write_paragraph,
};
use crate::syntax::is_plain_name;
use crate::vm::{Machine, Name, StateDelta, Value};

const MAX_ECHO_VARIABLES: usize = 100;
const MAX_ECHO_STACK_VALUES: usize = 30;
/// The maximum number of names that are listed when `:undo` unsets variables.
const MAX_ECHO_UNSET_NAMES: usize = 5;
const STACK_LABEL: &str = "stack (top first): ";

pub fn write_variable(out: &mut dyn Sink, name: &str, value: &Value) {
    write_binding(out, name, value, DigitLimit::All);
    out.end_line();
}

pub fn write_binding(out: &mut dyn Sink, name: &str, value: &Value, digits: DigitLimit) {
    out.write_styled(Style::Name, name);
    out.write_plain(" = ");
    value::write_value(out, value, Notation::Course, digits);
}

pub fn write_variables(out: &mut dyn Sink, machine: &Machine) {
    for (name, value) in machine.variables() {
        if out.is_full() {
            return;
        }
        write_variable(out, name, value);
    }
}

/// `stack` is top first.
pub fn write_stack<'a>(out: &mut dyn Sink, stack: impl Iterator<Item = &'a Value>) {
    let mut stack = stack.peekable();
    if stack.peek().is_none() {
        return out.write_line(Style::Plain, "The stack is empty.");
    }
    write_wrapped_list(out, |out| {
        out.write_plain(STACK_LABEL);
        write_values(out, stack, ", ", DigitLimit::All);
    });
}

pub fn write_values<'a>(
    out: &mut dyn Sink,
    values: impl Iterator<Item = &'a Value>,
    separator: &str,
    digits: DigitLimit,
) {
    write_separated(out, values, separator, |out, value| {
        value::write_value(out, value, Notation::Course, digits)
    });
}

/// Writes the variables that an input stored.
pub fn echo_variables(out: &mut dyn Sink, stored: &[(Name, Value)]) {
    for (name, value) in stored.iter().take(MAX_ECHO_VARIABLES) {
        if out.is_full() {
            return;
        }
        write_binding(out, name, value, DigitLimit::Echo);
        out.end_line();
        if is_truncated(value, DigitLimit::Echo) {
            write_truncation_note(
                out,
                &format!("`:state {}` shows every digit", abbreviate_text(name)),
            );
        }
    }
    if stored.len() > MAX_ECHO_VARIABLES {
        let more = format_count(stored.len() - MAX_ECHO_VARIABLES, "more variable");
        write_truncation_note(out, &format!("{more}; `:state` shows all"));
    }
}

/// Writes the stack after an input that changed it.
pub fn echo_stack(out: &mut dyn Sink, machine: &Machine) {
    let stack_values = machine.stack();
    if stack_values.is_empty() {
        return write_stack(out, stack_values.iter());
    }
    let shown = stack_values.iter().rev().take(MAX_ECHO_STACK_VALUES);
    write_wrapped_list(out, |out| {
        out.write_plain(STACK_LABEL);
        write_values(out, shown.clone(), ", ", DigitLimit::Echo);
        out.write_styled(
            Style::Faint,
            if stack_values.len() > MAX_ECHO_STACK_VALUES { ", …" } else { "" },
        );
    });
    if stack_values.len() > MAX_ECHO_STACK_VALUES
        || shown.into_iter().any(|value| is_truncated(value, DigitLimit::Echo))
    {
        write_truncation_note(
            out,
            &format!("{}; `:stack` shows all", format_count(stack_values.len(), "value")),
        );
    }
}

/// Writes what `:undo` restored. `redo` is the inverse of the undo, and so lists every affected
/// variable.
pub fn echo_undo(out: &mut dyn Sink, machine: &Machine, redo: &StateDelta, layout: Layout) {
    let (mut restored, mut unset) = (Vec::new(), Vec::new());
    for (name, _) in &redo.variables {
        match machine.get_variable(name) {
            Some(value) => restored.push((name.clone(), value.clone())),
            None => unset.push(name),
        }
    }
    echo_variables(out, &restored);
    if !unset.is_empty() {
        let names = match unset.len() {
            many if many > MAX_ECHO_UNSET_NAMES => format_count(many, "variable"),
            _ => unset.iter().map(|name| quote_text(name)).collect::<Vec<_>>().join(", "),
        };
        write_paragraph(out, &format!("No longer set: {names}."), layout.width);
    }
    if redo.alters_stack(machine) {
        echo_stack(out, machine);
    }
}

/// Writes the `value` of a closing expression, whose text is `expression`.
pub fn echo_value(out: &mut dyn Sink, value: &Value, expression: &str) {
    value::write_value(out, value, Notation::Course, DigitLimit::Echo);
    out.end_line();
    if !is_truncated(value, DigitLimit::Echo) {
        return;
    }
    if is_plain_name(expression) {
        write_truncation_note(
            out,
            &format!("`:state {}` shows every digit", abbreviate_text(expression)),
        );
    } else {
        write_truncation_note(out, "store it in a variable, and `:state` shows every digit");
    }
}

fn write_truncation_note(out: &mut dyn Sink, advice: &str) {
    out.write_line(Style::Faint, &format!("(shortened: {advice})"));
}

/// Formats the variable count and the stack depth, for a message.
pub fn format_machine_size(machine: &Machine) -> String {
    let variables = format_count(machine.variables().len(), "variable");
    format!("{variables} and {}", format_count(machine.stack().len(), "stack value"))
}

/// Formats `variables` on one line of at most `width` columns.
pub fn format_variable_summary<'a>(
    variables: impl Iterator<Item = (&'a Name, &'a Value)>,
    width: usize,
) -> String {
    let write = |out: &mut dyn Sink| {
        write_separated(out, variables, ", ", |out, (name, value)| {
            write_binding(out, name, value, DigitLimit::Inline)
        });
    };
    StyledText::from_writer(width, write).to_plain_string()
}

/// Writes the first component of the course's result pair, without its quotes.
pub fn write_course_stack(out: &mut dyn Sink, machine: &Machine) {
    write_values(out, machine.stack().iter().rev(), ",", DigitLimit::All);
}

/// Writes the second component of the course's result pair, without its quotes.
pub fn write_course_state(out: &mut dyn Sink, machine: &Machine) {
    write_separated(out, machine.variables(), ",", |out, (name, value)| {
        out.write_styled(Style::Name, name);
        out.write_plain("=");
        value::write_value(out, value, Notation::Course, DigitLimit::All);
    });
}

pub fn write_course_pair(out: &mut dyn Sink, machine: &Machine) {
    out.write_plain("(\"");
    write_course_stack(out, machine);
    out.write_plain("\",\"");
    write_course_state(out, machine);
    out.write_line(Style::Plain, "\")");
}

pub fn write_machine_json(out: &mut dyn Sink, machine: &Machine) {
    #[derive(Serialize)]
    struct MachineJson<'a> {
        stack: Vec<JsonValue<'a>>,
        state: JsonState<'a>,
    }
    let writer = JsonLinesWriter::new(out);
    writer.write_object(&MachineJson {
        stack: writer.wrap_stack(machine.stack().iter().rev()),
        state: writer.wrap_state(machine.variables()),
    });
}

/// Writes a program that rebuilds `machine`. The variables come first, since a store needs a free
/// stack slot.
pub fn write_restore_program(out: &mut dyn Sink, machine: &Machine) {
    let push = |out: &mut dyn Sink, value: &Value| {
        let digits = value::format_all_digits(value, Notation::Course, out);
        out.write_plain(&match value {
            Value::Bool(true) => "Tru".into(),
            Value::Bool(false) => "Fals".into(),
            integer if integer.is_negative() => format!("Push ({digits})"),
            _ => format!("Push {digits}"),
        });
    };
    for (name, value) in machine.variables() {
        if out.is_full() {
            return;
        } else if is_plain_name(name) {
            let digits = value::format_all_digits(value, Notation::Course, out);
            out.write_line(Style::Plain, &format!("{name} := {digits};"));
        } else {
            out.write_plain("[");
            push(out, value);
            out.write_line(Style::Plain, &format!(", Store \"{name}\"]"));
        }
    }
    if !machine.stack().is_empty() {
        out.write_line(Style::Comment, "// the stack, from the bottom");
        for row in machine.stack().chunks(8) {
            if out.is_full() {
                return;
            }
            out.write_plain("[");
            write_separated(out, row, ", ", push);
            out.write_line(Style::Plain, "]");
        }
    }
}
