//! What the chunks leave: cells of other kinds, the nodes that only those use, and free arrays.

use crate::attributes::array::{self, Array, Domain, FreeCoder};
use crate::attributes::float::{Lanes, code_reals};
use crate::attributes::predict::{
    BoxScheme, CurvedScheme, ExplicitScheme, PredictionScheme, SequenceScheme,
};
use crate::connectivity::indexed::{CornerCoder, InnerNodeCoder};
use crate::metadata::{Header, Method};
use crate::topology::{Cells, NONE};
use arith_coder::Channel;
use bitvec::vec::BitVec;
use mesh_core::{Polytopes, Shape};
use std::borrow::Cow;

/// The positions of the kinds that have cells, solids first: their edges predict those of surfaces.
fn solids_first(header: &Header) -> Vec<usize> {
    let mut positions: Vec<usize> =
        (0..header.kinds.len()).filter(|&position| header.kinds[position].1 > 0).collect();
    positions
        .sort_by_key(|&position| std::cmp::Reverse(header.kinds[position].0.shape().dimension()));
    positions
}

/// Codes the node lists, but for the corners that chunks hold: all of the chunked kinds, and the rows
/// of each other kind that are `held`. The main cells go into the second channel, all else into the first.
pub(crate) fn code_cells<C: Channel>(
    channels: [&mut C; 2],
    header: &Header,
    cells: &mut [Cow<[u32]>],
    held: &[BitVec],
) {
    let positions = solids_first(header);
    let mut corners = None;
    let dimension = header.dimension();
    let channel_of = |shape: Shape| match header.method {
        Method::Version1 => usize::from(shape == Shape::Hex),
        _ => usize::from(shape.dimension() == dimension),
    };
    for &position in positions.iter().filter(|&&position| !header.is_chunked(position)) {
        let (kind, _) = header.kinds[position];
        let channel = &mut *channels[channel_of(kind.shape())];
        for (row, nodes) in cells[position].to_mut().chunks_exact_mut(kind.node_count()).enumerate()
        {
            if channel.is_damaged() {
                return;
            } else if !held[position][row] {
                let coder = corners.get_or_insert_with(|| CornerCoder::new(header.node_count));
                coder.code(channel, kind.shape(), &mut nodes[..kind.shape().corner_count()]);
            }
        }
    }
    drop(corners);
    if positions.iter().all(|&position| header.kinds[position].0.order() == 1)
        || channels.iter().any(|channel| channel.is_damaged())
    {
        return;
    }
    let mut used = BitVec::repeat(false, header.node_count);
    for &position in &positions {
        let block = Cells { kind: header.kinds[position].0, nodes: &cells[position] };
        for &node in block.corners().flatten() {
            used.set(node as usize, true);
        }
    }
    let mut inner = InnerNodeCoder::new(used);
    for &position in positions.iter().filter(|&&position| header.kinds[position].0.order() > 1) {
        let (kind, _) = header.kinds[position];
        inner.code(&mut *channels[channel_of(kind.shape())], kind, cells[position].to_mut());
    }
}

/// Codes the positions and the data that no chunk holds.
pub(crate) struct ValueCoder<'a, C> {
    pub(crate) header: &'a Header,
    pub(crate) polytopes: &'a [&'a Polytopes],
    pub(crate) geometry: &'a mut C,
    /// A channel for each group of arrays.
    pub(crate) data: &'a mut [C],
    pub(crate) arrays: &'a mut [Array],
}

