//! Coding the order in which a file lists linked items, and how it turns each.

use super::match_model::MatchModel;
use super::pivot::Pivot;
use super::pool::Pool;
use crate::topology::{FaceAdjacency, Frame, Hex, NONE, Symmetry};
use arith_coder::{Channel, IntegerModel, SymbolModel};
use bitvec::slice::BitSlice;

/// Hexahedra, or faces in the guise of hexahedra.
#[derive(Clone, Copy)]
pub(super) struct Items<'a> {
    pub(super) adjacency: &'a FaceAdjacency,
    pub(super) corners: &'a [Hex],
    /// Whether the file lists an item with the other handedness.
    pub(super) mirrored: &'a BitSlice,
    /// A small context for each item, or none at all.
    pub(super) tags: &'a [u8],
}

// Moves 0 to 5 cross a face of the item before.
/// This move and the next three repeat one of the latest jumps.
const REPEAT: usize = 6;
/// Crosses a face of the item some places back.
const JUMP: usize = 10;
/// Picks among the items at the pivot node.
const PIVOT: usize = 11;
/// Picks among all unlisted items.
const DRAW: usize = 12;
/// This move and those after it count unlisted items in their own order, from near the item before.
const SCAN: usize = 13;
const MOVES: usize = 24;
/// A scan starts this far before the last item: the other faces of its hexahedron.
const SCAN_BACK: u32 = 5;

/// Which moves the encoder tries first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Strategy {
    Walk,
    Pivot,
    Scan,
}

impl Strategy {
    pub(super) fn choose(listing: &[Frame], corners: &[Hex], ranks: &[u32]) -> Self {
        let rank = |&vertex: &u32| ranks.get(vertex as usize).copied().unwrap_or(NONE);
        let lowest = |frame: Frame| corners[frame.hex()].iter().map(rank).min();
        let mut pairs = 0;
        let mut onward = 0;
        let mut same_node = 0;
        let mut later_node = 0;
        for pair in listing.windows(2).step_by(listing.len() / 512 * 2 + 1) {
            pairs += 1;
            onward += usize::from(
                pair[1].hex().wrapping_sub(pair[0].hex()).wrapping_add(SCAN_BACK as usize)
                    < MOVES - SCAN,
            );
            same_node += usize::from(lowest(pair[0]) == lowest(pair[1]));
            later_node += usize::from(lowest(pair[0]) < lowest(pair[1]));
        }
        if 20 * onward > 19 * pairs {
            Self::Scan
        } else if 10 * (same_node + later_node) > 9 * pairs && 4 * same_node > pairs {
            Self::Pivot
        } else {
            Self::Walk
        }
    }
}

/// A number of places back in the listing, and a face of the item there.
type Jump = (u32, usize);

pub(super) struct OrderCoder<'a> {
    items: Items<'a>,
    vertex_count: usize,
    strategy: Strategy,
    listing: Vec<Frame>,
    /// Each item's place in the listing.
    places: Vec<u32>,
    /// The move that reached each place, and the turn there.
    trail: Vec<[u8; 2]>,
    /// The latest moves and turns, a byte each.
    history: [u64; 2],
    unlisted: Pool,
    pivot: Option<Pivot>,
    has_pivoted: bool,
    jumps: [Jump; 4],
    moves: MatchModel<MOVES>,
    turns: MatchModel<24>,
    distances: IntegerModel,
    jump_faces: SymbolModel<6>,
}

impl<'a> OrderCoder<'a> {
    pub(super) fn new(items: Items<'a>, vertex_count: usize, strategy: Strategy) -> Self {
        let count = items.corners.len();
        Self {
            items,
            vertex_count,
            strategy,
            listing: Vec::with_capacity(count),
            places: vec![NONE; count],
            trail: Vec::with_capacity(count),
            history: [0; 2],
            unlisted: Pool::new(count),
            pivot: None,
            has_pivoted: false,
            jumps: [(2, 0); 4],
            moves: MatchModel::new(),
            turns: MatchModel::new(),
            distances: IntegerModel::new(),
            jump_faces: SymbolModel::new(),
        }
    }

    pub(super) fn into_listing(self) -> Vec<Frame> {
        self.listing
    }

    /// The latest moves, a byte each.
    pub(super) const fn last_move(&self) -> u64 {
        self.history[0]
    }

