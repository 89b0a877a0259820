//! HOPR files through the command.

use crate::common::Sandbox;
use serde_json::json;

const VARIANTS: [&str; 8] =
    ["box", "example", "fem", "mixed_ngeo3", "mortars", "octree", "pyhope", "unknown_data"];

fn with(name: &str) -> (Sandbox, String) {
    let file = format!("{}_mesh.h5", name.trim_start_matches("invalid/"));
    (Sandbox::with(&[&format!("hopr/{name}_mesh.h5")]), file)
}

#[test]
fn summaries() {
    let summary = |name| {
        let (sandbox, file) = with(name);
        sandbox.run(&["check", &file]).exits(0);
        format!("# {name}\n{}", sandbox.run(&["info", &file]).exits(0).text())
    };
    insta::assert_snapshot!(VARIANTS.map(summary).join("\n"));
}

#[test]
fn wrong_tables_are_faults_and_other_files_errors() {
    let report = |(name, status)| {
        let (sandbox, file) = with(&format!("invalid/{name}"));
        if status == 1 {
            assert_eq!(sandbox.run(&["check", "--json", &file]).exits(1).json()["ok"], false);
        }
        let run = sandbox.run(&["check", &file]).exits(status);
        let about_tables = run.text().lines().take(1).collect::<String>();
        format!("# {name}\n{about_tables}\n{}", run.stderr)
    };
    let cases = [
        ("earlier_layout", 2),
        ("wrong_count", 1),
        ("wrong_range", 1),
        ("wrong_neighbour", 1),
        ("moved_node", 1),
    ];
    insta::assert_snapshot!(cases.map(report).join("\n"));
}

#[test]
fn through_gmsh_and_back_with_flags() {
    let (sandbox, file) = with("mortars");
    sandbox.run(&["convert", &file, "a.msh"]).exits(0);
    let codes = ["--bc", "top=4,0,1,0", "--bc=bottom=4,0,1", "--periodic", "left,right"];
    sandbox.run(&[&["convert", "a.msh", "b.h5"], &codes[..]].concat()).exits(0);
    sandbox.run(&["diff", &file, "b.h5", "--ignore", "labels"]).exits(0);

    sandbox.run(&["convert", "a.msh", "c.h5", "--solver", "flexi"]).exits(0);
    let info = sandbox.run(&["info", "--json", "c.h5"]).exits(0).json();
    assert_eq!(info["details"]["conditions"]["6"], "screen=0,0,0,0");
    for flag in
        ["--bc=top", "--bc=top=1,2,3,4,5", "--bc=lid=4", "--periodic=left", "--periodic=left,top"]
    {
        sandbox.run(&["convert", "a.msh", "d.h5", flag]).exits(2);
    }
    assert!(!sandbox.path("d.h5").exists());
}

#[test]
fn partition_reports_and_shows_the_parts() {
    let (sandbox, file) = with("box");
    let run = |flags: &[&str]| sandbox.run(&[&["partition", &file], flags].concat());
    insta::assert_snapshot!(run(&["--parts", "5"]).exits(0).text());

    // Each of the 12 elements is joined to two along x, one along y and one along z.
    let each = run(&["--parts=12", "--json"]).exits(0).json();
    let sides = each["interfaces"].as_array().unwrap().iter().map(|i| i["sides"].as_u64().unwrap());
    assert_eq!(sides.sum::<u64>(), 24);
    assert_eq!(run(&["--parts=1", "--json"]).json(), json!({"offsets": [0, 12], "interfaces": []}));
    let halves = run(&["--parts=2", "--json", "--output=parts.vtu"]).exits(0).json();
    assert_eq!(run(&["--parts=2", "--json", "--rank=1"]).exits(0).json(), halves);
    let shown = meshwright::read_path(sandbox.path("parts.vtu"), &Default::default()).unwrap().mesh;
    let part = shown.fields().iter().find(|field| field.name == "part").unwrap();
    assert_eq!(part.values, [[0; 6], [1; 6]].concat().into());
    assert!(
        run(&["--parts=13"])
            .exits(2)
            .stderr
            .contains("box_mesh.h5: 12 elements cannot be cut into 13")
    );

    sandbox.run(&["convert", &file, "box.msh"]).exits(0);
    assert_eq!(
        sandbox.run(&["partition", "box.msh", "--parts=2", "--json"]).exits(0).json(),
        halves
    );
}

