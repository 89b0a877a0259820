//! Coding the nodes of high-order cells that are not corners.

use crate::topology::corner_weights;
use arith_coder::{BitModel, Channel, Contexts, IntegerModel};
use bitvec::vec::BitVec;
use foldhash::fast::FixedState;
use mesh_core::CellKind;
use std::collections::HashMap;

/// A node on an edge or a face is known by the corners that it lies between and its weights on
/// them, however a cell is turned. Other nodes are new, and mostly take the next unused number.
pub(crate) struct InnerNodeCoder {
    shared: HashMap<u64, u32, FixedState>,
    used: BitVec,
    last: u32,
    /// By place: how far the last new node there was from the new node before it, and the node
    /// itself.
    by_place: Contexts<[u32; 2]>,
    misses: Contexts<BitModel>,
    outcomes: u64,
    distances: IntegerModel,
}

/// The search for an unused number gives up after this many.
const SEARCH_LIMIT: usize = 256;

impl InnerNodeCoder {
    /// `used` marks the corners of all cells.
    pub(crate) fn new(used: BitVec) -> Self {
        Self {
            shared: HashMap::default(),
            used,
            last: 0,
            by_place: Contexts::new(12, [1, 0]),
            misses: Contexts::new(13, BitModel::new()),
            outcomes: 0,
            distances: IntegerModel::new(),
        }
    }

    /// Codes all but the corners of the cells of one kind.
    pub(crate) fn code(&mut self, channel: &mut impl Channel, kind: CellKind, nodes: &mut [u32]) {
        let corner_count = kind.shape().corner_count();
        let rounded =
            |(corner, weight): (usize, f64)| (corner, (weight * f64::from(1 << 20) + 0.25) as u64);
        let weights: Vec<Vec<_>> = kind.lattice()[corner_count..]
            .iter()
            .map(|&point| corner_weights(kind, point).map(rounded).collect())
            .collect();
        for cell in nodes.chunks_exact_mut(kind.node_count()) {
            let (corners, inner) = cell.split_at_mut(corner_count);
            for ((node, weights), place) in inner.iter_mut().zip(&weights).zip(0..) {
                let is_inside = kind.shape().dimension() == 3 && weights.len() == corner_count;
                let term = |&(corner, weight): &(usize, u64)| {
                    scramble(u64::from(corners[corner]) << 21 | weight)
                };
                let key = (!is_inside).then(|| weights.iter().map(term).fold(0, u64::wrapping_add));
                *node = self.code_node(channel, key, place << 3 | kind.shape() as u64, *node);
                if *node as usize >= self.used.len() || channel.is_damaged() {
                    return channel.reject();
                }
                self.used.set(*node as usize, true);
            }
        }
    }

    fn code_node(
        &mut self,
        channel: &mut impl Channel,
        key: Option<u64>,
        place: u64,
        actual: u32,
    ) -> u32 {
        if let Some(&known) = key.and_then(|key| self.shared.get(&key))
            && !self.misses.get(0).code(channel, actual != known)
        {
            return known;
        }
        let unused_after = |node: u32| {
            let later = self.used.get(node as usize + 1..).unwrap_or_default();
            later[..later.len().min(SEARCH_LIMIT)]
                .first_zero()
                .map_or(node, |gap| node + 1 + gap as u32)
        };
        let [step, same_place] = *self.by_place.get(place);
        let guesses = [
            unused_after(self.last),
            self.last.wrapping_add(step),
            unused_after(same_place),
            self.last.wrapping_sub(1),
        ];
        let hit = (0..guesses.len()).find(|&rank| {
            let guess = guesses[rank];
            let context = (place << 3 | self.outcomes & 7) << 3 | (rank as u64 + 1);
            // Where the next unused number has served so far, there is nothing to learn place by
            // place.
            let context = if self.outcomes == 0 { rank as u64 + 1 } else { context + 8 };
            let is_possible = self.used.get(guess as usize).is_some_and(|used| !used)
                && !guesses[..rank].contains(&guess);
            is_possible && !self.misses.get(context).code(channel, actual != guess)
        });
        let node = hit.map_or_else(
            || {
                self.last.wrapping_add(
                    self.distances.code_signed(channel, i64::from(actual) - i64::from(self.last))
                        as u32,
                )
            },
            |rank| guesses[rank],
        );
        *self.by_place.get(place) = [node.wrapping_sub(self.last), node];
        self.last = node;
        self.outcomes = self.outcomes << 3 | hit.unwrap_or(guesses.len()) as u64;
        if let Some(key) = key {
            self.shared.insert(key, node);
        }
        node
    }
}

/// Spreads every bit of `x` over the word, so that sums of the results seldom collide.
fn scramble(x: u64) -> u64 {
    let x = (x ^ x >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ x >> 29).wrapping_mul(0xd6e8_feb8_6659_fd93);
    x ^ x >> 32
}
