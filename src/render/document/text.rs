//! The plain text format of documents.

use super::fixed_width::{PositionedCell, Typesetter};
use super::{InferencePremise, InferenceTree, PREMISE_GAP, RichText, TextClass, TextMetrics};
use crate::render::{Sink, Style};

pub struct TextTypesetter {
    pub width: usize,
}

/// The positioned lines of an inference tree.
struct TreeLayout {
    width: usize,
    /// From bottom to top. Each line has its fragments from left to right, with their start
    /// columns.
    lines: Vec<Vec<(usize, RichText)>>,
}

impl Typesetter for TextTypesetter {
    fn metrics(&self) -> TextMetrics {
        TextMetrics::from_text_width(self.width)
    }

    fn write_line(&self, out: &mut dyn Sink, cells: &[PositionedCell]) {
        self.write_fragments(out, cells.iter().map(|cell| (cell.start, &cell.content)));
    }

    fn write_block_separator(&self, out: &mut dyn Sink) {
        out.end_line();
    }

    fn write_heading(&self, out: &mut dyn Sink, words: &str) {
        out.write_line(Style::Heading, words);
    }

    fn write_tree(&self, out: &mut dyn Sink, caption: RichText, tree: &InferenceTree) {
        if !caption.is_empty() {
            self.write_fragments(out, [(0, &caption)].into_iter());
        }
        for line in self.lay_out_tree(tree).lines.iter().rev() {
            self.write_fragments(out, line.iter().map(|(start, fragment)| (*start, fragment)));
        }
    }
}

impl TextTypesetter {
    fn write_fragments<'a>(
        &self,
        out: &mut dyn Sink,
        fragments: impl Iterator<Item = (usize, &'a RichText)>,
    ) {
        let mut column = 0;
        for (start, fragment) in fragments {
            out.write_padding(start.saturating_sub(column));
            fragment.write_to(out);
            column = start + self.metrics().measure_text(fragment);
        }
        out.end_line();
    }

    fn lay_out_tree(&self, InferenceTree { premises, judgement }: &InferenceTree) -> TreeLayout {
        let metrics = self.metrics();
        let premise_layouts: Vec<_> = (premises.iter())
            .map(|premise| match premise {
                InferencePremise::Tree(tree) => self.lay_out_tree(tree),
                InferencePremise::Lines(lines) => TreeLayout {
                    width: metrics.measure_max_width(lines),
                    lines: lines.iter().rev().map(|line| vec![(0, line.clone())]).collect(),
                },
            })
            .collect();
        let premises_width: usize =
            premise_layouts.iter().map(|layout| layout.width + PREMISE_GAP).sum();
        let premises_width = premises_width.saturating_sub(PREMISE_GAP);
        let bar_width = metrics.measure_bar(premises_width, judgement);
        let centred = |width: usize| bar_width.saturating_sub(width) / 2;

        let (mut conclusion, mut condition) =
            (judgement.conclusion.clone(), &judgement.condition[..]);
        if let (Some(last), [only]) = (conclusion.last_mut(), condition)
            && metrics.measure_text(last) + 2 + metrics.measure_text(only) <= bar_width
        {
            last.push_text(TextClass::Annotation, ",").push_space().append(only.clone());
            condition = &[];
        }
        let centre = |line: &RichText| vec![(centred(metrics.measure_text(line)), line.clone())];
        let mut lines: Vec<_> = condition.iter().rev().map(centre).collect();
        let start = centred(metrics.measure_max_width(&conclusion));
        lines.extend(conclusion.into_iter().rev().map(|line| vec![(start, line)]));
        let bar_text = RichText::from_text(TextClass::Symbol, "─".repeat(bar_width));
        lines.push(vec![(0, bar_text), (bar_width + 1, judgement.rule.clone())]);

        let (base_row, mut left) = (lines.len(), centred(premises_width));
        for layout in premise_layouts {
            lines.resize(lines.len().max(base_row + layout.lines.len()), Vec::new());
            for (line, fragments) in lines[base_row..].iter_mut().zip(layout.lines) {
                line.extend(
                    fragments.into_iter().map(|(start, fragment)| (left + start, fragment)),
                );
            }
            left += layout.width + PREMISE_GAP;
        }
        TreeLayout { width: bar_width + metrics.measure_label(judgement), lines }
    }
}
