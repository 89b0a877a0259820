//! Following a template through the file for as long as it prints what is there.

use super::fit::fit;
use super::token::{Token, agrees, continues_number, is_binary, whole};
use crate::spelling::number::{Form, Number};
use crate::spelling::program::{Change, Exception, Slot, Template};
use crate::spelling::record::Printer;
use crate::spelling::source::{Origin, Row, Source, Sources};

/// A run that may start at some byte.
pub(super) struct Attempt {
    pub(super) template: Template,
    pub(super) first_row: usize,
    pub(super) phase: usize,
    pub(super) start: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    /// The file goes on with something else.
    Mismatch,
    LastRow,
    /// It has as many numbers as were asked for.
    Cap,
    TooManyExceptions,
}

pub(super) struct Followed {
    /// With the records that were learnt on the way.
    pub(super) attempt: Attempt,
    pub(super) rows: usize,
    pub(super) end: usize,
    pub(super) exceptions: Vec<Exception>,
    /// The template with the forms that it had at the end.
    pub(super) settled: Template,
    pub(super) stop: Stop,
    /// The rows that its arrays have from the first one on.
    rows_there: usize,
    numbers: u64,
    /// The numbers that no array held.
    loose: u64,
}

impl Followed {
    /// Whether the arrays explain most of its numbers.
    pub(super) const fn is_credible(&self) -> bool {
        self.loose <= 2 || 3 * self.loose <= self.numbers
    }

    /// Whether it says enough to be more than chance. A row that `is_due` needs less.
    pub(super) fn is_worth_a_run(&self, is_due: bool) -> bool {
        let template = &self.attempt.template;
        let slots = template.records.iter().flatten();
        let from_arrays = slots.filter(|slot| !slot.origin.source.is_loose()).count() * self.rows;
        let len = self.end - self.attempt.start;
        match template.anchor {
            Source::Points | Source::CellNodes if is_due => from_arrays >= 2 || len >= 10,
            _ if is_due => from_arrays >= 3 && len >= 16,
            _ => from_arrays >= 12 && self.rows >= 2,
        }
    }

    /// Whether so many of its gaps are exceptions that the template must have the wrong ones.
    pub(super) fn is_ragged(&self) -> bool {
        let gaps =
            self.exceptions.iter().filter(|own| matches!(own.change, Change::Gap(_))).count();
        gaps >= 2 && 2 * gaps > self.rows
    }

    /// About the score that it would have if it went on to the last row.
    pub(super) fn potential(&self) -> usize {
        (self.score() as f64 * self.rows_there as f64 / self.rows as f64) as usize
    }

    /// About the bytes that it saves.
    pub(super) fn score(&self) -> usize {
        (self.end - self.attempt.start).saturating_sub(4 * self.exceptions.len())
    }
}

/// `None` if not even one row is there. After each `patience` rows, it stops if they had many exceptions.
pub(super) fn follow(
    bytes: &[u8],
    sources: &Sources,
    attempt: Attempt,
    most_numbers: u64,
    patience: usize,
) -> Option<Followed> {
    let mut follower = Follower {
        bytes,
        printer: Printer::new(&attempt.template, attempt.phase, sources)?,
        at: attempt.start,
        attempt,
        exceptions: Vec::new(),
        misfits: 0,
        loose: 0,
        forms: Vec::new(),
        fits: 0,
        printed: Vec::new(),
    };
    let mut rows = 0;
    let mut checkpoint = patience;
    let stop = loop {
        let index = follower.attempt.first_row + rows;
        if index >= follower.printer.row_count {
            break Stop::LastRow;
        } else if follower.printer.position.count >= most_numbers {
            break Stop::Cap;
        } else if rows == checkpoint {
            if std::mem::take(&mut follower.misfits) > patience / 8 && most_numbers == u64::MAX {
                break Stop::TooManyExceptions;
            }
            checkpoint = checkpoint.saturating_add(patience);
        }
        if follower.take_row(index).is_none() {
            break Stop::Mismatch;
        }
        rows += 1;
    };
    let Follower { attempt, at: end, exceptions, printer, loose, .. } = follower;
    let mut settled = (rows > 0).then(|| attempt.template.clone())?;
    for (slot, ready) in settled.records.iter_mut().flatten().zip(printer.records.iter().flatten())
    {
        slot.form = ready.form;
    }
    let rows_there = printer.row_count - attempt.first_row;
    Some(Followed {
        rows_there,
        attempt,
        rows,
        end,
        exceptions,
        settled,
        stop,
        numbers: printer.position.count,
        loose,
    })
}

