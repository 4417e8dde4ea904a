//! Tests of the journal, the history file and backups.

use std::fs;
use std::path::{Path, PathBuf};

use proptest::prelude::*;

use super::history::HistoryFile;
use super::journal::{self, Journal};
use super::*;
use crate::base::cancellation::CancellationToken;
use crate::base::limits::MAX_HISTORY_ENTRIES;
use crate::session::{SessionMarker, is_annotation};
use crate::testing::{create_seeded_config, format_machine_state, start_execution_on};
use crate::vm::{ExecutionEngine, Machine};

fn find_only_journal(data_directory: &Path) -> PathBuf {
    let mut entries: Vec<_> =
        fs::read_dir(data_directory.join("machines")).unwrap().flatten().collect();
    assert_eq!(entries.len(), 1);
    entries.remove(0).path()
}

fn open_history(data_directory: &Path) -> HistoryFile {
    HistoryFile::new(data_directory, SessionMarker { id: 1, resumed_from: None })
}

/// Returns the history entries without session markers and other comments.
fn load_inputs(history: &HistoryFile) -> Vec<String> {
    history.load_entries().unwrap().into_iter().filter(|entry| !is_annotation(entry)).collect()
}

/// Runs each input on `machine` and stores the result in `journal`. Returns the machine after each
/// input.
fn run_and_store(journal: &mut Journal, mut machine: Machine, inputs: &[&str]) -> Vec<Machine> {
    let store = |input: &&str| {
        let mut run = start_execution_on(machine.clone(), input);
        let delta =
            match run.run_to_end(ExecutionEngine::Portable, None, &CancellationToken::default()) {
                Ok(()) => run.into_delta(),
                Err(_) => machine.build_clear_delta(),
            };
        let inverse_delta = machine.apply_delta(delta);
        journal.store_state(&machine.clone().into(), &[&inverse_delta]).unwrap();
        machine.clone()
    };
    inputs.iter().map(store).collect()
}

const INPUTS: &[&str] = &[
    "a := 1; b := True;",
    "a := -99999999999999999999999; b := a; [Fetch \"a\"]",
    "[Push 1, Push 2]",
    "[Add]",
    "[Tru, Store \" end 0 é\"]",
    "[Store \"c\"]",
];

proptest! {
    #![proptest_config(create_seeded_config(25))]

    #[test]
    fn recovers_intact_records_of_corrupt_journal(
        inputs in prop::collection::vec(prop::sample::select(INPUTS), 1..7),
    ) {
        let data_directory = tempfile::tempdir().unwrap();
        let machines = run_and_store(&mut Journal::new(data_directory.path(), 1), Machine::default(), &inputs);
        let bytes = fs::read(find_only_journal(data_directory.path())).unwrap();
        let header = bytes.iter().position(|&byte| byte == b'\n').unwrap();
        for offset in 0..=bytes.len() {
            let lines = bytes[..offset].split_inclusive(|&byte| byte == b'\n');
            let records = lines.filter(|line| line.starts_with(b"end ") && line.ends_with(b"\n")).count();
            let expected = records.checked_sub(1).map(|last| &machines[last]);
            prop_assert_eq!(journal::read_journal(&bytes[..offset]).unwrap().machine.as_ref().map(format_machine_state), expected.map(format_machine_state));
            if (header + 1..bytes.len()).contains(&offset) {
                let mut damaged = bytes.clone();
                damaged[offset] ^= 1;
                let recovered = journal::read_journal(&damaged[..]).unwrap();
                prop_assert!(!recovered.is_intact);
                prop_assert_eq!(recovered.machine.as_ref(), expected);
            }
        }
    }
}

#[test]
fn appends_deltas_and_compacts_journal() {
    let data_directory = tempfile::tempdir().unwrap();
    let mut journal = Journal::new(data_directory.path(), 1);
    let assignments: String = (0..1_000).map(|n| format!("v{n} := {n};")).collect();
    let machine = run_and_store(&mut journal, Machine::default(), &[&assignments]).remove(0);
    let get_size = || fs::metadata(find_only_journal(data_directory.path())).unwrap().len();
    let before = get_size();
    let machine = run_and_store(&mut journal, machine, &["v7 := 0;"]).remove(0);
    assert!(get_size() - before < 40);

    let huge = format!("x := 0x{};", "f".repeat(100_000));
    let inputs = [&[huge.as_str()], &["x := x + 1;"; 40][..]].concat();
    let last = run_and_store(&mut journal, machine, &inputs).pop();
    assert!(get_size() < 1_500_000);
    assert_eq!(journal::load_latest_state(data_directory.path()).unwrap().machine, last);
}

