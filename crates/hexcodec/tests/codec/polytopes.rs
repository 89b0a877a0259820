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

/// Cubes as polyhedra, with a polygon on top of each, in random order. A smooth field lies on each
/// kind of item, so only the positions of its rows can predict it.
fn with_smooth_fields() -> Mesh {
    let cubes = cubes(12);
    let mut mesh = Mesh::new(3, cubes.points().to_vec()).unwrap();
    let mut order = Vec::from_iter(0..cubes.cell_count());
    Rng::with_seed(1).shuffle(&mut order);
    for cell in order {
        let cube = cubes.polytope(cubes.cell(cell)).unwrap();
        mesh.push_polyhedron(cube.faces(), 0).unwrap();
        mesh.push_polygon(cube.faces().last().unwrap(), 0).unwrap();
    }
    let wave = |[x, y, z]: [f64; 3]| (x / 9.0).sin() + (y / 7.0).cos() * z / 12.0;
    let in_cell = |cell: u32| {
        let nodes = mesh.polytope(mesh.cell(cell as usize)).unwrap().nodes();
        let sum = |axis: usize| nodes.iter().map(|&node| mesh.points()[node as usize][axis]).sum();
        wave([0, 1, 2].map(sum).map(|sum: f64| sum / nodes.len() as f64))
    };
    let on = |name, entity, cells: &[u32]| {
        Field::new(name, entity, 1, cells.iter().map(|&cell| in_cell(cell)).collect::<Vec<_>>())
    };
    let all = Vec::from_iter(0..mesh.cell_count() as u32);
    let mut some = on("some", Entity::Cells, &all[..all.len() / 2]);
    some.subset = Some(all[..all.len() / 2].to_vec());
    let of_kind = |name, kind| on(name, Entity::CellsOf(kind), &mesh.cell_numbers(kind));
    let at_nodes: Vec<_> = mesh.points().iter().copied().map(wave).collect();
    let fields = [
        Field::new("nodes", Entity::Nodes, 1, at_nodes),
        on("all", Entity::Cells, &all),
        some,
        of_kind("polygons", CellKind::POLYGON),
        of_kind("polyhedra", CellKind::POLYHEDRON),
    ];
    for field in fields {
        mesh.add_field(field).unwrap();
    }
    mesh
}

#[test]
fn fields_are_predicted_through_them_exactly_or_within_a_bound() {
    const TOLERANCE: f64 = 1e-3;
    let mut bare = with_smooth_fields();
    let exact = hexcodec::compress(&bare, &Options::default()).unwrap();
    assert_eq!(restore(&exact), bare);
    let bounded = Options::default().with_field_tolerance(TOLERANCE).with_verify(true);
    hexcodec::compress(&bare, &bounded.clone().with_reorder(true)).unwrap();
    for field in bare.take_fields() {
        let mut mesh = bare.clone();
        mesh.add_field(field.clone()).unwrap();
        let compressed = hexcodec::compress(&mesh, &bounded).unwrap();
        let again = restore(&compressed);
        let [is, was] = [&again.fields()[0], &field].map(Field::to_f64);
        assert_eq!(is.len(), was.len());
        assert!(is.iter().zip(&*was).all(|(is, was)| (is - was).abs() <= TOLERANCE));
        // Without its position, a value would take ten bits.
        let bits = 8.0 * compressed.sizes().fields as f64 / was.len() as f64;
        assert!(bits > 0.0 && bits < 3.0, "{}: {bits} bits a value", field.name);
    }
}
