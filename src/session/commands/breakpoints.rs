//! `:break` and `:watch`.

use crate::features::debugger::{Breakpoint, BreakpointEntry, Breakpoints};
use crate::render::quote_text;
use crate::session::command_table::{parse_count, parse_names, strip_terminator};
use crate::session::{CONTINUE, CompiledProgram, Failure, InputResult, Session, SessionOutput};
use crate::syntax::{Keyword, Lexer, TokenKind};

pub fn set_breakpoint(
    session: &mut Session,
    output: &mut SessionOutput,
    raw_argument: &str,
) -> InputResult {
    let argument = strip_terminator(raw_argument);
    let first = Lexer::new(argument).next_significant_token();
    let rest = argument[first.span.end()..].trim_start();
    let breakpoint = match (first.kind, first.span.get_text(argument)) {
        (TokenKind::End, _) | (_, "list") => {
            return list_breakpoints(&session.workspace.breakpoints, output);
        }
        (_, "delete" | "remove") => {
            return delete_breakpoint(&mut session.workspace.breakpoints, output, rest);
        }
        (_, "clear") if rest.is_empty() => {
            session.workspace.breakpoints = Breakpoints::default();
            return list_breakpoints(&session.workspace.breakpoints, output);
        }
        (TokenKind::Keyword(Keyword::If), _) => {
            let condition = raw_argument[first.span.end()..].trim();
            let program =
                session.with_scope(|scope| CompiledProgram::from_condition(condition, scope))?;
            Breakpoint::Condition { text: program.source.text.to_string(), code: program.code }
        }
        (TokenKind::Integer, _) => Breakpoint::Line(resolve_line(
            session,
            usize::try_from(parse_count(argument)?).unwrap_or(usize::MAX),
        )?),
        _ => {
            let hint = "write `:break 3`, `:break if x > 3`, `:break delete N` or `:break clear`";
            return Err(Failure::usage_error(
                format!("{} is not a line number", quote_text(argument)),
                hint,
            ));
        }
    };
    print_breakpoint(output, session.workspace.breakpoints.add_breakpoint(breakpoint));
    CONTINUE
}

pub fn set_watchpoint(
    session: &mut Session,
    output: &mut SessionOutput,
    argument: &str,
) -> InputResult {
    match &parse_names(argument)[..] {
        [] => list_breakpoints(&session.workspace.breakpoints, output),
        [verb, selector] if verb == "delete" || verb == "remove" => {
            delete_breakpoint(&mut session.workspace.breakpoints, output, selector)
        }
        [name] => {
            print_breakpoint(
                output,
                session.workspace.breakpoints.add_breakpoint(Breakpoint::Watch(name.clone())),
            );
            if session
                .paused_execution()
                .is_some_and(|execution| execution.code().find_slot(name).is_none())
            {
                output
                    .print_paragraph(&format!("This program never mentions {}.", quote_text(name)));
            }
            CONTINUE
        }
        _ => Err(Failure::usage_error(
            "`:watch` takes one variable",
            "for a condition, `:break if x > 3`",
        )),
    }
}

/// Returns the first line at or after `line` on which a statement starts.
fn resolve_line(session: &Session, line: usize) -> Result<usize, Failure> {
    let statement_line = match session.workspace.mode.stepper() {
        Some(stepper) => stepper.debugger.find_statement_line(line),
        None => Some(line).filter(|&line| line > 0),
    };
    statement_line.ok_or_else(|| {
        let headline = format!("no statement starts on line {line} or after it");
        Failure::usage_error(headline, "lines are numbered from 1, as the stepper shows them")
    })
}

fn print_breakpoint(
    output: &mut SessionOutput,
    BreakpointEntry { id, breakpoint }: &BreakpointEntry,
) {
    output.print_paragraph(&format!("Stop {id}: {breakpoint}."));
}

fn list_breakpoints(breakpoints: &Breakpoints, output: &mut SessionOutput) -> InputResult {
    breakpoints.entries().iter().for_each(|breakpoint| print_breakpoint(output, breakpoint));
    output.print_paragraph(if breakpoints.is_empty() {
        "There are no breaks or watches."
    } else {
        "`:break delete N` removes one, and `:break clear` all."
    });
    CONTINUE
}

fn delete_breakpoint(
    breakpoints: &mut Breakpoints,
    output: &mut SessionOutput,
    selector: &str,
) -> InputResult {
    let BreakpointEntry { id, breakpoint } =
        breakpoints.remove_breakpoint(selector).ok_or_else(|| {
            Failure::usage_error(
                format!("there is no stop {}", quote_text(selector)),
                "`:break` lists them",
            )
        })?;
    output.print_paragraph(&format!("Removed stop {id}: {breakpoint}."));
    CONTINUE
}
