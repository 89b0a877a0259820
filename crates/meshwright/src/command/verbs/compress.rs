//! `meshwright compress`.

mod report;
mod values;

use super::each;
use crate::command::context::{
    Context, KeptMesh, Status, input_name, is_same_file, is_standard, output_name,
};
use crate::command::flags::{BoundFlags, ReadFlags};
use anyhow::{Context as _, Result, ensure};
use hexcodec::{Options, Precision, Profile, Version};
use meshwright::archive::{self, CompressOptions, Streamed, Team};
use meshwright::{Input, Output};
use report::Facts;
use std::cell::RefCell;
use std::io::Write;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

/// Compress a mesh or a folder into a .hexz file; by default the same bytes come back
#[derive(clap::Args, Debug)]
pub struct Args {
    /// The mesh, folder, .pvd series or solver state, or - for standard input
    #[arg(value_name = "IN", required_unless_present = "each")]
    input: Option<PathBuf>,
    /// The file to write, or - for standard output [default: IN.hexz]
    #[arg(value_name = "OUT")]
    output: Option<PathBuf>,
    /// Compress each of these files into FILE.hexz, in place of IN and OUT
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with_all = ["input", "permutation", "json"])]
    each: Vec<PathBuf>,
    /// Keep every value to the bit and in its order, but not the spelling of the file
    #[arg(long)]
    values: bool,
    /// Round coordinates to 2^N - 1 steps along the longest side of the bounding box; implies --values
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=48))]
    bits: Option<u32>,
    /// Round coordinates so that none moves by more than T; implies --values
    #[arg(long, value_name = "T", conflicts_with = "bits", allow_negative_numbers = true)]
    tolerance: Option<f64>,
    /// Renumber nodes and cells, and turn hexahedra. Labels, groups and fields follow, but other
    /// files that refer to the mesh by number do not; implies --values
    #[arg(long)]
    reorder: bool,
    /// Save the old number of each node and cell, as JSON
    #[arg(long, value_name = "FILE", requires = "reorder")]
    permutation: Option<PathBuf>,
    /// The version of the format. Release 1.0 opens 1, which implies --values
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = clap::value_parser!(u8).range(1..=2))]
    hexz_version: u8,
    /// Put about this many cells into a chunk, which decodes alone; smaller chunks cost bytes
    #[arg(long, value_name = "CELLS", value_parser = clap::value_parser!(u32).range(1..=1 << 18))]
    chunk_size: Option<u32>,
    /// The models to use
    #[arg(long, value_enum, default_value_t = ProfileName::Default, ignore_case = true)]
    profile: ProfileName,
    /// Restore the result and compare it with the input before writing it
    #[arg(long)]
    verify: bool,
    /// Fail, and write nothing, if anything in the input would be left out
    #[arg(long)]
    strict: bool,
    /// Print the sizes as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    bounds: BoundFlags,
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
        let precision = self.bits.map(Precision::Bits).or(self.tolerance.map(Precision::Tolerance));
        Options::default()
            .with_precision(precision.unwrap_or_default())
            .with_profile(match self.profile {
                ProfileName::Default => Profile::Default,
                ProfileName::Paper => Profile::Paper,
            })
            .with_reorder(self.reorder)
            .with_field_bounds(self.bounds.bounds())
            .with_verify(self.verify)
            .with_block_size(self.chunk_size.unwrap_or(0) as usize)
            .with_version(if self.hexz_version == 1 { Version::One } else { Version::Two })
    }

    /// The flag that gives up the spelling, if there is one.
    fn values_flag(&self) -> Option<&'static str> {
        let flags = [
            ("--bits", self.bits.is_some()),
            ("--tolerance", self.tolerance.is_some()),
            ("--reorder", self.reorder),
            ("--hexz-version 1", self.hexz_version == 1),
            ("--values", self.values),
        ];
        flags.into_iter().find_map(|(flag, is_given)| is_given.then_some(flag))
    }
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    let job = Job { args, context, archived: RefCell::default() };
    let paths = [&args.input, &args.output].map(|path| path.as_deref().unwrap_or(Path::new("")));
    context.check_shareable(paths, &args.each)?;
    let Some(input) = &args.input else {
        return each::run(&args.each, |input| job.compress(input, &default_output(input)?));
    };
    let output = args.output.clone().map_or_else(|| default_output(input), Ok)?;
    each::protect(input, &output, |path| {
        let options = context.read_options(&ReadFlags::default());
        Input::open(path, &options).is_ok_and(|other| other.format().name() != "hexz")
    })?;
    job.compress(input, &output).map(|_| Status::Success)
}

