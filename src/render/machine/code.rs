//! Prints instruction lists, in the course's notation or the book's.

use super::value::{self, DigitLimit};
use crate::render::text::write_separated;
use crate::render::{Notation, Sink, Style, StyledText};
use crate::syntax::is_plain_name;
use crate::vm::{Address, Bytecode, BytecodeSlice, DecodedInstruction};

/// The text around the two lists of a `Branch` or `Loop`.
pub struct ListDelimiters {
    pub before: &'static str,
    pub between: &'static str,
    pub after: &'static str,
}

/// The fixed text of an instruction, which is written as `mnemonic separator open ARGUMENT close`.
pub struct HeadTokens {
    pub mnemonic: &'static str,
    pub separator: &'static str,
    pub open: &'static str,
    pub close: &'static str,
}

/// Writes `code` in the course's notation, so that it parses back to the same code.
pub fn write_exact_code(out: &mut dyn Sink, code: BytecodeSlice) {
    write_instruction_list(out, code, Notation::Course, DigitLimit::All);
}

/// Writes `code` in the book's notation. A list that could parse as an expression gets brackets.
pub fn write_exact_book_code(out: &mut dyn Sink, code: BytecodeSlice) {
    let is_compound = |instruction| {
        matches!(instruction, DecodedInstruction::Branch(..) | DecodedInstruction::Loop(..))
    };
    let is_unambiguous =
        code.clone().nth(1).is_some() || code.clone().next().is_some_and(is_compound);
    out.write_plain(if is_unambiguous { "" } else { "[" });
    write_instruction_list(out, code, Notation::Book, DigitLimit::All);
    out.write_plain(if is_unambiguous { "" } else { "]" });
}

pub fn write_instruction_list(
    out: &mut dyn Sink,
    code: BytecodeSlice,
    notation: Notation,
    digits: DigitLimit,
) {
    let write =
        |out: &mut dyn Sink, instruction| write_instruction(out, instruction, notation, digits);
    match notation {
        Notation::Course => {
            out.write_plain("[");
            write_separated(out, code, ",", write);
            out.write_plain("]");
        }
        Notation::Book if code.clone().next().is_none() => out.write_plain("ε"),
        Notation::Book => write_separated(out, code, ":", write),
    }
}

fn write_instruction(
    out: &mut dyn Sink,
    instruction: DecodedInstruction,
    notation: Notation,
    digits: DigitLimit,
) {
    write_instruction_head(out, &instruction, notation, digits);
    if let DecodedInstruction::Branch(first, second) | DecodedInstruction::Loop(first, second) =
        instruction
    {
        let ListDelimiters { before, between, after } = get_list_delimiters(notation);
        out.write_plain(before);
        write_instruction_list(out, first, notation, digits);
        out.write_plain(between);
        write_instruction_list(out, second, notation, digits);
        out.write_plain(after);
    }
}

pub fn get_list_delimiters(notation: Notation) -> ListDelimiters {
    match notation {
        Notation::Course => ListDelimiters { before: " ", between: " ", after: "" },
        Notation::Book => ListDelimiters { before: "(", between: ", ", after: ")" },
    }
}

/// Writes `instruction` without its nested lists.
fn write_instruction_head(
    out: &mut dyn Sink,
    instruction: &DecodedInstruction,
    notation: Notation,
    digits: DigitLimit,
) {
    let HeadTokens { mnemonic, separator, open, close } = get_head_tokens(instruction, notation);
    out.write_styled(Style::Instruction, mnemonic);
    out.write_plain(separator);
    match instruction {
        DecodedInstruction::Push(integer) => {
            out.write_plain(open);
            value::write_value(out, integer, notation, digits);
            out.write_plain(close);
        }
        DecodedInstruction::Fetch(name) | DecodedInstruction::Store(name) => {
            [open, name, close].iter().for_each(|token| out.write_styled(Style::Name, token));
        }
        _ => {}
    }
}

pub fn get_head_tokens(instruction: &DecodedInstruction, notation: Notation) -> HeadTokens {
    let (mnemonic, separator) = match notation {
        Notation::Course => (instruction.mnemonic().name(), " "),
        Notation::Book => (instruction.mnemonic().book_name(), "-"),
    };
    let (separator, open, close) = match instruction {
        DecodedInstruction::Push(integer) if integer.is_negative() => (separator, "(", ")"),
        DecodedInstruction::Fetch(variable) | DecodedInstruction::Store(variable)
            if notation == Notation::Course || !is_plain_name(variable) =>
        {
            (separator, "\"", "\"")
        }
        DecodedInstruction::Push(_)
        | DecodedInstruction::Fetch(_)
        | DecodedInstruction::Store(_) => (separator, "", ""),
        _ => ("", "", ""),
    };
    HeadTokens { mnemonic, separator, open, close }
}

/// Renders the instruction at `address` without its nested lists, truncated to fit a sentence or a
/// column.
pub fn render_instruction_head(
    code: &Bytecode,
    address: Address,
    notation: Notation,
) -> StyledText {
    const MAX_COLUMNS: usize = 40;
    StyledText::from_writer(MAX_COLUMNS, |out| {
        if let Some(instruction) = code.decode_instruction(address) {
            write_instruction_head(out, &instruction, notation, DigitLimit::Inline);
        }
    })
}
