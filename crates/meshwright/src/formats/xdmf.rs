//! XDMF files, with their heavy data.

use crate::error::Cause;
use crate::labels::well_known::write_labelled;
use crate::{Encoding, Format, Input, Losses, Mesh, Output};
use mesh_text::FileBytes;
use std::io::Write;
use std::path::Path;
use xdmf_mesh::Series;

pub use xdmf_mesh::{ReadOptions, WriteOptions};

pub(super) const FORMATS: &[Format] = &[Format {
    name: "xdmf",
    extensions: &["xdmf", "xmf"],
    recognise: xdmf_mesh::recognise,
    read: |input, options| Ok(open(input, options)?.read_all()?),
    write: |mesh, out, options| write_labelled(mesh, true, |mesh| write(mesh, out, options)),
    details: None,
    faults: None,
}];

pub(crate) fn open<'a>(
    input: &'a Input,
    options: &crate::ReadOptions,
) -> Result<Series<'a>, Cause> {
    let own = options.xdmf.clone().with_limits(options.limits);
    Ok(Series::open(input.bytes(), &own, input.opener(own.allow_outside_includes, options))?)
}

/// The arrays go to an HDF5 file of the same stem, unless text is asked for or there is no file to put it beside.
fn write(mesh: &Mesh, out: &mut Output, options: &crate::WriteOptions) -> Result<Losses, Cause> {
    let is_file = |path: &&Path| path.is_file() || !path.exists();
    let Some(path) =
        out.path().filter(is_file).filter(|_| options.encoding != Some(Encoding::Text))
    else {
        if options.encoding == Some(Encoding::Binary) {
            return Err("binary XDMF is two files, so it needs a path".into());
        }
        return Ok(xdmf_mesh::write(mesh, out, &options.xdmf)?);
    };
    let heavy = path.with_extension("h5");
    let name = heavy.file_name().and_then(|name| name.to_str()).ok_or("its name is not Unicode")?;
    // The leave to replace one file does not cover another mesh that happens to have its stem, such as the input.
    if heavy.exists() && !names_heavy_data(path, name) {
        let advice = "choose another name, or --ascii for one file";
        return Err(
            format!("its arrays would go to {name}, which holds something else; {advice}").into()
        );
    }
    let mut xml = Vec::new();
    let losses = xdmf_mesh::write_with_heavy_data(
        mesh,
        &mut xml,
        (name, out.add_file(&heavy)?),
        &options.xdmf,
    )?;
    out.write_all(&xml)?;
    Ok(losses)
}

fn names_heavy_data(path: &Path, name: &str) -> bool {
    let is_in =
        |text: &[u8], name: &str| text.windows(name.len()).any(|own| own == name.as_bytes());
    FileBytes::open(path)
        .is_ok_and(|text| is_in(&text, name) || is_in(&text, &mesh_text::xml::escape(name)))
}
