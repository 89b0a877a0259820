//! The space-growing process, which encoder and decoder run alike.

use super::darts::{handed, twin};
use super::hull::Hull;
use super::original::{Original, Ring};
use crate::report::{Event, Occurrences};
use crate::topology::{Frame, NONE, Symmetry};
use arith_coder::{BitModel, Channel, IntegerModel, SymbolModel};

/// The paper's four contexts.
#[derive(Default)]
struct Models {
    /// The degrees of interior edges and of border edges.
    degrees: [SymbolModel<12>; 2],
    is_border: BitModel,
    joins: BitModel,
    /// What degrees above the alphabet have beyond it.
    excess: IntegerModel,
}

pub(super) struct Traversal<'a, C> {
    channel: &'a mut C,
    original: &'a mut Original,
    hull: Hull,
    models: Models,
    occurrences: Occurrences,
    /// Joins index the vertices from here on: those of the current component.
    first_vertex: usize,
}

/// A face of a hexahedron; `mirrored` to be glued to a dart of the hull, otherwise as a dart
/// itself.
fn face(hex: usize, face: usize, mirrored: bool) -> Frame {
    handed(Frame::new(hex, Symmetry::facing(face)), mirrored)
}

fn edges(hex: usize) -> impl Iterator<Item = Frame> {
    (0..12).map(move |edge| handed(Frame::new(hex, Symmetry::along(edge)), false))
}

/// The configuration of a hexahedron that has these links to the hull.
fn configuration(links: [Frame; 6]) -> Event {
    let faces = links.iter().filter(|link| link.exists()).count();
    let opposite_pairs =
        links.as_chunks().0.iter().filter(|[a, b]| a.exists() && b.exists()).count();
    match (faces, opposite_pairs) {
        (..=1, _) => Event::Hut,
        (2, 0) => Event::Step,
        (2, _) => Event::Roof,
        (3, 0) => Event::Corner,
        (3, _) => Event::Bridge,
        (4, 1) => Event::Gap,
        (4, _) => Event::Tunnel,
        (5, _) => Event::Pit,
        _ => Event::Den,
    }
}

/// A new hexahedron stands on the focus face with this one.
const BOTTOM: usize = 4;
const TOP: usize = 5;

impl<'a, C: Channel> Traversal<'a, C> {
    pub(super) fn run(
        channel: &'a mut C,
        original: &'a mut Original,
        hex_count: usize,
    ) -> (Hull, Occurrences) {
        let (hull, models, occurrences) = Default::default();
        let mut walk = Self { channel, original, hull, models, occurrences, first_vertex: 0 };
        while walk.hull.hexes.len() < hex_count {
            if walk.process_next().is_none() || walk.channel.is_damaged() {
                walk.channel.reject();
                return Default::default();
            }
        }
        if walk.hull.next_focus().is_some() {
            walk.channel.reject();
        }
        (walk.hull, walk.occurrences)
    }

    /// Returns `None` if the input is damaged.
    fn process_next(&mut self) -> Option<()> {
        let focus = self.hull.next_focus();
        let touched = if focus.is_none() { self.hull.next_with_slots() } else { None };
        let hex = self.hull.add_hex();
        let event = match (focus, touched) {
            (Some(focus), _) => self.attach(hex, focus)?,
            (None, Some(dart)) => self.start_at_edge(hex, dart)?,
            (None, None) => self.start(hex),
        };
        self.occurrences.record(event);
        let free_edges = self.join_edges(hex)?;
        self.code_vertices(hex);
        self.code_faces(hex);
        for (dart, faces, on_border) in free_edges.into_iter().flatten() {
            self.code_edge(dart, faces, on_border);
        }
        self.hull.register(hex);
        Some(())
    }

    /// Starts on a border face: of a new component, or of a hexahedron that shares only vertices.
    fn start(&mut self, hex: usize) -> Event {
        let touches = !C::DECODES && self.original.start_at_vertex();
        let touches = hex > 0 && self.models.joins.code(self.channel, touches);
        if !touches {
            self.first_vertex = self.hull.vertex_count();
            if !C::DECODES {
                self.original.start_component();
            }
        }
        let is_border = !C::DECODES && self.original.is_border(face(hex, BOTTOM, false));
        if self.channel.bit(u32::MAX - (1 << 24), is_border) {
            self.hull.adjacency.set(hex, BOTTOM, Frame::BORDER);
        }
        if touches { Event::VertexConnected } else { Event::NewComponent }
    }

