//! Getting at the sections of a file. Opening it reads the index and nothing else.

use super::index::{Index, Kind, VERSION};
use crate::error::{Damage, Error};
use crate::support::signature::{SIGNATURE_LEN, version_of};
use crate::support::wire::{self, Reader};
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const SPARE_LEN_BYTES: usize = size_of::<u64>();

/// The sections of a file of version 2, numbered from 0.
pub struct SectionReader<'a> {
    file: &'a [u8],
    index: Index,
    /// An intact head: the file's first bytes, or else their copy at its end.
    head: &'a [u8],
    /// The sections that were found whole. Many meshes may use one.
    is_checked: Vec<AtomicBool>,
}

impl<'a> SectionReader<'a> {
    /// Reads the index, or its spare copy if it is damaged.
    pub fn open(file: &'a [u8]) -> Result<Self, Error> {
        let from = |bytes: &'a [u8]| match version_of(bytes)? {
            VERSION => {
                let (index, len) = Index::from_head(bytes)?;
                let is_checked = index.entries.iter().map(|_| AtomicBool::new(false)).collect();
                Ok(Self { file, index, head: &bytes[..len], is_checked })
            }
            other => Err(Error::LaterVersion(other)),
        };
        from(file).or_else(|error| {
            let spare = spare_head(file).and_then(|spare| from(spare).ok());
            spare.filter(|spare| spare.index.has_spare).ok_or(error)
        })
    }

    /// The whole file.
    pub const fn file(&self) -> &'a [u8] {
        self.file
    }

    /// The numbers of the sections of one kind.
    pub fn of_kind(&self, kind: Kind) -> impl Iterator<Item = usize> {
        let entries = self.index.entries.iter().enumerate();
        entries.filter(move |(_, entry)| entry.kind == Some(kind)).map(|(number, _)| number)
    }

    /// The bytes in all sections of one kind.
    pub fn len_of_kind(&self, kind: Kind) -> u64 {
        let lengths = self.of_kind(kind).map(|number| self.index.entries[number].len);
        lengths.fold(0, u64::saturating_add)
    }

    /// A section, once its checksum is found right.
    pub fn section(&self, number: usize, kind: Kind) -> Result<&'a [u8], Error> {
        match self.index.entries.get(number) {
            Some(entry) if entry.kind == Some(kind) => self.checked(number),
            _ => {
                let cause = format!("section {number} is not of the kind that it should be");
                Err(Damage::new("index", cause).at(SIGNATURE_LEN))
            }
        }
    }

    pub(super) fn kind(&self, number: usize) -> Option<Kind> {
        self.index.entries.get(number)?.kind
    }

    /// Reads a stream, or follows a reference to one. If that section is damaged, `failure` tells how.
    pub(super) fn take_stream(
        &self,
        reader: &mut Reader<'a>,
        failure: &Cell<Option<Error>>,
    ) -> wire::Result<&'a [u8]> {
        match reader.count(usize::MAX)? {
            even if even & 1 == 0 => reader.take(even >> 1),
            odd => self.section(odd >> 1, Kind::Stream).map_err(|error| {
                failure.set(Some(error));
                "a stream is damaged"
            }),
        }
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
            None => "section",
        };
        let offset = entry.and_then(|entry| usize::try_from(entry.offset).ok());
        Damage::new(part, cause).at(offset.unwrap_or(0).saturating_add(self.head.len()))
    }

    /// Checks every byte of the file against its checksum.
    pub fn check_all(&self) -> Result<(), Error> {
        if !self.file.starts_with(self.head) {
            return Err(Damage::new("index", "it is damaged, but its copy is whole").at(0));
        }
        for number in 0..self.index.entries.len() {
            self.checked(number)?;
        }
        let end = self.head.len() + self.index.body_len() as usize;
        let spare = [self.head, &(self.head.len() as u64).to_le_bytes()].concat();
        match self.file[end..].strip_prefix(if self.index.has_spare { &spare[..] } else { &[] }) {
            Some([]) => Ok(()),
            Some(more) => Err(Damage::new("end of the file", "more bytes follow")
                .at(self.file.len() - more.len())),
            None => Err(Damage::new("copy of the index", "it is damaged or cut short").at(end)),
        }
    }

    fn checked(&self, number: usize) -> Result<&'a [u8], Error> {
        let entry = &self.index.entries[number];
        let find = || {
            let start = self.head.len().checked_add(entry.offset.try_into().ok()?)?;
            self.file.get(start..)?.get(..entry.len.try_into().ok()?)
        };
        let bytes = find().ok_or_else(|| self.damage(number, "it is cut short"))?;
        if !self.is_checked[number].load(Relaxed) {
            wire::verify(bytes, entry.checksum).map_err(|cause| self.damage(number, cause))?;
            self.is_checked[number].store(true, Relaxed);
        }
        Ok(bytes)
    }
}

fn spare_head(file: &[u8]) -> Option<&[u8]> {
    let (rest, len) = file.split_last_chunk::<SPARE_LEN_BYTES>()?;
    rest.get(rest.len().checked_sub(u64::from_le_bytes(*len).try_into().ok()?)?..)
}
