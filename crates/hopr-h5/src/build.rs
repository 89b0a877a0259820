//! Finds how the elements of a mesh are joined, and which condition each side has.

mod boundary;
mod gaps;
mod hilbert;
mod mortar;
mod network;
mod periodic;
mod settle;
mod volume;
mod weld;

pub(crate) use boundary::Boundary;
pub(crate) use gaps::report_gaps;
pub(crate) use network::{Joint, Network};
pub(crate) use volume::{NONE, Volume, check_rows, side_number};

use crate::error::counted;
use crate::surface::SAME_PLACE;
use crate::{BoundaryCondition, Error};
use mesh_core::{Losses, Mesh};

/// Elements with their joins and conditions: all that the tables are computed from.
pub(crate) struct Connected {
    pub volume: Volume,
    pub network: Network,
    pub conditions: Vec<BoundaryCondition>,
}

/// Joins a mesh that is as it was read, keeping its order. It looks at no coordinate and passes over
/// whatever does not fit, because the reader records every difference from the result.
pub(crate) fn retrace(
    mesh: &Mesh,
    boundary: &Boundary,
    mortars: &Mortars,
) -> Result<Connected, Error> {
    let volume = Volume::new(mesh, &volume::solids(mesh))?;
    let mut network = Network::new(&volume);
    boundary.tag(&volume, &mut network, &mut Losses::default());
    mortar::restore(mortars, &volume, &mut network, boundary);
    network.join_twins(&volume, &volume.match_sides(), boundary);
    periodic::follow_links(mesh, &volume, &mut network, boundary);
    Ok(Connected { volume, network, conditions: boundary.stated() })
}

/// Sorts and joins any volume mesh. `known` has the mortars of a mesh that came from a HOPR file,
/// whose nodes and conditions are then taken as they are.
pub(crate) fn connect(
    mesh: &Mesh,
    boundary: &Boundary,
    known: Option<&Mortars>,
    losses: &mut Losses,
) -> Result<Connected, Error> {
    let mut volume = Volume::new(mesh, &hilbert::sorted(mesh, &volume::solids(mesh)))?;
    let unused = mesh.node_count() - volume.points.len();
    if unused > 0 {
        losses.push(format!("dropped: {} that no element uses", counted(unused, "node")));
    }
    let mut matches = volume.match_sides();
    if known.is_none() && weld::weld(&mut volume, &matches, losses) {
        matches = volume.match_sides();
    }
    let mut network = Network::new(&volume);
    boundary.tag(&volume, &mut network, losses);
    if let Some(mortars) = known {
        mortar::restore(mortars, &volume, &mut network, boundary);
    }
    if let Some((side, trouble)) = network.join_twins(&volume, &matches, boundary) {
        return Err(Error::invalid(format!("{} {trouble}", volume.describe(side))));
    }
    drop(matches);
    periodic::join_rest(mesh, &volume, &mut network, boundary, known.is_some(), losses)?;
    let conditions = settle::conditions(&volume, &mut network, boundary, known.is_some(), losses)?;
    let connected = Connected { volume, network, conditions };
    if known.is_none() {
        let gaps = connected.gaps(&connected.volume.points);
        let wide = gaps.filter(|gap| gap.fit.gap > SAME_PLACE * gap.fit.size);
        report_gaps(wide, "do not meet").into_iter().for_each(|warning| losses.push(warning));
    }
    Ok(connected)
}

/// The mortars of a file: each big side and then its small ones, as cells and codes. A code is the
/// local side plus 8 times the mortar's type, or the flip of a small side.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mortars {
    pub cells: Vec<u32>,
    pub codes: Vec<u8>,
}
