//! Coordinates and fields: exact by default, cheap in the forms that files use, and rounded as promised.

use crate::common::{HEX, PROFILES, Soup, options, restore, round_trip, round_trip_every_way};
use fastrand::Rng;
use hexcodec::{Options, Precision, compress};
use mesh_core::{Dependence, Entity, Field, Mesh, Table};

fn jittered(size: u32, spell: impl Fn(f64) -> f64) -> Soup {
    let (mut soup, mut rng) = (Soup::full([size; 3]), Rng::with_seed(4));
    soup.points.as_flattened_mut().iter_mut().for_each(|x| *x = spell(*x - 3.0 + 0.2 * rng.f64()));
    soup
}

fn rounding(precision: Precision) -> Options {
    let mut options = Options::default();
    options.precision = precision;
    options
}

fn bits_per_coordinate(soup: &Soup) -> f64 {
    8.0 * round_trip(&soup.mesh(), &Options::default()).sizes().geometry as f64
        / (3 * soup.points.len()) as f64
}

#[test]
fn every_kind_of_real_comes_back_among_every_spelling() {
    let odd = [
        f64::NAN,
        -f64::NAN,
        f64::from_bits(0x7ff0_0000_0000_0001),
        f64::INFINITY,
        f64::NEG_INFINITY,
        -0.0,
        0.0,
    ];
    let extreme = [
        f64::MAX,
        f64::MIN,
        f64::MIN_POSITIVE,
        5e-324,
        -1e-200,
        1e149,
        1e151,
        6.12323e-17,
        9007199254740993.0,
    ];
    let spellings: [fn(f64) -> f64; 6] = [
        |x| x,
        |x| f64::from(x as f32),
        |x| format!("{x:.5e}").parse().unwrap(),
        |x| format!("{x:.3}").parse().unwrap(),
        |x| format!("{:.8e}", x as f32).parse().unwrap(),
        |x| x.round() / 3.0,
    ];
    for (seed, spell) in spellings.into_iter().enumerate() {
        let (mut soup, mut rng) = (jittered(5, spell), Rng::with_seed(seed as u64));
        for &value in odd.iter().chain(&extreme).cycle().take(40) {
            soup.points[rng.usize(..216)][rng.usize(..3)] = value;
        }
        round_trip_every_way(&soup.mesh());
    }
}

#[test]
fn random_bits_and_every_magnitude_come_back() {
    let mut rng = Rng::with_seed(9);
    round_trip_every_way(
        &jittered(4, |x| f64::from_bits(x.to_bits().wrapping_mul(0x9e37_79b9_7f4a_7c15))).mesh(),
    );
    for exponent in (-320..=305).step_by(25).chain(-25..25) {
        let digits = rng.usize(..17);
        let scaled = |x: f64| {
            format!("{:.digits$e}", format!("{x}e{exponent}").parse::<f64>().unwrap())
                .parse()
                .unwrap()
        };
        round_trip(&jittered(3, scaled).mesh(), &options(PROFILES[rng.usize(..2)], false, 0));
    }
}

#[test]
fn a_coordinate_costs_only_the_digits_that_the_file_gave_it() {
    // The jitter spans 0.2, and predicting noise from noise costs about a bit more.
    let noise = |step: f64| (0.2 / step).log2() + 2.0;
    assert!(
        bits_per_coordinate(&jittered(9, |x| format!("{x:.4}").parse().unwrap())) < noise(1e-4)
    );
    assert!(
        bits_per_coordinate(&jittered(9, |x| format!("{x:.5e}").parse().unwrap())) < noise(4e-6)
    );
    let single = bits_per_coordinate(&jittered(9, |x| f64::from(x as f32)));
    assert!(single < noise(1e-7));
    assert!(
        bits_per_coordinate(&jittered(9, |x| format!("{:.11e}", x as f32).parse().unwrap()))
            < single + 0.1
    );
}

#[test]
fn repeated_values_are_sent_once() {
    let mut rng = Rng::with_seed(2);
    let levels: Vec<f64> = (0..13).map(|level| f64::from(level) + rng.f64() / 2.0).collect();
    let mut swept = Soup::full([12; 3]);
    for (node, point) in swept.points.iter_mut().enumerate() {
        *point = [node % 13, node / 13 % 13, node / 169].map(|level| levels[level]);
    }
    assert!(bits_per_coordinate(&swept) < 0.6);
    assert!(bits_per_coordinate(&jittered(9, |x| (x * 8.0).round() / 7.0)) < 4.0);
}

