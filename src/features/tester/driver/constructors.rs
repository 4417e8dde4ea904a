//! Finds the qualified names under which a Haskell solution's `testAssembler` accepts each
//! instruction.

use super::protocol::TesterError;
use crate::render::quote_text;
use crate::syntax::{Lexer, Mnemonic, TokenKind};

#[derive(Default)]
pub struct HaskellConstructors {
    /// The constructors that are not in scope unqualified, each with its module.
    qualified: Vec<(Mnemonic, String)>,
    missing: Vec<Mnemonic>,
}

impl HaskellConstructors {
    /// Tries each constructor unqualified, and then qualified by each of `modules`. `compiles`
    /// returns whether `testAssembler` accepts a given list.
    pub fn probe_constructors(
        modules: &[&str],
        mut compiles: impl FnMut(&str) -> Result<bool, TesterError>,
    ) -> Result<Self, TesterError> {
        let mut found = Self::default();
        'next: for mnemonic in Mnemonic::ALL {
            let example = match mnemonic {
                Mnemonic::Push => " 1",
                Mnemonic::Fetch | Mnemonic::Store => " \"x\"",
                Mnemonic::Branch | Mnemonic::Loop => " [] []",
                Mnemonic::Simple(_) => "",
            };
            let name = mnemonic.name();
            if compiles(&format!("[{name}{example}]"))? {
                continue;
            }
            for module in modules {
                if compiles(&format!("[{module}.{name}{example}]"))? {
                    found.qualified.push((mnemonic, (*module).into()));
                    continue 'next;
                }
            }
            found.missing.push(mnemonic);
        }
        Ok(found)
    }

    pub fn qualify_names(&self, list: &str) -> String {
        let names = Lexer::new(list).filter(|token| token.kind == TokenKind::Name);
        let mut qualified = list.to_owned();
        for span in names.map(|token| token.span).collect::<Vec<_>>().into_iter().rev() {
            let module =
                self.qualified.iter().find(|(mnemonic, _)| mnemonic.name() == span.get_text(list));
            if let Some((_, module)) = module {
                qualified.insert_str(span.to_range().start, &format!("{module}."));
            }
        }
        qualified
    }

    /// Returns a message that lists the missing constructors as the course's template declares
    /// them, or `None` if none is missing.
    pub fn describe_missing(&self) -> Option<String> {
        let format_declaration = |mnemonic: &Mnemonic| {
            let arguments = match mnemonic {
                Mnemonic::Push => " Integer",
                Mnemonic::Fetch | Mnemonic::Store => " String",
                Mnemonic::Branch | Mnemonic::Loop => " Code Code",
                Mnemonic::Simple(_) => "",
            };
            quote_text(&format!("{}{arguments}", mnemonic.name()))
        };
        let missing: Vec<_> = self.missing.iter().map(format_declaration).collect();
        (!missing.is_empty())
            .then(|| format!("your instructions lack the template's {}", missing.join(", ")))
    }
}
