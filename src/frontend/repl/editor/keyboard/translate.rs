//! Translates the escape sequences of keys into those that rustyline parses, and drops the rest.
//!
//! rustyline inserts the tail of a sequence that it does not know as text: Shift-Enter in xterm's
//! `modifyOtherKeys` encoding inserts `13~`.

use super::escape::{ESC, EscapeSequence, scan_sequence};

const SHIFT: u32 = 1;
const ALT: u32 = 2;
const CTRL: u32 = 4;
/// Super, Hyper and Meta.
const OTHER_MODIFIERS: u32 = 8 | 16 | 32;

/// The `CSI u` key code of the first character of `KEYPAD_CHARACTERS`.
const KEYPAD_FIRST_CODE: u32 = 57399;
const KEYPAD_CHARACTERS: &[u8] = b"0123456789./*-+\r=,";

#[derive(Debug, PartialEq, Eq)]
pub enum InputChunk {
    Bytes(Vec<u8>),
    /// The Escape key, which must not be parsed as the start of the next key's sequence.
    Escape,
}

/// Returns `bytes` with each key in an encoding that rustyline parses, and no other sequences.
pub fn normalize_keys(mut bytes: &[u8]) -> Vec<InputChunk> {
    let mut chunks = Vec::new();
    let mut push_bytes = |new_bytes: &[u8], is_complete_key: bool| match chunks.last_mut() {
        _ if is_complete_key && new_bytes == [ESC] => chunks.push(InputChunk::Escape),
        Some(InputChunk::Bytes(last_bytes)) => last_bytes.extend(new_bytes),
        _ if new_bytes.is_empty() => {}
        _ => chunks.push(InputChunk::Bytes(new_bytes.into())),
    };
    while let Some(start) = bytes.iter().position(|&byte| byte == ESC) {
        push_bytes(&bytes[..start], false);
        let (sequence, length) = scan_sequence(&bytes[start..]);
        let (sequence_bytes, rest) = bytes[start..].split_at(length);
        match (sequence, sequence_bytes) {
            (EscapeSequence::Escape, _) => push_bytes(sequence_bytes, rest.first() == Some(&ESC)),
            // No more bytes arrived, so this is Escape, or Alt with a key.
            (EscapeSequence::Incomplete, [_] | [_, b']' | b'P']) => {
                push_bytes(sequence_bytes, true)
            }
            (sequence, _) if is_supported_key(&sequence) => push_bytes(sequence_bytes, true),
            (sequence, _) => {
                push_bytes(translate_key(&sequence).unwrap_or_default().as_bytes(), true)
            }
        }
        bytes = rest;
    }
    push_bytes(bytes, false);
    chunks
}

/// Whether `sequence` is an editing key or F2, and rustyline consumes all of its bytes.
fn is_supported_key(sequence: &EscapeSequence) -> bool {
    matches!(
        sequence,
        EscapeSequence::Csi(
            [] | [b'1'..=b'8'] | [b'1'..=b'8', b';', b'1'..=b'9'] | b"12",
            b'A'..=b'D' | b'a'..=b'd' | b'F' | b'H' | b'Z' | b'~' | b'$' | b'^' | b'@'
        ) | EscapeSequence::Ss3([], b'A'..=b'D' | b'a'..=b'd' | b'F' | b'H' | b'Q')
            | EscapeSequence::LinuxConsole(b'B')
    )
}

/// Returns the legacy encoding of a character key that `sequence` reports with its modifiers, or
/// of a keypad key.
fn translate_key(sequence: &EscapeSequence) -> Option<String> {
    let (code, modifiers) = match *sequence {
        EscapeSequence::Csi(parameters, final_byte) => {
            match (&parse_parameters(parameters)?[..], final_byte) {
                (&[code], b'u') => (code, 0),
                (&[code, modifiers], b'u') | (&[27, modifiers, code], b'~') => {
                    (code, modifiers.saturating_sub(1))
                }
                _ => return None,
            }
        }
        // In application mode, the keypad sends each character plus 64.
        EscapeSequence::Ss3(parameters, final_byte @ (b'M' | b'j'..=b'y')) => {
            (u32::from(final_byte - 64), if parameters == b"2" { SHIFT } else { 0 })
        }
        EscapeSequence::Ss3([], b'X') => ('='.into(), 0),
        _ => return None,
    };
    encode_character(decode_key_code(code)?, modifiers)
}

fn parse_parameters(parameters: &[u8]) -> Option<Vec<u32>> {
    str::from_utf8(parameters).ok()?.split(';').map(|number| number.parse().ok()).collect()
}