#[test]
fn labels_and_fields_are_predicted_through_the_mesh_whatever_its_numbering() {
    let mut soup = Soup::full([14; 3]);
    soup.shuffle(&mut Rng::with_seed(1));
    let at_cells: Vec<[f64; 3]> =
        soup.hexes.iter().map(|hex| soup.points[hex[0] as usize]).collect();
    let wave = |points: &[[f64; 3]]| {
        points.iter().map(|[x, y, z]| (50.0 + x * y + z * z) as f32).collect::<Vec<_>>()
    };
    let bits_each = |change: &dyn Fn(&mut Mesh)| {
        let mut mesh = soup.mesh();
        change(&mut mesh);
        8.0 * round_trip(&mesh, &Options::default()).sizes().data as f64 / 3000.0
    };
    let zones = |points: &[[f64; 3]]| {
        points.iter().map(|[x, y, _]| (x / 6.0) as i64 + 100 * (y / 8.0) as i64).collect()
    };
    let costs = [
        bits_each(&|mesh| mesh.set_node_labels(zones(&soup.points)).unwrap()),
        bits_each(&|mesh| mesh.set_cell_labels(HEX, zones(&at_cells)).unwrap()),
        bits_each(&|mesh| {
            mesh.add_field(Field::new("p", Entity::Nodes, 1, wave(&soup.points))).unwrap()
        }),
        bits_each(&|mesh| {
            mesh.add_field(Field::new("p", Entity::Cells, 1, wave(&at_cells))).unwrap()
        }),
    ];
    // In the file's order these are noise: 2.5 bits a label and 25 a value.
    assert!(costs[0] < 0.5 && costs[1] < 0.5 && costs[2] < 10.0 && costs[3] < 10.0, "{costs:?}");
}

fn largest_move(mesh: &Mesh, restored: &Mesh) -> f64 {
    let pairs = mesh.points().as_flattened().iter().zip(restored.points().as_flattened());
    pairs.map(|(before, after)| (before - after).abs()).fold(0.0, f64::max)
}

#[test]
fn bits_keep_each_coordinate_within_half_a_step() {
    let mesh = jittered(6, |x| x).mesh();
    let [low, high] = mesh.bounds().unwrap();
    let longest = (0..3).map(|axis| high[axis] - low[axis]).fold(0.0, f64::max);
    for (bits, profile) in (1..=32).zip(PROFILES.into_iter().cycle()) {
        let mut options = rounding(Precision::Bits(bits));
        options.profile = profile;
        let steps = largest_move(&mesh, &restore(&round_trip(&mesh, &options)))
            * (2f64.powi(bits as i32) - 1.0)
            / longest;
        assert!((0.45..=0.500_001).contains(&steps), "{bits} bits: {steps} steps");
    }
}

#[test]
fn a_tolerance_is_never_exceeded() {
    for offset in [0.0, 1e9] {
        let mesh = jittered(5, |x| x + offset).mesh();
        for tolerance in [0.0, 1e-300, 1e-15, 1e-13, 1e-6, 0.03, 50.0, 1e308] {
            let restored = restore(&round_trip(&mesh, &rounding(Precision::Tolerance(tolerance))));
            assert!(largest_move(&mesh, &restored) <= tolerance, "{tolerance}");
        }
    }
}

#[test]
fn flat_and_huge_boxes_can_be_rounded() {
    for points in [
        vec![[2.0, -1.0, 0.0]; 3],
        vec![[f64::MAX, 0.0, 0.0], [f64::MIN, 1.0, 0.0]],
        vec![[-1.0, 3.0, 0.0], [2.0, 3.0, 0.0]],
    ] {
        let mesh = Mesh::new(2, points).unwrap();
        assert_eq!(restore(&round_trip(&mesh, &rounding(Precision::Bits(8)))), mesh);
    }
}

