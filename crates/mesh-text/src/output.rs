//! Printing many rows, streamed in pieces.

use crate::Printer;
use std::io::{self, Write};

/// The bytes that are printed between writes: few enough to stay in a core's cache.
const PIECE: usize = 1 << 16;

/// Calls `print_row` for each of `count` rows and writes what it prints, in order.
///
/// Many rows are printed on all threads. The output never lies in memory whole, and `out` needs no
/// buffer. A row is any unit of work: it may print several lines, or none.
pub fn print_rows(
    mut out: impl Write,
    count: usize,
    print_row: impl Fn(usize, &mut Printer) + Sync,
) -> io::Result<()> {
    let (mut printer, mut row) = (Printer::default(), 0);
    while row < count {
        let first = row;
        printer.clear();
        while row < count && printer.as_bytes().len() < PIECE {
            print_row(row, &mut printer);
            row += 1;
        }
        out.write_all(printer.as_bytes())?;
        #[cfg(feature = "parallel")]
        if count - row > 16 * (row - first) && rayon::current_num_threads() > 1 {
            return print_in_waves(&mut out, row..count, 2 * (row - first), &print_row);
        }
        let _ = first;
    }
    Ok(())
}

/// The pool prints one wave of pieces while the caller writes the wave before it.
#[cfg(feature = "parallel")]
fn print_in_waves(
    out: &mut dyn Write,
    rows: std::ops::Range<usize>,
    piece_rows: usize,
    print_row: &(impl Fn(usize, &mut Printer) + Sync),
) -> io::Result<()> {
    let width = rayon::current_num_threads() * (rows.len() / piece_rows / 32).clamp(1, 4);
    let (mut next, mut ready) = (vec![Printer::default(); width], vec![Printer::default(); width]);
    for wave in rows.clone().step_by(width * piece_rows) {
        rayon::in_place_scope(|scope| {
            for (slot, first) in next.iter_mut().zip((wave..).step_by(piece_rows)) {
                scope.spawn(move |_| {
                    // On the stack, the printer shares no cache line with another thread's.
                    let mut printer = std::mem::take(slot);
                    printer.clear();
                    (first..rows.end.min(first + piece_rows))
                        .for_each(|row| print_row(row, &mut printer));
                    *slot = printer;
                });
            }
            ready.iter().try_for_each(|printer| out.write_all(printer.as_bytes()))
        })?;
        std::mem::swap(&mut next, &mut ready);
    }
    ready.iter().try_for_each(|printer| out.write_all(printer.as_bytes()))
}
