//! Boundary tests for each documented limit.

use crate::common::{ProcessOutput, Sandbox, run_pfl, run_repl};

const MIB: usize = 1 << 20;

/// Sets `x` to 2^(2^23), which occupies 1 MiB.
const MEGABYTE_INTEGER_PROGRAM: &str = "x := 2; n := 23; while n > 0 do (x := x * x; n := n - 1)";

/// Asserts that `input` fails with a short message that contains `expected_text`, and leaves the
/// machine unchanged.
#[track_caller]
fn assert_rejected(input: &str, expected_text: &str) {
    let output =
        run_repl(format!("kept := 1;\n{input}\n:machine\n")).assert_stderr(1, expected_text);
    assert!(output.stderr.len() < 1_000, "{}", output.stderr);
    assert_eq!(output.stdout, "kept = 1\n(\"\",\"kept=1\")\n");
}

#[test]
fn limits_nesting_depth() {
    assert_rejected(&"(".repeat(100_000), "limit of 256");
    assert_rejected(&format!("[{}", "Loop [".repeat(100_000)), "limit of 256");
}

#[test]
fn diagnoses_deepest_expression_without_stack_overflow() {
    // Each level passes through every precedence.
    let program = format!("{}v{}", "p or q and r = s == t + u * (".repeat(256), ")".repeat(256));
    Sandbox::new().run_with_stdin(&["compile", "-"], program).assert_stderr(1, "needs an integer");
}

#[test]
fn limits_integer_bits() {
    assert_rejected("x := 2; while True do x := x * x;", "limit of 2^24 bits");
    assert_rejected(&"9".repeat(8_000_000), "limit of 2^24 bits");
    let largest = format!("0x{}", "f".repeat(1 << 22));
    assert_eq!(run_repl(format!("{largest} - 1 + 1 > 0")).assert_success(), "True\n");
    assert_rejected(&format!("{largest} + 1"), "limit of 2^24 bits");
    assert_rejected(&format!("0x1{}", "0".repeat(1 << 22)), "limit of 2^24 bits");
}

#[test]
fn limits_stack_size() {
    assert_rejected("[Loop [Tru] [Push 1]]", "limit of 1,000,000 values");
    let fill = "n := 999997; [Loop [Fetch \"n\", Push 1, Le] [Tru, Push 1, Fetch \"n\", Sub, Store \"n\"]]";
    let output = run_repl(format!("{fill}\n[Tru, Tru, Tru]\n[Tru]\n"))
        .assert_stderr(1, "limit of 1,000,000 values");
    assert!(output.stdout.ends_with("(shortened: 1,000,000 values; `:stack` shows all)\n"));
}

#[test]
fn limits_total_integer_memory() {
    let distinct = "[Loop [Tru] [Push 1, Fetch \"x\", Add, Store \"x\", Fetch \"x\"]]";
    assert_rejected(&format!("{MEGABYTE_INTEGER_PROGRAM} {distinct}"), "limit of 512 MiB");
}

#[test]
fn counts_shared_integer_once_and_limits_save_size() {
    let copies = format!("[{}] x := x + 1;", "Fetch \"x\",".repeat(2_000));
    let sandbox = Sandbox::new();
    let output = sandbox
        .run_with_stdin(&[], format!("{MEGABYTE_INTEGER_PROGRAM} {copies}\n:save m\n"))
        .assert_stderr(1, "limit of 16 MiB");
    assert!(output.stdout.contains("2,000 values") && !sandbox.resolve_path("m").exists());
}

#[test]
fn limits_undo_memory() {
    let input = format!(
        "{MEGABYTE_INTEGER_PROGRAM}\n{}{}",
        "x := x + 1;\n".repeat(520),
        ":undo\n".repeat(520)
    );
    let stdout = run_repl(input).assert_success();
    assert_eq!(stdout.matches("Took back").count(), 511);
    assert!(stdout.ends_with("the limit is 1,000 inputs or 512 MiB.\n"));
}

#[test]
fn limits_input_size() {
    let sandbox = Sandbox::new();
    let padded = |length: usize| format!("x := 1; //{}", "-".repeat(length - 10));
    assert_eq!(sandbox.run_with_stdin(&["run", "-"], padded(16 * MIB)).assert_success(), "x = 1\n");
    sandbox.write_file("long", padded(16 * MIB + 1));
    sandbox.run_pfl(&["long"]).assert_stderr(1, "limit of 16 MiB");
    assert_rejected(&padded(16 * MIB + 1), "limit of 16 MiB");
}

