//! `SideInfo`. Most rows join two sides with the same corners, and the later row mirrors the earlier.

use super::elements::Outline;
use super::models::{Clusters, Repeated, code_near};
use super::table::Table;
use crate::MortarType;
use crate::build::{NONE, Twins, Volume, side_number};
use crate::vector::{add, dot, sub};
use arith_coder::{BitModel, Channel, Contexts, IntegerModel, SymbolModel};
use std::ops::Range;

/// The type, the id, the neighbour, its side and the flip, and the condition.
type Row = [i64; 5];

/// Where a row's neighbour is.
const NOWHERE: usize = 0;
const BEFORE: usize = 1;
const WITHIN: usize = 2;
const AFTER: usize = 3;

/// Also tells which nodes lie on a cut towards earlier elements. `first` is the first element, from 0.
pub(super) fn code<C: Channel>(
    channel: &mut C,
    volume: &Volume,
    first: i64,
    outlines: &[Outline],
    table: &mut Table,
) -> Option<Vec<bool>> {
    let rows: usize = outlines.iter().map(|outline| usize::from(outline.side_rows)).sum();
    (5 * rows == table.len()).then_some(())?;
    let mut twins = vec![NONE; 6 * volume.len()];
    for [earlier, later] in Twins::new(volume, volume.match_sides()).pairs {
        twins[earlier as usize] = later;
    }
    let mut models = Models::new(first + 1..first + 1 + volume.len() as i64);
    // For each side, the earlier row that names it, and that row's own side.
    let mut named_by = vec![[NONE; 2]; 6 * volume.len()];
    let mut is_on_cut = vec![false; volume.points.len()];
    let mut at = 0;
    for (element, outline) in outlines.iter().enumerate() {
        let mut sides = volume.sides_of(element);
        let mut parts = 0;
        for _ in 0..outline.side_rows {
            let side = if parts == 0 { sides.next() } else { None };
            let actual = table.row(at);
            let row = match side {
                None => models.other(channel, element, None, outline, actual),
                Some(side) => {
                    let place = || Place::new(volume, side, outline);
                    let [earlier, other] = named_by[side as usize];
                    let expected = if earlier != NONE {
                        models.mirror(channel, other, table.row(earlier as usize), actual)
                    } else {
                        models.twin(channel, volume, place(), twins[side as usize], actual)
                    };
                    expected.unwrap_or_else(|| {
                        models.other(channel, element, Some(place()), outline, actual)
                    })
                }
            };
            table.settle::<C, 5>(at, row)?;
            models.fresh = models.fresh.max(row[1].wrapping_abs().wrapping_add(1));
            parts = match MortarType::from_number(row[2].wrapping_neg()).filter(|_| side.is_some())
            {
                Some(mortar) => mortar.parts(),
                None => parts.saturating_sub(1),
            };
            match (side, models.reach(row[2]), row[3] / 10) {
                (Some(side), WITHIN, local @ 1..=6) => {
                    let other = side_number((row[2] - first - 1) as usize, local as usize - 1);
                    named_by[other as usize] = [at as u32, side];
                }
                (Some(side), BEFORE, _) if row[4] == 0 => {
                    volume.side_nodes(side, 0).for_each(|node| is_on_cut[node as usize] = true);
                }
                _ => {}
            }
            at += 1;
        }
    }
    Some(is_on_cut)
}

#[derive(Clone, Copy)]
struct Place {
    side: u32,
    form: Form,
}

/// What foretells the type of a side.
#[derive(Clone, Copy)]
enum Form {
    Triangle,
    /// Of an element that is not called bilinear.
    Quadrilateral,
    Parallelogram,
    Skew,
}

impl Place {
    #[inline]
    fn new(volume: &Volume, side: u32, outline: &Outline) -> Self {
        let form = match volume.shapes[side as usize / 6].sides()[side as usize % 6] {
            [_, _, _] => Form::Triangle,
            _ if !outline.is_bilinear => Form::Quadrilateral,
            _ if is_parallelogram(volume, side) => Form::Parallelogram,
            _ => Form::Skew,
        };
        Self { side, form }
    }

    const fn local(self) -> usize {
        self.side as usize % 6
    }
}

/// To a billionth of a diagonal.
fn is_parallelogram(volume: &Volume, side: u32) -> bool {
    let ring = volume.ring(side);
    let [a, b, c, d] = [0, 1, 2, 3].map(|corner| volume.point(ring[corner]));
    let miss = sub(add(b, sub(d, a)), c);
    let diagonal = sub(a, c);
    dot(miss, miss) <= 1e-18 * dot(diagonal, diagonal)
}

struct Models {
    /// The range's elements, from 1.
    elements: Range<i64>,
    /// The id after the highest so far.
    fresh: i64,
    is_mirror: [BitModel; 2],
    is_twin: BitModel,
    /// By the local side and its form. The last is for the parts of mortars.
    types: Vec<Repeated>,
    signs: Contexts<BitModel>,
    last_signs: [bool; 7],
    reaches: Vec<SymbolModel<4>>,
    last_reaches: [usize; 7],
    /// The rest by the reach, and some by the local side too.
    neighbours: [Clusters; 4],
    last_elements: [usize; 4],
    is_fresh: [BitModel; 4],
    ids: Vec<IntegerModel>,
    joints: Vec<Repeated>,
    conditions: Vec<Repeated>,
    mortars: Repeated,
}

