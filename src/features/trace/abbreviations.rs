//! Abbreviates parts of the code, so that the remaining code is short in every row.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::list::{ListItem, ListPosition, format_instruction_head, format_list};
use crate::render::Notation;
use crate::render::document::names::FreshNameGenerator;
use crate::render::document::{RichText, TextClass, TextMetrics};
use crate::render::machine::code::{ListDelimiters, get_list_delimiters};
use crate::vm::{Address, Bytecode, BytecodeSlice, DecodedInstruction, Op};

/// A wider loop is abbreviated, since it recurs in every iteration.
const MAX_LOOP_COLUMNS: usize = 24;

/// Wider code is abbreviated if it follows a loop or a branch, or is inside one.
const MAX_SUFFIX_COLUMNS: usize = 16;

/// The estimated width of an abbreviation, before they are numbered.
const NAME_COLUMNS: usize = 4;

/// The maximum line count of the continuation of a nested list, to which each nesting level adds.
const MAX_CONTINUATION_LINES: usize = 2;

pub struct CodeAbbreviations<'a> {
    code: &'a Bytecode,
    notation: Notation,
    /// For each instruction, the suffix of its list that starts there.
    suffixes: HashMap<Address, BytecodeSlice<'a>>,
    named_suffixes: BTreeMap<Address, String>,
    named_loops: BTreeMap<Address, String>,
    /// Keyed by the end of a nested list: the name of all the code that remains from there.
    named_continuations: BTreeMap<Address, String>,
}

impl<'a> CodeAbbreviations<'a> {
    /// Chooses abbreviations so that no list is wider than `max_width`, unless a single instruction
    /// is.
    pub fn from_code(
        code: &'a Bytecode,
        notation: Notation,
        measure: TextMetrics,
        max_width: usize,
        namer: &FreshNameGenerator,
    ) -> Self {
        let mut names = Self {
            code,
            notation,
            suffixes: HashMap::new(),
            named_suffixes: BTreeMap::new(),
            named_loops: BTreeMap::new(),
            named_continuations: BTreeMap::new(),
        };
        names.abbreviate_list(code.as_slice(), measure, max_width);
        let ends: BTreeSet<_> = names.suffixes.values().map(BytecodeSlice::end).collect();
        for end in ends.into_iter().rev() {
            if measure.measure_text(&names.format_continuation(end, 0))
                > MAX_CONTINUATION_LINES * measure.max_width
            {
                names.named_continuations.insert(end, create_placeholder_name());
            }
        }
        let lists = names.named_suffixes.values_mut().chain(names.named_continuations.values_mut());
        for (named, letter) in
            [(Vec::from_iter(lists), "c"), (names.named_loops.values_mut().collect(), "L")]
        {
            let family = namer.generate_names(letter, named.len());
            named.into_iter().zip(family).for_each(|(slot, name)| *slot = name);
        }
        names
    }

    /// Formats the code that remains from `address`. The next instruction is never part of a list's
    /// abbreviation.
    pub fn format_remaining_code(&self, address: Address) -> RichText {
        self.format_continuation(address, 1)
    }

    /// Formats the code that remains from `start`. The first `min_explicit_count` items are written
    /// even if an abbreviation starts there.
    fn format_continuation(&self, start: Address, min_explicit_count: usize) -> RichText {
        let (mut items, mut address) = (Vec::new(), start);
        loop {
            let name = self
                .named_continuations
                .get(&address)
                .filter(|_| address != start && items.len() >= min_explicit_count);
            if let Some(name) = name {
                items.push(ListItem::Named(name.clone()));
                break;
            }
            address = match self.code.get_op(address) {
                Op::End => break,
                Op::Jump(target) => target,
                Op::Repeat { head, .. } => {
                    items.push(ListItem::Element(self.format_instruction(head)));
                    address.next().next()
                }
                Op::Test { leave } => {
                    let mut loop_arm = self.collect_items(
                        self.code.slice_between(address.next(), leave.previous()),
                        0,
                    );
                    loop_arm.push(ListItem::Element(
                        self.format_instruction(self.code.canonicalize_address(leave.previous())),
                    ));
                    let exit = vec![ListItem::Element(self.format_instruction(leave))];
                    items.push(ListItem::Element(self.format_compound(address, [loop_arm, exit])));
                    leave.next()
                }
                Op::Leave => {
                    items.push(ListItem::Element(self.format_instruction(address)));
                    address.next()
                }
                _ => {
                    let suffix = self.suffixes[&address].clone();
                    let end = suffix.end();
                    items.extend(
                        self.collect_items(suffix, min_explicit_count.saturating_sub(items.len())),
                    );
                    end
                }
            };
        }
        format_list(items, ListPosition::TopLevel, self.notation)
    }

    pub fn iter_definitions(&self) -> impl Iterator<Item = (String, RichText)> {
        let loops = self
            .named_loops
            .iter()
            .map(|(&address, name)| (name.clone(), self.format_unabbreviated(address)));
        let suffixes = self.named_suffixes.iter().map(|(address, name)| {
            (
                name.clone(),
                format_list(
                    self.collect_items(self.suffixes[address].clone(), 1),
                    ListPosition::TopLevel,
                    self.notation,
                ),
            )
        });
        let sequels = self
            .named_continuations
            .iter()
            .map(|(&address, name)| (name.clone(), self.format_continuation(address, 0)));
        loops.chain(suffixes).chain(sequels)
    }

