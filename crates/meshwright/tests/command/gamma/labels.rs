//! Labels from fields, and names for labels.

use super::cases::{cases, load, run, text};
use crate::common::Sandbox;
use meshwright::mesh_core::{Entity, Field, Group};
use meshwright::{Format, Mesh, WriteOptions, labels_from};

fn labels(mesh: &Mesh) -> Vec<i64> {
    mesh.cells().filter(|cell| cell.nodes.len() == 4).map(|cell| cell.label).collect()
}

/// Writes `a.vtu`, with the array of 3 and 7 under this name.
fn rename_array(sandbox: &Sandbox, name: &str) {
    sandbox.write("a.vtu", text(sandbox, "material_array.vtu").replace("MaterialIDs", name));
}

#[test]
fn a_well_known_array_gives_the_labels_of_each_format_that_relies_on_them() {
    let sandbox = cases();
    for name in ["gmsh:physical", "medit:ref", "CellEntityIds", "MaterialIDs"] {
        rename_array(&sandbox, name);
        let remarks = run(&sandbox, "convert a.vtu x.mesh -f --strict", 0);
        assert!(remarks.contains(name) && remarks.lines().count() == 1, "{remarks}");
        let mesh = load(&sandbox, "x.mesh");
        assert_eq!((labels(&mesh), mesh.fields().len()), (vec![3, 7], 0));
    }
    for output in ["x.meshb", "x.msh", "x.ele", "x_mesh.h5"] {
        run(&sandbox, &format!("convert a.vtu {output}"), 0);
        run(&sandbox, &format!("convert {output} back.mesh -f"), 0);
        assert_eq!(labels(&load(&sandbox, "back.mesh")), [3, 7], "{output}");
    }
    for output in ["x.smesh", "x.veg"] {
        run(&sandbox, &format!("convert a.vtu {output} --strict"), 0);
        assert!(text(&sandbox, output).contains(" label_7\n2\n"));
    }
    for output in ["x.vtk", "x.hexz"] {
        run(&sandbox, &format!("convert a.vtu {output}"), 0);
        assert_eq!(labels(&load(&sandbox, output)), [0, 0]);
    }
}

#[test]
fn the_library_takes_a_well_known_array_unless_the_mesh_has_tags() {
    let mut options = WriteOptions::default();
    options.format = Format::named("gamma");
    let written = |mesh: &Mesh| {
        let mut bytes = Vec::new();
        meshwright::write(mesh, &mut bytes, &options).unwrap();
        meshwright::read(&bytes, &Default::default()).unwrap().mesh
    };
    let mut mesh = load(&cases(), "material_array.vtu");
    mesh.add_field(Field::new("gmsh:physical", Entity::Cells, 1, vec![0, 0])).unwrap();
    mesh.add_field(Field::new("medit:ref", Entity::Nodes, 1, vec![0, 0, 0, 0, 9])).unwrap();
    assert_eq!(labels(&written(&mesh)), [3, 7]);
    assert_eq!(written(&mesh).node_labels().get(4), 9);
    mesh.add_group(Group::new("core", Entity::Cells, vec![1])).unwrap();
    assert_eq!(labels(&written(&mesh)), [0, 1]);
}

#[test]
fn any_other_array_gives_the_labels_on_request() {
    let sandbox = cases();
    rename_array(&sandbox, "zone");
    assert!(run(&sandbox, "convert a.vtu x.mesh", 0).contains("--labels-from"));
    assert_eq!(run(&sandbox, "convert a.vtu y.mesh --labels-from zone --strict", 0), "");
    assert_eq!(labels(&load(&sandbox, "y.mesh")), [3, 7]);
    let refusal = run(&sandbox, "convert a.vtu z.mesh --labels-from zones", 2);
    assert!(refusal.contains("a.vtu") && refusal.contains("the mesh has \"zone\""), "{refusal}");
}

#[test]
fn the_tags_of_a_geometry_give_the_labels_on_request() {
    let sandbox = cases();
    sandbox.write("a.msh", text(&sandbox, "planar.msh").replace("2 7 1 1 2 3", "2 7 4 1 2 3"));
    run(&sandbox, "convert a.msh a.mesh --labels-from ElementaryTags", 0);
    assert_eq!(load(&sandbox, "a.mesh").cell(0).label, 4);
}

#[test]
fn a_field_that_is_no_label_is_refused() {
    let mut mesh = load(&cases(), "material_array.vtu");
    mesh.add_field(Field::new("real", Entity::Cells, 1, vec![1., 1.5])).unwrap();
    mesh.add_field(Field::new("pair", Entity::Cells, 2, vec![1, 2, 3, 4])).unwrap();
    mesh.add_field(Field::new("MaterialIDs", Entity::Cells, 1, vec![3, 8])).unwrap();
    let before = mesh.clone();
    for (name, cause) in
        [("real", "cell 2 has 1.5"), ("pair", "2 values"), ("MaterialIDs", "7 in one step")]
    {
        assert!(labels_from(&mut mesh, name).unwrap_err().to_string().contains(cause));
    }
    assert_eq!(mesh, before);
}

#[test]
fn groups_give_way_to_new_labels_unless_they_agree() {
    let mut mesh = load(&cases(), "material_array.vtu");
    mesh.add_group(Group::new("all", Entity::Cells, vec![0, 1])).unwrap();
    mesh.add_group(Group::new("core", Entity::Cells, vec![1])).unwrap();
    let losses = labels_from(&mut mesh, "MaterialIDs").unwrap();
    assert!(losses.iter().eq(["group \"all\" is dropped"]));
    assert!(mesh.groups().iter().map(|group| (&*group.name, group.tag)).eq([("core", Some(7))]));

    mesh.add_field(Field::new("part", Entity::Cells, 1, vec![5., f64::NAN])).unwrap();
    assert!(labels_from(&mut mesh, "part").unwrap().is_empty());
    assert_eq!((labels(&mesh), mesh.groups().len()), (vec![5, 7], 1));
}

#[test]
fn names_come_back_to_a_file_that_has_lost_them() {
    let sandbox = Sandbox::with(&["hex/channel.msh"]);
    run(&sandbox, "convert channel.msh a.mesh", 0);
    let lines = text(&sandbox, "a.mesh");
    let bare: Vec<_> = lines.lines().filter(|line| !line.starts_with('#')).collect();
    sandbox.write("bare.mesh", bare.join("\n"));
    let sizes = |name| {
        let groups = load(&sandbox, name).take_groups().into_iter();
        groups.map(|group| (group.name, group.tag, group.members.len())).collect::<Vec<_>>()
    };
    assert!(sizes("bare.mesh").is_empty());
    run(&sandbox, "convert bare.mesh bare.msh", 0);
    for bare in ["bare.mesh", "bare.msh"] {
        run(&sandbox, &format!("convert {bare} b.msh --names-from channel.msh -f"), 0);
        assert_eq!(sizes("b.msh"), sizes("channel.msh"), "{bare}");
    }
    let refusal = run(&sandbox, "convert a.mesh c.msh --names-from bare.mesh", 2);
    assert!(refusal.contains("bare.mesh: it has no named groups"), "{refusal}");
}
