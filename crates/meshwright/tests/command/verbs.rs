//! What all verbs share: taking input, leaving output, reporting.

use crate::common::Sandbox;
use meshwright::{Format, Output, ReadOptions, WriteOptions};
use std::io::{Read, Write};

const HOUSE: &str = "house_v41_text.msh";

fn house() -> Sandbox {
    Sandbox::with(&["gmsh/house_v41_text.msh"])
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

fn zstd(bytes: &[u8]) -> Vec<u8> {
    ruzstd::encoding::compress_to_vec(bytes, ruzstd::encoding::CompressionLevel::Fastest)
}

fn xz(bytes: &[u8]) -> Vec<u8> {
    let mut packer =
        lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

#[test]
fn info_prints_text_or_json() {
    let sandbox = house();
    insta::assert_snapshot!("info", sandbox.run(&["info", HOUSE]).exits(0).text());
    let mut json = sandbox.run(&["info", "--json", HOUSE]).exits(0).json();
    assert!((json["measure"].take().as_f64().unwrap() - 1.854_166_666_666_667).abs() < 1e-12);
    insta::assert_snapshot!("info_json", json.to_string());
}

#[test]
fn content_decides_whatever_the_name_or_packing() {
    let sandbox = house();
    let (plain, expected) = (sandbox.read(HOUSE), sandbox.run(&["info", HOUSE]).text());
    let (head, tail) = plain.split_at(300);
    let text = String::from_utf8(plain.clone()).unwrap().replace('\n', "\r\n");
    let utf16: Vec<_> =
        "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let mut files = vec![("wrong.VTK", plain.clone()), ("no extension é", utf16)];
    for pack in [gzip, zstd, xz] {
        files.extend([("a.msh.gz", pack(&plain)), ("joined", [pack(head), pack(tail)].concat())]);
    }
    for (name, bytes) in files {
        sandbox.write(name, &bytes);
        assert_eq!(sandbox.run(&["info", name]).exits(0).text(), expected, "{name}");
        assert_eq!(sandbox.pipe(&["info", "-"], &bytes).exits(0).text(), expected, "{name}");
    }
}

#[test]
fn damaged_packing_is_an_error() {
    let plain = house().read(HOUSE);
    for packed in [gzip, zstd, xz].map(|pack| pack(&plain)) {
        let options = ReadOptions::default();
        let whole = meshwright::read(&packed, &options).unwrap().mesh;
        for at in (0..packed.len()).step_by(3) {
            assert!(meshwright::read(&packed[..at], &options).is_err(), "cut at {at}");
            let mut damaged = packed.clone();
            damaged[at] ^= 0x10;
            assert!(
                meshwright::read(&damaged, &options).ok().is_none_or(|loaded| loaded.mesh == whole),
                "flip at {at}"
            );
        }
    }
}

#[test]
fn refusals_say_what_is_wrong_and_what_to_do() {
    let sandbox = house();
    sandbox.write("empty.mesh", "");
    sandbox.write(
        "pointer.msh",
        "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n",
    );
    sandbox.write("page.vtu", "\n<!DOCTYPE html>\n<html></html>");
    sandbox.write("letter.txt", "Dear reader");
    sandbox.write("bomb.gz", gzip(&[b' '; 5000]));
    sandbox.write("evil.msh", "$MeshFormat\n\u{1b}[2J\u{9b}\n");
    std::fs::create_dir(sandbox.path("folder")).unwrap();
    let runs: [&[&str]; 12] = [
        &["info", "empty.mesh"],
        &["info", "pointer.msh"],
        &["info", "page.vtu"],
        &["info", "folder"],
        &["info", "letter.txt"],
        &["info", "bomb.gz", "--max-expanded", "4k"],
        &["info", "evil.msh"],
        &["info", HOUSE, "--from", "VTK"],
        &["convert", HOUSE, "empty.mesh"],
        &["convert", HOUSE, "folder", "--force"],
        &["convert", HOUSE, "house.txt"],
        &["convert", HOUSE, "-"],
    ];
    let before = sandbox.files();
    // The lists of formats grow; the words around them are what is pinned.
    let message = |args: &[&str]| {
        let stderr = sandbox.run(args).exits(2).stderr;
        stderr
            .lines()
            .map(|line| format!("{}\n", line.split(" (").next().unwrap()))
            .collect::<String>()
    };
    insta::assert_snapshot!(runs.map(message).concat());
    assert_eq!((sandbox.files(), sandbox.read("empty.mesh")), (before, vec![]));
}

#[test]
fn names_from_a_file_are_escaped() {
    let sandbox = house();
    let text = String::from_utf8(sandbox.read(HOUSE)).unwrap();
    sandbox.write("a.msh", text.replace("rooms", "\u{1b}[2J\u{9b}\u{202e}"));
    let json = sandbox.run(&["info", "--json", "a.msh"]);
    assert_eq!(json.json()["groups"][1]["name"], "\u{1b}[2J\u{9b}\u{202e}");
    for printed in [json.text(), sandbox.run(&["info", "a.msh"]).text()] {
        assert!(!printed.contains(['\u{1b}', '\u{9b}', '\u{202e}']), "{printed}");
    }
}

#[test]
fn losses_warn_and_under_strict_write_nothing() {
    let sandbox = house();
    for out in ["a.mesh", "-"] {
        let refused =
            sandbox.run(&["convert", HOUSE, out, "--to", "mesh", "--strict", "--quiet"]).exits(2);
        assert!(refused.stderr.contains("node ids are dropped") && refused.stdout.is_empty());
    }
    assert_eq!(sandbox.files(), [HOUSE]);
    assert!(
        sandbox
            .run(&["convert", HOUSE, "a.MESH"])
            .exits(0)
            .stderr
            .contains("warning: a.MESH: node ids")
    );
    assert_eq!(sandbox.run(&["convert", HOUSE, "b.mesh", "--quiet"]).exits(0).stderr, "");
}

#[test]
fn pipes_and_the_same_path_work() {
    let sandbox = house();
    let vtu = sandbox
        .pipe(&["convert", "-", "-", "--to", "vtu", "--strict"], &sandbox.read(HOUSE))
        .exits(0);
    sandbox.run(&["convert", HOUSE, HOUSE, "--binary", "--force", "--threads", "1"]).exits(0);
    assert!(sandbox.read(HOUSE).starts_with(b"$MeshFormat\n4.1 1"));
    sandbox.pipe(&["diff", HOUSE, "-"], &vtu.stdout).exits(0);
    assert_eq!(sandbox.files(), [HOUSE]);
}

#[test]
fn decompress_falls_back_on_the_format_that_was_compressed() {
    let sandbox = house();
    let packed = sandbox.run(&["compress", HOUSE, "-"]).exits(0).stdout;
    assert_eq!(sandbox.pipe(&["decompress", "-"], &packed).exits(0).stdout, sandbox.read(HOUSE));
}

#[test]
fn diff_exits_with_1_and_says_why() {
    let sandbox = house();
    let text = String::from_utf8(sandbox.read(HOUSE)).unwrap();
    sandbox
        .write("b.msh", text.replace("0.5 -0.5 1.5", "0.5 -0.5 1.25").replace("A house", "A home"));
    insta::assert_snapshot!(sandbox.run(&["diff", HOUSE, "b.msh"]).exits(1).text());
    sandbox
        .run(&["diff", HOUSE, "b.msh", "--tolerance", "0.25", "--ignore", "comments,ids"])
        .exits(0);
}

#[test]
fn convert_changes_order_and_orientation() {
    let sandbox = house();
    let text = String::from_utf8(sandbox.read(HOUSE)).unwrap();
    sandbox.write("b.msh", text.replace("900 34 13 22 37", "900 13 34 22 37"));
    let run = sandbox.run(&["convert", "b.msh", "c.msh", "--fix-orientation"]).exits(0);
    assert_eq!(run.stderr, "note: cells turned over: 1\n");
    sandbox.run(&["diff", HOUSE, "c.msh", "--ignore-order"]).exits(0);
    sandbox.run(&["convert", HOUSE, "d.msh", "--order", "3"]).exits(0);
    assert_eq!(sandbox.run(&["info", "--json", "d.msh"]).json()["cells"]["pyr3"], 1);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let sandbox = house();
    let mut child = sandbox.command(&["convert", "-", "-", "--to", "msh"]).spawn().unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(&sandbox.read(HOUSE)).unwrap();
    let mut stderr = String::new();
    child.stderr.take().unwrap().read_to_string(&mut stderr).unwrap();
    assert_eq!((child.wait().unwrap().code(), &*stderr), (Some(0), ""));
}

#[test]
fn files_appear_together_or_not_at_all() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "old");
    let start = || {
        let mut output = Output::replace(sandbox.path("a")).unwrap();
        output.write_all(b"new").and_then(|()| output.flush()).unwrap();
        output.add_file(sandbox.path("b")).unwrap().write_all(b"more").unwrap();
        output
    };
    drop(start());
    assert_eq!((sandbox.files(), sandbox.read("a")), (vec!["a".into()], b"old".into()));
    start().commit().unwrap();
    assert_eq!([sandbox.read("a"), sandbox.read("b")].concat(), b"newmore");
    assert_eq!(sandbox.files(), ["a", "b"]);

    let late = Output::create(sandbox.path("c")).unwrap();
    sandbox.write("c", "first");
    assert!(late.commit().is_err());
    assert_eq!(sandbox.read("c"), b"first");
}

