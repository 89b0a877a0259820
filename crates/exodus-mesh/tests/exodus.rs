//! Reads the fixtures, whole and damaged, and writes meshes of other origins.

use mesh_core::{CellKind, Entity, Field, Group, Mesh, Shape};

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/../../fixtures/exodus/{name}.exo", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
}

fn read(bytes: &[u8]) -> Result<Mesh, String> {
    exodus_mesh::read(bytes, &Default::default())
        .map(|loaded| loaded.mesh)
        .map_err(|error| error.to_string())
}

fn write(mesh: &Mesh) -> (Vec<u8>, Vec<String>) {
    let mut bytes = Vec::new();
    let losses = exodus_mesh::write(mesh, &mut bytes, &Default::default()).unwrap();
    (bytes, losses.iter().map(str::to_owned).collect())
}

fn find(bytes: &[u8], wanted: &[u8]) -> usize {
    bytes.windows(wanted.len()).position(|window| window == wanted).unwrap()
}

/// A square with its second edge, and overlapping groups.
fn square(space_dimension: usize) -> Mesh {
    let corners = Shape::Quad.corners().iter().map(|corner| corner.map(f64::from));
    let mut mesh = Mesh::new(space_dimension, corners.collect()).unwrap();
    mesh.push_cell(CellKind::linear(Shape::Quad), &[0, 1, 2, 3], 0).unwrap();
    mesh.push_cell(CellKind::linear(Shape::Line), &[1, 2], 0).unwrap();
    for (name, cell) in [("plate", 0), ("east", 1), ("steel", 0)] {
        mesh.add_group(Group::new(name, Entity::Cells, vec![cell])).unwrap();
    }
    mesh
}

#[test]
fn fixtures_are_written_again_to_the_byte() {
    for name in ["solids", "hex27"] {
        assert_eq!(write(&read(&fixture(name)).unwrap()), (fixture(name), Vec::new()), "{name}");
    }
    let mesh = read(&fixture("solids")).unwrap();
    assert_eq!((mesh.cell_count(), mesh.groups().len()), (24, 25));
    assert_eq!(mesh.node_ids().unwrap()[..2], [100, 98]);
    let times: Vec<_> = mesh.fields().iter().map(|field| field.time.unwrap()).collect();
    assert_eq!(times, [0.5, 2., 0.5, 2.]);
}

#[test]
fn the_edges_of_shells_count_from_three() {
    for (space_dimension, side) in [(2, 2), (3, 4)] {
        let (bytes, losses) = write(&square(space_dimension));
        assert_eq!(losses, [""; 0]);
        // The side set's element and side follow its name.
        let at = find(&bytes, b"east") + 36;
        assert_eq!(bytes[at..at + 8], [0, 0, 0, 1, 0, 0, 0, side]);
        let mesh = read(&bytes).unwrap();
        assert_eq!((mesh.cell(1).nodes, &*mesh.groups()[2].name), (&[1, 2][..], "steel"));
    }
}

#[test]
fn the_back_of_a_shell_is_the_shell_and_stays_its_back() {
    let (mut bytes, _) = write(&square(3));
    let at = find(&bytes, b"east") + 43;
    bytes[at] = 2;
    let mesh = read(&bytes).unwrap();
    assert_eq!((mesh.cell_count(), &mesh.groups()[1].members), (1, &vec![0]));
    assert_eq!(write(&mesh), (bytes.clone(), Vec::new()));
    bytes[at] = 7;
    assert_eq!(read(&bytes).unwrap_err(), "variable \"side_ss1\": element 1 has no side 7");
}

#[test]
fn changes_to_fields_are_listed() {
    let mut mesh = square(2);
    mesh.add_field(Field::new("u", Entity::Cells, 2, vec![1, 2, 3, 4])).unwrap();
    let (bytes, losses) = write(&mesh);
    let expected = [
        r#"each component of ["u"] becomes a field"#,
        r#"the fields ["u_x", "u_y"] become real numbers"#,
        r#"the fields ["u_x", "u_y"] lose their values on the faces in side sets"#,
    ];
    assert_eq!(losses, expected);
    assert_eq!(*read(&bytes).unwrap().field("u_y").unwrap().to_f64(), [2.]);
}

#[test]
fn cut_and_overclaiming_files_are_refused() {
    let sound = fixture("hex27");
    for len in (0..sound.len()).step_by(7) {
        assert!(read(&sound[..len]).is_err(), "cut at {len}");
    }
    for (at, name) in [(4, "time_whole"), (find(&sound, b"num_nodes") + 12, "coordx")] {
        let mut bytes = sound.clone();
        bytes[at] = 0x7f;
        assert!(
            read(&bytes)
                .unwrap_err()
                .starts_with(&format!("variable {name:?}: it announces the shape"))
        );
    }
}

#[test]
fn whatever_damage_is_read_can_be_written_and_read() {
    let sound = fixture("hex27");
    for at in (3..sound.len()).step_by(4) {
        let mut bytes = sound.clone();
        bytes[at] = [0, 1, 2, 3, 0xff][at / 4 % 5];
        if let Ok(mesh) = read(&bytes) {
            read(&write(&mesh).0).unwrap();
        }
    }
}