#[test]
fn rounding_names_the_cells_that_it_spoils() {
    let mut soup = Soup::full([1, 1, 3]);
    // The top cell is inverted from the start, and the middle one is thinner than a step.
    soup.points
        .iter_mut()
        .enumerate()
        .for_each(|(node, point)| point[2] = [0.0, 1.0, 1.001, 2.0][node / 4]);
    soup.points[15][2] = 0.5;
    assert_eq!(
        round_trip(&soup.mesh(), &rounding(Precision::Tolerance(0.05))).inverted_cells(),
        [1]
    );
    assert_eq!(round_trip(&soup.mesh(), &rounding(Precision::Bits(16))).inverted_cells(), []);
}

#[test]
fn what_cannot_be_done_is_refused_by_name() {
    let mut soup = Soup::full([1; 3]);
    soup.points[4][1] = f64::NEG_INFINITY;
    let (mut mesh, mut unknown) = (soup.mesh(), Table::new("gamma/Mystery", Vec::new()));
    unknown.dependence = Dependence::Unknown;
    mesh.add_table(unknown).unwrap();
    let all = [
        Precision::Bits(16),
        Precision::Bits(0),
        Precision::Tolerance(-1.0),
        Precision::Tolerance(f64::NAN),
    ]
    .map(rounding);
    let errors = all
        .into_iter()
        .chain([options(PROFILES[0], true, 0)])
        .map(|options| compress(&mesh, &options).unwrap_err().to_string());
    insta::assert_snapshot!(errors.collect::<Vec<_>>().join("\n"), @r"
    the y coordinate of node 5 is -inf, which cannot be quantised; lossless compression keeps it
    the number of bits must be from 1 to 48, not 0
    the tolerance must be a finite distance, not -1
    the tolerance must be a finite distance, not NaN
    the mesh cannot be renumbered: gamma/Mystery may hold node or cell numbers, and its layout is not known
    ");
}

#[test]
fn nodes_of_few_digits_stay_cheap_among_nodes_of_many() {
    let spellings: [fn(f64) -> f64; 3] = [
        |x| format!("{x:.4}").parse().unwrap(),
        |x| f64::from(x as f32),
        |x| format!("{:.14e}", x as f32).parse().unwrap(),
    ];
    for spell in spellings {
        let (fine, coarse) = (jittered(9, |x| x), jittered(9, spell));
        let mut mixed = coarse.clone();
        (0..mixed.points.len()).step_by(7).for_each(|node| mixed.points[node] = fine.points[node]);
        let fair = (6.0 * bits_per_coordinate(&coarse) + bits_per_coordinate(&fine)) / 7.0;
        let bits = bits_per_coordinate(&mixed);
        assert!(bits < fair + 1.0, "{bits} against {fair}");
        mixed.points[1] = [f64::NAN, -0.0, 1e300];
        round_trip_every_way(&mixed.mesh());
    }
}

#[test]
fn a_grid_that_was_cut_into_simplices_is_predicted_as_its_hexahedra_are() {
    use mesh_core::{CellKind, Shape};
    const TETRAHEDRA: [[usize; 4]; 5] =
        [[0, 1, 3, 4], [1, 2, 3, 6], [1, 4, 5, 6], [3, 4, 6, 7], [1, 3, 4, 6]];
    let soup = Soup::full([12, 9, 10]);
    let mut solid = Mesh::new(3, soup.points.clone()).unwrap();
    for (hex, corners) in soup.hexes.iter().flat_map(|hex| TETRAHEDRA.map(|corners| (hex, corners)))
    {
        solid.push_cell(CellKind::linear(Shape::Tet), &corners.map(|at| hex[at]), 0).unwrap();
    }
    let geometry =
        |mesh: &Mesh, reorder| round_trip(mesh, &options(PROFILES[0], reorder, 0)).sizes().geometry;
    for reorder in [false, true] {
        assert!(5 * geometry(&solid, reorder) < 6 * geometry(&soup.mesh(), reorder));
    }
    let mut sheet = Mesh::new(3, soup.points[..130].to_vec()).unwrap();
    for hex in &soup.hexes[..108] {
        sheet.push_cell(CellKind::linear(Shape::Tri), &[hex[0], hex[1], hex[3]], 0).unwrap();
    }
    round_trip_every_way(&sheet);
}
