//! An open archive: its members, their damage, and the bytes of one of them.

use super::derived::{derived_arrays, with_ranges};
use super::member::Member;
use super::restore::RestoreOptions;
use super::scatter::is_scattered;
use crate::error::Cause;
use crate::format::is_collection;
use crate::{Error, Format, Input, Limits, Output};
use hexcodec::container::Kind;
use mesh_archive::{Content, File, Reading, Scope};
use std::io::Write;
use std::path::Path;

/// A `.hexz` file that gives back files. Opening it reads only its list of members.
pub struct Archive<'a> {
    pub(super) inner: mesh_archive::Archive<'a>,
    pub(super) input: &'a Input<'a>,
    /// Its name in messages.
    path: Option<&'a Path>,
}

impl<'a> Archive<'a> {
    /// `None` if the input is no `.hexz` file, or holds only the values of a mesh.
    pub fn open(input: &'a Input) -> Result<Option<Self>, Error> {
        if input.format().name() != "hexz" {
            return Ok(None);
        }
        let path = input.path();
        let open = || {
            // A reader keeps what it has read of coded meshes, so a file of those is better mapped.
            const MOST_KEPT: u64 = 64 << 20;
            let kept = |archive: &mesh_archive::Archive| {
                let kinds = [Kind::Mesh, Kind::Stream, Kind::Spelling, Kind::Step, Kind::Part];
                kinds
                    .map(|kind| archive.sections().len_of_kind(kind))
                    .into_iter()
                    .fold(0, u64::saturating_add)
            };
            // Segments are restored by readers that each keep only a few.
            let suits = |archive: &mesh_archive::Archive| {
                kept(archive) <= MOST_KEPT
                    || archive.file(0).is_some_and(|file| !file.segments().is_empty())
            };
            match input
                .unmapped()
                .map(|file| mesh_archive::Archive::from_source(file))
                .transpose()?
            {
                Some(found) if found.as_ref().is_none_or(suits) => Ok(found),
                _ => mesh_archive::Archive::open(input.bytes()),
            }
        };
        let inner = open();
        input.check_unchanged()?;
        let inner = inner.map_err(|error| Error::from_cause(path, error.into()))?;
        Ok(inner.map(|inner| Self { inner: with_ranges(inner), input, path }))
    }

    /// Gives it another name in messages.
    pub(super) fn shown_as(self, path: Option<&'a Path>) -> Self {
        Self { path, ..self }
    }

    /// Whether it was made of a folder, and not of a mesh's file or files.
    pub fn is_folder(&self) -> bool {
        self.inner.scope() == Scope::Folder
    }

    /// Whether it was made of a `.pvd` file and the files that it lists.
    pub fn is_series(&self) -> bool {
        self.inner.scope() == Scope::Series
    }

    /// Whether it was made of a solver's state alone.
    pub fn is_state(&self) -> bool {
        self.inner.scope() == Scope::File && self.meshes().next().is_none()
    }