impl<C: Channel> ValueCoder<'_, C> {
    /// `known` marks the nodes of the chunks. Only the decoder changes `points`.
    pub(crate) fn code(mut self, cells: &[Cells], points: &mut Cow<[[f64; 3]]>, mut known: BitVec) {
        if !known.all() {
            self.code_nodes_of_cells(cells, points, &mut known);
            self.code_unreferenced(
                points,
                &known.iter_zeros().map(|node| node as u32).collect::<Vec<_>>(),
            );
        }
        self.code_cell_arrays(cells);
        // Only the first group is interrupted by others, so two sets of models are enough.
        let mut first = FreeCoder::default();
        let mut newest = (0, FreeCoder::default());
        for array in self.arrays.iter_mut().filter(|array| array.layout.domain == Domain::Free) {
            let group = array.layout.group;
            if group > newest.0 {
                newest = (group, FreeCoder::default());
            }
            let free = if group == 0 { &mut first } else { &mut newest.1 };
            free.code(&mut self.data[group], array.layout, &mut array.bits);
        }
    }

    fn code_nodes_of_cells(
        &mut self,
        cells: &[Cells],
        points: &mut Cow<[[f64; 3]]>,
        known: &mut BitVec,
    ) {
        let positions = solids_first(self.header);
        let mut lanes = Vec::new();
        if self.header.chunked_count() == 0 && !positions.is_empty() {
            let found = if C::DECODES { None } else { BoxScheme::find(cells, points) };
            if let Some(scheme) = BoxScheme::code(self.geometry, found, known.len()) {
                self.code_nodes(&scheme, points, &mut lanes);
                known.fill(true);
            }
        }
        let others = positions.iter().filter(|&&position| {
            !self.header.is_chunked(position) && !cells[position].kind.is_polytope()
        });
        let corners = ExplicitScheme::corners(
            &others.map(|&position| cells[position]).collect::<Vec<_>>(),
            known,
        );
        self.code_nodes(&corners, points, &mut lanes);
        drop(corners);
        for block in self.polytopes {
            self.code_nodes(&ExplicitScheme::rings(block, known), points, &mut lanes);
        }
        for block in
            positions.iter().map(|&position| cells[position]).filter(|block| block.kind.order() > 1)
        {
            self.code_nodes(&CurvedScheme::new(block, known), points, &mut lanes);
        }
        if C::DECODES {
            for (point, [x, y, z, _]) in points.to_mut().iter_mut().zip(lanes) {
                *point = [x, y, z];
            }
        }
    }

    fn code_nodes(
        &mut self,
        scheme: &impl PredictionScheme,
        points: &[[f64; 3]],
        lanes: &mut Vec<Lanes>,
    ) {
        if scheme.steps() > 0 && lanes.is_empty() {
            lanes.extend(points.iter().map(|&[x, y, z]| [x, y, z, 0.0]));
        }
        code_reals(self.geometry, scheme, lanes, self.header.space_dimension);
        for array in self.arrays.iter_mut().filter(|array| array.layout.domain == Domain::Nodes) {
            array::code_rows(
                &mut self.data[array.layout.group],
                scheme,
                array.layout.number_type,
                array.layout.width,
                &mut array.bits,
            );
        }
    }

    /// Codes the nodes that no cell uses.
    fn code_unreferenced(&mut self, points: &mut Cow<[[f64; 3]]>, unreferenced: &[u32]) {
        let scheme = SequenceScheme { len: unreferenced.len(), stride: 1 };
        let mut lanes: Vec<Lanes> = unreferenced
            .iter()
            .map(|&node| points[node as usize])
            .map(|[x, y, z]| [x, y, z, 0.0])
            .collect();
        code_reals(self.geometry, &scheme, &mut lanes, self.header.space_dimension);
        if C::DECODES {
            for (&node, [x, y, z, _]) in unreferenced.iter().zip(lanes) {
                points.to_mut()[node as usize] = [x, y, z];
            }
        }
        for Array { layout, bits } in
            self.arrays.iter_mut().filter(|array| array.layout.domain == Domain::Nodes)
        {
            let mut share = array::gather(bits, layout.width, unreferenced);
            array::code_rows(
                &mut self.data[layout.group],
                &scheme,
                layout.number_type,
                layout.width,
                &mut share,
            );
            array::scatter(bits, layout.width, unreferenced, &share);
        }
    }

    fn code_cell_arrays(&mut self, cells: &[Cells]) {
        let mut last_cell = Vec::new();
        for (position, &block) in
            cells.iter().enumerate().filter(|&(position, _)| !self.header.is_chunked(position))
        {
            let mut scheme = None;
            for Array { layout, bits } in self
                .arrays
                .iter_mut()
                .filter(|array| array.layout.domain == Domain::Cells(position))
            {
                last_cell.resize(self.header.node_count, NONE);
                let scheme =
                    scheme.get_or_insert_with(|| ExplicitScheme::cells(block, &mut last_cell));
                array::code_rows(
                    &mut self.data[layout.group],
                    scheme,
                    layout.number_type,
                    layout.width,
                    bits,
                );
            }
        }
    }
}
