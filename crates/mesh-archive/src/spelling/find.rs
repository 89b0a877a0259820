//! Finding the mesh's arrays in the bytes of its file.
//!
//! Each array is expected to go on where it last stopped. Where a number in the file is one that an
//! array expects, the numbers around it suggest a template, and the template is followed for as long
//! as it prints what the file has. A wrong guess costs bytes, but never exactness.

mod binary;
mod explain;
mod fit;
mod follow;
mod gaps;
mod guess;
mod text;
mod token;

use super::number::{Form, Word};
use super::program::{Found, Run, Template};
use super::source::{Source, Sources};
use foldhash::fast::FixedState;
use follow::{Attempt, Followed, Stop, follow};
use guess::Guesses;
use std::cell::Cell;
use std::collections::HashMap;
use token::{Token, is_binary, whole};

/// Attempts compete over this many numbers.
const TRIAL_NUMBERS: u64 = 200;
/// The templates that are tried again before any new one.
const RECENT: usize = 6;
/// Text is looked at a line at a time, unless binary data comes within this many bytes.
const TEXT_HORIZON: usize = 256;
const FIRST_PATIENCE: usize = 64;

pub(super) fn program(bytes: &[u8], sources: &Sources) -> Found {
    let mut finder = Finder {
        bytes,
        sources,
        guesses: Guesses::new(sources),
        found: Found::default(),
        numbers: HashMap::default(),
        recent: Vec::new(),
        end: 0,
        patience: FIRST_PATIENCE,
        trials: Cell::new(0),
    };
    finder.search();
    finder.found
}

struct Finder<'a> {
    bytes: &'a [u8],
    sources: &'a Sources<'a>,
    guesses: Guesses<'a>,
    found: Found,
    /// The number of each template that a run has used.
    numbers: HashMap<Template, usize, FixedState>,
    /// The latest first.
    recent: Vec<Template>,
    /// Where the last run ended.
    end: usize,
    /// The rows after which a run with many exceptions ends, so that a better template may take over.
    patience: usize,
    /// The attempts that were tried so far.
    trials: Cell<usize>,
}

/// The type of a binary template's own numbers.
fn word_of(template: &Template) -> Option<Word> {
    let mut slots = template.records.iter().flatten();
    match slots.find(|slot| slot.origin.source == template.anchor)?.form {
        Form::Binary(word) => Some(word),
        _ => None,
    }
}

