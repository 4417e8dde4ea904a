//! The long-lived stack and state, and the deltas that inputs apply to them.

use std::collections::{BTreeSet, HashMap};
use std::ops::Bound;

use super::{Name, Value};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Machine {
    state: HashMap<Name, Value>,
    /// The keys of `state` in display order: byte order, which is code point order.
    names: BTreeSet<Name>,
    stack: Vec<Value>,
    /// The heap bytes of all values. A shared allocation counts once for each copy.
    heap_bytes: u64,
}

/// The difference between two machines. Its size is proportional to what changed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StateDelta {
    /// New values, each name at most once; `None` unsets.
    pub variables: Vec<(Name, Option<Value>)>,
    /// The number of values at the bottom of the stack that are kept.
    pub kept_depth: usize,
    /// The values pushed on the kept ones, bottom first.
    pub pushed: Vec<Value>,
}

impl Machine {
    pub fn with_variables(variables: impl IntoIterator<Item = (Name, Value)>) -> Self {
        let state: HashMap<_, _> = variables.into_iter().collect();
        let heap_bytes = sum_heap_bytes(state.values());
        Self { names: state.keys().cloned().collect(), state, stack: Vec::new(), heap_bytes }
    }

    pub fn get_variable(&self, name: &str) -> Option<&Value> {
        self.state.get(name)
    }

    /// Iterates over the variables, sorted by name.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = (&Name, &Value)> {
        self.names.iter().map(|name| (name, &self.state[name]))
    }

    pub fn iter_names_with_prefix<'a>(&'a self, prefix: &'a str) -> impl Iterator<Item = &'a Name> {
        let from = self.names.range::<str, _>((Bound::Included(prefix), Bound::Unbounded));
        from.take_while(move |name| name.starts_with(prefix))
    }

    /// Bottom first.
    pub fn stack(&self) -> &[Value] {
        &self.stack
    }

    pub fn is_empty(&self) -> bool {
        self.state.is_empty() && self.stack.is_empty()
    }

    pub(super) fn heap_bytes(&self) -> u64 {
        self.heap_bytes
    }

    /// Returns the delta that unsets every variable and empties the stack.
    pub fn build_clear_delta(&self) -> StateDelta {
        let variables = self.names.iter().map(|name| (name.clone(), None)).collect();
        StateDelta { variables, kept_depth: 0, pushed: Vec::new() }
    }

    /// Applies `delta` and returns its inverse, without the entries that changed nothing.
    pub fn apply_delta(&mut self, delta: StateDelta) -> StateDelta {
        self.heap_bytes += sum_heap_bytes(delta.iter_values());
        let mut variables = Vec::new();
        for (name, new) in delta.variables {
            let old = match new.clone() {
                Some(value) => self.state.insert(name.clone(), value),
                None => self.state.remove(&name),
            };
            match (&old, &new) {
                (None, Some(_)) => self.names.insert(name.clone()),
                (Some(_), None) => self.names.remove(&name),
                _ => false,
            };
            self.heap_bytes -= sum_heap_bytes(old.iter());
            if old != new {
                variables.push((name, old));
            }
        }
        let kept_depth = delta.kept_depth.min(self.stack.len());
        let mut popped: Vec<_> = self.stack.drain(kept_depth..).collect();
        self.heap_bytes -= sum_heap_bytes(popped.iter());
        let unchanged_count =
            popped.iter().zip(&delta.pushed).take_while(|(old, new)| old == new).count();
        self.stack.extend(delta.pushed);
        variables.shrink_to_fit();
        StateDelta {
            variables,
            kept_depth: kept_depth + unchanged_count,
            pushed: popped.split_off(unchanged_count),
        }
    }
}

impl StateDelta {
    pub fn alters_stack(&self, machine: &Machine) -> bool {
        !self.pushed.is_empty() || self.kept_depth != machine.stack.len()
    }

    pub fn alters_machine(&self, machine: &Machine) -> bool {
        !self.variables.is_empty() || self.alters_stack(machine)
    }

    /// Returns one delta equivalent to `self` followed by `later`. The variables of both must be
    /// sorted by name.
    pub fn compose_with(&self, later: &StateDelta) -> StateDelta {
        let [first, second] =
            [self, later].map(|delta| delta.variables.iter().map(|(name, value)| (name, value)));
        let variables =
            merge_by_name(first, second).map(|(name, value)| (name.clone(), value.clone()));
        let surviving = &self.pushed[..later.kept_depth.saturating_sub(self.kept_depth)];
        StateDelta {
            variables: variables.collect(),
            kept_depth: self.kept_depth.min(later.kept_depth),
            pushed: [surviving, &later.pushed].concat(),
        }
    }

    /// Estimates the memory that this delta retains.
    pub fn estimate_bytes(&self) -> usize {
        // An `Rc` has two counts, and the allocator adds a header.
        const RC_OVERHEAD_BYTES: usize = 4 * size_of::<usize>();
        let names = self.variables.iter().map(|(name, _)| RC_OVERHEAD_BYTES + name.len());
        let big = self.iter_values().filter(|value| matches!(value, Value::Big(_)));
        size_of_val(&self.variables[..])
            + size_of_val(&self.pushed[..])
            + names.sum::<usize>()
            + big.count() * (RC_OVERHEAD_BYTES + size_of::<dashu_int::IBig>())
            + Value::count_distinct_bytes(self.iter_values())
    }

    pub(super) fn iter_values(&self) -> impl Iterator<Item = &Value> {
        self.variables.iter().filter_map(|(_, value)| value.as_ref()).chain(&self.pushed)
    }
}

/// Merges two sequences that are sorted by name. For a name in both, the entry of `new` is kept.
pub(super) fn merge_by_name<'a, T>(
    old: impl Iterator<Item = (&'a Name, T)>,
    new: impl Iterator<Item = (&'a Name, T)>,
) -> impl Iterator<Item = (&'a Name, T)> {
    let (mut old, mut new) = (old.peekable(), new.peekable());
    std::iter::from_fn(move || {
        let Some(&(name, _)) = new.peek() else { return old.next() };
        old.next_if(|(earlier, _)| *earlier < name).or_else(|| {
            old.next_if(|(same, _)| *same == name);
            new.next()
        })
    })
}

/// A shared allocation counts once for each copy, so the sum can exceed a 32-bit `usize`.
pub(super) fn sum_heap_bytes<'a>(values: impl Iterator<Item = &'a Value>) -> u64 {
    values.map(|value| value.heap_bytes() as u64).sum()
}
