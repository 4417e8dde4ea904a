//! The user's state, and the inverse deltas that undo earlier inputs. Only `UndoLog` changes that
//! state. `:undo` is applied by [`UndoLog::undo`].

use std::collections::VecDeque;
use std::rc::Rc;

use super::{Environment, Host, UserState};
use crate::base::limits::{MAX_UNDO_BYTES, MAX_UNDO_INPUTS};
use crate::vm::{Machine, MachineSnapshot, StateDelta};

/// An estimate of the memory of a parsed rules file, for each byte of its text.
const RULES_MEMORY_FACTOR: usize = 16;

pub struct UndoLog {
    state: UserState,
    persistence: Persistence,
    has_changed: bool,
    /// Oldest first.
    undo: VecDeque<UndoEntry>,
    undo_bytes: usize,
    /// The number of entries that the limits have removed from `undo`.
    evicted_count: usize,
    /// Applied newest first, these rewind the machine to the start of the last input. Each is under
    /// half the size of the previous one, which bounds their count and total size.
    rewind_deltas: Vec<InverseDelta>,
}

/// Whether the host is notified of changes, so that it can store them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Persistence {
    Stored,
    Temporary,
}

#[derive(Clone)]
struct InverseDelta {
    delta: Rc<StateDelta>,
    byte_count: usize,
}

struct UndoEntry {
    inverse: InverseDelta,
    /// The environment before the input.
    environment: Rc<Environment>,
    /// The input, quoted for messages.
    label: String,
    byte_count: usize,
}

/// An input that was undone, with the data that would apply it again.
pub struct UndoneInput {
    pub delta: Rc<StateDelta>,
    /// The environment just before the undo.
    pub environment: Rc<Environment>,
    /// The input, quoted for messages.
    pub label: String,
}

/// The effects of one operation on the log, which `rollback_to` reverts exactly.
pub struct Savepoint {
    rewind_deltas: Vec<InverseDelta>,
    pub undone: Option<UndoneInput>,
    is_committed: bool,
    pub alters_stack: bool,
}

/// Why `undo` did nothing.
pub enum UndoError {
    NothingChanged,
    Evicted,
}

impl InverseDelta {
    fn new(delta: StateDelta) -> Self {
        Self { byte_count: delta.estimate_bytes(), delta: Rc::new(delta) }
    }
}

impl UndoLog {
    pub fn new(state: UserState, persistence: Persistence) -> Self {
        Self {
            state,
            persistence,
            has_changed: false,
            undo: VecDeque::new(),
            undo_bytes: 0,
            evicted_count: 0,
            rewind_deltas: Vec::new(),
        }
    }

    pub fn state(&self) -> &UserState {
        &self.state
    }

    pub fn machine(&self) -> &Machine {
        &self.state.machine
    }

    pub fn persistence(&self) -> Persistence {
        self.persistence
    }

    /// Whether the state has changed since `new`.
    pub fn has_changed(&self) -> bool {
        self.has_changed
    }

    /// The number of inputs that changed the state and were not undone.
    #[cfg(any(test, target_family = "wasm"))]
    pub fn commit_count(&self) -> usize {
        self.evicted_count + self.undo.len()
    }

    pub fn snapshot_current(&self) -> MachineSnapshot {
        MachineSnapshot::from_machine(Rc::clone(&self.state.machine))
    }

    /// Marks the start of a code input.
    pub fn begin_input(&mut self) {
        self.rewind_deltas.clear();
    }

    /// Returns the machine as it was at the start of the last input.
    pub fn snapshot_input_start(&mut self) -> MachineSnapshot {
        self.merge_deltas_while(|_, _| true);
        match self.rewind_deltas.first() {
            Some(merged) => MachineSnapshot::from_delta(
                Rc::clone(&self.state.machine),
                Rc::clone(&merged.delta),
            ),
            None => self.snapshot_current(),
        }
    }

    /// Whether the machine has changed since the last input began.
    pub fn has_changed_since_input_start(&self) -> bool {
        !self.rewind_deltas.is_empty()
    }

    /// Applies `delta`, and adds an undo entry.
    pub fn commit_delta(
        &mut self,
        delta: StateDelta,
        label: String,
        host: &mut dyn Host,
    ) -> Savepoint {
        let environment = Rc::clone(&self.state.environment);
        self.commit_with_savepoint(self.create_savepoint(), delta, environment, label, host)
    }

    /// Replaces the environment so that `undo` can restore it.
    pub fn commit_environment(
        &mut self,
        environment: Environment,
        label: String,
        host: &mut dyn Host,
    ) {
        if environment != *self.state.environment {
            let stack_depth = self.machine().stack().len();
            let empty_delta =
                StateDelta { variables: Vec::new(), kept_depth: stack_depth, pushed: Vec::new() };
            self.commit_with_savepoint(
                self.create_savepoint(),
                empty_delta,
                Rc::new(environment),
                label,
                host,
            );
        }
    }

    /// Replaces the environment without an undo entry. It is undone with the input before it.
    pub fn amend_environment(&mut self, environment: Environment, host: &mut dyn Host) {
        self.state.environment = Rc::new(environment);
        self.notify_host(&[], host);
    }

