//! A lexer for the subset of Haskell that test lines use.

use crate::syntax::QUOTES;

pub enum HaskellToken<'a> {
    /// A string literal, with its escapes decoded.
    String(String),
    /// A string literal that is not closed on its line.
    UnclosedString,
    Other(&'a str),
}

impl HaskellToken<'_> {
    /// Whether this is a name or a symbol, with one of the `spellings`.
    pub fn is_one_of(&self, spellings: &[&str]) -> bool {
        matches!(self, Self::Other(text) if spellings.contains(text))
    }
}

const SYMBOLS: &str = "!#$%&*+./<=>?@^|~:";

/// The names of the control characters in escapes such as `\NUL`, in code order.
const CONTROL_NAMES: &str = "NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI DLE DC1 DC2 DC3 \
                        DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS US SP";

/// Tests are often commented out, so `--` starts a comment only after code on the same line. PFL's
/// own comments are always skipped.
pub fn tokenize_haskell(text: &str) -> Vec<HaskellToken<'_>> {
    let (mut tokens, mut rest, mut has_code) = (Vec::new(), text, false);
    while let Some(first) = rest.chars().next() {
        let measure_until = |is_end: &dyn Fn(char) -> bool| rest.find(is_end).unwrap_or(rest.len());
        let mut length = first.len_utf8();
        match first {
            '\n' => has_code = false,
            _ if first.is_whitespace() || first == '\u{feff}' => {}
            _ if rest.starts_with("//") || has_code && rest.starts_with("--") => {
                length = measure_until(&|c| c == '\n');
            }
            _ if rest.starts_with("--") => length = measure_until(&|c| c != '-'),
            _ if rest.starts_with("/*") => {
                length = rest[2..].find("*/").map_or(rest.len(), |index| index + 4)
            }
            _ if QUOTES.contains(&first) => {
                let (token, after) = scan_string(&rest[length..]);
                tokens.push(token);
                (length, has_code) = (rest.len() - after.len(), true);
            }
            _ => {
                if first.is_alphanumeric() || first == '_' {
                    length = measure_until(&|c| !c.is_alphanumeric() && c != '_' && c != '\'');
                } else if SYMBOLS.contains(first) {
                    length = measure_until(&|c| !SYMBOLS.contains(c));
                }
                has_code |= matches!(first, ']' | ')' | ',');
                tokens.push(HaskellToken::Other(&rest[..length]));
            }
        }
        rest = &rest[length..];
    }
    tokens
}

/// Scans the string literal whose opening quote precedes `rest`. Returns it and the remaining text.
fn scan_string(mut rest: &str) -> (HaskellToken<'_>, &str) {
    let mut text = String::new();
    loop {
        let mut characters = rest.chars();
        match characters.next() {
            None | Some('\n') => return (HaskellToken::UnclosedString, rest),
            Some(quote) if QUOTES.contains(&quote) => {
                return (HaskellToken::String(text), characters.as_str());
            }
            Some('\\') if let Some((character, after)) = scan_escape(characters.as_str()) => {
                text.extend(character);
                rest = after;
            }
            Some(other) => {
                text.push(other);
                rest = characters.as_str();
            }
        }
    }
}

/// Decodes the escape whose backslash precedes `rest`. Returns its character, if it is not empty,
/// and the remaining text.
fn scan_escape(rest: &str) -> Option<(Option<char>, &str)> {
    let scan_numeric_escape = |digits: &'_ str, radix: u32| {
        let length = digits.find(|c: char| !c.is_digit(radix)).unwrap_or(digits.len());
        let character = char::from_u32(u32::from_str_radix(&digits[..length], radix).ok()?)?;
        Some((Some(character), &rest[rest.len() - digits.len() + length..]))
    };
    let mut characters = rest.chars();
    let (first, after) = (characters.next()?, characters.as_str());
    let character = match first {
        '&' => return Some((None, after)),
        _ if first.is_whitespace() => return Some((None, after.trim_start().strip_prefix('\\')?)),
        '0'..='9' => return scan_numeric_escape(rest, 10),
        'x' => return scan_numeric_escape(after, 16),
        'o' => return scan_numeric_escape(after, 8),
        '^' => {
            let letter = after.bytes().next().filter(|letter| (b'@'..=b'_').contains(letter))?;
            return Some((Some((letter - b'@').into()), &after[1..]));
        }
        'A'..='Z' => {
            let mut named = (0_u8..).zip(CONTROL_NAMES.split_whitespace()).chain([(0x7f, "DEL")]);
            return named
                .find_map(|(code, name)| Some((Some(code.into()), rest.strip_prefix(name)?)));
        }
        'a' => '\x07',
        'b' => '\x08',
        'f' => '\x0c',
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'v' => '\x0b',
        '\\' | '"' | '\'' => first,
        _ => return None,
    };
    Some((Some(character), after))
}
