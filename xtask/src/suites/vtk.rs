//! Chores for VTK files.

mod data_sets;
mod meaning;

use super::bridges::{
    self, Case, Variant, bent_cells, check_same, house, kinds, read, reference_points,
};
use crate::Suite;
use crate::corpus::Entry;
use crate::fixtures::Files;
use crate::python::script;
use crate::tools::{json, meshwright, run};
use anyhow::{Result, ensure};
use mesh_core::{Basis, CellKind, Column, Mesh, Shape, Table};
use meshwright::Part;
use serde_json::json;
use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use vtk_mesh::Encoding::{Base64, Raw, Text};
use vtk_mesh::Version::{V4_2, V5_1};

const TOOL: &str = "vtk_oracle.py";

pub(super) const SUITE: Suite = Suite {
    fixtures: &[("vtk", fixtures), ("vtk-more", data_sets::fixtures)],
    corpus: &[
        ("vtk", corpus),
        ("vtk-more", data_sets::corpus),
        ("hex", hex_corpus),
        ("wild", wild_corpus),
        ("homf", keeps_measure),
    ],
    interop: &[
        ("vtk-orders", orders),
        ("vtk-resave", resave),
        ("vtk-features", meaning::features),
        ("vtk-corpus", meaning::corpus),
        ("vtk-data-sets", data_sets::judge),
        ("vtk-meshio", |scratch| bridges::check_meshio(&variants(), scratch)),
    ],
    benches: &[
        ("vtk-text", |scratch| bridges::bench(&variants(), "text", scratch)),
        ("vtk-binary", |scratch| bridges::bench(&variants(), "binary", scratch)),
        ("vtk-base64", |scratch| bridges::bench(&variants(), "base64", scratch)),
        ("vtk-raw", |scratch| bridges::bench(&variants(), "raw", scratch)),
    ],
};

fn variants() -> Vec<Variant> {
    let all = [
        ("v42_text.vtk", Some(V4_2), Text, false),
        ("v42_binary.vtk", Some(V4_2), Raw, false),
        ("v51_text.vtk", Some(V5_1), Text, false),
        ("v51_binary.vtk", Some(V5_1), Raw, false),
        ("text.vtu", None, Text, false),
        ("base64.vtu", None, Base64, false),
        ("base64_zlib.vtu", None, Base64, true),
        ("raw.vtu", None, Raw, false),
        ("raw_zlib.vtu", None, Raw, true),
    ];
    let variant = |(name, version, encoding, zlib)| {
        Variant::new(name, |all| {
            (all.vtk.version, all.vtk.encoding, all.vtk.zlib) =
                (version, Some(encoding), Some(zlib))
        })
    };
    all.map(variant).into()
}

fn kinds_of_vtk(highest: usize) -> Vec<CellKind> {
    let is_there =
        |kind: &CellKind| kind.shape() != Shape::Pyr || kind.order() == 1 || kind.is_incomplete();
    kinds(highest).into_iter().filter(is_there).collect()
}

fn as_bezier(mut mesh: Mesh, is_rational: bool) -> Result<Mesh> {
    mesh.set_basis(Basis::Bezier);
    let weights = (0..mesh.node_count()).map(|node| 1.0 + (node % 5) as f64 / 8.0);
    mesh.set_weights(is_rational.then(|| weights.collect()))?;
    Ok(mesh)
}

fn fixtures() -> Result<Files> {
    let (mut files, variants) = (Files::new(), variants());
    for variant in &variants {
        files.push((format!("house_{}", variant.name), variant.bytes(&house()?)?));
    }
    let curved = bent_cells(&kinds_of_vtk(3))?;
    files.push(("curved.vtu".into(), variants[5].bytes(&curved)?));
    files.push(("curved_old_hex_order.vtk".into(), variants[1].bytes(&curved)?));
    let rational = as_bezier(bent_cells(&[CellKind::new(Shape::Tet, 2)?])?, true)?;
    files.push(("rational_bezier.vtu".into(), variants[4].bytes(&rational)?));
    files.push(("voxel_v2.vtk".into(), VOXEL.into()));
    files.push(("two_pieces.vtu".into(), TWO_PIECES.into()));
    Ok(files)
}

const VOXEL: &str = "# vtk DataFile Version 2.0
A voxel, a pixel and two polygons
ASCII
DATASET UNSTRUCTURED_GRID
POINTS 8 float
0 0 0  2 0 0  0 1 0  2 1 0  0 0 0.1  2 0 0.1  0 1 0.1  2 1 0.1
CELLS 4 23
8 0 1 2 3 4 5 6 7
4 0 1 2 3
4 4 5 7 6
3 0 1 4
CELL_TYPES 4
11 8 7 7
CELL_DATA 4
SCALARS material int
LOOKUP_TABLE default
2 1 1 2
NORMALS up float
0 0 1 0 0 1 0 0 1 0 -1 0
TENSORS6 stress double
1 2 3 4 5 6  1 2 3 4 5 6  1 2 3 4 5 6  1 2 3 4 5 6
";

