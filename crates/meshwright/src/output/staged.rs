//! One file that is written without its name, and named when it is complete.

use super::attributes::Attributes;
use super::growing::Growing;
use crate::{Error, ErrorKind};
use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};
use tempfile::{Builder, TempPath};

pub(super) const BUFFER: usize = 64 << 10;

pub(super) struct Staged {
    writer: BufWriter<Growing>,
    place: Place,
    target: Target,
    attributes: Option<Attributes>,
    /// Those that it is to have, if it has others for now.
    permissions: Option<fs::Permissions>,
}

/// Where the bytes are until they are published.
enum Place {
    /// In a file that has no name, which even a killed process cannot leave behind.
    Unnamed,
    /// In a hidden file beside the target.
    Hidden(TempPath),
    /// In the target itself, a device or a pipe, which cannot be replaced.
    Direct,
}

struct Target {
    /// The path as the caller gave it.
    shown: PathBuf,
    /// The same with links followed, so that a link stays one.
    real: PathBuf,
    may_replace: bool,
}

/// A file whose bytes are all written.
pub(super) struct Complete {
    hidden: Option<TempPath>,
    target: Target,
}

impl Staged {
    pub(super) fn new(path: &Path, may_replace: bool) -> Result<Self, Error> {
        let mut target = Target { shown: path.to_owned(), real: path.to_owned(), may_replace };
        let (file, place) = target.open().map_err(|kind| Error::new(Some(path), kind))?;
        let file = Growing::new(file, !matches!(place, Place::Direct));
        Ok(Self {
            writer: BufWriter::with_capacity(BUFFER, file),
            place,
            target,
            attributes: None,
            permissions: None,
        })
    }

    pub(super) fn take_over(&mut self, attributes: &Attributes) {
        if !matches!(self.place, Place::Direct) {
            attributes.set_permissions(self.writer.get_ref().file());
            self.attributes = Some(attributes.clone());
        }
    }

    #[cfg(feature = "hexz")]
    pub(super) fn folder(&self) -> Option<&Path> {
        (!matches!(self.place, Place::Direct)).then(|| self.target.folder())
    }

    #[cfg(feature = "hexz")]
    pub(super) fn regular_file(&self, len: u64) -> Option<&File> {
        self.folder()?;
        self.writer.get_ref().reserve_all(len);
        Some(self.writer.get_ref().file())
    }

    /// Until the file is complete, its owner may read and write it whatever its permissions are to be.
    #[cfg(feature = "hexz")]
    pub(super) fn name_draft(&mut self) -> io::Result<PathBuf> {
        let file = self.writer.get_ref().file();
        if let Place::Unnamed = self.place {
            let named =
                hidden_names().make_in(self.target.folder(), |at| system::link(file, at))?;
            self.place = Place::Hidden(named.into_temp_path());
        }
        let Place::Hidden(path) = &self.place else {
            return Err(io::Error::other("several ranks can write only to a regular file"));
        };
        #[cfg(unix)]
        {
            use std::os::unix::fs::PermissionsExt;
            let permissions = self.permissions.get_or_insert(file.metadata()?.permissions());
            file.set_permissions(fs::Permissions::from_mode(permissions.mode() | 0o600)).ok();
        }
        Ok(path.to_path_buf())
    }

    pub(super) fn path(&self) -> &Path {
        &self.target.shown
    }

    pub(super) const fn writer(&mut self) -> &mut BufWriter<Growing> {
        &mut self.writer
    }

    /// Does all that a full disk could make fail.
    pub(super) fn complete(self) -> Result<Complete, Error> {
        let Self { writer, place, target, attributes, permissions } = self;
        let file =
            writer.into_inner().map_err(io::IntoInnerError::into_error).and_then(Growing::finish);
        let file = file.map_err(|error| target.error(error))?;
        if let Some(permissions) = permissions {
            file.set_permissions(permissions).ok();
        }
        if let Some(attributes) = attributes {
            attributes.set_time(&file);
        }
        if target.may_replace && target.real.is_file() {
            file.sync_all().map_err(|error| target.error(error))?;
        }
        let hidden = match place {
            Place::Unnamed => {
                let named = hidden_names().make_in(target.folder(), |at| system::link(&file, at));
                Some(named.map_err(|error| target.error(error))?.into_temp_path())
            }
            Place::Hidden(path) => Some(path),
            Place::Direct => None,
        };
        Ok(Complete { hidden, target })
    }
}

impl Complete {
    pub(super) fn publish(self) -> Result<(), Error> {
        let Self { hidden: Some(hidden), target } = self else { return Ok(()) };
        let renamed = match target.may_replace {
            true => hidden.persist(&target.real),
            false => hidden.persist_noclobber(&target.real),
        };
        renamed.map_err(|failure| target.error(failure.error))
    }
}

impl Target {
    fn open(&mut self) -> Result<(File, Place), ErrorKind> {
        let earlier = fs::metadata(&self.shown).ok();
        if let Some(earlier) = &earlier {
            if earlier.is_dir() {
                return Err(ErrorKind::NotAMesh("a folder; name a file to write"));
            } else if !earlier.is_file() {
                return Ok((File::options().write(true).open(&self.shown)?, Place::Direct));
            } else if !self.may_replace {
                return Err(ErrorKind::Exists);
            } else if self.shown.is_symlink() {
                self.real = fs::canonicalize(&self.shown)?;
            }
        } else if self.shown.is_symlink() {
            return Err(ErrorKind::NotAMesh(
                "a link that leads nowhere; remove it, or name its target",
            ));
        }
        let (file, place) = match system::create_unnamed(self.folder()) {
            Some(file) => (file, Place::Unnamed),
            None => {
                let hidden = hidden_names().make_in(self.folder(), |at| File::create_new(at))?;
                let (file, path) = hidden.into_parts();
                (file, Place::Hidden(path))
            }
        };
        if let Some(earlier) = earlier {
            // Some file systems have no permissions to set.
            file.set_permissions(earlier.permissions()).ok();
        }
        Ok((file, place))
    }

    fn folder(&self) -> &Path {
        folder_of(&self.real)
    }

    fn error(&self, error: io::Error) -> Error {
        let exists = error.kind() == io::ErrorKind::AlreadyExists;
        Error::new(Some(&self.shown), if exists { ErrorKind::Exists } else { error.into() })
    }
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."))
}

fn hidden_names() -> Builder<'static, 'static> {
    let mut names = Builder::new();
    names.prefix(".meshwright-").suffix(".part");
    names
}

#[cfg(target_os = "linux")]
mod system {
    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};
    use std::os::fd::AsRawFd;
    use std::{fs::File, io, path::Path};

    /// `None` where the file system has no such files, or `/proc` is not there to link them by.
    pub(super) fn create_unnamed(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
        Path::new(&handle(&file)).exists().then_some(file)
    }

    pub(super) fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(linkat(CWD, handle(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn handle(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    use std::{fs::File, io, path::Path};

    pub(super) fn create_unnamed(_folder: &Path) -> Option<File> {
        None
    }

    pub(super) fn link(_file: &File, _path: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
