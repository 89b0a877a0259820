//! Poly data, grids, parallel files, polygons and polyhedra.

use super::variants;
use crate::corpus::{Entry, manifest};
use crate::fixtures::{Files, files_under};
use crate::python::script;
use crate::tools::{corpus_root, json, meshwright, run};
use anyhow::{Result, ensure};
use mesh_core::{CellKind, Entity, Field, Group, Mesh, Shape};
use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const TOOL: &str = "vtk_data_sets.py";

const POLY_DATA: &str = "# vtk DataFile Version 3.0
A pentagon, a strip, a polyline and two vertices
ASCII
DATASET POLYDATA
POINTS 7 float
0 0 0  2 0 0  2 1 0  1 2 0  0 1 0  3 0 0  3 1 0
TRIANGLE_STRIPS 1 5
4 2 1 6 5
POLYGONS 1 6
5 0 1 2 3 4
LINES 1 4
3 0 1 5
VERTICES 1 3
2 3 6
CELL_DATA 4
SCALARS list int
LOOKUP_TABLE default
1 2 3 4
";

const RECTILINEAR: &str = "# vtk DataFile Version 3.0
Two cells in the plane y = 5
ASCII
DATASET RECTILINEAR_GRID
DIMENSIONS 3 1 2
X_COORDINATES 3 float
0 1 3
Y_COORDINATES 1 float
5
Z_COORDINATES 2 float
0 0.1
";

const IMAGE: &str = r#"<VTKFile type="ImageData" version="1.0">
<ImageData WholeExtent="1 3 0 1 -1 0" Origin="10 0 0" Spacing="1 2 3" Direction="0 -1 0 1 0 0 0 0 1">
<Piece Extent="1 3 0 1 -1 0">
<CellData><DataArray type="UInt8" Name="grey" format="ascii">7 9</DataArray></CellData>
</Piece>
</ImageData>
</VTKFile>
"#;

const STRUCTURED: &str = r#"<VTKFile type="StructuredGrid" version="1.0">
<StructuredGrid WholeExtent="0 1 0 1 0 0">
<Piece Extent="0 1 0 1 0 0">
<Points><DataArray type="Float32" NumberOfComponents="3" format="ascii">0 0 0 2 0 0 0 1 0 1 1 0</DataArray></Points>
</Piece>
</StructuredGrid>
</VTKFile>
"#;

/// Two tetrahedra that share a face, in the form of version 2.3.
const SHARED_FACES: &str = r#"<VTKFile type="UnstructuredGrid" version="2.3">
<UnstructuredGrid>
<Piece NumberOfPoints="5" NumberOfCells="2">
<Points><DataArray type="Float32" NumberOfComponents="3" format="ascii">0 0 0 1 0 0 0 1 0 0 0 3 0 0 -3</DataArray></Points>
<Cells>
<DataArray type="Int32" Name="connectivity" format="ascii">0 1 2 3 0 1 2 4</DataArray>
<DataArray type="Int32" Name="offsets" format="ascii">4 8</DataArray>
<DataArray type="UInt8" Name="types" format="ascii">42 42</DataArray>
<DataArray type="Int64" Name="face_connectivity" format="ascii">0 2 1 0 1 3 1 2 3 2 0 3 1 0 4 2 1 4 0 2 4</DataArray>
<DataArray type="Int64" Name="face_offsets" format="ascii">3 6 9 12 15 18 21</DataArray>
<DataArray type="Int64" Name="polyhedron_to_faces" format="ascii">0 1 2 3 0 4 5 6</DataArray>
<DataArray type="Int64" Name="polyhedron_offsets" format="ascii">4 8</DataArray>
</Cells>
</Piece>
</UnstructuredGrid>
</VTKFile>
"#;

const PARALLEL: &str = r#"<VTKFile type="PUnstructuredGrid" version="1.0">
<PUnstructuredGrid GhostLevel="0">
<PCellData><PDataArray type="Float64" Name="p"/></PCellData>
<PPoints><PDataArray type="Float64" NumberOfComponents="3"/></PPoints>
<Piece Source="pieces/0.vtu"/>
<Piece Source="pieces/1.vtu"/>
</PUnstructuredGrid>
</VTKFile>
"#;

