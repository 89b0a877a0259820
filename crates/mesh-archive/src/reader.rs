//! Listing and restoring the members of an archive.

use crate::catalogue::{Block, Catalogue, MAX_CATALOGUE_LEN};
use crate::error::Error;
use crate::member::{Content, File, Member, Piece, SECTIONS_AT_ONCE, Scope, Storage};
use crate::packed::{claimed_len, unpack, unpack_after};
use crate::spelling::{Derive, PrintError, RecentStreams, Sources, Spelling, known_text};
use hexcodec::container::{Kind, MeshDecoder, SectionReader, threads};
use mesh_core::{Limits, Mesh};
use std::io::{self, Write};

/// An open archive. Only its index and its list of members have been read.
pub struct Archive<'a> {
    sections: SectionReader<'a>,
    catalogue: Catalogue,
}

impl<'a> Archive<'a> {
    /// Opens a `.hexz` file; `None` if it holds only the values of a mesh.
    pub fn open(bytes: &'a [u8]) -> Result<Option<Self>, Error> {
        let sections = match SectionReader::open(bytes) {
            Err(hexcodec::Error::LaterVersion(1)) => return Ok(None),
            sections => sections?,
        };
        let read = |number| {
            let list = unpack(sections.section(number, Kind::Members)?, MAX_CATALOGUE_LEN);
            list.and_then(|list| Catalogue::read(&list))
                .map_err(|cause| sections.damage(number, cause))
        };
        let mut copies = sections.of_kind(Kind::Members).take(2).map(read);
        let Some(first) = copies.next() else { return Ok(None) };
        let catalogue = first.or_else(|error| copies.next().unwrap_or(Err(error)))?;
        drop(copies);
        Ok(Some(Self { sections, catalogue }))
    }

    /// What it was made from.
    pub const fn scope(&self) -> Scope {
        self.catalogue.scope
    }

    /// The members, whose numbers are their places here.
    pub fn members(&self) -> &[Member] {
        &self.catalogue.members
    }

    /// The sections, for what is not a matter of members.
    pub const fn sections(&self) -> &SectionReader<'a> {
        &self.sections
    }

    /// The file that a member is, or is a hard link to.
    pub fn file(&self, member: usize) -> Option<&File> {
        match &self.members().get(member)?.content {
            Content::File(file) => Some(file),
            Content::HardLink(target) => self.file(*target),
            _ => None,
        }
    }

    /// Checks the sections that a member needs against their checksums, without decoding them.
    pub fn check(&self, member: usize) -> Result<(), Error> {
        let Some(file) = self.file(member) else { return Ok(()) };
        match file.storage {
            Storage::Plain { offset } => self.check_plain(offset, file.size)?,
            Storage::Arrays { offset, plain_len, ref pieces } => {
                self.check_plain(offset, plain_len)?;
                for piece in pieces {
                    self.sections.section(piece.section, Kind::Array)?;
                }
            }
            Storage::Spelled { mesh, spelling } => {
                self.sections.check_mesh(mesh)?;
                self.sections.section(spelling, Kind::Spelling)?;
            }
        }
        Ok(())
    }

    /// Starts on restoring. `limits` bound the memory for each member.
    pub fn restorer(&self, limits: Limits, derive: Derive) -> Restorer<'_> {
        Restorer {
            archive: self,
            limits,
            derive,
            block: None,
            mesh: None,
            decoder: MeshDecoder::default(),
            streams: RecentStreams::new(self.scope().is_many()),
        }
    }

    fn check_plain(&self, offset: u64, len: u64) -> Result<(), Error> {
        for block in self.blocks(offset, len) {
            self.sections.section(block.section, Kind::Plain)?;
        }
        Ok(())
    }

    fn blocks(&self, offset: u64, len: u64) -> impl Iterator<Item = &Block> {
        let blocks = &self.catalogue.blocks;
        let first = blocks.partition_point(|block| block.offset + block.len as u64 <= offset);
        blocks[first..].iter().take_while(move |block| len > 0 && block.offset < offset + len)
    }
}

/// Restores members. It keeps the last block, mesh and steps, which the next member may need.
pub struct Restorer<'a> {
    archive: &'a Archive<'a>,
    limits: Limits,
    derive: Derive,
    block: Option<(usize, Vec<u8>)>,
    mesh: Option<(usize, Mesh)>,
    decoder: MeshDecoder,
    streams: RecentStreams,
}

