//! Templates that a line of text suggests.

use super::explain::Lead;
use super::fit::fit;
use super::follow::Attempt;
use super::gaps::{self, Spacing};
use super::guess::Guesses;
use super::token::{Token, whole};
use crate::spelling::number::{Form, Number};
use crate::spelling::program::{Slot, Template};
use crate::spelling::source::{Origin, Source, Sources};
use std::cell::OnceCell;
use std::rc::Rc;

/// The numbers that a template is inferred from, unless two records take more.
const WINDOW: usize = 96;

/// After this many equal numbers, one more suggests nothing new.
const LONGEST_RUN: usize = 6;

/// A line, or a part of a long one.
pub(super) struct Line {
    pub(super) tokens: Vec<Token>,
    pub(super) end: usize,
}

impl Line {
    /// The numbers that start before the next line end, within `reach` bytes.
    pub(super) fn at(bytes: &[u8], start: usize, reach: usize) -> Self {
        let ahead = &bytes[start..bytes.len().min(start + reach)];
        let mut end = start + memchr::memchr2(b'\n', b'\r', ahead).map_or(ahead.len(), |at| at + 1);
        let mut tokens = Vec::<Token>::new();
        let mut from = start;
        while let Some(token) =
            Token::next(&bytes[..end], from).and_then(|cut| Token::at(bytes, cut.start))
        {
            tokens.push(token);
            from = token.end;
        }
        end = end.max(from);
        Self { tokens, end }
    }

    pub(super) fn end_of_numbers(&self) -> usize {
        self.tokens.last().map_or(self.end, |token| token.end)
    }
}

/// The numbers from one on, read when they are first needed.
struct Window<'a> {
    bytes: &'a [u8],
    start: usize,
    short: OnceCell<Vec<Token>>,
}

impl Window<'_> {
    fn tokens(&self, record_len: usize) -> std::borrow::Cow<'_, [Token]> {
        let read = |len: usize| Token::all(self.bytes, self.start).take(len).collect::<Vec<_>>();
        if 2 * record_len > WINDOW {
            return read(2 * record_len + WINDOW).into();
        }
        self.short.get_or_init(|| read(2 * WINDOW)).as_slice().into()
    }
}

/// Every way in which a number of the line could be the one that an array expects.
pub(super) fn attempts<'a>(
    bytes: &'a [u8],
    line: &'a Line,
    guesses: &'a Guesses,
    sources: &'a Sources,
) -> impl Iterator<Item = Attempt> + 'a {
    // Words may part the numbers of a line, as in a heading; a record lies between them.
    let is_joined = |a: &Token, b: &Token| {
        Token::all(bytes, a.start).nth(1).is_some_and(|next| next.start == b.start)
    };
    line.tokens.chunk_by(is_joined).flat_map(move |tokens| {
        let window = Rc::new(Window { bytes, start: tokens[0].start, short: OnceCell::new() });
        let is_telling = move |&(place, token): &(usize, &Token)| {
            let before = place.checked_sub(LONGEST_RUN).map(|first| &tokens[first..place]);
            before.is_none_or(|before| before.iter().any(|other| other.value != token.value))
        };
        let hits = tokens.iter().enumerate().filter(is_telling).flat_map(move |(place, token)| {
            guesses
                .of(token.value)
                .iter()
                .filter(|guess| !guess.is_alone)
                .map(move |&guess| (place, guess))
        });
        hits.flat_map(move |(place, guess)| {
            let lead = Lead::new(guess, sources);
            lead.map_or_else(Vec::new, |lead| layouts(&window, place, &lead, guesses, sources))
        })
    })
}

