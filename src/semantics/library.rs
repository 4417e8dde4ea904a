//! The rules files that are embedded in the binary. Each is parsed on demand.

macro_rules! library {
    ($($name:literal),* $(,)?) => {
        [$(($name, include_str!(concat!("library/", $name, ".rules")))),*]
    };
}

/// The name and text of each file. The first defines the core rules.
pub const LIBRARY: [(&str, &str); 13] = library![
    "while",
    "repeat",
    "do-while",
    "for",
    "for-once",
    "for-c",
    "abort",
    "assert",
    "assert-before",
    "or",
    "par",
    "block",
    "while-axioms",
];

pub fn get_library_text(name: &str) -> Option<&'static str> {
    LIBRARY.into_iter().find(|(entry_name, _)| *entry_name == name).map(|(_, text)| text)
}

/// Returns the one-line description of a library file: the comment below its header in `text`.
pub fn extract_summary(text: &str) -> &str {
    text.lines().nth(1).and_then(|line| line.strip_prefix("// ")).unwrap_or_default()
}
