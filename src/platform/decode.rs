//! Decodes the bytes of files and pipes into text with `\n` line endings.

use std::io::{self, ErrorKind, Read};

use crate::base::limits::MAX_INPUT_BYTES;

pub const CHUNK_BYTES: usize = 64 * 1024;

/// The length of the prefix of a text in which a NUL character means binary data.
const CHECKED_PREFIX_BYTES: usize = 4096;

#[derive(Debug)]
pub enum ReadError {
    /// The first `CHECKED_PREFIX_BYTES` of the text contain a NUL character.
    Binary,
    /// The text or line exceeds `MAX_INPUT_BYTES`.
    TooLong,
    Io(io::Error),
}

/// Decodes UTF-8, or the encoding that a byte-order mark names. Invalid bytes become U+FFFD.
pub struct TextDecoder {
    decoder: encoding_rs::Decoder,
    decoded_byte_count: usize,
    /// The decoded text after the last line break.
    partial_line: String,
    after_carriage_return: bool,
}

impl Default for TextDecoder {
    fn default() -> Self {
        Self {
            decoder: encoding_rs::UTF_8.new_decoder(),
            decoded_byte_count: 0,
            partial_line: String::new(),
            after_carriage_return: false,
        }
    }
}

/// Reads and decodes all of `reader`. Fails if the text exceeds the input size limit or is binary.
pub fn read_text(mut reader: impl Read) -> Result<String, ReadError> {
    let (mut decoder, mut text) = (TextDecoder::default(), String::new());
    let mut chunk = vec![0; CHUNK_BYTES];
    loop {
        let length = match reader.read(&mut chunk) {
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            result => result.map_err(ReadError::Io)?,
        };
        decoder.decode_chunk(&chunk[..length], &mut text)?;
        if text.len() + decoder.partial_line_len() > MAX_INPUT_BYTES {
            return Err(ReadError::TooLong);
        } else if length == 0 {
            return Ok(text);
        }
    }
}

impl TextDecoder {
    /// Appends the lines that `bytes` completes to `text`, even when it returns an error for binary
    /// data. Empty `bytes` marks the end of the stream, and must be passed only once.
    pub fn decode_chunk(&mut self, bytes: &[u8], text: &mut String) -> Result<(), ReadError> {
        let is_last = bytes.is_empty();
        let capacity = self.decoder.max_utf8_buffer_length(bytes.len());
        let mut decoded = String::with_capacity(capacity.ok_or(ReadError::TooLong)?);
        // With that capacity, all of `bytes` is consumed.
        let _ = self.decoder.decode_to_string(bytes, &mut decoded, is_last);
        self.split_lines(&decoded, text);
        if is_last {
            text.push_str(&std::mem::take(&mut self.partial_line));
        }
        let unchecked_bytes = CHECKED_PREFIX_BYTES.saturating_sub(self.decoded_byte_count);
        self.decoded_byte_count = self.decoded_byte_count.saturating_add(decoded.len());
        if decoded.bytes().take(unchecked_bytes).any(|byte| byte == 0) {
            return Err(ReadError::Binary);
        }
        Ok(())
    }

    pub fn partial_line_len(&self) -> usize {
        self.partial_line.len()
    }

    pub fn discard_partial_line(&mut self) {
        self.partial_line.clear();
    }

    fn split_lines(&mut self, decoded: &str, text: &mut String) {
        for segment in decoded.split_inclusive(['\n', '\r']) {
            let ends_crlf = self.after_carriage_return && segment == "\n";
            self.after_carriage_return = segment.ends_with('\r');
            match segment.strip_suffix(['\n', '\r']) {
                _ if ends_crlf => {}
                Some(content) => {
                    text.extend([&self.partial_line, content, "\n"]);
                    self.partial_line.clear();
                }
                None => self.partial_line.push_str(segment),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decodes_across_chunk_boundaries() {
        let text = "\u{feff}ação := 1;\r\nb := 2;\r// 😀\n";
        let utf16 = |to_bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(to_bytes).collect();
        for bytes in [text.as_bytes().to_vec(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
            let (mut decoder, mut decoded) = (TextDecoder::default(), String::new());
            bytes
                .chunks(1)
                .chain([&[][..]])
                .for_each(|chunk| decoder.decode_chunk(chunk, &mut decoded).unwrap());
            assert_eq!(decoded, "ação := 1;\nb := 2;\n// 😀\n");
        }
    }

    #[test]
    fn replaces_only_invalid_bytes() {
        let bytes = ["número := 1; // n".as_bytes(), b"\xe3o\r\n\xc3"].concat();
        assert_eq!(read_text(&bytes[..]).unwrap(), "número := 1; // n\u{fffd}o\n\u{fffd}");
    }
}
