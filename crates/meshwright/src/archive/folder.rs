//! Making the archive of a folder.

#[cfg(feature = "all-formats")]
mod results;
#[cfg(feature = "all-formats")]
mod series;
#[cfg(feature = "all-formats")]
mod solution;
#[cfg(feature = "all-formats")]
mod survey;

#[cfg(feature = "all-formats")]
pub use series::compress_series;

use super::compress::{CompressOptions, Report, deliver, reading};
use super::derived::derived_arrays;
use super::numbered::pattern_and_number;
use super::system;
use crate::input::is_packed;
use crate::output::Attributes;
use crate::{Error, Format, Input, Loaded, Output, ReadOptions};
use mesh_archive::{Content, Entry, Scope, Writer};
use mesh_core::{Limits, LossKind};
use mesh_text::FileBytes;
use std::collections::{HashMap, HashSet};
use std::fs::{self, File, Metadata};
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

/// Writes the archive of a folder and all that is in it. Links are stored, not followed.
///
/// The archive is no more readable than the folder and any of its members. The output still has to
/// be committed.
///
/// # Errors
/// If anything in the folder cannot be read, or a bound is negative or names no field in it.
/// A file that is no mesh, or a faulty one, is no error.
pub fn compress_folder(
    folder: impl AsRef<Path>,
    output: &mut Output,
    options: &CompressOptions,
) -> Result<Report, Error> {
    compress_tree(folder.as_ref(), None, output, options)
}

/// Takes the files of a `series`, or else all under the root.
fn compress_tree(
    root: &Path,
    series: Option<&[PathBuf]>,
    output: &mut Output,
    options: &CompressOptions,
) -> Result<Report, Error> {
    #[cfg(not(feature = "all-formats"))]
    if !options.field_bounds.is_empty() {
        let cause = "bounds on the fields of a folder need the feature `all-formats`";
        return Err(Error::from_cause(Some(root), cause.into()));
    }
    let scope = if series.is_some() { Scope::Series } else { Scope::Folder };
    let destination = output.path().map(Path::to_owned);
    let destination = destination.as_deref();
    let spool = Box::new(output.spool()?);
    let mut walk = Walk {
        root,
        options,
        destination,
        earlier_archive: destination.and_then(|path| path.canonicalize().ok()),
        writer: Writer::new(scope, spool, options.profile, derived_arrays),
        report: Report::default(),
        linked: HashMap::new(),
        taken_ahead: HashSet::new(),
        readers: 0o666,
        #[cfg(feature = "all-formats")]
        survey: survey::Survey::new(root, series, options)
            .map_err(|cause| Error::from_cause(Some(root), cause))?,
    };
    let metadata_of = |path: &Path| path.metadata().map_err(|error| Error::new(Some(path), error));
    let metadata = metadata_of(&series.map_or(root.to_owned(), |files| root.join(&files[0])))?;
    for name in series.unwrap_or_default() {
        walk.file(name, &metadata_of(&root.join(name))?, &|_| true)?;
    }
    if series.is_none() {
        walk.folder(Path::new(""), &metadata)?;
    }
    let Walk { writer, mut report, readers, .. } = walk;
    output.set_attributes(Attributes {
        permissions: system::permissions(readers),
        ..Attributes::of(&metadata)
    });

    if report.input_bytes > Limits::default().remaining() {
        let gibibytes = report.input_bytes.div_ceil(1 << 30);
        report.losses.note(format!("restoring all of it will need --max-expanded {gibibytes}G"));
    }
    let original =
        |_, entry: &Entry| File::open(root.join(system::path_of(&entry.name))).map(BufReader::new);
    report.sizes = deliver(writer, output, options.verify, Some(root), original)?;
    Ok(report)
}

/// Names are paths from the root.
struct Walk<'a> {
    root: &'a Path,
    options: &'a CompressOptions,
    destination: Option<&'a Path>,
    /// The file that the archive is to replace.
    earlier_archive: Option<PathBuf>,
    writer: Writer,
    report: Report,
    /// The member that each file with several names is.
    linked: HashMap<(u64, u64), usize>,
    /// Files that were stored with their mesh, before their turn.
    taken_ahead: HashSet<PathBuf>,
    /// The permissions of the archive.
    readers: u32,
    #[cfg(feature = "all-formats")]
    survey: survey::Survey,
}

