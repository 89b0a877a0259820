//! Names that come back after remeshing.

use crate::read;
use gamma_mesh::names_from;
use mesh_core::{Entity, Group, Mesh};

const VERTICES: &str = "Dimension 2 Vertices 3 0 0 0 1 0 0 0 1 0";

/// Three edges and a triangle, without labels, in these groups.
fn source(groups: &[(&str, Option<i64>, &[u32])]) -> Mesh {
    let mut mesh = read(format!("{VERTICES} Edges 3 1 2 0 2 3 0 3 1 0 Triangles 1 1 2 3 0 End"));
    for &(name, tag, members) in groups {
        let mut group = Group::new(name, Entity::Cells, members.to_vec());
        group.tag = tag;
        mesh.add_group(group).unwrap();
    }
    mesh
}

fn remeshed() -> Mesh {
    read(format!("{VERTICES} Triangles 2 1 2 3 1 1 2 3 1 Edges 3 1 2 2 2 3 1 1 1 2 End"))
}

#[test]
fn groups_are_found_by_the_labels_that_the_writer_gave_them() {
    let source = source(&[
        ("untagged", None, &[0]),
        ("inlet", Some(1), &[1]),
        ("gone", Some(9), &[2]),
        ("fluid", Some(1), &[3]),
        ("union", Some(5), &[0, 1]),
    ]);
    let mut mesh = remeshed();
    let losses = names_from(&mut mesh, &source).unwrap();
    let groups: Vec<_> = mesh.groups().iter().map(|g| (&*g.name, g.tag, &g.members[..])).collect();
    let expected: [(_, _, &[u32]); 4] = [
        ("untagged", Some(2), &[2, 4]),
        ("inlet", Some(1), &[3]),
        ("fluid", Some(1), &[0, 1]),
        ("union", Some(5), &[2, 3, 4]),
    ];
    assert_eq!(groups, expected);
    assert!(losses.is_empty() && losses.notes().next().unwrap().contains("\"gone\""));

    let once = mesh.clone();
    names_from(&mut mesh, &source).unwrap();
    assert_eq!(mesh, once);
}

#[test]
fn a_group_that_labels_cannot_tell_is_a_loss() {
    let source = source(&[("wall", Some(1), &[0, 1]), ("patch", Some(2), &[1])]);
    let losses = names_from(&mut remeshed(), &source).unwrap();
    assert!(losses.iter().eq(["the name of the overlapping group \"patch\" is dropped"]));
}

#[test]
fn faces_that_a_remesher_adds_under_a_region_s_label_are_reported() {
    let source = source(&[("inlet", Some(1), &[0]), ("fluid", Some(1), &[3])]);
    let mut mesh = read(format!("{VERTICES} Triangles 1 1 2 3 1 Edges 2 1 2 1 3 1 1 End"));
    let losses = names_from(&mut mesh, &source).unwrap();
    assert!(losses.iter().next().unwrap().starts_with("group \"inlet\" is 2.00 times as large"));
}

#[test]
fn a_source_that_names_nothing_is_refused() {
    let mut mesh = remeshed();
    let mut refusal = |groups| names_from(&mut mesh, &source(groups)).unwrap_err().to_string();
    assert!(refusal(&[("", Some(1), &[0])]).contains("no named groups"));
    assert!(refusal(&[("far", Some(8), &[0])]).ends_with("[0, 8], and the mesh's have [1, 2]"));
    assert_eq!(mesh, remeshed());
}
