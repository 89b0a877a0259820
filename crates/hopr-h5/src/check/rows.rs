//! What can be said of an element's rows without its neighbours'.

use super::{Findings, Topic};
use crate::condition::{INNER, Joining};
use crate::{Element, Part, Side, SideRole};

pub(super) fn check(part: &Part, element: &Element, findings: &mut Findings) {
    let (number, code) = (element.index + 1, element.code);
    if !crate::tables::TYPE_CODES.contains(&code) {
        findings.add(Topic::TypeCode, element.first_row, || {
            format!("ElemInfo row {number}: {code} is not an element type")
        });
    }
    if !element.coordinates.as_flattened().iter().all(|x| x.is_finite()) {
        findings.add(Topic::Coordinates, element.first_row, || {
            format!("element {number} has a coordinate that is not a finite number")
        });
    }
    for side in element.sides() {
        let corners = element.shape.sides()[side.local].len();
        let fault = type_fault(&side, corners)
            .or_else(|| join_fault(&side, corners))
            .or_else(|| condition_fault(part, &side));
        if let Some((topic, message)) = fault {
            findings.add_at(topic, &side, || message);
        }
    }
}

fn type_fault(side: &Side, corners: usize) -> Option<(Topic, String)> {
    let code = side.columns[0];
    let (topic, known): (_, &[i32]) = match (side.role, corners) {
        // Solvers tell the parts of a mortar by a type over 100; the specification gives them none.
        (SideRole::SmallMaster(..), _) => (Topic::Mortar, &[104, 204, 4, 14, 24]),
        (SideRole::SmallSlave, 4) => (Topic::Mortar, &[-104, -204, -4, -14, -24]),
        (_, 3) => (Topic::TypeCode, &[3, 23]),
        _ => (Topic::TypeCode, &[4, 14, 24]),
    };
    (!known.contains(&code)).then(|| (topic, format!("SideType is {code}, not one of {known:?}")))
}

fn join_fault(side: &Side, corners: usize) -> Option<(Topic, String)> {
    let [_, id, neighbour, joint, _] = side.columns;
    let (flip, flips) = (side.flip(), 1..=corners);
    Some(match (side.role, side.neighbour()) {
        (SideRole::SmallMaster(..) | SideRole::SmallSlave, None) => {
            (Topic::Mortar, format!("a small mortar side has the neighbour {neighbour}"))
        }
        (SideRole::Big(_) | SideRole::SmallMaster(..), _) if id < 0 => {
            (Topic::Sign, format!("the big element's mortar rows are masters, but the id is {id}"))
        }
        (SideRole::SmallSlave, _) if id > 0 => {
            (Topic::Sign, format!("a small element's mortar side is a slave, but the id is {id}"))
        }
        (SideRole::Plain, None) if id < 0 => {
            (Topic::Sign, format!("a side with no neighbour is a master, but the id is {id}"))
        }
        (SideRole::Big(_) | SideRole::SmallMaster(..), _) | (SideRole::Plain, None) => {
            return (joint != 0).then(|| {
                (Topic::Flip, format!("10*nbLocSide+flip is {joint}, but must be 0 on this row"))
            });
        }
        _ if joint < 0 || !flips.contains(&flip) => {
            (Topic::Flip, format!("the flip is {}, not 1 to {corners}", joint % 10))
        }
        _ => return None,
    })
}

fn condition_fault(part: &Part, side: &Side) -> Option<(Topic, String)> {
    let is_joined = side.columns[2] != 0;
    let Some(condition) = side.condition().map(|index| &part.conditions()[index]) else {
        let message = "it has neither a neighbour nor a boundary condition";
        return (!is_joined).then(|| (Topic::Boundary, message.to_owned()));
    };
    let (name, code) = (&condition.name, condition.code[0]);
    Some(match (condition.joining(), is_joined) {
        (Joining::Border, true) => (
            Topic::Boundary,
            format!("it has a neighbour, but {name:?} has type {code}, which is never joined"),
        ),
        (Joining::Inner, false) if code == INNER => {
            (Topic::OneSided, format!("{name:?} is an inner boundary, but there is no neighbour"))
        }
        (Joining::Inner, false) => (
            Topic::TypeZero,
            format!(
                "there is no neighbour, but FLEXI takes type 0 of {name:?} for an inner boundary"
            ),
        ),
        (Joining::Periodic(_), false) => {
            (Topic::Periodic, format!("{name:?} is periodic, but there is no neighbour"))
        }
        _ => return None,
    })
}
