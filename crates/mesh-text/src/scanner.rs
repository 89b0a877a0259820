use crate::characters::{blank_len, character_len, count_line_ends, is_line_end, trim_end};
use crate::error::quote;
use crate::number::likely_cause;
use crate::{ByteOrder, Cursor, Error, Number, parse, to_text};
use std::borrow::Cow;
use std::fmt::Display;

/// A place in a text, from which tokens and lines are taken. Copy it to look ahead.
///
/// It reads only as far as it is asked to, so the text may have binary parts. Methods that take a
/// token first pass over blanks, line ends and comments. `what` arguments complete "expected …".
#[derive(Clone, Copy, Debug)]
pub struct Scanner<'a> {
    pub(crate) text: &'a [u8],
    pub(crate) at: usize,
    pub(crate) comment: Option<u8>,
    /// A byte that counts as a blank.
    pub(crate) separator: u8,
}

impl<'a> Scanner<'a> {
    /// The start of a text that came from [`decode`](crate::decode).
    pub const fn new(text: &'a [u8]) -> Self {
        Self { text, at: 0, comment: None, separator: b' ' }
    }

    /// Passes over comments that run from `mark` to the end of the line.
    #[must_use]
    pub const fn with_comments(mut self, mark: u8) -> Self {
        self.comment = Some(mark);
        self
    }

    /// Takes `separator`, such as a comma, for a blank. A space turns that off again.
    #[must_use]
    pub const fn with_separator(mut self, separator: u8) -> Self {
        self.separator = separator;
        self
    }

    /// Ends the text at `end`, as for the content of an XML element. Errors keep their true lines.
    #[must_use]
    pub fn until(mut self, end: usize) -> Self {
        self.text = &self.text[..end.clamp(self.at, self.text.len())];
        self
    }

    /// The byte offset.
    pub const fn offset(&self) -> usize {
        self.at
    }

    /// Moves to a byte offset, or to the end if that is nearer.
    pub fn seek(&mut self, offset: usize) {
        self.at = offset.min(self.text.len());
    }

