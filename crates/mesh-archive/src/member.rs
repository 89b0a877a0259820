//! What an archive says of each of its members.

use hexcodec::container::Extent;
use std::ops::Range;

/// What an archive was made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// One file, whose name, permissions and time are left to the archive's own file.
    File,
    /// The files of one mesh, the named one first.
    Mesh,
    /// A folder.
    Folder,
    /// The files of a time series, the one that lists the others first.
    Series,
}

impl Scope {
    /// Whether there may be many meshes, and so much that it must not all be in memory.
    pub(crate) const fn is_many(self) -> bool {
        matches!(self, Self::Folder | Self::Series)
    }
}

/// What a folder knows of a member.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Entry {
    /// The path within the archive, with `/` between its parts; empty for the folder itself.
    pub name: Vec<u8>,
    /// Unix permissions.
    pub mode: u32,
    /// When it was last changed: seconds since 1970, and nanoseconds.
    pub modified: (i64, u32),
}

/// A file, folder or link.
#[derive(Clone, Debug)]
pub struct Member {
    /// Its name, permissions and time.
    pub entry: Entry,
    /// What it is.
    pub content: Content,
}

/// What a member is.
#[derive(Clone, Debug)]
pub enum Content {
    /// A folder.
    Folder,
    /// A symbolic link, with its target.
    Link(Vec<u8>),
    /// Another name for the file that is the member with this number.
    HardLink(usize),
    /// A regular file.
    File(File),
}

/// A regular file.
#[derive(Clone, Debug)]
pub struct File {
    /// Its length.
    pub size: u64,
    /// The CRC-32 of its bytes.
    pub checksum: u32,
    /// `None` if it is no mesh, or only a further part of one.
    pub reading: Option<Reading>,
    /// Where its bytes come from.
    pub storage: Storage,
    /// How far its fields may be from the original's. The size and checksum are of what comes back.
    pub bounds: Vec<Bound>,
}

/// How far the values of a field may have moved.
#[derive(Clone, Debug, PartialEq)]
pub struct Bound {
    /// The field's name.
    pub name: String,
    /// A distance for each component.
    pub tolerances: Vec<f64>,
}

/// Some spans of a file, which one section gives.
#[derive(Clone, Debug)]
pub struct Piece {
    /// That section.
    pub section: usize,
    /// At least one.
    pub spans: Vec<Range<u64>>,
    /// The elements whose rows they are, if so.
    pub elements: Option<Extent>,
}

impl Piece {
    /// The bytes in its spans.
    pub fn size(&self) -> u64 {
        self.spans.iter().map(|span| span.end - span.start).sum()
    }
}

/// Some bytes of a file with many steps, which are spelled from a mesh with the fields among them.
#[derive(Clone, Debug)]
pub struct Segment {
    /// Its length.
    pub size: u64,
    /// The section of the mesh.
    pub mesh: usize,
    /// The section of the spelling.
    pub spelling: usize,
    /// `None` if its fields belong to every step.
    pub moment: Option<Moment>,
}

/// A step of a series.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    /// Its place among the steps, from 0.
    pub step: usize,
    /// Its time.
    pub time: f64,
    /// The number that the file gives it.
    pub number: i64,
}

/// What `spans` leave of a file of this size, in rising order; `None` if they overlap or go past its end.
pub fn gaps(spans: impl Iterator<Item = Range<u64>>, size: u64) -> Option<Vec<Range<u64>>> {
    let mut spans: Vec<_> = spans.filter(|span| !span.is_empty()).collect();
    spans.sort_by_key(|span| span.start);
    spans.push(size..size);
    let mut gaps = Vec::new();
    let mut end = 0;
    for span in spans {
        gaps.extend(Some(end..span.start).filter(|gap| !gap.is_empty()));
        end = (span.start >= end).then_some(span.end)?;
    }
    Some(gaps)
}

impl File {
    /// Its pieces; none unless it is stored so.
    pub fn pieces(&self) -> &[Piece] {
        if let Storage::Pieces { pieces, .. } = &self.storage { pieces } else { &[] }
    }

    /// Its segments; none unless it is stored so.
    pub fn segments(&self) -> &[Segment] {
        if let Storage::Segments(segments) = &self.storage { segments } else { &[] }
    }

    /// The spans that its pieces leave.
    pub fn gaps(&self) -> Vec<Range<u64>> {
        gaps(self.pieces().iter().flat_map(|piece| piece.spans.clone()), self.size)
            .unwrap_or_default()
    }
}

/// How a file was read as a mesh.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reading {
    /// The name of its format.
    pub format: String,
    /// The extension of its name, if that is another format's; otherwise empty.
    pub extension: String,
    /// Whether the reader left something out of the mesh, which only the file's bytes still have.
    pub had_losses: bool,
}

/// How a file is stored.
#[derive(Clone, Debug)]
pub enum Storage {
    /// Under the general coder.
    Plain {
        /// Its place among the bytes of all plain files.
        offset: u64,
    },
    /// As a mesh and its spelling.
    Spelled {
        /// The section of the mesh.
        mesh: usize,
        /// The section of the spelling.
        spelling: usize,
    },
    /// As pieces, with plain bytes in the gaps between them.
    Pieces {
        /// The place of its plain bytes among those of all files.
        offset: u64,
        /// In any order.
        pieces: Vec<Piece>,
    },
    /// As segments that follow each other.
    Segments(Vec<Segment>),
}
