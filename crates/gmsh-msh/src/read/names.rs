//! `$PhysicalNames`.

use super::{Content, Result, source};
use mesh_text::Scanner;

/// One line of the section.
pub(super) struct Name {
    /// Version 2.0 has none: the name is for the groups of any dimension with this tag.
    pub dimension: Option<i32>,
    pub tag: i32,
    pub text: String,
    /// What follows the closing quote.
    pub suffix: String,
}

impl Content {
    pub(super) fn names(&mut self, text: &mut Scanner) -> Result<()> {
        for _ in 0..text.number::<usize>("the number of names")? {
            self.names.push(name(text)?);
        }
        Ok(())
    }
}

fn name(text: &mut Scanner) -> Result<Name> {
    let first = number(text, "a group's dimension or tag")?;
    let is_number = |word: &[u8]| mesh_text::parse::<i64>(before_quote(word)).is_some();
    let (dimension, tag) = if !text.at_line_end() && text.peek().is_some_and(is_number) {
        (Some(source::dimension(first, text)?), number(text, "a group's tag")?)
    } else {
        (None, first)
    };
    let is_quoted = !text.at_line_end() && text.rest().starts_with(b"\"");
    let quoted = is_quoted.then(|| text.quoted("a group's name")).transpose()?;
    let rest = text.line().into_owned();
    let (text, suffix) = match quoted {
        Some(name) => (name.into_owned(), rest),
        None => (rest, String::new()),
    };
    Ok(Name { dimension, tag: tag.saturating_abs(), text, suffix })
}

/// Elmer puts no blank between the tag and the name.
fn before_quote(word: &[u8]) -> &[u8] {
    &word[..memchr::memchr(b'"', word).unwrap_or(word.len())]
}

fn number(text: &mut Scanner, what: &str) -> Result<i32> {
    let digits = before_quote(text.peek().unwrap_or_default());
    let number = mesh_text::parse(digits).ok_or_else(|| text.expected(what))?;
    let start = text.skip_blanks();
    text.seek(start + digits.len());
    Ok(number)
}