    /// Starts with the hexahedron that follows the border opening at `dart`. It takes no bits.
    fn start_at_edge(&mut self, hex: usize, dart: Frame) -> Option<Event> {
        let own = Frame::new(hex, Symmetry::IDENTITY);
        if !C::DECODES {
            self.original.cross_opening(dart, own.view());
        }
        self.insert(own, dart, 0)?;
        Some(Event::EdgeConnected)
    }

    /// Glues the new hexahedron to the focus face and to the faces that its zero-slots lead to.
    fn attach(&mut self, hex: usize, focus: Frame) -> Option<Event> {
        let bottom = face(hex, BOTTOM, true);
        if !C::DECODES {
            self.original.cross(focus, bottom.view());
        }
        let roof = if self.hull.zero_slots(focus) == 0 { self.code_roof(hex)? } else { None };
        self.glue(focus, bottom)?;
        if let Some(roof) = roof {
            self.glue(roof, face(hex, TOP, true))?;
        }
        // Where one face of an edge is glued, the other takes its place on the hull and uses up a
        // slot.
        for dart in edges(hex).flat_map(|dart| [dart, twin(dart)]) {
            if let Some(old) = self.hull.adjacency.across(dart.then(Symmetry::OTHER_FACE), 0)
                && !self.hull.adjacency.at(dart, 0).exists()
            {
                let edge = self.hull.edge(old)?;
                self.hull.connect(dart, edge.mate, edge.slots.checked_sub(1)?, edge.on_border);
            }
        }
        Some(configuration(self.hull.adjacency.of(hex)))
    }

    fn glue(&mut self, old: Frame, new: Frame) -> Option<()> {
        (self.hull.adjacency.at(old, 0) == Frame::OPEN
            && self.hull.adjacency.at(new, 0) == Frame::OPEN)
            .then_some(())?;
        self.hull.adjacency.glue(old, new);
        for turn in Symmetry::ROUND_FACE {
            let old = old.then(turn);
            let side = new.then(turn).then(Symmetry::OTHER_FACE);
            self.hull.set_vertex(side, 0, self.hull.vertex(old, 0));
            if let Some(mate) = self.hull.mate_if(old, 0, Frame::OPEN) {
                self.glue(mate, side.then(Symmetry::OTHER_END))?;
            }
        }
        Some(())
    }

    /// Tells a roof from a hut, and names the roof's second face by one of its hull edges.
    fn code_roof(&mut self, hex: usize) -> Option<Option<Frame>> {
        let roof =
            if C::DECODES { None } else { self.original.processed_across(face(hex, TOP, true)) };
        if !self.models.joins.code(self.channel, roof.is_some()) {
            return Some(None);
        }
        let vertex = self.code_vertex(roof.map_or(NONE, |roof| self.hull.vertex(roof, 0)));
        let is_open = |&dart: &Frame| {
            self.hull.adjacency.at(dart, 0) == Frame::OPEN
                && self.hull.edge(dart).is_some_and(|edge| edge.slots >= 1)
        };
        let choices: Vec<Frame> = self.hull.darts_from(vertex).filter(is_open).collect();
        self.code_choice(&choices, roof).map(Some)
    }

    fn code_vertex(&mut self, vertex: u32) -> u32 {
        let count = (self.hull.vertex_count() - self.first_vertex) as u64;
        if count == 0 {
            self.channel.reject();
            return self.hull.add_vertex();
        }
        self.first_vertex as u32
            + self.channel.uniform(count, u64::from(vertex).wrapping_sub(self.first_vertex as u64))
                as u32
    }

    fn code_choice(&mut self, choices: &[Frame], actual: Option<Frame>) -> Option<Frame> {
        let rank = choices.iter().position(|&dart| Some(dart) == actual).unwrap_or(0);
        choices.get(self.channel.uniform(choices.len() as u64, rank as u64) as usize).copied()
    }

    /// Joins the free edges that are already on the hull. Returns the others, with what the encoder
    /// knows of them.
    fn join_edges(&mut self, hex: usize) -> Option<[Option<(Frame, u32, bool)>; 12]> {
        let mut new_edges = [None; 12];
        for (dart, new_edge) in edges(hex).zip(&mut new_edges) {
            let is_glued = |dart: Frame| self.hull.adjacency.at(dart, 0).exists();
            if is_glued(dart) || is_glued(twin(dart)) || self.hull.edge(dart).is_some() {
                continue;
            }
            let dart = if self.hull.vertex(dart, 0) == NONE { twin(dart) } else { dart };
            let (met, before) = match if C::DECODES {
                Ring::New { faces: 2, on_border: false }
            } else {
                self.original.ring(dart)
            } {
                Ring::New { faces, on_border } => {
                    *new_edge = Some((dart, faces, on_border));
                    (None, 0)
                }
                Ring::Joined { dart, before } => (Some(dart), before),
            };
            if self.models.joins.code(self.channel, met.is_some()) {
                *new_edge = None;
                self.join_edge(dart, met, before)?;
            }
        }
        Some(new_edges)
    }

