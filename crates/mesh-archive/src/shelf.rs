//! Where one process keeps the sections that it has coded, and what it tells the others of them.
//!
//! A *receipt* has all that is needed to lay out the archive, but none of the sections' bytes.

use crate::error::Error;
use crate::member::Scope;
use crate::piece::CodedPiece;
use crate::spelling::Derive;
use crate::writer::Writer;
use hexcodec::container::wire::{self, Reader};
use hexcodec::container::{SectionWriter, Spool, Stored};
use hexcodec::{Profile, Sizes};
use sha2::{Digest as _, Sha256};
use std::io::{self, Read, Seek, SeekFrom, Write};

/// A section on somebody's shelf.
pub(crate) struct Shelved {
    pub(crate) stored: Stored,
    pub(crate) place: u64,
    /// Its SHA-256, by which equal sections are found; empty if there is none to look for.
    pub(crate) digest: Vec<u8>,
}

impl Shelved {
    fn write(&self, out: &mut wire::Writer) {
        self.stored.write(out);
        out.number(self.place);
        out.bytes(&self.digest);
    }

    pub(crate) fn read(reader: &mut Reader) -> wire::Result<Self> {
        Ok(Self {
            stored: Stored::read(reader)?,
            place: reader.number()?,
            digest: reader.bytes()?.to_vec(),
        })
    }
}

pub(crate) const fn parts_of(sizes: &mut Sizes) -> [&mut usize; 8] {
    let Sizes {
        connectivity, numbering, geometry, other_cells, data, fields, spelling, plain, ..
    } = sizes;
    [connectivity, numbering, geometry, other_cells, data, fields, spelling, plain]
}

fn receipt(sections: &[Shelved], mut sizes: Sizes) -> wire::Writer {
    let mut out = wire::Writer::default();
    out.count(sections.len());
    sections.iter().for_each(|section| section.write(&mut out));
    parts_of(&mut sizes).into_iter().for_each(|part| out.count(*part));
    out
}

/// The sections of one process.
pub struct Shelf {
    spool: Box<dyn Spool>,
    len: u64,
}

impl Shelf {
    /// `spool` must be empty.
    pub fn new(spool: Box<dyn Spool>) -> Self {
        Self { spool, len: 0 }
    }

    /// Keeps a piece, and gives its receipt.
    pub fn put_piece(&mut self, piece: &CodedPiece) -> io::Result<Vec<u8>> {
        let stored = Stored::new(piece.kind, &piece.section);
        let shelved =
            Shelved { stored, place: self.len, digest: Sha256::digest(&piece.section).to_vec() };
        self.spool.seek(SeekFrom::Start(self.len))?;
        self.spool.write_all(&piece.section)?;
        self.len += stored.len;
        let mut out = receipt(&[shelved], piece.sizes);
        out.option(piece.elements.as_ref(), |out, extent| extent.write(out));
        piece.checksums.iter().for_each(|&checksum| out.checksum(checksum));
        Ok(out.0)
    }

    /// Starts on a batch of files. The shelf can take nothing else until it [has them](Self::put_batch).
    pub fn start_batch(&mut self, scope: Scope, profile: Profile, derive: Derive) -> Writer {
        let spool = std::mem::replace(&mut self.spool, Box::new(io::Cursor::new(Vec::new())));
        Writer::with_sections(scope, SectionWriter::after(spool, self.len), profile, derive)
    }

    /// Keeps a batch, and gives its receipt. `has_peers` says that others may have some of its sections.
    pub fn put_batch(&mut self, batch: Writer, has_peers: bool) -> Result<Vec<u8>, Error> {
        let (sections, members, sizes) = batch.into_parts()?;
        let stored;
        (self.spool, stored) = sections.into_sections();
        self.spool.seek(SeekFrom::Start(self.len))?;
        let mut shelved = Vec::new();
        for stored in stored {
            let mut digest = Vec::new();
            if has_peers {
                let mut hasher = Sha256::new();
                io::copy(&mut (&mut self.spool).take(stored.len), &mut hasher)?;
                digest = hasher.finalize().to_vec();
            }
            shelved.push(Shelved { stored, place: self.len, digest });
            self.len += stored.len;
        }
        Ok([receipt(&shelved, sizes).0, members].concat())
    }

    /// Reads back `len` bytes from a place on the shelf, a few megabytes at a time.
    pub(crate) fn copy(
        &mut self,
        place: u64,
        len: u64,
        mut put: impl FnMut(u64, &[u8]) -> io::Result<()>,
    ) -> io::Result<()> {
        const AT_ONCE: u64 = 4 << 20;
        let mut buffer = vec![0; len.min(AT_ONCE) as usize];
        self.spool.seek(SeekFrom::Start(place))?;
        for start in (0..len).step_by(AT_ONCE as usize) {
            let bytes = &mut buffer[..(len - start).min(AT_ONCE) as usize];
            self.spool.read_exact(bytes)?;
            put(start, bytes)?;
        }
        Ok(())
    }
}
