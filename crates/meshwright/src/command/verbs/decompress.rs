//! `meshwright decompress`.

use super::{each, series};
use crate::command::context::{Context, KeptMesh, Status, input_name, is_standard, output_name};
use crate::command::flags::{ReadFlags, WriteFlags};
use anyhow::{Context as _, Result, ensure};
use meshwright::archive::{Archive, RestoreOptions};
use meshwright::series::Series;
use meshwright::{Format, Input, Losses};
use std::io::Write;
use std::path::{Path, PathBuf};

/// Restore a mesh or a folder from a .hexz file
#[derive(clap::Args, Debug)]
pub struct Args {
    /// The .hexz file, or - for standard input
    #[arg(value_name = "IN", required_unless_present = "each")]
    input: Option<PathBuf>,
    /// The file or folder to write, or - for standard output. The mesh is converted if the extension,
    /// --to or another flag asks for that [default: IN without .hexz]
    #[arg(value_name = "OUT")]
    output: Option<PathBuf>,
    /// Restore each of these files under its name without .hexz, in place of IN and OUT
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with_all = ["input", "sol_out"])]
    each: Vec<PathBuf>,
    /// Restore only this member, at its path under the folder OUT; or as OUT, if that is - or has the
    /// member's extension. `.` restores every member that is undamaged
    #[arg(long, value_name = "MEMBER")]
    only: Option<PathBuf>,
    #[command(flatten)]
    write: WriteFlags,
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    let paths = [&args.input, &args.output].map(|path| path.as_deref().unwrap_or(Path::new("")));
    context.check_shareable(paths, &args.each)?;
    let Some(input) = &args.input else {
        return each::run(&args.each, |input| decompress(args, input, context));
    };
    if let Some(output) =
        args.output.as_ref().filter(|_| args.write.to.is_none() && args.only.is_none())
    {
        each::protect(input, output, has_suffix)?;
    }
    decompress(args, input, context).map(|_| Status::Success)
}

fn decompress(args: &Args, source: &Path, context: &Context) -> Result<Option<KeptMesh>> {
    let name = input_name(source);
    let input = context.open(source, &ReadFlags::default())?;
    let format = input.format().name();
    ensure!(
        format == "hexz",
        "{name}: this is a {format} file, not a .hexz file; `convert` reads it"
    );
    let path = args.output.clone().map_or_else(|| default_output(source), Ok)?;
    let job = Job { args, context, source, path: &path };
    let archive = context.naming(&input, Archive::open(&input))?;
    context.team().check_same(&input.stored_size().to_le_bytes(), "the archive")?;
    if let Some(archive) = &archive {
        context.stage(format_args!("restoring {name}"));
        if job.restore(archive, &input)? {
            return Ok(None);
        }
    }
    ensure!(args.only.is_none(), "{name}: it holds the values of one mesh, and no members");
    drop(archive);
    if !context.team().leads() {
        return Ok(None);
    }
    let listed = series::of_files(source, Some(&input), &ReadFlags::default(), context)?;
    if let Some(series) = listed {
        return job.convert_series(&series).map(|()| None);
    } else if job.is_to_collection() {
        let options = context.read_options(&ReadFlags::default());
        return job.convert_series(&Series::open(&input, &options)?).map(|()| None);
    }
    job.convert(input).map(Some)
}

struct Job<'a> {
    args: &'a Args,
    context: &'a Context,
    source: &'a Path,
    path: &'a Path,
}

impl Job<'_> {
    fn options(&self) -> RestoreOptions {
        RestoreOptions::default()
            .with_only(self.args.only.clone())
            .with_overwrite(self.context.may_overwrite())
            .with_limits(self.context.limits())
            .with_progress(self.context.progress())
            .with_team(self.context.team())
    }

    /// Gives back the bytes, unless the mesh is to be converted.
    fn restore(&self, archive: &Archive, input: &Input) -> Result<bool> {
        let Self { args, context, source, path } = *self;
        let name = input_name(source);
        let is_named = args.output.is_some();
        let is_reshaped = args.write.shapes_output();
        let member = args.only.as_deref().filter(|_| !archive.is_single_file());
        if member.is_some() {
            ensure!(
                !is_reshaped && args.write.to.is_none(),
                "--only gives a member as it was; `convert` changes it afterwards"
            );
        } else if is_reshaped
            || !archive.suits(if is_named { path } else { Path::new("") }, args.write.to)
        {
            return Ok(false);
        } else if let Some(only) = &args.only {
            let own = default_output(source).ok();
            ensure!(
                only == Path::new(".")
                    || only.file_name() == own.as_deref().and_then(Path::file_name),
                "{name}: it is one file's archive, and has no other member"
            );
        }
        if is_standard(path) {
            return self.print(archive, member, input);
        }
        let restored = if member.is_none() || is_named {
            archive.restore_to(path, &self.options())
        } else if archive.is_folder() {
            archive.restore(path, &self.options())
        } else {
            archive.restore(path.with_file_name("."), &self.options())
        };
        let losses = context.naming(input, restored)?;
        context.report(&name, "restored otherwise", &losses, args.write.strict)?;
        Ok(true)
    }

    /// Writes a file to standard output, unless the mesh has several and is to be converted.
    fn print(&self, archive: &Archive, member: Option<&Path>, input: &Input) -> Result<bool> {
        let Self { context, source, path, .. } = *self;
        if archive.is_single_file() {
            context.naming(input, archive.check_for(context.team()))?;
        } else if member.is_none() {
            ensure!(
                !archive.is_folder(),
                "{}: a folder cannot go to standard output; name one, or a member with --only",
                input_name(source)
            );
            return Ok(false);
        }
        let mut output = context.create(path)?;
        match archive.restore_file(member.unwrap_or(Path::new("")), &mut output, &self.options()) {
            // The library does not know where the bytes go.
            Err(error)
                if error.path().is_none()
                    && matches!(error.kind(), meshwright::ErrorKind::Io(_)) =>
            {
                Err(error).context(output_name(path))
            }
            written => context.naming(input, written),
        }?;
        output.flush().with_context(|| output_name(path))?;
        output.commit()?;
        Ok(true)
    }

    fn is_to_collection(&self) -> bool {
        let extension = self.path.extension();
        extension.is_some_and(|own| own.eq_ignore_ascii_case("pvd"))
    }

    fn convert_series(&self, series: &Series) -> Result<()> {
        let Self { args, context, source, path } = *self;
        let output = context.create_like(path, source)?;
        series::save(series, source, output, &args.write, context, |_| Ok(Losses::default()))
    }

    fn convert(&self, input: Input) -> Result<KeptMesh> {
        let Self { args, context, source, path } = *self;
        let output = context.create_like(path, source)?;
        let mesh = context.read_whole(&input, &ReadFlags::default(), args.write.strict)?;
        let named = output.format(&args.write.options()).ok();
        let original = input.source_format(&mesh);
        drop(input);
        // A file that had a misleading extension comes back as it was, unless the user names the output.
        let is_chosen = args.output.is_some() || args.write.to.is_some();
        let is_solution = |format: &Format| ["sol", "solb"].contains(&format.name());
        let format = if is_chosen || named.is_some_and(is_solution) {
            named.or(original)
        } else {
            original.or(named)
        };
        let options = args.write.options().with_format(format);
        context.save(&mesh, output, &args.write, options, Losses::default())?;
        Ok(mesh)
    }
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
