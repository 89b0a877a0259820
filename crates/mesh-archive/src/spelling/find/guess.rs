//! Which array expects which number next.

use crate::spelling::cell_lists;
use crate::spelling::number::Number;
use crate::spelling::program::Template;
use crate::spelling::source::{Ids, Origin, Source, Sources};
use foldhash::fast::FixedState;
use mesh_core::Entity;
use std::collections::HashMap;

/// The columns of a wider array are not looked for one by one.
const MOST_SEPARATE: usize = 9;

/// A row that may come next, with the origin of its first number that is not 0.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Guess {
    pub(super) origin: Origin,
    pub(super) row: usize,
    /// The file lists this column by itself, as CGNS and Exodus list coordinates.
    pub(super) is_alone: bool,
}

struct Array {
    source: Source,
    /// Present if it stands for one column by itself.
    column: Option<usize>,
    rows: usize,
    /// The ways in which its numbers may be counted.
    countings: Vec<(Ids, i64)>,
    next_row: usize,
    /// The keys of the guesses that lead to its start, and of those that lead to its next row.
    keys: [Vec<(u32, Guess)>; 2],
}

pub(super) struct Guesses<'a> {
    sources: &'a Sources<'a>,
    arrays: Vec<Array>,
    places: HashMap<(Source, Option<usize>), usize, FixedState>,
    by_key: HashMap<u32, Vec<Guess>, FixedState>,
}

/// The same for a real and for the f32 that a reader may have made of it.
fn key(number: Number) -> Option<u32> {
    let real = Some(number.real()).filter(|real| *real != 0.0 && !real.is_nan())?;
    let single = real as f32;
    Some(if single == 0.0 { (real.to_bits() >> 32) as u32 } else { single.to_bits() })
}

impl<'a> Guesses<'a> {
    pub(super) fn new(sources: &'a Sources<'a>) -> Self {
        let mut guesses = Self {
            sources,
            arrays: Vec::new(),
            places: HashMap::default(),
            by_key: HashMap::default(),
        };
        for (source, indexes) in informative_arrays(sources) {
            let Some(view) = sources.view(source).filter(|view| view.rows > 0) else { continue };
            let mut countings = vec![(Ids::None, 0)];
            countings.extend(indexes.map(|_| (Ids::None, 1)));
            match indexes {
                Some(Entity::Nodes) if sources.mesh.node_ids().is_some() => {
                    countings.push((Ids::Nodes, 0))
                }
                Some(Entity::Cells) if sources.mesh.cell_ids().is_some() => {
                    countings.push((Ids::Cells, 0))
                }
                _ => {}
            }
            let separable = match source {
                Source::Points => sources.mesh.space_dimension(),
                Source::Values(_) => view.width,
                _ => 1,
            };
            let columns = (0..separable).filter(|_| (2..=MOST_SEPARATE).contains(&separable));
            for column in std::iter::once(None).chain(columns.map(Some)) {
                let place = guesses.arrays.len();
                guesses.places.insert((source, column), place);
                guesses.arrays.push(Array {
                    source,
                    column,
                    rows: view.rows,
                    countings: countings.clone(),
                    next_row: 0,
                    keys: Default::default(),
                });
                guesses.expect(place, 0, Some(0));
            }
        }
        guesses
    }

    /// The rows that hold this number. Zero is too common to mean anything.
    pub(super) fn of(&self, number: Number) -> &[Guess] {
        /// The steps of a series may all start alike, but they come in order.
        const MOST: usize = 32;
        let all = key(number).and_then(|key| self.by_key.get(&key)).map_or(&[][..], Vec::as_slice);
        &all[..all.len().min(MOST)]
    }

    /// The place of the column that a template prints by itself, if it does.
    fn lone_column(&self, template: &Template) -> Option<usize> {
        let [record] = &template.records[..] else { return None };
        let [slot] = &record[..] else { return None };
        self.places.get(&(slot.origin.source, Some(slot.origin.column))).copied()
    }

    fn anchor_of(&self, template: &Template) -> Option<&Array> {
        let whole = || self.places.get(&(template.anchor, None)).copied();
        self.lone_column(template).or_else(whole).map(|place| &self.arrays[place])
    }

    /// Where a template's array goes on, if it has begun and not ended.
    pub(super) fn next_row(&self, template: &Template) -> Option<usize> {
        let array = self.anchor_of(template)?;
        (1..array.rows).contains(&array.next_row).then_some(array.next_row)
    }

    /// Whether this row is the very next of a template's array, or the one after.
    pub(super) fn is_due(&self, template: &Template, row: usize) -> bool {
        let next = self.anchor_of(template).map(|array| array.next_row);
        next.is_some_and(|next| (next..=next + 1).contains(&row))
    }

    /// The other arrays with as many rows, and so perhaps in the same records, with their countings.
    pub(super) fn siblings(&self, source: Source) -> impl Iterator<Item = (Source, &[(Ids, i64)])> {
        let rows = self.places.get(&(source, None)).map(|&place| self.arrays[place].rows);
        let alike = self.arrays.iter().filter(move |array| {
            let is_done = array.next_row == array.rows && matches!(array.source, Source::Values(_));
            Some(array.rows) == rows && array.source != source && array.column.is_none() && !is_done
        });
        alike.map(|array| (array.source, &array.countings[..]))
    }

