//! Hash-consed states. Equal states have the same id, and an update allocates a few small nodes.
//!
//! A state is a persistent trie from variable ids to values. Equal nodes are stored once, so the
//! states of all branches of a search share their common subtries.

use super::term::{InternTable, TermArena, VariableId};
use crate::base::limits::MAX_LIVE_INTEGER_BYTES;
use crate::vm::{Name, RuntimeError, Value};

/// The number of bits of a variable's index that select a child of one node.
const LEVEL_BITS: usize = 2;
const CHILD_COUNT: usize = 1 << LEVEL_BITS;

/// Indices into `nodes` or, on the lowest level, indices into `values` plus 1. Zero means unset.
type TrieNode = [u32; CHILD_COUNT];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct StateId(u32);

pub struct StateStore {
    /// Sorted by name.
    variables: Vec<(Name, VariableId)>,
    /// For each variable, its index in `variables`.
    ranks: Vec<usize>,
    levels: usize,
    nodes: InternTable<TrieNode>,
    values: InternTable<Value>,
    /// Indexed by `StateId`.
    origins: Vec<Option<StateOrigin>>,
    heap_bytes: usize,
}

/// The update that first created a state.
#[derive(Clone, Copy)]
struct StateOrigin {
    parent: StateId,
    variable: VariableId,
    binding_count: u32,
}

impl StateId {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

impl StateStore {
    /// Returns the store and the id of the state `start`. `terms` must contain every variable that
    /// a state will set.
    pub(super) fn new(terms: &TermArena, start: Vec<(VariableId, Value)>) -> (Self, StateId) {
        let mut variables: Vec<_> = terms.iter_names().cloned().zip(terms.variables()).collect();
        variables.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        let mut ranks = vec![0; variables.len()];
        for (rank, (_, variable)) in variables.iter().enumerate() {
            ranks[variable.index()] = rank;
        }
        let mut states = Self {
            ranks,
            levels: variables.len().max(2).next_power_of_two().ilog2().div_ceil(LEVEL_BITS as u32)
                as usize,
            variables,
            nodes: InternTable::from_iter([TrieNode::default()]),
            values: InternTable::default(),
            origins: Vec::new(),
            heap_bytes: 0,
        };
        let set = |state, (variable, value)| states.replace_value(state, variable, Some(value));
        let start = start.into_iter().fold(StateId::default(), set);
        (states, start)
    }

    /// Iterates over the variables that `state` sets, sorted by name.
    pub fn iter_bindings(&self, state: StateId) -> impl Iterator<Item = (&Name, &Value)> {
        self.variables.iter().filter_map(move |(name, x)| Some((name, self.get_value(state, *x)?)))
    }

    /// Returns the number of variables that `state` sets.
    pub fn count_bindings(&self, state: StateId) -> usize {
        self.get_origin(state).map_or(0, |origin| origin.binding_count as usize)
    }

    /// Returns `(s, x, v)` if `state` was first created as `s[x↦v]`.
    pub fn as_update(&self, state: StateId) -> Option<(StateId, VariableId, &Value)> {
        let StateOrigin { parent: from, variable: changed, .. } = self.get_origin(state)?;
        Some((from, changed, self.get_value(state, changed)?))
    }

    pub fn get_value(&self, state: StateId, variable: VariableId) -> Option<&Value> {
        let child = |node: u32, level| self.nodes[node as usize][get_child_index(variable, level)];
        let leaf = (0..self.levels).rev().fold(state.0, child);
        self.values.get_index((leaf as usize).checked_sub(1)?)
    }

    /// The first variable by name whose values in `a` and `b` differ. Shared nodes are not visited.
    pub(super) fn find_first_difference(
        &self,
        a: StateId,
        b: StateId,
    ) -> Option<(&Name, VariableId)> {
        let rank = self.find_min_differing_rank([a.0, b.0], self.levels, 0)?;
        let (name, variable) = &self.variables[rank];
        Some((name, *variable))
    }

    /// `prefix` has the leading bits of the indices of the variables below `nodes`.
    fn find_min_differing_rank(
        &self,
        nodes: [u32; 2],
        levels: usize,
        prefix: usize,
    ) -> Option<usize> {
        if nodes[0] == nodes[1] {
            return None;
        }
        let Some(level) = levels.checked_sub(1) else { return Some(self.ranks[prefix]) };
        let search_child = |index: usize| {
            let children = nodes.map(|node| self.nodes[node as usize][index]);
            self.find_min_differing_rank(children, level, prefix << LEVEL_BITS | index)
        };
        (0..CHILD_COUNT).filter_map(search_child).min()
    }

    /// Estimates the size of a copy of `state` that shares nothing. The result is the same on every
    /// target.
    pub(super) fn estimate_copy_bytes(&self, state: StateId) -> usize {
        const BINDING_BYTES: usize = 40;
        let integer_bytes: usize =
            self.iter_bindings(state).map(|(_, value)| value.heap_bytes()).sum();
        BINDING_BYTES * self.variables.len() + integer_bytes
    }

    /// Returns `state[variable↦value]`, where `None` unsets the variable. Fails if the stored
    /// integers exceed their memory limit.
    pub(super) fn update_variable(
        &mut self,
        state: StateId,
        variable: VariableId,
        value: Option<Value>,
    ) -> Result<StateId, RuntimeError> {
        let updated = self.replace_value(state, variable, value);
        if self.heap_bytes > MAX_LIVE_INTEGER_BYTES {
            Err(RuntimeError::HeapLimitExceeded)
        } else {
            Ok(updated)
        }
    }

    /// Estimates the memory that the store uses.
    pub(super) fn estimate_bytes(&self) -> usize {
        40 * (self.nodes.len() + self.values.len())
            + size_of_val(&self.origins[..])
            + self.heap_bytes
    }

    fn get_origin(&self, state: StateId) -> Option<StateOrigin> {
        *self.origins.get(state.index())?
    }

    fn replace_value(
        &mut self,
        from: StateId,
        changed: VariableId,
        value: Option<Value>,
    ) -> StateId {
        let was_set = self.get_value(from, changed).is_some();
        let size = (self.count_bindings(from) + usize::from(value.is_some()) - usize::from(was_set))
            as u32;
        let leaf = value.map_or(0, |value| {
            let bytes = value.heap_bytes();
            let (index, is_new) = self.values.insert_full(value);
            self.heap_bytes += if is_new { bytes } else { 0 };
            index as u32 + 1
        });
        let state = StateId(self.replace_leaf(from.0, self.levels, changed, leaf));
        self.origins.resize(self.nodes.len(), None);
        self.origins[state.index()].get_or_insert(StateOrigin {
            parent: from,
            variable: changed,
            binding_count: size,
        });
        state
    }

    fn replace_leaf(&mut self, node: u32, levels: usize, variable: VariableId, leaf: u32) -> u32 {
        let Some(level) = levels.checked_sub(1) else { return leaf };
        let (mut children, child_index) =
            (self.nodes[node as usize], get_child_index(variable, level));
        children[child_index] = self.replace_leaf(children[child_index], level, variable, leaf);
        self.nodes.insert_full(children).0 as u32
    }
}

fn get_child_index(variable: VariableId, level: usize) -> usize {
    variable.index() >> (level * LEVEL_BITS) & (CHILD_COUNT - 1)
}
