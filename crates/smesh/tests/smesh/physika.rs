use crate::{TET, damaged, fixture, fixtures, load, read, report, summary, write};
use mesh_core::{CellKind, Entity, Group, Labels, Mesh, Shape};

#[test]
fn fixtures_are_read_and_come_back() {
    let mut text = String::new();
    for path in fixtures("smesh", "smesh") {
        let mesh = load(&path);
        let (written, losses) = write(&mesh, false);
        assert_eq!((read(written), losses), (mesh.clone(), vec![]), "{}", path.display());
        text += &summary(&path, &mesh);
    }
    insta::assert_snapshot!(text);
}

#[test]
fn the_specifications_example_in_space() {
    let mesh = read(
        "*VERTICES\n5 3 0 0\n1 0.5 0.5 0.5\n2 1.0 -0.5 0.5\n3 -1.0 0.0 1.0\n\n4 0.25 -0.25 0.5\n5 0.6 0.2 0.3\n\
         *ELEMENTS\nTET\n2 4 0\n1 2 3 4 1\n2 5 3 4 1\n",
    );
    assert_eq!(mesh.points()[3], [0.25, -0.25, 0.5]);
    assert_eq!(mesh.blocks()[0].nodes(), [1, 2, 3, 0, 4, 2, 3, 0]);
}

#[test]
fn the_specifications_examples_in_the_plane() {
    let vertices =
        "*VERTICES\n5 2 0 0\n1 0.5 0.5\n2 1.0 -0.5\n3 -1.0 0.0\n4 0.25 -0.25\n5 0.6 0.2\n";
    assert_eq!(read(format!("{vertices}*ELEMENTS\nTRI\n0 3 0")).points()[1], [1., -0.5, 0.]);
    // Its elements use a sixth vertex.
    let vertices = vertices.replace("5 2 0 0", "6 2 0 0") + "6 2 2\n";
    let mesh = read(vertices + "*ELEMENTS\nNONUNIFORM\n3 -1 0\n1 1 2 3\n2 1 3 4 5\n3 1 5 6\n");
    let cells: Vec<_> = mesh.cells().map(|cell| (cell.kind.shape(), cell.nodes)).collect();
    assert_eq!(
        cells,
        [(Shape::Tri, &[0, 1, 2][..]), (Shape::Quad, &[0, 2, 3, 4]), (Shape::Tri, &[0, 4, 5])]
    );
}

#[test]
fn the_specifications_region() {
    let rows: String = (1..=1225).map(|id| format!("{id} 1 2 3 4\n")).collect();
    let region =
        "*REGION region1\n11,17,21,37,113,310,555,\n\n556,557,570,601,991,1013,1210,1225\n";
    let mesh = read(TET.replace("1 4 0\n1 1 2 3 4\n", &format!("1225 4 0\n{rows}{region}")));
    let members = vec![10, 16, 20, 36, 112, 309, 554, 555, 556, 569, 600, 990, 1012, 1209, 1224];
    assert_eq!(mesh.groups(), [Group::new("region1", Entity::Cells, members)]);
}

#[test]
fn the_way_a_file_was_saved_does_not_matter() {
    let plain = format!("{TET}*REGION a b\n1\n");
    let utf16 = format!("\u{feff}{plain}").encode_utf16().flat_map(u16::to_be_bytes).collect();
    let texts = [
        plain.replace('\n', " \r\n\r\n\t"),
        plain.replace('\n', "\r"),
        plain.to_lowercase().trim_end().to_owned(),
        plain.replace("2 1 0 0", "2.0\u{a0}+.1D1 0. 0 # * remark"),
        plain.replace("*ELEMENTS\n", "\u{a0}*ELEMENTS "),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16]) {
        assert!(smesh::recognise(&bytes));
        assert_eq!(read(&bytes), read(&plain), "{}", bytes.escape_ascii());
    }
}

#[test]
fn many_elements_of_mixed_shapes_keep_their_order() {
    let mut mesh = Mesh::new(3, (0..50).map(|n| [f64::from(n), 0.1, 0.]).collect()).unwrap();
    for n in 0..3000u32 {
        let shape = [Shape::Tet, Shape::Hex, Shape::Hex, Shape::Pyr, Shape::Prism]
            [(n * n / 7 % 5) as usize];
        let nodes: Vec<_> =
            (0..shape.corner_count() as u32).map(|corner| (n + 3 * corner) % 50).collect();
        mesh.push_cell(CellKind::linear(shape), &nodes, 0).unwrap();
    }
    mesh.add_group(Group::new("odd", Entity::Cells, (1..3000).step_by(2).collect())).unwrap();
    let text = write(&mesh, false).0;
    assert!(read(&text) == mesh);
    assert!(
        read(text.replace("\n1500 ", " # remark\n# 1 2 3 4 5\n+1500 ").replace('\n', "\r\n"))
            == mesh
    );
}

