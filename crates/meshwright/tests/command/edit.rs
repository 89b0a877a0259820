//! The edits of `convert`, and how they meet each format's own tables.

use crate::common::{Run, Sandbox, fixture};
use gamma_mesh::Markings;
use meshwright::{Edits, Mesh, ReadOptions, WriteOptions};
use std::fs;

fn run(sandbox: &Sandbox, line: &str) -> Run {
    sandbox.run(&line.split(' ').collect::<Vec<_>>())
}

fn open(sandbox: &Sandbox, name: &str) -> Mesh {
    meshwright::open(sandbox.path(name)).unwrap().mesh
}

/// A clockwise unit square whose edges are labelled 1 to 4.
const SQUARE: &str = "MeshVersionFormatted 2\nDimension 2\nVertices 4\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n\
    Edges 4\n1 2 1\n2 3 2\n3 4 3\n4 1 4\nQuadrilaterals 1\n1 4 3 2 1\n\
    Normals 1\n0 -1\nBoundingBox\n0 1 0 1\nEnd\n";

fn with_square() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("square.mesh", SQUARE);
    sandbox
}

#[test]
fn flags_run_in_a_fixed_order_and_take_negative_numbers() {
    let sandbox = with_square();
    let edits = "--translate -5,0,0 --rotate z,-90 --scale -2,3,1";
    run(&sandbox, &format!("convert square.mesh moved.mesh --strict {edits}")).exits(0);
    let moved = open(&sandbox, "moved.mesh");
    assert_eq!(moved.points()[2], [-2., 2., 0.]);
    assert_eq!(Markings::of(&moved).normals(), [[-1., 0., 0.]]);
    assert_eq!(Markings::of(&moved).bounding_box(), moved.bounds());
}

#[test]
fn a_planar_mesh_becomes_a_layer_for_flexi_in_one_command() {
    let sandbox = with_square();
    let flags = "--extrude 1,1 --solver flexi --periodic zminus,zplus --bc 4=3 --ijk";
    let made = run(&sandbox, &format!("convert square.mesh layer.h5 {flags}")).exits(0);
    let codes = "BC_1=2,0,0,0 BC_2=2,0,0,0 BC_3=2,0,0,0 BC_4=3,0,0,0 zminus=1,0,0,1 zplus=1,0,0,-1";
    assert!(made.stderr.contains(codes), "{}", made.stderr);
    run(&sandbox, "check layer.h5").exits(0);
    let layer = open(&sandbox, "layer.h5");
    let heights = layer.cell(0).nodes.iter().map(|&node| layer.points()[node as usize][2]);
    assert_eq!(Vec::from_iter(heights), [0., 0., 0., 0., 1., 1., 1., 1.]);
}

#[test]
fn refusals_name_the_file_and_write_nothing() {
    let sandbox = with_square();
    for (flags, words) in [
        (
            "--keep wall",
            "square.mesh: \"wall\" matches no group or label; the cells have no groups",
        ),
        ("--drop 1", "square.mesh: the selection would leave no cells"),
        ("--extrude 1,4000000000", "square.mesh: the extruded mesh would have 16000000004 nodes"),
        ("--extrude 1,1000 --max-expanded 1K", "--max-expanded"),
        ("--extrude 1,1 --strict", "\"gamma/Normals\", \"gamma/BoundingBox\" are dropped"),
        ("--scale 0", "not 0"),
        ("--scale 1,2", "expected one factor or three"),
        ("--rotate w,90", "expected an axis"),
    ] {
        let failed = run(&sandbox, &format!("convert square.mesh out.mesh {flags}")).exits(2);
        assert!(failed.stderr.contains(words), "{}", failed.stderr);
    }
    assert_eq!(sandbox.files(), ["square.mesh"]);
}

