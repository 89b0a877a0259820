//! Collecting sections, each once, and writing them behind their index.

use super::index::{Entry, IndexBuilder, Kind, Stored};
use crate::support::wire::Writer;
use foldhash::fast::FixedState;
use std::collections::HashMap;
use std::io::{self, Read, Seek, SeekFrom, Write};

/// A shorter stream is not worth its entry in the index.
const SHORTEST_SECTION: usize = 48;

/// Where the sections wait until the index is known: memory, or a temporary file.
pub trait Spool: Read + Write + Seek + Send {}

impl<T: Read + Write + Seek + Send> Spool for T {}

/// Makes a file of version 2.
pub struct SectionWriter {
    spool: Box<dyn Spool>,
    /// Where its sections start in the spool.
    start: u64,
    entries: Vec<Entry>,
    /// The first section of each kind, length and checksum.
    known: HashMap<(Option<Kind>, u64, u32), usize, FixedState>,
}

impl SectionWriter {
    /// `spool` must be empty.
    pub fn new(spool: Box<dyn Spool>) -> Self {
        Self::after(spool, 0)
    }

    /// Leaves the first `start` bytes of the spool as they are.
    pub fn after(spool: Box<dyn Spool>, start: u64) -> Self {
        Self { spool, start, entries: Vec::new(), known: HashMap::default() }
    }

    /// Gives back the spool, and tells of the sections that follow each other in it.
    pub fn into_sections(self) -> (Box<dyn Spool>, Vec<Stored>) {
        let stored =
            |own: &Entry| Some(Stored { kind: own.kind?, len: own.len, checksum: own.checksum });
        (self.spool, self.entries.iter().filter_map(stored).collect())
    }

    /// The number of sections.
    pub const fn count(&self) -> usize {
        self.entries.len()
    }

    /// The bytes in all sections.
    pub fn body_len(&self) -> u64 {
        self.entries.last().map_or(0, |last| last.offset + last.len)
    }

    /// Adds a section, unless there is one just like it, and gives its number.
    pub fn add(&mut self, kind: Kind, bytes: &[u8]) -> io::Result<usize> {
        let entry = Entry::new(Stored::new(kind, bytes), self.body_len());
        let key = (entry.kind, entry.len, entry.checksum);
        if let Some(&number) = self.known.get(&key)
            && self.read(number)? == bytes
        {
            return Ok(number);
        }
        self.spool.seek(SeekFrom::Start(self.start + entry.offset))?;
        self.spool.write_all(bytes)?;
        self.known.entry(key).or_insert(self.entries.len());
        self.entries.push(entry);
        Ok(self.entries.len() - 1)
    }

    /// Writes a stream into `section`, or if `is_apart` a reference to a section of its own. Tells
    /// whether its bytes are new to the file.
    pub(super) fn put_stream(
        &mut self,
        section: &mut Writer,
        stream: &[u8],
        is_apart: bool,
    ) -> io::Result<bool> {
        if is_apart && stream.len() >= SHORTEST_SECTION {
            let count = self.count();
            section.count(self.add(Kind::Stream, stream)? << 1 | 1);
            return Ok(self.count() > count);
        }
        section.count(stream.len() << 1);
        section.0.extend(stream);
        Ok(true)
    }

    /// The length of a file that holds only what `store` adds.
    pub(super) fn trial<T>(store: impl FnOnce(&mut Self) -> io::Result<T>) -> u64 {
        let mut file = Self::new(Box::new(io::Cursor::new(Vec::new())));
        store(&mut file).and_then(|_| file.finish(None, false, io::sink())).unwrap_or(u64::MAX)
    }

    /// Takes back all but the first `count` sections.
    pub fn truncate(&mut self, count: usize) {
        for entry in self.entries.drain(count..) {
            let key = (entry.kind, entry.len, entry.checksum);
            if self.known.get(&key).is_some_and(|&number| number >= count) {
                self.known.remove(&key);
            }
        }
    }

    /// Writes the file and gives its length. See [`IndexBuilder::finish`] for `front` and `spare`.
    pub fn finish(
        self,
        front: Option<(Kind, &[u8])>,
        spare: bool,
        mut out: impl Write,
    ) -> io::Result<u64> {
        let start = self.start;
        let (mut spool, sections) = self.into_sections();
        let mut index = IndexBuilder::default();
        sections.into_iter().for_each(|section| index.push(section));
        let spooled = index.body_len();
        let [head, tail] = index.finish(front, spare);
        out.write_all(&head)?;
        spool.seek(SeekFrom::Start(start))?;
        if io::copy(&mut spool.take(spooled), &mut out)? < spooled {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        out.write_all(&tail)?;
        Ok((head.len() + tail.len()) as u64 + spooled)
    }

    fn read(&mut self, number: usize) -> io::Result<Vec<u8>> {
        let Entry { offset, len, .. } = self.entries[number];
        let mut bytes = vec![0; len as usize];
        self.spool.seek(SeekFrom::Start(self.start + offset))?;
        self.spool.read_exact(&mut bytes)?;
        Ok(bytes)
    }
}