    /// Scans `list` backwards and abbreviates each suffix that exceeds `max_width`, preferably at a
    /// statement boundary. Returns the resulting width. It recurses once per nesting level.
    fn abbreviate_list(
        &mut self,
        list: BytecodeSlice<'a>,
        measure: TextMetrics,
        max_width: usize,
    ) -> usize {
        let (mut width, mut next, mut statement) = (0, None, None);
        for suffix in list.into_suffixes().collect::<Vec<_>>().into_iter().rev() {
            let address = suffix.start();
            let instruction = suffix.clone().next();
            self.suffixes.insert(address, suffix);
            let mut is_compound = false;
            if let Some(
                DecodedInstruction::Branch(first, second) | DecodedInstruction::Loop(first, second),
            ) = instruction
            {
                is_compound = true;
                let is_loop = matches!(self.code.get_op(address), Op::Loop { .. });
                for (inner, is_test) in [(first, is_loop), (second, false)] {
                    let start = inner.start();
                    // A test shares its row with the branch into which the loop unfolds.
                    if self.abbreviate_list(
                        inner,
                        measure,
                        if is_test { max_width * 2 / 3 } else { max_width },
                    ) > MAX_SUFFIX_COLUMNS
                    {
                        self.named_suffixes.insert(start, create_placeholder_name());
                    }
                }
                if is_loop
                    && (self.contains_abbreviation(address)
                        || measure.measure_text(&self.format_unabbreviated(address))
                            > MAX_LOOP_COLUMNS)
                {
                    self.named_loops.insert(address, create_placeholder_name());
                }
            }
            let instruction_width = measure.measure_text(&self.format_instruction(address)) + 1;
            if instruction_width + width > max_width
                && let Some((start, suffix_width)) = statement.take()
                && suffix_width > NAME_COLUMNS
            {
                self.named_suffixes.insert(start, create_placeholder_name());
                width = width - suffix_width + NAME_COLUMNS;
            }
            if (instruction_width + width > max_width || is_compound && width > MAX_SUFFIX_COLUMNS)
                && width > NAME_COLUMNS
                && let Some(next) = next
            {
                self.named_suffixes.insert(next, create_placeholder_name());
                (width, statement) = (NAME_COLUMNS, None);
            }
            (width, next) = (width + instruction_width, Some(address));
            if self
                .code
                .find_source_entry(address)
                .is_some_and(|phrase| phrase.kind.starts_statement())
            {
                statement = Some((address, width));
            }
        }
        width
    }

    /// Whether the loop at `address` contains an abbreviated suffix.
    fn contains_abbreviation(&self, address: Address) -> bool {
        let Op::Loop { leave, .. } = self.code.get_op(address) else { return false };
        self.named_suffixes.range(address.next()..leave).next().is_some()
    }

    /// The first `min_explicit_count` instructions of `list` are written even if an abbreviation
    /// starts there.
    fn collect_items(&self, list: BytecodeSlice, min_explicit_count: usize) -> Vec<ListItem> {
        let mut items = Vec::new();
        for suffix in list.into_suffixes() {
            if let Some(name) = self
                .named_suffixes
                .get(&suffix.start())
                .filter(|_| items.len() >= min_explicit_count)
            {
                items.push(ListItem::Named(name.clone()));
                break;
            }
            items.push(ListItem::Element(self.format_instruction(suffix.start())));
        }
        items
    }

    fn format_instruction(&self, address: Address) -> RichText {
        match self.named_loops.get(&address) {
            Some(name) => RichText::from_text(TextClass::Name, name.clone()),
            None => self.format_unabbreviated(address),
        }
    }

    fn format_unabbreviated(&self, address: Address) -> RichText {
        match self.code.decode_instruction(address) {
            Some(
                DecodedInstruction::Branch(first, second) | DecodedInstruction::Loop(first, second),
            ) => self
                .format_compound(address, [first, second].map(|list| self.collect_items(list, 0))),
            _ => self.format_head(address),
        }
    }

    fn format_head(&self, address: Address) -> RichText {
        let instruction = self.code.decode_instruction(address);
        instruction
            .map_or_default(|instruction| format_instruction_head(&instruction, self.notation))
    }

    fn format_compound(&self, address: Address, lists: [Vec<ListItem>; 2]) -> RichText {
        let ListDelimiters { before, between, after } = get_list_delimiters(self.notation);
        let [first, second] =
            lists.map(|items| format_list(items, ListPosition::Argument, self.notation));
        let mut compound = self.format_head(address);
        compound
            .push_words(TextClass::Symbol, before)
            .append(first)
            .push_words(TextClass::Symbol, between);
        compound.append(second).push_symbol(after);
        compound
    }
}

fn create_placeholder_name() -> String {
    "c".repeat(NAME_COLUMNS - 1)
}
