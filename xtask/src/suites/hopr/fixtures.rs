//! One small file for each variant of the format.

use super::blocks;
use super::raw::Data::{Integers, Names, Reals};
use super::raw::Raw;
use crate::fixtures::Files;
use anyhow::{Context, Result};
use hdf5_pure::AttrValue;
use hopr_h5::{BoundaryCondition, MeshFile, ReadOptions, WriteOptions};
use mesh_core::{Mesh, Shape};
use std::collections::BTreeMap;

pub fn generate() -> Result<Files> {
    let files = [
        ("box_mesh.h5", channel()?),
        ("mortars_mesh.h5", mortars()?),
        ("example_mesh.h5", example().finish()?),
        ("mixed_ngeo3_mesh.h5", mixed()?),
        ("octree_mesh.h5", octree()?.finish()?),
        ("pyhope_mesh.h5", like_pyhope()?.finish()?),
        ("fem_mesh.h5", with_fem_arrays()?.finish()?),
        ("unknown_data_mesh.h5", with_unknown_data()?.finish()?),
        ("invalid/earlier_layout_mesh.h5", earlier_layout().finish()?),
        (
            "invalid/wrong_count_mesh.h5",
            altered(|raw| {
                raw.count("nElems", 2_000_000_000);
                Ok(())
            })?,
        ),
        ("invalid/wrong_range_mesh.h5", altered(|raw| change_last(raw, "ElemInfo", 4, 1))?),
        ("invalid/wrong_neighbour_mesh.h5", altered(|raw| change_last(raw, "SideInfo", 3, 1000))?),
        (
            "invalid/moved_node_mesh.h5",
            altered(|raw| {
                // The last element's nodes, so that the fault lies between two ranks.
                raw.reals("NodeCoords")?.iter_mut().rev().take(81).for_each(|x| *x += 0.01);
                Ok(())
            })?,
        ),
    ];
    Ok(files.map(|(name, bytes)| (name.to_owned(), bytes)).into())
}

/// Quadratic, so that curved mortars are watertight, and alike at both ends.
fn arch([x, y, z]: [f64; 3]) -> [f64; 3] {
    [x + 0.125 * y * y, y + 0.25 * z * (1.0 - z), z + 0.125 * y * z]
}

fn write(mesh: &Mesh, periodic: bool) -> Result<Vec<u8>> {
    let (mut options, mut bytes) = (WriteOptions::default(), Vec::new());
    options.conditions =
        ["bottom", "top"].map(|name| BoundaryCondition::new(name, [4, 0, 1, 0])).into();
    options.periodic.extend(periodic.then(|| ["left", "right"].map(String::from)));
    hopr_h5::write(mesh, &mut bytes, &options)?;
    Ok(bytes)
}

/// Two zones with an inner boundary between them, periodic in x.
fn channel() -> Result<Vec<u8>> {
    write(&blocks::row(&[[2, 2, 2], [1, 2, 2]], 1, |point| point, Some("screen"))?, true)
}

/// Curved mortars of all three types, one of them periodic and one an inner boundary.
fn mortars() -> Result<Vec<u8>> {
    let cubes = [[1, 1, 1], [2, 2, 2], [1, 2, 1], [1, 1, 1], [1, 1, 2]];
    write(&blocks::row(&cubes, 2, arch, Some("screen"))?, true)
}

fn altered(change: impl Fn(&mut Raw) -> Result<()>) -> Result<Vec<u8>> {
    let mut raw = Raw::parse(mortars()?)?;
    change(&mut raw)?;
    raw.finish()
}

fn change_last(raw: &mut Raw, name: &str, from_end: usize, by: i32) -> Result<()> {
    *raw.integers(name)?.iter_mut().nth_back(from_end - 1).context("the table is short")? += by;
    Ok(())
}

