//! Subcommands, exact formats, exit codes and colour.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::common::{Sandbox, run_pfl, run_repl};

#[test]
fn run_prints_each_format() {
    let program = "b := a * 10000000000000000000; [Push -1, Tru, Store \"p q\"] a > 0";
    let run = |format| {
        run_pfl(&["run", "--format", format, "--set", "a=3", "-e", program]).assert_success()
    };
    let b = "30000000000000000000";
    assert_eq!(run("text"), format!("a = 3\nb = {b}\np q = True\nstack (top first): True, -1\n"));
    assert_eq!(run("course"), format!("(\"True,-1\",\"a=3,b={b},p q=True\")\n"));
    assert_eq!(
        run("json"),
        format!("{{\"stack\":[true,-1],\"state\":{{\"a\":3,\"b\":{b},\"p q\":true}}}}\n")
    );
}

#[test]
fn runs_or_preloads_file_argument() {
    let sandbox = Sandbox::new();
    sandbox.write_file("p.pfl", "y := 2;");
    assert_eq!(
        sandbox.run_pfl(&["p.pfl", "--set", "x=-0x10", "--no-jit"]).assert_success(),
        "x = -16\ny = 2\n"
    );
    assert_eq!(sandbox.run_with_stdin(&["-i", "p.pfl"], "y + 1\n").assert_success(), "y = 2\n3\n");
    sandbox.write_file("p.pfl", "y := 2;\n  z = 3;");
    sandbox.run_pfl(&["p.pfl"]).assert_stderr(1, "--> p.pfl:2:5");
}

#[test]
fn usage_error_exits_2() {
    for (arguments, expected_text) in [
        (&["run"][..], "required"),
        (&["run", "-e", "1", "file"], "cannot be used with"),
        (&["run", "-e", "1", "--set", "x"], "NAME=VALUE"),
        (&["run", "-e", "1", "--set", "x=y"], "must be an integer"),
        (&["run", "-e", "1", "--format", "xml"], "possible values"),
        (&["--format", "json"], "need a program"),
        (&["missing.pfl"], "no such file"),
        (&["lessons"], "did you mean `pfl lesson`"),
        (&["-i", "."], "folder"),
        (&["lesson", "lops"], "did you mean `loops`"),
    ] {
        assert_eq!(run_pfl(arguments).assert_stderr(2, expected_text).stdout, "");
    }
}

#[test]
fn pipe_continues_after_error_and_exits_1() {
    let sandbox = Sandbox::new();
    let output =
        sandbox.run_with_stdin(&[], "x := 1;\nx := 2; y := z;\n:load nowhere\nx\n:quit\nx\n");
    assert_eq!(output.assert_stderr(1, "Run-time error").stdout, "x = 1\n1\n");
    assert!(!sandbox.resolve_path("data").exists());
}

#[test]
fn rejects_incomplete_input_at_eof() {
    assert_eq!(run_repl("(x := 1;\n").assert_stderr(1, "never closed").stdout, "");
}

#[test]
fn joins_piped_else_to_if() {
    let input = "a := 84; b := 30;\nwhile a != b do if a <= b then b := b - a;\nelse a := a - b;\n";
    assert_eq!(run_repl(input).assert_success(), "a = 84\nb = 30\na = 6\nb = 6\n");
}

