//! Finding where each number of a record comes from.

use super::guess::{Guess, Guesses};
use super::token::{agrees, whole};
use crate::spelling::number::Number;
use crate::spelling::program::{Gap, Slot, Template};
use crate::spelling::source::{Origin, Row, Source, Sources, Tap};
use std::ops::Range;

/// A guess, with the shape of its rows.
pub(super) struct Lead<'a> {
    pub(super) guess: Guess,
    /// The columns that a file must have of each row.
    pub(super) width: usize,
    sources: &'a Sources<'a>,
    tap: Tap<'a>,
    first: Row<'a>,
}

impl<'a> Lead<'a> {
    pub(super) fn new(guess: Guess, sources: &'a Sources<'a>) -> Option<Self> {
        const WIDEST: usize = 1024;
        let tap = sources.tap(guess.origin)?;
        let first = sources.row(guess.row, true);
        let width = match guess.origin.source {
            Source::Points => sources.mesh.space_dimension(),
            Source::CellNodes => first.nodes.len(),
            _ => tap.view.width,
        };
        (width <= WIDEST).then_some(Self { guess, width, sources, tap, first })
    }

    /// The numbers of places that a row may take: its own, or those of a vector or matrix filled up.
    pub(super) fn spans(&self) -> impl Iterator<Item = usize> + use<> {
        let is_filled = matches!(self.guess.origin.source, Source::Points | Source::Values(_));
        let wider = match self.width {
            _ if !is_filled => None,
            1 | 2 => Some(3),
            3..=6 => Some(9),
            _ => None,
        };
        std::iter::once(self.width).chain(wider)
    }

    /// For how many rows of one shape the file has the guess's column, as `found` gives it.
    pub(super) fn matching_rows(
        &self,
        most: usize,
        found: impl Fn(usize) -> Option<Number>,
    ) -> usize {
        let is_cells = self.guess.origin.source == Source::CellNodes;
        let matches = |&ahead: &usize| {
            let row = self.sources.row(self.guess.row + ahead, self.tap.view.needs_cell());
            (!is_cells || row.kind == self.first.kind)
                && found(ahead).is_some_and(|found| agrees(found, self.tap.get(&row)))
        };
        (0..most.min(self.tap.view.rows - self.guess.row)).take_while(matches).count()
    }

    /// The origins of a record of `len` numbers, whose own row takes the places `own`, and the number
    /// of rows that bear them out. `found` gives the file's number for a row and a place.
    pub(super) fn explain(
        &self,
        own: Range<usize>,
        len: usize,
        rows: usize,
        guesses: &Guesses,
        found: impl Fn(usize, usize) -> Option<Number>,
    ) -> Option<(Vec<Origin>, usize)> {
        // The guess's column may match by chance in a row past the end of a block.
        let mut counts = vec![rows, rows.saturating_sub(1), 1];
        counts.dedup();
        counts.into_iter().filter(|&count| (1..=rows).contains(&count)).find_map(|count| {
            let sample: Vec<_> =
                (0..count).map(|ahead| self.sources.row(self.guess.row + ahead, true)).collect();
            let column =
                |place| (0..count).map(|row| found(row, place)).collect::<Option<Vec<_>>>();
            let columns = (0..len).map(column).collect::<Option<Vec<_>>>()?;
            Some((self.origins(own.clone(), &columns, &sample, guesses)?, count))
        })
    }

    fn origins(
        &self,
        span: Range<usize>,
        columns: &[Vec<Number>],
        sample: &[Row],
        guesses: &Guesses,
    ) -> Option<Vec<Origin>> {
        let gives = |origin: &Origin, column: &[Number]| {
            self.sources.tap(*origin).is_some_and(|tap| {
                sample.iter().zip(column).all(|(row, &found)| agrees(found, tap.get(row)))
            })
        };
        let own = |column: usize| Origin { column, ..self.guess.origin };
        let mut origins = vec![None; columns.len()];
        // Each of the row's own columns first, where it is expected if it can be there.
        for column in 0..self.width {
            let places = std::iter::once(span.start + column).chain(span.clone());
            let is_free = |&place: &usize| origins.get(place) == Some(&None);
            let place =
                places.filter(is_free).find(|&place| gives(&own(column), &columns[place]))?;
            origins[place] = Some(own(column));
        }
        for (place, column) in columns.iter().enumerate() {
            if origins[place].is_some() {
                continue;
            }
            let is_constant = column.iter().all(|&number| number == column[0]);
            let is_new = |origin: &Origin| !origins.contains(&Some(*origin));
            let sibling = self
                .siblings(guesses, is_constant)
                .filter(is_new)
                .find(|origin| gives(origin, column));
            let repeat =
                || (0..self.width).map(own).find(|origin| !is_constant && gives(origin, column));
            let origin = sibling.or_else(repeat).unwrap_or_else(|| {
                let first = whole(column[0]).unwrap_or(0);
                let counter = Origin {
                    offset: first.wrapping_sub(self.guess.row as i64),
                    ..Origin::of(Source::Row, 0)
                };
                let constant = Origin { offset: first, ..Origin::of(Source::Zero, 0) };
                // One row cannot show a counter, but a record that starts with its own number has one.
                let is_own_number = place == 0 && column.len() == 1 && counter.offset == 1;
                if (!is_constant || is_own_number) && gives(&counter, column) {
                    counter
                } else {
                    constant
                }
            });
            origins[place] = Some(origin);
        }
        let origins: Vec<Origin> = origins.into_iter().collect::<Option<_>>()?;
        // Only cells come with many tags; beside anything else, they show that the match is chance.
        let loose = origins.iter().filter(|origin| origin.source.is_loose()).count();
        let most_loose = match (self.guess.origin.source, sample.len()) {
            (Source::CellNodes, 1) => 5,
            (Source::CellNodes, _) => origins.len(),
            (_, 1) => 1,
            _ => 2 + origins.len() - loose,
        };
        (loose <= most_loose).then_some(origins)
    }

    /// The columns of other arrays that may stand in the same record.
    fn siblings<'g>(
        &'g self,
        guesses: &'g Guesses,
        is_constant: bool,
    ) -> impl Iterator<Item = Origin> + 'g {
        const MOST: usize = 96;
        let is_mesh = matches!(self.guess.origin.source, Source::Points | Source::CellNodes);
        // Beside nodes and cells, a constant is a label and not a field that happens to start so.
        let may_stand = move |source: Source| {
            source != Source::CellNodes
                && !(is_mesh && is_constant && matches!(source, Source::Values(_)))
        };
        let arrays = guesses
            .siblings(self.guess.origin.source)
            .filter(move |(source, _)| may_stand(*source));
        let columns = arrays.flat_map(move |(source, countings)| {
            let width = self.sources.view(source).map_or(0, |view| view.width);
            let origins = move |&(ids, offset)| {
                (0..width).map(move |column| Origin { source, column, ids, offset })
            };
            countings.iter().flat_map(origins)
        });
        columns.take(MOST)
    }

    /// Makes a template of a record. Cells of other kinds get their records when they are met.
    pub(super) fn template(&self, record: Vec<Slot>, line: Option<(usize, Gap)>) -> Template {
        let anchor = self.guess.origin.source;
        let kinds = self.sources.mesh.blocks().len();
        let is_by_kind = anchor == Source::CellNodes && kinds > 1;
        let mut records = vec![Vec::new(); if is_by_kind { kinds } else { 1 }];
        records[if is_by_kind { self.first.kind } else { 0 }] = record;
        Template { anchor, line, is_by_kind, records }
    }
}
