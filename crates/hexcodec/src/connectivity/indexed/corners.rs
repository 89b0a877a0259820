//! Coding the corners of cells in the file's order, from the edges that earlier cells have shown.

use crate::topology::NONE;
use arith_coder::{Channel, Contexts, IntegerModel, SymbolModel};
use mesh_core::Shape;

/// How many of a node's neighbours are remembered. A node among tetrahedra has about 14.
const REMEMBERED: usize = 20;

// The modes in which a corner is named.
/// It differs from the same corner of the cell before as it did the last time that the differences
/// before it were the same. This catches every regular numbering.
const PATTERN: usize = 0;
/// It is one above the highest so far.
const FRESH: usize = 1;
/// It is a corner of the cell before.
const RECENT: usize = 2;
/// It has edges to all the earlier corners that it needs edges to.
const COMMON: usize = 3;
/// It has an edge to one of the earlier corners, or to the first corner of the cell before.
const NEIGHBOUR: usize = 4;
/// It is two edges away from the first corner.
const SECOND: usize = 5;
/// Its distance is sent: from the corner before, or from the same corner of the cell before.
const FROM_CORNER: usize = 6;
const FROM_CELL: usize = 7;

type Neighbours = [u32; REMEMBERED];

pub(crate) struct CornerCoder {
    /// Each node's neighbours plus one, the latest first, and then zeros.
    neighbours: Vec<Neighbours>,
    fresh: u32,
    patterns: Contexts<u32>,
    history: [u32; 6],
    modes: Contexts<SymbolModel<8>>,
    recent_modes: u64,
    places: Contexts<SymbolModel<REMEMBERED>>,
    distances: [IntegerModel; 2],
    before: [u32; 8],
    candidates: Vec<u32>,
}

impl CornerCoder {
    pub(crate) fn new(node_count: usize) -> Self {
        Self {
            neighbours: bytemuck::zeroed_vec(node_count),
            fresh: 0,
            patterns: Contexts::new(14, 0),
            history: [0; 6],
            modes: Contexts::new(11, SymbolModel::new().with_memory(1024)),
            recent_modes: 0,
            places: Contexts::new(10, SymbolModel::new().with_memory(1024)),
            distances: Default::default(),
            before: [0; 8],
            candidates: Vec::new(),
        }
    }

    /// Codes the corners of one cell.
    pub(crate) fn code(&mut self, channel: &mut impl Channel, shape: Shape, corners: &mut [u32]) {
        let count = corners.len();
        let mut is_new_edge = false;
        for at in 0..count {
            let key = self.history.iter().fold(at as u64, |key, &change| {
                key.wrapping_mul(0x1_0000_01b3) ^ u64::from(change)
            });
            let patterned = self.before[at].wrapping_add(*self.patterns.get(key));
            let (mode, node) =
                self.code_corner(channel, shape, &corners[..at], patterned, corners[at]);
            if node as usize >= self.neighbours.len() {
                return channel.reject();
            }
            corners[at] = node;
            let change = node.wrapping_sub(self.before[at]);
            *self.patterns.get(key) = change;
            self.history.rotate_left(1);
            self.history[5] = change;
            self.recent_modes = self.recent_modes << 3 | mode as u64;
            self.fresh = self.fresh.max(node + 1);
            is_new_edge |= at > 0 && mode != COMMON;
        }
        self.before[..count].copy_from_slice(corners);
        for &[a, b] in shape.edges().iter().filter(|_| is_new_edge) {
            self.connect(corners[a], corners[b]);
            self.connect(corners[b], corners[a]);
        }
    }

    #[inline(always)]
    fn connect(&mut self, node: u32, other: u32) {
        let known = &mut self.neighbours[node as usize];
        if !holds(known, other) {
            known.copy_within(..REMEMBERED - 1, 1);
            known[0] = other + 1;
        }
    }

    fn neighbours_of(&self, node: u32) -> &Neighbours {
        self.neighbours.get(node as usize).unwrap_or(&[0; REMEMBERED])
    }

    /// Lists the nodes that have an edge to each earlier corner that this one is joined to.
    fn list_common(&mut self, shape: Shape, earlier: &[u32]) {
        let at = earlier.len();
        let mut joined = shape
            .edges()
            .iter()
            .filter(|edge| edge[0].max(edge[1]) == at)
            .map(|edge| earlier[edge[0].min(edge[1])]);
        let mut candidates = std::mem::take(&mut self.candidates);
        candidates.clear();
        if let Some(first) = joined.next() {
            let known = self.neighbours_of(first).iter().map_while(|entry| entry.checked_sub(1));
            candidates.extend(known.filter(|node| !earlier.contains(node)));
            for other in joined {
                candidates.retain(|&node| holds(self.neighbours_of(other), node));
            }
        }
        self.candidates = candidates;
    }

