use super::stitches::Stitches;
use super::{Members, Piece, code_handedness};
use crate::arrays::Domain;
use crate::container::BlockStreams;
use crate::error::{Damage, read_stream};
use crate::growth::{self, Source};
use crate::numbering::{Numbering, Quad, Surface};
use crate::outline::{Header, Order};
use crate::sets::code_set;
use crate::topology::{Hex, Links, Vertices};
use crate::values::{Lanes, code_reals};
use crate::{Profile, paper, parallel};
use arith_coder::{Channel, Decoder};
use bitvec::vec::BitVec;

/// All that a block holds.
pub(crate) struct Decoded {
    piece: Piece,
    numbering: Numbering,
    pub(crate) members: Members,
    /// The node and the position of each own vertex.
    pub(crate) nodes: Vec<u32>,
    pub(crate) points: Vec<Lanes>,
    /// The row and the nodes of each quadrilateral.
    pub(crate) quads: Vec<(u32, Quad)>,
    /// The number of each array that the block has a share of, and that share in the order of growth.
    pub(crate) shares: Vec<(usize, Vec<u64>)>,
}

impl Decoded {
    pub(crate) fn new(header: &Header, streams: &BlockStreams<&[u8]>) -> Result<Self, Damage> {
        let piece = read_stream("connectivity", streams.connectivity, |decoder| {
            decode_piece(decoder, header, streams.hexahedra)
        })?
        .ok_or(Damage::new("connectivity", "the coded data is damaged"))?;
        let values = || {
            let mut points = vec![[0.0; 4]; piece.own_count];
            let plan = piece.vertex_plan(header.profile);
            read_stream("geometry", streams.geometry, |decoder| {
                code_reals(decoder, &plan, &mut points, header.space_dimension)
            })?;
            let rows = |domain: Domain| {
                if domain == Domain::Nodes { piece.own_count } else { piece.hexes.len() }
            };
            let zeros =
                |_, layout: crate::arrays::Layout| vec![0; rows(layout.domain) * layout.width];
            Ok((
                points,
                read_stream("arrays", streams.arrays, |decoder| {
                    piece.code_arrays(decoder, header, zeros)
                })?,
            ))
        };
        let numbers = || {
            let unknown = Members { rows: Vec::new(), nodes: Vec::new() };
            let (members, numbering) = read_stream("numbering", streams.numbering, |decoder| {
                code_members(decoder, header, &piece, &unknown, &Numbering::default())
            })?;
            let quads =
                read_stream("quadrilaterals", streams.quads, |decoder| match streams.quads {
                    [] => Vec::new(),
                    _ => decode_quads(decoder, header, &piece, &numbering),
                })?;
            Ok((members, numbering, quads))
        };
        let (values, numbers): (Result<_, Damage>, Result<_, Damage>) =
            parallel::join(piece.hexes.len(), values, numbers);
        let ((points, shares), (members, numbering, mut quads)) = (values?, numbers?);
        let nodes = members.nodes_as_grown(&numbering);
        let node_of = |vertex: u32| {
            *nodes
                .get(vertex as usize)
                .unwrap_or_else(|| &piece.borrowed[vertex as usize - nodes.len()])
        };
        quads.iter_mut().for_each(|(_, quad)| *quad = quad.map(node_of));
        Ok(Self { piece, numbering, members, nodes, points, quads, shares })
    }

    /// The corners of the hexahedra, in the order of the members' rows.
    pub(crate) fn corners(&self) -> impl Iterator<Item = Hex> {
        listed_corners(&self.piece, &self.numbering, self.nodes.clone())
    }

    pub(crate) fn rows_as_grown(&self) -> Vec<u32> {
        self.members.rows_as_grown(&self.numbering)
    }
}

/// `nodes` holds the node of each own vertex.
pub(super) fn listed_corners(
    piece: &Piece,
    numbering: &Numbering,
    mut nodes: Vec<u32>,
) -> impl Iterator<Item = Hex> {
    nodes.extend(&piece.borrowed);
    numbering.listing.iter().map(move |frame| {
        let mut hex = frame.view().relist(&piece.hexes[frame.hex()]);
        hex.iter_mut().for_each(|vertex| *vertex = nodes[*vertex as usize]);
        hex
    })
}

/// Codes which rows and nodes the block has, and their order. The decoder passes empty ones.
pub(super) fn code_members(
    channel: &mut impl Channel,
    header: &Header,
    piece: &Piece,
    members: &Members,
    numbering: &Numbering,
) -> (Members, Numbering) {
    let rows = code_set(channel, &members.rows, header.hex_count(), piece.hexes.len());
    let nodes = code_set(channel, &members.nodes, header.node_count, piece.own_count);
    if rows.len() != piece.hexes.len() || nodes.len() != piece.own_count {
        channel.reject();
    }
    let numbering = match header.order {
        Order::File => numbering.code(channel, piece),
        Order::GrownUnturned => numbering.code_turns(channel, piece),
        Order::Grown => Numbering::as_grown(piece),
    };
    (Members { rows, nodes }, numbering)
}

fn decode_piece(decoder: &mut Decoder, header: &Header, hex_count: usize) -> Option<Piece> {
    let (links, vertices) = if header.profile == Profile::Paper {
        paper::decode(decoder, hex_count)
    } else {
        let links = growth::code_links(decoder, &mut Source::new(&Links::default()), hex_count);
        let vertices = Vertices::of(&links);
        (links, vertices)
    };
    let (mut mirrored, mut stitches) =
        (BitVec::repeat(false, links.hex_count()), Stitches::default());
    code_handedness(decoder, &links, &mut mirrored);
    stitches.code(decoder, vertices.count, header.node_count);
    if decoder.is_damaged() {
        return None;
    }
    let (hexes, own_count) = stitches.apply(vertices);
    Some(Piece { links, hexes, own_count, borrowed: stitches.borrowed, mirrored })
}

fn decode_quads(
    decoder: &mut Decoder,
    header: &Header,
    piece: &Piece,
    numbering: &Numbering,
) -> Vec<(u32, Quad)> {
    let surface = Surface::new(piece, numbering, decoder.raw(1, 0) == 1);
    let rows = code_set(decoder, &[], header.quad_count(), 6 * piece.hexes.len());
    let listing = surface.code(decoder, &numbering.ranks, &[], rows.len());
    rows.into_iter().zip(listing.into_iter().map(|frame| surface.quad(frame))).collect()
}