#[test]
fn partition_by_weight() {
    let (sandbox, file) = with("octree");
    let offsets = |flag| {
        sandbox.run(&["partition", &file, "--parts=2", "--json", flag]).json()["offsets"].clone()
    };
    assert_eq!(offsets("--quiet"), json!([0, 5, 9]));
    assert_eq!(offsets("--weighted"), json!([0, 1, 9]));
}

#[test]
fn several_translations_in_one_list_of_pairs_are_told_apart() {
    let sandbox = Sandbox::new();
    let places = |side: usize| {
        (0..side.pow(3)).map(move |at| [at % side, at / side % side, at / side / side])
    };
    let node = |[i, j, k]: [usize; 3]| 1 + i + 3 * j + 9 * k;
    let mut text = String::from("MeshVersionFormatted 2\nDimension 3\nVertices 27\n");
    text.extend(places(3).map(|[x, y, z]| format!("{x} {y} {z} 0\n")));
    text += "Hexahedra 8\n";
    for first in places(2).map(node) {
        text.extend([0, 1, 4, 3, 9, 10, 13, 12].map(|offset| format!("{} ", first + offset)));
        text += "1\n";
    }
    text += "PeriodicVertices 19\n";
    let images = places(3).filter(|place| place.contains(&2));
    text.extend(images.map(|place| format!("{} {}\n", node(place), node(place.map(|at| at % 2)))));
    sandbox.write("box.mesh", text + "End\n");
    sandbox.run(&["convert", "box.mesh", "box.h5"]).exits(0);
    let info = sandbox.run(&["info", "box.h5", "--json"]).exits(0).json();
    assert_eq!(info["details"]["periodic_sides"], 24);
}

#[test]
fn sides_in_no_group_can_be_given_a_code() {
    let sandbox = Sandbox::with(&["hex/cavity.mesh"]);
    let run = sandbox.run(&["convert", "cavity.mesh", "a.h5", "--bc", "default=9,0,1"]).exits(0);
    assert!(!run.stderr.contains("in no group"), "{}", run.stderr);
    let info = sandbox.run(&["info", "a.h5", "--json"]).exits(0).json();
    assert_eq!(info["details"]["conditions"], json!({"1": "default=9,0,1,0"}));
}

/// Builds `x_mesh.h5` from a mesh of Gmsh's making, allowing no loss. Returns the notes too.
fn built_from(name: &str, flags: &[&str]) -> (Sandbox, String) {
    let sandbox = Sandbox::new();
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/hopr");
    sandbox.write(name, std::fs::read(folder.join(name)).unwrap());
    let run = sandbox.run(&[&["convert", name, "x_mesh.h5", "--strict"], flags].concat()).exits(0);
    assert!(run.stderr.lines().all(|line| line.starts_with("note: ")), "{}", run.stderr);
    sandbox.run(&["check", "x_mesh.h5"]).exits(0);
    (sandbox, run.stderr)
}

#[test]
fn a_periodic_surface_without_node_pairs_is_joined() {
    let (sandbox, notes) = built_from("periodic_transfinite.msh", &[]);
    assert!(notes.contains("codes: wall=2,0,0,0 xm=1,0,0,1 xp=1,0,0,-1;"), "{notes}");
    let info = sandbox.run(&["info", "x_mesh.h5", "--json"]).exits(0).json();
    assert_eq!(info["details"]["periodic_sides"], 18);
}

#[test]
fn a_build_tells_its_codes_and_what_flexi_needs() {
    let notes = built_from("inner_surface.msh", &[]).1;
    assert!(
        notes.contains("mid=100,0,0,0") && notes.contains("FLEXI needs --solver flexi"),
        "{notes}"
    );
    assert!(notes.contains("type 2 is a guess: --bc NAME=TYPE sets it"), "{notes}");
    let notes = built_from("inner_surface.msh", &["--solver=flexi", "--bc=far=4"]).1;
    assert!(notes.contains("codes: far=4,0,0,0 mid=0,0,0,0\n") && !notes.contains("--"), "{notes}");
}

