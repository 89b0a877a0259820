//! From bytes to blocks.

mod ascii;
mod assemble;
mod binary;
mod mmg;
mod tables;

use crate::Error;
use crate::keyword::{Keyword, Part, Role, code};
use crate::names::Name;
use crate::solution::{self, Header};
use mesh_core::{Column, Labels, Loaded, Losses, Mesh};
use mesh_text::{FileBytes, Scanner, decode, decode_head};
use std::borrow::Cow;
use std::fmt::Display;
use std::ops::Range;
use std::path::Path;

pub(crate) use ascii::{Ascii, NAME_COMMENT};
pub(crate) use binary::Binary;
pub(crate) use mmg::mend;

/// Finding the place of a warning takes time, and more than this many help nobody.
const MAX_WARNINGS: usize = 50;

/// Choices for reading. There are none yet.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {}

/// Whether these bytes start a Gamma mesh or solution, in text or binary.
pub fn recognise(bytes: &[u8]) -> bool {
    let text = decode_head(bytes);
    let first = Scanner::new(&text).with_comments(b'#').token().unwrap_or_default();
    let is = |word: &str| first.eq_ignore_ascii_case(word.as_bytes());
    Binary::recognise(bytes) || is("MeshVersionFormatted") || is("Dimension")
}

/// Reads a mesh, a solution, or a mesh with its solution.
///
/// A solution on its own gives a mesh without nodes that carries it in tables; [`attach_solution`]
/// makes it fields of its mesh instead.
pub fn read(bytes: &[u8], _options: &ReadOptions) -> Result<Loaded, Error> {
    if let Some(mended) = mend(bytes) {
        let mut loaded = assemble::read(Binary::new(&mended)?)?;
        loaded.warnings.push(mmg::WARNING.to_owned());
        Ok(loaded)
    } else if Binary::recognise(bytes) {
        assemble::read(Binary::new(bytes)?)
    } else {
        assemble::read(Ascii::new(&decode(bytes)?)?)
    }
}

/// Reads a file, as [`read`] does.
pub fn read_path(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Loaded, Error> {
    let load = || read(&FileBytes::open(&path)?, options);
    load().map_err(|error: Error| error.in_file(path.as_ref()))
}

/// Adds the fields of a solution file to its mesh, and returns warnings.
///
/// Fails, and leaves the mesh as it was, unless each block has one row for each of its vertices or cells.
pub fn attach_solution(mesh: &mut Mesh, bytes: &[u8]) -> Result<Vec<String>, Error> {
    Ok(attach_solution_with_losses(mesh, bytes)?.0)
}

/// Like [`attach_solution`], and also returns those of the warnings that tell of data left out.
pub fn attach_solution_with_losses(
    mesh: &mut Mesh,
    bytes: &[u8],
) -> Result<(Vec<String>, Losses), Error> {
    solution::attach(mesh, read(bytes, &ReadOptions::default())?)
}

/// What precedes the rows of a block.
#[derive(Clone, Debug)]
pub(crate) struct Head {
    pub(crate) keyword: Cow<'static, Keyword>,
    /// Where the keyword is.
    pub(crate) offset: usize,
    /// Where the rows start.
    start: usize,
    /// Where the block ends, if that is known before it is read.
    end: Option<usize>,
    pub(crate) rows: usize,
    body: Body,
    pub(crate) solution: Option<Header>,
}

#[derive(Clone, Debug)]
enum Body {
    Rows(Vec<Part>),
    /// The bytes of a `ByteFlow`.
    Bytes,
    Opaque,
}

impl Head {
    fn record(&self) -> &[Part] {
        match &self.body {
            Body::Rows(record) => record,
            _ => &[],
        }
    }

    fn is(&self, code: i32) -> bool {
        self.keyword.code == Some(code)
    }
}

/// What a file says besides its blocks.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notes {
    pub(crate) version: i64,
    is_binary: bool,
    pub(crate) dimension: Option<usize>,
    comments: Vec<String>,
    /// Names kept where other programs do not look.
    names: Vec<Name>,
    warnings: Vec<String>,
    losses: Vec<String>,
}

/// A file in either encoding. After [`head`](Self::head), read or skip that block.
pub(crate) trait Source: Clone {
    /// The next block, apart from the version, `Dimension` and `End`.
    fn head(&mut self) -> Result<Option<Head>, Error>;
    fn skip(&mut self, head: &Head) -> Result<(), Error>;
    fn vertices(&mut self, head: &Head) -> Result<(Vec<[f64; 3]>, Labels), Error>;
    /// Node numbers are checked, and count from 0.
    fn cells(&mut self, head: &Head, node_count: usize) -> Result<(Vec<u32>, Labels), Error>;
    /// Some rows of any block, as the file has them.
    fn columns(&mut self, head: &Head, rows: Range<usize>) -> Result<Vec<Column>, Error>;
    fn notes(&mut self) -> &mut Notes;
    /// An error at a block's keyword.
    fn error(&self, head: &Head, message: impl Display) -> Error;
    /// Where a block is, for a warning.
    fn place(&self, head: &Head) -> String;

    /// The number of vertices, from a block that is yet to come.
    fn vertices_ahead(&self, current: &Head) -> Result<usize, Error> {
        let mut ahead = self.clone();
        ahead.skip(current)?;
        while let Some(head) = ahead.head()? {
            if head.keyword.role == Role::Vertices {
                return Ok(head.rows);
            }
            ahead.skip(&head)?;
        }
        let name = &Keyword::known(code::VERTICES).name;
        Err(self.error(current, format_args!("there are {}, but no {name}", current.keyword.name)))
    }
}
