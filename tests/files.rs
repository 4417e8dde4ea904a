//! File encodings, files that `pfl` writes, and compatibility with each released format.

use crate::common::Sandbox;

const PROGRAM: &str = "// preço\nação := 1;\nif ação == 1 then\n  b := 2;\nelse b := 3;\n";
const EXPECTED_OUTPUT: &str = "ação = 1\nb = 2\n";

fn build_encoding_variants(text: &str) -> Vec<Vec<u8>> {
    let utf16 =
        |text: &str, to_bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(to_bytes).collect();
    let with_bom = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    vec![
        with_bom.clone().into(),
        utf16(&with_bom, u16::to_le_bytes),
        utf16(&with_bom, u16::to_be_bytes),
        text.replace('\n', "\r").into(),
        text.replace(' ', "\u{a0}").into(),
        text.replace('ç', "c\u{327}").replace('ã', "a\u{303}").into(),
        text.trim_end().into(),
    ]
}

#[test]
fn runs_program_in_all_encodings() {
    let sandbox = Sandbox::new();
    for bytes in build_encoding_variants(PROGRAM) {
        sandbox.write_file("p", &bytes);
        assert_eq!(sandbox.run_pfl(&["p"]).assert_success(), EXPECTED_OUTPUT, "{bytes:?}");
        assert_eq!(sandbox.run_with_stdin(&["run", "-"], &bytes).assert_success(), EXPECTED_OUTPUT);
        assert_eq!(sandbox.run_with_stdin(&[], &bytes).assert_success(), EXPECTED_OUTPUT);
        assert_eq!(sandbox.run_with_stdin(&[], ":load p").assert_success(), EXPECTED_OUTPUT);
    }
}

#[test]
fn checks_transcript_in_all_encodings() {
    let sandbox = Sandbox::new();
    let transcript = "pfl> (ação := 1;\n...> b := 2)\nação = 1\nb = 2\npfl> :state b\nb = 2\n";
    for (text, code) in [(transcript, 0), (&transcript.replace("b = 2", "b = 3"), 1)] {
        for bytes in build_encoding_variants(text) {
            assert_eq!(
                sandbox.run_with_stdin(&["replay", "--check", "-"], &bytes).exit_code,
                code,
                "{bytes:?}"
            );
        }
    }
}

#[test]
fn ignores_invalid_utf8_in_comment() {
    let sandbox = Sandbox::new();
    let bytes = ["número := 1;\nnúmero := 2; // n".as_bytes(), b"\xe3o\n/* \xff */"].concat();
    sandbox.write_file("p", &bytes);
    assert_eq!(sandbox.run_pfl(&["p"]).assert_success(), "número = 2\n");
    assert_eq!(sandbox.run_with_stdin(&[], &bytes).assert_success(), "número = 1\nnúmero = 2\n");
}

#[test]
fn rejects_binary_data_and_utf16_without_bom() {
    let sandbox = Sandbox::new();
    for bytes in [&b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"[..], b"1\0\n\0", b"\0x\0\n", &[0; 99]] {
        sandbox.write_file("b", bytes);
        for output in [sandbox.run_pfl(&["b"]), sandbox.run_with_stdin(&[], bytes)] {
            let output = output.assert_stderr(2, "binary data or UTF-16 without a byte-order mark");
            assert_eq!((&*output.stdout, output.stderr.matches("error").count()), ("", 1));
        }
    }
}

#[test]
fn save_accepts_special_paths_and_protects_other_files() {
    let sandbox = Sandbox::new();
    let names = [("my work.pfl", "my work.pfl"), ("\"it's \"", "it's "), ("a\"b", "a\"b")];
    // Windows allows neither a space at the end of a name nor a quote.
    for (typed, name) in names.into_iter().take(if cfg!(windows) { 1 } else { 3 }) {
        sandbox
            .run_with_stdin(&[], format!("x := 1;\n:save {typed}\nx := 2;\n:save {typed}\n"))
            .assert_success();
        assert_eq!(sandbox.run_pfl(&[name]).assert_success(), "x = 2\n");
    }
    sandbox.write_file("mine.pfl", "x := 7;");
    for command in [":save mine.pfl", ":record mine.pfl", ":record my work.pfl"] {
        sandbox.run_with_stdin(&[], command).assert_stderr(1, "left alone");
    }
    assert_eq!(sandbox.read_file("mine.pfl"), "x := 7;");
    sandbox.run_with_stdin(&[], ":save nowhere/x").assert_stderr(1, "no such folder");
}