struct Job<'a> {
    args: &'a Args,
    context: &'a Context,
    /// The further files of the meshes so far, each with the archive that holds it.
    archived: RefCell<Vec<(PathBuf, PathBuf)>>,
}

impl Job<'_> {
    fn compress(&self, source: &Path, path: &Path) -> Result<Option<KeptMesh>> {
        let Self { args, context, archived } = self;
        ensure!(
            !(args.json && is_standard(path)),
            "--json and the compressed mesh cannot both go to standard output"
        );
        if let Some((_, holder)) =
            archived.borrow().iter().find(|(file, _)| is_same_file(file, source))
        {
            context.note(format_args!("{} is in {}", source.display(), holder.display()));
            return Ok(None);
        }
        let mut output = context.create_like(path, source)?;
        let is_folder = source.is_dir() && !is_standard(source);
        context.team().check_same(&[is_folder.into()], "the input")?;
        let (facts, mesh) = if is_folder {
            let compress = |options: &_| archive::compress_folder(source, &mut output, options);
            (Some(self.files(source, "a folder", compress)?), None)
        } else {
            self.input(source, path, &mut output)?
        };
        let Some(facts) = facts.filter(|_| context.team().leads()) else { return Ok(None) };
        let name = output_name(path);
        output.flush().with_context(|| name.clone())?;
        output.commit()?;
        if args.json {
            context.print_json(&facts.json())?;
        } else if !is_standard(path) {
            context.summarise(facts.text(&name, args.verify))?;
        }
        Ok(mesh)
    }

    fn archive_options(&self) -> CompressOptions {
        CompressOptions::default()
            .with_read(self.context.read_options(&self.args.read))
            .with_profile(self.args.options().profile)
            .with_verify(self.args.verify)
            .with_chunk_cells(self.args.chunk_size.unwrap_or(0) as usize)
            .with_progress(self.context.progress())
            .with_team(self.context.team())
            .with_field_bounds(self.args.bounds.bounds())
    }

    /// Gives no facts on a rank that has no part in the work.
    fn input(
        &self,
        source: &Path,
        path: &Path,
        output: &mut Output,
    ) -> Result<(Option<Facts>, Option<KeptMesh>)> {
        let Self { args, context, .. } = self;
        let input = context.open(source, &args.read)?;
        let options = self.archive_options();
        let flag = changing_flag(&options.read).or(args.values_flag());
        let streamed = Streamed::plan(&input, &options).filter(|own| {
            flag.is_none() || !own.is_mesh() || own.has_steps() && flag == Some("--values")
        });
        let what = streamed.as_ref().map_or("a whole mesh", Streamed::what);
        context.team().check_same(what.as_bytes(), "the input")?;
        let shared = streamed.map(|streamed| match streamed.is_mesh() {
            true => self.run(source, || streamed.compress(output)),
            false => self.files(source, what, |_| streamed.compress(output)),
        });
        let shared = shared.transpose()?;
        if shared.is_some() || !context.team().leads() {
            return Ok((shared, None));
        } else if context.team().size() > 1 {
            context.note(format_args!("{}: it is held whole, by rank 0 alone", input_name(source)));
        }
        self.file(input, source, path, output).map(|(facts, mesh)| (Some(facts), Some(mesh)))
    }

    /// Compresses what is not a single mesh.
    fn files(
        &self,
        source: &Path,
        what: &str,
        compress: impl FnOnce(&CompressOptions) -> Result<archive::Report, meshwright::Error>,
    ) -> Result<Facts> {
        let (name, options) = (input_name(source), self.archive_options());
        let from = options.read.format.map(|_| "--from");
        // These files keep all their values in any case.
        let is_met = |flag: &&str| {
            *flag == "--values" && (what != "a folder" || !options.field_bounds.is_empty())
        };
        if let Some(flag) = self
            .args
            .values_flag()
            .filter(|flag| !is_met(flag))
            .or(changing_flag(&options.read))
            .or(from)
        {
            anyhow::bail!(
                "{name}: {what} comes back byte for byte, so {flag} is for single meshes; --each takes several"
            );
        }
        self.run(source, || compress(&options))
    }

    fn run(
        &self,
        source: &Path,
        compress: impl FnOnce() -> Result<archive::Report, meshwright::Error>,
    ) -> Result<Facts> {
        let name = input_name(source);
        crate::command::faults::set_input(&name);
        self.context.stage(format_args!("compressing {name}"));
        let report = compress()?;
        self.context.report(&name, "not written", &report.losses, self.args.strict)?;
        Ok(Facts::of_archive(report))
    }

    fn file(
        &self,
        input: Input,
        source: &Path,
        path: &Path,
        output: &mut Output,
    ) -> Result<(Facts, KeptMesh)> {
        let Self { args, context, archived } = self;
        let name = input_name(source);
        let options = self.archive_options().with_team(Team::default());
        let permutation = values::start_permutation(args, source, path, context)?;
        let loaded = context.read_silently(&input, &args.read)?;
        let changed = changing_flag(&options.read).map(|flag| format!("{flag} changes the mesh"));
        let obstacle = changed.or(input.fits_archive().err());
        let is_asked = args.values_flag().is_some() || !options.field_bounds.is_empty();
        if is_asked || obstacle.is_some() {
            if let Some(why) = obstacle.filter(|_| !is_asked) {
                context.note(format_args!("{name}: {why}, so its values come back, not its bytes"));
            }
            let mesh = context.accept(&input, loaded, args.strict)?;
            return Ok((values::compress(args, input, &mesh, output, permutation, context)?, mesh));
        }
        // What the reader leaves out is no loss here.
        let is_loss = |warning: &&String| loaded.losses.iter().any(|loss| loss == *warning);
        for warning in loaded.warnings.iter().filter(|warning| !is_loss(warning)) {
            context.warn(format_args!("{name}: {warning}"));
        }
        context.stage(format_args!("compressing {name}"));
        let mut report = archive::compress_file(&input, &loaded, output, &options)?;
        archived
            .borrow_mut()
            .extend(report.companions.drain(..).map(|file| (file, path.to_owned())));
        Ok((Facts::of_archive(report), ManuallyDrop::new(loaded.mesh)))
    }
}

