//! Reading and writing VTK files.

#[path = "vtk/data_sets.rs"]
mod data_sets;
#[path = "vtk/fields.rs"]
mod fields;
#[path = "vtk/meaning.rs"]
mod meaning;
#[path = "vtk/prisms.rs"]
mod prisms;
#[path = "vtk/sloppy.rs"]
mod sloppy;

use mesh_core::{CellKind, Entity, Field, Group, Limits, Mesh, Shape};
use std::fmt::Write;
use std::fs;
use std::path::PathBuf;
use vtk_mesh::Container::{Legacy, Xml};
use vtk_mesh::Encoding::{Base64, Raw, Text};
use vtk_mesh::{Container, Encoding, ReadOptions, WriteOptions};

const DIALECTS: [(Container, Encoding); 5] =
    [(Legacy, Text), (Legacy, Raw), (Xml, Text), (Xml, Raw), (Xml, Base64)];
const POINTS: &str = "# vtk DataFile Version 3.0\n\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 3 float\n0 0 0 1 0 0 0 1 0\n";

fn fixtures() -> Vec<(String, Vec<u8>)> {
    let folder = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/vtk");
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    let mut all: Vec<_> = entries
        .map(|e| (e.file_name().into_string().unwrap(), fs::read(e.path()).unwrap()))
        .collect();
    all.sort();
    all
}

fn fixture(name: &str) -> Vec<u8> {
    fixtures().into_iter().find(|(own, _)| own == name).unwrap().1
}

/// A file under `tests/data`. VTK 9.7 wrote those named `rich`, from `xtask/python/vtk_meaning.py`.
fn data(name: &str) -> Vec<u8> {
    fs::read(PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)).unwrap()
}

fn text(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap()
}

fn load(bytes: impl AsRef<[u8]>) -> mesh_core::Loaded {
    vtk_mesh::read(bytes.as_ref(), &ReadOptions::default()).unwrap()
}