#[cfg(unix)]
#[test]
fn expands_tilde_to_home_directory() {
    let sandbox = Sandbox::new();
    assert!(
        sandbox
            .run_with_stdin(&[], "x := 1;\n:save ~/m\n:reset\n:load ~/m\n")
            .assert_success()
            .ends_with("x = 1\n")
    );
    assert!(sandbox.resolve_path("m").exists());
}

#[test]
fn recorded_transcript_passes_check() {
    let sandbox = Sandbox::new();
    sandbox.run_with_stdin(
        &[],
        "if True then x := 1;\nx = 2\n:debug x := 3;\n\n:record t\n:record t\n",
    );
    assert!(sandbox.read_file("t").contains("pfl> x = 2\nerror:"));
    sandbox.run_pfl(&["replay", "--check", "t"]).assert_success();
}

const FIXTURE_PAIR: &str =
    "(\"True,-18446744073709551616,3\",\"big=-18446744073709551616,p=False,two words=7,x=5\")\n";

fn create_fixture_sandbox(edit: impl Fn(&str) -> String) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_file("machine", edit(include_str!("fixtures/machine-1.pfl")));
    sandbox.write_file("transcript", edit(include_str!("fixtures/transcript-1.transcript")));
    sandbox.write_file("history", edit(include_str!("fixtures/history-1")));
    sandbox
        .write_file("data/machines/1-1.journal", edit(include_str!("fixtures/journal-1.journal")));
    sandbox
}

#[test]
fn loads_format_1_files() {
    let sandbox = create_fixture_sandbox(str::to_owned);
    assert_eq!(sandbox.run_pfl(&["--format", "course", "machine"]).assert_success(), FIXTURE_PAIR);
    assert_eq!(sandbox.run_with_stdin(&["--resume"], ":machine").stdout, FIXTURE_PAIR);
    for file in ["transcript", "history"] {
        assert!(
            sandbox.run_pfl(&["replay", file]).assert_success().contains(FIXTURE_PAIR),
            "{file}"
        );
    }
}

#[test]
fn rejects_newer_format_versions() {
    let sandbox = create_fixture_sandbox(|text| text.replacen("format 1", "format 3", 1));
    for arguments in
        [&["machine"][..], &["replay", "transcript"], &["replay", "history"], &["--resume"]]
    {
        sandbox.run_pfl(arguments).assert_stderr(2, "format version 3, from a newer pfl");
    }
    for command in [":load machine", ":save machine", ":record transcript"] {
        sandbox.run_with_stdin(&[], command).assert_stderr(1, "newer pfl");
    }
}

#[test]
fn recovers_and_backs_up_truncated_journal() {
    let sandbox = create_fixture_sandbox(|text| text[..text.len() - 3].into());
    let output =
        sandbox.run_with_stdin(&["--resume"], ":stack\nx").assert_stderr(0, "torn or damaged");
    assert_eq!(output.stdout, "The stack is empty.\n5\n");
    assert_eq!(
        sandbox.read_file("data/machines/1-1.damaged"),
        sandbox.read_file("data/machines/1-1.journal")
    );
}

#[cfg(unix)]
#[test]
fn save_follows_dangling_symlink() {
    let sandbox = Sandbox::new();
    sandbox.write_file("folder/other", "");
    std::os::unix::fs::symlink("real.pfl", sandbox.resolve_path("folder/link")).unwrap();
    sandbox.run_with_stdin(&[], "x := 1;\n:save folder/link").assert_success();
    assert!(sandbox.resolve_path("folder/link").is_symlink());
    assert_eq!(sandbox.run_pfl(&["folder/real.pfl"]).assert_success(), "x = 1\n");
}

