//! Cells of any shape, by an advancing front.
//!
//! The vertices are taken first in, first out. Each open side at the *focus* becomes the *gate*, and
//! leads to the border or to a new cell. Each further corner of that cell is a candidate from the
//! front, a new vertex, or any other. The front only guesses: whatever cells are named come back,
//! and those that no gate reaches are sent as seeds.

mod candidates;
mod entries;
mod gate;
mod open_sides;
mod original;
mod points;
mod questions;

pub(crate) use original::Original;
pub(crate) use points::Points;

use crate::attributes::float::PointGuess;
use crate::support::cpu::with_best_instructions;
use crate::topology::{CellList, Corners, MAX_CORNERS, NONE};
use arith_coder::{BitModel, Channel, IntegerModel};
use candidates::{Candidates, Ranking};
use entries::{Entries, Rule};
use gate::Gate;
use mesh_core::Shape;
use open_sides::OpenSides;
use questions::{Answer, Questions};

/// What a traversal finds. Vertices are numbered as they appear.
pub(crate) struct Traversed {
    /// Each cell has the handedness of the one that it was reached from.
    pub(crate) cells: CellList,
    pub(crate) points: Vec<[f64; 3]>,
    pub(crate) is_on_border: Vec<bool>,
    /// A few may come twice.
    pub(crate) edges: Vec<[u32; 2]>,
}

/// Codes `count` cells in `connectivity`, and the `points` of their vertices. There are
/// at most `max_vertices`. The decoder has no `original`.
pub(crate) fn code_cells<C: Channel>(
    connectivity: &mut C,
    points: Points<C>,
    original: Option<&mut Original>,
    shapes: Vec<Shape>,
    [count, max_vertices]: [usize; 2],
) -> Traversed {
    let mut traversal = Traversal {
        connectivity,
        points,
        original,
        entries: shapes.iter().map(|&shape| Entries::of(shape)).collect(),
        cells: CellList::new(shapes, count),
        front: OpenSides::default(),
        candidates: Candidates::new(),
        questions: Questions::new(count),
        is_new_in_seed: BitModel::new(),
        ages: IntegerModel::new(),
        max_vertices,
        edges: Vec::new(),
    };
    with_best_instructions(
        #[inline(always)]
        || traversal.run(count),
    );
    Traversed {
        cells: traversal.cells,
        edges: traversal.edges,
        points: traversal.points.finish(),
        is_on_border: traversal.front.vertices.iter().map(|vertex| vertex.is_on_border).collect(),
    }
}

struct Traversal<'a, 'o, 'p, C> {
    connectivity: &'a mut C,
    points: Points<'p, C>,
    original: Option<&'a mut Original<'o>>,
    /// For each kind.
    entries: Vec<&'static Entries>,
    cells: CellList,
    front: OpenSides,
    candidates: Candidates,
    questions: Questions,
    is_new_in_seed: BitModel,
    /// For a vertex that is no candidate: how many came after it.
    ages: IntegerModel,
    max_vertices: usize,
    edges: Vec<[u32; 2]>,
}

