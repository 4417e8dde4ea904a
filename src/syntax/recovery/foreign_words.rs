//! Keywords, type names and functions of other languages. In a text that assigns to one, it is a
//! variable.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::syntax::{ForeignConstruct, SyntaxErrorKind};

/// Keywords that are too common as variable names to report without context. The main parser knows
/// the others.
const CONTEXTUAL_KEYWORDS: &[(ForeignConstruct, &str)] = &[
    (
        ForeignConstruct::Declaration,
        "final static val mut local dim set auto private public global declare",
    ),
    (ForeignConstruct::EndKeyword, "endfor end_if end_while end_for"),
    (ForeignConstruct::For, "foreach"),
    (ForeignConstruct::Function, "void fn func fun lambda class"),
    (ForeignConstruct::ProgramHeader, "import using uses package module from"),
    (ForeignConstruct::Input, "input read readln scanf cin scanner getline"),
    (ForeignConstruct::Null, "none null nil undefined nothing"),
    (ForeignConstruct::Pass, "pass nop"),
    (
        ForeignConstruct::Print,
        "system console cout std fmt puts putstr putstrln show display output",
    ),
    (ForeignConstruct::Exception, "except finally"),
    (ForeignConstruct::Jump, "exit halt"),
    (ForeignConstruct::Switch, "switch case match"),
    (ForeignConstruct::Unless, "unless"),
    (ForeignConstruct::Where, "where"),
];

const TYPE_NAMES: &str = "int integer long short byte signed unsigned longint int64 cardinal size_t \
    int32_t int64_t uint32_t uint64_t i32 i64 u32 u64 bool boolean float double real number char \
    string str";

/// Well-known functions, which Haskell applies without parentheses.
const FUNCTION_NAMES: &str = "abs max min even odd sqrt signum gcd lcm div mod rem quot len length sum \
    product fromintegral fst snd head tail";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ForeignWordClass {
    Type,
    Foreign(ForeignConstruct),
}

impl ForeignWordClass {
    /// Classifies `word`, ignoring case.
    pub fn from_word(word: &str) -> Option<Self> {
        static CLASS_BY_WORD: LazyLock<HashMap<&str, ForeignWordClass>> = LazyLock::new(|| {
            let classes = CONTEXTUAL_KEYWORDS
                .iter()
                .map(|&(kind, words)| (ForeignWordClass::Foreign(kind), words));
            let classes = classes.chain([(ForeignWordClass::Type, TYPE_NAMES)]);
            classes
                .flat_map(|(class, words)| words.split(' ').map(move |word| (word, class)))
                .collect()
        });
        let word = word.to_ascii_lowercase();
        CLASS_BY_WORD.get(&*word).copied().or_else(|| {
            match SyntaxErrorKind::from_foreign_word(&word)? {
                SyntaxErrorKind::Foreign(kind) => Some(Self::Foreign(kind)),
                _ => None,
            }
        })
    }
}

pub fn is_type_name(word: &str) -> bool {
    ForeignWordClass::from_word(word) == Some(ForeignWordClass::Type)
}

pub fn is_function_name(word: &str) -> bool {
    is_in_word_list(word, FUNCTION_NAMES)
}

/// Whether `word` is in the space-separated list `words`, ignoring case.
pub fn is_in_word_list(word: &str, words: &str) -> bool {
    word.len() > 1
        && word.as_bytes()[0].is_ascii_alphabetic()
        && words
            .as_bytes()
            .split(|&byte| byte == b' ')
            .any(|candidate| candidate.eq_ignore_ascii_case(word.as_bytes()))
}
