#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    pfl::invariants::check_splitter(text);
    // Trying Tab at every position takes quadratic time.
    pfl::invariants::check_line_editing(&text[..text.floor_char_boundary(40)]);
});