#[test]
fn deduplicates_big_integers() {
    let data_directory = tempfile::tempdir().unwrap();
    let text = format!("x := 0x{}; [{}]", "f".repeat(10_000), "Fetch \"x\",".repeat(1_000));
    let machine =
        run_and_store(&mut Journal::new(data_directory.path(), 1), Machine::default(), &[&text])
            .pop();
    assert!(fs::metadata(find_only_journal(data_directory.path())).unwrap().len() < 20_000);
    assert_eq!(journal::load_latest_state(data_directory.path()).unwrap().machine, machine);
}

#[test]
fn prunes_old_journals_and_recreates_deleted_journal() {
    let data_directory = tempfile::tempdir().unwrap();
    let mut idle = Journal::new(data_directory.path(), 1);
    let machine = run_and_store(&mut idle, Machine::default(), &["a := 1;"]).remove(0);
    for _ in 0..15 {
        run_and_store(
            &mut Journal::new(data_directory.path(), 1),
            Machine::default(),
            &["x := 1;"],
        );
    }
    // Windows may list a deleted file while it is open.
    let journal_count = fs::read_dir(data_directory.path().join("machines")).unwrap().count();
    assert!((10..=10 + usize::from(cfg!(windows))).contains(&journal_count), "{journal_count}");
    let machine = run_and_store(&mut idle, machine, &["b := 2;"]).pop();
    assert_eq!(journal::load_latest_state(data_directory.path()).unwrap().machine, machine);
}

#[test]
fn loads_entries_from_corrupt_history() {
    let data_directory = tempfile::tempdir().unwrap();
    let (history, path) =
        (open_history(data_directory.path()), data_directory.path().join("history"));
    let escaped_entry = "(\n\t[Store \"a\\nb\\\\\"]\n\n) \\";
    history.append_entry(escaped_entry).unwrap();
    fs::write(&path, [&fs::read(&path).unwrap()[..], b"bad \xff\ntorn"].concat()).unwrap();
    history.append_entry("after").unwrap();
    assert_eq!(load_inputs(&history), [escaped_entry, "bad \u{fffd}", "torn", "after"]);
}

#[test]
fn preserves_concurrent_appends_during_trim() {
    let data_directory = tempfile::tempdir().unwrap();
    fs::write(data_directory.path().join("history"), "old\n".repeat(2 * MAX_HISTORY_ENTRIES))
        .unwrap();
    std::thread::scope(|scope| {
        for session in 0..4 {
            let history = open_history(data_directory.path());
            scope.spawn(move || {
                for n in 0..100 {
                    history.append_entry(&format!("{session} {n}")).unwrap();
                    if n == session * 10 {
                        history.load_entries().unwrap();
                    }
                }
            });
        }
    });
    let entries = open_history(data_directory.path()).load_entries().unwrap();
    assert_eq!(entries.len(), MAX_HISTORY_ENTRIES);
    assert_eq!(
        entries.iter().filter(|entry| *entry != "old" && !is_annotation(entry)).count(),
        400
    );
    assert!(fs::metadata(data_directory.path().join("history")).unwrap().len() < 50_000);
}

#[test]
fn append_cancels_stalled_trim() {
    let data_directory = tempfile::tempdir().unwrap();
    let [path, trimmed] =
        ["history", "history.trimmed"].map(|name| data_directory.path().join(name));
    let lock = fs::File::create(data_directory.path().join("history.lock")).unwrap();
    lock.lock().unwrap();
    fs::write(&path, "older\nold\n").unwrap();
    fs::write(&trimmed, "old\n").unwrap();
    let history = open_history(data_directory.path());
    history.append_entry("new").unwrap();
    // The final step of the suspended session's trim must fail.
    assert!(fs::rename(trimmed, path).is_err());
    assert_eq!(load_inputs(&history), ["older", "old", "new"]);
}

#[test]
fn backs_up_externally_modified_file() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("m.pfl");
    let write =
        |text: &str| write_user_file(&path, text.as_bytes(), UserFileKind::Session).unwrap();
    assert_eq!([write("x := 1;"), write("x := 2;")], [None, None]);
    fs::write(&path, "x := 3;").unwrap();
    assert_eq!(fs::read_to_string(write("x := 4;").unwrap()).unwrap(), "x := 3;");
    assert_eq!(write("x := 5;"), None);
}
