//! The messages for errors in instruction lists and in book code.

use super::lexical::describe_found_token;
use crate::base::wording::abbreviate_text;
use crate::diagnostic::Diagnostic;
use crate::syntax::{Mnemonic, is_plain_name, spelling};

/// Returns a valid use of `mnemonic` in the course's notation.
pub fn get_instruction_example(mnemonic: Mnemonic) -> &'static str {
    match mnemonic {
        Mnemonic::Push => "Push 1",
        Mnemonic::Fetch => "Fetch \"x\"",
        Mnemonic::Store => "Store \"x\"",
        Mnemonic::Branch => "Branch [Push 1] [Push 2]",
        Mnemonic::Loop => "Loop [Fals] [Noop]",
        Mnemonic::Simple(_) => mnemonic.name(),
    }
}

/// `name` gives the name of an instruction in the notation that `text` is written in.
pub(super) fn describe_unknown_instruction(
    text: &str,
    name: fn(Mnemonic) -> &'static str,
) -> Diagnostic {
    let hint = match spelling::find_closest_mnemonic(text) {
        Some(mnemonic) => format!("did you mean `{}`?", name(mnemonic)),
        None => format!("the instructions are {}", Mnemonic::ALL.map(name).join(", ")),
    };
    Diagnostic::error(
        "unknown-instruction",
        format!("expected an instruction, but {}", describe_found_token(text)),
    )
    .with_hint(hint)
}

pub(super) fn describe_missing_argument(mnemonic: Mnemonic, text: &str) -> Diagnostic {
    let requirement = match mnemonic {
        Mnemonic::Push => "an integer",
        Mnemonic::Fetch | Mnemonic::Store => "a name in double quotes",
        _ => "two instruction lists",
    };
    let is_name = is_plain_name(text);
    Diagnostic::error(
        "missing-argument",
        format!("`{}` needs {requirement}, but {}", mnemonic.name(), describe_found_token(text)),
    )
    .with_hint(match mnemonic {
        Mnemonic::Push if matches!(text, "True" | "False" | "true" | "false") => {
            "booleans are pushed by `Tru` and `Fals`".into()
        }
        Mnemonic::Push if is_name => {
            format!("to push a variable: `Fetch \"{}\"`", abbreviate_text(text))
        }
        Mnemonic::Fetch | Mnemonic::Store if is_name => {
            format!("write `{} \"{}\"`", mnemonic.name(), abbreviate_text(text))
        }
        _ => format!("for example, `{}`", get_instruction_example(mnemonic)),
    })
}

pub(super) fn describe_missing_book_argument(mnemonic: Mnemonic, text: &str) -> Diagnostic {
    let (requirement, example) = match mnemonic {
        Mnemonic::Push => ("a hyphen and an integer", "-1"),
        Mnemonic::Fetch | Mnemonic::Store => ("a hyphen and the name of a variable", "-x"),
        _ => ("two pieces of code in parentheses", "(TRUE, NOOP)"),
    };
    let name = mnemonic.book_name();
    Diagnostic::error(
        "missing-book-argument",
        format!("`{name}` needs {requirement}, but {}", describe_found_token(text)),
    )
    .with_hint(format!("for example, `{name}{example}`"))
}
