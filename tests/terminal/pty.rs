//! Runs the `pfl` binary in a pseudo-terminal, and emulates its screen.

use std::io::{Read, Write};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::common::{PFL_BINARY, Sandbox, TIMEOUT};

pub const CTRL_C: &str = "\x03";
pub const CTRL_D: &str = "\x04";
pub const CTRL_R: &str = "\x12";
pub const CTRL_U: &str = "\x15";
pub const UP: &str = "\x1b[A";
pub const DOWN: &str = "\x1b[B";
pub const HOME: &str = "\x1b[H";
pub const END: &str = "\x1b[F";
pub const BACKSPACE: &str = "\x7f";
pub const ALT_ENTER: &str = "\x1b\r";
pub const F2: &str = "\x1bOQ";
pub const RIGHT: &str = "\x1b[C";
pub const LEFT: &str = "\x1b[D";

/// Enough rows that no test's output scrolls off the screen.
const ROWS: u16 = 200;

pub struct TestTerminal {
    master: Box<dyn MasterPty + Send>,
    child: Box<dyn Child + Send + Sync>,
    writer: Box<dyn Write + Send>,
    capture: Arc<Mutex<CapturedOutput>>,
}

struct CapturedOutput {
    parser: vt100::Parser,
    bytes: Vec<u8>,
}

impl TestTerminal {
    pub fn spawn_repl(sandbox: &Sandbox, arguments: &[&str]) -> Self {
        Self::spawn_command(sandbox, &[&[PFL_BINARY], arguments].concat(), &[]).wait_for_prompt()
    }

    pub fn spawn_command(sandbox: &Sandbox, argv: &[&str], variables: &[(&str, &str)]) -> Self {
        Self::spawn_with_rows(ROWS, sandbox, argv, variables)
    }

    pub fn spawn_with_rows(
        rows: u16,
        sandbox: &Sandbox,
        argv: &[&str],
        variables: &[(&str, &str)],
    ) -> Self {
        let pty = native_pty_system().openpty(PtySize { rows, ..PtySize::default() }).unwrap();
        let mut command = CommandBuilder::from_argv(argv.iter().map(Into::into).collect());
        command.cwd(sandbox.resolve_path(""));
        sandbox.get_environment().into_iter().for_each(|(name, value)| command.env(name, value));
        variables.iter().for_each(|(name, value)| command.env(name, value));
        let child = pty.slave.spawn_command(command).unwrap();
        let capture = Arc::new(Mutex::new(CapturedOutput {
            parser: vt100::Parser::new(rows.try_into().unwrap(), 80.try_into().unwrap(), 0),
            bytes: Vec::new(),
        }));
        let (mut output, shared_capture) =
            (pty.master.try_clone_reader().unwrap(), Arc::clone(&capture));
        std::thread::spawn(move || {
            let mut chunk = [0; 4096];
            while let Ok(length @ 1..) = output.read(&mut chunk) {
                let mut capture = shared_capture.lock().unwrap();
                capture.parser.process(&chunk[..length]);
                capture.bytes.extend(&chunk[..length]);
            }
        });
        Self { writer: pty.master.take_writer().unwrap(), master: pty.master, child, capture }
    }

    pub fn wait_for_prompt(self) -> Self {
        self.wait_until(|screen| {
            screen.lines().last().is_some_and(|line| line.starts_with("pfl>"))
        });
        self
    }

    pub fn send_keys(&mut self, keys: &str) {
        self.send_bytes(keys.as_bytes());
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.writer.write_all(bytes).unwrap();
    }

    /// Sends `keys`, and waits until there is new output and the screen ends with `suffix`.
    #[track_caller]
    pub fn expect_suffix(&mut self, keys: &str, suffix: &str) {
        let before = self.get_raw_output().len();
        self.send_keys(keys);
        self.wait_until(|screen| self.get_raw_output().len() > before && screen.ends_with(suffix));
    }

    /// Sends `line` and Enter, and waits for `output` and the next prompt.
    #[track_caller]
    pub fn submit_line(&mut self, line: &str, output: &str) {
        self.expect_suffix(&format!("{line}\r"), &format!("{output}\npfl>"));
    }

    pub fn paste_text(&mut self, text: &str) {
        self.send_keys(&format!("\x1b[200~{}\x1b[201~", text.replace('\n', "\r")));
    }

    #[track_caller]
    pub fn wait_until(&self, predicate: impl Fn(&str) -> bool) {
        let start = Instant::now();
        while !predicate(&self.get_screen()) {
            assert!(
                start.elapsed() < TIMEOUT / 18,
                "gave up on this screen:\n{}",
                self.get_screen()
            );
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    pub fn get_screen(&self) -> String {
        let contents = self.capture.lock().unwrap().parser.screen().contents();
        contents.lines().map(str::trim_end).collect::<Vec<_>>().join("\n").trim_end().into()
    }

    pub fn get_raw_output(&self) -> Vec<u8> {
        self.capture.lock().unwrap().bytes.clone()
    }

    /// Returns the cell `offset` columns left of the cursor.
    pub fn get_cell(&self, offset: u16) -> vt100::Cell {
        let capture = self.capture.lock().unwrap();
        let (row, column) = capture.parser.screen().cursor_position();
        capture.parser.screen().cell(row, column.saturating_sub(offset)).unwrap().clone()
    }

    /// Returns the cursor's line, with `|` at the cursor position.
    pub fn get_cursor_line(&self) -> String {
        let capture = self.capture.lock().unwrap();
        let (screen, (row, column)) =
            (capture.parser.screen(), capture.parser.screen().cursor_position());
        let get_text = |from, to| screen.contents_between(row, from, row, to);
        format!("{:1$}|{2}", get_text(0, column), column.into(), get_text(column, 80).trim_end())
    }

    /// Sends `keys`, and waits until the cursor's line equals `line`.
    #[track_caller]
    pub fn expect_cursor_line(&mut self, keys: &str, line: &str) {
        self.send_keys(keys);
        self.wait_until(|_| self.get_cursor_line() == line);
    }

    /// Types `line` and Enter inside a multi-line input, and waits until the cursor's line equals
    /// `next_line`.
    #[track_caller]
    pub fn type_block_line(&mut self, line: &str, next_line: &str) {
        self.send_keys(line);
        self.wait_until(|_| self.get_cursor_line().contains(&format!("{line}|")));
        self.expect_cursor_line("\r", next_line);
    }

    pub fn send_signal(&self, name: &str) {
        let process_id = self.child.process_id().unwrap().to_string();
        assert!(
            std::process::Command::new("sh")
                .args(["-c", "kill -$0 $1", name, &process_id])
                .status()
                .unwrap()
                .success()
        );
    }

    pub fn resize_window(&self, cols: u16) {
        self.master.resize(PtySize { rows: ROWS, cols, ..PtySize::default() }).unwrap();
    }

    /// Waits for the process to exit, asserts that the terminal is not in raw mode, and returns the
    /// exit code.
    pub fn wait_for_exit(&mut self) -> u32 {
        let code = self.child.wait().unwrap().exit_code();
        let local_flags = format!("{:?}", self.master.get_termios().unwrap().local_flags);
        assert!(local_flags.contains("ICANON") && local_flags.contains("ISIG"), "{local_flags}");
        code
    }

    /// Kills the process without letting it clean up.
    pub fn kill_process(self) {}
}

impl Drop for TestTerminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
