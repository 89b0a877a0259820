//! The same bytes back, for a file, a mesh of several files, and a folder.

use crate::common::{Sandbox, fixture};
use meshwright::mesh_core::{Entity, Field};
use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs::{self, File, Permissions};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

/// All that a folder says of each thing in it.
fn listing(folder: &Path) -> BTreeMap<PathBuf, (u32, SystemTime, u64, Vec<u8>)> {
    let mut all = BTreeMap::new();
    let mut open = vec![folder.to_owned()];
    while let Some(path) = open.pop() {
        let metadata = path.symlink_metadata().unwrap();
        let content = if metadata.is_dir() {
            open.extend(fs::read_dir(&path).unwrap().map(|entry| entry.unwrap().path()));
            Vec::new()
        } else if metadata.is_symlink() {
            fs::read_link(&path).unwrap().into_os_string().into_encoded_bytes()
        } else {
            fs::read(&path).unwrap()
        };
        let names = if metadata.is_file() { metadata.nlink() } else { 0 };
        let facts = (metadata.mode(), metadata.modified().unwrap(), names, content);
        all.insert(path.strip_prefix(folder).unwrap().to_owned(), facts);
    }
    all
}

/// A folder `run` with meshes, other files, and all sorts of entries.
fn run_folder() -> Sandbox {
    let sandbox = Sandbox::new();
    for folder in ["run/empty", "run/deep/er", "run/parts"] {
        fs::create_dir_all(sandbox.path(folder)).unwrap();
    }
    for name in
        ["hex/torus.mesh", "hopr/mortars_mesh.h5", "tetgen/regions.1.ele", "tetgen/regions.1.node"]
    {
        fs::copy(fixture(name), sandbox.path("run").join(fixture(name).file_name().unwrap()))
            .unwrap();
    }
    for name in ["nested.smesh", "parts/inner.txt", "parts/middle.txt"] {
        fs::copy(fixture("smesh").join(name), sandbox.path("run").join(name)).unwrap();
    }
    sandbox.write("run/cut.mesh", &sandbox.read("run/torus.mesh")[..3000]);
    sandbox.write("run/deep/er/solver.log", "step 1\nstep 2\n".repeat(50));
    sandbox.write("run/nothing", "");
    sandbox.write("run/packed.mesh.gz", b"\x1f\x8b not really");
    fs::write(sandbox.path("run").join(OsStr::from_bytes(b"caf\xe9\n.txt")), "Latin-1").unwrap();
    fs::hard_link(sandbox.path("run/torus.mesh"), sandbox.path("run/deep/again.mesh")).unwrap();
    symlink("../torus.mesh", sandbox.path("run/deep/link")).unwrap();
    symlink("/nowhere", sandbox.path("run/dangling")).unwrap();
    let old = SystemTime::UNIX_EPOCH - Duration::new(1000, 5);
    File::open(sandbox.path("run/nothing")).unwrap().set_modified(old).unwrap();
    for (name, mode) in [("run/cut.mesh", 0o600), ("run/nothing", 0o755), ("run/empty", 0o1500)] {
        fs::set_permissions(sandbox.path(name), Permissions::from_mode(mode)).unwrap();
    }
    sandbox
}

#[test]
fn a_folder_comes_back_with_all_its_entries() {
    let sandbox = run_folder();
    let report =
        sandbox.run(&["compress", "run/", "--verify", "--strict", "--json"]).exits(0).json();
    let bytes = &report["bytes"];
    let parts = ["connectivity", "geometry", "numbering", "other"]
        .map(|part| bytes[part].as_u64().unwrap());
    assert_eq!(parts.iter().sum::<u64>(), sandbox.read("run.hexz").len() as u64);
    assert!(parts[0] > 0, "{report}");
    // One member is private.
    assert_eq!(sandbox.path("run.hexz").metadata().unwrap().mode() & 0o777, 0o600);

    let original = listing(&sandbox.path("run"));
    sandbox.run(&["decompress", "run.hexz", "again"]).exits(0);
    assert!(listing(&sandbox.path("again")) == original);
    assert_eq!(sandbox.files(), ["again", "run", "run.hexz"]);

    let members = sandbox.run(&["info", "run.hexz", "--json"]).exits(0).json()["members"].clone();
    let members = members.as_array().unwrap();
    assert_eq!(members.len(), original.len() - 1);
    let member = |name: &str| members.iter().find(|member| member["name"] == name).unwrap();
    assert_eq!(member("mortars_mesh.h5")["format"], "hopr");
    assert_eq!(
        (&member("cut.mesh")["size"], &member("cut.mesh")["format"]),
        (&3000.into(), &().into())
    );
    assert_eq!(member("deep/link")["target"], "../torus.mesh");
}

