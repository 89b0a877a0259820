//! `meshwright convert`.

use crate::context::{Context, Status};
use crate::flags::{ReadFlags, WriteFlags};
use anyhow::Result;
use meshwright::Losses;
use std::path::PathBuf;

/// Write a mesh in another format, and list what that format cannot hold
#[derive(clap::Args, Debug)]
pub struct Args {
    /// The mesh, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write, or - for standard output
    #[arg(value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    write: WriteFlags,
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    let output = context.create(&args.output)?;
    output.format(&args.write.options())?;
    let mesh = context.load(&args.input, &args.read)?;
    context.save(&mesh, output, &args.write, Losses::default())?;
    Ok(Status::Success)
}
