//! Restoring members to the disk, under one folder and nowhere else.

use super::derived::derived_arrays;
use super::member::MemberKind;
use super::open::Archive;
use super::scatter::is_scattered;
use super::system;
use super::team::{Put, Team};
use super::verify::Comparison;
use crate::format::is_collection;
use crate::input::Unmapped;
use crate::output::Attributes;
use crate::{Error, ErrorKind, Format, Limits, Losses, Output};
use hexcodec::Progress;
use hexcodec::container::Meter;
use mesh_archive::{Content, Restorer, Scope};
use mesh_core::LossKind;
use std::collections::HashMap;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

/// This many files are complete before the first of them gets its name.
const FILES_AT_ONCE: usize = 32;

/// Choices for restoring.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RestoreOptions {
    /// The one member to restore, with all that lies under it. Damage to others then does not matter.
    pub only: Option<PathBuf>,
    /// Whether files that exist may be replaced.
    pub overwrite: bool,
    /// Bounds the size of all files together, and the memory for each.
    pub limits: Limits,
    /// It is told of the bytes that are restored.
    pub progress: Progress,
    /// Who shares the work.
    pub team: Team,
}

mesh_core::builders!(RestoreOptions {
    with_only only: Option<PathBuf>,
    with_overwrite overwrite: bool,
    with_limits limits: Limits,
    with_progress progress: Progress,
    with_team team: Team,
});

/// Members, each with its path from the folder that they go to.
type Plan = Vec<(usize, PathBuf)>;

