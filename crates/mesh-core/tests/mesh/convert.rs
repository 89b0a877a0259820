//! Changes of basis, order and orientation.

use crate::common::{assert_near, cell, house, inside, kind, random, rough};
use mesh_core::vector::{add, cross, dot, sub};
use mesh_core::{
    Basis, CellKind, Column, Dependence, Entity, Field, Group, Labels, Losses, Mesh, PeriodicLink,
    Shape, Table, Validity,
};

const SHAPES: &[Shape] = Shape::ALL.split_at(1).1;

fn position(mesh: &Mesh) -> [f64; 3] {
    mesh.geometry().map(mesh.cell(0)).position(inside(mesh.cell(0).kind.shape()))
}

fn sentences(losses: &Losses) -> Vec<&str> {
    losses.iter().collect()
}

#[test]
fn bezier_to_lagrange_and_back_keeps_twelve_digits() {
    for &shape in SHAPES {
        for kind in
            (1..=6).map(|order| kind(shape, order)).chain([CellKind::incomplete_quadratic(shape)])
        {
            let mut bezier = rough(kind, 0.4, 5);
            bezier.set_basis(Basis::Bezier);
            let mut mesh = bezier.clone();
            assert!(mesh.convert_basis(Basis::Lagrange).unwrap().is_empty());
            assert_near(position(&mesh), position(&bezier), 1e-13, kind);
            assert!(mesh.convert_basis(Basis::Bezier).unwrap().is_empty());
            // The control points of a hexahedron magnify the rounding of its nodes along three axes.
            let tolerance = if shape == Shape::Hex && kind.order() == 6 { 2e-11 } else { 1e-12 };
            mesh.points()
                .iter()
                .zip(bezier.points())
                .for_each(|(&a, &b)| assert_near(a, b, tolerance, kind));
        }
    }
}

#[test]
fn raising_is_exact_in_both_bases_with_and_without_weights() {
    for &shape in SHAPES {
        for (basis, is_rational) in
            [(Basis::Lagrange, false), (Basis::Bezier, false), (Basis::Bezier, true)]
        {
            let (mut mesh, mut next) = (rough(kind(shape, 2), 0.2, 6), random(7));
            mesh.set_basis(basis);
            mesh.set_weights(
                is_rational.then(|| (0..mesh.node_count()).map(|_| 0.8 + 0.4 * next()).collect()),
            )
            .unwrap();
            let before = position(&mesh);
            assert!(mesh.change_order(5).unwrap().is_empty());
            assert_eq!((mesh.basis(), mesh.node_count()), (basis, kind(shape, 5).node_count()));
            assert_near(position(&mesh), before, 1e-13, shape);
            assert!(
                mesh.change_order(2).unwrap().is_empty(),
                "nothing of a raised {shape} is lost"
            );
        }
    }
}

#[test]
fn neighbours_of_every_shape_share_their_new_nodes() {
    for order in 2..=5 {
        let mut mesh = house();
        assert!(mesh.change_order(order).unwrap().is_empty());
        let count = |shape| kind(shape, order).node_count();
        let solids =
            count(Shape::Hex) + count(Shape::Pyr) + count(Shape::Tet) + count(Shape::Prism);
        assert_eq!(mesh.node_count(), solids - 2 * count(Shape::Quad) - count(Shape::Tri));
        assert!((mesh.measure() - house().measure()).abs() < 1e-13);
        assert!(mesh.cells().all(|cell| mesh.geometry().straight_corners(cell).is_some()));
        assert!(mesh.change_order(1).unwrap().is_empty());
        assert_eq!(mesh, house());
    }
}

#[test]
fn two_arcs_between_the_same_corners_stay_apart() {
    let mut mesh =
        Mesh::new(2, vec![[-1., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., -1., 0.]]).unwrap();
    mesh.add_cells(kind(Shape::Line, 2), vec![0, 1, 2, 1, 0, 3], Labels::uniform(0, 2)).unwrap();
    for (order, nodes) in [(4, 8), (3, 6)] {
        assert!(mesh.change_order(order).unwrap().is_empty());
        assert_eq!(mesh.node_count(), nodes);
    }
}