impl<C: Channel> Traversal<'_, '_, '_, C> {
    #[inline(always)]
    fn run(&mut self, count: usize) {
        while self.cells.len() < count {
            if self.connectivity.is_damaged() || self.points.is_damaged() {
                return self.connectivity.reject();
            } else if self.front.is_empty() {
                self.code_seed();
            } else if let Some(side) = self.front.next_gate() {
                self.code_gate(&Gate::new(side, &self.cells, &self.front));
            } else {
                self.front.advance();
            }
        }
        self.front.close();
    }

    #[cold]
    fn code_seed(&mut self) {
        let (kind, nodes) = self.original.as_mut().map_or((0, [0; _]), |original| original.seed());
        let kind = self.connectivity.uniform(self.entries.len() as u64, kind.into()) as u8;
        let mut corners = [NONE; MAX_CORNERS];
        for at in 0..self.cells.shapes[kind as usize].corner_count() {
            let vertex = self.vertex_of(nodes[at]);
            let count = self.front.vertices.len() as u32;
            corners[at] = if count == 0
                || self.is_new_in_seed.code(self.connectivity, vertex == NONE)
            {
                self.add_vertex(&gate::guess_after(&self.front, count.wrapping_sub(1)), nodes[at])
            } else {
                self.code_by_age(vertex)
            };
        }
        if !self.connectivity.is_damaged() {
            let edges = self.cells.shapes[kind as usize].edges();
            self.edges.extend(edges.iter().map(|edge| edge.map(|end| corners[end])));
            self.add_cell(kind, &corners, None);
        }
    }

    #[inline(always)]
    fn code_gate(&mut self, gate: &Gate) {
        let found = match &mut self.original {
            Some(original) if !C::DECODES => original.beyond(gate, self.front.focus, &self.entries),
            _ => None,
        };
        self.candidates.around_gate(&self.front, gate);
        let survey = self.questions.survey(&self.front, gate, &self.candidates);
        if self.questions.is_border(self.connectivity, &survey, found.is_none()) {
            return self.front.mark_border(gate.corners(), gate.side);
        }
        let (kind, entry, nodes) = found.unwrap_or_default();
        let Some((kind, entry)) =
            self.questions.entry(self.connectivity, &survey, &self.entries, (kind, entry))
        else {
            return self.connectivity.reject();
        };
        let entry = &self.entries[kind as usize].through(gate.len)[entry as usize];
        let mut corners = [NONE; MAX_CORNERS];
        for (&corner, &vertex) in entry.gate.iter().zip(gate.corners()) {
            corners[corner] = vertex;
        }
        let mut size = gate.size;
        for step in &entry.steps {
            let node = nodes[step.corner];
            let mut guess = None;
            let mut ranking = Ranking::Sphere;
            if step.rule != Rule::Apex {
                let guess = guess.insert(gate.guess_corner(&self.front, step.rule, &corners));
                ranking = Ranking::Near(self.points.predict(guess));
                self.candidates.around_corner(&self.front, gate, ranking, step, &corners);
            }
            let actual = self.vertex_of(node);
            let answer = self.questions.corner(
                self.connectivity,
                &survey,
                &self.front,
                (step.rule, &mut self.candidates),
                actual,
            );
            corners[step.corner] = match answer {
                Answer::Known(vertex) => vertex,
                Answer::New => {
                    let best = self.candidates.best().key;
                    let guess = guess.unwrap_or_else(|| gate.guess_apex(&self.front, best));
                    self.add_vertex(&guess, node)
                }
                Answer::Other => {
                    self.candidates.widen(&self.front, gate, ranking);
                    let vertex = self.questions.other(self.connectivity, &self.candidates, actual);
                    vertex.unwrap_or_else(|| self.code_by_age(actual))
                }
            };
            if self.connectivity.is_damaged() {
                return;
            }
            let vertex = corners[step.corner];
            if step.rule == Rule::Apex {
                size = gate.size_with(self.front.point(vertex));
            }
            let mut missing = !self.candidates.edges_of(vertex) & !(u32::MAX << step.anchors.len());
            while missing != 0 {
                self.edges.push([corners[step.anchors[missing.trailing_zeros() as usize]], vertex]);
                missing &= missing - 1;
            }
        }
        self.front.remove(gate.corners(), gate.side);
        self.add_cell(kind, &corners, Some((entry.side, size)));
    }

    /// The encoder's vertex for a node, if that has appeared.
    #[inline(always)]
    fn vertex_of(&self, node: u32) -> u32 {
        match &self.original {
            Some(original) if !C::DECODES => original.vertex_of(node),
            _ => NONE,
        }
    }

    fn code_by_age(&mut self, vertex: u32) -> u32 {
        let newest = self.front.vertices.len() as u64 - 1;
        let age = self.ages.code(self.connectivity, newest.wrapping_sub(vertex.into()));
        if age > newest {
            self.connectivity.reject();
        }
        newest.saturating_sub(age) as u32
    }

    #[inline(always)]
    fn add_vertex(&mut self, guess: &PointGuess, node: u32) -> u32 {
        if self.front.vertices.len() >= self.max_vertices {
            self.connectivity.reject();
        }
        let actual = self.original.as_mut().map_or([0.0; 3], |original| original.add_vertex(node));
        self.candidates.add_vertex();
        self.front.add_vertex(self.points.code(guess, actual))
    }

    /// `entered` is the cell's side at the gate, and its size.
    #[inline(always)]
    fn add_cell(&mut self, kind: u8, corners: &Corners, entered: Option<(usize, i32)>) {
        let shape = self.cells.shapes[kind as usize];
        let corners = &corners[..shape.corner_count()];
        self.front.add_cell(self.cells.len() as u32, shape, corners, entered);
        self.cells.push(kind, corners.iter().copied());
    }
}
