//! Reads the fixtures, whole and damaged, and writes them again.

use mesh_core::{CellKind, Entity, Group, Mesh, Shape, Values};

const FIXTURES: [&str; 4] = ["blocks_adf", "mixed_adf", "polyhedra", "tet4"];

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/../../fixtures/cgns/{name}.cgns", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
}

fn read(bytes: &[u8]) -> Result<Mesh, String> {
    cgns_mesh::read(bytes, &Default::default())
        .map(|loaded| loaded.mesh)
        .map_err(|error| error.to_string())
}

fn written(mesh: &Mesh) -> (Mesh, Vec<String>) {
    let mut bytes = Vec::new();
    let losses = cgns_mesh::write(mesh, &mut bytes, &Default::default()).unwrap();
    (read(&bytes).unwrap(), losses.iter().map(str::to_owned).collect())
}

fn sizes(mesh: &Mesh) -> Vec<(&str, usize)> {
    mesh.groups().iter().map(|group| (&*group.name, group.members.len())).collect()
}

/// Where the header of the first ADF node of this name starts.
fn header(bytes: &[u8], name: &str) -> usize {
    let start = format!("NoDe{name:32}");
    bytes.windows(start.len()).position(|window| window == start.as_bytes()).unwrap()
}

#[test]
fn structured_blocks_are_joined_and_right_handed() {
    let mesh = read(&fixture("blocks_adf")).unwrap();
    assert_eq!(mesh.node_count(), 36);
    assert_eq!(sizes(&mesh), [("above", 4), ("east", 4), ("west", 4), ("floor", 4)]);
    for cell in mesh.cells().filter(|cell| cell.kind.dimension() == 3) {
        assert!((mesh.geometry().measure(cell) - 1.).abs() < 1e-12);
    }
    let floor = mesh.groups()[3].members.iter().flat_map(|&face| mesh.cell(face as usize).nodes);
    assert!(floor.into_iter().all(|&node| mesh.points()[node as usize][2] == 0.));
    assert_eq!(mesh.fields()[0].values, Values::F64(vec![1., 2., 3., 4.]));
    let [link] = mesh.periodic_links() else { panic!("{:?}", mesh.periodic_links()) };
    assert_eq!((link.pairs.len(), link.transform.unwrap()[7]), (6, 2.));
}

#[test]
fn mixed_sections_links_and_listed_joins() {
    let mesh = read(&fixture("mixed_adf")).unwrap();
    assert_eq!(mesh.node_count(), 5);
    assert_eq!(sizes(&mesh), [("lower", 1), ("upper", 1), ("Cells", 1), ("floor", 1)]);
    assert!((mesh.measure() - 1. / 3.).abs() < 1e-12);
}

#[test]
fn what_is_read_is_written_without_loss() {
    for name in ["mixed_adf", "polyhedra", "tet4"] {
        let mesh = read(&fixture(name)).unwrap();
        assert_eq!(written(&mesh), (mesh, Vec::new()), "{name}");
    }
}

#[test]
fn any_name_and_overlapping_groups_come_back() {
    let mut mesh = Mesh::new(2, vec![[0., 0., 0.], [1., 0., 0.], [0., 1., 0.]]).unwrap();
    mesh.push_cell(CellKind::linear(Shape::Tri), &[0, 1, 2], 0).unwrap();
    mesh.push_cell(CellKind::linear(Shape::Line), &[0, 1], 0).unwrap();
    let names = ["", " data", "..", "GridCoordinates", "Zone", "ZoneBC", "a/b", "côté"];
    for cell in [0, 1] {
        for name in names {
            mesh.add_group(Group::new(name, Entity::Cells, vec![cell])).unwrap();
        }
    }
    let (again, losses) = written(&mesh);
    assert_eq!((sizes(&again), losses), (sizes(&mesh), Vec::new()));
}

#[test]
fn cyclic_and_overclaiming_files_are_refused() {
    let sound = fixture("blocks_adf");
    let refusal = |name: &str, at: usize, new: &[u8]| {
        let mut bytes = sound.clone();
        bytes[header(&sound, name) + at..][..new.len()].copy_from_slice(new);
        read(&bytes).unwrap_err()
    };
    let children_of_base = &sound[header(&sound, "Base") + 68..][..28];
    assert_eq!(
        refusal("ZoneType", 68, children_of_base),
        "node \"/Base/west/ZoneType/west\": it is reached twice, or lies within itself"
    );
    assert!(
        refusal("CoordinateY", 130, b"7FFFFFFF")
            .contains("CoordinateY\": it announces 2147483647 values")
    );
    assert!(refusal("west", 68, b"7FFFFFFF").contains("past the end of the file"));

    let mut bytes = fixture("mixed_adf");
    let at = bytes.windows(12).position(|window| window == b">/Base/upper").unwrap();
    bytes[at..at + 12].copy_from_slice(b">/Base/lower");
    assert!(read(&bytes).unwrap_err().ends_with("its links run in a circle"));
}

#[test]
fn damage_ends_in_a_mesh_or_an_error() {
    for name in FIXTURES {
        let sound = fixture(name);
        for len in (0..sound.len() - 8).step_by(sound.len() / 40) {
            assert!(read(&sound[..len]).is_err(), "{name} cut at {len}");
        }
        // HDF5's headers have checksums, so most changes there say little.
        for at in (0..sound.len()).step_by(if name.ends_with("adf") { 5 } else { 211 }) {
            let mut bytes = sound.clone();
            bytes[at] = [b'F', 0x7f, 0xff, 0, 3][at / 5 % 5];
            if let Err(message) = read(&bytes) {
                assert!(!message.contains(char::is_control), "{message:?}");
            }
        }
    }
}