#[test]
fn lowering_and_dropping_weights_report_the_deviation() {
    let mut arc = cell(kind(Shape::Line, 2), 2, |[x, ..]| [x, x * (1.0 - x), 0.0]);
    let losses = arc.clone().change_order(1).unwrap();
    assert!(
        sentences(&losses)[0]
            .starts_with("changing the order to 1 moves the cells by up to 2.500e-1")
    );

    arc.set_basis(Basis::Bezier);
    for (middle, count) in [(3.0, 0), (2.0, 1)] {
        arc.set_weights(Some(vec![3.0, 3.0, middle])).unwrap();
        let mut losses = Losses::default();
        let plain = arc.to_plain_lagrange(&mut losses).unwrap();
        assert_eq!(
            (plain.basis(), plain.weights(), losses.iter().len()),
            (Basis::Lagrange, None, count)
        );
        assert_near(plain.points()[2], [0.5, 0.25 * middle / (3.0 + middle), 0.0], 1e-15, middle);
    }
}

#[test]
fn incomplete_cells_are_completed_in_place() {
    let mut mesh = rough(CellKind::incomplete_quadratic(Shape::Hex), 0.2, 8);
    let before = mesh.clone();
    assert!(mesh.complete_cells(|_| true).unwrap().is_empty());
    assert_eq!((mesh.node_count(), &mesh.points()[..20]), (27, before.points()));
    assert_near(position(&mesh), position(&before), 1e-14, "hex2");
}

#[test]
fn annotations_follow_a_change_of_order() {
    let mut mesh = house();
    let linear = |[x, y, z]: [f64; 3]| x + 2.0 * y - z;
    let hexes = Entity::CellsOf(CellKind::linear(Shape::Hex));
    mesh.set_node_labels(mesh.points().iter().map(|point| i64::from(point[2] == 0.0)).collect())
        .unwrap();
    mesh.set_node_ids(Some((0..12).map(|node| 10 * node).collect())).unwrap();
    mesh.add_group(Group::new("back", Entity::Nodes, vec![0, 3, 4, 7])).unwrap();
    mesh.add_field(Field::new(
        "heat",
        Entity::Nodes,
        1,
        mesh.points().iter().copied().map(linear).collect::<Vec<_>>(),
    ))
    .unwrap();
    mesh.add_field(Field::new("mass", hexes, 1, vec![2.5])).unwrap();
    mesh.add_periodic_link(PeriodicLink::new(vec![[4, 0], [5, 1], [6, 2], [7, 3]])).unwrap();
    mesh.add_table(Table::new(
        "x/Corner",
        vec![Column::new("", 1, vec![9]).indexing(Entity::Nodes, 1)],
    ))
    .unwrap();
    let mut per_node = Table::new("x/Normals", vec![Column::new("", 1, vec![0.0; 12])]);
    per_node.rows = Some(Entity::Nodes);
    mesh.add_table(per_node).unwrap();

    assert_eq!(sentences(&mesh.change_order(3).unwrap()), ["table \"x/Normals\" is dropped"]);
    let points = mesh.points();
    for (node, &point) in points.iter().enumerate() {
        assert_eq!(mesh.node_labels().get(node), i64::from(point[2] == 0.0));
        assert_eq!(mesh.groups()[0].members.contains(&(node as u32)), point[0] == 0.0);
        assert!((mesh.fields()[0].values.real(node) - linear(point)).abs() < 1e-14);
    }
    assert_eq!(mesh.node_ids().unwrap()[11..13], [110, 111]);
    assert_eq!(mesh.fields()[1].entity, Entity::CellsOf(kind(Shape::Hex, 3)));
    let pairs = &mesh.periodic_links()[0].pairs;
    assert_eq!(pairs.len(), 16);
    for &[image, source] in pairs {
        assert_near(
            points[image as usize],
            add(points[source as usize], [0.0, 0.0, 1.0]),
            1e-14,
            image,
        );
    }
    assert_eq!(mesh.tables()[0].columns[0].values.integer(0), Some(9));
}

