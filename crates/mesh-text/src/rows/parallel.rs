//! Sharing rows between threads.
//!
//! A thread takes the next piece of whole lines, counts its tokens to learn which rows it holds, and
//! converts it straight into its place. Whatever belies that count is left to the caller.

use super::column::AnySink;
use super::serial::{self, Layout, Sinks};
use crate::Scanner;
use crate::characters::is_line_end;
use crate::tokens::count_tokens;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The bytes in a piece: few enough to stay in the cache between counting and converting.
const PIECE: usize = 1 << 17;
/// Fewer tokens than this take less time than waking a thread.
const MANY_TOKENS: usize = 40_000;

struct Piece<'a, 'v> {
    scanner: Scanner<'a>,
    rows: Range<usize>,
    sinks: Vec<AnySink<'v>>,
}

struct Queue<'a, 'v> {
    /// All that has not been handed out.
    rest: Piece<'a, 'v>,
    /// The first row that failed, and the offset of its piece.
    failure: Option<(usize, usize)>,
}

impl<'a, 'v> Queue<'a, 'v> {
    fn next(&mut self, stride: usize) -> Option<Piece<'a, 'v>> {
        let Piece { scanner, rows, sinks } = &mut self.rest;
        let text = scanner.rest();
        let ends_piece = |&byte: &u8| is_line_end(byte) || (stride == 1 && byte == b' ');
        let len = PIECE + text.get(PIECE..)?.iter().take(PIECE).position(ends_piece)?;
        let tokens = count_tokens(&text[..len], scanner.separator);
        let count = tokens / stride;
        if self.failure.is_some() || count >= rows.len() || count * stride != tokens {
            return None;
        }
        let piece = Piece {
            scanner: scanner.until(scanner.offset() + len),
            rows: rows.start..rows.start + count,
            sinks: sinks.iter_mut().map(|sink| sink.split_off(count)).collect(),
        };
        scanner.seek(scanner.offset() + len);
        rows.start += count;
        Some(piece)
    }
}

/// Reads the first rows, usually all but a few, and returns their number.
pub(super) fn read(scanner: &mut Scanner<'_>, layout: Layout<'_>, sinks: &mut Sinks<'_>) -> usize {
    if layout.count * layout.width < MANY_TOKENS || rayon::current_num_threads() == 1 {
        return 0;
    }
    scanner.skip_blanks();
    let sinks = sinks.iter_mut().map(|sink| sink.lend()).collect();
    let rest = Piece { scanner: *scanner, rows: 0..layout.count, sinks };
    let queue = Mutex::new(Queue { rest, failure: None });
    let helpers = (rayon::current_num_threads() - 1).min(scanner.rest().len() / PIECE);
    rayon::in_place_scope(|scope| {
        (0..helpers).for_each(|_| scope.spawn(|_| work(&queue, layout)));
        work(&queue, layout);
    });
    let Queue { rest, failure } = &*lock(&queue);
    let (row, offset) = failure.unwrap_or((rest.rows.start, rest.scanner.offset()));
    scanner.seek(offset);
    row
}

fn work(queue: &Mutex<Queue<'_, '_>>, layout: Layout<'_>) {
    let mut window = None;
    loop {
        let Some(Piece { mut scanner, rows, mut sinks }) = lock(queue).next(layout.stride) else {
            return;
        };
        let start = (rows.start, scanner.offset());
        let is_read = serial::read(&mut scanner, layout, rows, &mut sinks, &mut window).is_ok();
        if !is_read || !scanner.at_end() {
            let failure = &mut lock(queue).failure;
            *failure = Some(failure.map_or(start, |earlier| earlier.min(start)));
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
