//! VTK files on their way to and from other formats.

use crate::common::{Run, Sandbox};
use std::path::Path;

fn cases() -> Sandbox {
    let sandbox = Sandbox::new();
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/vtk").read_dir().unwrap() {
        let entry = entry.unwrap();
        std::fs::copy(entry.path(), sandbox.path(entry.file_name().to_str().unwrap())).unwrap();
    }
    sandbox
}

fn run(sandbox: &Sandbox, line: &str) -> Run {
    sandbox.run(&line.split(' ').collect::<Vec<_>>())
}

fn text(sandbox: &Sandbox, name: &str) -> String {
    String::from_utf8(sandbox.read(name)).unwrap()
}

#[test]
fn a_plain_gmsh_mesh_converts_without_a_word() {
    let sandbox = cases();
    sandbox.write("box.msh", include_str!("../cases/hopr/box.msh"));
    for name in ["a.vtu", "a.vtk"] {
        assert_eq!(run(&sandbox, &format!("convert box.msh {name} --strict")).exits(0).stderr, "");
        run(&sandbox, &format!("diff box.msh {name}")).exits(0);
        run(&sandbox, &format!("convert {name} b.msh --strict --force")).exits(0);
        run(&sandbox, "diff box.msh b.msh").exits(0);
    }
}

#[test]
fn solutions_come_back_in_their_kinds() {
    let sandbox = cases();
    sandbox.write("tet.mesh", include_str!("../cases/gamma/tet.mesh"));
    sandbox.write("metric.sol", include_str!("../cases/gamma/metric.sol"));
    let cases = [
        ("tet", "metric", "\n1 3\n400 30 25 10 5 50\n"),
        ("plane2d", "plane2d", "\n2 2 3\n1 2 11 12 22\n"),
    ];
    for (mesh, solution, expected) in cases {
        run(&sandbox, &format!("convert {mesh}.mesh a.vtu --sol {solution}.sol --strict -f"))
            .exits(0);
        run(&sandbox, "convert a.vtu b.mesh --sol-out b.sol --strict -f").exits(0);
        assert!(text(&sandbox, "b.sol").contains(expected), "{}", text(&sandbox, "b.sol"));
    }
    run(&sandbox, "convert sym6_named_abaqus.vtu c.mesh --sol-out c.sol").exits(0);
    assert!(text(&sandbox, "c.sol").contains("\n11 12 22 13 23 33\n"));
}

#[test]
fn prisms_have_a_flag_and_a_note() {
    let sandbox = cases();
    assert_eq!(
        run(&sandbox, "convert prism.mesh new.vtk --strict").exits(0).stderr,
        "note: new.vtk: prisms are oriented for VTK 9.7 and later; for older VTK and meshio, use --mirror-prisms\n"
    );
    assert_eq!(run(&sandbox, "convert prism.mesh a.vtk --mirror-prisms").exits(0).stderr, "");
    assert!(text(&sandbox, "a.vtk").contains("\n6 0 2 1 3 5 4\n"));
    assert!(run(&sandbox, "diff prism.mesh a.vtk").exits(0).stderr.contains("are turned over"));
    run(&sandbox, "convert a.vtk b.vtk --no-mirror-prisms").exits(0);
    assert_eq!(text(&sandbox, "b.vtk"), text(&sandbox, "new.vtk"));
}

#[test]
fn roles_differ_only_between_vtk_files() {
    let sandbox = cases();
    sandbox
        .write("a.vtu", text(&sandbox, "sym6_named_abaqus.vtu").replace(" Tensors=", " Scalars="));
    let report = run(&sandbox, "diff sym6_named_abaqus.vtu a.vtu").exits(1).text();
    assert!(
        report.contains(r#"array "S" of the points, its role: Tensors against Scalars"#),
        "{report}"
    );
    run(&sandbox, "diff sym6_named_abaqus.vtu a.vtu --ignore tables").exits(0);
    sandbox.write(
        "b.vtk",
        text(&sandbox, "old.vtk").split("TENSORS6").next().unwrap().to_owned()
            + "SCALARS t double\n1\n",
    );
    run(&sandbox, "convert b.vtk b.msh --strict").exits(0);
    run(&sandbox, "diff b.vtk b.msh").exits(0);
}

/// Release 1.0 made `old.vtk.hexz`. It left the prism mirrored and the tensor's names unheeded.
#[test]
fn what_release_1_compressed_is_restored_as_it_was() {
    let sandbox = cases();
    run(&sandbox, "decompress old.vtk.hexz a.vtk --strict").exits(0);
    run(&sandbox, "diff old.vtk a.vtk").exits(0);
    run(&sandbox, "convert old.vtk b.vtk --strict").exits(0);
    assert_eq!(text(&sandbox, "a.vtk"), text(&sandbox, "b.vtk"));
}

#[test]
fn info_names_the_data_set_of_an_xml_file() {
    let sandbox = Sandbox::with(&["vtk-more/image.vti"]);
    assert_eq!(run(&sandbox, "info --json image.vti").json()["details"]["data_set"], "ImageData");
}
