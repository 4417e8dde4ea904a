#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| pfl::invariants::check_rules_file(text));