/// The file that a mesh gives with no options, which must lose nothing.
fn rewrite(mesh: &Mesh) -> Vec<u8> {
    let mut bytes = Vec::new();
    let losses = vtk_mesh::write(mesh, &mut bytes, &WriteOptions::default()).unwrap();
    assert!(losses.is_empty(), "{losses:?}");
    bytes
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Mesh, String> {
    let loaded = vtk_mesh::read(bytes.as_ref(), &ReadOptions::default());
    loaded.map(|loaded| loaded.mesh).map_err(|error| error.to_string())
}

fn write(mesh: &Mesh, (container, encoding): (Container, Encoding)) -> (Vec<u8>, Vec<String>) {
    let (mut bytes, mut options) = (Vec::new(), WriteOptions::default());
    (options.container, options.encoding) = (Some(container), Some(encoding));
    let losses = vtk_mesh::write(mesh, &mut bytes, &options).unwrap();
    (bytes, losses.iter().map(str::to_owned).collect())
}

/// The mesh without what only tells of its file's layout.
fn bare(mut mesh: Mesh) -> Mesh {
    for table in mesh.take_tables().into_iter().filter(|table| !table.layout_only) {
        mesh.add_table(table).unwrap();
    }
    mesh
}

fn assert_survives(mesh: &Mesh, dialects: &[(Container, Encoding)]) {
    for &dialect in dialects {
        let (bytes, losses) = write(mesh, dialect);
        assert_eq!(
            (bare(read(bytes).unwrap()), losses),
            (bare(mesh.clone()), vec![]),
            "{dialect:?}"
        );
    }
}

fn summary(mesh: &Mesh) -> String {
    let mut text = format!("{} nodes, measure {:.6};", mesh.node_count(), mesh.measure());
    mesh.blocks()
        .iter()
        .for_each(|block| write!(text, " {} {}", block.len(), block.kind()).unwrap());
    mesh.groups()
        .iter()
        .for_each(|group| write!(text, "\n  group {:?}: {:?}", group.name, group.members).unwrap());
    for Field { name, entity, kind, time, .. } in mesh.fields() {
        write!(text, "\n  field {name:?}: {kind:?} on {entity} at {time:?}").unwrap();
    }
    text
}

fn reference_cell(kind: CellKind) -> Mesh {
    let mut mesh = Mesh::new(3, kind.reference_nodes()).unwrap();
    mesh.push_cell(kind, &(0..kind.node_count() as u32).collect::<Vec<_>>(), 0).unwrap();
    mesh
}

#[test]
fn fixtures_are_summarised() {
    let line =
        |(name, bytes): (String, Vec<u8>)| format!("{name}: {}\n", summary(&read(bytes).unwrap()));
    insta::assert_snapshot!(fixtures().into_iter().map(line).collect::<String>());
}

#[test]
fn every_dialect_holds_every_fixture() {
    for (name, bytes) in fixtures() {
        assert!(vtk_mesh::recognise(&bytes), "{name}");
        let mesh = read(&bytes).unwrap();
        assert_survives(&mesh, &DIALECTS[if mesh.weights().is_some() { 2 } else { 0 }..]);
    }
}

#[test]
fn a_file_is_written_again_in_its_own_dialect() {
    for (name, bytes) in fixtures().into_iter().filter(|(name, _)| name.starts_with("house")) {
        assert!(rewrite(&read(&bytes).unwrap()) == bytes, "{name}");
    }
}

#[test]
fn the_version_decides_the_order_of_a_hexahedrons_edges() {
    let mesh = reference_cell(CellKind::new(Shape::Hex, 3).unwrap());
    let new = String::from_utf8(write(&mesh, (Xml, Text)).0).unwrap();
    let old = read(new.replace(r#"version="2.2""#, r#"version="1.0""#)).unwrap();
    let moved = old.cell(0).nodes.iter().zip(0..).filter(|&(&node, at)| node != at);
    let places: Vec<_> = moved.map(|(_, at)| old.cell(0).kind.lattice()[at as usize]).collect();
    assert_eq!(places, [[0, 3, 1], [3, 3, 1], [0, 3, 2], [3, 3, 2]]);
}

#[test]
fn symmetric_tensors_change_their_order() {
    let mesh = read(fixture("voxel_v2.vtk")).unwrap();
    assert_eq!(mesh.fields()[1].values.select(&[0], 6), vec![1.0, 4.0, 2.0, 6.0, 5.0, 3.0].into());
}

#[test]
fn any_name_and_any_overlap_survive() {
    let mut mesh = reference_cell(CellKind::linear(Shape::Tri));
    mesh.set_space_dimension(2).unwrap();
    mesh.set_cell_labels(CellKind::linear(Shape::Tri), vec![i64::MIN].into()).unwrap();
    mesh.set_comments(vec!["a -- b </AppendedData>".into(), String::new()]);
    let name = "\"a\" <&> #*%41\n網";
    for group in 0..12 {
        mesh.add_group(Group::new(name, Entity::Nodes, vec![0, 1 + group % 2])).unwrap();
    }
    mesh.add_group(Group::new("", Entity::Cells, vec![])).unwrap();
    mesh.add_field(Field::new(name, Entity::Nodes, 2, vec![-1i8, 2, 3, 4, 5, 6])).unwrap();
    assert_survives(&mesh, &DIALECTS);
    assert_survives(&Mesh::new(3, vec![]).unwrap(), &DIALECTS);
}

#[test]
fn losses_are_listed() {
    let mut mesh = reference_cell(CellKind::new(Shape::Pyr, 4).unwrap());
    for time in [0.0, 1.0] {
        let mut field = Field::new("t\u{1b}", Entity::Nodes, 1, vec![time]);
        (field.subset, field.time) = (Some(vec![2]), Some(time));
        mesh.add_field(field).unwrap();
    }
    let (bytes, losses) = write(&mesh, (Xml, Raw));
    insta::assert_snapshot!(losses.join("\n") + "\n" + &summary(&read(bytes).unwrap()));
}

#[test]
fn large_arrays_span_several_zlib_blocks() {
    let mesh = Mesh::new(3, (0..32_768).map(|at| [f64::from(at % 7), 0.0, 1.0]).collect()).unwrap();
    let (mut bytes, mut options) = (Vec::new(), WriteOptions::default());
    options.zlib = Some(true);
    vtk_mesh::write(&mesh, &mut bytes, &options).unwrap();
    assert_eq!(read(&bytes).unwrap().points(), mesh.points());
    let mut tight = ReadOptions::default();
    tight.limits = Limits::new(1000);
    insta::assert_snapshot!(vtk_mesh::read(&bytes, &tight).unwrap_err(),
        @r#"array "Points" would take 786432 bytes, over the limit of 1000"#);
}

#[test]
fn errors_name_place_and_cause() {
    let cell = |nodes: &str, number: u8| {
        format!("{POINTS}CELLS 1 {}\n{nodes}\nCELL_TYPES 1\n{number}\n", nodes.split(' ').count())
    };
    let text = |name| String::from_utf8(fixture(name)).unwrap();
    let cases = [
        format!("{POINTS}CELLS 1 4\n3 0 1 2\n"),
        POINTS.replace("UNSTRUCTURED_GRID", "TABLE"),
        POINTS.replace("POINTS 3", "POINTS 4000000000"),
        POINTS.replace("POINTS 3", "POINTS 2"),
        POINTS.replace(" 1 0 0 ", " 1,5 0 0 "),
        cell("3 1 2 3", 5),
        cell("4 0 1 2", 5),
        cell("3 0 1 2", 10),
        cell("3 0 1 2", 42),
        cell("5 0 1 2 0 1", 41),
        cell("7 0 1 2 0 1 2 0", 69),
        cell("3 0 1 2", 5) + "POINT_DATA 4\n",
        text("two_pieces.vtu").replace("1 2 0<", "1 2 0 7<"),
        text("two_pieces.vtu").replace("AAEAAA==", "AAIAAA=="),
        text("two_pieces.vtu").replace("</VTKFile>", ""),
        text("two_pieces.vtu").replace("type=\"UnstructuredGrid", "type=\"HyperTreeGrid"),
        text("house_base64_zlib.vtu").replace("ZLib", "LZ4"),
        text("house_base64_zlib.vtu").replace("ZLib", "Zfp"),
        text("two_pieces.vtu").replace("type=\"UnstructuredGrid", "type=\"PUnstructuredGrid"),
        cell("5 1 3 0 1 3", 42),
        text("house_base64.vtu").replace("NumberOfCells=\"9", "NumberOfCells=\"4000000000"),
    ];
    insta::assert_snapshot!(cases.map(|text| read(text).unwrap_err()).join("\n"));
}

#[test]
fn a_second_file_behind_the_first_is_a_loss() {
    let losses = |bytes: &[u8]| vtk_mesh::read(bytes, &ReadOptions::default()).unwrap().losses;
    let files = ["house_text.vtu", "house_raw.vtu", "house_raw_zlib.vtu"].map(fixture);
    for first in &files {
        assert!(losses(first).is_empty());
        for second in &files {
            let both = losses(&[&first[..], second].concat());
            assert!(both.iter().eq(["what follows the first </VTKFile> is ignored"]));
        }
    }
}

#[test]
fn a_last_heading_without_arrays_is_suspect() {
    let text = format!("{POINTS}CELLS 1 4\n3 0 1 2\nCELL_TYPES 1\n5\nPOINT_DATA 3\n");
    let warnings = vtk_mesh::read(text.as_bytes(), &ReadOptions::default()).unwrap().warnings;
    assert_eq!(warnings, ["no array follows POINT_DATA; the file may be cut short"]);
}

#[test]
fn damage_never_panics_and_a_cut_never_shrinks_the_mesh_in_silence() {
    let mut seed = 1u64;
    let mut random = |below: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 33) as usize % below
    };
    let rich = meaning::RICH.map(|name| (name.to_owned(), data(name)));
    let plain = fixtures().into_iter().filter(|(name, _)| !name.starts_with("curved"));
    for (name, bytes) in plain.chain(rich) {
        let whole = read(&bytes).unwrap();
        for len in (0..bytes.len()).step_by(23) {
            if let Ok(cut) = vtk_mesh::read(&bytes[..len], &ReadOptions::default()) {
                let is_suspect = cut.warnings.iter().any(|warning| warning.contains("cut short"));
                assert!(cut.mesh.blocks() == whole.blocks() || is_suspect, "{name}");
            }
        }
        for _ in 0..150 {
            let mut damaged = bytes.clone();
            damaged[random(bytes.len())] = b"0139-\n <=A\0\x01\x7F\xFF"[random(14)];
            if let Ok(mesh) = read(damaged) {
                read(write(&mesh, DIALECTS[random(5)]).0).unwrap();
            }
        }
    }
}

#[test]
fn a_field_without_a_name_is_told_its_new_one() {
    let mut mesh = reference_cell(CellKind::linear(Shape::Tri));
    mesh.add_field(Field::new("", Entity::Cells, 1, vec![1.5])).unwrap();
    assert_eq!(write(&mesh, (Xml, Raw)).1, [r#"array "" is renamed "field""#]);
}
