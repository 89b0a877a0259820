//! Small files on which release 1.0 went wrong, through the command.

use crate::common::Sandbox;
use meshwright::Mesh;
use std::path::Path;

/// A sandbox that holds all the files.
pub fn cases() -> Sandbox {
    let sandbox = Sandbox::new();
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/gamma").read_dir().unwrap()
    {
        let entry = entry.unwrap();
        std::fs::copy(entry.path(), sandbox.path(entry.file_name().to_str().unwrap())).unwrap();
    }
    sandbox
}

/// Runs a line, checks its exit status and returns its standard error.
#[track_caller]
pub fn run(sandbox: &Sandbox, line: &str, status: i32) -> String {
    sandbox.run(&line.split(' ').collect::<Vec<_>>()).exits(status).stderr
}

pub fn load(sandbox: &Sandbox, name: &str) -> Mesh {
    meshwright::read_path(sandbox.path(name), &Default::default()).unwrap().mesh
}

pub fn text(sandbox: &Sandbox, name: &str) -> String {
    String::from_utf8(sandbox.read(name)).unwrap()
}

#[track_caller]
fn assert_samples_are_x_10y_100z(sandbox: &Sandbox, name: &str) {
    let mesh = load(sandbox, name);
    let nodes: Vec<_> = mesh.cells().flat_map(|cell| cell.nodes).collect();
    let values = &mesh.fields()[0].values;
    assert_eq!(values.len(), nodes.len());
    for (sample, &node) in nodes.into_iter().enumerate() {
        let [x, y, z] = mesh.points()[node as usize];
        assert!((values.real(sample) - (x + 10. * y + 100. * z)).abs() < 1e-11, "{name}: {sample}");
    }
}

#[test]
fn a_high_order_solution_follows_its_nodes() {
    let sandbox = cases();
    run(&sandbox, "convert tet10.msh a.mesh --sol tet10_ho.sol", 0);
    assert!(text(&sandbox, "a.mesh").contains("\n0 1 10 100 0.5 5.5 5 50 50.5 55\n"));
    run(&sandbox, "convert tet10.msh x.msh --sol tet10_ho.sol", 0);
    assert!(text(&sandbox, "x.msh").contains(" 55 50.5\n"));
    run(&sandbox, "convert x.msh back.mesh", 0);
    assert_samples_are_x_10y_100z(&sandbox, "back.mesh");
    run(&sandbox, "convert a.mesh raised.meshb --order 4 --strict", 0);
    run(&sandbox, "compress a.mesh reordered.hexz --reorder", 0);
    run(&sandbox, "decompress tet10_release_1.hexz old.mesh", 0);
    for name in ["a.mesh", "raised.meshb", "reordered.hexz", "tet10_release_1.hexz", "old.mesh"] {
        assert_samples_are_x_10y_100z(&sandbox, name);
    }
    let stored = hexcodec::decompress(&sandbox.read("tet10_release_1.hexz"), Default::default());
    let mut written = Vec::new();
    gamma_mesh::write(&stored.unwrap(), &mut written, &Default::default()).unwrap();
    assert_eq!(written, sandbox.read("old.mesh"));
}

#[test]
fn samples_in_hexahedra_follow_a_reordering() {
    let sandbox = Sandbox::with(&["hex/channel.msh"]);
    let mut source = load(&sandbox, "channel.msh");
    source.change_order(1).unwrap();
    let mut mesh = Mesh::new(3, source.points().to_vec()).unwrap();
    for cell in source.cells().filter(|cell| cell.nodes.len() == 8) {
        mesh.push_cell(cell.kind, cell.nodes, 0).unwrap();
    }
    let nodes = mesh.cells().flat_map(|cell| cell.nodes);
    let points = nodes.map(|&node| mesh.points()[node as usize]);
    let values: Vec<_> = points.map(|[x, y, z]| x + 10. * y + 100. * z).collect();
    let mut field = mesh_core::Field::new("f", mesh_core::Entity::Cells, 1, values);
    field.samples = 8;
    mesh.add_field(field).unwrap();
    meshwright::write_path(&mesh, sandbox.path("a.meshb"), &Default::default()).unwrap();
    run(&sandbox, "compress a.meshb a.hexz --reorder", 0);
    assert_ne!(load(&sandbox, "a.hexz").blocks(), mesh.blocks());
    assert_samples_are_x_10y_100z(&sandbox, "a.hexz");
}

