//! What HDF5 can hold beside the mesh, in files that h5py wrote with HDF5 2.0.

use crate::common::*;
use hdf5_pure::{AttrValue, FileBuilder};
use hopr_h5::WriteOptions;
use mesh_core::{CellKind, Mesh, Shape, Values};

fn case_path(name: &str) -> String {
    format!("{}/tests/cases/{name}.h5", env!("CARGO_MANIFEST_DIR"))
}

fn case(name: &str) -> Vec<u8> {
    std::fs::read(case_path(name)).unwrap()
}

/// The mesh of a file that is read without a loss, and is the same when written and read again.
fn kept_whole(name: &str) -> Mesh {
    let loaded = hopr_h5::read(&case(name), &pure()).unwrap();
    assert_eq!(loaded.warnings, [""; 0]);
    assert_eq!(hopr_h5::read_path(case_path(name), &pure()).unwrap().mesh, loaded.mesh);
    assert_eq!(read(&write_sound(&loaded.mesh, &WriteOptions::default())), loaded.mesh);
    loaded.mesh
}

fn texts<'a>(mesh: &'a Mesh, table: &str) -> &'a [String] {
    match &mesh.table(table).unwrap().columns[0].values {
        Values::Text(texts) => texts,
        other => panic!("{other:?}"),
    }
}

#[test]
fn an_attribute_keeps_its_shape() {
    let mesh = kept_whole("h5_attr2d");
    let values = mesh.table("hopr/Rotation").unwrap().column("values").unwrap();
    assert_eq!((values.rows(), values.width), (2, 3));
}

#[test]
fn an_empty_group_and_a_soft_link_are_kept() {
    assert_eq!(texts(&kept_whole("h5_emptygroup"), "hopr/EmptyGroups"), ["Notes"]);
    assert_eq!(texts(&kept_whole("h5_softlink"), "hopr/Links"), ["Coords", "", "/NodeCoords"]);
}

#[test]
fn the_newest_layout_of_chunks_is_read() {
    assert_eq!(kept_whole("h5_latest_chunk").points(), kept_whole("h5_softlink").points());
}

#[test]
fn old_and_new_headers_say_the_same() {
    let mesh = kept_whole("furnished_oldest");
    assert_eq!(kept_whole("furnished_newest"), mesh);
    let links = texts(&mesh, "hopr/Links");
    assert_eq!(links.len(), 3 * 11);
    assert_eq!(links[3..6], ["crowd/abroad", "absent.h5", "/data"]);
    let form = |name: &str| mesh.table(name).unwrap().column("form").unwrap().values.clone();
    assert_eq!(form("hopr/cube"), vec![0u64, 0, 0, 0, 2, 1, 3].into());
    assert_eq!(form("hopr/words"), vec![1u64, 4, 1, 0, 2, 2].into());
    let written = write_sound(&mesh, &WriteOptions::default());
    assert!(written.starts_with(b"a user's block\0") && written[512..].starts_with(b"\x89HDF"));
}

#[test]
fn a_user_block_may_be_put_before_a_finished_file() {
    for plain in [case("h5_softlink"), fixture("box")] {
        let jammed = read(&[&[b'#'; 512], &plain[..]].concat());
        assert_eq!(jammed.points(), read(&plain).points());
        assert_eq!(jammed.table("hopr/UserBlock").unwrap().columns[0].rows(), 512);
    }
}

#[test]
fn what_is_not_kept_is_a_loss() {
    let losses = hopr_h5::read(&case("not_kept"), &pure()).unwrap().losses;
    insta::assert_snapshot!(Vec::from_iter(losses.iter()).join("\n"));
}

#[test]
fn a_filter_that_is_lacking_comes_with_its_remedy() {
    let refusal = hopr_h5::read(&case("szip"), &pure()).unwrap_err().to_string();
    assert!(refusal.contains("szip") && refusal.contains("h5repack -f NONE"), "{refusal}");
}

