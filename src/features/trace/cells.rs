//! The stack and state cells of each row. A long stack or state is abbreviated, so that later rows
//! do not repeat it.
//!
//! An abbreviation is defined in the row that introduces it, so no definition has to be retained.

use std::cell::LazyCell;

use super::list::{ListItem, ListPosition, format_list};
use super::rows::TraceRows;
use crate::render::Notation;
use crate::render::document::names::{self, FreshNameGenerator};
use crate::render::document::{RichText, TextClass, TextMetrics};
use crate::vm::Value;

/// The number of rows whose stack or state may exceed a line before abbreviations start.
const MAX_WIDE_ROWS: usize = 50;

/// The top values, which an instruction may pop, are never abbreviated.
const MAX_OPERANDS: usize = 2;

/// Whether a column uses abbreviations. Once on, it stays on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum AbbreviationMode {
    Off { wide_row_count: usize },
    Starting,
    On,
}

impl AbbreviationMode {
    const OFF: Self = Self::Off { wide_row_count: 0 };

    /// Advances by one row, and returns that row's mode. `is_wide` is called only in mode `Off`.
    fn advance(&mut self, is_wide: impl FnOnce() -> bool) -> Self {
        if let Self::Off { wide_row_count } = self {
            *wide_row_count += usize::from(is_wide());
            if *wide_row_count <= MAX_WIDE_ROWS {
                return *self;
            }
            *self = Self::Starting;
        }
        std::mem::replace(self, Self::On)
    }
}

/// Formats a stack as its top values and an abbreviation for the rest: `3:2:e1`.
#[derive(Clone)]
pub struct StackFormatter {
    mode: AbbreviationMode,
    notation: Notation,
    measure: TextMetrics,
    /// The width beyond which values are abbreviated.
    max_width: usize,
    name_prefix: String,
    name_count: usize,
    /// The abbreviated segments that are still on the stack, bottom first.
    segments: Vec<StackSegment>,
}

/// An abbreviation for the lowest `depth` values of the stack.
#[derive(Clone)]
struct StackSegment {
    depth: usize,
    name: String,
}

impl StackFormatter {
    /// Abbreviates from the first row if the sampled rows need abbreviations.
    pub fn new(
        rows: &TraceRows,
        notation: Notation,
        measure: TextMetrics,
        max_width: usize,
        namer: &FreshNameGenerator,
    ) -> Self {
        let (mode, name_prefix, segments) =
            (AbbreviationMode::OFF, namer.generate_prefix("e"), Vec::new());
        let mut formatter =
            Self { mode, notation, measure, max_width, name_prefix, name_count: 0, segments };
        let mut lookahead = mode;
        rows.visit_sample(|rows| {
            lookahead.advance(|| formatter.is_wide(rows)) != AbbreviationMode::Starting
        });
        if lookahead == AbbreviationMode::On {
            formatter.mode = AbbreviationMode::Starting;
        }
        formatter
    }

    pub fn uses_abbreviations(&self) -> bool {
        !matches!(self.mode, AbbreviationMode::Off { .. })
    }

    /// Must be called for every row in order. Appends new abbreviations to `definitions`.
    pub fn format_cell(&mut self, rows: &TraceRows, definitions: &mut Vec<RichText>) -> RichText {
        let (execution, mut mode) = (rows.execution(), self.mode);
        let is_new = rows.trace.last_effect().is_some_and(|effect| effect.pushed.is_some());
        let unchanged = execution.stack_depth() - usize::from(is_new);
        while self.segments.pop_if(|segment| segment.depth > unchanged).is_some() {}
        mode.advance(|| self.is_wide(rows));
        self.mode = mode;
        if self.uses_abbreviations() {
            let top = self.segments.last().map_or(0, |segment| segment.depth);
            let unnamed = execution.stack().take(execution.stack_depth() - top).skip(MAX_OPERANDS);
            self.abbreviate_values(unnamed.collect(), definitions);
        }
        let rest = self
            .segments
            .iter()
            .rfind(|segment| segment.depth + MAX_OPERANDS <= execution.stack_depth());
        self.format_stack(
            execution
                .stack()
                .take(execution.stack_depth() - rest.map_or(0, |segment| segment.depth)),
            rest,
        )
    }

