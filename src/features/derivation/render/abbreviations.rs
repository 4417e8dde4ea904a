//! Chooses the statements and expressions to abbreviate, so that every judgement is short.

use std::collections::{HashMap, HashSet};

use crate::render::Notation;
use crate::render::document::names::FreshNameGenerator;
use crate::render::document::{RichText, TextMetrics};
use crate::semantics::printer::{TermToken, tokenize_node, tokenize_term};
use crate::semantics::{DerivationContext, StatementId, StatementTerm, Term, TermArena};
use crate::syntax::printer::Parentheses;

/// A loop and its body recur in every iteration, so they are abbreviated above this width.
const MAX_INLINE_LOOP_WIDTH: usize = 16;

/// The assumed width of an abbreviation, before the abbreviations are numbered.
const ESTIMATED_NAME_WIDTH: usize = 3;

pub struct TermAbbreviations {
    /// In the order of the legend.
    pub entries: Vec<(Term, String)>,
    index: HashMap<Term, usize>,
    /// The statements that stay abbreviated even as the whole statement of a judgement.
    opaque: HashSet<StatementId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum AbbreviationKind {
    Loop,
    Body,
    Statement,
    Expression,
}

struct AbbreviationSelector<'a> {
    terms: &'a TermArena,
    notation: Notation,
    metrics: TextMetrics,
    /// The width of each term, with its subterms abbreviated.
    widths: HashMap<Term, usize>,
    named: HashMap<Term, AbbreviationKind>,
}

impl TermAbbreviations {
    /// Abbreviates enough subterms to reduce each of `statements` to about `max_width` columns.
    /// Each statement must come after its children.
    pub fn new(
        context: &DerivationContext,
        statements: impl Iterator<Item = StatementId> + Clone,
        notation: Notation,
        metrics: TextMetrics,
        max_width: usize,
        name_generator: &FreshNameGenerator,
    ) -> Self {
        let terms = &context.terms;
        let source_terms = list_source_terms(terms, context.program);
        let source_set: HashSet<_> = source_terms.iter().copied().collect();
        let mut selector = AbbreviationSelector {
            terms,
            notation,
            metrics,
            widths: HashMap::new(),
            named: HashMap::new(),
        };
        let mut opaque = HashSet::new();
        for id in statements.clone() {
            let width = selector.remeasure_statement(id);
            let is_loop = source_set.contains(&Term::Statement(id)) && context.is_loop(id);
            if !is_loop || width <= MAX_INLINE_LOOP_WIDTH.min(max_width) {
                continue;
            }
            selector.named.insert(Term::Statement(id), AbbreviationKind::Loop);
            opaque.insert(id);
            for body in iter_subterms(terms, id).filter_map(Term::as_statement) {
                if selector.measure_term(Term::Statement(body)) > MAX_INLINE_LOOP_WIDTH {
                    selector.named.insert(Term::Statement(body), AbbreviationKind::Body);
                    opaque.extend(
                        (!matches!(terms[body], StatementTerm::Assign(..))).then_some(body),
                    );
                }
            }
        }
        for id in statements {
            let is_assignment = matches!(terms[id], StatementTerm::Assign(..));
            for test in iter_subterms(terms, id)
                .filter(|part| !is_assignment && part.as_expression().is_some())
            {
                if source_set.contains(&test) && selector.measure_term(test) > max_width {
                    selector.named.insert(test, AbbreviationKind::Expression);
                }
            }
            while selector.remeasure_statement(id) > max_width && !opaque.contains(&id) {
                match selector.select_subterm(id, &source_set, max_width) {
                    Some(part @ Term::Statement(_)) => {
                        selector.named.insert(part, AbbreviationKind::Statement)
                    }
                    Some(part) => selector.named.insert(part, AbbreviationKind::Expression),
                    None if source_set.contains(&Term::Statement(id))
                        && selector.remeasure_statement(id) > max_width * 3 / 2 =>
                    {
                        opaque.insert(id);
                        selector.named.insert(Term::Statement(id), AbbreviationKind::Statement)
                    }
                    None => break,
                };
            }
        }
        Self::from_selection(&source_terms, &selector.named, opaque, name_generator)
    }

