//! Standard output and error. No control character from a file gets through raw.

use crate::command::progress::Progress;
use std::io::{self, IsTerminal, Write};

/// Control characters, and the marks that reverse the direction of the text after them.
fn is_unsafe(c: char) -> bool {
    (c.is_control() && c != '\n' && c != '\t')
        || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

fn replace_unsafe(text: &str, replacement: fn(char) -> String) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unsafe(c) { safe.push_str(&replacement(c)) } else { safe.push(c) }
    }
    safe
}

pub fn escape(text: &str) -> String {
    replace_unsafe(text, |c| c.escape_default().to_string())
}

/// JSON itself asks only for the controls below U+0020 to be escaped.
pub fn escape_json(json: &str) -> String {
    replace_unsafe(json, |c| format!("\\u{:04x}", u32::from(c)))
}

/// Prints a line. A reader that has gone away is no error, and leaves the exit status alone.
pub fn print(line: &str) -> io::Result<()> {
    match io::stdout().write_all(format!("{line}\n").as_bytes()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}

/// Prints a message on standard error. If that fails, there is nowhere left to say so.
pub fn complain(level: &str, message: &str) {
    io::stderr().write_all(format!("{level}: {}\n", escape(message)).as_bytes()).ok();
}

/// Standard output as the place for a file's content.
pub struct DataStdout {
    is_terminal: bool,
    progress: Progress,
}

impl DataStdout {
    pub fn new(progress: Progress) -> Self {
        Self { is_terminal: io::stdout().is_terminal(), progress }
    }
}

impl Write for DataStdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.is_terminal {
            self.progress.end();
            if String::from_utf8_lossy(bytes).contains(is_unsafe) {
                return Err(io::Error::other("binary data is not written to a terminal"));
            }
        }
        end_if_closed(io::stdout().write(bytes), &self.progress)
    }

    fn flush(&mut self) -> io::Result<()> {
        end_if_closed(io::stdout().flush(), &self.progress)
    }
}

/// The reader has all that it wants, as `head` does, so the rest need not be made.
fn end_if_closed<T>(result: io::Result<T>, progress: &Progress) -> io::Result<T> {
    if result.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
        progress.end();
        std::process::exit(0);
    }
    result
}
