//! `cargo xtask`.

use clap::Parser;
use std::ffi::OsString;
use std::path::PathBuf;

/// Project chores
#[derive(Parser)]
enum Chore {
    /// Regenerate fixtures/
    Fixtures {
        /// Change nothing, and fail if a file differs
        #[arg(long)]
        check: bool,
        /// Only this folder
        folder: Option<String>,
    },
    /// Run the command over a corpus, or one of its folders, against the manifests
    Corpus { dir: PathBuf },
    /// Check our files and node orders with the formats' home tools
    Interop {
        /// Only the checks whose names start with this
        name: Option<String>,
    },
    /// Time the product beside its peers
    Bench {
        /// Only the benchmarks whose names start with this
        name: Option<String>,
    },
    /// Fuzz the parsers with cargo-fuzz, which must be installed
    Fuzz {
        /// Only this target
        target: Option<String>,
        /// The time for each target
        #[arg(long, default_value_t = 300)]
        seconds: u32,
    },
    /// Pack the command with its completions, manual page and licences, and print the archive's path
    Dist,
    /// Check that each crate and feature builds alone, and that the packages install
    CheckRelease {
        /// Only the checks whose names start with this
        name: Option<String>,
    },
    /// Set up the Python environment of the other tools, and print its path
    Venv,
    #[command(hide = true)]
    Measure {
        runs: usize,
        stdout: PathBuf,
        #[arg(last = true)]
        command: Vec<OsString>,
    },
}

fn main() -> anyhow::Result<()> {
    match Chore::parse() {
        Chore::Fixtures { check, folder } => xtask::fixtures::run(check, folder.as_deref()),
        Chore::Corpus { dir } => xtask::corpus::run(&dir),
        Chore::Interop { name } => xtask::run_suites(|all| all.interop, &name.unwrap_or_default()),
        // Benchmarks time library calls in this very program, so only they need it optimised.
        Chore::Bench { name } if cfg!(debug_assertions) => {
            let mut again = xtask::tools::cargo();
            again
                .args(["run", "--quiet", "--release", "--package", "xtask", "--", "bench"])
                .args(name);
            std::process::exit(again.status()?.code().unwrap_or(1))
        }
        Chore::Bench { name } => xtask::run_suites(|all| all.benches, &name.unwrap_or_default()),
        Chore::Fuzz { target, seconds } => xtask::fuzz::run(target.as_deref(), seconds),
        Chore::Dist => xtask::dist::build().map(|path| println!("{}", path.display())),
        Chore::CheckRelease { name } => xtask::check_release(&name.unwrap_or_default()),
        Chore::Venv => xtask::python::venv().map(|path| println!("{}", path.display())),
        Chore::Measure { runs, stdout, command } => xtask::timing::serve(runs, &stdout, &command),
    }
}