    /// Notes that a run has printed the rows before `end`.
    pub(super) fn advance(&mut self, template: &Template, end: usize) {
        if let Some(place) = self.lone_column(template) {
            return self.advance_array(place, end);
        }
        let mut sources: Vec<_> =
            template.records.iter().flatten().map(|slot| slot.origin.source).collect();
        // Gmsh lists the ids of a block's nodes apart from their coordinates, some too few to be found.
        sources.extend((template.anchor == Source::Points).then_some(Source::NodeIds));
        sources.dedup();
        for source in sources {
            if let Some(&place) = self.places.get(&(source, None)) {
                self.advance_array(place, end);
            }
        }
    }

    fn advance_array(&mut self, place: usize, end: usize) {
        self.arrays[place].next_row = end;
        self.expect(place, 1, Some(end));
        // A file may repeat its mesh, but hardly anything else.
        let Array { source, rows, .. } = self.arrays[place];
        if end == rows && !matches!(source, Source::Points | Source::CellNodes) {
            self.expect(place, 0, None);
        }
    }

    /// Replaces one of an array's two sets of guesses by those for the rows from `from` on.
    fn expect(&mut self, place: usize, set: usize, from: Option<usize>) {
        let array = &mut self.arrays[place];
        for (key, old) in array.keys[set].drain(..) {
            if let Some(guesses) = self.by_key.get_mut(&key)
                && let Some(at) = guesses.iter().position(|guess| *guess == old)
            {
                guesses.remove(at);
            }
        }
        let Some(from) = from else { return };
        for &(ids, offset) in &array.countings {
            let origin = Origin { source: array.source, column: 0, ids, offset };
            let Some(mut tap) = self.sources.tap(origin) else { continue };
            let mut first_key = |index: usize| {
                let row = self.sources.row(index, tap.view.needs_cell());
                let width = if array.source == Source::CellNodes {
                    row.nodes.len()
                } else {
                    tap.view.width
                };
                array.column.map_or(0..width, |column| column..column + 1).find_map(|column| {
                    tap.column = column;
                    let origin = Origin { column, ..origin };
                    let guess = Guess { origin, row: index, is_alone: array.column.is_some() };
                    Some((key(tap.get(&row))?, guess))
                })
            };
            // Further guesses, ever further apart, find the array again if the file has rows otherwise.
            let mut next = from;
            let mut first = None;
            for _ in 0..if from == 0 { 4 } else { 12 } {
                let Some((key, guess)) = (next..array.rows).find_map(&mut first_key) else { break };
                self.by_key.entry(key).or_default().push(guess);
                array.keys[set].push((key, guess));
                next = guess.row + 1 + (guess.row - *first.get_or_insert(guess.row)) / 2 * 2;
            }
        }
    }
}

/// The arrays that are not the same in every row, each with what its numbers are indices of.
fn informative_arrays(sources: &Sources) -> Vec<(Source, Option<Entity>)> {
    let mesh = sources.mesh;
    let mut all: Vec<_> =
        (0..sources.derived().len()).map(|place| (Source::Derived(place), None)).collect();
    let lists = (0..cell_lists::COUNT).filter(|_| mesh.has_polytopes());
    all.extend(lists.map(|list| (Source::CellList(list), None)));
    all.extend([(Source::Points, None), (Source::CellNodes, Some(Entity::Nodes))]);
    let first_label = mesh.blocks().first().and_then(|block| block.labels().as_uniform());
    let labels_differ = mesh
        .blocks()
        .iter()
        .any(|block| first_label.is_none() || block.labels().as_uniform() != first_label);
    let optional = [
        (Source::NodeLabels, mesh.node_labels().as_uniform().is_none()),
        (Source::CellLabels, labels_differ),
        (Source::NodeIds, true),
        (Source::CellIds, mesh.cell_ids().is_some()),
        (Source::Weights, true),
        (Source::CellEnds, true),
        (Source::GroupTags, mesh.groups().iter().any(|group| group.tag.is_some())),
    ];
    all.extend(
        optional.iter().filter(|(_, is_there)| *is_there).map(|&(source, _)| (source, None)),
    );
    for (place, field) in mesh.fields().iter().enumerate() {
        all.extend([(Source::Values(place), None), (Source::Subset(place), Some(field.entity))]);
    }
    for (place, table) in mesh.tables().iter().enumerate() {
        for (number, column) in table.columns.iter().enumerate() {
            let indexes = column.indexes.filter(|indexing| indexing.base == 0);
            all.push((Source::Column(place, number), indexes.map(|indexing| indexing.entity)));
        }
    }
    let links = 0..mesh.periodic_links().len();
    all.extend(links.map(|place| (Source::Pairs(place), Some(Entity::Nodes))));
    let groups = mesh.groups().iter().enumerate();
    all.extend(groups.map(|(place, group)| (Source::Members(place), Some(group.entity))));
    all
}
