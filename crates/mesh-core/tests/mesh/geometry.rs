//! Positions, Jacobians, measures and proofs, against closed forms.

use crate::common::{assert_near, cell, inside, kind, random, rough};
use mesh_core::vector::{cross, determinant, scale, sub};
use mesh_core::{Basis, CellKind, Mesh, Shape, Validity};

const SHAPES: &[Shape] = Shape::ALL.split_at(1).1;

fn reference_measure(shape: Shape) -> f64 {
    [0.0, 1.0, 0.5, 1.0, 1.0 / 6.0, 1.0 / 3.0, 0.5, 1.0][shape as usize]
}

fn signed_jacobian(map: &mesh_core::CellMap, shape: Shape, at: [f64; 3]) -> f64 {
    let columns = map.jacobian(at);
    [columns[0][0], cross(columns[0], columns[1])[2], determinant(columns)][shape.dimension() - 1]
}

#[test]
fn lagrange_cells_reproduce_polynomials_of_their_order() {
    for &shape in SHAPES {
        for order in 1..=10 {
            let slope = [0.5, 0.3, 0.2];
            let ramp = |at: [f64; 3]| 0.1 + mesh_core::vector::dot(slope, at);
            let exact = |at: [f64; 3]| [at[0] + ramp(at).powi(order), at[1], at[2]];
            let mesh = cell(kind(shape, order as usize), 3, exact);
            let (map, at) = (mesh.geometry().map(mesh.cell(0)), inside(shape));
            assert_near(map.position(at), exact(at), 1e-12, mesh.cell(0).kind);
            for axis in 0..shape.dimension() {
                let mut column =
                    [f64::from(order) * slope[axis] * ramp(at).powi(order - 1), 0.0, 0.0];
                column[axis] += 1.0;
                assert_near(map.jacobian(at)[axis], column, 1e-11, mesh.cell(0).kind);
            }
        }
    }
}

#[test]
fn lagrange_cells_pass_through_their_nodes() {
    for &shape in SHAPES {
        for kind in [1, 2, 3, 6, 10]
            .map(|order| kind(shape, order))
            .into_iter()
            .chain([CellKind::incomplete_quadratic(shape)])
        {
            let mesh = rough(kind, 0.2, 1);
            let map = mesh.geometry().map(mesh.cell(0));
            // Random nodes of order 10 give control points a billion times the size of the cell.
            let tolerance = if kind.order() > 6 { 1e-5 } else { 1e-11 };
            for (at, &point) in kind
                .reference_nodes()
                .into_iter()
                .zip(mesh.points())
                .step_by(1 + kind.node_count() / 60)
            {
                assert_near(map.position(at), point, tolerance, kind);
            }
        }
    }
}

#[test]
fn pyramids_span_the_rational_space() {
    let exact = |[x, y, z]: [f64; 3]| {
        let rational = if z < 1.0 { (x * y / (1.0 - z)).powi(2) } else { 0.0 };
        [x + rational * z, y, z]
    };
    let mesh = cell(kind(Shape::Pyr, 3), 3, exact);
    let at = inside(Shape::Pyr);
    assert_near(mesh.geometry().map(mesh.cell(0)).position(at), exact(at), 1e-14, "pyr3");
}

#[test]
fn incomplete_cells_reproduce_the_serendipity_space() {
    for shape in [Shape::Quad, Shape::Pyr, Shape::Prism, Shape::Hex] {
        let cubic = if matches!(shape, Shape::Quad | Shape::Hex) { 1.0 } else { 0.0 };
        let exact =
            |[x, y, z]: [f64; 3]| [x + x * y + z * z, y + x * x + cubic * x * x * y, z + y * z];
        let mesh = cell(CellKind::incomplete_quadratic(shape), 3, exact);
        let at = inside(shape);
        assert_near(mesh.geometry().map(mesh.cell(0)).position(at), exact(at), 1e-14, shape);
    }
}

