//! Checks that a type's name identifies it in the crate.

use std::collections::BTreeMap;
use std::path::Path;

use regex::Regex;

use super::imports::read_module_texts;
use crate::common::MANIFEST_DIR;

/// Names that have one meaning and two definitions.
const SHARED_NAMES: [&str; 4] = [
    // `embed` wraps these for the public interface.
    "Session",
    "Value",
    // These have one definition for Unix and one for Windows.
    "Keyboard",
    "RelayChannel",
];

#[test]
fn type_names_are_unique() {
    let definition = Regex::new(r"(?m)^(?:pub\S* )?(?:struct|enum|trait|type) (\w+)").unwrap();
    let mut modules_by_name = BTreeMap::<_, Vec<_>>::new();
    for (module, text) in read_module_texts(&Path::new(MANIFEST_DIR).join("src")) {
        for capture in definition.captures_iter(&text) {
            modules_by_name.entry(capture[1].to_owned()).or_default().push(module.clone());
        }
    }
    modules_by_name.retain(|_, modules| modules.len() > 1);
    let expected = SHARED_NAMES.map(|name| modules_by_name.remove(name).map(|found| found.len()));
    assert_eq!(expected, [Some(2); SHARED_NAMES.len()]);
    assert!(modules_by_name.is_empty(), "{modules_by_name:#?}");
}
