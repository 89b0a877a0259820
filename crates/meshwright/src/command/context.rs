//! What every verb does alike: loading, saving and reporting.

use crate::command::flags::{GlobalFlags, ReadFlags, WriteFlags};
use crate::command::progress::Progress;
use crate::command::terminal::{self, DataStdout};
use anyhow::{Context as _, Result, ensure};
use meshwright::archive::Team;
use meshwright::{Format, Input, Limits, Loaded, Losses, Mesh, Output, ReadOptions, WriteOptions};
use std::fmt::Display;
use std::io::{self, Read};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

/// How a verb ended, short of an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Success,
    /// There is a difference or a fault.
    Found,
}

/// A mesh that is never freed: the end of the process does that faster.
pub type KeptMesh = ManuallyDrop<Mesh>;

#[derive(Clone)]
pub struct Context {
    /// Under `--each`, the name of the file in hand.
    one_of_each: Option<String>,
    quiet: bool,
    force: bool,
    limits: Limits,
    progress: Progress,
    team: Team,
}

/// Whether the path stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// The one path of a file, which need not exist yet.
pub fn real_path(path: &Path) -> Option<PathBuf> {
    let in_folder = || {
        let folder = std::path::absolute(path).ok()?.parent()?.canonicalize().ok()?;
        Some(folder.join(path.file_name()?))
    };
    path.canonicalize().ok().or_else(in_folder)
}

/// Whether two paths lead to one file, which need not exist yet.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    a == b || real_path(a).is_some_and(|a| Some(a) == real_path(b))
}

/// An input's name in messages.
pub fn input_name(path: &Path) -> String {
    if is_standard(path) { "standard input".to_owned() } else { path.display().to_string() }
}

/// An output's name in messages.
pub fn output_name(path: &Path) -> String {
    if is_standard(path) { "standard output".to_owned() } else { path.display().to_string() }
}

impl Context {
    pub fn new(flags: &GlobalFlags) -> Self {
        Self {
            one_of_each: None,
            quiet: flags.quiet,
            force: flags.force,
            limits: flags.max_expanded.unwrap_or_default(),
            progress: Progress::new(!flags.quiet),
            team: Team::default(),
        }
    }

    /// The context for one of several files, whose results say which file they are of.
    pub fn for_one_of_each(&self, path: &Path) -> Self {
        Self { one_of_each: Some(input_name(path)), ..self.clone() }
    }

    /// Frees a mesh if another file may follow.
    pub fn release(&self, mesh: KeptMesh) {
        if self.one_of_each.is_some() {
            drop(KeptMesh::into_inner(mesh));
        }
    }

    /// For one rank of several. Only the leader prints.
    #[cfg(feature = "mpi")]
    pub fn in_team(&self, team: Team) -> Self {
        let progress = if team.leads() { self.progress.clone() } else { Progress::new(false) };
        Self { quiet: self.quiet || !team.leads(), progress, team, ..self.clone() }
    }

    pub const fn team(&self) -> Team {
        self.team
    }

    /// Fails if several ranks are to share these paths, or `each` of a list.
    pub fn check_shareable(&self, paths: [&Path; 2], each: &[std::path::PathBuf]) -> Result<()> {
        ensure!(
            self.team.size() == 1 || each.is_empty() && !paths.into_iter().any(is_standard),
            "several ranks take one input and one output, by their paths"
        );
        Ok(())
    }

    /// For the library to tell how far a stage has come.
    pub fn progress(&self) -> meshwright::Progress {
        self.progress.callback()
    }

    pub const fn may_overwrite(&self) -> bool {
        self.force
    }

    pub const fn limits(&self) -> Limits {
        self.limits
    }

    pub fn read_options(&self, flags: &ReadFlags) -> ReadOptions {
        flags.options(self.limits).with_progress(self.progress())
    }

