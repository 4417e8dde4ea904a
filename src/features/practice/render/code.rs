//! Formats code and stacks as rich text.

pub use crate::features::trace::list::format_instruction_head;
use crate::features::trace::list::{ListItem, ListPosition, format_list};
use crate::render::Notation;
use crate::render::document::{RichText, TextClass, TextMetrics};
use crate::render::machine::code::{ListDelimiters, get_list_delimiters};
use crate::vm::{BytecodeSlice, DecodedInstruction, Value};

pub fn format_code(code: BytecodeSlice, notation: Notation) -> RichText {
    format_instruction_list(code, usize::MAX, notation)
}

/// Formats as much of `code` as fits in `max_width`. If the first instruction has nested lists, the
/// start of each is always included, since one of them runs next.
pub fn format_code_prefix(
    code: BytecodeSlice,
    metrics: TextMetrics,
    max_width: usize,
    notation: Notation,
) -> RichText {
    const MIN_INSTRUCTIONS: usize = 3;
    let mut prefixes = [64, 32, 16, 12, 8, 6, 4]
        .into_iter()
        .map(|max_instructions| format_instruction_list(code.clone(), max_instructions, notation));
    prefixes
        .find(|prefix| metrics.measure_text(prefix) <= max_width)
        .unwrap_or_else(|| format_instruction_list(code, MIN_INSTRUCTIONS, notation))
}

pub fn format_stack<'a>(values: impl Iterator<Item = &'a Value>, notation: Notation) -> RichText {
    let item = |value| ListItem::Element(RichText::default().push_value(value, notation).clone());
    format_list(values.map(item).collect(), ListPosition::TopLevel, notation)
}

/// Formats at most `max_instructions` instructions, and proportionally fewer of each nested list.
fn format_instruction_list(
    mut code: BytecodeSlice,
    max_instructions: usize,
    notation: Notation,
) -> RichText {
    let mut items = Vec::new();
    for instruction in code.by_ref().take(max_instructions) {
        let mut text = format_instruction_head(&instruction, notation);
        if let DecodedInstruction::Branch(first, second) | DecodedInstruction::Loop(first, second) =
            instruction
        {
            let inner = if max_instructions == usize::MAX {
                max_instructions
            } else {
                max_instructions * 2 / 3
            };
            let ListDelimiters { before, between, after } = get_list_delimiters(notation);
            text.push_words(TextClass::Symbol, before)
                .append(format_instruction_list(first, inner, notation));
            text.push_words(TextClass::Symbol, between)
                .append(format_instruction_list(second, inner, notation))
                .push_symbol(after);
        }
        items.push(ListItem::Element(text));
    }
    items.extend(
        code.next().map(|_| ListItem::Element(RichText::from_text(TextClass::Symbol, "…"))),
    );
    format_list(items, ListPosition::TopLevel, notation)
}
