//! Solver states, and real arrays in other HDF5 files.

use crate::common::Sandbox;
use hdf5_pure::{AttrValue, File, FileBuilder};

const SHAPE: [u64; 5] = [40, 3, 3, 3, 2];

fn solution(level: f64) -> Vec<f64> {
    let value = |at: usize| level + (at as f64 / 97.).sin() * [1., 50.][at % 2];
    (0..SHAPE.iter().product::<u64>() as usize).map(value).collect()
}

fn hdf5(dataset: &str, level: f64) -> Vec<u8> {
    let mut file = FileBuilder::new();
    file.with_userblock(512).with_userblock_content(b"{[( START USERBLOCK )]}");
    let names = vec!["Density".to_owned(), "Energy".to_owned()];
    file.set_attr("VarNames", AttrValue::ascii_string_array_sized(names, 16).unwrap());
    file.create_dataset(dataset).with_f64_data(&solution(level)).with_shape(&SHAPE);
    file.create_dataset("ElemData").with_f64_data(&solution(0.)[..80]).with_shape(&[40, 2]);
    file.finish().unwrap()
}

/// The greatest error of each variable.
fn errors(restored: Vec<u8>, level: f64) -> [f64; 2] {
    let file = File::from_bytes(restored).unwrap();
    let read = |name| file.dataset(name).unwrap().read_f64().unwrap();
    assert_eq!(read("ElemData"), solution(0.)[..80]);
    let mut errors = [0f64; 2];
    for (at, (is, was)) in read("DG_Solution").into_iter().zip(solution(level)).enumerate() {
        errors[at % 2] = errors[at % 2].max((is - was).abs());
    }
    errors
}

#[test]
fn a_state_comes_back_exactly_or_within_its_bounds() {
    let sandbox = Sandbox::new();
    let original = hdf5("DG_Solution", 0.);
    sandbox.write("a.h5", &original);
    sandbox.run(&["compress", "a.h5", "exact.h5.hexz", "--verify"]).exits(0);
    sandbox.run(&["decompress", "exact.h5.hexz"]).exits(0);
    assert!(sandbox.read("exact.h5") == original);

    let bounds = ["--field-error", "1e-3", "--field-tolerance", "Density=0"];
    sandbox.run(&[&["compress", "a.h5", "b.hexz", "--verify"], &bounds[..]].concat()).exits(0);
    sandbox.run(&["decompress", "b.hexz", "b.h5"]).exits(0);
    assert_eq!(sandbox.read("b.h5")[..512], original[..512]);
    let [density, energy] = errors(sandbox.read("b.h5"), 0.);
    assert!(density == 0. && (0.05..=0.1).contains(&energy), "{density} {energy}");
    assert!(sandbox.run(&["info", "b.hexz"]).text().contains("\"Energy\" within"));
    sandbox.run(&[&["diff", "a.h5", "b.hexz"], &bounds[..]].concat()).exits(0);
    let tighter = sandbox.run(&["diff", "a.h5", "b.h5", "--field-error", "1e-4"]).exits(1).text();
    assert!(tighter.contains("Energy") && !tighter.contains("Density"), "{tighter}");

    let unknown = sandbox.run(&["compress", "a.h5", "--field-error", "p=1"]).exits(2);
    assert!(unknown.stderr.contains("names the field \"p\""), "{}", unknown.stderr);
    sandbox.run(&["decompress", "b.hexz", "b.vtu"]).exits(2);
}

#[test]
fn in_a_folder_a_share_is_of_all_steps_and_other_files_stay_exact() {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("run")).unwrap();
    sandbox.write("run/a_State_0.50.h5", hdf5("DG_Solution", 0.));
    sandbox.write("run/a_State_1.00.h5", hdf5("DG_Solution", 8.));
    sandbox.write("run/b_State_1.00.h5", hdf5("DG_Solution", 1.));
    sandbox.write("run/probes.h5", hdf5("samples", 0.));
    sandbox.run(&["compress", "run", "--field-error", "1e-3", "--verify"]).exits(0);
    sandbox.run(&["decompress", "run.hexz", "back"]).exits(0);
    assert!((0.009..=0.01).contains(&errors(sandbox.read("back/a_State_1.00.h5"), 8.)[0]));
    assert!(errors(sandbox.read("back/b_State_1.00.h5"), 1.)[0] <= 0.002);
    assert!(sandbox.read("back/probes.h5") == sandbox.read("run/probes.h5"));
}
