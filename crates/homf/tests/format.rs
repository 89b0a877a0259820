//! The specification's example, every variant of the format, and broken files.

use homf::{EdgeOrder, ReadOptions, WriteOptions};
use mesh_core::vector::{norm, sub};
use mesh_core::{Basis, CellKind, Labels, Loaded, Mesh, Shape};

/// The two cubic triangles of the specification's figure. It gives no coordinates; with these the
/// cells are straight if the edge index vectors run SOFA's way.
const EXAMPLE: &str = "HOMF Version 1\n2 2\n3\n0\n16\n\
    0 0 1\n3 0 1\n0 3 1\n3 -3 1\n2 1 1\n0 1 1\n0 2 1\n2 0 1\n\
    1 2 1\n1 0 1\n2 -2 1\n1 1 1\n1 -1 1\n3 -1 1\n3 -2 1\n2 -1 1\n\
    5\n0 1\n0 2\n1 2\n0 3\n1 3\n2\n0 1 2\n1 0 3\n\
    4 2 1 2\n5 1 1 2\n6 1 2 1\n7 0 2 1\n8 2 2 1\n9 0 1 2\n10 3 2 1\n12 3 1 2\n13 4 1 2\n14 4 2 1\n\
    11 0 1 1 1\n15 1 1 1 1\n";

fn read(bytes: impl AsRef<[u8]>) -> Result<Loaded, homf::Error> {
    homf::read(bytes.as_ref(), &ReadOptions::default())
}

fn write(mesh: &Mesh, options: &WriteOptions) -> (String, Vec<String>) {
    let mut out = Vec::new();
    let losses = homf::write(mesh, &mut out, options).unwrap();
    (String::from_utf8(out).unwrap(), losses.iter().map(str::to_owned).collect())
}

fn is_straight(mesh: &Mesh) -> bool {
    mesh.cells().all(|cell| mesh.geometry().straight_corners(cell).is_some())
}

#[test]
fn the_example_of_the_specification_is_read_and_written_back_as_it_is() {
    let Loaded { mesh, warnings, .. } = read(EXAMPLE).unwrap();
    assert!(warnings.is_empty() && is_straight(&mesh) && homf::recognise(EXAMPLE.as_bytes()));
    assert_eq!((mesh.basis(), mesh.weights(), mesh.measure()), (Basis::Bezier, None, 9.0));
    assert_eq!(mesh.cell(0).nodes, [0, 1, 2, 9, 7, 5, 11, 4, 6, 8]);
    assert_eq!(homf::edge_order(&mesh), Some(EdgeOrder::Sofa));
    assert_eq!(write(&mesh, &WriteOptions::default()), (EXAMPLE.to_owned(), Vec::new()));
}

#[test]
fn the_other_edge_order_is_detected_and_can_be_overridden() {
    let mut options = WriteOptions::default();
    options.edge_order = EdgeOrder::Barycentric;
    let (text, _) = write(&read(EXAMPLE).unwrap().mesh, &options);
    assert!(text.contains("\n9 0 2 1\n"));
    let Loaded { mesh, warnings, .. } = read(&text).unwrap();
    assert!(is_straight(&mesh) && warnings[0].contains("barycentric way, not SOFA's, as 10 of 10"));
    assert_eq!(write(&mesh, &WriteOptions::default()).0, text);
    options.edge_order = EdgeOrder::Sofa;
    assert_eq!(write(&mesh, &options).0, EXAMPLE);

    let mut options = ReadOptions::default();
    options.edge_order = Some(EdgeOrder::Sofa);
    assert!(!is_straight(&homf::read(text.as_bytes(), &options).unwrap().mesh));
}