    /// Codes the next item of the listing. `vertex_of` names the vertex of each node known so far.
    #[inline(always)]
    pub(super) fn code_next<C: Channel>(
        &mut self,
        channel: &mut C,
        vertex_of: &[u32],
        actual: Frame,
    ) -> Option<Frame> {
        let (open_faces, [parallel_move, parallel_turn]) = self.surroundings();
        let last = self.history[0] & 0xff;
        let situation = match last as usize {
            PIVOT | DRAW if self.has_pivoted => self.pivot_choices(vertex_of).len().min(1) as u64,
            SCAN.. => self.scan().take(3).fold(0, |tags, item| tags << 3 | self.tag(item as usize)),
            _ => open_faces << 5 | u64::from(parallel_move),
        };
        let depth = if last as usize >= PIVOT { 0xff } else { 0xffff_ffff };
        let expected = self
            .moves
            .expect((self.history[0] & depth) << 16 | situation, last << 16 | situation & 0x1f);
        let choice =
            if C::DECODES { 0 } else { self.choose_move(expected.symbol, vertex_of, actual.hex()) };
        let choice = self.moves.code(channel, &expected, choice);
        let reference = self.follow(channel, choice, vertex_of, actual.hex());
        let Some(reference) = reference
            .filter(|frame| self.unlisted.is_free(frame.hex() as u32) && !channel.is_damaged())
        else {
            channel.reject();
            return None;
        };
        Some(self.list(
            channel,
            choice,
            reference,
            if choice < JUMP { parallel_turn } else { 0 },
            actual.view(),
        ))
    }

    /// Lists an item that both sides know to be next.
    pub(super) fn code_turn_of(
        &mut self,
        channel: &mut impl Channel,
        item: usize,
        actual: Symmetry,
    ) {
        self.list(channel, DRAW, self.aligned(item), 0, actual);
    }

    /// Codes how the file turns the item that `reference` shows, and lists it.
    #[inline(always)]
    fn list(
        &mut self,
        channel: &mut impl Channel,
        choice: usize,
        mut reference: Frame,
        hint: u8,
        actual: Symmetry,
    ) -> Frame {
        let item = reference.hex();
        if reference.view().is_mirrored() != self.items.mirrored[item] {
            reference = reference.then(Symmetry::OTHER_FACE);
        }
        self.history[0] = self.history[0] << 8 | choice as u64;
        let wide = if choice >= SCAN { 32 + self.tag(item) } else { choice as u64 };
        let narrow = match choice {
            SCAN.. | DRAW => wide,
            _ => {
                (((self.history[0] & 0xffff) << 16 | self.history[1] & 0xffff) << 8
                    | u64::from(hint))
                    << 8
            }
        };
        let expected = self.turns.expect(narrow, wide);
        let turn = self.turns.code(
            channel,
            &expected,
            actual.inverse().then(reference.view()).rotation_number(),
        );
        self.history[1] = self.history[1] << 8 | turn as u64;

        let frame = reference.then(Symmetry::rotation(turn).inverse());
        self.places[item] = self.listing.len() as u32;
        self.unlisted.take(item as u32);
        self.listing.push(frame);
        self.trail.push([choice as u8, turn as u8]);
        frame
    }

    fn tag(&self, item: usize) -> u64 {
        self.items.tags.get(item).map_or(0, |&tag| tag.into())
    }

    /// Which faces of the last item lead to unlisted ones, and what followed its neighbour in the
    /// row or layer before.
    #[inline(always)]
    fn surroundings(&self) -> (u64, [u8; 2]) {
        let Some(&last) = self.listing.last() else { return (0, [0; 2]) };
        let mut open_faces = 0;
        let mut parallel = 0;
        for face in 0..6 {
            let place = self.places.get(self.items.adjacency.at(last, face).hex()).copied();
            open_faces |= u64::from(place == Some(NONE)) << face;
            let after = place.unwrap_or(NONE).wrapping_add(1) as usize;
            parallel = if after + 1 < self.listing.len() { parallel.max(after) } else { parallel };
        }
        (open_faces, if parallel == 0 { [MOVES as u8; 2] } else { self.trail[parallel] })
    }

    #[inline(always)]
    fn landing(&self, (back, face): Jump) -> Option<Frame> {
        self.items
            .adjacency
            .step(*self.listing.get(self.listing.len().wrapping_sub(back as usize))?, face)
    }

