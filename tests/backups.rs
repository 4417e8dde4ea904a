//! The backups that `pfl` creates before it replaces a user-edited file.

use crate::common::Sandbox;

const USER_EDIT: &str = "// my own line\n";

fn list_backups(sandbox: &Sandbox) -> Vec<String> {
    let entries = std::fs::read_dir(sandbox.resolve_path("")).unwrap();
    let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut backups: Vec<_> = names.filter(|name| name.ends_with(".bak")).collect();
    backups.sort();
    backups
}

#[test]
fn output_backs_up_only_edited_versions() {
    let sandbox = Sandbox::new();
    let arguments = ["rules", "repeat", "-o", "mine.rules"];
    sandbox.run_pfl(&arguments).assert_success();
    let original = sandbox.read_file("mine.rules");
    sandbox.run_pfl(&arguments).assert_success();
    assert_eq!(list_backups(&sandbox), [""; 0]);

    let backups = ["mine.rules.bak", "mine.rules.2.bak"];
    let versions = [1, 2].map(|line_count| original.clone() + &USER_EDIT.repeat(line_count));
    for (version, backup) in versions.iter().zip(backups) {
        sandbox.write_file("mine.rules", version);
        sandbox.run_pfl(&arguments).assert_stderr(0, &format!("the old file is {backup}"));
        assert_eq!(sandbox.read_file("mine.rules"), original);
    }
    assert_eq!(backups.map(|backup| sandbox.read_file(backup)), versions);
}

#[test]
fn output_backs_up_by_extension_or_header() {
    let utf16_header: Vec<_> =
        "\u{feff}// pfl rules, format 9\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let cases: [(&str, &[u8], bool); 8] = [
        ("b.pfl", b"// n\xe3o\r\ny := 2;", true),
        ("B.Transcript", b"pfl> 1", true),
        ("tasks.toml", b"title = 1", true),
        ("Main.hs", b"main = pure ()", true),
        ("session", b"pfl> // pfl transcript, format 1\n", true),
        ("rules.txt", &utf16_header, true),
        ("handout.tex", b"\\documentclass", false),
        ("image", b"\x89PNG\0\0", false),
    ];
    let sandbox = Sandbox::new();
    for (name, contents, expects_backup) in cases {
        sandbox.write_file(name, contents);
        let output = sandbox.run_pfl(&["check", "-e", "x := 1;", "-o", name]);
        let backup = std::fs::read(sandbox.resolve_path(&format!("{name}.bak"))).ok();
        assert_eq!(backup.as_deref(), expects_backup.then_some(contents), "{name}");
        assert_eq!(
            (output.exit_code, output.stderr.contains(".bak")),
            (0, expects_backup),
            "{output:?}"
        );
    }
}

#[test]
fn save_and_record_back_up_external_changes() {
    for command in [":save", ":record"] {
        let sandbox = Sandbox::new();
        let inputs = format!("x := 1;\n{command} f\nx := 2;\n{command} ./f\n");
        sandbox.run_with_stdin(&[], &inputs).assert_success();
        assert_eq!(list_backups(&sandbox), [""; 0]);
        let edited = sandbox.read_file("f") + USER_EDIT;
        sandbox.write_file("f", &edited);
        sandbox.run_with_stdin(&[], &inputs).assert_stderr(0, "the old file is f.bak");
        assert_eq!(list_backups(&sandbox), ["f.bak"]);
        assert_eq!(sandbox.read_file("f.bak"), edited);
    }
}

#[test]
fn update_keeps_invalid_bytes_in_the_backup() {
    let sandbox = Sandbox::new();
    let original = b"Li\xe7\xe3o\npfl> x := 1;\nx = 2\n";
    sandbox.write_file("t", original);
    sandbox.run_pfl(&["replay", "--update", "t"]).assert_success();
    assert_eq!(std::fs::read(sandbox.resolve_path("t.bak")).unwrap(), original);
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    #[test]
    fn keeps_file_when_backup_fails() {
        let sandbox = Sandbox::new();
        // With `.bak`, the name is longer than the 255 bytes that file systems allow.
        let name = format!("{}.pfl", "a".repeat(250));
        sandbox.write_file(&name, USER_EDIT);
        sandbox
            .run_pfl(&["compile", "-e", "x := 1;", "-o", &name])
            .assert_stderr(2, "backup could not be");
        assert_eq!(sandbox.read_file(&name), USER_EDIT);
        assert_eq!(std::fs::read_dir(sandbox.resolve_path("")).unwrap().count(), 1);
    }

    #[test]
    fn backs_up_symlink_target() {
        let sandbox = Sandbox::new();
        sandbox.write_file("real.pfl", USER_EDIT);
        symlink("real.pfl", sandbox.resolve_path("link")).unwrap();
        sandbox.run_pfl(&["run", "-e", "x := 1;", "-o", "link"]).assert_stderr(0, "link.bak");
        assert_eq!(
            [sandbox.read_file("link.bak"), sandbox.read_file("real.pfl")],
            [USER_EDIT, "x = 1\n"]
        );
    }

    #[test]
    fn sets_permissions_by_file_kind() {
        let sandbox = Sandbox::new();
        let get_mode =
            |name| sandbox.resolve_path(name).metadata().unwrap().permissions().mode() & 0o777;
        sandbox.write_file("ordinary", "");
        sandbox.run_pfl(&["run", "-e", "x := 1;", "-o", "result"]).assert_success();
        sandbox.run_with_stdin(&[], ":save machine").assert_success();
        assert_eq!([get_mode("result"), get_mode("machine")], [get_mode("ordinary"), 0o600]);
    }
}