#[cfg(unix)]
#[test]
fn a_large_file_takes_no_more_room_than_it_needs() {
    let (sandbox, piece) = (Sandbox::new(), [7; 100_000]);
    let mut output = Output::create(sandbox.path("a")).unwrap();
    (0..40).for_each(|_| output.write_all(&piece).unwrap());
    output.commit().unwrap();
    assert!(sandbox.read("a") == piece.repeat(40));
    let blocks = std::os::unix::fs::MetadataExt::blocks(&sandbox.path("a").metadata().unwrap());
    assert!(blocks * 512 < 4_300_000, "{blocks}");
}

#[cfg(unix)]
#[test]
fn replacing_keeps_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let sandbox = house();
    sandbox.write("real.vtu", "old");
    std::fs::set_permissions(sandbox.path("real.vtu"), PermissionsExt::from_mode(0o640)).unwrap();
    symlink("real.vtu", sandbox.path("link.vtu")).unwrap();
    sandbox.run(&["convert", HOUSE, "link.vtu", "--force"]).exits(0);
    assert!(
        sandbox.path("link.vtu").is_symlink() && sandbox.read("real.vtu").starts_with(b"<?xml")
    );
    assert_eq!(sandbox.path("real.vtu").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_tetrahedron_goes_from_every_format_to_every_other() {
    let sandbox = Sandbox::with(&["gmsh/tet_v1.msh"]);
    let (reading, writing) = (ReadOptions::default(), WriteOptions::default());
    let first = meshwright::read_path(sandbox.path("tet_v1.msh"), &reading).unwrap().mesh;
    let through = |mesh: &meshwright::Mesh, format: &Format| {
        let path = sandbox.path(format.name()).with_extension(format.extensions()[0]);
        meshwright::write_path(mesh, &path, &writing).unwrap();
        meshwright::read_path(path, &reading).unwrap().mesh
    };
    let formats = || Format::all().filter(|format| !format.name().starts_with("sol"));
    for from in formats() {
        let mesh = through(&first, from);
        for to in formats() {
            let copy = through(&mesh, to);
            let found =
                (copy.node_count(), copy.dimension(), (6.0 * copy.measure() - 1.0).abs() < 1e-12);
            assert_eq!(found, (4, 3, true), "{from:?} to {to:?}");
        }
    }
}

#[test]
fn text_reads_the_same_however_it_was_saved() {
    let ways: [fn(&str) -> String; 10] = [
        |text| text.replace('\n', "\r"),
        |text| text.replace('\n', "\n\n"),
        |text| text.replace('\n', " \t\r\n  "),
        |text| text.replace(' ', "\t"),
        |text| text.replace(' ', "\u{a0}"),
        |text| format!("\u{feff}\n{}", text.trim_end()),
        |text| text.replace(" 0.5 ", " 5.D-01 ").replace(" 1.75", " +.175+001"),
        |text| text.replace("\n0 0 0", "\n0.0 0.0 0.0").replace(" 1\n", " 1.0\n"),
        |text| text.to_lowercase().replace("timevalue", "TimeValue").replace("cycle", "CYCLE"),
        |text| text.replace("Nodes", "NODES").replace("double", "DOUBLE").replace("Piece", "PIECE"),
    ];
    let essence = |text: &str| {
        let mesh = meshwright::read(text.as_bytes(), &ReadOptions::default())
            .map_err(|e| e.to_string())?
            .mesh;
        let groups: Vec<_> = mesh.groups().iter().map(|group| group.members.clone()).collect();
        let fields: Vec<_> = mesh.fields().iter().map(|field| field.values.clone()).collect();
        Ok::<_, String>((mesh.points().to_vec(), mesh.blocks().to_vec(), groups, fields))
    };
    for name in [
        "gmsh/house_v22_text.msh",
        "gmsh/house_v41_text.msh",
        "vtk/house_v42_text.vtk",
        "vtk/house_v51_text.vtk",
        "vtk/house_text.vtu",
    ] {
        let clean = std::fs::read_to_string(crate::common::fixture(name)).unwrap();
        let expected = essence(&clean).unwrap();
        for (index, way) in ways.iter().enumerate() {
            assert_eq!(essence(&way(&clean)).as_ref(), Ok(&expected), "{name}, way {index}");
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn many_threads_under_a_memory_cap_are_no_panic() {
    let script = r#"ulimit -v 1048576 && exec "$0" check "$1" --threads 200"#;
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_meshwright")]);
    let output = shell.arg(crate::common::fixture("hex/pipe.mesh")).output().unwrap();
    assert!(output.status.success(), "{output:?}");
}

#[test]
fn a_flag_of_another_format_is_not_ignored_silently() {
    let sandbox = Sandbox::with(&["hex/cavity.mesh"]);
    let run = sandbox.run(&["convert", "cavity.mesh", "a.vtu", "--periodic", "1,2"]).exits(0);
    assert_eq!(run.stderr, "warning: a.vtu: the flags for hopr output have no effect on it\n");
}

#[test]
fn a_format_that_we_lack_is_named_without_a_hint() {
    let sandbox = Sandbox::new();
    for (name, content, words) in [
        ("a.inp", "# a beam\n8 1 0 0 0\n1 0 0 0\n", "AVS"),
        ("a.k", "*KEYWORD\n*NODE\n1 0 0 0\n", "LS-DYNA"),
        ("a.msh", "(0 \"Fluent 6\")\n(2 3)\n", "Fluent"),
        ("a.mesh", "MFEM mesh v1.0\n\ndimension\n3\n", "MFEM"),
        ("a.xml", "<?xml version=\"1.0\"?>\n<dolfin>", "DOLFIN"),
        ("a.obj", "v 0 0 0\nv 1 0 0\n", "Wavefront"),
    ] {
        sandbox.write(name, content);
        let messages = sandbox.run(&["info", name]).exits(2).stderr;
        assert!(messages.contains(words) && !messages.contains("--from"), "{messages}");
    }
}
