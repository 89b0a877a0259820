//! Time series, and bounds on the fields of a folder.

use crate::common::Sandbox;
use meshwright::mesh_core::{CellKind, Entity, Field, Shape};
use meshwright::series::Series;
use meshwright::{Input, Mesh, WriteOptions};
use std::fs;

const SIDE: u32 = 20;

/// Pressure lies between `step` and `step` + 1.
fn mesh(step: usize, drift: f64) -> Mesh {
    let place =
        |node: u32| [f64::from(node % SIDE) + drift * step as f64, (node / SIDE).into(), 0.];
    let mut mesh = Mesh::new(3, (0..SIDE * SIDE).map(place).collect()).unwrap();
    for node in (0..SIDE * (SIDE - 1)).filter(|node| node % SIDE > 0) {
        let corners = [node - 1, node, node + SIDE, node + SIDE - 1];
        mesh.push_cell(CellKind::linear(Shape::Quad), &corners, 0).unwrap();
    }
    let pressure = |&[x, y, _]: &[f64; 3]| step as f64 + (x / 7. + y / 5.).sin().abs();
    let values: Vec<_> = mesh.points().iter().map(pressure).collect();
    mesh.add_field(Field::new("p", Entity::Nodes, 1, values)).unwrap();
    mesh
}

/// The folder `run`, with steps whose numbers are not padded.
fn run(steps: usize, drift: f64, extension: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("run")).unwrap();
    for step in 0..steps {
        let path = sandbox.path(&format!("run/s_{step}.{extension}"));
        meshwright::write_path(&mesh(step, drift), path, &WriteOptions::default()).unwrap();
    }
    sandbox
}

fn list(entries: &[(&str, &str)]) -> String {
    let entry = |(time, file): &(&str, &str)| format!("<DataSet timestep='{time}' file='{file}'/>");
    let entries: String = entries.iter().map(entry).collect();
    format!("<VTKFile type='Collection'><Collection>{entries}</Collection></VTKFile>")
}

fn error(sandbox: &Sandbox, name: &str, original: &Mesh) -> f64 {
    let mesh = meshwright::open(sandbox.path(name)).unwrap().mesh;
    assert_eq!(mesh.points(), original.points());
    let [is, was] = [&mesh, original].map(|mesh| mesh.fields()[0].to_f64());
    is.iter().zip(&*was).map(|(is, was)| (is - was).abs()).fold(0., f64::max)
}

#[test]
fn a_series_passes_through_every_form() {
    let sandbox = run(11, 0., "vtu");
    let forms = ["run", "a.pvd", "b.msh", "c.pvd", "d.hexz", "e.msh", "f.hexz"];
    for pair in forms.windows(2) {
        sandbox.run(&["convert", pair[0], pair[1]]).exits(0);
    }
    for form in forms {
        assert_eq!(sandbox.run(&["info", form, "--json"]).json()["steps"], 11, "{form}");
        sandbox.run(&["convert", form, "one.vtu", "--step", "10", "--force"]).exits(0);
        assert_eq!(error(&sandbox, "one.vtu", &mesh(10, 0.)), 0., "{form}");
        let late = sandbox.run(&["convert", form, "no.vtu", "--step", "11"]).exits(2);
        assert!(late.stderr.contains("the steps are 0 to 10"), "{}", late.stderr);
    }
    assert!(sandbox.run(&["convert", "a.pvd", "no.vtu"]).exits(2).stderr.contains("--step"));
}

#[test]
fn the_steps_of_one_file_are_read_in_any_order() {
    let sandbox = run(35, 0., "vtu");
    sandbox.run(&["convert", "run", "text.msh", "--ascii"]).exits(0);
    sandbox.run(&["convert", "run", "binary.msh", "--binary"]).exits(0);
    // Gmsh repeats the mesh before a view that it appends. This one has no time.
    let text = String::from_utf8(sandbox.read("text.msh")).unwrap();
    let material = "$ElementData\n1\n\"k\"\n1\n0\n3\n0\n1\n1\n1 7\n$EndElementData\n";
    sandbox.write("more.msh", [&text, text.split("$NodeData").next().unwrap(), material].concat());
    sandbox.run(&["compress", "more.msh", "more.hexz"]).exits(0);
    sandbox.run(&["compress", "binary.msh", "values.hexz", "--values"]).exits(0);
    sandbox.run(&["compress", "text.msh", "old.hexz", "--hexz-version", "1"]).exits(0);
    for name in ["text.msh", "binary.msh", "more.msh", "more.hexz", "values.hexz", "old.hexz"] {
        let input = Input::open(sandbox.path(name), &Default::default()).unwrap();
        let series = Series::open(&input, &Default::default()).unwrap();
        assert_eq!(series.steps(), 35);
        for step in [33, 34, 15, 16, 17, 17, 0, 31, 20] {
            let own = series.read(step).unwrap().mesh;
            assert_eq!(own.fields().len(), 1 + usize::from(name.starts_with("more")), "{name}");
            assert_eq!(own.fields()[0].values, mesh(step, 0.).fields()[0].values, "{name} {step}");
            assert_eq!(own.fields()[0].time, Some(step as f64));
        }
    }
}

