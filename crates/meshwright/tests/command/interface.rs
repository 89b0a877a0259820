//! What scripts rely on: the verbs, their flags, and the keys of their JSON. These may only grow.

use crate::common::Sandbox;
use serde_json::Value;
use std::collections::BTreeSet;

const VERBS: [&str; 9] = [
    "info",
    "convert",
    "compress",
    "decompress",
    "diff",
    "check",
    "partition",
    "render",
    "completions",
];

#[test]
fn help() {
    let sandbox = Sandbox::new();
    let top = sandbox.run(&["--help"]).exits(0).text();
    let pages =
        VERBS.map(|verb| format!("\n==== {verb}\n{}", sandbox.run(&[verb, "-h"]).exits(0).text()));
    insta::assert_snapshot!(top + &pages.concat());
}

/// Each key's path, with the type of its value.
fn collect_keys(value: &Value, path: &str, keys: &mut BTreeSet<String>) {
    let type_name = match value {
        Value::Object(members) => {
            let members = members.iter();
            return members
                .for_each(|(key, value)| collect_keys(value, &format!("{path}.{key}"), keys));
        }
        Value::Array(items) => {
            return items.iter().for_each(|item| collect_keys(item, &format!("{path}[]"), keys));
        }
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(_) => "number",
        Value::String(_) => "string",
    };
    keys.insert(format!("{path}: {type_name}"));
}

#[test]
fn json_keys() {
    let sandbox = Sandbox::with(&[
        "check/faults.msh",
        "gamma/planar.mesh",
        "gmsh/house_v41_text.msh",
        "hex/torus.mesh",
        "homf/ball.hom",
        "hopr/invalid/moved_node_mesh.h5",
        "hopr/mortars_mesh.h5",
    ]);
    let mut keys = BTreeSet::new();
    for (line, status) in [
        ("compress torus.mesh --profile paper --bits 12", 0),
        ("info house_v41_text.msh", 0),
        ("info planar.mesh", 0),
        ("info ball.hom", 0),
        ("info mortars_mesh.h5", 0),
        ("info torus.mesh.hexz", 0),
        ("check faults.msh", 1),
        ("check moved_node_mesh.h5", 1),
        ("partition mortars_mesh.h5 --parts 3", 0),
        ("partition mortars_mesh.h5 --parts 3 --rank 1", 0),
    ] {
        let words: Vec<_> = line.split(' ').chain(["--json"]).collect();
        collect_keys(&sandbox.run(&words).exits(status).json(), words[0], &mut keys);
    }
    insta::assert_snapshot!(Vec::from_iter(keys).join("\n"));
}

#[test]
fn completions_and_the_manual_cover_every_verb() {
    let sandbox = Sandbox::new();
    let script = sandbox.run(&["completions", "bash"]).exits(0).text();
    let manual = sandbox.run(&["manual"]).exits(0).text();
    for verb in VERBS {
        assert!(script.contains(&format!("meshwright,{verb})")), "{verb}");
        assert!(manual.contains(&format!(".SH \"meshwright {verb}\"")), "{verb}");
    }
}
