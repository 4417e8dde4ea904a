//! The variables and statement forms that are defined before a text starts.

use super::form::FormTable;

/// What is defined before a text starts.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    /// Returns whether the variable with this name has a value.
    pub is_set: &'a dyn Fn(&str) -> bool,
    pub forms: &'a FormTable,
}

impl<'a> Scope<'a> {
    /// The scope of a file in the core language: no variables and no forms.
    pub const EMPTY: Scope<'static> = Scope::from_forms(FormTable::NONE);

    /// Creates a scope with `forms` and no variables.
    pub const fn from_forms(forms: &'a FormTable) -> Self {
        Self { is_set: &|_| false, forms }
    }
}
