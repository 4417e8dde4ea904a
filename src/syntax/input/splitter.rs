//! Splits lines into inputs, whether they are typed, pasted or piped.

use std::collections::VecDeque;

use super::dialect::InputDialect;
use super::partial::{ArgumentClassifier, Continuation, EndedInput, InputSource, PartialInput};
use crate::base::limits::MAX_INPUT_BYTES;
use crate::syntax::LexerState;
use crate::syntax::form::FormTable;

pub struct InputSplitter {
    classify_argument: ArgumentClassifier,
    input_source: InputSource,
    dialect: InputDialect,
    unread: VecDeque<String>,
    ready: VecDeque<EndedInput>,
    pending: Option<PartialInput>,
    /// `EndedInput::has_terminator` of the input that was taken last.
    is_after_terminator: bool,
}

impl InputSplitter {
    pub fn new(classify_argument: ArgumentClassifier) -> Self {
        let (dialect, unread, ready, pending) = Default::default();
        Self {
            classify_argument,
            input_source: InputSource::Script,
            dialect,
            unread,
            ready,
            pending,
            is_after_terminator: false,
        }
    }

    /// Creates a splitter for typed or pasted lines.
    pub fn for_prompt(classify_argument: ArgumentClassifier) -> Self {
        Self { input_source: InputSource::Interactive, ..Self::new(classify_argument) }
    }

    /// Sets how lines are parsed. It also applies to the inputs that have not been taken yet.
    pub fn set_dialect(&mut self, dialect: InputDialect) {
        if std::mem::replace(&mut self.dialect, dialect).lines != self.dialect.lines {
            // An `if` ends only with the line after it, which was therefore read in the old
            // dialect.
            let premature_texts = self
                .ready
                .drain(..)
                .map(|input| input.text)
                .chain(self.pending.take().map(|input| input.source));
            let lines: Vec<_> = premature_texts.collect();
            self.unread.extend(lines.iter().flat_map(|text| text.split('\n')).map(String::from));
            self.process_lines();
        }
    }

    pub fn dialect(&self) -> &InputDialect {
        &self.dialect
    }

    pub fn forms(&self) -> &FormTable {
        &self.dialect.forms
    }

    pub fn push_line(&mut self, line: &str) {
        self.unread.push_back(line.into());
        self.process_lines();
    }

    /// Pushes a substitute for a line that was too long to read, so that its whole input is
    /// rejected.
    pub fn push_oversized_line(&mut self) {
        self.push_line(&(" ".repeat(MAX_INPUT_BYTES) + ";"));
    }

    /// Like `flush_on_pause`, unless `upcoming`, a line that will be pushed later, continues the
    /// pending input.
    pub fn flush_before_line(&mut self, upcoming: &str) {
        if !self.pending.as_ref().is_some_and(|pending| pending.is_continued_by(upcoming)) {
            self.flush_on_pause();
        }
    }

    /// Signals that no further line is available yet. A one-line `if` then ends without waiting for
    /// an `else`.
    pub fn flush_on_pause(&mut self) {
        while self.pending.as_ref().is_some_and(PartialInput::ends_at_pause) {
            self.emit_input();
            self.process_lines();
        }
    }

    /// Signals the end of the input stream.
    pub fn finish_input(&mut self) {
        while self.pending.is_some() {
            self.emit_input();
            self.process_lines();
        }
    }

    /// Discards all inputs that have not been taken, and returns the text of the partial one.
    pub fn discard_pending(&mut self) -> Option<String> {
        self.ready.clear();
        self.pending.take().map(|pending| pending.source)
    }

    pub fn take_input(&mut self) -> Option<String> {
        let input = self.ready.pop_front()?;
        self.is_after_terminator = input.has_terminator;
        Some(input.text)
    }

    /// Removes and returns the text after the input that was taken last, followed by `lines`,
    /// which have not been pushed. Each line has a line break before it.
    pub fn take_suffix<'t>(&mut self, lines: impl Iterator<Item = &'t str>) -> String {
        let format_terminator = |has_terminator| if has_terminator { "\n" } else { "" };
        let mut suffix = String::from(format_terminator(self.is_after_terminator));
        for input in self.ready.drain(..) {
            suffix.extend(["\n", &input.text, format_terminator(input.has_terminator)]);
        }
        if let Some(pending) = self.pending.take() {
            suffix.extend(["\n", &pending.source]);
        }
        suffix.extend(lines.flat_map(|line| ["\n", line]));
        suffix
    }

    /// Returns the next input of a text whose remaining `lines` are all available. It reads no
    /// further, since that input may change the dialect.
    pub fn take_input_from<'t>(
        &mut self,
        lines: &mut impl Iterator<Item = &'t str>,
        dialect: InputDialect,
    ) -> Option<String> {
        self.set_dialect(dialect);
        while self.ready.is_empty()
            && let Some(line) = lines.next()
        {
            self.push_line(line);
        }
        if self.ready.is_empty() {
            self.finish_input();
        }
        self.take_input()
    }

    pub fn get_continuation(&self) -> Option<Continuation> {
        self.pending.as_ref().map(PartialInput::get_continuation)
    }

    /// Returns the lines of the partial input.
    pub fn get_partial_text(&self) -> Option<&str> {
        self.pending.as_ref().map(|pending| pending.source.as_str())
    }

    /// Returns the lexer state at the start of the next line.
    pub fn get_lexer_state(&self) -> LexerState {
        self.pending.as_ref().map(|pending| pending.get_lexer_state()).unwrap_or_default()
    }

    fn process_lines(&mut self) {
        while let Some(line) = self.unread.pop_front() {
            let has_ended = match &mut self.pending {
                Some(pending) if pending.is_ended_by(&line) => {
                    self.unread.push_front(line);
                    true
                }
                Some(pending) => pending.add_line(&line),
                None => self.start_input(line),
            };
            if has_ended {
                self.emit_input();
            }
        }
    }

    /// Starts an input with `line`, and returns whether that completes it.
    fn start_input(&mut self, line: String) -> bool {
        let pending =
            PartialInput::new(line, self.classify_argument, &self.dialect, self.input_source);
        self.pending.insert(pending).has_ended()
    }

    /// Moves the pending input to `ready`. Lines after its tentative end are processed again.
    fn emit_input(&mut self) {
        let Some(pending) = self.pending.take() else { return };
        let (input, rest) = pending.into_input();
        rest.into_iter().rev().for_each(|line| self.unread.push_front(line));
        self.ready.push_back(input);
    }
}
