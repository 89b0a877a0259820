use crate::common::*;
use mesh_core::{Column, Entity, Field, FieldKind, Mesh, Shape, Table};

#[test]
fn moves_come_in_a_fixed_order_and_right_angles_are_exact() {
    let mesh = Mesh::new(3, vec![[1., 2., 3.]]).unwrap();
    let edits = edits().with_translate([10., 0., 0.]).with_rotate([0., 0., 1.], 90.);
    assert_eq!(edited(&mesh, edits.with_scale([2., 1., 1.])).points(), [[8., 2., 3.]]);
}

#[test]
fn a_mirror_leaves_cells_valid_faces_outward_and_values_alone() {
    let mut mesh = with_faces(mixed());
    add_x_fields(&mut mesh);
    for factors in [[1., -2., 1.], [1., -2., -1.]] {
        let moved = edited(&mesh, edits().with_scale(factors));
        assert_valid(&moved);
        assert_close(enclosed(&moved), 2. * mesh.measure());
        check_x_fields(&moved);
    }
    let mut flat = planar();
    flat.fix_orientation().unwrap();
    for factors in [[-1., 1., 1.], [-1.; 3], [1., 1., -1.]] {
        assert_valid(&edited(&flat, edits().with_scale(factors)));
    }
    assert_valid(&edited(&flat, edits().with_rotate([1., 0., 0.], 180.)));
}

#[test]
fn vectors_and_tensors_turn_and_gain_the_axes_that_they_need() {
    use FieldKind::{Matrix, Plain, SymmetricMatrix, Vector};
    let turned = |axis, kind, values: &[f64]| {
        let mut mesh = Mesh::new(2, vec![[0.; 3]]).unwrap();
        let mut field = Field::new("f", Entity::Nodes, values.len(), values.to_vec());
        field.kind = kind;
        mesh.add_field(field).unwrap();
        edited(&mesh, edits().with_scale([5.; 3]).with_rotate(axis, 90.)).fields()[0]
            .to_f64()
            .to_vec()
    };
    let [x, z] = [[1., 0., 0.], [0., 0., 1.]];
    assert_eq!(turned(z, Vector, &[1., 2., 3.]), [-2., 1., 3.]);
    assert_eq!(turned(z, Vector, &[1., 2.]), [-2., 1.]);
    assert_eq!(turned(x, Vector, &[1., 2.]), [1., 0., 2.]);
    assert_eq!(turned(z, Plain, &[1., 2., 3.]), [1., 2., 3.]);
    assert_eq!(turned(z, Matrix, &[1., 2., 3., 4.]), [4., -3., -2., 1.]);
    assert_eq!(turned(z, SymmetricMatrix, &[1., 2., 3., 4., 5., 6.]), [3., -2., 1., -5., 4., 6.]);
    assert_eq!(turned(x, SymmetricMatrix, &[1., 2., 3.]), [1., 0., 0., 2., 0., 3.]);
}

#[test]
fn periodic_maps_follow() {
    let mut mesh = row(&[Shape::Hex]);
    add_link(&mut mesh, 1.);
    let mut quarter_turn = mesh_core::PeriodicLink::new(vec![[1, 4], [2, 7]]);
    quarter_turn.transform =
        Some([0., -1., 0., 0., 1., 0., 0., 0., 0., 0., 1., 0., 0., 0., 0., 1.]);
    mesh.add_periodic_link(quarter_turn).unwrap();
    let edits = edits().with_scale([2., -3., 4.]).with_rotate([1., 2., 3.], 40.);
    assert_links_hold(&edited(&mesh, edits.with_translate([5., 6., 7.])));
}

#[test]
fn tables_of_directions_follow_a_mesh_out_of_its_plane() {
    let mut mesh = planar();
    for (name, values) in
        [("gamma/Normals", vec![0., 1.]), ("gamma/BoundingBox", vec![0., 2., 0., 1.])]
    {
        mesh.add_table(Table::new(name, vec![Column::new("", values.len(), values)])).unwrap();
    }
    let moved = edited(&mesh, edits().with_scale([3.; 3]).with_rotate([1., 0., 0.], 90.));
    assert_eq!(moved.space_dimension(), 3);
    let values = |at: usize| moved.tables()[at].columns[0].values.to_f64().to_vec();
    assert_eq!([values(0), values(1)], [vec![0., 0., 1.], vec![0., 6., 0., 0., 0., 3.]]);
}

#[test]
fn moves_that_destroy_the_mesh_are_refused() {
    assert!(refusal(&planar(), edits().with_scale([1., 0., 1.])).contains("not 0"));
    assert!(refusal(&planar(), edits().with_scale([1e308; 3])).contains("node 3"));
    assert!(refusal(&planar(), edits().with_rotate([0.; 3], 1.)).contains("no direction"));
    assert!(refusal(&planar(), edits().with_translate([f64::NAN; 3])).contains("finite"));
}
