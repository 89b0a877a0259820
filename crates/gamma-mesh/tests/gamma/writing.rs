use crate::{TRIANGLE, fixture, fixtures, options, read, with, write};
use gamma_mesh::Blocks;
use mesh_core::{CellKind, Entity, Group, Labels, Mesh, Shape};

#[test]
fn every_fixture_comes_back_or_reports_its_losses() {
    let mut report = String::new();
    for (name, bytes) in fixtures() {
        let mesh = read(bytes);
        for binary in [false, true] {
            let (bytes, losses) = write(&mesh, binary, None);
            assert_eq!(read(bytes) == mesh, losses.is_empty(), "{name}");
            assert!(binary || losses.is_empty(), "{name}");
            report.extend(losses.iter().map(|loss| format!("{name}: {loss}\n")));
        }
    }
    insta::assert_snapshot!(report);
}

#[test]
fn text_is_laid_out_as_other_readers_expect() {
    insta::assert_snapshot!(
        String::from_utf8(write(&read(fixture("bezier.mesh")), false, None).0).unwrap()
    );
}

#[test]
fn version_2_is_chosen_unless_the_data_needs_more() {
    let version = |text: &str| write(&read(text), true, None).0[4];
    let (fine, large) =
        (TRIANGLE.replace("1 0 0", "0.1 0 0"), TRIANGLE.replace("3 7", "3 5000000000"));
    assert_eq!([TRIANGLE, &fine, &large].map(version), [2, 2, 4]);
    assert_eq!(
        write(&read(&fine), true, Some(1)).1,
        ["reals are rounded to the 32 bits of version 1"]
    );
    assert!(gamma_mesh::write(&read(&large), Vec::new(), &options(true, Some(3))).is_err());
}

#[test]
fn a_version_is_kept_in_its_own_encoding_while_it_is_exact() {
    let version =
        |mesh: &Mesh, binary| Blocks::from_bytes(&write(mesh, binary, None).0).unwrap().version();
    for own in 1..=4 {
        let binary = read(fixture(&format!("solids_v{own}.meshb")));
        assert_eq!([version(&binary, true), version(&binary, false)], [own, 2]);
        let text = read(TRIANGLE.replace("ted 2", &format!("ted {own}")));
        assert_eq!([version(&text, true), version(&text, false)], [2, own]);
    }
    let mut refined = read(fixture("solids_v1.meshb"));
    refined.change_order(3).unwrap();
    assert_eq!(version(&refined, true), 2);
}

#[test]
fn values_that_are_not_finite_survive() {
    let mesh = read(TRIANGLE.replace("1 0 0\n0 1", "nan -0 0\n-inf 4.9e-324"));
    for binary in [false, true] {
        assert_eq!(read(write(&mesh, binary, None).0), mesh);
    }
}

#[test]
fn curved_cells_always_get_an_ordering() {
    let mesh = read("Dimension 1 Vertices 3 0 0 2 0 1 0 EdgesP2 1 1 2 3 0 End");
    let bytes = write(&mesh, true, None).0;
    let file = Blocks::from_bytes(&bytes).unwrap();
    let ordering = file.read(file.find("EdgesP2Ordering").unwrap(), ..).unwrap();
    assert_eq!(ordering[0].values, vec![0i64, 2, 1].into());
}

#[test]
fn incomplete_cells_are_completed() {
    let kind = CellKind::incomplete_quadratic(Shape::Quad);
    let mut mesh =
        Mesh::new(2, kind.lattice().iter().map(|place| place.map(f64::from)).collect()).unwrap();
    mesh.add_cells(kind, (0..8).collect(), Labels::uniform(0, 1)).unwrap();
    let (bytes, losses) = write(&mesh, false, None);
    assert_eq!((losses.len(), read(bytes).cell(0).kind.node_count()), (1, 9));
}

#[test]
fn an_unknown_binary_block_is_kept_while_the_sizes_of_numbers_stay() {
    let mut bytes = write(&read(with("PrivateTable 1 42")), true, Some(2)).0;
    let code = bytes.len() - 24;
    bytes[code] = 250;
    let mesh = read(&bytes);
    assert_eq!(write(&mesh, true, None), (bytes, Vec::new()));
    for (binary, version) in [(false, None), (true, Some(4))] {
        assert!(write(&mesh, binary, version).1[0].starts_with("block Keyword250 is dropped"));
    }
}

