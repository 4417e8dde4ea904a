#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| pfl::invariants::check_outline(text));
