//! The default coder of connectivity.
//!
//! Like Isenburg and Alliez's, it grows the mesh one hexahedron at a time and sends the degree of
//! each new edge; when an edge has all its hexahedra, the two faces left open at it are glued.
//! Unlike theirs it never names a vertex. Vertices follow from the gluing afterwards, so the only
//! join is one explicit gluing where two fronts meet, and any list of hexahedra can be traversed.

mod edge;
mod models;
mod original;

use crate::topology::{FaceAdjacency, Frame, Symmetry};
use arith_coder::Channel;
use edge::{EDGES, EDGES_OF_FACE, Edge, FACE_DARTS};
use models::{EdgeContext, Models};
pub(crate) use original::Original;

/// Codes which faces are glued to which, for `hex_count` hexahedra. The result numbers them in
/// traversal order. The encoder follows `original`, which records where each one came from.
pub(crate) fn code_adjacency<C: Channel>(
    channel: &mut C,
    original: &mut Original,
    hex_count: usize,
) -> FaceAdjacency {
    let mut traversal = Traversal {
        channel,
        original,
        models: Models::new(hex_count),
        adjacency: FaceAdjacency::with_capacity(hex_count),
        cells: Vec::with_capacity(hex_count),
        candidates: [Vec::new(), Vec::new()],
        pending: Vec::new(),
        oldest_open: 0,
        hex_count,
    };
    traversal.run();
    traversal.adjacency
}

/// What is known about a hexahedron besides its links.
#[derive(Clone, Copy, Default)]
struct Cell {
    edges: [Edge; 12],
    /// Four bits for each face: how many of its edges lack only the hexahedron across it.
    zero_slots: u32,
}

struct Traversal<'a, 'b, C> {
    channel: &'a mut C,
    original: &'a mut Original<'b>,
    models: Models,
    adjacency: FaceAdjacency,
    cells: Vec<Cell>,
    /// Open faces with one zero-slot, and with more. Entries are dropped when found glued.
    candidates: [Vec<Frame>; 2],
    /// Pairs of faces that a completed edge says must be glued.
    pending: Vec<[Frame; 2]>,
    /// No hexahedron before this one has an open face.
    oldest_open: usize,
    hex_count: usize,
}

impl<C: Channel> Traversal<'_, '_, C> {
    fn run(&mut self) {
        while !self.channel.is_damaged() {
            if let Some((focus, zero_slots)) = self.next_focus() {
                self.advance(focus, zero_slots);
            } else if self.models.finished.code(self.channel, self.cells.len() == self.hex_count) {
                break;
            } else if let Some(hex) = self.add_hex() {
                if !C::DECODES {
                    self.original.start_component();
                }
                self.describe(hex);
            }
        }
        if self.cells.len() != self.hex_count {
            self.channel.reject();
        }
    }

    /// Prefers faces with zero-slots, which keeps the traversed part convex and fronts from
    /// meeting.
    #[inline(always)]
    fn next_focus(&mut self) -> Option<(Frame, usize)> {
        for level in [1, 0] {
            while let Some(face) = self.candidates[level].pop() {
                if self.adjacency.at(face, 0) == Frame::OPEN {
                    return Some((face, level + 1));
                }
            }
        }
        while self.oldest_open < self.cells.len() {
            if let Some(face) = self.open_faces(self.oldest_open).next() {
                return Some((Frame::new(self.oldest_open, Symmetry::facing(face)), 0));
            }
            self.oldest_open += 1;
        }
        None
    }

    fn open_faces(&self, hex: usize) -> impl Iterator<Item = usize> + Clone + use<C> {
        let links = self.adjacency.of(hex);
        (0..6).filter(move |&face| links[face] == Frame::OPEN)
    }

    #[inline(always)]
    fn advance(&mut self, focus: Frame, zero_slots: usize) {
        let met = if C::DECODES { None } else { self.original.cross(focus) };
        if self.models.meets[zero_slots].code(self.channel, met.is_some()) {
            self.join(focus, met.unwrap_or(focus));
        } else if let Some(hex) = self.add_hex() {
            // The new hexahedron's axes continue those of the old.
            self.glue(focus, Frame::new(hex, focus.view().then(Symmetry::mirror(0))));
            self.describe(hex);
        }
    }

    #[inline(always)]
    fn add_hex(&mut self) -> Option<usize> {
        let hex = self.cells.len();
        if hex == self.hex_count {
            self.channel.reject();
            return None;
        }
        self.cells.push(Cell::default());
        self.adjacency.push_open();
        Some(hex)
    }

    /// Names the open face that `focus` meets, and how the two are turned.
    #[cold]
    fn join(&mut self, focus: Frame, met: Frame) {
        let choices = (self.cells.len() - self.oldest_open) as u64;
        let hex = self.oldest_open
            + self.channel.uniform(choices, (met.hex() - self.oldest_open) as u64) as usize;
        let mut faces = self.open_faces(hex);
        let rank = faces.clone().take_while(|&face| face != met.view().face(0)).count();
        let Some(face) =
            faces.nth(self.channel.uniform(faces.clone().count() as u64, rank as u64) as usize)
        else {
            return self.channel.reject();
        };
        let twisted = self
            .models
            .twists
            .code(self.channel, met.view().is_mirrored() == focus.view().is_mirrored());
        let mut view = Symmetry::facing(face);
        if (view.is_mirrored() == focus.view().is_mirrored()) != twisted {
            view = view.then(Symmetry::OTHER_END);
        }
        let views = Symmetry::ROUND_FACE.map(|turn| view.then(turn));
        let turn = views.iter().position(|&view| view == met.view()).unwrap_or(0);
        let view = views[self.channel.raw(2, turn as u64) as usize];
        self.glue(focus, Frame::new(hex, view));
    }

