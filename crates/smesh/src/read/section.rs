//! A command with the lines that follow it, which may lie in several files.

use super::COMMANDS;
use super::includes::Expansion;
use crate::Error;
use crate::rows::{line_tokens, skip_row, too_many};
use mesh_text::{Scanner, Wrap, parse};
use std::fmt::Display;

type Syntax<T> = Result<T, mesh_text::Error>;

pub(super) struct Section<'e> {
    expansion: &'e Expansion<'e>,
    command: &'static str,
    /// The visit and the text of the command's line.
    head: (usize, Scanner<'e>),
    /// The pieces that are left, the next one last. A piece that is used up stays for errors.
    pieces: Vec<(usize, Scanner<'e>)>,
}

/// A count line.
#[derive(Clone, Copy)]
pub(super) struct Counts {
    what: &'static str,
    rows: usize,
    /// The second number.
    pub(super) width: i64,
    pub(super) is_short: bool,
    /// Whether a further number is not 0, as when TetGen's rows have attributes.
    announces_extras: bool,
}

impl<'e> Section<'e> {
    pub(super) fn all(expansion: &'e Expansion<'e>) -> Result<Vec<Self>, Error> {
        let mut sections = Vec::<Self>::new();
        for piece in &expansion.pieces {
            let (visit, mut scanner) = (piece.visit, expansion.scanner(piece));
            let unexpected =
                |what: &str| expansion.locate(visit, expansion.scanner(piece).expected(what));
            if piece.is_command {
                let command = COMMANDS.into_iter().find(|command| { scanner }.keyword(command));
                let command =
                    command.ok_or_else(|| unexpected(&format!("one of {}", COMMANDS.join(" "))))?;
                sections.push(Self {
                    expansion,
                    command,
                    head: (visit, scanner),
                    pieces: Vec::new(),
                });
            } else if !scanner.at_end() {
                sections
                    .last_mut()
                    .ok_or_else(|| unexpected("a command"))?
                    .pieces
                    .push((visit, scanner));
            }
        }
        sections.iter_mut().for_each(|section| section.pieces.reverse());
        Ok(sections)
    }

    pub(super) const fn command(&self) -> &'static str {
        self.command
    }

    /// What follows the command on its line.
    pub(super) fn name(&self) -> String {
        let mut line = self.head.1;
        line.token();
        if line.at_line_end() && line.rest().starts_with(b"# ") {
            String::new()
        } else {
            line.line().into_owned()
        }
    }

    /// Takes what follows the command on its line for the first line of the section.
    pub(super) fn start_at_head(&mut self) {
        let (visit, mut line) = self.head;
        line.token();
        if !line.at_end() {
            self.pieces.push((visit, line));
        }
    }

    /// An error at the command.
    pub(super) fn error(&self, message: impl Display) -> Error {
        self.expansion.locate(self.head.0, self.head.1.error(message))
    }

    /// The scanner that has the next token, if any has.
    pub(super) fn next(&mut self) -> Option<&mut Scanner<'e>> {
        while self.pieces.len() > 1 && self.pieces.last_mut()?.1.at_end() {
            self.pieces.pop();
        }
        let (_, scanner) = self.pieces.last_mut()?;
        if scanner.at_end() { None } else { Some(scanner) }
    }

    /// Reads from the next token on. `what` says what is missing if there is none.
    pub(super) fn read<T>(
        &mut self,
        what: &str,
        read: impl FnOnce(&mut Scanner<'e>) -> Syntax<T>,
    ) -> Result<T, Error> {
        let Some(scanner) = self.next() else {
            return Err(
                self.error_at_next(format_args!("expected {what}, but {} ends here", self.command))
            );
        };
        read(scanner).map_err(|error| self.locate(error))
    }

    fn locate(&self, error: mesh_text::Error) -> Error {
        self.expansion.locate(self.pieces.last().unwrap_or(&self.head).0, error)
    }

    pub(super) fn error_at_next(&self, message: impl Display) -> Error {
        self.locate(self.pieces.last().unwrap_or(&self.head).1.error(message))
    }

    /// Reads a count line, whose second number is `second` and must pass `check`.
    pub(super) fn counts(
        &mut self,
        what: &'static str,
        second: &str,
        check: impl Fn(i64) -> Result<(), String>,
    ) -> Result<Counts, Error> {
        let first = format!("the number of {what}");
        self.read(&first, |scanner| {
            let mut line = scanner.with_separator(b',');
            let rows = line.number(&first)?;
            line.at_line_end();
            let (offset, width) = (line.offset(), line.number_on_line(second)?);
            check(width).map_err(|cause| line.error_at(offset, cause))?;
            let is_short = line.at_line_end();
            let announces_extras =
                !is_short && line_tokens(line).any(|token| parse(token) != Some(0));
            scanner.raw_line();
            Ok(Counts { what, rows, width, is_short, announces_extras })
        })
    }

    /// How the rows lie on their lines, judged by the first. Sets commas as separators if it has them.
    pub(super) fn wrap(&mut self, counts: &Counts, losses: &mut Vec<String>) -> Wrap {
        let Some(&mut first) = self.next().filter(|_| counts.rows > 0) else { return Wrap::Lines };
        let (width, what) = (counts.width.max(0) as usize + 1, counts.what);
        let found = line_tokens(first.with_separator(b' ')).count();
        let has_commas = line_tokens(first.with_separator(b' ')).any(|token| token.contains(&b','));
        // A decimal comma would make one number too many.
        if has_commas
            && (counts.width < 0 || line_tokens(first.with_separator(b',')).count() == width)
        {
            self.separate_by_commas();
        } else if counts.announces_extras && found > width && counts.width > 0 {
            losses.push(format!("the attributes and markers of the {what} are ignored"));
            return Wrap::LinesWithExtras;
        }
        Wrap::Lines
    }

    pub(super) fn separate_by_commas(&mut self) {
        self.pieces.iter_mut().for_each(|(_, scanner)| *scanner = scanner.with_separator(b','));
    }

    /// Has the announced rows read, as many at a time as lie in one file. `read` returns how many it took.
    pub(super) fn rows(
        &mut self,
        counts: &Counts,
        mut read: impl FnMut(&mut Scanner<'e>, usize) -> Syntax<usize>,
    ) -> Result<(), Error> {
        let (Counts { what, rows, .. }, mut done) = (*counts, 0);
        let too_few = |found| {
            format!(
                "the count announces {rows} {what}, but there are {found}; \
                 the file is cut short or the count is wrong"
            )
        };
        while done < rows {
            let Some(&mut start) = self.next() else {
                return Err(self.error_at_next(too_few(done)));
            };
            let present = || {
                let mut ahead = start;
                (done..rows).take_while(|_| skip_row(&mut ahead)).count()
            };
            // Counting lines is needless in the last piece, unless to explain a failure.
            let count = if self.pieces.len() > 1 { present() } else { rows - done };
            done += self.read(what, |scanner| {
                read(scanner, count).map_err(|error| match present() {
                    found if found < count => start.error_at(usize::MAX, too_few(done + found)),
                    _ => error,
                })
            })?;
        }
        Ok(())
    }

    /// Fails if anything is left.
    pub(super) fn finish(&mut self, counts: &Counts) -> Result<(), Error> {
        match self.next() {
            Some(&mut scanner) => Err(self.locate(too_many(&scanner, counts.what, counts.rows))),
            None => Ok(()),
        }
    }
}

impl Counts {
    /// The same, for rows whose lengths differ whatever the count line says.
    pub(super) const fn of_any_width(&self) -> Self {
        Self { width: -1, ..*self }
    }
}
