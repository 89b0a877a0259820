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
    /// A mesh as a list of chunks, which are meshes or steps.
    Divided,
    /// The rows of some elements of a HOPR file.
    Elements,
    /// Only an entry: the references in the sections that follow count from the next one.
    Origin,
    /// Only an entry: a section with the kind and the bytes of an earlier one.
    Alias,
}

const KINDS: [Kind; 12] = [
    Kind::Mesh,
    Kind::Stream,
    Kind::Members,
    Kind::Spelling,
    Kind::Plain,
    Kind::Step,
    Kind::Part,
    Kind::Array,
    Kind::Divided,
    Kind::Elements,
    Kind::Origin,
    Kind::Alias,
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
    /// The earlier section whose bytes these are.
    pub(super) alias: Option<usize>,
    /// The section from which its references count.
    pub(super) origin: usize,
}

impl Entry {
    pub(super) fn new(Stored { kind, len, checksum }: Stored, offset: u64) -> Self {
        Self { kind: Some(kind), is_in_front: false, offset, len, checksum, alias: None, origin: 0 }
    }

    /// The bytes that it adds to the file.
    pub(super) const fn stored_len(&self) -> u64 {
        if self.alias.is_some() { 0 } else { self.len }
    }
}

/// What the index says of a section.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct Stored {
    pub kind: Kind,
    pub len: u64,
    pub checksum: u32,
}

impl Stored {
    /// The entry of these bytes.
    pub fn new(kind: Kind, bytes: &[u8]) -> Self {
        Self { kind, len: bytes.len() as u64, checksum: crc32fast::hash(bytes) }
    }

    /// Writes it as plain bytes.
    pub fn write(&self, out: &mut Writer) {
        out.one_of(&KINDS, self.kind);
        out.number(self.len);
        out.checksum(self.checksum);
    }

    /// Reads what [`write`](Self::write) gave.
    pub fn read(reader: &mut Reader) -> wire::Result<Self> {
        Ok(Self {
            kind: reader.one_of(&KINDS)?,
            len: reader.number()?,
            checksum: reader.checksum()?,
        })
    }
}

/// Lays out a file whose sections are written by others.
#[derive(Default)]
pub struct IndexBuilder {
    pub(super) entries: Vec<Entry>,
    body_len: u64,
}

impl IndexBuilder {
    /// The number of sections.
    pub const fn count(&self) -> usize {
        self.entries.len()
    }

    /// The bytes in all sections.
    pub const fn body_len(&self) -> u64 {
        self.body_len
    }

    /// Adds a section after the others.
    pub fn push(&mut self, section: Stored) {
        self.entries.push(Entry::new(section, self.body_len));
        self.body_len += section.len;
    }

    /// Adds a section that has the bytes of this earlier one.
    pub fn push_alias(&mut self, earlier: usize) {
        self.entries.push(Entry { alias: Some(earlier), ..self.entries[earlier] });
    }

    /// Lets the references in the next sections count from the first of them, and gives its number.
    pub fn push_origin(&mut self) -> usize {
        if !self.entries.is_empty() {
            self.push(Stored::new(Kind::Origin, &[]));
        }
        self.count()
    }

    /// Gives the bytes before the sections, and those after them. The `front` section comes right after the
    /// index. With `spare`, the file ends with a copy of both, so that damage to either loses nothing.
    pub fn finish(mut self, front: Option<(Kind, &[u8])>, spare: bool) -> [Vec<u8>; 2] {
        if let Some(section) = front.map(|(kind, bytes)| Stored::new(kind, bytes)) {
            if spare {
                self.push(section);
            }
            self.entries.push(Entry { is_in_front: true, ..Entry::new(section, 0) });
        }
        let front = front.map_or(&[][..], |(_, bytes)| bytes);
        let index = Index { entries: self.entries, has_spare: spare };
        let head = index.to_head();
        [[&head, front].concat(), [if spare { front } else { &[] }, &index.tail(&head)].concat()]
    }
}

#[derive(Clone)]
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
            let kind = entry
                .alias
                .map_or(entry.kind.expect("only known kinds are written"), |_| Kind::Alias);
            // Every kind of this release is required.
            head.count((kind as usize) << 2 | 2 | usize::from(entry.is_in_front));
            if let Some(earlier) = entry.alias {
                head.count(earlier);
            } else if kind != Kind::Origin {
                head.number(entry.len);
                head.checksum(entry.checksum);
            }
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
        self.entries.iter().fold(0, |sum, entry| sum.saturating_add(entry.stored_len()))
    }

    /// What follows the sections.
    pub(super) fn tail(&self, head: &[u8]) -> Vec<u8> {
        if self.has_spare {
            [head, &(head.len() as u64).to_le_bytes()].concat()
        } else {
            Vec::new()
        }
    }
}

/// Also gives a required kind that this release lacks, if there is one.
fn read(reader: &mut Reader) -> wire::Result<(Index, Option<u64>)> {
    reader.take(SIGNATURE_LEN)?;
    let count = reader.number()?;
    let mut index = Index { entries: Vec::new(), has_spare: count & 1 == 1 };
    let mut later_kind = None;
    let mut origin = 0;
    for _ in 0..count >> 1 {
        let tag = reader.number()?;
        let kind = usize::try_from(tag >> 2).ok().and_then(|kind| KINDS.get(kind)).copied();
        if kind.is_none() && tag & 2 != 0 {
            later_kind = Some(tag >> 2);
        }
        let mut entry = Entry {
            kind,
            is_in_front: tag & 1 == 1,
            offset: 0,
            len: 0,
            checksum: 0,
            alias: None,
            origin,
        };
        match kind {
            Some(Kind::Origin) => origin = index.entries.len() + 1,
            Some(Kind::Alias) => {
                let number = reader.count(usize::MAX)?;
                let earlier = index.entries.get(number).ok_or("a section repeats a later one")?;
                entry = Entry { alias: Some(number), origin, ..*earlier };
            }
            _ => {
                entry.len = reader.number()?;
                entry.checksum = reader.checksum()?;
            }
        }
        index.entries.push(entry);
    }
    let mut end = 0u64;
    for is_in_front in [true, false] {
        for entry in index.entries.iter_mut().filter(|entry| entry.is_in_front == is_in_front) {
            entry.offset = end;
            end = end.saturating_add(entry.stored_len());
        }
    }
    for number in 0..index.entries.len() {
        if let Some(earlier) = index.entries[number].alias {
            index.entries[number].offset = index.entries[earlier].offset;
        }
    }
    Ok((index, later_kind))
}