#[test]
fn mixed_orders_become_one_conforming_block() {
    let mut mesh = cell(kind(Shape::Tri, 2), 2, |[x, y, _]| [x, y - 0.4 * x * (1.0 - x - y), 0.0]);
    mesh.push_cell(CellKind::linear(Shape::Tri), &[2, 1, 0], 5).unwrap();
    mesh.add_field(Field::new("mass", Entity::CellsOf(CellKind::linear(Shape::Tri)), 1, vec![2.5]))
        .unwrap();
    assert!(sentences(&mesh.change_order(2).unwrap())[0].contains("1.000e-1"));
    assert_eq!((mesh.blocks().len(), mesh.node_count(), mesh.cell(1).label), (1, 6, 5));
    assert_eq!(
        (mesh.fields()[0].entity, mesh.fields()[0].subset.as_deref()),
        (Entity::Cells, Some(&[1][..]))
    );
}

#[test]
fn turning_over_negates_the_jacobian_and_fixing_undoes_it() {
    for &shape in SHAPES {
        for kind in [kind(shape, 1), kind(shape, 3), CellKind::incomplete_quadratic(shape)] {
            let sound = rough(kind, 0.03, 9);
            let mut mesh = sound.clone();
            mesh.turn_over(&[0]).unwrap();
            assert_eq!(mesh.geometry().validity(mesh.cell(0)), Validity::Negative, "{kind}");
            assert!((mesh.geometry().measure(mesh.cell(0)) + sound.measure()).abs() < 1e-13);
            assert_eq!(mesh.fix_orientation().unwrap().0, 1);
            assert_eq!(mesh, sound);
        }
    }
}

#[test]
fn turning_over_mirrors_corner_samples_and_reports_the_rest() {
    let mut mesh = rough(kind(Shape::Tri, 1), 0.0, 0);
    for (name, samples) in [("corners", 3), ("unknown", 4)] {
        let mut field = Field::new(name, Entity::Cells, 1, (0..samples).collect::<Vec<i32>>());
        field.samples = samples as usize;
        mesh.add_field(field).unwrap();
    }
    let mut table = Table::new("x/Sides", Vec::new());
    table.dependence = Dependence::CornerOrder;
    mesh.add_table(table).unwrap();
    let losses = mesh.turn_over(&[0]).unwrap();
    assert_eq!(
        sentences(&losses),
        ["field \"unknown\" is dropped", "table \"x/Sides\" is dropped"]
    );
    assert_eq!(mesh.fields()[0].values, vec![0, 2, 1].into());
}

/// The coordinates of the nodes of the cells that have so many, as samples.
fn coordinate_samples(mesh: &Mesh, samples: usize) -> Field {
    let cells = || mesh.cells().zip(0..).filter(|(cell, _)| cell.nodes.len() == samples);
    let nodes = cells().flat_map(|(cell, _)| cell.nodes);
    let values: Vec<_> = nodes.flat_map(|&node| mesh.points()[node as usize]).collect();
    let mut field = Field::new("place", Entity::Cells, 3, values);
    field.samples = samples;
    field.subset = Some(cells().map(|(_, number)| number).collect());
    field
}

#[track_caller]
fn assert_samples_on_nodes(mesh: &Mesh) {
    assert!(!mesh.fields().is_empty());
    for field in mesh.fields() {
        let cells = field.subset.iter().flatten().map(|&cell| mesh.cell(cell as usize));
        let nodes: Vec<_> = cells.flat_map(|cell| cell.nodes).collect();
        assert_eq!(3 * nodes.len(), field.values.len());
        for (sample, &node) in nodes.into_iter().enumerate() {
            let value = [0, 1, 2].map(|x| field.values.real(3 * sample + x));
            assert_near(value, mesh.points()[node as usize], 1e-11, sample);
        }
    }
}

