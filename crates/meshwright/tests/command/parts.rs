//! Parts of a mesh, HOPR files in ranges of elements, batches of a folder, and progress.

use crate::common::{Sandbox, fixture};
use hdf5_pure::{File, FileBuilder, Layout};
use hopr_h5::{Balance, MeshFile};
use meshwright::archive::{self, Archive, CompressOptions, RestoreOptions, Streamed};
use meshwright::chunks::{Chunks, Excerpt};
use meshwright::mesh_core::{CellKind, Entity, Field, Group, Shape};
use meshwright::{ErrorKind, Input, Mesh, Output, Progress, ReadOptions, WriteOptions};
use std::fs;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

const HOPR_FIXTURES: [&str; 8] =
    ["box", "example", "fem", "mixed_ngeo3", "mortars", "octree", "pyhope", "unknown_data"];

/// A shaken cube of hexahedra, with its bottom as a group of faces and a field that is x + `level`.
fn cube(side: u32, level: f64) -> Mesh {
    let mut rng = fastrand::Rng::with_seed(1);
    let place = |item: u32, side: u32| [item % side, item / side % side, item / side / side];
    let point = |node| place(node, side + 1).map(|x| f64::from(x) + 0.2 * rng.f64());
    let mut mesh = Mesh::new(3, (0..(side + 1).pow(3)).map(point).collect()).unwrap();
    for (shape, count) in [(Shape::Hex, side.pow(3)), (Shape::Quad, side.pow(2))] {
        for cell in 0..count {
            let node = |corner: &[u8; 3]| {
                let [i, j, k] = [0, 1, 2].map(|x| place(cell, side)[x] + u32::from(corner[x]));
                i + (side + 1) * (j + (side + 1) * k)
            };
            let nodes: Vec<_> = shape.corners().iter().map(node).collect();
            mesh.push_cell(CellKind::linear(shape), &nodes, 1).unwrap();
        }
    }
    let mut bottom =
        Group::new("bottom", Entity::Cells, (side.pow(3)..mesh.cell_count() as u32).collect());
    bottom.dimension = Some(2);
    mesh.add_group(bottom).unwrap();
    let values: Vec<_> = mesh.points().iter().map(|point| point[0] + level).collect();
    mesh.add_field(Field::new("p", Entity::Nodes, 1, values)).unwrap();
    mesh
}

fn save(sandbox: &Sandbox, name: &str, mesh: &Mesh) {
    meshwright::write_path(mesh, sandbox.path(name), &WriteOptions::default()).unwrap();
}

fn open(sandbox: &Sandbox, name: &str) -> Input<'static> {
    Input::open(sandbox.path(name), &ReadOptions::default()).unwrap()
}

/// Each cell as its kind and its corners' coordinates.
fn places(mesh: &Mesh) -> Vec<String> {
    let corners =
        |nodes: &[u32]| nodes.iter().map(|&node| mesh.points()[node as usize]).collect::<Vec<_>>();
    mesh.cells().map(|cell| format!("{} {:?}", cell.kind, corners(cell.corners()))).collect()
}

fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort();
    items
}

#[test]
fn the_parts_hold_each_cell_once() {
    let sandbox = Sandbox::new();
    save(&sandbox, "a.vtu", &cube(8, 0.));
    save(&sandbox, "a.h5", &cube(8, 0.));
    sandbox.run(&["compress", "a.vtu", "--chunk-size", "90"]).exits(0);
    sandbox.run(&["compress", "a.vtu", "one.hexz", "--values"]).exits(0);
    sandbox.run(&["compress", "a.h5", "--chunk-size", "90"]).exits(0);
    for (name, chunks) in [("a.vtu.hexz", 6), ("one.hexz", 1), ("a.h5.hexz", 6)] {
        assert_eq!(sandbox.run(&["info", name, "--json"]).exits(0).json()["chunks"], chunks);
        let whole = sorted(places(&meshwright::open(sandbox.path(name)).unwrap().mesh));
        for parts in [2, 5, 7] {
            let mut cells = Vec::new();
            for part in 0..parts {
                sandbox
                    .run(&["convert", name, "part.vtu", "-f", "--part", &format!("{part}/{parts}")])
                    .exits(0);
                let mesh = meshwright::open(sandbox.path("part.vtu")).unwrap().mesh;
                let share = (mesh.count_of_shape(Shape::Hex) * parts) as f64 / 512.;
                assert!((0.7..1.3).contains(&share), "{name} {part}/{parts}: {share}");
                cells.extend(places(&mesh));
            }
            assert!(sorted(cells) == whole, "{name} in {parts}");
        }
    }
    let refusal = sandbox.run(&["convert", "one.hexz", "b.vtu", "--part", "4/4"]).exits(2).stderr;
    assert!(refusal.contains("K must be less than N"), "{refusal}");
}