impl Archive<'_> {
    /// Gives back at `path` what was compressed: a file, a folder, or the main file of several.
    ///
    /// [One member](RestoreOptions::only) goes under the folder `path`, or is `path` if that has the
    /// member's extension.
    pub fn restore_to(
        &self,
        path: impl AsRef<Path>,
        options: &RestoreOptions,
    ) -> Result<Losses, Error> {
        let path = path.as_ref();
        if self.is_single_file() {
            let output = options.team.create(path, options.overwrite)?;
            let mut output = match self.input.path() {
                Some(own) => output.with_attributes_of(own),
                None => output,
            };
            self.check_for(options.team)?;
            self.restore_file("", &mut output, options)?;
            // The last chance to cancel.
            let size = self.member(0).size();
            options.progress.tell(size, size).map_err(|error| self.error(error.into()))?;
            return output.commit().map(|()| Losses::default());
        }
        let names_file = match &options.only {
            Some(only) => {
                let is_file = self.find(only).is_ok_and(|own| self.inner.file(own).is_some());
                is_file && only.extension().is_some() && only.extension() == path.extension()
            }
            None => !self.is_folder() && (!self.is_series() || is_collection(path)),
        };
        if names_file && !path.is_dir() {
            self.restore_as(path, options)
        } else {
            self.restore(path, options)
        }
    }

    /// Restores the members under a folder, which is made if it is not there. It never writes through
    /// a link, and writes nothing if a member is damaged or, unless allowed, would replace a file.
    ///
    /// With [`only`](RestoreOptions::only), what is whole is restored before damage is reported.
    pub fn restore(
        &self,
        folder: impl AsRef<Path>,
        options: &RestoreOptions,
    ) -> Result<Losses, Error> {
        if self.inner.scope() == Scope::File {
            return Err(self.error("its one file has no name; `write_member` gives it".into()));
        }
        let all =
            (0..self.inner.members().len()).map(|number| (number, self.member(number).name()));
        let Some(only) = &options.only else {
            self.check_for(options.team)?;
            return self.place(folder.as_ref(), all.collect(), options);
        };
        let is_all = only.iter().all(|part| part == ".");
        let top = if is_all { PathBuf::new() } else { self.member(self.find(only)?).name() };
        let (whole, damaged): (Plan, Plan) = all
            .filter(|(_, name)| name.starts_with(&top))
            .partition(|&(number, _)| self.inner.check(number).is_ok());
        let losses = if whole.is_empty() {
            Losses::default()
        } else {
            self.place(folder.as_ref(), whole, options)?
        };
        let hit: Vec<_> = damaged.iter().map(|&(number, _)| number).collect();
        match hit.first().map(|&first| self.inner.check(first)) {
            Some(Err(cause)) => Err(self.damage(cause, &hit)),
            _ => Ok(losses),
        }
    }

    /// Restores a mesh of several files, or a series, so that it can be opened at `path`. TetGen's parts take that
    /// name; included files keep theirs, and are left alone where they are there already.
    ///
    /// With [`only`](RestoreOptions::only), restores that one file of any archive at `path`.
    pub fn restore_as(
        &self,
        path: impl AsRef<Path>,
        options: &RestoreOptions,
    ) -> Result<Losses, Error> {
        let path = path.as_ref();
        let folder =
            path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        let name = Path::new(path.file_name().unwrap_or_default());
        if let Some(only) = &options.only {
            return self.place(folder, vec![(self.find(only)?, name.to_owned())], options);
        } else if ![Scope::Mesh, Scope::Series].contains(&self.inner.scope()) {
            return Err(self.error("it is not the archive of a mesh of several files".into()));
        }
        self.check_for(options.team)?;
        let main = self.member(0);
        let mut plan: Plan = self.members().map(|member| member.name()).enumerate().collect();
        if main.format() == Some("tetgen") {
            let has_part = Format::for_path(name).is_some_and(|format| format.name() == "tetgen");
            let stem = if has_part { name.with_extension("") } else { name.to_owned() };
            for (_, own) in &mut plan {
                *own = stem.with_added_extension(own.extension().unwrap_or_default());
            }
        } else {
            plan[0].1 = name.to_owned();
            plan.retain(|(number, own)| {
                *number == 0 || !self.is_there(*number, &folder.join(own), options.limits)
            });
        }
        self.place(folder, plan, options)
    }

    fn is_there(&self, number: usize, path: &Path, limits: Limits) -> bool {
        let is_alike = path
            .metadata()
            .is_ok_and(|own| own.is_file() && own.len() == self.member(number).size());
        let Some(file) = is_alike.then(|| Unmapped::open(path).ok()).flatten() else {
            return false;
        };
        let mut restorer = self.inner.restorer(limits, derived_arrays);
        restorer.restore(number, Comparison::new(&file)).is_ok()
    }

    fn place(&self, folder: &Path, plan: Plan, options: &RestoreOptions) -> Result<Losses, Error> {
        let total = plan
            .iter()
            .fold(0u64, |sum, &(number, _)| sum.saturating_add(self.member(number).size()));
        let mut limits = options.limits;
        limits.charge("the restored files", total, 1).map_err(|error| self.error(error.into()))?;
        if let Some((_, name)) = plan.iter().find(|(_, name)| !system::leads_down(name)) {
            return Err(self.error(format!("{} is no name for a file here", name.display()).into()));
        }
        let failed = |error: io::Error| Error::new(Some(folder), error);
        let team = options.team;
        let facts = [self.inner.sections().size(), plan.len() as u64].map(u64::to_le_bytes);
        team.check_same(facts.as_flattened(), "the archive")?;
        let hidden =
            team.leads().then(|| self.prepare(folder, &plan, options)).transpose()?.flatten();
        let mut own = hidden.as_ref().map_or(folder, TempDir::path).to_owned();
        if team.size() > 1 {
            own = team.leaders_path(Some(&own))?;
        }
        let losses = Placement::new(self, (&own, folder), hidden.is_some(), options).run(&plan)?;
        if let Some(mut hidden) = hidden {
            fs::rename(hidden.path(), folder).map_err(failed)?;
            hidden.disable_cleanup(true);
        }
        Ok(losses)
    }

    /// Checks that the members fit into a folder that exists. For a new one, which appears whole or not at
    /// all, it gives a hidden one.
    fn prepare(
        &self,
        folder: &Path,
        plan: &Plan,
        options: &RestoreOptions,
    ) -> Result<Option<TempDir>, Error> {
        if folder.symlink_metadata().is_ok() {
            if !folder.is_dir() {
                return Err(Error::new(
                    Some(folder),
                    ErrorKind::NotAMesh("no folder, but the members need one"),
                ));
            }
            for (number, name) in plan {
                check_place(folder, name, self.member(*number).kind(), options.overwrite)?;
            }
            return Ok(None);
        }
        let parent =
            folder.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."));
        let mut builder = tempfile::Builder::new();
        let has_own_mode = plan.iter().any(|(_, name)| name.as_os_str().is_empty());
        if let Some(permissions) = system::permissions(if has_own_mode { 0o700 } else { 0o777 }) {
            builder.permissions(permissions);
        }
        let hidden = builder.prefix(".meshwright-").tempdir_in(parent);
        hidden.map(Some).map_err(|error| Error::new(Some(folder), error))
    }
}

