//! Reading and writing MSH files.

#[path = "msh/cases.rs"]
mod cases;

use gmsh_msh::{ReadOptions, Version, WriteOptions};
use mesh_core::{CellKind, Entity, Field, Group, Mesh, Shape};
use std::fmt::Write;
use std::fs;
use std::path::PathBuf;

const DIALECTS: [(Version, bool); 4] =
    [(Version::V2_2, false), (Version::V2_2, true), (Version::V4_1, false), (Version::V4_1, true)];
const NODES: &str =
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes\n";

fn fixtures() -> Vec<(String, Vec<u8>)> {
    let folder = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/gmsh");
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    let mut all: Vec<_> = entries
        .map(|e| (e.file_name().into_string().unwrap(), fs::read(e.path()).unwrap()))
        .collect();
    all.sort();
    all
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Mesh, String> {
    let loaded = gmsh_msh::read(bytes.as_ref(), &ReadOptions::default());
    loaded.map(|loaded| loaded.mesh).map_err(|error| error.to_string())
}

fn write(mesh: &Mesh, (version, binary): (Version, bool)) -> (Vec<u8>, Vec<String>) {
    let (mut bytes, mut options) = (Vec::new(), WriteOptions::default());
    (options.version, options.binary) = (Some(version), Some(binary));
    let losses = gmsh_msh::write(mesh, &mut bytes, &options).unwrap();
    (bytes, losses.iter().map(str::to_owned).collect())
}

fn summary(mesh: &Mesh) -> String {
    let mut text = format!("{} nodes, measure {:.6};", mesh.node_count(), mesh.measure());
    mesh.blocks()
        .iter()
        .for_each(|block| write!(text, " {} {}", block.len(), block.kind()).unwrap());
    for Group { name, dimension, tag, members, .. } in mesh.groups() {
        write!(text, "\n  group {name:?} ({}, {}): {members:?}", dimension.unwrap(), tag.unwrap())
            .unwrap();
    }
    for Field { name, entity, components, samples, subset, time, .. } in mesh.fields() {
        write!(
            text,
            "\n  field {name:?}: {samples} x {components} on {entity} {subset:?} at {time:?}"
        )
        .unwrap();
    }
    mesh.periodic_links()
        .iter()
        .for_each(|link| write!(text, "\n  periodic {:?}", link.pairs).unwrap());
    text
}

fn elements(rows: &str) -> String {
    format!("{NODES}$Elements\n{}\n{rows}\n$EndElements\n", rows.lines().count())
}

fn triangles(labels: &[i64]) -> Mesh {
    let mut mesh =
        Mesh::new(3, (0..labels.len() + 2).map(|at| [at as f64, (at % 2) as f64, 0.0]).collect())
            .unwrap();
    for (&label, at) in labels.iter().zip(0..) {
        mesh.push_cell(CellKind::linear(Shape::Tri), &[at, at + 1, at + 2], label).unwrap();
    }
    mesh
}

#[test]
fn fixtures_are_summarised() {
    let line =
        |(name, bytes): (String, Vec<u8>)| format!("{name}: {}\n", summary(&read(bytes).unwrap()));
    insta::assert_snapshot!(fixtures().into_iter().map(line).collect::<String>());
}

#[test]
fn every_dialect_holds_every_fixture() {
    for (name, bytes) in fixtures() {
        assert!(gmsh_msh::recognise(&bytes), "{name}");
        let mut mesh = read(&bytes).unwrap();
        let copies = DIALECTS.map(|dialect| write(&mesh, dialect));
        mesh.take_tables();
        for (copy, losses) in copies {
            let mut copy = read(copy).unwrap();
            copy.take_tables();
            assert_eq!((&copy, &losses[..]), (&mesh, &[][..]), "{name}");
        }
    }
}

#[test]
fn a_file_is_written_again_in_its_own_dialect() {
    for (name, bytes) in fixtures().into_iter().filter(|(name, _)| name.starts_with("house")) {
        let mut copy = Vec::new();
        gmsh_msh::write(&read(&bytes).unwrap(), &mut copy, &WriteOptions::default()).unwrap();
        assert!(copy == bytes, "{name}");
    }
}

#[test]
fn a_gap_in_the_tags_is_kept_wherever_it_lies() {
    // Enough records to be read in pieces; those of MSH 4.1 in binary end at row 8193.
    let mut mesh = triangles(&vec![0; 70_000]);
    for gap in [0, 1, 8192, 8193, 69_999] {
        let ids: Vec<i64> = (0..70_000).map(|at| at + if at < gap { 1 } else { 5 }).collect();
        mesh.set_cell_ids(Some(ids.clone())).unwrap();
        for dialect in DIALECTS {
            let back = read(write(&mesh, dialect).0).unwrap();
            assert!(back.cell_ids() == Some(&ids), "{dialect:?}, gap at {gap}");
        }
    }
}

#[test]
fn quadratic_tetrahedron_has_gmshs_last_two_edges() {
    let places =
        ["0 0 0", "2 0 0", "0 2 0", "0 0 2", "1 0 0", "1 1 0", "0 1 0", "0 0 1", "0 1 1", "1 0 1"];
    let nodes: String =
        places.iter().zip(1..).map(|(place, tag)| format!("{tag} {place}\n")).collect();
    let mesh = read(format!(
        "$NOD\n10\n{nodes}$ENDNOD\n$ELM\n1\n1 11 0 1 10 1 2 3 4 5 6 7 8 9 10\n$ENDELM"
    ))
    .unwrap();
    let cell = mesh.cell(0);
    let found: Vec<_> =
        cell.nodes.iter().map(|&node| mesh.points()[node as usize].map(|x| x as u8)).collect();
    assert_eq!(found, cell.kind.lattice());
}

#[test]
fn repeats_merge_but_duplicates_stay() {
    let mesh =
        read(elements("1 2 2 5 1 1 2 3\n2 1 0 1 2\n3 2 2 6 1 1 2 3\n4 2 2 5 1 1 2 3")).unwrap();
    insta::assert_snapshot!(summary(&mesh), @r#"
    3 nodes, measure 1.000000; 2 tri1 1 line1
      group "" (2, 5): [0, 2]
      group "" (2, 6): [0]
    "#);
    assert_eq!(mesh.cell_ids(), Some(&[1, 2, 4][..]));
}

#[test]
fn elementary_tags_are_labels_only_without_groups() {
    let mesh = read(elements("1 1 2 0 4 1 2\n2 1 2 0 9 2 3")).unwrap();
    for dialect in DIALECTS {
        let copy = read(write(&mesh, dialect).0).unwrap();
        assert_eq!((copy.cell(0).label, copy.cell(1).label, copy.groups().len()), (4, 9, 0));
    }
    let grouped = read(elements("1 1 2 3 4 1 2\n2 1 2 3 9 2 3")).unwrap();
    assert_eq!(grouped.cell(1).label, 0);
    assert!(!grouped.table("gmsh/ElementaryTags").unwrap().layout_only);
}

#[test]
fn labels_become_groups_or_else_a_view() {
    for dialect in DIALECTS {
        let copy = read(write(&triangles(&[7, 0, 7, 2]), dialect).0).unwrap();
        let groups: Vec<_> =
            copy.groups().iter().map(|group| (group.tag, &group.members[..])).collect();
        assert_eq!(groups, [(Some(2), &[3][..]), (Some(7), &[0, 2])]);

        let mut mesh = triangles(&[-1, 5]);
        mesh.set_space_dimension(2).unwrap();
        mesh.set_node_labels(vec![0, 3, 0, 1].into()).unwrap();
        let mut copy = read(write(&mesh, dialect).0).unwrap();
        copy.take_tables();
        assert_eq!(copy, mesh);
    }
}

#[test]
fn views_may_be_partial_timed_or_on_corners() {
    let views = "$NodeData\n1\n\"t\"\n1\n0\n3\n0 1 3\n3 30\n1 10\n2 20\n$EndNodeData\n\
        $NodeData\n1\n\"t\"\n1\n0.5\n3\n1 1 1\n2 21\n$EndNodeData\n\
        $ElementNodeData\n1\n\"jump\"\n0\n3\n0 1 2\n8 3 1 2 3\n9 2 4 5\n$EndElementNodeData\n\
        $Mine\nkept\n$EndMine\n";
    let mesh = read(elements("8 2 0 1 2 3\n9 1 0 1 2") + views).unwrap();
    insta::assert_snapshot!(summary(&mesh), @r#"
    3 nodes, measure 0.500000; 1 tri1 1 line1
      field "t": 1 x 1 on nodes None at Some(0.0)
      field "t": 1 x 1 on nodes Some([1]) at Some(0.5)
      field "jump": 2 x 1 on cells Some([1]) at None
      field "jump": 3 x 1 on cells Some([0]) at None
    "#);
    assert_eq!(mesh.fields()[0].values, vec![10.0, 20.0, 30.0].into());
    for dialect in DIALECTS {
        let copy = read(write(&mesh, dialect).0).unwrap();
        assert_eq!(
            (copy.fields(), copy.table("gmsh/Sections")),
            (mesh.fields(), mesh.table("gmsh/Sections"))
        );
    }
}

#[test]
fn losses_are_listed() {
    let mut mesh = triangles(&[0]);
    mesh.push_cell(CellKind::linear(Shape::Tri), &[0, 1, 2], 0).unwrap();
    mesh.add_group(Group::new("a \"b\"\n$EndPhysicalNames", Entity::Cells, vec![0])).unwrap();
    mesh.add_group(Group::new("twin", Entity::Cells, vec![1])).unwrap();
    mesh.add_group(Group::new("fixed", Entity::Nodes, vec![0])).unwrap();
    mesh.add_field(Field::new("big", Entity::Cells, 1, vec![1, i64::MAX])).unwrap();
    mesh.set_node_ids(Some(vec![0, 1, 2])).unwrap();
    let (bytes, losses) = write(&mesh, DIALECTS[0]);
    assert_eq!(read(bytes).unwrap().groups()[0].name, "a 'b' $EndPhysicalNames");
    insta::assert_snapshot!(losses.join("\n"));
}

#[test]
fn errors_name_place_and_cause() {
    let v4 = "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n";
    let cases = [
        "$MeshFormat\n3 0 8\n$EndMeshFormat\n".to_owned(),
        NODES.to_owned(),
        NODES.replace("\n3\n", "\n2\n"),
        NODES.replace("\n3\n", "\n4000000000\n"),
        NODES.replace("2 1 0 0", "2 1,5 0 0"),
        NODES.replace("2 1 0 0", "1 1 0 0"),
        elements("1 2 0 0 1 2"),
        elements("1 2 0 1 2 3").replace("2 1 0 0", "9 1 0 0"),
        elements("1 2 0 1 2"),
        elements("1 20 0 1 2 3"),
        elements("1 2 0 1 2 3").replace("$Elements\n1", "$Elements\n2"),
        elements("1 2 0 1 2 3") + &NODES.replace("2 1 0 0", "2 5 0 0"),
        format!("{v4}$Elements\n"),
    ];
    insta::assert_snapshot!(cases.map(|text| read(text).unwrap_err()).join("\n"));
}

#[test]
fn damage_never_panics_and_a_cut_never_shrinks_the_mesh() {
    let mut seed = 1u64;
    let mut random = |below: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 33) as usize % below
    };
    for (name, bytes) in fixtures().into_iter().filter(|(_, bytes)| bytes.len() < 4000) {
        let whole = read(&bytes).unwrap();
        for cut in (0..bytes.len()).step_by(3).filter_map(|len| read(&bytes[..len]).ok()) {
            assert_eq!(cut.blocks(), whole.blocks(), "{name}");
        }
        for _ in 0..600 {
            let mut damaged = bytes.clone();
            damaged[random(bytes.len())] = b"0139-\n $\0\x01\x7F\xFF"[random(12)];
            if let Ok(mesh) = read(damaged) {
                read(write(&mesh, DIALECTS[random(4)]).0).unwrap();
            }
        }
    }
}

#[test]
fn a_symmetric_matrix_is_written_in_full() {
    let mut mesh = triangles(&[0]);
    let mut stress = Field::new("stress", Entity::Cells, 6, vec![11., 12., 22., 13., 23., 33.]);
    stress.kind = mesh_core::FieldKind::SymmetricMatrix;
    mesh.add_field(stress).unwrap();
    let (bytes, losses) = write(&mesh, DIALECTS[0]);
    let text = String::from_utf8(bytes).unwrap();
    assert!(text.contains("\n1 11 12 13 12 22 23 13 23 33\n") && losses.is_empty());
    assert_eq!(read(&text).unwrap().fields(), mesh.fields());
    let edited = read(text.replace("1 11 12 13 12", "1 11 12 13 99")).unwrap();
    assert_eq!(edited.fields()[0].components, 9);
}

#[test]
fn a_negative_physical_tag_keeps_its_sign_or_is_a_loss() {
    let text = String::from_utf8(write(&triangles(&[7]), DIALECTS[2]).0).unwrap();
    let reversed = text.replace(" 1 7 0\n", " 1 -7 0\n");
    assert_ne!(text, reversed);
    let mesh = read(&reversed).unwrap();
    assert_eq!(mesh.groups()[0].tag, Some(7));
    assert_eq!(write(&mesh, DIALECTS[2]), (reversed.into_bytes(), Vec::new()));
    let mixed = read(text.replace(" 1 7 0\n", " 2 -7 8 0\n")).unwrap();
    assert_eq!(mixed.cell(0).nodes, [0, 1, 2]);
    assert!(String::from_utf8(write(&mixed, DIALECTS[2]).0).unwrap().contains(" 2 -7 8 0\n"));
    assert!(write(&mixed, DIALECTS[0]).1[0].contains("negative tag"));
}

#[test]
fn common_mix_ups_are_named() {
    assert!(read("(0 \"grid\")\n(2 3)\n").unwrap_err().contains("Fluent"));
    assert!(read("4 2 4\n0 0 1\n").unwrap_err().contains("FreeFem"));
    let saved_all =
        elements("1 2 2 0 1 1 2 3") + "$PhysicalNames\n1\n2 1 \"wall\"\n$EndPhysicalNames\n";
    let loaded = gmsh_msh::read(saved_all.as_bytes(), &ReadOptions::default()).unwrap();
    assert!(loaded.warnings[0].contains("Mesh.SaveAll"));
}
