use crate::{TRIANGLE, complaints, fixture, fixtures, read, with};
use gamma_mesh::{Blocks, Markings, flatten};
use mesh_core::{Basis, Shape};
use std::fmt::Write;

#[test]
fn summaries_of_the_fixtures() {
    let mut text = String::new();
    for (name, bytes) in fixtures() {
        assert!(gamma_mesh::recognise(&bytes));
        let mesh = read(&bytes);
        let cells: Vec<_> =
            mesh.blocks().iter().map(|b| format!("{}={}", b.kind(), b.len())).collect();
        writeln!(
            text,
            "{name}: {}-D, {} nodes, {}",
            mesh.space_dimension(),
            mesh.node_count(),
            cells.join(" ")
        )
        .unwrap();
        mesh.groups()
            .iter()
            .for_each(|g| writeln!(text, "  group {:?} {:?}", g.name, g.members).unwrap());
        mesh.fields().iter().for_each(|f| {
            writeln!(text, "  field {:?} {}x{}", f.name, f.samples, f.components).unwrap()
        });
        mesh.tables()
            .iter()
            .for_each(|t| writeln!(text, "  {} {:?}", t.name, t.dependence).unwrap());
        text += &complaints(&bytes);
    }
    insta::assert_snapshot!(text);
}

#[test]
fn the_way_a_file_was_saved_does_not_matter() {
    let utf16 = format!("\u{feff}{TRIANGLE}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        TRIANGLE.replace(' ', "\n").replace("\n1\n1\n", " 1 1\n"),
        TRIANGLE.replace("Dimension 2", "Dimension\n\r\n2"),
        TRIANGLE.replace('\n', "\r\n\r\n"),
        TRIANGLE.replace('\n', "\r"),
        TRIANGLE.replace('\n', " ").trim_end().to_owned(),
        TRIANGLE.replace(' ', "\u{a0}\t"),
        TRIANGLE.to_uppercase(),
        TRIANGLE.replace("1 0 0", "+.1D+01 0. 0.0 # Triangles 5").replace("3 7", "3.0 7E0"),
        format!("\u{feff}{TRIANGLE}"),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16]) {
        assert_eq!(read(&bytes), read(TRIANGLE), "{}", bytes.escape_ascii());
        assert_eq!(complaints(&bytes), "");
    }
    assert_eq!(read([b"# caf\xe9 \x80\n", TRIANGLE.as_bytes()].concat()).comments(), [" café €"]);
}

#[test]
fn blocks_may_be_absent_empty_or_in_any_order() {
    let mesh = read(
        "MeshVersionFormatted 1 Corners 1 3 Edges 0 Triangles 1 1 2 3 7 Vertices 3 0 0 0 1 0 0 0 1 0 Dimension 2 End",
    );
    assert_eq!(mesh.points(), read(TRIANGLE).points());
    assert_eq!(mesh.blocks().iter().map(|block| block.len()).collect::<Vec<_>>(), [0, 1]);
    assert_eq!(Markings::of(&mesh).corners(), [2]);
    assert_eq!(read("MeshVersionFormatted 2 Dimension 3 End").node_count(), 0);
}

#[test]
fn duplicate_triangles_are_kept() {
    let mesh = read(with("Triangles\n2\n1 2 3 7\n3 2 1 8"));
    assert_eq!(mesh.blocks()[0].nodes(), [0, 1, 2, 0, 1, 2, 2, 1, 0]);
}

#[test]
fn version_1_keeps_every_digit() {
    let mesh = read(TRIANGLE.replace("ted 2", "ted 1").replace("1 0 0", "0.12345678901234566 0 0"));
    assert_eq!(mesh.points()[1][0], 0.123_456_789_012_345_66);
}

#[test]
fn every_binary_version_reads_in_both_byte_orders() {
    for version in 1..=4 {
        assert_eq!(
            read(fixture(&format!("solids_v{version}.meshb"))),
            read(fixture("solids.mesh"))
        );
        let mesh = read(fixture(&format!("big_endian_v{version}.meshb")));
        assert_eq!(mesh.points(), [[0., 0., 0.], [1.5, 0., 0.], [0., 0.25, 0.]]);
        assert!(mesh.node_labels().iter().eq([1, -2, 3]));
        assert_eq!((mesh.cell(0).nodes, mesh.cell(0).label), (&[0, 1, 2][..], 9));
    }
}

