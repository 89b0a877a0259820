//! Turns the drafts into conditions, now that it is known how their sides are joined.

use super::boundary::DEFAULT_NAME;
use super::{Boundary, Joint, Network, Volume};
use crate::condition::{INNER, Joining, NAME_SIZE, PERIODIC};
use crate::error::counted;
use crate::{BoundaryCondition, Error};
use mesh_core::{Feature, LossKind, Losses};
use std::collections::BTreeMap;

/// The type of a border whose code nobody has stated. FLEXI and PICLas set types by name anyway.
const BORDER: i32 = 2;

/// The sides of one draft that are joined alike.
struct Class {
    count: usize,
    first: u32,
    condition: u32,
}

/// How a side is joined, if it needs a condition. Sides with a stated code are all one class.
fn joining(network: &Network, side: u32, boundary: &Boundary) -> Option<Joining> {
    let state = network.side(side);
    network.stated(side, boundary).or(match state.joint {
        Joint::Open => Some(Joining::Border),
        _ if state.period != 0 => Some(Joining::Periodic(state.period)),
        _ => (state.condition != 0).then_some(Joining::Inner),
    })
}

/// Gives every side its final BCID. A group whose sides are joined in several ways is split.
pub(super) fn conditions(
    volume: &Volume,
    network: &mut Network,
    boundary: &Boundary,
    trusted: bool,
    losses: &mut Losses,
) -> Result<Vec<BoundaryCondition>, Error> {
    let drafts = &boundary.drafts;
    let mut classes: Vec<_> =
        (0..=drafts.len()).map(|_| BTreeMap::<Joining, Class>::new()).collect();
    let mut sides = Vec::new();
    for side in volume.sides() {
        let Some(joining) = joining(network, side, boundary) else { continue };
        let draft = network.side(side).condition as usize;
        // A HOPR file may have such sides, and its codes must not keep it from coming back.
        if joining == Joining::Inner
            && network.is_open(side)
            && drafts[draft - 1].is_chosen
            && !trusted
        {
            return Err(Error::invalid(format!(
                "{:?} has the type of an inner boundary, but {} has no neighbour",
                drafts[draft - 1].name,
                volume.describe(side)
            )));
        }
        let class = Class { count: 0, first: side, condition: 0 };
        classes[draft].entry(joining).or_insert(class).count += 1;
        sides.push((side, draft, joining));
    }

    let mut conditions = Vec::new();
    let mut guessed = 0;
    for number in (1..=drafts.len()).chain([0]) {
        let draft = drafts.get(number.wrapping_sub(1));
        let (stated, is_split) = (draft.and_then(|draft| draft.code), classes[number].len() > 1);
        if let Some(draft) = draft.filter(|_| classes[number].is_empty()) {
            conditions
                .push(BoundaryCondition::new(&*draft.name, stated.unwrap_or([BORDER, 0, 0, 0])));
        }
        for (&joining, class) in &mut classes[number] {
            let (mut code, suffix) = usual_code(joining, boundary);
            let (count, place) = (class.count, || volume.describe(class.first));
            let name = match draft {
                Some(draft) if is_split && joining != Joining::Border => {
                    let name = format!("{}_{suffix}", draft.name);
                    let group = &draft.name;
                    losses.record(
                        LossKind::Changed(Feature::Groups),
                        format!(
                            "{group:?} is split: {name:?} takes {}",
                            counted(count, "joined side")
                        ),
                    );
                    name
                }
                Some(draft) => draft.name.clone(),
                None if joining == Joining::Border => {
                    match boundary.default_code {
                        Some(stated) => code = stated,
                        None => losses.note(format!(
                            "the condition {DEFAULT_NAME:?} of type {BORDER} goes to {} in no group; the first is {}",
                            counted(count, "border side"),
                            place()
                        )),
                    }
                    DEFAULT_NAME.to_owned()
                }
                None => suffix,
            };
            let is_default_stated = draft.is_none() && boundary.default_code.is_some();
            guessed +=
                usize::from(joining == Joining::Border && stated.is_none() && !is_default_stated);
            conditions.push(BoundaryCondition::new(name, stated.unwrap_or(code)));
            class.condition = conditions.len() as u32;
        }
    }
    for &(side, draft, joining) in &sides {
        network.side_mut(side).condition = classes[draft][&joining].condition;
    }
    for condition in conditions.iter().filter(|own| own.stored_name() != own.name) {
        let (name, stored) = (&condition.name, condition.stored_name());
        losses.record(LossKind::Changed(Feature::Groups), format!(
            "the name {name:?} becomes {stored:?}: it must fit {NAME_SIZE} bytes, with no NUL and no blank at its end"
        ));
    }
    losses.note(list_codes(&conditions, guessed));
    let is_unfit_for_flexi = |&(side, ..): &(u32, usize, Joining)| {
        conditions[network.side(side).condition as usize - 1].code[0] == INNER
            && !network.is_open(side)
    };
    if boundary.solver.is_none() && sides.iter().any(is_unfit_for_flexi) {
        losses.note(format!(
            "inner boundaries have PICLas's type {INNER}; FLEXI needs --solver flexi"
        ));
    }
    Ok(conditions)
}

/// Tells the codes, of which `guessed` are borders whose code nobody has stated.
fn list_codes(conditions: &[BoundaryCondition], guessed: usize) -> String {
    const LISTED: usize = 100;
    let mut text = String::from("boundary codes:");
    for BoundaryCondition { name, code: [kind, curve, state, period] } in
        conditions.iter().take(LISTED)
    {
        text += &format!(" {}={kind},{curve},{state},{period}", name.escape_debug());
    }
    if conditions.len() > LISTED {
        text += &format!(" and {} more", conditions.len() - LISTED);
    }
    if guessed > 0 {
        text += &format!(
            "; the input has no code for {}, so type {BORDER} is a guess: --bc NAME=TYPE sets it",
            counted(guessed, "border")
        );
    }
    text
}

/// The code for sides that are joined so, and a word for them.
fn usual_code(joining: Joining, boundary: &Boundary) -> ([i32; 4], String) {
    match joining {
        Joining::Border => ([BORDER, 0, 0, 0], String::new()),
        Joining::Inner => ([boundary.inner_type(), 0, 0, 0], "inner".to_owned()),
        Joining::Periodic(index) => {
            let end = if index > 0 { "source" } else { "image" };
            ([PERIODIC, 0, 0, index], format!("periodic{}_{end}", index.unsigned_abs()))
        }
    }
}
