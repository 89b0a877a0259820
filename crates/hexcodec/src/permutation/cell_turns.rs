//! How the file lists the corners of cells of any one shape.

use crate::support::cpu::with_best_instructions;
use crate::support::logistic::{Logistic, Softmax, context};
use crate::topology::Turns;
use arith_coder::Channel;
use mesh_core::Shape;
use std::array::from_fn;

/// Cells of one shape, whose order and turns are to be coded.
#[derive(Clone, Copy)]
pub(crate) struct Listing<'a> {
    pub(crate) shape: Shape,
    pub(crate) corners: &'a [u32],
    /// For each vertex, a different number below the count of vertices: the rank of its node.
    pub(crate) ranks: &'a [u32],
}

/// Which part of each turn is coded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kept {
    Handedness,
    /// The handedness is known.
    Rotation,
    All,
}

impl Listing<'_> {
    pub(crate) const fn len(self) -> usize {
        self.corners.len() / self.shape.corner_count()
    }

    /// Codes the turns of the cells in `order`. The decoder's are 0 where nothing is known.
    pub(crate) fn code_turns<C: Channel>(
        self,
        channel: &mut C,
        kept: Kept,
        mut order: impl Iterator<Item = u32>,
        turns: &mut [u8],
    ) {
        let code = match self.shape {
            _ if turns.is_empty() => return,
            Shape::Point => return,
            Shape::Line => Self::code::<2, 1, C>,
            Shape::Tri => Self::code::<3, 3, C>,
            Shape::Quad => Self::code::<4, 4, C>,
            Shape::Tet => Self::code::<4, 12, C>,
            Shape::Pyr => Self::code::<5, 4, C>,
            Shape::Prism => Self::code::<6, 6, C>,
            Shape::Hex => Self::code::<8, 24, C>,
        };
        code(self, channel, kept, &mut order, turns);
    }

    /// For cells of `W` corners and `R` rotations.
    fn code<const W: usize, const R: usize, C: Channel>(
        self,
        channel: &mut C,
        kept: Kept,
        order: &mut dyn Iterator<Item = u32>,
        turns: &mut [u8],
    ) {
        let is_mirrored = |turn: &u8| *turn as usize >= R;
        let has_mirrored =
            kept != Kept::Rotation && channel.raw(1, turns.iter().any(is_mirrored).into()) == 1;
        let mut handedness = has_mirrored.then(|| HandednessCoder::new(self));
        let mut rotations =
            (kept != Kept::Handedness && R > 1).then(|| RotationCoder::<W, R>::new(self));
        with_best_instructions(
            #[inline(always)]
            || {
                for cell in order {
                    let corners = self.corners.as_chunks().0[cell as usize];
                    let turn = &mut turns[cell as usize];
                    if let Some(coder) = &mut handedness
                        && coder.code(channel, &corners, is_mirrored(turn))
                        && C::DECODES
                    {
                        *turn = R as u8;
                    }
                    if let Some(coder) = &mut rotations {
                        *turn = coder.code(channel, corners, *turn);
                    }
                }
            },
        );
    }
}

struct HandednessCoder<'a> {
    ranks: &'a [u32],
    model: Logistic,
    /// For each vertex, 0 or else whether its last cell was mirrored and whether it came first.
    last: Vec<u8>,
    /// For the last cells: whether they were mirrored, and whether the file's list was odd.
    history: [u32; 2],
}

impl<'a> HandednessCoder<'a> {
    fn new(listing: Listing<'a>) -> Self {
        let Listing { ranks, .. } = listing;
        Self {
            ranks,
            model: Logistic::new(listing.len() / 16),
            last: vec![0; ranks.len()],
            history: [0; 2],
        }
    }

    fn code(&mut self, channel: &mut impl Channel, corners: &[u32], is_mirrored: bool) -> bool {
        let [a, b, c] = from_fn(|at| u32::from(self.last[corners[at % corners.len()] as usize]));
        let odd = u32::from(is_odd(corners.iter().map(|&vertex| self.ranks[vertex as usize])));
        let [mirrored, listed_odd] = self.history;
        let contexts = [
            mirrored & 7,
            context([odd, listed_odd & 3]),
            if corners.len() == 2 { context([a, b]) } else { context([a & 3, b & 3, c & 3]) },
        ];
        let is_mirrored = self.model.flag(channel, 0, contexts, is_mirrored);
        let bit = u32::from(is_mirrored);
        self.history = [mirrored << 1 | bit, listed_odd << 1 | (bit ^ odd)];
        for (at, &vertex) in corners.iter().enumerate() {
            self.last[vertex as usize] = 1 + bit as u8 + 4 * u8::from((at == 0) != is_mirrored);
        }
        is_mirrored
    }
}

