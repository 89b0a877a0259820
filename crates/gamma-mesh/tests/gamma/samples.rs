//! The order of the samples of high-order solutions.

use crate::{TRIANGLE, complaints, fixture, options, read, with, write};
use gamma_mesh::{Blocks, attach_solution, write_solution};
use mesh_core::{Entity, Field, Mesh, Shape, Values};

/// Of x + 10 y on the nodes of a quadratic triangle, in the model's order.
const IN_MODEL: [f64; 6] = [0., 1., 10., 0.5, 5., 5.5];
const SOLUTION: &str = "HOSolAtTrianglesP1 1 1 1 2 6";
const PLACES: &str = "HOSolAtTrianglesP1NodesPositions";

fn first_column(bytes: &[u8], block: &str) -> Option<Values> {
    let file = Blocks::from_bytes(bytes).unwrap();
    Some(file.read(file.find(block)?, ..).unwrap().swap_remove(0).values)
}

#[test]
fn samples_without_positions_are_in_the_order_of_a_cell_and_get_positions() {
    let mesh = read(with(&format!("{SOLUTION} 0 1 10 0.5 5.5 5")));
    assert_eq!(mesh.fields()[0].values, IN_MODEL.to_vec().into());
    let bytes = write(&mesh, false, None).0;
    let places = [1., 0., 0., 0., 1., 0., 0., 0., 1., 0.5, 0.5, 0., 0., 0.5, 0.5, 0.5, 0., 0.5];
    assert_eq!(first_column(&bytes, PLACES), Some(places.to_vec().into()));
    let row = vec![0., 1., 10., 0.5, 5.5, 5.];
    assert_eq!(first_column(&bytes, "HOSolAtTrianglesP1"), Some(row.into()));
}

#[test]
fn positions_on_nodes_are_obeyed_and_kept() {
    let blocks = format!(
        "{PLACES} 6  1 0 0  .5 .5 0  0 1 0  .5 0 .5  0 .5 .5  0 0 1 {SOLUTION} 0 0.5 1 5 5.5 10"
    );
    let file = format!("Dimension 2 {blocks} End");
    let mut attached = read(TRIANGLE);
    attach_solution(&mut attached, file.as_bytes()).unwrap();
    for mut mesh in [read(with(&blocks)), attached] {
        assert_eq!(mesh.fields()[0].values, IN_MODEL.to_vec().into());
        assert!(mesh.turn_over(&[0]).unwrap().is_empty());
        let mut bytes = Vec::new();
        assert!(write_solution(&mesh, &mut bytes, &options(false, None)).unwrap().is_empty());
        assert_eq!(first_column(&bytes, PLACES), first_column(file.as_bytes(), PLACES));
        let turned = vec![0., 5., 10., 0.5, 5.5, 1.];
        assert_eq!(first_column(&bytes, "HOSolAtTrianglesP1"), Some(turned.into()));
    }
}

#[test]
fn samples_off_the_nodes_stay_as_they_are_or_are_a_loss() {
    let text =
        with(&format!("{PLACES} 3 .6 .2 .2 .2 .6 .2 .2 .2 .6 HOSolAtTrianglesP1 1 1 1 1 3 7 8 9"));
    let mut mesh = read(&text);
    assert_eq!(mesh.sample_kind(&mesh.fields()[0], Shape::Tri), None);
    let (bytes, losses) = write(&mesh, true, None);
    assert_eq!((read(bytes), losses), (mesh.clone(), vec![]));
    assert_eq!(mesh.clone().turn_over(&[0]).unwrap().iter().len(), 2);

    for table in mesh.take_tables().into_iter().filter(|table| table.layout_only) {
        mesh.add_table(table).unwrap();
    }
    assert_eq!(write(&mesh, true, None).1, ["field \"HOSolAtTrianglesP1_1\" is dropped"]);
}

#[test]
fn an_order_that_is_only_assumed_gives_a_warning() {
    let text = with(&format!("HOSolAtTrianglesP1 1 1 1 5 21 {}", "0 ".repeat(21)));
    assert!(complaints(text).contains("tri5 has no NodesPositions"));
}

/// Each cell's samples are the numbers of its nodes, so in the file the two lists must agree.
#[test]
fn samples_are_written_in_the_order_of_their_nodes() {
    for name in ["every_order.meshb", "bezier.mesh"] {
        let mut mesh: Mesh = read(fixture(name));
        mesh.take_fields();
        for block in mesh.blocks().to_vec() {
            let numbers: Vec<_> = block.nodes().iter().map(|&node| f64::from(node + 1)).collect();
            let mut field = Field::new("node", Entity::CellsOf(block.kind()), 1, numbers);
            field.samples = block.kind().node_count();
            mesh.add_field(field).unwrap();
        }
        let bytes = write(&mesh, true, None).0;
        let file = Blocks::from_bytes(&bytes).unwrap();
        let names = file.iter().filter_map(|block| block.name().strip_prefix("HOSolAt"));
        let names: Vec<_> = names.filter(|name| !name.ends_with("Positions")).collect();
        assert_eq!(names.len(), mesh.blocks().len());
        for name in names {
            let samples = first_column(&bytes, &format!("HOSolAt{name}")).unwrap();
            let cells = name.trim_end_matches("P1").trim_end_matches("Q1");
            let nodes = first_column(&bytes, cells).unwrap();
            assert!((0..nodes.len()).all(|at| nodes.real(at) == samples.real(at)), "{name}");
        }
        assert_eq!(read(&bytes).fields(), mesh.fields());
        assert_eq!(complaints(&bytes), "");
    }
}
