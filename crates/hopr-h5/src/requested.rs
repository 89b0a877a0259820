//! The datasets that a file gets only if the options ask for them.

mod ijk;

use crate::build::Connected;
use crate::h5::Array;
use crate::tables::fem::Fem;
use crate::tables::{Counts, Habits};
use crate::{Error, WriteOptions};

/// Adds them to the `arrays`, in place of any of the same name.
pub(crate) fn add(
    options: &WriteOptions,
    connected: &Connected,
    habits: &Habits,
    counts: &Counts,
    arrays: &mut Vec<Array>,
) -> Result<(), Error> {
    let mut added = Vec::new();
    if options.ijk {
        added.extend(ijk::datasets(connected)?);
    }
    if options.fem_connectivity && counts.fem.is_none() {
        added.extend(fem_arrays(connected, habits, counts)?);
    }
    arrays.retain(|array| !added.iter().any(|new| new.same_place(array)));
    arrays.extend(added);
    Ok(())
}

fn fem_arrays(
    connected: &Connected,
    habits: &Habits,
    counts: &Counts,
) -> Result<Vec<Array>, Error> {
    let Connected { volume, network, .. } = connected;
    if let Some(mortar) = network.mortars.first() {
        return Err(Error::unsupported(format!(
            "FEM connectivity needs a conforming mesh, but {} is a mortar",
            volume.describe(mortar.big)
        )));
    }
    let fem = Fem::new(connected).ok_or_else(|| {
        Error::unsupported("FEM connectivity would be too large: too many elements share a vertex")
    })?;
    let mut arrays = fem.datasets(volume, &habits.node_ids(&volume.points), habits);
    arrays.extend(Counts { fem: Some(fem.counts()), ..*counts }.picked(Counts::FEM_ATTRIBUTES));
    Ok(arrays)
}
