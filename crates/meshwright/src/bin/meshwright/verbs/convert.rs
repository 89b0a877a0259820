//! `meshwright convert`.

use crate::context::{Context, Status, input_name};
use crate::flags::{ReadFlags, WriteFlags};
use anyhow::{Context as _, Result};
use meshwright::mesh_core::CellKind;
use meshwright::{Format, Losses};
use std::path::PathBuf;

const MAX_ORDER: i64 = CellKind::MAX_ORDER as i64;

/// Write a mesh in another format, and list what that format cannot hold
#[derive(clap::Args, Debug)]
pub struct Args {
    /// The mesh, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write, or - for standard output
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// Raise or lower the degree of all cells to N
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=MAX_ORDER))]
    order: Option<u8>,
    /// Turn over the cells that are inside out
    #[arg(long)]
    fix_orientation: bool,
    /// Make this field of whole numbers the labels of its cells or nodes
    #[arg(long, value_name = "FIELD")]
    labels_from: Option<String>,
    /// Give the labels the names of this mesh's groups, as after a remesher has dropped them
    #[arg(long, value_name = "FILE")]
    names_from: Option<PathBuf>,
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    write: WriteFlags,
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    let output = context.create(&args.output)?;
    output.format(&args.write.options())?;
    let input = context.open(&args.input, &args.read)?;
    let mut mesh = context.read_whole(&input, &args.read, args.write.strict)?;
    let mut options = args.write.options();
    options.hexz.source_format = input.source_format(&mesh).map_or("", Format::name).to_owned();
    drop(input);
    let (mut losses, name) = (Losses::default(), || input_name(&args.input));
    if let Some(field) = &args.labels_from {
        losses.append(meshwright::labels_from(&mut mesh, field).with_context(name)?);
    }
    if let Some(path) = &args.names_from {
        let source = context.load(path, &ReadFlags::default())?;
        losses
            .append(meshwright::names_from(&mut mesh, &source).with_context(|| input_name(path))?);
    }
    if let Some(order) = args.order {
        context.stage("changing the order");
        losses.append(mesh.change_order(order.into()).with_context(name)?);
    }
    if args.fix_orientation {
        context.stage("turning cells over");
        let (turned, lost) = mesh.fix_orientation().with_context(name)?;
        context.note(format_args!("cells turned over: {turned}"));
        losses.append(lost);
    }
    context.save(&mesh, output, &args.write, options, losses)?;
    Ok(Status::Success)
}
