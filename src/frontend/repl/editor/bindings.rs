//! The rustyline event handler, which receives every key before the default bindings.
//!
//! A handler can only return a rustyline command. For any other edit, it stores the new buffer in
//! `SharedEditorState` and returns `Cmd::Complete`, since a completer may replace the whole buffer.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustyline::{
    Cmd, ConditionalEventHandler, Event, EventContext, KeyCode, KeyEvent, Modifiers, RepeatCount,
};

use super::buffer::{EditBuffer, Viewport};
use super::keyboard::{RelayChannel, SyntheticKey};
use super::multiline::{AcceptReason, KeyAction, MultilineState};

/// The state shared by `KeyHandler`, `EditorHelper` and `TerminalEditor`.
#[derive(Clone, Default)]
pub struct SharedEditorState(Arc<Mutex<EditorState>>);

#[derive(Default)]
pub struct EditorState {
    pub prompt: &'static str,
    pub multiline: MultilineState,
    pub pending_buffer: Option<EditBuffer>,
    /// The completion candidates, which are displayed until the next key.
    pub candidates: Vec<String>,
    /// Whether a history search is active.
    pub is_searching: bool,
    pub accept_reason: AcceptReason,
    is_after_ctrl_x: bool,
}

pub struct KeyHandler {
    pub shared: SharedEditorState,
    pub channel: RelayChannel,
}

impl SharedEditorState {
    pub fn lock(&self) -> MutexGuard<'_, EditorState> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl EditorState {
    pub fn new(prompt: &'static str, multiline: MultilineState) -> Self {
        Self { prompt, multiline, ..Self::default() }
    }
}

impl ConditionalEventHandler for KeyHandler {
    fn handle(&self, event: &Event, _: RepeatCount, _: bool, editor: &EventContext) -> Option<Cmd> {
        let (key, state) = (*event.get(0)?, &mut *self.shared.lock());
        (state.pending_buffer, state.candidates) = (None, Vec::new());
        state.multiline.viewport = Viewport::from_prompt(state.prompt);
        let action = self.select_action(key, state, editor);
        let starts_search = key == KeyEvent::ctrl('R');
        self.channel.set_searching(
            matches!(action, KeyAction::Default) && (state.is_searching || starts_search),
        );
        match action {
            KeyAction::Default => None,
            KeyAction::Command(command) => Some(command),
            KeyAction::ReplaceBuffer(buffer) => {
                state.pending_buffer = Some(buffer);
                Some(Cmd::Complete)
            }
            // Unlike an interrupt, `AcceptLine` erases the hint and returns the text.
            KeyAction::Accept(accept_reason) => {
                state.accept_reason = accept_reason;
                Some(Cmd::AcceptLine)
            }
        }
    }
}

impl KeyHandler {
    fn select_action(
        &self,
        key: KeyEvent,
        state: &mut EditorState,
        editor: &EventContext,
    ) -> KeyAction {
        let buffer = EditBuffer::from_raw(editor.line(), editor.pos());
        let synthetic_key = self.channel.decode_synthetic_key(key);
        if !matches!(synthetic_key, Some(SyntheticKey::Normalize))
            && std::mem::take(&mut state.multiline.is_selected)
        {
            match (&synthetic_key, key) {
                (Some(SyntheticKey::Text(text)), _) => {
                    return KeyAction::ReplaceBuffer(EditBuffer::with_cursor_at_end(text));
                }
                // No input starts with a space, so a space extends the lesson's input.
                (None, KeyEvent(KeyCode::Char(c), Modifiers::NONE)) if c != ' ' => {
                    return KeyAction::ReplaceBuffer(EditBuffer::with_cursor_at_end(c));
                }
                _ => {}
            }
        }
        match synthetic_key {
            Some(SyntheticKey::Text(_) | SyntheticKey::Normalize) if state.is_searching => {
                return KeyAction::Command(Cmd::Repaint);
            }
            Some(SyntheticKey::Normalize)
                if state.multiline.viewport.is_cursor_visible(&buffer) =>
            {
                return KeyAction::ReplaceBuffer(buffer);
            }
            Some(SyntheticKey::Normalize) => {
                return KeyAction::ReplaceBuffer(EditBuffer::with_cursor_at_end(buffer.text));
            }
            Some(SyntheticKey::Text(text))
                if state.multiline.viewport.is_cursor_visible(&buffer) =>
            {
                return KeyAction::ReplaceBuffer(buffer.insert_text(&text));
            }
            Some(SyntheticKey::Text(text)) => {
                return KeyAction::ReplaceBuffer(EditBuffer::with_cursor_at_end(
                    buffer.text + &text,
                ));
            }
            Some(SyntheticKey::Command(command)) => return KeyAction::Command(command),
            None => {}
        }
        let is_enter = key == KeyEvent(KeyCode::Enter, Modifiers::NONE)
            || [KeyEvent::ctrl('J'), KeyEvent::ctrl('M')].contains(&key);
        let is_after_ctrl_x =
            std::mem::replace(&mut state.is_after_ctrl_x, key == KeyEvent::ctrl('X'));
        let action = match key {
            _ if key == KeyEvent::ctrl('C') => KeyAction::Accept(AcceptReason::Cancelled),
            _ if state.is_searching => state.multiline.handle_search_key(key, is_enter, buffer),
            _ if key == KeyEvent::ctrl('X') => KeyAction::Command(Cmd::Noop),
            _ if is_after_ctrl_x && key == KeyEvent::ctrl('U') => KeyAction::Command(Cmd::Undo(1)),
            _ if is_after_ctrl_x && key == KeyEvent::ctrl('E') => {
                KeyAction::Accept(AcceptReason::ExternalEdit)
            }
            KeyEvent(KeyCode::F(2), Modifiers::NONE) => {
                KeyAction::Accept(AcceptReason::ExternalEdit)
            }
            _ if is_enter => {
                state.multiline.handle_enter(buffer, self.channel.peek_pending_text().as_deref())
            }
            _ => {
                let is_normalized = buffer.matches_raw(editor.line(), editor.pos());
                state.multiline.handle_key(key, editor.input_mode(), buffer, is_normalized)
            }
        };
        let may_accept_line = is_enter || key.0 == KeyCode::Enter || key == KeyEvent::ctrl('D');
        if may_accept_line && matches!(action, KeyAction::ReplaceBuffer(_) | KeyAction::Command(_))
        {
            self.channel.acknowledge_key();
        }
        action
    }
}
