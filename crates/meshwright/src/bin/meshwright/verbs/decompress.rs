//! `meshwright decompress`.

use super::each;
use crate::context::{Context, KeptMesh, Status, input_name, is_standard};
use crate::flags::{ReadFlags, WriteFlags};
use anyhow::{Context as _, Result, ensure};
use meshwright::{Format, Losses};
use std::path::{Path, PathBuf};

/// Restore a mesh from a .hexz file
#[derive(clap::Args, Debug)]
pub struct Args {
    /// The .hexz file, or - for standard input
    #[arg(value_name = "IN", required_unless_present = "each")]
    input: Option<PathBuf>,
    /// The file to write, or - for standard output. Unless its extension or --to names a format, it
    /// gets the one that was compressed [default: IN without .hexz, in that format]
    #[arg(value_name = "OUT")]
    output: Option<PathBuf>,
    /// Restore each of these files under its name without .hexz, in place of IN and OUT
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with_all = ["input", "sol_out"])]
    each: Vec<PathBuf>,
    #[command(flatten)]
    write: WriteFlags,
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    let Some(input) = &args.input else {
        return each::run(&args.each, |input| decompress(args, input, context));
    };
    if let Some(output) = args.output.as_ref().filter(|_| args.write.to.is_none()) {
        each::protect(input, output, has_suffix)?;
    }
    decompress(args, input, context).map(|_| Status::Success)
}

fn decompress(args: &Args, source: &Path, context: &Context) -> Result<KeptMesh> {
    let (name, read) = (input_name(source), ReadFlags::default());
    let input = context.open(source, &read)?;
    let format = input.format().name();
    ensure!(
        format == "hexz",
        "{name}: this is a {format} file, not a .hexz file; `convert` reads it"
    );
    let path = args.output.clone().map_or_else(|| default_output(source), Ok)?;
    let output = context.create_like(&path, source)?;
    let mesh = context.read(&input, &read)?;
    let (named, source) = (output.format(&args.write.options()).ok(), input.source_format(&mesh));
    // A file that had a misleading extension comes back as it was, unless the user names the output.
    let is_chosen = args.output.is_some() || args.write.to.is_some();
    let is_solution = |format: &Format| ["sol", "solb"].contains(&format.name());
    let format = if is_chosen || named.is_some_and(is_solution) {
        named.or(source)
    } else {
        source.or(named)
    };
    drop(input);
    let options = args.write.options().with_format(format);
    context.save(&mesh, output, &args.write, options, Losses::default())?;
    Ok(mesh)
}

fn has_suffix(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("hexz"))
}

fn default_output(input: &Path) -> Result<PathBuf> {
    let path = (has_suffix(input) || is_standard(input)).then(|| input.with_extension(""));
    path.with_context(|| {
        format!("{}: the name does not end in .hexz, so name the output", input.display())
    })
}
