use crate::common::*;
use mesh_core::Shape::{Hex, Line, Quad, Tet};
use mesh_core::{
    CellKind, Column, Dependence, Entity, Feature, Field, Group, LossKind, Mesh, Table, Values,
};

#[test]
fn kept_cells_keep_their_faces_and_all_that_is_attached() {
    let mut mesh = with_faces(row(&[Hex; 3]));
    mesh.set_node_ids(Some((100..116).collect())).unwrap();
    mesh.add_group(Group::new("ends", Entity::Nodes, vec![0, 15])).unwrap();
    add_x_fields(&mut mesh);
    for edits in [edits().with_keep(["3"]), edits().with_drop(["1", "2"])] {
        let part = edited(&mesh, edits);
        assert_eq!((part.count_of_shape(Hex), part.count_of_shape(Quad)), (1, 5));
        assert_eq!(part.node_ids().unwrap(), Vec::from_iter(108..116));
        assert_eq!(part.cell(0).label, 3);
        assert!(part.group("inlet").is_none());
        assert_close(measure_of(&part, "wall"), 5.);
        assert_eq!(part.group("ends").unwrap().members, [7]);
        assert_eq!(check_x_fields(&part), 6);
    }
}

#[test]
fn a_face_between_kept_nodes_goes_with_its_cell() {
    let part = edited(&with_faces(row(&[Hex; 3])), edits().with_keep(["1", "3"]));
    assert_eq!((part.node_count(), part.count_of_shape(Quad)), (16, 10));
}

#[test]
fn faces_are_selected_alone_and_top_cells_without_them() {
    let mesh = with_faces(row(&[Hex; 2]));
    assert_eq!(edited(&mesh, edits().with_keep(["inlet"])).node_count(), 4);
    assert_eq!(edited(&mesh, edits().with_drop(["wall"])).cell_count(), 3);
    assert_eq!(edited(&mesh, edits().with_top_cells(true)), row(&[Hex; 2]));
}

#[test]
fn a_number_means_the_highest_dimension_that_has_it() {
    let mut mesh = row(&[Hex; 2]);
    mesh.push_cell(CellKind::linear(Quad), &[8, 9, 10, 11], 1).unwrap();
    assert_eq!(edited(&mesh, edits().with_keep(["1"])).cell_count(), 1);
    assert_eq!(edited(&mesh, edits().with_drop(["2d:1"])), row(&[Hex; 2]));
}

#[test]
fn refusals_list_the_groups() {
    let mesh = with_faces(row(&[Hex]));
    assert_eq!(
        refusal(&mesh, edits().with_keep(["wal"])),
        r#""wal" matches no group or label; the cells have the groups "inlet", "wall", and the labels 1, 9"#
    );
    assert_eq!(refusal(&mesh, edits().with_drop(["1"])), "the selection would leave no cells");
    let surface = edited(&mesh, edits().with_boundary(true));
    assert!(refusal(&surface, edits().with_boundary(true)).contains("no border"));
    let nodes = Mesh::new(3, vec![[0.; 3]]).unwrap();
    assert!(refusal(&nodes, edits().with_prune(true)).contains("no cells"));
}

#[test]
fn tables_follow_by_what_they_declare() {
    let mut mesh = row(&[Hex; 2]);
    let pointers =
        |width, nodes: Vec<i32>| Column::new("", width, nodes).indexing(Entity::Nodes, 1);
    let marks = Column::new("", 1, vec![7, 8, 9]);
    mesh.add_table(Table::new("a/Corners", vec![pointers(1, vec![1, 0, 12]), marks])).unwrap();
    mesh.add_table(Table::new("a/Pairs", vec![pointers(2, vec![1, 2, 1, 9, 5, 9])])).unwrap();
    let mut unknown = Table::new("a/Unknown", vec![Column::new("", 1, vec![1])]);
    unknown.dependence = Dependence::Unknown;
    mesh.add_table(unknown).unwrap();
    mesh.add_strings("names", Some(Entity::Cells), 1, vec!["a".into(), "b".into()]).unwrap();
    add_link(&mut mesh, 2.);

    let (part, losses) = with_losses(&mesh, edits().with_keep(["2"]));
    let values = |name, column: usize| part.table(name).unwrap().columns[column].values.clone();
    assert_eq!(
        [0, 1].map(|at| values("a/Corners", at)),
        [[0, 8], [8, 9]].map(|v| v.to_vec().into())
    );
    assert_eq!(values("a/Pairs", 0), Values::I32(vec![1, 5]));
    assert_eq!(part.strings().next().unwrap().values, ["b"]);
    assert!(part.periodic_links().is_empty());
    let lost = [Feature::PeriodicLinks, Feature::Tables, Feature::Tables];
    assert_eq!(kinds(&losses), lost.map(LossKind::Dropped));
}

#[test]
fn the_border_is_closed_and_faces_outwards_even_of_inverted_cells() {
    let mut mesh = mixed();
    let volume = mesh.measure();
    mesh.turn_over(&[0, 3]).unwrap();
    add_x_fields(&mut mesh);
    let border = edited(&mesh, edits().with_boundary(true));
    assert_eq!(border_of_conforming(&border), 0);
    assert_close(enclosed(&border), volume);
    assert_eq!(check_x_fields(&border), border.cell_count());
    assert_eq!(border.cells().filter(|face| face.label == 3).count(), 3);
}

#[test]
fn the_border_takes_names_from_faces_and_values_from_solids() {
    let mut mesh = with_faces(curved(row(&[Tet, Tet]), 3));
    let density = Field::new("rho", Entity::CellsOf(mesh.cell(0).kind), 1, vec![4.; 12]);
    mesh.add_field(density).unwrap();
    let border = edited(&mesh, edits().with_keep(["2"]).with_boundary(true));
    assert_eq!(border_of_conforming(&border), 0);
    assert_eq!(
        Vec::from_iter(border.cells().map(|face| face.label)),
        [&[9; 10][..], &[0; 2]].concat()
    );
    assert_eq!(border.group("wall").unwrap().members, Vec::from_iter(0..10));
    assert_eq!(border.field("rho").unwrap().to_f64()[..], [4.; 12]);
    assert_eq!(edited(&planar(), edits().with_boundary(true)).count_of_shape(Line), 6);
}

#[test]
fn polyhedra_are_selected_merged_and_mirrored_with_their_faces() {
    let cubes = row(&[Hex; 3]);
    let mut mesh = Mesh::new(3, cubes.points().to_vec()).unwrap();
    for cell in cubes.cells() {
        let ring = |side: &&[usize]| Vec::from_iter(side.iter().map(|&corner| cell.nodes[corner]));
        let faces: Vec<_> = Hex.sides().iter().map(ring).collect();
        mesh.push_polyhedron(faces.iter().map(Vec::as_slice), cell.label).unwrap();
        mesh.push_polygon(&faces[0], 9).unwrap();
    }
    let part = edited(&mesh, edits().with_drop(["1"]).with_prune(true).with_scale([-2., 1., 1.]));
    assert_eq!(Vec::from_iter(part.cells().map(|cell| cell.label)), [2, 9, 3, 9]);
    assert_eq!(part.node_count(), 12);
    assert_close(part.geometry().measure(part.cell(2)), 2.);
    let thin = edited(&mesh, edits().with_scale([1., 1e-3, 1.]));
    let (flat, losses) = with_losses(&thin, edits().with_merge_nodes(0.1));
    assert_eq!((flat.node_count(), kinds(&losses)), (8, vec![LossKind::Changed(Feature::Cells)]));
    assert!(refusal(&mesh, edits().with_split_hex(true)).contains("polyhedra"));
}
