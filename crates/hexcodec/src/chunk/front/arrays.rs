//! A chunk's rows of the arrays on nodes and on traversed cells.

use super::part::{Part, sorted_with_places};
use crate::attributes::array::{self, Domain, Layout};
use crate::attributes::predict::{ExplicitScheme, PredictionScheme, SequenceScheme, Stencil};
use crate::metadata::{Header, Order};
use crate::topology::NONE;
use arith_coder::Channel;
use bitvec::vec::BitVec;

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

/// Codes the chunk's share of each array, through the mesh or else in the file's order. `share`
/// gives it in traversal order, and there is a channel for each group.
pub(super) fn code_arrays<C: Channel>(
    channels: &mut [C],
    header: &Header,
    (nodes, parts): (&[u32], &[Part]),
    share: impl Fn(usize, &[u32]) -> Vec<u64>,
) -> Vec<(usize, Vec<u64>)> {
    let mut shares = Vec::new();
    let mut schemes: Vec<_> = (0..=parts.len()).map(|_| None).collect();
    for (index, &Layout { domain, number_type, width, group, .. }) in
        header.arrays.iter().enumerate()
    {
        let Some(rows) = rows_of(domain, nodes, parts).filter(|rows| !rows.is_empty()) else {
            continue;
        };
        let part = parts.iter().position(|part| domain == Domain::Cells(part.position));
        let (scheme, by_row) = schemes[part.unwrap_or(parts.len())].get_or_insert_with(|| {
            let scheme = match part {
                Some(part) => {
                    ExplicitScheme::cells(parts[part].cells(), &mut vec![NONE; nodes.len()])
                }
                None => vertex_scheme(parts, nodes.len()),
            };
            (scheme, (header.order == Order::File).then(|| sorted_with_places(rows).1))
        });
        let channel = &mut channels[group];
        let mut bits = share(index, rows);
        let sequence = SequenceScheme { len: rows.len(), stride: 1 };
        let by_row = by_row.as_deref().filter(|by_row| {
            let in_sequence = |item: usize| bits[by_row[item] as usize * width];
            let is_smoother = !C::DECODES
                && roughness(&sequence, in_sequence) < roughness(scheme, |item| bits[item * width]);
            channel.raw(1, is_smoother.into()) == 1
        });
        if let Some(by_row) = by_row {
            let mut listed = array::gather(&bits, width, by_row);
            array::code_rows(channel, &sequence, number_type, width, &mut listed);
            array::scatter(&mut bits, width, by_row, &listed);
        } else {
            array::code_rows(channel, scheme, number_type, width, &mut bits);
        }
        if C::DECODES {
            shares.push((index, bits));
        }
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
