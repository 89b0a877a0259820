//! What is known of each side while the mesh is being joined.

use super::{Boundary, NONE, Volume, side_number};
use crate::MortarType;
use crate::condition::Joining;
use mesh_core::{CellSide, SideMatches};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Joint {
    #[default]
    Open,
    Pair {
        other: u32,
        flip: u8,
    },
    /// Its place in [`Network::mortars`].
    Big(u32),
    Small {
        big: u32,
        flip: u8,
    },
}

impl Joint {
    pub(crate) fn flip(self) -> usize {
        match self {
            Self::Pair { flip, .. } | Self::Small { flip, .. } => flip.into(),
            Self::Open | Self::Big(_) => 0,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SideState {
    pub joint: Joint,
    /// The BCID: 0 for none.
    pub condition: u32,
    /// The periodic index with which it is joined; 0 for none.
    pub period: i32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Mortar {
    pub big: u32,
    pub kind: MortarType,
    small: [u32; 4],
}

impl Mortar {
    pub(crate) fn small_sides(&self) -> &[u32] {
        &self.small[..self.kind.parts()]
    }
}

pub(crate) struct Network {
    pub sides: Vec<SideState>,
    pub mortars: Vec<Mortar>,
}

impl Network {
    pub(crate) fn new(volume: &Volume) -> Self {
        Self { sides: vec![SideState::default(); 6 * volume.len()], mortars: Vec::new() }
    }

    #[inline]
    pub(crate) fn side(&self, side: u32) -> &SideState {
        &self.sides[side as usize]
    }

    #[inline]
    pub(crate) fn side_mut(&mut self, side: u32) -> &mut SideState {
        &mut self.sides[side as usize]
    }

    pub(crate) fn is_open(&self, side: u32) -> bool {
        self.side(side).joint == Joint::Open
    }

    pub(crate) fn open_sides(&self, volume: &Volume) -> Vec<u32> {
        volume.sides().filter(|&side| self.is_open(side)).collect()
    }

    /// What the side's condition was stated to be, if anything.
    pub(crate) fn stated(&self, side: u32, boundary: &Boundary) -> Option<Joining> {
        boundary.code(self.side(side).condition).map(Joining::of)
    }

    /// The period with which side `a` may be joined to `b`, if the two are open and their conditions
    /// allow it. `period` is 0 for sides at one place, else the index for sides that state none.
    pub(crate) fn may_join(
        &self,
        [a, b]: [u32; 2],
        period: i32,
        boundary: &Boundary,
    ) -> Option<i32> {
        if a == b || !self.is_open(a) || !self.is_open(b) {
            return None;
        }
        match (self.stated(a, boundary), self.stated(b, boundary)) {
            (None, None) => Some(period),
            (None | Some(Joining::Inner), None | Some(Joining::Inner)) if period == 0 => Some(0),
            (Some(own @ Joining::Periodic(index)), Some(other)) if period != 0 => {
                (other == own.opposite()).then_some(index)
            }
            _ => None,
        }
    }

    pub(crate) fn join(&mut self, [a, b]: [u32; 2], flip: usize, period: i32) {
        for (side, other, period) in [(a, b, period), (b, a, period.wrapping_neg())] {
            let state = self.side_mut(side);
            (state.joint, state.period) = (Joint::Pair { other, flip: flip as u8 }, period);
        }
    }

    /// Joins a big side to small ones, each given with its flip.
    pub(crate) fn join_mortar(
        &mut self,
        big: u32,
        kind: MortarType,
        parts: &[(u32, usize)],
        period: i32,
    ) {
        let mut mortar = Mortar { big, kind, small: [NONE; 4] };
        for (slot, &(small, flip)) in mortar.small.iter_mut().zip(parts) {
            let state = self.side_mut(small);
            (state.joint, state.period) =
                (Joint::Small { big, flip: flip as u8 }, period.wrapping_neg());
            *slot = small;
        }
        let joint = Joint::Big(self.mortars.len() as u32);
        (self.side_mut(big).joint, self.side_mut(big).period) = (joint, period);
        self.mortars.push(mortar);
    }

    /// Gives a condition on one of two sides at the same place to the other as well.
    pub(crate) fn share_condition(&mut self, [a, b]: [u32; 2]) {
        match (self.side(a).condition, self.side(b).condition) {
            (0, condition) => self.side_mut(a).condition = condition,
            (condition, 0) => self.side_mut(b).condition = condition,
            _ => {}
        }
    }

    /// Joins the sides that share their corners, unless a condition makes a thin wall of them.
    /// Returns the first side that cannot be joined, and why.
    pub(crate) fn join_twins(
        &mut self,
        volume: &Volume,
        Twins { pairs, mut trouble }: Twins,
        boundary: &Boundary,
    ) -> Option<(u32, &'static str)> {
        for (place, twins) in pairs.into_iter().enumerate() {
            let Some(flip) = volume.ring(twins[0]).flip(&volume.ring(twins[1])) else {
                if trouble.is_none_or(|(first, ..)| place < first) {
                    trouble =
                        Some((place, twins[0], "is shared with a cell that overlaps this one"));
                }
                continue;
            };
            self.share_condition(twins);
            if self.may_join(twins, 0, boundary).is_some() {
                self.join(twins, flip, 0);
            }
        }
        trouble.map(|(_, side, why)| (side, why))
    }
}

/// The pairs of sides with the same corners. They take a fifth of the memory of the matches.
pub(crate) struct Twins {
    pub pairs: Vec<[u32; 2]>,
    /// The first side that cannot be joined: the number of pairs before it, the side, and why.
    trouble: Option<(usize, u32, &'static str)>,
}

impl Twins {
    pub(crate) fn new(volume: &Volume, matches: SideMatches) -> Self {
        let number = |side: &CellSide| side_number(side.cell as usize, side.side.into());
        let mut pairs = Vec::with_capacity(3 * volume.len());
        let mut trouble = None;
        for sides in matches.iter() {
            match sides {
                [_] => {}
                [a, b] => pairs.push([number(a), number(b)]),
                _ => {
                    let why = "belongs to more than two cells";
                    trouble.get_or_insert((pairs.len(), number(&sides[0]), why));
                }
            }
        }
        Self { pairs, trouble }
    }
}
