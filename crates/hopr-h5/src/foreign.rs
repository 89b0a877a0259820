//! Names for the HDF5 files that are no HOPR meshes.

use crate::h5::Array;
use std::path::Path;

/// Formats, each with some of the members by which its root group is known.
const BY_MEMBER: [(&str, &[&str]); 5] = [
    ("a CGNS file", &["CGNSLibraryVersion", " hdf5version"]),
    ("an Exodus II file", &["num_el_blk", "eb_prop1", "coor_names", "connect1"]),
    ("a MED file", &["ENS_MAA", "INFOS_GENERALES"]),
    ("a VTKHDF file", &["VTKHDF"]),
    ("a MOAB file", &["tstt"]),
];

/// What DOLFIN, meshio, OpenGeoSys and PETSc put at the top of an XDMF file's heavy data.
const HEAVY_DATA: [&str; 6] = ["Mesh", "data0", "meshes", "geometry", "topology", "viz"];

/// Says what a file is, from the members and attributes of its root group and the files beside it.
pub(crate) fn describe(
    members: &[&str],
    attributes: &[Array],
    path: Option<&Path>,
) -> Option<String> {
    let attribute = |name: &str| attributes.iter().find(|attribute| attribute.name == name);
    let text = |name| Some(attribute(name)?.strings().first()?.trim().to_owned());
    let has_any = |names: &[&str]| names.iter().any(|name| members.contains(name));
    if let Some(kind) = text("File_Type") {
        let program =
            text("Program").map_or("a solver".into(), |name| name.replace("Flexi", "FLEXI"));
        let mesh = text("MeshFile").map(|mesh| format!(", whose mesh is in {mesh:?}"));
        let kind = kind.to_lowercase();
        let what = format!("it is a {} file of {}", kind.escape_debug(), program.escape_debug());
        return Some(what + &mesh.unwrap_or_default());
    }
    if let Some((format, _)) = BY_MEMBER.iter().find(|(_, names)| has_any(names)) {
        return Some(format!("it is {format}"));
    }
    let mut siblings =
        ["xdmf", "xmf"].into_iter().filter_map(|end| Some(path?.with_extension(end)));
    if let Some(light) = siblings.find(|sibling| sibling.is_file()) {
        return Some(format!("it is the heavy data of the XDMF file {}", light.display()));
    }
    if attribute("_NCProperties").is_some() {
        return Some("it is a netCDF-4 file".into());
    }
    has_any(&HEAVY_DATA).then(|| "it looks like the heavy data of an XDMF file".into())
}
