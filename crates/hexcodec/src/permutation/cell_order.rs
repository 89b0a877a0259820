//! The file's order of cells of any one shape.
//!
//! The cells are sorted by their highest or lowest node. The next is where the last steps through
//! that list suggest, or at a vertex of the last few cells, or else is named by its rank.

use super::cell_turns::Listing;
use super::unsent::Unsent;
use crate::support::cpu::with_best_instructions;
use crate::support::logistic::{Logistic, bucket, context, level};
use crate::topology::{Incidence, NONE, sorted};
use arith_coder::{Channel, Contexts};

/// How many of the last cells lend their vertices.
const RECENT: usize = 3;

/// A vertex with more cells than this is never searched.
const MAX_DEGREE: usize = 255;

/// Progress is told after this many cells.
const BATCH: usize = 2048;

/// Marks a vertex that the next cell is known not to have.
const REFUSED: u32 = 1 << (4 * RECENT);

// The questions.
const PATTERN: u32 = 0;
const IS_NEAR: u32 = 1;
const PIVOT: u32 = 2;
const CELL: u32 = 3;

/// Codes the order of the cells. `order` lists them as the file does, and is empty for the decoder.
/// `progress` is given the result piece by piece.
pub(crate) fn code_cell_order<C: Channel>(
    channel: &mut C,
    listing: Listing,
    order: &[u32],
    progress: &mut dyn FnMut(&[u32]),
) -> Vec<u32> {
    // Unused corners repeat the last, so that three copies of the code serve all shapes.
    match listing.shape.corner_count() {
        0..=3 => code::<3, C>(channel, listing, order, progress),
        4 => code::<4, C>(channel, listing, order, progress),
        _ => code::<8, C>(channel, listing, order, progress),
    }
}

fn code<const W: usize, C: Channel>(
    channel: &mut C,
    Listing { shape, corners, ranks }: Listing,
    order: &[u32],
    progress: &mut dyn FnMut(&[u32]),
) -> Vec<u32> {
    let width = shape.corner_count();
    let ranked = |cell: u32| -> [u32; W] {
        let corners = &corners[cell as usize * width..][..width];
        sorted(std::array::from_fn(|at| ranks[corners[at.min(width - 1)] as usize]))
    };
    let jumps = |corner: usize| -> i64 {
        let pairs = order.windows(2).step_by(order.len() / 2048 + 1);
        let jump = |pair: &[u32]| ranked(pair[0])[corner].abs_diff(ranked(pair[1])[corner]);
        pairs.map(|pair| i64::from(level(f64::from(jump(pair) + 1)))).sum()
    };
    let by_highest = channel.raw(1, (jumps(W - 1) <= jumps(0)).into()) == 1;
    let top = ranks.len() as u32 - 1;
    let keyed = |cell: u32| {
        let ranked = ranked(cell);
        // The key comes first either way, and a repeated corner counts once.
        let at = |at: usize| ranked[if by_highest { W - 1 - at } else { at }];
        std::array::from_fn(|i| if i > 0 && at(i) == at(i - 1) { NONE } else { at(i) })
    };
    let count = corners.len() / width;
    let (cells, by_place) = sort_cells::<W>((0..count as u32).map(keyed).collect(), top);
    let mut places = vec![0; order.len()];
    if !C::DECODES {
        for (&cell, place) in by_place.iter().zip(0..) {
            places[cell as usize] = place;
        }
        places = order.iter().map(|&cell| places[cell as usize]).collect();
    }
    let has_patterns = channel.raw(1, Patterns::pay(&places).into()) == 1;
    let mut walk = Walk::new(&cells, ranks.len(), has_patterns);
    let mut order = Vec::with_capacity(count);
    with_best_instructions(
        #[inline(always)]
        || {
            while order.len() < count && !channel.is_damaged() {
                let place = walk.code(channel, places.get(order.len()).copied().unwrap_or(0));
                order.push(by_place[place as usize]);
                if order.len() % BATCH == 0 || order.len() == count {
                    progress(&order[(order.len() - 1) / BATCH * BATCH..]);
                }
            }
        },
    );
    order
}

/// Sorts by the first corner, then by the sum of the others. Also gives each place's cell.
fn sort_cells<const W: usize>(cells: Vec<[u32; W]>, top: u32) -> (Vec<[u32; W]>, Vec<u32>) {
    let firsts: Vec<u32> = cells.iter().map(|cell| cell[0]).collect();
    let by_first = Incidence::of_cells(&firsts, 1, top as usize + 1);
    let mut by_place = Vec::with_capacity(cells.len());
    let mut keys = Vec::new();
    for first in 0..=top {
        let key = |&cell: &u32| {
            let sum = cells[cell as usize].iter().fold(0u32, |sum, &rank| sum.wrapping_add(rank));
            u64::from(sum) << 32 | u64::from(cell)
        };
        keys.clear();
        keys.extend(by_first.at(first).iter().map(key));
        keys.sort_unstable();
        by_place.extend(keys.iter().map(|&key| key as u32));
    }
    (by_place.iter().map(|&cell| cells[cell as usize]).collect(), by_place)
}

