//! Any list of hexahedra comes back.

use crate::common::{HEX, PROFILES, Soup, options, round_trip, round_trip_every_way, seeds};
use crate::furnished::furnished;
use fastrand::Rng;
use hexcodec::{Event, Profile};
use mesh_core::{Labels, Mesh};

#[test]
fn random_subsets_of_grids_renumbered_turned_mirrored_and_glued() {
    for seed in 0..seeds(120) {
        round_trip_every_way(&Soup::random(&mut Rng::with_seed(seed)).mesh());
    }
}

#[test]
fn everything_in_the_model_comes_back() {
    for seed in 0..seeds(120) / 6 {
        round_trip_every_way(&furnished(&mut Rng::with_seed(seed)));
    }
}

#[test]
fn hexahedra_of_random_nodes() {
    for seed in 0..seeds(120) / 10 {
        let mut rng = Rng::with_seed(seed);
        let mut soup = Soup::full([1, 1, 1 + seed as u32 % 3]);
        let mut nodes: Vec<u32> = (0..soup.points.len() as u32).collect();
        soup.hexes.resize_with(60, || {
            rng.shuffle(&mut nodes);
            std::array::from_fn(|at| nodes[if seed % 2 == 0 { at } else { rng.usize(..8) }])
        });
        round_trip_every_way(&soup.mesh());
    }
}

#[test]
fn meshes_with_no_hexahedra_or_no_nodes() {
    let mut empty_block = Mesh::new(3, Vec::new()).unwrap();
    empty_block.add_cells(HEX, Vec::new(), Labels::default()).unwrap();
    for mesh in
        [Mesh::new(1, Vec::new()).unwrap(), empty_block, Soup::grid([2, 2, 2], |_| false).mesh()]
    {
        round_trip_every_way(&mesh);
    }
}

#[test]
fn one_hexahedron_many_times_and_one_of_a_single_node() {
    let mut soup = Soup::full([1, 1, 1]);
    soup.hexes = vec![soup.hexes[0]; 200];
    soup.hexes.push([3; 8]);
    round_trip_every_way(&soup.mesh());
}

#[test]
fn edges_of_any_degree_open_and_closed() {
    for (degree, is_closed) in
        [2, 3, 29, 30, 31, 32, 200].into_iter().flat_map(|degree| [(degree, true), (degree, false)])
    {
        // Three layers round an axis; each layer has the axis node, then spokes and rim nodes in turn.
        let per_layer = 2 * degree + 2;
        let points = (0..4 * per_layer)
            .map(|node| [node % per_layer, node % 2, node / per_layer].map(f64::from))
            .collect();
        let ring = |at: u32| 1 + if is_closed { at % (2 * degree) } else { at };
        let hex = |cell: u32| {
            let (layer, at) = (cell / degree, 2 * (cell % degree));
            std::array::from_fn(|c| {
                [0, ring(at), ring(at + 1), ring(at + 2)][c % 4]
                    + (layer + c as u32 / 4) * per_layer
            })
        };
        round_trip_every_way(&Soup { points, hexes: (0..3 * degree).map(hex).collect() }.mesh());
    }
}

#[test]
fn a_band_closes_with_each_of_the_eight_twists() {
    for (start, step) in (0..4).flat_map(|start| [(start, 1), (start, 3)]) {
        let (mut band, end) = (Soup::full([1, 1, 9]), [0, 1, 3, 2]);
        (0..4).for_each(|at| band.merge(36 + end[at], end[(start + step * at) % 4]));
        round_trip_every_way(&band.mesh());
    }
}

#[test]
fn the_paper_reaches_every_configuration_and_join() {
    let mut counts = vec![0; Event::ALL.len()];
    for seed in 0..150 {
        let soup = Soup::random(&mut Rng::with_seed(seed));
        let compressed = round_trip(&soup.mesh(), &options(Profile::Paper, true, 0));
        let count = |event: &Event| compressed.occurrences().unwrap().count(*event);
        let placements = Event::ALL.iter().filter(|event| !event.name().ends_with("join"));
        assert_eq!(placements.map(count).sum::<u64>(), soup.hexes.len() as u64);
        counts.iter_mut().zip(Event::ALL).for_each(|(sum, event)| *sum += count(event));
    }
    let missed: Vec<_> = Event::ALL.iter().zip(counts).filter(|(_, count)| *count == 0).collect();
    assert!(missed.is_empty(), "{missed:?}");
}

#[test]
fn a_grid_of_twenty_costs_no_more_than_promised() {
    let mut soup = Soup::full([20; 3]);
    for _ in 0..2 {
        for (profile, limit) in PROFILES.into_iter().zip([0.03, 0.20]) {
            let sizes = round_trip(&soup.mesh(), &options(profile, true, 0)).sizes();
            let bits = 8.0 * sizes.connectivity as f64 / 8000.0;
            assert!(bits <= limit, "{profile:?}: {bits} bits a hexahedron");
        }
        soup.shuffle(&mut Rng::with_seed(1));
        soup.turn(&mut Rng::with_seed(2), 0.0);
    }
}

#[test]
fn a_regular_numbering_is_nearly_free_and_a_random_one_costs_its_entropy() {
    let mut soup = Soup::full([16; 3]);
    let numbering =
        |soup: &Soup| 8.0 * round_trip(&soup.mesh(), &Default::default()).sizes().numbering as f64;
    assert!(numbering(&soup) < 0.2 * 4096.0);
    soup.shuffle(&mut Rng::with_seed(1));
    soup.turn(&mut Rng::with_seed(2), 0.0);
    let orders = |count: u32| (1..=count).map(|n| f64::from(n).log2()).sum::<f64>();
    let ratio = numbering(&soup) / (orders(4096) + orders(4913) + 4096.0 * 24f64.log2());
    assert!((0.99..1.05).contains(&ratio), "{ratio}");
}
