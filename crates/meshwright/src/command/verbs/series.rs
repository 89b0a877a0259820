//! What the verbs do alike for a time series.

use crate::command::context::{Context, input_name, is_standard, output_name};
use crate::command::flags::{ReadFlags, WriteFlags};
use anyhow::Result;
use meshwright::series::{Series, Writer};
use meshwright::{Input, Losses, Mesh, Output};
use std::path::Path;

/// A file, or else a folder.
pub fn open(path: &Path, flags: &ReadFlags, context: &Context) -> Result<Option<Input<'static>>> {
    let is_folder = path.is_dir() && !is_standard(path);
    (!is_folder).then(|| context.open(path, flags)).transpose()
}

/// The series in a folder, or that which an input lists.
pub fn of_files<'a>(
    path: &Path,
    input: Option<&'a Input>,
    flags: &ReadFlags,
    context: &Context,
) -> Result<Option<Series<'a>>> {
    let options = context.read_options(flags);
    match input {
        Some(input) => context.naming(input, Series::of_files(input, &options)),
        None => Ok(Some(Series::in_folder(path, &options)?)),
    }
}

/// Reads a step and prints its warnings; or if `strict`, fails when its reader leaves anything out.
pub fn read(
    series: &Series,
    step: usize,
    path: &Path,
    strict: bool,
    context: &Context,
) -> Result<Mesh> {
    let name = format!("{}, step {step}", input_name(path));
    context.stage(format_args!("reading {name}"));
    context.accept_as(&name, series.read(step)?, strict)
}

/// Writes every step, after `edit` has had it.
pub fn save(
    series: &Series,
    source: &Path,
    output: Output,
    flags: &WriteFlags,
    context: &Context,
    edit: impl Fn(&mut Mesh) -> Result<Losses>,
) -> Result<()> {
    let name = output_name(output.path().unwrap_or(Path::new("-")));
    anyhow::ensure!(
        !flags.strict || output.path().is_some(),
        "--strict cannot take a time series back from standard output; name a file"
    );
    let mut writer = Writer::new(output, &flags.options())?;
    let mut reported = Losses::default();
    for step in 0..series.steps() {
        let mut mesh = read(series, step, source, flags.strict, context)?;
        let losses = edit(&mut mesh)?;
        if losses != reported {
            context.report(&name, "not written", &losses, flags.strict)?;
            reported = losses;
        }
        writer.push(mesh, series.time(step))?;
    }
    context.stage(format_args!("writing {name}"));
    let finished = writer.finish()?;
    context.report(&name, "not written", finished.losses(), flags.strict)?;
    Ok(finished.commit()?)
}
