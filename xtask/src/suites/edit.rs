//! Chores for the edits.

mod bench;

use crate::Suite;
use crate::python::script;
use crate::tools::{corpus_root, meshwright, run};
use anyhow::Result;
use std::path::Path;

pub(super) const SUITE: Suite = Suite {
    fixtures: &[],
    corpus: &[],
    interop: &[
        ("edit-vtk", |scratch| judge("edit_vtk.py", scratch)),
        ("edit-gmsh", |scratch| judge("edit_gmsh.py", scratch)),
        ("edit-pyhope", |scratch| judge("edit_pyhope.py", scratch)),
    ],
    benches: &[("edit", bench::against_vtk)],
};

fn judge(name: &str, scratch: &Path) -> Result<()> {
    let mut python = script(name)?;
    python.arg(meshwright()?.get_program());
    python.args(Some(corpus_root()).filter(|corpus| corpus.exists()));
    print!("{}", run(python.current_dir(scratch))?);
    Ok(())
}
