//! HOPR HDF5 meshes.

use crate::error::Cause;
use crate::labels::well_known::write_labelled;
use crate::{Detail, Format, Input, Loaded, Losses, Mesh, Output};
use hopr_h5::{MeshFile, Part, SideRole};
use std::borrow::Cow;
use std::collections::BTreeMap;

pub use hopr_h5::{Backend, BoundaryCondition, ReadOptions, Solver, WriteOptions};

pub(super) const FORMATS: &[Format] = &[Format {
    name: "hopr",
    extensions: &["h5", "hdf5"],
    recognise,
    read,
    write,
    details: Some(details),
    faults: Some(faults),
}];

/// Any HDF5 file that is in no other format, so that the reader can say what it is instead.
fn recognise(bytes: &[u8]) -> bool {
    let mut others = Format::all().filter(|other| ["cgns", "exodus"].contains(&other.name));
    hopr_h5::recognise(bytes) && !others.any(|other| (other.recognise)(bytes))
}

/// Whether an HDF5 file that is not in memory may be CGNS or Exodus, so that [`recognise`] must see all of it.
pub(crate) fn may_be_another(file: &dyn hopr_h5::Source) -> bool {
    let marks = ["CGNSLibraryVersion", " hdf5version", "num_dim"];
    hopr_h5::has_any_member(file, &marks).unwrap_or(true)
}

fn own_options(options: &crate::ReadOptions) -> ReadOptions {
    let mut own = options.hopr.clone();
    own.limits = options.limits;
    own
}

/// Whether the input is a HOPR file, or the archive of one.
pub fn is_in(input: &Input) -> bool {
    #[cfg(feature = "hexz")]
    if let Ok(Some(archive)) = crate::archive::Archive::open(input) {
        return archive.members().filter_map(|member| member.format()).eq(["hopr"]);
    }
    input.format().name() == "hopr"
}

/// Opens a HOPR file, or the archive of one, for its tables. A plain file is read only as far as it is needed,
/// and of an archive only the chunks with the rows that are asked for are decoded.
pub fn open(input: &Input, options: &crate::ReadOptions) -> Result<MeshFile, hopr_h5::Error> {
    #[cfg(feature = "hexz")]
    if input.format().name() == "hexz" {
        let source = || -> Result<_, Cause> {
            let archive =
                crate::archive::Archive::open(input).map_err(|error| error.kind().to_string())?;
            let archive =
                archive.filter(|_| is_in(input)).ok_or("it is not the archive of a HOPR file")?;
            archive.hopr_bytes(archive.only_mesh()?, options)
        };
        let source = source().map_err(|cause| hopr_h5::Error::Format(cause.to_string()))?;
        return MeshFile::from_source(source, &own_options(options));
    }
    match input.plain_path() {
        Some(path) => MeshFile::open(path, &own_options(options)),
        None => MeshFile::from_bytes(input.bytes(), &own_options(options)),
    }
}

fn read(input: &Input, options: &crate::ReadOptions) -> Result<Loaded, Cause> {
    Ok(
        match input
            .plain_path()
            .filter(|_| input.unmapped().is_some() || hopr_h5::recognise(input.bytes()))
        {
            // The caller names the file.
            Some(path) => {
                hopr_h5::read_path(path, &own_options(options)).map_err(|error| match error {
                    hopr_h5::Error::InFile { error, .. } => *error,
                    error => error,
                })?
            }
            None => hopr_h5::read(input.bytes(), &own_options(options))?,
        },
    )
}

fn write(mesh: &Mesh, out: &mut Output, options: &crate::WriteOptions) -> Result<Losses, Cause> {
    write_labelled(mesh, false, |mesh| Ok(hopr_h5::write(mesh, out, &options.hopr)?))
}

/// Gmsh and VTK files carry the boundary codes along, and their tools may renumber the groups.
pub(crate) fn for_export<'a>(mesh: &'a Mesh, format: &Format) -> Cow<'a, Mesh> {
    match format.feature() {
        "gmsh" | "vtk" => hopr_h5::key_codes_by_name(mesh),
        _ => Cow::Borrowed(mesh),
    }
}

/// Undoes [`for_export`].
pub(crate) fn after_import(mut loaded: Loaded) -> Loaded {
    hopr_h5::key_codes_by_tag(&mut loaded.mesh);
    loaded
}

/// The tables of a file that has been read already, and so is within its limits.
fn tables(input: &Input) -> Result<Part, hopr_h5::Error> {
    let options = crate::ReadOptions { limits: crate::Limits::new(u64::MAX), ..Default::default() };
    open(input, &options)?.read_whole()
}

fn faults(input: &Input, _: &Mesh) -> Result<Vec<String>, Cause> {
    let findings = tables(input)?.check()?.into_iter();
    Ok(findings.filter(|finding| finding.is_fault).map(|finding| finding.to_string()).collect())
}

fn details(input: &Input, _: &Mesh) -> Result<Vec<(String, Detail)>, Cause> {
    let whole = tables(input)?;
    let (mut types, mut mortars) = (BTreeMap::new(), BTreeMap::new());
    whole.elements().for_each(|element| *types.entry(element.code.to_string()).or_default() += 1);
    let mut periodic = 0;
    for side in whole.sides() {
        if let SideRole::Big(mortar) = side.role {
            *mortars.entry(format!("type{}", mortar as u8)).or_default() += 1;
        }
        let is_periodic = side.condition().is_some_and(|at| whole.conditions()[at].code[0] == 1);
        periodic += usize::from(is_periodic);
    }
    let count = |count: usize| Detail::Count(count as u64);
    let section = |counts: BTreeMap<String, usize>| {
        Detail::Section(counts.into_iter().map(|(name, number)| (name, count(number))).collect())
    };
    let condition = |(condition, number): (&BoundaryCondition, usize)| {
        let code = condition.code.map(|part| part.to_string()).join(",");
        (number.to_string(), Detail::Text(format!("{}={code}", condition.name)))
    };
    let node_ids = || whole.elements().flat_map(|element| element.node_ids);
    let details = [
        ("Ngeo", count(whole.degree())),
        ("nElems", count(whole.elements().len())),
        ("nSides", count(whole.sides().count())),
        ("nNodes", count(node_ids().count())),
        ("nUniqueSides", count(whole.sides().filter(|side| side.is_master()).count())),
        ("nUniqueNodes", count(node_ids().max().map_or(0, |&id| id.max(0) as usize))),
        ("nBCs", count(whole.conditions().len())),
        ("element_types", section(types)),
        ("mortar_sides", section(mortars)),
        ("periodic_sides", count(periodic)),
        (
            "conditions",
            Detail::Section(whole.conditions().iter().zip(1..).map(condition).collect()),
        ),
    ];
    Ok(details.into_iter().map(|(name, detail)| (name.to_owned(), detail)).collect())
}