impl Finder<'_> {
    fn search(&mut self) {
        let mut at = 0;
        // Lines of text before this have been looked at.
        let mut next_line = 0;
        while at < self.bytes.len() {
            let ahead = &self.bytes[at..self.bytes.len().min(at + TEXT_HORIZON)];
            let near_binary = ahead.iter().any(|&byte| is_binary(byte));
            let mut best = None;
            if near_binary {
                best = self.in_binary(at);
            }
            if best.is_none() && at >= next_line {
                let line = text::Line::at(self.bytes, at, TEXT_HORIZON / 2);
                next_line = line.end;
                best = self.in_text(&line);
            }
            at = match best {
                Some(followed) => {
                    self.accept(followed);
                    next_line = self.end;
                    self.end
                }
                None if near_binary => at + 1,
                None => next_line,
            };
        }
    }

    /// Keeps the time linear in a file that is full of false leads. The allowance grows along the file,
    /// so that a stretch of them does not use up that of the arrays after it.
    fn may_try(&self, at: usize) -> bool {
        self.trials.get() < 4000 + (self.bytes.len() + at) / 128
    }

    fn in_text(&self, line: &text::Line) -> Option<Followed> {
        let start = line.tokens.first()?.start;
        let resumed = self.resume(start, false, |followed| followed.end >= line.end_of_numbers());
        resumed
            .or_else(|| {
                self.may_try(start).then_some(())?;
                let attempts = text::attempts(self.bytes, line, &self.guesses, self.sources);
                self.choose(attempts)
            })
            .or_else(|| self.follow_loose(text::progression(self.bytes, start)?))
    }

    fn in_binary(&self, at: usize) -> Option<Followed> {
        /// The header between two blocks of one array is no longer.
        const HEADER: usize = 64;
        let is_near = at - self.end <= HEADER;
        let is_enough = |followed: &Followed| followed.end - at >= 12;
        let resumed = is_near.then(|| self.resume(at, true, is_enough)).flatten();
        resumed
            .or_else(|| {
                self.may_try(at).then_some(())?;
                let at_byte =
                    |at| binary::attempts(self.bytes, self.end, at, &self.guesses, self.sources);
                // Small integers also match a few bytes early, in the other byte order.
                at_byte(at).next()?;
                self.choose((at..self.bytes.len().min(at + 8)).flat_map(at_byte))
            })
            .or_else(|| self.follow_loose(binary::repetition(self.bytes, at)?))
    }

    /// Goes on with a recent template, as after the header of a block.
    fn resume(
        &self,
        start: usize,
        in_binary: bool,
        is_enough: impl Fn(&Followed) -> bool,
    ) -> Option<Followed> {
        let is_alike = |template: &&Template| word_of(template).is_some() == in_binary;
        self.recent.iter().filter(is_alike).find_map(|template| {
            let rows = [self.guesses.next_row(template), self.numbered_row(template, start)];
            rows.into_iter().flatten().find_map(|first_row| {
                let attempt = Attempt { template: template.clone(), first_row, phase: 0, start };
                self.follow(attempt, u64::MAX)
                    .filter(|run| run.is_credible() && !run.is_ragged() && is_enough(run))
            })
        })
    }

    /// The row that a record names by its first number, where a file lists rows out of order.
    fn numbered_row(&self, template: &Template, start: usize) -> Option<usize> {
        let slot = template.records.iter().flatten().next()?;
        let number = match slot.form {
            Form::Binary(word) => word.read(&self.bytes[start..])?,
            _ => Token::at(self.bytes, start)?.value,
        };
        let offset = (slot.origin.source == Source::Row).then_some(slot.origin.offset)?;
        whole(number)?.checked_sub(offset)?.try_into().ok()
    }

    /// The attempt that explains the most bytes.
    fn choose(&self, attempts: impl Iterator<Item = Attempt>) -> Option<Followed> {
        /// Arrays that start alike, as the steps of a field do, are told apart by following them all.
        const RIVALS: usize = 8;
        let mut trials = Vec::new();
        for attempt in attempts {
            self.trials.update(|count| count + 1);
            let is_due = self.guesses.is_due(&attempt.template, attempt.first_row);
            let is_good = |trial: &Followed| trial.is_credible() && trial.is_worth_a_run(is_due);
            let Some(trial) = self.follow(attempt, TRIAL_NUMBERS).filter(is_good) else { continue };
            let is_flawless = trial.stop == Stop::Cap && trial.exceptions.is_empty();
            let is_mesh =
                matches!(trial.attempt.template.anchor, Source::Points | Source::CellNodes);
            trials.push(trial);
            if is_flawless && is_mesh && self.sources.derived().is_empty() {
                break;
            }
        }
        trials.sort_by_key(|trial| std::cmp::Reverse(trial.score()));
        let mut best: Option<Followed> = None;
        let mut rivals = Vec::new();
        for mut trial in trials {
            let template = &trial.attempt.template;
            let origin = template.records.iter().flatten().next().map(|slot| slot.origin);
            let alone = origin.filter(|_| template.records[0].len() == 1);
            let rival = (template.anchor, alone, trial.attempt.first_row, word_of(template));
            let may_win = best.as_ref().is_none_or(|best| trial.potential() > best.score() / 8 * 9);
            if trial.stop == Stop::Cap
                && may_win
                && !rivals.contains(&rival)
                && rivals.len() < RIVALS
            {
                rivals.push(rival);
                trial = self.follow(trial.attempt, u64::MAX)?;
            }
            if best.as_ref().is_none_or(|best| trial.score() > best.score()) {
                best = Some(trial);
            }
        }
        best
    }

    /// Follows numbers that are in no array, but constant or counting.
    fn follow_loose(&self, attempt: Attempt) -> Option<Followed> {
        self.follow(attempt, u64::MAX).filter(|followed| followed.rows >= 24)
    }

    fn follow(&self, attempt: Attempt, most_numbers: u64) -> Option<Followed> {
        follow(self.bytes, self.sources, attempt, most_numbers, self.patience)
    }

    fn accept(&mut self, followed: Followed) {
        let Followed { attempt, rows, end, exceptions, settled, stop, .. } = followed;
        let Attempt { template, first_row, phase, start } = attempt;
        self.guesses.advance(&template, first_row + rows);
        self.recent.retain(|recent| *recent != template && *recent != settled);
        if stop == Stop::TooManyExceptions {
            self.patience = self.patience.saturating_mul(2);
        } else if !template.anchor.is_loose() {
            self.recent.insert(0, settled);
            self.recent.truncate(RECENT);
            if stop == Stop::LastRow {
                self.patience = FIRST_PATIENCE;
            }
        }
        let program = &mut self.found.program;
        let number = *self.numbers.entry(template).or_insert_with_key(|template| {
            program.templates.push(template.clone());
            program.templates.len() - 1
        });
        let literal_len = start - self.end;
        program.runs.push(Run {
            literal_len,
            template: number,
            first_row,
            rows,
            phase,
            exceptions,
        });
        self.found.lengths.push(end - start);
        self.end = end;
    }
}
