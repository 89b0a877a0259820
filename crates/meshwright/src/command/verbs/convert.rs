//! `meshwright convert`.

use super::{each, series};
use crate::command::context::{Context, KeptMesh, Status, input_name, is_standard, real_path};
use crate::command::flags::{EditFlags, ReadFlags, WriteFlags};
use anyhow::{Context as _, Result, ensure};
use meshwright::mesh_core::CellKind;
use meshwright::series::{Series, Writer};
use meshwright::{Format, Losses, Mesh};
use std::cell::RefCell;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

const MAX_ORDER: i64 = CellKind::MAX_ORDER as i64;

/// Write a mesh in another format, and list what that format cannot hold
#[derive(clap::Args, Debug)]
pub struct Args {
    /// The mesh or the time series, or - for standard input
    #[arg(value_name = "IN", required_unless_present = "each")]
    input: Option<PathBuf>,
    /// The file to write, or - for standard output
    #[arg(value_name = "OUT", required_unless_present = "each")]
    output: Option<PathBuf>,
    /// Convert each of these files to one beside it with the extension of --to, in place of IN and OUT
    #[arg(long, value_name = "FILE", num_args = 1.., requires = "to", conflicts_with_all = ["input", "sol_out"])]
    each: Vec<PathBuf>,
    /// Take only this step of a time series, counted from 0
    #[arg(long, value_name = "N")]
    step: Option<usize>,
    /// Take only part K of N about equal ones, counted from 0. Of a .hexz file, only the chunks of that part
    /// are decoded
    #[arg(long, value_name = "K/N", value_parser = super::part::parse)]
    part: Option<[usize; 2]>,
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
    edits: EditFlags,
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    write: WriteFlags,
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    args.edits.edits(context.limits()).validate()?;
    if let Some((source, target)) = args.input.as_ref().zip(args.output.as_ref()) {
        return convert(source, target, args, context);
    }
    let format = args.write.to.context("--each needs --to FORMAT")?;
    let inputs: HashSet<_> = args.each.iter().filter_map(|path| real_path(path)).collect();
    let written = RefCell::new(HashSet::new());
    each::one_or_all(None, &args.each, context, |source, context| {
        ensure!(!is_standard(source), "standard input has no name for --each to give its output");
        let target = renamed(source, format);
        // Not even --force lets one file of the list take the place of another, or of its result.
        let is_free = real_path(&target).is_none_or(|real| {
            (!inputs.contains(&real) || real_path(source).as_ref() == Some(&real))
                && written.borrow_mut().insert(real)
        });
        ensure!(
            is_free,
            "{}: not converted, since {} is another input, or the output of one",
            source.display(),
            target.display()
        );
        convert(source, &target, args, context)
    })
}

/// The path with the format's extension in place of its own, and of that of its packing.
fn renamed(source: &Path, format: &Format) -> PathBuf {
    let mut path = source.components().as_path().to_owned();
    let is_packing =
        |extension: &_| ["gz", "zst", "xz", "hexz"].iter().any(|own| extension == *own);
    while path.extension().is_some_and(is_packing) {
        path.set_extension("");
    }
    // In `step.0001` the number is no extension.
    if Format::for_path(&path).is_some() || path.extension() == Some("pvd".as_ref()) {
        path.set_extension("");
    }
    path.with_added_extension(format.extensions().first().unwrap_or(&format.name()))
}

fn convert(source: &Path, target: &Path, args: &Args, context: &Context) -> Result<Status> {
    let output = context.create(target)?;
    let mut options = args.write.options();
    let needs_series = Writer::needs_series(&output, &options);
    if !needs_series || args.step.is_some() {
        output.format(&options)?;
    }
    let input = series::open(source, &args.read, context)?;
    if let Some(part) = args.part {
        let input = input.context("--part takes a file, not a folder")?;
        let mut mesh =
            super::part::read(&input, (part, args.step), &args.read, args.write.strict, context)?;
        let losses = edit(&mut mesh, source, args, context)?;
        return context.save(&mesh, output, &args.write, options, losses).map(|()| Status::Success);
    }
    let listed = series::of_files(source, input.as_ref(), &args.read, context)?;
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
                let edit = |mesh: &mut Mesh| edit(mesh, source, args, context);
                series::save(series, source, output, &args.write, context, edit)?;
                return Ok(Status::Success);
            };
            KeptMesh::new(series::read(series, step, source, args.write.strict, context)?)
        }
        (None, input) => {
            let input = input.as_ref().context("a folder is no mesh")?;
            context.read_whole(input, &args.read, args.write.strict)?
        }
    };
    drop(series);
    let source_format = input.and_then(|input| input.source_format(&mesh));
    options.hexz.source_format = source_format.map_or("", Format::name).to_owned();
    let saved = edit(&mut mesh, source, args, context)
        .and_then(|losses| context.save(&mesh, output, &args.write, options, losses));
    context.release(mesh);
    saved.map(|()| Status::Success)
}

fn edit(mesh: &mut Mesh, source: &Path, args: &Args, context: &Context) -> Result<Losses> {
    let (mut losses, name) = (Losses::default(), || input_name(source));
    if let Some(field) = &args.labels_from {
        losses.append(meshwright::labels_from(mesh, field).with_context(name)?);
    }
    if let Some(path) = &args.names_from {
        let source = context.load(path, &ReadFlags::default())?;
        losses.append(meshwright::names_from(mesh, &source).with_context(|| input_name(path))?);
    }
    context.stage("editing");
    losses.append(args.edits.edits(context.limits()).apply(mesh).with_context(name)?);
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