/// The specification's four elements, with its side numbers but the true flips and order of sides.
/// It gives no coordinates.
#[rustfmt::skip]
fn example() -> Raw {
    let points = [
        [0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.125, 1.0, 0.0], [0.5, 2.0, 0.125], [0.0, 1.0, -0.125],
        [0.5, 1.75, 1.0], [0.125, 0.0, 1.0], [1.0, 0.125, 1.0], [1.0, 1.0, 1.125], [0.5, 1.0, 2.0],
        [0.0, 1.0, 1.0],
    ];
    let ids = [5, 3, 4, 11, 9, 6, 1, 2, 5, 3, 7, 8, 11, 9, 11, 9, 6, 10, 7, 8, 11, 9, 10];
    let elements = [[116, 1, 0, 5, 0, 6], [118, 1, 5, 11, 6, 14], [104, 2, 11, 15, 14, 18], [115, 2, 15, 20, 18, 23]];
    let sides = [
        [14, 2, 2, 42, 0], [14, 3, 0, 0, 3], [14, 4, 0, 0, 4], [3, 1, 0, 0, 1], [3, 5, 3, 11, 0],
        [14, 6, 0, 0, 1], [14, 7, 0, 0, 2], [14, 8, 0, 0, 3], [14, -2, 1, 12, 0], [14, 9, 0, 0, 4], [14, 10, 4, 11, 0],
        [3, -5, 1, 51, 0], [3, 11, 4, 42, 0], [3, 12, 0, 0, 3], [3, 13, 0, 0, 4],
        [14, -10, 2, 61, 0], [3, 15, 0, 0, 2], [3, 16, 0, 0, 3], [3, -11, 3, 22, 0], [3, 14, 0, 0, 4],
    ];
    let names = ["lowerWall", "Inflow", "OutflowRight", "OutflowLeft"].map(|name| format!("{name:255}"));
    let mut raw = Raw::default();
    raw.attributes.insert("Version".to_owned(), AttrValue::F64Array(vec![1.0]));
    let counts = [("Ngeo", 1), ("nElems", 4), ("nSides", 20), ("nNodes", 23), ("nUniqueSides", 16), ("nUniqueNodes", 11), ("nBCs", 4)];
    counts.into_iter().for_each(|(name, count)| raw.count(name, count));
    raw.set("ElemInfo", &[6], Integers(elements.concat()));
    raw.set("SideInfo", &[5], Integers(sides.concat()));
    raw.set("NodeCoords", &[3], Reals(ids.map(|id| points[id as usize - 1]).concat()));
    raw.set("GlobalNodeIDs", &[], Integers(ids.into()));
    raw.set("BCNames", &[], Names(names.concat().into_bytes()));
    raw.set("BCType", &[4], Integers([4, 2, 10, 8].map(|code| [code, 0, 0, 0]).concat()));
    raw
}

/// The four shapes, curved.
fn mixed() -> Result<Vec<u8>> {
    let mut mesh = hopr_h5::read(&example().finish()?, &ReadOptions::default())?.mesh;
    mesh.take_tables();
    mesh.change_order(3)?;
    // Rounded, so that the file does not follow the last bits of the change of order.
    let round = |point: [f64; 3]| point.map(|x| (x * 65536.0).round() / 65536.0 + 0.0);
    mesh.set_points(mesh.points().iter().map(|&point| round(arch(point))).collect())?;
    let mut bytes = Vec::new();
    hopr_h5::write(&mesh, &mut bytes, &WriteOptions::default())?;
    Ok(bytes)
}

/// Two trees, the second refined once.
fn octree() -> Result<Raw> {
    let bytes = write(&blocks::row(&[[1, 1, 1], [2, 2, 2]], 1, |point| point, None)?, false)?;
    let whole = MeshFile::from_bytes(&bytes, &ReadOptions::default())?.read_whole()?;
    let bounds = whole.elements().flat_map(|element| {
        let origin = [f64::from(element.zone - 1), 0.0, 0.0];
        [0, 7].map(|corner| {
            [0, 1, 2].map(|a| 2.0 * (element.coordinates[corner][a] - origin[a]) - 1.0)
        })
    });
    let corners = (0..16).map(|n| [n / 8 + n % 2, n / 2 % 2, n / 4 % 2].map(f64::from));
    let mut raw = Raw::parse(bytes)?;
    raw.set("ElemToTree", &[], Integers(whole.elements().map(|element| element.zone).collect()));
    raw.set("xiMinMax", &[2, 3], Reals(bounds.flatten().collect()));
    raw.set("TreeCoords", &[3], Reals(corners.flatten().collect()));
    raw.set(
        "ElemWeight",
        &[],
        Reals(whole.elements().map(|e| if e.zone == 1 { 8.0 } else { 1.0 }).collect()),
    );
    let counts = [("isMortarMesh", 1), ("NgeoTree", 1), ("nTrees", 2), ("nNodesTree", 16)];
    counts.into_iter().for_each(|(name, count)| raw.count(name, count));
    Ok(raw)
}

/// PyHOPE's habits: scalar attributes, wide integers, nodes sorted by position, plain side types.
fn like_pyhope() -> Result<Raw> {
    let mut raw = Raw::parse(mortars()?)?;
    raw.like_pyhope = true;
    raw.datasets.retain(|name, _| !["ElemBarycenters", "ElemWeight"].contains(&name.as_str()));
    raw.attributes.remove("Version");
    for value in raw.attributes.values_mut() {
        *value = value.as_i64().map_or(AttrValue::VarLenString("1.5.0".into()), AttrValue::I64);
    }
    raw.attributes.insert("PyHOPEVersion".into(), AttrValue::VarLenString("1.1.0".into()));
    let points = raw.reals("NodeCoords")?.as_chunks::<3>().0.to_vec();
    let mut sorted = points.clone();
    sorted.sort_by_key(|point| point.map(f64::to_bits));
    sorted.dedup();
    *raw.integers("GlobalNodeIDs")? =
        points.iter().map(|p| sorted.partition_point(|q| q <= p) as i32).collect();
    for row in raw.integers("SideInfo")?.as_chunks_mut::<5>().0 {
        match row[0] {
            24 => row[0] = 4,
            204 => (row[0], row[4]) = (104, 0),
            _ => row[0] = -104,
        }
    }
    Ok(raw)
}

