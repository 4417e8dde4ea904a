//! Model-based tests of complete sessions, with a model that shares no code with `pfl`. The
//! transcript, the history and the resumed machine must all match the screen.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::pty::TestTerminal;
use crate::common::{PFL_BINARY, Sandbox};

#[derive(Clone, Debug, Default, PartialEq)]
struct ModelMachine {
    state: BTreeMap<&'static str, i64>,
    stack: Vec<i64>,
}

/// `if x == condition then y := value;`, or only the assignment. A `value` of `None` reads an unset
/// variable.
#[derive(Clone, Copy, Debug)]
struct ModelBranch {
    condition: Option<i64>,
    value: Option<i64>,
}

#[derive(Clone, Copy, Debug)]
enum LeadingStatement {
    Set(i64),
    Increment,
    Push,
}

/// A statement followed by branches joined with `else`.
#[derive(Clone, Debug)]
struct ModelProgram(LeadingStatement, Vec<ModelBranch>);

#[derive(Clone, Debug)]
enum SessionAction {
    Code(ModelProgram),
    Else(ModelBranch),
    /// `:debug`, and then Enter for each step.
    Debug(ModelProgram),
    Undo,
    Reset,
    Save,
    Load,
    Comment,
    ShowStack,
}

impl ModelBranch {
    fn to_source(self) -> String {
        let condition = self
            .condition
            .map(|condition| format!("if x == {condition} then "))
            .unwrap_or_default();
        format!("{condition}y := {};", self.value.map_or("oops".into(), |value| value.to_string()))
    }
}

impl ModelProgram {
    fn to_source(&self) -> String {
        let leading = match self.0 {
            LeadingStatement::Set(value) => format!("x := {value};"),
            LeadingStatement::Increment => "x := x + 1;".into(),
            LeadingStatement::Push => "[Push 7]".into(),
        };
        let branches: Vec<_> = self.1.iter().map(|branch| branch.to_source()).collect();
        format!("{leading} {}", branches.join(" else "))
    }

    fn ends_with_open_if(&self) -> bool {
        self.1.last().is_some_and(|branch| branch.condition.is_some())
    }

    /// Returns the final machine, the assigned variables and the step count, or `None` on a
    /// run-time error.
    fn evaluate(&self, initial: &ModelMachine) -> Option<(ModelMachine, Vec<String>, usize)> {
        let (mut machine, mut stored) = (initial.clone(), BTreeMap::new());
        let (mut steps, x, pushed) = match self.0 {
            LeadingStatement::Set(value) => (2, Some(value), None),
            LeadingStatement::Increment => (4, Some(initial.state.get("x")? + 1), None),
            LeadingStatement::Push => (1, None, Some(7)),
        };
        stored.extend(x.map(|value| ("x", value)));
        machine.stack.extend(pushed);
        machine.state.extend(&stored);
        for branch in &self.1 {
            steps += if branch.condition.is_some() { 4 } else { 0 };
            if branch.condition.is_none() || branch.condition == Some(*machine.state.get("x")?) {
                stored.insert("y", branch.value?);
                break;
            }
        }
        steps += if stored.contains_key("y") { 2 } else { usize::from(self.ends_with_open_if()) };
        machine.state.extend(&stored);
        Some((machine, format_bindings(&stored), steps))
    }
}

fn format_bindings(state: &BTreeMap<&str, i64>) -> Vec<String> {
    state.iter().map(|(name, value)| format!("{name} = {value}")).collect()
}

#[derive(Default)]
struct SessionModel {
    machine: ModelMachine,
    undo_stack: Vec<ModelMachine>,
    saved: Option<ModelMachine>,
    /// The input that an `else` would extend, with the machine and the undo depth before it.
    open_if: Option<(ModelProgram, ModelMachine, usize)>,
}

impl SessionModel {
    fn update_machine(&mut self, machine: ModelMachine) {
        if machine != self.machine {
            self.undo_stack.push(std::mem::replace(&mut self.machine, machine));
        }
    }