#[test]
fn closes_pipe_on_infinite_line() {
    use std::io::Write;
    use std::process::Stdio;
    let sandbox = Sandbox::new();
    let mut child =
        sandbox.build_command(&[]).stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut input, chunk) = (child.stdin.take().unwrap(), vec![b'1'; MIB]);
    assert!((0..1_000).any(|_| input.write_all(&chunk).is_err()));
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("limit of 16 MiB"));
}

#[test]
fn limits_trace_of_infinite_loop() {
    let output = run_repl(":trace i := 0; while True do i := i + 1;")
        .assert_stderr(0, "limit of 1,000 steps");
    assert_eq!(output.stdout.lines().count(), 1_002);
}

#[test]
fn accepts_sum_of_million_terms() {
    let stdout = run_repl(format!("1{}\n:ast\n", "+1".repeat(999_999))).assert_success();
    assert!(
        stdout.starts_with("1000000\n+\n├── +\n") && stdout.ends_with("limit of 10,000 rows\n")
    );
}

#[test]
fn accepts_million_statements() {
    let program = format!("x:=0;({})", "x:=x+1;".repeat(1_000_000));
    assert_eq!(
        Sandbox::new().run_with_stdin(&["run", "-"], program).assert_success(),
        "x = 1000000\n"
    );
}

#[test]
fn truncates_snippet_of_long_line() {
    let filler = "y := 1; ".repeat(MIB / 16);
    assert_rejected(&format!("{filler}y := 6 / 2; {filler}"), "y := 6 / 2;");
}

/// Returns a program that takes `step_count` small steps. `step_count` must be at least 4.
fn build_counting_loop(step_count: usize) -> String {
    let (iterations, skips) = ((step_count - 4) / 3, (step_count - 4) % 3);
    format!("i := 0; while i < {iterations} do i := i + 1{}", "; skip".repeat(skips))
}

fn build_list(instruction: &str, count: usize) -> String {
    format!("[{}]", vec![instruction; count].join(","))
}

/// Asserts that `run(limit + 1)` prints `notice`, and that `run(limit)` prints no message.
#[track_caller]
fn assert_boundary(limit: usize, notice: &str, run: impl Fn(usize) -> ProcessOutput) {
    assert!(!run(limit).assert_success().contains(notice));
    let ProcessOutput { stdout: out, stderr: err, .. } = run(limit + 1);
    let words = out.split_whitespace().chain(err.split_whitespace());
    assert!(Vec::from_iter(words).join(" ").contains(notice), "{err}");
}

#[test]
fn limits_repl_steps() {
    assert_boundary(1_000, "limit of 1,000 steps", |count| {
        run_repl(format!(":trace {}", build_list("Noop", count)))
    });
    for command in ["sequence", "derive"] {
        assert_boundary(1_000, "limit of 1,000 small steps", |count| {
            run_repl(format!(":{command} {}", build_counting_loop(count)))
        });
    }
}

/// Reaching the default limit would be slow. `limits_repl_steps` tests the same code at its limit.
#[test]
fn limits_cli_steps() {
    for command in ["trace", "derive", "sequence"] {
        assert!(run_pfl(&[command, "--help"]).assert_success().contains("100000]"), "{command}");
    }
    assert_boundary(20, "limit of 20 steps", |count| {
        run_pfl(&["trace", "--max-steps", "20", "-e", &build_list("Noop", count)])
    });
}

#[test]
fn limits_stage_output_rows() {
    let notice = "limit of 10,000 rows";
    assert_boundary(10_000, notice, |count| {
        run_repl(format!(":tokens {}{}", "skip;".repeat(count / 2), "skip".repeat(count % 2)))
    });
    assert_boundary(10_000, notice, |count| {
        run_repl(format!(":ast {}", "skip;".repeat(count - 1)))
    });
    assert_boundary(10_000, notice, |count| {
        run_repl(format!(":bytecode {}", build_list("Noop", count)))
    });
}

#[test]
fn truncates_repl_results() {
    assert_boundary(400, "(401 digits)", |count| run_repl("9".repeat(count)));
    assert_boundary(30, "shortened: 31 values", |count| run_repl(build_list("Tru", count)));
    assert_boundary(100, "shortened: 1 more variable", |count| {
        run_repl((0..count).map(|index| format!("v{index} := 1;")).collect::<String>())
    });
}

#[test]
fn limits_fix_count_and_input_size() {
    // Returns, for each diagnostic, whether it has a fix.
    let check = |text: String| {
        let lines = Sandbox::new().run_with_stdin(&["check", "--format", "json", "-"], text).stdout;
        let has_fix =
            |line| serde_json::from_str::<serde_json::Value>(line).unwrap()["mended"].is_string();
        Vec::from_iter(lines.lines().map(has_fix))
    };
    let pad = |length: usize| format!("x += 1; //{}", "-".repeat(length - 10));
    assert_eq!([check(pad(MIB)), check(pad(MIB + 1))], [[true], [false]]);
    assert_eq!(check("x += 1;\n".repeat(101)), [vec![true; 100], vec![false]].concat());
    assert_eq!([20, 21].map(|count| check(build_list("Psh 1", count)).len()), [20, 20]);
}

