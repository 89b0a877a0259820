//! Lattices, labels, runs, renumbering and losses.

use crate::common::{house, kind};
use mesh_core::{
    CellKind, Column, Dependence, Entity, Feature, Field, Group, Labels, Limits, Losses, Mesh,
    NumberType, PeriodicLink, Shape, Table, Values,
};
use std::collections::BTreeSet;

#[test]
fn lattices_have_each_place_once_and_the_corners_first() {
    for shape in Shape::ALL {
        for kind in [1, 2, 5, 32]
            .map(|order| kind(shape, order))
            .into_iter()
            .chain([CellKind::incomplete_quadratic(shape)])
        {
            let lattice = kind.lattice();
            assert_eq!(lattice.iter().collect::<BTreeSet<_>>().len(), kind.node_count(), "{kind}");
            assert_eq!(lattice.len(), kind.node_count(), "{kind}");
            for (corner, place) in shape.corners().iter().zip(&lattice) {
                assert_eq!(corner.map(|x| x * kind.order() as u8), *place);
            }
        }
    }
    assert_eq!(kind(Shape::Tri, 2).lattice()[3..], [[1, 0, 0], [0, 1, 0], [1, 1, 0]]);
    assert_eq!(CellKind::incomplete_quadratic(Shape::Pyr).to_string(), "pyr2_13");
    assert!(CellKind::new(Shape::Hex, 0).is_err() && CellKind::new(Shape::Hex, 33).is_err());
}

#[test]
fn a_node_order_must_name_each_place_once() {
    let line = kind(Shape::Line, 2);
    assert_eq!(line.positions_of(&[[0, 0, 0], [1, 0, 0], [2, 0, 0]]), Ok(vec![0, 2, 1]));
    assert!(line.positions_of(&[[0, 0, 0], [1, 0, 0], [1, 0, 0]]).is_err());
    assert!(line.positions_of(&[[0, 0, 0], [1, 0, 0], [3, 0, 0]]).is_err());
    assert!(line.positions_of(&[[0, 0, 0]]).is_err());
}

#[test]
fn labels_are_equal_however_they_were_built() {
    let lists: [&[i64]; 6] = [&[], &[0], &[4, 4], &[4, 5], &[5, 4, 4], &[5]];
    for (first, second) in lists.iter().flat_map(|a| lists.map(|b| (a, b))) {
        let whole = [*first, second].concat();
        let mut appended = Labels::from(first.to_vec());
        appended.append(second.iter().copied().collect());
        assert_eq!(appended, Labels::from(whole.clone()));
        assert_eq!(appended.iter().collect::<Vec<_>>(), whole);
    }
    assert_eq!(Labels::from(vec![5, 4, 4]).select(&[2, 1]), Labels::uniform(4, 2));
}

fn interleaved() -> Mesh {
    let mut mesh = Mesh::new(1, (0..4).map(|x| [f64::from(x), 0.0, 0.0]).collect()).unwrap();
    for (nodes, label) in [&[0, 1][..], &[1, 2], &[3], &[2, 3]].into_iter().zip(10..) {
        mesh.push_cell(CellKind::linear(Shape::ALL[nodes.len() - 1]), nodes, label).unwrap();
    }
    mesh
}

#[test]
fn interleaved_cells_keep_the_order_of_the_file() {
    let mesh = interleaved();
    assert_eq!((mesh.blocks().len(), mesh.runs().len(), mesh.dimension()), (2, 3, 1));
    assert_eq!(mesh.cells().map(|cell| cell.label).collect::<Vec<_>>(), [10, 11, 12, 13]);
    assert!(mesh.cells().enumerate().all(|(number, cell)| cell == mesh.cell(number)));
    assert_eq!(mesh.cell_numbers(CellKind::linear(Shape::Line)), [0, 1, 3]);
}

#[test]
fn what_does_not_fit_is_refused_and_changes_nothing() {
    let (mut mesh, line) = (interleaved(), CellKind::linear(Shape::Line));
    let error = mesh.push_cell(line, &[0, 4], 0).unwrap_err();
    assert_eq!(error.to_string(), "line1 cell 4 uses node 5, but there are 4");
    assert!(mesh.push_cell(line, &[0], 0).is_err());
    assert!(mesh.add_group(Group::new("g", Entity::Cells, vec![4])).is_err());
    assert!(mesh.add_field(Field::new("f", Entity::Nodes, 2, vec![0.0; 4])).is_err());
    assert!(mesh.set_points(vec![[0.0, 1.0, 0.0]; 4]).is_err());
    assert!(
        mesh.reorder_nodes(&[0, 1, 1, 2]).is_err() && mesh.reorder_cells(&[0, 1, 2, 4]).is_err()
    );
    assert_eq!(mesh, interleaved());
    mesh.set_cell_ids(Some(vec![9, 8, 7, 6])).unwrap();
    assert!(mesh.push_cell(line, &[0, 1], 0).is_err());
}

