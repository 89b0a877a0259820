//! CGNS files.

use crate::Format;
use crate::labels::well_known::write_labelled;

pub use cgns_mesh::{ReadOptions, WriteOptions};

pub(super) const FORMATS: &[Format] = &[Format {
    name: "cgns",
    extensions: &["cgns"],
    recognise: cgns_mesh::recognise,
    read: |input, options| {
        Ok(cgns_mesh::read(input.bytes(), &options.cgns.clone().with_limits(options.limits))?)
    },
    write: |mesh, out, options| {
        write_labelled(mesh, true, |mesh| Ok(cgns_mesh::write(mesh, out, &options.cgns)?))
    },
    details: None,
    faults: None,
}];
