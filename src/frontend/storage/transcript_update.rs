//! Replaces the stale output in a transcript's text, for `pfl replay --update`.

use similar::DiffTag;

use crate::base::diff::diff_lines;
use crate::session::transcript::{Transcript, has_prompt};

/// Returns `text`, from which `old` was parsed, with the output of `replayed`. All other lines are
/// preserved exactly.
pub fn update_transcript_text(text: &str, old: &Transcript, replayed: &Transcript) -> String {
    if !text.lines().any(has_prompt) {
        return replayed.to_string();
    }
    let original_lines: Vec<_> = text.lines().collect();
    let mut line_index = old.preamble.len();
    let mut lines = original_lines[..line_index].to_vec();
    for (old, new) in old.entries.iter().zip(&replayed.entries) {
        let start = line_index + old.input.split('\n').count();
        lines.extend(&original_lines[line_index..start]);
        line_index = start + old.output.len();
        let old_output: Vec<_> = old.output.iter().map(String::as_str).collect();
        let new_output: Vec<_> = new.output.iter().map(String::as_str).collect();
        for diff_op in diff_lines(&old_output, &new_output) {
            match diff_op.as_tag_tuple() {
                (DiffTag::Equal, unchanged, _) => lines.extend(&original_lines[start..][unchanged]),
                (_, _, added) => lines.extend(&new_output[added]),
            }
        }
    }
    lines.into_iter().flat_map(|line| [line, "\n"]).collect()
}
