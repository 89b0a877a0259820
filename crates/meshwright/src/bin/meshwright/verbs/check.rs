//! `meshwright check`.

use crate::context::{Context, Status};
use crate::flags::ReadFlags;
use anyhow::{Result, bail};
use std::path::PathBuf;

/// Find inverted cells and other faults
#[derive(clap::Args, Debug)]
pub struct Args {
    /// The mesh, or - for standard input
    pub input: PathBuf,
    #[command(flatten)]
    pub read: ReadFlags,
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    context.load(&args.input, &args.read)?;
    bail!("check is not written yet")
}
