//! `compress` and `decompress` as a user runs them.

use crate::common::{Sandbox, fixture};
use std::collections::BTreeMap;
use std::fmt::Write;

const MESHES: [&str; 10] = [
    "awkward",
    "cavity",
    "hollow_torus",
    "no_cells",
    "pinches",
    "pipe",
    "singular_edges",
    "sponge",
    "torus",
    "wrapped",
];

fn sandbox(name: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.mesh", std::fs::read(fixture(&format!("hex/{name}.mesh"))).unwrap());
    sandbox
}

#[test]
fn each_fixture_comes_back_and_has_its_size() {
    let (mut sizes, mut occurrences) = (String::new(), BTreeMap::<String, u64>::new());
    for name in MESHES {
        let sandbox = sandbox(name);
        for flags in [&[][..], &["--profile", "paper"], &["--reorder"]] {
            let report = sandbox
                .run(&[&["compress", "a.mesh", "b.hexz", "--json", "-f"], flags].concat())
                .exits(0)
                .json();
            assert_eq!(report["bytes"]["total"], sandbox.read("b.hexz").len());
            writeln!(sizes, "{name} {flags:?}: {}", report["bytes"]).unwrap();
            for (event, count) in report["occurrences"].as_object().into_iter().flatten() {
                *occurrences.entry(event.clone()).or_default() += count.as_u64().unwrap();
            }
            sandbox.run(&["decompress", "b.hexz", "b.mesh", "-f"]).exits(0);
            if flags == ["--reorder"] {
                sandbox.run(&["diff", "a.mesh", "b.mesh", "--ignore-order"]).exits(0);
            } else {
                assert!(sandbox.read("a.mesh") == sandbox.read("b.mesh"), "{name} {flags:?}");
            }
        }
    }
    assert!(
        occurrences.len() == 16 && occurrences.values().all(|&count| count > 0),
        "{occurrences:?}"
    );
    insta::assert_snapshot!(format!("{sizes}{occurrences:#?}"));
}

#[test]
fn default_names_add_and_strip_the_suffix_and_overwrite_nothing() {
    let sandbox = sandbox("pipe");
    let original = sandbox.read("a.mesh");
    let report = sandbox.run(&["compress", "a.mesh", "--verify"]).exits(0).text();
    insta::assert_snapshot!(report + &sandbox.run(&["info", "a.mesh.hexz"]).exits(0).text());
    assert!(sandbox.run(&["compress", "a.mesh"]).exits(2).stderr.contains("--force"));
    sandbox.write("a.mesh", "edited since");
    assert!(sandbox.run(&["decompress", "a.mesh.hexz"]).exits(2).stderr.contains("--force"));
    assert_eq!(sandbox.read("a.mesh"), b"edited since");
    sandbox.run(&["decompress", "a.mesh.hexz", "--force"]).exits(0);
    assert!(sandbox.read("a.mesh") == original);
    assert_eq!(sandbox.files(), ["a.mesh", "a.mesh.hexz"]);
}

#[test]
fn a_pipe_gives_back_the_format_that_went_in() {
    let sandbox = sandbox("torus");
    let packed = sandbox.pipe(&["compress", "-"], &sandbox.read("a.mesh")).exits(0).stdout;
    assert!(sandbox.pipe(&["decompress", "-"], &packed).exits(0).stdout == sandbox.read("a.mesh"));
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let sandbox = sandbox("pipe");
    let packed =
        |threads| sandbox.run(&["compress", "a.mesh", "-", "--threads", threads]).exits(0).stdout;
    assert!(packed("1") == packed("3"));
}

#[test]
fn rounding_stays_within_its_promise_and_warns_of_spoilt_cells() {
    let sandbox = sandbox("pipe");
    assert_eq!(
        sandbox.run(&["compress", "a.mesh", "b.hexz", "--tolerance", "1e-3"]).exits(0).stderr,
        ""
    );
    sandbox.run(&["diff", "a.mesh", "b.hexz", "--tolerance", "1e-3"]).exits(0);
    sandbox.run(&["diff", "a.mesh", "b.hexz", "--tolerance", "9e-4"]).exits(1);
    insta::assert_snapshot!(
        sandbox.run(&["compress", "a.mesh", "c.hexz", "--bits", "6"]).exits(0).stderr
    );
}

#[test]
fn the_permutation_leads_back_to_the_old_numbers() {
    let sandbox = sandbox("torus");
    sandbox.run(&["compress", "a.mesh", "--reorder", "--permutation", "map.json"]).exits(0);
    let mapping: serde_json::Value = serde_json::from_slice(&sandbox.read("map.json")).unwrap();
    let [old, new] = ["a.mesh", "a.mesh.hexz"]
        .map(|name| meshwright::read_path(sandbox.path(name), &Default::default()).unwrap().mesh);
    let old_number = |list: &str, new: usize| mapping[list][new].as_u64().unwrap() as usize - 1;
    assert!(
        (0..new.node_count())
            .all(|node| new.points()[node] == old.points()[old_number("nodes", node)])
    );
    for (number, cell) in new.cells().enumerate() {
        let original = old.cell(old_number("cells", number));
        assert!(
            cell.nodes
                .iter()
                .all(|&node| original.nodes.contains(&(old_number("nodes", node as usize) as u32)))
        );
    }
}