#[test]
fn jacobians_are_the_derivatives_of_rational_positions() {
    for &shape in SHAPES {
        for (order, basis) in
            [(1, Basis::Lagrange), (3, Basis::Lagrange), (4, Basis::Bezier), (10, Basis::Bezier)]
        {
            let (mut mesh, mut next) = (rough(kind(shape, order), 0.2, 2), random(3));
            mesh.set_basis(basis);
            mesh.set_weights(Some((0..mesh.node_count()).map(|_| 0.9 + 0.2 * next()).collect()))
                .unwrap();
            let (map, at) = (mesh.geometry().map(mesh.cell(0)), inside(shape));
            for axis in 0..shape.dimension() {
                let moved = |by: f64| {
                    map.position([0, 1, 2].map(|x| at[x] + if x == axis { by } else { 0.0 }))
                };
                let difference = scale(0.5e5, sub(moved(1e-5), moved(-1e-5)));
                assert_near(map.jacobian(at)[axis], difference, 1e-7, mesh.cell(0).kind);
            }
        }
    }
}

#[test]
fn measures_match_closed_forms() {
    for &shape in SHAPES {
        for order in [1, 2, 3, 5, 10] {
            // The Jacobian is 2 + order * x^(order - 1).
            let mesh = cell(kind(shape, order), shape.dimension(), |[x, y, z]| {
                [2.0 * x + x.powi(order as i32), y, z]
            });
            let n = order as f64;
            let moment = match shape {
                Shape::Tri | Shape::Prism => 1.0 / (n + 1.0),
                Shape::Tet => 1.0 / ((n + 1.0) * (n + 2.0)),
                Shape::Pyr => 1.0 / (n + 2.0),
                _ => 1.0,
            };
            let expected = 2.0 * reference_measure(shape) + moment;
            assert!(
                (mesh.measure() - expected).abs() < 1e-11,
                "{shape}{order}: {}",
                mesh.measure()
            );
        }
    }
}

#[test]
fn straight_cells_measure_the_same_on_the_general_path() {
    for &shape in SHAPES {
        let straight = rough(CellKind::linear(shape), 0.3, 4);
        let mut general = straight.clone();
        general
            .set_weights(Some(
                (0..straight.node_count()).map(|node| 1.0 + 1e-13 * node as f64).collect(),
            ))
            .unwrap();
        assert!(general.geometry().straight_corners(general.cell(0)).is_none());
        assert!((straight.measure() - general.measure()).abs() < 1e-11, "{shape}");
    }
}

#[test]
fn curves_and_surfaces_in_space_have_their_true_measure() {
    let parabola = cell(kind(Shape::Line, 2), 3, |[x, ..]| [x, 0.0, x * x]);
    let length = 5f64.sqrt() / 2.0 + 2f64.asinh() / 4.0;
    assert!((parabola.measure() - length).abs() < 1e-10);
    // The integral of sqrt(1 + x² + y²) over the unit square.
    let area =
        3f64.sqrt() / 3.0 + 2.0 / 3.0 * (2.0 + 3f64.sqrt()).ln() - std::f64::consts::PI / 18.0;
    assert!(
        (cell(kind(Shape::Quad, 1), 3, |[x, y, _]| [x, y, x * y]).measure() - area).abs() < 1e-10
    );
}

fn verdict(mesh: &Mesh) -> Validity {
    mesh.geometry().validity(mesh.cell(0))
}