/// The flag that makes the mesh another than its file holds, if there is one.
fn changing_flag(options: &meshwright::ReadOptions) -> Option<&'static str> {
    let flags = [
        ("--sol", !options.gamma.solutions.is_empty()),
        ("--flatten", options.gamma.flatten),
        ("--tetgen-faces", options.smesh.faces_as_cells),
        ("--hom-edges", options.homf.edge_order.is_some()),
    ];
    flags.into_iter().find_map(|(flag, is_given)| is_given.then_some(flag))
}

/// `a.mesh` and `a.mesh.gz` both give `a.mesh.hexz`, so that `decompress` finds the format.
fn default_output(input: &Path) -> Result<PathBuf> {
    if is_standard(input) {
        return Ok(input.to_owned());
    }
    ensure!(
        input.file_name().is_some(),
        "{}: name the archive of this folder, or the files to compress after --each",
        input.display()
    );
    let is_packed = |extension| {
        ["gz", "zst", "xz"]
            .iter()
            .any(|packed| std::ffi::OsStr::eq_ignore_ascii_case(extension, packed))
    };
    let is_packed = input.extension().is_some_and(is_packed) && !input.is_dir();
    let unpacked = if is_packed { input.with_extension("") } else { input.components().collect() };
    Ok(unpacked.with_added_extension("hexz"))
}
