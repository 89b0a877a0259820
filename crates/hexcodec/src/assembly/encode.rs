//! From a mesh to its streams.

use super::chunks::Chunks;
use super::plan::FrontPlan;
use super::polytopes;
use super::streams::MeshStreams;
use super::unchunked::{self, ValueCoder};
use crate::attributes::array::Array;
use crate::chunk::{ChunkEncoder, EncodeInput, LocalToGlobal, order_for, reorder};
use crate::error::Error;
use crate::metadata::{
    Grouping, Header, Method, Order, code_quantiser, encode_metadata, flatten, main_hexahedra,
};
use crate::options::{Options, Profile};
use crate::prepare::{
    Cutting, MAX_CHUNK_CELLS, Partition, Quantiser, USUAL_CHUNK_HEXES, USUAL_FRONT_CELLS,
    inverted_cells,
};
use crate::report::{Compressed, Occurrences, Renumbering, Sizes};
use crate::support::threads;
use crate::topology::{Cells, QUAD, Quad};
use arith_coder::Encoder;
use bitvec::vec::BitVec;
use mesh_core::Mesh;
use std::borrow::Cow;

pub(crate) struct Encoded<'a> {
    pub(crate) streams: MeshStreams<Vec<u8>>,
    pub(crate) header: Header,
    pub(crate) occurrences: Option<Occurrences>,
    /// The mesh in the numbering that is stored.
    stored: Cow<'a, Mesh>,
    renumbering: Option<Renumbering>,
    quantiser: Option<Quantiser>,
}

/// How the last hexahedra were cut into chunks. The same cells are cut the same way even if their nodes
/// have moved, so that their streams come out the same.
#[derive(Default)]
pub(crate) struct HexCuts {
    /// The length and the checksum of the node lists. A false match costs only bits.
    cells: (usize, usize, u32),
    rows: Vec<Vec<u32>>,
}

impl HexCuts {
    fn rows(&mut self, cells: Cells, cut: impl FnOnce() -> Vec<Vec<u32>>) -> Vec<Vec<u32>> {
        let checksum = crc32fast::hash(bytemuck::cast_slice(cells.nodes));
        let key = (cells.len(), cells.nodes.len(), checksum);
        if self.cells != key {
            *self = Self { cells: key, rows: cut() };
        }
        self.rows.clone()
    }
}

impl Encoded<'_> {
    /// Whether there is nothing but chunks' cells and points.
    pub(super) fn has_only_chunks(&self) -> bool {
        let sizes = self.streams.sizes(&self.header, Vec::len);
        sizes.other() + self.streams.main_cells.len() == 0 && !self.streams.chunks.is_empty()
    }

    pub(crate) fn renumbered(self, renumbering: Renumbering) -> Self {
        Self { renumbering: Some(renumbering), ..self }
    }

    pub(crate) fn into_owned(self) -> Encoded<'static> {
        let Self { streams, header, occurrences, stored, renumbering, quantiser } = self;
        let stored = Cow::Owned(stored.into_owned());
        Encoded { streams, header, occurrences, stored, renumbering, quantiser }
    }

    pub(crate) const fn renumbering(&self) -> Option<&Renumbering> {
        self.renumbering.as_ref()
    }

    /// The mesh as it will be decoded.
    pub(crate) fn decoded(&self) -> Mesh {
        let mut mesh = Mesh::clone(&self.stored);
        if let Some(quantiser) = self.quantiser {
            let round = |point| quantiser.position(&quantiser.indices(point));
            let points = mesh.points().iter().map(round).collect();
            mesh.set_points(points).expect("rounding keeps the count and the dimension");
        }
        mesh
    }

    pub(crate) const fn quantiser(&self) -> Option<Quantiser> {
        self.quantiser
    }

    /// Gives up the mesh, so that it can only be stored.
    pub(crate) fn into_streams(self) -> Encoded<'static> {
        let stored = Cow::Owned(Mesh::new(3, Vec::new()).expect("a mesh may have no nodes"));
        Self { stored, renumbering: None, ..self }.into_owned()
    }
}

/// Reports on the file that holds a mesh with these changes.
pub(crate) fn report(
    original: &Mesh,
    (bytes, mut sizes): (Vec<u8>, Sizes),
    (renumbering, quantiser): (Option<Renumbering>, Option<Quantiser>),
    occurrences: Option<Occurrences>,
) -> Compressed {
    let moved_points = quantiser.map(|quantiser| {
        let round = |point| quantiser.position(&quantiser.indices(point));
        original.points().iter().map(round).collect::<Vec<_>>()
    });
    let inverted_cells =
        moved_points.as_ref().map_or_else(Vec::new, |moved| inverted_cells(original, moved));
    sizes.header = bytes.len() - sizes.total();
    Compressed { bytes, sizes, renumbering, moved_points, inverted_cells, occurrences }
}

