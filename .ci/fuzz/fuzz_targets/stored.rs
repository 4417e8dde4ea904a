#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| pfl::invariants::check_stored_file(bytes));