#[test]
fn chunks_are_found_by_cells_and_by_a_box_at_any_step() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("run")).unwrap();
    for step in 0..3 {
        save(&sandbox, &format!("run/s_{step}.vtu"), &cube(8, 10. * f64::from(step)));
    }
    sandbox.run(&["compress", "run", "--chunk-size", "64", "--verify"]).exits(0);
    let input = open(&sandbox, "run.hexz");
    let whole = meshwright::open(sandbox.path("run/s_2.vtu")).unwrap().mesh;
    let all = places(&whole);
    let check = |Excerpt { mesh, nodes, cells, .. }: &Excerpt| {
        assert!(places(mesh).iter().eq(cells.iter().map(|&cell| &all[cell as usize])));
        assert_eq!(
            mesh.field("p").unwrap().values,
            whole.field("p").unwrap().values.select(nodes, 1)
        );
    };
    let mut chunks = Chunks::open_step(&input, 2, &ReadOptions::default()).unwrap();
    assert_eq!(chunks.count(), 8);
    assert_eq!(chunks.in_box([0.; 3], [1.; 3]), [0]);
    assert_eq!(chunks.in_box([20.; 3], [21.; 3]), [0; 0]);
    let bottom = chunks.in_box([0.; 3], [9., 9., 1.]);
    let excerpt = chunks.read(&bottom).unwrap();
    assert_eq!((bottom.len(), excerpt.mesh.count_of_shape(Shape::Quad)), (4, 64));
    check(&excerpt);
    assert_eq!(chunks.of_cells(0..1), [0]);
    let excerpt = chunks.read_cells(100..300).unwrap();
    assert!(excerpt.cells.iter().copied().eq(100..300));
    check(&excerpt);
    assert!(chunks.read(&[8]).unwrap_err().to_string().ends_with("the chunks are 0 to 7"));
}

#[test]
fn a_hopr_file_comes_back_from_its_ranges_and_gives_each_rank_the_same_part() {
    let sandbox = Sandbox::new();
    let sound = HOPR_FIXTURES.map(|name| fixture(&format!("hopr/{name}_mesh.h5")));
    for (path, size) in sound.iter().flat_map(|path| [(path, "1"), (path, "3")]) {
        sandbox
            .run(&["compress", path.to_str().unwrap(), "a.hexz", "-f", "--chunk-size", size])
            .exits(0);
        sandbox.run(&["decompress", "a.hexz", "a.h5", "-f"]).exits(0);
        assert!(sandbox.read("a.h5") == fs::read(path).unwrap(), "{path:?}");
        let input = open(&sandbox, "a.hexz");
        let files = [
            MeshFile::open(path, &Default::default()).unwrap(),
            meshwright::formats::hopr::open(&input, &ReadOptions::default()).unwrap(),
        ];
        let chunks = Chunks::open(&input, &ReadOptions::default()).unwrap().count();
        assert!(chunks > 1, "{path:?}");
        for (rank, balance) in
            (0..3).flat_map(|rank| [(rank, Balance::Count), (rank, Balance::Weight)])
        {
            let [plain, packed] = files.each_ref().map(|file| {
                let part = file.read_part(&file.partition(3, balance).unwrap(), rank).unwrap();
                let rows: Vec<_> = part
                    .elements()
                    .map(|own| (own.index, own.code, own.zone, own.coordinates, own.node_ids))
                    .collect();
                format!(
                    "{:?}",
                    (rows, part.sides().collect::<Vec<_>>(), part.interfaces(), part.conditions())
                )
            });
            assert!(plain == packed, "{path:?}, rank {rank}");
        }
        assert!(
            input.read(&ReadOptions::default()).unwrap().mesh
                == meshwright::open(path).unwrap().mesh
        );
    }
    // A stream takes the bytes in their order.
    let piped = sandbox
        .pipe(&["compress", "-", "--chunk-size", "2", "--verify"], &sandbox.read("a.h5"))
        .exits(0);
    assert!(
        sandbox.pipe(&["decompress", "-"], &piped.stdout).exits(0).stdout == sandbox.read("a.h5")
    );
}