#[test]
fn piped_lesson_writes_no_files() {
    let sandbox = Sandbox::new();
    sandbox.write_file("lesson", "pfl> x := 1;\npfl> :save m\npfl> :reset\npfl> :load m\n");
    sandbox.run_with_stdin(&[], "mine := 7;\n:save m").assert_success();
    for (arguments, first) in [(&["lesson", "lesson"][..], ""), (&[], ":lesson lesson\n")] {
        sandbox
            .run_with_stdin(arguments, format!("{first}own := 2\n:save own"))
            .assert_stderr(0, "wrote no files");
        assert_eq!(sandbox.run_pfl(&["m"]).assert_success(), "mine = 7\n");
        assert_eq!(sandbox.run_pfl(&["own"]).assert_success(), "own = 2\n");
    }
}

#[test]
fn update_replaces_only_stale_output() {
    let sandbox = Sandbox::new();
    let text = |output| format!("A\u{a0}title  \npfl debug> x := 1;  \n{output}\n\npfl> x\n1\n");
    let error = "error: `=` does not assign\n  1 │ x = 1;\n    │   ^\nhint: write it";
    for stale in ["x = 2", "x = 1\ny = 5", error, "7"] {
        sandbox.write_file("t", text(stale));
        let diff = sandbox.run_pfl(&["replay", "--update", "t"]).assert_success();
        assert!(diff.contains(&format!("\n-{}\n", stale.lines().last().unwrap())), "{diff}");
        assert_eq!(sandbox.read_file("t"), text("x = 1"));
    }
}

#[test]
fn update_prints_diff_and_numbers_backups() {
    let sandbox = Sandbox::new();
    let texts = ["y = 2", "Ask why.", "y := 2;"]
        .map(|extra_line| format!("pfl> x := 1;\r\nx = 1\r\n{extra_line}"));
    let backups = ["t.bak", "t.2.bak", "t.3.bak"];
    for (text, backup) in texts.iter().zip(backups) {
        sandbox.write_file("t", text);
        let diff = sandbox.run_pfl(&["replay", "--update", "t"]).assert_success();
        let removed = text.lines().last().unwrap();
        assert!(diff.ends_with(&format!("\n-{removed}\nt: updated; the old file is {backup}\n")));
        assert_eq!(sandbox.read_file("t"), "pfl> x := 1;\nx = 1\n");
    }
    assert_eq!(backups.map(|backup| sandbox.read_file(backup)), texts);
    sandbox.run_pfl(&["replay", "--update", "t"]).assert_success();
    assert!(!sandbox.resolve_path("t.4.bak").exists());
}

#[test]
fn update_rejects_other_file_formats() {
    let sandbox = Sandbox::new();
    let assert_refused = |name, text: &str, expected_text: &str| {
        sandbox.write_file(name, text);
        sandbox.run_pfl(&["replay", "--update", name]).assert_stderr(2, expected_text);
        assert!(sandbox.read_file(name) == text);
    };
    assert_refused(
        "notes",
        "# Notes\n```\npfl> x := 1;\n```\nMore.\n",
        "notes:2: this is Markdown",
    );
    assert_refused("m", include_str!("fixtures/machine-1.pfl"), "machine file");
    assert_refused("j", include_str!("fixtures/journal-1.journal"), "journal file");
}

#[test]
fn update_replaces_output_of_all_commands() {
    let sandbox = Sandbox::new();
    for command in ["", ":bytecode", ":ast", ":tokens", ":trace", ":debug"] {
        let script =
            |code| format!("pfl> {command} {code}\npfl> :step 3\npfl> :state\npfl> :undo\n");
        let [one, other] = ["x := 1; if x < 2 then x := 0;", "x := 12 * (x0 + 3); x"];
        for (before, after) in [(one, other), (other, one)] {
            let stale = sandbox.run_with_stdin(&["replay", "-"], script(before)).stdout;
            sandbox.write_file("t", stale.replacen(before, after, 1));
            sandbox.run_pfl(&["replay", "--update", "t"]).assert_success();
            assert_eq!(
                sandbox.read_file("t"),
                sandbox.run_with_stdin(&["replay", "-"], script(after)).stdout
            );
        }
    }
}

#[test]
fn update_rejects_oversized_transcript() {
    let sandbox = Sandbox::new();
    let text = format!("pfl> {} := 1;\n{}", "x".repeat(1 << 20), "pfl> :state\n".repeat(16));
    sandbox.write_file("t", &text);
    sandbox.run_pfl(&["replay", "--update", "t"]).assert_stderr(1, "nothing was written");
    assert!(sandbox.read_file("t") == text);
}
