//! The trace as JSON Lines. Other programs rely on the format, so it must not change.

use serde::Serialize;

use super::rows::TraceRows;
use crate::render::Sink;
use crate::render::machine::code;
use crate::render::machine::json::{JsonLinesWriter, JsonState, JsonValue};

#[derive(Serialize)]
struct ConfigurationJson<'a> {
    step: u64,
    code: String,
    stack: Vec<JsonValue<'a>>,
    state: JsonState<'a>,
}

pub fn write_json_row(out: &mut dyn Sink, rows: &TraceRows) {
    let (execution, writer, mut code) =
        (rows.execution(), JsonLinesWriter::new(out), String::new());
    code::write_exact_code(&mut code, execution.code().slice_from(execution.address()));
    writer.write_object(&ConfigurationJson {
        step: execution.step_count(),
        code,
        stack: writer.wrap_stack(execution.stack()),
        state: writer.wrap_state(rows.state.iter()),
    });
}
