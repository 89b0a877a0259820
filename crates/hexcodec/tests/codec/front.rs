//! Tetrahedra, mixed and surface meshes: any list of cells comes back, and a good one is small.

use crate::common::{PROFILES, options, round_trip, seeds};
use crate::shapes::Pieces;
use fastrand::Rng;
use hexcodec::{Compressed, Options, Version, compress, inspect};
use mesh_core::{CellKind, Entity, Field, Labels, Limits, Mesh, Shape};
use std::collections::HashMap;

fn chunks(compressed: &Compressed) -> usize {
    inspect(compressed.bytes(), Limits::default()).unwrap().blocks
}

fn reordering() -> Options {
    Options::default().with_reorder(true)
}

fn shuffled_tetrahedra(side: u32) -> Pieces {
    let mut rng = Rng::with_seed(1);
    let mut pieces = Pieces::tetrahedra(side, &mut rng);
    pieces.shuffle(&mut rng);
    pieces
}

#[test]
fn spoilt_meshes_of_every_shape_come_back_and_reordering_never_costs() {
    let mut tried = 0;
    let mut in_chunks = 0;
    for seed in 0..seeds(100) {
        let mut rng = Rng::with_seed(seed);
        let pieces = Pieces::random(&mut rng);
        let mesh = if rng.bool() { pieces.mesh() } else { pieces.mesh_with_data() };
        for block_size in [0, mesh.cell_count() / 2] {
            let [kept, reordered] = [false, true]
                .map(|reorder| round_trip(&mesh, &options(PROFILES[0], reorder, block_size)));
            assert!(reordered.bytes().len() <= kept.bytes().len(), "seed {seed}");
            tried += 2;
            in_chunks += usize::from(chunks(&kept) > 0) + usize::from(chunks(&reordered) > 0);
        }
    }
    // Otherwise the cells were listed, and the front would go untested.
    assert!(2 * in_chunks > tried, "{in_chunks} of {tried}");
}

#[test]
fn tetrahedra_and_their_border_are_nearly_free_once_reordered() {
    let mut pieces = shuffled_tetrahedra(12);
    let tetrahedra = pieces.cells.len();
    pieces.add_border();
    let triangles = pieces.cells.len() - tetrahedra;
    let sizes = round_trip(&pieces.mesh(), &reordering()).sizes();
    assert!(8 * sizes.connectivity < tetrahedra, "{sizes:?}");
    assert!(8 * sizes.other_cells < triangles / 4 && sizes.numbering < 8, "{sizes:?}");
}

#[test]
fn prisms_pyramids_and_surfaces_take_a_few_bits_once_reordered() {
    for (shape, size, limit) in [
        (Shape::Prism, [10; 3], 0.5),
        (Shape::Pyr, [8; 3], 2.0),
        (Shape::Tri, [40, 40, 1], 1.0),
        (Shape::Quad, [40, 40, 1], 0.5),
    ] {
        let mut rng = Rng::with_seed(2);
        let mut pieces = Pieces::cut(size, &mut rng, |_| shape);
        pieces.shuffle(&mut rng);
        let sizes = round_trip(&pieces.mesh(), &reordering()).sizes();
        let bits = 8.0 * sizes.connectivity as f64 / pieces.cells.len() as f64;
        assert!(bits < limit, "{shape}: {bits}");
    }
}

#[test]
fn a_random_numbering_costs_its_entropy() {
    let pieces = shuffled_tetrahedra(12);
    let orders = |count: usize| (1..=count).map(|n| (n as f64).log2()).sum::<f64>();
    let turns = pieces.cells.len() as f64 * 12f64.log2();
    let entropy = orders(pieces.cells.len()) + orders(pieces.points.len()) + turns;
    let bits = 8.0 * round_trip(&pieces.mesh(), &Options::default()).sizes().numbering as f64;
    assert!((0.99..1.04).contains(&(bits / entropy)), "{}", bits / entropy);
}

#[test]
fn corners_in_ascending_order_cost_nothing_though_half_the_cells_are_inverted() {
    let mut pieces = shuffled_tetrahedra(10);
    let numbering =
        |pieces: &Pieces| round_trip(&pieces.mesh(), &Options::default()).sizes().numbering;
    let turned = numbering(&pieces);
    for (_, nodes) in &mut pieces.cells {
        nodes.sort_unstable();
    }
    let saved = 8.0 * (turned - numbering(&pieces)) as f64 / pieces.cells.len() as f64;
    assert!(saved > 12f64.log2() - 0.1, "{saved}");
}

#[test]
fn a_split_grid_in_its_own_order_is_no_larger_than_in_version_1() {
    let mesh = Pieces::tetrahedra(12, &mut Rng::with_seed(1)).mesh();
    let old = compress(&mesh, &Options::default().with_version(Version::One)).unwrap();
    for options in [Options::default(), reordering()] {
        assert!(round_trip(&mesh, &options).bytes().len() <= old.bytes().len() + 4);
    }
}

