//! Templates that binary data suggests.

use super::explain::Lead;
use super::follow::Attempt;
use super::guess::Guesses;
use crate::spelling::number::{Form, Word};
use crate::spelling::program::{Gap, Slot, Template};
use crate::spelling::source::{Origin, Source, Sources};

/// The rows that a template is inferred from.
const SAMPLE_ROWS: usize = 16;
/// What stands beside a row is taken as integers of this size; a wider one is two of them.
const OTHER_SIZE: usize = 4;
const MOST_OTHERS: usize = 8;

/// Wide types first, since their low bytes look like narrow ones.
fn words() -> impl Iterator<Item = Word> {
    let types = [(8, true), (8, false), (4, true), (4, false), (2, false), (1, false)];
    let both =
        |(size, is_real)| [false, true].map(|is_big_endian| Word { size, is_real, is_big_endian });
    types.into_iter().flat_map(both).filter(|word| word.size > 1 || !word.is_big_endian)
}

/// Every way in which the bytes at `at` could be the number that an array expects. No record may
/// start before `floor`.
pub(super) fn attempts<'a>(
    bytes: &'a [u8],
    floor: usize,
    at: usize,
    guesses: &'a Guesses,
    sources: &'a Sources,
) -> impl Iterator<Item = Attempt> + 'a {
    let hits = words().flat_map(move |word| {
        let expected = word.read(&bytes[at..]).map_or(&[][..], |number| guesses.of(number));
        expected.iter().map(move |&guess| (word, guess))
    });
    hits.flat_map(move |(word, guess)| {
        let lead = Lead::new(guess, sources);
        lead.map_or_else(Vec::new, |lead| match guess.is_alone {
            true => lone_column(bytes, at, word, &lead).into_iter().collect(),
            false => layouts(&bytes[floor..], at - floor, floor, word, &lead, guesses),
        })
    })
}

/// The attempt at a column whose numbers follow each other from `start` on.
fn lone_column(bytes: &[u8], start: usize, word: Word, lead: &Lead) -> Option<Attempt> {
    const FEWEST_ROWS: usize = 3;
    let found = |row| word.read(bytes.get(start + row * word.size..)?);
    (word.size >= OTHER_SIZE && lead.matching_rows(FEWEST_ROWS, found) == FEWEST_ROWS).then(|| {
        let slot =
            Slot { gap: Gap::default(), origin: lead.guess.origin, form: Form::Binary(word) };
        let template = lead.template(vec![slot], None);
        Attempt { template, first_row: lead.guess.row, phase: 0, start }
    })
}

/// The attempts for a guess whose number is at `at` in `bytes`, which start at `floor` in the file.
fn layouts(
    bytes: &[u8],
    at: usize,
    floor: usize,
    word: Word,
    lead: &Lead,
    guesses: &Guesses,
) -> Vec<Attempt> {
    let Some(row_start) = at.checked_sub(lead.guess.origin.column * word.size) else {
        return Vec::new();
    };
    let other = Word { size: OTHER_SIZE, is_real: false, ..word };
    let read = |word: Word, at: usize| word.read(bytes.get(at..)?);
    let most_others = if word.size < OTHER_SIZE { 0 } else { MOST_OTHERS };
    let matching_rows = |(span, others): (usize, usize)| {
        let stride = span * word.size + others * OTHER_SIZE;
        (span, others, lead.matching_rows(SAMPLE_ROWS, |row| read(word, at + row * stride)))
    };
    let shapes = lead.spans().flat_map(|span| (0..=most_others).map(move |others| (span, others)));
    let is_evident =
        |&(_, _, rows): &(usize, usize, usize)| rows >= 2 && rows * lead.width * word.size >= 12;
    let mut shapes: Vec<_> = shapes.map(matching_rows).filter(is_evident).take(2).collect();
    if shapes.is_empty() && lead.width >= 2 && word.size >= OTHER_SIZE {
        // A lone row, or a cell before one of another kind, perhaps after its number of nodes.
        let counts =
            if lead.guess.origin.source == Source::CellNodes { word.size / OTHER_SIZE } else { 0 };
        shapes.extend(
            [(lead.width, 0, 1)].into_iter().chain((counts > 0).then_some((lead.width, counts, 1))),
        );
    }

    let attempt = |span: usize, others: usize, rows: usize, before: usize| {
        let start = row_start.checked_sub(before * OTHER_SIZE)?;
        let stride = span * word.size + others * OTHER_SIZE;
        let word_at =
            |place: usize| if (before..before + span).contains(&place) { word } else { other };
        let offset = |place: usize| {
            let own = place.saturating_sub(before).min(span);
            own * word.size + (place - own) * OTHER_SIZE
        };
        let found =
            |row: usize, place: usize| read(word_at(place), start + row * stride + offset(place));
        let (origins, _) =
            lead.explain(before..before + span, span + others, rows, guesses, found)?;
        let slot = |(place, origin)| Slot {
            gap: Gap::default(),
            origin,
            form: Form::Binary(word_at(place)),
        };
        let template = lead.template(origins.into_iter().enumerate().map(slot).collect(), None);
        Some(Attempt { template, first_row: lead.guess.row, phase: 0, start: floor + start })
    };
    let attempt = &attempt;
    let splits = |(span, others, rows)| {
        (0..=others).rev().filter_map(move |before| attempt(span, others, rows, before))
    };
    shapes.into_iter().flat_map(splits).collect()
}

/// An attempt at one word over and over, such as the types of cells.
pub(super) fn repetition(bytes: &[u8], start: usize) -> Option<Attempt> {
    const SHORTEST: usize = 256;
    let word = Word { size: 8, is_real: false, is_big_endian: false };
    let ahead = bytes.get(start..start + SHORTEST)?;
    if ahead[word.size..] != ahead[..SHORTEST - word.size] {
        return None;
    }
    let origin = Origin { offset: word.read(ahead)?.integer(), ..Origin::of(Source::Zero, 0) };
    let records = vec![vec![Slot { gap: Gap::default(), origin, form: Form::Binary(word) }]];
    let template = Template { anchor: Source::Zero, line: None, is_by_kind: false, records };
    Some(Attempt { template, first_row: 0, phase: 0, start })
}
