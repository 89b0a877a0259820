//! What is asked at a gate, and the contexts of each question.

use super::candidates::Candidates;
use super::entries::{Entries, Rule};
use super::gate::Gate;
use super::open_sides::OpenSides;
use crate::support::logistic::{Logistic, bucket, context, level};
use crate::topology::NONE;
use arith_coder::{BitModel, Channel, IntegerModel};
use mesh_core::vector::{dot, sub};

/// This many candidates are asked for one by one.
const ASKED: usize = 3;

// The questions. Those about a corner are numbered apart for each rule.
const BORDER: u32 = 0;
const ENTRY: u32 = 1;
const NEW: u32 = 2;
const CANDIDATE: u32 = 3;
const PER_RULE: u32 = 8;

pub(super) enum Answer {
    Known(u32),
    New,
    Other,
}

/// A candidate in coarse terms.
#[derive(Clone, Copy, Default)]
struct Looks {
    links: u32,
    sides: u32,
    bulge: u32,
    size: u32,
    height: u32,
    distance: u32,
    cells: u32,
    is_on_border: u32,
}

/// What is known before anything is asked at a gate.
pub(super) struct Survey<'a> {
    gate: &'a Gate,
    best: Looks,
    /// How many of the corners and of the edges are on the border.
    border: u32,
    /// The slopes of the lowest and the highest border side at an edge.
    slopes: [u32; 2],
    /// How obtuse the gate is, and how large for its neighbourhood.
    form: [u32; 2],
    cells: u32,
}

pub(super) struct Questions {
    model: Logistic,
    /// The latest answers, two bits each.
    history: u32,
    /// For a gate that is far from the border so far: by its best candidate's sides and bulge.
    meets_border: [[BitModel; 8]; 8],
    places: IntegerModel,
    options: Vec<[u32; 4]>,
}

impl Questions {
    pub(super) fn new(cells: usize) -> Self {
        let model = Logistic::new(4 * cells);
        Self {
            model,
            history: 0,
            meets_border: [[BitModel::rare(16).with_memory(1024); _]; _],
            places: IntegerModel::new(),
            options: Vec::new(),
        }
    }

