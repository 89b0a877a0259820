//! The encoder's knowledge of the mesh, in the form that the paper assumes: oriented hexahedra with
//! eight distinct vertices. What had to be cut for that is put back by the chunk's vertex aliases.

use super::darts::{darts, handed, twin};
use crate::topology::{FaceAdjacency, Frame, Hex, NONE, Symmetry, match_faces};
use std::collections::HashMap;

/// A decoder's is empty.
pub(super) struct Original {
    hexes: Vec<Hex>,
    adjacency: FaceAdjacency,
    /// Whether a hexahedron must be mirrored to agree with its neighbours.
    flipped: Vec<bool>,
    /// From a dart on a border face, across the opening, to the next hexahedron round that edge.
    openings: HashMap<Frame, Frame>,
    origins: Vec<Frame>,
    traversed: Vec<Frame>,
    /// The hull's vertex for each node, and the nodes in that order.
    vertex_of: Vec<u32>,
    nodes: Vec<u32>,
    /// The hexahedra at each node, sorted by node, and where each node's start.
    touching: Vec<(u32, u32)>,
    first_touching: Vec<usize>,
    /// Cursors: the first vertex that may touch a new hexahedron; the first new hexahedron with and
    /// without a border face.
    first_loose: usize,
    first_new: [usize; 2],
}

/// What lies round a free edge.
pub(super) enum Ring {
    New {
        faces: u32,
        on_border: bool,
    },
    /// The hull edge at `dart`, with `before` slots between that and the new hexahedron.
    Joined {
        dart: Frame,
        before: u32,
    },
}

impl Original {
    pub(super) fn new(hexes: &[Hex], mut node_count: usize) -> Self {
        let mut hexes = hexes.to_vec();
        for hex in hexes.iter_mut().filter(|hex| (1..8).any(|at| hex[..at].contains(&hex[at]))) {
            *hex = std::array::from_fn(|at| (node_count + at) as u32);
            node_count += 8;
        }
        let mut adjacency = match_faces(&hexes, node_count);
        let flipped = orient(&mut adjacency);
        let mut touching: Vec<_> =
            hexes.iter().zip(0..).flat_map(|(hex, index)| hex.map(|node| (node, index))).collect();
        touching.sort_unstable();
        let mut first_touching = vec![0; node_count];
        for (at, &(node, _)) in touching.iter().enumerate().rev() {
            first_touching[node as usize] = at;
        }
        Self {
            openings: openings(&hexes, &adjacency, &flipped),
            origins: Vec::new(),
            traversed: vec![Frame::OPEN; hexes.len()],
            vertex_of: vec![NONE; node_count],
            nodes: Vec::new(),
            first_loose: 0,
            first_new: [0; 2],
            hexes,
            adjacency,
            flipped,
            touching,
            first_touching,
        }
    }

    pub(super) fn into_origins(self) -> Vec<Frame> {
        self.origins
    }

    fn original(&self, frame: Frame) -> Frame {
        self.origins[frame.hex()].then(frame.view())
    }

    fn as_traversed(&self, frame: Frame) -> Option<Frame> {
        let traversed = self.traversed[frame.hex()];
        traversed.exists().then(|| traversed.then(frame.view()))
    }

    /// Records that the next hexahedron, seen in `view`, is `frame`.
    fn record(&mut self, frame: Frame, view: Symmetry) {
        let origin = frame.then(view.inverse());
        self.traversed[origin.hex()] = Frame::new(self.origins.len(), origin.view().inverse());
        self.origins.push(origin);
    }

    /// The next hexahedron lies across the focus face, and shows `view` there.
    pub(super) fn cross(&mut self, focus: Frame, view: Symmetry) {
        self.record(
            self.adjacency
                .across(self.original(focus), 0)
                .expect("an incomplete face has a neighbour"),
            view,
        );
    }

    /// The next hexahedron follows the opening at `dart`, and has `view` on that edge.
    pub(super) fn cross_opening(&mut self, dart: Frame, view: Symmetry) {
        self.record(self.openings[&self.original(dart)], view);
    }

    /// Makes the next hexahedron one that shares a vertex with the hull, if there is one.
    pub(super) fn start_at_vertex(&mut self) -> bool {
        while let Some(&node) = self.nodes.get(self.first_loose) {
            let at = &mut self.first_touching[node as usize];
            match self.touching.get(*at).filter(|touch| touch.0 == node) {
                Some(&(_, hex)) if !self.traversed[hex as usize].exists() => {
                    self.start(hex as usize);
                    return true;
                }
                Some(_) => *at += 1,
                None => self.first_loose += 1,
            }
        }
        false
    }

