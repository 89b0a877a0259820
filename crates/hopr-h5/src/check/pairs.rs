//! Each joined row against the row that it names, and the nodes of the one against the other's.

use super::messages::Messages;
use super::{Findings, Topic};
use crate::condition::Joining;
use crate::surface::{Fit, HANGING, SAME_PLACE};
use crate::vector::{Point, distance, show};
use crate::{Element, Error, MortarType, Part, Side, SideRole};
use std::collections::BTreeMap;

/// What a joined row tells the element that it names.
struct Offer {
    /// The row. The part of a mortar carries the condition of its big side.
    side: Side,
    /// The nodes of a master; empty for a slave.
    points: Vec<Point>,
}

impl Offer {
    fn put(&self, words: &mut Vec<u64>) {
        let Side { row, element, local, role, columns } = self.side;
        let role = match role {
            SideRole::SmallMaster(mortar, part) => 4 * mortar as usize + part,
            other => usize::from(other == SideRole::SmallSlave),
        };
        words.extend([row, element, local, role, self.points.len()].map(|n| n as u64));
        words.extend(columns.map(|column| column as u64));
        words.extend(self.points.as_flattened().iter().map(|x| x.to_bits()));
    }

    fn take(words: &mut &[u64]) -> Option<Self> {
        let (head, rest) = words.split_first_chunk::<5>()?;
        let [row, element, local, role, count] = head.map(|n| n as usize);
        let (columns, rest) = rest.split_first_chunk::<5>()?;
        let points;
        (points, *words) = rest.split_at_checked(3 * count)?;
        let role = match MortarType::from_number(role as i64 / 4) {
            Some(mortar) => SideRole::SmallMaster(mortar, role % 4),
            None if role == 1 => SideRole::SmallSlave,
            None => SideRole::Plain,
        };
        let side = Side { row, element, local, role, columns: columns.map(|n| n as i32) };
        Some(Self {
            side,
            points: points.as_chunks().0.iter().map(|p| p.map(f64::from_bits)).collect(),
        })
    }
}

struct Judge<'a> {
    part: &'a Part,
    findings: &'a mut Findings,
    /// For rank 0: the index, row, tolerance and translation of each periodic pair.
    shifts: Vec<u64>,
    points: Vec<Point>,
}

pub(super) fn check(
    part: &Part,
    exchange: &mut impl FnMut(Messages) -> Result<Messages, Error>,
    findings: &mut Findings,
) -> Result<(), Error> {
    let mut judge = Judge { part, findings, shifts: Vec::new(), points: Vec::new() };
    let (mut outgoing, mut points) = (part.no_messages(), Vec::new());
    for element in part.elements() {
        let mut big_condition = 0;
        for mut side in element.sides() {
            match side.role {
                SideRole::Big(_) => big_condition = side.columns[4],
                SideRole::SmallMaster(..) => side.columns[4] = big_condition,
                _ => {}
            }
            let Some(neighbour) = side.neighbour() else { continue };
            points.clear();
            if side.is_master() {
                points.extend(element.side_points(side.local, 0));
                if let SideRole::SmallMaster(mortar, number) = side.role {
                    points = mortar.cut(number, &points, part.degree());
                }
            }
            let offer = Offer { side, points };
            match part.element(neighbour) {
                Some(neighbour) => judge.offer(&offer, &neighbour),
                None => offer.put(&mut outgoing[part.partition().part_of(neighbour)]),
            }
            points = offer.points;
        }
    }
    for message in exchange(outgoing)? {
        let mut words = message.as_slice();
        while let Some(offer) = Offer::take(&mut words) {
            if let Some(neighbour) = offer.side.neighbour().and_then(|index| part.element(index)) {
                judge.offer(&offer, &neighbour);
            }
        }
    }
    let mut outgoing = part.no_messages();
    outgoing[0] = judge.shifts;
    check_translations(&exchange(outgoing)?.concat(), findings);
    Ok(())
}

