//! `meshwright diff`.

use super::series;
use crate::command::context::{Context, Status, input_name, is_standard};
use crate::command::flags::{BoundFlags, ReadFlags};
use anyhow::{Context as _, Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use meshwright::series::Series;
use meshwright::state::State;
use meshwright::{DiffOptions, Input, Part};
use std::path::PathBuf;

const PARTS: [(&str, Part); 7] = [
    ("comments", Part::Comments),
    ("ids", Part::Ids),
    ("labels", Part::Labels),
    ("groups", Part::Groups),
    ("fields", Part::Fields),
    ("periodic", Part::Periodic),
    ("tables", Part::Tables),
];

/// Compare two meshes, in any formats, or two time series or solver states; exit with 1 if they differ
#[derive(clap::Args, Debug)]
pub struct Args {
    /// The first mesh, or - for standard input
    #[arg(value_name = "A")]
    first: PathBuf,
    /// The second mesh
    #[arg(value_name = "B")]
    second: PathBuf,
    /// Let each coordinate, and any other real number, be off by this much [default: not one bit]
    #[arg(long, value_name = "T", value_parser = tolerance)]
    tolerance: Option<f64>,
    /// Allow any numbering of nodes and cells, and cells that are rotated but not mirrored
    #[arg(long)]
    ignore_order: bool,
    /// Leave these parts out, separated by commas
    #[arg(long, value_name = "PARTS", value_delimiter = ',', value_parser = part())]
    ignore: Vec<Part>,
    #[command(flatten)]
    bounds: BoundFlags,
    #[command(flatten)]
    read: ReadFlags,
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value| *value >= 0.0).ok_or("expected a number that is not negative")
}

fn part() -> impl TypedValueParser<Value = Part> {
    PossibleValuesParser::new(PARTS.map(|(name, _)| name)).try_map(|name| {
        PARTS.iter().find(|part| part.0 == name).map(|part| part.1).ok_or("unknown part")
    })
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    ensure!(!is_standard(&args.first) || !is_standard(&args.second), "only one mesh can be -");
    let first = series::open(&args.first, &args.read, context)?;
    let second = series::open(&args.second, &args.read, context)?;
    if let (Some(first), Some(second)) = (&first, &second)
        && let Some(state) = State::open(first, context.limits())?
    {
        return compare_states(&state, second, args, context);
    }
    let mut options = DiffOptions::default()
        .with_tolerance(args.tolerance)
        .with_ignore_order(args.ignore_order)
        .with_ignore(args.ignore.clone())
        .with_field_bounds(args.bounds.bounds());
    let ours = series::of_files(&args.first, first.as_ref(), &args.read, context)?;
    let theirs = series::of_files(&args.second, second.as_ref(), &args.read, context)?;
    if let (None, None, Some(first), Some(second)) = (&ours, &theirs, &first, &second) {
        let first = context.read(first, &args.read)?;
        let second = context.read(second, &args.read)?;
        options.field_bounds.observe(&first);
        options.field_bounds.check_names()?;
        context.stage("comparing");
        return report(&meshwright::diff(&first, &second, &options), "mesh", args, context);
    }
    let ours = as_series(ours, first.as_ref(), args, context)?;
    let theirs = as_series(theirs, second.as_ref(), args, context)?;
    context.stage("comparing");
    report(&ours.diff(&theirs, &options)?, "series", args, context)
}

/// The series that is `listed`, or else the steps in the input's fields.
fn as_series<'a>(
    listed: Option<Series<'a>>,
    input: Option<&'a Input>,
    args: &Args,
    context: &Context,
) -> Result<Series<'a>> {
    let Some(input) = input.filter(|_| listed.is_none()) else {
        return listed.context("a folder holds no time series");
    };
    context.naming(input, Series::open(input, &context.read_options(&args.read)))
}

fn compare_states(first: &State, second: &Input, args: &Args, context: &Context) -> Result<Status> {
    ensure!(
        args.tolerance.is_none() && !args.ignore_order && args.ignore.is_empty(),
        "of the flags that loosen a comparison, states take --field-error and --field-tolerance"
    );
    let Some(second) = State::open(second, context.limits())? else {
        anyhow::bail!(
            "{}: it is no solver's state, as the first file is",
            input_name(&args.second)
        );
    };
    report(&first.diff(&second, &args.bounds.bounds())?, "state", args, context)
}

fn report(differences: &[String], what: &str, args: &Args, context: &Context) -> Result<Status> {
    let names = format!("{} and {}", input_name(&args.first), input_name(&args.second));
    if differences.is_empty() {
        context.summarise(format_args!("{names} are the same {what}"))?;
        return Ok(Status::Success);
    }
    context.print(format_args!("{names} differ:\n  {}", differences.join("\n  ")))?;
    Ok(Status::Found)
}
