//! Runs the course's `testParser` and `testAssembler` lines, each on an empty machine.

use crate::render::machine::state;
use crate::render::{BoundedBuffer, Style};
use crate::session::{
    CONTINUE, CompiledProgram, Failure, FailureKind, InputResult, Session, SessionOutput, evaluate,
};
use crate::syntax::test_line::{self, ExpectedTestResult, TestLine};
use crate::vm::Machine;

pub fn run_test_line(session: &Session, output: &mut SessionOutput, text: &str) -> InputResult {
    let tests = test_line::parse_test_lines(text).and_then(Result::ok).ok_or_else(|| {
        let hint = "write `testParser \"x := 1;\"` or `testAssembler [Push 1]`, and if you like, \
                    `== (\"stack\",\"state\")` after it";
        Failure::usage_error("this is not one of the course's test lines", hint)
    })?;
    tests.into_iter().try_for_each(|test| run_test(session, output, test))?;
    CONTINUE
}

fn run_test(session: &Session, output: &mut SessionOutput, test: TestLine) -> Result<(), Failure> {
    let result = CompiledProgram::from_test_line(test.program).and_then(|program| {
        output.report_warnings(&program);
        Ok(evaluate::run_isolated(session, output, &program, Machine::default())?.to_machine())
    });
    if let Some(expected) =
        test.expected.filter(|_| !result.as_ref().is_err_and(Failure::is_interruption))
    {
        let matches_expected = match (expected, &result) {
            (ExpectedTestResult::Pair(pair), Ok(machine)) => matches_course_pair(pair, machine),
            (ExpectedTestResult::RunTimeError, Err(failure)) => {
                failure.kind() == FailureKind::Runtime
            }
            _ => false,
        };
        let passes = matches_expected != test.is_negated;
        output.write_results(|out| {
            out.write_line(Style::Literal, if passes { "True" } else { "False" })
        });
        if passes {
            return Ok(());
        }
    }
    let machine = result?;
    output.write_results(|out| state::write_course_pair(out, &machine));
    Ok(output.check_complete()?)
}

fn matches_course_pair(pair: [String; 2], machine: &Machine) -> bool {
    let writers = [state::write_course_stack, state::write_course_state];
    writers.into_iter().zip(pair).all(|(write_half, expected)| {
        let mut actual = BoundedBuffer::new(expected.len());
        write_half(&mut actual, machine);
        actual.into_text() == Some(expected)
    })
}
