//! Project chores: fixtures, corpus runs, interoperability runs, benchmarks, fuzzing and packaging.
//!
//! Each part of the product lists its chores in a [`Suite`]. The public modules are what they share.

pub mod corpus;
pub mod dist;
pub mod filters;
pub mod fixtures;
pub mod fuzz;
pub mod grids;
pub mod python;
mod release;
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

/// Runs those of the suites' jobs whose names start with `prefix`.
pub fn run_suites(list: fn(&Suite) -> &'static [Named<Job>], prefix: &str) -> Result<()> {
    run_jobs(suites::SUITES.iter().flat_map(list), prefix)
}

/// Runs those checks of the packages whose names start with `prefix`.
pub fn check_release(prefix: &str) -> Result<()> {
    run_jobs(release::CHECKS.iter(), prefix)
}

/// Goes on after a failure.
fn run_jobs(all: impl Iterator<Item = &'static Named<Job>> + Clone, prefix: &str) -> Result<()> {
    let chosen: Vec<_> = all.clone().filter(|(name, _)| name.starts_with(prefix)).collect();
    let names = all.map(|(name, _)| *name).collect::<Vec<_>>().join(", ");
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
