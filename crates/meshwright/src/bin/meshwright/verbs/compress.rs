//! `meshwright compress`.

mod report;

use super::each;
use crate::context::{Context, KeptMesh, Status, input_name, is_same_file, is_standard};
use crate::flags::ReadFlags;
use anyhow::{Context as _, Result, ensure};
use hexcodec::{Options, Precision, Profile, Renumbering};
use meshwright::{Input, Mesh};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// Compress a mesh into a .hexz file; by default nothing is lost
#[derive(clap::Args, Debug)]
pub struct Args {
    /// The mesh, or - for standard input
    #[arg(value_name = "IN", required_unless_present = "each")]
    input: Option<PathBuf>,
    /// The file to write, or - for standard output [default: IN.hexz]
    #[arg(value_name = "OUT")]
    output: Option<PathBuf>,
    /// Compress each of these files into FILE.hexz, in place of IN and OUT
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with_all = ["input", "permutation", "json"])]
    each: Vec<PathBuf>,
    /// Round coordinates to 2^N - 1 steps along the longest side of the bounding box
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=48))]
    bits: Option<u32>,
    /// Round coordinates so that none moves by more than T
    #[arg(long, value_name = "T", conflicts_with = "bits", allow_negative_numbers = true)]
    tolerance: Option<f64>,
    /// Renumber nodes and cells, and turn hexahedra. Labels, groups and fields follow, but other
    /// files that refer to the mesh by number do not
    #[arg(long)]
    reorder: bool,
    /// Save the old number of each node and cell, as JSON
    #[arg(long, value_name = "FILE", requires = "reorder")]
    permutation: Option<PathBuf>,
    /// The models to use
    #[arg(long, value_enum, default_value_t = ProfileName::Default, ignore_case = true)]
    profile: ProfileName,
    /// Decode the result and compare it before writing it
    #[arg(long)]
    verify: bool,
    /// Fail, and write nothing, if the file holds anything that its reader leaves out
    #[arg(long)]
    strict: bool,
    /// Print the sizes as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: ReadFlags,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum ProfileName {
    /// The smallest and the fastest
    Default,
    /// The coder of Isenburg and Alliez, as a yardstick; counts its configurations and joins
    Paper,
}

impl Args {
    fn options(&self) -> Options {
        let mut options = Options::default();
        let precision = self.bits.map(Precision::Bits).or(self.tolerance.map(Precision::Tolerance));
        options.precision = precision.unwrap_or_default();
        options.profile = match self.profile {
            ProfileName::Default => Profile::Default,
            ProfileName::Paper => Profile::Paper,
        };
        options.reorder = self.reorder;
        options.verify = self.verify;
        options
    }
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    let Some(input) = &args.input else {
        return each::run(&args.each, |input| {
            compress(args, input, default_output(input), context)
        });
    };
    let output = args.output.clone().unwrap_or_else(|| default_output(input));
    each::protect(input, &output, |path| {
        let options = context.read_options(&ReadFlags::default());
        Input::open(path, &options).is_ok_and(|other| other.format().name() != "hexz")
    })?;
    compress(args, input, output, context).map(|_| Status::Success)
}

fn compress(args: &Args, source: &Path, path: PathBuf, context: &Context) -> Result<KeptMesh> {
    ensure!(
        !(args.json && is_standard(&path)),
        "--json and the compressed mesh cannot both go to standard output"
    );
    let is_taken = |file: &Path| {
        is_same_file(file, &path) || (!is_standard(file) && is_same_file(file, source))
    };
    ensure!(
        !args.permutation.as_deref().is_some_and(is_taken),
        "the permutation needs a file of its own"
    );
    ensure!(
        !source.is_dir(),
        "{}: it is a folder; name a mesh file in it, or several after --each",
        source.display()
    );
    let mut output = context.create_like(&path, source)?;
    let mut permutation =
        args.permutation.as_deref().map(|path| context.create(path)).transpose()?;

    let (name, mut options) = (input_name(source), args.options());
    let input = context.open(source, &args.read)?;
    let (mesh, input_size) =
        (context.read_whole(&input, &args.read, args.strict)?, input.stored_size());
    options.source_format =
        input.source_format(&mesh).map_or("", |format| format.name()).to_owned();
    drop(input);
    // Renumbering holds the mesh twice.
    if args.reorder && mesh.cell_count() > 200_000 {
        crate::allocator::be_frugal();
    }

    context.stage(format_args!("compressing {name}"));
    let compressed = meshwright::compress(&mesh, &options).with_context(|| name.clone())?;
    for harm in compressed.harm().iter() {
        context.warn(format_args!("{name}: {harm}"));
    }
    let output_name =
        if is_standard(&path) { "standard output".to_owned() } else { path.display().to_string() };
    output
        .write_all(compressed.bytes())
        .and_then(|()| output.flush())
        .with_context(|| output_name.clone())?;
    if let (Some(file), Some(renumbering)) = (&mut permutation, compressed.renumbering()) {
        write_permutation(file, &mesh, renumbering).context("the permutation")?;
    }
    // The mapping comes first: a renumbered mesh without it could not be matched to its results.
    permutation.map(meshwright::Output::commit).transpose()?;
    output.commit()?;

    if args.json {
        context.print_json(&report::json(&mesh, &compressed, input_size))?;
    } else if !is_standard(&path) {
        context.summarise(report::text(
            &mesh,
            &compressed,
            input_size,
            &output_name,
            args.verify,
        ))?;
    }
    Ok(mesh)
}

/// `a.mesh` and `a.mesh.gz` both give `a.mesh.hexz`, so that `decompress` finds the format.
fn default_output(input: &Path) -> PathBuf {
    if is_standard(input) {
        return input.to_owned();
    }
    let is_packed = |extension| {
        ["gz", "zst", "xz"]
            .iter()
            .any(|packed| std::ffi::OsStr::eq_ignore_ascii_case(extension, packed))
    };
    let unpacked = if input.extension().is_some_and(is_packed) {
        input.with_extension("")
    } else {
        input.to_owned()
    };
    unpacked.with_added_extension("hexz")
}

/// Entry k of each list is the number that the input gave to item k + 1 of the output.
fn write_permutation(
    out: &mut impl Write,
    mesh: &Mesh,
    renumbering: &Renumbering,
) -> io::Result<()> {
    let lists = [
        ("{\"nodes\": ", &renumbering.nodes, mesh.node_ids()),
        (",\n\"cells\": ", &renumbering.cells, mesh.cell_ids()),
    ];
    for (opening, order, ids) in lists {
        let numbers: Vec<i64> = order
            .iter()
            .map(|&old| ids.map_or(i64::from(old) + 1, |ids| ids[old as usize]))
            .collect();
        out.write_all(opening.as_bytes())?;
        serde_json::to_writer(&mut *out, &numbers)?;
    }
    out.write_all(b"}\n")?;
    out.flush()
}
