//! Where the numbers of a row go.

use crate::number::Spelling;
use crate::tokens::{Token, Window};
use crate::{Error, Number, Scanner, parse, zeroed};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Some neighbouring numbers of each row, and the array that they are appended to.
pub struct Column<'v> {
    pub(super) width: usize,
    target: Box<dyn Target + 'v>,
}

/// One integer a row, which takes no memory while it is as expected.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Series {
    /// The first value. All labels equal it; ids count up from it.
    Regular(i64),
    /// Every value.
    Listed(Vec<i64>),
}

impl Default for Series {
    fn default() -> Self {
        Self::Regular(0)
    }
}

impl<'v> Column<'v> {
    /// `width` numbers.
    pub fn numbers<T: Number>(width: usize, values: &'v mut Vec<T>) -> Self {
        let rule = Any("a number");
        Self { width, target: Box::new(Array { values, width, pitch: width, rule }) }
    }

    /// `dimension` (1 to 3) coordinates. The others are set to 0.
    pub fn points(dimension: usize, values: &'v mut Vec<[f64; 3]>) -> Self {
        let (width, rule) = (dimension.min(3), Any("a coordinate"));
        Self { width, target: Box::new(Array { values, width, pitch: 3, rule }) }
    }

    /// `width` indices of `count` nodes that the file numbers from `base`. They are stored from 0.
    pub fn indices(width: usize, base: i64, count: usize, values: &'v mut Vec<u32>) -> Self {
        let rule = Index { base, count: count.min(u32::MAX as usize) as u64 };
        Self { width, target: Box::new(Array { values, width, pitch: width, rule }) }
    }

    /// One integer that is likely to be the same in all rows. It replaces `series`.
    pub fn labels(series: &'v mut Series) -> Self {
        Self::series(series, 0, "an integer label")
    }

    /// One integer that is likely to go up by 1 from row to row. It replaces `series`.
    pub fn ids(series: &'v mut Series) -> Self {
        Self::series(series, 1, "an integer id")
    }

    fn series(series: &'v mut Series, step: i64, what: &'static str) -> Self {
        let trend = Trend { first: 0, step, what, is_broken: AtomicBool::new(false) };
        Self { width: 1, target: Box::new(Deviations { series, trend, values: Vec::new() }) }
    }