#[test]
fn flushes_output_for_interactive_pipe() {
    let sandbox = Sandbox::new();
    let mut child =
        sandbox.build_command(&[]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let mut lines = BufReader::new(output).lines();
    for (line, expected) in
        [("1", "1"), ("x := 1; if False then x := 2;", "x = 1"), ("else x := x + 5;", "x = 6")]
    {
        writeln!(input, "{line}").unwrap();
        assert_eq!(lines.next().unwrap().unwrap(), expected);
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn exits_silently_on_broken_pipe() {
    let sandbox = Sandbox::new();
    let infinite_loop = "i := 0; while True do i := i + 1;";
    sandbox.write_file("lines", "1\n".repeat(500_000));
    for arguments in [&["trace", "-e", infinite_loop][..], &["replay", "lines"], &[]] {
        let mut command = sandbox.build_command(arguments);
        command.stdin(std::fs::File::open(sandbox.resolve_path("lines")).unwrap());
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &*output.stderr), (Some(0), &[][..]), "{arguments:?}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn reports_stdout_write_error() {
    let (sandbox, full) = (Sandbox::new(), std::fs::File::create("/dev/full").unwrap());
    let output = sandbox.build_command(&["run", "-e", "1"]).stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(output.stderr.starts_with(b"error: standard output: "));
}

#[test]
fn colors_piped_output_only_on_request() {
    let has_color = |arguments: &[&str]| run_pfl(arguments).assert_success().contains('\u{1b}');
    assert!(!has_color(&["run", "-e", "x := 1"]));
    assert!(has_color(&["run", "--color", "always", "-e", "x := 1"]));
    assert!(!has_color(&["--color", "always", "compile", "-e", "x := 1"]));
}

#[test]
fn round_trips_bytecode_with_special_names() {
    let list = "[Push (-1),Store \"a\tb\\\"]\n";
    assert_eq!(run_pfl(&["compile", "-e", list]).assert_success(), list);
    assert!(
        run_pfl(&["compile", "--format", "listing", "-e", "x := 1"])
            .assert_success()
            .contains("│ x := 1")
    );
}

#[test]
fn replay_supports_check_and_update() {
    let sandbox = Sandbox::new();
    let expected = "pfl> x := 1;\nx = 1\npfl> (x := 2;\n...>  y := x)\nx = 2\ny = 2\n";
    sandbox.write_file("plain", "x := 1;\n(x := 2;\n y := x)\n");
    assert_eq!(sandbox.run_pfl(&["replay", "plain"]).assert_success(), expected);

    sandbox.write_file("t", format!("A title\n{}\n", expected.replace("y = 2", "y = 3")));
    assert!(
        sandbox
            .run_pfl(&["replay", "--check", "t"])
            .assert_stderr(1, "differs")
            .stdout
            .contains("-y = 3\n+y = 2\n")
    );
    sandbox.run_pfl(&["replay", "--update", "t"]).assert_success();
    assert_eq!(sandbox.read_file("t"), format!("A title\n{expected}\n"));
    sandbox.run_pfl(&["replay", "--check", "t"]).assert_success();
}

#[test]
fn replay_writes_no_files() {
    let sandbox = Sandbox::new();
    let output = sandbox.run_with_stdin(&["replay", "-"], "x := 1;\n:save m\n:reset\n:load m\n");
    assert!(output.assert_stderr(0, "wrote no files").stdout.ends_with("pfl> :load m\nx = 1\n"));
    assert!(!sandbox.resolve_path("m").exists());
}

#[test]
fn prints_help_completions_and_man_page() {
    assert!(run_pfl(&["--help"]).assert_success().contains("Examples:"));
    assert!(run_pfl(&["completions", "bash"]).assert_success().contains("--max-steps"));
    let page = run_pfl(&["man"]).assert_success();
    assert!(page.contains(".TH pfl 1") && page.contains("notation") && page.contains(":bytecode"));
}

/// Returns the exit status of `pfl` in the pipeline `producer | pfl arguments | head -1`, which
/// must terminate.
#[cfg(unix)]
fn get_pipeline_status(sandbox: &Sandbox, producer: &str, arguments: &str) -> String {
    let script = format!("{producer} | {{ \"$0\" {arguments}; echo $? > status; }} | head -1");
    let mut shell = assert_cmd::Command::new("sh");
    shell.args(["-c", &script, crate::common::PFL_BINARY]).current_dir(sandbox.resolve_path(""));
    shell.envs(sandbox.get_environment()).timeout(crate::common::TIMEOUT).assert().success();
    sandbox.read_file("status").trim().into()
}

#[cfg(unix)]
#[test]
fn preserves_exit_status_on_broken_pipe() {
    let sandbox = Sandbox::new();
    sandbox.write_file("stale", format!("pfl> {} := 1;\n", "x".repeat(999)).repeat(300));
    assert_eq!(get_pipeline_status(&sandbox, "true", "replay --check stale"), "1");
    assert_eq!(get_pipeline_status(&sandbox, "yes nope", "2>&1"), "1");
    assert_eq!(get_pipeline_status(&sandbox, "{ echo nope; yes 1; }", ""), "1");
    assert_eq!(get_pipeline_status(&sandbox, "yes 1", ""), "0");
}

#[test]
fn rejects_entire_piped_block_on_syntax_error() {
    let output =
        crate::common::run_repl("n := 3;\nwhile n > 0 do (\nf = f * n;\nn := 0;\n)\n:machine\n");
    assert_eq!(
        (&*output.stdout, output.stderr.matches("error").count()),
        ("n = 3\n(\"\",\"n=3\")\n", 1)
    );
}

#[test]
fn default_flag_initializes_unset_variables() {
    let run_subcommand = |command, default| {
        run_pfl(&[command, "--format=json", "--set=x=3", "--default", default, "-e", "z := x + y"])
    };
    for command in ["run", "trace", "derive", "sequence"] {
        assert!(
            run_subcommand(command, "-0x2").assert_success().contains(r#"{"x":3,"y":-2,"z":1}"#),
            "{command}"
        );
        run_subcommand(command, "True").assert_stderr(2, "write an integer");
    }
    assert_eq!(
        Sandbox::new().run_with_stdin(&["--default", "0"], "x := x + 1").assert_success(),
        "x = 1\n"
    );
}
