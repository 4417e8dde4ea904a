//! The fallback editor for dumb terminals, which deliver input only as whole lines.

use std::io::{self, Read};
use std::sync::{Arc, Mutex};

use super::{ReadRequest, ReadResult};
use crate::base::cancellation::CancellationToken;
use crate::frontend::repl::Console;
use crate::frontend::repl::pipe::IDLE_TIMEOUT;
use crate::platform::decode::ReadError;
use crate::platform::line_reader::{LineEvent, LineReader};
use crate::render::{Report, Severity, Style, format_number};
use crate::session::transcript::echo_input;
use crate::session::{Host, OutputStream};

/// In canonical mode, Linux silently truncates a line at this many bytes.
const MAX_CANONICAL_LINE_BYTES: usize = 4095;

pub struct PlainEditor {
    pub lines: LineReader,
    cancellation: CancellationToken,
    /// Must be held while reading from the terminal.
    pub stdin_lock: Arc<Mutex<()>>,
}

/// Standard input, which is not read while an external program holds `stdin_lock`.
struct SharedStdin(Arc<Mutex<()>>);

impl PlainEditor {
    pub fn new(cancellation: &CancellationToken) -> io::Result<Self> {
        let stdin_lock = Arc::new(Mutex::new(()));
        Ok(Self {
            lines: LineReader::new(SharedStdin(Arc::clone(&stdin_lock)))?,
            cancellation: cancellation.clone(),
            stdin_lock,
        })
    }

    /// Reads one line. The initial text cannot be edited: it is printed, and an empty line accepts
    /// it.
    pub fn read_input(&mut self, console: &mut Console, request: &ReadRequest) -> ReadResult {
        let out = console.get_sink(OutputStream::Messages);
        if !request.initial_text.is_empty() {
            out.write_line(Style::Plain, "Enter runs:");
            echo_input(out, request.initial_text.trim_end(), request.splitter.dialect());
        }
        out.write_styled(Style::Prompt, request.prompt);
        console.flush();
        let result = loop {
            match self.lines.read_line(IDLE_TIMEOUT) {
                Ok(LineEvent::Text(text)) if text.is_empty() => {
                    return ReadResult::Text(request.initial_text.into());
                }
                Ok(LineEvent::Text(text))
                    if let ("\t", Some(initial_text)) = (&*text, request.fixed_text) =>
                {
                    return self.read_input(console, &ReadRequest { initial_text, ..*request });
                }
                Ok(LineEvent::Text(text)) if is_truncated(&text) => {
                    let message = format!(
                        "this terminal cuts a line at {} bytes",
                        format_number(MAX_CANONICAL_LINE_BYTES)
                    );
                    let hint = "break the line, or put it in a file and `:load` that";
                    console
                        .emit_diagnostic(Report::new(Severity::Warning, message).with_hint(hint));
                    // `…` is not a PFL token, so the whole input fails and the error marks the
                    // truncation point.
                    return ReadResult::Text(text + "…");
                }
                Ok(LineEvent::Text(text)) => return ReadResult::Text(text),
                Ok(LineEvent::Timeout) if self.cancellation.is_cancelled() => {
                    break ReadResult::Cancelled { text: String::new(), discarded_line_count: 0 };
                }
                Ok(LineEvent::Timeout) => {}
                Err(ReadError::Binary | ReadError::TooLong) => break ReadResult::InvalidData,
                Ok(LineEvent::Eof) | Err(_) => break ReadResult::Eof(String::new()),
            }
        };
        console.get_sink(OutputStream::Messages).end_line();
        result
    }
}

/// Whether the terminal may have truncated `line`. A character split at the limit decodes to a few
/// extra bytes.
fn is_truncated(line: &str) -> bool {
    let tolerance = if line.is_ascii() { 0 } else { 8 };
    cfg!(target_os = "linux")
        && (MAX_CANONICAL_LINE_BYTES..=MAX_CANONICAL_LINE_BYTES + tolerance).contains(&line.len())
}

impl Read for SharedStdin {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        #[cfg(unix)]
        loop {
            use crate::platform::select::{Interest, wait_for_ready};
            let input = io::stdin();
            let descriptors = [(std::os::fd::AsFd::as_fd(&input), Interest::Read)];
            wait_for_ready(&descriptors, None)?;
            let _stdin_guard = self.0.lock();
            if wait_for_ready(&descriptors, Some(std::time::Duration::ZERO))?.is_some() {
                return Ok(rustix::io::read(&input, buffer)?);
            }
        }
        #[cfg(not(unix))]
        {
            drop(self.0.lock());
            io::stdin().read(buffer)
        }
    }
}
