//! Listing and restoring the members of an archive.

use crate::catalogue::{Block, Catalogue, MAX_CATALOGUE_LEN};
use crate::error::Error;
use crate::member::{Content, File, Member, Piece, Scope, Segment, Storage};
use crate::packed::{claimed_len, unpack, unpack_after};
use crate::piece::{self, Join};
use crate::spelling::{Derive, PrintError, RecentStreams, Sources, Spelling, known_text};
use hexcodec::Progress;
use hexcodec::container::{Kind, MeshDecoder, Meter, ReadAt, SectionReader, threads};
use mesh_core::{Limits, Mesh};
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::sync::Arc;

/// An open archive. Only its index and its list of members have been read.
pub struct Archive<'a> {
    sections: SectionReader<'a>,
    catalogue: Catalogue,
    join: Join,
}

impl<'a> Archive<'a> {
    /// Opens a `.hexz` file; `None` if it holds only the values of a mesh.
    pub fn open(bytes: &'a [u8]) -> Result<Option<Self>, Error> {
        Self::new(SectionReader::open(bytes))
    }

    /// Like [`open`](Self::open), for a file that is not in memory. It keeps what it reads of coded meshes.
    pub fn from_source(source: Arc<dyn ReadAt>) -> Result<Option<Self>, Error> {
        Self::new(SectionReader::from_source(source))
    }

    /// Lets it restore ranges of elements.
    #[must_use]
    pub fn with_join(self, join: Join) -> Self {
        Self { join, ..self }
    }

    fn new(sections: Result<SectionReader<'a>, hexcodec::Error>) -> Result<Option<Self>, Error> {
        let sections = match sections {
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
        let join: Join = |_, _, _| Err("this program cannot restore HOPR files".to_owned());
        Ok(Some(Self { sections, catalogue, join }))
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

    /// Gives up all but the sections.
    pub fn into_sections(self) -> SectionReader<'a> {
        self.sections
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
            Storage::Pieces { offset, ref pieces } => {
                self.check_plain(offset, file.size - pieces.iter().map(Piece::size).sum::<u64>())?;
                for piece in pieces {
                    self.sections.passing(
                        piece.section,
                        self.sections.kind(piece.section).unwrap_or(Kind::Plain),
                    )?;
                }
            }
            Storage::Spelled { mesh, spelling } => {
                self.sections.check_mesh(mesh)?;
                self.sections.section(spelling, Kind::Spelling)?;
            }
            Storage::Segments(ref segments) => {
                for segment in segments {
                    self.sections.check_mesh(segment.mesh)?;
                    self.sections.section(segment.spelling, Kind::Spelling)?;
                }
            }
        }
        Ok(())
    }

