//! Making an archive, one member at a time.

mod segments;

pub use segments::SegmentWriter;

use crate::catalogue::{Block, CatalogueWriter, MAX_BLOCK_LEN};
use crate::error::Error;
use crate::member::{Bound, Content, Entry, File, Piece, Reading, Scope, Storage};
use crate::packed::{pack, pack_after, repack};
use crate::piece::joined_checksum;
use crate::spelling::{self, Derive, RecentStreams, Sources};
use hexcodec::container::{Kind, MeshCoder, Meter, ReadAt, SectionWriter, Spool, threads};
use hexcodec::{Occurrences, Options, Profile, Progress, Sizes};
use mesh_core::{FieldBounds, Mesh};
use std::io::{self, Read, Write};

/// In a folder, small blocks bound the memory, and the number of files that one damaged byte hits.
const FOLDER_BLOCK_LEN: usize = 4 << 20;
/// This many blocks are packed side by side. The bytes depend on it, so it is not the number of threads.
const BLOCKS_AT_ONCE: usize = 4;

/// Writes an archive. It holds the sections in a spool, and so takes little memory for each member.
pub struct Writer {
    sections: SectionWriter,
    coder: MeshCoder,
    streams: RecentStreams,
    profile: Profile,
    derive: Derive,
    catalogue: CatalogueWriter,
    blocks: Vec<Block>,
    /// Plain bytes that are not yet in a block.
    pending: Vec<u8>,
    /// The pending bytes packed, if a trial has done that already.
    packed_pending: Option<Vec<u8>>,
    plain_len: u64,
    sizes: Sizes,
    occurrences: Option<Occurrences>,
    chunk_cells: usize,
    /// For the member that is being added, which has this many bytes.
    meter: (Meter, u64),
}

impl Writer {
    /// Starts an archive. `spool` must be empty.
    pub fn new(scope: Scope, spool: Box<dyn Spool>, profile: Profile, derive: Derive) -> Self {
        Self::with_sections(scope, SectionWriter::new(spool), profile, derive)
    }

    pub(crate) fn with_sections(
        scope: Scope,
        sections: SectionWriter,
        profile: Profile,
        derive: Derive,
    ) -> Self {
        Self {
            profile,
            derive,
            sections,
            coder: if scope.is_many() { MeshCoder::for_many() } else { MeshCoder::default() },
            streams: RecentStreams::new(scope.is_many()),
            catalogue: CatalogueWriter::new(scope),
            blocks: Vec::new(),
            pending: Vec::new(),
            packed_pending: None,
            plain_len: 0,
            sizes: Sizes::default(),
            occurrences: None,
            chunk_cells: 0,
            meter: (Progress::default().meter(0), 0),
        }
    }

    /// Sets about how many cells go into a chunk of a mesh; 0 stands for the default.
    pub const fn set_chunk_cells(&mut self, cells: usize) {
        self.chunk_cells = cells;
    }

    /// Tells `progress` of the next member, which has `len` bytes.
    pub fn track(&mut self, progress: &Progress, len: u64) {
        self.meter = (progress.meter(len), len);
    }

    /// Adds a member that has no bytes, and gives its number.
    pub fn add(&mut self, entry: &Entry, content: &Content) -> Result<usize, Error> {
        self.catalogue.push(entry, content).map_err(Error::Unfit)
    }

    /// Adds a file under the general coder, and gives its number.
    pub fn add_plain(&mut self, entry: &Entry, bytes: impl Read) -> Result<usize, Error> {
        self.add_plain_as(entry, None, bytes)
    }

