//! `SideInfo`.

use super::{Flag, Habits};
use crate::build::{Connected, Joint, Network};
use std::ops::Range;

/// Each joined pair of like sides, the earlier first. They are listed by the earlier one's local
/// number, which in a structured block decides HOPR's choice of master.
pub(crate) fn pairs(network: &Network) -> impl Iterator<Item = [u32; 2]> {
    let sides = (0..6).flat_map(|local| (local..network.sides.len() as u32).step_by(6));
    sides.filter_map(|side| match network.side(side).joint {
        Joint::Pair { other, .. } if side < other => Some([side, other]),
        _ => None,
    })
}

/// Global side numbers, given out in order of first appearance.
struct Ids {
    by_side: Vec<i32>,
    count: i32,
}

impl Ids {
    fn next(&mut self) -> i32 {
        self.count += 1;
        self.count
    }

    /// The number that both rows of a pair look up under one of their sides.
    fn shared(&mut self, side: u32) -> i32 {
        if self.by_side[side as usize] == 0 {
            self.by_side[side as usize] = self.next();
        }
        self.by_side[side as usize]
    }
}

/// The last row of each element, and the number of unique sides.
pub(super) fn count(Connected { volume, network, .. }: &Connected) -> (Vec<i32>, usize) {
    let mut rows = 0;
    let mut unique = 0;
    let mut ends = Vec::with_capacity(volume.len());
    for element in 0..volume.len() {
        for side in volume.sides_of(element) {
            let joint = network.side(side).joint;
            rows += match joint {
                Joint::Big(mortar) => 1 + network.mortars[mortar as usize].kind.parts(),
                _ => 1,
            };
            unique += usize::from(!matches!(joint, Joint::Pair { other, .. } if other < side));
        }
        ends.push(rows as i32);
    }
    (ends, unique)
}

/// Computes the rows, one element after another.
pub(super) struct SideRows<'a> {
    connected: &'a Connected,
    habits: &'a Habits,
    later_is_master: Vec<bool>,
    ids: Ids,
}

impl<'a> SideRows<'a> {
    pub(super) fn new(connected: &'a Connected, habits: &'a Habits) -> Self {
        let network = &connected.network;
        let mut later_is_master = vec![false; network.sides.len()];
        for (&later, [side, _]) in habits.masters.iter().zip(pairs(network)) {
            later_is_master[side as usize] = later != 0;
        }
        let ids = Ids { by_side: vec![0; network.sides.len()], count: 0 };
        Self { connected, habits, later_is_master, ids }
    }

    /// The rows of the elements that come next.
    pub(super) fn next(&mut self, elements: Range<usize>) -> Vec<i32> {
        let Self { connected: Connected { volume, network, .. }, habits, later_is_master, ids } =
            self;
        let is_curved = volume.references.degree() > 1 && !habits.has(Flag::PlainSideTypes);
        let (class, mortar_type) = if is_curved { (20, 204) } else { (0, 104) };
        let element_of = |side: u32| (side / 6 + 1) as i32;
        let mut rows = Vec::with_capacity(6 * elements.len());
        for element in elements {
            for (side, corners) in volume.sides_of(element).zip(volume.shapes[element].sides()) {
                let is_bilinear = habits.bilinear_parts(element) >> (side % 6) & 1 == 1;
                let code = if is_bilinear { 10 } else { class } + corners.len() as i32;
                let condition = network.side(side).condition as i32;
                match network.side(side).joint {
                    Joint::Open => rows.push([code, ids.next(), 0, 0, condition]),
                    Joint::Pair { other, flip } => {
                        let earlier = side.min(other);
                        let is_master = (side == earlier) != later_is_master[earlier as usize];
                        let id = ids.shared(earlier) * if is_master { 1 } else { -1 };
                        let joint = 10 * (other % 6 + 1) as i32 + i32::from(flip);
                        rows.push([code, id, element_of(other), joint, condition]);
                    }
                    Joint::Small { big, flip } => {
                        let id = -ids.shared(side);
                        rows.push([-mortar_type, id, element_of(big), flip.into(), condition]);
                    }
                    Joint::Big(mortar) => {
                        let mortar = &network.mortars[mortar as usize];
                        rows.push([code, ids.next(), -(mortar.kind as i32), 0, condition]);
                        for &small in mortar.small_sides() {
                            let is_bare = habits.has(Flag::BareMortarRows);
                            let condition =
                                if is_bare { 0 } else { network.side(small).condition as i32 };
                            rows.push([
                                mortar_type,
                                ids.shared(small),
                                element_of(small),
                                0,
                                condition,
                            ]);
                        }
                    }
                }
            }
        }
        rows.into_flattened()
    }
}
