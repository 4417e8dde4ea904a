//! The line editor: rustyline on a capable terminal, and line-buffered reads on a dumb one.

mod bindings;
mod buffer;
mod helper;
mod highlight;
mod keyboard;
mod multiline;
mod plain;

use std::cell::RefCell;
use std::io;
use std::rc::Rc;

use rustyline::config::Configurer;
use rustyline::error::ReadlineError;
use rustyline::history::MemHistory;
use rustyline::{ColorMode, CompletionType, Config, EditMode, Event, EventHandler};

use super::Console;
use super::console::is_dumb_terminal;
use super::pipe::IDLE_TIMEOUT;
use crate::base::cancellation::CancellationToken;
use crate::base::limits::MAX_HISTORY_ENTRIES;
use crate::ide::{MAX_HIGHLIGHT_BYTES, compute_indentation};
use crate::session::transcript::PROMPT;
use crate::session::{Keymap, Session};
use crate::syntax::form::FormTable;
use crate::syntax::input::InputSplitter;
use bindings::{EditorState, KeyHandler, SharedEditorState};
use buffer::{Viewport, decode_raw, encode_raw};
use helper::EditorHelper;
use keyboard::Keyboard;
pub use multiline::PromptDetection;
use multiline::{AcceptReason, MultilineState};
use plain::PlainEditor;

type RustylineEditor = rustyline::Editor<EditorHelper, MemHistory>;

/// How long rustyline waits after `ESC` for the rest of a sequence. The relay writes each sequence
/// in one piece.
const ESCAPE_TIMEOUT_MS: u16 = 50;

pub enum LineEditor {
    Terminal(Box<TerminalEditor>),
    Plain(Box<PlainEditor>),
}

/// rustyline, with the keyboard that feeds it and the state shared with its callbacks.
pub struct TerminalEditor {
    editor: RustylineEditor,
    keyboard: Keyboard,
    shared: SharedEditorState,
}

/// The parameters of one `LineEditor::read_input` call.
#[derive(Clone, Copy)]
pub struct ReadRequest<'a> {
    pub prompt: &'static str,
    /// The initial contents of the buffer.
    pub initial_text: &'a str,
    /// The active lesson's next input.
    pub lesson_input: Option<&'a str>,
    /// The text that Tab inserts if the buffer is empty or still equals `initial_text`.
    pub fixed_text: Option<&'a str>,
    /// Whether `initial_text` and `fixed_text` are the remainder of a paste, which is split into
    /// inputs.
    pub is_stopped_paste: bool,
    /// Holds the earlier lines of the input, unless they are in `initial_text`.
    pub splitter: &'a InputSplitter,
    pub prompt_detection: PromptDetection,
    pub keymap: Keymap,
}

/// The result of one read. Each string may contain several lines.
pub enum ReadResult {
    Text(String),
    /// A single input, which must not be split.
    Input(String),
    /// Text to open in the external editor.
    ExternalEdit(String),
    /// Ctrl-C, with the buffer's text and the number of pending lines that were discarded.
    Cancelled {
        text: String,
        discarded_line_count: usize,
    },
    InvalidData,
    Eof(String),
}

impl LineEditor {
    pub fn new(
        session: &Rc<RefCell<Session>>,
        console: &Console,
        cancellation: &CancellationToken,
    ) -> io::Result<Self> {
        let Some(Ok(keyboard)) = (!is_dumb_terminal()).then(Keyboard::open) else {
            return Ok(Self::Plain(Box::new(PlainEditor::new(cancellation)?)));
        };
        let config = Config::builder()
            .max_history_size(MAX_HISTORY_ENTRIES)
            .map_err(io::Error::other)?
            .completion_type(CompletionType::List)
            // The helper also renders the margins, so it must run even without colour.
            .color_mode(ColorMode::Forced)
            .build();
        let mut editor = keyboard.create_editor(config).map_err(io::Error::other)?;
        let shared = SharedEditorState::default();
        let bindings = KeyHandler { shared: shared.clone(), channel: keyboard.channel() };
        editor.bind_sequence(Event::Any, EventHandler::Conditional(Box::new(bindings)));
        editor.set_helper(Some(EditorHelper::new(
            Rc::clone(session),
            shared.clone(),
            keyboard.channel(),
            console.color_choice().select_palette(true),
        )));
        Ok(Self::Terminal(Box::new(TerminalEditor { editor, keyboard, shared })))
    }

    pub fn add_history_entry(&mut self, entry: &str) {
        if let Self::Terminal(terminal) = self
            && !entry.trim().is_empty()
        {
            // Adding to an in-memory history cannot fail.
            let _ = terminal.editor.add_history_entry(encode_raw(entry));
        }
    }

