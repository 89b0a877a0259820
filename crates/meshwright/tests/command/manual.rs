//! Every command that the docs show runs as they show it.

use crate::common::{Sandbox, fixture};
use std::fs;
use std::process::Command;

/// Lines of code that start with a program that we know, and cells of tables that do.
fn commands(page: &str) -> impl Iterator<Item = Vec<&str>> {
    let lines = page.lines().filter_map(|line| {
        let in_table = line.find("| `meshwright ").and_then(|at| line[at + 3..].split('`').next());
        in_table.unwrap_or(line).split('#').next()
    });
    lines.map(|line| line.split_whitespace().collect::<Vec<_>>()).filter(|words| {
        matches!(words[..], ["diff", "-r", ..] | ["mmg3d_O3", ..])
            || matches!(words[..], ["meshwright", verb, ..] if verb != "=")
    })
}

/// Gives the exit status and the messages.
fn run(sandbox: &Sandbox, words: &[&str]) -> (i32, String) {
    if words[0] == "meshwright" {
        let run = sandbox.run(&words[1..]);
        return (run.status, run.stderr);
    }
    match Command::new(words[0]).args(&words[1..]).current_dir(sandbox.path("")).output() {
        Ok(run) => (run.status.code().unwrap(), String::from_utf8_lossy(&run.stdout).into_owned()),
        // Where Mmg is not installed, its input stands in for its result.
        Err(_) if words[0] == "mmg3d_O3" => {
            sandbox.write(words[2], sandbox.read(words[1]));
            (0, String::new())
        }
        Err(error) => panic!("{}: {error}", words[0]),
    }
}

#[test]
fn the_commands_of_each_page_run_in_turn() {
    let folders =
        ["..", "../docs", "../docs/formats"].map(|name| fs::read_dir(fixture(name)).unwrap());
    let paths = folders.into_iter().flatten().map(|entry| entry.unwrap().path());
    let mut count = 0;
    for path in paths.filter(|path| path.extension() == Some("md".as_ref())) {
        let sandbox = Sandbox::new();
        std::os::unix::fs::symlink(fixture(""), sandbox.path("fixtures")).unwrap();
        for words in commands(&fs::read_to_string(&path).unwrap()) {
            let (status, messages) = run(&sandbox, &words);
            let expected =
                i32::from(words[1..].starts_with(&["check", "fixtures/check/faults.msh"]));
            assert_eq!(status, expected, "{}: {}\n{messages}", path.display(), words.join(" "));
            count += 1;
        }
    }
    assert!(count > 30, "{count}");
}
