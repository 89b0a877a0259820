//! Which of the mesh's rows or nodes a chunk has.

use arith_coder::{BitModel, Channel, IntegerModel};

/// Codes `len` ascending numbers below `bound` by their gaps. The decoder passes none.
pub(crate) fn code_subset(
    channel: &mut impl Channel,
    set: &[u32],
    [len, bound]: [usize; 2],
) -> Vec<u32> {
    if len > bound {
        channel.reject();
        return Vec::new();
    } else if len == bound || len == 0 {
        return (0..len as u32).collect();
    }
    let first = set.first().copied().unwrap_or(0);
    let first = channel.uniform((bound - len + 1) as u64, first.into()) as u32;
    let is_run = set.last().is_some_and(|&last| (last - first) as usize == len - 1);
    if channel.raw(1, is_run.into()) == 1 {
        return (first..first + len as u32).collect();
    }
    let mut gaps = vec![IntegerModel::new(); 4];
    let mut history = 0;
    let mut numbers = Vec::with_capacity(len);
    numbers.push(first);
    for at in 1..len {
        let next = u64::from(numbers[at - 1]) + 1;
        let gap = gaps[history].code(channel, set.get(at).map_or(0, |&n| u64::from(n) - next));
        if gap >= bound as u64 - next || channel.is_damaged() {
            channel.reject();
            break;
        }
        history = (history << 1 | usize::from(gap == 0)) & 3;
        numbers.push((next + gap) as u32);
    }
    numbers
}

/// Codes `len` numbers below `bound`, most of which count up. The others are those that earlier
/// chunks gave to nodes on a cut. The decoder passes none.
pub(crate) fn code_fresh(
    channel: &mut impl Channel,
    nodes: &[u32],
    [len, bound]: [usize; 2],
) -> Vec<u32> {
    // The fresh numbers are the run that ends with the highest.
    let mut fresh = nodes.iter().max().map_or(0, |&highest| highest + 1);
    for &node in nodes.iter().rev() {
        fresh -= u32::from(node + 1 == fresh);
    }
    let mut fresh = channel.uniform(bound as u64, fresh.into()) as u32;
    let mut is_fresh = [BitModel::new().with_memory(256); 8];
    let mut history = 0;
    let mut distances = IntegerModel::new();
    let mut old = 0u32;
    let mut numbers = Vec::with_capacity(len);
    for at in 0..len {
        let actual = nodes.get(at).copied().unwrap_or(0);
        let is_fresh = is_fresh[history].code(channel, actual == fresh);
        history = (history << 1 | usize::from(is_fresh)) & 7;
        if !is_fresh {
            let distance = distances.code_signed(channel, i64::from(actual) - i64::from(old));
            old = old.wrapping_add(distance as u32);
        }
        let node = if is_fresh { fresh } else { old };
        if node as usize >= bound {
            channel.reject();
            break;
        }
        fresh += u32::from(is_fresh);
        numbers.push(node);
    }
    numbers
}