#[test]
fn rare_blocks_go_through_binary() {
    let blocks = "FloatingPointPrecision 32 PeriodicVertices 1 1 2 ByteFlow 3 97 98 99 ByteFlow 1 3 6513249\n\
                  Comments 2\n# one\n\"\"\nIRefGroups 1\nwall\n1 2 3\nVerticesOnGeometricVertices 1 1 1 0.5";
    let mesh = read(with(blocks));
    assert_eq!(mesh.periodic_links()[0].pairs, [[0, 1]]);
    for (binary, version) in [(false, None), (true, None), (true, Some(3))] {
        assert_eq!(read(write(&mesh, binary, version).0), mesh);
    }
    let mesh = read(with(&blocks.replace("FloatingPointPrecision 32", "")));
    assert_eq!(read(write(&mesh, true, Some(4)).0), mesh);
}

#[test]
fn groups_become_labels_with_names() {
    let mut mesh = read(with("Triangles 3 1 2 3 0 1 2 3 0 1 2 3 0"));
    for (name, members) in [(" \"é\" #<&*", vec![1]), ("two\nlines", vec![2, 3]), ("late", vec![3])]
    {
        mesh.add_group(Group::new(name, Entity::Cells, members)).unwrap();
    }
    for binary in [false, true] {
        let (bytes, losses) = write(&mesh, binary, None);
        assert_eq!(losses[0], "overlapping group \"late\" is dropped");
        assert_eq!(losses.len(), if binary { 1 } else { 2 });
        let back = read(bytes);
        assert!(back.blocks()[0].labels().iter().eq([7, 1, 2, 2]));
        let groups: Vec<_> =
            back.groups().iter().map(|g| (&*g.name, g.tag, &g.members[..])).collect();
        let second = if binary { "two\nlines" } else { "two lines" };
        assert_eq!(groups, [(" \"é\" #<&*", Some(1), &[1][..]), (second, Some(2), &[2, 3])]);
    }
}

#[test]
fn names_are_a_block_only_on_request_or_if_they_came_from_one() {
    let has_block =
        |bytes: &[u8]| Blocks::from_bytes(bytes).unwrap().find("ReferenceStrings").is_some();
    let (hidden, mut options, mut bytes) =
        (read(fixture("named.mesh")), options(false, None), Vec::new());
    assert!(!has_block(&write(&hidden, true, None).0));
    options.reference_strings = true;
    gamma_mesh::write(&hidden, &mut bytes, &options).unwrap();
    assert!(has_block(&bytes) && has_block(&write(&read(&bytes), true, None).0));
}

#[test]
fn a_large_mesh_comes_back() {
    let count = 70_000u32;
    let mut mesh =
        Mesh::new(3, (0..count).map(|n| [f64::from(n) / 7., 0.5, -1.]).collect()).unwrap();
    let nodes = (0..4 * count).map(|n| n.wrapping_mul(2_654_435_761) % count).collect();
    mesh.add_cells(
        CellKind::linear(Shape::Tet),
        nodes,
        (0..count).map(|n| i64::from(n / 60_000)).collect(),
    )
    .unwrap();
    for binary in [false, true] {
        assert!(read(write(&mesh, binary, None).0) == mesh);
    }
}

#[test]
fn version_4_has_no_precision_block_since_libmeshb_crashes_on_it() {
    let mesh = read(with("FloatingPointPrecision 32"));
    for (version, is_kept) in [(3, true), (4, false)] {
        let (bytes, losses) = write(&mesh, true, Some(version));
        let blocks = gamma_mesh::Blocks::from_bytes(&bytes).unwrap();
        assert_eq!(blocks.find("FloatingPointPrecision").is_some(), is_kept);
        assert_eq!(losses.is_empty(), is_kept);
        assert_eq!(read(&bytes).points(), mesh.points());
    }
}

#[test]
fn names_outlive_an_unknown_last_block() {
    let text = String::from_utf8(fixture("solids.mesh")).unwrap();
    let mesh = read(text.replace("End", "# ReferenceString 49 20 roof\nUnknown 1 2\nEnd"));
    assert_eq!(mesh.groups()[0].name, "roof");
    assert_eq!(read(write(&mesh, false, None).0), mesh);
}

#[test]
fn dos_end_marks_are_trimmed_from_a_comment_all_at_once() {
    let text = String::from_utf8(fixture("solids.mesh")).unwrap();
    let mesh = read(format!("#note\x1a \x1a\x1a\n{text}"));
    assert_eq!(mesh.comments(), ["note"]);
}
