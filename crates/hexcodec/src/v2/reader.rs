//! Getting at the sections of a file. Opening it reads the index and nothing else.

use super::index::{Index, Kind, VERSION};
use super::source::ReadAt;
use crate::error::{Damage, Error};
use crate::support::signature::{SIGNATURE_LEN, version_of};
use crate::support::wire::{self, Reader};
use std::borrow::Cow;
use std::cell::Cell;
use std::sync::{Arc, OnceLock};

const SPARE_LEN_BYTES: u64 = size_of::<u64>() as u64;

#[derive(Clone)]
enum File<'a> {
    InMemory(&'a [u8]),
    Elsewhere(Arc<dyn ReadAt>),
}

impl<'a> File<'a> {
    fn size(&self) -> u64 {
        match self {
            Self::InMemory(bytes) => bytes.len() as u64,
            Self::Elsewhere(source) => source.size(),
        }
    }

    /// Up to `len` bytes: fewer if the file ends before.
    fn bytes(&self, offset: u64, len: u64) -> Result<Cow<'a, [u8]>, Error> {
        let span = offset.min(self.size())..offset.saturating_add(len).min(self.size());
        match self {
            Self::InMemory(bytes) => Ok(bytes[span.start as usize..span.end as usize].into()),
            Self::Elsewhere(source) => match source.read_span(span) {
                Ok(bytes) => Ok(bytes.into()),
                Err(error) => Err(Damage::new("it cannot be read", error).at(offset as usize)),
            },
        }
    }

    /// Reads the head at `offset`. Its length is known only once it is read.
    fn head(&self, offset: u64) -> Result<(Index, Vec<u8>), Error> {
        const LONGEST: u64 = 256 << 20;
        let mut len = if matches!(self, Self::InMemory(_)) { u64::MAX } else { 4096 };
        loop {
            let bytes = self.bytes(offset, len)?;
            match version_of(&bytes)? {
                VERSION => {}
                other => return Err(Error::LaterVersion(other)),
            }
            match Index::from_head(&bytes) {
                Err(Error::Damaged { .. }) if bytes.len() as u64 == len && len < LONGEST => {
                    len *= 4
                }
                read => return read.map(|(index, len)| (index, bytes[..len].to_vec())),
            }
        }
    }

    fn spare_head(&self) -> Option<(Index, Vec<u8>)> {
        let end = self.size().checked_sub(SPARE_LEN_BYTES)?;
        let len = self.bytes(end, SPARE_LEN_BYTES).ok()?[..].try_into().ok()?;
        self.head(end.checked_sub(u64::from_le_bytes(len))?)
            .ok()
            .filter(|(index, _)| index.has_spare)
    }
}

/// The sections of a file of version 2, numbered from 0.
pub struct SectionReader<'a> {
    file: File<'a>,
    index: Index,
    /// An intact head: the file's first bytes, or else their copy at its end.
    head: Vec<u8>,
    /// The sections that were found whole. Many meshes may use one. Their bytes are empty if the file is in memory.
    checked: Vec<OnceLock<Vec<u8>>>,
}

impl<'a> SectionReader<'a> {
    /// Reads the index, or its spare copy if it is damaged.
    pub fn open(file: &'a [u8]) -> Result<Self, Error> {
        Self::new(File::InMemory(file))
    }

    /// Like [`open`](Self::open) for a file that is not in memory. It keeps each [section](Self::section)
    /// that it reads, but none that it gives by [`passing`](Self::passing).
    pub fn from_source(source: Arc<dyn ReadAt>) -> Result<Self, Error> {
        Self::new(File::Elsewhere(source))
    }

    fn new(file: File<'a>) -> Result<Self, Error> {
        let (index, head) = file.head(0).or_else(|error| file.spare_head().ok_or(error))?;
        let checked = index.entries.iter().map(|_| OnceLock::new()).collect();
        Ok(Self { file, index, head, checked })
    }

    /// Another reader of the same file, which has kept no section yet.
    #[must_use]
    pub fn reopened(&self) -> Self {
        let checked = self.checked.iter().map(|_| OnceLock::new()).collect();
        Self {
            file: self.file.clone(),
            index: self.index.clone(),
            head: self.head.clone(),
            checked,
        }
    }

    /// The length of the file.
    pub fn size(&self) -> u64 {
        self.file.size()
    }

    /// The numbers of the sections of one kind.
    pub fn of_kind(&self, kind: Kind) -> impl Iterator<Item = usize> {
        let entries = self.index.entries.iter().enumerate();
        entries.filter(move |(_, entry)| entry.kind == Some(kind)).map(|(number, _)| number)
    }

    /// The bytes in all sections of one kind.
    pub fn len_of_kind(&self, kind: Kind) -> u64 {
        let lengths = self.of_kind(kind).map(|number| self.index.entries[number].stored_len());
        lengths.fold(0, u64::saturating_add)
    }

    /// What a section holds.
    pub fn kind(&self, number: usize) -> Option<Kind> {
        self.index.entries.get(number)?.kind
    }

    /// The section from which the references in this one count.
    pub(super) fn origin(&self, number: usize) -> usize {
        self.index.entries.get(number).map_or(0, |entry| entry.origin)
    }

