//! The wording of differences.

use super::DiffOptions;
use std::fmt::Debug;

/// How far real numbers may be apart; `None` for not a bit.
#[derive(Clone, Copy)]
pub(super) struct Tolerance(pub Option<f64>);

impl Tolerance {
    pub(super) fn accepts(self, a: f64, b: f64) -> bool {
        let is_near = |most| a == b || (a - b).abs() <= most || (a.is_nan() && b.is_nan());
        a.to_bits() == b.to_bits() || self.0.is_some_and(is_near)
    }

    /// The largest difference of a coordinate, if all are accepted.
    pub(super) fn distance(self, a: [f64; 3], b: [f64; 3]) -> Option<f64> {
        (0..3).try_fold(0.0, |most: f64, x| {
            self.accepts(a[x], b[x]).then(|| most.max((a[x] - b[x]).abs()))
        })
    }
}

pub(super) struct Report<'a> {
    pub options: &'a DiffOptions,
    pub lines: Vec<String>,
}

impl<'a> Report<'a> {
    pub(super) const fn new(options: &'a DiffOptions) -> Self {
        Self { options, lines: Vec::new() }
    }

    /// Reports a value that differs. Returns whether it is the same.
    pub(super) fn value<T: PartialEq + Debug>(&mut self, what: &str, first: T, second: T) -> bool {
        if first != second {
            self.lines.push(format!("{what}: {first:?} against {second:?}"));
        }
        first == second
    }

    /// Reports how many of `count` items differ, and shows the first. Returns the sentence, if any.
    pub(super) fn items(
        &mut self,
        what: &str,
        count: usize,
        differs: impl Fn(usize) -> bool,
        show: impl Fn(usize) -> [String; 2],
    ) -> Option<&mut String> {
        let mut differing = (0..count).filter(|&at| differs(at));
        let at = differing.next()?;
        let [first, second] = show(at);
        let more = match differing.count() {
            0 => String::new(),
            others => format!(" ({} of {count} differ)", others + 1),
        };
        self.lines.push(format!("{what} {}: {first} against {second}{more}", at + 1));
        self.lines.last_mut()
    }

    /// [`items`](Self::items) for integers.
    pub(super) fn numbers(&mut self, what: &str, count: usize, pair: impl Fn(usize) -> [i64; 2]) {
        let differs = |at| matches!(pair(at), [first, second] if first != second);
        self.items(what, count, differs, |at| pair(at).map(|number| number.to_string()));
    }
}
