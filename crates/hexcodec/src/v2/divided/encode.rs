//! Coding a mesh as its chunks.

use super::{ChunkEntry, Directory, Extent};
use crate::assembly::{Encoded, Memory, Whole};
use crate::division::{self, Counts, GlobalNumbers, Ids, Members, Merger, Rest, Splitter};
use crate::error::Error;
use crate::options::Options;
use crate::prepare::Quantiser;
use crate::report::{Occurrences, Renumbering, Sizes};
use crate::support::threads;
use crate::v2::coder::{ChunkCoder, CodedChunk};
use crate::v2::index::Kind;
use crate::v2::mesh;
use crate::v2::writer::SectionWriter;
use mesh_core::{Limits, Mesh};
use std::borrow::Cow;
use std::io;

/// A coder for each chunk of the last mesh. A mesh with the same cells is cut the same way even if its nodes
/// have moved, so that each chunk goes on with its series.
#[derive(Default)]
pub(in crate::v2) struct ChunkCoders {
    /// Only if more meshes may follow.
    cut: Option<(Likeness, Vec<Members>)>,
    coders: Vec<ChunkCoder>,
}

/// The nodes, the size of a chunk and the runs, and the node lists. These decide what a cut must hold.
type Likeness = (usize, usize, Vec<mesh_core::Run>, Vec<(mesh_core::CellKind, Vec<u32>)>);

pub(in crate::v2) struct CodedChunks<'a> {
    chunks: Vec<Chunk>,
    rest: Encoded<'static>,
    counts: Counts,
    ids: Ids,
    rest_matters: bool,
    /// The mesh as it will be decoded, unless it changes and nobody will ask.
    pub(in crate::v2) decoded: Option<Cow<'a, Mesh>>,
    pub(in crate::v2) renumbering: Option<Renumbering>,
    pub(in crate::v2) quantiser: Option<Quantiser>,
    pub(in crate::v2) occurrences: Option<Occurrences>,
}

struct Chunk {
    coded: CodedChunk<'static>,
    numbers: Vec<u8>,
    nodes: usize,
    extent: Extent,
}

