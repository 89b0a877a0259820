//! Abaqus, CGNS, Exodus II and XDMF through the command.

use crate::common::Sandbox;

#[test]
fn joined_blocks_become_a_sound_hopr_file_with_their_boundary() {
    let sandbox = Sandbox::with(&["cgns/blocks_adf.cgns"]);
    sandbox.run(&["convert", "blocks_adf.cgns", "a.exo"]).exits(0);
    for source in ["blocks_adf.cgns", "a.exo"] {
        sandbox.run(&["convert", "--force", source, "a_mesh.h5", "--bc", "floor=4"]).exits(0);
        sandbox.run(&["check", "a_mesh.h5"]).exits(0);
        assert!(sandbox.run(&["info", "a_mesh.h5"]).text().contains("floor=4,0,0,0"));
    }
}

#[test]
fn the_content_tells_hdf5_files_apart() {
    let sandbox = Sandbox::with(&["cgns/tet4.cgns"]);
    sandbox.write("a.h5", sandbox.read("tet4.cgns"));
    assert_eq!(sandbox.run(&["info", "--json", "a.h5"]).json()["format"], "cgns");
}

#[test]
fn a_large_hdf5_file_is_not_taken_for_hopr() {
    let sandbox = Sandbox::with(&["cgns/tet4.cgns"]);
    let mut bytes = sandbox.read("tet4.cgns");
    bytes.resize(17 << 20, 0);
    for name in ["a.h5", "a.cgns"] {
        sandbox.write(name, &bytes);
        assert_eq!(sandbox.run(&["info", "--json", name]).json()["format"], "cgns");
    }
}

#[test]
fn steps_go_out_to_files_and_come_back() {
    let sandbox = Sandbox::with(&["exodus/hex27.exo"]);
    sandbox.run(&["convert", "hex27.exo", "run.pvd"]).exits(0);
    for name in ["again.exo", "again.cgns"] {
        sandbox.run(&["convert", "run.pvd", name]).exits(0);
        assert_eq!(sandbox.run(&["info", "--json", name]).json()["steps"], 2);
    }
}

#[test]
fn a_deck_comes_back_from_its_archive_with_what_it_includes() {
    let sandbox = Sandbox::with(&["abaqus/assembly.inp", "abaqus/brick.nodes"]);
    sandbox.run(&["compress", "assembly.inp", "a.hexz"]).exits(0);
    sandbox.run(&["diff", "assembly.inp", "a.hexz"]).exits(0);
    std::fs::create_dir(sandbox.path("again")).unwrap();
    sandbox.run(&["decompress", "a.hexz", "again/assembly.inp"]).exits(0);
    for name in ["assembly.inp", "brick.nodes"] {
        assert_eq!(sandbox.read(&format!("again/{name}")), sandbox.read(name));
    }
}

#[test]
fn a_deck_includes_nothing_from_outside_its_folder_unless_that_is_allowed() {
    let sandbox = Sandbox::with(&["abaqus/brick.nodes"]);
    std::fs::create_dir(sandbox.path("job")).unwrap();
    sandbox.write("job/a.inp", "*NODE, INPUT=../brick.nodes\n");
    assert!(
        sandbox.run(&["info", "job/a.inp"]).exits(2).stderr.contains("--allow-outside-includes")
    );
    let run = sandbox.run(&["info", "--json", "--allow-outside-includes", "job/a.inp"]);
    assert_eq!(run.json()["nodes"], 8);
}

#[test]
fn a_series_goes_to_xdmf_and_back() {
    let sandbox = Sandbox::with(&["xdmf/run.xdmf", "xdmf/run.h5"]);
    sandbox.run(&["convert", "run.xdmf", "run.pvd"]).exits(0);
    sandbox.run(&["convert", "run.pvd", "again.xdmf"]).exits(0);
    assert_eq!(sandbox.read("again.h5"), sandbox.read("run.h5"));
    sandbox.run(&["convert", "again.xdmf", "last.vtu", "--step", "2"]).exits(0);
    sandbox.run(&["diff", "last.vtu", "run_0002.vtu"]).exits(0);
    sandbox.run(&["convert", "run.xdmf", "a_mesh.h5", "--bc", "floor=4"]).exits(0);
    assert!(sandbox.run(&["info", "a_mesh.h5"]).text().contains("floor=4,0,0,0"));
}

#[test]
fn heavy_data_comes_back_from_an_archive_and_replaces_no_other_mesh() {
    let sandbox = Sandbox::with(&["xdmf/run.xdmf", "xdmf/run.h5", "hopr/pyhope_mesh.h5"]);
    sandbox.run(&["compress", "run.xdmf", "a.hexz"]).exits(0);
    std::fs::create_dir(sandbox.path("again")).unwrap();
    sandbox.run(&["decompress", "a.hexz", "again/run.xdmf"]).exits(0);
    assert_eq!(sandbox.read("again/run.h5"), sandbox.read("run.h5"));
    sandbox.run(&["convert", "--force", "a.hexz", "run.xdmf"]).exits(0);
    let run = sandbox.run(&["convert", "--force", "pyhope_mesh.h5", "pyhope_mesh.xdmf"]).exits(2);
    assert!(run.stderr.contains("pyhope_mesh.h5, which holds something else"));
}