#[test]
fn any_content_of_the_tables_comes_back() {
    let mut rng = fastrand::Rng::with_seed(3);
    let options = CompressOptions::default().with_chunk_cells(2usize).with_verify(true);
    let mut streamed = 0;
    for name in ["fem", "mortars", "pyhope", "mixed_ngeo3"].into_iter().cycle().take(80) {
        let mut bytes = fs::read(fixture(&format!("hopr/{name}_mesh.h5"))).unwrap();
        let file = File::from_bytes(bytes.clone()).unwrap();
        for _ in 0..rng.usize(1..6) {
            let name = rng.choice(file.root().datasets().unwrap()).unwrap();
            let layout = file.dataset(&name).unwrap().layout().unwrap();
            if let Layout::Contiguous { address: Some(start), size: size @ 4.., .. } = layout {
                let word = rng.choice([0, -1, -2, 7, 23, i32::MIN, i32::MAX]).unwrap();
                bytes[(start + rng.u64(..size / 4) * 4) as usize..][..4]
                    .copy_from_slice(&word.to_le_bytes());
            }
        }
        let input = Input::from_bytes(bytes, &ReadOptions::default()).unwrap();
        if let Some(plan) = Streamed::plan(&input, &options) {
            plan.compress(&mut Output::stream(std::io::sink())).unwrap();
            streamed += 1;
        }
    }
    assert!(streamed > 50, "{streamed}");
}

#[test]
fn a_rank_decodes_only_the_chunks_of_its_range() {
    let sandbox = Sandbox::new();
    save(&sandbox, "a.h5", &cube(8, 0.));
    sandbox.run(&["compress", "a.h5", "a.hexz", "--chunk-size", "128"]).exits(0);
    let reports = |name: &str| {
        [&["check", name][..], &["partition", name, "-n", "3", "--weighted"]]
            .map(|args| sandbox.run(args).exits(0).text())
    };
    assert_eq!(reports("a.hexz"), reports("a.h5"));
    let mut bytes = sandbox.read("a.hexz");
    let at = bytes.len() * 3 / 8;
    bytes[at] ^= 1;
    sandbox.write("a.hexz", bytes);
    let runs = ["0", "1", "2", "3"]
        .map(|rank| sandbox.run(&["partition", "a.hexz", "-n", "4", "--rank", rank, "--weighted"]));
    assert_eq!(runs.each_ref().map(|run| run.status), [0, 2, 0, 0]);
    assert!(
        runs[1].stderr.contains("range of elements: its checksum does not match"),
        "{}",
        runs[1].stderr
    );
    sandbox.run(&["decompress", "a.hexz", "b.h5"]).exits(2);
    assert_eq!(sandbox.files(), ["a.h5", "a.hexz"]);
}

#[test]
fn check_finds_the_same_faults_in_an_archive() {
    let sandbox = Sandbox::with(&["hopr/invalid/moved_node_mesh.h5"]);
    sandbox.run(&["compress", "moved_node_mesh.h5", "a.hexz", "--chunk-size", "4"]).exits(0);
    let [plain, packed] =
        ["moved_node_mesh.h5", "a.hexz"].map(|name| sandbox.run(&["check", name]).exits(1).text());
    assert_eq!(plain, packed);
}

