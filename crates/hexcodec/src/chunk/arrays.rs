//! A chunk's rows of the arrays on nodes and on hexahedra.

use crate::attributes::array::{self, Domain, Layout};
use crate::attributes::predict::{HexCellScheme, HexVertexScheme};
use crate::metadata::Header;
use crate::options::Profile;
use crate::topology::HexChunk;
use arith_coder::Channel;

/// Codes the chunk's share of each array, with its rows in traversal order. There is a channel
/// for each group.
pub(super) fn code_arrays(
    channels: &mut [impl Channel],
    header: &Header,
    chunk: &HexChunk,
    mut share: impl FnMut(usize, Layout) -> Vec<u64>,
) -> Vec<(usize, Vec<u64>)> {
    let mut shares = Vec::new();
    let mut vertex_scheme = None;
    for (index, &layout) in header.arrays.iter().enumerate() {
        let Layout { domain, number_type, width, group, .. } = layout;
        let channel = &mut channels[group];
        if domain == Domain::Nodes {
            let scheme =
                vertex_scheme.get_or_insert_with(|| HexVertexScheme::new(chunk, Profile::Default));
            let mut bits = share(index, layout);
            array::code_rows(channel, scheme, number_type, width, &mut bits);
            shares.push((index, bits));
        } else if Some(domain) == header.hexahedra.map(Domain::Cells) {
            let mut bits = share(index, layout);
            array::code_rows(
                channel,
                &HexCellScheme(&chunk.adjacency),
                number_type,
                width,
                &mut bits,
            );
            shares.push((index, bits));
        }
    }
    shares
}