#[test]
fn a_step_of_a_gmsh_file_needs_no_other() {
    let sandbox = run(3, 0., "vtu");
    sandbox.run(&["convert", "run", "a.msh", "--ascii"]).exits(0);
    let text = String::from_utf8(sandbox.read("a.msh")).unwrap();
    sandbox.write("b.msh", text.replacen("$EndNodeData", "oops\n$EndNodeData", 1));
    sandbox.run(&["convert", "b.msh", "a.vtu", "--step", "0"]).exits(2);
    sandbox.run(&["convert", "b.msh", "a.vtu", "--step", "2"]).exits(0);
    assert_eq!(error(&sandbox, "a.vtu", &mesh(2, 0.)), 0.);
}

#[test]
fn diff_compares_series_by_the_range_over_all_steps() {
    let sandbox = run(10, 0., "vtu");
    sandbox.run(&["compress", "run", "--field-error", "1e-3"]).exits(0);
    sandbox.run(&["diff", "run", "run.hexz", "--field-error", "1e-3"]).exits(0);
    let tighter = sandbox.run(&["diff", "run", "run.hexz", "--field-error", "2e-4"]).exits(1);
    assert!(tighter.text().contains("step 0: "), "{}", tighter.text());
    sandbox.run(&["diff", "run", "run.hexz", "--field-error", "q=1"]).exits(2);
    assert!(sandbox.run(&["diff", "run", "run/s_0.vtu"]).exits(1).text().contains("10 and 1"));
}

#[test]
fn a_moving_mesh_fits_all_but_gmsh() {
    let sandbox = run(3, 0.25, "vtu");
    sandbox.write("run/r.pvd", list(&[("2.5", "s_2.vtu"), ("0.5", "./s_0.vtu")]));
    sandbox.run(&["compress", "run/r.pvd", "r.hexz", "--verify"]).exits(0);
    sandbox.run(&["decompress", "r.hexz", "back"]).exits(0);
    for name in ["r.pvd", "s_0.vtu", "s_2.vtu"] {
        assert!(sandbox.read(&format!("back/{name}")) == sandbox.read(&format!("run/{name}")));
    }
    sandbox.run(&["convert", "r.hexz", "a.pvd"]).exits(0);
    assert_eq!(error(&sandbox, "a_0001.vtu", &mesh(2, 0.25)), 0.);
    assert!(String::from_utf8(sandbox.read("a.pvd")).unwrap().contains("timestep=\"2.5\""));

    fs::remove_file(sandbox.path("a.pvd")).unwrap();
    let before = sandbox.files();
    assert!(sandbox.run(&["convert", "run", "a.pvd"]).exits(2).stderr.contains("a_0000.vtu"));
    assert!(sandbox.run(&["convert", "run", "a.msh"]).exits(2).stderr.contains("has one mesh"));
    assert_eq!(sandbox.files(), before);
}

#[test]
fn steps_with_zlib_arrays_come_back_together_and_alone() {
    let sandbox = run(3, 0., "vtu");
    fs::create_dir(sandbox.path("packed")).unwrap();
    sandbox.run(&["convert", "run", "packed/a.pvd", "--zlib"]).exits(0);
    sandbox.run(&["compress", "packed", "--verify"]).exits(0);
    sandbox.run(&["decompress", "packed.hexz", "back"]).exits(0);
    sandbox.run(&["decompress", "packed.hexz", "one.vtu", "--only", "a_0002.vtu"]).exits(0);
    for name in ["back/a_0002.vtu", "one.vtu"] {
        assert!(sandbox.read(name) == sandbox.read("packed/a_0002.vtu"));
    }
}