    /// A section, once its checksum is found right.
    pub fn section(&self, number: usize, kind: Kind) -> Result<&[u8], Error> {
        self.expect(number, kind)?;
        if let Some(bytes) = self.known(number) {
            return Ok(bytes);
        }
        Ok(match self.read(number)? {
            Cow::Owned(bytes) => self.checked[number].get_or_init(|| bytes),
            Cow::Borrowed(bytes) => {
                self.checked[number].get_or_init(Vec::new);
                bytes
            }
        })
    }

    fn known(&self, number: usize) -> Option<&[u8]> {
        let bytes = self.checked[number].get()?;
        let entry = &self.index.entries[number];
        match self.file {
            File::InMemory(file) => {
                Some(&file[self.head.len() + entry.offset as usize..][..entry.len as usize])
            }
            File::Elsewhere(_) => Some(bytes),
        }
    }

    /// Like [`section`](Self::section), for one that is needed only once.
    pub fn passing(&self, number: usize, kind: Kind) -> Result<Cow<'_, [u8]>, Error> {
        match self.file {
            File::InMemory(_) => self.section(number, kind).map(Cow::Borrowed),
            File::Elsewhere(_) => self.expect(number, kind).and_then(|()| self.read(number)),
        }
    }

    /// Reads a stream, or follows a reference to one that counts from `origin`. If that section is damaged,
    /// `failure` tells how.
    pub(super) fn take_stream<'s>(
        &'s self,
        reader: &mut Reader<'s>,
        origin: usize,
        failure: &Cell<Option<Error>>,
    ) -> wire::Result<&'s [u8]> {
        match reader.count(usize::MAX)? {
            even if even & 1 == 0 => reader.take(even >> 1),
            odd => self.section(origin + (odd >> 1), Kind::Stream).map_err(|error| {
                failure.set(Some(error));
                "a stream is damaged"
            }),
        }
    }

    /// Where in the file a stream lies that was taken from a section.
    pub(super) fn offset_of(&self, stream: &[u8]) -> usize {
        let within = |number: usize| {
            let bytes = self.known(number)?;
            let offset = stream.as_ptr().addr().checked_sub(bytes.as_ptr().addr())?;
            (offset < bytes.len())
                .then(|| self.head.len() + self.index.entries[number].offset as usize + offset)
        };
        (0..self.checked.len()).find_map(within).unwrap_or(self.head.len())
    }

    /// An error for what is wrong in a section whose checksum is right.
    pub fn damage(&self, number: usize, cause: impl ToString) -> Error {
        let entry = self.index.entries.get(number);
        let part = match entry.and_then(|entry| entry.kind) {
            Some(Kind::Mesh | Kind::Part) => "mesh",
            Some(Kind::Step) => "fields",
            Some(Kind::Stream) => "stream of a mesh",
            Some(Kind::Members) => "list of members",
            Some(Kind::Spelling) => "spelling",
            Some(Kind::Plain) => "plain bytes",
            Some(Kind::Array) => "array",
            Some(Kind::Divided) => "list of chunks",
            Some(Kind::Elements) => "range of elements",
            Some(Kind::Origin | Kind::Alias) | None => "section",
        };
        let offset = entry.and_then(|entry| usize::try_from(entry.offset).ok());
        Damage::new(part, cause).at(offset.unwrap_or(0).saturating_add(self.head.len()))
    }

    /// Checks every byte of the file against its checksum.
    pub fn check_all(&self) -> Result<(), Error> {
        self.check_head()?;
        for (number, entry) in self.index.entries.iter().enumerate() {
            match entry.kind {
                Some(kind) => self.passing(number, kind).map(drop)?,
                None => self.read(number).map(drop)?,
            }
        }
        self.check_end()
    }

    /// Checks the file's length, and all in it that is no section.
    pub fn check_frame(&self) -> Result<(), Error> {
        self.check_head().and_then(|()| self.check_end())
    }

    fn check_head(&self) -> Result<(), Error> {
        let is_whole = *self.file.bytes(0, self.head.len() as u64)? == *self.head;
        is_whole
            .then_some(())
            .ok_or_else(|| Damage::new("index", "it is damaged, but its copy is whole").at(0))
    }

    fn check_end(&self) -> Result<(), Error> {
        let end = self.index.body_len().saturating_add(self.head.len() as u64);
        let spare = self.index.tail(&self.head);
        match self.file.bytes(end, spare.len() as u64 + 1)?.strip_prefix(&spare[..]) {
            _ if end > self.size() => {
                Err(Damage::new("end of the file", "it is cut short").at(self.size() as usize))
            }
            Some([]) => Ok(()),
            Some(_) => {
                Err(Damage::new("end of the file", "more bytes follow")
                    .at(end as usize + spare.len()))
            }
            None => {
                Err(Damage::new("copy of the index", "it is damaged or cut short").at(end as usize))
            }
        }
    }

    fn expect(&self, number: usize, kind: Kind) -> Result<(), Error> {
        let cause = || format!("section {number} is not of the kind that it should be");
        (self.kind(number) == Some(kind))
            .then_some(())
            .ok_or_else(|| Damage::new("index", cause()).at(SIGNATURE_LEN))
    }

    fn read(&self, number: usize) -> Result<Cow<'a, [u8]>, Error> {
        let entry = &self.index.entries[number];
        let start = entry.offset.saturating_add(self.head.len() as u64);
        if start.saturating_add(entry.len) > self.size() {
            return Err(self.damage(number, "it is cut short"));
        }
        let bytes = self.file.bytes(start, entry.len)?;
        wire::verify(&bytes, entry.checksum).map_err(|cause| self.damage(number, cause))?;
        Ok(bytes)
    }
}
