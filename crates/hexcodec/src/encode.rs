//! From a mesh to a file.

use crate::arrays::Array;
use crate::block::{Draft, Encoded, Members, Scene};
use crate::cells::Cells;
use crate::container::{Container, MeshStreams};
use crate::numbering::Quad;
use crate::outline::{self, Header, Order, QUAD};
use crate::partition::{MAX_BLOCK_HEXES, Partition, USUAL_BLOCK_HEXES};
use crate::quantise::Lattice;
use crate::remainder::{self, ValueCoder};
use crate::wire::Writer;
use crate::{Compressed, Error, Occurrences, Options, Profile, parallel, reorder, validity};
use arith_coder::{Encoder, IntegerModel};
use bitvec::vec::BitVec;
use mesh_core::{Limits, Mesh};
use std::borrow::Cow;

/// Compresses a mesh.
///
/// # Errors
/// Only where the options ask for more than the default: quantising a coordinate that is not finite,
/// renumbering a mesh that holds indices of unknown layout, or a failed verification.
pub fn compress(mesh: &Mesh, options: &Options) -> Result<Compressed, Error> {
    let lattice = Lattice::choose(mesh, options.precision)?;
    let hexahedra =
        outline::main_hexahedra(mesh.blocks().iter().map(|block| (block.kind(), block.len())));
    let hexahedra = hexahedra.map(|position| Cells::of(&mesh.blocks()[position]));
    let kind = hexahedra.map(|cells| cells.kind);
    let order = if options.reorder { reorder::order_for(mesh, kind)? } else { Order::File };
    let block_size =
        options.block_size.map_or(USUAL_BLOCK_HEXES, |size| size.get().min(MAX_BLOCK_HEXES / 2));
    let Partition { rows, nodes, homes } =
        hexahedra.map(|cells| Partition::new(cells, mesh.points(), block_size)).unwrap_or_default();
    let members: Vec<Members> =
        rows.into_iter().zip(nodes).map(|(rows, nodes)| Members { rows, nodes }).collect();
    let grow = |block: usize, members: Members| {
        Draft::grow(
            hexahedra.expect("blocks are made of hexahedra"),
            block,
            members,
            &homes,
            options.profile,
        )
    };

    let job = Job { options, lattice, order };
    let mut compressed = if options.reorder {
        let mut drafts =
            parallel::map(members.into_iter().enumerate().collect(), |(block, members)| {
                grow(block, members)
            });
        let (reordered, renumbering) = reorder::reorder(mesh, kind, &mut drafts, order)?;
        let home = |node: u32| {
            homes.get(renumbering.nodes[node as usize] as usize).map(|home| home[0] as usize)
        };
        let stored = job.store(&reordered, drafts, |_, draft| draft, home)?;
        Compressed { renumbering: Some(renumbering), ..stored }
    } else {
        // Growing and coding a block in one go keeps it in cache, and only a few in memory.
        job.store(mesh, members, grow, |node| {
            homes.get(node as usize).map(|home| home[0] as usize)
        })?
    };
    if let Some(lattice) = lattice {
        let moved: Vec<_> =
            mesh.points().iter().map(|point| lattice.position(&lattice.indices(point))).collect();
        compressed.inverted_cells = validity::spoilt_cells(mesh, &moved);
        compressed.moved_points = Some(moved);
    }
    Ok(compressed)
}

struct Job<'a> {
    options: &'a Options,
    lattice: Option<Lattice>,
    order: Order,
}