#[test]
fn gmsh_s_quartic_tetrahedron_is_valid() {
    let sandbox = cases();
    assert_eq!(run(&sandbox, "check gmsh_tet4.mesh", 0), "");
    let mesh = load(&sandbox, "gmsh_tet4.mesh");
    assert!(mesh.geometry().straight_corners(mesh.cell(0)).is_some());
}

#[test]
fn a_file_keeps_its_version_and_its_convention() {
    let sandbox = cases();
    run(&sandbox, "convert prism_v2.meshb x.meshb", 0);
    assert_eq!(sandbox.read("x.meshb")[4], 2);
    for (flag, row) in [("", "\n7 0 2 1\n"), (" --hom-write-edges sofa", "\n7 0 1 2\n")] {
        run(&sandbox, &format!("convert seed_barycentric.hom x.hom -f{flag}"), 0);
        assert!(text(&sandbox, "x.hom").contains(row));
    }
    run(&sandbox, "convert embed4.hom y.hom --strict", 0);
    assert_eq!(sandbox.read("y.hom"), sandbox.read("embed4.hom"));
}

#[test]
fn a_real_attribute_is_an_array_and_one_attribute_again() {
    let sandbox = cases();
    run(&sandbox, "convert real.ele x.vtu --strict", 0);
    assert_eq!(load(&sandbox, "x.vtu").fields()[0].values, vec![1., 1.5].into());
    for source in ["real.ele", "x.vtu", "real_release_1.hexz"] {
        run(&sandbox, &format!("convert {source} y.ele --strict -f"), 0);
        assert_eq!(text(&sandbox, "y.ele"), "2 4 1\n1 1 2 3 4 1\n2 2 3 4 5 1.5\n");
    }
}

#[test]
fn a_note_names_the_flag_that_another_program_needs() {
    let sandbox = cases();
    for (input, flag, value) in
        [("field_to_medit.vtk", "--sol-out", " x.sol"), ("planar.msh", "--flatten", "")]
    {
        let remarks = run(&sandbox, &format!("convert {input} x.mesh -f"), 0);
        assert!(remarks.lines().any(|line| line.starts_with("note") && line.contains(flag)));
        assert!(
            !run(&sandbox, &format!("convert {input} x.mesh -f {flag}{value}"), 0).contains(flag)
        );
    }
    assert_eq!(run(&sandbox, "convert tet.mesh y.mesh", 0), "");
}

#[test]
fn a_metric_is_symmetric_after_a_trip_through_gmsh_or_vtk() {
    let sandbox = cases();
    for stop in ["x.msh", "x.vtu", "x.vtk"] {
        run(&sandbox, &format!("convert tet.mesh {stop} --sol metric.sol"), 0);
        run(&sandbox, &format!("convert {stop} y.mesh --sol-out y.sol -f"), 0);
        assert!(text(&sandbox, "y.sol").contains("\n4\n1 3\n400 30 25 10 5 50\n"), "{stop}");
    }
}

#[test]
fn mmg_s_binary_solution_with_two_fields_is_read() {
    let sandbox = cases();
    let remarks = run(&sandbox, "convert tet.mesh x.vtu --sol mmg580_two_fields.solb --strict", 0);
    assert!(remarks.contains("Mmg 5.8.0"));
    let values: Vec<_> =
        load(&sandbox, "x.vtu").take_fields().into_iter().map(|f| f.values).collect();
    assert_eq!(values, [vec![1., 3., 5., 7.].into(), vec![2., 4., 6., 8.].into()]);
    run(&sandbox, "info mmg580_two_fields.solb", 0);
    let whole = sandbox.read("mmg580_two_fields.solb");
    assert!(
        (0..whole.len()).all(|len| gamma_mesh::read(&whole[..len], &Default::default()).is_err())
    );
}

#[test]
fn a_solution_alone_gives_no_mesh() {
    let sandbox = cases();
    for output in ["x.vtu", "x.msh", "x.mesh", "x.smesh", "x.node"] {
        assert!(run(&sandbox, &format!("convert only.sol {output}"), 2).contains("--sol FILE"));
        assert!(!sandbox.path(output).exists());
    }
    run(&sandbox, "convert only.sol x.solb --strict", 0);
    run(&sandbox, "convert only.sol x.hexz --strict", 0);
}

#[test]
fn strict_refuses_what_is_left_out_of_an_attached_solution() {
    let sandbox = cases();
    sandbox.write("long.sol", text(&sandbox, "only.sol") + "Time 1");
    let refusal = run(&sandbox, "convert tet.mesh x.vtu --sol long.sol --strict", 2);
    assert!(refusal.contains("in long.sol") && refusal.contains("what follows `End`"), "{refusal}");
}