    /// Makes the next hexahedron one of a new component, on its border if there is any border left.
    pub(super) fn start_component(&mut self) {
        for (pass, cursor) in self.first_new.into_iter().enumerate() {
            let is_start = |&hex: &usize| {
                !self.traversed[hex].exists()
                    && (pass == 1 || self.adjacency.of(hex).contains(&Frame::BORDER))
            };
            let found = (cursor..self.hexes.len()).find(is_start);
            self.first_new[pass] = found.unwrap_or(self.hexes.len());
            if let Some(hex) = found {
                return self.start(hex);
            }
        }
    }

    /// Turns a border face, if the hexahedron has one, to the bottom.
    fn start(&mut self, hex: usize) {
        let face = self.adjacency.of(hex).iter().position(|link| !link.exists()).unwrap_or(0);
        let bottom = handed(Frame::new(0, Symmetry::facing(4)), false).view();
        self.record(handed(Frame::new(hex, Symmetry::facing(face)), self.flipped[hex]), bottom);
    }

    /// The processed hexahedron across a face of the new one.
    pub(super) fn processed_across(&self, face: Frame) -> Option<Frame> {
        self.as_traversed(self.adjacency.across(self.original(face), 0)?)
    }

    pub(super) fn is_border(&self, face: Frame) -> bool {
        !self.adjacency.at(self.original(face), 0).exists()
    }

    /// The hull's vertex at a corner, or [`NONE`].
    pub(super) fn vertex(&self, frame: Frame, corner: usize) -> u32 {
        self.vertex_of[self.original(frame).node(&self.hexes, corner) as usize]
    }

    /// The corner's node becomes the next vertex.
    pub(super) fn add_vertex(&mut self, frame: Frame, corner: usize) {
        let node = self.original(frame).node(&self.hexes, corner);
        self.vertex_of[node as usize] = self.nodes.len() as u32;
        self.nodes.push(node);
    }

    /// Walks round a free edge, away from the dart's face, until it meets a processed hexahedron.
    pub(super) fn ring(&self, dart: Frame) -> Ring {
        let start = twin(self.original(dart));
        let mut at = start;
        let mut wedges = 0;
        let mut on_border = false;
        loop {
            at = match self.adjacency.across(at, 0) {
                Some(next) => next.then(Symmetry::OTHER_FACE),
                None => {
                    wedges += 1;
                    on_border = true;
                    self.openings[&at]
                }
            };
            if at == start {
                return Ring::New { faces: wedges + 1, on_border };
            } else if let Some(met) = self.as_traversed(at) {
                return Ring::Joined { dart: twin(met), before: wedges - 1 };
            }
            wedges += 1;
        }
    }
}

/// Finds a handedness for each hexahedron that agrees with its neighbours', and cuts the links
/// that make this impossible, as in a Moebius band.
fn orient(adjacency: &mut FaceAdjacency) -> Vec<bool> {
    let mut flipped = vec![None; adjacency.hex_count()];
    let mut queue = std::collections::VecDeque::new();
    for seed in 0..flipped.len() {
        if flipped[seed].is_none() {
            flipped[seed] = Some(false);
            queue.push_back((seed, false));
        }
        while let Some((hex, is_flipped)) = queue.pop_front() {
            for (face, link) in
                adjacency.of(hex).into_iter().enumerate().filter(|(_, link)| link.exists())
            {
                let wanted = is_flipped == link.view().is_mirrored();
                if flipped[link.hex()].is_none() {
                    flipped[link.hex()] = Some(wanted);
                    queue.push_back((link.hex(), wanted));
                } else if flipped[link.hex()] != Some(wanted) {
                    adjacency.set(hex, face, Frame::BORDER);
                    adjacency.set(link.hex(), link.view().face(face), Frame::BORDER);
                }
            }
        }
    }
    flipped.into_iter().map(|flipped| flipped == Some(true)).collect()
}

/// Chains the open fans of hexahedra round each edge into one ring, with an opening after each.
fn openings(hexes: &[Hex], adjacency: &FaceAdjacency, flipped: &[bool]) -> HashMap<Frame, Frame> {
    let mut fans = Vec::new();
    for (hex, &is_flipped) in flipped.iter().enumerate() {
        for last in darts(hex)
            .map(|dart| handed(dart, is_flipped))
            .filter(|&dart| !adjacency.at(dart, 0).exists())
        {
            let ends = [last.node(hexes, 0), last.node(hexes, 4)];
            if ends[0] < ends[1] {
                fans.push((ends, twin(adjacency.walk_round(twin(last), u32::MAX).1), last));
            }
        }
    }
    fans.sort_by_key(|fan| fan.0);
    let mut openings = HashMap::new();
    for ring in fans.chunk_by(|a, b| a.0 == b.0) {
        for (&(_, _, last), &(_, first, _)) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            openings.extend([(last, first), (twin(first), twin(last))]);
        }
    }
    openings
}