#[test]
fn batches_of_a_folder_share_their_sections() {
    let sandbox = Sandbox::new();
    fs::create_dir_all(sandbox.path("run/sub")).unwrap();
    let mut text = Vec::new();
    let options = WriteOptions::default().with_format(meshwright::Format::named("gamma"));
    let mut mesh = cube(10, 0.);
    mesh.take_fields();
    meshwright::write(&mesh, &mut text, &options).unwrap();
    sandbox.write("run/a.mesh", &text);
    let alone = sandbox.run(&["compress", "run", "--json"]).exits(0).json()["bytes"]["total"]
        .as_u64()
        .unwrap();
    sandbox.write("run/b.mesh", &text);
    // This file is long enough to end the first batch.
    sandbox.write("run/a_to_b.log", vec![0; 4 << 20]);
    fs::hard_link(sandbox.path("run/a.mesh"), sandbox.path("run/sub/again.mesh")).unwrap();
    let report = sandbox.run(&["compress", "run", "-f", "--json"]).exits(0).json();
    assert_eq!(report["bytes"]["total"], sandbox.read("run.hexz").len());
    assert!(
        alone > 10_000 && sandbox.read("run.hexz").len() < alone as usize + 1500,
        "{alone} {report}"
    );
    sandbox.run(&["decompress", "run.hexz", "back"]).exits(0);
    for name in ["a.mesh", "b.mesh", "a_to_b.log", "sub/again.mesh"] {
        assert!(
            sandbox.read(&format!("back/{name}")) == sandbox.read(&format!("run/{name}")),
            "{name}"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_state_streams_through_less_memory_than_it_has_bytes() {
    const ELEMENTS: u64 = 170_000;
    let sandbox = Sandbox::new();
    let mut file = FileBuilder::new();
    file.create_dataset("DG_Solution")
        .with_f64_data(&vec![1.5; ELEMENTS as usize * 128])
        .with_shape(&[ELEMENTS, 4, 4, 4, 2]);
    file.write(sandbox.path("a.h5")).unwrap();
    let script = r#"ulimit -v 160000; "$0" compress a.h5 -q && "$0" decompress a.h5.hexz b.h5 && cmp a.h5 b.h5"#;
    let mut shell = std::process::Command::new("sh");
    let run = shell
        .args(["-c", script, env!("CARGO_BIN_EXE_meshwright")])
        .current_dir(sandbox.path(""))
        .output()
        .unwrap();
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
}

#[test]
fn progress_counts_bytes_and_can_cancel() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("run")).unwrap();
    save(&sandbox, "run/a.h5", &cube(6, 0.));
    save(&sandbox, "run/b.vtu", &cube(6, 0.));
    let size: u64 =
        ["run/a.h5", "run/b.vtu"].map(|name| sandbox.read(name).len() as u64).iter().sum();
    let told = Arc::new(Mutex::new(Vec::new()));
    let log = told.clone();
    let record = Progress::new(move |done, total| {
        log.lock().unwrap().push((done, total));
        ControlFlow::Continue(())
    });
    let cancel = Progress::new(|_, _| ControlFlow::Break(()));
    let rises_to_the_size = || {
        let told = std::mem::take(&mut *told.lock().unwrap());
        assert!(
            told.len() > 8 && told.is_sorted() && told.last() == Some(&(size, size)),
            "{told:?}"
        );
    };
    let compress = |progress: &Progress| {
        let options =
            CompressOptions::default().with_chunk_cells(60usize).with_progress(progress.clone());
        let mut output = Output::create(sandbox.path("run.hexz"))?;
        archive::compress_folder(sandbox.path("run"), &mut output, &options.with_verify(true))?;
        output.commit()
    };
    assert!(matches!(compress(&cancel).unwrap_err().kind(), ErrorKind::Cancelled));
    compress(&record).unwrap();
    rises_to_the_size();

    let input = open(&sandbox, "run.hexz");
    let archive = Archive::open(&input).unwrap().unwrap();
    let restore = |progress: &Progress| {
        archive.restore(
            sandbox.path("back"),
            &RestoreOptions::default().with_progress(progress.clone()),
        )
    };
    assert!(matches!(restore(&cancel).unwrap_err().kind(), ErrorKind::Cancelled));
    assert_eq!(sandbox.files(), ["run", "run.hexz"]);
    restore(&record).unwrap();
    rises_to_the_size();

    for name in ["run/a.h5", "run/b.vtu"] {
        sandbox.run(&["compress", name, "one.hexz", "-f", "--chunk-size", "60"]).exits(0);
        let input = open(&sandbox, "one.hexz");
        let mut chunks =
            Chunks::open(&input, &ReadOptions::default().with_progress(cancel.clone())).unwrap();
        assert!(
            matches!(chunks.read_part(0, 2).unwrap_err().kind(), ErrorKind::Cancelled),
            "{name}"
        );
    }
}

#[test]
fn one_step_of_a_divided_mesh_comes_alone() {
    let sandbox = Sandbox::new();
    let mut mesh = cube(8, 0.);
    mesh.take_fields();
    for step in 0..20 {
        // Each step has its own subset, in falling order.
        let subset: Vec<u32> = (step..729).rev().collect();
        let values: Vec<f64> = subset.iter().map(|&node| f64::from(node * step).sqrt()).collect();
        let mut field = Field::new("p", Entity::Nodes, 1, values);
        field.subset = Some(subset);
        field.time = Some(step.into());
        mesh.add_field(field).unwrap();
    }
    let options = hexcodec::Options::default().with_block_size(256);
    sandbox.write("a.hexz", meshwright::compress(&mesh, &options).unwrap().bytes());
    let input = open(&sandbox, "a.hexz");
    let step = meshwright::series::Series::open(&input, &ReadOptions::default())
        .unwrap()
        .read(17)
        .unwrap();
    assert!(step.mesh.fields() == &mesh.fields()[17..18]);
    let part = Chunks::open_step(&input, 17, &ReadOptions::default()).unwrap().read(&[1]).unwrap();
    assert!(matches!(part.mesh.fields(), [field] if field.time == Some(17.)));
}