#[test]
fn a_list_stays_in_its_folder() {
    let sandbox = run(1, 0., "vtu");
    fs::rename(sandbox.path("run/s_0.vtu"), sandbox.path("s.vtu")).unwrap();
    sandbox.write("run/r.pvd", list(&[("0", "../s.vtu")]));
    for verb in ["convert", "compress"] {
        let refusal = sandbox.run(&[verb, "run/r.pvd", "a.hexz"]).exits(2).stderr;
        assert!(refusal.contains("--allow-outside-includes"), "{refusal}");
    }
    sandbox.run(&["convert", "run/r.pvd", "a.hexz", "--allow-outside-includes"]).exits(0);
}

#[test]
fn a_bound_holds_in_every_restored_step() {
    for extension in ["vtu", "vtk", "msh"] {
        let sandbox = run(20, 0., extension);
        sandbox.write("run/log", "done\n");
        sandbox.run(&["compress", "run", "--field-error", "q=1"]).exits(2);
        sandbox.run(&["compress", "run", "--field-error", "1e-3", "--verify"]).exits(0);
        sandbox.run(&["decompress", "run.hexz", "back"]).exits(0);
        assert_eq!(sandbox.read("back/log"), b"done\n");
        for step in 0..20 {
            let error = error(&sandbox, &format!("back/s_{step}.{extension}"), &mesh(step, 0.));
            assert!(error <= 0.02, "{extension} {step} {error}");
        }
    }
}

#[test]
fn steps_share_their_mesh_and_are_predicted_from_each_other() {
    for (drift, share) in [(0., "0"), (0., "1e-7"), (0.25, "1e-7")] {
        let [one, nine] = [1, 9].map(|steps| {
            let args = ["compress", "run", "--verify", "--json", "--field-error", share];
            run(steps, drift, "vtu").run(&args).exits(0).json()
        });
        assert_eq!(one["bytes"]["connectivity"], nine["bytes"]["connectivity"]);
        let [one, nine] = [one, nine].map(|report| report["field_bytes"].as_u64().unwrap());
        assert!(one < nine && nine < 6 * one, "{drift} {share}: {one} {nine}");
    }
}

#[test]
fn a_file_keeps_its_range_after_another_on_the_same_mesh() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("run")).unwrap();
    for (name, least) in [("a", -1.), ("b", 1e-9)] {
        let mut mesh = mesh(0, 0.);
        let pressure = mesh.take_fields()[0].to_f64().into_owned();
        let values: Vec<_> = pressure.iter().map(|p| (2. * p - 1.).max(least)).collect();
        mesh.add_field(Field::new("p", Entity::Nodes, 1, values)).unwrap();
        let path = sandbox.path(&format!("run/{name}.vtu"));
        meshwright::write_path(&mesh, path, &WriteOptions::default()).unwrap();
    }
    sandbox.run(&["compress", "run", "--field-tolerance", "0.01"]).exits(0);
    sandbox.run(&["decompress", "run.hexz", "back"]).exits(0);
    let restored = meshwright::open(sandbox.path("back/b.vtu")).unwrap().mesh;
    assert!(restored.fields()[0].to_f64().iter().all(|&pressure| pressure >= 1e-9));
}

#[test]
fn a_solution_is_coded_through_the_mesh_beside_it() {
    let sandbox = run(1, 0., "vtu");
    fs::create_dir(sandbox.path("pair")).unwrap();
    sandbox.run(&["convert", "run/s_0.vtu", "pair/a.mesh", "--sol-out", "pair/a.1.sol"]).exits(0);
    for (share, most) in [("0", 0.), ("1e-3", 1e-3)] {
        let args = ["compress", "pair", "--force", "--verify", "--json", "--field-error", share];
        assert!(sandbox.run(&args).exits(0).json()["field_bytes"].as_u64() > Some(0));
        sandbox.run(&["decompress", "pair.hexz", "back", "--force"]).exits(0);
        assert!(sandbox.read("back/a.mesh") == sandbox.read("pair/a.mesh"));
        sandbox.run(&["convert", "back/a.mesh", "a.vtu", "-f", "--sol", "back/a.1.sol"]).exits(0);
        assert!(error(&sandbox, "a.vtu", &mesh(0, 0.)) <= most);
    }
}

