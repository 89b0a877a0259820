//! Telling from some numbers what stands between them.

use super::token::Token;
use crate::spelling::program::Gap;

/// A gap as it stands in the file, and the length of the number after it.
type Instance<'a> = (&'a [u8], usize);

pub(super) struct Spacing {
    /// The gap of each slot.
    pub(super) gaps: Vec<Gap>,
    pub(super) line: Option<(usize, Gap)>,
    pub(super) phase: usize,
}

fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

fn instance<'a>(bytes: &'a [u8], tokens: &[Token], at: usize) -> Instance<'a> {
    (&bytes[tokens[at - 1].end..tokens[at].start], tokens[at].end - tokens[at].start)
}

/// For tokens that are whole records of `len` numbers, each on a line.
pub(super) fn by_record(bytes: &[u8], tokens: &[Token], len: usize) -> Spacing {
    let slot = |place: usize| {
        let all = (place..tokens.len()).step_by(len).filter(|&at| at > 0);
        let instances: Vec<_> = all.map(|at| instance(bytes, tokens, at)).collect();
        if instances.is_empty() { lone_line_break(bytes, tokens) } else { common_gap(&instances) }
    };
    Spacing { gaps: (0..len).map(slot).collect(), line: None, phase: 0 }
}

/// For tokens that fill lines without regard to the records. `before` stand in the first one's line.
pub(super) fn by_line(bytes: &[u8], tokens: &[Token], len: usize, before: usize) -> Spacing {
    let (breaks, others): (Vec<_>, Vec<_>) =
        (1..tokens.len()).partition(|&at| instance(bytes, tokens, at).0.iter().any(is_line_end));
    let instances = |all: &[usize], step: usize, place: usize| -> Vec<_> {
        all.iter().filter(|&at| at % step == place).map(|&at| instance(bytes, tokens, at)).collect()
    };
    let line_break = common_gap(&instances(&breaks, 1, 0));
    if others.is_empty() {
        return Spacing { gaps: vec![line_break; len], line: None, phase: 0 };
    }
    let usual = common_gap(&instances(&others, 1, 0));
    let slot = |place: usize| match instances(&others, len, place) {
        own if own.len() > 2 => common_gap(&own),
        _ => usual.clone(),
    };
    let gaps = (0..len).map(slot).collect();
    let line_len = match breaks[..] {
        [] => return Spacing { gaps, line: None, phase: 0 },
        [only] => before + only,
        [first, second, ..] => second - first,
    };
    let phase = (line_len - breaks[0] % line_len) % line_len;
    Spacing { gaps, line: Some((line_len, line_break)), phase }
}

/// What ends the one line that these tokens fill, and what starts it.
fn lone_line_break(bytes: &[u8], tokens: &[Token]) -> Gap {
    const LONGEST: usize = Gap::MAX_LEN / 3;
    let (first, last) = (tokens[0], tokens[tokens.len() - 1]);
    let is_blank = |byte: &&u8| matches!(byte, b' ' | b'\t');
    let after = &bytes[last.end..];
    let blanks = after.iter().take(LONGEST).take_while(is_blank).count();
    let ending =
        [&b"\r\n"[..], b"\n", b"\r"].into_iter().find(|end| after[blanks..].starts_with(end));
    let indent = bytes[..first.start].iter().rev().take(LONGEST).take_while(is_blank).count();
    let gap =
        [&after[..blanks], ending.unwrap_or(b"\n"), &bytes[first.start - indent..first.start]]
            .concat();
    common_gap(&[(&gap, first.end - first.start)])
}

/// The gap that prints the most of these: fixed bytes, or bytes and a column of fixed width.
fn common_gap(instances: &[Instance]) -> Gap {
    let spaces = |gap: &[u8]| gap.iter().rev().take_while(|&&byte| byte == b' ').count();
    let fewest = instances.iter().map(|(gap, _)| spaces(gap)).min().unwrap_or(0);
    let candidates = instances.iter().take(8).flat_map(|&(gap, len)| {
        let padding = spaces(gap) - fewest.min(1);
        let width = u8::try_from(padding + len).unwrap_or(0);
        let padded = Gap { bytes: gap[..gap.len() - padding].to_vec(), width };
        let fixed = Gap { bytes: gap.to_vec(), width: 0 };
        // If both fit, several spaces are more likely a column's.
        if padding > 0 { [padded, fixed] } else { [fixed, padded] }
    });
    let misses = |candidate: &Gap| {
        let fits = |&&(gap, len): &&Instance| {
            let padding = usize::from(candidate.width).saturating_sub(len);
            let rest = gap.strip_prefix(&candidate.bytes[..]);
            rest.is_some_and(|rest| rest.len() == padding && spaces(rest) == padding)
        };
        instances.len() - instances.iter().filter(fits).count()
    };
    let mut tried = Vec::<(usize, Gap)>::new();
    for candidate in candidates {
        if tried.iter().all(|(_, earlier)| *earlier != candidate) {
            match misses(&candidate) {
                0 => return candidate,
                count => tried.push((count, candidate)),
            }
        }
    }
    let best = tried.into_iter().min_by_key(|(misses, _)| *misses);
    best.map_or_else(|| Gap { bytes: b"\n".to_vec(), width: 0 }, |(_, gap)| gap)
}
