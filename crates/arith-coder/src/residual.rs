use crate::integer::code_tree;
use crate::{BitModel, Channel, SymbolModel};

/// The first size in each bucket, and the bits that tell its sizes apart. The last is an escape.
#[rustfmt::skip]
const BUCKETS: [(u64, u32); 16] = [
    (0, 0), (1, 0), (2, 0), (3, 0), (4, 1), (6, 1), (8, 2), (12, 2), (16, 3), (24, 3), (32, 4), (48, 4),
    (64, 6), (128, 7), (256, 8), (512, 0),
];
const ESCAPE: usize = 15;

const BUCKET_OF: [u8; 513] = {
    let mut table = [0; 513];
    let mut size = 0;
    let mut bucket = 0;
    while size < table.len() {
        if bucket < ESCAPE && size as u64 == BUCKETS[bucket + 1].0 {
            bucket += 1;
        }
        table[size] = bucket as u8;
        size += 1;
    }
    table
};

/// Levels are half octaves of the expected size, from 1/16 up. From this one on, low bits are cut
/// off so that the expected size is between 4 and 8.
const FIRST_SHIFTED_LEVEL: u32 = 14;
/// Below this level nearly all residuals are 0, and a flag says so in less time.
const FIRST_NOISY_LEVEL: u32 = 3;
/// Levels have a model each up to here. Above it they alternate between the last two.
const LEVELS: usize = 26;

/// Codes the errors of a prediction, given a guess at their size.
///
/// The guess picks a scale and a context; the shape of the distribution around it is learnt. A
/// residual usually takes one coding step, however many bits it has. Signs are taken to be even.
#[derive(Clone, Debug)]
pub struct ResidualModel {
    nonzero: [BitModel; FIRST_NOISY_LEVEL as usize],
    bucket: [SymbolModel<16>; LEVELS],
    /// For sizes far below the guess: whether each of the next bits is the leading one.
    leads: [BitModel; 3],
    tiny_length: [BitModel; 64],
    huge_length: [BitModel; 64],
}

impl Default for ResidualModel {
    fn default() -> Self {
        Self::new()
    }
}

impl ResidualModel {
    /// A model that expects residuals to be about as large as guessed.
    pub fn new() -> Self {
        Self {
            nonzero: [BitModel::new(); _],
            bucket: std::array::from_fn(|level| prior(level as u32)),
            leads: [BitModel::new(); _],
            tiny_length: [BitModel::new(); _],
            huge_length: [BitModel::new(); _],
        }
    }

    /// Codes a residual whose size is thought to be about `expected`, and learns from it.
    #[inline(always)]
    pub fn code<C: Channel>(&mut self, channel: &mut C, expected: f32, residual: i64) -> i64 {
        // The exponent and first mantissa bit of an f32 count half octaves.
        let level = (expected.to_bits() >> 22 & 0x1ff).saturating_sub(2 * 123).min(2 * 64);
        let mut size = residual.unsigned_abs();
        let is_quiet = level < FIRST_NOISY_LEVEL;
        if is_quiet {
            if !self.nonzero[level as usize].code(channel, size != 0) {
                return 0;
            }
            size = size.wrapping_sub(1);
        }
        let shift = (level + 2).saturating_sub(FIRST_SHIFTED_LEVEL) / 2;
        let model = &mut self.bucket[level.min(LEVELS as u32 - 2 + level % 2) as usize];
        let bucket = model.code(channel, BUCKET_OF[(size >> shift).min(512) as usize].into());
        size = if bucket == ESCAPE {
            self.code_huge(channel, shift, size)
        } else if bucket == 0 && shift > 2 {
            self.code_tiny(channel, shift, size)
        } else {
            let (first, bits) = BUCKETS[bucket];
            (first << shift).wrapping_add(channel.raw((bits + shift).min(64), size))
        };
        size = size.wrapping_add(is_quiet.into());
        let negative = channel.raw((size != 0).into(), (residual < 0).into());
        (size ^ negative.wrapping_neg()).wrapping_add(negative) as i64
    }

    /// Codes a size of at most `limit` bits.
    fn code_tiny(&mut self, channel: &mut impl Channel, limit: u32, size: u64) -> u64 {
        let true_length = u64::BITS - size.leading_zeros();
        let lengths = (0..=limit).rev().zip(&mut self.leads);
        let found = lengths
            .into_iter()
            .find_map(|(n, lead)| lead.code(channel, n == true_length).then_some(n));
        let length = found.unwrap_or_else(|| {
            code_tree(channel, &mut self.tiny_length, 6, true_length.into()) as u32
        });
        with_length(channel, length, size)
    }

    #[cold]
    fn code_huge(&mut self, channel: &mut impl Channel, shift: u32, size: u64) -> u64 {
        let least = shift + 10;
        let true_length = u64::BITS - size.leading_zeros();
        let length = least
            + code_tree(channel, &mut self.huge_length, 6, true_length.wrapping_sub(least).into())
                as u32;
        if length > u64::BITS {
            channel.reject();
            return 0;
        }
        with_length(channel, length, size)
    }
}

fn with_length(channel: &mut impl Channel, length: u32, size: u64) -> u64 {
    if length == 0 { 0 } else { 1 << (length - 1) | channel.raw(length - 1, size) }
}

/// A heavy-tailed start, so that short streams pay little for learning: a size exceeds x with
/// probability (1 + x / 2s)⁻², where s is the expected size.
fn prior(level: u32) -> SymbolModel<16> {
    let unshifted = level.clamp(8, FIRST_SHIFTED_LEVEL - 2 + level % 2);
    let twice_expected = (2 + u64::from(unshifted % 2)) << (unshifted / 2 - 4);
    let tail = |bucket: usize| match BUCKETS.get(bucket) {
        Some(&(first, _)) => 60_000 * twice_expected.pow(2) / (twice_expected + first).pow(2),
        None => 0,
    };
    let weights = std::array::from_fn(|bucket| (tail(bucket) - tail(bucket + 1)) as u16 + 60);
    SymbolModel::with_prior(weights, 12).with_memory(512)
}