/// Twenty steps of `p` on the nodes and `q` on the cells, beside a view without a time.
fn with_many_views(is_view_by_view: bool) -> Mesh {
    let mut all = mesh(0, 0.);
    all.take_fields();
    let cells = all.cell_count();
    let on_cells = |name, step: usize| {
        let values = (0..cells).map(|cell| (cell as f64 / 50. + step as f64 / 9.).cos());
        Field::new(name, Entity::Cells, 1, values.collect::<Vec<_>>())
    };
    let mut fields = vec![on_cells("material", 77)];
    for step in 0..20 {
        for mut field in [mesh(step, 0.).take_fields().remove(0), on_cells("q", step)] {
            (field.time, field.step) = (Some(step as f64 / 4.), Some(step as i64));
            fields.push(field);
        }
    }
    if is_view_by_view {
        fields.sort_by(|a, b| a.name.cmp(&b.name));
    }
    fields.into_iter().for_each(|field| all.add_field(field).unwrap());
    all
}

#[test]
fn a_gmsh_file_is_compressed_a_segment_at_a_time() {
    for (is_view_by_view, encoding) in [(false, "--ascii"), (true, "--binary")] {
        let sandbox = Sandbox::new();
        let run = |args: &[&str]| sandbox.run(&[args, &["--force"]].concat()).exits(0);
        let path = sandbox.path("made.msh");
        meshwright::write_path(&with_many_views(is_view_by_view), path, &Default::default())
            .unwrap();
        run(&["convert", "made.msh", "a.msh", encoding]);
        let sizes = |flags: &[&str]| {
            let report =
                run(&[&["compress", "a.msh", "a.hexz", "--verify", "--json"], flags].concat())
                    .json();
            report["field_bytes"].as_u64().unwrap()
        };
        let whole = sizes(&["--values"]);
        // A size of chunks asks for streaming, however short the file.
        let in_segments = sizes(&["--chunk-size=1000"]);
        assert!(in_segments < whole + whole / 4, "{in_segments} against {whole}");
        for chunks in ["--chunk-size=1000", "--chunk-size=100"] {
            sizes(&[chunks, "--values"]);
            assert!(run(&["decompress", "a.hexz", "-"]).stdout == sandbox.read("a.msh"));
            let info = run(&["info", "a.hexz", "--json"]).json();
            assert_eq!(info["steps"], 20);
            assert_eq!(info["fields"].as_array().unwrap().len(), 3, "{info}");
            for step in ["--step=0", "--step=17"] {
                run(&["convert", "a.msh", "was.vtu", step]);
                run(&["convert", "a.hexz", "is.vtu", step]);
                run(&["diff", "was.vtu", "is.vtu"]);
                run(&["convert", "a.hexz", "part.vtu", step, "--part=0/1"]);
                run(&["diff", "was.vtu", "part.vtu"]);
            }
            sandbox.run(&["convert", "a.hexz", "no.vtu", "--step=20", "--part=0/2"]).exits(2);

            assert!(sizes(&[chunks, "--field-error=1e-3"]) < in_segments / 2);
            assert_eq!(
                run(&["info", "a.hexz", "--json"]).json()["details"]["field_error"],
                "0.001"
            );
            run(&["decompress", "a.hexz", "b.msh"]);
            run(&["diff", "a.msh", "b.msh", "--field-error=1e-3"]);
            sandbox.run(&["diff", "a.msh", "b.msh", "--field-error=2e-4"]).exits(1);
        }
        let unknown = ["compress", "a.msh", "no.hexz", "--chunk-size=1000", "--field-error=r=1"];
        assert!(sandbox.run(&unknown).exits(2).stderr.contains("names the field \"r\""));
    }
}

#[test]
fn a_step_in_segments_needs_none_before_its_key_step() {
    let sandbox = run(20, 0., "vtu");
    sandbox.run(&["convert", "run", "a.msh"]).exits(0);
    sandbox.run(&["compress", "a.msh", "a.hexz", "--chunk-size=1000"]).exits(0);
    let mut bytes = sandbox.read("a.hexz");
    let within_the_first_16 = bytes.len() / 2;
    bytes[within_the_first_16] ^= 1;
    sandbox.write("a.hexz", bytes);
    sandbox.run(&["decompress", "a.hexz", "no.msh"]).exits(2);
    sandbox.run(&["convert", "a.hexz", "late.vtu", "--step=19"]).exits(0);
    assert_eq!(error(&sandbox, "late.vtu", &mesh(19, 0.)), 0.);
}