#[test]
fn a_refusal_names_its_cause_and_leaves_no_file() {
    let sandbox = sandbox("awkward");
    let packed = sandbox.run(&["compress", "a.mesh", "-"]).exits(0).stdout;
    let mut flipped = packed.clone();
    flipped[30] ^= 4;
    sandbox.write("cut.mesh.hexz", &packed[..packed.len() - 1]);
    sandbox.write("flipped.mesh.hexz", flipped);
    sandbox.write("unnamed", packed);
    let before = sandbox.files();
    let lines = [
        "compress a.mesh --bits 16",
        "compress a.mesh - --json",
        "decompress a.mesh b.mesh",
        "decompress unnamed",
        "decompress cut.mesh.hexz",
        "decompress flipped.mesh.hexz",
        "decompress unnamed b.mesh --max-expanded 100",
    ];
    let refusal = |line: &str| {
        format!("$ {line}\n{}", sandbox.run(&line.split(' ').collect::<Vec<_>>()).exits(2).stderr)
    };
    insta::assert_snapshot!(lines.map(refusal).concat());
    assert_eq!(sandbox.files(), before);
}

#[test]
fn each_takes_several_files_and_goes_on_after_a_bad_one() {
    let sandbox = Sandbox::with(&["hex/torus.mesh", "homf/ball.hom"]);
    sandbox.write("empty.mesh", "");
    let run = sandbox.run(&["compress", "--each", "ball.hom", "empty.mesh", "torus.mesh"]).exits(2);
    assert!(run.stderr.ends_with("error: 1 of the 3 files failed\n"), "{}", run.stderr);
    let originals = ["ball.hom", "torus.mesh"].map(|name| (name, sandbox.read(name)));
    originals.iter().for_each(|(name, _)| std::fs::remove_file(sandbox.path(name)).unwrap());
    sandbox.run(&["decompress", "--each", "ball.hom.hexz", "torus.mesh.hexz"]).exits(0);
    assert!(originals.iter().all(|(name, bytes)| sandbox.read(name) == *bytes));
}

#[test]
fn a_pattern_without_each_overwrites_no_input() {
    let sandbox = Sandbox::with(&["hex/torus.mesh", "hex/cavity.mesh", "hex/sponge.mesh"]);
    sandbox.run(&["compress", "--each", "cavity.mesh", "torus.mesh"]).exits(0);
    let contents = || sandbox.files().iter().map(|name| sandbox.read(name)).collect::<Vec<_>>();
    let before = contents();
    for line in [
        "compress -f cavity.mesh torus.mesh",
        "compress -f cavity.mesh sponge.mesh torus.mesh",
        "compress -f .",
        "decompress -f cavity.mesh.hexz torus.mesh.hexz",
    ] {
        let run = sandbox.run(&line.split(' ').collect::<Vec<_>>()).exits(2);
        assert!(run.stderr.contains("--each"), "{}", run.stderr);
    }
    assert!(contents() == before);
}

#[test]
fn a_file_with_a_misleading_extension_comes_back_in_its_own_format() {
    for name in ["gmsh/house_v22_text.msh", "gamma/solids_v2.meshb"] {
        let (sandbox, original) = (Sandbox::new(), std::fs::read(fixture(name)).unwrap());
        sandbox.write("a.mesh", &original);
        sandbox.run(&["compress", "a.mesh"]).exits(0);
        assert_eq!(sandbox.run(&["decompress", "a.mesh.hexz", "-f"]).exits(0).stderr, "");
        assert_eq!(sandbox.read("a.mesh")[..4], original[..4]);
    }
}

#[test]
fn convert_writes_what_compress_would() {
    let sandbox = Sandbox::with(&["hex/torus.mesh"]);
    sandbox.run(&["convert", "torus.mesh", "p.hexz"]).exits(0);
    sandbox.run(&["decompress", "p.hexz"]).exits(0);
    assert!(sandbox.read("p") == sandbox.read("torus.mesh"));
}

#[test]
fn the_library_pins_the_node_ids_of_a_hopr_mesh_before_rounding() {
    let sandbox = Sandbox::with(&["hopr/pyhope_mesh.h5"]);
    sandbox.run(&["compress", "pyhope_mesh.h5", "a.hexz", "--bits", "12"]).exits(0);
    let mesh = meshwright::open(sandbox.path("pyhope_mesh.h5")).unwrap().mesh;
    let options = hexcodec::Options::default().with_bits(12).with_source_format("hopr");
    assert!(meshwright::compress(&mesh, &options).unwrap().bytes() == sandbox.read("a.hexz"));
    assert!(hexcodec::compress(&mesh, &options).unwrap().bytes() != sandbox.read("a.hexz"));
    let options = meshwright::WriteOptions::default().with_hexz(options);
    meshwright::write_path(&mesh, sandbox.path("b.hexz"), &options).unwrap();
    assert!(sandbox.read("a.hexz") == sandbox.read("b.hexz"));
}