    pub fn describe_fix_key(&self) -> &'static str {
        match self {
            Self::Terminal(_) => "Tab brings the input back, fixed",
            Self::Plain(_) => "Tab and Enter bring the input back, fixed",
        }
    }

    pub fn describe_paste_fix(&self) -> &'static str {
        match self {
            Self::Terminal(_) => "Tab applies the fix, and Enter runs these lines",
            Self::Plain(_) => "Tab and Enter apply the fix",
        }
    }

    /// Returns `lines` followed by an indented empty line, or `None` if that cannot be edited on
    /// the screen.
    pub fn build_continuation(&self, lines: &str, forms: &FormTable) -> Option<String> {
        if matches!(self, Self::Plain(_))
            || lines.len() > MAX_HIGHLIGHT_BYTES
            || self.has_pending_keys()
        {
            return None;
        }
        let free_rows = Viewport::from_prompt(PROMPT).count_free_rows(lines)?;
        (free_rows > 0)
            .then(|| format!("{lines}\n{}", " ".repeat(compute_indentation(lines, "", forms))))
    }

    /// Whether keys have been received but not yet read, as during an unbracketed paste.
    pub fn has_pending_keys(&self) -> bool {
        matches!(self, Self::Terminal(terminal) if terminal.keyboard.has_pending_keys())
    }

    /// Returns a prefix of the text that has been received but not yet read.
    pub fn peek_pending_text(&mut self) -> String {
        match self {
            Self::Terminal(terminal) => terminal.keyboard.peek_pending_text(),
            Self::Plain(plain) => plain.lines.peek_pending_text(IDLE_TIMEOUT / 5).into(),
        }
    }

    /// Discards the pending text, and returns its number of non-blank lines.
    pub fn discard_pending_lines(&mut self) -> usize {
        match self {
            Self::Terminal(terminal) => terminal.keyboard.discard_pending_lines(),
            Self::Plain(_) => {
                self.take_pending_text().lines().filter(|line| !line.trim().is_empty()).count()
            }
        }
    }

    /// Removes and returns the text that has been received but not yet read.
    pub fn take_pending_text(&mut self) -> String {
        match self {
            Self::Terminal(terminal) => terminal.keyboard.take_pending_text(),
            Self::Plain(plain) => plain.lines.take_pending_text(IDLE_TIMEOUT),
        }
    }

    pub fn clear_screen(&mut self) {
        if let Self::Terminal(terminal) = self {
            // A failure to clear the screen is harmless.
            let _ = terminal.keyboard.with_terminal_output(|| terminal.editor.clear_screen());
        }
    }

    /// Runs `program` with exclusive use of the terminal.
    pub fn run_in_foreground<T>(
        &mut self,
        program: impl FnOnce() -> io::Result<T>,
    ) -> io::Result<T> {
        match self {
            Self::Terminal(terminal) => terminal.keyboard.with_terminal_output(program)?,
            Self::Plain(plain) => {
                let _stdin_guard = plain.stdin_lock.lock();
                program()
            }
        }
    }

    pub fn read_input(&mut self, console: &mut Console, request: &ReadRequest) -> ReadResult {
        console.flush();
        if !self.has_pending_keys() {
            console.wait_for_pipe_drain();
        }
        match self {
            Self::Terminal(terminal) => terminal.read_input(request),
            Self::Plain(plain) => plain.read_input(console, request),
        }
    }
}

impl TerminalEditor {
    fn read_input(&mut self, request: &ReadRequest) -> ReadResult {
        let Self { editor, keyboard, shared } = self;
        let is_pasted = keyboard.has_pending_keys();
        // Pasted lines are not auto-indented, so the earlier lines are not needed.
        let earlier_lines =
            request.splitter.get_partial_text().map(|lines| if is_pasted { "" } else { lines });
        let fixed_input = request.fixed_text.filter(|_| !request.is_stopped_paste);
        let multiline = MultilineState {
            viewport: Viewport::from_prompt(request.prompt),
            earlier_lines: earlier_lines.map(String::from),
            atomic_inputs: request
                .lesson_input
                .into_iter()
                .chain(fixed_input)
                .map(String::from)
                .collect(),
            stopped_paste: request.is_stopped_paste.then(|| request.initial_text.into()),
            continuation: if is_pasted { None } else { request.splitter.get_continuation() },
            is_recalled: false,
            is_single_input: false,
            is_pasted,
            prompt_detection: request.prompt_detection,
            dialect: request.splitter.dialect().clone(),
            is_selected: request.lesson_input.is_some(),
        };
        *shared.lock() = EditorState::new(request.prompt, multiline);
        if let Some(helper) = editor.helper_mut() {
            helper.lexer_state = request.splitter.get_lexer_state();
            helper.fixed_text = request.fixed_text.map(String::from);
            helper.initial_text = request.initial_text.into();
            helper.suggests_history = request.initial_text.is_empty() && earlier_lines.is_none();
        }
        editor.set_edit_mode(if request.keymap == Keymap::Vi {
            EditMode::Vi
        } else {
            EditMode::Emacs
        });
        editor.set_keyseq_timeout((request.keymap == Keymap::Vi).then_some(ESCAPE_TIMEOUT_MS));
        let initial = encode_raw(request.initial_text)
            + &" ".repeat(
                earlier_lines
                    .map_or(0, |lines| compute_indentation(lines, "", request.splitter.forms())),
            );
        match keyboard
            .run_with_relay(|| editor.readline_with_initial(request.prompt, (&initial, "")))
        {
            Ok(buffer) => {
                let text = decode_raw(&buffer).replace('\r', "\n");
                match shared.lock().accept_reason {
                    AcceptReason::Lines => ReadResult::Text(text),
                    AcceptReason::SingleInput => ReadResult::Input(text),
                    AcceptReason::Cancelled => ReadResult::Cancelled {
                        text,
                        discarded_line_count: keyboard.take_discarded_line_count(),
                    },
                    AcceptReason::Eof => ReadResult::Eof(text),
                    AcceptReason::ExternalEdit => ReadResult::ExternalEdit(text),
                }
            }
            Err(ReadlineError::Interrupted | ReadlineError::Signal(_)) => {
                ReadResult::Cancelled { text: String::new(), discarded_line_count: 0 }
            }
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                ReadResult::InvalidData
            }
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::Interrupted => {
                ReadResult::Cancelled { text: String::new(), discarded_line_count: 0 }
            }
            Err(_) => ReadResult::Eof(String::new()),
        }
    }
}