impl Models {
    fn new(elements: Range<i64>) -> Self {
        Self {
            elements,
            fresh: 1,
            is_mirror: Default::default(),
            is_twin: BitModel::new(),
            types: vec![Repeated::default(); 6 * 4 + 1],
            signs: Contexts::new(12, BitModel::new()),
            last_signs: [false; 7],
            reaches: vec![SymbolModel::new(); 7 * 4],
            last_reaches: [NOWHERE; 7],
            neighbours: Default::default(),
            last_elements: [0; 4],
            is_fresh: Default::default(),
            ids: vec![IntegerModel::new(); 16],
            joints: vec![Repeated::default(); 7 * 2],
            conditions: vec![Repeated::default(); 7 * 4],
            mortars: Repeated::default(),
        }
    }

    const fn reach(&self, neighbour: i64) -> usize {
        match neighbour {
            ..=0 => NOWHERE,
            _ if neighbour < self.elements.start => BEFORE,
            _ if neighbour < self.elements.end => WITHIN,
            _ => AFTER,
        }
    }

    /// The columns that name a side of the range.
    fn naming(&self, side: u32, flip: i64) -> [i64; 2] {
        [self.elements.start + i64::from(side / 6), 10 * i64::from(side % 6 + 1) + flip]
    }

    /// A row that answers the `earlier` one, of the side `other`.
    #[inline]
    fn mirror(
        &mut self,
        channel: &mut impl Channel,
        other: u32,
        earlier: Row,
        actual: Row,
    ) -> Option<Row> {
        let [neighbour, joint] = self.naming(other, earlier[3] % 10);
        let mut row = [earlier[0], earlier[1].wrapping_neg(), neighbour, joint, 0];
        let has_condition = earlier[4] != 0;
        let is_mirror = row[..4] == actual[..4] && (has_condition || actual[4] == 0);
        self.is_mirror[usize::from(has_condition)].code(channel, is_mirror).then_some(())?;
        if has_condition {
            let step = self.conditions[other as usize % 6 * 4 + WITHIN]
                .code(channel, actual[4].wrapping_sub(earlier[4]));
            row[4] = earlier[4].wrapping_add(step);
        }
        Some(row)
    }

    /// A row that names the later side with the same corners, under a fresh id.
    #[inline]
    fn twin(
        &mut self,
        channel: &mut impl Channel,
        volume: &Volume,
        place: Place,
        twin: u32,
        actual: Row,
    ) -> Option<Row> {
        let flip = (twin != NONE).then(|| volume.ring(place.side).flip(&volume.ring(twin)))??;
        let [neighbour, joint] = self.naming(twin, flip as i64);
        let is_twin =
            actual[1].wrapping_abs() == self.fresh && actual[2..] == [neighbour, joint, 0];
        self.is_twin.code(channel, is_twin).then_some(())?;
        let code = self.side_type(channel, Some(place), actual[0]);
        let id = self.signed(channel, place.local(), (twin % 6).into(), self.fresh, actual[1]);
        Some([code, id, neighbour, joint, 0])
    }

    /// Any row. One without a place is the part of a mortar.
    fn other(
        &mut self,
        channel: &mut impl Channel,
        element: usize,
        place: Option<Place>,
        outline: &Outline,
        actual: Row,
    ) -> Row {
        let local = place.map_or(6, Place::local);
        let code = self.side_type(channel, place, actual[0]);
        let reach = self.reach(actual[2]);
        let reach = self.reaches[4 * local + self.last_reaches[local]].code(channel, reach);
        self.last_reaches[local] = reach;
        let clusters = &mut self.neighbours[reach];
        let [neighbour, last] = match reach {
            NOWHERE => [self.mortars.code(channel, actual[2]); 2],
            // Both ranges follow one curve, so a short step here is often as short there.
            _ => {
                let step = element - std::mem::replace(&mut self.last_elements[reach], element);
                clusters.code(channel, step.min(Clusters::CONTEXTS - 1), actual[2])
            }
        };
        let mut id = actual[1].wrapping_abs();
        if self.is_fresh[reach].code(channel, id == self.fresh) {
            id = self.fresh;
        } else {
            // An element gives out ids for about half of its sides.
            let step = neighbour.wrapping_sub(last);
            let ids = step.wrapping_mul(outline.side_rows.into()) / 2;
            let size =
                step.unsigned_abs().checked_ilog2().map_or(0, |log| log as usize + 1).min(15);
            id =
                code_near(channel, &mut self.ids[size], clusters.companion().wrapping_add(ids), id);
            *clusters.companion() = id;
        }
        let id = self.signed(channel, local, 6 + reach as u64, id, actual[1]);
        let joint = self.joints[2 * local + reach.min(1)].code(channel, actual[3]);
        [code, id, neighbour, joint, self.conditions[4 * local + reach].code(channel, actual[4])]
    }

    #[inline]
    fn side_type(&mut self, channel: &mut impl Channel, place: Option<Place>, actual: i64) -> i64 {
        let context = place.map_or(6 * 4, |place| 4 * place.local() + place.form as usize);
        self.types[context].code(channel, actual)
    }

    /// Gives an id its sign, which tells the master. `facing` is the twin's local side, or 6 and the reach.
    #[inline]
    fn signed(
        &mut self,
        channel: &mut impl Channel,
        local: usize,
        facing: u64,
        id: i64,
        actual: i64,
    ) -> i64 {
        let context = (facing * 8 + local as u64) * 2 + u64::from(self.last_signs[local]);
        self.last_signs[local] = self.signs.get(context).code(channel, actual < 0);
        if self.last_signs[local] { id.wrapping_neg() } else { id }
    }
}