fn decode_key_code(code: u32) -> Option<char> {
    match char::from_u32(code)? {
        // Keys without a character have private-use code points, or X11 keysyms.
        '\u{e000}'..='\u{f8ff}' | '\u{fe00}'..='\u{ffff}' => {
            let index = code.checked_sub(KEYPAD_FIRST_CODE)? as usize;
            KEYPAD_CHARACTERS.get(index).map(|&byte| byte.into())
        }
        character => Some(character),
    }
}

fn encode_character(character: char, modifiers: u32) -> Option<String> {
    let [shift, alt, ctrl] = [SHIFT, ALT, CTRL].map(|modifier| modifiers & modifier != 0);
    let character = match character {
        _ if modifiers & OTHER_MODIFIERS != 0 => return None,
        // Shift-Enter inserts a line break, as Alt-Enter does.
        '\r' if shift => return Some("\x1b\r".into()),
        '\t' if shift => return Some("\x1b[Z".into()),
        '\r' | '\t' | '\x1b' | '\x08' | '\x7f' => character,
        '@'..='_' | 'a'..='z' | ' ' if ctrl => char::from(character as u8 & 0x1f),
        '/' if ctrl => '\x1f',
        _ if ctrl || character.is_control() => return None,
        _ if shift => character.to_uppercase().next()?,
        _ => character,
    };
    match character {
        // After `ESC`, these would start a sequence.
        '[' | 'O' | '\x1b' if alt => None,
        _ if alt => Some(format!("\x1b{character}")),
        _ => Some(character.into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn build_chunk(text: &str) -> InputChunk {
        InputChunk::Bytes(text.into())
    }

    #[test]
    fn translates_keys_to_legacy_encoding() {
        let keys: [(&str, &[&str]); 14] = [
            ("\r", &["[13u", "[57414u", "[57414;129u", "[27;5;13~", "OM", "[109;5u"]),
            ("\x1b\r", &["[13;2u", "[13;3u", "[27;2;13~", "[57414;2u", "O2M", "\r"]),
            ("\x03", &["[99;5u", "[99;69u", "[27;5;99~", "[27;6;67~"]),
            ("\x7f", &["[127u", "[127;2u", "[27;2;127~"]),
            ("\x1b\x7f", &["[127;3u"]),
            ("\t", &["[9u"]),
            ("\x1b[Z", &["[9;2u", "[27;2;9~", "[Z"]),
            ("\x1bb", &["[98;3u", "[27;3;98~", "b"]),
            ("A", &["[97;2u", "[27;2;65~"]),
            (":", &["[27;2;58~"]),
            (" ", &["[32;2u"]),
            ("ç", &["[231u"]),
            ("7", &["[57406u", "[57406;129u", "Ow"]),
            ("+", &["[57413u", "Ok"]),
        ];
        for (expected, sequences) in keys {
            for sequence in sequences {
                let chunks = normalize_keys(format!("<\x1b{sequence}>").as_bytes());
                assert_eq!(chunks, [build_chunk(&format!("<{expected}>"))], "{sequence:?}");
            }
        }
    }

    #[test]
    fn passes_supported_keys_unchanged() {
        for sequence in "[A OA [1;5D [1;9D [5D Od [1~ [7~ [7$ OH [3~ [3;5~ OQ [12~ [[B".split(' ') {
            let input = format!("<\x1b{sequence}>");
            assert_eq!(normalize_keys(input.as_bytes()), [build_chunk(&input)], "{sequence:?}");
        }
    }

    #[test]
    fn drops_unknown_sequences() {
        let sequences = "[97;1:3u [97;9u [49;5u [57441;2u [57376u [u [?1u [0u [55296u \
            [99999999999u [27;2~ [27;2;65421~ [24;5~ [201~ [I [12;40R [?2004;1$y [<0;1;1M [M!!! \
            [[A OP O2S [91;3u ]11;rgb:0/0/0\x07 ]lçé\x1b\\ P1$r0m\x1b\\";
        for sequence in sequences.split(' ') {
            let chunks = normalize_keys(format!("<\x1b{sequence}>").as_bytes());
            assert_eq!(chunks, [build_chunk("<>")], "{sequence:?}");
        }
    }

    #[test]
    fn control_character_terminates_sequence() {
        assert_eq!(
            normalize_keys(b"a\x1b[12;\rb\x1b]0;title\x03c\x1b[1"),
            [build_chunk("a\rb\x03c")]
        );
    }

    #[test]
    fn separates_escape_from_next_key() {
        assert_eq!(
            normalize_keys(b"\x1b[27u[A\x1b"),
            [InputChunk::Escape, build_chunk("[A"), InputChunk::Escape]
        );
    }
}
