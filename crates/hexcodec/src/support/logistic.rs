//! Models that weigh several hints at once: logistic regression on hashed contexts, learnt while
//! coding. They use integers and the four basic operations, so every platform finds the same odds.

use arith_coder::Channel;

/// 1 in the fixed point of scores, rates and probabilities.
const ONE: i32 = 1 << 15;

/// No odds are beyond 2 to this power.
const MAX_SCORE: i32 = 18;

/// Steps of the tables in a doubling of the odds.
const STEPS: i32 = 32;

const FIRST_RATE: i32 = ONE * 5 / 8;
const LAST_RATE: i32 = ONE / 64;

/// A smaller error teaches too little to be worth the time.
const SMALL_ERROR: i32 = ONE / 1024;

/// The weights of the options of one choice add up to about this.
const TOTAL_WEIGHT: f32 = (1 << 22) as f32;

/// For each step of the score: the odds, and the probability times 2³².
static ODDS: [(f32, u32); (2 * MAX_SCORE * STEPS + 1) as usize] = {
    const ROOT_OF_TWO: f64 = 1.021_897_148_654_116_6;
    let mut table = [(0.0, 0); _];
    let mut odds = 1.0 / (1 << MAX_SCORE) as f64;
    let mut step = 0;
    while step < table.len() {
        table[step] = (odds as f32, (odds / (odds + 1.0) * 4_294_967_296.0) as u32);
        odds *= ROOT_OF_TWO;
        step += 1;
    }
    table
};

#[derive(Clone, Copy)]
struct Weight {
    /// What the context adds to the binary logarithm of the odds.
    score: i32,
    /// How far an error moves the score. It falls as evidence gathers.
    rate: i32,
}

/// Codes flags, and choices among options that differ from one time to the next.
pub(crate) struct Logistic {
    weights: Vec<Weight>,
    shift: u32,
    odds: Vec<f32>,
    ends: Vec<u32>,
}

impl Logistic {
    /// The table grows with the number of `items` that are to be coded.
    pub(crate) fn new(items: usize) -> Self {
        let bits = (items.max(1).ilog2() + 2).clamp(8, 14);
        let weights = vec![Weight { score: 0, rate: FIRST_RATE }; 1 << bits];
        Self { weights, shift: u32::BITS - bits, odds: Vec::new(), ends: Vec::new() }
    }

    #[inline(always)]
    fn odds_of(&self, slots: &[u32]) -> (f32, u32) {
        let scores = slots.iter().map(|&slot| self.weights[slot as usize].score);
        let step = scores.fold(0, i32::wrapping_add) >> (ONE / STEPS).ilog2();
        ODDS[(step.clamp(-MAX_SCORE * STEPS, MAX_SCORE * STEPS) + MAX_SCORE * STEPS) as usize]
    }

    #[inline(always)]
    fn learn(&mut self, slots: &[u32], probability: i32, happened: bool) {
        let error = i32::from(happened) * ONE - probability;
        if error.abs() > SMALL_ERROR {
            let evidence = (probability * (ONE - probability)) >> 16;
            for &slot in slots {
                let Weight { score, rate } = &mut self.weights[slot as usize];
                *score = score.wrapping_add((*rate * error + ONE / 2) >> 15);
                *rate -= (((*rate * (*rate - LAST_RATE)) >> 13) * evidence) >> 17;
            }
        }
    }

    /// Codes a flag. Each `question` has weights of its own.
    #[inline(always)]
    pub(crate) fn flag<const N: usize>(
        &mut self,
        channel: &mut impl Channel,
        question: u32,
        mut contexts: [u32; N],
        flag: bool,
    ) -> bool {
        to_slots(question, &mut contexts, self.shift);
        let (_, chance) = self.odds_of(&contexts);
        let flag = channel.bit(chance, flag);
        self.learn(&contexts, (chance >> 17) as i32, flag);
        flag
    }

    /// Codes which of the `options` is chosen, each given by its contexts, which are overwritten.
    /// There must be from 1 to 1024.
    #[inline(always)]
    pub(crate) fn choose<const N: usize>(
        &mut self,
        channel: &mut impl Channel,
        question: u32,
        options: &mut [[u32; N]],
        chosen: usize,
    ) -> usize {
        if options.len() == 1 {
            return 0;
        }
        self.odds.clear();
        let mut total = 0.0;
        for contexts in options.iter_mut() {
            to_slots(question, contexts, self.shift);
            let (odds, _) = self.odds_of(contexts);
            total += odds;
            self.odds.push(odds);
        }
        let scale = TOTAL_WEIGHT / total;
        let mut end = 0;
        self.ends.clear();
        self.ends.extend(self.odds.iter().map(|odds| {
            end += rounded(odds * scale) + 1;
            end
        }));
        let chosen = channel.weighted(&self.ends, chosen);
        for (option, slots) in options.iter().enumerate() {
            let probability = rounded(self.odds[option] * scale) >> 7;
            self.learn(slots, probability as i32, option == chosen);
        }
        chosen
    }
}

