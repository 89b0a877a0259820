//! The places of a sorted list that are not yet sent, and naming one of them by its rank.

use arith_coder::{BitModel, Channel, IntegerModel, SymbolModel};

/// The unsent places are cut into this many bands of equal size.
const BANDS: usize = 16;

pub(super) struct Unsent {
    /// One bit for each place.
    words: Vec<u64>,
    /// A Fenwick tree of the words' counts, whose length is a power of two.
    tree: Vec<u32>,
    count: u32,
    /// The place that was last named, and how many unsent ones are before it.
    cursor: u32,
    cursor_rank: u32,
    bands: [SymbolModel<BANDS>; BANDS],
    /// By the last three answers.
    is_close: [BitModel; 8],
    history: usize,
    distances: [IntegerModel; 2],
    was_next: bool,
}

impl Unsent {
    pub(super) fn new(count: usize) -> Self {
        let mut words = vec![u64::MAX; count / 64];
        words.push((1 << (count % 64)) - 1);
        let in_node = |node: usize| {
            let first = node & node.wrapping_sub(1);
            (count.min(64 * node) - count.min(64 * first)) as u32
        };
        Self {
            tree: (0..words.len().next_power_of_two()).map(in_node).collect(),
            words,
            count: count as u32,
            cursor: 0,
            cursor_rank: 0,
            bands: [SymbolModel::with_prior([1; _], 16).with_memory(256); _],
            is_close: [BitModel::new().with_memory(256); _],
            history: 0,
            distances: Default::default(),
            was_next: false,
        }
    }

    #[inline(always)]
    pub(super) fn contains(&self, place: u32) -> bool {
        self.words.get(place as usize / 64).is_some_and(|word| word >> (place % 64) & 1 == 1)
    }

    #[inline(always)]
    pub(super) fn remove(&mut self, place: u32) {
        self.words[place as usize / 64] &= !(1 << (place % 64));
        self.count -= 1;
        self.cursor_rank -= u32::from(place < self.cursor);
        let word = place as usize / 64;
        for level in 0..self.tree.len().ilog2() {
            // Only the nodes for left halves are kept. A right half changes node 0, which is unused.
            let is_left = word >> level & 1 == 0;
            let node = std::hint::select_unpredictable(is_left, (word >> level | 1) << level, 0);
            self.tree[node] = self.tree[node].wrapping_sub(1);
        }
    }

    /// Codes an unsent place: its band, and then its distance from the last if that is close.
    #[inline(always)]
    pub(super) fn code<C: Channel>(&mut self, channel: &mut C, place: u32) -> u32 {
        let actual = if C::DECODES { 0 } else { self.rank_of(place) };
        let width = self.count.div_ceil(BANDS as u32);
        let last = self.cursor_rank;
        let model = &mut self.bands[((last / width) as usize).min(BANDS - 1)];
        let start = model.code(channel, (actual / width) as usize) as u32 * width;
        let end = self.count.min(start + width);
        let reach = width / 8 + 1;
        let is_close = (start < last + reach && last < end + reach) && {
            let is_close = self.is_close[self.history].code(channel, actual.abs_diff(last) < reach);
            self.history = (self.history << 1 | usize::from(is_close)) & 7;
            is_close
        };
        let mut rank = if is_close {
            let model = &mut self.distances[usize::from(self.was_next)];
            last.wrapping_add(model.code_signed(channel, i64::from(actual) - i64::from(last)) as u32)
        } else {
            let offset = actual.wrapping_sub(start).into();
            start + channel.uniform(end.saturating_sub(start).into(), offset) as u32
        };
        if rank >= self.count {
            channel.reject();
            rank = 0;
        }
        self.was_next = rank == last;
        self.cursor_rank = rank;
        self.cursor = if C::DECODES { self.place_of(rank) } else { place };
        self.cursor
    }

    #[inline(always)]
    fn rank_of(&self, place: u32) -> u32 {
        let mut node = place as usize / 64;
        let mut rank = (self.words[node] & !(u64::MAX << (place % 64))).count_ones();
        while node > 0 {
            rank += self.tree[node];
            node &= node - 1;
        }
        rank
    }

    #[inline(always)]
    fn place_of(&self, mut rank: u32) -> u32 {
        let mut step_right = |left: u32| {
            let is_right = rank >= left;
            rank -= std::hint::select_unpredictable(is_right, left, 0);
            usize::from(is_right)
        };
        let mut word = 0;
        for level in (0..self.tree.len().ilog2()).rev() {
            word |= step_right(self.tree[word | 1 << level]) << level;
        }
        let mut bit = 0;
        for level in (0..6).rev() {
            let left = self.words[word] >> bit & !(u64::MAX << (1 << level));
            bit |= step_right(left.count_ones()) << level;
        }
        (64 * word + bit) as u32
    }
}