/// Fails if something under the folder is in a member's way.
fn check_place(folder: &Path, name: &Path, kind: MemberKind, overwrite: bool) -> Result<(), Error> {
    let mut path = folder.to_owned();
    let mut parts = name.iter().peekable();
    while let Some(part) = parts.next() {
        path.push(part);
        let Ok(there) = path.symlink_metadata() else { break };
        let wants_folder = parts.peek().is_some() || kind == MemberKind::Folder;
        let obstacle = match (wants_folder, there.is_dir()) {
            (true, true) => continue,
            (true, false) if there.is_symlink() => {
                ErrorKind::NotAMesh("a link, and nothing is restored through one")
            }
            (true, false) => ErrorKind::NotAMesh("a file, where the archive has a folder"),
            (false, true) => ErrorKind::NotAMesh("a folder, where the archive has a file"),
            (false, false) if overwrite => continue,
            (false, false) => ErrorKind::Exists,
        };
        return Err(Error::new(Some(&path), obstacle));
    }
    Ok(())
}

struct Placement<'a> {
    archive: &'a Archive<'a>,
    restorer: Restorer<'a>,
    folder: &'a Path,
    /// The folder's name in messages.
    shown: &'a Path,
    is_new: bool,
    options: &'a RestoreOptions,
}

const SET_ID: u32 = 0o6000;

impl<'a> Placement<'a> {
    fn new(
        archive: &'a Archive,
        (folder, shown): (&'a Path, &'a Path),
        is_new: bool,
        options: &'a RestoreOptions,
    ) -> Self {
        let restorer = archive.inner.restorer(options.limits, derived_arrays);
        Self { archive, restorer, folder, shown, is_new, options }
    }

    /// Folders come first and links after all files, and folders get their permissions and times last. Only the
    /// files are shared out.
    fn run(mut self, plan: &Plan) -> Result<Losses, Error> {
        let team = self.options.team;
        let members = self.archive.inner.members();
        let names: HashMap<_, _> = plan.iter().map(|(number, name)| (*number, name)).collect();
        let mut losses = Losses::default();
        let mut files = Vec::new();
        let mut links = Vec::new();
        for (number, name) in plan {
            let content = &members[*number].content;
            if team.leads() {
                self.make_folder(
                    name.parent().filter(|_| !matches!(content, Content::Folder)).unwrap_or(name),
                )?;
            }
            match content {
                Content::Folder => {}
                Content::Link(_) => links.push((*number, name, None)),
                Content::HardLink(first) if names.contains_key(first) => {
                    links.push((*number, name, Some(names[first])))
                }
                _ => files.push((*number, &**name)),
            }
        }
        for (_, name) in
            files.iter().filter(|(number, _)| members[*number].entry.mode & SET_ID != 0)
        {
            let message = format!("{} does not run as its owner or group any more", name.display());
            losses.record(LossKind::Skipped, message);
        }
        team.agree(Ok(()))?;
        team.agree(self.files(files))?;
        if !team.leads() {
            return Ok(losses);
        }
        links.sort_by_key(|(.., first)| first.is_none());
        for (number, name, first) in links {
            self.link(number, name, first.map(PathBuf::as_path))?;
        }
        for (number, name) in plan.iter().rev() {
            let member = &members[*number];
            let path = self.folder.join(name);
            // A folder that was there before the archive stays as it is.
            let is_own = self.is_new || !name.as_os_str().is_empty();
            if matches!(member.content, Content::Folder) && is_own && !path.is_symlink() {
                system::set_time(&path, &member.entry);
                if let Some(permissions) = system::permissions(member.entry.mode) {
                    fs::set_permissions(&path, permissions).ok();
                }
            }
        }
        Ok(losses)
    }