#[test]
fn the_archive_does_not_depend_on_the_threads() {
    let sandbox = run_folder();
    let packed =
        |threads| sandbox.run(&["compress", "run", "-", "--threads", threads]).exits(0).stdout;
    assert!(packed("1") == packed("3"));
}

#[test]
fn one_member_goes_under_a_folder_to_a_file_or_to_standard_output() {
    let sandbox = run_folder();
    sandbox.run(&["compress", "run"]).exits(0);
    let log = sandbox.read("run/deep/er/solver.log");
    let only = |member, to| sandbox.run(&["decompress", "run.hexz", to, "--only", member]);
    only("deep/er/solver.log", "out").exits(0);
    assert_eq!(listing(&sandbox.path("out")).len(), 4);
    assert_eq!(sandbox.read("out/deep/er/solver.log"), log);
    only("./deep/er/solver.log", "my.log").exits(0);
    assert_eq!(sandbox.read("my.log"), log);
    assert_eq!(only("deep/er/solver.log", "-").exits(0).stdout, log);
    only("deep", "tree").exits(0);
    assert!(sandbox.read("tree/deep/again.mesh") == sandbox.read("run/torus.mesh"));
    assert!(only("missing", "none").exits(2).stderr.contains("no member missing"));
}

#[test]
fn nothing_is_overwritten_without_force_and_no_link_is_followed_with_it() {
    let sandbox = run_folder();
    sandbox.run(&["compress", "run"]).exits(0);
    fs::create_dir_all(sandbox.path("out")).unwrap();
    fs::create_dir_all(sandbox.path("outside")).unwrap();
    sandbox.write("outside/precious", "mine");
    symlink("../outside/precious", sandbox.path("out/torus.mesh")).unwrap();
    let before = listing(&sandbox.path("out"));
    assert!(sandbox.run(&["decompress", "run.hexz", "out"]).exits(2).stderr.contains("--force"));
    assert!(listing(&sandbox.path("out")) == before);

    symlink("../outside", sandbox.path("out/deep")).unwrap();
    let run = sandbox.run(&["decompress", "run.hexz", "out", "-f"]).exits(2);
    assert!(run.stderr.contains("out/deep: it is a link"), "{}", run.stderr);
    fs::remove_file(sandbox.path("out/deep")).unwrap();
    sandbox.run(&["decompress", "run.hexz", "out", "-f"]).exits(0);
    assert!(sandbox.read("out/torus.mesh") == sandbox.read("run/torus.mesh"));
    assert_eq!(sandbox.read("outside/precious"), b"mine");
    assert_eq!(listing(&sandbox.path("outside")).len(), 2);
}

#[test]
fn an_archive_that_expands_past_the_limit_is_refused() {
    let sandbox = run_folder();
    sandbox.run(&["compress", "run"]).exits(0);
    let run = sandbox.run(&["decompress", "run.hexz", "out", "--max-expanded", "20K"]).exits(2);
    assert!(run.stderr.contains("the restored files would take"), "{}", run.stderr);
    assert_eq!(sandbox.files(), ["run", "run.hexz"]);
}

