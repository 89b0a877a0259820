use crate::common::*;
use mesh_core::Shape::{Hex, Line, Pyr, Quad, Tet, Tri};
use mesh_core::{
    Basis, CellKind, Column, Entity, Feature, Field, Group, LossKind, Mesh, Table, Values,
};

fn split(mesh: &Mesh) -> Mesh {
    edited(mesh, edits().with_split_hex(true))
}

#[test]
fn mixed_cells_of_any_order_give_conforming_hexahedra_of_the_same_shape() {
    for order in 1..=4 {
        let mut mesh = with_faces(mixed());
        mesh = shuffled(&curved(mesh, order), order as u64);
        add_x_fields(&mut mesh);
        let pieces = split(&mesh);
        assert_eq!(pieces.count_of_shape(Hex), 8 + 2 * 6 + 4);
        assert_valid(&pieces);
        assert_close(pieces.measure(), mesh.measure());
        assert_eq!(border_of_conforming(&pieces), pieces.count_of_shape(Quad));
        let border = edited(&pieces, edits().with_boundary(true));
        assert_eq!(check_x_fields(&border), border.cell_count());
        assert!(border.cells().all(|face| face.label == 9));
        assert!((measure_of(&pieces, "wall") - measure_of(&mesh, "wall")).abs() < 1e-7);
        assert_eq!(check_x_fields(&pieces), pieces.cell_count());
        assert_eq!(edited(&pieces, edits().with_prune(true).with_merge_nodes(1e-9)), pieces);
    }
}

#[test]
fn a_rational_disc_stays_round() {
    let points = [[0., 0.], [1., 0.], [0., 1.], [0.5, 0.], [0., 0.5], [1., 1.]];
    let mut mesh = Mesh::new(2, points.map(|[x, y]| [x, y, 0.]).to_vec()).unwrap();
    mesh.push_cell(CellKind::new(Tri, 2).unwrap(), &[0, 1, 2, 3, 4, 5], 0).unwrap();
    mesh.set_basis(Basis::Bezier);
    mesh.set_weights(Some(vec![1., 1., 1., 1., 1., 0.5f64.sqrt()])).unwrap();
    add_x_fields(&mut mesh);
    let solid = edited(&mesh, edits().with_extrude(4., 1).with_split_hex(true));
    assert_eq!(solid.basis(), Basis::Bezier);
    assert_close(solid.measure(), std::f64::consts::PI);
    check_x_fields(&solid);
}

#[test]
fn two_arcs_on_the_same_ends_stay_apart() {
    let points = [[-1., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., -1., 0.]];
    let mut mesh = Mesh::new(2, points.to_vec()).unwrap();
    for middle in [2, 3] {
        mesh.push_cell(CellKind::new(Line, 2).unwrap(), &[0, 1, middle], 0).unwrap();
    }
    assert_eq!(split(&mesh).node_count(), 8);
}

#[test]
fn added_nodes_join_the_links_groups_and_labels_around_them() {
    for order in [1, 3] {
        let mut mesh = row(&[Tet, Tet]);
        add_link(&mut mesh, 2.);
        mesh.add_group(Group::new("inlet", Entity::Nodes, vec![0, 1, 2, 3])).unwrap();
        mesh.set_node_labels((0..12).map(|node| i64::from(node < 4)).collect()).unwrap();
        let mut partial = Field::new("on inlet", Entity::Nodes, 1, vec![5; 4]);
        partial.subset = Some(vec![3, 2, 1, 0]);
        mesh.add_field(partial).unwrap();
        mesh.change_order(order).unwrap();
        let pieces = split(&shuffled(&mesh, 1));
        let count = pieces.points().iter().filter(|point| point[0] == 0.).count();
        assert_eq!(count, if order == 1 { 11 } else { 67 });
        assert_links_hold(&pieces);
        assert_eq!(pieces.periodic_links()[0].pairs.len(), count);
        assert_eq!(pieces.group("inlet").unwrap().members.len(), count);
        assert_eq!(pieces.node_labels().iter().sum::<i64>(), count as i64);
        assert_eq!(pieces.fields()[0].values, Values::I32(vec![5; count]));
    }
}

#[test]
fn lists_of_cells_follow_unless_the_cells_change_shape() {
    let mut mesh = planar();
    for (name, shape) in [("a/Ridges", Line), ("a/Triangles", Tri)] {
        let entity = Entity::CellsOf(CellKind::linear(shape));
        mesh.add_table(Table::new(name, vec![Column::new("", 1, vec![2]).indexing(entity, 1)]))
            .unwrap();
    }
    let (pieces, losses) = with_losses(&mesh, edits().with_split_hex(true));
    assert_eq!(pieces.count_of_shape(Quad), 10);
    assert_eq!(pieces.table("a/Ridges").unwrap().columns[0].values, Values::I32(vec![3, 4]));
    assert_eq!(kinds(&losses), [LossKind::Dropped(Feature::Tables)]);
}

#[test]
fn a_pyramid_is_refused_with_the_reason() {
    let kind = CellKind::linear(Pyr);
    let mut mesh = Mesh::new(3, kind.reference_nodes()).unwrap();
    mesh.push_cell(kind, &[0, 1, 2, 3, 4], 0).unwrap();
    assert!(
        refusal(&mesh, edits().with_split_hex(true)).contains("cell 1 is a pyramid. Four edges")
    );
}
