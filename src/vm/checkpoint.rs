//! A saved configuration for rewinding. A deep stack changes only near its top, so consecutive
//! checkpoints share their unchanged stack chunks.

use std::rc::Rc;

use super::{Execution, Value};

const VALUES_PER_CHUNK: usize = 4_096;

pub struct Checkpoint {
    /// The execution with an empty stack; `chunks` holds the stack.
    execution: Execution,
    variable_bytes: usize,
    chunks: Vec<Rc<StackChunk>>,
}

struct StackChunk {
    values: Box<[Value]>,
    byte_count: usize,
}

impl Checkpoint {
    /// Saves `execution`, and shares equal stack chunks with `previous`. `execution` is unchanged
    /// on return.
    pub fn from_execution(execution: &mut Execution, previous: Option<&Checkpoint>) -> Self {
        let stack = std::mem::take(&mut execution.stack);
        let chunks = stack.chunks(VALUES_PER_CHUNK).enumerate().map(|(index, values)| {
            let old = previous.and_then(|previous| previous.chunks.get(index));
            old.filter(|old| *old.values == *values).cloned().unwrap_or_else(|| {
                let bytes = size_of_val(values) + Value::count_distinct_bytes(values.iter());
                Rc::new(StackChunk { values: values.into(), byte_count: bytes })
            })
        });
        let variable_bytes = size_of_val(&execution.variables[..])
            + Value::count_distinct_bytes(
                execution.iter_mentioned_variables().map(|(_, value)| value),
            );
        let checkpoint =
            Self { chunks: chunks.collect(), variable_bytes, execution: execution.clone() };
        execution.stack = stack;
        checkpoint
    }

    pub fn step_count(&self) -> u64 {
        self.execution.step_count()
    }

    /// Estimates the bytes of big integers that `later` has allocated since this checkpoint.
    pub fn count_allocated_bytes(&self, later: &Execution) -> usize {
        self.execution.heap_allowance.abs_diff(later.heap_allowance)
    }

    /// Estimates the memory of this checkpoint. A shared chunk is divided among its owners.
    pub fn estimate_bytes(&self) -> usize {
        let shares = self.chunks.iter().map(|chunk| chunk.byte_count / Rc::strong_count(chunk));
        self.variable_bytes + shares.sum::<usize>()
    }

    /// Overwrites `execution` with the saved configuration, and reuses the allocation of its stack.
    pub fn restore(&self, execution: &mut Execution) {
        let mut stack = std::mem::take(&mut execution.stack);
        stack.clear();
        self.chunks.iter().for_each(|chunk| stack.extend_from_slice(&chunk.values));
        *execution = self.execution.clone();
        execution.stack = stack;
    }
}