struct Follower<'a> {
    bytes: &'a [u8],
    attempt: Attempt,
    printer: Printer<'a>,
    at: usize,
    exceptions: Vec<Exception>,
    /// Recent exceptions that another template might not need.
    misfits: usize,
    loose: u64,
    /// The forms that this run has used, the latest last.
    forms: Vec<Form>,
    /// How often a new form was looked for.
    fits: u64,
    printed: Vec<u8>,
}

impl Follower<'_> {
    #[inline]
    fn take_row(&mut self, index: usize) -> Option<()> {
        let (row, record) = self.printer.row(index);
        if self.printer.records[record].is_empty() {
            let slots = self.learn_record(&row)?;
            self.printer.set_record(record, &slots)?;
            self.attempt.template.records[record] = slots;
        }
        self.printed.clear();
        let position = self.printer.print(&row, record, &mut self.printed);
        let end = self.at + self.printed.len();
        let is_word = matches!(self.printer.records[record][0].form, Form::Binary(_));
        if self.bytes.get(self.at..end) == Some(&self.printed)
            && (is_word || !continues_number(self.bytes.get(end)))
        {
            self.at = end;
            self.printer.position = position;
            return Some(());
        }
        self.take_odd_row(&row, record)
    }

    /// Takes a row that needs exceptions.
    #[cold]
    fn take_odd_row(&mut self, row: &Row, record: usize) -> Option<()> {
        // Without an array to hold it to, such a run would take any number.
        if self.attempt.template.anchor.is_loose() {
            return None;
        }
        let (at, position, count) = (self.at, self.printer.position, self.exceptions.len());
        let len = self.printer.records[record].len();
        if (0..len).try_for_each(|place| self.take_number(row, record, place)).is_none() {
            (self.at, self.printer.position) = (at, position);
            self.exceptions.truncate(count);
            return None;
        }
        for exception in &self.exceptions[count..] {
            self.misfits +=
                usize::from(matches!(exception.change, Change::Gap(_) | Change::Offset(_)));
            let place = (exception.at - position.count) as usize;
            let is_loose = self.attempt.template.records[record][place].origin.source.is_loose();
            self.loose += u64::from(
                is_loose && matches!(exception.change, Change::Text(_) | Change::Offset(_)),
            );
        }
        Some(())
    }

    fn take_number(&mut self, row: &Row, record: usize, place: usize) -> Option<()> {
        let slot = &self.printer.records[record][place];
        let is_word = matches!(slot.form, Form::Binary(_));
        let token = self.read(slot.form, self.at, self.printer.position.count == 0)?;
        let expected = slot.tap.get(row);
        if !agrees(token.value, expected) {
            self.attempt.template.records[record][place].origin.source.is_loose().then_some(())?;
            if let Some(integer) = whole(token.value) {
                self.except(
                    record,
                    place,
                    Change::Offset(integer.wrapping_sub(expected.integer())),
                );
            }
        }
        let slot = &self.printer.records[record][place];
        let (expected, form, is_single) = (slot.tap.get(row), slot.form, slot.tap.view.is_single());
        let text = token.text(self.bytes);
        if !self.prints(form, expected, text) {
            let may_fit = !is_word && agrees(token.value, expected);
            let stride = self.printer.records[record].len();
            let form = may_fit
                .then(|| self.other_form(form, token, expected, stride, is_single))
                .flatten();
            self.except(
                record,
                place,
                form.map_or_else(|| Change::Text(text.into()), Change::Form),
            );
        }

        let mut position = self.printer.position;
        self.printed.clear();
        let gap = self.printer.gap(&self.printer.records[record][place], &mut position);
        gap.before(&mut self.printed, |out| out.extend(text));
        if self.printed != self.bytes[self.at..token.end] {
            self.except(record, place, Change::Gap(self.bytes[self.at..token.start].into()));
        }
        (self.at, self.printer.position) = (token.end, position);
        Some(())
    }

    fn read(&self, form: Form, at: usize, is_first: bool) -> Option<Token> {
        match form {
            Form::Binary(word) => {
                Some(Token { start: at, end: at + word.size, value: word.read(&self.bytes[at..])? })
            }
            _ if is_first => Token::at(self.bytes, at),
            _ => Token::next(self.bytes, at)
                .filter(|token| !self.bytes[at..token.start].iter().any(|&byte| is_binary(byte))),
        }
    }

    fn except(&mut self, record: usize, place: usize, change: Change) {
        self.printer.records[record][place].apply(&change);
        self.exceptions.push(Exception { at: self.printer.position.count, change });
    }

    fn prints(&mut self, form: Form, number: Number, text: &[u8]) -> bool {
        self.printed.clear();
        form.print(number, &mut self.printed);
        self.printed == text
    }

    /// A form for a number that `old` does not print. Fitting one takes long, so in a file of mixed
    /// styles it is soon left to those that are known.
    fn other_form(
        &mut self,
        old: Form,
        token: Token,
        number: Number,
        stride: usize,
        is_single: bool,
    ) -> Option<Form> {
        const MOST_FORMS: usize = 12;
        let text = token.text(self.bytes);
        let may_fit = self.fits < 16 + self.printer.position.count / 512;
        let known =
            (0..self.forms.len()).rev().find(|&at| self.prints(self.forms[at], number, text));
        let mut form = known.map(|at| self.forms[at]);
        if may_fit && (self.fits < 8 || form.is_none()) {
            self.fits += 1;
            let is_integer = matches!(number, Number::Integer(_));
            let fitted = fit(self.bytes, token.start, stride, is_single, is_integer);
            form = fitted.filter(|&fitted| self.prints(fitted, number, text)).or(form);
        }
        let new = form?;
        self.forms.retain(|known| ![old, new].contains(known));
        self.forms.extend([old, new]);
        self.forms.drain(..self.forms.len().saturating_sub(MOST_FORMS));
        form
    }

    /// The record for a new kind of cell: like another kind's, but with its own nodes and constants.
    #[cold]
    fn learn_record(&self, row: &Row) -> Option<Vec<Slot>> {
        let model = self.attempt.template.records.iter().find(|record| !record.is_empty())?;
        let is_node = |slot: &Slot| slot.origin.source == Source::CellNodes;
        let (first, last) = (model.iter().position(is_node)?, model.iter().rposition(is_node)?);
        // A model of one node shows no gap between nodes but the one before it.
        let nodes = (0..row.nodes.len()).map(|place| &model[if place == 0 { first } else { last }]);
        let mut slots: Vec<Slot> =
            model[..first].iter().chain(nodes).chain(&model[last + 1..]).cloned().collect();

        let records = &self.attempt.template.records;
        if records.iter().map(|record| 1 + record.len()).sum::<usize>() + slots.len()
            > Template::MAX_SLOTS
        {
            return None;
        }
        let mut at = self.at;
        let mut unused: Vec<_> = (0..row.nodes.len()).collect();
        for (place, slot) in slots.iter_mut().enumerate() {
            let token = self.read(slot.form, at, self.printer.position.count == 0 && place == 0)?;
            let value = |origin| Some(self.printer.sources().tap(origin)?.get(row));
            if is_node(slot) {
                let holds = |&column: &usize| {
                    value(Origin { column, ..slot.origin })
                        .is_some_and(|node| agrees(token.value, node))
                };
                slot.origin.column = unused.remove(unused.iter().position(holds)?);
            } else if slot.origin.source == Source::Zero {
                slot.origin.offset = whole(token.value)?;
            }
            at = token.end;
        }
        Some(slots)
    }
}
