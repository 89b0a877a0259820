//! VTK files, legacy and XML.

use crate::error::Cause;
use crate::{Format, Input, Loaded, Losses, Mesh, Output};

pub use vtk_mesh::{Container, Encoding, ReadOptions, Version, WriteOptions};

pub(super) const FORMATS: &[Format] = &[
    Format {
        name: "vtk",
        extensions: &["vtk"],
        recognise: |bytes| Container::of(bytes) == Some(Container::Legacy),
        read,
        write: |mesh, out, options| write(mesh, out, options, Container::Legacy),
        details: None,
        faults: None,
    },
    Format {
        name: "vtu",
        extensions: &["vtu"],
        recognise: |bytes| Container::of(bytes) == Some(Container::Xml),
        read,
        write: |mesh, out, options| write(mesh, out, options, Container::Xml),
        details: None,
        faults: None,
    },
];

fn read(input: &Input, options: &crate::ReadOptions) -> Result<Loaded, Cause> {
    let mut own = options.vtk.clone();
    own.limits = options.limits;
    Ok(vtk_mesh::read(input.bytes(), &own)?)
}

fn write(
    mesh: &Mesh,
    out: &mut Output,
    options: &crate::WriteOptions,
    container: Container,
) -> Result<Losses, Cause> {
    let mut own = options.vtk.clone();
    own.container = Some(container);
    own.encoding = own.encoding.or(options.encoding.map(|encoding| match encoding {
        crate::Encoding::Text => Encoding::Text,
        crate::Encoding::Binary => Encoding::Raw,
    }));
    Ok(vtk_mesh::write(mesh, out, &own)?)
}