/// The attempts for a guess whose number is the window's at `place`.
fn layouts(
    window: &Window,
    place: usize,
    lead: &Lead,
    guesses: &Guesses,
    sources: &Sources,
) -> Vec<Attempt> {
    /// Ids, types and tags beside a row.
    const MOST_OTHERS: usize = 24;
    let bytes = window.bytes;
    let tokens = window.tokens(lead.width + MOST_OTHERS.min(lead.width));
    let column = lead.guess.origin.column;
    let row_start = place.saturating_sub(column);
    let has_break = |pair: &[Token]| {
        bytes[pair[0].end..pair[1].start].iter().any(|byte| matches!(byte, b'\n' | b'\r'))
    };
    let line_len = 1 + tokens.windows(2).take_while(|pair| !has_break(pair)).count();

    // The first token of the record, its length, the places of the row, and whether it is a line.
    let mut shapes = Vec::new();
    if (lead.width..=lead.width + MOST_OTHERS).contains(&line_len) && place < line_len {
        let span = lead.spans().filter(|span| row_start + span <= line_len).last();
        shapes.extend(span.map(|span| (0, line_len, span, true)));
    }
    for span in lead.spans() {
        let around =
            [(0, 0), (1, 0), (0, 1), (1, 1)].into_iter().filter(|&(before, _)| before <= row_start);
        shapes.extend(
            around.map(|(before, after)| (row_start - before, before + span + after, span, false)),
        );
    }
    let attempt = |(first, len, span, is_line): (usize, usize, usize, bool)| {
        let tokens = tokens.get(first..)?;
        let found = |row: usize, at: usize| tokens.get(row * len + at).map(|token| token.value);
        let most = (tokens.len() / len).min((WINDOW / len).max(2));
        let rows = lead.matching_rows(most, |row| found(row, place - first));
        // One row shows nothing but its own numbers, and the line that holds them.
        if rows < 2
            && !is_line
            && len > lead.width + usize::from(lead.guess.origin.source == Source::CellNodes)
        {
            return None;
        }
        let own = row_start - first..row_start - first + span;
        let (origins, rows) = lead.explain(own, len, rows, guesses, found)?;
        let spacing = if is_line {
            gaps::by_record(bytes, &tokens[..rows * len], len)
        } else {
            gaps::by_line(bytes, &tokens[..tokens.len().min(WINDOW.max(2 * len))], len, first)
        };
        let Spacing { gaps, line, phase } = spacing;
        let row = sources.row(lead.guess.row, true);
        let slot = |((origin, gap), token): ((Origin, _), &Token)| {
            let tap = sources.tap(origin)?;
            let is_integer = matches!(tap.get(&row), Number::Integer(_));
            let form = fit(bytes, token.start, len, tap.view.is_single(), is_integer);
            Some(Slot { gap, origin, form: form.unwrap_or(Form::Integer) })
        };
        let record = origins.into_iter().zip(gaps).zip(tokens).map(slot).collect::<Option<_>>()?;
        let template = lead.template(record, line);
        Some(Attempt { template, first_row: lead.guess.row, phase, start: tokens[0].start })
    };
    shapes.into_iter().filter_map(attempt).collect()
}

/// An attempt at integers that stay the same or count up, such as the types of cells.
pub(super) fn progression(bytes: &[u8], start: usize) -> Option<Attempt> {
    const SHORTEST: usize = 24;
    let mut values = Token::all(bytes, start).map(|token| whole(token.value));
    let first = values.next()??;
    let step = values.next()??.checked_sub(first).filter(|step| (0..=1).contains(step))?;
    let in_step = |&(value, count): &(Option<i64>, i64)| value == first.checked_add(count * step);
    if values.zip(2..SHORTEST as i64).take_while(in_step).count() < SHORTEST - 2 {
        return None;
    }
    let tokens: Vec<_> = Token::all(bytes, start).take(WINDOW).collect();
    let Spacing { mut gaps, line, phase } = gaps::by_line(bytes, &tokens, 1, 0);
    let anchor = if step == 0 { Source::Zero } else { Source::Row };
    let origin = Origin { offset: first, ..Origin::of(anchor, 0) };
    let slot = Slot { gap: gaps.pop()?, origin, form: fit(bytes, start, 1, false, true)? };
    let template = Template { anchor, line, is_by_kind: false, records: vec![vec![slot]] };
    Some(Attempt { template, first_row: 0, phase, start })
}
