//! Polygons and polyhedra.

use crate::common::{restore, seeds};
use fastrand::Rng;
use hexcodec::{Options, Version};
use mesh_core::{CellKind, Entity, Field, Limits, Mesh, Shape};

/// A box of cubes, each given by its faces.
fn cubes(side: u32) -> Mesh {
    let places =
        |side: u32| (0..side.pow(3)).map(move |at| [at % side, at / side % side, at / side / side]);
    let mut mesh = Mesh::new(3, places(side + 1).map(|at| at.map(f64::from)).collect()).unwrap();
    for place in places(side) {
        let node = |&corner: &usize| {
            let [x, y, z] =
                [0, 1, 2].map(|x| place[x] + u32::from(Shape::Hex.corners()[corner][x]));
            x + (side + 1) * (y + (side + 1) * z)
        };
        let faces: Vec<Vec<u32>> =
            Shape::Hex.sides().iter().map(|side| side.iter().map(node).collect()).collect();
        mesh.push_polyhedron(faces.iter().map(Vec::as_slice), place[0].into()).unwrap();
    }
    mesh
}

/// Any rings at all, among cells of fixed shapes.
fn jumble(rng: &mut Rng) -> Mesh {
    let count = rng.u32(1..90);
    let mut mesh =
        Mesh::new(3, (0..count).map(|_| [rng.f64(), rng.f64(), rng.f64()]).collect()).unwrap();
    let shape = [Shape::Tri, Shape::Tet, Shape::Hex][rng.usize(..3)];
    for _ in 0..rng.usize(1..40) {
        let longest = if rng.u8(..10) == 0 { 80 } else { 6 };
        let ring = |rng: &mut Rng, len| (0..len).map(|_| rng.u32(..count)).collect::<Vec<_>>();
        let sizes: Vec<_> = (0..rng.usize(1..9)).map(|_| rng.usize(1..longest)).collect();
        let faces: Vec<_> = sizes.into_iter().map(|len| ring(rng, len)).collect();
        match rng.u8(..3) {
            0 => mesh.push_polygon(&faces[0], rng.i64(0..3)),
            1 => mesh.push_polyhedron(faces.iter().map(Vec::as_slice), 0),
            _ => mesh.push_cell(CellKind::linear(shape), &ring(rng, shape.corner_count()), 0),
        }
        .unwrap();
    }
    let values: Vec<_> = (0..mesh.cell_count()).map(|_| rng.f64()).collect();
    mesh.add_field(Field::new("p", Entity::Cells, 1, values)).unwrap();
    mesh
}

#[test]
fn any_faces_come_back_in_either_order() {
    for seed in 0..seeds(40) {
        let mesh = jumble(&mut Rng::with_seed(seed));
        assert_eq!(restore(&hexcodec::compress(&mesh, &Options::default()).unwrap()), mesh);
        let reordered =
            hexcodec::compress(&mesh, &Options::default().with_reorder(true).with_verify(true));
        let again = restore(&reordered.unwrap());
        for kind in [CellKind::POLYGON, CellKind::POLYHEDRON] {
            let size = |mesh: &Mesh| mesh.block(kind).map(|block| block.used_nodes().len());
            assert_eq!(size(&again), size(&mesh));
        }
    }
}

#[test]
fn shared_faces_cost_little_and_are_charged_to_the_budget() {
    let mesh = cubes(10);
    let compressed = hexcodec::compress(&mesh, &Options::default()).unwrap();
    assert_eq!(restore(&compressed), mesh);
    let bytes = compressed.sizes().connectivity;
    assert!(bytes < 4 * mesh.cell_count(), "{bytes}");
    let refusal = hexcodec::decompress(compressed.bytes(), Limits::new(200_000)).unwrap_err();
    assert!(refusal.to_string().contains("the faces of 1000 polyhedron cells"), "{refusal}");
}

#[test]
fn version_1_refuses_them() {
    let refusal = hexcodec::compress(&cubes(1), &Options::default().with_version(Version::One));
    assert!(refusal.unwrap_err().to_string().contains("cannot hold polygons or polyhedra"));
}

#[test]
fn rounding_that_flattens_a_cell_is_reported() {
    let mut mesh = cubes(2);
    let squeezed = mesh.points().iter().map(|&[x, y, z]| [if x == 1. { 1e-6 } else { x }, y, z]);
    mesh.set_points(squeezed.collect()).unwrap();
    let compressed = hexcodec::compress(&mesh, &Options::default().with_bits(8)).unwrap();
    assert_eq!(compressed.inverted_cells(), [0, 2, 4, 6]);
}
