//! Copies a term from one arena to another.

use rustc_hash::FxHashMap;

use super::pattern::TermBuilder;
use super::term::{ExpressionTerm, StatementTerm, Term, TermArena};

impl TermBuilder<'_> {
    /// Copies `root` from `source`, and expands derived forms. A subterm that is a key of
    /// `substitutions` is replaced by its value, which is a term of the destination arena.
    ///
    /// Returns `None` if a substitution has the wrong sort.
    pub fn copy_term(
        &mut self,
        source: &TermArena,
        root: Term,
        substitutions: &FxHashMap<Term, Term>,
    ) -> Option<Term> {
        let mut copies = substitutions.clone();
        for term in source.list_postorder_until(root, |term| substitutions.contains_key(&term)) {
            let copy = self.copy_node(source, term, &copies)?;
            copies.insert(term, copy);
        }
        Some(copies[&root])
    }

    /// `copies` holds the copy of each child of `term`.
    fn copy_node(
        &mut self,
        source: &TermArena,
        term: Term,
        copies: &FxHashMap<Term, Term>,
    ) -> Option<Term> {
        let get_statement = |id| copies[&Term::Statement(id)].as_statement();
        let get_expression = |id| copies[&Term::Expression(id)].as_expression();
        let get_variable = |name| copies[&Term::Variable(name)].as_variable();
        Some(match term {
            Term::Variable(name) => {
                Term::Variable(self.terms.intern_variable(source[name].clone()))
            }
            Term::Expression(id) => {
                Term::Expression(self.terms.intern_expression(match source[id] {
                    ExpressionTerm::Constant(ref value) => ExpressionTerm::Constant(value.clone()),
                    ExpressionTerm::Variable(name) => ExpressionTerm::Variable(get_variable(name)?),
                    ExpressionTerm::Prefix(prefix, operand) => {
                        ExpressionTerm::Prefix(prefix, get_expression(operand)?)
                    }
                    ExpressionTerm::Binary(operator, left, right) => ExpressionTerm::Binary(
                        operator,
                        get_expression(left)?,
                        get_expression(right)?,
                    ),
                }))
            }
            Term::Statement(id) => {
                let statement = match source[id] {
                    StatementTerm::Assign(name, value) => {
                        StatementTerm::Assign(get_variable(name)?, get_expression(value)?)
                    }
                    StatementTerm::Skip => StatementTerm::Skip,
                    StatementTerm::Comp(first, rest) => {
                        StatementTerm::Comp(get_statement(first)?, get_statement(rest)?)
                    }
                    StatementTerm::If(condition, then, otherwise) => StatementTerm::If(
                        get_expression(condition)?,
                        get_statement(then)?,
                        get_statement(otherwise)?,
                    ),
                    StatementTerm::While(condition, body) => {
                        StatementTerm::While(get_expression(condition)?, get_statement(body)?)
                    }
                    StatementTerm::Metavariable(name) => {
                        StatementTerm::Metavariable(get_variable(name)?)
                    }
                    StatementTerm::Form(instance) => {
                        let parts = source.iter_children(term).map(|part| copies[&part]).collect();
                        return self.build_form(&source[instance].form, parts).map(Term::Statement);
                    }
                };
                Term::Statement(self.terms.intern_statement(statement))
            }
        })
    }
}