    /// Returns the lines to type, and the expected variable output, which is `None` for an error.
    fn apply_action(&mut self, action: &SessionAction) -> (Vec<String>, Option<Vec<String>>) {
        let open_if = self.open_if.take();
        let expect_no_output = |line: &str| (vec![line.into()], Some(Vec::new()));
        match action {
            SessionAction::Code(program) | SessionAction::Debug(program) => {
                let before = (program.clone(), self.machine.clone(), self.undo_stack.len());
                self.open_if = program.ends_with_open_if().then_some(before);
                let Some((machine, output, steps)) = program.evaluate(&self.machine) else {
                    return (vec![program.to_source()], None);
                };
                self.update_machine(machine);
                let mut lines = vec![program.to_source()];
                if matches!(action, SessionAction::Debug(_)) {
                    lines[0].insert_str(0, ":debug ");
                    lines.resize(1 + steps, String::new());
                }
                (lines, Some(output))
            }
            SessionAction::Else(branch) => {
                let lines = vec![format!("else {}", branch.to_source())];
                self.open_if.clone_from(&open_if);
                let Some((mut program, before, depth)) = open_if else { return (lines, None) };
                program.1.push(*branch);
                let Some((machine, output, _)) = program.evaluate(&before) else {
                    return (lines, None);
                };
                self.undo_stack.truncate(depth);
                self.machine.clone_from(&before);
                self.update_machine(machine);
                self.open_if = program.ends_with_open_if().then_some((program, before, depth));
                (lines, Some(output))
            }
            SessionAction::Undo => {
                let Some(mut restored) = self.undo_stack.pop() else {
                    return expect_no_output(":undo");
                };
                let undone = std::mem::replace(&mut self.machine, restored.clone());
                restored.state.retain(|name, value| undone.state.get(name) != Some(value));
                (vec![":undo".into()], Some(format_bindings(&restored.state)))
            }
            SessionAction::Reset => {
                self.update_machine(ModelMachine::default());
                expect_no_output(":reset")
            }
            SessionAction::Save => {
                self.saved = Some(self.machine.clone());
                expect_no_output(":save m.pfl")
            }
            SessionAction::Load => {
                let lines = vec![":load m.pfl".into()];
                let Some(saved) = self.saved.clone() else { return (lines, None) };
                let mut machine = self.machine.clone();
                machine.state.extend(&saved.state);
                machine.stack.extend(saved.stack);
                self.update_machine(machine);
                (lines, Some(format_bindings(&saved.state)))
            }
            SessionAction::Comment => {
                self.open_if = open_if;
                expect_no_output("// a remark")
            }
            SessionAction::ShowStack => expect_no_output(":stack"),
        }
    }

    fn format_course_pair(&self) -> String {
        let stack: Vec<_> = self.machine.stack.iter().map(i64::to_string).collect();
        let state = format_bindings(&self.machine.state).join(",").replace(' ', "");
        format!("(\"{}\",\"{state}\")\n", stack.join(","))
    }
}

/// Submits `line` on a dumb terminal, and returns the output before the next prompt.
fn submit_and_read(terminal: &mut TestTerminal, line: &str) -> String {
    let before = terminal.get_raw_output().len();
    terminal.send_keys(&format!("{line}\r"));
    let get_new_output = |terminal: &TestTerminal| {
        let text =
            String::from_utf8_lossy(&terminal.get_raw_output()[before..]).replace("\r\n", "\n");
        // The status line is erased with `\r`.
        let lines: Vec<_> = text.split('\n').flat_map(|line| line.rsplit('\r').next()).collect();
        let (prompt, output) = lines.get(1..)?.split_last()?;
        let output = output.iter().map(|line| format!("{line}\n"));
        ["pfl> ", "pfl debug> "].contains(prompt).then(|| output.collect::<String>())
    };
    terminal.wait_until(|_| get_new_output(terminal).is_some());
    get_new_output(terminal).unwrap()
}