    /// Adds the files that a mesh was read from, the one that its format reads first, and gives the
    /// number of that.
    pub fn add_mesh(
        &mut self,
        mesh: &Mesh,
        reading: Reading,
        files: &[(Entry, &[u8])],
    ) -> Result<usize, Error> {
        let options = &self.options(&reading.format);
        let derive = self.derive;
        let spell = || files_spelled(mesh, derive, files, &mut self.streams);
        let coder = &mut self.coder;
        let (coded, spellings) =
            threads::join(mesh.cell_count(), || coder.code(mesh, options), spell);
        let coded = coded?;
        self.occurrences = coded.occurrences().cloned();

        let (first_section, start) = (self.sections.count(), self.sections.body_len());
        let (mesh_section, mut sizes) = self.coder.store(&coded, &mut self.sections)?;
        let continues_a_series = coded.continues_a_series();
        drop(coded);
        let mesh_end = self.sections.body_len();
        let mut spelled = Vec::new();
        for (packed, checksum) in spellings {
            let spelling = self.sections.add(Kind::Spelling, &packed)?;
            spelled.push((Storage::Spelled { mesh: mesh_section, spelling }, checksum));
        }
        sizes.spelling = (self.sections.body_len() - mesh_end) as usize;
        let cost = (self.sections.body_len() - start) as usize;
        // Later steps rest on this one, and its mesh costs nothing.
        // Whoever sets the size of chunks wants to have them.
        let plain = if continues_a_series || self.chunk_cells > 0 {
            None
        } else {
            smaller_as_plain(files, cost, &sizes)
        };
        if plain.is_some() {
            self.sections.truncate(first_section);
            self.coder.truncate(first_section);
        } else {
            self.sizes += sizes;
        }

        let is_all_pending = !self.catalogue.scope().is_many();
        let mut numbers = Vec::new();
        let mut reading = Some(reading);
        for ((entry, bytes), (storage, checksum)) in files.iter().zip(spelled) {
            let reading = reading.take();
            numbers.push(if plain.is_some() {
                self.add_plain_as(entry, reading, *bytes)?
            } else {
                let size = bytes.len() as u64;
                let file = File { size, checksum, reading, storage, bounds: Vec::new() };
                self.add(entry, &Content::File(file))?
            });
        }
        if is_all_pending && self.plain_len <= self.block_len() as u64 {
            self.packed_pending = plain.flatten();
        }
        numbers.first().copied().ok_or(Error::Unfit("a mesh has at least one file"))
    }

    /// Adds a mesh whose fields may move within `bounds`, of which `applied` tells users. Its file is
    /// what `write` makes of the mesh that will be decoded; if that is none, or `is_faithful` finds
    /// that it does not hold that mesh, nothing is added.
    pub fn add_bounded(
        &mut self,
        mesh: &Mesh,
        reading: Reading,
        entry: Entry,
        (bounds, applied): (FieldBounds, Vec<Bound>),
        write: impl FnOnce(&Mesh) -> Option<Vec<u8>>,
        is_faithful: impl FnOnce(&Mesh, &[u8]) -> bool + Send,
    ) -> Result<Option<usize>, Error> {
        let coded =
            self.coder.code(mesh, &self.options(&reading.format).with_field_bounds(bounds))?;
        let decoded = coded.decoded();
        let Some(bytes) = write(&decoded) else { return Ok(None) };
        let files = [(Entry::default(), &bytes[..])];
        let spell = || files_spelled(&decoded, self.derive, &files, &mut self.streams).remove(0);
        let ((spelling, checksum), is_faithful) =
            threads::join(mesh.cell_count(), spell, || is_faithful(&decoded, &bytes));
        if !is_faithful {
            return Ok(None);
        }
        let (mesh, mut sizes) = self.coder.store(&coded, &mut self.sections)?;
        let start = self.sections.body_len();
        let spelling = self.sections.add(Kind::Spelling, &spelling)?;
        sizes.spelling = (self.sections.body_len() - start) as usize;
        self.sizes += sizes;
        let storage = Storage::Spelled { mesh, spelling };
        let size = bytes.len() as u64;
        let file = File { size, checksum, reading: Some(reading), storage, bounds: applied };
        self.add(&entry, &Content::File(file)).map(Some)
    }