impl ChunkCoders {
    /// `is_shared` says that more meshes may follow in the file.
    pub(in crate::v2) fn code<'a>(
        &mut self,
        mesh: &'a Mesh,
        options: &Options,
        chunk_cells: usize,
        is_shared: bool,
    ) -> Result<CodedChunks<'a>, Error> {
        let whole = Whole::new(mesh, options)?;
        let mut options = options.clone();
        options.field_bounds.observe(mesh);
        let is_exact =
            !options.reorder && whole.quantiser.is_none() && options.field_bounds.is_empty();
        let keeps_decoded = !is_exact && (options.verify || !options.field_bounds.is_empty());
        let meter = options.progress.meter(mesh.cell_count() as u64);
        let members = self.cut(mesh, chunk_cells, is_shared);
        let splitter = Splitter::new(mesh);
        let code = |(coder, members): (&mut ChunkCoder, Members)| {
            let (own, mut numbers) = splitter.chunk(&members)?;
            drop(members);
            coder.within = Some(whole);
            let coded = coder.code(&own, &options)?;
            if let Some(renumbering) = coded.renumbering() {
                numbers = numbers.following(&own, renumbering);
            }
            let decoded = keeps_decoded.then(|| coded.decoded());
            let extent =
                Extent::new(&own, 0..0, whole.quantiser.as_ref().map_or(0.0, Quantiser::step));
            meter.advance(extent.count)?;
            let chunk = Chunk {
                coded: coded.into_streams(),
                numbers: Vec::new(),
                nodes: own.node_count(),
                extent,
            };
            Ok::<_, Error>((chunk, numbers, decoded))
        };
        let coded =
            threads::try_map(self.coders.iter_mut().zip(members).collect(), usize::MAX, code)?;
        let (mut chunks, mut numbers, decoded): (Vec<_>, Vec<_>, Vec<_>) =
            coded.into_iter().collect();

        let counts = Counts::of(mesh);
        let renumbering = options.reorder.then(|| division::renumber(&mut numbers, counts));
        threads::map(chunks.iter_mut().zip(&numbers).collect(), |(chunk, numbers)| {
            let ends =
                numbers.cells.iter().flat_map(|cells| [cells.first(), cells.last()]).flatten();
            let ends = ends.map(|&cell| u64::from(cell));
            chunk.extent.numbers =
                ends.clone().min().unwrap_or(0)..ends.max().map_or(0, |last| last + 1);
            chunk.numbers = numbers.to_stream(counts);
        });
        let rest = match renumbering.as_ref().filter(|_| division::follows_numbering(mesh)) {
            Some(renumbering) => division::rest_of(&renumbering.apply(mesh)?)?,
            None => division::rest_of(mesh)?,
        };
        let ids = if options.reorder { Ids::default() } else { Ids::of(mesh) };
        let decoded = match keeps_decoded {
            true => Some(Cow::Owned(merged(numbers, decoded, (counts, ids), rest.clone())?)),
            false => is_exact.then_some(Cow::Borrowed(mesh)),
        };
        let mut memory = is_shared.then(Memory::default);
        let rest = mesh::encode(&rest, &Options::default(), None, memory.as_mut())?.into_streams();
        let sum = |mut sum: Occurrences, own: Occurrences| {
            sum.add(&own);
            sum
        };
        Ok(CodedChunks {
            occurrences: chunks
                .iter()
                .filter_map(|chunk| chunk.coded.occurrences().cloned())
                .reduce(sum),
            chunks,
            rest,
            counts,
            ids,
            rest_matters: division::says_more_than_chunks(mesh),
            decoded,
            renumbering,
            quantiser: whole.quantiser,
        })
    }

    fn cut(&mut self, mesh: &Mesh, chunk_cells: usize, is_shared: bool) -> Vec<Members> {
        let likeness = is_shared.then(|| {
            let blocks = mesh.blocks().iter().map(|block| (block.kind(), block.nodes().to_vec()));
            (mesh.node_count(), chunk_cells, mesh.runs().to_vec(), blocks.collect())
        });
        if let Some((_, members)) =
            self.cut.as_ref().filter(|(known, _)| Some(known) == likeness.as_ref())
        {
            return members.clone();
        }
        let members = division::into_chunks(mesh, chunk_cells);
        self.coders = members.iter().map(|_| ChunkCoder::new(is_shared)).collect();
        self.cut = likeness.map(|likeness| (likeness, members.clone()));
        members
    }

    /// Adds the sections, and gives the number of the mesh's own with the bytes that were new.
    pub(in crate::v2) fn store(
        &mut self,
        coded: &CodedChunks,
        file: &mut SectionWriter,
    ) -> io::Result<(usize, Sizes)> {
        let mut sizes = Sizes::default();
        let mut chunks = Vec::new();
        for (coder, chunk) in self.coders.iter_mut().zip(&coded.chunks) {
            let (mesh, own) = coder.store(&chunk.coded, file)?;
            sizes += own;
            let start = file.body_len();
            let numbers = file.add(Kind::Stream, &chunk.numbers)?;
            sizes.numbering += (file.body_len() - start) as usize;
            chunks.push(ChunkEntry {
                mesh,
                numbers,
                nodes: chunk.nodes,
                extent: chunk.extent.clone(),
            });
        }
        let (rest, own) = mesh::store(&coded.rest, Kind::Part, self.cut.is_some(), file)?;
        sizes.data += own.total();
        let CodedChunks { counts, ids, rest_matters, .. } = *coded;
        Ok((Directory { counts, ids, rest_matters, rest, chunks }.store(file)?, sizes))
    }

    pub(in crate::v2) fn truncate(&mut self, count: usize) {
        self.coders.iter_mut().for_each(|coder| coder.truncate(count));
    }
}

impl CodedChunks<'_> {
    pub(in crate::v2) fn continues_a_series(&self) -> bool {
        self.chunks.iter().any(|chunk| chunk.coded.continues_a_series())
    }
}

fn merged(
    numbers: Vec<GlobalNumbers>,
    chunks: Vec<Option<Mesh>>,
    (counts, ids): (Counts, Ids),
    rest: Mesh,
) -> Result<Mesh, Error> {
    let merger = Merger::new(numbers, counts, ids, Limits::new(u64::MAX))?;
    for (place, chunk) in chunks.into_iter().flatten().enumerate() {
        merger.add(place, &chunk)?;
    }
    merger.finish(Rest::new(rest, &[]))
}
