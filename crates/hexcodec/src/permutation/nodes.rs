//! Coding the number of each node when the file first uses it.

use super::match_model::MatchModel;
use super::pool::Pool;
use crate::topology::{Frame, Hex, HexChunk, NONE, Symmetry};
use arith_coder::{Channel, IntegerModel};

// Guesses 0 to 3 take the next free number of a counter. Programs that number nodes as they make
// them often run several counters, one for each kind of node.
const COUNTERS: usize = 4;
/// This guess and the next two complete a parallelogram of numbers in a face at the corner.
const PARALLELOGRAM: usize = 4;
/// This guess and the next two continue the numbers along an edge at the corner.
const LINE: usize = 7;
/// The lowest free number.
const LOWEST: usize = 10;
/// The same corner of the hexahedron before, moved as far as the last corner has moved.
const SHIFTED: usize = 11;
/// From here on the number is sent: as its distance from a counter,
const NEAR_COUNTER: usize = 12;
/// from a neighbour along an edge,
const NEAR_NEIGHBOUR: usize = 16;
/// or as one of all that are free.
const DRAW: usize = 19;
const GUESSES: usize = 20;

pub(super) struct NodeCoder<'a> {
    chunk: &'a HexChunk,
    actual: &'a [u32],
    /// The number of each vertex so far, and the reverse.
    ranks: Vec<u32>,
    pub(super) vertex_of: Vec<u32>,
    free: Pool,
    lowest: u32,
    /// The number after each counter's last, and the counters from the most recently used.
    counters: [u32; COUNTERS],
    recency: [usize; COUNTERS],
    /// The numbers at the corners of the hexahedron before, and how far the last one differed.
    before: [u32; 8],
    shift: u32,
    /// The latest guesses, a byte each, and the latest at each corner.
    history: u64,
    at_corner: [u8; 8],
    guesses: MatchModel<GUESSES>,
    distances: [IntegerModel; 2],
}

/// A hexahedron as the file lists it, with the numbers known so far at its corners.
struct Cell {
    frame: Frame,
    ranks: [u32; 8],
}

impl<'a> NodeCoder<'a> {
    pub(super) fn new(chunk: &'a HexChunk, actual: &'a [u32]) -> Self {
        Self {
            chunk,
            actual,
            ranks: vec![NONE; chunk.own_count + chunk.ghosts.len()],
            vertex_of: vec![NONE; chunk.own_count],
            free: Pool::new(chunk.own_count),
            lowest: 0,
            counters: [0; COUNTERS],
            recency: std::array::from_fn(|counter| counter),
            before: [0; 8],
            shift: 0,
            history: 0,
            at_corner: [0; 8],
            guesses: MatchModel::new(),
            distances: Default::default(),
        }
    }

    pub(super) fn into_ranks(mut self) -> Vec<u32> {
        self.ranks.truncate(self.chunk.own_count);
        self.ranks
    }

    /// Codes the numbers of the nodes that this hexahedron is the first to use.
    #[inline(always)]
    pub(super) fn code_corners<C: Channel>(&mut self, channel: &mut C, frame: Frame, moves: u64) {
        let hex: &Hex = &self.chunk.hexes[frame.hex()];
        let mut cell = Cell { frame, ranks: [0; 8] };
        let mut missing = 0u64;
        for corner in 0..8 {
            cell.ranks[corner] = self.ranks[hex[frame.view().position(corner)] as usize];
            missing |= u64::from(cell.ranks[corner] == NONE) << Symmetry::IDENTITY.position(corner);
        }
        while missing != 0 {
            let place = missing.trailing_zeros() as usize;
            let corner = Symmetry::IDENTITY.position(place);
            let vertex = hex[frame.view().position(corner)] as usize;
            if vertex < self.chunk.own_count && self.ranks[vertex] == NONE {
                let neighbour = Symmetry::IDENTITY.position((place + 7) % 8);
                self.shift = cell.ranks[neighbour].wrapping_sub(self.before[neighbour]);
                let actual = if C::DECODES { 0 } else { self.actual[vertex] };
                let rank =
                    self.code_rank(channel, &cell, corner, missing << 16 | moves & 0xffff, actual);
                if !self.free.is_free(rank) {
                    return channel.reject();
                }
                self.assign(vertex, rank);
            }
            cell.ranks[corner] = self.ranks[vertex];
            missing &= missing - 1;
        }
        self.before = cell.ranks;
    }

    #[inline(always)]
    fn assign(&mut self, vertex: usize, rank: u32) {
        self.ranks[vertex] = rank;
        self.vertex_of[rank as usize] = vertex as u32;
        self.free.take(rank);
        for counter in self.counters.iter_mut() {
            *counter += u32::from(*counter == rank);
        }
        while self.vertex_of.get(self.lowest as usize).is_some_and(|&vertex| vertex != NONE) {
            self.lowest += 1;
        }
    }

