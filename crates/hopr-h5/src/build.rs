//! Finds how the elements of a mesh are joined, and which condition each side has.

mod boundary;
mod connected;
mod hilbert;
mod layer;
mod mortar;
mod network;
mod periodic;
mod settle;
mod tagging;
mod volume;
mod weld;

pub(crate) use boundary::Boundary;
pub(crate) use connected::{Connected, report_gaps};
pub(crate) use layer::is_askew_layer;
pub(crate) use mortar::Mortars;
pub(crate) use network::{Joint, Network, Twins};
pub(crate) use volume::{NONE, Volume, check_rows, side_number};

use crate::Error;
use crate::surface::SAME_PLACE;
use mesh_core::{LossKind, Losses, Mesh};

/// Joins a mesh that is as it was read, keeping its order. It looks at no coordinate and passes over
/// whatever does not fit, because the reader records every difference from the result.
pub(crate) fn retrace(
    mesh: &Mesh,
    boundary: &Boundary,
    mortars: &Mortars,
) -> Result<Connected, Error> {
    let volume = Volume::new(mesh, &volume::solids(mesh))?;
    let twins = Twins::new(&volume, volume.match_sides());
    let mut network = Network::new(&volume);
    tagging::tag_sides(boundary, &volume, &mut network, &mut Losses::default());
    mortar::restore(mortars, &volume, &mut network, boundary);
    network.join_twins(&volume, twins, boundary);
    periodic::follow_links(mesh, &volume, &mut network, boundary);
    Ok(Connected { volume, network, conditions: boundary.stated() })
}

/// Sorts and joins any volume mesh. `known` has the mortars of a mesh that came from a HOPR file,
/// whose nodes and conditions are then taken as they are. With `stand_up`, which is for an
/// [askew layer](is_askew_layer), the elements are turned.
pub(crate) fn connect(
    mesh: &Mesh,
    boundary: &Boundary,
    known: Option<&Mortars>,
    stand_up: bool,
    losses: &mut Losses,
) -> Result<Connected, Error> {
    let mut volume = Volume::new(mesh, &hilbert::sorted(mesh, &volume::solids(mesh)))?;
    if stand_up {
        layer::stand_up(&mut volume);
    }
    let mut matches = volume.match_sides();
    if known.is_none() && weld::weld(&mut volume, &matches, losses) {
        drop(matches);
        matches = volume.match_sides();
    }
    let twins = Twins::new(&volume, matches);
    let mut network = Network::new(&volume);
    tagging::tag_sides(boundary, &volume, &mut network, losses);
    if let Some(mortars) = known {
        mortar::restore(mortars, &volume, &mut network, boundary);
    }
    if let Some((side, trouble)) = network.join_twins(&volume, twins, boundary) {
        return Err(Error::invalid(format!("{} {trouble}", volume.describe(side))));
    }
    periodic::join_rest(mesh, &volume, &mut network, boundary, known.is_some(), losses)?;
    let conditions = settle::conditions(&volume, &mut network, boundary, known.is_some(), losses)?;
    let connected = Connected { volume, network, conditions };
    if known.is_none() {
        let gaps = connected.gaps(&connected.volume.points);
        let wide = gaps.filter(|gap| gap.fit.gap > SAME_PLACE * gap.fit.size);
        for warning in report_gaps(wide, "do not meet") {
            losses.record(LossKind::Unusable, warning);
        }
    }
    Ok(connected)
}
