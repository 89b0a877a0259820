//! `meshwright convert`.

use super::series;
use crate::context::{Context, KeptMesh, Status, input_name};
use crate::flags::{ReadFlags, WriteFlags};
use anyhow::{Context as _, Result};
use meshwright::mesh_core::CellKind;
use meshwright::series::{Series, Writer};
use meshwright::{Format, Losses, Mesh};
use std::path::PathBuf;

const MAX_ORDER: i64 = CellKind::MAX_ORDER as i64;

/// Write a mesh in another format, and list what that format cannot hold
#[derive(clap::Args, Debug)]
pub struct Args {
    /// The mesh or the time series, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write, or - for standard output
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// Take only this step of a time series, counted from 0
    #[arg(long, value_name = "N")]
    step: Option<usize>,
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
    let mut options = args.write.options();
    let needs_series = Writer::needs_series(&output, &options);
    if !needs_series || args.step.is_some() {
        output.format(&options)?;
    }
    let input = series::open(&args.input, &args.read, context)?;
    let listed = series::of_files(&args.input, input.as_ref(), &args.read, context)?;
    let series = match (listed, &input) {
        (None, Some(input)) if needs_series || args.step.is_some() => {
            Some(context.naming(input, Series::open(input, &context.read_options(&args.read)))?)
        }
        (listed, _) => listed,
    };
    let mut mesh = match (&series, &input) {
        (Some(series), _) => {
            let is_lone = series.steps() == 1 && !Writer::suits(&output, &options);
            let Some(step) = args.step.or(is_lone.then_some(0)) else {
                let edit = |mesh: &mut Mesh| edit(mesh, args, context);
                series::save(series, &args.input, output, &args.write, context, edit)?;
                return Ok(Status::Success);
            };
            KeptMesh::new(series::read(series, step, &args.input, args.write.strict, context)?)
        }
        (None, input) => {
            let input = input.as_ref().context("a folder is no mesh")?;
            context.read_whole(input, &args.read, args.write.strict)?
        }
    };
    drop(series);
    let source_format = input.and_then(|input| input.source_format(&mesh));
    options.hexz.source_format = source_format.map_or("", Format::name).to_owned();
    let losses = edit(&mut mesh, args, context)?;
    context.save(&mesh, output, &args.write, options, losses)?;
    Ok(Status::Success)
}

fn edit(mesh: &mut Mesh, args: &Args, context: &Context) -> Result<Losses> {
    let (mut losses, name) = (Losses::default(), || input_name(&args.input));
    if let Some(field) = &args.labels_from {
        losses.append(meshwright::labels_from(mesh, field).with_context(name)?);
    }
    if let Some(path) = &args.names_from {
        let source = context.load(path, &ReadFlags::default())?;
        losses.append(meshwright::names_from(mesh, &source).with_context(|| input_name(path))?);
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
    Ok(losses)
}
