//! Listing a folder in the order of its archive, and cutting its files into batches.

use super::is_solution;
use crate::archive::numbered::pattern_and_number;
use crate::archive::system;
use crate::{Error, Format, Losses};
use mesh_core::LossKind;
use std::collections::HashMap;
use std::fs::{self, Metadata};
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

pub(super) struct Item {
    /// Its path from the root.
    pub(super) name: PathBuf,
    pub(super) metadata: Metadata,
    pub(super) kind: ItemKind,
}

#[derive(PartialEq)]
pub(super) enum ItemKind {
    Folder,
    File,
    Link(Vec<u8>),
    /// Another name for the item with this number.
    HardLink(usize),
}

pub(super) struct Tree<'a> {
    root: &'a Path,
    /// The file that the archive is to replace.
    earlier_archive: Option<PathBuf>,
    /// The item that each file with several names is.
    linked: HashMap<(u64, u64), usize>,
    pub(super) items: Vec<Item>,
    pub(super) losses: Losses,
}

impl<'a> Tree<'a> {
    /// Lists the files of a `series`, or else all under the root.
    pub(super) fn new(
        root: &'a Path,
        series: Option<&[PathBuf]>,
        destination: Option<&Path>,
    ) -> Result<Self, Error> {
        let earlier_archive = destination.and_then(|path| path.canonicalize().ok());
        let mut tree = Self {
            root,
            earlier_archive,
            linked: HashMap::new(),
            items: Vec::new(),
            losses: Losses::default(),
        };
        let metadata_of =
            |path: &Path| path.metadata().map_err(|error| Error::new(Some(path), error));
        for name in series.unwrap_or_default() {
            tree.items.push(Item {
                name: name.clone(),
                metadata: metadata_of(&root.join(name))?,
                kind: ItemKind::File,
            });
        }
        if series.is_none() {
            tree.folder(PathBuf::new(), metadata_of(root)?)?;
        }
        Ok(tree)
    }

    fn folder(&mut self, name: PathBuf, metadata: Metadata) -> Result<(), Error> {
        let path = self.root.join(&name);
        self.items.push(Item { name: name.clone(), metadata, kind: ItemKind::Folder });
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
        children.into_iter().try_for_each(|(_, child)| self.child(name.join(child)))
    }

    fn child(&mut self, name: PathBuf) -> Result<(), Error> {
        let path = self.root.join(&name);
        let unread = |error: io::Error| Error::new(Some(&path), error);
        let metadata = path.symlink_metadata().map_err(unread)?;
        let kind = if metadata.is_dir() {
            return self.folder(name, metadata);
        } else if metadata.is_symlink() {
            ItemKind::Link(
                fs::read_link(&path).map_err(unread)?.into_os_string().into_encoded_bytes(),
            )
        } else if !metadata.is_file() {
            let message =
                format!("{} is a pipe, a socket or a device, and is left out", name.display());
            self.losses.record(LossKind::Skipped, message);
            return Ok(());
        } else if self.is_earlier_archive(&path) {
            self.losses.note(format!("{} is the archive itself, and is left out", name.display()));
            return Ok(());
        } else {
            let own = self.items.len();
            let first = system::identity(&metadata)
                .map_or(own, |key| *self.linked.entry(key).or_insert(own));
            if first == own { ItemKind::File } else { ItemKind::HardLink(first) }
        };
        self.items.push(Item { name, metadata, kind });
        Ok(())
    }

    fn is_earlier_archive(&self, path: &Path) -> bool {
        self.earlier_archive.as_deref().is_some_and(|earlier| {
            earlier.file_name() == path.file_name()
                && path.canonicalize().is_ok_and(|own| own == earlier)
        })
    }
}

/// Cuts the items into batches that are coded apart, so that ranks can share them. `costs` are their bytes.
///
/// A batch starts its predictions anew. So it ends only late among the steps of a series, and never among
/// files that may be one mesh's.
pub(super) fn batches(items: &[Item], costs: &[u64], is_series: bool) -> Vec<Range<usize>> {
    const FEWEST_BYTES: u64 = 4 << 20;
    const FEWEST_STEPS: usize = 64;
    const FEWEST_BYTES_OF_STEPS: u64 = 64 << 20;
    let likeness = |name: &Path| {
        let mut bytes = name.with_extension("").into_os_string().into_encoded_bytes();
        bytes.retain(|byte| !byte.is_ascii_digit());
        bytes
    };
    let has_parts = |name: &Path| Format::for_path(name).is_some_and(Format::has_companions);
    let mut batches = Vec::new();
    let mut first = 0;
    let mut bytes = 0;
    let mut files = 0;
    let mut last = Vec::new();
    let mut of_one_mesh: Option<&Path> = None;
    for (number, item) in items.iter().enumerate().filter(|(_, item)| item.kind == ItemKind::File) {
        of_one_mesh = of_one_mesh.filter(|folder| item.name.starts_with(folder));
        let own = likeness(&item.name);
        let is_step = is_series || own == last;
        let is_full = if is_step {
            files >= FEWEST_STEPS && bytes >= FEWEST_BYTES_OF_STEPS
        } else {
            bytes >= FEWEST_BYTES
        };
        if is_full && of_one_mesh.is_none() {
            batches.push(first..number);
            first = number;
            bytes = 0;
            files = 0;
        }
        of_one_mesh = of_one_mesh.or(item.name.parent().filter(|_| has_parts(&item.name)));
        bytes += costs[number];
        files += 1;
        last = own;
    }
    batches.push(first..items.len());
    batches
}

/// A file that includes others comes first, so that they are stored with its mesh. Solutions follow
/// their meshes, and the steps of a series each other.
fn turn(name: &Path, is_folder: bool) -> (u8, PathBuf, u64) {
    let may_include = Format::for_path(name)
        .is_some_and(|format| format.has_companions() && format.name() != "tetgen");
    let rank = if is_folder { 3 } else { u8::from(!may_include) + u8::from(is_solution(name)) };
    let (pattern, number) = pattern_and_number(name).unwrap_or_else(|| (name.to_owned(), 0.));
    (rank, pattern, number.to_bits())
}
