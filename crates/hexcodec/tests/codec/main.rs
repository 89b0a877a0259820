//! The codec's tests, in one program so that what they share is compiled once.

mod arrays;
mod chunks;
mod common;
mod damage;
mod fields;
mod front;
mod furnished;
mod golden;
mod numbers;
mod options;
mod polytopes;
mod sections;
mod shapes;
mod stages;
mod steps;
mod topology;

use std::process::Command;

/// Reals and the advancing front have a vector path, which the other tests take if they can.
#[test]
fn the_bytes_are_alike_without_vector_instructions() {
    let mut tests = Command::new(std::env::current_exe().unwrap());
    let run = tests
        .args(["golden::", "numbers::", "front::the_bytes", "steps::the_bytes", "arrays::the_bits"])
        .env("MESHWRIGHT_SIMD", "scalar")
        .output()
        .unwrap();
    let report = String::from_utf8_lossy(&run.stdout);
    assert!(run.status.success() && report.contains("test golden::"), "{report}");
}
