//! `meshwright check` under `mpirun`.

use super::check::Args;
use crate::context::{Context, Status};
use anyhow::{Result, bail};

/// Whether an MPI launcher started this process.
pub fn is_launched() -> bool {
    false
}

pub fn run(_args: &Args, _context: &Context) -> Result<Status> {
    bail!("check under MPI is not written yet")
}
