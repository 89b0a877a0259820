//! Coding an ascending list of rows or nodes as its runs.

use super::integer::IntegerCoder;
use crate::attributes::predict::SequenceScheme;
use arith_coder::{Channel, IntegerModel};

/// Codes a set of at most `max_len` numbers below `bound`. The decoder passes an empty one.
pub(crate) fn code_set<C: Channel>(
    channel: &mut C,
    set: &[u32],
    bound: usize,
    max_len: usize,
) -> Vec<u32> {
    if channel.bit(1 << 31, set.len() == bound) {
        if bound > max_len {
            channel.reject();
        }
        return (0..bound.min(max_len) as u32).collect();
    }
    // The gap before each run, and its length less one.
    let mut runs = Vec::new();
    let mut end = 0;
    for run in set.chunk_by(|a, b| a + 1 == *b) {
        runs.extend([i64::from(run[0] - end), run.len() as i64 - 1]);
        end = run[run.len() - 1] + 1;
    }
    let count = IntegerModel::new().code(channel, runs.len() as u64 / 2);
    if count > max_len as u64 {
        channel.reject();
        return Vec::new();
    }
    runs.resize(2 * count as usize, 0);
    IntegerCoder::new().code(channel, &SequenceScheme { len: runs.len(), stride: 2 }, &mut runs, 2);
    if !C::DECODES {
        return set.to_vec();
    }
    let mut set = Vec::new();
    let mut end = 0u64;
    for &[gap, more] in runs.as_chunks().0 {
        let start = end.saturating_add(gap as u64);
        end = start.saturating_add(more as u64).saturating_add(1);
        if end > bound as u64 || end - start > (max_len - set.len()) as u64 {
            channel.reject();
            break;
        }
        set.extend(start as u32..end as u32);
    }
    set
}
