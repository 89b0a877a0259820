//! The small models that the tables share. Their arithmetic wraps.

use arith_coder::{BitModel, Channel, IntegerModel, SymbolModel};

/// Codes a number by its difference from an `expected` one.
pub(super) fn code_near(
    channel: &mut impl Channel,
    model: &mut IntegerModel,
    expected: i64,
    value: i64,
) -> i64 {
    expected.wrapping_add(model.code_signed(channel, value.wrapping_sub(expected)))
}

/// A number that mostly is the last one, or else the one before that.
#[derive(Clone, Default)]
pub(super) struct Repeated {
    recent: [i64; 2],
    has_changed: bool,
    changes: [BitModel; 2],
    returns: BitModel,
    steps: IntegerModel,
}

impl Repeated {
    #[inline]
    pub(super) fn code(&mut self, channel: &mut impl Channel, value: i64) -> i64 {
        let [last, before] = self.recent;
        self.has_changed = self.changes[usize::from(self.has_changed)].code(channel, value != last);
        if self.has_changed {
            let value = match self.returns.code(channel, value == before) {
                true => before,
                false => code_near(channel, &mut self.steps, last, value),
            };
            self.recent = [value, last];
        }
        self.recent[0]
    }
}

/// Numbers from beyond the range, which come in a few slowly moving clusters: one for each cut.
#[derive(Clone)]
pub(super) struct Clusters {
    /// The latest first, each with a number that the caller keeps beside it.
    recent: [[i64; 2]; Self::COUNT],
    last_pick: usize,
    picks: [SymbolModel<{ Self::COUNT }>; 2],
    steps: Vec<IntegerModel>,
}

impl Default for Clusters {
    fn default() -> Self {
        Self {
            recent: Default::default(),
            last_pick: 0,
            picks: Default::default(),
            steps: vec![IntegerModel::new(); 2 * Self::CONTEXTS],
        }
    }
}

impl Clusters {
    const COUNT: usize = 4;
    pub(super) const CONTEXTS: usize = 8;
    /// A longer step starts a cluster.
    const LONGEST_STEP: u64 = 4096;

    /// Gives the number, and the last one of its cluster.
    pub(super) fn code(
        &mut self,
        channel: &mut impl Channel,
        context: usize,
        value: i64,
    ) -> [i64; 2] {
        // Another cluster than the latest must be far nearer to repay its name.
        let cost = |&pick: &usize| {
            value.abs_diff(self.recent[pick][0]).saturating_mul(if pick == 0 { 1 } else { 16 })
        };
        let pick = (0..Self::COUNT).min_by_key(cost).unwrap_or(0);
        let pick = self.picks[self.last_pick].code(channel, pick);
        self.last_pick = pick.min(1);
        let [last, companion] = self.recent[pick];
        let value = code_near(channel, &mut self.steps[2 * context + self.last_pick], last, value);
        let is_new = value.abs_diff(last) > Self::LONGEST_STEP;
        self.recent[..=if is_new { Self::COUNT - 1 } else { pick }].rotate_right(1);
        self.recent[0] = [value, companion];
        [value, last]
    }

    /// The number that goes with the latest cluster.
    pub(super) const fn companion(&mut self) -> &mut i64 {
        &mut self.recent[0][1]
    }
}

/// Codes the global numbers of nodes, vertices or edges, which are listed by first use.
///
/// They mostly count up, but for those that an earlier range has given out; `is_on_cut` tells where to
/// expect those. Or they rise in the order that `sorted` gives, where a flag marks each item that
/// nearly ties with the one before.
pub(super) fn code_numbers<C: Channel>(
    channel: &mut C,
    numbers: &mut [i64],
    is_on_cut: impl Fn(usize) -> bool,
    sorted: impl Fn() -> Vec<(u32, bool)>,
) {
    let counts_up = |pair: &&[i64]| pair[0].wrapping_add(1) == pair[1];
    let mut order = None;
    if !C::DECODES && 2 * numbers.windows(2).filter(counts_up).count() < numbers.len() {
        let rises =
            |pair: &&[(u32, bool)]| numbers[pair[0].0 as usize] < numbers[pair[1].0 as usize];
        order = Some(sorted())
            .filter(|order| 10 * order.windows(2).filter(rises).count() >= 9 * order.len());
    }
    if channel.raw(1, order.is_some().into()) == 1 {
        return code_rising(channel, numbers, &order.unwrap_or_else(sorted));
    }
    let mut is_fresh = [BitModel::new(); 8];
    let mut history = 0;
    let mut fresh = 1i64;
    let mut others = Clusters::default();
    for (item, number) in numbers.iter_mut().enumerate() {
        let model = &mut is_fresh[history << 1 | usize::from(is_on_cut(item))];
        let is_fresh = model.code(channel, *number == fresh);
        *number = if is_fresh { fresh } else { others.code(channel, history, *number)[0] };
        history = (history << 1 | usize::from(is_fresh)) & 3;
        fresh = fresh.max(number.wrapping_add(1));
    }
}

fn code_rising(channel: &mut impl Channel, numbers: &mut [i64], order: &[(u32, bool)]) {
    let mut highest = 0i64;
    let mut was_next = false;
    let mut is_next = [BitModel::new(); 4];
    let mut last_jumps = [0; 2];
    let mut repeats = [BitModel::new(); 2];
    let mut jumps = [IntegerModel::new(), IntegerModel::new()];
    for &(item, is_tied) in order {
        let tie = usize::from(is_tied);
        let step = numbers[item as usize].wrapping_sub(highest);
        was_next = is_next[tie << 1 | usize::from(was_next)].code(channel, step == 1);
        if !was_next && !repeats[tie].code(channel, step == last_jumps[tie]) {
            last_jumps[tie] = jumps[tie].code_signed(channel, step);
        }
        let number = highest.wrapping_add(if was_next { 1 } else { last_jumps[tie] });
        numbers[item as usize] = number;
        highest = highest.max(number);
    }
}
