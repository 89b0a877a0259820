//! Gamma/Medit meshes and solutions.

use crate::error::Cause;
use crate::labels::well_known::write_labelled;
use crate::{Detail, Encoding, Format, Input, Loaded, Losses, Mesh, Output};
use gamma_mesh::Blocks;
use mesh_core::Table;
use std::path::{Path, PathBuf};

pub(super) const FORMATS: &[Format] = &[
    Format {
        name: "gamma",
        extensions: &["mesh"],
        recognise: gamma_mesh::recognise,
        read,
        write: write::<false, false>,
        details: Some(details),
        faults: None,
    },
    variant("meshb", &["meshb"], write::<true, false>),
    variant("sol", &["sol"], write::<false, true>),
    variant("solb", &["solb"], write::<true, true>),
];

type Writer = fn(&Mesh, &mut Output, &crate::WriteOptions) -> Result<Losses, Cause>;

/// Another way to write the format. Any Gamma file is recognised as `gamma`.
const fn variant(name: &'static str, extensions: &'static [&'static str], write: Writer) -> Format {
    let details = Some(details as _);
    Format { name, extensions, recognise: |_| false, read, write, details, faults: None }
}

/// Choices for reading. They apply to a mesh in any format.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Solution files whose fields are added to the mesh.
    pub solutions: Vec<PathBuf>,
    /// Make a mesh that lies in a plane of constant z two-dimensional.
    pub flatten: bool,
}

mesh_core::builders!(ReadOptions {
    with_solutions solutions: Vec<PathBuf>,
    with_flatten flatten: bool,
});

/// Choices for writing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions {
    /// From 1 to 4. By default that of the input, if it had this encoding, and else 2; in binary a
    /// higher one if the data needs it.
    pub version: Option<u8>,
    /// Always write the names of groups as a `ReferenceStrings` block, which meshio refuses.
    pub reference_strings: bool,
    /// Write the fields to this solution file instead of into the mesh file.
    pub solution: Option<PathBuf>,
}

mesh_core::builders!(WriteOptions {
    with_version version: Option<u8>,
    with_reference_strings reference_strings: bool,
    with_solution solution: Option<PathBuf>,
});

/// Refuses to make an empty mesh of a solution that was read on its own.
pub(crate) fn check_has_mesh(
    mesh: &Mesh,
    format: &Format,
    path: Option<&Path>,
) -> Result<(), Cause> {
    let is_solution =
        |table: &Table| table.name.starts_with("gamma/") && table.name.contains("SolAt");
    let holds_solution = match format.name {
        "gamma" | "meshb" => path.and_then(Format::for_path) != Some(format),
        name => ["sol", "solb", "hexz"].contains(&name),
    };
    if holds_solution || mesh.node_count() > 0 || !mesh.tables().iter().any(is_solution) {
        return Ok(());
    }
    Err("the input is a solution without a mesh; convert its mesh, and add it with --sol FILE"
        .into())
}

fn read(input: &Input, _options: &crate::ReadOptions) -> Result<Loaded, Cause> {
    Ok(gamma_mesh::read(input.bytes(), &gamma_mesh::ReadOptions::default())?)
}

/// Brings old solutions up to date, and attaches new ones and flattens if the options ask for it.
pub(crate) fn finish(loaded: &mut Loaded, options: &crate::ReadOptions) -> Result<(), Cause> {
    gamma_mesh::upgrade_samples(&mut loaded.mesh)?;
    // A solution has the dimension of the mesh either before flattening or after it.
    let mut pending = Vec::new();
    for path in &options.gamma.solutions {
        let plain = crate::ReadOptions {
            format: FORMATS.first(),
            limits: options.limits,
            ..Default::default()
        };
        let input = Input::open(path, &plain)?;
        let is_flat = || Blocks::from_bytes(input.bytes()).is_ok_and(|file| file.dimension() < 3);
        if options.gamma.flatten && is_flat() {
            pending.push((path, input));
        } else {
            attach(loaded, path, &input)?;
        }
    }
    if options.gamma.flatten {
        let losses = gamma_mesh::flatten(&mut loaded.mesh)?;
        loaded.warnings.extend(losses.iter().map(str::to_owned));
        loaded.losses.append(losses);
    }
    pending.iter().try_for_each(|(path, input)| attach(loaded, path, input))
}

fn attach(loaded: &mut Loaded, path: &Path, input: &Input) -> Result<(), Cause> {
    let (warnings, losses) =
        gamma_mesh::attach_solution_with_losses(&mut loaded.mesh, input.bytes())
            .map_err(|error| crate::Error::from_cause(Some(path), error.into()))?;
    let placed = |warning: &str| format!("in {}, {warning}", path.display());
    loaded.warnings.extend(warnings.iter().map(|warning| placed(warning)));
    for loss in losses.entries() {
        loaded.losses.record(loss.kind(), placed(loss.message()));
    }
    Ok(())
}

fn write<const BINARY: bool, const SOLUTION: bool>(
    mesh: &Mesh,
    out: &mut Output,
    options: &crate::WriteOptions,
) -> Result<Losses, Cause> {
    let mut own = gamma_mesh::WriteOptions::default();
    own.binary = options.encoding.map_or(BINARY, |encoding| encoding == Encoding::Binary);
    own.version = options.gamma.version;
    own.reference_strings = options.gamma.reference_strings;
    if SOLUTION {
        return Ok(gamma_mesh::write_solution(mesh, out, &own)?);
    }
    let solution = options.gamma.solution.as_deref();
    let mut write = |mesh: &Mesh| match solution {
        Some(path) => write_apart(mesh, out, path, own.clone()),
        None => Ok(gamma_mesh::write(mesh, &mut *out, &own)?),
    };
    // Named fields give a Gamma file this table, and in its own format they stay fields.
    if mesh.table("gamma/Layout").is_some() {
        return write(mesh);
    }
    write_labelled(mesh, solution.is_some(), write)
}

/// Writes the mesh, and its fields to a solution file.
fn write_apart(
    mesh: &Mesh,
    out: &mut Output,
    path: &Path,
    mut own: gamma_mesh::WriteOptions,
) -> Result<Losses, Cause> {
    let mut bare = mesh.clone();
    bare.take_fields();
    let mut losses = gamma_mesh::write(&bare, &mut *out, &own)?;
    own.binary = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("solb"));
    losses.append(gamma_mesh::write_solution(mesh, out.add_file(path)?, &own)?);
    Ok(losses)
}

fn details(input: &Input, _: &Mesh) -> Result<Vec<(String, Detail)>, Cause> {
    let file = Blocks::from_bytes(input.bytes())?;
    let (mut blocks, mut places) = (Vec::<(String, u64)>::new(), std::collections::HashMap::new());
    for block in file.iter() {
        let place = *places.entry(block.name()).or_insert(blocks.len());
        if place == blocks.len() {
            blocks.push((block.name().to_owned(), 0));
        }
        blocks[place].1 += block.rows() as u64;
    }
    let blocks = blocks.into_iter().map(|(name, rows)| (name, Detail::Count(rows))).collect();
    let encoding = if file.is_binary() { "binary" } else { "ascii" };
    Ok(vec![
        ("encoding".to_owned(), Detail::Text(encoding.to_owned())),
        ("version".to_owned(), Detail::Count(file.version().into())),
        ("blocks".to_owned(), Detail::Section(blocks)),
    ])
}
