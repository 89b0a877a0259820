//! The codec's tests, in one program so that what they share is compiled once.

mod common;
mod damage;
mod furnished;
mod golden;
mod numbers;
mod options;
mod sections;
mod stages;
mod topology;

use std::process::Command;

/// Only the coding of reals has a vector path, and the other tests take it if the processor has it.
#[test]
fn reals_are_coded_alike_without_vector_instructions() {
    let mut tests = Command::new(std::env::current_exe().unwrap());
    let run =
        tests.args(["golden::", "numbers::"]).env("MESHWRIGHT_SIMD", "scalar").output().unwrap();
    let report = String::from_utf8_lossy(&run.stdout);
    assert!(run.status.success() && report.contains("test golden::"), "{report}");
}
