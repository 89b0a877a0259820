//! Reading a range of rows on one thread.

use super::column::Sink;
use crate::tokens::Window;
use crate::{Error, Scanner};
use std::ops::Range;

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
pub(super) struct Layout<'w> {
    pub(super) what: &'w str,
    pub(super) count: usize,
    pub(super) wrap: Wrap,
    /// The numbers in a row.
    pub(super) width: usize,
    /// The tokens in the first row, extras included.
    pub(super) stride: usize,
}

pub(super) type Sinks<'v> = [Box<dyn Sink<'v> + 'v>];

pub(super) fn read(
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