#[test]
fn damage_names_the_members_hit_and_spares_the_others() {
    let sandbox = run_folder();
    let whole = sandbox.run(&["compress", "run", "-"]).exits(0).stdout;
    let original = listing(&sandbox.path("run"));
    let mut hits = std::collections::BTreeSet::new();
    let flips = (0..12).map(|twelfth| {
        let mut bytes = whole.clone();
        bytes[6 + twelfth * whole.len() / 12] ^= 1;
        bytes
    });
    for (number, damaged) in flips.chain([whole[..whole.len() / 2].to_vec()]).enumerate() {
        sandbox.write("a.hexz", damaged);
        let out = format!("out{number}");
        let messages = sandbox.run(&["decompress", "a.hexz", &out]).exits(2).stderr;
        assert!(!sandbox.path(&out).exists());
        let is_hit = |name: &Path| messages.contains(&format!("\n  {}\n", name.display()));
        sandbox.run(&["decompress", "a.hexz", &out, "--only", "."]);
        let restored = listing(&sandbox.path(&out));
        for (name, (.., content)) in &original {
            match restored.get(name) {
                Some((.., again)) => assert!(again == content && !is_hit(name), "{name:?}"),
                None => assert!(is_hit(name), "{name:?}: {messages}"),
            }
        }
        hits.insert(original.len() - restored.len());
    }
    // The index has a spare, and different sections hit different members.
    assert!(hits.contains(&0) && hits.len() > 2, "{hits:?}");
}

#[test]
fn the_steps_of_a_series_share_their_mesh() {
    let sandbox = Sandbox::new();
    let mut mesh = meshwright::open(fixture("hex/pipe.mesh")).unwrap().mesh;
    let mut sizes = Vec::new();
    fs::create_dir(sandbox.path("run")).unwrap();
    for step in 0..4 {
        mesh.take_fields();
        let values: Vec<_> = (0..mesh.node_count() as i32).map(|node| node / 100 + step).collect();
        mesh.add_field(Field::new("zone", Entity::Nodes, 1, values)).unwrap();
        meshwright::write_path(
            &mesh,
            sandbox.path(&format!("run/{step}.vtu")),
            &Default::default(),
        )
        .unwrap();
        sizes.push(sandbox.run(&["compress", "run", "-"]).exits(0).stdout.len());
    }
    assert!(sizes[3] < sizes[0] * 3 / 2, "{sizes:?}");
    sandbox.run(&["compress", "run", "--verify"]).exits(0);
    assert!(sandbox.run(&["check", "run.hexz"]).exits(2).stderr.contains("holds 4 meshes"));
}

#[test]
fn other_verbs_take_a_folder_of_one_mesh() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("run")).unwrap();
    fs::copy(fixture("hex/torus.mesh"), sandbox.path("run/a.mesh")).unwrap();
    sandbox.write("run/notes.txt", "a torus");
    sandbox.run(&["compress", "run"]).exits(0);
    sandbox.run(&["diff", "run.hexz", "run/a.mesh"]).exits(0);
    assert!(
        sandbox
            .run(&["compress", "run", "b.hexz", "--bits", "9"])
            .exits(2)
            .stderr
            .contains("--bits")
    );
    assert!(sandbox.run(&["compress", "run/notes.txt"]).exits(2).stderr.contains("not in a known"));
}

#[test]
fn a_pipe_in_a_folder_is_a_loss() {
    let sandbox = run_folder();
    assert!(
        std::process::Command::new("mkfifo")
            .arg(sandbox.path("run/pipe"))
            .status()
            .unwrap()
            .success()
    );
    sandbox.run(&["compress", "run", "--strict"]).exits(2);
    assert!(sandbox.run(&["compress", "run"]).exits(0).stderr.contains("pipe is a pipe"));
}