impl Job<'_> {
    /// Codes a mesh in its final numbering. `grow` makes each seed a block; `home` is a node's block.
    fn store<S: Send>(
        &self,
        mesh: &Mesh,
        seeds: Vec<S>,
        grow: impl Fn(usize, S) -> Draft + Sync,
        home: impl Fn(u32) -> Option<usize>,
    ) -> Result<Compressed, Error> {
        let (notes, mut arrays) = outline::dissect(mesh);
        let header = self.header(mesh, &arrays);
        let points: Cow<[[f64; 3]]> = match self.lattice {
            Some(lattice) => mesh.points().iter().map(|point| lattice.indices(point)).collect(),
            None => mesh.points().into(),
        };
        let quads: &[Quad] = mesh.block(QUAD).map_or(&[], |block| block.nodes().as_chunks().0);
        let mut quad_rows = vec![Vec::new(); seeds.len()];
        for (quad, row) in quads.iter().zip(0..) {
            // Only the last block that owns one of its nodes, or a later one, can have it as a face.
            let block = quad.iter().filter_map(|&node| home(node)).max();
            block
                .and_then(|block| quad_rows.get_mut(block))
                .into_iter()
                .for_each(|rows| rows.push(row));
        }

        let scene = Scene { header: &header, points: &points, quads, arrays: &arrays };
        let encode =
            |(block, seed): (usize, S)| grow(block, seed).encode(&scene, &quad_rows[block]);
        let blocks: Vec<Encoded> = parallel::map(seeds.into_iter().enumerate().collect(), encode);
        let (mut held_quads, mut occurrences) =
            (BitVec::repeat(false, quads.len()), Occurrences::default());
        for block in &blocks {
            block.quad_rows.iter().for_each(|&row| held_quads.set(row as usize, true));
            occurrences.add(&block.occurrences);
        }
        let mut known = BitVec::repeat(true, mesh.node_count());
        let is_loose = |&node: &u32| home(node).is_none_or(|block| block >= blocks.len());
        if blocks.iter().map(|block| block.node_count).sum::<usize>() < mesh.node_count() {
            (0..mesh.node_count() as u32)
                .filter(is_loose)
                .for_each(|node| known.set(node as usize, false));
        }

        let cells: Vec<Cells> = mesh.blocks().iter().map(Cells::of).collect();
        let ([other_cells, hex_cells], [geometry, data]) = parallel::join(
            mesh.cell_count() - header.hex_count() - held_quads.count_ones(),
            || encode_cells(&header, &cells, &held_quads),
            || self.encode_values(&header, &cells, &points, &mut arrays, known),
        );
        let streams = MeshStreams {
            outline: encode_outline(&header, &notes),
            hex_cells,
            other_cells,
            geometry,
            arrays: data,
        };
        let container = Container {
            mesh: streams,
            blocks: blocks.into_iter().map(|block| block.streams).collect(),
        };
        let bytes = container.to_bytes();
        if self.options.verify {
            self.verify(mesh, &points, &bytes)?;
        }
        let occurrences = (self.options.profile == Profile::Paper).then_some(occurrences);
        let sizes = container.sizes(bytes.len());
        Ok(Compressed {
            bytes,
            sizes,
            renumbering: None,
            moved_points: None,
            inverted_cells: Vec::new(),
            occurrences,
        })
    }

    fn header(&self, mesh: &Mesh, arrays: &[Array]) -> Header {
        let kinds: Vec<_> = mesh.blocks().iter().map(|block| (block.kind(), block.len())).collect();
        Header {
            profile: self.options.profile,
            order: self.order,
            source_format: self.options.source_format.clone(),
            is_quantised: self.lattice.is_some(),
            space_dimension: mesh.space_dimension(),
            node_count: mesh.node_count(),
            hexahedra: outline::main_hexahedra(kinds.iter().copied()),
            kinds,
            arrays: arrays.iter().map(|array| array.layout).collect(),
        }
    }

    fn encode_values(
        &self,
        header: &Header,
        cells: &[Cells],
        points: &[[f64; 3]],
        arrays: &mut [Array],
        known: BitVec,
    ) -> [Vec<u8>; 2] {
        let (mut geometry, mut data) = (Encoder::new(), Encoder::new());
        header.code_lattice(&mut geometry, self.lattice);
        ValueCoder { header, geometry: &mut geometry, data: &mut data, arrays }.code(
            cells,
            &mut points.into(),
            known,
        );
        [geometry.finish(), data.finish()]
    }

    /// `points` are as they were coded.
    fn verify(&self, mesh: &Mesh, points: &[[f64; 3]], bytes: &[u8]) -> Result<(), Error> {
        let mut restored =
            crate::decompress(bytes, Limits::new(u64::MAX)).map_err(|_| Error::NotVerified)?;
        if let Some(lattice) = self.lattice {
            if !restored
                .points()
                .iter()
                .copied()
                .eq(points.iter().map(|indices| lattice.position(indices)))
            {
                return Err(Error::NotVerified);
            }
            restored.set_points(mesh.points().to_vec())?;
        }
        if restored == *mesh { Ok(()) } else { Err(Error::NotVerified) }
    }
}

fn encode_cells(header: &Header, cells: &[Cells], held_quads: &BitVec) -> [Vec<u8>; 2] {
    let (mut others, mut hexahedra) = (Encoder::new(), Encoder::new());
    let mut nodes: Vec<Cow<[u32]>> = cells.iter().map(|cells| cells.nodes.into()).collect();
    remainder::code_cells([&mut others, &mut hexahedra], header, &mut nodes, held_quads);
    [others.finish(), hexahedra.finish()]
}

fn encode_outline(header: &Header, notes: &[u8]) -> Vec<u8> {
    let (mut plain, mut encoder) = (Writer::default(), Encoder::new());
    header.write(&mut plain);
    plain.0.extend(notes);
    IntegerModel::new().code(&mut encoder, plain.0.len() as u64);
    outline::code_bytes(&mut encoder, &plain.0, plain.0.len());
    encoder.finish()
}