#[test]
fn coordinates_after_the_third_are_a_field_that_comes_back() {
    let text = "HOMF Version 1\n5 2\n1\n0\n3\n0 0 0 4 1 1\n1 0 0 6 1 1\n0 1 0 8 1 1\n\
                3\n0 1\n1 2\n0 2\n1\n0 1 2\n";
    let Loaded { mut mesh, warnings, .. } = read(text).unwrap();
    assert!(warnings[0].contains("5 dimensions"));
    assert_eq!(write(&mesh, &WriteOptions::default()), (text.to_owned(), vec![]));
    mesh.change_order(2).unwrap();
    assert!(write(&mesh, &WriteOptions::default()).0.contains("\n0.5 0.5 0 7 1 1\n"));
}

fn two_tetrahedra() -> Mesh {
    let points = vec![[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 1.], [1., 1., 1.]];
    let mut mesh = Mesh::new(3, points).unwrap();
    mesh.add_cells(
        CellKind::linear(Shape::Tet),
        vec![3, 2, 1, 0, 4, 2, 1, 3],
        Labels::uniform(0, 2),
    )
    .unwrap();
    mesh
}

#[test]
fn index_vectors_weigh_the_vertices_in_their_listed_order() {
    for degree in 1..=10 {
        let mut mesh = two_tetrahedra();
        mesh.change_order(degree).unwrap();
        let (text, losses) = write(&mesh, &WriteOptions::default());
        assert!(losses.is_empty());
        let rows: Vec<Vec<f64>> = text
            .lines()
            .skip(5)
            .map(|line| line.split(' ').map(|x| x.parse().unwrap()).collect())
            .collect();
        let (points, rest) = rows.split_at(mesh.node_count());
        let lists = [&rest[1..10], &rest[11..18], &rest[19..21]];
        assert_eq!(rest[21..].len(), mesh.node_count() - 5);
        for row in &rest[21..] {
            let mut exponents = row[2..].to_vec();
            if exponents.len() == 2 {
                exponents.reverse();
            }
            let vertices = lists[exponents.len() - 2][row[1] as usize].iter().zip(&exponents);
            let mean = |x: usize| {
                vertices.clone().map(|(&v, p)| points[v as usize][x] * p).sum::<f64>()
                    / degree as f64
            };
            assert!(
                norm(sub([0, 1, 2].map(mean), [0, 1, 2].map(|x| points[row[0] as usize][x])))
                    < 1e-13
            );
        }
        let mut back = read(text).unwrap().mesh;
        back.take_tables();
        assert_eq!(back, mesh);
    }
}

#[test]
fn lists_in_another_order_and_mixed_numbers_survive() {
    let text = "HOMF Version 1\n3 2\n2\n1\n6\n0.5 0 0 2\n0 0 0 1\n1 0 0 1\n0 1 1 1\n0.5 0.5 0.5 1\n0 0.5 0.5 1\n\
        3\n3 2\n1 2\n3 1\n1\n1 2 3\n0 1 1 1\n4 0 1 1\n5 2 1 1\n";
    let mut mesh = read(text).unwrap().mesh;
    assert_eq!(write(&mesh, &WriteOptions::default()), (text.to_owned(), Vec::new()));
    mesh.take_tables();
    let (text, losses) = write(&mesh, &WriteOptions::default());
    assert!(
        text.contains("3\n0 1\n0 2\n1 2\n1\n0 1 2\n3 0 1 1\n")
            && losses[0].contains("vertices come first")
    );
    assert_eq!(read(text).unwrap().mesh.measure(), mesh.measure());
}

#[test]
fn the_way_a_file_was_saved_does_not_matter() {
    let utf16: Vec<u8> =
        format!("\u{feff}{EXAMPLE}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        format!("\u{feff}\n{}", EXAMPLE.to_lowercase()),
        EXAMPLE.replace('\n', " \r\n\r\n").replace(' ', "\t"),
        EXAMPLE.replace('\n', " ").replace("3 -3 1", "+3. -.3D+01 1E0"),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16]) {
        assert!(homf::recognise(&bytes));
        assert_eq!(read(bytes).unwrap().mesh, read(EXAMPLE).unwrap().mesh);
    }
}