    /// Adds a file whose pieces are stored already, and gives its number. Each comes with the checksums of
    /// its spans, and their sections follow each other. The gaps between them are read from `source`.
    pub fn add_pieces(
        &mut self,
        entry: &Entry,
        source: &dyn ReadAt,
        pieces: &[(Piece, Vec<u32>)],
        (reading, bounds): (Option<Reading>, Vec<Bound>),
    ) -> Result<usize, Error> {
        let spans = pieces.iter().flat_map(|(piece, checksums)| piece.spans.iter().zip(checksums));
        let mut checksums: Vec<_> =
            spans.map(|(span, &own)| (span.start, span.end - span.start, own)).collect();
        let pieces = pieces.iter().map(|(piece, _)| piece.clone()).collect();
        let storage = Storage::Pieces { offset: self.plain_len, pieces };
        let mut file = File { size: source.size(), checksum: 0, reading, storage, bounds };
        for gap in file.gaps() {
            let bytes = source.read_span(gap.clone()).map_err(Error::Input)?;
            let mut checksum = crc32fast::Hasher::new();
            self.append_plain(&bytes[..], &mut checksum)?;
            checksums.push((gap.start, bytes.len() as u64, checksum.finalize()));
        }
        file.checksum = joined_checksum(checksums);
        self.add(entry, &Content::File(file))
    }

    fn options(&self, format: &str) -> Options {
        Options::default()
            .with_profile(self.profile)
            .with_source_format(format)
            .with_block_size(self.chunk_cells)
            .with_progress(self.meter.0.portion(self.meter.1))
    }

    /// How often each configuration and join occurred in the last mesh, under the paper's profile.
    pub const fn occurrences(&self) -> Option<&Occurrences> {
        self.occurrences.as_ref()
    }

    /// Writes the archive, and tells where its bytes went.
    pub fn finish(self, out: impl Write) -> Result<Sizes, Error> {
        let spare = self.catalogue.scope().is_many();
        let (sections, members, mut sizes) = self.into_parts()?;
        let len = sections.finish(Some((Kind::Members, &pack(&members))), spare, out)?;
        sizes.header = len as usize - sizes.total();
        Ok(sizes)
    }

    /// The sections, the list of members and the sizes.
    pub(crate) fn into_parts(mut self) -> Result<(SectionWriter, Vec<u8>, Sizes), Error> {
        self.pack_pending()?;
        Ok((self.sections, self.catalogue.finish(&self.blocks).map_err(Error::Unfit)?, self.sizes))
    }

    fn block_len(&self) -> usize {
        if self.catalogue.scope().is_many() { FOLDER_BLOCK_LEN } else { MAX_BLOCK_LEN }
    }

    fn add_plain_as(
        &mut self,
        entry: &Entry,
        reading: Option<Reading>,
        bytes: impl Read,
    ) -> Result<usize, Error> {
        let offset = self.plain_len;
        let mut checksum = crc32fast::Hasher::new();
        self.append_plain(bytes, &mut checksum)?;
        let file = File {
            size: self.plain_len - offset,
            checksum: checksum.finalize(),
            reading,
            storage: Storage::Plain { offset },
            bounds: Vec::new(),
        };
        self.add(entry, &Content::File(file))
    }

    fn append_plain(
        &mut self,
        mut bytes: impl Read,
        checksum: &mut crc32fast::Hasher,
    ) -> Result<(), Error> {
        self.packed_pending = None;
        loop {
            let start = self.pending.len();
            let room = BLOCKS_AT_ONCE * self.block_len() - start;
            let read = bytes.by_ref().take(room as u64).read_to_end(&mut self.pending);
            let len = read.map_err(Error::Input)?;
            checksum.update(&self.pending[start..]);
            self.plain_len += len as u64;
            if len < room {
                return Ok(());
            }
            self.pack_pending()?;
            self.meter.0.advance(len as u64)?;
        }
    }

