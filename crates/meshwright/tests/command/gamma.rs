//! Gamma files through the command.

mod cases;
mod labels;

use crate::common::Sandbox;

#[test]
fn a_solution_is_attached_and_written_out_again() {
    let sandbox = Sandbox::with(&["gamma/solids.mesh", "gamma/solids.sol", "gamma/solids.solb"]);
    sandbox
        .run(&["convert", "solids.mesh", "both.meshb", "--sol", "solids.sol", "--strict"])
        .exits(0);
    sandbox.run(&["convert", "both.meshb", "alone.solb", "--strict"]).exits(0);
    sandbox.run(&["convert", "both.meshb", "bare.mesh", "--sol-out", "beside.solb"]).exits(0);
    assert_eq!(sandbox.read("alone.solb"), sandbox.read("solids.solb"));
    assert_eq!(sandbox.read("beside.solb"), sandbox.read("solids.solb"));
    sandbox.run(&["diff", "bare.mesh", "solids.mesh"]).exits(0);
}

#[test]
fn a_solution_of_another_mesh_is_named() {
    let sandbox = Sandbox::with(&["gamma/planar.mesh", "gamma/solids.sol"]);
    let run = sandbox.run(&["convert", "planar.mesh", "out.mesh", "--sol", "solids.sol"]).exits(2);
    assert!(run.stderr.contains("solids.sol: SolAtHexahedra has 1 rows"), "{}", run.stderr);
    assert_eq!(sandbox.files().len(), 2);
}

#[test]
fn a_planar_mesh_is_flattened_only_on_request() {
    let sandbox = Sandbox::with(&["gamma/planar.mesh"]);
    sandbox.write("flat.sol", "Dimension 2 SolAtTriangles 1 1 2 0.5 0.5 End");
    sandbox.run(&["convert", "planar.mesh", "same.mesh"]).exits(0);
    sandbox
        .run(&["convert", "planar.mesh", "flat.mesh", "--flatten", "--sol", "flat.sol"])
        .exits(0);
    for (name, dimension) in [("same.mesh", 3), ("flat.mesh", 2)] {
        assert_eq!(sandbox.run(&["info", "--json", name]).json()["space_dimension"], dimension);
    }
}

#[test]
fn the_encoding_and_the_version_can_be_chosen() {
    let sandbox =
        Sandbox::with(&["gamma/solids.mesh", "gamma/solids_v1.meshb", "gamma/solids_v4.meshb"]);
    let binary =
        |flags: &[&str]| sandbox.run(&[&["convert", "solids.mesh", "-"], flags].concat()).stdout;
    assert_eq!(binary(&["--to", "meshb"])[4], 2);
    assert_eq!(binary(&["--to", "meshb", "--gamma-version", "1"]), sandbox.read("solids_v1.meshb"));
    assert_eq!(
        binary(&["--to", "gamma", "--binary", "--gamma-version", "4"]),
        sandbox.read("solids_v4.meshb")
    );
}

#[test]
fn an_mfem_mesh_is_named() {
    let sandbox = Sandbox::new();
    sandbox.write("star.mesh", "MFEM mesh v1.0\n\ndimension\n2\n");
    assert!(sandbox.run(&["info", "star.mesh"]).exits(2).stderr.contains("is an MFEM mesh"));
}

#[test]
fn strict_refuses_what_the_reader_leaves_out() {
    let sandbox = Sandbox::with(&["gamma/solids.mesh"]);
    sandbox.write("a.mesh", [sandbox.read("solids.mesh"), b"Corners 1 1".to_vec()].concat());
    for [verb, output, mode] in
        [["convert", "b.mesh", "--ascii"], ["compress", "b.hexz", "--values"]]
    {
        let refusal = sandbox.run(&[verb, "a.mesh", output, mode, "--strict"]).exits(2).stderr;
        assert!(refusal.contains("what follows `End` is ignored"), "{refusal}");
        sandbox.run(&[verb, "solids.mesh", output, mode, "--strict"]).exits(0);
    }
}

#[test]
fn a_side_file_is_never_dropped_or_written_over_another() {
    let sandbox = Sandbox::with(&["gamma/solids.mesh", "gamma/solids.sol"]);
    for line in [
        "convert solids.mesh b.vtu --sol solids.sol --sol-out b.sol",
        "convert solids.mesh b.mesh --sol solids.sol --sol-out ./b.mesh -f",
        "compress solids.mesh --reorder --permutation ./solids.mesh -f",
    ] {
        sandbox.run(&line.split(' ').collect::<Vec<_>>()).exits(2);
    }
    assert_eq!(sandbox.files(), ["solids.mesh", "solids.sol"]);
}

#[test]
fn plane_vectors_and_metrics_keep_their_meaning_through_vtk() {
    let (sandbox, rows) = (Sandbox::new(), "1 2  3 4 5  6 7 8 9\n".repeat(3));
    let mesh = "MeshVersionFormatted 2\nDimension 2\nVertices 3\n0 0 0\n1 0 0\n0 1 0\nTriangles 1\n1 2 3 0";
    sandbox.write("a.mesh", format!("{mesh}\nSolAtVertices 3\n3 2 3 4\n{rows}End\n"));
    for name in ["a.vtu", "a.vtk"] {
        sandbox.run(&["convert", "a.mesh", name, "--strict"]).exits(0);
        sandbox.run(&["diff", "a.mesh", name]).exits(0);
    }
}

#[test]
fn rounded_nodes_do_not_come_back_as_single_precision() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.mesh", "MeshVersionFormatted 1\nDimension 2\nVertices 2\n0 0 0\n1 0.3 0\nEnd\n");
    for (flag, version) in [("--values", 1), ("--bits=30", 2)] {
        sandbox.run(&["compress", "--force", flag, "a.mesh", "a.hexz"]).exits(0);
        sandbox.run(&["decompress", "--force", "a.hexz", "b.mesh"]).exits(0);
        let opening = format!("MeshVersionFormatted {version}");
        assert!(sandbox.read("b.mesh").starts_with(opening.as_bytes()), "{flag}");
    }
}

#[test]
fn bounded_fields_do_not_come_back_as_single_precision() {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("run")).unwrap();
    let text = |body: &str| format!("MeshVersionFormatted 1\nDimension 2\n{body}End\n");
    let nodes = "Vertices 3\n0 0 0\n1 0.3 0\n0 1 0\n";
    let solution = "SolAtVertices 3\n1 1\n1000.1\n1000.2\n1000.7\n";
    sandbox.write("run/a.mesh", text(nodes));
    sandbox.write("run/a.sol", text(solution));
    sandbox.write("run/both.mesh", text(&[nodes, solution].concat()));
    for (bound, version) in [("--field-tolerance=0", 1), ("--field-tolerance=1e-6", 2)] {
        let run = |args: &[&str]| drop(sandbox.run(&[args, &["--force"]].concat()).exits(0));
        run(&["compress", "run", "run.hexz", bound]);
        run(&["decompress", "run.hexz", "back"]);
        run(&["compress", "run/both.mesh", "both.hexz", bound]);
        run(&["decompress", "both.hexz", "both.mesh"]);
        run(&["compress", "run/a.mesh", "a.hexz", "--sol", "run/a.sol", bound]);
        run(&["decompress", "a.hexz", "a.sol"]);
        for name in ["back/a.sol", "back/both.mesh", "both.mesh", "a.sol"] {
            let opening = format!("MeshVersionFormatted {version}");
            assert!(sandbox.read(name).starts_with(opening.as_bytes()), "{name} {bound}");
        }
        assert!(sandbox.read("back/a.mesh") == sandbox.read("run/a.mesh"));
    }
}
