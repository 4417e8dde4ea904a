//! Tests that every output format of `pfl` itself parses as the expected result.

use std::rc::Rc;
use std::time::Duration;

use crate::compiler::compile_text;
use crate::features::tester::driver::RawResponse;
use crate::features::tester::{
    Implementation, LanguageLevel, TestStage, TesterError, TesterOptions, test_implementation,
};
use crate::render::Sink;
use crate::render::machine::{code, state};
use crate::vm::{BytecodeSlice, Execution, Machine};

#[derive(Clone, Copy)]
enum ReferenceImplementation {
    Interpreter(fn(&mut dyn Sink, &Machine)),
    Compiler(fn(&mut dyn Sink, BytecodeSlice)),
}

impl Implementation for ReferenceImplementation {
    fn run_case(
        &mut self,
        _: TestStage,
        case: &str,
        _: Duration,
    ) -> Result<RawResponse, TesterError> {
        let Ok((_, code)) = compile_text(case) else {
            return Ok(RawResponse::Error(String::new()));
        };
        let mut line = String::new();
        match *self {
            Self::Compiler(write) => write(&mut line, code.as_slice()),
            Self::Interpreter(write) => {
                let mut execution = Execution::new(Rc::new(code), Machine::default().into());
                while !execution.is_finished() {
                    if execution.step().is_err() {
                        return Ok(RawResponse::Error(String::new()));
                    }
                }
                write(&mut line, &execution.to_machine());
            }
        }
        Ok(RawResponse::Line(line.trim().into()))
    }
}

#[test]
fn reference_passes_at_every_stage_and_level() {
    for level in [LanguageLevel::Course, LanguageLevel::Full] {
        for (stage, mut implementation) in [
            (TestStage::Machine, ReferenceImplementation::Interpreter(state::write_course_pair)),
            (TestStage::Source, ReferenceImplementation::Interpreter(state::write_course_pair)),
            (TestStage::Source, ReferenceImplementation::Interpreter(state::write_machine_json)),
            (TestStage::Compiler, ReferenceImplementation::Compiler(code::write_exact_code)),
            (TestStage::Compiler, ReferenceImplementation::Compiler(code::write_exact_book_code)),
        ] {
            let options =
                TesterOptions { level, seed: 1, random_cases: 30, timeout: Duration::MAX };
            let result =
                test_implementation(&mut implementation, &[stage], &options, &mut |_, _| {});
            assert!(
                result.is_ok_and(|summary| summary.is_pass() && summary.equivalent_code.is_empty()),
                "{stage:?}"
            );
        }
    }
}
