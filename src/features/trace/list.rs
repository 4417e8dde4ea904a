//! Formats lists of instructions or values, in which an abbreviation may stand for a sublist.

use crate::render::Notation;
use crate::render::document::{RichText, RichToken, TextClass};
use crate::render::machine::code::{HeadTokens, get_head_tokens};
use crate::vm::DecodedInstruction;

pub enum ListItem {
    Element(RichText),
    /// The abbreviation of a sublist.
    Named(String),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ListPosition {
    TopLevel,
    /// After `Branch` or `Loop`.
    Argument,
}

/// Formats `items` as `A:B:c1` in the book's notation, and as `[A,B] ++ c1` in Haskell's.
pub fn format_list(items: Vec<ListItem>, position: ListPosition, notation: Notation) -> RichText {
    let mut list = RichText::default();
    let is_book = notation == Notation::Book;
    let is_concatenation =
        items.len() > 1 && items.iter().any(|item| matches!(item, ListItem::Named(_)));
    let [open, close] = if is_concatenation && position == ListPosition::Argument && !is_book {
        ["(", ")"]
    } else {
        ["", ""]
    };
    if items.is_empty() {
        list.push_symbol(if is_book { "ε" } else { "[]" });
    }
    list.push_symbol(open);
    let mut is_in_brackets = false;
    for (index, item) in items.into_iter().enumerate() {
        let is_element = matches!(item, ListItem::Element(_));
        match (is_book, is_in_brackets, is_element) {
            (true, ..) if index > 0 => list.push_symbol(":").push_token(RichToken::Break),
            (true, ..) => &mut list,
            (false, true, true) => list.push_symbol(",").push_token(RichToken::Break),
            (false, true, false) => list.push_words(TextClass::Symbol, "] ++ "),
            (false, false, _) => {
                list.push_words(TextClass::Symbol, if index > 0 { " ++ " } else { "" });
                list.push_symbol(if is_element { "[" } else { "" })
            }
        };
        is_in_brackets = is_element && !is_book;
        match item {
            ListItem::Element(element) => list.append(element),
            ListItem::Named(name) => list.push_text(TextClass::Name, name),
        };
    }
    list.push_symbol(if is_in_brackets { "]" } else { "" }).push_symbol(close);
    list
}

/// Formats `instruction` without its nested instruction lists.
pub fn format_instruction_head(instruction: &DecodedInstruction, notation: Notation) -> RichText {
    let HeadTokens { mnemonic, separator, open, close } = get_head_tokens(instruction, notation);
    let mut head = RichText::from_text(TextClass::Instruction, mnemonic);
    head.push_symbol(separator).push_symbol(open);
    match instruction {
        DecodedInstruction::Push(integer) => {
            head.push_value(integer, notation);
        }
        DecodedInstruction::Fetch(name) | DecodedInstruction::Store(name) => {
            head.push_text(TextClass::Variable, name.to_string());
        }
        _ => {}
    }
    head.push_symbol(close);
    head
}