    fn pack_pending(&mut self) -> io::Result<()> {
        let parts: Vec<_> = self.pending.chunks(self.block_len()).collect();
        let packed = match self.packed_pending.take() {
            // A mesh that comes out no better than with xz should at least come out no worse.
            Some(packed) => vec![repack(&self.pending, packed)],
            None => threads::map(parts.clone(), pack),
        };
        for (part, packed) in parts.iter().zip(packed) {
            let start = self.sections.body_len();
            let section = self.sections.add(Kind::Plain, &packed)?;
            let offset = self.blocks.last().map_or(0, |last| last.offset + last.len as u64);
            self.blocks.push(Block { section, offset, len: part.len() });
            self.sizes.plain += (self.sections.body_len() - start) as usize;
        }
        self.pending.clear();
        Ok(())
    }
}

/// The packed spelling and the checksum of each file.
fn files_spelled(
    mesh: &Mesh,
    derive: Derive,
    files: &[(Entry, &[u8])],
    streams: &mut RecentStreams,
) -> Vec<(Vec<u8>, u32)> {
    let sources = Sources::new(mesh, derive);
    let known = spelling::known_text(mesh);
    let mut one = |bytes| {
        (pack_after(&known, &spelling::find(bytes, &sources, streams)), crc32fast::hash(bytes))
    };
    files.iter().map(|(_, bytes)| one(bytes)).collect()
}

/// Whether the general coder beats a mesh and its spelling, which take `cost` bytes. If so, it gives
/// the packed files, unless they are too large for one block.
///
/// That coder is some thirty times slower, so it is tried only where it has a chance: on small
/// files, and where much of the cost is not cells and coordinates.
fn smaller_as_plain(
    files: &[(Entry, &[u8])],
    cost: usize,
    sizes: &Sizes,
) -> Option<Option<Vec<u8>>> {
    const ALWAYS_TRIED: usize = 64 << 10;
    let len: usize = files.iter().map(|(_, bytes)| bytes.len()).sum();
    let of_mesh = sizes.connectivity + sizes.geometry + sizes.numbering + sizes.other_cells;
    let is_mostly_mesh = 4 * of_mesh >= 3 * cost;
    // No text of numbers packs better than this.
    let is_tiny = cost < len / 256;
    // A fuzzer's files are all small, and it is the spelling that it is after.
    if cfg!(fuzzing) || is_tiny || len > ALWAYS_TRIED && is_mostly_mesh {
        return None;
    }
    // Fields and literal bytes may repeat each other, which a small sample cannot show.
    let is_sampled =
        len > if 2 * (sizes.fields + sizes.spelling) > cost { 1 << 20 } else { ALWAYS_TRIED };
    if is_sampled {
        let estimate: usize = files.iter().map(|(_, bytes)| estimate_packed_len(bytes)).sum();
        // A sample misses repeats that lie far apart, so it must lose clearly.
        if cost < estimate / 4 * 3 {
            return None;
        } else if len > MAX_BLOCK_LEN {
            return (estimate < cost).then_some(None);
        }
    }
    let packed = pack(&files.iter().map(|(_, bytes)| *bytes).collect::<Vec<_>>().concat());
    // The entry of one more section is in the balance too.
    (packed.len() < cost + 4).then_some(Some(packed))
}

/// Packs evenly spaced stretches, about 3% of a file.
fn estimate_packed_len(bytes: &[u8]) -> usize {
    const STRETCHES: usize = 16;
    let spacing = bytes.len().div_ceil(STRETCHES).max(1);
    let stretch = (spacing / 32).clamp(1 << 10, 256 << 10);
    let sample: Vec<_> =
        bytes.chunks(spacing).map(|part| &part[..part.len().min(stretch)]).collect();
    let sample = sample.concat();
    (pack(&sample).len() as f64 * bytes.len() as f64 / sample.len().max(1) as f64) as usize
}
