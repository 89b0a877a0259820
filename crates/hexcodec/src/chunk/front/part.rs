//! A chunk's cells of one kind.

use crate::metadata::{Header, Order};
use crate::permutation::{Kept, Listing, code_cell_order, code_subset};
use crate::topology::{CellList, Cells, Turns};
use arith_coder::Channel;
use mesh_core::{CellKind, Shape};

/// All its lists are in traversal order. The decoder's `rows` are empty until they are decoded.
pub(crate) struct Part {
    /// The place of the kind among the mesh's.
    pub(crate) position: usize,
    pub(super) shape: Shape,
    pub(super) corners: Vec<u32>,
    pub(crate) rows: Vec<u32>,
    pub(super) turns: Vec<u8>,
}

impl Part {
    pub(super) fn new(header: &Header, position: usize, corners: Vec<u32>) -> Self {
        let shape = header.kinds[position].0.shape();
        let turns = vec![0; corners.len() / shape.corner_count()];
        Self { position, shape, corners, rows: Vec::new(), turns }
    }

    /// One for each kind of the highest dimension.
    pub(super) fn of_traversed(header: &Header, cells: &CellList) -> Vec<Self> {
        let part = |(position, kind): (usize, u8)| {
            let mut corners = Vec::new();
            if cells.shapes.len() == 1 {
                corners.clone_from(&cells.corners);
            } else {
                for cell in (0..cells.len()).filter(|&cell| cells.kinds[cell] == kind) {
                    corners.extend(cells.corners(cell as u32));
                }
            }
            Self::new(header, position, corners)
        };
        header.main_positions().zip(0..=u8::MAX).map(part).collect()
    }

    pub(super) const fn len(&self) -> usize {
        self.turns.len()
    }

    pub(super) fn cells(&self) -> Cells<'_> {
        Cells { kind: CellKind::linear(self.shape), nodes: &self.corners }
    }

    /// Gives the vertices of a cell as the mesh lists them.
    #[inline(always)]
    pub(super) fn listed<'a>(&'a self) -> impl Fn(usize) -> Listed<'a> {
        let width = self.shape.corner_count();
        let turns = &Turns::of(self.shape).all[..];
        move |cell| Listed {
            corners: &self.corners[cell * width..][..width],
            turn: turns[self.turns[cell] as usize][..width].iter(),
        }
    }

    /// Writes each cell's corners into its row of `width` nodes. `nodes` has each vertex's.
    pub(crate) fn write_corners(&self, nodes: &[u32], rows: &mut [u32], width: usize) {
        let listed = self.listed();
        for (cell, &row) in self.rows.iter().enumerate() {
            for (node, vertex) in rows[row as usize * width..].iter_mut().zip(listed(cell)) {
                *node = nodes[vertex as usize];
            }
        }
    }

    /// Gives up all of each turn but its handedness.
    pub(super) fn straighten(&mut self) {
        let rotations = Turns::of(self.shape).rotations as u8;
        for turn in &mut self.turns {
            *turn -= *turn % rotations;
        }
    }

    /// Codes the handedness of the cells in traversal order.
    pub(super) fn code_handedness(&mut self, channel: &mut impl Channel, vertex_count: usize) {
        let listing =
            Listing { shape: self.shape, corners: &self.corners, ranks: &counting(vertex_count) };
        listing.code_turns(channel, Kept::Handedness, 0..self.len() as u32, &mut self.turns);
    }

    /// Codes the rows, and then the turns as far as the order keeps them.
    pub(super) fn code_listing(
        &mut self,
        channel: &mut impl Channel,
        header: &Header,
        ranks: &[u32],
    ) {
        let listing = Listing { shape: self.shape, corners: &self.corners, ranks };
        let order = code_rows(channel, header, (self.position, listing), &mut self.rows, |_| ());
        if let Some(kept) = kept_in(header.order) {
            listing.code_turns(channel, kept, order.into_iter(), &mut self.turns);
        }
    }

    /// The same as two jobs, so that the turns can follow the rows on another thread. The first
    /// gives the cells by row, and the second waits for those.
    pub(super) fn listing_jobs<'a, C: Channel>(
        &'a mut self,
        header: &'a Header,
        ranks: &'a [u32],
    ) -> (impl FnOnce(&mut C) -> Vec<u32> + Send + 'a, impl FnOnce(&mut C) + Send + 'a) {
        let Self { position, shape, corners, rows, turns } = self;
        let listing = Listing { shape: *shape, corners, ranks };
        let (sender, batches) = std::sync::mpsc::channel();
        let send = move |batch: &[u32]| drop(sender.send(batch.to_vec()));
        (
            move |channel: &mut C| code_rows(channel, header, (*position, listing), rows, send),
            move |channel: &mut C| {
                if let Some(kept) = kept_in(header.order) {
                    listing.code_turns(channel, kept, batches.into_iter().flatten(), turns);
                }
            },
        )
    }
}

