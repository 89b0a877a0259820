//! The container of version 2: shared streams, the spare index, and kinds of later releases.

use crate::common::Soup;
use crate::shapes::Pieces;
use hexcodec::container::{Kind, MeshCoder, SectionReader, SectionWriter};
use hexcodec::{Error, Options, compress, decompress};
use mesh_core::{Entity, Field, Limits, Mesh};
use std::io::Cursor;

fn writer() -> SectionWriter {
    SectionWriter::new(Box::new(Cursor::new(Vec::new())))
}

/// A scrambled grid whose nodes have moved by `shake`, with a field.
fn step(shake: f64) -> Mesh {
    let mut mesh = Soup::full([8; 3]).mesh();
    let mut rng = fastrand::Rng::with_seed(1);
    let mut order: Vec<u32> = (0..512).collect();
    rng.shuffle(&mut order);
    mesh.reorder_cells(&order).unwrap();
    rng.seed(shake.to_bits());
    let points = mesh.points().iter().map(|point| point.map(|x| x + shake * rng.f64()));
    mesh.set_points(points.collect()).unwrap();
    let values: Vec<f64> = (0..mesh.node_count()).map(|_| shake * rng.f64()).collect();
    mesh.add_field(Field::new("p", Entity::Nodes, 1, values)).unwrap();
    mesh
}

#[test]
fn a_moving_mesh_stores_its_cells_once() {
    let mut file = writer();
    let mut coder = MeshCoder::for_many();
    let options = Options::default().with_block_size(200);
    let meshes = [0.1, 3.0, 3.0].map(step);
    let [first, moved, same] = meshes.each_ref().map(|mesh| {
        let coded = coder.code(mesh, &options).unwrap();
        coder.store(&coded, &mut file).unwrap()
    });
    assert!(first.1.numbering > 300 && moved.1.numbering == 0, "{first:?} {moved:?}");
    assert!(moved.1.geometry > 10_000 && moved.1.fields > 3000);
    assert!(same.1.total() <= 8, "{same:?}");

    let mut bytes = Vec::new();
    file.finish(None, false, &mut bytes).unwrap();
    let file = SectionReader::open(&bytes).unwrap();
    assert!(file.mesh(first.0, Limits::default()).unwrap() == meshes[0]);
    assert!(file.mesh(moved.0, Limits::default()).unwrap() == meshes[1]);
    assert!(matches!(decompress(&bytes, Limits::default()), Err(Error::NotOneMesh(3))));
}

#[test]
fn tetrahedra_are_stored_once_whether_they_move_or_only_their_field_changes() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut pieces = Pieces::tetrahedra(8, &mut rng);
    pieces.add_border();
    pieces.shuffle(&mut rng);
    let meshes = [0.0, 0.0, 3.0].map(|shake| {
        let mut mesh = pieces.mesh();
        let points = mesh.points().iter().map(|point| point.map(|x| x + shake * rng.f64()));
        mesh.set_points(points.collect()).unwrap();
        let values: Vec<f64> = (0..mesh.node_count()).map(|_| rng.f64()).collect();
        mesh.add_field(Field::new("p", Entity::Nodes, 1, values)).unwrap();
        mesh
    });
    for reorder in [false, true] {
        let mut file = writer();
        let mut coder = MeshCoder::for_many();
        let options = Options::default().with_block_size(2000).with_reorder(reorder);
        let [first, fixed, moved] = meshes.each_ref().map(|mesh| {
            let coded = coder.code(mesh, &options).unwrap();
            coder.store(&coded, &mut file).unwrap()
        });
        assert!(first.1.connectivity > 100 && first.1.geometry > 10_000, "{first:?}");
        // Only streams that are too short for a section of their own come again.
        for (_, sizes) in [fixed, moved] {
            assert!(
                sizes.connectivity == 0 && sizes.numbering < 96 && sizes.fields > 4000,
                "{sizes:?}"
            );
        }
        assert!(fixed.1.geometry == 0 && moved.1.geometry > 10_000, "{fixed:?} {moved:?}");

        let mut bytes = Vec::new();
        file.finish(None, false, &mut bytes).unwrap();
        let file = SectionReader::open(&bytes).unwrap();
        let renumbering = compress(&meshes[0], &options).unwrap().renumbering().cloned();
        for ((number, _), mesh) in [first, fixed, moved].into_iter().zip(&meshes) {
            let restored = file.mesh(number, Limits::default()).unwrap();
            let mut expected = mesh.clone();
            if let Some(renumbering) = &renumbering {
                expected.reorder_nodes(&renumbering.nodes).unwrap();
                assert!(
                    restored.points() == expected.points()
                        && restored.fields() == expected.fields()
                );
            } else {
                assert!(restored == expected);
            }
        }
    }
}

#[test]
fn the_spare_stands_in_for_a_damaged_index() {
    let mut file = writer();
    let plain = file.add(Kind::Plain, b"some bytes").unwrap();
    let mut bytes = Vec::new();
    let len = file.finish(Some((Kind::Members, b"list")), true, &mut bytes).unwrap();
    assert_eq!(len, bytes.len() as u64);
    SectionReader::open(&bytes).unwrap().check_all().unwrap();
    let start = bytes.windows(10).position(|window| window == b"some bytes").unwrap();
    for at in (0..bytes.len()).filter(|at| !(start..start + 10).contains(at)) {
        let mut damaged = bytes.clone();
        damaged[at] ^= 0x10;
        let file = SectionReader::open(&damaged).unwrap();
        assert!(file.check_all().is_err(), "byte {at}");
        assert_eq!(file.section(plain, Kind::Plain).unwrap(), b"some bytes");
        let mut lists = file.of_kind(Kind::Members).flat_map(|n| file.section(n, Kind::Members));
        assert_eq!(lists.next(), Some(&b"list"[..]));
    }
}

#[test]
fn a_later_kind_is_passed_over_unless_it_is_required() {
    let mesh = Soup::full([2; 3]).mesh();
    let file = compress(&mesh, &Options::default()).unwrap().into_bytes();
    let sections = SectionReader::open(&file).unwrap();
    let body = sections.section(0, Kind::Mesh).unwrap();
    let entry = &file[6..file.len() - body.len() - 4];
    let with_kind_20 = |required: u8| {
        let later = [&[20 << 2 | required << 1, 1][..], &crc32fast::hash(b"x").to_le_bytes()];
        let head = [b"HEXZ\x02\x04", entry, &later.concat()].concat();
        let file = [&head, &crc32fast::hash(&head).to_le_bytes()[..], body, b"x"].concat();
        decompress(&file, Limits::default())
    };
    assert!(with_kind_20(0).unwrap() == mesh);
    assert!(matches!(with_kind_20(1), Err(Error::LaterSection(20))));
}
