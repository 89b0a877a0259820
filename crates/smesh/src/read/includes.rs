//! Replacing each `*INCLUDE` by its file, without copying any text.

use crate::rows::scanner;
use crate::{Error, ReadOptions};
use mesh_core::Limits;
use mesh_text::{FileBytes, Scanner, decode, impostor};
use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;

/// What an include, and each command in it, costs besides its bytes: enough that small files which
/// include each other many times reach the limit within a moment.
const INCLUDE_COST: u64 = 64 << 10;
const COMMAND_COST: u64 = 4 << 10;
/// The most files that an error names.
const CHAIN_SHOWN: usize = 12;

/// The offsets of the stars that start a line.
pub(crate) fn commands(text: &[u8]) -> impl Iterator<Item = usize> {
    memchr::memchr_iter(b'*', text).filter(|&at| {
        let mut before = text[..at].iter().rev();
        let other = before.find(|byte| !matches!(byte, b' ' | b'\t' | 0xc2 | 0xa0));
        other.is_none_or(|byte| matches!(byte, b'\n' | b'\r'))
    })
}

enum Text<'a> {
    Top(&'a [u8]),
    Included(FileBytes),
}

struct File<'a> {
    name: String,
    text: Text<'a>,
    commands: Vec<usize>,
    is_open: bool,
}

impl<'a> File<'a> {
    fn new(name: String, text: Text<'a>) -> Self {
        let mut file = Self { name, text, commands: Vec::new(), is_open: false };
        file.commands = commands(file.text()).collect();
        file
    }

    fn text(&self) -> &[u8] {
        match &self.text {
            Text::Top(text) => text,
            Text::Included(text) => text,
        }
    }
}

/// One use of a file.
struct Visit {
    file: usize,
    /// The visit that includes it, and the offset of that command.
    parent: Option<(usize, usize)>,
}

/// A stretch of one file: a command's line, or what lies between such lines.
pub(super) struct Piece {
    pub(super) visit: usize,
    pub(super) is_command: bool,
    range: Range<usize>,
}

/// The text of a mesh, in order.
pub(super) struct Expansion<'a> {
    files: Vec<File<'a>>,
    by_name: HashMap<String, usize>,
    visits: Vec<Visit>,
    pub(super) pieces: Vec<Piece>,
}

impl<'a> Expansion<'a> {
    pub(super) fn of(text: &'a [u8], options: &ReadOptions) -> Result<Self, Error> {
        let files = vec![File::new(String::new(), Text::Top(text))];
        let visits = vec![Visit { file: 0, parent: None }];
        let mut all = Self { files, by_name: HashMap::new(), visits, pieces: Vec::new() };
        // Each entry is a visit, the number of its next command, and the offset of its next piece.
        let (mut stack, mut limits) = (vec![(0, 0, 0)], options.limits);
        while let Some((visit, next, start)) = stack.pop() {
            let file = &mut all.files[all.visits[visit].file];
            let (command, len) = (file.commands.get(next).copied(), file.text().len());
            all.pieces.push(Piece {
                visit,
                is_command: false,
                range: start..command.unwrap_or(len),
            });
            file.is_open = command.is_some();
            let Some(command) = command else { continue };
            let mut line = scanner(file.text());
            line.seek(command);
            let (is_include, name) = (line.keyword("*INCLUDE"), line.line().into_owned());
            stack.push((visit, next + 1, line.offset()));
            if is_include {
                stack.push((all.include(name, (visit, command), options, &mut limits)?, 0, 0));
            } else {
                all.pieces.push(Piece { visit, is_command: true, range: command..line.offset() });
            }
        }
        Ok(all)
    }

    /// Starts a visit.
    fn include(
        &mut self,
        name: String,
        parent: (usize, usize),
        options: &ReadOptions,
        limits: &mut Limits,
    ) -> Result<usize, Error> {
        let name = name.strip_prefix('"').and_then(|name| name.strip_suffix('"')).unwrap_or(&name);
        let file = self.open(name, options).and_then(|number| {
            let file = &self.files[number];
            if file.is_open {
                return Err("it is being included already, so the includes form a cycle".to_owned());
            }
            let cost =
                file.text().len() as u64 + INCLUDE_COST + COMMAND_COST * file.commands.len() as u64;
            limits.charge("expanding it", 1, cost).map_err(|_| {
                format!(
                    "the includes expand over the limit of {} bytes",
                    options.limits.remaining()
                )
            })?;
            Ok(number)
        });
        let file = file.map_err(|cause| {
            let text = self.files[self.visits[parent.0].file].text();
            let message = format!("cannot include {name:?}: {cause}");
            self.locate(parent.0, scanner(text).error_at(parent.1, message))
        })?;
        self.visits.push(Visit { file, parent: Some(parent) });
        Ok(self.visits.len() - 1)
    }

    fn open(&mut self, name: &str, options: &ReadOptions) -> Result<usize, String> {
        if let Some(&file) = self.by_name.get(name) {
            return Ok(file);
        }
        if name.is_empty() {
            return Err("the name is missing".to_owned());
        }
        let resolver = options.resolver.as_ref().ok_or("the mesh does not come from a folder")?;
        let bytes = resolver.resolve(name).map_err(|error| error.to_string())?;
        if let Some(what) = impostor(&bytes).filter(|&what| what != "empty") {
            return Err(format!("it is {what}"));
        }
        let text = match decode(&bytes).map_err(|error| error.to_string())? {
            Cow::Borrowed(same) if same.len() == bytes.len() => bytes,
            text => text.into_owned().into(),
        };
        self.by_name.insert(name.to_owned(), self.files.len());
        self.files.push(File::new(name.to_owned(), Text::Included(text)));
        Ok(self.files.len() - 1)
    }

    pub(super) fn scanner(&self, piece: &Piece) -> Scanner<'_> {
        let mut scanner = scanner(self.files[self.visits[piece.visit].file].text());
        scanner.seek(piece.range.start);
        scanner.until(piece.range.end)
    }

    /// The end of the top file.
    pub(super) fn end(&self) -> Scanner<'_> {
        let mut scanner = scanner(self.files[0].text());
        scanner.seek(usize::MAX);
        scanner
    }

    /// Adds the chain of includes to an error in a visit.
    pub(super) fn locate(&self, visit: usize, error: mesh_text::Error) -> Error {
        let visits =
            std::iter::successors(Some(&self.visits[visit]), |v| Some(&self.visits[v.parent?.0]));
        let links = visits.filter_map(|visit| {
            let (parent, offset) = visit.parent?;
            let line = scanner(self.files[self.visits[parent].file].text()).line_number(offset);
            Some(format!("line {line} includes {}", self.files[visit.file].name))
        });
        let mut chain: Vec<_> = links.take(CHAIN_SHOWN + 1).collect();
        chain.iter_mut().skip(CHAIN_SHOWN).for_each(|link| *link = "...".to_owned());
        chain.reverse();
        if chain.is_empty() {
            error.into()
        } else {
            Error::from(error).elsewhere(chain.join(", whose "))
        }
    }
}