/// Big-endian, with 32-bit headers and appended base64 in which header and data are padded apart.
const TWO_PIECES: &str = r#"<VTKFile type="UnstructuredGrid" byte_order="BigEndian">
<UnstructuredGrid>
<Piece NumberOfPoints="2" NumberOfCells="1">
<Points><DataArray type="Float32" NumberOfComponents="3" format="ascii">0 0 0 1 0 0</DataArray></Points>
<Cells>
<DataArray type="Int16" Name="connectivity" format="appended" offset="0"/>
<DataArray type="Int32" Name="offsets" format="ascii">2</DataArray>
<DataArray type="UInt8" Name="types" format="ascii">3</DataArray>
</Cells>
<CellData><DataArray type="Int8" Name="rank" format="ascii">0</DataArray></CellData>
</Piece>
<Piece NumberOfPoints="2" NumberOfCells="1">
<Points><DataArray type="Float32" NumberOfComponents="3" format="ascii">1 0 0 1 2 0</DataArray></Points>
<Cells>
<DataArray type="Int16" Name="connectivity" format="appended" offset="16"/>
<DataArray type="Int32" Name="offsets" format="ascii">2</DataArray>
<DataArray type="UInt8" Name="types" format="ascii">3</DataArray>
</Cells>
<CellData><DataArray type="Int8" Name="rank" format="ascii">1</DataArray></CellData>
</Piece>
</UnstructuredGrid>
<AppendedData encoding="base64">_AAAABA==AAAAAQ==AAAABA==AAEAAA==</AppendedData>
</VTKFile>
"#;

fn corpus(entry: &Entry, scratch: &Path) -> Result<Option<String>> {
    let info = entry.info()?;
    entry.check_counts(&info)?;
    entry.check_measure(&info)?;
    let mesh = read(&entry.path)?;
    let groups: BTreeMap<_, _> =
        mesh.groups().iter().map(|g| (g.name.clone(), g.members.len() as u64)).collect();
    ensure!(groups == entry.counts("groups"), "groups: {groups:?}");
    entry.check_round_trips(scratch)?;
    Ok(Some("counts, measure, groups, round trips".into()))
}

fn hex_corpus(entry: &Entry, scratch: &Path) -> Result<Option<String>> {
    if !entry.get("file").ends_with(".vtk") {
        return Ok(None);
    }
    let info = entry.info()?;
    let expected =
        json!([entry.number("vertices")? as u64, {"hex1": entry.number("hexes")? as u64}]);
    ensure!(json!([info["nodes"], info["cells"]]) == expected, "counts: {info}");
    entry.check_measure(&info)?;
    entry.check_round_trips(scratch)?;
    Ok(Some("counts, measure, round trips".into()))
}

fn wild_corpus(entry: &Entry, scratch: &Path) -> Result<Option<String>> {
    if !["vtu", "vtk-unstructured_grid"].contains(&entry.get("format")) {
        return Ok(None);
    }
    let mesh = read(&entry.path)?;
    let counts = [mesh.node_count(), mesh.cell_count()].map(|count| count as f64);
    ensure!(counts == [entry.number("nodes")?, entry.number("cells")?], "counts: {counts:?}");
    let packed = scratch.join("a.hexz");
    run(meshwright()?.arg("compress").args([&entry.path, &packed]))?;
    run(meshwright()?.arg("diff").args([&entry.path, &packed]))?;
    Ok(Some("counts, compression".into()))
}

fn keeps_measure(entry: &Entry, scratch: &Path) -> Result<Option<String>> {
    if entry.number("measure").is_err() {
        return Ok(None);
    }
    let copy = scratch.join("copy.vtu");
    run(meshwright()?.arg("convert").args([&entry.path, &copy]))?;
    entry.check_measure(&json(meshwright()?.args(["info", "--json"]).arg(copy))?)?;
    Ok(Some("measure as .vtu".into()))
}

fn orders(scratch: &Path) -> Result<()> {
    let (variants, mut cases) = (variants(), Vec::new());
    for (index, kind) in kinds_of_vtk(6).into_iter().enumerate() {
        let mut points = reference_points(kind.shape());
        if kind.is_incomplete() && kind.shape() == Shape::Pyr {
            // VTK fills the inside of this cell with other functions. Its edges fix the node order.
            let corner = |at: usize| Shape::Pyr.corners()[at].map(f64::from);
            points = Shape::Pyr
                .edges()
                .iter()
                .map(|&[a, b]| mesh_core::vector::blend(0.7, corner(a), 0.3, corner(b)))
                .collect();
        }
        let plain = bent_cells(&[kind])?;
        let mut meshes = vec![(plain.clone(), index % variants.len())];
        if kind.shape() != Shape::Pyr && !kind.is_incomplete() {
            meshes.extend([
                (as_bezier(plain.clone(), true)?, 4 + index % 5),
                (as_bezier(plain.clone(), false)?, index % 4),
            ]);
        }
        if kind.shape() == Shape::Hex {
            meshes.extend([0, 2, 7].map(|variant| (plain.clone(), variant)));
        }
        cases.extend(
            meshes
                .into_iter()
                .map(|(mesh, at)| (Case { mesh, points: points.clone() }, &variants[at])),
        );
    }
    bridges::judge_orders(TOOL, &cases, scratch)
}

/// VTK reads each of our variants and writes it again, with an array of strings added.
fn resave(scratch: &Path) -> Result<()> {
    let (mut mesh, variants) = (house()?, variants());
    mesh.set_node_labels((0..12).collect())?;
    mesh.add_table(Table::new("other/Reals", vec![Column::new("third", 1, vec![1.0 / 3.0])]))?;
    for variant in &variants {
        fs::write(scratch.join(variant.name), variant.bytes(&mesh)?)?;
    }
    run(script(TOOL)?
        .arg("resave")
        .args(variants.iter().map(|variant| scratch.join(variant.name))))?;
    mesh.add_strings(
        "notes",
        None,
        1,
        vec!["two words".into(), String::new(), "long ".repeat(40)],
    )?;
    for variant in &variants {
        check_same(
            &mesh,
            &scratch.join(format!("again_{}", variant.name)),
            &[Part::Comments],
            false,
        )?;
    }
    println!(
        "labels, groups, ids, fields, links and tables survive VTK in {} variants",
        variants.len()
    );
    Ok(())
}
