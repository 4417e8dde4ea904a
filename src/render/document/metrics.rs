//! Text widths and line breaking. A column is one character of a terminal, or of LaTeX's typewriter
//! font.

use super::{RichText, RichToken, TextClass, glyphs};
use crate::render::text::measure_width;

/// The number of columns between two premises.
pub const PREMISE_GAP: usize = 3;

#[derive(Clone, Copy, Debug)]
pub struct TextMetrics {
    pub max_width: usize,
    pub(super) medium: OutputMedium,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum OutputMedium {
    Text,
    Html,
    Latex,
}

/// A judgement in two parts, between which a line preferably breaks.
#[derive(Clone)]
pub struct JudgementText {
    pub left: RichText,
    pub right: RichText,
}

/// An inference without its premises, broken into lines.
pub struct JudgementLayout {
    pub rule: RichText,
    /// One element for each line.
    pub conclusion: Vec<RichText>,
    /// One element for each line. It is set below the conclusion, where most width is available.
    pub condition: Vec<RichText>,
}

impl TextMetrics {
    pub const fn from_text_width(max_width: usize) -> Self {
        Self { max_width, medium: OutputMedium::Text }
    }

    pub fn measure_text(self, rich_text: &RichText) -> usize {
        rich_text.0.iter().map(|token| self.measure_token(token)).sum()
    }

    pub fn measure_max_width(self, lines: &[RichText]) -> usize {
        lines.iter().map(|line| self.measure_text(line)).max().unwrap_or(0)
    }

    /// Returns spaces of the same width as `symbols`.
    pub fn create_padding(self, symbols: &'static str) -> String {
        " ".repeat(self.measure_text(&RichText::from_text(TextClass::Symbol, symbols)))
    }

    fn measure_token(self, token: &RichToken) -> usize {
        match (token, self.medium) {
            // A byte holds fewer than 2.5 decimal digits.
            (RichToken::DeferredInteger(number), _) => number.heap_bytes() * 5 / 2,
            (RichToken::Rule(name, _), OutputMedium::Latex) => glyphs::measure_rule_name(name),
            (RichToken::Text(class, text), OutputMedium::Latex) => {
                text.chars().map(|c| glyphs::measure_character(*class, c)).sum()
            }
            _ => measure_width(&token.to_text()),
        }
    }

    fn measure_character(self, class: TextClass, c: char) -> usize {
        match self.medium {
            OutputMedium::Latex => glyphs::measure_character(class, c),
            _ => measure_width(c.encode_utf8(&mut [0; 4])),
        }
    }

    /// Breaks `rich_text` into lines of at most `max_width` columns. A word is split only if no
    /// line could hold it.
    pub fn wrap_text(self, rich_text: RichText, max_width: usize) -> Vec<RichText> {
        let mut lines = LineBuilder {
            finished_lines: Vec::new(),
            current_line: RichText::default(),
            column: 0,
        };
        let mut gap = None;
        for chunk in rich_text.0.split_inclusive(RichToken::is_break_opportunity) {
            let (word, next_gap) = chunk
                .split_at(chunk.len() - usize::from(chunk[chunk.len() - 1].is_break_opportunity()));
            let width: usize = word.iter().map(|token| self.measure_token(token)).sum();
            let gap_width = gap.map_or(0, |gap| self.measure_token(gap));
            let start = lines.column + gap_width;
            if lines.column > 0
                && start + width > max_width
                && (width <= max_width || start > max_width * 3 / 4)
            {
                lines.end_line();
            } else if let Some(gap) = gap {
                lines.push_token(RichToken::clone(gap), gap_width);
            }
            word.iter().for_each(|token| lines.push_wrapped(token, self, max_width));
            gap = next_gap.first();
        }
        lines.end_line();
        lines.finished_lines
    }

    /// Breaks `conclusion` and `condition` into lines, so that the inference fits
    /// without its premises.
    pub fn lay_out_judgement(
        self,
        rule: RichText,
        conclusion: JudgementText,
        condition: RichText,
    ) -> JudgementLayout {
        let mut judgement = JudgementLayout { rule, conclusion: Vec::new(), condition: Vec::new() };
        let max_width = self.max_width.saturating_sub(self.measure_label(&judgement));
        judgement.conclusion = self.wrap_judgement(conclusion, max_width);
        if !condition.is_empty() {
            judgement.condition = self.wrap_text(condition, max_width);
        }
        judgement
    }

    /// Returns one line if `left` and `right` fit `max_width` together, and otherwise wraps each
    /// separately.
    pub fn wrap_judgement(
        self,
        JudgementText { mut left, right }: JudgementText,
        max_width: usize,
    ) -> Vec<RichText> {
        if self.measure_text(&left) + 1 + self.measure_text(&right) <= max_width {
            left.push_space().append(right);
            return vec![left];
        }
        [left, right].into_iter().flat_map(|half| self.wrap_text(half, max_width)).collect()
    }

    /// Returns the width of the inference bar, for premises with a total width of `premises`.
    pub fn measure_bar(self, premises: usize, judgement: &JudgementLayout) -> usize {
        premises
            .max(self.measure_max_width(&judgement.conclusion))
            .max(self.measure_max_width(&judgement.condition))
    }

    /// Returns the width of the rule name beside the bar, including the gap before it.
    pub fn measure_label(self, judgement: &JudgementLayout) -> usize {
        let padding = match self.medium {
            OutputMedium::Text => 1,
            // LaTeX leaves a little space at each end of a bar.
            OutputMedium::Latex => 2,
            // The label is a button.
            OutputMedium::Html => 4,
        };
        padding + self.measure_text(&judgement.rule)
    }
}

struct LineBuilder {
    finished_lines: Vec<RichText>,
    current_line: RichText,
    column: usize,
}

impl LineBuilder {
    fn push_token(&mut self, token: RichToken, width: usize) {
        self.current_line.0.push(token);
        self.column += width;
    }

    fn end_line(&mut self) {
        self.finished_lines.push(std::mem::take(&mut self.current_line));
        self.column = 0;
    }

    /// Appends `token`, split over as many lines as it needs.
    fn push_wrapped(&mut self, token: &RichToken, metrics: TextMetrics, max_width: usize) {
        let width = metrics.measure_token(token);
        match token {
            _ if self.column + width <= max_width => self.push_token(token.clone(), width),
            RichToken::Text(class, text) if width > max_width / 4 && *class != TextClass::Name => {
                let mut start = 0;
                for (offset, c) in text.char_indices() {
                    let width = metrics.measure_character(*class, c);
                    if self.column + width > max_width && self.column > 0 {
                        self.current_line.push_text(*class, text[start..offset].to_owned());
                        self.end_line();
                        start = offset;
                    }
                    self.column += width;
                }
                self.current_line.push_text(*class, text[start..].to_owned());
            }
            _ => {
                self.end_line();
                self.push_token(token.clone(), width);
            }
        }
    }
}
