//! JSON output for other programs and for HTML pages. Integers are exact, and invisible characters
//! are escaped.

use std::cell::RefCell;
use std::io::{self, BufWriter, Write};

use serde::ser::{Error, Serialize, Serializer};
use serde_json::ser::Formatter;
use serde_json::value::RawValue;

use super::value::format_all_digits;
use crate::render::{Notation, Sink, is_hidden_character};
use crate::vm::{Name, Value};

/// Writes one object per line. Its values share the sink, so that formatting a huge integer can be
/// cancelled.
pub struct JsonLinesWriter<'a>(RefCell<&'a mut dyn Sink>);

/// An integer of any size, or a boolean.
pub struct JsonValue<'a> {
    value: &'a Value,
    writer: &'a dyn IntegerFormatter,
}

/// An object with a field for each variable.
pub struct JsonState<'a>(Vec<(&'a str, JsonValue<'a>)>);

impl<'a> JsonLinesWriter<'a> {
    pub fn new(out: &'a mut dyn Sink) -> Self {
        Self(RefCell::new(out))
    }

    /// A long line is truncated when the sink is full, and is then invalid JSON.
    pub fn write_object(&self, object: &impl Serialize) {
        let mut buffer = BufWriter::new(JsonLineAdapter { writer: self, has_written: false });
        let _ = write_json(&mut buffer, object, is_hidden_character);
        drop(buffer);
        self.0.borrow_mut().end_line();
    }

    pub fn is_full(&self) -> bool {
        self.0.borrow().is_full()
    }

    pub fn wrap_stack<'b>(&'b self, values: impl Iterator<Item = &'b Value>) -> Vec<JsonValue<'b>> {
        values.map(|value| JsonValue { value, writer: self }).collect()
    }

    pub fn wrap_state<'b>(
        &'b self,
        state: impl Iterator<Item = (&'b Name, &'b Value)>,
    ) -> JsonState<'b> {
        JsonState(state.map(|(name, value)| (&**name, JsonValue { value, writer: self })).collect())
    }
}

/// Formats an integer, and gives up if the output is cancelled.
pub trait IntegerFormatter {
    fn format_integer(&self, integer: &Value) -> String;
}

impl IntegerFormatter for JsonLinesWriter<'_> {
    fn format_integer(&self, integer: &Value) -> String {
        format_all_digits(integer, Notation::Course, *self.0.borrow())
    }
}

impl Serialize for JsonValue<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.value {
            Value::Bool(boolean) => serializer.serialize_bool(*boolean),
            integer => RawValue::from_string(self.writer.format_integer(integer))
                .map_err(S::Error::custom)?
                .serialize(serializer),
        }
    }
}

impl Serialize for JsonState<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

/// Serializes `data` for a `script` element. Every `<` is escaped, so the text cannot close the
/// element.
pub fn to_script_safe_json(data: &impl Serialize) -> String {
    to_escaped_json(data, |c| is_hidden_character(c) || "<>&".contains(c))
}

fn to_escaped_json(data: &impl Serialize, is_escaped: fn(char) -> bool) -> String {
    let mut bytes = Vec::new();
    let _ = write_json(&mut bytes, data, is_escaped);
    String::from_utf8(bytes).unwrap_or_default()
}

fn write_json(
    out: impl Write,
    data: &impl Serialize,
    is_escaped: fn(char) -> bool,
) -> serde_json::Result<()> {
    data.serialize(&mut serde_json::Serializer::with_formatter(out, EscapingFormatter(is_escaped)))
}

/// Compact JSON, with `\u` escapes also for the characters that the predicate accepts.
struct EscapingFormatter(fn(char) -> bool);

impl Formatter for EscapingFormatter {
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        fragment: &str,
    ) -> io::Result<()> {
        let mut written_length = 0;
        for (offset, found) in fragment.match_indices(self.0) {
            out.write_all(&fragment.as_bytes()[written_length..offset])?;
            found.encode_utf16().try_for_each(|unit| write!(out, "\\u{unit:04x}"))?;
            written_length = offset + found.len();
        }
        out.write_all(&fragment.as_bytes()[written_length..])
    }
}

/// Adapts the sink to `io::Write`. Each write must be whole UTF-8 characters, as those of a
/// buffered `serde_json` are.
struct JsonLineAdapter<'a, 'b> {
    writer: &'a JsonLinesWriter<'b>,
    has_written: bool,
}

impl Write for JsonLineAdapter<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // The first write always succeeds, so a short line is never truncated.
        if std::mem::replace(&mut self.has_written, true) && self.writer.is_full() {
            return Err(io::ErrorKind::WriteZero.into());
        }
        self.writer.0.borrow_mut().write_plain(&String::from_utf8_lossy(bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::Style;

    /// A sink that is full after its first write, as after Ctrl-C.
    #[derive(Default)]
    struct InterruptedSink(String);

    impl Sink for InterruptedSink {
        fn write_styled(&mut self, _: Style, text: &str) {
            self.0.push_str(text);
        }

        fn end_line(&mut self) {}

        fn is_full(&self) -> bool {
            !self.0.is_empty()
        }
    }

    #[test]
    fn truncated_line_is_invalid_json() {
        let (mut out, boolean) = (InterruptedSink::default(), Value::Bool(true));
        let writer = JsonLinesWriter::new(&mut out);
        writer.write_object(&writer.wrap_stack(std::iter::repeat_n(&boolean, 100_000)));
        assert!(out.0.starts_with("[true,true,") && out.0.len() < 10_000);
        assert!(serde_json::from_str::<serde_json::Value>(&out.0).is_err());
    }

    #[test]
    fn preserves_utf8_across_buffer_flushes() {
        let (mut out, names) = (String::new(), vec!["ç变\u{2028}𝑥"; 5_000]);
        JsonLinesWriter::new(&mut out).write_object(&names);
        assert_eq!(serde_json::from_str::<Vec<String>>(&out).unwrap(), names);
    }
}
