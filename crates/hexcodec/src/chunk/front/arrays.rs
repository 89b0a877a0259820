//! A chunk's rows of the arrays on nodes and on traversed cells.

use super::part::{Part, sorted_with_places};
use crate::attributes::array::{self, Array, Domain, Layout};
use crate::attributes::predict::{ExplicitScheme, PredictionScheme, SequenceScheme, Stencil};
use crate::metadata::{Header, Order};
use crate::topology::NONE;
use arith_coder::{Channel, Decoder, Encoder};
use bitvec::vec::BitVec;
use std::cell::OnceCell;

/// The vertices as they appear in the parts, each predicted from the corners before it.
pub(super) fn vertex_scheme(parts: &[Part], vertex_count: usize) -> ExplicitScheme {
    let blocks: Vec<_> = parts.iter().map(Part::cells).collect();
    ExplicitScheme::corners(&blocks, &mut BitVec::repeat(false, vertex_count))
}

/// The mesh's rows that the chunk has of an array, in traversal order.
pub(super) fn rows_of<'a>(
    domain: Domain,
    nodes: &'a [u32],
    parts: &'a [Part],
) -> Option<&'a [u32]> {
    let part = parts.iter().find(|part| domain == Domain::Cells(part.position));
    if domain == Domain::Nodes { Some(nodes) } else { part.map(|part| &part.rows[..]) }
}

/// A chunk's rows of an array.
pub(super) struct Share {
    /// The number of the array.
    index: usize,
    bits: Vec<u64>,
    /// Whether the rows are in the file's order, and not in that of the traversal.
    is_listed: bool,
}

impl Share {
    /// Its array's number, and its rows in traversal order.
    pub(super) fn traversed(
        self,
        header: &Header,
        nodes: &[u32],
        parts: &[Part],
    ) -> (usize, Vec<u64>) {
        let Layout { domain, width, .. } = header.arrays[self.index];
        let Some(rows) = rows_of(domain, nodes, parts).filter(|_| self.is_listed) else {
            return (self.index, self.bits);
        };
        let mut bits = vec![0; self.bits.len()];
        array::scatter(&mut bits, width, &sorted_with_places(rows).1, &self.bits);
        (self.index, bits)
    }
}

/// The traversed cells and their vertices, with a scheme for each that is made when it is needed.
struct Domains<'a> {
    vertex_count: usize,
    parts: &'a [Part],
    schemes: Vec<OnceCell<ExplicitScheme>>,
}

impl<'a> Domains<'a> {
    fn new(vertex_count: usize, parts: &'a [Part]) -> Self {
        let schemes = (0..=parts.len()).map(|_| OnceCell::new()).collect();
        Self { vertex_count, parts, schemes }
    }

    /// The place of the domain's part, or one more for the vertices. `None` if the chunk has no rows of it.
    fn place(&self, domain: Domain) -> Option<usize> {
        let part = self.parts.iter().position(|part| domain == Domain::Cells(part.position));
        let place = if domain == Domain::Nodes { Some(self.parts.len()) } else { part };
        place.filter(|&place| self.len(place) > 0)
    }

    fn len(&self, place: usize) -> usize {
        self.parts.get(place).map_or(self.vertex_count, Part::len)
    }

    fn scheme(&self, place: usize) -> &ExplicitScheme {
        self.schemes[place].get_or_init(|| match self.parts.get(place) {
            Some(part) => ExplicitScheme::cells(part.cells(), &mut vec![NONE; self.vertex_count]),
            None => vertex_scheme(self.parts, self.vertex_count),
        })
    }

    /// There is a channel for each group of arrays.
    fn code(
        &self,
        channels: &mut [impl Channel],
        header: &Header,
        place: usize,
        share: &mut Share,
    ) {
        let Layout { number_type, width, group, .. } = header.arrays[share.index];
        let channel = &mut channels[group];
        share.is_listed =
            header.order == Order::File && channel.raw(1, share.is_listed.into()) == 1;
        if share.is_listed {
            let sequence = SequenceScheme { len: self.len(place), stride: 1 };
            array::code_rows(channel, &sequence, number_type, width, &mut share.bits);
        } else {
            array::code_rows(channel, self.scheme(place), number_type, width, &mut share.bits);
        }
    }
}

/// Codes the chunk's share of each array through the mesh, or in the file's order if that is smoother.
pub(super) fn encode_arrays(
    encoders: &mut [Encoder],
    header: &Header,
    (nodes, parts): (&[u32], &[Part]),
    arrays: &[Array],
) {
    let domains = Domains::new(nodes.len(), parts);
    let mut ascending = vec![None; parts.len() + 1];
    for (index, Array { layout, bits }) in arrays.iter().enumerate() {
        let Some(place) = domains.place(layout.domain) else { continue };
        let mut rows = parts.get(place).map_or(nodes, |part| &part.rows);
        let mut is_listed = false;
        if header.order == Order::File {
            let listed = ascending[place].get_or_insert_with(|| sorted_with_places(rows).0);
            let first_of = |row: u32| bits[row as usize * layout.width];
            let sequence = SequenceScheme { len: rows.len(), stride: 1 };
            is_listed = roughness(&sequence, |item| first_of(listed[item]))
                < roughness(domains.scheme(place), |item| first_of(rows[item]));
            if is_listed {
                rows = listed;
            }
        }
        let bits = array::gather(bits, layout.width, rows);
        domains.code(encoders, header, place, &mut Share { index, bits, is_listed });
    }
}

/// It needs the corners of the `parts`, but not their numbering.
pub(super) fn decode_arrays(
    decoders: &mut [Decoder],
    header: &Header,
    vertex_count: usize,
    parts: &[Part],
) -> Vec<Share> {
    let domains = Domains::new(vertex_count, parts);
    let mut shares = Vec::new();
    for (index, layout) in header.arrays.iter().enumerate() {
        let Some(place) = domains.place(layout.domain) else { continue };
        let bits = vec![0; domains.len(place) * layout.width];
        let mut share = Share { index, bits, is_listed: false };
        domains.code(decoders, header, place, &mut share);
        shares.push(share);
    }
    shares
}

/// Roughly the bits that a sample of the steps would take. The bit patterns of reals are ordered
/// like their sizes, so one measure serves all numbers.
fn roughness(scheme: &impl PredictionScheme, value: impl Fn(usize) -> u64) -> u32 {
    let mut stencil = Stencil::new();
    let mut bits = 0;
    for step in (2..scheme.steps()).step_by((scheme.steps() / 4096) | 1) {
        scheme.fill(step, &mut stencil);
        let [a, b] = [0, 1].map(|at| value(stencil.points[at] as usize));
        let actual = value(stencil.target);
        let miss = actual.abs_diff(a).min(actual.abs_diff(a.wrapping_add(a.wrapping_sub(b))));
        bits += miss.checked_ilog2().map_or(0, |log| log + 4);
    }
    bits
}