    /// The jump from an item's most recently listed neighbour.
    fn shortest_jump(&self, item: usize) -> Option<Jump> {
        let places = self
            .items
            .adjacency
            .of(item)
            .into_iter()
            .filter_map(|link| self.places.get(link.hex()));
        let place = *places.filter(|&&place| place != NONE).max()?;
        let face = (0..6).find(|&face| {
            self.items.adjacency.at(self.listing[place as usize], face).hex() == item
        })?;
        Some((self.listing.len() as u32 - place, face))
    }

    /// The item turned like its most recently listed neighbour.
    fn aligned(&self, item: usize) -> Frame {
        let neighbour = self.shortest_jump(item).filter(|_| self.items.tags.is_empty());
        neighbour
            .and_then(|jump| self.landing(jump))
            .unwrap_or(Frame::new(item, Symmetry::IDENTITY))
    }

    fn pivot_choices(&mut self, vertex_of: &[u32]) -> &[Frame] {
        let pivot =
            self.pivot.get_or_insert_with(|| Pivot::new(self.items.corners, self.vertex_count));
        pivot.choices(vertex_of, &self.unlisted)
    }

    fn scan(&self) -> impl Iterator<Item = u32> {
        let start =
            self.listing.last().map_or(0, |last| (last.hex() as u32).saturating_sub(SCAN_BACK));
        std::iter::successors(self.unlisted.next_free(start), |&item| {
            self.unlisted.next_free(item + 1)
        })
    }

    #[inline(always)]
    fn choose_move(&mut self, expected: usize, vertex_of: &[u32], item: usize) -> usize {
        if self.strategy == Strategy::Pivot
            && self.pivot_choices(vertex_of).iter().any(|frame| frame.hex() == item)
        {
            return PIVOT;
        }
        if self.strategy == Strategy::Scan
            && let Some(rank) =
                self.scan().take(MOVES - SCAN).position(|other| other as usize == item)
        {
            return SCAN + rank;
        }
        let jump =
            |choice: usize| if choice < REPEAT { (1, choice) } else { self.jumps[choice - REPEAT] };
        let reaches =
            |&choice: &usize| self.landing(jump(choice)).is_some_and(|frame| frame.hex() == item);
        if expected < JUMP && reaches(&expected) {
            return expected;
        }
        let Some(shortest) = self.shortest_jump(item) else { return DRAW };
        // A long jump takes more bits than a draw, and all the more while draws are the rule.
        let draws = self.history[0]
            .to_le_bytes()
            .iter()
            .filter(|&&choice| usize::from(choice) == DRAW)
            .count();
        let is_short = (shortest.0 as usize) < 2 + (self.unlisted.count() >> (2 + draws))
            && self.strategy != Strategy::Pivot;
        match shortest {
            (1, face) => face,
            _ => (REPEAT..JUMP).find(reaches).unwrap_or(if is_short { JUMP } else { DRAW }),
        }
    }

    /// Codes what a move needs besides its number, and returns the item that it reaches.
    #[inline(always)]
    fn follow<C: Channel>(
        &mut self,
        channel: &mut C,
        choice: usize,
        vertex_of: &[u32],
        item: usize,
    ) -> Option<Frame> {
        match choice {
            ..REPEAT => self.landing((1, choice)),
            REPEAT..JUMP => {
                self.jumps[..=choice - REPEAT].rotate_right(1);
                self.landing(self.jumps[0])
            }
            JUMP => {
                let (back, face) = if C::DECODES { (0, 0) } else { self.shortest_jump(item)? };
                self.jumps.rotate_right(1);
                self.jumps[0] = (
                    self.distances.code(channel, back.into()) as u32,
                    self.jump_faces.code(channel, face),
                );
                self.landing(self.jumps[0])
            }
            PIVOT => {
                self.has_pivoted = true;
                let choices = self.pivot_choices(vertex_of);
                let rank = choices.iter().position(|frame| frame.hex() == item).unwrap_or(0);
                choices.get(channel.uniform(choices.len() as u64, rank as u64) as usize).copied()
            }
            DRAW => {
                let item = self.unlisted.draw(channel, item as u32);
                self.unlisted.is_free(item).then(|| self.aligned(item as usize))
            }
            _ => self.scan().nth(choice - SCAN).map(|item| self.aligned(item as usize)),
        }
    }
}
