//! The ways to enter a cell through one of its sides, and the order of its other corners.

use crate::topology::{MAX_CORNERS, Turns, are_joined};
use mesh_core::Shape;
use std::sync::OnceLock;

/// Where a corner is expected. The numbers are corners of the same cell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rule {
    /// It is joined to the whole gate.
    Apex,
    /// It lies beyond this corner of the gate, counted along the gate.
    Beyond(usize),
    /// It completes a quadrilateral, at a + b - c.
    Parallelogram([usize; 3]),
}

/// A corner that is not in the gate.
pub(super) struct Step {
    pub(super) corner: usize,
    pub(super) rule: Rule,
    /// The earlier corners that it has edges to.
    pub(super) anchors: Vec<usize>,
}

pub(super) struct Entry {
    pub(super) side: usize,
    /// The cell's corner for each of the gate's.
    pub(super) gate: Vec<usize>,
    pub(super) steps: Vec<Step>,
}

/// The entries of a shape that no turn takes into each other.
pub(super) struct Entries {
    /// By the number of corners in the gate.
    entries: [Vec<Entry>; 5],
    /// By that number and the places in a list of the gate's first corners: the entry and the turn.
    by_places: [[Option<[u8; 2]>; MAX_CORNERS.pow(3)]; 5],
    pub(super) turns: &'static Turns,
    /// For each side and each of its corners, a corner that it is joined to and that is not in the
    /// side.
    pub(super) behind: [[u8; 4]; 6],
}

impl Entries {
    #[inline(always)]
    pub(super) fn of(shape: Shape) -> &'static Self {
        static ALL: [OnceLock<Box<Entries>>; 8] = [const { OnceLock::new() }; 8];
        ALL[shape as usize].get_or_init(|| Box::new(Self::new(shape)))
    }

    fn new(shape: Shape) -> Self {
        let mut all = Self {
            entries: Default::default(),
            by_places: [[None; _]; _],
            turns: Turns::of(shape),
            behind: [[0; _]; _],
        };
        for (side, corners) in shape.sides().iter().enumerate() {
            let len = corners.len();
            for (at, &corner) in corners.iter().enumerate() {
                let is_behind =
                    |other: &usize| !corners.contains(other) && are_joined(shape, corner, *other);
                all.behind[side][at] = (0..MAX_CORNERS).find(is_behind).unwrap_or(0) as u8;
            }
            // Seen from the cell before, the side runs the other way.
            for start in (0..len).rev().take(if len == 2 { 1 } else { len }) {
                all.add(
                    shape,
                    side,
                    (0..len).map(|at| corners[(start + len - at) % len]).collect(),
                );
            }
        }
        all
    }

    fn add(&mut self, shape: Shape, side: usize, gate: Vec<usize>) {
        let by_places = &mut self.by_places[gate.len()];
        let entries = &mut self.entries[gate.len()];
        if by_places[key(&gate)].is_some() {
            return;
        }
        for (turn, number) in self.turns.all.iter().zip(0..) {
            let place = |&corner: &usize| turn.iter().position(|&at| at as usize == corner);
            let places: Vec<usize> = gate.iter().filter_map(place).collect();
            by_places[key(&places)] = Some([entries.len() as u8, number]);
        }
        entries.push(Entry { side, steps: steps(shape, &gate), gate });
    }

    #[inline(always)]
    pub(super) fn through(&self, gate_len: usize) -> &[Entry] {
        &self.entries[gate_len]
    }

    /// The entry and the turn of a cell that lists the gate's corners at these places.
    #[inline(always)]
    pub(super) fn find(&self, places: &[usize]) -> Option<[u8; 2]> {
        self.by_places[places.len()][key(places)]
    }
}

#[inline(always)]
fn key(places: &[usize]) -> usize {
    places.iter().take(3).fold(0, |key, place| key * MAX_CORNERS + place)
}

/// Takes the lowest corner of those with the most edges to earlier ones.
fn steps(shape: Shape, gate: &[usize]) -> Vec<Step> {
    let mut known = gate.to_vec();
    let mut steps = Vec::new();
    let faces = if shape == Shape::Quad { &[&[0, 1, 2, 3][..]] } else { shape.sides() };
    loop {
        let anchors = |corner: usize| -> Vec<usize> {
            known.iter().copied().filter(|&other| are_joined(shape, corner, other)).collect()
        };
        let unknown = (0..shape.corner_count()).rev().filter(|corner| !known.contains(corner));
        let Some(corner) = unknown.max_by_key(|&corner| anchors(corner).len()) else {
            return steps;
        };
        let anchors = anchors(corner);
        let parallelogram = faces.iter().filter(|face| face.len() == 4).find_map(|face| {
            let at = face.iter().position(|&other| other == corner)?;
            let others = [1, 3, 2].map(|step| face[(at + step) % 4]);
            others.iter().all(|other| known.contains(other)).then_some(others)
        });
        let rule = match parallelogram {
            _ if anchors == gate => Rule::Apex,
            Some(others) => Rule::Parallelogram(others),
            None => Rule::Beyond(gate.iter().position(|&at| at == anchors[0]).unwrap_or(0)),
        };
        steps.push(Step { corner, rule, anchors });
        known.push(corner);
    }
}
