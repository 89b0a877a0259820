//! VTK files, legacy and XML.

use crate::error::Cause;
use crate::format::is_read_only_vtk;
use crate::{Detail, Format, Input, Loaded, Losses, Mesh, Output};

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
        details: Some(data_set),
        faults: None,
    },
];

fn read(input: &Input, options: &crate::ReadOptions) -> Result<Loaded, Cause> {
    let mut own = options.vtk.clone();
    own.limits = options.limits;
    if input.path().is_none() {
        return Ok(vtk_mesh::read(input.bytes(), &own)?);
    }
    let open = input.opener(own.allow_outside_includes, options);
    Ok(vtk_mesh::read_with_pieces(input.bytes(), &own, open)?)
}

/// All XML files go by the name `vtu`, so those that are no unstructured grid say what they are.
fn data_set(input: &Input, _: &Mesh) -> Result<Vec<(String, Detail)>, Cause> {
    let name = vtk_mesh::xml_data_set(input.bytes());
    let name = name.filter(|name| !name.eq_ignore_ascii_case("UnstructuredGrid"));
    Ok(Vec::from_iter(name.map(|name| ("data_set".to_owned(), Detail::Text(name)))))
}

fn write(
    mesh: &Mesh,
    out: &mut Output,
    options: &crate::WriteOptions,
    container: Container,
) -> Result<Losses, Cause> {
    let extension = out.path().and_then(|path| path.extension()?.to_str());
    if let Some(extension) = extension.filter(|own| is_read_only_vtk(own)) {
        return Err(format!(
            "a mesh is written as an unstructured grid; name it .vtu, not .{extension}"
        )
        .into());
    }
    let mut own = options.vtk.clone();
    own.container = Some(container);
    own.encoding = own.encoding.or(options.encoding.map(|encoding| match encoding {
        crate::Encoding::Text => Encoding::Text,
        crate::Encoding::Binary => Encoding::Raw,
    }));
    Ok(vtk_mesh::write(mesh, out, &own)?)
}
