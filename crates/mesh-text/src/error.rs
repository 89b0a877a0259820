use crate::characters::{count_line_ends, is_line_end};
use crate::{printable, to_text};
use std::fmt;

/// What is wrong with a file, and where: a line and column in text, a byte offset in binary data.
///
/// It prints the place, the cause and, for text, the line, with control characters escaped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    message: String,
    offset: usize,
    line: Option<Line>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Line {
    number: usize,
    column: usize,
    before: String,
    after: String,
}

/// The most bytes of a line that are shown on each side of the fault.
const SHOWN: usize = 100;

impl Error {
    /// An error in binary data.
    #[cold]
    pub fn at_byte(offset: usize, message: impl fmt::Display) -> Self {
        Self(Box::new(Details { message: printable(&message.to_string()), offset, line: None }))
    }

    /// An error in text. Finding its line takes time in proportion to `offset`.
    #[cold]
    pub(crate) fn in_text(text: &[u8], offset: usize, message: impl fmt::Display) -> Self {
        // At the end of the file, the last line that holds anything says more than an empty one.
        let offset = if offset < text.len() { offset } else { text.trim_ascii_end().len() };
        let (before, after) = text.split_at(offset);
        let start = before.iter().rposition(|&byte| is_line_end(byte)).map_or(0, |end| end + 1);
        let len = after.iter().take(SHOWN + 1).take_while(|&&byte| !is_line_end(byte)).count();
        let show = |part| printable(&to_text(part).replace('\t', " "));
        let dots = |is_cut| if is_cut { "..." } else { "" };
        let first = start.max(offset.saturating_sub(SHOWN));
        let mut error = Self::at_byte(offset, message);
        error.0.line = Some(Line {
            number: count_line_ends(before) + 1,
            column: to_text(&before[start..]).chars().count() + 1,
            before: format!("{}{}", dots(first > start), show(&before[first..])),
            after: format!("{}{}", show(&after[..len.min(SHOWN)]), dots(len > SHOWN)),
        });
        error
    }

    /// Adds a likely cause or a remedy to the message.
    #[must_use]
    pub fn with_hint(mut self, hint: impl fmt::Display) -> Self {
        self.0.message = format!("{}; {}", self.0.message, printable(&hint.to_string()));
        self
    }

    /// The cause, without its place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The byte offset; in the decoded text, if the file had to be decoded.
    pub fn offset(&self) -> usize {
        self.0.offset
    }

    /// The line and column, from 1; `None` in binary data.
    pub fn line_and_column(&self) -> Option<(usize, usize)> {
        self.0.line.as_ref().map(|line| (line.number, line.column))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { message, offset, line } = &*self.0;
        let Some(Line { number, column, before, after }) = line else {
            return write!(f, "byte {offset}: {message}");
        };
        write!(f, "line {number}, column {column}: {message}")?;
        if before.is_empty() && after.is_empty() {
            return Ok(());
        }
        let indent = before.chars().count();
        write!(f, "\n  | {before}{}\n  | {:indent$}^", after.trim_end(), "")
    }
}

impl std::error::Error for Error {}

/// A token in backquotes, cut short if it is long.
pub(crate) fn quote(token: &[u8]) -> String {
    let text = to_text(&token[..token.len().min(200)]);
    let shown: String = text.chars().take(40).collect();
    format!("`{shown}{}`", if shown.len() < text.len() { "..." } else { "" })
}