/// A pentagonal prism of volume 3, a tetrahedron beside it, and its lid.
fn pavilion(floor: f64) -> Result<Mesh> {
    let plan = [[0., 0.], [2., 0.], [2., 1.], [1., 2.], [0., 1.]];
    let layers = [floor, floor + 1.].into_iter().flat_map(|z| plan.map(|[x, y]| [x, y, z]));
    let mut mesh = Mesh::new(3, layers.chain([[-3., 0., floor]]).collect())?;
    let walls = (0..5).map(|at| vec![at, (at + 1) % 5, (at + 1) % 5 + 5, at + 5]);
    let faces: Vec<_> =
        [vec![0, 4, 3, 2, 1], vec![5, 6, 7, 8, 9]].into_iter().chain(walls).collect();
    mesh.push_cell(CellKind::linear(Shape::Tet), &[0, 4, 10, 5], 0)?;
    mesh.push_polyhedron(faces.iter().map(Vec::as_slice), 0)?;
    mesh.push_polygon(&faces[1], 0)?;
    mesh.add_field(Field::new("p", Entity::Cells, 1, vec![floor, 0.5, 0.25]))?;
    Ok(mesh)
}

pub(super) fn fixtures() -> Result<Files> {
    let texts = [
        ("poly_data.vtk", POLY_DATA),
        ("rectilinear.vtk", RECTILINEAR),
        ("image.vti", IMAGE),
        ("structured.vts", STRUCTURED),
        ("shared_faces.vtu", SHARED_FACES),
        ("parallel.pvtu", PARALLEL),
    ];
    let mut files: Files = texts.map(|(name, text)| (name.into(), text.into())).into();
    let variants = variants();
    let mut named = pavilion(0.)?;
    named.add_group(Group::new("hall", Entity::Cells, vec![1]))?;
    for variant in [0, 3, 4, 8].map(|at| &variants[at]) {
        files.push((format!("pavilion_{}", variant.name), variant.bytes(&named)?));
    }
    for piece in 0..2 {
        files.push((format!("pieces/{piece}.vtu"), variants[4].bytes(&pavilion(piece.into())?)?));
    }
    Ok(files)
}

pub(super) fn corpus(entry: &Entry, scratch: &Path) -> Result<Option<String>> {
    let info = entry.info()?;
    ensure!(info["nodes"].as_f64() == Some(entry.number("nodes")?), "nodes: {}", info["nodes"]);
    for (kind, count) in entry.counts("cells") {
        ensure!(info["cells"][&kind] == count, "{kind}: {}, not {count}", info["cells"][&kind]);
    }
    if entry.number("measure").is_ok() {
        entry.check_measure(&info)?;
    }
    let packed = scratch.join("a.hexz");
    run(meshwright()?.args(["compress", "--values"]).args([&entry.path, &packed]))?;
    run(meshwright()?.arg("diff").args([&entry.path, &packed]))?;
    run(meshwright()?.args(["compress", "--force"]).args([&entry.path, &packed]))?;
    let restored = scratch.join(entry.path.file_name().unwrap_or_default());
    run(meshwright()?.arg("decompress").args([&packed, &restored]))?;
    ensure!(fs::read(&restored)? == fs::read(&entry.path)?, "other bytes come back");
    // The archive of a list holds its pieces too.
    let xz =
        |path: &PathBuf| Ok(Command::new("xz").args(["-9", "-c"]).arg(path).output()?.stdout.len());
    let files = files_under(scratch)?;
    let theirs = files.iter().filter(|path| **path != packed).map(xz).sum::<Result<usize>>()?;
    let ours = fs::read(&packed)?.len();
    ensure!(ours < theirs, "{ours} bytes against {theirs} of xz");
    Ok(Some(format!("counts, measure, round trips; {ours} bytes against {theirs} of xz")))
}

/// VTK writes each data set in each encoding, and must see the same in what we make of the file.
pub(super) fn judge(scratch: &Path) -> Result<()> {
    let paths = |list: Value| -> Vec<PathBuf> {
        list.as_array().into_iter().flatten().filter_map(Value::as_str).map(PathBuf::from).collect()
    };
    let mut originals = paths(json(script(TOOL)?.arg("write").arg(scratch))?);
    ensure!(!originals.is_empty(), "VTK wrote no file");
    fs::create_dir(scratch.join("pieces"))?;
    for (name, bytes) in fixtures()? {
        fs::write(scratch.join(&name), bytes)?;
        originals.push(scratch.join(name));
    }
    let published = corpus_root().join("vtk-more");
    if published.exists() {
        originals.extend(manifest(&published)?.into_iter().map(|entry| entry.path));
    }
    let mut pairs = Vec::new();
    for (number, original) in originals.iter().enumerate() {
        for extension in ["vtu", "vtk"] {
            let copy = scratch.join(format!("copy{number}.{extension}"));
            run(meshwright()?.arg("convert").args([original, &copy]))?;
            pairs.extend([original.clone(), copy]);
        }
    }
    let differences = json(script(TOOL)?.arg("compare").args(&pairs))?;
    ensure!(differences.as_array().is_some_and(Vec::is_empty), "{differences:#}");
    println!("VTK sees the same in {} files and their copies as .vtu and .vtk", originals.len());
    Ok(())
}
