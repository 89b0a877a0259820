//! `meshwright decompress`.

use crate::context::{Context, Status};
use crate::flags::ReadFlags;
use anyhow::{Result, bail};
use std::path::PathBuf;

/// Restore a mesh from a .hexz file
#[derive(clap::Args, Debug)]
pub struct Args {
    /// The mesh, or - for standard input
    pub input: PathBuf,
    #[command(flatten)]
    pub read: ReadFlags,
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    context.load(&args.input, &args.read)?;
    bail!("decompress is not written yet")
}