/// What followed the last few steps, and the last many, when they were last taken.
struct Patterns {
    steps: [Contexts<u32>; 2],
    keys: [u64; 2],
    place: u32,
}

impl Patterns {
    fn new(count: usize) -> Self {
        let table = Contexts::new(count.max(1).ilog2().clamp(6, 16), 0);
        Self { steps: [table.clone(), table], keys: [0; 2], place: 0 }
    }

    fn pay(places: &[u32]) -> bool {
        let sample = &places[places.len() / 2..];
        let sample = &sample[..sample.len().min(4096)];
        let mut patterns = Self::new(sample.len());
        let mut hits = 0;
        for &place in sample {
            hits += usize::from(patterns.guesses().contains(&place));
            patterns.learn(place);
        }
        4 * hits > sample.len()
    }

    fn guesses(&mut self) -> [u32; 2] {
        [0, 1].map(|at| self.place.wrapping_add(*self.steps[at].get(self.keys[at])))
    }

    fn learn(&mut self, place: u32) {
        let step = place.wrapping_sub(self.place);
        let hash = u64::from(step).wrapping_mul(0xd6e8_feb8_6659_fd93);
        // A step is forgotten once it is shifted out.
        for (at, shift) in [3, 22].into_iter().enumerate() {
            *self.steps[at].get(self.keys[at]) = step;
            self.keys[at] = (self.keys[at] << shift).wrapping_add(hash ^ hash >> 32);
        }
        self.place = place;
    }
}

struct Walk<'a, const W: usize> {
    cells: &'a [[u32; W]],
    cells_at: Incidence,
    /// For each vertex, how many of its cells are unsent, or 0 if it has too many. The last entry
    /// is for unused corners.
    left: Vec<u8>,
    /// While a near cell is coded: four bits for each recent cell, 1 if it has the vertex.
    marks: Vec<u32>,
    unsent: Unsent,
    patterns: Option<Patterns>,
    model: Logistic,
    /// The place of the last cell, and the vertices of the last few, the latest first.
    last: u32,
    recent: [[usize; W]; RECENT],
    /// The vertex through which the last cell was found, and for how many cells it has served.
    pivot: u32,
    streak: u32,
    /// How the last cells were found, two bits each.
    history: u32,
    options: Vec<[u32; 4]>,
    places: Vec<u32>,
    sifted: [u32; MAX_DEGREE + 1],
}

impl<'a, const W: usize> Walk<'a, W> {
    fn new(cells: &'a [[u32; W]], vertex_count: usize, has_patterns: bool) -> Self {
        let cells_at = Incidence::of_cells(cells.as_flattened(), W, vertex_count);
        let degrees = (0..vertex_count as u32).map(|vertex| cells_at.at(vertex).len());
        let left = degrees.map(|degree| if degree > MAX_DEGREE { 0 } else { degree as u8 });
        Self {
            cells,
            left: left.chain([0]).collect(),
            cells_at,
            marks: vec![0; vertex_count + 1],
            unsent: Unsent::new(cells.len()),
            patterns: has_patterns.then(|| Patterns::new(cells.len())),
            model: Logistic::new(cells.len() / 4),
            last: 0,
            recent: [[vertex_count; _]; _],
            pivot: 0,
            streak: 0,
            history: 0,
            options: Vec::new(),
            places: Vec::new(),
            sifted: [0; _],
        }
    }

    /// The cell's vertices as places in `left` and `marks`.
    #[inline(always)]
    fn vertices(&self, place: u32) -> [usize; W] {
        let cell = &self.cells[place as usize];
        std::array::from_fn(|at| (cell[at] as usize).min(self.left.len() - 1))
    }

    #[inline(always)]
    fn code<C: Channel>(&mut self, channel: &mut C, actual: u32) -> u32 {
        let (way, place) = if let Some(place) = self.code_pattern(channel, actual) {
            (3, place)
        } else if let Some(found) = self.code_near(channel, actual) {
            found
        } else {
            (0, self.unsent.code(channel, actual))
        };
        if way == 0 || way == 3 {
            self.pivot = self.cells[place as usize][0];
            self.streak = 0;
        }
        self.history = self.history << 2 | way;
        self.unsent.remove(place);
        let vertices = self.vertices(place);
        for &vertex in &vertices {
            self.left[vertex] = self.left[vertex].saturating_sub(1);
        }
        self.last = place;
        self.recent = [vertices, self.recent[0], self.recent[1]];
        if let Some(patterns) = &mut self.patterns {
            patterns.learn(place);
        }
        place
    }