impl Restorer<'_> {
    /// Writes a member's bytes. They are the original's only if this succeeds.
    pub fn restore(&mut self, member: usize, out: impl Write + Send) -> Result<(), Error> {
        let Some(file) = self.archive.file(member) else { return Ok(()) };
        self.limits.clone().charge("the restored file", file.size, 1)?;
        let mut out = Checked { out, checksum: crc32fast::Hasher::new(), len: 0 };
        match file.storage {
            Storage::Plain { offset } => self.copy_plain(offset, file.size, &mut out)?,
            Storage::Arrays { offset, plain_len, ref pieces } => {
                let done = self.copy_pieces(offset, pieces, file.size, &mut out)?;
                self.copy_plain(offset + done, plain_len - done, &mut out)?;
            }
            Storage::Spelled { mesh, spelling } => {
                self.print(mesh, spelling, file.size, &mut out)?
            }
        }
        let is_original = (out.len, out.checksum.finalize()) == (file.size, file.checksum);
        if is_original { Ok(()) } else { Err(Error::NotTheOriginal) }
    }

    /// Gives the number of plain bytes that the pieces took.
    fn copy_pieces(
        &mut self,
        offset: u64,
        pieces: &[Piece],
        size: u64,
        out: &mut Checked<impl Write>,
    ) -> Result<u64, Error> {
        let sections = &self.archive.sections;
        let mut done = 0;
        for batch in pieces.chunks(SECTIONS_AT_ONCE) {
            let limits = Limits::new(self.limits.remaining() / batch.len() as u64);
            let arrays = threads::map(batch.to_vec(), |own| sections.array(own.section, limits));
            for (piece, array) in batch.iter().zip(arrays) {
                let array = array?;
                if (out.len + array.len() as u64).saturating_add(piece.plain_len) > size {
                    return Err(Error::NotTheOriginal);
                }
                self.copy_plain(offset + done, piece.plain_len, out)?;
                out.write_all(&array)?;
                done += piece.plain_len;
            }
        }
        Ok(done)
    }

    fn copy_plain(&mut self, offset: u64, len: u64, out: &mut impl Write) -> Result<(), Error> {
        let sections = &self.archive.sections;
        for block in self.archive.blocks(offset, len) {
            let bytes = match self.block.take().filter(|(section, _)| *section == block.section) {
                Some((_, bytes)) => bytes,
                None => unpack(sections.section(block.section, Kind::Plain)?, block.len)
                    .map_err(|cause| sections.damage(block.section, cause))?,
            };
            if bytes.len() != block.len {
                return Err(sections.damage(block.section, "it has the wrong length").into());
            }
            let start = offset.saturating_sub(block.offset) as usize;
            let end = (offset + len - block.offset).min(block.len as u64) as usize;
            out.write_all(&bytes[start..end])?;
            self.block = Some((block.section, bytes));
        }
        Ok(())
    }

    fn print(
        &mut self,
        mesh_section: usize,
        spelling_section: usize,
        size: u64,
        out: &mut (impl Write + Send),
    ) -> Result<(), Error> {
        /// The most memory that one byte of a spelling takes once it is parsed.
        const MEMORY_A_BYTE: u64 = 32;
        let sections = &self.archive.sections;
        let damaged = |cause| Error::from(sections.damage(spelling_section, cause));
        let packed = sections.section(spelling_section, Kind::Spelling)?;
        let mut limits = self.limits;
        limits.charge("the spelling", claimed_len(packed).map_err(damaged)?, 1)?;
        let mesh = match self.mesh.take().filter(|(section, _)| *section == mesh_section) {
            Some((_, mesh)) => mesh,
            None => self.decoder.mesh(sections, mesh_section, limits)?,
        };
        let (_, mesh) = self.mesh.insert((mesh_section, mesh));
        let unpacked = unpack_after(&known_text(mesh), packed, usize::MAX).map_err(damaged)?;
        let most_parsed = (limits.remaining() / MEMORY_A_BYTE) as usize;
        let spelling = Spelling::read(&unpacked, size, most_parsed).map_err(damaged)?;
        limits.charge("the unwrapped arrays", spelling.held_len(), 2)?;

        spelling.print(&Sources::new(mesh, self.derive), &mut self.streams, out).map_err(|error| {
            match error {
                PrintError::Damaged(cause) => damaged(cause),
                PrintError::Output(error) => error.into(),
            }
        })
    }
}

/// Takes the checksum of what passes through.
struct Checked<W> {
    out: W,
    checksum: crc32fast::Hasher,
    len: u64,
}

impl<W: Write> Write for Checked<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.out.write(bytes)?;
        self.checksum.update(&bytes[..len]);
        self.len += len as u64;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
