//! `--each` of `convert`, `info` and `check`.

use crate::common::Sandbox;
use serde_json::Value;

fn sandbox() -> Sandbox {
    Sandbox::with(&["check/elbow.msh", "check/faults.msh"])
}

#[test]
fn convert_names_its_outputs_and_goes_on_after_a_failure() {
    let sandbox = sandbox();
    sandbox.run(&["compress", "elbow.msh", "step.01.hexz"]).exits(0);
    let files = ["elbow.msh", "missing.msh", "step.01.hexz"];
    let run = sandbox.run(&[&["convert", "--to", "vtu", "--each"], &files[..]].concat()).exits(2);
    assert!(run.stderr.contains("1 of the 3 files failed"), "{}", run.stderr);
    assert_eq!(sandbox.read("elbow.vtu"), sandbox.read("step.01.vtu"));
    sandbox.run(&["convert", "--each", "faults.msh"]).exits(2);
}

#[test]
fn convert_lets_no_file_of_the_list_replace_another() {
    let sandbox = sandbox();
    sandbox.run(&["convert", "faults.msh", "elbow.vtu"]).exits(0);
    let other = sandbox.read("elbow.vtu");
    let each = ["convert", "--force", "--each", "elbow.msh", "elbow.vtu", "--to"];
    for format in ["vtu", "vtk"] {
        let run = sandbox.run(&[&each[..], &[format]].concat()).exits(2);
        assert!(run.stderr.contains("is another input, or the output of one"), "{}", run.stderr);
    }
    assert_eq!(sandbox.read("elbow.vtu"), other);
    sandbox.run(&["diff", "elbow.msh", "elbow.vtk"]).exits(0);
}

#[test]
fn info_and_check_say_which_file_they_speak_of() {
    let sandbox = sandbox();
    for (verb, status) in [("info", 0), ("check", 1)] {
        let each = [verb, "--each", "faults.msh", "elbow.msh"];
        let text = sandbox.run(&each).exits(status).text();
        let alone = sandbox.run(&[verb, "elbow.msh"]).text();
        assert!(text.starts_with("==> faults.msh <==\n"), "{text}");
        assert!(text.ends_with(&format!("==> elbow.msh <==\n{alone}\n")), "{text}");

        let lines = sandbox.run(&[&each[..], &["--json"]].concat()).exits(status).text();
        let objects: Vec<Value> = lines.lines().map(|line| line.parse().unwrap()).collect();
        let mut alone = sandbox.run(&[verb, "elbow.msh", "--json"]).json();
        alone["file"] = "elbow.msh".into();
        assert_eq!(objects[1..], [alone]);
        sandbox.run(&[verb, "--each", "missing.msh", "faults.msh"]).exits(2);
    }
}
