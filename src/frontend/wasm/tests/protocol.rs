//! Generates the TypeScript declarations of the page's messages.

use std::any::TypeId;
use std::collections::BTreeMap;
use std::{env, fs};

use ts_rs::{Config, TS, TypeVisitor};

use crate::frontend::wasm::messages::{PageEvent, PageRequest};

const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/web/src/protocol.ts");

const HEADER: &str = "\
// Generated from `src/frontend/wasm/messages.rs` by `INSTA_UPDATE=always cargo test protocol`. Do not edit.
import type { Program } from \"../../src/render/panes/panes.js\";
";

/// Collects the declaration of each visited type, and of all types that it refers to.
struct DeclarationCollector {
    config: Config,
    declarations: BTreeMap<TypeId, String>,
}

impl TypeVisitor for DeclarationCollector {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        let is_named = T::output_path().is_some();
        if is_named && self.declarations.insert(TypeId::of::<T>(), T::decl(&self.config)).is_none()
        {
            T::visit_dependencies(self);
        }
    }
}

#[test]
fn protocol_declarations_match_rust_types() {
    let config = Config::new().with_large_int("number");
    let mut collector = DeclarationCollector { config, declarations: BTreeMap::new() };
    collector.visit::<PageRequest>();
    collector.visit::<PageEvent>();
    let mut declarations: Vec<_> = collector.declarations.into_values().collect();
    declarations.sort();
    let expected = format!("{HEADER}\nexport {}\n", declarations.join("\n\nexport "));
    if env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
        fs::write(PATH, &expected).unwrap();
    }
    assert_eq!(fs::read_to_string(PATH).unwrap(), expected);
}
