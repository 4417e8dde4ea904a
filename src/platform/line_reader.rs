//! Reads lines from a pipe or a terminal, with a timeout.

use std::io::{self, ErrorKind, Read};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::decode::{CHUNK_BYTES, ReadError, TextDecoder};
use crate::base::limits::MAX_INPUT_BYTES;

/// The maximum number of bytes to skip in search of the end of an oversized line.
const MAX_SKIPPED_BYTES: usize = 8 * MAX_INPUT_BYTES;

pub struct LineReader {
    chunks: Receiver<io::Result<Vec<u8>>>,
    decoder: TextDecoder,
    text: String,
    consumed_bytes: usize,
    /// The number of bytes skipped so far, while inside an oversized line.
    skipped_bytes: Option<usize>,
    is_eof: bool,
}

pub enum LineEvent {
    Text(String),
    /// No complete line arrived within the timeout.
    Timeout,
    Eof,
}

impl LineReader {
    /// Spawns a thread that reads from `reader`, which is the portable way to read with a timeout.
    pub fn new(mut reader: impl Read + Send + 'static) -> io::Result<Self> {
        let (sender, chunks) = mpsc::sync_channel(2);
        thread::Builder::new().spawn(move || {
            let mut buffer = vec![0; CHUNK_BYTES];
            loop {
                let chunk = match reader.read(&mut buffer) {
                    Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                    read => read.map(|length| buffer[..length].to_vec()),
                };
                let is_last = !chunk.as_ref().is_ok_and(|chunk| !chunk.is_empty());
                if sender.send(chunk).is_err() || is_last {
                    return;
                }
            }
        })?;
        let decoder = TextDecoder::default();
        Ok(Self {
            chunks,
            decoder,
            text: String::new(),
            consumed_bytes: 0,
            skipped_bytes: None,
            is_eof: false,
        })
    }

    /// Returns the next line. After an error for an oversized line, reading resumes at the
    /// following line, if that starts within `MAX_SKIPPED_BYTES`.
    pub fn read_line(&mut self, timeout: Duration) -> Result<LineEvent, ReadError> {
        loop {
            if let Some(line) = self.text[self.consumed_bytes..].split_inclusive('\n').next() {
                self.consumed_bytes += line.len();
                if self.skipped_bytes.take().is_none() {
                    return Ok(LineEvent::Text(line.trim_end_matches('\n').into()));
                }
            } else if self.is_eof {
                return Ok(LineEvent::Eof);
            } else {
                match self.chunks.recv_timeout(timeout) {
                    Ok(chunk) => self.decode_chunk(chunk)?,
                    Err(RecvTimeoutError::Timeout) => return Ok(LineEvent::Timeout),
                    Err(RecvTimeoutError::Disconnected) => self.is_eof = true,
                }
            }
        }
    }

    /// Returns the unread lines that arrive within `timeout`, without consuming them.
    pub fn peek_pending_text(&mut self, timeout: Duration) -> &str {
        while self.text.len() - self.consumed_bytes < CHUNK_BYTES
            && let Ok(chunk) = self.chunks.recv_timeout(timeout)
            && self.decode_chunk(chunk).is_ok()
        {}
        &self.text[self.consumed_bytes..]
    }

    /// Consumes and returns lines until none arrives for `timeout`.
    pub fn take_pending_text(&mut self, timeout: Duration) -> String {
        let mut text = String::new();
        while let Ok(LineEvent::Text(line)) = self.read_line(timeout) {
            text.extend([&line, "\n"]);
        }
        text
    }

    fn decode_chunk(&mut self, chunk: io::Result<Vec<u8>>) -> Result<(), ReadError> {
        self.text.drain(..self.consumed_bytes);
        self.consumed_bytes = 0;
        let bytes = chunk.inspect_err(|_| self.is_eof = true).map_err(ReadError::Io)?;
        self.decoder.decode_chunk(&bytes, &mut self.text)?;
        let partial_length = self.decoder.partial_line_len();
        if partial_length <= MAX_INPUT_BYTES {
            return Ok(());
        }
        self.decoder.discard_partial_line();
        let previously_skipped =
            self.skipped_bytes.replace(self.skipped_bytes.unwrap_or(0) + partial_length);
        self.is_eof = self.skipped_bytes > Some(MAX_SKIPPED_BYTES);
        if previously_skipped.is_none() { Err(ReadError::TooLong) } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn skips_oversized_line() {
        let long = "1".repeat(MAX_INPUT_BYTES + 200_000);
        let mut lines = LineReader::new(io::Cursor::new(format!("{long}\nnext"))).unwrap();
        let mut next = || lines.read_line(Duration::from_secs(60));
        assert!(matches!(next(), Err(ReadError::TooLong)));
        assert!(matches!(next(), Ok(LineEvent::Text(line)) if line == "next"));
        assert!(matches!(next(), Ok(LineEvent::Eof)));
    }
}