impl Walk<'_> {
    fn folder(&mut self, name: &Path, metadata: &Metadata) -> Result<(), Error> {
        let entry = self.entry(name, metadata);
        self.add(name, |writer| writer.add(&entry, &Content::Folder))?;
        let path = self.root.join(name);
        let list = || -> io::Result<Vec<_>> {
            let children = fs::read_dir(&path)?.map(|child| {
                let child = child?;
                let name = child.file_name();
                Ok((turn(name.as_ref(), child.file_type()?.is_dir()), name))
            });
            children.collect()
        };
        let mut children = list().map_err(|error| Error::new(Some(&path), error))?;
        children.sort_unstable();
        for (place, (_, child)) in children.iter().enumerate() {
            let is_past = |other: &Path| {
                other.parent() == Some(name)
                    && children[..=place]
                        .iter()
                        .any(|(.., earlier)| Some(&**earlier) == other.file_name())
            };
            let name = name.join(child);
            if !self.taken_ahead.remove(&name) {
                self.child(&name, &is_past)?;
            }
        }
        Ok(())
    }

    /// `is_past` tells whether the walk has come to a file of this folder.
    fn child(&mut self, name: &Path, is_past: &dyn Fn(&Path) -> bool) -> Result<(), Error> {
        let path = self.root.join(name);
        let unread = |error: io::Error| Error::new(Some(&path), error);
        let metadata = path.symlink_metadata().map_err(unread)?;
        let identity = system::identity(&metadata).filter(|_| metadata.is_file());
        if metadata.is_dir() {
            self.folder(name, &metadata)?;
        } else if metadata.is_symlink() {
            let target =
                fs::read_link(&path).map_err(unread)?.into_os_string().into_encoded_bytes();
            let entry = self.entry(name, &metadata);
            self.add(name, |writer| writer.add(&entry, &Content::Link(target)))?;
        } else if !metadata.is_file() {
            let message =
                format!("{} is a pipe, a socket or a device, and is left out", name.display());
            self.report.losses.record(LossKind::Skipped, message);
        } else if self.is_earlier_archive(&path) {
            self.report
                .losses
                .note(format!("{} is the archive itself, and is left out", name.display()));
        } else if let Some(&first) = identity.and_then(|identity| self.linked.get(&identity)) {
            let entry = self.entry(name, &metadata);
            self.add(name, |writer| writer.add(&entry, &Content::HardLink(first)))?;
        } else {
            let number = self.file(name, &metadata, is_past)?;
            self.linked.extend(identity.map(|identity| (identity, number)));
        }
        Ok(())
    }

    fn file(
        &mut self,
        name: &Path,
        metadata: &Metadata,
        is_past: &dyn Fn(&Path) -> bool,
    ) -> Result<usize, Error> {
        let mesh = read_mesh(&self.root.join(name), &self.options.read);
        #[cfg(feature = "all-formats")]
        if let Some(number) = self.result(name, metadata, mesh.as_ref())? {
            return Ok(number);
        }
        match mesh {
            Some((input, loaded)) => self.mesh(name, metadata, (&input, &loaded), is_past),
            None => self.plain(name, metadata),
        }
    }

    fn is_earlier_archive(&self, path: &Path) -> bool {
        self.earlier_archive.as_deref().is_some_and(|earlier| {
            earlier.file_name() == path.file_name()
                && path.canonicalize().is_ok_and(|own| own == earlier)
        })
    }

    fn mesh(
        &mut self,
        name: &Path,
        metadata: &Metadata,
        (input, loaded): (&Input, &Loaded),
        is_past: &dyn Fn(&Path) -> bool,
    ) -> Result<usize, Error> {
        let mut others = Vec::new();
        for companion in input.companions() {
            let name = name.with_file_name(&companion.name);
            if let Some((metadata, bytes)) = self.lone_file(&name).filter(|_| !is_past(&name))
                && self.taken_ahead.insert(name.clone())
            {
                others.push((self.entry(&name, &metadata), bytes));
            }
        }
        let main = (self.entry(name, metadata), input.bytes());
        let files: Vec<_> = [main]
            .into_iter()
            .chain(others.iter().map(|(entry, bytes)| (entry.clone(), &**bytes)))
            .collect();
        let number =
            self.add(name, |writer| writer.add_mesh(&loaded.mesh, reading(input, loaded), &files))?;
        input.check_unchanged()?;
        for (entry, bytes) in &others {
            let path = self.root.join(system::path_of(&entry.name));
            bytes.check_unchanged().map_err(|error| Error::new(Some(&path), error))?;
        }
        self.report.count(&loaded.mesh);
        self.report.input_bytes += files.iter().map(|(_, bytes)| bytes.len() as u64).sum::<u64>();
        Ok(number)
    }

    /// A regular file with one name, to which the walk will come without following a link.
    fn lone_file(&self, name: &Path) -> Option<(Metadata, FileBytes)> {
        let is_link =
            |above: &Path| !above.as_os_str().is_empty() && self.root.join(above).is_symlink();
        if !system::leads_down(name) || name.ancestors().any(is_link) {
            return None;
        }
        let path = self.root.join(name);
        let metadata =
            path.metadata().ok().filter(|own| own.is_file() && system::identity(own).is_none())?;
        Some((metadata, FileBytes::open(path).ok()?))
    }

    fn plain(&mut self, name: &Path, metadata: &Metadata) -> Result<usize, Error> {
        let path = self.root.join(name);
        let file = File::open(&path).map_err(|error| Error::new(Some(&path), error))?;
        let entry = self.entry(name, metadata);
        // A log that keeps growing must not keep the archive from ending.
        let number =
            self.add(name, |writer| writer.add_plain(&entry, (&file).take(metadata.len())))?;
        let state = |metadata: &Metadata| (metadata.len(), metadata.modified().ok());
        if !file.metadata().is_ok_and(|now| state(&now) == state(metadata)) {
            let message = format!("{} changed while it was being read", name.display());
            self.report.losses.record(LossKind::Skipped, message);
        }
        self.report.input_bytes += metadata.len();
        Ok(number)
    }

    /// Also counts the member.
    fn entry(&mut self, name: &Path, metadata: &Metadata) -> Entry {
        let entry = system::entry(name, metadata);
        if !metadata.is_symlink() {
            self.readers &= entry.mode | 0o600;
        }
        self.report.members += usize::from(!entry.name.is_empty());
        entry
    }

    fn add<T>(
        &mut self,
        name: &Path,
        add: impl FnOnce(&mut Writer) -> Result<T, mesh_archive::Error>,
    ) -> Result<T, Error> {
        add(&mut self.writer).map_err(|error| match error {
            mesh_archive::Error::Output(error) => Error::new(self.destination, error),
            error => Error::from_cause(Some(&self.root.join(name)), error.into()),
        })
    }
}

