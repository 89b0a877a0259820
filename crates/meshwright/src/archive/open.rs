//! An open archive: its members, their damage, and the bytes of one of them.

use super::derived::derived_arrays;
use super::member::Member;
use crate::error::Cause;
use crate::{Error, Format, Input, Limits};
use mesh_archive::{Content, File, Reading, Scope};
use std::io::Write;
use std::path::Path;

/// A `.hexz` file that gives back files. Opening it reads only its list of members.
pub struct Archive<'a> {
    pub(super) inner: mesh_archive::Archive<'a>,
    path: Option<&'a Path>,
}

impl<'a> Archive<'a> {
    /// `None` if the input is no `.hexz` file, or holds only the values of a mesh.
    pub fn open(input: &'a Input) -> Result<Option<Self>, Error> {
        if input.format().name() != "hexz" {
            return Ok(None);
        }
        let path = input.path();
        let inner = mesh_archive::Archive::open(input.bytes());
        Ok(inner
            .map_err(|error| Error::from_cause(path, error.into()))?
            .map(|inner| Self { inner, path }))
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

    /// Whether the archive is of a mesh whose file belongs under this name, or in this `format` if
    /// one is given. It does unless they ask for another format.
    pub fn suits(&self, path: &Path, format: Option<&Format>) -> bool {
        if self.is_series() {
            return format.or_else(|| Format::for_path(path)).is_none();
        } else if self.is_state() {
            return format
                .or_else(|| Format::for_path(path))
                .is_none_or(|own| own.name() == "hopr");
        }
        let Some(reading) = self.meshes().next().map(|(.., reading)| reading) else { return false };
        let extension = path.extension().filter(|_| format.is_none());
        extension.is_some_and(|own| own.eq_ignore_ascii_case(&reading.extension))
            || format.or_else(|| Format::for_path(path)).is_none_or(|own| {
                own.name() == reading.format && !crate::format::is_read_only_vtk(&reading.extension)
            })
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
        let name = name.as_ref();
        let number = self.find(name)?;
        if self.inner.file(number).is_none() {
            return Err(self.error(format!("{} is no file", name.display()).into()));
        }
        let restored = self.inner.restorer(limits, derived_arrays).restore(number, out);
        restored.map_err(|error| self.failure(error, number, None))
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
