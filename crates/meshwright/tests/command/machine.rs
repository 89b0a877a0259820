//! Permissions, links, and the machine running out of things.

use crate::common::Sandbox;
use std::fs::{self, File, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::{Command, Output};
use std::time::{Duration, SystemTime};

/// Runs a line of shell in which `$0` is the command, and returns its messages.
#[track_caller]
fn fails_cleanly(sandbox: &Sandbox, script: &str) -> String {
    let before = sandbox.files();
    let mut shell = Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_meshwright")]).current_dir(sandbox.path(""));
    let output = shell.output().unwrap();
    let messages = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(2), "{messages}");
    assert_eq!(sandbox.files(), before);
    messages
}

#[test]
fn compress_and_decompress_pass_on_permissions_and_time() {
    let sandbox = Sandbox::with(&["hex/torus.mesh"]);
    let time = SystemTime::UNIX_EPOCH + Duration::new(1_500_000_000, 123_456_789);
    let original = File::open(sandbox.path("torus.mesh")).unwrap();
    original.set_modified(time).unwrap();
    original.set_permissions(Permissions::from_mode(0o640)).unwrap();
    sandbox.write("old.mesh", "to be replaced");
    sandbox.run(&["compress", "torus.mesh"]).exits(0);
    for name in ["new.mesh", "old.mesh", "other.vtu"] {
        sandbox.run(&["decompress", "torus.mesh.hexz", name, "--force"]).exits(0);
    }
    for name in ["torus.mesh.hexz", "new.mesh", "old.mesh", "other.vtu"] {
        let metadata = fs::metadata(sandbox.path(name)).unwrap();
        assert_eq!(metadata.permissions().mode() & 0o7777, 0o640, "{name}");
        assert_eq!(metadata.modified().unwrap(), time, "{name}");
    }
}

#[test]
fn a_dangling_link_is_not_replaced() {
    let sandbox = Sandbox::with(&["hex/torus.mesh"]);
    symlink("elsewhere/a.vtu", sandbox.path("a.vtu")).unwrap();
    let messages = fails_cleanly(&sandbox, r#""$0" convert torus.mesh a.vtu --force"#);
    assert!(messages.contains("a.vtu: it is a link that leads nowhere"), "{messages}");
    assert!(sandbox.path("a.vtu").is_symlink());
}

#[test]
fn a_limit_on_file_size_is_an_error_that_leaves_the_earlier_file() {
    let sandbox = Sandbox::with(&["hex/pipe.mesh"]);
    sandbox.write("a.vtu", "old");
    let messages = fails_cleanly(&sandbox, r#"ulimit -f 8; exec "$0" convert pipe.mesh a.vtu -f"#);
    assert!(messages.contains("a.vtu: File too large"), "{messages}");
    assert_eq!(sandbox.read("a.vtu"), b"old");
}

/// Starts the command on the pipe `a.mesh`, and sends it a signal while it waits there.
fn signalled(sandbox: &Sandbox, args: &[&str], signal: &str) -> Output {
    make_pipe(sandbox, "a.mesh");
    let child = sandbox.command(args).spawn().unwrap();
    let _pipe = File::options().write(true).open(sandbox.path("a.mesh")).unwrap();
    let kill = format!("kill -{signal} {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    child.wait_with_output().unwrap()
}

fn make_pipe(sandbox: &Sandbox, name: &str) {
    assert!(Command::new("mkfifo").arg(sandbox.path(name)).status().unwrap().success());
}

#[test]
fn a_kill_leaves_the_earlier_file() {
    let sandbox = Sandbox::new();
    sandbox.write("a.vtu", "old");
    let output = signalled(&sandbox, &["convert", "a.mesh", "a.vtu", "--force"], "KILL");
    assert_eq!(output.status.code(), None);
    assert_eq!(sandbox.read("a.vtu"), b"old");
    assert_eq!(sandbox.files(), ["a.mesh", "a.vtu"]);
}

#[test]
fn lack_of_memory_is_an_error() {
    let sandbox = Sandbox::new();
    // A sparse file: it is too large to map or to read, and takes no room on the disk.
    File::create(sandbox.path("a.mesh")).unwrap().set_len(2 << 30).unwrap();
    let messages = fails_cleanly(&sandbox, r#"ulimit -v 500000; exec "$0" compress a.mesh"#);
    assert_eq!(messages, "error: a.mesh: there is not enough memory\n");
}

#[test]
fn an_input_that_is_cut_short_meanwhile_is_an_error() {
    // The command maps the nodes, and then waits at a pipe for their solution.
    let sandbox = Sandbox::with(&["hex/pipe.mesh"]);
    make_pipe(&sandbox, "a.sol");
    let child = sandbox.command(&["convert", "pipe.mesh", "a.vtu", "--sol", "a.sol"]).spawn();
    let pipe = File::options().write(true).open(sandbox.path("a.sol")).unwrap();
    File::create(sandbox.path("pipe.mesh")).unwrap();
    drop(pipe);
    let output = child.unwrap().wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert_eq!(
        output.stderr,
        b"error: pipe.mesh: the file was cut short while it was being read\n"
    );
    assert_eq!(sandbox.files(), ["a.sol", "pipe.mesh"]);
}

#[test]
fn a_bus_error_is_an_error() {
    let sandbox = Sandbox::new();
    let output = signalled(&sandbox, &["compress", "a.mesh"], "BUS");
    assert_eq!(output.status.code(), Some(2));
    assert!(output.stderr.starts_with(b"error: a.mesh: a file was cut short"));
    assert_eq!(sandbox.files(), ["a.mesh"]);
}