    /// The text that is left.
    pub fn rest(&self) -> &'a [u8] {
        &self.text[self.at..]
    }

    /// A cursor on binary data that starts here. [`seek`](Self::seek) to its offset afterwards.
    pub const fn binary(&self, order: ByteOrder) -> Cursor<'a> {
        Cursor { bytes: self.text, at: self.at, order }
    }

    /// Moves to the next token, and returns its offset.
    #[inline]
    pub fn skip_blanks(&mut self) -> usize {
        while self.at_line_end() && self.at < self.text.len() {
            self.raw_line();
        }
        self.at
    }

    /// Whether no token is left.
    pub fn at_end(&mut self) -> bool {
        self.skip_blanks() == self.text.len()
    }

    /// Passes over blanks, and says whether this line has no token left.
    #[inline]
    pub fn at_line_end(&mut self) -> bool {
        while let Some(&byte) = self.text.get(self.at) {
            let blank = if byte == self.separator { 1 } else { blank_len(self.rest()) };
            if blank == 0 {
                return is_line_end(byte) || Some(byte) == self.comment;
            }
            self.at += blank;
        }
        true
    }

    /// Moves to the start of the next line. Fails if this one has a token left.
    pub fn end_line(&mut self) -> Result<(), Error> {
        if !self.at_line_end() {
            return Err(self.expected("the end of the line"));
        }
        self.raw_line();
        Ok(())
    }

    /// Takes the rest of this line as it is, and its line end.
    #[inline]
    pub fn raw_line(&mut self) -> &'a [u8] {
        let rest = self.rest();
        let len = rest.iter().position(|&byte| is_line_end(byte)).unwrap_or(rest.len());
        self.seek(self.at + len + if rest[len..].starts_with(b"\r\n") { 2 } else { 1 });
        &rest[..len]
    }

    /// Takes the rest of this line as a name: without outer blanks, but with any comment mark.
    pub fn line(&mut self) -> Cow<'a, str> {
        self.at_line_end();
        to_text(trim_end(self.raw_line()))
    }

    /// Takes the comments before the next token, each without its mark and the blanks at its end.
    pub fn comments(&mut self) -> Vec<String> {
        let mut comments = Vec::new();
        while self.at_line_end() && self.at < self.text.len() {
            if let [_, comment @ ..] = self.raw_line() {
                comments.push(to_text(trim_end(comment)).into_owned());
            }
        }
        comments
    }

    /// Takes the next token, if there is one.
    #[inline]
    pub fn token(&mut self) -> Option<&'a [u8]> {
        let start = self.skip_blanks();
        while let Some(&byte) = self.text.get(self.at) {
            // A comment mark within Windows' `1.#INF` starts no comment.
            let is_comment = Some(byte) == self.comment && !self.in_windows_infinity(start);
            if is_comment || is_line_end(byte) || byte == self.separator {
                break;
            }
            if blank_len(self.rest()) > 0 {
                break;
            }
            self.at += character_len(self.rest());
        }
        (self.at > start).then(|| &self.text[start..self.at])
    }

    fn in_windows_infinity(&self, start: usize) -> bool {
        matches!(&self.text[start..self.at], b"1." | b"-1.")
            && [&b"#INF"[..], b"#IND", b"#QNAN", b"#SNAN"]
                .iter()
                .any(|s| self.rest().starts_with(s))
    }

    /// The next token, which stays there.
    pub fn peek(&self) -> Option<&'a [u8]> {
        { *self }.token()
    }

    /// Takes the next token as a string.
    pub fn word(&mut self, what: &str) -> Result<Cow<'a, str>, Error> {
        self.token().map(to_text).ok_or_else(|| self.expected(what))
    }

    /// Takes the next token if it is this keyword, in any letter case.
    pub fn keyword(&mut self, keyword: &str) -> bool {
        let mut ahead = *self;
        let is_there = ahead.token().is_some_and(|t| t.eq_ignore_ascii_case(keyword.as_bytes()));
        if is_there {
            *self = ahead;
        }
        is_there
    }

    /// Takes this keyword, in any letter case, or fails.
    pub fn expect(&mut self, keyword: &str) -> Result<(), Error> {
        if self.keyword(keyword) { Ok(()) } else { Err(self.expected(&format!("`{keyword}`"))) }
    }

    /// Takes a string in double quotes, which ends at the last quote on its line.
    pub fn quoted(&mut self, what: &str) -> Result<Cow<'a, str>, Error> {
        let start = self.skip_blanks();
        let [b'"', line @ ..] = { *self }.raw_line() else { return Err(self.expected(what)) };
        let Some(len) = line.iter().rposition(|&byte| byte == b'"') else {
            return Err(self.error(format_args!("{what} has no closing quote")));
        };
        self.at = start + len + 2;
        Ok(to_text(&line[..len]))
    }

    /// Takes a number in any spelling that [`parse`] knows.
    #[inline]
    pub fn number<T: Number>(&mut self, what: &str) -> Result<T, Error> {
        let start = self.skip_blanks();
        self.token().and_then(parse).ok_or_else(|| {
            self.at = start;
            self.expected_number(what)
        })
    }

    /// Takes a number that must be on this line.
    pub fn number_on_line<T: Number>(&mut self, what: &str) -> Result<T, Error> {
        if self.at_line_end() && self.at < self.text.len() {
            return Err(self.error(format_args!("expected {what}, found the end of the line")));
        }
        self.number(what)
    }

    /// Runs a nom parser from the next token on.
    pub fn grammar<P>(&mut self, what: &str, mut parser: P) -> Result<P::Output, Error>
    where
        P: nom::Parser<&'a [u8], Error = nom::error::Error<&'a [u8]>>,
    {
        self.skip_blanks();
        let (rest, output) = parser.parse_complete(self.rest()).map_err(|_| self.expected(what))?;
        self.at = self.text.len() - rest.len();
        Ok(output)
    }

    /// Fails unless the text that is left is long enough for `count` items of `tokens` tokens each.
    /// `what` is a plural. Call it before allocating for a count that the file gave.
    pub fn claim(&self, what: &str, count: usize, tokens: usize) -> Result<(), Error> {
        let left = self.rest().len();
        if count.saturating_mul(tokens) <= left.div_ceil(2) {
            return Ok(());
        }
        Err(self.error(format_args!(
            "{count} {what} are announced, but only {left} bytes follow; \
             the file is cut short or the count is wrong"
        )))
    }

    /// An error at this place.
    pub fn error(&self, message: impl Display) -> Error {
        self.error_at(self.at, message)
    }

    /// An error at an offset that was noted earlier.
    pub fn error_at(&self, offset: usize, message: impl Display) -> Error {
        Error::in_text(self.text, offset, message)
    }

    /// The error "expected `what`, found …" at the next token.
    pub fn expected(&self, what: &str) -> Error {
        let found = self.peek().map_or_else(|| "the end of the file".to_owned(), quote);
        self.error_at({ *self }.skip_blanks(), format_args!("expected {what}, found {found}"))
    }

    pub(crate) fn expected_number(&self, what: &str) -> Error {
        let error = self.expected(what);
        match self.peek().map_or(Some("it may be cut short"), likely_cause) {
            Some(cause) => error.with_hint(cause),
            None => error,
        }
    }

    /// The line of an offset, for a warning. It takes time in proportion to `offset`.
    pub fn line_number(&self, offset: usize) -> usize {
        count_line_ends(&self.text[..offset.min(self.text.len())]) + 1
    }
}
