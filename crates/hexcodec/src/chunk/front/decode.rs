//! Decoding a chunk. It needs the header and its own streams, and no other chunk.

use super::arrays::{Share, decode_arrays, rows_of, vertex_scheme};
use super::numbering::code_numbering;
use super::part::Part;
use crate::attributes::array::Domain;
use crate::attributes::float::{PointCoder, code_reals};
use crate::attributes::predict::ExplicitScheme;
use crate::chunk::ChunkStreams;
use crate::connectivity::faces::code_faces;
use crate::connectivity::front::{self, Points, Traversed};
use crate::error::{Damage, read_stream, read_streams};
use crate::metadata::{Header, Order};
use crate::support::threads;
use arith_coder::{Channel, Decoder};

/// All that a chunk holds, in traversal order.
pub(crate) struct DecodedFrontChunk {
    pub(crate) nodes: Vec<u32>,
    pub(crate) points: Vec<[f64; 3]>,
    /// The traversed cells, and after them any faces.
    pub(crate) parts: Vec<Part>,
    /// The number of each array that the chunk has a share of, and that share.
    pub(crate) shares: Vec<(usize, Vec<u64>)>,
}

impl DecodedFrontChunk {
    pub(crate) fn new(header: &Header, streams: &ChunkStreams<&[u8]>) -> Result<Self, Damage> {
        let (traversed, mut parts) = read_stream("geometry", streams.geometry, |geometry| {
            read_stream("connectivity", streams.connectivity, |connectivity| {
                decode_cells([connectivity, geometry], header, streams.cells)
            })
        })??;
        let mut nodes = Vec::new();
        let (faces, values) = threads::join(
            streams.cells,
            || decode_numbering(header, streams, &traversed, (&mut nodes, &mut parts)),
            || decode_values(header, streams, &traversed),
        );
        let faces = faces?;
        let (moved, shares) = values?;
        let shares =
            shares.into_iter().map(|share| share.traversed(header, &nodes, &parts)).collect();
        parts.extend(faces);
        Ok(Self { nodes, points: moved.unwrap_or(traversed.points), parts, shares })
    }

    /// The rows that a share of an array on this domain stands for.
    pub(crate) fn rows_of(&self, domain: Domain) -> &[u32] {
        rows_of(domain, &self.nodes, &self.parts).unwrap_or_default()
    }
}

fn decode_cells<'a>(
    [connectivity, geometry]: [&mut Decoder<'a>; 2],
    header: &Header,
    count: usize,
) -> (Traversed, Vec<Part>) {
    let unknown = None::<(&ExplicitScheme, _)>;
    let coder = PointCoder::new(geometry, unknown, [header.space_dimension, count]);
    let points = Points::Coded(geometry, Box::new(coder));
    let counts = [count, header.node_count];
    let traversed = front::code_cells(connectivity, points, None, header.main_shapes(), counts);
    let mut parts = Part::of_traversed(header, &traversed.cells);
    for part in parts.iter_mut().filter(|_| header.order != Order::File) {
        part.code_handedness(connectivity, traversed.points.len());
    }
    (traversed, parts)
}

/// Fills in the nodes and the rows and turns of the traversed cells, and gives the faces.
fn decode_numbering(
    header: &Header,
    streams: &ChunkStreams<&[u8]>,
    traversed: &Traversed,
    numbered: (&mut Vec<u32>, &mut [Part]),
) -> Result<Vec<Part>, Damage> {
    let faces = |ranks: &[u32]| {
        read_stream("faces", streams.faces, |decoder| {
            decode_faces(decoder, header, traversed, ranks)
        })
    };
    read_stream("turns", streams.turns, |turns| {
        read_stream("numbering", streams.numbering, |numbering| {
            code_numbering([numbering, turns], header, traversed, numbered, faces)
        })
    })??
}

/// The points, if they have moved, and the shares of the arrays.
type Values = (Option<Vec<[f64; 3]>>, Vec<Share>);

fn decode_values(
    header: &Header,
    streams: &ChunkStreams<&[u8]>,
    traversed: &Traversed,
) -> Result<Values, Damage> {
    let count = traversed.points.len();
    let parts = Part::of_traversed(header, &traversed.cells);
    let mut moved = None;
    if !streams.moved.is_empty() {
        let mut lanes = vec![[0.0; 4]; count];
        let scheme = vertex_scheme(&parts, count);
        read_stream("moved points", streams.moved, |decoder| {
            code_reals(decoder, &scheme, &mut lanes, header.space_dimension);
        })?;
        moved = Some(lanes.into_iter().map(|[x, y, z, _]| [x, y, z]).collect());
    }
    let decode = |decoders: &mut [Decoder]| decode_arrays(decoders, header, count, &parts);
    Ok((moved, read_streams("arrays", &streams.arrays, decode)?))
}

fn decode_faces(
    decoder: &mut Decoder,
    header: &Header,
    traversed: &Traversed,
    ranks: &[u32],
) -> Vec<Part> {
    let mut parts = Vec::new();
    for position in header.face_positions() {
        let (kind, count) = header.kinds[position];
        let named = code_faces(decoder, traversed, kind.shape(), &[], count);
        let mut part = Part::new(header, position, named.corners);
        if header.order != Order::File {
            part.code_handedness(decoder, ranks.len());
        }
        parts.push(part);
        if decoder.is_damaged() {
            break;
        }
    }
    for part in &mut parts {
        part.code_listing(decoder, header, ranks);
    }
    parts
}
