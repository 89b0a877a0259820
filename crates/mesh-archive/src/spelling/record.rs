//! Printing the rows of a run. The encoder compares what this prints with the file, and the decoder
//! writes it, so the two cannot drift apart.

use super::number::{Form, push_word, short_integer};
use super::program::{Change, Exception, Gap, Slot, Template};
use super::source::{Row, Sources, Tap};

/// A gap, ready to be printed.
#[derive(Clone, Default)]
pub(super) struct ReadyGap {
    /// The bytes, if there are at most eight.
    word: u64,
    len: usize,
    /// The bytes otherwise.
    long: Vec<u8>,
    width: usize,
}

impl ReadyGap {
    fn new(gap: &Gap) -> Self {
        let word = gap.bytes.iter().take(8).rfold(0, |word, &byte| word << 8 | u64::from(byte));
        let long = if gap.bytes.len() > 8 { gap.bytes.clone() } else { Vec::new() };
        Self { word, len: gap.bytes.len(), long, width: gap.width.into() }
    }

    /// Appends the gap and then, by `print`, its number.
    #[inline(always)]
    pub(super) fn before(&self, out: &mut Vec<u8>, print: impl FnOnce(&mut Vec<u8>)) {
        if self.len <= 8 {
            push_word(self.word, self.len, out)
        } else {
            out.extend(&self.long)
        }
        let start = out.len();
        print(out);
        let len = out.len() - start;
        if len < self.width {
            out.resize(start + self.width, b' ');
            out.copy_within(start..start + len, start + self.width - len);
            out[start..start + self.width - len].fill(b' ');
        }
    }
}

/// A slot, found in the mesh, as the exceptions so far have left it.
#[derive(Clone)]
pub(super) struct ReadySlot<'a> {
    gap: ReadyGap,
    pub(super) tap: Tap<'a>,
    pub(super) form: Form,
}

impl ReadySlot<'_> {
    /// Makes a change that lasts. Any other has no effect here.
    pub(super) const fn apply(&mut self, change: &Change) {
        match *change {
            Change::Form(form) => self.form = form,
            Change::Offset(step) => self.tap.offset = self.tap.offset.wrapping_add(step),
            Change::Gap(_) | Change::Text(_) => {}
        }
    }
}

/// How far a run has come.
#[derive(Clone, Copy)]
pub(super) struct Position {
    /// The numbers so far.
    pub(super) count: u64,
    /// Those that the line still takes.
    left_in_line: usize,
}

/// The state of one run.
#[derive(Clone)]
pub(super) struct Printer<'a> {
    sources: &'a Sources<'a>,
    pub(super) records: Vec<Vec<ReadySlot<'a>>>,
    is_by_kind: bool,
    needs_cell: bool,
    /// The rows that all slots have.
    pub(super) row_count: usize,
    line_len: usize,
    line_break: ReadyGap,
    no_gap: ReadyGap,
    pub(super) position: Position,
}

impl<'a> Printer<'a> {
    /// `None` if the mesh lacks an array that the template names.
    pub(super) fn new(template: &Template, phase: usize, sources: &'a Sources<'a>) -> Option<Self> {
        let line_len = template.line.as_ref().map_or(usize::MAX, |(len, _)| *len);
        let mut printer = Self {
            sources,
            records: vec![Vec::new(); template.records.len()],
            is_by_kind: template.is_by_kind,
            needs_cell: template.is_by_kind,
            row_count: if template.is_by_kind { sources.mesh.cell_count() } else { usize::MAX },
            line_len,
            line_break: template
                .line
                .as_ref()
                .map(|(_, gap)| ReadyGap::new(gap))
                .unwrap_or_default(),
            no_gap: ReadyGap::default(),
            position: Position { count: 0, left_in_line: line_len - phase },
        };
        for (number, record) in template.records.iter().enumerate() {
            printer.set_record(number, record)?;
        }
        Some(printer)
    }

    pub(super) const fn sources(&self) -> &'a Sources<'a> {
        self.sources
    }

    pub(super) fn set_record(&mut self, number: usize, slots: &[Slot]) -> Option<()> {
        let ready = |slot: &Slot| {
            let tap = self.sources.tap(slot.origin)?;
            self.needs_cell |= tap.view.needs_cell();
            self.row_count = self.row_count.min(tap.view.rows);
            Some(ReadySlot { gap: ReadyGap::new(&slot.gap), tap, form: slot.form })
        };
        self.records[number] = slots.iter().map(ready).collect::<Option<_>>()?;
        Some(())
    }

    /// The number of the record that prints a row.
    #[inline(always)]
    pub(super) fn record_of(&self, index: usize) -> usize {
        if self.is_by_kind { self.row(index).1 } else { 0 }
    }