#[test]
fn a_series_is_edited_step_by_step() {
    use meshwright::mesh_core::{Entity, Field};
    let sandbox = with_square();
    fs::create_dir(sandbox.path("run")).unwrap();
    for step in [0., 1.] {
        let mut mesh = open(&sandbox, "square.mesh");
        mesh.add_field(Field::new("u", Entity::Nodes, 3, [step, 0., 0.].repeat(4))).unwrap();
        let path = sandbox.path(&format!("run/s_{step}.vtu"));
        meshwright::write_path(&mesh, path, &WriteOptions::default()).unwrap();
    }
    run(&sandbox, "convert run all.msh --top-cells --split-hex --rotate z,90").exits(0);
    let all = open(&sandbox, "all.msh");
    let steps: Vec<_> = all.fields().iter().map(|field| field.to_f64().to_vec()).collect();
    assert_eq!((all.cell_count(), steps), (4, vec![vec![0.; 27], [0., 1., 0.].repeat(9)]));
}

#[test]
fn a_moved_hopr_file_has_its_translations_moved() {
    let sandbox = Sandbox::with(&["hex/channel.msh"]);
    run(&sandbox, "convert channel.msh a.h5 --periodic left,right").exits(0);
    run(&sandbox, "convert a.h5 b.h5 --scale 2 --strict").exits(0);
    run(&sandbox, "check b.h5").exits(0);
    let [before, after] = ["a.h5", "b.h5"].map(|name| {
        let file = hdf5_pure::File::from_bytes(sandbox.read(name)).unwrap();
        file.dataset("VV").unwrap().read_f64().unwrap()
    });
    assert_eq!(after, Vec::from_iter(before.iter().map(|x| 2. * x)));
}

/// Stale tables of a format's layout would show here: as an error, or as a group that comes back.
#[test]
fn every_edited_fixture_is_written_in_its_own_format_and_read_back() {
    let none = Edits::default;
    let mut count = 0;
    for folder in ["gamma", "gmsh", "homf", "hopr", "smesh", "vtk"] {
        for entry in fs::read_dir(fixture(folder)).unwrap() {
            let path = entry.unwrap().path();
            let Some(format) = meshwright::Format::for_path(&path) else { continue };
            let Ok(loaded) = meshwright::open(&path) else { continue };
            let size: usize = loaded.mesh.blocks().iter().map(|block| block.nodes().len()).sum();
            if size > 500 || ["tetgen", "sol", "solb"].contains(&format.name()) {
                continue;
            }
            let last_label = loaded.mesh.cells().last().map_or(0, |cell| cell.label).to_string();
            for edits in [
                none().with_drop([&last_label]),
                none().with_top_cells(true),
                none().with_boundary(true),
                none().with_extrude(1., 2),
                none().with_split_hex(true),
                none().with_scale([-1., 2., 1.]).with_rotate([1., 0., 0.], 30.),
            ] {
                let mut mesh = loaded.mesh.clone();
                let mut bytes = Vec::new();
                let options = WriteOptions::default().with_format(format);
                // A format may have no place for the new cells, as HOPR has none for a surface.
                let Ok(losses) = (edits.apply(&mut mesh).map_err(drop))
                    .and_then(|_| meshwright::write(&mesh, &mut bytes, &options).map_err(drop))
                else {
                    continue;
                };
                let what = format!("{} after {edits:?}", path.display());
                let back = meshwright::read(&bytes, &ReadOptions::default()).expect(&what).mesh;
                let groups =
                    |mesh: &Mesh| mesh.groups().iter().filter(|g| g.members.is_empty()).count();
                assert!(groups(&back) <= groups(&mesh), "{what}");
                if losses.is_empty() {
                    assert!(
                        (back.measure() - mesh.measure()).abs() <= 1e-6 * mesh.measure(),
                        "{what}"
                    );
                    count += 1;
                }
            }
        }
    }
    assert!(count > 100, "{count}");
}

#[test]
fn fem_arrays_that_cannot_follow_are_a_loss() {
    let losses = |edits: Edits| {
        let mut mesh = meshwright::open(fixture("hopr/fem_mesh.h5")).unwrap().mesh;
        edits.apply(&mut mesh).unwrap().iter().filter(|loss| loss.contains("FEM")).count()
    };
    assert_eq!(losses(Edits::default().with_scale([2.; 3])), 0);
    assert_eq!(losses(Edits::default().with_scale([-1., 1., 1.])), 1);
    assert_eq!(losses(Edits::default().with_split_hex(true)), 1);
}