#[test]
fn samples_follow_their_nodes_through_every_change() {
    for &shape in SHAPES {
        for kind in [kind(shape, 1), kind(shape, 3), CellKind::incomplete_quadratic(shape)] {
            let mut mesh = rough(kind, 0.05, 4);
            mesh.add_field(coordinate_samples(&mesh, kind.node_count())).unwrap();
            let changes: [fn(&mut Mesh) -> Result<Losses, _>; 6] = [
                |mesh| mesh.turn_over(&[0]),
                |mesh| mesh.complete_cells(|_| true),
                |mesh| mesh.convert_basis(Basis::Bezier),
                |mesh| mesh.change_order(4),
                |mesh| mesh.turn_over(&[0]),
                |mesh| mesh.convert_basis(Basis::Lagrange),
            ];
            for change in changes {
                assert!(change(&mut mesh).unwrap().is_empty(), "{kind}");
                assert_samples_on_nodes(&mesh);
            }
            let losses = mesh.change_order(2).unwrap();
            assert!(losses.iter().any(|loss| loss.starts_with("fields lose their values")));
            assert_samples_on_nodes(&mesh);
        }
    }
}

#[test]
fn samples_in_two_shapes_part_when_their_numbers_do() {
    let mut mesh = house();
    mesh.add_field(coordinate_samples(&mesh, 4)).unwrap();
    assert!(mesh.change_order(2).unwrap().is_empty());
    assert_eq!(mesh.fields().iter().map(|field| field.samples).collect::<Vec<_>>(), [10, 9]);
    assert_samples_on_nodes(&mesh);
}

#[test]
fn samples_of_another_degree_stay_and_those_off_the_nodes_are_reported() {
    let mut mesh = rough(kind(Shape::Tri, 1), 0.0, 0);
    for name in ["quadratic", "gauss"] {
        let mut field = Field::new(name, Entity::Cells, 1, vec![0, 1, 2, 10, 20, 12]);
        field.samples = 6;
        mesh.add_field(field).unwrap();
    }
    mesh.mark_samples_off_nodes("gauss");
    let mut turned = mesh.clone();
    for losses in [turned.turn_over(&[0]), mesh.change_order(3)] {
        assert_eq!(sentences(&losses.unwrap()), ["field \"gauss\" is dropped"]);
    }
    assert_eq!(turned.fields()[0].values, vec![0, 2, 1, 20, 10, 12].into());
    assert_eq!(mesh.fields()[0].values, vec![0, 1, 2, 10, 20, 12].into());
}

#[test]
fn a_side_is_a_cell_on_the_surface_that_faces_outwards() {
    for shape in [Shape::Tet, Shape::Pyr, Shape::Prism, Shape::Hex] {
        for kind in [kind(shape, 4), CellKind::incomplete_quadratic(shape)] {
            let reference = kind.reference_nodes();
            for side in 0..shape.sides().len() {
                let (side_kind, positions) = kind.side(side);
                assert_eq!(&positions[..side_kind.shape().corner_count()], shape.sides()[side]);
                let mut nodes = positions.iter();
                let face = cell(side_kind, 3, |_| reference[*nodes.next().unwrap()]);
                assert!(face.geometry().straight_corners(face.cell(0)).is_some());
                let [u, v, _] = face.geometry().map(face.cell(0)).jacobian([0.2, 0.2, 0.0]);
                assert!(dot(cross(u, v), sub(position(&face), inside(shape))) > 0.0);
            }
        }
    }
}

#[test]
fn sides_meet_with_opposite_windings_unless_one_cell_is_turned() {
    let windings = |mesh: &Mesh| -> Vec<_> {
        let matches = mesh.match_sides(3);
        let pairs = matches.iter().filter(|sides| sides.len() == 2);
        pairs
            .map(|sides| (sides[0].cell, sides[1].cell, sides[0].winding == sides[1].winding))
            .collect()
    };
    let (mut mesh, mut next) = (house(), random(10));
    assert_eq!(mesh.match_sides(3).boundary().count(), 6 + 5 + 4 + 5 - 6);
    mesh.turn_over(&[3]).unwrap();
    for _ in 0..40 {
        let mut order: Vec<u32> = (0..12).collect();
        order.sort_by_cached_key(|_| next().to_bits());
        mesh.reorder_nodes(&order).unwrap();
        let mut found = windings(&mesh);
        found.sort_unstable();
        assert_eq!(found, [(0, 1, false), (0, 3, true), (1, 2, false)]);
    }
}
