//! HOM files through the command.

use crate::common::{Sandbox, fixture};

const FIXTURES: [&str; 6] =
    ["ball", "bent_lagrange", "linear", "plane_barycentric", "plane_negative", "saddle"];

fn path(name: &str) -> String {
    fixture(&format!("homf/{name}.hom")).display().to_string()
}

fn measure(sandbox: &Sandbox, file: &str) -> f64 {
    sandbox.run(&["info", "--json", file]).exits(0).json()["measure"].as_f64().unwrap()
}

#[test]
fn summaries() {
    let sandbox = Sandbox::new();
    let summary =
        |name| format!("{name}\n{}\n", sandbox.run(&["info", &path(name)]).exits(0).text());
    insta::assert_snapshot!(FIXTURES.map(summary).concat());
}

#[test]
fn conversion_to_hom_changes_no_byte() {
    let sandbox = Sandbox::new();
    for name in FIXTURES {
        let way = if name == "plane_barycentric" { "barycentric" } else { "sofa" };
        sandbox
            .run(&[
                "convert",
                "--strict",
                "--force",
                "--hom-write-edges",
                way,
                &path(name),
                "a.hom",
            ])
            .exits(0);
        assert_eq!(sandbox.read("a.hom"), std::fs::read(path(name)).unwrap(), "{name}");
    }
}

#[test]
fn the_ball_keeps_its_volume_unless_a_loss_is_reported() {
    let (sandbox, volume) = (Sandbox::with(&["homf/ball.hom"]), 4.0 * std::f64::consts::FRAC_PI_3);
    let exact: [&[&str]; 4] =
        [&["a.vtu"], &["b.hom", "--order", "6"], &["c.hom", "--hom-basis", "lagrange"], &["d.hom"]];
    for args in exact {
        sandbox.run(&[&["convert", "--strict", "ball.hom"], args].concat()).exits(0);
        assert!((measure(&sandbox, args[0]) - volume).abs() < 1e-9, "{args:?}");
    }
    assert!(
        sandbox.run(&["convert", "ball.hom", "a.msh"]).exits(0).stderr.contains("rational cells")
    );
    assert!((1e-6..0.1).contains(&(measure(&sandbox, "a.msh") - volume).abs()));
    assert!(
        sandbox
            .run(&["convert", "ball.hom", "e.hom", "--order", "1"])
            .exits(0)
            .stderr
            .contains("moves the cells")
    );
    assert!((measure(&sandbox, "e.hom") - 4.0 / 3.0).abs() < 1e-14);
}

#[test]
fn the_edge_order_is_reported_and_can_be_overridden() {
    let sandbox = Sandbox::with(&["homf/plane_barycentric.hom"]);
    let detected = sandbox.run(&["info", "--json", "plane_barycentric.hom"]).exits(0);
    assert!(detected.stderr.contains("--hom-edges"));
    assert_eq!(detected.json()["details"]["edge_order"], "barycentric");
    sandbox.run(&["check", "plane_barycentric.hom"]).exits(0);
    sandbox.run(&["check", "--hom-edges", "sofa", "plane_barycentric.hom"]).exits(1);
}

#[test]
fn hexahedra_are_refused_and_leave_no_file() {
    let sandbox = Sandbox::with(&["check/elbow.msh"]);
    assert!(
        sandbox.run(&["convert", "elbow.msh", "a.hom"]).exits(2).stderr.contains("54 hex2 cells")
    );
    assert_eq!(sandbox.files(), ["elbow.msh"]);
}

#[test]
fn check_finds_a_list_that_contradicts_the_cells() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.hom",
        "HOMF Version 1\n2 2\n1\n0\n3\n0 0 1\n1 0 1\n0 1 1\n2\n0 1\n1 2\n1\n0 1 2\n",
    );
    assert!(
        sandbox
            .run(&["check", "a.hom"])
            .exits(1)
            .text()
            .contains("line 13, column 1: triangle 0 has the edge [0, 2]")
    );
    sandbox.run(&["convert", "a.hom", "b.hom"]).exits(0);
    sandbox.run(&["check", "b.hom"]).exits(0);
}
