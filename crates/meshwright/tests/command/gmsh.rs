//! MSH files to and from other formats, through the command.

use crate::common::Sandbox;

fn case(name: &str) -> String {
    format!("{}/tests/cases/gmsh/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn msh(name: &str) -> String {
    format!("{}/../gmsh-msh/tests/data/{name}.msh", env!("CARGO_MANIFEST_DIR"))
}

fn text(sandbox: &Sandbox, name: &str) -> String {
    String::from_utf8(sandbox.read(name)).unwrap()
}

#[test]
fn labels_and_the_order_of_cells_come_back() {
    for name in ["label0.mesh", "interleaved.mesh"] {
        for version in ["2.2", "4.1"] {
            let sandbox = Sandbox::new();
            sandbox
                .run(&["convert", &case(name), "x.msh", "--strict", "--msh-version", version])
                .exits(0);
            sandbox.run(&["convert", "x.msh", "y.mesh", "--strict"]).exits(0);
            sandbox.run(&["diff", &case(name), "y.mesh"]).exits(0);
        }
    }
}

#[test]
fn a_metric_stays_symmetric() {
    let sandbox = Sandbox::new();
    sandbox
        .run(&[
            "convert",
            &case("../gamma/tet.mesh"),
            "x.msh",
            "--sol",
            &case("../gamma/metric.sol"),
            "--strict",
        ])
        .exits(0);
    sandbox.run(&["convert", "x.msh", "y.mesh", "--sol-out", "y.sol"]).exits(0);
    assert!(text(&sandbox, "y.sol").contains("\n1 3\n400 30 25 10 5 50\n"));
}

#[test]
fn hoprs_periodic_sides_are_linked_surfaces() {
    let sandbox = Sandbox::new();
    sandbox.run(&["convert", &case("periodic_box.h5"), "x.msh", "--msh-version", "2.2"]).exits(0);
    let file = text(&sandbox, "x.msh");
    assert!(file.contains("$Periodic\n1\n2 5 4\nAffine 1 0 0 2 0 1 0 0 0 0 1 0 0 0 0 1\n9\n"));
    // Quadrilaterals of the groups "left" and "right", on those two surfaces.
    assert_eq!([" 3 2 4 4 ", " 3 2 5 5 "].map(|head| file.matches(head).count()), [4, 4]);
}

#[test]
fn a_link_whose_ends_do_not_match_stops_a_hopr_build() {
    let file = std::fs::read_to_string(msh("periodic_transfinite")).unwrap();
    let sandbox = Sandbox::new();
    // A node inside the image.
    let inner =
        file.lines().find(|line| line.starts_with("1 0.33") && line.contains(" 0.66")).unwrap();
    let moved = file.replace(inner, "1 0.4 0.7");
    let link = "2 2 1\n16 1 0 0 1 0 1 0 0 0 0 1 0 0 0 0 1\n";
    for file in [
        moved.replace(link, "2 2 1\n0\n"),
        moved,
        file.replace(link, &link.replace("16 1 0 0 1", "16 1 0 0 2")),
    ] {
        sandbox.write("x.msh", file);
        let run = sandbox.run(&["convert", "x.msh", "x_mesh.h5"]).exits(2);
        assert!(
            run.stderr.lines().any(|line| line.starts_with("error") && line.contains("periodic"))
        );
    }
}

#[test]
fn info_counts_ghosts_apart() {
    let info = Sandbox::new().run(&["info", "--json", &msh("ghost_1")]).exits(0).json();
    assert_eq!(info["details"], serde_json::json!({"own_cells": 12, "ghost_cells": 12}));
}

#[test]
fn samples_that_release_1_0_stored_are_put_in_order() {
    let stored = case("end_tet10_release_1_0.hexz");
    let sandbox = Sandbox::new();
    sandbox.run(&["diff", &msh("end_tet10"), &stored]).exits(0);
    sandbox.run(&["decompress", &stored, "x.mesh"]).exits(0);
    sandbox.run(&["convert", &msh("end_tet10"), "y.mesh"]).exits(0);
    assert_eq!(text(&sandbox, "x.mesh"), text(&sandbox, "y.mesh"));
}

#[test]
fn what_release_1_0_stored_comes_back_as_it_was() {
    for name in ["end_tet10", "negative_physical"] {
        let sandbox = Sandbox::new();
        sandbox.run(&["decompress", &case(&format!("{name}_release_1_0.hexz")), "x.msh"]).exits(0);
        sandbox.run(&["diff", &msh(name), "x.msh"]).exits(0);
    }
}