    /// Like `commit_delta`, but replaces the last input's commit. `delta` starts from
    /// `snapshot_input_start`, and no other input may have been committed since.
    pub fn amend_last_input(
        &mut self,
        delta: StateDelta,
        label: String,
        host: &mut dyn Host,
    ) -> Savepoint {
        let (mut savepoint, environment) =
            (self.create_savepoint(), Rc::clone(&self.state.environment));
        if let Some(inverse) = self.rewind_deltas.pop() {
            let label = self.pop_undo().map(|entry| entry.label).unwrap_or_default();
            let delta = Rc::new(self.apply_delta(Rc::unwrap_or_clone(inverse.delta)));
            savepoint.undone =
                Some(UndoneInput { delta, environment: Rc::clone(&environment), label });
        }
        self.commit_with_savepoint(savepoint, delta, environment, label, host)
    }

    /// Reverts the last commit: its machine changes and its environment.
    pub fn undo(&mut self, host: &mut dyn Host) -> Result<Savepoint, UndoError> {
        let empty_error =
            if self.evicted_count > 0 { UndoError::Evicted } else { UndoError::NothingChanged };
        let UndoEntry { inverse, environment, label, .. } = self.pop_undo().ok_or(empty_error)?;
        let savepoint = self.create_savepoint();
        let redo = InverseDelta::new(self.apply_delta(Rc::unwrap_or_clone(inverse.delta)));
        let environment = std::mem::replace(&mut self.state.environment, environment);
        self.notify_host(&[&redo.delta], host);
        self.push_rewind_delta(&redo);
        let undone = UndoneInput { delta: redo.delta, environment, label };
        Ok(Savepoint { undone: Some(undone), ..savepoint })
    }

    /// Reverts the operation that returned `savepoint`, which must be the most recent one.
    pub fn rollback_to(&mut self, savepoint: Savepoint, host: &mut dyn Host) {
        if savepoint.is_committed {
            drop(self.undo(host));
        }
        if let Some(UndoneInput { delta, environment, label }) = savepoint.undone {
            let delta = Rc::unwrap_or_clone(delta);
            self.commit_with_savepoint(self.create_savepoint(), delta, environment, label, host);
        }
        self.rewind_deltas = savepoint.rewind_deltas;
    }

    /// Returns the memory used by undo entries and rewind deltas.
    pub fn count_bytes(&self) -> usize {
        let unshared =
            self.rewind_deltas.iter().filter(|inverse| Rc::strong_count(&inverse.delta) == 1);
        self.undo_bytes + unshared.map(|inverse| inverse.byte_count).sum::<usize>()
    }

    fn create_savepoint(&self) -> Savepoint {
        let rewind_deltas = self.rewind_deltas.clone();
        Savepoint { rewind_deltas, undone: None, is_committed: false, alters_stack: false }
    }

    fn commit_with_savepoint(
        &mut self,
        savepoint: Savepoint,
        delta: StateDelta,
        environment: Rc<Environment>,
        label: String,
        host: &mut dyn Host,
    ) -> Savepoint {
        let inverse = self.apply_delta(delta);
        let previous = std::mem::replace(&mut self.state.environment, environment);
        let alters_environment = !Rc::ptr_eq(&previous, &self.state.environment);
        let alters_state = alters_environment || inverse.alters_machine(self.machine());
        let redo = savepoint.undone.iter().map(|undone| &*undone.delta);
        let touched: Vec<_> = redo.chain(alters_state.then_some(&inverse)).collect();
        if !touched.is_empty() {
            self.notify_host(&touched, host);
        }
        if !alters_state {
            return savepoint;
        }
        let inverse = InverseDelta::new(inverse);
        let alters_stack = inverse.delta.alters_stack(self.machine());
        let removed_files = previous.rules.list_files_not_in(&self.state.environment.rules);
        let rules_bytes: usize = removed_files.iter().map(|file| file.text.len()).sum();
        let bytes = inverse.byte_count + RULES_MEMORY_FACTOR * rules_bytes;
        self.push_rewind_delta(&inverse);
        self.undo_bytes += bytes;
        self.undo.push_back(UndoEntry { inverse, environment: previous, label, byte_count: bytes });
        while self.undo.len() > MAX_UNDO_INPUTS
            || self.count_bytes() > MAX_UNDO_BYTES && self.undo.len() > 1
        {
            self.undo_bytes -= self.undo.pop_front().map_or(0, |oldest| oldest.byte_count);
            self.evicted_count += 1;
        }
        Savepoint { is_committed: true, alters_stack, ..savepoint }
    }

    fn notify_host(&mut self, inverse_deltas: &[&StateDelta], host: &mut dyn Host) {
        self.has_changed = true;
        if self.persistence == Persistence::Stored {
            host.on_state_change(&self.state, inverse_deltas);
        }
    }

    fn apply_delta(&mut self, delta: StateDelta) -> StateDelta {
        Rc::make_mut(&mut self.state.machine).apply_delta(delta)
    }

    fn pop_undo(&mut self) -> Option<UndoEntry> {
        self.undo.pop_back().inspect(|newest| self.undo_bytes -= newest.byte_count)
    }

    fn push_rewind_delta(&mut self, inverse: &InverseDelta) {
        if inverse.delta.alters_machine(self.machine()) {
            self.rewind_deltas.push(inverse.clone());
            self.merge_deltas_while(|older, newer| newer.byte_count * 2 >= older.byte_count);
        }
    }

    fn merge_deltas_while(&mut self, should_merge: impl Fn(&InverseDelta, &InverseDelta) -> bool) {
        while let [.., older, newer] = &mut self.rewind_deltas[..]
            && should_merge(older, newer)
        {
            *older = InverseDelta::new(newer.delta.compose_with(&older.delta));
            self.rewind_deltas.pop();
        }
    }
}