    /// The first of `anchors` that has an edge to `node`, and the node's place among its
    /// neighbours.
    fn find_edge(&self, anchors: impl Iterator<Item = u32>, node: u32) -> Option<[usize; 2]> {
        let (anchor, known) = anchors
            .map(|anchor| self.neighbours_of(anchor))
            .enumerate()
            .find(|(_, known)| holds(known, node))?;
        Some([anchor, known.iter().position(|&entry| entry == node + 1)?])
    }

    fn choose(
        &mut self,
        shape: Shape,
        earlier: &[u32],
        anchors: &[u32],
        patterned: u32,
        node: u32,
    ) -> (usize, [usize; 2]) {
        let only = |place: usize| [0, place];
        if node == patterned
            && (self.recent_modes & 7 == PATTERN as u64 || earlier.is_empty() || node >= self.fresh)
        {
            return (PATTERN, only(0));
        } else if node == self.fresh {
            return (FRESH, only(0));
        } else if let Some(place) =
            self.before[..shape.corner_count()].iter().position(|&other| other == node)
        {
            return (RECENT, only(place));
        }
        self.list_common(shape, earlier);
        let second_anchors =
            self.neighbours_of(anchors[0]).iter().map(|entry| entry.wrapping_sub(1));
        let from_corner = node.abs_diff(earlier.last().copied().unwrap_or(self.fresh));
        let from_cell = node.abs_diff(self.before[earlier.len()]);
        if let Some(place) = self.candidates.iter().position(|&other| other == node) {
            (COMMON, only(place))
        } else if node == patterned {
            (PATTERN, only(0))
        } else if let Some(places) = self.find_edge(anchors.iter().copied(), node) {
            (NEIGHBOUR, places)
        } else if let Some(places) = (from_corner.min(from_cell) > 16)
            .then(|| self.find_edge(second_anchors, node))
            .flatten()
        {
            (SECOND, places)
        } else {
            (if from_corner <= from_cell { FROM_CORNER } else { FROM_CELL }, only(0))
        }
    }

    fn code_corner<C: Channel>(
        &mut self,
        channel: &mut C,
        shape: Shape,
        earlier: &[u32],
        patterned: u32,
        actual: u32,
    ) -> (usize, u32) {
        let first_before = [self.before[0]];
        let at = earlier.len();
        let anchors = if earlier.is_empty() { &first_before } else { earlier };
        let (mode, [anchor, place]) = if C::DECODES {
            (0, [0; 2])
        } else {
            self.choose(shape, earlier, anchors, patterned, actual)
        };
        let position = (shape as u64) << 3 | at as u64;
        let mode = self.modes.get((self.recent_modes & 0o777) << 6 | position).code(channel, mode);
        let mut code_place = |this: &mut Self, context: u64, place: usize| {
            this.places.get((context << 3 | mode as u64) << 6 | position).code(channel, place)
        };
        let node = match mode {
            PATTERN => Some(patterned),
            FRESH => Some(self.fresh),
            RECENT => {
                let last = earlier
                    .last()
                    .and_then(|last| self.before.iter().position(|other| other == last));
                let place = code_place(self, last.map_or(8, |last| last as u64), place);
                self.before.get(place).copied()
            }
            COMMON => {
                if C::DECODES {
                    self.list_common(shape, earlier);
                }
                let count = self.candidates.len();
                let place = if count == 1 { 0 } else { code_place(self, count as u64, place) };
                self.candidates.get(place).copied()
            }
            NEIGHBOUR | SECOND => {
                let anchor = code_place(self, 0, anchor);
                let place = code_place(self, 1, place);
                let second = self.neighbours_of(anchors[0])[anchor].wrapping_sub(1);
                let anchor =
                    if mode == SECOND { Some(second) } else { anchors.get(anchor).copied() };
                anchor.and_then(|anchor| self.neighbours_of(anchor)[place].checked_sub(1))
            }
            _ => {
                let base = if mode == FROM_CELL {
                    self.before[at]
                } else {
                    earlier.last().copied().unwrap_or(self.fresh)
                };
                let distance = self.distances[at.min(1)]
                    .code_signed(channel, i64::from(actual) - i64::from(base));
                Some(base.wrapping_add(distance as u32))
            }
        };
        (mode, node.unwrap_or(NONE))
    }
}

/// Has no early exit, so that it compiles to vector instructions.
#[inline(always)]
fn holds(known: &Neighbours, node: u32) -> bool {
    known.iter().fold(false, |found, &entry| found | (entry == node + 1))
}