#[test]
fn an_ordering_and_a_basis_are_honoured() {
    let mesh = read(fixture("bezier.mesh"));
    assert_eq!(mesh.basis(), Basis::Bezier);
    assert_eq!(mesh.cell(0).nodes, [0, 2, 5, 1, 3, 4]);
}

#[test]
fn a_planar_mesh_stays_in_space_until_it_is_flattened() {
    let mut mesh = read(fixture("planar.mesh"));
    assert_eq!(mesh.space_dimension(), 3);
    assert!(flatten(&mut mesh).unwrap().is_empty());
    assert_eq!((mesh.space_dimension(), mesh.points()[4]), (2, [2., 0.5, 0.]));

    let mut raised =
        read("Dimension 3 Vertices 1 1 2 5 0 Normals 1 0 1 0 SolAtVertices 1 1 3 1 2 3 0 0 6 End");
    assert_eq!(flatten(&mut raised).unwrap().iter().len(), 2);
    assert_eq!(
        raised,
        read("Dimension 2 Vertices 1 1 2 0 Normals 1 0 1 SolAtVertices 1 1 3 1 2 3 End")
    );
    assert!(
        flatten(&mut read(fixture("surface.mesh")))
            .unwrap_err()
            .to_string()
            .contains("node 4 has z = 1")
    );
}

#[test]
fn markings_have_types() {
    let mesh = read(fixture("surface.mesh"));
    let markings = Markings::of(&mesh);
    assert_eq!((markings.corners(), markings.ridges()), (vec![0, 3], vec![2, 0]));
    assert_eq!(
        [Shape::Point, Shape::Line, Shape::Tri].map(|s| markings.required(s)),
        [[1], [1], [3]]
    );
    assert_eq!(markings.normals(), [[0., 0., -1.], [0., -1., 0.]]);
    assert_eq!(markings.normals_at_nodes(), [[2, 0]]);
    assert_eq!(markings.normals_at_corners(Shape::Tri), [[0, 1, 0], [1, 2, 1]]);
    assert_eq!(markings.tangents(), [[1., 0., 0.]]);
    assert_eq!(markings.tangents_at_nodes(), [[1, 0]]);
    assert_eq!(markings.tangents_at_edge_ends(), [[0, 1, 0]]);
    assert_eq!([Shape::Line, Shape::Tri].map(|s| markings.cracks(s)), [[[0, 2]], [[1, 3]]]);
    assert_eq!(markings.corner_angle(), Some(37.5));
    assert_eq!(markings.bounding_box(), Some([[0.; 3], [1.; 3]]));
    assert_eq!(Markings::of(&read(with("Corners 3 0 2 4"))).corners(), [1]);
}

#[test]
fn markings_follow_a_renumbering_unless_a_block_is_unknown() {
    let mut mesh = read(fixture("surface.mesh"));
    mesh.reorder_nodes(&[1, 2, 3, 0]).unwrap();
    mesh.reorder_cells(&[2, 0, 1, 6, 5, 4, 3]).unwrap();
    let markings = Markings::of(&mesh);
    assert_eq!((markings.corners(), markings.ridges()), (vec![3, 2], vec![0, 1]));
    assert_eq!(
        (markings.normals_at_nodes(), markings.required(Shape::Tri)),
        (vec![[1, 0]], vec![0])
    );
    let refusal = read(fixture("parmmg.mesh")).check_renumberable().unwrap_err();
    assert!(refusal.to_string().contains("gamma/Weights"));
}

#[test]
fn some_rows_of_one_block_can_be_read() {
    for name in ["solids.mesh", "solids_v1.meshb", "solids_v4.meshb"] {
        let file = Blocks::open(crate::folder().join(name)).unwrap();
        let list: Vec<_> = file.iter().map(|block| (block.name(), block.rows())).collect();
        assert_eq!(
            list,
            [("Vertices", 11), ("Hexahedra", 1), ("Pyramids", 1), ("Prisms", 1), ("Tetrahedra", 1)]
        );
        let vertices = file.find("vertices").unwrap();
        let columns = file.read(vertices, 8..=9).unwrap();
        assert_eq!(columns[0].values, vec![1., 1., 3.5, 3.25, 0., 1.].into());
        assert_eq!(columns[1].values, vec![-2i64, 0].into());
        let prisms = file.read(file.find("Pentahedra").unwrap(), ..).unwrap();
        assert_eq!(prisms[0].values, vec![2i64, 6, 10, 3, 7, 11].into());
        assert!(file.read(vertices, 5..12).is_err());
    }
}
