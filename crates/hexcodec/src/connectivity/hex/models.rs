//! The probabilities of what the traversal sends.

use super::edge::{Edge, Place};
use crate::support::backoff::Backoff;
use crate::topology::Frame;
use arith_coder::{BitModel, Channel};

/// What the decoder knows when an edge's degree is due.
pub(super) struct EdgeContext<'a> {
    pub(super) place: &'a Place,
    pub(super) edges: &'a [Edge; 12],
    /// The edge that continues it in a straight line at each end.
    pub(super) before: [Edge; 2],
    /// Which of its two faces is a border; never both.
    pub(super) borders: [bool; 2],
}

pub(super) struct Models {
    pub(super) finished: BitModel,
    /// Whether the focus face meets another front, by its zero-slots.
    pub(super) meets: [BitModel; 3],
    /// Whether such a meeting reverses handedness.
    pub(super) twists: BitModel,
    /// Whether a line of regular edges ends although nothing irregular is near; inside, on the
    /// border.
    run_ends: [BitModel; 2],
    edges: Backoff,
    borders: Backoff,
}

impl Models {
    pub(super) fn new(hex_count: usize) -> Self {
        let table_bits = (hex_count.max(1).ilog2() + 3).clamp(10, 15);
        Self {
            finished: BitModel::new(),
            meets: [BitModel::rare(16), BitModel::rare(256), BitModel::rare(4096)],
            twists: BitModel::rare(16),
            run_ends: [BitModel::rare(256), BitModel::rare(64)],
            edges: Backoff::new(table_bits),
            borders: Backoff::new(10),
        }
    }

    /// `lacking` holds the hexahedra still missing at each of the face's known border edges.
    pub(super) fn code_border(
        &mut self,
        channel: &mut impl Channel,
        links: [Frame; 6],
        face: usize,
        mut lacking: [u32; 4],
        is_border: bool,
    ) -> bool {
        lacking.sort_unstable();
        let edges = lacking.iter().fold(0, |key, &count| key << 2 | u64::from(count.min(3)));
        let count = |test: fn(&Frame) -> bool| links.into_iter().filter(test).count() as u64;
        let glued = count(|link| link.exists());
        let borders = count(|&link| link == Frame::BORDER);
        let shape = (edges << 3 | glued) << 1 | u64::from(links[face ^ 1].exists());
        self.borders.code(
            channel,
            0.3,
            [edges.min(1), shape, (shape << 3 | borders) << 3 | face as u64],
            is_border,
        )
    }

    #[inline(always)]
    pub(super) fn code_edge(
        &mut self,
        channel: &mut impl Channel,
        around: &EdgeContext,
        actual: Edge,
    ) -> Edge {
        let near = usize::from(!around.before[0].is_known());
        let lateral = around.place.lateral[near].map(|index| around.edges[usize::from(index)]);
        let usual =
            around.borders.map(|is_border| if is_border { Edge::FLAT } else { Edge::REGULAR });
        let on_border = around.borders != [false; 2];
        let expected = usual[0].or(usual[1]);
        let far = around.place.lateral[1 - near].map(|index| around.edges[usize::from(index)]);
        let is_usual = |side: usize| far[side] == usual[side] || far[side] == Edge::UNKNOWN;
        let is_in_run =
            around.before[near] == expected && lateral == usual && is_usual(0) && is_usual(1);
        if is_in_run && !self.run_ends[usize::from(on_border)].code(channel, actual != expected) {
            return expected;
        }
        self.code_unusual_edge(
            channel,
            around,
            if is_in_run { expected } else { Edge::UNKNOWN },
            actual,
        )
    }

    /// Asks about one kind after another, starting with the one that would continue the line.
    #[inline(never)]
    fn code_unusual_edge(
        &mut self,
        channel: &mut impl Channel,
        around: &EdgeContext,
        ruled_out: Edge,
        actual: Edge,
    ) -> Edge {
        let on_border = around.borders != [false; 2];
        let code = |index: u8| around.edges[usize::from(index)].code();
        // Sides and ends are put in a fixed order, so that mirror images share their contexts.
        let near = usize::from(around.before[1].is_known() && !around.before[0].is_known());
        let side = |at: usize| {
            let [near, far] = [near, 1 - near].map(|end| code(around.place.lateral[end][at]));
            [u64::from(around.borders[at]), near, far, code(around.place.parallel[at])]
        };
        let a = side(0).max(side(1));
        let b = side(0).min(side(1));
        let line = around.before[near].code() << 1 | u64::from(on_border);
        let near_end = (line << 6 | a[1]) << 6 | b[1];
        let both_ends = ((near_end << 6 | a[2]) << 6 | b[2]) << 6 | around.before[1 - near].code();
        let whole = ((both_ends << 6 | a[3]) << 6 | b[3]) << 6 | code(around.place.parallel[2]);

        let straight = around.before[near];
        let others = Edge::all().filter(|&kind| kind != straight);
        let kinds = [straight]
            .into_iter()
            .chain(others)
            .filter(|&kind| kind != ruled_out && kind.fits(on_border));
        for (asked, kind) in kinds.enumerate() {
            let role = u64::from(kind == straight) << 1 | u64::from(asked == 0);
            let contexts =
                [line, near_end, both_ends, whole].map(|context| context << 6 | kind.code());
            let [line, near_end, both_ends, whole] = contexts;
            let prior = if asked == 0 { 0.8 } else { 0.5 };
            if self.edges.code(
                channel,
                prior,
                [role, line, near_end, both_ends, whole],
                actual == kind,
            ) {
                return kind;
            }
        }
        channel.reject();
        Edge::REGULAR
    }
}