    #[inline(always)]
    fn code_pattern(&mut self, channel: &mut impl Channel, actual: u32) -> Option<u32> {
        let patterns = self.patterns.as_mut()?;
        let guesses = patterns.guesses();
        let short = (patterns.keys[1] >> 20) as u32;
        let agree = u32::from(guesses[0] == guesses[1]);
        for (guess, rank) in guesses.into_iter().zip(0..2 - agree) {
            if self.unsent.contains(guess) {
                let last = self.cells[self.last as usize];
                let form = |cell: [u32; W]| context(cell.map(|at| at.wrapping_sub(last[0])));
                let contexts = [
                    context([rank, agree, self.history & 63]),
                    context([rank, short]),
                    context([form(last), form(self.cells[guess as usize])]),
                ];
                if self.model.flag(channel, PATTERN, contexts, guess == actual) {
                    return Some(guess);
                }
            }
        }
        None
    }

    #[inline(always)]
    fn code_near<C: Channel>(&mut self, channel: &mut C, actual: u32) -> Option<(u32, u32)> {
        let recent = self.recent;
        let wanted = self.vertices(actual);
        let mut is_near = false;
        if !C::DECODES {
            for vertex in wanted {
                let is_recent =
                    recent.as_flattened().iter().fold(false, |is, &at| is | (at == vertex));
                is_near |= is_recent & (self.left[vertex] > 0);
            }
        }
        let left = u32::from(self.left[self.pivot as usize]).min(15);
        let fewest = recent[0].iter().map(|&at| self.left[at].wrapping_sub(1)).min().unwrap_or(0);
        let contexts = [
            self.history & 255,
            context([left, self.streak.min(3), self.history & 3]),
            context([fewest.min(12).into(), (self.history & 0xffff).count_ones()]),
        ];
        if !self.model.flag(channel, IS_NEAR, contexts, is_near) {
            return None;
        }
        for (back, vertices) in recent.iter().enumerate() {
            for &vertex in vertices {
                self.marks[vertex] |= 1 << (4 * back);
            }
        }
        let pivot = self.code_pivot(channel, &recent, &wanted);
        let place = pivot.and_then(|pivot| self.code_at_pivot(channel, pivot, actual));
        for &vertex in recent.as_flattened() {
            self.marks[vertex] = 0;
        }
        let Some((pivot, place)) = pivot.zip(place) else {
            channel.reject();
            return None;
        };
        let stays = pivot == self.pivot;
        self.streak = if stays { self.streak + 1 } else { 0 };
        self.pivot = pivot;
        Some((1 + u32::from(stays), place))
    }

    /// Asks for the last pivot, and then for each other vertex of the recent cells.
    #[inline(always)]
    fn code_pivot(
        &mut self,
        channel: &mut impl Channel,
        recent: &[[usize; W]; RECENT],
        wanted: &[usize; W],
    ) -> Option<u32> {
        let first = recent[0].iter().position(|&vertex| vertex == self.pivot as usize).unwrap_or(0);
        let recent = recent.as_flattened();
        let unused = self.left.len() - 1;
        self.marks[unused] = 0;
        for (at, turn) in std::iter::once(first).chain(0..recent.len()).zip(0..) {
            let vertex = recent[at];
            let marks = self.marks[vertex];
            let left = u32::from(self.left[vertex]);
            if left == 0 || marks >= REFUSED {
                continue;
            }
            let contexts = [
                context([turn, first as u32, self.history & 3]),
                context([turn.min(1), marks, left.min(12)]),
                context([turn, self.streak.min(3), self.history & 15, marks]),
            ];
            if self.model.flag(channel, PIVOT, contexts, wanted.contains(&vertex)) {
                return Some(vertex as u32);
            }
            self.marks[vertex] |= REFUSED;
        }
        None
    }

    #[inline(always)]
    fn code_at_pivot(
        &mut self,
        channel: &mut impl Channel,
        pivot: u32,
        actual: u32,
    ) -> Option<u32> {
        self.options.clear();
        self.places.clear();
        let last = self.last;
        let last_key = self.cells[last as usize][0];
        let stays = u32::from(pivot == self.pivot);
        // Whether a cell is sent cannot be foreseen, so they are sifted without a branch.
        let mut count = 0;
        for &place in self.cells_at.at(pivot) {
            self.sifted[count] = place;
            count += usize::from(self.unsent.contains(place));
        }
        for &place in &self.sifted[..count] {
            let mut shared = 0;
            let mut which = 0;
            let mut fewest = u8::MAX;
            for vertex in self.vertices(place) {
                shared += self.marks[vertex];
                which = 2 * which + (self.marks[vertex] & 1);
                fewest = fewest.min(self.left[vertex].wrapping_sub(1));
            }
            if shared < REFUSED {
                let key = self.cells[place as usize][0];
                let key_step = bucket(key.wrapping_sub(last_key) as i32, -2, 2);
                self.options.push([
                    shared,
                    context([which, key_step, (key == pivot).into(), stays]),
                    context([fewest.min(7).into(), shared & 15]),
                    context([
                        self.places.len().min(3) as u32,
                        bucket(place.wrapping_sub(last) as i32, -3, 3),
                    ]),
                ]);
                self.places.push(place);
            }
        }
        self.places.first()?;
        let chosen = self.places.iter().position(|&place| place == actual).unwrap_or(0);
        Some(self.places[self.model.choose(channel, CELL, &mut self.options, chosen)])
    }
}
