//! A program that the check runs by several meanings.

use crate::semantics::{DerivationContext, Language, RulesFile, StatementId, TermArena};
use crate::syntax::parse_with_forms;

/// Its derived forms are not expanded, so that their code is tested.
pub struct SampleProgram {
    /// The program as a report shows it.
    pub text: String,
    pub terms: TermArena,
    pub root: StatementId,
}

impl SampleProgram {
    /// Parses the generated `text` with the statements of `file`. Returns `None` if it is invalid.
    pub fn parse(text: String, file: &RulesFile) -> Option<Self> {
        let ast = parse_with_forms(&text, &file.forms).ok()?;
        let (terms, root) =
            DerivationContext::lower_program(&text, &ast, &Language::default()).ok()?;
        Some(Self { text, terms, root })
    }
}
