//! Reading many rows of numbers.
//!
//! The text is cut into tokens a window at a time, and each column then converts its tokens in one
//! loop. Rows that hold anything unusual, faults included, go through the scanner instead.

mod column;
mod edges;
mod lines;
#[cfg(feature = "parallel")]
mod parallel;
mod token;
mod window;

pub use column::{Column, Series};
pub(crate) use token::Token;

use crate::{Error, Number, Scanner};
use column::Sink;
use std::ops::Range;
pub(crate) use window::Window;

/// How rows lie on lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wrap {
    /// Line ends mean nothing.
    Free,
    /// Each row fills one line.
    Lines,
    /// Each row starts a line, and what follows it there is ignored.
    LinesWithExtras,
}

/// Fewer tokens than this do not repay setting up a window.
const FEW_TOKENS: usize = 64;

#[derive(Clone, Copy)]
struct Layout<'w> {
    what: &'w str,
    count: usize,
    wrap: Wrap,
    /// The numbers in a row.
    width: usize,
    /// The tokens in the first row, extras included.
    stride: usize,
}

type Sinks<'v> = [Box<dyn Sink<'v> + 'v>];

impl Scanner<'_> {
    /// Takes `count` numbers, wrapped in any way. `what` is a plural.
    pub fn array<T: Number>(&mut self, what: &str, count: usize) -> Result<Vec<T>, Error> {
        let mut values = Vec::new();
        self.rows(what, count, Wrap::Free, [Column::numbers(1, &mut values)])?;
        Ok(values)
    }

    /// Takes `count` rows and appends their numbers to the columns' arrays. `what` names the rows, in
    /// the plural. The count is checked against the bytes that are left before anything is allocated.
    ///
    /// It stops right after the last number (or the extras). After an error the arrays hold rubbish.
    pub fn rows<'v>(
        &mut self,
        what: &str,
        count: usize,
        wrap: Wrap,
        columns: impl IntoIterator<Item = Column<'v>>,
    ) -> Result<(), Error> {
        let mut columns: Vec<_> = columns.into_iter().filter(|column| column.width > 0).collect();
        let width = columns.iter().fold(0usize, |sum, column| sum.saturating_add(column.width));
        if count == 0 || width == 0 {
            return Ok(());
        }
        self.claim(what, count, width)?;
        let mut first_row = *self;
        let mut sinks: Vec<_> = columns.iter_mut().map(|c| c.open(count, &mut first_row)).collect();
        let mut layout = Layout { what, count, wrap, width, stride: width };
        while wrap == Wrap::LinesWithExtras && !first_row.at_line_end() {
            first_row.token();
            layout.stride += 1;
        }
        #[cfg(feature = "parallel")]
        let done = parallel::read(self, layout, &mut sinks);
        #[cfg(not(feature = "parallel"))]
        let done = 0;
        read(self, layout, done..count, &mut sinks, &mut None)?;
        drop(sinks);
        columns.iter_mut().for_each(Column::close);
        Ok(())
    }
}

fn read(
    scanner: &mut Scanner<'_>,
    layout: Layout<'_>,
    rows: Range<usize>,
    sinks: &mut Sinks<'_>,
    window: &mut Option<Box<Window>>,
) -> Result<(), Error> {
    let mut row = rows.start;
    while row < rows.end {
        let mut batch = rows.end - row;
        let tokens = batch.saturating_mul(layout.stride);
        if tokens >= FEW_TOKENS {
            let window = window.get_or_insert_with(Window::new);
            let start = scanner.skip_blanks();
            let whole_rows = window.load(scanner.rest(), scanner.separator, tokens) / layout.stride;
            batch = batch.min(whole_rows).max(1);
            if whole_rows > 0 && convert(window, layout, row..row + batch, sinks) {
                scanner.seek(start + window.end_of(batch * layout.stride - 1));
                row += batch;
                continue;
            }
        }
        (row..row + batch).try_for_each(|row| read_row(scanner, layout, row, sinks))?;
        row += batch;
    }
    Ok(())
}

/// The fast way. Returns whether the rows were all plain and sound.
fn convert(
    window: &mut Window,
    layout: Layout<'_>,
    rows: Range<usize>,
    sinks: &mut Sinks<'_>,
) -> bool {
    if layout.wrap != Wrap::Free && !window.has_one_row_a_line(rows.len(), layout.stride) {
        return false;
    }
    // Converting every token repays only if a good share of them are wanted that way.
    let share = |is_real| {
        let alike = sinks.iter().filter(|sink| sink.is_real() == is_real);
        3 * alike.map(|sink| sink.width()).sum::<usize>() > layout.stride
    };
    window.prepare(rows.len() * layout.stride, share(false), share(true));
    let mut first = 0;
    sinks.iter_mut().all(|sink| {
        first += sink.width();
        sink.fill(window, first - sink.width(), layout.stride, rows.clone())
    })
}

/// The general way.
fn read_row(
    scanner: &mut Scanner<'_>,
    layout: Layout<'_>,
    row: usize,
    sinks: &mut Sinks<'_>,
) -> Result<(), Error> {
    let Layout { what, count, wrap, width, .. } = layout;
    let mut taken = 0;
    for sink in sinks {
        for place in 0..sink.width() {
            if taken > 0 && wrap != Wrap::Free && scanner.at_line_end() && !{ *scanner }.at_end() {
                return Err(scanner.error(format_args!(
                    "expected {width} numbers on each line of {what}, found {taken}"
                )));
            }
            let start = scanner.skip_blanks();
            let token = scanner.token();
            if !token.is_some_and(|token| sink.put(row, place, token)) {
                scanner.seek(start);
                let starts_word = |t: &[u8]| t[0].is_ascii_alphabetic() || b"$*<".contains(&t[0]);
                let error = sink.fault(scanner);
                return Err(match token {
                    None => error.with_hint(format_args!("it has {row} of the {count} {what}")),
                    Some(token) if taken == 0 && starts_word(token) => error.with_hint(
                        format_args!("the count announces {count} {what}, but there are {row}"),
                    ),
                    Some(_) => error,
                });
            }
            taken += 1;
        }
    }
    let mut ahead = *scanner;
    while wrap != Wrap::Free && !ahead.at_line_end() {
        ahead.token();
        taken += 1;
    }
    if wrap == Wrap::Lines && taken > width {
        scanner.skip_blanks();
        return Err(scanner.error(format_args!(
            "expected {width} numbers on each line of {what}, found {taken}"
        )));
    }
    *scanner = ahead;
    Ok(())
}