#[test]
fn proofs_agree_with_dense_samples() {
    for &shape in SHAPES {
        let (mut sound, mut tangled) = (0, 0);
        for seed in 0..24 {
            let order = 1 + seed as usize % 3;
            let mut mesh = rough(kind(shape, order), 0.03 * seed as f64, seed);
            if seed % 8 == 1 {
                let mut next = random(seed);
                mesh.set_weights(Some(
                    (0..mesh.node_count()).map(|_| 0.9 + 0.2 * next()).collect(),
                ))
                .unwrap();
            }
            let map = mesh.geometry().map(mesh.cell(0));
            let samples = kind(shape, 7)
                .reference_nodes()
                .into_iter()
                .map(|at| signed_jacobian(&map, shape, at));
            let (low, high) =
                samples.fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)));
            match verdict(&mesh) {
                Validity::Positive => sound += usize::from(low > 0.0),
                Validity::Negative => sound += usize::from(high < 0.0),
                Validity::Tangled([x, y, z]) => {
                    // A pyramid's apex has many Jacobians.
                    let there = signed_jacobian(&map, shape, [x, y, z]);
                    tangled += usize::from(there * low < 0.0 || there * high < 0.0 || z == 1.0);
                }
                other => panic!("{shape}{order}, seed {seed}: {other:?}"),
            }
        }
        assert!(
            sound > 0 && tangled > 0 && sound + tangled == 24,
            "{shape}: {sound} and {tangled}"
        );
    }
}

#[test]
fn a_dip_between_the_nodes_is_found_and_a_near_miss_is_cleared() {
    for &shape in SHAPES {
        // The Jacobian is 3 (x - 0.15)² + lift.
        let with_lift = |lift: f64| {
            cell(kind(shape, 3), shape.dimension(), |[x, y, z]| {
                [(x - 0.15).powi(3) + lift * x, y, z]
            })
        };
        let Validity::Tangled(at) = verdict(&with_lift(-1e-3)) else {
            panic!("{shape} is tangled")
        };
        assert!((at[0] - 0.15).abs() < 0.02);
        assert_eq!(verdict(&with_lift(5e-3)), Validity::Positive, "{shape}");
    }
}

#[test]
fn a_jacobian_that_touches_zero_is_never_called_positive() {
    let mesh = cell(kind(Shape::Quad, 3), 2, |[x, y, _]| [(x + y - 0.7).powi(3), y, 0.0]);
    assert!(matches!(verdict(&mesh), Validity::Undecided(_) | Validity::Degenerate(_)));
}

#[test]
fn flat_infinite_and_folded_cells_are_degenerate() {
    let is_degenerate = |mesh: Mesh| matches!(verdict(&mesh), Validity::Degenerate(_));
    assert!(is_degenerate(cell(kind(Shape::Tet, 1), 3, |[x, y, z]| [
        x + z,
        y + z,
        x + y + 2.0 * z
    ])));
    assert!(is_degenerate(cell(kind(Shape::Hex, 1), 3, |[x, y, z]| [x * (1.0 - y), y, z])));
    assert!(is_degenerate(cell(kind(Shape::Hex, 2), 3, |[x, y, z]| [x, y, z / x])));
    assert!(is_degenerate(cell(kind(Shape::Quad, 1), 3, |[x, y, _]| [x * (1.0 - 3.0 * y), y, y])));
    let mut pole = rough(kind(Shape::Tri, 2), 0.0, 0);
    pole.set_weights(Some(vec![1.0, 1.0, 1.0, -2.0, 1.0, 1.0])).unwrap();
    assert!(is_degenerate(pole));
}

#[test]
fn a_surface_that_curls_right_round_is_sound() {
    let mesh = cell(kind(Shape::Quad, 6), 3, |[x, y, _]| [(5.5 * x).cos(), y, (5.5 * x).sin()]);
    assert_eq!(verdict(&mesh), Validity::Positive);
}

#[test]
fn the_quick_jacobians_at_nodes_are_those_of_the_map() {
    for &shape in SHAPES {
        for kind in [kind(shape, 3), CellKind::incomplete_quadratic(shape)] {
            let mesh = rough(kind, 0.2, 11);
            let (map, mut references) =
                (mesh.geometry().map(mesh.cell(0)), kind.reference_nodes().into_iter());
            mesh.geometry().node_jacobians(mesh.cell(0), |columns| {
                let expected = map.jacobian(references.next().unwrap());
                (0..3).for_each(|axis| assert_near(columns[axis], expected[axis], 1e-11, kind));
            });
            assert_eq!(references.len(), 0);
        }
    }
}