impl Judge<'_> {
    fn offer(&mut self, offer: &Offer, neighbour: &Element) {
        let side = &offer.side;
        let (id, number) = (side.id(), neighbour.index + 1);
        let Some(other) = neighbour.sides().find(|other| other.id() == id && other.row != side.row)
        else {
            return self.findings.add_at(Topic::Neighbour, side, || {
                format!("its neighbour, element {number}, has no side with the id {id}")
            });
        };
        match pair_fault(side, &other).or_else(|| self.condition_fault(side, &other)) {
            Some((topic, message)) => self.findings.add_at(topic, side, || message),
            None if side.is_master() => self.compare_nodes(offer, neighbour, &other),
            None => {}
        }
    }

    fn joining(&self, side: &Side) -> Option<Joining> {
        side.condition().map(|index| self.part.conditions()[index].joining())
    }

    fn condition_fault(&self, side: &Side, other: &Side) -> Option<(Topic, String)> {
        let row = other.row + 1;
        // A slave finds the extra row, on which PyHOPE states no condition; the big side asks too.
        if side.role == SideRole::SmallSlave {
            return None;
        }
        match (self.joining(side), self.joining(other)) {
            (Some(Joining::Periodic(a)), Some(Joining::Periodic(b))) if a == b.wrapping_neg() => {
                None
            }
            (Some(Joining::Periodic(_)), _) | (_, Some(Joining::Periodic(_))) => Some((
                Topic::Periodic,
                format!("it is joined to row {row}, but their periodic indices are not opposite"),
            )),
            (Some(Joining::Inner), None) if side.role == SideRole::Plain => Some((
                Topic::OneSided,
                format!("it is on an inner boundary, but its partner in row {row} is not"),
            )),
            _ => None,
        }
    }

    fn compare_nodes(&mut self, offer: &Offer, neighbour: &Element, other: &Side) {
        let (side, flip, row) = (&offer.side, other.flip(), other.row + 1);
        if !(1..=neighbour.shape.sides()[other.local].len()).contains(&flip) {
            return;
        }
        self.points.clear();
        self.points.extend(neighbour.side_points(other.local, flip));
        if self.points.len() != offer.points.len() {
            return self.findings.add_at(Topic::Neighbour, side, || {
                format!("it is joined to row {row}, but one is a triangle and one a quadrilateral")
            });
        }
        let (anchor, is_mortar) = match side.role {
            SideRole::SmallMaster(mortar, part) => (mortar.anchor(part), true),
            _ => (0, false),
        };
        let period = match self.joining(side) {
            Some(Joining::Periodic(index)) => Some(index),
            _ => None,
        };
        let fit = Fit::of(&offer.points, &self.points, self.part.degree(), period.map(|_| anchor));
        let (topic, allowed) = match (is_mortar, period) {
            (true, _) => (Topic::Mortar, 2.0 * HANGING * fit.size),
            (false, Some(_)) => (Topic::Periodic, 4.0 * SAME_PLACE * fit.size),
            (false, None) => (Topic::Coordinates, 0.0),
        };
        if fit.gap > fit.rounding {
            let (topic, gap) = (if fit.gap > allowed { topic } else { Topic::Gap }, fit.gap);
            self.findings.add_at(topic, side, || {
                let place = show(offer.points[0]);
                format!("with flip {flip} its nodes are up to {gap:.2e} from those of row {row}, near {place}")
            });
        }
        if let Some(index) = period.filter(|_| fit.gap <= allowed) {
            let shift = fit.shift.map(|x| if index < 0 { -x } else { x });
            let tolerance = fit.rounding + 4.0 * SAME_PLACE * fit.size;
            self.shifts.extend([index.unsigned_abs().into(), side.row as u64 + 1]);
            self.shifts.extend([tolerance, shift[0], shift[1], shift[2]].map(f64::to_bits));
        }
    }
}

fn pair_fault(side: &Side, other: &Side) -> Option<(Topic, String)> {
    let row = other.row + 1;
    let roles_fit = matches!(
        (side.role, other.role),
        (SideRole::Plain, SideRole::Plain)
            | (SideRole::SmallMaster(..), SideRole::SmallSlave)
            | (SideRole::SmallSlave, SideRole::SmallMaster(..))
    );
    let is_plain = side.role == SideRole::Plain;
    Some(if other.neighbour() != Some(side.element) {
        (
            Topic::Neighbour,
            format!("its partner in row {row} has the neighbour {}", other.columns[2]),
        )
    } else if !roles_fit {
        (
            Topic::Mortar,
            format!("it and its partner in row {row} are not the two sides of a mortar"),
        )
    } else if side.is_master() == other.is_master() {
        let both = if side.is_master() { "masters" } else { "slaves" };
        (Topic::Sign, format!("it and its partner in row {row} are both {both}"))
    } else if side.neighbour_side().map_or(is_plain, |local| local != other.local) {
        let (stated, local) = (side.columns[3] / 10, other.local + 1);
        (Topic::Neighbour, format!("nbLocSide is {stated}, but row {row} is local side {local}"))
    } else if is_plain && side.flip() != other.flip() {
        let (own, theirs) = (side.flip(), other.flip());
        (Topic::Flip, format!("the flip is {own}, but its partner in row {row} has {theirs}"))
    } else {
        return None;
    })
}

/// All pairs of one periodic index must have the same translation; the median is taken for it.
fn check_translations(words: &[u64], findings: &mut Findings) {
    let mut by_index = BTreeMap::<u64, Vec<(usize, f64, Point)>>::new();
    for &[index, row, tolerance, x, y, z] in words.as_chunks().0 {
        let pair = (row as usize, f64::from_bits(tolerance), [x, y, z].map(f64::from_bits));
        by_index.entry(index).or_default().push(pair);
    }
    for (index, pairs) in by_index {
        let usual = [0, 1, 2].map(|axis| {
            let mut values: Vec<_> = pairs.iter().map(|pair| pair.2[axis]).collect();
            *values.select_nth_unstable_by(pairs.len() / 2, f64::total_cmp).1
        });
        for &(row, _, shift) in pairs.iter().filter(|pair| distance(pair.2, usual) > pair.1) {
            findings.add(Topic::Periodic, row, || {
                let (shift, usual) = (show(shift), show(usual));
                format!("SideInfo row {row}: it is moved by {shift}, but periodic index {index} by {usual}")
            });
        }
    }
}
