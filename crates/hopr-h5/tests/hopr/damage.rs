//! Files that are broken or make false claims.

use crate::common::*;
use hdf5_pure::{AttrValue, File, FileBuilder};
use hopr_h5::{MeshFile, ReadOptions};
use mesh_core::Limits;

fn refusal(bytes: &[u8], options: &ReadOptions) -> String {
    hopr_h5::read(bytes, options).unwrap_err().to_string()
}

/// The fixture `box` without its counts, with one dataset made by `replace`.
fn rewritten(name: &str, replace: impl Fn(&mut hdf5_pure::DatasetBuilder)) -> Vec<u8> {
    let (old, mut new) = (File::from_bytes(fixture("box")).unwrap(), FileBuilder::new());
    new.set_attr("Ngeo", AttrValue::I32(1));
    for other in old.root().datasets().unwrap().iter().filter(|&other| other != name) {
        let dataset = old.dataset(other).unwrap();
        let (shape, datatype) = (dataset.shape().unwrap(), dataset.datatype().unwrap());
        let copy = new.create_dataset(other).with_shape(&shape);
        copy.with_raw_data(datatype, dataset.read_raw().unwrap(), shape.iter().product());
    }
    replace(new.create_dataset(name));
    new.finish().unwrap()
}

#[test]
fn refusals_name_their_cause() {
    let (bytes, mut empty) = (fixture("box"), FileBuilder::new());
    empty.create_dataset("DG_Solution").with_f64_data(&[1.0]);
    let mut cases = vec![
        b"HOPR".to_vec(),
        bytes[..200].to_vec(),
        empty.finish().unwrap(),
        with_integer(&bytes, "ElemInfo", 6, 107),
        with_integer(&bytes, "ElemInfo", 6, 104),
        with_integer(&bytes, "ElemInfo", 3, i32::MAX),
        with_integer(&bytes, "SideInfo", 2, -1),
        with_integer(&bytes, "SideInfo", 4, 8),
        rewritten("SideInfo", |d| _ = d.with_i32_data(&[0; 12]).with_shape(&[2, 6])),
        rewritten("NodeCoords", |d| _ = d.with_i32_data(&[0; 3]).with_shape(&[1, 3])),
        rewritten("GlobalNodeIDs", |d| _ = d.with_i64_data(&[1 << 32; 96])),
    ];
    let invalid = ["earlier_layout", "wrong_count", "wrong_range", "wrong_neighbour"];
    cases.extend(invalid.map(|name| fixture(&format!("invalid/{name}"))));
    insta::assert_snapshot!(
        Vec::from_iter(cases.iter().map(|bytes| refusal(bytes, &pure()))).join("\n")
    );
}

#[test]
fn filters_draw_on_the_limit() {
    let bytes = rewritten("Zeros", |d| {
        _ = d.with_u8_data(&[0; 100_000]).with_chunks(&[50_000]).with_deflate(6)
    });
    let mut options = ReadOptions::default();
    assert_eq!(
        hopr_h5::read(&bytes, &options).unwrap().mesh.table("hopr/Zeros").unwrap().columns[0]
            .rows(),
        100_000
    );
    options.limits = Limits::new(99_999);
    assert_eq!(
        refusal(&bytes, &options),
        "dataset \"Zeros\" would take 100000 bytes, over the limit of 99999"
    );
}

#[test]
fn other_types_come_back() {
    let coordinates =
        Vec::from_iter(reals(&fixture("box"), "NodeCoords").iter().map(|&x| x as f32));
    for bytes in [
        rewritten("NodeCoords", |d| _ = d.with_f32_data(&coordinates).with_shape(&[96, 3])),
        rewritten("BCNames", |d| {
            _ = d.with_strings(&["a", "b", "c", "d", "e", "f", "größe"]).unwrap()
        }),
        rewritten("GlobalNodeIDs", |d| _ = d.with_u8_data(&[0; 96])),
        rewritten("ElemWeight", |d| _ = d.with_f64_data(&[])),
    ] {
        let written = write(&read(&bytes), &Default::default()).unwrap().0;
        assert_eq!(contents(&written), contents(&bytes));
    }
}

#[test]
fn every_truncation_is_refused() {
    let bytes = fixture("example");
    for len in (0..bytes.len()).step_by(7).chain([bytes.len() - 1]) {
        assert!(hopr_h5::read(&bytes[..len], &pure()).is_err(), "{len}");
    }
}

#[test]
fn mutations_end_in_a_mesh_or_an_error() {
    let (mut next, mut accepted) = (random(3), 0);
    for name in ["example", "fem", "box", "octree"] {
        let original = fixture(name);
        for _ in 0..120 {
            let mut bytes = original.clone();
            for _ in 0..=next(3) {
                let at = next(bytes.len());
                bytes[at] = [next(256) as u8, next(8) as u8, 255][next(3)];
            }
            let Ok(loaded) = hopr_h5::read(&bytes, &pure()) else { continue };
            MeshFile::from_bytes(&bytes, &pure()).unwrap().read_whole().unwrap().check().unwrap();
            let written = write(&loaded.mesh, &Default::default()).unwrap().0;
            // Only an attribute's text can lose something, and the reader warns of it.
            assert!(
                contents(&written) == contents(&bytes) || !loaded.warnings.is_empty(),
                "{name}"
            );
            let mut options = hopr_h5::WriteOptions::default();
            options.rebuild = true;
            accepted += usize::from(write(&loaded.mesh, &options).is_ok());
        }
    }
    assert!(accepted > 50, "{accepted}");
}
