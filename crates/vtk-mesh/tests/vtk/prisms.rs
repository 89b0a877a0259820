//! Prisms of either handedness.

use crate::{DIALECTS, assert_survives, bare, load, read, reference_cell, text};
use mesh_core::{CellKind, Mesh, Shape};
use vtk_mesh::{Container, WriteOptions};

const AS_IN_9_7: &str = "\n6 0 1 2 3 4 5\n";
const MIRRORED: &str = "\n6 0 2 1 3 5 4\n";

fn prism() -> Mesh {
    reference_cell(CellKind::linear(Shape::Prism))
}

/// The legacy file, and the notes.
fn write(mesh: &Mesh, mirror_prisms: Option<bool>) -> (String, String) {
    let mut options = WriteOptions::default();
    options.container = Some(Container::Legacy);
    options.mirror_prisms = mirror_prisms;
    let mut bytes = Vec::new();
    let losses = vtk_mesh::write(mesh, &mut bytes, &options).unwrap();
    assert!(losses.is_empty());
    (text(bytes), losses.notes().collect())
}

#[test]
fn a_note_names_the_flag_unless_the_choice_is_made() {
    let (file, note) = write(&prism(), None);
    assert!(file.contains(AS_IN_9_7) && note.ends_with("use --mirror-prisms"));
    assert_eq!(write(&prism(), Some(false)), (file.clone(), String::new()));
    assert_eq!(write(&read(&file).unwrap(), None), (file.clone(), String::new()));
    assert_eq!(write(&prism(), Some(true)), (file.replace(AS_IN_9_7, MIRRORED), String::new()));
}

#[test]
fn mirrored_prisms_are_turned_and_written_as_they_came() {
    let file = write(&prism(), Some(true)).0;
    let loaded = load(&file);
    assert_eq!((loaded.warnings.len(), loaded.losses.notes().len()), (0, 1));
    let (copy, note) = write(&loaded.mesh, None);
    assert!(copy == file && note.ends_with("use --no-mirror-prisms"));
    assert!(write(&loaded.mesh, Some(false)).0.contains(AS_IN_9_7));
    assert_eq!(bare(loaded.mesh), prism());
}

#[test]
fn prisms_that_are_truly_inside_out_stay_so() {
    let mut inverted = prism();
    inverted.turn_over(&[0]).unwrap();
    assert_survives(&inverted, &DIALECTS);
    let mut mixed = inverted.clone();
    mixed.push_cell(CellKind::linear(Shape::Prism), &[0, 1, 2, 3, 4, 5], 0).unwrap();
    assert!(!write(&mixed, None).0.contains("meshwright:"));
    for mesh in [inverted, mixed] {
        assert_eq!(bare(read(write(&mesh, Some(true)).0).unwrap()), mesh);
    }
}
