//! Writes and parses journal records. `docs/files.md` specifies the format.

use std::collections::{BTreeSet, HashMap};
use std::io::{self, BufRead, Write};
use std::rc::Rc;

use crc32fast::Hasher;
use dashu_int::IBig;

use crate::session::{Environment, FileError, FileFormat, UserState};
use crate::vm::{Machine, Name, StateDelta, Value};

#[derive(Default)]
pub struct JournalWriter {
    /// The number of big integers written in full so far. A back-reference is an index into them.
    big_integer_count: usize,
    /// The environment that was last written to the file.
    environment: Option<Rc<Environment>>,
}

/// Writes one record and computes its checksum.
struct RecordWriter<'a> {
    out: &'a mut dyn Write,
    checksum: Hasher,
    /// Deduplicates big integers by address, so that values shared in memory are shared on disk.
    big_integer_indices: HashMap<*const IBig, usize>,
    big_integer_count: &'a mut usize,
}

#[derive(Default)]
pub struct RecoveredJournal {
    /// The machine after the last intact record, or `None` if there is no such record.
    pub machine: Option<Machine>,
    /// The inputs that rebuild the rules and settings. `None` for format 1, which stores only the
    /// machine.
    pub environment_inputs: Option<Vec<String>>,
    pub is_intact: bool,
}

impl JournalWriter {
    /// Writes the header and a record with all of `state`.
    pub fn write_snapshot(&mut self, out: &mut dyn Write, state: &UserState) -> io::Result<()> {
        writeln!(out, "{}", FileFormat::Journal.format_header())?;
        self.write_record(out, state, state.machine.variables().map(|(name, _)| name), 0)
    }

    /// Writes a record with the parts of `state` that `inverse_deltas` change.
    pub fn write_delta(
        &mut self,
        out: &mut dyn Write,
        state: &UserState,
        inverse_deltas: &[&StateDelta],
    ) -> io::Result<()> {
        let changed_variables =
            inverse_deltas.iter().flat_map(|inverse_delta| &inverse_delta.variables);
        let names: BTreeSet<_> = changed_variables.map(|(name, _)| name).collect();
        let kept_stack_len = inverse_deltas
            .iter()
            .map(|inverse_delta| inverse_delta.kept_depth)
            .fold(state.machine.stack().len(), usize::min);
        self.write_record(out, state, names.into_iter(), kept_stack_len)
    }

    fn write_record<'a>(
        &mut self,
        out: &mut dyn Write,
        UserState { machine, environment }: &UserState,
        names: impl Iterator<Item = &'a Name>,
        kept_stack_len: usize,
    ) -> io::Result<()> {
        let mut record = RecordWriter {
            out,
            checksum: Hasher::new(),
            big_integer_indices: HashMap::new(),
            big_integer_count: &mut self.big_integer_count,
        };
        if !self.environment.as_ref().is_some_and(|stored| Rc::ptr_eq(stored, environment)) {
            record.write_line(&format!(
                "setup {}\n",
                serde_json::to_string(&environment.to_inputs())?
            ))?;
            self.environment = Some(Rc::clone(environment));
        }
        for name in names {
            let line = match machine.get_variable(name) {
                Some(value) => format!("set {} {name}\n", record.encode_value(value)),
                None => format!("unset {name}\n"),
            };
            record.write_line(&line)?;
        }
        record.write_line(&format!("keep {kept_stack_len}\n"))?;
        for value in &machine.stack()[kept_stack_len..] {
            let line = format!("push {}\n", record.encode_value(value));
            record.write_line(&line)?;
        }
        writeln!(record.out, "end {:08x}", record.checksum.finalize())
    }
}

impl RecordWriter<'_> {
    fn write_line(&mut self, line: &str) -> io::Result<()> {
        self.checksum.update(line.as_bytes());
        self.out.write_all(line.as_bytes())
    }

    /// Encodes a big integer in hexadecimal, which takes linear time, or as a back-reference.
    fn encode_value(&mut self, value: &Value) -> String {
        let Value::Big(big) = value else { return value.to_string() };
        if let Some(index) = self.big_integer_indices.get(&Rc::as_ptr(big)) {
            return format!("@{index}");
        }
        self.big_integer_indices.insert(Rc::as_ptr(big), *self.big_integer_count);
        *self.big_integer_count += 1;
        format!("#{:x}", **big)
    }
}

/// Applies the records up to the first that is truncated or corrupt, since each depends on the
/// previous ones.
pub fn read_journal(mut reader: impl BufRead) -> Result<RecoveredJournal, FileError> {
    let mut line = Vec::new();
    reader.read_until(b'\n', &mut line)?;
    // The checksums validate the records even if the header is corrupt.
    let has_header = FileFormat::Journal.check_header(&String::from_utf8_lossy(&line))?;
    let mut recovered = RecoveredJournal::default();
    let mut big_integers = Vec::new();
    while !reader.fill_buf()?.is_empty() {
        let Some(record) = read_record(&mut reader, &mut big_integers)? else {
            return Ok(recovered);
        };
        recovered.machine.get_or_insert_with(Machine::default).apply_delta(record.delta);
        recovered.environment_inputs = record.environment_inputs.or(recovered.environment_inputs);
    }
    recovered.is_intact = has_header && recovered.machine.is_some();
    Ok(recovered)
}

struct ParsedRecord {
    delta: StateDelta,
    environment_inputs: Option<Vec<String>>,
}

fn read_record(
    reader: &mut impl BufRead,
    big_integers: &mut Vec<Value>,
) -> io::Result<Option<ParsedRecord>> {
    let delta = StateDelta { variables: Vec::new(), kept_depth: 0, pushed: Vec::new() };
    let mut record = ParsedRecord { delta, environment_inputs: None };
    let (mut checksum, mut line) = (Hasher::new(), Vec::new());
    loop {
        line.clear();
        reader.read_until(b'\n', &mut line)?;
        if line.starts_with(b"end ") {
            let is_checksum_valid = line == format!("end {:08x}\n", checksum.finalize()).as_bytes();
            return Ok(is_checksum_valid.then_some(record));
        }
        checksum.update(&line);
        if parse_record_line(&line, &mut record, big_integers).is_none() {
            return Ok(None);
        }
    }
}

fn parse_record_line(
    line: &[u8],
    record: &mut ParsedRecord,
    big_integers: &mut Vec<Value>,
) -> Option<()> {
    let ParsedRecord { delta, environment_inputs } = record;
    match std::str::from_utf8(line).ok()?.strip_suffix('\n')?.split_once(' ')? {
        ("set", rest) => {
            let (value, name) = rest.split_once(' ')?;
            delta.variables.push((name.into(), Some(parse_value(value, big_integers)?)));
        }
        ("setup", inputs) => *environment_inputs = Some(serde_json::from_str(inputs).ok()?),
        ("unset", name) => delta.variables.push((name.into(), None)),
        ("keep", count) => delta.kept_depth = count.parse().ok()?,
        ("push", value) => delta.pushed.push(parse_value(value, big_integers)?),
        _ => return None,
    }
    Some(())
}

fn parse_value(text: &str, big_integers: &mut Vec<Value>) -> Option<Value> {
    if let Some(digits) = text.strip_prefix('#') {
        big_integers.push(IBig::from_str_radix(digits, 16).ok()?.into());
        return big_integers.last().cloned();
    }
    match (text, text.strip_prefix('@')) {
        (_, Some(index)) => big_integers.get(index.parse::<usize>().ok()?).cloned(),
        ("True" | "False", _) => Some(Value::Bool(text == "True")),
        _ => text.parse().ok().map(Value::Word),
    }
}
