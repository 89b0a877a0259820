//! However a file is spelled, it comes back; and what has a regular spelling costs little.

use fastrand::Rng;
use meshwright::archive::{self, Archive, CompressOptions, Report};
use meshwright::mesh_core::{CellKind, Entity, Field, Labels, Shape};
use meshwright::{Encoding, Format, Input, Limits, Mesh, Output, ReadOptions, WriteOptions};
use std::fs;
use std::path::{Path, PathBuf};

/// `None` if the bytes are no mesh.
#[track_caller]
fn round_trip(bytes: &[u8]) -> Option<Report> {
    round_trip_with(bytes, &CompressOptions::default())
}

#[track_caller]
fn round_trip_with(bytes: &[u8], choices: &CompressOptions) -> Option<Report> {
    let options = ReadOptions::default();
    let input = Input::from_bytes(bytes, &options).ok()?;
    let loaded = input.read(&options).ok()?;
    let mut packed = Vec::new();
    let mut output = Output::stream(&mut packed);
    let report = archive::compress_file(&input, &loaded, &mut output, choices);
    output.commit().unwrap();
    let input = Input::from_bytes(packed, &options).unwrap();
    let mut restored = Vec::new();
    Archive::open(&input)
        .unwrap()
        .unwrap()
        .write_member("", &mut restored, Limits::default())
        .unwrap();
    assert!(restored == bytes);
    assert!(input.read(&options).unwrap().mesh == loaded.mesh);
    Some(report.unwrap())
}

fn fixtures() -> Vec<PathBuf> {
    let top = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures");
    let children = |folder: PathBuf| {
        fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path())
    };
    let mut all: Vec<_> = children(top).flat_map(children).filter(|path| path.is_file()).collect();
    all.sort();
    all
}

/// Other blanks, line ends and spellings of the same numbers, at one place in `rarity`.
fn respelled(text: &str, rarity: usize, rng: &mut Rng) -> Vec<u8> {
    let line_end = ["\n", "\r\n", " \n"][rng.usize(..3)];
    let mut out = String::new();
    for piece in text.split_inclusive([' ', '\n']) {
        let word = piece.trim_end_matches([' ', '\n']);
        let real = word.parse::<f64>().ok().filter(|_| word.len() > 4 && word.contains('.'));
        out += &match real.filter(|_| rng.usize(..rarity) == 0) {
            Some(real) => match rng.u8(..5) {
                0 => format!("{real:e}"),
                1 => format!("{real:+.19E}"),
                2 => format!("{real:.25}"),
                3 => format!("{real:.16e}").replace('e', "D"),
                _ => format!("{real}0"),
            },
            None => word.to_owned(),
        };
        out += match &piece[word.len()..] {
            "\n" => line_end,
            " " if rng.usize(..rarity) == 0 => ["  ", "\t", "    "][rng.usize(..3)],
            blank => blank,
        };
    }
    match rng.u8(..8) {
        0 => [0xfeff].into_iter().chain(out.encode_utf16()).flat_map(u16::to_le_bytes).collect(),
        1 => ["\u{feff}", &out].concat().into_bytes(),
        _ => out.into_bytes(),
    }
}

#[test]
fn every_fixture_comes_back_however_it_is_respelled() {
    let mut rng = Rng::with_seed(14);
    let (mut tried, mut spelled) = (0, 0);
    for path in fixtures() {
        let bytes = fs::read(path).unwrap();
        let text = str::from_utf8(&bytes).ok().filter(|text| text.len() < 30_000);
        let variants = [1, 4, 50].map(|rarity| text.map(|text| respelled(text, rarity, &mut rng)));
        for report in
            variants.iter().flatten().chain([&bytes]).filter_map(|bytes| round_trip(bytes))
        {
            tried += 1;
            spelled += usize::from(report.sizes.spelling > 0);
        }
    }
    assert!(tried > 200 && spelled > 40, "{spelled} of {tried}");
}

/// Cells of two kinds in random order, with labels and fields, and too irregular for a general coder.
fn irregular_mesh() -> Mesh {
    const NODES: u32 = 900;
    let mut rng = Rng::with_seed(3);
    let mut mesh =
        Mesh::new(3, (0..NODES).map(|_| [(); 3].map(|()| rng.f64() - 0.5)).collect()).unwrap();
    for cell in 0..1500 {
        let shape = if rng.bool() { Shape::Tet } else { Shape::Pyr };
        let nodes = rng.choose_multiple(0..NODES, shape.corner_count());
        mesh.add_cells(CellKind::linear(shape), nodes, Labels::uniform(1 + cell / 400, 1)).unwrap();
    }
    let singles: Vec<f32> = (0..3 * NODES).map(|_| 1e5 * rng.f32()).collect();
    mesh.add_field(Field::new("u", Entity::Nodes, 3, singles)).unwrap();
    mesh
}