#[test]
fn everything_follows_a_renumbering() {
    let (mut mesh, lines) = (interleaved(), Entity::CellsOf(CellKind::linear(Shape::Line)));
    mesh.set_weights(Some(vec![1.0, 2.0, 3.0, 4.0])).unwrap();
    mesh.add_group(Group::new("ends", Entity::Cells, vec![0, 3])).unwrap();
    mesh.add_field(Field::new("f", lines, 1, vec![10, 11, 13])).unwrap();
    mesh.add_periodic_link(PeriodicLink::new(vec![[3, 0]])).unwrap();
    let columns = vec![
        Column::new("node", 1, vec![1, 0, -1]).indexing(Entity::Nodes, 1),
        Column::new("line", 1, vec![2u32]).indexing(lines, 0),
    ];
    mesh.add_table(Table::new("x/T", columns)).unwrap();
    let before = mesh.clone();

    mesh.reorder_nodes(&[1, 2, 3, 0]).unwrap();
    mesh.reorder_cells(&[2, 3, 0, 1]).unwrap();
    assert_eq!(mesh.weights(), Some(&[2.0, 3.0, 4.0, 1.0][..]));
    assert_eq!((mesh.runs().len(), mesh.cell(2).nodes, mesh.cell(2).label), (2, &[3, 0][..], 10));
    assert_eq!(mesh.groups()[0].members, [1, 2]);
    assert_eq!(mesh.fields()[0].values, vec![13, 10, 11].into());
    assert_eq!(mesh.periodic_links()[0].pairs, [[2, 3]]);
    assert_eq!(mesh.tables()[0].columns[0].values, vec![4, 0, -1].into());
    assert_eq!(mesh.tables()[0].columns[1].values, vec![0u32].into());

    mesh.reorder_nodes(&[3, 0, 1, 2]).unwrap();
    mesh.reorder_cells(&[2, 3, 0, 1]).unwrap();
    assert_eq!(mesh, before);
}

#[test]
fn a_table_of_unknown_layout_forbids_renumbering() {
    let (mut mesh, mut table) = (interleaved(), Table::new("x/Odd", Vec::new()));
    table.dependence = Dependence::Unknown;
    mesh.add_table(table).unwrap();
    assert!(mesh.reorder_nodes(&[0, 1, 2, 3]).unwrap_err().to_string().contains("x/Odd"));
}

#[test]
fn losses_name_only_what_the_mesh_has() {
    let features = [
        Feature::NodeLabels,
        Feature::CellLabels,
        Feature::NodeIds,
        Feature::CellOrder,
        Feature::Groups,
    ];
    let lost = |mesh: &Mesh| {
        let mut losses = Losses::default();
        #[expect(clippy::disallowed_methods, reason = "programs for release 1.0 call it")]
        losses.drop_features(mesh, &features);
        losses.iter().map(str::to_owned).collect::<Vec<_>>()
    };
    assert_eq!(lost(&house()), ["cell labels are dropped"]);
    let mut mesh = interleaved();
    mesh.set_node_ids(Some(vec![1, 2, 3, 4])).unwrap();
    (0..14).for_each(|n| {
        mesh.add_group(Group::new(n.to_string(), Entity::Nodes, Vec::new())).unwrap()
    });
    let lost = lost(&mesh);
    assert_eq!(lost.len(), 3);
    assert!(
        lost[1].contains("order of the cells")
            && lost[2].ends_with("\"11\" and 2 more are dropped")
    );
}

#[test]
fn values_compare_and_travel_by_their_bits() {
    for values in [
        Values::from(vec![f64::NAN, -0.0]),
        vec![-1i8, 3].into(),
        vec![-1.5f32, 0.0].into(),
        vec![u64::MAX, 0].into(),
    ] {
        let bits = (0..2).map(|index| values.bits(index));
        assert_eq!(Values::from_bits(values.number_type().unwrap(), bits), values);
    }
    assert_ne!(Values::from(vec![0.0]), vec![-0.0].into());
    assert_ne!(Values::from_bits(NumberType::I32, [1]), Values::from_bits(NumberType::U32, [1]));
}

#[test]
fn a_budget_runs_down_and_cannot_overflow() {
    let mut limits = Limits::new(100);
    assert!(limits.charge("rows", 10, 8).is_ok() && limits.charge("rows", u64::MAX, 8).is_err());
    assert_eq!(limits.remaining(), 20);
}
