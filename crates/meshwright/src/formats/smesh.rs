//! Physika, Vega and TetGen meshes.

use crate::error::Cause;
use crate::input::{Companions, unpacked_name};
use crate::labels::well_known::write_labelled;
use crate::{Detail, Format, Input, Loaded, Losses, Mesh, Output};
use mesh_text::{FileBytes, Folder};
use smesh::tetgen::{self, Part};
use smesh::{Resolver, vega};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(super) const FORMATS: &[Format] = &[
    Format {
        name: "smesh",
        extensions: &["smesh"],
        recognise: |bytes| smesh::recognise(bytes) && !vega::recognise(bytes),
        read,
        write: |mesh, out, _| {
            write_labelled(mesh, false, |mesh| Ok(smesh::write(mesh, out, &Default::default())?))
        },
        details: None,
        faults: None,
    },
    Format {
        name: "vega",
        extensions: &["veg"],
        recognise: smesh::recognise,
        read,
        write: |mesh, out, _| {
            write_labelled(mesh, false, |mesh| Ok(vega::write(mesh, out, &Default::default())?))
        },
        details: Some(materials),
        faults: None,
    },
    Format {
        name: "tetgen",
        extensions: &["node", "ele", "face"],
        recognise: |bytes| tetgen::recognise(bytes).is_some(),
        read: read_tetgen,
        write: |mesh, out, _| write_labelled(mesh, false, |mesh| write_tetgen(mesh, out)),
        details: None,
        faults: None,
    },
];

/// Choices for reading.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Let `*INCLUDE` leave the folder of the top file.
    pub allow_outside_includes: bool,
    /// Make TetGen's faces triangles of the mesh, labelled by their markers.
    pub faces_as_cells: bool,
}

mesh_core::builders!(ReadOptions {
    with_allow_outside_includes allow_outside_includes: bool,
    with_faces_as_cells faces_as_cells: bool,
});

/// Choices for writing. There are none yet.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions {}

/// Opens a further file of a mesh, which may be packed like any input.
fn open(path: &Path, limits: crate::Limits) -> Result<Input<'static>, crate::Error> {
    Input::open(path, &crate::ReadOptions { format: FORMATS.first(), limits, ..Default::default() })
}

#[derive(Debug)]
struct Includes(Folder, crate::Limits, Companions);

impl Resolver for Includes {
    fn resolve(&self, name: &str) -> io::Result<FileBytes> {
        self.2.open(&self.0, name, self.1)
    }
}

fn read(input: &Input, options: &crate::ReadOptions) -> Result<Loaded, Cause> {
    let mut own = smesh::ReadOptions::default();
    own.limits = options.limits;
    if let Some(path) = input.path() {
        let mut folder = Folder::of(path);
        folder.set_may_leave(options.smesh.allow_outside_includes);
        own.resolver = Some(Arc::new(Includes(folder, options.limits, input.companions.clone())));
    }
    Ok(smesh::read(input.bytes(), &own)?)
}

fn materials(_: &Input, mesh: &Mesh) -> Result<Vec<(String, Detail)>, Cause> {
    let materials = vega::materials(mesh).into_iter().map(|m| (m.name, Detail::Text(m.kind)));
    Ok(vec![("materials".to_owned(), Detail::Section(materials.collect()))])
}

/// The file of another part, packed or not, if there is one.
fn sibling(path: &Path, part: Part) -> Result<PathBuf, PathBuf> {
    const PACKED: [&str; 3] = ["gz", "zst", "xz"];
    let is_packed =
        path.extension().is_some_and(|own| PACKED.iter().any(|p| own.eq_ignore_ascii_case(p)));
    let bare = if is_packed { path.with_extension("") } else { path.to_owned() };
    let usual = part.beside(&bare);
    let plain = [usual.clone(), bare.with_extension(part.extension())];
    let packed = PACKED.map(|extension| usual.with_added_extension(extension));
    plain.into_iter().chain(packed).find(|path| path.is_file()).ok_or(usual)
}

/// What else TetGen writes of a mesh. An archive keeps these with it.
const UNREAD_PARTS: [&str; 9] = ["edge", "neigh", "vol", "var", "mtr", "t2f", "t2e", "f2e", "p2t"];

fn read_tetgen(input: &Input, options: &crate::ReadOptions) -> Result<Loaded, Cause> {
    let path = input.path().ok_or("a TetGen mesh is several files, so it needs a path")?;
    let stem = Path::new(path.file_stem().unwrap_or_default());
    let Some(given) =
        Part::of_path(path).or_else(|| tetgen::recognise(input.bytes())).or(Part::of_path(stem))
    else {
        return Err("this is not a .node, .ele or .face file".into());
    };
    // TetGen's surfaces start like its nodes; the reader of `.smesh` names them.
    if Format::for_path(path) == FORMATS.first() {
        return read(input, options);
    }
    let other = |part: Part| match sibling(path, part) {
        _ if part == given => Ok(None),
        Ok(path) => {
            input.companions.add(unpacked_name(&path), &path);
            Ok(Some(open(&path, options.limits)?))
        }
        Err(_) if part == Part::Face => Ok(None),
        Err(path) => Err(Cause::from(format!("it needs {}, which is not there", path.display()))),
    };
    let others = [other(Part::Node)?, other(Part::Ele)?, other(Part::Face)?];
    for extension in UNREAD_PARTS {
        let name = Part::Node.beside(unpacked_name(path)).with_extension(extension);
        if path.with_file_name(&name).is_file() && name != unpacked_name(path) {
            input.companions.add(&name, &path.with_file_name(&name));
        }
    }
    let [node, ele, face] = others.each_ref().map(|other| other.as_ref().map(Input::bytes));
    let face = face.or((given == Part::Face).then(|| input.bytes()));
    let mut own = tetgen::ReadOptions::default();
    own.faces_as_cells = options.smesh.faces_as_cells;
    Ok(tetgen::read(node.unwrap_or(input.bytes()), ele.unwrap_or(input.bytes()), face, &own)?)
}

fn write_tetgen(mesh: &Mesh, out: &mut Output) -> Result<Losses, Cause> {
    let path = out.path().ok_or("a TetGen mesh is several files, so it needs a path")?.to_owned();
    let is_surface = mesh.dimension() == 2 && mesh.space_dimension() == 3;
    let hint = if is_surface { "; --flatten makes a planar mesh two-dimensional" } else { "" };
    let writer = tetgen::Writer::new(mesh).map_err(|error| format!("{error}{hint}"))?;
    let given = Part::of_path(&path).unwrap_or(Part::Node);
    writer.write(given, &mut *out)?;
    for part in [Part::Node, Part::Ele, Part::Face].into_iter().filter(|&part| part != given) {
        let path = part.beside(&path);
        // Faces that are left from another mesh would be read with this one.
        if part != Part::Face || writer.has_faces() || path.exists() {
            writer.write(part, out.add_file(path)?)?;
        }
    }
    Ok(writer.losses().clone())
}