#[test]
fn the_order_is_kept_where_a_field_makes_that_smaller() {
    let mut mesh = shuffled_tetrahedra(6).mesh();
    for entity in [Entity::Cells; 3] {
        let numbers: Vec<u32> = (0..mesh.cell_count() as u32).collect();
        mesh.add_field(Field::new("number", entity, 1, numbers)).unwrap();
    }
    mesh.set_node_ids(Some((0..mesh.node_count() as i64).map(|node| 2 * node).collect())).unwrap();
    let compressed = round_trip(&mesh, &reordering());
    assert!(compressed.renumbering().unwrap().cells.is_sorted());
    assert!(compressed.sizes().data < 100, "{:?}", compressed.sizes());
}

#[test]
fn quadratic_cells_go_through_the_front_by_their_corners() {
    let mut pieces = shuffled_tetrahedra(6);
    pieces.add_border();
    let mut middles = HashMap::new();
    let mut cells = Vec::new();
    for (shape, mut nodes) in pieces.cells {
        let kind = CellKind::new(shape, 2).unwrap();
        for place in &kind.lattice()[shape.corner_count()..] {
            let is_middle = |&&[a, b]: &&[usize; 2]| {
                (0..3)
                    .all(|axis| shape.corners()[a][axis] + shape.corners()[b][axis] == place[axis])
            };
            let [a, b] = shape.edges().iter().find(is_middle).unwrap().map(|end| nodes[end]);
            nodes.push(*middles.entry([a.min(b), a.max(b)]).or_insert_with(|| {
                let [a, b] = [a, b].map(|end| pieces.points[end as usize]);
                pieces.points.push(mesh_core::vector::blend(0.5, a, 0.5, b));
                pieces.points.len() as u32 - 1
            }));
        }
        cells.push((kind, nodes));
    }
    let mut mesh = Mesh::new(3, pieces.points).unwrap();
    for (kind, nodes) in cells {
        mesh.push_cell(kind, &nodes, 0).unwrap();
    }
    assert_eq!(chunks(&round_trip(&mesh, &Options::default().with_block_size(700))), 2);
    let sizes = round_trip(&mesh, &reordering()).sizes();
    assert!(8 * sizes.connectivity < 2 * 6 * 216, "{sizes:?}");
}

#[test]
fn a_fan_of_many_triangles_and_a_book_of_many_pages_come_back() {
    const COUNT: u32 = 20_000;
    let rim = |at: u32| [f64::from(at), 1.0, 0.0];
    for is_book in [false, true] {
        let mut mesh =
            Mesh::new(2, [[0.0; 3]].into_iter().chain((0..=COUNT).map(rim)).collect()).unwrap();
        let mut cells: Vec<_> =
            (1..=COUNT).map(|at| [0, if is_book { 1 } else { at }, at + 1]).collect();
        Rng::with_seed(3).shuffle(&mut cells);
        let labels = Labels::uniform(0, cells.len());
        mesh.add_cells(CellKind::linear(Shape::Tri), cells.concat(), labels).unwrap();
        round_trip(&mesh, &Options::default());
        assert_eq!(chunks(&round_trip(&mesh, &reordering())), 1);
    }
}

#[test]
fn coordinates_keep_their_number_format_and_may_be_rounded() {
    let formats: [fn(usize, f64) -> f64; 4] = [
        |_, x| f64::from(x as f32),
        |_, x| format!("{:.8e}", x as f32).parse().unwrap(),
        |_, x| format!("{x:.4}").parse().unwrap(),
        |node, x| if node % 3 == 0 { x } else { format!("{x:.3}").parse().unwrap() },
    ];
    let whole = shuffled_tetrahedra(8);
    let geometry = |pieces: &Pieces, options| round_trip(&pieces.mesh(), &options).sizes().geometry;
    let all_digits = geometry(&whole, Options::default());
    for format in formats {
        let mut pieces = whole.clone();
        for (node, point) in pieces.points.iter_mut().enumerate() {
            *point = point.map(|x| format(node, x));
        }
        assert!(20 * geometry(&pieces, Options::default()) < 11 * all_digits);
    }
    assert!(8 * geometry(&whole, reordering().with_bits(12)) < 30 * whole.points.len());
}

/// It runs with and without vector instructions. A deliberate change of the format changes it.
#[test]
fn the_bytes_are_the_same_on_every_platform() {
    let mut checksum = crc32fast::Hasher::new();
    for seed in 0..12 {
        let mesh = Pieces::random(&mut Rng::with_seed(seed)).mesh();
        checksum.update(compress(&mesh, &Options::default()).unwrap().bytes());
    }
    assert_eq!(checksum.finalize(), 3_887_256_970);
}