    fn error(&self, name: &Path, error: impl Into<ErrorKind>) -> Error {
        Error::new(Some(&self.shown.join(name)), error)
    }

    /// Makes a folder and those above it. Names that the file system takes for one, by letter case
    /// say, could still put a link in the way.
    fn make_folder(&self, name: &Path) -> Result<(), Error> {
        let mut path = self.folder.to_owned();
        for part in name {
            path.push(part);
            if !path.symlink_metadata().is_ok_and(|there| there.is_dir()) {
                fs::create_dir(&path).map_err(|error| self.error(name, error))?;
            }
        }
        Ok(())
    }

    /// Gives the path for a member. Whatever is there goes, if that is allowed, unless it is a
    /// regular file and `keeps_file`.
    fn make_room(&self, name: &Path, keeps_file: bool) -> Result<PathBuf, Error> {
        self.make_folder(name.parent().unwrap_or(name))?;
        let path = self.folder.join(name);
        match path.symlink_metadata() {
            Ok(_) if !self.options.overwrite => return Err(self.error(name, ErrorKind::Exists)),
            Ok(there) if !(keeps_file && there.is_file()) => {
                fs::remove_file(&path).map_err(|error| self.error(name, error))?;
            }
            _ => {}
        }
        Ok(path)
    }

    fn files(&mut self, files: Vec<(usize, &Path)>) -> Result<(), Error> {
        let (archive, RestoreOptions { team, limits, progress, .. }) = (self.archive, self.options);
        let size = |&(number, _): &(usize, &Path)| archive.member(number).size();
        let (scattered, others): (Vec<_>, Vec<_>) = files
            .into_iter()
            .partition(|&(number, _)| archive.inner.file(number).is_some_and(is_scattered));
        let others = &others[team.own_stretch(&others.iter().map(size).collect::<Vec<_>>())];
        let share = |file| size(file) / team.size() as u64;
        let meter =
            progress.meter(others.iter().map(size).chain(scattered.iter().map(share)).sum());
        for batch in others.chunks(FILES_AT_ONCE) {
            let complete =
                batch.iter().map(|&(number, name)| self.whole_file(number, name, &meter));
            complete.collect::<Result<Vec<_>, _>>()?.into_iter().try_for_each(Output::commit)?;
        }
        for file @ &(number, name) in &scattered {
            let mut output = if team.leads() {
                self.start(number, name)?
            } else {
                team.create(self.shown.join(name), false)?
            };
            let how = (*team, *limits, &meter.portion(share(file)));
            let write =
                |put: Put| archive.scatter(number, how, (put, Some(&self.shown.join(name))));
            team.fill(&mut output, size(file), write, None)?;
            output.commit()?;
        }
        Ok(())
    }

    fn start(&self, number: usize, name: &Path) -> Result<Output<'static>, Error> {
        let entry = &self.archive.inner.members()[number].entry;
        let mut output =
            Team::default().create(self.make_room(name, true)?, self.options.overwrite)?;
        let permissions = system::permissions(entry.mode & !SET_ID);
        output.set_attributes(Attributes {
            permissions,
            modified: system::modified(entry),
            group: None,
        });
        Ok(output)
    }

    fn whole_file(
        &mut self,
        number: usize,
        name: &Path,
        meter: &Meter,
    ) -> Result<Output<'static>, Error> {
        let mut output = self.start(number, name)?;
        self.restorer.progress = meter.portion(self.archive.member(number).size());
        let restored = self.restorer.restore(number, &mut output);
        restored
            .map_err(|error| self.archive.failure(error, number, Some(&self.shown.join(name))))?;
        Ok(output)
    }

    /// Makes a symbolic link, or another name for the file `first`.
    fn link(&self, number: usize, name: &Path, first: Option<&Path>) -> Result<(), Error> {
        let member = self.archive.member(number);
        let path = self.make_room(name, false)?;
        let made = match first {
            Some(first) => fs::hard_link(self.folder.join(first), &path),
            None => system::make_link(&member.target().unwrap_or_default(), &path),
        };
        made.map_err(|error| self.error(name, error))?;
        system::set_time(&path, &member.stored.entry);
        Ok(())
    }
}