#[inline(always)]
fn to_slots<const N: usize>(question: u32, contexts: &mut [u32; N], shift: u32) {
    for (place, context) in contexts.iter_mut().enumerate() {
        let salt = (question << 4 | place as u32).wrapping_mul(0x2c1b_3c6d);
        *context = context.wrapping_add(salt).wrapping_mul(0x9e37_79b1) >> shift;
    }
}

/// Codes one of always the same `N` symbols. A context has a row of scores, so that the work is
/// done in vector registers.
pub(crate) struct Softmax<const N: usize> {
    rows: Vec<([f32; N], f32)>,
    shift: u32,
}

impl<const N: usize> Softmax<N> {
    pub(crate) fn new(items: usize) -> Self {
        let bits = items.max(1).ilog2().clamp(6, 11);
        Self { rows: vec![([0.0; N], 0.5); 1 << bits], shift: u32::BITS - bits }
    }

    #[inline(always)]
    pub(crate) fn code<const K: usize>(
        &mut self,
        channel: &mut impl Channel,
        mut contexts: [u32; K],
        symbol: usize,
    ) -> usize {
        to_slots(0, &mut contexts, self.shift);
        let mut odds = [0.0; N];
        for slot in contexts {
            for (sum, score) in odds.iter_mut().zip(&self.rows[slot as usize].0) {
                *sum += score;
            }
        }
        for odds in &mut odds {
            *odds = power_of_two(*odds);
        }
        let share = 1.0 / odds.iter().sum::<f32>();
        let mut ends = [0; N];
        let mut end = 0;
        for at in 0..N {
            end += rounded(odds[at] * (share * TOTAL_WEIGHT)) + 1;
            ends[at] = end;
        }
        let symbol = channel.weighted(&ends, symbol);
        let miss = 1.0 - odds[symbol] * share;
        if miss > 1.0 / 512.0 {
            let mut errors = [0.0; N];
            for at in 0..N {
                errors[at] = f32::from(u8::from(at == symbol)) - odds[at] * share;
            }
            for slot in contexts {
                let (scores, rate) = &mut self.rows[slot as usize];
                let step = *rate;
                for (score, error) in scores.iter_mut().zip(errors) {
                    *score += step * error;
                }
                *rate -= step * (step - 0.01) * (miss * (1.0 / N as f32));
            }
        }
        symbol
    }
}

/// The nearest integer, for a number from 0 to 2²³. It is quicker than a cast, which saturates.
#[inline(always)]
fn rounded(x: f32) -> u32 {
    (x + (1 << 23) as f32).to_bits() & 0x7f_ffff
}

/// Within 1%, of an exponent that is first brought within [`MAX_SCORE`].
#[inline(always)]
fn power_of_two(exponent: f32) -> f32 {
    const ROUNDER: f32 = ((1 << 23) + 127) as f32;
    const LIMIT: f32 = MAX_SCORE as f32;
    let exponent = if exponent < LIMIT { exponent } else { LIMIT };
    let exponent = if exponent > -LIMIT { exponent } else { -LIMIT };
    let whole = exponent + ROUNDER;
    let part = exponent - (whole - ROUNDER);
    f32::from_bits(whole.to_bits() << 23) * (1.0 + part * (0.703_125 + 0.25 * part))
}

/// About four times the binary logarithm. NaN and all that is not positive count as very small.
#[inline(always)]
pub(crate) fn level(x: f64) -> i32 {
    let positive = if x > 1e-300 { x } else { 1e-300 };
    (positive.to_bits() >> 50) as i32 - (1023 << 2)
}

/// A number's place from `low` to `high`, as part of a context.
#[inline(always)]
pub(crate) fn bucket(value: i32, low: i32, high: i32) -> u32 {
    (value.clamp(low, high) - low) as u32
}

/// One context from parts that are mostly below 64.
#[inline(always)]
pub(crate) fn context<const N: usize>(parts: [u32; N]) -> u32 {
    let mut all = 0u32;
    for part in &parts {
        all = all.wrapping_mul(67).wrapping_add(*part);
    }
    all
}
