//! Tests `pfl trace` in every format. The browser tests in `web/tests` cover the HTML page's
//! script.

use crate::common::{run_pfl, run_repl};

const SPECIAL_CHARACTER_PROGRAM: &str =
    r#"[Push 1, Store "</script>", Push 2, Store "a_b%", Tru, Store "|`\{ç变"]"#;

fn run_trace(format: &str, program: &str) -> String {
    run_pfl(&["trace", "--format", format, "-e", program]).assert_success()
}

#[test]
fn prints_exact_json() {
    let expected = r#"{"step":0,"code":"[Tru,Store \"p\"]","stack":[],"state":{}}
{"step":1,"code":"[Store \"p\"]","stack":[true],"state":{}}
{"step":2,"code":"[]","stack":[],"state":{"p":true}}
"#;
    assert_eq!(run_trace("json", "p := True"), expected);
}

#[test]
fn json_keeps_digits_and_escapes_control_characters() {
    let number = format!("-1{}", "0".repeat(400));
    let name = "\t\x7f\u{2028}<é";
    let rows = run_trace("json", &format!(r#"[Push ({number}), Store "{name}"]"#));
    let state = format!(r#""stack":[],"state":{{"\t\u007f\u2028<é":{number}}}}}"#);
    assert_eq!(rows.lines().last().unwrap(), format!(r#"{{"step":2,"code":"[]",{state}"#));
}

#[test]
fn distinguishes_cycle_limit_and_error() {
    let rows = |program, words| {
        let output = run_pfl(&["trace", "--format", "json", "--max-steps", "20", "-e", program]);
        output.assert_stderr(1, words).stdout.lines().count()
    };
    assert_eq!(rows("while True do skip", "provably never ends"), 5);
    assert_eq!(rows("i := 0; while True do i := i + 1", "limit of 20 steps"), 21);
    assert_eq!(rows("[Push 1, Add]", "Run-time error"), 2);
}

#[test]
fn escapes_names_in_markdown_and_latex() {
    insta::assert_snapshot!("markdown", run_trace("markdown", SPECIAL_CHARACTER_PROGRAM));
    insta::assert_snapshot!("latex", run_trace("latex", SPECIAL_CHARACTER_PROGRAM));
}

#[test]
fn escapes_names_in_json_and_html() {
    let last: serde_json::Value =
        serde_json::from_str(run_trace("json", SPECIAL_CHARACTER_PROGRAM).lines().last().unwrap())
            .unwrap();
    assert_eq!(last["state"], serde_json::json!({"</script>": 1, "a_b%": 2, "|`\\{ç变": true}));
    let page = run_trace("html", SPECIAL_CHARACTER_PROGRAM);
    assert_eq!(page.matches("</script>").count(), 2);
    assert!(!page.contains("http://") && !page.contains("https://"));
}

#[test]
fn prints_deep_initial_stack_once() {
    let values: String = (1000..1300).map(|n| format!("Push {n},")).collect();
    let inputs =
        format!("[{values}Noop]\n:set notation book\n:trace [{}Noop]\n", "Noop,".repeat(99));
    let screen = run_repl(inputs).assert_success();
    assert!((1000..1270).all(|n| screen.matches(&n.to_string()).count() == 1), "{screen}");
    assert!(screen.lines().skip(2).all(|line| line.chars().count() <= 80), "{screen}");
}