#[test]
fn one_layer_suits_a_solver_in_two_dimensions() {
    let sandbox = built_from("one_layer.msh", &["--solver=flexi"]).0;
    let mesh = meshwright::read_path(sandbox.path("x_mesh.h5"), &Default::default()).unwrap().mesh;
    let [low, high] = mesh.bounds().unwrap();
    for (_, _, nodes) in mesh.cells_of_dimension(3) {
        let heights = Vec::from_iter(nodes.iter().map(|&node| mesh.points()[node as usize][2]));
        assert_eq!(heights, [[low[2]; 4], [high[2]; 4]].concat());
    }
}

#[test]
fn a_meshers_bookkeeping_is_no_loss_but_a_group_of_lines_is() {
    let sandbox = built_from("box.msh", &[]).0;
    let tetrahedron = |line_group: u8| {
        format!(
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n5\n\
             1 0 0 0\n2 1 0 0\n3 0 1 0\n7 0 0 1\n9 5 5 5\n$EndNodes\n$Elements\n5\n\
             1 15 2 0 1 9\n2 15 2 0 2 1\n4 1 2 {line_group} 1 1 2\n5 2 2 0 1 1 3 2\n8 4 2 0 1 1 2 3 7\n$EndElements\n"
        )
    };
    sandbox.write("all.msh", tetrahedron(0));
    let run = sandbox.run(&["convert", "all.msh", "all.h5", "--strict"]).exits(0);
    assert!(run.stderr.contains("ids, 3 cells of dimension 0 or 1, 1 node that"), "{}", run.stderr);
    sandbox.write("wire.msh", tetrahedron(3));
    sandbox.run(&["convert", "wire.msh", "wire.h5", "--strict"]).exits(2);
}

#[test]
fn codes_and_zones_come_back_from_gmsh_and_vtk() {
    for name in ["box", "example", "mortars", "pyhope"] {
        let (sandbox, file) = with(name);
        sandbox.run(&["convert", &file, "sorted.h5", "--rebuild"]).exits(0);
        for (between, flags) in
            [("a.msh", &[][..]), ("b.msh", &["--msh-version=2.2"]), ("a.vtu", &[]), ("a.vtk", &[])]
        {
            sandbox.run(&[&["convert", &file, between, "--strict"], flags].concat()).exits(0);
            let back =
                sandbox.run(&["convert", between, "back.h5", "--strict", "--force"]).exits(0);
            assert!(!back.stderr.contains("guess"), "{}", back.stderr);
            sandbox.run(&["diff", "sorted.h5", "back.h5"]).exits(0);
        }
        sandbox.run(&["convert", &file, "a.mesh"]).exits(0);
        assert!(
            sandbox.run(&["convert", "a.mesh", "lost.h5"]).exits(0).stderr.contains("is a guess")
        );
    }
}

#[test]
fn codes_follow_names_when_another_program_renumbers_the_groups() {
    let (sandbox, file) = with("box");
    sandbox.run(&["convert", &file, "a.vtu"]).exits(0);
    sandbox.run(&["diff", &file, "a.vtu"]).exits(0);
    sandbox.run(&["convert", &file, "a.msh", "--ascii"]).exits(0);
    let mut text = String::from_utf8(sandbox.read("a.msh")).unwrap();
    for (old, new) in [("2 1 \"back\"", "2 1 \"top\""), ("2 7 \"top\"", "2 7 \"lid\"")] {
        assert!(text.contains(old), "{text}");
        text = text.replace(old, new);
    }
    sandbox.write("a.msh", text);
    let notes = sandbox.run(&["convert", "a.msh", "b.h5"]).exits(0).stderr;
    for part in [" top=4,0,1,0", " bottom=4,0,1,0", " lid=2,0,0,0", "no code for 1 border"] {
        assert!(notes.contains(part), "{notes}");
    }
}
