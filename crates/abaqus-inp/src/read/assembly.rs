//! Sorts the cards into instances, each with the cards of its part.

use super::{Remarks, rows};
use crate::Error;
use crate::deck::{Card, Deck};
use mesh_core::Limits;
use mesh_core::vector::{cross, dot, norm, sub};
use std::collections::{BTreeMap, HashSet};

/// Cards whose ids and names are their own.
#[derive(Default)]
pub(super) struct Instance<'d> {
    /// Empty for all that is in no part or instance, which comes last.
    pub(super) name: &'d str,
    pub(super) cards: Vec<&'d Card>,
    pub(super) placement: Placement,
}

#[derive(Default)]
pub(super) struct Placement {
    shift: [f64; 3],
    turn: Option<Turn>,
}

struct Turn {
    origin: [f64; 3],
    axis: [f64; 3],
    sine: f64,
    cosine: f64,
}

impl Placement {
    /// A shift, and then two points of an axis and degrees.
    fn read(deck: &Deck, card: &Card) -> Result<Self, Error> {
        let mut placement = Self::default();
        let mut lines = 0;
        deck.each_line(card, |line| {
            let mut numbers = [0.; 7];
            let count = rows::reals(line, false, &mut numbers)?;
            let [a, b, c, x, y, z, degrees] = numbers;
            let axis = sub([x, y, z], [a, b, c]);
            lines += 1;
            match (lines, count) {
                (1, ..=3) => placement.shift = [a, b, c],
                (2, 7) if degrees == 0. => {}
                (2, 7) if norm(axis) > 0. => {
                    let (sine, cosine) = sine_and_cosine(degrees);
                    let axis = axis.map(|x| x / norm(axis));
                    placement.turn = Some(Turn { origin: [a, b, c], axis, sine, cosine });
                }
                _ => {
                    return Err(line.error(
                        "expected a line with a shift, and then one with two points of an axis and degrees",
                    ));
                }
            }
            Ok(())
        })?;
        Ok(placement)
    }

    pub(super) fn apply(&self, points: &mut [[f64; 3]]) {
        if self.shift != [0.; 3] {
            for point in &mut *points {
                *point = [0, 1, 2].map(|x| point[x] + self.shift[x]);
            }
        }
        let Some(Turn { origin, axis, sine, cosine }) = self.turn else { return };
        for point in points {
            let arm = sub(*point, origin);
            let along = axis.map(|x| x * dot(axis, arm));
            let across = cross(axis, arm);
            let turned = |x: usize| along[x] + (arm[x] - along[x]) * cosine + across[x] * sine;
            *point = [0, 1, 2].map(|x| origin[x] + turned(x));
        }
    }
}

/// Right angles are exact, so that instances which touch still do.
fn sine_and_cosine(degrees: f64) -> (f64, f64) {
    let (sine, cosine) = degrees.to_radians().sin_cos();
    if degrees % 90. == 0. { (sine.round(), cosine.round()) } else { (sine, cosine) }
}

/// A card that opens a part or an instance, and those up to its end.
type Section<'d> = (&'d Card, Vec<&'d Card>);

#[derive(Default)]
struct Sections<'d> {
    parts: Vec<Section<'d>>,
    instances: Vec<Section<'d>>,
    rest: Vec<&'d Card>,
}

impl<'d> Sections<'d> {
    fn of(deck: &'d Deck) -> Result<Self, Error> {
        let mut sections = Self::default();
        let mut open: Option<Section> = None;
        let mut assembly = None;
        let unclosed = |card: &Card| {
            let name = &card.keyword.shown;
            deck.error(
                card.line,
                format_args!("*{name} has no *END {name}; the file may be cut short"),
            )
        };
        for card in &deck.cards {
            let opener = open.as_ref().map(|(first, _)| &*first.keyword.name);
            match (&*card.keyword.name, opener) {
                ("PART" | "INSTANCE", None) => open = Some((card, Vec::new())),
                ("ENDPART", Some("PART")) => sections.parts.extend(open.take()),
                ("ENDINSTANCE", Some("INSTANCE")) => sections.instances.extend(open.take()),
                ("ASSEMBLY", None) => assembly = Some(card),
                ("ENDASSEMBLY", None) => assembly = None,
                (
                    "PART" | "INSTANCE" | "ASSEMBLY" | "ENDPART" | "ENDINSTANCE" | "ENDASSEMBLY",
                    _,
                ) => {
                    let stray = || deck.error(card.line, "nothing is open that this could end");
                    return Err(open.map_or_else(stray, |(first, _)| unclosed(first)));
                }
                _ => open.as_mut().map_or(&mut sections.rest, |(_, cards)| cards).push(card),
            }
        }
        match open.map(|(first, _)| first).or(assembly) {
            Some(card) => Err(unclosed(card)),
            None => Ok(sections),
        }
    }
}

/// In a file without instances, each part is one.
pub(super) fn instances<'d>(
    deck: &'d Deck,
    limits: &mut Limits,
    remarks: &mut Remarks,
) -> Result<Vec<Instance<'d>>, Error> {
    /// A copy costs the file next to nothing, so all of them may take only this fraction of the budget.
    const SHARE: u64 = 32;
    let Sections { parts, instances: placed, rest } = Sections::of(deck)?;
    let mut instances = Vec::new();
    let mut by_name = BTreeMap::new();
    for (card, cards) in parts {
        let name = deck.require(card, "NAME")?;
        if placed.is_empty() {
            instances.push(Instance { name, cards: cards.clone(), ..Instance::default() });
        }
        let len: usize = cards.iter().map(|card| card.len()).sum();
        if by_name.insert(name.to_ascii_uppercase(), (name, cards, len as u64, 0u64)).is_some() {
            return Err(deck.error(card.line, format_args!("there are two parts {name:?}")));
        }
    }
    // All copies are paid for before the first is made.
    let mut names = HashSet::new();
    for (card, _) in &placed {
        let name = deck.require(card, "NAME")?;
        if !names.insert(name.to_ascii_uppercase()) {
            return Err(deck.error(card.line, format_args!("there are two instances {name:?}")));
        }
        let part = deck.require(card, "PART")?;
        let Some((.., uses)) = by_name.get_mut(&part.to_ascii_uppercase()) else {
            return Err(deck.error(card.line, format_args!("there is no part {part:?}")));
        };
        *uses += 1;
    }
    let mut needed = 0u64;
    for (name, _, len, uses) in by_name.values().filter(|_| !placed.is_empty()) {
        needed = needed.saturating_add(len.saturating_mul(uses.saturating_sub(1)));
        if *uses == 0 {
            remarks.losses.insert(format!("the part {name:?} has no instance, and is left out"));
        }
    }
    let what = "the copies of parts";
    let limit = limits.remaining() / SHARE;
    let refusal = |_| mesh_core::Error::OverLimit { what: what.into(), needed, limit };
    limits.charge(what, needed, SHARE).map_err(refusal)?;
    for (card, own) in placed {
        let (_, of_part, ..) = &by_name[&deck.require(card, "PART")?.to_ascii_uppercase()];
        instances.push(Instance {
            name: deck.require(card, "NAME")?,
            cards: of_part.iter().copied().chain(own).collect(),
            placement: Placement::read(deck, card)?,
        });
    }
    instances.push(Instance { cards: rest, ..Instance::default() });
    Ok(instances)
}