    /// Opens a file or standard input, and tells its format.
    pub fn open(&self, path: &Path, flags: &ReadFlags) -> Result<Input<'static>> {
        let options = self.read_options(flags);
        crate::command::faults::set_input(&input_name(path));
        if !is_standard(path) {
            self.stage(format_args!("reading {}", path.display()));
            return Ok(Input::open(path, &options)?);
        }
        let mut bytes = Vec::new();
        io::stdin().read_to_end(&mut bytes).context("standard input")?;
        self.stage("reading standard input");
        Input::from_bytes(bytes, &options).context("standard input")
    }

    /// Reads the mesh of an open input and prints the reader's warnings.
    pub fn read(&self, input: &Input, flags: &ReadFlags) -> Result<KeptMesh> {
        self.read_whole(input, flags, false)
    }

    /// Like [`read`](Self::read), but if `strict`, it fails when the reader leaves anything out.
    pub fn read_whole(&self, input: &Input, flags: &ReadFlags, strict: bool) -> Result<KeptMesh> {
        self.accept(input, self.read_silently(input, flags)?, strict)
    }

    /// Reads the mesh of an open input, and leaves its warnings to the caller.
    pub fn read_silently(&self, input: &Input, flags: &ReadFlags) -> Result<Loaded> {
        self.naming(input, input.read(&self.read_options(flags)))
    }

    /// Names standard input in an error about it, which the library cannot.
    pub fn naming<T>(&self, input: &Input, result: Result<T, meshwright::Error>) -> Result<T> {
        match result {
            Err(error) if input.path().is_none() && error.path().is_none() => {
                Err(error).context("standard input")
            }
            result => Ok(result?),
        }
    }

    /// Prints a reader's warnings; or if `strict`, fails when it has left anything out.
    pub fn accept(&self, input: &Input, loaded: Loaded, strict: bool) -> Result<KeptMesh> {
        let name = input_name(input.path().unwrap_or(Path::new("-")));
        self.accept_as(&name, loaded, strict).map(ManuallyDrop::new)
    }

    /// Like [`accept`](Self::accept), for a mesh that has this name in messages.
    pub fn accept_as(&self, name: &str, loaded: Loaded, strict: bool) -> Result<Mesh> {
        if strict {
            self.report(name, "not used", &loaded.losses, true)?;
        }
        loaded.warnings.iter().for_each(|warning| self.warn(format_args!("{name}: {warning}")));
        for note in loaded.losses.notes() {
            self.note(format_args!("{name}: {note}"));
        }
        Ok(loaded.mesh)
    }

    /// Opens, reads, and frees the file's bytes.
    pub fn load(&self, path: &Path, flags: &ReadFlags) -> Result<KeptMesh> {
        self.read(&self.open(path, flags)?, flags)
    }

    /// Starts a file or standard output. Call it before long work, so that a refusal comes early.
    pub fn create(&self, path: &Path) -> Result<Output<'static>> {
        if is_standard(path) {
            return Ok(Output::stream(DataStdout::new(self.progress.clone())));
        }
        Ok(self.team.create(path, self.force)?)
    }

    /// Like [`create`](Self::create), with the permissions and the time of the input.
    pub fn create_like(&self, path: &Path, input: &Path) -> Result<Output<'static>> {
        let output = self.create(path)?;
        Ok(if is_standard(input) { output } else { output.with_attributes_of(input) })
    }

    /// Writes a mesh, reports its losses after the `earlier` ones, and commits the output. `options`
    /// are those of the `flags`, with what the verb adds.
    pub fn save(
        &self,
        mesh: &Mesh,
        mut output: Output,
        flags: &WriteFlags,
        mut options: WriteOptions,
        mut earlier: Losses,
    ) -> Result<()> {
        options.format = output.format(&options).ok();
        let mut files = options.gamma.solution.as_deref().zip(output.path()).into_iter();
        ensure!(!files.any(|(a, b)| is_same_file(a, b)), "--sol-out needs a file of its own");
        let is_gamma = |format: &Format| ["gamma", "meshb"].contains(&format.name());
        ensure!(
            options.gamma.solution.is_none() || options.format.is_none_or(is_gamma),
            "--sol-out goes with a .mesh or .meshb output; convert to the .sol or .solb file by itself"
        );
        let name =
            output.path().map_or("standard output".into(), |path| path.display().to_string());
        for other in options.format.into_iter().flat_map(|format| flags.ignored_by(format)) {
            self.warn(format_args!("{name}: the flags for {other} output have no effect on it"));
        }
        self.stage(format_args!("writing {name}"));
        // A stream cannot be taken back, so its losses are found in a trial.
        if flags.strict && output.path().is_none() {
            let mut losses = earlier.clone();
            losses.append(meshwright::write(mesh, io::sink(), &options)?);
            if !losses.is_empty() {
                self.report(&name, "not written", &losses, true)?;
            }
        }
        earlier.append(output.write_mesh(mesh, &options)?);
        self.report(&name, "not written", &earlier, flags.strict)?;
        Ok(output.commit()?)
    }

    /// Prints losses and notes. If `strict`, any loss is an error that tells the file's `fate`.
    pub fn report(&self, name: &str, fate: &str, losses: &Losses, strict: bool) -> Result<()> {
        let list = || losses.iter().map(|loss| format!("\n  {loss}")).collect::<String>();
        ensure!(
            !strict || losses.is_empty(),
            "{name}: {fate}, because --strict allows no loss:{}",
            list()
        );
        for loss in losses.iter() {
            self.warn(format_args!("{name}: {loss}"));
        }
        for note in losses.notes() {
            self.note(format_args!("{name}: {note}"));
        }
        Ok(())
    }

    /// Says what the progress bar shows from now on, should the work take long.
    pub fn stage(&self, what: impl Display) {
        self.progress.stage(what);
    }

    pub fn end_progress(&self) {
        self.progress.end();
    }

    /// Prints a warning on standard error, unless `--quiet`.
    pub fn warn(&self, warning: impl Display) {
        self.remark("warning", warning);
    }

    /// Like [`warn`](Self::warn), for what is as the user asked.
    pub fn note(&self, note: impl Display) {
        self.remark("note", note);
    }

    fn remark(&self, level: &str, text: impl Display) {
        if !self.quiet {
            self.progress.suspend(|| terminal::complain(level, &text.to_string()));
        }
    }

    /// Prints a result and a line break on standard output, with control characters escaped.
    pub fn print(&self, text: impl Display) -> Result<()> {
        self.end_progress();
        let text = match &self.one_of_each {
            Some(name) => format!("==> {name} <==\n{text}\n"),
            None => text.to_string(),
        };
        terminal::print(&terminal::escape(&text)).context("standard output")
    }

    /// Like [`print`](Self::print), but silent under `--quiet`.
    pub fn summarise(&self, text: impl Display) -> Result<()> {
        if self.quiet { Ok(()) } else { self.print(text) }
    }

    /// Prints one JSON object on standard output; for one of several files, on one line.
    pub fn print_json(&self, value: &serde_json::Value) -> Result<()> {
        self.end_progress();
        let text = match (&self.one_of_each, value.as_object()) {
            (Some(name), Some(members)) => {
                let file = ("file".to_owned(), name.as_str().into());
                serde_json::Value::from_iter([file].into_iter().chain(members.clone())).to_string()
            }
            _ => format!("{value:#}"),
        };
        terminal::print(&terminal::escape_json(&text)).context("standard output")
    }
}
