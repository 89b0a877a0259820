//! Chores for Gmsh files.

mod judge;

use super::bridges::{
    self, Case, Variant, bent_cells, check_same, house, kinds, read, reference_points,
};
use crate::Suite;
use crate::corpus::Entry;
use crate::fixtures::Files;
use crate::python::script;
use crate::tools::json;
use anyhow::{Result, ensure};
use gmsh_msh::Version::{V2_2, V4_1};
use mesh_core::{Column, Mesh, Table};
use meshwright::Part;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

const TOOL: &str = "gmsh_oracle.py";

pub(super) const SUITE: Suite = Suite {
    fixtures: &[("gmsh", fixtures)],
    corpus: &[("gmsh", corpus)],
    interop: &[
        ("gmsh-orders", orders),
        ("gmsh-ours", gmsh_reads_ours),
        ("gmsh-theirs", we_read_gmshs),
        ("gmsh-samples", judge::samples),
        ("gmsh-labels", judge::labels),
        ("gmsh-meaning", judge::own_files),
        ("gmsh-corpus", judge::corpus),
        ("gmsh-meshio", |scratch| bridges::check_meshio(&variants(), scratch)),
    ],
    benches: &[
        ("gmsh-text", |scratch| bridges::bench(&variants(), "text", scratch)),
        ("gmsh-binary", |scratch| bridges::bench(&variants(), "binary", scratch)),
    ],
};

fn variants() -> [Variant; 4] {
    [
        ("v22_text.msh", V2_2, false),
        ("v22_binary.msh", V2_2, true),
        ("v41_text.msh", V4_1, false),
        ("v41_binary.msh", V4_1, true),
    ]
    .map(|(name, version, binary)| {
        Variant::new(name, |all| {
            (all.gmsh.version, all.gmsh.binary) = (Some(version), Some(binary))
        })
    })
}

fn fixtures() -> Result<Files> {
    let (mut files, variants) = (Files::new(), variants());
    for variant in &variants {
        files.push((format!("house_{}", variant.name), variant.bytes(&house_from_msh()?)?));
    }
    files.push(("curved.msh".into(), variants[2].bytes(&bent_cells(&kinds(3))?)?));
    let version_1 = "$NOD\n4\n2 0 0 0\n4 1 0 0\n6 0 1 0\n8 0 0 1\n$ENDNOD\n\
        $ELM\n2\n1 2 5 1 3 2 6 4\n2 4 6 1 4 2 4 6 8\n$ENDELM\n";
    files.push(("tet_v1.msh".into(), version_1.into()));
    files.push(("line_v41_big_endian_32.msh".into(), big_endian_line()));
    Ok(files)
}

/// With the tables of an MSH file, so that the writer adds no group and chooses no linked entities.
fn house_from_msh() -> Result<Mesh> {
    let mut mesh = house()?;
    let tables =
        [("gmsh/Format", "format", [22, 0, 0]), ("gmsh/PeriodicEntities", "entities", [2, 3, 4])];
    for (name, column, row) in tables {
        mesh.add_table(Table::new(name, vec![Column::new(column, 3, row.to_vec())]))?;
    }
    Ok(mesh)
}

/// As a 32-bit big-endian machine writes it.
fn big_endian_line() -> Vec<u8> {
    let words =
        |values: &[u32]| values.iter().flat_map(|value| value.to_be_bytes()).collect::<Vec<_>>();
    let coordinates = [0.0, 0.0, 0.0, 3.0, 4.0, 0.0f64].map(f64::to_be_bytes);
    let parts: [&[u8]; 8] = [
        b"$MeshFormat\n4.1 1 4\n",
        &words(&[1]),
        b"\n$EndMeshFormat\n$Nodes\n",
        &words(&[1, 2, 1, 2, 1, 1, 0, 2, 1, 2]),
        coordinates.as_flattened(),
        b"\n$EndNodes\n$Elements\n",
        &words(&[1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2]),
        b"\n$EndElements\n",
    ];
    parts.concat()
}

fn corpus(entry: &Entry, scratch: &Path) -> Result<Option<String>> {
    let info = entry.info()?;
    entry.check_counts(&info)?;
    entry.check_measure(&info)?;
    let ours = group_sizes(&read(&entry.path)?);
    ensure!(ours == entry.counts("groups"), "groups: {ours:?}");
    entry.check_round_trips(scratch)?;
    Ok(Some("counts, measure, groups, round trips".into()))
}

