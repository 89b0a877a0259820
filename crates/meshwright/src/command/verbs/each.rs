//! One file and its output, or `--each` of several.

use crate::command::context::{Context, KeptMesh, Status, is_same_file};
use anyhow::{Result, ensure};
use std::cell::Cell;
use std::path::{Path, PathBuf};

/// Runs `job` on every file, going on after a failure. A job hands back its mesh to be freed.
pub fn run(paths: &[PathBuf], job: impl Fn(&Path) -> Result<Option<KeptMesh>>) -> Result<Status> {
    let mut failures = 0;
    for path in paths {
        match job(path) {
            Ok(mesh) => drop(mesh.map(KeptMesh::into_inner)),
            Err(error) => {
                crate::command::report(&error);
                failures += 1;
            }
        }
    }
    ensure!(failures == 0, "{failures} of the {} files failed", paths.len());
    Ok(Status::Success)
}

/// Runs `job` on the one `input`, or else like [`run`] on `each`. A finding in any file is the status.
pub fn one_or_all(
    input: Option<&Path>,
    each: &[PathBuf],
    context: &Context,
    job: impl Fn(&Path, &Context) -> Result<Status>,
) -> Result<Status> {
    if let Some(input) = input {
        return job(input, context);
    }
    let status = Cell::new(Status::Success);
    run(each, |path| {
        if job(path, &context.for_one_of_each(path))? == Status::Found {
            status.set(Status::Found);
        }
        Ok(None)
    })?;
    Ok(status.get())
}

/// A pattern such as `*.mesh` that matches two files makes the second the output. That one is kept,
/// even under `--force`, if `is_input` takes it for another input.
pub fn protect(input: &Path, output: &Path, is_input: impl Fn(&Path) -> bool) -> Result<()> {
    ensure!(
        !output.is_file() || is_same_file(input, output) || !is_input(output),
        "{}: this looks like a second input, so it is not overwritten; --each takes several files",
        output.display()
    );
    Ok(())
}