#[test]
fn limits_practice_steps() {
    let practise = |kind: &str, program: String| run_repl(format!(":practice {kind} {program}"));
    let notice = "within 1,000 steps";
    assert_boundary(1_000, notice, |count| practise("machine", build_list("Noop", count)));
    assert_boundary(1_000, notice, |count| practise("sequence", build_counting_loop(count)));
    // 500 statements in a row give a tree of 999 nodes.
    assert_boundary(1_000, notice, |count| {
        let sequence = ["skip"; 500].join("; ");
        practise("tree", format!("{}({sequence})", "if True then ".repeat(count - 999)))
    });
    // The first two statements take 9 machine steps, and 10 more for each iteration.
    assert_boundary(1_000_000, "within 1,000,000 steps", |count| {
        let skips = "; skip".repeat(count - 999_999);
        practise("result", format!("i := 0; while i < 99999 do i := i + 1{skips}"))
    });
}

#[test]
fn limits_practice_size() {
    assert_boundary(64 * 1024, "at most 64 KiB", |length| {
        run_repl(format!(":practice result x := 1{} + 1", " ".repeat(length - 10)))
    });
    // The code of the first two statements has 7 instructions.
    assert_boundary(10_000, "10,000 instructions", |count| {
        let start = "while False do skip; if False then skip else skip;";
        run_repl(format!(":practice bytecode {start}{}", "skip;".repeat(count - 7)))
    });
    assert_boundary(1_000, "at most 1,000 questions", |count| {
        run_pfl(&["practice", "bytecode", "--questions", &format!("1-{count}")])
    });
}

#[test]
fn limits_random_case_count() {
    run_pfl(&["test", "--cases", "100000", "gone.hs"]).assert_stderr(2, "no such file");
    run_pfl(&["test", "--cases", "100001", "gone.hs"])
        .assert_stderr(2, "100001 is not in 0..=100000");
}

/// `pfl test` reads an implementation's output with the same code.
#[cfg(unix)]
#[test]
fn limits_subprocess_output() {
    assert_boundary(4 * MIB, "limit of 4 MiB", |length| {
        let sandbox = Sandbox::new();
        sandbox.write_file("answer", format!("unsat{}", " ".repeat(length - 5)));
        let text = "{ 1 < y < x } skip { x * y != 999985999949 }";
        sandbox.run_pfl(&["prove", "--solver", "cat answer", "-e", text])
    });
}

#[test]
fn limits_outline_size() {
    let prove = |flags: &[&str], text: String| {
        Sandbox::new().run_with_stdin(&[&["prove", "-"], flags].concat(), text)
    };
    assert_boundary(128 * 1024, "has 131,073 bytes, and the limit is 128 KiB", |length| {
        prove(&[], format!("{{ true }} skip{}{{ true }}", " ".repeat(length - 21)))
    });
    // An assertion with `count` nodes.
    let build_assertion =
        |count: usize| format!("{}x{} >= 0", ["-", ""][count % 2], " + x".repeat((count - 3) / 2));
    assert_boundary(10_000, "limit of 10,000 nodes", |count| {
        prove(&["--format", "json"], format!("{{ ? }} x := y {{ {} }}", build_assertion(count)))
    });
    // 200 statements in a row give a tree of 399 nodes, and each `cons` adds one.
    assert_boundary(400, "too long to show", |count| {
        let (skips, last) = ("skip; ".repeat(199), ["", "{ x >= 0 }"][count - 400]);
        prove(&["--tree"], format!("{{ x > 1 }} {{ x > 0 }} {skips} skip {{ x > 0 }} {last}"))
    });
}

#[test]
fn accepts_long_sum_in_outline() {
    let text = format!("{{ true }} y := x{} {{ y = 3000 * x }}", " + x".repeat(2_999));
    for format in ["text", "json", "smt2", "latex"] {
        Sandbox::new()
            .run_with_stdin(&["prove", "--tree", "--format", format, "-"], &text)
            .assert_success();
    }
}

#[test]
fn limits_outline_nesting_depth() {
    assert_boundary(256, "limit of 256 levels", |depth| {
        let assertion =
            format!("{}y > 0{}", "y > 0 or y < 0 and (".repeat(depth), ")".repeat(depth));
        run_pfl(&["prove", "-e", &format!("{{ x > 0 }} y := x {{ {assertion} }}")])
    });
}
