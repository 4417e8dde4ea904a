//! Compiling and copying terms without their source text.

use rustc_hash::FxHashMap;

use crate::compiler::compile_with_forms;
use crate::render::machine::code;
use crate::semantics::*;
use crate::syntax::parse_with_forms;
use crate::vm::Bytecode;

const PROGRAMS: [&str; 6] = [
    "x := -5 * -(5) - 123456789012345678901234567890; p := not (x < 1 or x >= y) and True",
    "(x := 1; y := x); if x != y then (); until x > 3 do x := x + x",
    "if x = 1 then x := 2 else (while False do skip; x := 3)",
    "repeat (x := x + 1; y := x) until x > 3",
    "for i := 1 to n + 1 do repeat skip until i <= -1; x := i",
    "do x := x - 1 while x > 0",
];

fn load_language() -> Language {
    Language::default()
        .with_files(["repeat", "for", "do-while"].map(|name| load_library_file(name).unwrap()))
}

fn format_instructions(bytecode: &Bytecode) -> String {
    let mut text = String::new();
    code::write_exact_code(&mut text, bytecode.as_slice());
    text
}

fn lower_text(text: &str, language: &Language) -> (TermArena, Term) {
    let ast = parse_with_forms(text, language.forms()).unwrap();
    let (terms, root) = DerivationContext::lower_program(text, &ast, &Language::default()).unwrap();
    (terms, Term::Statement(root))
}

#[test]
fn compiles_term_to_same_instructions_as_text() {
    let language = load_language();
    for text in PROGRAMS {
        let (terms, root) = lower_text(text, &language);
        let actual = compile_term(&terms, root, language.forms()).unwrap();
        let (_, expected) = compile_with_forms(text, language.forms()).unwrap();
        assert_eq!(format_instructions(&actual), format_instructions(&expected), "{text}");
    }
}

#[test]
fn rejects_ill_typed_term() {
    let language = Language::default();
    let (terms, root) = lower_text("x := 1 + True", &language);
    assert!(compile_term(&terms, root, language.forms()).is_err());
}

#[test]
fn copies_term_with_substitution() {
    let language = Language::default();
    let (source, root) = lower_text("x := 1; while x < 2 do x := 1", &language);
    let (mut terms, replacement) = lower_text("y := 2; skip", &language);
    let substitutions =
        FxHashMap::from_iter([(source.iter_children(root).next().unwrap(), replacement)]);
    let copy = language.copy_term(&mut terms, &source, root, &substitutions).unwrap();
    assert_eq!(printer::format_term(&terms, copy), "(y := 2; skip); while x < 2 do (y := 2; skip)");
}
