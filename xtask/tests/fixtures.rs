//! Everything under `fixtures/` is as its generator makes it.

use std::process::Command;

#[test]
fn the_fixtures_are_up_to_date() {
    let run =
        Command::new(env!("CARGO_BIN_EXE_xtask")).args(["fixtures", "--check"]).output().unwrap();
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
}
