//! Exodus II files.

use crate::Format;
use crate::labels::well_known::write_labelled;

pub use exodus_mesh::{ReadOptions, WriteOptions};

pub(super) const FORMATS: &[Format] = &[Format {
    name: "exodus",
    extensions: &["e", "exo", "g", "gen", "ex2", "exii"],
    recognise: exodus_mesh::recognise,
    read: |input, options| {
        Ok(exodus_mesh::read(input.bytes(), &options.exodus.clone().with_limits(options.limits))?)
    },
    write: |mesh, out, options| {
        write_labelled(mesh, true, |mesh| Ok(exodus_mesh::write(mesh, out, &options.exodus)?))
    },
    details: None,
    faults: None,
}];
