//! Output that appears whole or not at all.

mod attributes;
mod growing;
mod staged;

use crate::{Error, ErrorKind, Format, Losses, Mesh, WriteOptions};
pub(crate) use attributes::Attributes;
use staged::Staged;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// A file or stream being written, with any further files that belong to it. It is buffered.
///
/// No file has its final name until [`commit`](Self::commit). Dropping the output instead, or the
/// end of the process, leaves earlier files as they were. A file that replaces another is on the
/// disk before it takes the name, so a power cut leaves one of the two.
pub struct Output<'a> {
    main: Main<'a>,
    others: Vec<Staged>,
    may_replace: bool,
    attributes: Option<Attributes>,
}

enum Main<'a> {
    File(Staged),
    Stream(BufWriter<Box<dyn Write + Send + 'a>>),
    /// The file that another process of a team is making.
    #[cfg_attr(not(feature = "hexz"), expect(dead_code))]
    OfAnother(PathBuf, io::Sink),
}

impl<'a> Output<'a> {
    /// Starts a file that must not exist yet.
    pub fn create(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::file(path.as_ref(), false)
    }

    /// Starts a file that takes the place of any that is there.
    pub fn replace(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::file(path.as_ref(), true)
    }

    /// Writes to a stream, which receives the bytes as they come.
    pub fn stream(out: impl Write + Send + 'a) -> Self {
        let main = Main::Stream(BufWriter::with_capacity(staged::BUFFER, Box::new(out)));
        Self { main, others: Vec::new(), may_replace: false, attributes: None }
    }

    #[cfg(feature = "hexz")]
    pub(crate) fn of_another(path: &Path) -> Self {
        let main = Main::OfAnother(path.to_owned(), io::sink());
        Self { main, others: Vec::new(), may_replace: false, attributes: None }
    }

    /// The file, for `len` bytes that are written at their places; `None` for a stream or a device.
    #[cfg(feature = "hexz")]
    pub(crate) fn regular_file(&self, len: u64) -> Option<&std::fs::File> {
        if let Main::File(file) = &self.main { file.regular_file(len) } else { None }
    }

    /// Gives the unfinished file a hidden name, under which others can open it.
    #[cfg(feature = "hexz")]
    pub(crate) fn name_draft(&mut self) -> io::Result<PathBuf> {
        match &mut self.main {
            Main::File(file) => file.name_draft(),
            _ => Err(io::Error::other("several ranks cannot write to a stream")),
        }
    }

    fn file(path: &Path, may_replace: bool) -> Result<Self, Error> {
        let main = Main::File(Staged::new(path, may_replace)?);
        Ok(Self { main, others: Vec::new(), may_replace, attributes: None })
    }

    /// Gives the files the permissions and the time of another, as xz does. It has no effect on a
    /// stream, or if `original` is no regular file.
    #[must_use]
    pub fn with_attributes_of(mut self, original: impl AsRef<Path>) -> Self {
        if let Some(metadata) = original.as_ref().metadata().ok().filter(|own| own.is_file()) {
            self.set_attributes(Attributes::of(&metadata));
        }
        self
    }

    pub(crate) fn set_attributes(&mut self, attributes: Attributes) {
        if let Main::File(file) = &mut self.main {
            file.take_over(&attributes);
        }
        self.attributes = Some(attributes);
    }

    /// Where work on the output may wait: beside it if that can be, since the folder for temporary
    /// files may be in memory, which a run does not fit.
    #[cfg(feature = "hexz")]
    pub(crate) fn scratch_folder(&self) -> PathBuf {
        let own = match &self.main {
            Main::File(file) => file.folder(),
            Main::Stream(_) => None,
            Main::OfAnother(path, _) => Some(staged::folder_of(path)),
        };
        own.map_or_else(std::env::temp_dir, Path::to_owned)
    }

    /// A file without a name in the scratch folder.
    #[cfg(feature = "hexz")]
    pub(crate) fn spool(&self) -> Result<std::fs::File, Error> {
        tempfile::tempfile_in(self.scratch_folder()).map_err(|error| Error::new(self.path(), error))
    }

    #[cfg(feature = "all-formats")]
    pub(crate) const fn may_replace(&self) -> bool {
        self.may_replace
    }

    /// Where the main file goes; `None` for a stream.
    pub fn path(&self) -> Option<&Path> {
        match &self.main {
            Main::File(file) => Some(file.path()),
            Main::OfAnother(path, _) => Some(path),
            Main::Stream(_) => None,
        }
    }

    /// Starts a further file, which appears together with the main one.
    pub fn add_file(&mut self, path: impl Into<PathBuf>) -> Result<&mut (dyn Write + Send), Error> {
        let path = path.into();
        if self.path() == Some(&path) || self.others.iter().any(|other| other.path() == path) {
            return Err(Error::new(Some(&path), io::Error::other("two outputs have this name")));
        }
        let mut file = Staged::new(&path, self.may_replace)?;
        if let Some(attributes) = &self.attributes {
            file.take_over(attributes);
        }
        let place = self.others.len();
        self.others.push(file);
        Ok(self.others[place].writer())
    }

    /// The format that [`write_mesh`](Self::write_mesh) would use.
    pub fn format(&self, options: &WriteOptions) -> Result<&'static Format, Error> {
        let format = options.format.or_else(|| Format::for_path(self.path()?));
        format.ok_or_else(|| Error::new(self.path(), ErrorKind::UnknownExtension))
    }

    /// Writes a mesh and returns what the format could not hold.
    pub fn write_mesh(&mut self, mesh: &Mesh, options: &WriteOptions) -> Result<Losses, Error> {
        let format = self.format(options)?;
        #[cfg(feature = "gamma")]
        crate::formats::gamma::check_has_mesh(mesh, format, self.path())
            .map_err(|cause| Error::from_cause(self.path(), cause))?;
        #[cfg(feature = "hopr")]
        let mesh = &*crate::formats::hopr::for_export(mesh, format);
        (format.write)(mesh, self, options).map_err(|cause| Error::from_cause(self.path(), cause))
    }

    /// Gives the files their names, once all of them are complete.
    pub fn commit(self) -> Result<(), Error> {
        let mut files = self.others;
        match self.main {
            Main::File(file) => files.push(file),
            Main::OfAnother(..) => {}
            Main::Stream(mut stream) => stream.flush().map_err(|error| Error::new(None, error))?,
        }
        let complete: Result<Vec<_>, _> = files.into_iter().map(Staged::complete).collect();
        complete?.into_iter().try_for_each(staged::Complete::publish)
    }

    fn writer(&mut self) -> &mut dyn Write {
        match &mut self.main {
            Main::File(file) => file.writer(),
            Main::Stream(stream) => stream,
            Main::OfAnother(_, sink) => sink,
        }
    }
}

impl Write for Output<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}
