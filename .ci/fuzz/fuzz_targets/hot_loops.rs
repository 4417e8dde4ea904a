#![no_main]

libfuzzer_sys::fuzz_target!(|choices: &[u8]| pfl::invariants::check_jit(choices));