    /// The files, folders and links. Of a mesh's files, the one that was named comes first.
    pub fn members(&self) -> impl Iterator<Item = Member<'_>> {
        let all = self.inner.members().iter().enumerate();
        let members = all.map(|(number, stored)| Member { stored, file: self.inner.file(number) });
        members.filter(|member| !self.is_folder() || !member.stored.entry.name.is_empty())
    }

    /// Whether it was made of one file, which then has no name in it.
    pub fn is_single_file(&self) -> bool {
        !self.is_folder() && self.members().count() == 1
    }

    /// Whether the files belong at this path as they were. They do unless its extension, or the
    /// `format` if one is given, asks for a conversion.
    pub fn suits(&self, path: &Path, format: Option<&Format>) -> bool {
        if format.is_none() && path.is_dir() {
            return true;
        } else if is_collection(path) && !self.is_series() {
            return false;
        }
        let Some(asked) = format.or_else(|| Format::for_path(path)) else { return true };
        if self.is_folder() || self.is_series() {
            return false;
        }
        let Some((.., reading)) = self.meshes().next() else {
            return self.is_state() && asked.name() == "hopr";
        };
        let extension = path.extension().filter(|_| format.is_none());
        extension.is_some_and(|own| own.eq_ignore_ascii_case(&reading.extension))
            || asked.name() == reading.format
                && !crate::format::is_read_only_vtk(&reading.extension)
    }

    /// Checks every byte against its checksum, without decoding. The error names the members hit.
    pub fn check(&self) -> Result<(), Error> {
        let Err(damage) = self.inner.sections().check_all() else { return Ok(()) };
        let all = 0..self.inner.members().len();
        let hit: Vec<_> = all.filter(|&number| self.inner.check(number).is_err()).collect();
        Err(self.damage(damage.into(), &hit))
    }

    /// Writes the bytes of the file with this name; that of a single file's archive has the empty one.
    pub fn write_member(
        &self,
        name: impl AsRef<Path>,
        out: impl Write + Send,
        limits: Limits,
    ) -> Result<(), Error> {
        let mut output = Output::stream(out);
        self.restore_file(name, &mut output, &RestoreOptions::default().with_limits(limits))?;
        output.commit()
    }

    /// Like [`write_member`](Self::write_member), with progress and a team. The output still has to be
    /// committed. A HOPR file of several chunks goes to a stream by way of a temporary file.
    pub fn restore_file(
        &self,
        name: impl AsRef<Path>,
        output: &mut Output,
        options: &RestoreOptions,
    ) -> Result<(), Error> {
        let name = name.as_ref();
        let number = self.find(name)?;
        let Some(file) = self.inner.file(number) else {
            return Err(self.error(format!("{} is no file", name.display()).into()));
        };
        let RestoreOptions { team, limits, progress, .. } = options;
        team.check_same(&file.checksum.to_le_bytes(), "the archive")?;
        let path = output.path().map(Path::to_owned);
        // A stream can take an array's pieces as they come.
        let is_in_order =
            path.is_none() && file.pieces().iter().all(|piece| piece.spans.len() == 1);
        if is_scattered(file) && !is_in_order {
            limits
                .clone()
                .charge("the restored file", file.size, 1)
                .map_err(|error| self.error(error.into()))?;
            let write = |put: super::team::Put| {
                self.scatter(number, (*team, *limits, progress), (put, path.as_deref()))
            };
            return team.fill(output, file.size, write, None);
        } else if !team.leads() {
            return Ok(());
        }
        let mut restorer = self.inner.restorer(*limits, derived_arrays);
        restorer.progress = progress.scaled_to(file.size);
        restorer
            .restore(number, output)
            .map_err(|error| self.failure(error, number, path.as_deref()))
    }

    /// Like [`check`](Self::check) if this process is alone. The ranks of a team check only what they read.
    pub fn check_for(&self, team: super::Team) -> Result<(), Error> {
        match team.size() {
            1 => self.check(),
            _ => self.inner.sections().check_frame().map_err(|error| self.error(error.into())),
        }
    }

    /// The members that are meshes.
    pub(super) fn meshes(&self) -> impl Iterator<Item = (usize, &File, &Reading)> {
        self.inner.members().iter().enumerate().filter_map(|(number, member)| {
            match &member.content {
                Content::File(file) => Some((number, file, file.reading.as_ref()?)),
                _ => None,
            }
        })
    }

    pub(super) fn member(&self, number: usize) -> Member<'_> {
        Member { stored: &self.inner.members()[number], file: self.inner.file(number) }
    }

    pub(super) fn find(&self, name: &Path) -> Result<usize, Error> {
        let bare: std::path::PathBuf = name.iter().filter(|&part| part != ".").collect();
        let found =
            (0..self.inner.members().len()).find(|&number| self.member(number).name() == bare);
        let missing = || format!("it has no member {}; `info` lists them", name.display());
        found.ok_or_else(|| self.error(missing().into()))
    }

    pub(super) fn error(&self, cause: Cause) -> Error {
        Error::from_cause(self.path, cause)
    }

    /// An error in restoring a member, which goes to `output` if that has a name.
    pub(super) fn failure(
        &self,
        error: mesh_archive::Error,
        number: usize,
        output: Option<&Path>,
    ) -> Error {
        match error {
            mesh_archive::Error::Output(error) => Error::new(output, error),
            error @ mesh_archive::Error::Codec(hexcodec::Error::Cancelled) => {
                self.error(error.into())
            }
            error if self.inner.scope() == Scope::File => self.error(error.into()),
            error => {
                self.error(format!("{}: {error}", self.member(number).name().display()).into())
            }
        }
    }

    pub(super) fn damage(&self, cause: mesh_archive::Error, hit: &[usize]) -> Error {
        const NAMED: usize = 1000;
        if self.inner.scope() == Scope::File {
            return self.error(cause.into());
        }
        let line = |&number: &usize| format!("\n  {}", self.member(number).name().display());
        let mut names: String = hit.iter().take(NAMED).map(line).collect();
        if hit.len() > NAMED {
            names += &format!("\n  and {} more", hit.len() - NAMED);
        }
        self.error(match hit.len() {
            0 => format!("{cause}; the damage hits no member").into(),
            _ => format!("{cause}; the damage hits these members:{names}").into(),
        })
    }
}
