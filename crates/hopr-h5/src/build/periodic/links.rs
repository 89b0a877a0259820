//! Joins the sides that another format's links make periodic, and tells of each link that fails to.

use super::images::{Images, corners};
use super::translations::{Translation, is_sum_of, translations};
use crate::Error;
use crate::build::Network;
use crate::build::mortar::Search;
use crate::condition::Joining;
use crate::error::counted;
use crate::vector::{Point, add, show};
use mesh_core::vector::{cross, dot, sub, unit};
use mesh_core::{Feature, LossKind, Losses, Mesh, Nearby, PeriodicLink};
use std::collections::BTreeSet;

const LOST: LossKind = LossKind::Dropped(Feature::PeriodicLinks);

/// Joins what the links map onto each other among the open `sides`, and returns their translations.
pub(super) fn join(
    mesh: &Mesh,
    search: &Search,
    sides: &[u32],
    network: &mut Network,
    losses: &mut Losses,
) -> Result<Vec<Translation>, Error> {
    let volume = search.volume;
    let is_astray = |pairs: &[[u32; 2]]| {
        !pairs.is_empty()
            && pairs.iter().all(|pair| pair.iter().any(|&n| volume.number(n).is_none()))
    };
    let mut translations = translations(mesh, volume, losses)?;
    let astray = mesh.periodic_links().iter().filter(|link| is_astray(&link.pairs)).count();
    if astray > 0 && translations.is_empty() {
        let links = counted(astray, "periodic link");
        losses.record(LOST, format!("dropped: {links} between nodes that no element uses"));
    }
    let is_blank = |link: &PeriodicLink| link.pairs.is_empty() && link.transform.is_none();
    let blank = mesh.periodic_links().iter().position(is_blank);
    if let Some(at) = blank.filter(|_| translations.is_empty()) {
        return Err(Error::invalid(format!(
            "periodic link {} has neither node pairs nor a transform",
            at + 1
        )));
    }
    // The links of a surface's edges may be all that tells its translation.
    for translation in &mut translations {
        translation.lacks_pairs |= blank.is_some();
    }
    if translations.iter().any(|translation| translation.lacks_pairs) {
        let corners = corners(volume, sides);
        let nearby = Nearby::new(&volume.points, corners.iter().map(|corner| corner.0));
        for Translation { shift, images, .. } in translations.iter_mut().filter(|t| t.lacks_pairs) {
            images.0.extend(Images::by_position(volume, &corners, *shift, &nearby).0);
        }
    }
    let pairs = translations.iter().flat_map(|translation| &translation.images.0);
    let linked: BTreeSet<_> = pairs.flat_map(|(&source, &image)| [source, image]).collect();
    let nearby = Nearby::new(&volume.points, linked.iter().copied());
    let mut period = search.boundary.highest_period().saturating_add(1);
    for Translation { shift, images, .. } in &mut translations {
        images.complete(search, |node, tolerance| {
            nearby.nearest(add(volume.point(*linked.get(&node)?), *shift), tolerance)
        });
        period = period.saturating_add(images.join_all(search, network, period).into());
    }
    Ok(translations)
}

/// Once all joins are made: fails, or records a loss, where a translation has left sides unjoined.
pub(super) fn check_nothing_is_lost(
    translations: &[Translation],
    search: &Search,
    sides: &[u32],
    network: &Network,
    losses: &mut Losses,
) -> Result<(), Error> {
    /// The sums of more directions than this are too many to try.
    const MOST_DIRECTIONS: usize = 6;
    let mut directions = Vec::new();
    let mut idle = Vec::new();
    for translation in translations {
        let inverse = translation.images.inverse();
        let both_ends = translation.images.sides(search).chain(inverse.sides(search));
        let mapped: BTreeSet<_> = both_ends.map(|(side, _)| side).collect();
        if mapped.is_empty() {
            idle.push(translation);
        } else {
            directions.push(translation.shift);
            if translation.lacks_pairs {
                check_no_holes(translation.shift, &mapped, search, network)?;
            }
            check_joined(translation, &mapped, search, sides, network, losses)?;
        }
    }
    // Edges and corners, where periodic directions meet, have the sums of their translations.
    directions.truncate(MOST_DIRECTIONS);
    idle.retain(|translation| !is_sum_of(&directions, translation.shift));
    if let Some(translation) = idle.iter().find(|translation| translation.lacks_pairs) {
        return Err(unresolved(translation.shift));
    }
    if let Some(first) = idle.first() {
        losses.record(
            LOST,
            format!(
                "dropped: {} whose nodes make up no side on the border; the first is by {}",
                counted(idle.len(), "periodic translation"),
                show(first.shift)
            ),
        );
    }
    Ok(())
}