/// Runs `actions` in one session, and compares the screen with `model` and with the recorded
/// transcript.
fn check_session(
    sandbox: &Sandbox,
    arguments: &[&str],
    model: &mut SessionModel,
    actions: &[SessionAction],
) {
    let argv = [&[PFL_BINARY], arguments].concat();
    let mut terminal =
        TestTerminal::spawn_command(sandbox, &argv, &[("TERM", "dumb")]).wait_for_prompt();
    let mut screen = String::new();
    for action in actions {
        let (lines, expected) = model.apply_action(action);
        let responses: Vec<_> =
            lines.iter().map(|line| submit_and_read(&mut terminal, line)).collect();
        let last = responses.last().unwrap();
        let output =
            last.lines().filter(|line| line.starts_with("x = ") || line.starts_with("y = "));
        let has_failed = last.contains("error: ") || last.contains("was not run");
        let actual = (!has_failed).then(|| output.map(String::from).collect());
        assert_eq!(actual, expected, "{lines:?} gave\n{last}");
        let is_file_message =
            matches!(action, SessionAction::Save) || last.contains("no such file");
        screen.extend(responses.into_iter().filter(|_| !is_file_message));
    }
    assert_eq!(submit_and_read(&mut terminal, ":machine"), model.format_course_pair());
    screen += &model.format_course_pair();

    submit_and_read(&mut terminal, ":record t");
    let transcript = sandbox.read_file("t");
    let is_output = |line: &&str| !line.starts_with("pfl>") && !line.starts_with("...>");
    let recorded: String = transcript.split_inclusive('\n').filter(is_output).collect();
    assert!(recorded.ends_with(&screen), "the screen had\n{screen}\nbut not\n{transcript}");
    let check_output = sandbox.run_pfl(&["replay", "--check", "t"]);
    assert_eq!(check_output.exit_code, 0, "{}", check_output.stdout);
}

fn build_action_strategy() -> impl Strategy<Value = SessionAction> {
    let branch = |condition_probability| {
        (
            prop::option::weighted(condition_probability, 0..3_i64),
            prop::option::weighted(0.7, 0..9_i64),
        )
            .prop_map(|(condition, value)| ModelBranch { condition, value })
    };
    let leading = prop_oneof![3 => (0..3_i64).prop_map(LeadingStatement::Set), 2 => Just(LeadingStatement::Increment), 1 => Just(LeadingStatement::Push)];
    let program = (leading, prop::option::weighted(0.8, branch(0.9)))
        .prop_map(|(leading, branch)| ModelProgram(leading, branch.into_iter().collect()));
    prop_oneof![
        4 => program.clone().prop_map(SessionAction::Code),
        2 => program.prop_map(SessionAction::Debug),
        8 => branch(0.7).prop_map(SessionAction::Else),
        3 => Just(SessionAction::Undo),
        2 => Just(SessionAction::Save),
        4 => prop::sample::select(vec![SessionAction::Reset, SessionAction::Load, SessionAction::Comment, SessionAction::ShowStack]),
    ]
}

proptest! {
    #![proptest_config(Config {
        cases: 40,
        rng_seed: RngSeed::Fixed(2024),
        failure_persistence: None,
        max_shrink_iters: 100,
        ..Config::default()
    })]

    #[test]
    fn screen_and_stored_files_match_model(
        first in prop::collection::vec(build_action_strategy(), 1..20),
        second in prop::collection::vec(build_action_strategy(), 1..8),
    ) {
        let (sandbox, mut model) = (Sandbox::new(), SessionModel::default());
        check_session(&sandbox, &[], &mut model, &first);
        std::fs::rename(sandbox.resolve_path("m.pfl"), sandbox.resolve_path("aside")).ok();
        let replayed = sandbox.run_pfl(&["replay", "data/history"]).stdout;
        prop_assert!(replayed.contains(&format!("pfl> :machine\n{}", model.format_course_pair())), "{replayed}");
        std::fs::rename(sandbox.resolve_path("aside"), sandbox.resolve_path("m.pfl")).ok();

        let mut model = SessionModel { machine: model.machine, saved: model.saved, ..SessionModel::default() };
        check_session(&sandbox, &["--resume"], &mut model, &second);
        prop_assert_eq!(sandbox.run_with_stdin(&["--resume"], ":machine").stdout, model.format_course_pair());
    }
}