/// What a chunk takes over from the whole mesh.
#[derive(Clone, Copy)]
pub(crate) struct Whole {
    pub(crate) quantiser: Option<Quantiser>,
    keeps_corners: bool,
    /// Its nodes and cells.
    pub(crate) size: usize,
}

impl Whole {
    pub(crate) fn new(mesh: &Mesh, options: &Options) -> Result<Self, Error> {
        let quantiser = Quantiser::choose(mesh, options.precision)?;
        if options.reorder {
            mesh.check_renumberable()?;
        }
        let size = mesh.node_count() + mesh.cell_count();
        Ok(Self { quantiser, keeps_corners: mesh.depends_on_corner_order(), size })
    }
}

/// What is settled about a mesh before a way to code it is chosen.
pub(crate) struct Job<'a> {
    pub(super) options: &'a Options,
    quantiser: Option<Quantiser>,
    pub(super) keeps_corners: bool,
    is_chunk: bool,
    grouping: Grouping,
}

impl<'a> Job<'a> {
    /// `within` is present if the mesh is a chunk of another.
    pub(crate) fn new(
        mesh: &Mesh,
        options: &'a Options,
        within: Option<Whole>,
        grouping: Grouping,
    ) -> Result<Self, Error> {
        let Whole { quantiser, keeps_corners, .. } =
            within.map_or_else(|| Whole::new(mesh, options), Ok)?;
        Ok(Self { options, quantiser, keeps_corners, is_chunk: within.is_some(), grouping })
    }