    /// Decodes a piece into the bytes of its spans, and reads no other section.
    pub fn piece(&self, piece: &Piece, limits: Limits) -> Result<Vec<Vec<u8>>, Error> {
        piece::decode(&self.sections, piece, self.join, limits)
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
            progress: Progress::default(),
        }
    }

    fn check_plain(&self, offset: u64, len: u64) -> Result<(), Error> {
        for block in self.blocks(offset, len) {
            self.sections.passing(block.section, Kind::Plain)?;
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
    /// It is told of each member by itself.
    pub progress: Progress,
}

impl Restorer<'_> {
    /// Writes a member's bytes. They are the original's only if this succeeds.
    pub fn restore(&mut self, member: usize, out: impl Write + Send) -> Result<(), Error> {
        let Some(file) = self.archive.file(member) else { return Ok(()) };
        self.limits.clone().charge("the restored file", file.size, 1)?;
        // Decoding a mesh takes about as long as printing it.
        let is_spelled = matches!(file.storage, Storage::Spelled { .. });
        let meter = self.progress.meter(file.size.saturating_mul(1 + u64::from(is_spelled)));
        self.decoder.progress = meter.portion(file.size);
        let mut out =
            Checked { out, checksum: crc32fast::Hasher::new(), len: 0, meter, is_cancelled: false };
        let written = match file.storage {
            Storage::Plain { offset } => self.copy_plain(offset, file.size, &mut out),
            Storage::Pieces { .. } => self.copy_pieces(file, &mut out),
            Storage::Spelled { mesh, spelling } => {
                self.print(&self.archive.sections, mesh, spelling, file.size, &mut out)
            }
            Storage::Segments(ref segments) => self.print_segments(segments, &mut out),
        };
        written.map_err(|error| {
            if out.is_cancelled { hexcodec::Error::Cancelled.into() } else { error }
        })?;
        let is_original = (out.len, out.checksum.finalize()) == (file.size, file.checksum);
        if is_original { Ok(()) } else { Err(Error::NotTheOriginal) }
    }

    /// Gives `put` each span that a file's pieces leave, with its place.
    pub fn restore_gaps(
        &mut self,
        file: &File,
        mut put: impl FnMut(u64, Vec<u8>) -> io::Result<()>,
    ) -> Result<(), Error> {
        let Storage::Pieces { mut offset, .. } = file.storage else { return Ok(()) };
        let mut limits = self.limits;
        for gap in file.gaps() {
            let len = gap.end - gap.start;
            limits.charge("the bytes between the pieces of a file", len, 1)?;
            let mut bytes = Vec::new();
            self.copy_plain(offset, len, &mut bytes)?;
            put(gap.start, bytes)?;
            offset += len;
        }
        Ok(())
    }

    /// Spans wait in memory for those before them, as most of a HOPR file's do.
    fn copy_pieces(&mut self, file: &File, out: &mut Checked<impl Write>) -> Result<(), Error> {
        const AT_ONCE: usize = 4;
        let mut waiting = BTreeMap::new();
        self.restore_gaps(file, |start, bytes| {
            waiting.insert(start, bytes);
            Ok(())
        })?;
        let mut batches = file.pieces().chunks(AT_ONCE);
        loop {
            while let Some(bytes) = waiting.remove(&out.len) {
                out.write_all(&bytes)?;
            }
            let Some(batch) = batches.next() else { return Ok(()) };
            let limits = Limits::new(self.limits.remaining() / batch.len() as u64);
            let archive = self.archive;
            let decoded = threads::try_map(batch.iter().collect(), AT_ONCE, |own| {
                archive.piece(own, limits)
            })?;
            let starts = batch.iter().flat_map(|piece| &piece.spans).map(|span| span.start);
            waiting.extend(
                starts.zip(decoded.into_iter().flatten()).filter(|(_, bytes)| !bytes.is_empty()),
            );
        }
    }

    fn copy_plain(&mut self, offset: u64, len: u64, out: &mut impl Write) -> Result<(), Error> {
        let sections = &self.archive.sections;
        for block in self.archive.blocks(offset, len) {
            let bytes = match self.block.take().filter(|(section, _)| *section == block.section) {
                Some((_, bytes)) => bytes,
                None => unpack(&sections.passing(block.section, Kind::Plain)?, block.len)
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

    fn print_segments(
        &mut self,
        segments: &[Segment],
        out: &mut (impl Write + Send),
    ) -> Result<(), Error> {
        /// A reader keeps the sections that it has read, so a new one takes over after so many bytes.
        const BYTES_A_READER: u64 = 1 << 20;
        self.decoder.progress = Progress::default();
        let mut sections = self.archive.sections.reopened();
        let mut printed = 0;
        for segment in segments {
            if printed > BYTES_A_READER {
                sections = sections.reopened();
                printed = 0;
            }
            self.print(&sections, segment.mesh, segment.spelling, segment.size, out)?;
            printed += segment.size;
        }
        Ok(())
    }

    fn print(
        &mut self,
        sections: &SectionReader,
        mesh_section: usize,
        spelling_section: usize,
        size: u64,
        out: &mut (impl Write + Send),
    ) -> Result<(), Error> {
        /// The most memory that one byte of a spelling takes once it is parsed.
        const MEMORY_A_BYTE: u64 = 32;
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
    meter: Meter,
    is_cancelled: bool,
}

impl<W: Write> Write for Checked<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.out.write(bytes)?;
        self.checksum.update(&bytes[..len]);
        self.len += len as u64;
        self.is_cancelled = self.meter.advance(len as u64).is_err();
        if self.is_cancelled { Err(io::ErrorKind::Other.into()) } else { Ok(len) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
