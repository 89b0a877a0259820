//! What the blocks leave: cells of other kinds, the nodes that only those use, and free arrays.

use crate::arrays::{self, Array, Domain, FreeCoder};
use crate::cells::{Cells, CornerCoder, InnerNodeCoder};
use crate::outline::{Header, QUAD};
use crate::plans::{BoxPlan, CurvedPlan, ListedPlan, Plan, SequencePlan};
use crate::topology::NONE;
use crate::values::{Lanes, code_reals};
use arith_coder::Channel;
use bitvec::slice::BitSlice;
use bitvec::vec::BitVec;
use mesh_core::Shape;
use std::borrow::Cow;

/// The positions of the kinds that have cells, solids first: their edges predict those of surfaces.
fn solids_first(header: &Header) -> Vec<usize> {
    let mut positions: Vec<usize> =
        (0..header.kinds.len()).filter(|&position| header.kinds[position].1 > 0).collect();
    positions
        .sort_by_key(|&position| std::cmp::Reverse(header.kinds[position].0.shape().dimension()));
    positions
}

/// Codes the node lists, but for the corners of the blocks' hexahedra and for `held_quads`.
/// Hexahedra go into the second channel, all else into the first.
pub(crate) fn code_cells<C: Channel>(
    channels: [&mut C; 2],
    header: &Header,
    cells: &mut [Cow<[u32]>],
    held_quads: &BitSlice,
) {
    let (positions, mut corners) = (solids_first(header), None);
    let channel_of = |shape: Shape| usize::from(shape == Shape::Hex);
    for &position in positions.iter().filter(|&&position| Some(position) != header.hexahedra) {
        let (kind, _) = header.kinds[position];
        let channel = &mut *channels[channel_of(kind.shape())];
        for (row, nodes) in cells[position].to_mut().chunks_exact_mut(kind.node_count()).enumerate()
        {
            if channel.is_damaged() {
                return;
            } else if kind != QUAD || !held_quads[row] {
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
        block.corners().flatten().for_each(|&node| used.set(node as usize, true));
    }
    let mut inner = InnerNodeCoder::new(used);
    for &position in positions.iter().filter(|&&position| header.kinds[position].0.order() > 1) {
        let (kind, _) = header.kinds[position];
        inner.code(&mut *channels[channel_of(kind.shape())], kind, cells[position].to_mut());
    }
}

/// Codes the positions and the data that no block holds.
pub(crate) struct ValueCoder<'a, C> {
    pub(crate) header: &'a Header,
    pub(crate) geometry: &'a mut C,
    pub(crate) data: &'a mut C,
    pub(crate) arrays: &'a mut [Array],
}

impl<C: Channel> ValueCoder<'_, C> {
    /// `known` marks the nodes of the blocks. Only the decoder changes `points`.
    pub(crate) fn code(mut self, cells: &[Cells], points: &mut Cow<[[f64; 3]]>, mut known: BitVec) {
        if !known.all() {
            self.code_nodes_of_cells(cells, points, &mut known);
            self.code_strays(
                points,
                &known.iter_zeros().map(|node| node as u32).collect::<Vec<_>>(),
            );
        }
        self.code_cell_arrays(cells);
        let mut free = FreeCoder::default();
        for array in self.arrays.iter_mut().filter(|array| array.layout.domain == Domain::Free) {
            free.code(self.data, array.layout, &mut array.bits);
        }
    }

    fn code_nodes_of_cells(
        &mut self,
        cells: &[Cells],
        points: &mut Cow<[[f64; 3]]>,
        known: &mut BitVec,
    ) {
        let (positions, mut lanes) = (solids_first(self.header), Vec::new());
        if self.header.hexahedra.is_none() && !positions.is_empty() {
            let found = if C::DECODES { None } else { BoxPlan::find(cells, points) };
            if let Some(plan) = BoxPlan::code(self.geometry, found, known.len()) {
                self.code_nodes(&plan, points, &mut lanes);
                known.fill(true);
            }
        }
        let others = positions.iter().filter(|&&position| Some(position) != self.header.hexahedra);
        let corners = ListedPlan::corners(
            &others.map(|&position| cells[position]).collect::<Vec<_>>(),
            known,
        );
        self.code_nodes(&corners, points, &mut lanes);
        drop(corners);
        for block in
            positions.iter().map(|&position| cells[position]).filter(|block| block.kind.order() > 1)
        {
            self.code_nodes(&CurvedPlan::new(block, known), points, &mut lanes);
        }
        if C::DECODES {
            points
                .to_mut()
                .iter_mut()
                .zip(lanes)
                .for_each(|(point, [x, y, z, _])| *point = [x, y, z]);
        }
    }

    fn code_nodes(&mut self, plan: &impl Plan, points: &[[f64; 3]], lanes: &mut Vec<Lanes>) {
        if plan.steps() > 0 && lanes.is_empty() {
            lanes.extend(points.iter().map(|&[x, y, z]| [x, y, z, 0.0]));
        }
        code_reals(self.geometry, plan, lanes, self.header.space_dimension);
        for array in self.arrays.iter_mut().filter(|array| array.layout.domain == Domain::Nodes) {
            arrays::code_rows(
                self.data,
                plan,
                array.layout.number_type,
                array.layout.width,
                &mut array.bits,
            );
        }
    }

    /// Codes the nodes that no cell uses.
    fn code_strays(&mut self, points: &mut Cow<[[f64; 3]]>, strays: &[u32]) {
        let plan = SequencePlan { len: strays.len(), stride: 1 };
        let mut lanes: Vec<Lanes> = strays
            .iter()
            .map(|&node| points[node as usize])
            .map(|[x, y, z]| [x, y, z, 0.0])
            .collect();
        code_reals(self.geometry, &plan, &mut lanes, self.header.space_dimension);
        if C::DECODES {
            strays
                .iter()
                .zip(lanes)
                .for_each(|(&node, [x, y, z, _])| points.to_mut()[node as usize] = [x, y, z]);
        }
        for Array { layout, bits } in
            self.arrays.iter_mut().filter(|array| array.layout.domain == Domain::Nodes)
        {
            let mut share = arrays::gather(bits, layout.width, strays);
            arrays::code_rows(self.data, &plan, layout.number_type, layout.width, &mut share);
            arrays::scatter(bits, layout.width, strays, &share);
        }
    }

    fn code_cell_arrays(&mut self, cells: &[Cells]) {
        let mut last_cell = Vec::new();
        for (position, &block) in cells
            .iter()
            .enumerate()
            .filter(|&(position, _)| Some(position) != self.header.hexahedra)
        {
            let mut plan = None;
            for Array { layout, bits } in self
                .arrays
                .iter_mut()
                .filter(|array| array.layout.domain == Domain::Cells(position))
            {
                last_cell.resize(self.header.node_count, NONE);
                let plan = plan.get_or_insert_with(|| ListedPlan::cells(block, &mut last_cell));
                arrays::code_rows(self.data, plan, layout.number_type, layout.width, bits);
            }
        }
    }
}
