//! Gmsh MSH files.

use crate::labels::well_known::write_labelled;
use crate::{Encoding, Format};

pub use gmsh_msh::{ReadOptions, Version, WriteOptions};

pub(super) const FORMATS: &[Format] = &[Format {
    name: "gmsh",
    extensions: &["msh"],
    recognise: gmsh_msh::recognise,
    read: |input, options| Ok(gmsh_msh::read(input.bytes(), &options.gmsh)?),
    write: |mesh, out, options| {
        let mut own = options.gmsh.clone();
        own.binary = options.encoding.map(|encoding| encoding == Encoding::Binary).or(own.binary);
        write_labelled(mesh, true, |mesh| Ok(gmsh_msh::write(mesh, out, &own)?))
    },
    details: None,
    faults: None,
}];