/// A structured block with `Elem_IJK` and the FEM arrays, whose masters are the last uses.
fn with_fem_arrays() -> Result<Raw> {
    let bytes = write(&blocks::row(&[[2, 2, 1]], 1, |point| point, None)?, false)?;
    let whole = MeshFile::from_bytes(&bytes, &ReadOptions::default())?.read_whole()?;
    let (mesh, mut raw) = (whole.to_mesh()?, Raw::parse(bytes)?);
    let corners: Vec<_> = (0..8).map(|corner| [corner; 2]).collect();
    for (name, plural, ends) in
        [("Vertex", "Vertices", &corners[..]), ("Edge", "Edges", Shape::Hex.edges())]
    {
        let uses: Vec<_> = mesh
            .cells()
            .flat_map(|cell| ends.iter().map(move |e| e.map(|c| cell.nodes[c])))
            .collect();
        let (key, sign) = (
            |[a, b]: [u32; 2]| [a.min(b), a.max(b)],
            |[a, b]: [u32; 2]| if a > b { -1 } else { 1 },
        );
        let (mut ids, mut info, mut connect) = (BTreeMap::new(), Vec::new(), Vec::new());
        for (own, &nodes) in uses.iter().enumerate() {
            let (next, start) = (ids.len() as i32 + 1, connect.len() as i32 / 2);
            let class = (0..uses.len()).rev().filter(|&other| key(uses[other]) == key(nodes));
            for (place, other) in class.enumerate().filter(|&(_, other)| other != own) {
                let [element, local] =
                    [other / ends.len(), other % ends.len()].map(|n| n as i32 + 1);
                connect.extend([
                    if place == 0 { element } else { -element },
                    sign(uses[other]) * local,
                ]);
            }
            info.extend([
                sign(nodes) * *ids.entry(key(nodes)).or_insert(next),
                start,
                connect.len() as i32 / 2,
            ]);
        }
        raw.count(&format!("n{plural}"), uses.len());
        raw.count(&format!("nFEM{plural}"), ids.len());
        raw.count(&format!("nFEM{name}Connections"), connect.len() / 2);
        raw.set(&format!("{name}Info"), &[3], Integers(info));
        raw.set(&format!("{name}ConnectInfo"), &[2], Integers(connect));
    }
    raw.attributes.insert("FEMconnect".into(), AttrValue::AsciiStringArray(vec!["ON".into()]));
    raw.set(
        "FEMElemInfo",
        &[4],
        Integers((0..4).flat_map(|e| [12 * e, 12 * e + 12, 8 * e, 8 * e + 8]).collect()),
    );
    let places =
        whole.elements().flat_map(|element| element.coordinates[0].map(|x| (2.0 * x) as i32 + 1));
    raw.set("Elem_IJK", &[3], Integers(places.collect()));
    raw.set("nElems_IJK", &[], Integers(vec![2, 2, 1]));
    Ok(raw)
}

/// Data that means nothing to us, and coordinates whose copies and means differ in their last bits.
fn with_unknown_data() -> Result<Raw> {
    let mut raw = Raw::parse(channel()?)?;
    raw.set("Probes", &[2, 2], Integers(vec![3, 1, 4, 1, 5, 9, 2, 6]));
    raw.attributes.insert("OutputNodeXi".into(), AttrValue::F64Array(vec![-1.0, 0.0, 1.0]));
    raw.attributes.insert("Author".into(), AttrValue::VarLenString("Meshwright's fixtures".into()));
    for name in ["NodeCoords", "ElemBarycenters"] {
        raw.reals(name)?.iter_mut().step_by(17).for_each(|x| *x = x.next_up());
    }
    Ok(raw)
}

fn earlier_layout() -> Raw {
    let mut raw = Raw::default();
    [("BoundaryOrder", 2), ("CurvedFound", 0)].into_iter().for_each(|(name, n)| raw.count(name, n));
    raw.set("ElemInfo", &[1], Integers(vec![108, 1, 0, 6, 0, 8]));
    raw.set("NodeInfo", &[], Integers((1..=8).collect()));
    raw
}