    fn join_edge(&mut self, dart: Frame, met: Option<Frame>, before: u32) -> Option<()> {
        let mut start = self.hull.vertex(dart, 0);
        let end = self.hull.vertex(dart, 4);
        self.occurrences.record(match (start, end) {
            (NONE, _) => Event::GlobalEdgeJoin,
            (_, NONE) => Event::LocalEdgeJoin,
            _ => Event::KnownEdgeJoin,
        });
        if start == NONE {
            start = self.code_vertex(met.map_or(NONE, |met| self.hull.vertex(met, 0)));
        }
        let fits = |&other: &Frame| {
            self.hull.edge(other).is_some_and(|edge| edge.slots >= 2)
                && (end == NONE || self.hull.vertex(other, 4) == end)
        };
        let choices: Vec<Frame> = self.hull.darts_from(start).filter(fits).collect();
        let met = self.code_choice(&choices, met)?;
        let before = self.channel.uniform(u64::from(self.hull.edge(met)?.slots) - 1, before.into());
        self.insert(dart, met, before as u32)
    }

    /// Splits the hull edge at `met` in two round a free edge, which uses up two slots.
    fn insert(&mut self, dart: Frame, met: Frame, before: u32) -> Option<()> {
        let edge = self.hull.edge(met)?;
        self.hull.connect(dart, edge.mate, edge.slots.checked_sub(before + 2)?, edge.on_border);
        self.hull.connect(met, twin(dart), before, edge.on_border);
        for corner in [0, 4] {
            self.hull.set_vertex(dart, corner, self.hull.vertex(met, corner));
        }
        Some(())
    }

    fn code_vertices(&mut self, hex: usize) {
        let frame = Frame::new(hex, Symmetry::IDENTITY);
        for corner in 0..8 {
            if self.hull.vertex(frame, corner) != NONE {
                continue;
            }
            let known = if C::DECODES { NONE } else { self.original.vertex(frame, corner) };
            let vertex = if self.models.joins.code(self.channel, known != NONE) {
                self.occurrences.record(Event::VertexJoin);
                self.code_vertex(known)
            } else {
                if !C::DECODES {
                    self.original.add_vertex(frame, corner);
                }
                self.hull.add_vertex()
            };
            self.hull.set_vertex(frame, corner, vertex);
        }
    }

    fn code_faces(&mut self, hex: usize) {
        for index in (0..6).filter({
            let links = self.hull.adjacency.of(hex);
            move |&index| links[index] == Frame::OPEN
        }) {
            let darts = Symmetry::ROUND_FACE.map(|turn| face(hex, index, false).then(turn));
            let rule_1 =
                darts.iter().any(|&dart| self.hull.mate_if(dart, 0, Frame::BORDER).is_some());
            let rule_2 =
                darts.iter().any(|&dart| self.hull.edge(dart).is_some_and(|edge| !edge.on_border));
            let actual = !C::DECODES && self.original.is_border(darts[0]);
            if rule_1 || (!rule_2 && self.models.is_border.code(self.channel, actual)) {
                self.hull.adjacency.set(hex, index, Frame::BORDER);
            }
        }
    }

    /// Codes a new edge's degree, the number of `faces` round it.
    fn code_edge(&mut self, dart: Frame, faces: u32, on_border: bool) {
        const LAST: u32 = 11;
        let rule_3 =
            [dart, twin(dart)].iter().any(|&dart| self.hull.adjacency.at(dart, 0) == Frame::BORDER);
        let on_border = rule_3 || self.models.is_border.code(self.channel, on_border);
        let model = &mut self.models.degrees[usize::from(on_border)];
        let mut slots = model.code(self.channel, (faces - 2).min(LAST) as usize) as u32;
        if slots == LAST {
            slots += self
                .models
                .excess
                .code(self.channel, faces.wrapping_sub(2 + LAST).into())
                .min(1 << 30) as u32;
        }
        self.hull.connect(dart, twin(dart), slots, on_border);
    }
}