/// The size of each group, under a name such as `wall(dim 2)`.
fn group_sizes(mesh: &Mesh) -> BTreeMap<String, u64> {
    let entry = |group: &mesh_core::Group| {
        let name = if group.name.is_empty() {
            group.tag.unwrap_or(0).to_string()
        } else {
            group.name.clone()
        };
        (format!("{name}(dim {})", group.dimension.unwrap_or(0)), group.members.len() as u64)
    };
    mesh.groups().iter().map(entry).collect()
}

fn orders(scratch: &Path) -> Result<()> {
    let (variants, mut cases) = (variants(), Vec::new());
    for (kind, variant) in kinds(7).into_iter().zip(variants.iter().cycle()) {
        cases.push((
            Case { mesh: bent_cells(&[kind])?, points: reference_points(kind.shape()) },
            variant,
        ));
    }
    bridges::judge_orders(TOOL, &cases, scratch)
}

/// What `gmsh_oracle.py` reports of a model.
fn summary(mesh: &Mesh) -> Value {
    let pairs: usize = mesh.periodic_links().iter().map(|link| link.pairs.len()).sum();
    let sum = |field: &mesh_core::Field| {
        (0..field.values.len()).map(|at| field.values.real(at)).sum::<f64>()
    };
    let views =
        mesh.fields().iter().map(|field| (field.name.clone(), format!("{:.6}", sum(field))));
    json!({"nodes": mesh.node_count(), "groups": group_sizes(mesh), "pairs": pairs, "views": views.collect::<Value>()})
}

fn gmsh_reads_ours(scratch: &Path) -> Result<()> {
    for variant in variants() {
        let mut mesh = house()?;
        if variant.options.gmsh.version == Some(V2_2) {
            // In this version Gmsh counts each record of a repeated element, in its own files too.
            mesh.take_groups()
                .into_iter()
                .filter(|group| group.tag != Some(7))
                .try_for_each(|group| mesh.add_group(group))?;
        }
        let (ours, theirs) =
            (scratch.join(variant.name), scratch.join(format!("again_{}", variant.name)));
        fs::write(&ours, variant.bytes(&mesh)?)?;
        let seen = json(script(TOOL)?.arg("resave").args([&ours, &theirs]))?;

        ensure!(
            seen == summary(&mesh),
            "Gmsh sees {} as {seen}, not {}",
            variant.name,
            summary(&mesh)
        );
        println!("Gmsh sees the groups, periodic pairs and views of {}", variant.name);
        if variant.options.gmsh.version == Some(V4_1) {
            check_same(&mesh, &theirs, &[Part::Comments, Part::Fields, Part::Tables], true)?;
        }
    }
    Ok(())
}

/// A periodic box that Gmsh meshes, in all the ways that Gmsh saves it.
fn we_read_gmshs(scratch: &Path) -> Result<()> {
    let made = json(script(TOOL)?.arg("box").arg(scratch))?;
    let mesh = read(&scratch.join("v41_text.msh"))?;
    ensure!(summary(&mesh) == made, "we see {}, Gmsh {made}", summary(&mesh));
    let variants = variants();
    for name in variants
        .iter()
        .map(|variant| variant.name)
        .chain(["parametric_v22_text.msh", "parametric_v41_binary.msh"])
    {
        check_same(&mesh, &scratch.join(name), &[Part::Tables], true)?;
    }
    let partitioned = read(&scratch.join("partitioned_v41_binary.msh"))?;
    ensure!(
        group_sizes(&partitioned) == group_sizes(&mesh),
        "partitioned: {:?}",
        group_sizes(&partitioned)
    );
    for variant in variants {
        let ours = scratch.join(format!("ours_{}", variant.name));
        fs::write(&ours, variant.bytes(&mesh)?)?;
        let seen = json(script(TOOL)?.arg("resave").args([&ours, &scratch.join("v41_text.msh")]))?;
        ensure!(seen == made, "Gmsh sees our copy {} as {seen}, not {made}", variant.name);
    }
    println!("a periodic box reads the same in 7 dialects, and Gmsh takes back our 4 copies");
    Ok(())
}