#[test]
fn the_parts_of_a_tetgen_mesh_are_archived_once() {
    let names = ["regions.1.ele", "regions.1.face", "regions.1.node"];
    let sandbox =
        Sandbox::with(&["tetgen/regions.1.ele", "tetgen/regions.1.face", "tetgen/regions.1.node"]);
    sandbox.write("regions.1.edge", "0 0\n# no edges\n");
    let report = sandbox.run(&["compress", "regions.1.node", "b.hexz", "--json"]).exits(0).json();
    assert_eq!(
        report["input_bytes"],
        15 + names.iter().map(|name| sandbox.read(name).len()).sum::<usize>()
    );
    sandbox.run(&[&["compress", "--each"][..], &names].concat()).exits(0);
    assert_eq!(sandbox.files().iter().filter(|name| name.ends_with(".hexz")).count(), 2);
    sandbox.run(&["diff", "regions.1.ele.hexz", "regions.1.node"]).exits(0);
    sandbox.run(&["decompress", "regions.1.ele.hexz", "c.node"]).exits(0);
    sandbox.run(&["decompress", "b.hexz"]).exits(0);
    for part in ["ele", "face", "node", "edge"] {
        for stem in ["b", "c"] {
            assert_eq!(
                sandbox.read(&format!("{stem}.{part}")),
                sandbox.read(&format!("regions.1.{part}"))
            );
        }
    }
}

#[test]
fn includes_come_back_beside_their_file() {
    let sandbox = run_folder();
    sandbox.run(&["compress", "run/nested.smesh", "a.hexz"]).exits(0);
    fs::create_dir(sandbox.path("out")).unwrap();
    sandbox.run(&["decompress", "a.hexz", "out/b.smesh"]).exits(0);
    assert_eq!(sandbox.read("out/b.smesh"), sandbox.read("run/nested.smesh"));
    assert_eq!(sandbox.read("out/parts/inner.txt"), sandbox.read("run/parts/inner.txt"));
    // They are there already, and are not in the way.
    sandbox.run(&["decompress", "a.hexz", "run/c.smesh"]).exits(0);
    sandbox.write("run/parts/inner.txt", "edited");
    sandbox.run(&["decompress", "a.hexz", "run/d.smesh"]).exits(2);
}

#[test]
fn what_a_reader_skips_comes_back_and_is_still_reported_by_convert() {
    let sandbox = Sandbox::new();
    let text =
        [fs::read(fixture("hex/torus.mesh")).unwrap(), b"Vertices 1 and more".to_vec()].concat();
    sandbox.write("a.mesh", &text);
    assert_eq!(sandbox.run(&["compress", "a.mesh", "--verify", "--strict"]).exits(0).stderr, "");
    assert!(sandbox.run(&["decompress", "a.mesh.hexz", "-", "--strict"]).exits(0).stdout == text);
    sandbox.run(&["convert", "a.mesh.hexz", "b.vtu", "--strict"]).exits(2);
    sandbox.run(&["compress", "a.mesh", "b.hexz", "--values", "--strict"]).exits(2);
}

#[test]
fn another_format_or_a_flag_converts() {
    let sandbox = Sandbox::with(&["gmsh/house_v41_text.msh"]);
    sandbox.run(&["compress", "house_v41_text.msh", "a.hexz"]).exits(0);
    let restored = |line: &str| {
        let words: Vec<_> = line.split(' ').collect();
        sandbox.run(&[&["decompress", "a.hexz"][..], &words].concat()).exits(0);
        sandbox.read(words[0])
    };
    assert!(restored("b.vtk").starts_with(b"# vtk"));
    assert!(restored("c.msh --msh-version 2.2").starts_with(b"$MeshFormat\n2.2"));
    assert!(restored("d.dat --to gmsh") == sandbox.read("house_v41_text.msh"));
}

#[test]
fn version_1_is_still_written_on_request() {
    let sandbox = Sandbox::with(&["hex/pipe.mesh"]);
    let golden = fixture("../crates/hexcodec/tests/golden/v1/hex-pipe.mesh.hexz");
    let packed =
        sandbox.run(&["compress", "pipe.mesh", "-", "--hexz-version", "1"]).exits(0).stdout;
    assert!(packed == fs::read(golden).unwrap());
}