    /// Abbreviates `values`, which lie on top of `segments`, from the bottom until the rest fits
    /// `max_width`.
    fn abbreviate_values(&mut self, mut values: Vec<&Value>, definitions: &mut Vec<RichText>) {
        while let size = self.count_fitting_values(values.iter().rev().copied(), self.max_width)
            && size < values.len()
        {
            let (lowest, segment_below) =
                (values.split_off(values.len() - size.max(1)), self.segments.last());
            let depth = segment_below.map_or(0, |segment| segment.depth) + lowest.len();
            self.name_count += 1;
            let name = format!("{}{}", self.name_prefix, self.name_count);
            definitions.push(RichText::from_definition(
                name.clone(),
                self.format_stack(lowest, segment_below),
            ));
            self.segments.push(StackSegment { depth, name });
        }
    }

    fn format_stack<'a>(
        &self,
        values: impl IntoIterator<Item = &'a Value>,
        rest: Option<&StackSegment>,
    ) -> RichText {
        let values = values.into_iter().map(|value| ListItem::Element(self.format_value(value)));
        let rest = rest.map(|segment| ListItem::Named(segment.name.clone()));
        format_list(values.chain(rest).collect(), ListPosition::TopLevel, self.notation)
    }

    fn format_value(&self, value: &Value) -> RichText {
        let mut formula = RichText::default();
        formula.push_value(value, self.notation);
        formula
    }

    fn is_wide(&self, rows: &TraceRows) -> bool {
        let depth = rows.execution().stack_depth();
        depth > MAX_OPERANDS
            && self.count_fitting_values(rows.execution().stack(), self.measure.max_width) < depth
    }

    /// Returns how many of `values` fit in `available_width`.
    fn count_fitting_values<'a>(
        &self,
        values: impl Iterator<Item = &'a Value>,
        available_width: usize,
    ) -> usize {
        let mut used = 0;
        let fits = |value: &&Value| {
            used += self.measure.measure_text(&self.format_value(value)) + 1;
            used <= available_width
        };
        values.take_while(fits).count()
    }
}

/// Formats a state in full, or as an abbreviation that is defined by an update of the previous one:
/// `s1[x↦2]`.
pub struct StateFormatter {
    mode: AbbreviationMode,
    notation: Notation,
    measure: TextMetrics,
    name_prefix: String,
    current_index: usize,
}

impl StateFormatter {
    /// Even if `uses_abbreviations` is `false`, they start once the state is too wide.
    pub fn new(
        uses_abbreviations: bool,
        notation: Notation,
        measure: TextMetrics,
        namer: &FreshNameGenerator,
    ) -> Self {
        let mode =
            if uses_abbreviations { AbbreviationMode::Starting } else { AbbreviationMode::OFF };
        Self {
            mode,
            notation,
            measure,
            name_prefix: namer.generate_state_prefix(),
            current_index: 0,
        }
    }

    /// Must be called for every row in order. Appends a new abbreviation to `definitions`.
    pub fn format_cell(&mut self, rows: &TraceRows, definitions: &mut Vec<RichText>) -> RichText {
        let full_state = LazyCell::new(|| names::format_state(rows.state.iter(), self.notation));
        let name = |number| format!("{}{number}", self.name_prefix);
        let replaced = rows.trace.last_effect().and_then(|effect| effect.overwritten.as_ref());
        let definition = match self
            .mode
            .advance(|| self.measure.measure_text(&full_state) > self.measure.max_width)
        {
            AbbreviationMode::Off { .. } => return full_state.clone(),
            AbbreviationMode::Starting => Some(full_state.clone()),
            AbbreviationMode::On => rows
                .get_stored_variable()
                .filter(|(_, value)| replaced != Some(value))
                .map(|stored| {
                    self.current_index += 1;
                    names::format_state_update(name(self.current_index - 1), stored, self.notation)
                }),
        };
        definitions.extend(
            definition
                .map(|definition| RichText::from_definition(name(self.current_index), definition)),
        );
        RichText::from_text(TextClass::Name, name(self.current_index))
    }
}
