use crate::{TRIANGLE, complaints, fixture, fixtures, options, read, with, write};
use gamma_mesh::{Blocks, ReadOptions};

#[test]
fn messages_about_text() {
    let cases = [
        ("decimal comma", TRIANGLE.replace("1 0 0", "1,5 0 0")),
        ("index 0", TRIANGLE.replace("1 2 3", "0 1 2")),
        ("index too high", TRIANGLE.replace("1 2 3", "1 2 4")),
        ("label with a fraction", TRIANGLE.replace("3 7", "3 7.5")),
        ("fewer rows", TRIANGLE.replace("Vertices\n3", "Vertices\n4")),
        ("more rows", TRIANGLE.replace("Vertices\n3", "Vertices\n2")),
        ("wrong dimension", TRIANGLE.replace("Dimension 2", "Dimension 3")),
        ("no dimension", TRIANGLE.replace("Dimension 2", "")),
        ("no vertices", "Dimension 2\nTriangles 1\n1 2 3 0\nEnd".to_owned()),
        ("four billion cells", TRIANGLE.replace("Triangles\n1", "Triangles\n4000000000")),
        ("cut in a row", TRIANGLE.replace(" 3 7\nEnd\n", "")),
        ("cut in a keyword", TRIANGLE.replace("ngles\n1\n1 2 3 7\nEnd\n", "")),
        ("cut before End", TRIANGLE.replace("End\n", "")),
        ("control characters", TRIANGLE.replace("3 7", "3 \x1b[2J")),
        ("nine-node quadrilaterals", with("Quadrilaterals\n1\n1 2 3 1 2 3 1 2 3 0")),
        ("ragged lines", TRIANGLE.replace("1 0 0\n0 1", "1 0\n0 0 1")),
        ("corner 0", with("Corners\n3\n1\n0\n9")),
        ("short hVertices", with("hVertices 1 1")),
        ("field type", with("SolAtVertices 3 1 5 1 2 3")),
        ("solution that does not fit", with("SolAtVertices 2 1 1 1 2")),
        ("ordering", with("EdgesP2Ordering 3 0 2 2")),
        ("unconfirmed order", with(&format!("PyramidsP2 1 {}0", "1 ".repeat(14)))),
        ("MFEM", "MFEM mesh v1.0\n\ndimension\n2\n".to_owned()),
        ("empty", " \n".to_owned()),
    ];
    let report: String =
        cases.map(|(name, text)| format!("{name}\n{}\n", complaints(text))).concat();
    insta::assert_snapshot!(report);
}

#[test]
fn messages_about_binary_data() {
    let sound = write(&read(TRIANGLE), true, Some(2)).0;
    let changed = |offset: usize, value: i32| {
        let mut bytes = sound.clone();
        bytes[offset..offset + 4].copy_from_slice(&value.to_le_bytes());
        bytes
    };
    let mut stray = [1, 2, 3, 20, 2, 62, 78, 2, 2, 1, 1].map(i32::to_le_bytes).concat();
    stray
        .extend([[&[0; 16][..], b"\n"].concat().repeat(2), vec![54, 0, 0, 0, 0, 0, 0, 0]].concat());
    let cases = [
        ("version", changed(4, 5)),
        ("position before the block", changed(24, 8)),
        ("two billion vertices", changed(28, i32::MAX)),
        ("index 0", changed(104, 0)),
        ("index too high", changed(112, 4)),
        ("cut short", sound[..100].to_vec()),
        ("cut before End", sound[..120].to_vec()),
        ("stray byte after each record", stray),
    ];
    let report: String =
        cases.map(|(name, bytes)| format!("{name}\n{}\n", complaints(bytes))).concat();
    insta::assert_snapshot!(report);
}

#[test]
fn no_truncation_passes_in_silence() {
    for name in ["surface.mesh", "bamg.mesh", "solids.sol", "solids_v3.meshb", "solids.solb"] {
        let bytes = fixture(name);
        let end = if name.ends_with('b') { bytes.len() } else { bytes.len() - 1 };
        for len in 0..end {
            let complaint = complaints(&bytes[..len]);
            let is_warned = !name.ends_with('b') && complaint.contains("cut short");
            assert!(complaint.starts_with("error") || is_warned, "{name} cut at {len}");
        }
    }
}

#[test]
fn what_is_read_from_a_damaged_file_can_be_written_and_read_again() {
    let mut state = 7u64;
    let mut random = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % bound
    };
    for (name, sound) in fixtures().into_iter().filter(|(_, bytes)| bytes.len() < 2000) {
        for _ in 0..300 {
            let mut bytes = sound.clone();
            for _ in 0..=random(3) {
                let at = random(bytes.len());
                bytes[at] = [b"0129- \n#\"e\0\x01\x7f\xff"[random(14)], bytes[random(sound.len())]]
                    [random(2)];
            }
            if let Ok(file) = Blocks::from_bytes(&bytes) {
                file.iter().for_each(|block| drop(file.read(block, block.rows() / 2..)));
            }
            let Ok(loaded) = gamma_mesh::read(&bytes, &ReadOptions::default()) else { continue };
            let mut again = Vec::new();
            gamma_mesh::write(&loaded.mesh, &mut again, &options(name.ends_with('b'), None))
                .unwrap();
            assert_eq!(
                read(again).cell_count(),
                loaded.mesh.cell_count(),
                "{}",
                bytes.escape_ascii()
            );
        }
    }
}

#[test]
fn rows_without_labels_that_add_up_to_whole_rows_are_not_read_silently() {
    let text = TRIANGLE.replace("1\n1 2 3 7", "3\n1 2 3\n1 2 3\n1 2 3\n1 2 3");
    let complaints = complaints(text);
    assert!(complaints.starts_with("warning: line 10: expected 4 numbers"), "{complaints}");
}

#[test]
fn an_unknown_block_in_mixed_encodings_keeps_its_tokens() {
    let block = b"Unknown 1\xe0\xa0\xa0d 2\xff\nEnd\n";
    let mesh = read([TRIANGLE.replace("End\n", "").as_bytes(), block].concat());
    assert_eq!(read(write(&mesh, false, None).0), mesh);
}

#[test]
fn no_keyword_or_string_starts_inside_a_token() {
    let block = b"Unknown 1st 1\xf6\"a\nCorners 1 1\nOther 2\"b\nEnd\n";
    let mesh = read([TRIANGLE.replace("End\n", "").as_bytes(), block].concat());
    let text = String::from_utf8(write(&mesh, false, None).0).unwrap();
    assert!(text.contains("Unknown\n1st 1\u{f6}\"a\n"), "{text}");
    assert_eq!(gamma_mesh::Markings::of(&mesh).corners(), [0]);
    assert_eq!(read(text), mesh);
}