    /// Makes room for `count` rows, and takes this column's tokens from `first_row`.
    pub(super) fn open(&mut self, count: usize, first_row: &mut Scanner<'_>) -> AnySink<'_> {
        let first = first_row.token().unwrap_or_default();
        (1..self.width).for_each(|_| _ = first_row.token());
        self.target.open(count, first)
    }

    pub(super) fn close(&mut self) {
        self.target.close();
    }
}

pub(super) type AnySink<'v> = Box<dyn Sink<'v> + 'v>;

trait Target {
    fn open(&mut self, count: usize, first: &[u8]) -> AnySink<'_>;
    fn close(&mut self) {}
}

/// The room for some rows of one column.
pub(super) trait Sink<'v>: Send {
    fn width(&self) -> usize;
    fn is_real(&self) -> bool;
    /// Stores whole rows, whose tokens start at `first` and lie `stride` apart.
    fn fill(&mut self, window: &Window, first: usize, stride: usize, rows: Range<usize>) -> bool;
    fn put(&mut self, row: usize, place: usize, token: &[u8]) -> bool;
    /// Why the scanner's next token was refused.
    fn fault(&self, scanner: &Scanner<'_>) -> Error;
    /// The same room, for a shorter time.
    #[cfg(feature = "parallel")]
    fn lend(&mut self) -> AnySink<'_>;
    /// Gives away the room for the first `rows` rows.
    #[cfg(feature = "parallel")]
    fn split_off(&mut self, rows: usize) -> AnySink<'v>;
}

type Prepared<T> = <T as Spelling>::Prepared;

/// How a number of the file becomes a stored one.
trait Rule<T>: Copy + Send {
    type Read: Number;
    fn store(self, value: Self::Read, row: usize, slot: &mut T) -> bool;
    fn fault(self, scanner: &Scanner<'_>) -> Error;

    #[inline(always)]
    fn store_prepared(self, prepared: Prepared<Self::Read>, row: usize, slot: &mut T) -> bool {
        let (value, is_right) = Self::Read::from_prepared(prepared);
        is_right && self.store(value, row, slot)
    }
}

#[derive(Clone, Copy)]
struct Any(&'static str);

impl<T: Number> Rule<T> for Any {
    type Read = T;

    #[inline(always)]
    fn store(self, value: T, _: usize, slot: &mut T) -> bool {
        *slot = value;
        true
    }

    #[inline(always)]
    fn store_prepared(self, prepared: Prepared<T>, _: usize, slot: &mut T) -> bool {
        let is_right;
        (*slot, is_right) = T::from_prepared(prepared);
        is_right
    }

    fn fault(self, scanner: &Scanner<'_>) -> Error {
        scanner.expected_number(self.0)
    }
}

#[derive(Clone, Copy)]
struct Index {
    base: i64,
    count: u64,
}

impl Rule<u32> for Index {
    type Read = i64;

    #[inline(always)]
    fn store(self, value: i64, _: usize, slot: &mut u32) -> bool {
        let index = value.wrapping_sub(self.base) as u64;
        *slot = index as u32;
        index < self.count
    }

    /// In 32 bits and without a branch, which compiles to vector instructions.
    #[inline(always)]
    fn store_prepared(self, value: u32, _: usize, slot: &mut u32) -> bool {
        const LIMIT: i64 = 1 << 30;
        let count = if (0..LIMIT).contains(&self.base) { self.count.min(LIMIT as u64) } else { 0 };
        *slot = value.wrapping_sub(self.base as u32);
        *slot < count as u32
    }

    fn fault(self, scanner: &Scanner<'_>) -> Error {
        let Self { base, count } = self;
        match scanner.peek().and_then(parse::<i64>) {
            None => scanner.expected_number("a node number"),
            Some(0) if base == 1 => scanner
                .error("a cell uses node 0, but nodes count from 1 here; is the file 0-based?"),
            Some(node) if node < base => {
                scanner.error(format_args!("a cell uses node {node}, but nodes count from {base}"))
            }
            Some(node) => scanner.error(format_args!(
                "a cell uses node {node}, but there are {count} nodes, counted from {base}"
            )),
        }
    }
}

struct Trend {
    first: i64,
    step: i64,
    what: &'static str,
    is_broken: AtomicBool,
}

impl Trend {
    #[inline(always)]
    const fn at(&self, row: usize) -> i64 {
        self.first.wrapping_add(self.step * row as i64)
    }
}

impl Rule<i64> for &Trend {
    type Read = i64;

    #[inline(always)]
    fn store(self, value: i64, row: usize, slot: &mut i64) -> bool {
        // Pages that are never written cost nothing.
        let is_broken = self.is_broken.load(Relaxed);
        if is_broken || value != self.at(row) {
            *slot = value ^ self.at(row);
            if !is_broken {
                self.is_broken.store(true, Relaxed);
            }
        }
        true
    }

    fn fault(self, scanner: &Scanner<'_>) -> Error {
        scanner.expected_number(self.what)
    }
}

struct Deviations<'v> {
    series: &'v mut Series,
    trend: Trend,
    values: Vec<i64>,
}

impl Target for Deviations<'_> {
    fn open(&mut self, count: usize, first: &[u8]) -> AnySink<'_> {
        self.trend.first = parse(first).unwrap_or(0);
        self.values = zeroed(count);
        let (slots, rule) = (&mut self.values[..], &self.trend);
        Box::new(Slots { slots, first_row: 0, width: 1, pitch: 1, rule })
    }

    fn close(&mut self) {
        *self.series = if self.trend.is_broken.load(Relaxed) {
            self.values.iter_mut().enumerate().for_each(|(row, x)| *x ^= self.trend.at(row));
            Series::Listed(std::mem::take(&mut self.values))
        } else {
            Series::Regular(self.trend.first)
        };
    }
}

/// An element of an array: a number or a point.
trait Element: bytemuck::Pod {
    type Part: Number;
}

impl<T: Number> Element for T {
    type Part = T;
}

impl Element for [f64; 3] {
    type Part = f64;
}

struct Array<'v, E, R> {
    values: &'v mut Vec<E>,
    width: usize,
    /// The numbers that a row takes in the array.
    pitch: usize,
    rule: R,
}

