//! Every command that the docs show runs as they show it.

use crate::common::{Sandbox, fixture};
use std::fs;

/// Lines of code that start with the command, and cells of tables that do.
fn commands(page: &str) -> impl Iterator<Item = &str> {
    page.lines().filter_map(|line| {
        let in_table = || line.split_once("| `meshwright ")?.1.split('`').next();
        line.trim_start().strip_prefix("meshwright ").or_else(in_table)?.split('#').next()
    })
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
        for line in
            commands(&fs::read_to_string(&path).unwrap()).filter(|line| !line.starts_with('='))
        {
            let run = sandbox.run(&line.split_whitespace().collect::<Vec<_>>());
            let status = i32::from(line.starts_with("check fixtures/check/faults.msh"));
            assert_eq!(run.status, status, "{}: {line}\n{}", path.display(), run.stderr);
            count += 1;
        }
    }
    assert!(count > 30, "{count}");
}