/// A packed file is not opened, since it must come back packed.
fn open_unpacked(path: &Path, options: &ReadOptions) -> Option<Input<'static>> {
    let mut head = Vec::new();
    File::open(path).ok()?.take(8).read_to_end(&mut head).ok()?;
    if is_packed(&head) || hexcodec::recognise(&head) {
        return None;
    }
    Input::open(path, options).ok()
}

fn read_mesh(path: &Path, options: &ReadOptions) -> Option<(Input<'static>, Loaded)> {
    // The pieces of a parallel VTK file are meshes of their own, which may form series.
    if path
        .extension()
        .is_some_and(|own| own.to_ascii_lowercase().as_encoded_bytes().starts_with(b"pvt"))
    {
        return None;
    }
    let input = open_unpacked(path, options)?;
    let loaded = input.read(options).ok()?;
    Some((input, loaded))
}

fn is_solution(path: &Path) -> bool {
    Format::for_path(path).is_some_and(|format| ["sol", "solb"].contains(&format.name()))
}

/// A file that includes others comes first, so that they are stored with its mesh. Solutions follow
/// their meshes, and the steps of a series each other.
fn turn(name: &Path, is_folder: bool) -> (u8, PathBuf, u64) {
    let may_include =
        Format::for_path(name).is_some_and(|format| ["smesh", "vega"].contains(&format.name()));
    let rank = if is_folder { 3 } else { u8::from(!may_include) + u8::from(is_solution(name)) };
    let (pattern, number) = pattern_and_number(name).unwrap_or_else(|| (name.to_owned(), 0.));
    (rank, pattern, number.to_bits())
}
