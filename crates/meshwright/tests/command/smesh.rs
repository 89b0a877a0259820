//! Physika, Vega and TetGen files through the command.

use crate::common::{Sandbox, fixture};

const TETGEN: [&str; 3] =
    ["tetgen/regions.1.node", "tetgen/regions.1.ele", "tetgen/regions.1.face"];

#[test]
fn regions_become_labels_in_gamma_and_come_back() {
    let sandbox = Sandbox::new();
    let text = std::fs::read_to_string(fixture("smesh/tet.smesh")).unwrap();
    sandbox.write("a.smesh", text.replace("both\n2,\n\n1", "right\n2"));
    sandbox.run(&["convert", "a.smesh", "b.mesh", "--strict"]).exits(0);
    assert!(String::from_utf8(sandbox.read("b.mesh")).unwrap().contains("1 2 3 4 1\n2 3 4 5 2\n"));
    sandbox.run(&["convert", "b.mesh", "c.smesh", "--strict"]).exits(0);
    sandbox.run(&["diff", "a.smesh", "c.smesh"]).exits(0);
}

#[test]
fn any_tetgen_file_stands_for_the_mesh_and_all_are_written() {
    let sandbox = Sandbox::with(&TETGEN);
    sandbox.run(&["convert", "regions.1.face", "copy.ele", "--strict"]).exits(0);
    assert_eq!(sandbox.files()[..3], ["copy.ele", "copy.face", "copy.node"]);
    sandbox.run(&["diff", "regions.1.ele", "copy.node"]).exits(0);
    let info = sandbox.run(&["info", "--json", "--tetgen-faces", "copy.node"]).json();
    assert_eq!(info["cells"], serde_json::json!({"tet1": 2, "tri1": 2}));
}

#[test]
fn a_missing_element_file_is_named() {
    let run = Sandbox::with(&TETGEN[..1]).run(&["info", "regions.1.node"]).exits(2);
    assert!(run.stderr.contains("regions.1.ele"), "{}", run.stderr);
}

#[test]
fn the_flag_for_outside_includes_is_named() {
    let sandbox = Sandbox::with(&["smesh/cubic.smesh"]);
    std::fs::create_dir(sandbox.path("sub")).unwrap();
    sandbox.write("sub/top.smesh", "*INCLUDE ../cubic.smesh");
    let run = sandbox.run(&["info", "sub/top.smesh"]).exits(2);
    assert!(run.stderr.contains("`..`; --allow-outside-includes"), "{}", run.stderr);
    sandbox.run(&["info", "sub/top.smesh", "--allow-outside-includes"]).exits(0);
}

#[test]
fn content_tells_the_formats_apart() {
    let sandbox = Sandbox::new();
    for (source, format) in [("smesh/cubic.smesh", "smesh"), ("veg/cubic.veg", "vega")] {
        sandbox.write("unnamed", std::fs::read(fixture(source)).unwrap());
        assert_eq!(sandbox.run(&["info", "--json", "unnamed"]).json()["format"], format);
    }
    sandbox.write("surface.smesh", "3 3 0 0\n1 0 0 0\n2 1 0 0\n3 0 1 0\n1 0\n3 1 2 3\n0\n");
    assert!(
        sandbox.run(&["info", "surface.smesh"]).exits(2).stderr.contains("TetGen's surface format")
    );
}
