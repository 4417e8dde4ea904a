//! The diagnostic codes in the source are unique, and `docs/mistakes.md` lists exactly those.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use regex::Regex;

use crate::common::MANIFEST_DIR;

/// The code of status messages, which are not about a text and are never written as JSON.
const STATUS_CODE: &str = "status";

/// Returns the first argument of each call of a `Diagnostic` constructor under `path`.
fn collect_source_codes(path: &Path, constructor: &Regex) -> Vec<String> {
    if path.is_dir() {
        let entries = fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path());
        return entries.flat_map(|entry| collect_source_codes(&entry, constructor)).collect();
    }
    if path.extension().is_none_or(|extension| extension != "rs") {
        return Vec::new();
    }
    let source = fs::read_to_string(path).unwrap();
    let codes = constructor.captures_iter(&source).map(|call| match call.name("code") {
        Some(code) => code.as_str().to_owned(),
        None => {
            panic!("{}: the code of `{}` is not a kebab-case literal", path.display(), &call[0])
        }
    });
    codes.collect()
}

fn read_source_codes() -> Vec<String> {
    let pattern = r#"\bDiagnostic::(?:error|warning|limit)\(\s*(?:"(?<code>[a-z]+(?:-[a-z]+)*)")?"#;
    collect_source_codes(&Path::new(MANIFEST_DIR).join("src"), &Regex::new(pattern).unwrap())
}

fn read_documented_codes() -> BTreeSet<String> {
    let page = fs::read_to_string(Path::new(MANIFEST_DIR).join("docs/mistakes.md")).unwrap();
    let (_, rest) = page.split_once("| About | Codes |\n").unwrap();
    let rows = rest.lines().take_while(|line| line.starts_with('|'));
    rows.flat_map(|row| row.split('`').skip(1).step_by(2)).map(String::from).collect()
}

#[test]
fn constructs_each_code_once() {
    let mut seen = BTreeSet::new();
    let mut duplicates = read_source_codes();
    duplicates.retain(|code| !seen.insert(code.clone()));
    assert_eq!(duplicates, [""; 0]);
}

#[test]
fn documents_exactly_the_source_codes() {
    let mut in_source = BTreeSet::from_iter(read_source_codes());
    assert!(in_source.remove(STATUS_CODE));
    let documented = read_documented_codes();
    let mismatches: Vec<_> = in_source.symmetric_difference(&documented).collect();
    assert!(mismatches.is_empty(), "in only one of the source and the docs: {mismatches:?}");
}
