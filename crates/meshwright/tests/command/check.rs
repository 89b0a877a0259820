//! `check` and `render`.

use crate::common::Sandbox;
use serde_json::json;

#[test]
fn the_report_names_cells_and_places() {
    let sandbox = Sandbox::with(&["check/faults.msh"]);
    insta::assert_snapshot!(sandbox.run(&["check", "faults.msh"]).exits(1).text());
    let report = sandbox.run(&["check", "--json", "faults.msh"]).exits(1).json();
    assert_eq!((&report["ok"], &report["inverted"]), (&json!(false), &json!(1)));
    assert_eq!(
        report["findings"][0]["examples"][0],
        json!({"cells": [4], "nodes": [], "cell_ids": [4], "node_ids": [], "position": [3.75, 0.5, 0.5]})
    );
}

#[test]
fn a_fold_between_the_nodes_is_a_fault() {
    let sandbox = Sandbox::with(&["check/hidden_fold.msh"]);
    let report = sandbox.run(&["check", "--json", "hidden_fold.msh"]).exits(1).json();
    assert_eq!(report["findings"][0]["kind"], "tangled_cells");
    assert!(report["min_scaled_jacobian"].as_f64().unwrap() < 0.0);
}

#[test]
fn a_negative_mesh_is_a_note_whose_advice_works() {
    let sandbox = Sandbox::with(&["homf/plane_negative.hom"]);
    assert!(
        sandbox.run(&["check", "plane_negative.hom"]).exits(0).text().contains("--fix-orientation")
    );
    sandbox.run(&["convert", "--fix-orientation", "plane_negative.hom", "a.hom"]).exits(0);
    let report = sandbox.run(&["check", "--json", "a.hom"]).exits(0).json();
    assert_eq!((&report["inverted"], &report["findings"]), (&json!(0), &json!([])));
}

#[test]
fn the_quality_is_written_as_one_field_however_often() {
    let sandbox = Sandbox::with(&["check/elbow.msh"]);
    sandbox.run(&["check", "elbow.msh", "--output", "a.vtu"]).exits(0);
    sandbox.run(&["check", "a.vtu", "--output", "b.vtu"]).exits(0);
    let fields = &sandbox.run(&["info", "--json", "b.vtu"]).json()["fields"];
    assert_eq!(
        (&fields[0]["name"], &fields[0]["count"], &fields[1]),
        (&json!("scaled_jacobian"), &json!(54), &json!(null))
    );
}

#[test]
fn a_picture_has_the_size_asked_for_and_ignores_the_thread_count() {
    let sandbox = Sandbox::with(&["check/faults.msh"]);
    let draw = |more: &[&str]| {
        sandbox
            .run(&[&["render", "faults.msh", "-", "--size", "200x80"], more].concat())
            .exits(0)
            .stdout
    };
    let picture = draw(&["--threads", "1"]);
    assert_eq!(picture[12..24], *b"IHDR\0\0\0\xc8\0\0\0\x50");
    assert_eq!(picture, draw(&["--threads", "3"]));
    for more in
        [&["--colour", "quality"][..], &["--cut", "x=2"], &["--view", "-10,-20"], &["--no-edges"]]
    {
        assert_ne!(picture, draw(more), "{more:?}");
    }
}

#[test]
fn a_picture_that_cannot_be_drawn_leaves_no_file() {
    let sandbox = Sandbox::with(&["check/faults.msh"]);
    let refusal =
        |args: &[&str]| sandbox.run(&[&["render", "faults.msh"], args].concat()).exits(2).stderr;
    assert!(refusal(&["a.png", "--colour", "heat"]).contains("no field \"heat\""));
    assert!(refusal(&["a.jpg"]).contains("only PNG"));
    assert!(refusal(&["a.png", "--cut", "w"]).contains("x, y or z"));
    assert_eq!(sandbox.files(), ["faults.msh"]);
}