    /// A row, and the number of the record that prints it.
    #[inline(always)]
    pub(super) fn row(&self, index: usize) -> (Row<'a>, usize) {
        let row = self.sources.row(index, self.needs_cell);
        (row, if self.is_by_kind { row.kind } else { 0 })
    }

    /// The gap before the number at `position`, which moves on.
    #[inline(always)]
    pub(super) fn gap<'s>(&'s self, slot: &'s ReadySlot, position: &mut Position) -> &'s ReadyGap {
        let is_first = position.count == 0;
        let ends_line = position.left_in_line == 0;
        position.count += 1;
        position.left_in_line = if ends_line { self.line_len } else { position.left_in_line } - 1;
        match (is_first, ends_line) {
            (true, _) => &self.no_gap,
            (_, true) => &self.line_break,
            _ => &slot.gap,
        }
    }

    /// Prints a row to which no exception applies, and gives the position after it.
    #[inline(always)]
    pub(super) fn print(&self, row: &Row, record: usize, out: &mut Vec<u8>) -> Position {
        let mut position = self.position;
        let mut slots = &self.records[record][..];
        if position.count > 0 && position.left_in_line >= slots.len() {
            let count = print_integers(slots, row, out);
            position.count += count as u64;
            position.left_in_line -= count;
            slots = &slots[count..];
        }
        for slot in slots {
            self.gap(slot, &mut position)
                .before(out, |out| slot.form.print(slot.tap.get(row), out));
        }
        position
    }

    /// Prints a row, and takes the exceptions that apply to it off the front of the list.
    pub(super) fn print_with(
        &mut self,
        row: &Row,
        record: usize,
        exceptions: &mut &[Exception],
        out: &mut Vec<u8>,
    ) {
        for place in 0..self.records[record].len() {
            let mut position = self.position;
            let mut own_gap = None;
            let mut own_text = None;
            while let [exception, rest @ ..] = exceptions
                && exception.at <= position.count
            {
                match &exception.change {
                    Change::Gap(bytes) => own_gap = Some(bytes),
                    Change::Text(bytes) => own_text = Some(bytes),
                    lasting => self.records[record][place].apply(lasting),
                }
                *exceptions = rest;
            }
            let slot = &self.records[record][place];
            let print = |out: &mut Vec<u8>| match own_text {
                Some(text) => out.extend_from_slice(text),
                None => slot.form.print(slot.tap.get(row), out),
            };
            let gap = self.gap(slot, &mut position);
            if let Some(bytes) = own_gap {
                out.extend_from_slice(bytes);
                print(out);
            } else {
                gap.before(out, print);
            }
            self.position = position;
        }
    }

    /// Moves past a row as [`print_with`](Self::print_with) would, without printing it.
    #[inline]
    pub(super) fn skip(&mut self, record: usize, exceptions: &mut &[Exception]) {
        let slots = &mut self.records[record];
        let Position { count, left_in_line } = &mut self.position;
        while let [exception, rest @ ..] = exceptions
            && let Some(slot) = slots.get_mut((exception.at - *count) as usize)
        {
            slot.apply(&exception.change);
            *exceptions = rest;
        }
        *count += slots.len() as u64;
        *left_in_line = match slots.len().checked_sub(*left_in_line) {
            None | Some(0) => *left_in_line - slots.len(),
            Some(over) => self.line_len - 1 - (over - 1) % self.line_len,
        };
    }
}

/// Prints the first slots while they are short integers after short gaps, as in most of a mesh, and
/// counts them. One claim of room for all is twice as fast as one for each.
#[inline(always)]
fn print_integers(slots: &[ReadySlot], row: &Row, out: &mut Vec<u8>) -> usize {
    const MOST: usize = 12;
    const ROOM: usize = 16 * MOST;
    if !matches!(slots.first(), Some(ReadySlot { form: Form::Integer, .. })) {
        return 0;
    }
    let start = out.len();
    out.extend_from_slice(&[0; ROOM]);
    let room = &mut out[start..][..ROOM];
    let (mut len, mut count) = (0, 0);
    for ReadySlot { gap, tap, form } in slots.iter().take(MOST) {
        if !matches!(form, Form::Integer) || gap.len > 8 || gap.width > 0 {
            break;
        }
        let Some((text, digits)) = short_integer(tap.get(row).integer()) else { break };
        let place = &mut room[len..][..16];
        place[..8].copy_from_slice(&gap.word.to_le_bytes());
        place[gap.len..][..8].copy_from_slice(&text.to_le_bytes());
        len += gap.len + digits;
        count += 1;
    }
    out.truncate(start + len);
    count
}
