use super::stitches::Stitches;
use super::{Members, Piece, code_handedness};
use crate::arrays::{self, Array, Domain};
use crate::cells::Cells;
use crate::container::BlockStreams;
use crate::growth::{self, Source};
use crate::numbering::{Numbering, Quad, Surface};
use crate::outline::{Header, Order};
use crate::paper::{self, Occurrences};
use crate::sets::code_set;
use crate::topology::{Frame, Hex, NONE, Vertices, match_faces};
use crate::values::{Lanes, code_reals};
use crate::{Profile, parallel};
use arith_coder::{Channel, Encoder};
use bitvec::vec::BitVec;
use foldhash::fast::FixedState;
use std::borrow::Cow;
use std::collections::HashMap;

/// A block that has been grown. What is left to code depends on the mesh's final numbering.
pub(crate) struct Draft {
    pub(crate) members: Members,
    pub(crate) numbering: Numbering,
    piece: Piece,
    stitches: Stitches,
    vertex_count: usize,
    connectivity: Encoder,
    occurrences: Occurrences,
}

/// The mesh as it is stored.
pub(crate) struct Scene<'a> {
    pub(crate) header: &'a Header,
    pub(crate) points: &'a [[f64; 3]],
    pub(crate) quads: &'a [Quad],
    pub(crate) arrays: &'a [Array],
}

pub(crate) struct Encoded {
    pub(crate) streams: BlockStreams<Vec<u8>>,
    pub(crate) node_count: usize,
    /// The quadrilaterals that the block holds.
    pub(crate) quad_rows: Vec<u32>,
    pub(crate) occurrences: Occurrences,
}

impl Draft {
    /// `homes` gives each node's block and its rank there.
    pub(crate) fn grow(
        all: Cells,
        block: usize,
        members: Members,
        homes: &[[u32; 2]],
        profile: Profile,
    ) -> Self {
        let own_count = members.nodes.len();
        let (hexes, borrowed) = local_hexes(all, block as u32, &members, homes);
        let (node_count, mut connectivity) = (own_count + borrowed.len(), Encoder::new());
        let (links, vertices, origins, occurrences) = if profile == Profile::Paper {
            paper::encode(&mut connectivity, &hexes, node_count)
        } else {
            let matched = match_faces(&hexes, node_count);
            let mut source = Source::new(&matched);
            let links = growth::code_links(&mut connectivity, &mut source, hexes.len());
            let vertices = Vertices::of(&links);
            (links, vertices, source.origins, Occurrences::default())
        };

        let (mut listing, mut nodes) = (vec![Frame::BORDER; hexes.len()], vec![0; vertices.count]);
        for (grown, (origin, vertices)) in origins.iter().zip(&vertices.hexes).enumerate() {
            listing[origin.hex()] = Frame::new(grown, origin.view().inverse());
            let seen = origin.view().relist(&hexes[origin.hex()]);
            (0..8).for_each(|at| nodes[vertices[at] as usize] = seen[at]);
        }
        let mut mirrored = BitVec::repeat(false, origins.len());
        origins
            .iter()
            .enumerate()
            .filter(|(_, origin)| origin.view().is_mirrored())
            .for_each(|(hex, _)| mirrored.set(hex, true));
        code_handedness(&mut connectivity, &links, &mut mirrored);
        let (stitches, ranks) = Stitches::find(&nodes, own_count, &borrowed);
        let vertex_count = vertices.count;
        let piece = Piece {
            links,
            hexes: stitches.apply(vertices).0,
            own_count,
            borrowed: stitches.borrowed.clone(),
            mirrored,
        };
        Self {
            members,
            numbering: Numbering { listing, ranks },
            piece,
            stitches,
            vertex_count,
            connectivity,
            occurrences,
        }
    }

    /// Follows the mesh when it is renumbered in the order of growth, with this block's rows and nodes
    /// starting as given.
    pub(crate) fn renumber(
        &mut self,
        first_row: u32,
        first_node: u32,
        new_numbers: &[u32],
        order: Order,
    ) {
        self.members.rows.iter_mut().zip(first_row..).for_each(|(row, new)| *row = new);
        self.members.nodes.iter_mut().zip(first_node..).for_each(|(node, new)| *node = new);
        self.piece.borrowed.iter_mut().for_each(|node| *node = new_numbers[*node as usize]);
        self.stitches.borrowed.clone_from(&self.piece.borrowed);
        let listed =
            std::mem::replace(&mut self.numbering, Numbering::as_grown(&self.piece)).listing;
        if order == Order::GrownUnturned {
            listed.into_iter().for_each(|frame| self.numbering.listing[frame.hex()] = frame);
        }
    }

    /// The corners of the block's hexahedra as the decoder will list them.
    pub(crate) fn corners(&self) -> impl Iterator<Item = Hex> {
        super::decode::listed_corners(
            &self.piece,
            &self.numbering,
            self.members.nodes_as_grown(&self.numbering),
        )
    }