#[test]
fn labels_become_regions_and_lesser_cells_are_reported() {
    let mut mesh = load(&fixture("smesh/template.smesh"));
    mesh.set_cell_labels(CellKind::linear(Shape::Tet), vec![5, -2].into()).unwrap();
    mesh.add_cells(CellKind::linear(Shape::Tri), vec![0, 1, 2], Labels::uniform(0, 1)).unwrap();
    mesh.add_group(Group::new("wall", Entity::Cells, vec![2])).unwrap();
    mesh.add_group(Group::new("#1 *é\n", Entity::Cells, vec![])).unwrap();
    let (text, losses) = write(&mesh, false);
    assert_eq!(
        losses,
        [
            "1 tri1 cells are dropped",
            "group \"wall\" is dropped",
            "the name \"#1 *é\\n\" becomes \"#1 *é\""
        ]
    );
    let back = read(text);
    let groups: Vec<_> = back.groups().iter().map(|g| (&*g.name, g.tag, &g.members[..])).collect();
    assert_eq!(
        groups,
        [("#1 *é", None, &[][..]), ("label_-2", Some(-2), &[1]), ("label_5", Some(5), &[0])]
    );
}

#[test]
fn messages() {
    insta::assert_snapshot!(report([
        ("decimal comma", TET.replace("1 0 0 0", "1 0,5 0,5 0,5")),
        ("index 0", TET.replace("1 1 2 3 4", "1 0 1 2 3")),
        ("ids skip", TET.replace("3 0 1 0", "5 0 1 0")),
        ("first id", TET.replace("1 1 2 3 4", "2 1 2 3 4")),
        ("fewer rows", TET.replace("4 3 0 0", "5 3 0 0")),
        ("more rows", TET.replace("4 3 0 0", "3 3 0 0")),
        ("four billion cells", TET.replace("1 4 0\n", "4000000000 4 0\n")),
        ("a coordinate too many", TET.replace("4 3 0 0", "4 2 0 0")),
        ("announced attributes", TET.replace("1 4 0\n1 1 2 3 4", "1 4 1\n1 1 2 3 4 0.5")),
        ("ten nodes", TET.replace("1 4 0\n", "1 10 0\n")),
        ("seven nodes", TET.replace("TET\n1 4 0\n1", "NONUNIFORM\n1 -1 0\n1 1 2 3")),
        ("unknown type", TET.replace("TET", "WEDGE")),
        ("no elements", TET.replace("*ELEMENTS\nTET\n1 4 0\n1 1 2 3 4\n", "")),
        ("unknown command", format!("{TET}*NODE\n")),
        ("region out of range", format!("{TET}*REGION a\n1,\n1, 0\n")),
        ("include without a folder", format!("{TET}*INCLUDE more\n")),
        ("TetGen's surface", "# part 1\n0 3 0 0\n12 0\n3 1 2 3\n".to_owned()),
    ]));
}

#[test]
fn damage_gives_an_error_or_a_mesh_that_can_be_written() {
    for name in [
        "smesh/tet.smesh",
        "smesh/nonuniform_3d.smesh",
        "smesh/later_dialect.smesh",
        "veg/cubic.veg",
    ] {
        for bytes in damaged(&std::fs::read(fixture(name)).unwrap()) {
            if let Ok(loaded) = smesh::read(&bytes, &Default::default()) {
                assert_eq!(
                    read(write(&loaded.mesh, false).0).cell_count(),
                    loaded.mesh.cell_count()
                );
            }
        }
    }
    assert!(
        (0..TET.len() - 1)
            .all(|len| smesh::read(&TET.as_bytes()[..len], &Default::default()).is_err())
    );
}

#[test]
fn an_opening_comment_cannot_make_a_file_look_like_utf16() {
    let mut mesh = smesh::read(crate::TET.as_bytes(), &Default::default()).unwrap().mesh;
    mesh.set_comments(vec!["\0b\0".to_owned()]);
    let mut text = Vec::new();
    smesh::write(&mesh, &mut text, &Default::default()).unwrap();
    assert_eq!(smesh::read(&text, &Default::default()).unwrap().mesh, mesh);
}

#[test]
fn nonuniform_holds_polygons_in_a_plane() {
    let vertices = "*VERTICES\n6 2 0 0\n1 0 0\n2 2 0\n3 2 1\n4 1 2\n5 0 1\n6 3 0\n";
    let elements = "*ELEMENTS\nNONUNIFORM\n3 -1 0\n1 1 2 3 4 5\n2 2 6 3 4 5 1\n3 2 6 3\n";
    let mesh = read(format!("{vertices}{elements}"));
    let kinds: Vec<_> = mesh.cells().map(|cell| cell.kind.to_string()).collect();
    assert_eq!(kinds, ["polygon", "polygon", "tri1"]);
    assert_eq!(mesh.measure(), 3. + 3.5 + 0.5);
    let (text, losses) = write(&mesh, false);
    assert!(losses.is_empty());
    assert_eq!(read(text), mesh);
}
