use crate::common::*;
use mesh_core::{Basis, CellKind, Entity, Field, FieldKind, Limits, Mesh, Shape};

#[test]
fn either_winding_gives_valid_cells_in_either_direction() {
    for (length, bottom) in [(3., 0.), (-3., -3.)] {
        let mut mesh = planar();
        add_link(&mut mesh, 2.);
        add_x_fields(&mut mesh);
        let solid = edited(&mesh, edits().with_extrude(length, 2));
        assert_valid(&solid);
        assert_close(solid.measure(), 6.);
        assert_eq!(border_of_conforming(&solid), 18);
        assert_close(measure_of(&solid, "left"), 3.);
        assert_eq!(solid.group("left").unwrap().dimension, Some(2));
        for (name, z) in [("zminus", bottom), ("zplus", bottom + 3.)] {
            let cap = edited(&solid, edits().with_keep([name]).with_translate([0., 0., -z]));
            assert_close(cap.measure(), 2.);
            assert_eq!(cap.bounds().unwrap().map(|end| end[2]), [0., 0.]);
        }
        // The walls along x, which have no faces, bound cones of 6 and -5 times 2 from the origin.
        assert_close(enclosed(&solid), 6. - 2.);
        assert_eq!(solid.periodic_links()[0].pairs.len(), 6);
        assert_links_hold(&solid);
        assert_eq!(check_x_fields(&solid), 10);
    }
}

#[test]
fn curved_cells_keep_their_order_and_basis() {
    for basis in [Basis::Lagrange, Basis::Bezier] {
        let mut mesh = curved(planar(), 3);
        mesh.convert_basis(basis).unwrap();
        add_x_fields(&mut mesh);
        let solid = edited(&mesh, edits().with_extrude(2., 2));
        assert!(solid.cells().all(|cell| cell.kind.order() == 3));
        assert_valid(&solid);
        assert_close(solid.measure(), 2. * mesh.measure());
        assert_eq!(border_of_conforming(&solid), 18);
        check_x_fields(&solid);
    }
}

#[test]
fn eight_nodes_become_twenty() {
    let kind = CellKind::incomplete_quadratic(Shape::Quad);
    let mut mesh = Mesh::new(2, kind.reference_nodes()).unwrap();
    mesh.push_cell(kind, &Vec::from_iter(0..8), 0).unwrap();
    bend(&mut mesh);
    let solid = edited(&mesh, edits().with_extrude(1., 1));
    assert_eq!((solid.cell(0).kind.to_string(), solid.node_count()), ("hex2_20".into(), 20));
    assert_close(solid.measure(), mesh.measure());
}

#[test]
fn labels_become_groups_vectors_gain_z_and_ids_stay_distinct() {
    let mut mesh = planar();
    mesh.take_groups();
    mesh.set_cell_ids(Some(vec![10, 20, 30, 40, 50])).unwrap();
    let mut velocity = Field::new("u", Entity::Cells, 2, Vec::from_iter((0..10).map(f64::from)));
    velocity.kind = FieldKind::Vector;
    mesh.add_field(velocity).unwrap();
    let solid = edited(&mesh, edits().with_extrude(1., 2));
    let groups = solid.groups().iter().map(|group| (&*group.name, group.tag.unwrap()));
    assert_eq!(Vec::from_iter(groups), [("", 1), ("", 2), ("zminus", 6), ("zplus", 7)]);
    assert_eq!(solid.field("u").unwrap().to_f64()[..9], [4., 5., 0., 4., 5., 0., 6., 7., 0.]);
    assert_eq!(solid.cell_ids().unwrap()[..4], [30, 51, 40, 52]);
}

#[test]
fn refusals_come_before_any_allocation() {
    let refused = |length, layers| refusal(&planar(), edits().with_extrude(length, layers));
    assert!(refused(1., usize::MAX).contains("a mesh holds at most"));
    assert!(refused(1., 500_000_000).contains("over the limit"));
    assert!(refused(0., 1).contains("other than 0") && refused(1., 0).contains("at least 1"));
    let small = edits().with_extrude(1., 100).with_limits(Limits::new(1000));
    assert!(refusal(&planar(), small).contains("over the limit of 1000"));
    assert!(refusal(&mixed(), edits().with_extrude(1., 1)).contains("solid cells"));
    let tilted = edited(&planar(), edits().with_rotate([1., 0., 0.], 10.));
    assert!(refusal(&tilted, edits().with_extrude(1., 1)).contains("node 4 has z"));
}
