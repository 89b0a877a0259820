//! `meshwright decompress`.

use crate::context::{Context, Status, input_name, is_standard};
use crate::flags::{ReadFlags, WriteFlags};
use anyhow::{Context as _, Result, ensure};
use meshwright::{Format, Input, Limits, Losses};
use std::path::{Path, PathBuf};

/// Restore a mesh from a .hexz file
#[derive(clap::Args, Debug)]
pub struct Args {
    /// The .hexz file, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write, or - for standard output. Unless its extension or --to names a format, it
    /// gets the one that was compressed [default: IN without .hexz]
    #[arg(value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    write: WriteFlags,
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    let (name, read) = (input_name(&args.input), ReadFlags::default());
    let input = context.open(&args.input, &read)?;
    let format = input.format().name();
    ensure!(
        format == "hexz",
        "{name}: this is a {format} file, not a .hexz file; `convert` reads it"
    );
    let path = args.output.clone().map_or_else(|| default_output(&args.input), Ok)?;
    let output = context.create(&path)?;
    let mesh = context.read(&input, &read)?;
    let fallback = output.format(&args.write.options()).ok().or_else(|| source_format(&input));
    drop(input);
    context.save_as(&mesh, output, &args.write, fallback, Losses::default())?;
    Ok(Status::Success)
}

fn default_output(input: &Path) -> Result<PathBuf> {
    let has_suffix =
        input.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("hexz"));
    let path = (has_suffix || is_standard(input)).then(|| input.with_extension(""));
    path.with_context(|| {
        format!("{}: the name does not end in .hexz, so name the output", input.display())
    })
}

/// The format that a mesh had before any compression. The file must have been read already.
pub fn source_format(input: &Input) -> Option<&'static Format> {
    match input.format() {
        format if format.name() == "hexz" => Format::named(
            &hexcodec::inspect(input.bytes(), Limits::new(u64::MAX)).ok()?.source_format,
        ),
        format => Some(format),
    }
}