    /// Puts the hexahedra into chunks and lists all other cells, as version 1 does.
    pub(crate) fn encode_listed<'m>(
        &self,
        mesh: &'m Mesh,
        reorders: bool,
        cuts: Option<&mut HexCuts>,
    ) -> Result<Encoded<'m>, Error> {
        let hexahedra =
            main_hexahedra(mesh.blocks().iter().map(|block| (block.kind(), block.len())));
        let hexahedra = hexahedra.map(|position| Cells::of(&mesh.blocks()[position]));
        let kind = hexahedra.map(|cells| cells.kind);
        let order =
            if reorders { order_for(self.keeps_corners, kind.into_iter()) } else { Order::File };
        let partition = hexahedra.map(|cells| {
            let cut = || Partition::cut(cells, mesh.points(), self.chunk_size(USUAL_CHUNK_HEXES));
            let rows = cuts.map_or_else(cut, |cuts| cuts.rows(cells, cut));
            Partition::new(cells, mesh.node_count(), rows)
        });
        let Partition { rows, nodes, node_owner } = partition.unwrap_or_default();
        let to_global: Vec<LocalToGlobal> = rows
            .into_iter()
            .zip(nodes)
            .map(|(rows, nodes)| LocalToGlobal { rows, nodes })
            .collect();
        let traverse = |chunk: usize, to_global: LocalToGlobal| {
            let hexahedra = hexahedra.expect("chunks are made of hexahedra");
            ChunkEncoder::traverse(hexahedra, chunk, to_global, &node_owner, self.options.profile)
        };
        let owner = |node: u32| node_owner.get(node as usize).map(|owner| owner[0] as usize);
        let method =
            if self.grouping == Grouping::Together { Method::Version1 } else { Method::Hexahedra };
        if !reorders {
            // Traversing and coding a chunk in one go keeps it in cache, and only a few in memory.
            return Ok(self.encode(Cow::Borrowed(mesh), method, order, |input, chunks| {
                chunks.add_hexahedra(input, to_global, traverse, owner);
            }));
        }
        let mut encoders =
            threads::map(to_global.into_iter().enumerate().collect(), |(chunk, to_global)| {
                traverse(chunk, to_global)
            });
        let (reordered, renumbering) = reorder(mesh, kind, &mut encoders, order)?;
        let encoded = self.encode(Cow::Owned(reordered), method, order, |input, chunks| {
            let owner = |node: u32| owner(renumbering.nodes[node as usize]);
            chunks.add_hexahedra(input, encoders, |_, encoder| encoder, owner);
        });
        Ok(encoded.renumbered(renumbering))
    }

    /// Codes the mesh's cells by the advancing front.
    pub(super) fn plan(&self, mesh: &Mesh, reorders: bool) -> FrontPlan {
        let blocks: Vec<Cells> = mesh.blocks().iter().map(Cells::of).collect();
        let kinds = blocks.iter().map(|block| block.kind);
        let order = if reorders { order_for(self.keeps_corners, kinds) } else { Order::File };
        let header = self.header(mesh, Method::Front, order);
        // Whoever gives up the order wants the least size, and fields would pay for a cut each time.
        let may_halve = !reorders
            && !self.is_chunk
            && mesh.fields().is_empty()
            && self.options.block_size.is_none();
        let cutting = Cutting { chunk_cells: self.chunk_size(USUAL_FRONT_CELLS), may_halve };
        FrontPlan::new(&header, &blocks, &self.points(mesh), cutting)
    }

    /// Codes the rest of a mesh that has the cells of the plan.
    pub(super) fn encode_front<'m>(
        &self,
        mesh: &'m Mesh,
        plan: &FrontPlan,
    ) -> Result<Encoded<'m>, Error> {
        let encode = |stored| {
            self.encode(stored, Method::Front, plan.order, |input, chunks| {
                chunks.add_front(input, plan)
            })
        };
        if plan.order == Order::File {
            return Ok(encode(Cow::Borrowed(mesh)));
        }
        let (reordered, renumbering) = plan.reorder(mesh)?;
        Ok(encode(Cow::Owned(reordered)).renumbered(renumbering))
    }

    fn chunk_size(&self, usual: usize) -> usize {
        if self.is_chunk {
            return MAX_CHUNK_CELLS;
        }
        self.options.block_size.map_or(usual, |size| size.get().min(MAX_CHUNK_CELLS / 2))
    }

    /// The points as they are stored.
    fn points<'m>(&self, mesh: &'m Mesh) -> Cow<'m, [[f64; 3]]> {
        match self.quantiser {
            Some(quantiser) => mesh.points().iter().map(|point| quantiser.indices(point)).collect(),
            None => mesh.points().into(),
        }
    }

    /// Codes a mesh in its final numbering: the chunks, and then what they leave.
    fn encode<'m>(
        &self,
        stored: Cow<'m, Mesh>,
        method: Method,
        order: Order,
        add_chunks: impl FnOnce(&EncodeInput, &mut Chunks),
    ) -> Encoded<'m> {
        let mesh = &*stored;
        let (description, mut arrays) = flatten(mesh, self.grouping);
        let description = polytopes::with_sizes(mesh, description);
        let layouts = arrays.iter().map(|array| array.layout).collect();
        let header = Header { arrays: layouts, ..self.header(mesh, method, order) };
        let points = self.points(mesh);
        let quads: &[Quad] = mesh.block(QUAD).map_or(&[], |block| block.nodes().as_chunks().0);
        let mut chunks = Chunks::new(&header);
        add_chunks(
            &EncodeInput { header: &header, points: &points, quads, arrays: &arrays },
            &mut chunks,
        );

        let cells: Vec<Cells> = mesh.blocks().iter().map(Cells::of).collect();
        let held: usize = chunks.rows.iter().map(|rows| rows.count_ones()).sum();
        let ([other_cells, main_cells], (geometry, data)) = threads::join(
            mesh.cell_count() - header.chunked_count() - held,
            || encode_cells(mesh, &header, &cells, &chunks.rows),
            || self.encode_values(mesh, &header, &cells, &points, &mut arrays, chunks.nodes),
        );
        let streams = MeshStreams {
            metadata: encode_metadata(&header, &description, method != Method::Version1),
            main_cells,
            other_cells,
            geometry,
            arrays: data,
            chunks: chunks.streams,
        };
        let occurrences = (self.options.profile == Profile::Paper).then_some(chunks.occurrences);
        let quantiser = self.quantiser;
        Encoded { streams, header, occurrences, stored, renumbering: None, quantiser }
    }

    /// The header, but for its arrays.
    pub(super) fn header(&self, mesh: &Mesh, method: Method, order: Order) -> Header {
        let kinds: Vec<_> = mesh.blocks().iter().map(|block| (block.kind(), block.len())).collect();
        Header {
            profile: self.options.profile,
            order,
            source_format: self.options.source_format.clone(),
            is_quantised: self.quantiser.is_some(),
            space_dimension: mesh.space_dimension(),
            node_count: mesh.node_count(),
            method,
            hexahedra: main_hexahedra(kinds.iter().copied()).filter(|_| method != Method::Front),
            kinds,
            arrays: Vec::new(),
        }
    }

    fn encode_values(
        &self,
        mesh: &Mesh,
        header: &Header,
        cells: &[Cells],
        points: &[[f64; 3]],
        arrays: &mut [Array],
        known: BitVec,
    ) -> (Vec<u8>, Vec<Vec<u8>>) {
        let mut geometry = Encoder::new();
        let mut data = vec![Encoder::new(); header.group_count()];
        code_quantiser(header, &mut geometry, self.quantiser);
        let polytopes = &polytopes::of(mesh);
        ValueCoder { header, polytopes, geometry: &mut geometry, data: &mut data, arrays }.code(
            cells,
            &mut points.into(),
            known,
        );
        (geometry.finish(), data.into_iter().map(Encoder::finish).collect())
    }
}

fn encode_cells(mesh: &Mesh, header: &Header, cells: &[Cells], held: &[BitVec]) -> [Vec<u8>; 2] {
    let mut others = Encoder::new();
    let mut main = Encoder::new();
    let mut nodes: Vec<Cow<[u32]>> = cells.iter().map(|cells| cells.nodes.into()).collect();
    unchunked::code_cells([&mut others, &mut main], header, &mut nodes, held);
    polytopes::encode(mesh, &mut main);
    [others.finish(), main.finish()]
}