fn unresolved(shift: Point) -> Error {
    Error::invalid(format!(
        "a periodic link lists no node pairs, and its translation {} carries no side onto another",
        show(shift)
    ))
}

/// Fails if a search by position has paired only part of a surface: a side was left out that goes on
/// smoothly from a `mapped` one under the same condition.
fn check_no_holes(
    shift: Point,
    mapped: &BTreeSet<u32>,
    search: &Search,
    network: &Network,
) -> Result<(), Error> {
    /// The cosine of the angle up to which two sides are of one surface.
    const SMOOTH: f64 = 0.95;
    let volume = search.volume;
    let normal = |side: u32| {
        let ring = volume.ring(side);
        let [a, b, c] = [0, 1, 2].map(|corner| volume.point(ring[corner % ring.len()]));
        unit(cross(sub(b, a), sub(c, a)))
    };
    for &side in mapped {
        let condition = network.side(side).condition;
        if search.boundary.draft(condition).is_some_and(|draft| draft.is_chosen) {
            continue;
        }
        let is_hole = |&other: &u32| {
            network.is_open(other)
                && !mapped.contains(&other)
                && network.side(other).condition == condition
                && dot(normal(side), normal(other)) > SMOOTH
        };
        if let Some(hole) =
            volume.ring(side).iter().flat_map(|&node| search.open.at(node)).find(is_hole)
        {
            return Err(Error::invalid(format!(
                "a periodic link lists no node pairs, and its translation {} finds no partner for {}",
                show(shift),
                volume.describe(hole)
            )));
        }
    }
    Ok(())
}

/// Judges the `mapped` sides, all of whose corners the translation pairs with others.
fn check_joined(
    translation: &Translation,
    mapped: &BTreeSet<u32>,
    search: &Search,
    sides: &[u32],
    network: &Network,
    losses: &mut Losses,
) -> Result<(), Error> {
    let boundary = search.boundary;
    let left: Vec<_> = mapped.iter().copied().filter(|&side| network.is_open(side)).collect();
    let Some(&first) = left.first() else { return Ok(()) };
    let condition = |side: u32| network.side(side).condition;
    let is_chosen = |&side: &u32| match boundary.draft(condition(side)) {
        Some(draft) => draft.is_chosen,
        None => boundary.default_code.is_some(),
    };
    if left.iter().any(is_chosen) {
        return Ok(());
    }
    let name = boundary.draft(condition(first)).map_or("default", |draft| &draft.name);
    let fault = format!(
        "the periodic link by {} finds no partner for {}; the first is {} in {name:?}",
        show(translation.shift),
        counted(left.len(), "side"),
        search.volume.describe(first),
    );
    // A side of another boundary can have all its corners on the rim of a periodic one.
    let unmapped = sides.iter().filter(|&side| network.is_open(*side) && !mapped.contains(side));
    let others: BTreeSet<_> =
        unmapped.map(|&side| condition(side)).filter(|&own| own != 0).collect();
    if left.iter().any(|&side| network.stated(side, boundary) == Some(Joining::Border)) {
        losses.record(LOST, format!("{fault}; the codes in the input make a border there"));
    } else if left.len() < mapped.len()
        && left.iter().all(|&side| others.contains(&condition(side)))
    {
        losses.record(LOST, fault);
    } else {
        return Err(Error::invalid(format!("{fault}. With --bc {name}=TYPE it is a plain border")));
    }
    Ok(())
}