#[test]
fn each_dialect_is_printed_from_the_mesh() {
    use meshwright::formats::{gmsh, vtk};
    let mesh = irregular_mesh();
    let mut dialects = Vec::new();
    for encoding in [Encoding::Text, Encoding::Binary] {
        for name in ["gamma", "gmsh", "vtk", "vtu"] {
            dialects.push(
                WriteOptions::default().with_format(Format::named(name)).with_encoding(encoding),
            );
        }
        let mut old =
            WriteOptions::default().with_format(Format::named("gmsh")).with_encoding(encoding);
        old.gmsh.version = Some(gmsh::Version::V2_2);
        dialects.push(old);
    }
    let mut wrapped = WriteOptions::default().with_format(Format::named("vtu"));
    wrapped.vtk.encoding = Some(vtk::Encoding::Base64);
    dialects.push(wrapped.clone());
    wrapped.vtk.zlib = Some(true);
    dialects.push(wrapped);
    for options in dialects {
        let mut bytes = Vec::new();
        meshwright::write(&mesh, &mut bytes, &options).unwrap();
        let sizes = round_trip(&bytes).unwrap().sizes;
        let head = String::from_utf8_lossy(&bytes[..60]);
        assert!((1..sizes.total() / 12).contains(&sizes.spelling), "{head:?}: {sizes:?}");
    }
}

#[test]
fn each_style_of_printing_is_learnt() {
    let mesh = irregular_mesh();
    let fortran = |x: f64| {
        let text = format!("{:.7e}", x.abs());
        let (digits, power) = text.split_once('e').unwrap();
        let sign = if x < 0.0 { "-" } else { " " };
        format!(" {sign}0.{}D{:+03}", digits.replace('.', ""), power.parse::<i32>().unwrap() + 1)
    };
    let styles: [&dyn Fn(f64) -> String; 6] = [
        &|x| format!(" {x:.6}"),
        &|x| format!("{x:14.9}"),
        &|x| format!("\t{x:+.16E}"),
        &|x| format!(" {x:.22e}"),
        &|x| format!(" {}", x as f32),
        &fortran,
    ];
    for style in styles {
        let line = |point: &[f64; 3]| point.map(style).concat() + "     7\r\n";
        let lines: String = mesh.points().iter().map(line).collect();
        let text = format!("MeshVersionFormatted 2\nDimension 3\nVertices\n900\n{lines}End\n");
        let spelling = round_trip(text.as_bytes()).unwrap().sizes.spelling;
        assert!((1..130).contains(&spelling), "{spelling} bytes for {}", style(-0.1));
    }
}

#[test]
fn cells_are_found_after_nodes_that_are_full_of_false_leads() {
    use std::fmt::Write;
    const NODES: u32 = 6000;
    let mut rng = Rng::with_seed(4);
    let mut text =
        format!("$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n{NODES} {NODES} 1 {NODES}\n");
    for node in 1..=NODES {
        let [x, y, z] = [(); 3].map(|()| rng.f64());
        writeln!(text, "{} {} 0 1\n{node}\n{x} {y} {z}", rng.u8(2..4), rng.u8(1..4)).unwrap();
    }
    writeln!(text, "$EndNodes\n$Elements\n1 {NODES} 1 {NODES}\n3 1 4 {NODES}").unwrap();
    for cell in 1..=NODES {
        let [a, b, c, d] = [0, 1, 2, 3].map(|corner| 4 * rng.u32(..NODES / 4) + corner + 1);
        writeln!(text, "{cell} {a} {b} {c} {d}").unwrap();
    }
    // With a size for chunks, the file does not fall back to the general coder.
    let choices = CompressOptions::default().with_chunk_cells(1_usize << 18);
    let sizes = round_trip_with((text + "$EndElements\n").as_bytes(), &choices).unwrap().sizes;
    // The blocks take a quarter of the archive. With the cells among the literals, it would be over half.
    assert!((1..sizes.total() / 3).contains(&sizes.spelling), "{sizes:?}");
}
