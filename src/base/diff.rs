//! Line diffs.

use similar::algorithms::{Capture, Compact, Replace, myers};
use similar::udiff::UnifiedHunkHeader;
use similar::{DiffOp, group_diff_ops};

/// The number of unchanged lines around each change in a unified diff.
const CONTEXT_LINES: usize = 3;

/// Returns the operations that turn the lines `old` into the lines `new`.
///
/// `similar`'s shorter entry points select the algorithm at run time. They instantiate every
/// algorithm, which adds about a tenth to the machine code that this crate compiles to.
pub fn diff_lines(old: &[&str], new: &[&str]) -> Vec<DiffOp> {
    let mut hook = Compact::new(Replace::new(Capture::new()), old, new);
    let Ok(()) = myers::diff(&mut hook, old, 0..old.len(), new, 0..new.len());
    hook.into_inner().into_inner().into_ops()
}

/// Returns the hunks of the unified diff from `old` to `new`, one string per line.
pub fn format_unified_hunks(old: &str, new: &str) -> Vec<String> {
    let old: Vec<_> = old.lines().collect();
    let new: Vec<_> = new.lines().collect();
    let mut lines = Vec::new();
    for hunk in group_diff_ops(diff_lines(&old, &new), CONTEXT_LINES) {
        lines.push(UnifiedHunkHeader::new(&hunk).to_string());
        for change in hunk.iter().flat_map(|operation| operation.iter_changes(&old, &new)) {
            lines.push(format!("{}{}", change.tag(), change.value()));
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::format_unified_hunks;

    #[test]
    fn formats_same_hunks_as_library_writer() {
        let old: String = (0..30).map(|number| format!("line {number}\n")).collect();
        let new = old.replace("line 2\n", "").replace("line 20\n", "changed\nadded\n");
        let expected = similar::TextDiff::from_lines(&old, &new).unified_diff().to_string();
        assert_eq!(expected.matches("@@ -").count(), 2);
        assert_eq!(format_unified_hunks(&old, &new), expected.lines().collect::<Vec<_>>());
    }
}