    #[inline(always)]
    fn code_rank<C: Channel>(
        &mut self,
        channel: &mut C,
        cell: &Cell,
        corner: usize,
        situation: u64,
        actual: u32,
    ) -> u32 {
        let narrow =
            (situation << 24 | self.history & 0xff_ffff) << 8 | u64::from(self.at_corner[corner]);
        let expected = self.guesses.expect(narrow, (situation >> 16 << 8) | self.history & 0xff);
        let guess =
            if C::DECODES { 0 } else { self.choose_guess(expected.symbol, cell, corner, actual) };
        let guess = self.guesses.code(channel, &expected, guess);
        self.history = self.history << 8 | guess as u64;
        self.at_corner[corner] = guess as u8;
        let rank = match guess {
            DRAW => self.free.draw(channel, actual),
            NEAR_COUNTER.. => {
                let base = self.guess(guess, cell, corner);
                let model = usize::from(guess >= NEAR_NEIGHBOUR);
                base.wrapping_add(
                    self.distances[model]
                        .code_signed(channel, (actual.wrapping_sub(base) as i32).into())
                        as u32,
                )
            }
            _ if C::DECODES => self.guess(guess, cell, corner),
            _ => actual,
        };
        let counter = match guess {
            ..COUNTERS => guess,
            NEAR_COUNTER..NEAR_NEIGHBOUR
                if rank.abs_diff(self.counters[guess - NEAR_COUNTER]) < 16 =>
            {
                guess - NEAR_COUNTER
            }
            NEAR_COUNTER.. | LOWEST => self.recency[COUNTERS - 1],
            _ => return rank,
        };
        self.counters[counter] = rank;
        let mut carried = counter;
        for slot in &mut self.recency {
            std::mem::swap(slot, &mut carried);
            if carried == counter {
                break;
            }
        }
        rank
    }

    /// The number that a guess names, or the base of its distance. It need not be free or in range.
    #[inline(always)]
    fn guess(&self, guess: usize, cell: &Cell, corner: usize) -> u32 {
        let at = |axes: usize| cell.ranks[corner ^ axes];
        match guess {
            ..COUNTERS => self.free.next_free(self.counters[guess]).unwrap_or(NONE),
            PARALLELOGRAM..LINE => {
                let [a, b] = [[1, 2], [1, 4], [2, 4]][guess - PARALLELOGRAM];
                if at(a).max(at(b)).max(at(a | b)) == NONE {
                    NONE
                } else {
                    (at(a) + at(b)).wrapping_sub(at(a | b))
                }
            }
            LINE..LOWEST => {
                let axis = guess - LINE;
                let behind =
                    self.chunk.adjacency.across(cell.frame, 2 * axis + (!corner >> axis & 1));
                let far = behind.map_or(NONE, |behind| {
                    self.ranks[behind.node(&self.chunk.hexes, corner) as usize]
                });
                if far.max(at(1 << axis)) == NONE {
                    NONE
                } else {
                    (2 * at(1 << axis)).wrapping_sub(far)
                }
            }
            LOWEST => self.lowest,
            SHIFTED => self.before[corner].wrapping_add(self.shift),
            NEAR_COUNTER..NEAR_NEIGHBOUR => self.counters[guess - NEAR_COUNTER],
            _ => at(1 << ((guess - NEAR_NEIGHBOUR) % 3)),
        }
    }

    #[inline(always)]
    fn choose_guess(&self, expected: usize, cell: &Cell, corner: usize, actual: u32) -> usize {
        if expected < NEAR_COUNTER && self.guess(expected, cell, corner) == actual {
            return expected;
        }
        self.search_guess(cell, corner, actual)
    }

    fn search_guess(&self, cell: &Cell, corner: usize, actual: u32) -> usize {
        // Past this distance a draw is cheaper, and all the more while draws are the rule.
        let draws =
            self.history.to_le_bytes().iter().filter(|&&guess| usize::from(guess) == DRAW).count();
        let mut nearest = (self.free.count() as u32 >> (4 + draws), DRAW);
        // Unrolled, each guess is a few instructions with no jump.
        macro_rules! try_guesses {
            ($($guess:expr),+) => {$(
                let distance = self.guess($guess, cell, corner).abs_diff(actual);
                if $guess >= NEAR_COUNTER {
                    nearest = nearest.min((distance, $guess));
                } else if distance == 0 {
                    return $guess;
                }
            )+};
        }
        try_guesses!(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18);
        nearest.1
    }
}
