//! Active rules files in a session: `:use`, transcripts, resuming and input splitting.

use super::CUSTOM_RULES;
use crate::common::{Sandbox, run_repl};

#[test]
fn transcript_embeds_rules_files() {
    let sandbox = Sandbox::new();
    sandbox.write_file("own.rules", CUSTOM_RULES);
    sandbox.write_file("bad.rules", "statement go\n[go] <go, s> -> s'");
    let inputs = ":use own.rules\n:use bad.rules\n:rules own.rules\nx := 1;\n:derive twice x := x + 1\n\
                  :use none\n:load own.rules\ntwice x := x * 2\n:record t";
    assert!(
        sandbox.run_with_stdin(&["--use", "repeat"], inputs).stdout.contains("x = 4\nRecorded")
    );
    for name in ["own.rules", "bad.rules"] {
        std::fs::remove_file(sandbox.resolve_path(name)).unwrap();
    }
    sandbox.run_pfl(&["replay", "--check", "t"]).assert_success();
}

#[test]
fn splits_inputs_with_active_rules() {
    let inputs = "x := 0;\nrepeat\n  x := x + 1;\n  y := x;\nuntil x > 1\n:machine\n";
    let sandbox = Sandbox::new();
    for output in [
        sandbox.run_with_stdin(&["replay", "-"], format!(":use repeat\n{inputs}")),
        sandbox.run_with_stdin(&["replay", "--use", "repeat", "-"], inputs),
    ] {
        assert!(output.assert_success().ends_with("(\"\",\"x=2,y=2\")\n"));
    }
}

#[test]
fn resumes_active_rules_from_format_1() {
    let sandbox = Sandbox::new();
    sandbox.write_file("data/in-use", include_str!("../fixtures/in-use-1"));
    let output =
        sandbox.run_with_stdin(&["--resume"], "x := 0; repeat twice x := x + 1 until x > 2");
    assert_eq!((output.exit_code, &*output.stdout), (0, "x = 4\n"));
}

#[test]
fn resumes_ambiguous_stored_rules() {
    let (sandbox, rules) = (Sandbox::new(), "statement keep x\ncode keep x = x := x // 2");
    sandbox.write_file("old.rules", rules);
    sandbox.run_with_stdin(&[], ":use old.rules").assert_stderr(1, "ambiguous");
    let input = format!(":use // the file old.rules\n{rules}");
    sandbox.write_file("data/in-use", format!("pfl> {}\n", input.replace('\n', "\n...> ")));
    let output = sandbox.run_with_stdin(&["--resume"], "y := 8; keep y");
    assert_eq!((output.exit_code, &*output.stdout), (0, "y = 8\n"));
}

#[test]
fn use_replaces_conflicting_file_and_none_clears_all() {
    let program = "n := 2; for i := 1 to n do n := n - 1";
    let output = run_repl(format!(":use for-once\n:use for\n{program}\n:use none\n{program}"))
        .assert_stderr(1, "`:use for`");
    assert!(
        output.stdout.contains("`for-once` is no longer in use.\ni = 2\nn = 1\n"),
        "{}",
        output.stdout
    );
}

#[test]
fn preserves_command_prefixes_and_keywords() {
    assert!(run_repl("x := 1;\n:u\n:machine").assert_success().ends_with("(\"\",\"\")\n"));
    run_repl("abort").assert_stderr(1, "`:abort`");
    run_repl(":use abort\nabort").assert_stderr(1, "has no code");
}

#[test]
fn explicit_rules_take_precedence_over_use_comment() {
    let listed = run_repl(":use for-once\n// use for\n:use").assert_success();
    assert!(listed.contains("In use: `for-once`."), "{listed}");
    let sandbox = Sandbox::new();
    sandbox.write_file("mine.rules", "statement repeat S until b\ncode repeat S until b = S");
    let program = "// use repeat\nx := 0; repeat x := x + 1 until x > 2\n";
    sandbox.write_file("p.pfl", program);
    assert_eq!(sandbox.run_pfl(&["run", "p.pfl"]).assert_success(), "x = 3\n");
    assert_eq!(sandbox.run_pfl(&["run", "--use", "mine.rules", "p.pfl"]).stdout, "x = 1\n");
    for input in [":load p.pfl", program] {
        let output = sandbox.run_with_stdin(&[], format!(":use mine.rules\n{input}")).stdout;
        assert!(output.ends_with("x = 1\n"), "{output}");
    }
}

#[test]
fn error_notes_overridden_use_comment() {
    let run = |name, program| {
        let arguments = ["outcomes", "--use", name, "-"];
        Sandbox::new().run_with_stdin(&arguments, format!("// use for-c\n{program}"))
    };
    run("for", "for (i := 0; i < 2; i := i + 1) do skip")
        .assert_stderr(1, "`// use for-c` has no effect");
    let unrelated = run("repeat", "x := ;").assert_stderr(1, "error");
    assert!(!unrelated.stderr.contains("no effect"), "{unrelated:?}");
}

#[test]
fn use_comment_always_applies() {
    let listed =
        run_repl("// use for\n// use for-once\n// use the gcd here\n:use").assert_success();
    assert!(listed.contains("In use: `for-once`."), "{listed}");
    let program = "// use while-axioms\nwhile False do skip";
    let explicit =
        Sandbox::new().run_with_stdin(&["sequence", "--use", "while-axioms", "-"], program);
    assert_eq!(Sandbox::new().run_with_stdin(&["sequence", "-"], program), explicit);
}

#[test]
fn invalid_form_does_not_consume_next_input() {
    for (name, invalid_input) in [
        ("repeat", "repeat x := 1 untl x > 2"),
        ("repeat", "repaet x := 1 until x > 2"),
        ("block", ":outcomes begin var x := 1; skip edn"),
    ] {
        let output =
            run_repl(format!(":use {name}\n{invalid_input}\ny := 5\n")).assert_stderr(1, "error");
        assert!(output.stdout.ends_with("y = 5\n"), "{invalid_input}: {output:?}");
    }
}

#[test]
fn infix_keyword_continues_previous_line() {
    for text in ["x := 1\nor x := 2", "x := 1;\n\npar\nx := 2", "(x := 1)\n  par (x := 2)"] {
        let stdout = run_repl(format!(":use or par\n:outcomes {text}\npar := 3")).assert_success();
        assert!(stdout.ends_with("2 end states\n  [x↦1]\n  [x↦2]\npar = 3\n"), "{stdout}");
    }
}

#[test]
fn detects_headerless_rules_file() {
    let (sandbox, rules) = (Sandbox::new(), "statement twice S\ncode twice S = S; S");
    let typed = format!("pfl> {}\npfl> x := 1; twice x := x * 3", rules.replace('\n', "\n...> "));
    assert!(sandbox.run_with_stdin(&["replay", "-"], typed).assert_success().ends_with("x = 9\n"));
    sandbox.write_file("own", rules);
    sandbox.run_pfl(&["replay", "--update", "own"]).assert_stderr(2, "cannot rewrite");
}