    #[inline(always)]
    pub(super) fn survey<'a>(
        &self,
        front: &OpenSides,
        gate: &'a Gate,
        candidates: &Candidates,
    ) -> Survey<'a> {
        let mut slopes = [31, 0];
        for &[near, far] in &candidates.borders {
            let edge = sub(front.point(far), front.point(near));
            let rise = dot(edge, gate.normal) / dot(edge, edge).sqrt();
            let steepness = bucket(level(rise.abs()) >> 2, -7, -1) + u32::from(rise.abs() > 0.8);
            let slope = if rise > 0.0 && steepness > 0 { 8 + steepness } else { 8 - steepness };
            slopes = [slopes[0].min(slope), slopes[1].max(slope)];
        }
        let mut inside = 0;
        let mut cells = 0;
        for &corner in gate.corners() {
            inside += u32::from(!front.vertex(corner).is_on_border);
            cells += u32::from(front.vertex(corner).cells);
        }
        let circle = level(gate.radius * gate.radius);
        Survey {
            gate,
            best: looks(front, gate, Rule::Apex, candidates, 0),
            border: 4 * inside + candidates.borders.len().min(3) as u32,
            slopes,
            form: [
                bucket(circle - level(gate.edge_square), -7, 2),
                bucket((circle - gate.size) >> 1, -5, 3),
            ],
            cells: if gate.len == 2 { cells.min(15) } else { (cells / 4).min(15) },
        }
    }

    #[inline(always)]
    pub(super) fn is_border(
        &mut self,
        channel: &mut impl Channel,
        at: &Survey,
        flag: bool,
    ) -> bool {
        let Survey { best, border, slopes, .. } = *at;
        let contexts = [
            context([border, slopes[0] / 2, slopes[1] / 2]),
            context([border, best.bulge / 2, best.sides]),
            context([border & 3, best.height, best.is_on_border]),
            context([border, self.history & 15, at.gate.behind_kind.into(), at.gate.len as u32]),
            context([slopes[1], best.size / 3, best.sides.min(1)]),
        ];
        let is_border = if border & 3 == 0 && border > 0 {
            let context = 2 * best.sides as usize + usize::from(border > 4);
            self.meets_border[context][best.bulge as usize / 4].code(channel, flag)
        } else {
            self.model.flag(channel, BORDER, contexts, flag)
        };
        if is_border {
            self.history = self.history << 2 | 3;
        }
        is_border
    }

    /// Codes the kind of the cell and its entry. `None` if no kind has such a side.
    #[inline(always)]
    pub(super) fn entry(
        &mut self,
        channel: &mut impl Channel,
        at: &Survey,
        kinds: &[&Entries],
        actual: (u8, u8),
    ) -> Option<(u8, u8)> {
        let len = at.gate.len;
        if let [only] = kinds
            && only.through(len).len() == 1
        {
            return Some((0, 0));
        }
        let ways = || {
            let kinds = kinds.iter().zip(0..=u8::MAX);
            kinds.flat_map(|(of, kind)| (0..of.through(len).len() as u8).map(move |at| (kind, at)))
        };
        let gate = context([len as u32, at.gate.behind_kind.into()]);
        self.options.clear();
        self.options.extend(ways().map(|(kind, entry)| {
            let way = context([kind.into(), entry.into(), gate]);
            [
                way,
                context([way, at.gate.side & 7]),
                context([way, at.best.links, at.best.bulge / 4]),
                context([way, at.form[0], at.border & 3]),
            ]
        }));
        self.options.first()?;
        let chosen = ways().position(|way| way == actual).unwrap_or(0);
        ways().nth(self.model.choose(channel, ENTRY, &mut self.options, chosen))
    }

    /// Asks for the best candidate, then for a new vertex, then for the next candidates.
    #[inline(always)]
    pub(super) fn corner(
        &mut self,
        channel: &mut impl Channel,
        at: &Survey,
        front: &OpenSides,
        (rule, candidates): (Rule, &mut Candidates),
        actual: u32,
    ) -> Answer {
        let first = match rule {
            Rule::Apex => 0,
            Rule::Beyond(_) => PER_RULE,
            Rule::Parallelogram(_) => 2 * PER_RULE,
        };
        let history = self.history;
        let mut this = at.best;
        if rule != Rule::Apex {
            this = looks(front, at.gate, rule, candidates, 0);
        }
        for place in 0..ASKED {
            let candidate = candidates.get(place);
            let rival = candidates.get(place + 1);
            if candidate.vertex != NONE {
                let lead = bucket(level(rival.key - candidate.key) >> 2, -6, 3);
                let contexts = [
                    context([this.links, this.bulge]),
                    context([this.sides, this.size]),
                    context([this.sides, this.height, this.bulge / 4]),
                    context([this.sides, lead, rival.sides]),
                    context([this.links, this.distance]),
                    context([this.links, at.border, this.is_on_border]),
                    context([this.sides, this.cells, at.cells]),
                    context([this.links, history & 63]),
                    context([at.form[0], at.form[1], this.bulge / 2]),
                ];
                let question = first + CANDIDATE + place.min(1) as u32;
                if self.model.flag(channel, question, contexts, candidate.vertex == actual) {
                    self.history = history << 2 | u32::from(place > 0);
                    return Answer::Known(candidate.vertex);
                }
                candidates.pass();
            }
            let next = looks(front, at.gate, rule, candidates, place + 1);
            if place == 0 {
                let contexts = [
                    context([this.links, this.size / 2]),
                    context([next.links, next.bulge]),
                    context([next.sides, next.size]),
                    context([next.height, next.distance / 2]),
                    context([at.border, at.cells]),
                    context([at.form[0], at.form[1]]),
                    context([history & 63, this.sides]),
                ];
                if self.model.flag(channel, first + NEW, contexts, actual == NONE) {
                    self.history = history << 2 | 2;
                    return Answer::New;
                }
            }
            this = next;
        }
        self.history = history << 2 | 1;
        Answer::Other
    }

    /// Codes the place of a vertex among the widened candidates, or that it has none.
    pub(super) fn other(
        &mut self,
        channel: &mut impl Channel,
        candidates: &Candidates,
        actual: u32,
    ) -> Option<u32> {
        let rest = &candidates.list[candidates.tried..];
        let place = rest.iter().position(|candidate| candidate.vertex == actual);
        let place = self.places.code(channel, place.map_or(0, |place| place as u64 + 1));
        if place > rest.len() as u64 {
            channel.reject();
        }
        rest.get((place as usize).wrapping_sub(1)).map(|candidate| candidate.vertex)
    }
}

#[inline(always)]
fn looks(front: &OpenSides, gate: &Gate, rule: Rule, all: &Candidates, place: usize) -> Looks {
    let candidate = all.get(place);
    let Some(vertex) = front.vertices.get(candidate.vertex as usize) else {
        return Looks { bulge: 31, size: 31, ..Looks::default() };
    };
    let key = candidate.key;
    let sides = candidate.sides.min(3);
    let offset = sub(vertex.point, gate.middle);
    let distance = level(dot(offset, offset));
    let usual = (48 * gate.size + vertex.size) >> 6;
    let (bulge, size) = match rule {
        Rule::Apex => {
            let near = bucket((4.0 * key + 8.0) as i32, 0, 20);
            (near + bucket(level(key) >> 2, 1, 7), bucket(gate.size_at(key) - usual, -6, 20))
        }
        _ => (bucket(level(key + 0.06) >> 1, -9, 8), bucket(level(key + 0.06) >> 2, -5, 8)),
    };
    Looks {
        links: 5 * sides + all.edges_of(candidate.vertex).count_ones(),
        sides,
        bulge,
        size,
        height: bucket(level(candidate.height) >> 1, -12, 4),
        distance: bucket(distance - usual, -8, 14),
        cells: u32::from(if gate.len == 2 { vertex.cells } else { vertex.cells / 3 }).min(9),
        is_on_border: vertex.is_on_border.into(),
    }
}
