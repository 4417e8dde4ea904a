//! Spelling suggestions, by edit distance.

use super::{Mnemonic, TokenKind};

/// Edit distance takes quadratic time, so longer words get no suggestion.
const MAX_WORD_BYTES: usize = 64;

/// Returns the candidate that `word` most likely misspells, if any is close enough.
pub fn find_closest_word<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    if word.len() > MAX_WORD_BYTES {
        return None;
    }
    let lowercase = word.to_lowercase();
    let max_distance = word.chars().count() / 3;
    candidates
        .into_iter()
        .filter(|candidate| *candidate != word && candidate.len().abs_diff(word.len()) <= 4)
        .map(|candidate| (strsim::osa_distance(&lowercase, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= max_distance.min(2))
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// Returns the reserved word that equals `word` if letter case is ignored.
pub fn find_keyword_ignoring_case(word: &str) -> Option<&'static str> {
    list_keywords().find(|keyword| keyword.eq_ignore_ascii_case(word))
}

pub fn list_keywords() -> impl Iterator<Item = &'static str> {
    filter_keywords(|_| true)
}

/// Returns the reserved words whose token kind satisfies `predicate`.
pub fn filter_keywords(predicate: fn(TokenKind) -> bool) -> impl Iterator<Item = &'static str> {
    TokenKind::RESERVED_WORDS
        .into_iter()
        .filter(move |&(_, kind)| predicate(kind))
        .map(|(word, _)| word)
}

/// Returns the instruction that `word` misspells, or names in the book's notation.
pub fn find_closest_mnemonic(word: &str) -> Option<Mnemonic> {
    Mnemonic::from_book_name(word).or_else(|| {
        find_closest_word(word, Mnemonic::ALL.map(Mnemonic::name)).and_then(Mnemonic::from_name)
    })
}

/// Whether `word` is within a small edit distance of `keyword`, ignoring letter case.
pub fn is_misspelling(word: &str, keyword: &str) -> bool {
    let max_distance = if keyword.len() > 4 && word.len() > 4 { 2 } else { 1 };
    word.len().abs_diff(keyword.len()) <= max_distance
        && strsim::osa_distance(&word.to_lowercase(), &keyword.to_lowercase()) <= max_distance
}