#[test]
fn broken_files_are_refused_with_their_cause() {
    let changes = [
        ("Version 1", "Version 2"),
        ("\n2 2\n", "\n2 3\n"),
        ("\n3\n0\n", "\n0\n0\n"),
        ("\n3\n0\n", "\n3\n2\n"),
        ("\n3\n0\n", "\n4\n0\n"),
        ("\n3\n0\n", "\n2\n0\n"),
        ("\n16\n", "\n4000000000\n"),
        ("\n16\n", "\n15\n"),
        ("\n3 -3 1\n", "\n3 -3\n"),
        ("\n3 -3 1\n", "\n3 -3,5 1\n"),
        ("\n1 3\n", "\n1 16\n"),
        ("\n1 3\n", "\n2 3\n"),
        ("\n1 0 3\n", "\n1 0 1\n"),
        ("\n4 2 1 2\n", "\n3 2 1 2\n"),
        ("\n4 2 1 2\n", "\n5 2 1 2\n"),
        ("\n4 2 1 2\n", "\n4 5 1 2\n"),
        ("\n4 2 1 2\n", "\n4 2 0 3\n"),
        ("\n4 2 1 2\n", "\n4 2 2 1\n"),
        ("\n15 1 1 1 1\n", "\n"),
    ];
    let message =
        |(old, new)| format!("{new:?}\n{}\n\n", read(EXAMPLE.replacen(old, new, 1)).unwrap_err());
    insta::assert_snapshot!(changes.map(message).concat());
}

#[test]
fn what_hom_cannot_hold_is_refused_or_reported() {
    let refusal = |mesh: &Mesh| {
        homf::write(mesh, Vec::new(), &WriteOptions::default()).unwrap_err().to_string()
    };
    let mut mesh = two_tetrahedra();
    mesh.push_cell(CellKind::linear(Shape::Tri), &[0, 1, 2], 3).unwrap();
    let (_, losses) = write(&mesh, &WriteOptions::default());
    assert_eq!(losses, ["cells of lower dimension are dropped: 1 tri1", "cell labels are dropped"]);
    mesh.push_cell(CellKind::linear(Shape::Pyr), &[0, 1, 2, 3, 4], 0).unwrap();
    assert!(refusal(&mesh).ends_with("there are 1 pyr1 cells"));

    let mut mesh = Mesh::new(2, vec![[0.0; 3]; 10]).unwrap();
    assert!(refusal(&mesh).ends_with("no triangles or tetrahedra"));
    let quadratic = CellKind::new(Shape::Tri, 2).unwrap();
    mesh.push_cell(quadratic, &[0, 1, 2, 4, 5, 6], 0).unwrap();
    let mut mixed = mesh.clone();
    mesh.push_cell(quadratic, &[1, 0, 3, 7, 8, 9], 0).unwrap();
    assert!(refusal(&mesh).ends_with("cell 2 does not at node 8"));

    mixed.push_cell(CellKind::linear(Shape::Tri), &[1, 0, 3], 0).unwrap();
    let (text, losses) = write(&mixed, &WriteOptions::default());
    assert_eq!(losses[0], "cells of lower order are raised to order 2");
    assert_eq!(read(text).unwrap().mesh.block(quadratic).unwrap().len(), 2);
}

#[test]
fn truncation_is_an_error_and_mutation_never_panics() {
    let mut solid = two_tetrahedra();
    solid.change_order(4).unwrap();
    let mut state = 7u64;
    for text in [
        EXAMPLE.to_owned(),
        write(&solid, &WriteOptions::default()).0,
        write(&two_tetrahedra(), &WriteOptions::default()).0,
    ] {
        assert!((0..text.len() - 1).all(|len| read(&text[..len]).is_err()));
        for _ in 0..1500 {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            let mut bytes = text.clone().into_bytes();
            bytes[(state >> 33) as usize % text.len()] =
                b"0123459 \n-e"[(state >> 20) as usize % 11];
            if let Ok(loaded) = read(bytes) {
                let (again, _) = write(&loaded.mesh, &WriteOptions::default());
                assert_eq!(read(again).unwrap().mesh.blocks(), loaded.mesh.blocks());
            }
        }
    }
}