impl<E: Element, R: Rule<E::Part>> Target for Array<'_, E, R> {
    fn open(&mut self, count: usize, _: &[u8]) -> AnySink<'_> {
        let Self { width, pitch, rule, .. } = *self;
        let (old, new) =
            (self.values.len(), count * pitch / (size_of::<E>() / size_of::<E::Part>()));
        if old == 0 {
            *self.values = zeroed(new);
        } else {
            self.values.resize(old + new, E::zeroed());
        }
        let slots = bytemuck::cast_slice_mut(&mut self.values[old..]);
        Box::new(Slots { slots, first_row: 0, width, pitch, rule })
    }
}

struct Slots<'v, T, R> {
    slots: &'v mut [T],
    first_row: usize,
    width: usize,
    pitch: usize,
    rule: R,
}

impl<T: Number, R: Rule<T>> Slots<'_, T, R> {
    #[inline(always)]
    fn fill_rows(
        &mut self,
        width: usize,
        window: &Window,
        first: usize,
        stride: usize,
        rows: Range<usize>,
    ) -> bool {
        let Self { pitch, rule, .. } = *self;
        let slots = &mut self.slots[(rows.start - self.first_row) * pitch..][..rows.len() * pitch];
        let prepared = R::Read::prepared(window);
        for (n, slots) in slots.chunks_exact_mut(pitch).enumerate() {
            let (first, row, slots) = (first + n * stride, rows.start + n, &mut slots[..width]);
            let is_done = prepared.get(first..first + width).is_some_and(|values| {
                let pairs = values.iter().zip(&mut *slots);
                pairs.fold(true, |all, (&value, slot)| all & rule.store_prepared(value, row, slot))
            });
            if !is_done && !fill_row(rule, window, first, row, slots) {
                return false;
            }
        }
        true
    }
}

/// Converts the tokens of one row, one by one.
#[inline(never)]
fn fill_row<T, R: Rule<T>>(
    rule: R,
    window: &Window,
    first: usize,
    row: usize,
    slots: &mut [T],
) -> bool {
    for (slot, number) in slots.iter_mut().zip(first..) {
        if !convert(window.token(number)).is_some_and(|value| rule.store(value, row, slot)) {
            return false;
        }
    }
    true
}

impl<'v, T: Number, R: Rule<T> + 'v> Sink<'v> for Slots<'v, T, R> {
    fn width(&self) -> usize {
        self.width
    }

    fn is_real(&self) -> bool {
        R::Read::IS_REAL
    }

    fn fill(&mut self, window: &Window, first: usize, stride: usize, rows: Range<usize>) -> bool {
        // A width that the compiler knows lets it unroll the rows.
        match self.width {
            1 => self.fill_rows(1, window, first, stride, rows),
            3 => self.fill_rows(3, window, first, stride, rows),
            4 => self.fill_rows(4, window, first, stride, rows),
            8 => self.fill_rows(8, window, first, stride, rows),
            width => self.fill_rows(width, window, first, stride, rows),
        }
    }

    fn put(&mut self, row: usize, place: usize, token: &[u8]) -> bool {
        let slot = &mut self.slots[(row - self.first_row) * self.pitch + place];
        parse(token).is_some_and(|value| self.rule.store(value, row, slot))
    }

    fn fault(&self, scanner: &Scanner<'_>) -> Error {
        self.rule.fault(scanner)
    }

    #[cfg(feature = "parallel")]
    fn lend(&mut self) -> AnySink<'_> {
        let Self { first_row, width, pitch, rule, .. } = *self;
        Box::new(Slots { slots: &mut *self.slots, first_row, width, pitch, rule })
    }

    #[cfg(feature = "parallel")]
    fn split_off(&mut self, rows: usize) -> AnySink<'v> {
        let (slots, rest) = std::mem::take(&mut self.slots).split_at_mut(rows * self.pitch);
        let front = Slots { slots, ..*self };
        (self.slots, self.first_row) = (rest, self.first_row + rows);
        Box::new(front)
    }
}

#[inline(always)]
fn convert<T: Number>(token: Token<'_>) -> Option<T> {
    #[cold]
    #[inline(never)]
    fn unusual<T: Number>(token: &[u8]) -> Option<T> {
        parse(token)
    }
    T::from_token(token).or_else(|| unusual(token.bytes()))
}
