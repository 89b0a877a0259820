//! Polygons and polyhedra through the library, and the pieces of a parallel VTK file.

use meshwright::mesh_core::{Entity, Feature, Field, LossKind};
use meshwright::{DiffOptions, Format, Mesh, ReadOptions, WriteOptions, diff};
use std::fs;
use std::path::PathBuf;

fn fixture(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/vtk-more").join(name)
}

fn pavilion() -> Mesh {
    meshwright::open(fixture("pieces/0.vtu")).unwrap().mesh
}

/// The same cells, with other lists of faces.
fn relisted(mesh: &Mesh, change: fn(&mut Vec<Vec<u32>>)) -> Mesh {
    let mut new = Mesh::new(3, mesh.points().to_vec()).unwrap();
    for cell in mesh.cells() {
        let faces = mesh.polytope(cell).into_iter().flat_map(|own| own.faces());
        let mut faces: Vec<_> = faces.map(<[u32]>::to_vec).collect();
        change(&mut faces);
        match &faces[..] {
            [] => new.push_cell(cell.kind, cell.nodes, 0),
            [ring] => new.push_polygon(ring, 0),
            _ => new.push_polyhedron(faces.iter().map(Vec::as_slice), 0),
        }
        .unwrap();
    }
    new.add_field(Field::new("p", Entity::Cells, 1, mesh.fields()[0].values.clone())).unwrap();
    new
}

#[test]
fn diff_sees_every_face_and_can_ignore_their_order() {
    let mesh = pavilion();
    let in_order = DiffOptions::default();
    let any_order = DiffOptions::default().with_ignore_order(true);
    assert!(diff(&mesh, &relisted(&mesh, |_| ()), &in_order).is_empty());
    let mut turned = relisted(&mesh, |faces| {
        faces.reverse();
        faces.iter_mut().for_each(|face| face.rotate_left(2));
    });
    assert_eq!(diff(&mesh, &turned, &in_order).len(), 1);
    turned.reorder_nodes(&(0..11).rev().collect::<Vec<_>>()).unwrap();
    turned.reorder_cells(&[2, 0, 1]).unwrap();
    assert_eq!(diff(&mesh, &turned, &any_order), [""; 0]);
    let flipped = relisted(&mesh, |faces| faces.iter_mut().skip(6).for_each(|face| face.reverse()));
    assert_eq!(diff(&mesh, &flipped, &in_order).len(), 1);
    assert!(diff(&mesh, &flipped, &any_order)[0].contains("has no match"));
}

#[test]
fn each_writer_keeps_them_or_says_that_it_does_not() {
    let mesh = pavilion();
    let mut kept = Vec::new();
    // Solution files hold no cells.
    for format in Format::all().filter(|format| !format.name().starts_with("sol")) {
        let mut bytes = Vec::new();
        let options = WriteOptions::default().with_format(Some(format));
        let Ok(losses) = meshwright::write(&mesh, &mut bytes, &options) else { continue };
        let is_reported = losses
            .entries()
            .iter()
            .any(|loss| loss.kind() == LossKind::Dropped(Feature::Polytopes));
        let again = meshwright::read(&bytes, &ReadOptions::default().with_format(Some(format)))
            .unwrap()
            .mesh;
        assert_eq!(again.cell_count(), if is_reported { 1 } else { 3 }, "{format:?}");
        kept.extend((!is_reported).then_some(format.name()));
    }
    assert!(["hexz", "vtk", "vtu"].iter().all(|name| kept.contains(name)), "{kept:?}");
}

#[test]
fn pieces_stay_under_the_rule_for_includes() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("inner")).unwrap();
    for name in ["0.vtu", "1.vtu"] {
        fs::copy(fixture("pieces").join(name), folder.path().join(name)).unwrap();
    }
    let list = folder.path().join("inner/list.pvtu");
    fs::write(
        &list,
        fs::read_to_string(fixture("parallel.pvtu")).unwrap().replace("pieces/", "../"),
    )
    .unwrap();
    let error = meshwright::open(&list).unwrap_err().to_string();
    assert!(error.contains("through `..`; --allow-outside-includes allows that"), "{error}");
    let mut options = ReadOptions::default();
    options.vtk.allow_outside_includes = true;
    let input = meshwright::Input::open(&list, &options).unwrap();
    assert_eq!(input.read(&options).unwrap().mesh.cell_count(), 6);
}

#[test]
fn an_image_comes_back_as_one_and_is_converted_under_another_name() {
    let sandbox = crate::common::Sandbox::new();
    fs::copy(fixture("image.vti"), sandbox.path("a.vti")).unwrap();
    let run = |line: &str| sandbox.run(&line.split(' ').collect::<Vec<_>>());
    for line in ["compress a.vti a.hexz", "decompress a.hexz b.vti", "decompress a.hexz b.vtu"] {
        assert_eq!(run(line).status, 0, "{line}");
    }
    let text = |name| String::from_utf8_lossy(&fs::read(sandbox.path(name)).unwrap()).into_owned();
    assert_eq!(text("b.vti"), text("a.vti"));
    assert!(text("b.vtu").contains("<UnstructuredGrid>"));
    assert!(run("convert a.vti c.vti --to vtu").stderr.contains("name it .vtu, not .vti"));
}
