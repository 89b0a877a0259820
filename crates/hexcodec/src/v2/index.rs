//! The head of a file: the signature, and the kind, place and checksum of each section.

use crate::error::{Damage, Error};
use crate::support::signature::{MAGIC, SIGNATURE_LEN};
use crate::support::wire::{self, Reader, Writer};

pub(crate) const VERSION: u8 = 2;

/// What a section holds. Its number in the file is its place here.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// A mesh, as its streams or references to them.
    Mesh,
    /// One stream, which any number of meshes may use.
    Stream,
    /// The list of an archive's members.
    Members,
    /// What turns a mesh into the bytes of a member.
    Spelling,
    /// Bytes of members that are not coded as meshes.
    Plain,
    /// A mesh as a part and the fields that are coded on it.
    Step,
    /// What a step takes its nodes and cells from, or its tables. It is laid out as a mesh is.
    Part,
    /// Some rows of an array of reals in a member.
    Array,
}

const KINDS: [Kind; 8] = [
    Kind::Mesh,
    Kind::Stream,
    Kind::Members,
    Kind::Spelling,
    Kind::Plain,
    Kind::Step,
    Kind::Part,
    Kind::Array,
];

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    /// `None` for an optional kind of a later release.
    pub(super) kind: Option<Kind>,
    /// Whether the section lies before all that lack this flag, where a cut spares it.
    pub(super) is_in_front: bool,
    /// From the end of the head.
    pub(super) offset: u64,
    pub(super) len: u64,
    pub(super) checksum: u32,
}

pub(super) struct Index {
    pub(super) entries: Vec<Entry>,
    /// Whether a copy of the head, and its length in eight bytes, follow the sections.
    pub(super) has_spare: bool,
}

impl Index {
    pub(super) fn to_head(&self) -> Vec<u8> {
        let mut head = Writer([&MAGIC[..], &[VERSION]].concat());
        head.count(self.entries.len() << 1 | usize::from(self.has_spare));
        for entry in &self.entries {
            let kind = entry.kind.expect("only known kinds are written") as usize;
            // Every kind of this release is required.
            head.count(kind << 2 | 2 | usize::from(entry.is_in_front));
            head.number(entry.len);
            head.checksum(entry.checksum);
        }
        head.checksum(crc32fast::hash(&head.0));
        head.0
    }

    /// Reads the head that `bytes` start with, and gives its length too.
    pub(super) fn from_head(bytes: &[u8]) -> Result<(Self, usize), Error> {
        let damaged = |cause: &str| Damage::new("index", cause).at(SIGNATURE_LEN);
        let mut reader = Reader(bytes);
        let (index, later_kind) = read(&mut reader).map_err(damaged)?;
        let covered = &bytes[..bytes.len() - reader.0.len()];
        wire::verify(covered, reader.checksum().map_err(damaged)?).map_err(damaged)?;
        match later_kind {
            Some(kind) => Err(Error::LaterSection(kind)),
            None => Ok((index, bytes.len() - reader.0.len())),
        }
    }

    /// The length of all sections.
    pub(super) fn body_len(&self) -> u64 {
        self.entries.iter().fold(0, |sum, entry| sum.saturating_add(entry.len))
    }
}

/// Also gives a required kind that this release lacks, if there is one.
fn read(reader: &mut Reader) -> wire::Result<(Index, Option<u64>)> {
    reader.take(SIGNATURE_LEN)?;
    let count = reader.number()?;
    let mut index = Index { entries: Vec::new(), has_spare: count & 1 == 1 };
    let mut later_kind = None;
    for _ in 0..count >> 1 {
        let tag = reader.number()?;
        let kind = usize::try_from(tag >> 2).ok().and_then(|kind| KINDS.get(kind)).copied();
        if kind.is_none() && tag & 2 != 0 {
            later_kind = Some(tag >> 2);
        }
        let len = reader.number()?;
        let checksum = reader.checksum()?;
        index.entries.push(Entry { kind, is_in_front: tag & 1 == 1, offset: 0, len, checksum });
    }
    let mut end = 0u64;
    for is_in_front in [true, false] {
        for entry in index.entries.iter_mut().filter(|entry| entry.is_in_front == is_in_front) {
            entry.offset = end;
            end = end.saturating_add(entry.len);
        }
    }
    Ok((index, later_kind))
}