/// What the numbering says of the turns. In traversal order the handedness is part of the cells.
const fn kept_in(order: Order) -> Option<Kept> {
    match order {
        Order::File => Some(Kept::All),
        Order::TraversalKeepingCorners => Some(Kept::Rotation),
        Order::Traversal => None,
    }
}

/// Codes the row of each cell of the kind at `position`. Gives the cells by row, and passes them to
/// `progress` as they become known.
fn code_rows(
    channel: &mut impl Channel,
    header: &Header,
    (position, listing): (usize, Listing),
    rows: &mut Vec<u32>,
    mut progress: impl FnMut(&[u32]),
) -> Vec<u32> {
    let (sorted, mut order) = sorted_with_places(rows);
    let sorted = code_subset(channel, &sorted, [listing.len(), header.kinds[position].1]);
    if sorted.is_empty() || channel.is_damaged() {
        return Vec::new();
    } else if header.order == Order::File {
        order = code_cell_order(channel, listing, &order, &mut progress);
    } else {
        order = counting(listing.len());
        progress(&order);
    }
    rows.resize(listing.len(), 0);
    for (&cell, row) in order.iter().zip(sorted) {
        rows[cell as usize] = row;
    }
    order
}

pub(super) struct Listed<'a> {
    corners: &'a [u32],
    turn: std::slice::Iter<'static, u8>,
}

impl Iterator for Listed<'_> {
    type Item = u32;

    #[inline(always)]
    fn next(&mut self) -> Option<u32> {
        self.turn.next().map(|&corner| self.corners[corner as usize])
    }
}

pub(super) fn counting(len: usize) -> Vec<u32> {
    (0..len as u32).collect()
}

/// Different numbers in ascending order, and the place that each had.
pub(super) fn sorted_with_places(numbers: &[u32]) -> (Vec<u32>, Vec<u32>) {
    const DIGIT: u32 = 11;
    let low = numbers.iter().copied().min().unwrap_or(0);
    let span = numbers.iter().map(|&number| number - low).max().unwrap_or(0);
    if span as usize + 1 == numbers.len() {
        let mut places = vec![0; numbers.len()];
        for (&number, place) in numbers.iter().zip(0..) {
            places[(number - low) as usize] = place;
        }
        return ((low..=low + span).collect(), places);
    }
    // A radix sort, since this runs on every cell of a large mesh.
    let mut pairs: Vec<(u32, u32)> = numbers.iter().copied().zip(0..).collect();
    let mut moved = pairs.clone();
    for shift in (0..u32::BITS - span.leading_zeros()).step_by(DIGIT as usize) {
        let digit = |number: u32| ((number - low) >> shift) as usize % (1 << DIGIT);
        let mut starts = [0; (1 << DIGIT) + 1];
        for &(number, _) in &pairs {
            starts[digit(number) + 1] += 1;
        }
        for at in 1..starts.len() {
            starts[at] += starts[at - 1];
        }
        for &pair in &pairs {
            moved[starts[digit(pair.0)]] = pair;
            starts[digit(pair.0)] += 1;
        }
        std::mem::swap(&mut pairs, &mut moved);
    }
    pairs.into_iter().unzip()
}