#[test]
fn other_files_are_named() {
    let refusal = |member: &str, attributes: &[[&str; 2]]| {
        let mut file = FileBuilder::new();
        file.create_dataset(member).with_f64_data(&[1.0]);
        for [name, value] in attributes {
            file.set_attr(name, AttrValue::AsciiString((*value).into()));
        }
        hopr_h5::read(&file.finish().unwrap(), &Default::default()).unwrap_err().to_string()
    };
    let state = [["File_Type", "State"], ["Program", "Flexi  "], ["MeshFile", "box_mesh.h5"]];
    for (refusal, end) in [
        (refusal("DG_Solution", &state), "a state file of FLEXI, whose mesh is in \"box_mesh.h5\""),
        (refusal("CGNSLibraryVersion", &[]), "a CGNS file"),
        (refusal("connect1", &[["_NCProperties", ""]]), "an Exodus II file"),
        (refusal("ENS_MAA", &[]), "a MED file"),
        (refusal("data0", &[]), "the heavy data of an XDMF file"),
    ] {
        assert!(refusal.ends_with(end), "{refusal}");
    }
}

#[test]
fn damaged_headers_end_in_a_mesh_or_an_error() {
    let mut next = random(11);
    let mut accepted = 0;
    for original in ["furnished_oldest", "furnished_newest"].map(case) {
        for _ in 0..150 {
            let mut bytes = original.clone();
            for _ in 0..=next(8) {
                bytes[next(original.len())] = [next(256) as u8, next(8) as u8, 255][next(3)];
            }
            if let Ok(loaded) = hopr_h5::read(&bytes, &pure()) {
                accepted += usize::from(write(&loaded.mesh, &WriteOptions::default()).is_ok());
            }
        }
    }
    assert!((20..280).contains(&accepted), "{accepted}");
}

#[cfg(feature = "libhdf5")]
#[test]
fn both_back_ends_keep_the_same() {
    for name in
        ["h5_attr2d", "h5_emptygroup", "h5_softlink", "furnished_oldest", "furnished_newest"]
    {
        assert_eq!(read(&case(name)), kept_whole(name), "{name}");
    }
}

#[test]
fn long_datasets_follow_the_rest_of_the_file() {
    const SIDE: u32 = 22;
    let place = |node: u32, side: u32| [node % side, node / side % side, node / side / side];
    let points = (0..(SIDE + 1).pow(3)).map(|node| place(node, SIDE + 1).map(f64::from));
    let mut mesh = Mesh::new(3, points.collect()).unwrap();
    for cell in 0..SIDE.pow(3) {
        let node = |corner: &[u8; 3]| {
            let [i, j, k] = [0, 1, 2].map(|axis| place(cell, SIDE)[axis] + u32::from(corner[axis]));
            i + (SIDE + 1) * (j + (SIDE + 1) * k)
        };
        let nodes: Vec<_> = Shape::Hex.corners().iter().map(node).collect();
        mesh.push_cell(CellKind::linear(Shape::Hex), &nodes, 1).unwrap();
    }
    let (bytes, _) = write(&mesh, &WriteOptions::default()).unwrap();
    let coordinates = reals(&bytes, "NodeCoords");
    assert_eq!(coordinates.len(), 24 * 22 * 22 * 22);
    assert_eq!(coordinates.iter().sum::<f64>(), 11. * coordinates.len() as f64);
    assert!(bytes.ends_with(&coordinates[coordinates.len() - 1].to_le_bytes()));

    // Addresses count from the end of a user block.
    let jammed = read(&[&[7; 512][..], &bytes].concat());
    let again = write_sound(&jammed, &WriteOptions::default());
    assert_eq!(again[..512], [7; 512]);
    assert_eq!(reals(&again, "NodeCoords"), coordinates);
    assert_eq!(integers(&again, "SideInfo"), integers(&bytes, "SideInfo"));
}
