//! Numbers into a section that is either text or binary.

use mesh_text::{ByteOrder, Number, Printer, print_rows, write_pieces};
use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::ops::Range;

/// Takes the numbers of a row.
pub(super) trait Row {
    fn put<T: Number>(&mut self, value: T) -> &mut Self;
}

impl Row for Printer {
    #[inline(always)]
    fn put<T: Number>(&mut self, value: T) -> &mut Self {
        self.number(value)
    }
}

/// Room for the bytes of one row.
pub(super) struct Record<'a>(&'a mut [u8]);

impl Row for Record<'_> {
    #[inline(always)]
    fn put<T: Number>(&mut self, value: T) -> &mut Self {
        let bytes = self.0.split_off_mut(..size_of::<T>()).expect("the row's size was stated");
        ByteOrder::Little.write(value, bytes);
        self
    }
}

/// Rows of one layout, stated once for both encodings.
pub(super) trait Rows: Sync {
    /// The bytes of a binary row.
    fn size(&self) -> usize;
    fn fill(&self, index: usize, row: &mut impl Row);
}

pub(super) struct Sink<'a> {
    pub out: BufWriter<&'a mut dyn Write>,
    pub binary: bool,
    line: Printer,
    bytes: Vec<u8>,
}

impl<'a> Sink<'a> {
    pub(super) fn new(out: &'a mut dyn Write, binary: bool) -> Self {
        Self { out: BufWriter::new(out), binary, line: Printer::default(), bytes: Vec::new() }
    }

    /// Adds numbers to the row that [`end_row`](Self::end_row) writes.
    pub(super) fn put<T: Number>(&mut self, values: &[T]) -> &mut Self {
        if self.binary {
            let start = self.bytes.len();
            self.bytes.resize(start + size_of_val(values), 0);
            let mut record = Record(&mut self.bytes[start..]);
            values.iter().for_each(|&value| _ = record.put(value));
        } else {
            self.line.numbers(values);
        }
        self
    }

    /// Adds a count and as many numbers.
    pub(super) fn put_list<T: Number>(&mut self, values: &[T]) -> &mut Self {
        self.put(&[values.len() as u64]).put(values)
    }

    pub(super) fn end_row(&mut self) -> io::Result<()> {
        if !self.binary {
            self.line.end_line();
        }
        self.out.write_all(if self.binary { &self.bytes } else { self.line.as_bytes() })?;
        self.line.clear();
        self.bytes.clear();
        Ok(())
    }

    pub(super) fn rows(&mut self, range: Range<usize>, rows: &impl Rows) -> io::Result<()> {
        if !self.binary {
            return print_rows(&mut self.out, range.len(), |index, printer| {
                rows.fill(range.start + index, printer);
                printer.end_line();
            });
        }
        let size = rows.size();
        write_pieces(&mut self.out, range.len(), size, |part, piece| {
            piece.resize(size * part.len(), 0);
            for (index, bytes) in part.zip(piece.chunks_exact_mut(size)) {
                rows.fill(range.start + index, &mut Record(bytes));
            }
        })
    }

    /// A whole section that is text in binary files too. Its last line must have an end.
    pub(super) fn text_section(&mut self, name: &str, lines: impl Display) -> io::Result<()> {
        writeln!(self.out, "${name}\n{lines}$End{name}")
    }

    pub(super) fn end(&mut self, section: &str) -> io::Result<()> {
        writeln!(self.out, "{}$End{section}", if self.binary { "\n" } else { "" })
    }
}
