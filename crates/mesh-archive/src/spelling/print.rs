//! Running a program: pieces of it are printed side by side, and written in order.

use super::program::{Exception, Program, Run};
use super::record::Printer;
use super::source::Sources;
use hexcodec::container::threads;
use std::io::{self, Write};
use std::ops::{Range, RangeInclusive};

/// A piece has about this many numbers, so that its bytes stay in cache until they are written.
const NUMBERS_A_PIECE: u64 = 8_000;
/// A small file goes in small waves, which touch little memory; a large one keeps many threads busy.
const PIECES_AT_ONCE: RangeInclusive<usize> = 4..=64;

pub(crate) enum PrintError {
    Damaged(&'static str),
    Output(io::Error),
}

impl From<&'static str> for PrintError {
    fn from(cause: &'static str) -> Self {
        Self::Damaged(cause)
    }
}

impl From<io::Error> for PrintError {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

/// Literal bytes, and then some rows of one run.
struct Stretch<'a> {
    literal: &'a [u8],
    printer: Printer<'a>,
    rows: Range<usize>,
    exceptions: &'a [Exception],
}

type Piece<'a> = Vec<Stretch<'a>>;

/// Prints a program, which must give `len` bytes.
pub(super) fn print(
    program: &Program,
    mut literals: &[u8],
    sources: &Sources,
    len: u64,
    out: &mut (impl Write + Send),
) -> Result<(), PrintError> {
    let width = ((len >> 20) as usize).clamp(*PIECES_AT_ONCE.start(), *PIECES_AT_ONCE.end());
    let mut pipeline = Pipeline {
        pieces: vec![Vec::new()],
        numbers: 0,
        width,
        printed: Vec::new(),
        spare: Vec::new(),
        left: len,
        out,
    };
    for run in &program.runs {
        let literal = literals.split_off(..run.literal_len).ok_or("the literals are cut short")?;
        let printer = Printer::new(&program.templates[run.template], run.phase, sources)
            .filter(|printer| run.rows > 0 && run.first_row + run.rows <= printer.row_count)
            .ok_or("a run names numbers that the mesh does not have")?;
        pipeline.add(literal, run, printer)?;
    }
    pipeline.advance()?;
    pipeline.printed.push(literals.to_vec());
    pipeline.advance()?;
    if pipeline.left == 0 { Ok(()) } else { Err("it gives too few bytes".into()) }
}

struct Pipeline<'a, W> {
    /// Still to be printed. The last one is being filled.
    pieces: Vec<Piece<'a>>,
    /// In the last piece.
    numbers: u64,
    /// The pieces in one wave.
    width: usize,
    /// Still to be written.
    printed: Vec<Vec<u8>>,
    /// Buffers that have been written.
    spare: Vec<Vec<u8>>,
    /// The bytes that may still come.
    left: u64,
    out: W,
}

impl<'a, W: Write + Send> Pipeline<'a, W> {
    /// Cuts a run into stretches. Each starts with the state that the exceptions before it have left.
    fn add(
        &mut self,
        mut literal: &'a [u8],
        run: &'a Run,
        mut printer: Printer<'a>,
    ) -> Result<(), PrintError> {
        let mut rows = run.first_row..run.first_row + run.rows;
        let mut exceptions = &run.exceptions[..];
        // Setting up a run is work too, which empty records must not make endless.
        let setup = printer.records.iter().map(|record| record.len() as u64 + 1).sum::<u64>();
        while !rows.is_empty() {
            let mut stretch =
                Stretch { literal, printer: printer.clone(), rows: rows.clone(), exceptions };
            let first = printer.position.count;
            let end = first + NUMBERS_A_PIECE.saturating_sub(self.numbers).max(1);
            while printer.position.count < end
                && let Some(index) = rows.next()
            {
                let record = printer.record_of(index);
                if printer.records.get(record).is_none_or(Vec::is_empty) {
                    return Err("a template has no record for a row".into());
                }
                printer.skip(record, &mut exceptions);
            }
            stretch.rows.end = rows.start;
            literal = &[];
            self.numbers += setup + printer.position.count - first;
            if let Some(piece) = self.pieces.last_mut() {
                piece.push(stretch);
            }
            if self.numbers >= NUMBERS_A_PIECE {
                if self.pieces.len() == self.width {
                    self.advance()?;
                }
                self.pieces.push(Vec::new());
                self.numbers = 0;
            }
        }
        if exceptions.is_empty() { Ok(()) } else { Err("an exception lies past its run".into()) }
    }

    /// Prints the pieces while those before them are written.
    fn advance(&mut self) -> Result<(), PrintError> {
        let with_buffer = |piece| (piece, self.spare.pop().unwrap_or_default());
        let pieces: Vec<_> = self.pieces.drain(..).map(with_buffer).collect();
        let earlier = std::mem::take(&mut self.printed);
        let len: u64 = earlier.iter().map(|bytes| bytes.len() as u64).sum();
        self.left = self.left.checked_sub(len).ok_or("it gives too many bytes")?;
        let overlap = if pieces.is_empty() { 0 } else { len as usize };
        let out = &mut self.out;
        let (written, printed) = threads::join(
            overlap,
            || earlier.iter().try_for_each(|bytes| out.write_all(bytes)),
            || threads::map(pieces, print_piece),
        );
        self.printed = printed;
        self.spare.extend(earlier);
        Ok(written?)
    }
}

fn print_piece((piece, mut out): (Piece, Vec<u8>)) -> Vec<u8> {
    const USUAL_NUMBER_LEN: usize = 18;
    out.clear();
    out.reserve(USUAL_NUMBER_LEN * NUMBERS_A_PIECE as usize);
    for Stretch { literal, mut printer, rows, mut exceptions } in piece {
        out.extend_from_slice(literal);
        for index in rows {
            let (row, record) = printer.row(index);
            let end = printer.position.count + printer.records[record].len() as u64;
            if exceptions.first().is_some_and(|exception| exception.at < end) {
                printer.print_with(&row, record, &mut exceptions, &mut out);
            } else {
                printer.position = printer.print(&row, record, &mut out);
            }
        }
    }
    out
}