    /// Glues two open faces, and then all others that completed edges call for.
    #[inline(always)]
    fn glue(&mut self, mut a: Frame, mut b: Frame) {
        let mut first_edge = 0;
        loop {
            if C::DECODES && a.hex() == b.hex() {
                return self.channel.reject();
            }
            self.adjacency.glue(a, b);
            for &turn in &Symmetry::ROUND_FACE[first_edge..] {
                self.inspect_edge(a.then(turn), b.then(turn));
            }
            // From now on the first edge is the completed one that asked for the gluing.
            first_edge = 1;
            loop {
                let Some(pair) = self.pending.pop() else { return };
                [a, b] = pair;
                if self.adjacency.at(a, 0) == Frame::OPEN && self.adjacency.at(b, 0) == Frame::OPEN
                {
                    break;
                }
            }
        }
    }

    /// Looks at an edge of two faces that were just glued. `b` may not know the edge yet.
    #[inline(always)]
    fn inspect_edge(&mut self, a: Frame, b: Frame) {
        let edge = self.edge_at(a).or(self.edge_at(b));
        self.cells[a.hex()].edges[a.view().edge()] = edge;
        self.cells[b.hex()].edges[b.view().edge()] = edge;
        let Some(degree) = edge.closing_degree() else { return };
        let (b_steps, b_end) = self.adjacency.walk_round(b.then(Symmetry::OTHER_FACE), degree - 1);
        let (a_steps, a_end) =
            self.adjacency.walk_round(a.then(Symmetry::OTHER_FACE), degree - 1 - b_steps);
        let known = a_steps + b_steps + 2;
        if known == degree {
            self.pending.push([a_end, b_end]);
        } else if known + 1 == degree {
            self.count_zero_slot(a_end, b_end);
        }
    }

    #[inline(always)]
    fn count_zero_slot(&mut self, a: Frame, b: Frame) {
        let mut raise = |face: Frame| {
            let slots = &mut self.cells[face.hex()].zero_slots;
            let shift = 4 * face.view().face(0);
            *slots = slots.wrapping_add(1 << shift);
            *slots >> shift & 15 > 1
        };
        match (raise(a), raise(b)) {
            (true, false) => self.candidates[1].push(a),
            (_, is_second) => self.candidates[usize::from(is_second)].push(b),
        }
    }

    #[inline(always)]
    fn edge_at(&self, dart: Frame) -> Edge {
        self.cells[dart.hex()].edges[dart.view().edge()]
    }

    /// Codes what gluing has not told about a new hexahedron: its border faces and its new edges.
    #[inline(always)]
    fn describe(&mut self, hex: usize) {
        let edges = self.cells[hex].edges;
        let links = self.adjacency.of(hex);
        let mask = |test: fn(Edge) -> bool| {
            (0..12).fold(0, |mask, e| mask | u32::from(test(edges[e])) << e)
        };
        let inner = mask(Edge::is_inner);
        let mut unknown = mask(|edge| edge == Edge::UNKNOWN);
        for (face, its_edges) in EDGES_OF_FACE.into_iter().enumerate() {
            if links[face] == Frame::OPEN && inner & its_edges == 0 && self.code_border(hex, face) {
                self.adjacency.set(hex, face, Frame::BORDER);
            }
        }
        while unknown != 0 {
            self.code_edge(hex, unknown.trailing_zeros() as usize);
            unknown &= unknown - 1;
        }
    }

    /// Whether a face with no inner edge is a border. A border edge usually decides it.
    fn code_border(&mut self, hex: usize, face: usize) -> bool {
        let mut lacking = [0; 4];
        for (view, lacking) in FACE_DARTS[face].into_iter().zip(&mut lacking) {
            let dart = Frame::new(hex, view);
            let Some(degree) = self.edge_at(dart).border_degree() else { continue };
            let (steps, end) =
                self.adjacency.walk_round(dart.then(Symmetry::OTHER_FACE), degree - 1);
            *lacking = degree - 1 - steps;
            if *lacking == 0 || self.adjacency.at(end, 0) == Frame::BORDER {
                return *lacking == 0;
            }
        }
        let is_border = !C::DECODES && self.original.is_border(hex, face);
        self.models.code_border(self.channel, self.adjacency.of(hex), face, lacking, is_border)
    }

    #[inline(always)]
    fn code_edge(&mut self, hex: usize, index: usize) {
        let place = &EDGES[index];
        let links = self.adjacency.of(hex);
        let borders = place.faces.map(|face| links[usize::from(face)] == Frame::BORDER);
        let edge = if borders == [true; 2] {
            Edge::CONVEX
        } else {
            // A straight line of edges keeps its degree, so look at the edge before each end.
            let before = [0, 1].map(|end| match links[2 * (index / 4) + end] {
                link if link.exists() => self.edge_at(link.then(place.dart)),
                Frame::BORDER => Edge::OUTSIDE,
                _ => Edge::UNKNOWN,
            });
            let actual = if C::DECODES {
                Edge::UNKNOWN
            } else {
                self.original.edge(Frame::new(hex, place.dart))
            };
            let around = EdgeContext { place, edges: &self.cells[hex].edges, before, borders };
            self.models.code_edge(self.channel, &around, actual)
        };
        self.cells[hex].edges[index] = edge;
        if edge.closing_degree() == Some(2) {
            let dart = Frame::new(hex, place.dart);
            self.count_zero_slot(dart, dart.then(Symmetry::OTHER_FACE));
        }
    }
}
