//! Project chores: fixtures, corpus runs, interoperability runs and benchmarks.
//!
//! Each part of the product lists its chores in a [`Suite`]. The public modules are what they share.

pub mod corpus;
pub mod fixtures;
pub mod grids;
pub mod python;
mod suites;
pub mod table;
pub mod timing;
pub mod tools;

use anyhow::{Result, ensure};
use std::path::Path;

/// A function with the name by which it is chosen.
pub type Named<F> = (&'static str, F);
/// Checks or measures something and prints what it finds. It is given an empty scratch folder.
pub type Job = fn(&Path) -> Result<()>;

/// The chores of one part of the product.
pub struct Suite {
    /// Generators, each named by its folder under `fixtures/`.
    pub fixtures: &'static [Named<fixtures::Generator>],
    /// Checks of one manifest entry, each named by its corpus folder. Suites may share a folder.
    pub corpus: &'static [Named<corpus::Check>],
    /// Checks against other tools.
    pub interop: &'static [Named<Job>],
    /// Benchmarks.
    pub benches: &'static [Named<Job>],
}

/// Runs the jobs whose names start with `prefix`, going on after a failure.
pub fn run_jobs(list: fn(&Suite) -> &'static [Named<Job>], prefix: &str) -> Result<()> {
    let all = || suites::SUITES.iter().flat_map(list);
    let chosen: Vec<_> = all().filter(|(name, _)| name.starts_with(prefix)).collect();
    let names = all().map(|(name, _)| *name).collect::<Vec<_>>().join(", ");
    ensure!(!chosen.is_empty(), "no name starts with {prefix:?}; there are: {names}");
    let mut failed = Vec::new();
    for (name, job) in chosen {
        println!("\n## {name}\n");
        if let Err(error) = job(tools::scratch()?.path()) {
            println!("FAILED: {error:#}");
            failed.push(*name);
        }
    }
    ensure!(failed.is_empty(), "failed: {}", failed.join(", "));
    Ok(())
}