    fn from_selection(
        source_terms: &[Term],
        named: &HashMap<Term, AbbreviationKind>,
        opaque: HashSet<StatementId>,
        name_generator: &FreshNameGenerator,
    ) -> Self {
        let mut entries = Vec::new();
        for (kind, letter) in [
            (AbbreviationKind::Loop, "W"),
            (AbbreviationKind::Body, "B"),
            (AbbreviationKind::Statement, "S"),
            (AbbreviationKind::Expression, "E"),
        ] {
            let members =
                source_terms.iter().copied().filter(|term| named.get(term) == Some(&kind));
            entries.extend(
                members.clone().zip(name_generator.generate_names(letter, members.count())),
            );
        }
        let index = entries.iter().enumerate().map(|(index, (term, _))| (*term, index)).collect();
        Self { entries, index, opaque }
    }

    /// Returns the index of `term` in `entries`.
    pub fn find_index(&self, term: Term) -> Option<usize> {
        self.index.get(&term).copied()
    }

    pub fn is_opaque(&self, statement: StatementId) -> bool {
        self.opaque.contains(&statement)
    }
}

impl AbbreviationSelector<'_> {
    fn measure_tokens<'a>(&self, tokens: impl Iterator<Item = TermToken<'a>>) -> usize {
        let mut formula = RichText::default();
        tokens.for_each(|token| _ = formula.push_print_token(token));
        self.metrics.measure_text(&formula)
    }

    /// Returns the width of `term` as a subterm, without parentheses.
    fn measure_term(&mut self, term: Term) -> usize {
        if self.named.contains_key(&term) {
            return ESTIMATED_NAME_WIDTH;
        }
        self.widths.get(&term).copied().unwrap_or_else(|| {
            let width =
                self.measure_tokens(tokenize_term(self.terms, term, self.notation, |_| false));
            self.widths.insert(term, width);
            width
        })
    }

    fn remeasure_statement(&mut self, id: StatementId) -> usize {
        let tokens = tokenize_node(self.terms, Term::Statement(id), self.notation);
        let mut width = self.measure_tokens(tokens.iter().copied());
        for token in tokens {
            if let TermToken::Subterm(part, parentheses) = token {
                let is_parenthesized =
                    parentheses == Parentheses::Required && !self.named.contains_key(&part);
                width = width
                    .saturating_add(self.measure_term(part) + 2 * usize::from(is_parenthesized));
            }
        }
        self.widths.insert(Term::Statement(id), width);
        width
    }

    /// Selects the next child of `id` to abbreviate: the later one in `S1; S2`, and otherwise the
    /// widest, unless it is short enough to read inline.
    fn select_subterm(
        &mut self,
        id: StatementId,
        source_set: &HashSet<Term>,
        max_width: usize,
    ) -> Option<Term> {
        let is_comp = matches!(self.terms[id], StatementTerm::Comp(..));
        let subterms = iter_subterms(self.terms, id).filter(|part| source_set.contains(part));
        let candidates = subterms.map(|part| (self.measure_term(part), part));
        let candidates = candidates.filter(|(width, _)| {
            *width > if is_comp { ESTIMATED_NAME_WIDTH + 1 } else { max_width * 2 / 5 }
        });
        candidates.max_by_key(|(width, _)| if is_comp { 0 } else { *width }).map(|(_, part)| part)
    }
}

fn iter_subterms(terms: &TermArena, id: StatementId) -> impl DoubleEndedIterator<Item = Term> {
    let tokens = tokenize_node(terms, Term::Statement(id), Notation::Course);
    tokens
        .into_iter()
        .filter_map(|token| if let TermToken::Subterm(part, _) = token { Some(part) } else { None })
}

/// Lists the distinct statements of `program` and their expressions, in source order.
fn list_source_terms(terms: &TermArena, program: StatementId) -> Vec<Term> {
    let (mut order, mut visited) = (Vec::new(), HashSet::new());
    let mut pending = vec![Term::Statement(program)];
    while let Some(term) = pending.pop() {
        if visited.insert(term) {
            order.push(term);
            if let Term::Statement(id) = term {
                pending.extend(iter_subterms(terms, id).rev());
            }
        }
    }
    order
}