/// Whether an odd number of pairs are in descending order.
fn is_odd(ranks: impl Iterator<Item = u32> + Clone) -> bool {
    let descents = |(at, rank)| ranks.clone().take(at).filter(|&earlier| earlier > rank).count();
    ranks.clone().enumerate().map(descents).sum::<usize>() % 2 == 1
}

#[derive(Clone, Copy)]
struct Vertex {
    rank: u32,
    /// 1 + its place in each of its last two cells, four bits each.
    places: u8,
    /// The low bits of the number of its last cell.
    step: u16,
}

/// For cells of `W` corners and `R` rotations. A rotation is counted from the *upright* turn, which
/// has the highest nodes as early as the handedness allows.
struct RotationCoder<const W: usize, const R: usize> {
    turns: &'static Turns,
    /// For each turn, what each rotation makes of it, and the rotation that leads to each of its half.
    rotated: Vec<[u8; R]>,
    rotations: Vec<[u8; R]>,
    /// For cells of up to four corners: the upright turn, by the handedness and the standings.
    uprights: [Option<u8>; 512],
    vertices: Vec<Vertex>,
    model: Softmax<R>,
    /// The last cell's standings and rotation.
    last: u32,
    step: u16,
}

impl<const W: usize, const R: usize> RotationCoder<W, R> {
    fn new(listing: Listing) -> Self {
        let turns = Turns::of(listing.shape);
        let mut rotated = vec![[0; R]; 2 * R];
        let mut rotations = rotated.clone();
        for (turn, corners) in turns.all.iter().enumerate() {
            for (rotation, places) in turns.all[..R].iter().enumerate() {
                let listed: [u32; W] = from_fn(|at| corners[places[at] as usize].into());
                let result =
                    turns.between(&from_fn::<_, W, _>(|at| at as u32), &listed).unwrap_or(0);
                rotated[turn][rotation] = result;
                rotations[turn][result as usize % R] = rotation as u8;
            }
        }
        Self {
            turns,
            rotated,
            rotations,
            uprights: [None; _],
            vertices: listing
                .ranks
                .iter()
                .map(|&rank| Vertex { rank, places: 0, step: 0 })
                .collect(),
            model: Softmax::new(listing.len()),
            last: 0,
            step: 0,
        }
    }

    #[inline(always)]
    fn upright(&mut self, half: usize, standings: [u32; W]) -> usize {
        let search = || {
            let listed = |&turn: &usize| -> [u32; W] {
                from_fn(|at| standings[self.turns.all[turn][at] as usize])
            };
            (half * R..(half + 1) * R).max_by_key(listed).unwrap_or(0) as u8
        };
        let key = standings.iter().fold(half, |key, &standing| 4 * key + standing as usize);
        usize::from(if W > 4 { search() } else { *self.uprights[key].get_or_insert_with(search) })
    }

    #[inline(always)]
    fn code(&mut self, channel: &mut impl Channel, corners: [u32; W], actual: u8) -> u8 {
        let vertices: [Vertex; W] = from_fn(|at| self.vertices[corners[at] as usize]);
        // How many of the other corners have lower nodes.
        let mut standings = [0; W];
        for a in 0..W {
            for b in 0..a {
                let descends = u32::from(vertices[b].rank > vertices[a].rank);
                standings[b] += descends;
                standings[a] += 1 - descends;
            }
        }
        let upright = self.upright(actual as usize / R, standings);
        let mut pattern = 0;
        // Each corner's last places; and the very last, for the corners of the cell before.
        let mut places = [0; W];
        let mut shared = 0;
        for (places, &corner) in places.iter_mut().zip(&self.turns.all[upright]) {
            let vertex = vertices[corner as usize];
            let is_shared = u32::from(vertex.step == self.step);
            pattern = pattern << 3 | standings[corner as usize];
            *places = u32::from(vertex.places);
            shared = shared * 9 + is_shared * (*places & 15);
        }
        let salt = pattern.wrapping_mul(0x0001_0dcd);
        let contexts = [
            salt ^ self.last,
            salt ^ shared,
            salt ^ places[0],
            salt ^ places[1],
            salt ^ places[2 % W],
            salt ^ places[W - 1],
            salt ^ context([places[1] & 15, places[2 % W] & 15, places[W - 1] & 15]),
        ];
        let rotation = self.rotations[upright][actual as usize % R];
        let rotation = self.model.code(channel, contexts, rotation.into());
        let turn = self.rotated[upright][rotation];

        self.last = pattern << 5 | rotation as u32;
        self.step = self.step.wrapping_add(1);
        for (&corner, place) in self.turns.all[turn as usize][..W].iter().zip(1..) {
            let vertex = &mut self.vertices[corners[corner as usize] as usize];
            vertex.places = vertex.places << 4 | place;
            vertex.step = self.step;
        }
        turn
    }
}