    /// `quad_rows` are the quadrilaterals that may be faces of this block.
    pub(crate) fn encode(mut self, scene: &Scene, quad_rows: &[u32]) -> Encoded {
        self.stitches.code(&mut self.connectivity, self.vertex_count, scene.header.node_count);
        let nodes = self.members.nodes_as_grown(&self.numbering);
        let ((geometry, arrays), (numbering, (quads, quad_rows))) = parallel::join(
            self.piece.hexes.len(),
            || (self.encode_geometry(scene, &nodes), self.encode_arrays(scene, &nodes)),
            || {
                parallel::join(
                    quad_rows.len(),
                    || self.encode_numbering(scene.header),
                    || self.encode_quads(scene, &nodes, quad_rows),
                )
            },
        );
        let (hexahedra, connectivity) = (self.piece.hexes.len(), self.connectivity.finish());
        let streams = BlockStreams { hexahedra, connectivity, geometry, numbering, quads, arrays };
        Encoded { streams, node_count: nodes.len(), quad_rows, occurrences: self.occurrences }
    }

    fn encode_geometry(&self, scene: &Scene, nodes: &[u32]) -> Vec<u8> {
        let mut encoder = Encoder::new();
        let lanes = |&node: &u32| -> Lanes {
            let [x, y, z] = scene.points[node as usize];
            [x, y, z, 0.0]
        };
        let mut values: Vec<Lanes> = nodes.iter().map(lanes).collect();
        code_reals(
            &mut encoder,
            &self.piece.vertex_plan(scene.header.profile),
            &mut values,
            scene.header.space_dimension,
        );
        encoder.finish()
    }

    fn encode_arrays(&self, scene: &Scene, nodes: &[u32]) -> Vec<u8> {
        let (mut encoder, mut rows) = (Encoder::new(), None);
        self.piece.code_arrays(&mut encoder, scene.header, |index, layout| {
            let rows = match layout.domain {
                Domain::Nodes => nodes,
                _ => rows.get_or_insert_with(|| self.members.rows_as_grown(&self.numbering)),
            };
            arrays::gather(&scene.arrays[index].bits, layout.width, rows)
        });
        encoder.finish()
    }

    fn encode_numbering(&self, header: &Header) -> Vec<u8> {
        let mut encoder = Encoder::new();
        super::decode::code_members(
            &mut encoder,
            header,
            &self.piece,
            &self.members,
            &self.numbering,
        );
        encoder.finish()
    }

    fn encode_quads(&self, scene: &Scene, nodes: &[u32], rows: &[u32]) -> (Vec<u8>, Vec<u32>) {
        if rows.is_empty() {
            return (Vec::new(), Vec::new());
        }
        let vertex_of: HashMap<u32, u32, FixedState> =
            nodes.iter().chain(&self.piece.borrowed).copied().zip(0..).collect();
        let vertex = |node: u32| vertex_of.get(&node).copied().unwrap_or(NONE);
        let quads: Vec<Quad> =
            rows.iter().map(|&row| scene.quads[row as usize].map(vertex)).collect();
        let search = |with_inner_faces: bool| {
            let surface = Surface::new(&self.piece, &self.numbering, with_inner_faces);
            let found = surface.find(&quads);
            (surface, found)
        };
        let (mut surface, mut found) = search(false);
        if 16 * found.iter().filter(|frame| frame.is_none()).count() > found.len() {
            (surface, found) = search(true);
        }
        let (rows, listing): (Vec<u32>, Vec<Frame>) =
            rows.iter().zip(found).filter_map(|(&row, frame)| Some((row, frame?))).unzip();
        let mut encoder = Encoder::new();
        encoder.raw(1, surface.has_inner_faces().into());
        code_set(&mut encoder, &rows, scene.quads.len(), 6 * self.piece.hexes.len());
        surface.code(&mut encoder, &self.numbering.ranks, &listing, listing.len());
        (encoder.finish(), rows)
    }
}

/// The block's hexahedra with its own nodes numbered by rank and the others after them, and those others.
fn local_hexes<'a>(
    all: Cells<'a>,
    block: u32,
    members: &Members,
    homes: &[[u32; 2]],
) -> (Cow<'a, [Hex]>, Vec<u32>) {
    if members.nodes.len() == homes.len() && 8 * members.rows.len() == all.nodes.len() {
        return (Cow::Borrowed(all.nodes.as_chunks().0), Vec::new());
    }
    let (mut borrowed, mut numbers) = (Vec::new(), HashMap::with_hasher(FixedState::default()));
    let mut hexes = vec![[0; 8]; members.rows.len()];
    for (hex, &row) in hexes.iter_mut().zip(&members.rows) {
        for (local, &node) in hex.iter_mut().zip(all.row(row as usize)) {
            *local = match homes[node as usize] {
                [home, rank] if home == block => rank,
                _ => *numbers.entry(node).or_insert_with(|| {
                    borrowed.push(node);
                    (members.nodes.len() + borrowed.len() - 1) as u32
                }),
            };
        }
    }
    (Cow::Owned(hexes), borrowed)
}
