//! Making the archive of a folder.

mod batch;
#[cfg(feature = "all-formats")]
mod results;
#[cfg(feature = "all-formats")]
mod series;
#[cfg(feature = "all-formats")]
mod solution;
#[cfg(feature = "all-formats")]
mod survey;
mod tree;

#[cfg(feature = "all-formats")]
pub use series::compress_series;

use super::compress::{CompressOptions, Report};
use super::draft::Draft;
#[cfg(feature = "all-formats")]
use super::pieces::{self, Open, PiecedFile};
use super::system;
use super::team::{Receipt, garbled};
use crate::input::{Unmapped, is_packed};
use crate::output::Attributes;
use crate::{Error, Format, Input, Loaded, Output, ReadOptions};
use batch::Batch;
use hexcodec::container::ReadAt;
use hexcodec::container::wire::{Reader, Writer};
use mesh_archive::{Content, Entry, Scope};
use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use tree::{Item, ItemKind, Tree};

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
    let Tree { items, losses, .. } = Tree::new(root, series, output.path())?;
    let size = |item: &Item| if item.kind == ItemKind::File { item.metadata.len() } else { 0 };
    let mut report =
        Report { losses, input_bytes: items.iter().map(size).sum(), ..Report::default() };
    report.members = items.len() - usize::from(series.is_none());
    report.note_limit(report.input_bytes);
    let modes =
        items.iter().filter(|item| !item.metadata.is_symlink()).map(|item| item.entry().mode);
    output.set_attributes(Attributes {
        permissions: system::permissions(
            modes.fold(0o666, |readers, mode| readers & (mode | 0o600)),
        ),
        ..Attributes::of(&items[0].metadata)
    });

    #[cfg_attr(not(feature = "all-formats"), expect(unused_mut))]
    let mut job = Job::new(root, options, &items, items.iter().map(size).collect());
    let batches = tree::batches(&items, &job.costs, series.is_some());
    options.team.check_same(&job.facts(&batches), "the folder")?;
    let mut draft = Draft::new(scope, report.input_bytes, output, options)?;
    #[cfg(feature = "all-formats")]
    job.code_pieces(&mut draft, &mut report)?;
    let costs: Vec<u64> =
        batches.iter().map(|batch| job.costs[batch.clone()].iter().sum()).collect();
    let receipts = draft.code_batches(&costs, |number, writer| {
        Batch::code(&job, batches[number].clone(), &draft, writer).map(|own| own.to_message())
    })?;
    job.list_members(batches.into_iter().zip(receipts), &mut draft, &mut report)?;
    let original = |entry: &Entry| {
        Ok(Box::new(Unmapped::open(&root.join(system::path_of(&entry.name)))?) as Box<dyn ReadAt>)
    };
    report.sizes = draft.deliver(output, Some(root), original)?;
    Ok(report)
}

/// What all batches of a folder know.
struct Job<'a> {
    root: &'a Path,
    options: &'a CompressOptions,
    items: &'a [Item],
    /// The bytes that each item adds to its batch.
    costs: Vec<u64>,
    /// The HDF5 files that are cut into pieces, and the number of each among the items.
    #[cfg(feature = "all-formats")]
    pieced: Vec<PiecedFile<'a>>,
    #[cfg(feature = "all-formats")]
    pieced_items: Vec<usize>,
    #[cfg(feature = "all-formats")]
    survey: survey::Survey,
}

impl<'a> Job<'a> {
    #[cfg(not(feature = "all-formats"))]
    const fn new(
        root: &'a Path,
        options: &'a CompressOptions,
        items: &'a [Item],
        costs: Vec<u64>,
    ) -> Self {
        Self { root, options, items, costs }
    }

    #[cfg(feature = "all-formats")]
    fn new(
        root: &'a Path,
        options: &'a CompressOptions,
        items: &'a [Item],
        mut costs: Vec<u64>,
    ) -> Self {
        /// No HDF5 file with an array is shorter.
        const SHORTEST: u64 = 512;
        let plan = |(number, item): (usize, &'a Item)| {
            costs[number].checked_sub(SHORTEST)?;
            let open: Open = Box::new(move || {
                let file = Unmapped::open(&root.join(&item.name))?;
                file.check_is(&item.metadata).map(|()| Box::new(file) as Box<dyn ReadAt>)
            });
            let file = PiecedFile::plan(open, Some(root.join(&item.name)), options.chunk_cells)?;
            costs[number] = file.rest(costs[number]);
            Some((file, number))
        };
        let (pieced, pieced_items) = items.iter().enumerate().filter_map(plan).unzip();
        Self {
            root,
            options,
            items,
            costs,
            pieced,
            pieced_items,
            survey: survey::Survey::default(),
        }
    }

    #[cfg(feature = "all-formats")]
    fn pieced(&self, item: usize) -> Option<&PiecedFile<'a>> {
        self.pieced_items.binary_search(&item).ok().map(|place| &self.pieced[place])
    }

    #[cfg(feature = "all-formats")]
    fn code_pieces(&mut self, draft: &mut Draft, report: &mut Report) -> Result<(), Error> {
        self.survey = survey::Survey::new(self)?;
        let unknown = crate::state::Ranges::default();
        for (file, &item) in self.pieced.iter_mut().zip(&self.pieced_items) {
            let name = &self.items[item].name;
            let ranges = self.survey.of_state(name).unwrap_or(&unknown);
            file.bound(
                ranges,
                &self.options.field_bounds,
                &name.display().to_string(),
                &mut report.losses,
            );
        }
        pieces::code(&mut self.pieced, draft)?;
        self.pieced.iter().for_each(|file| report.count_pieced(file));
        Ok(())
    }

    /// A checksum of all that the processes must see alike. The length of a log that grows is not among that.
    fn facts(&self, batches: &[Range<usize>]) -> [u8; 4] {
        let mut facts = Writer::default();
        for item in self.items {
            facts.bytes(item.name.as_os_str().as_encoded_bytes());
            facts.flag(item.kind == ItemKind::File);
        }
        batches.iter().for_each(|batch| facts.count(batch.end));
        #[cfg(feature = "all-formats")]
        for (file, &item) in self.pieced.iter().zip(&self.pieced_items) {
            facts.count(item);
            facts.count(file.piece_count());
        }
        mesh_archive::checksum(&facts.0).to_le_bytes()
    }

    /// Adds the batches with their files, and between those the folders and links.
    fn list_members(
        &self,
        batches: impl Iterator<Item = (Range<usize>, Receipt)>,
        draft: &mut Draft,
        report: &mut Report,
    ) -> Result<(), Error> {
        let mut numbers = HashMap::new();
        for (items, receipt) in batches {
            let mut reader = Reader(&receipt.bytes);
            reader.bytes().and_then(|message| report.add_message(message)).map_err(garbled)?;
            let files = draft.assembler.add_batch(reader.0, receipt.is_own);
            let mut files =
                files.map_err(|error| draft.failure(error, Some(self.root)))?.into_iter();
            for item in &self.items[items] {
                let entry = item.entry();
                let assembler = &mut draft.assembler;
                let mut add = || match &item.kind {
                    ItemKind::Folder => assembler.add(&entry, &Content::Folder).map(drop),
                    ItemKind::Link(target) => {
                        assembler.add(&entry, &Content::Link(target.clone())).map(drop)
                    }
                    ItemKind::HardLink(first) => assembler
                        .add(&entry, &Content::HardLink(numbers[&self.items[*first].entry().name]))
                        .map(drop),
                    // The further files of a mesh come before their turn.
                    ItemKind::File => {
                        while !numbers.contains_key(&entry.name) {
                            let file = files
                                .next()
                                .ok_or(mesh_archive::Error::Unfit("its batch lacks it"))?;
                            numbers.insert(
                                file.entry.name.clone(),
                                assembler.add(&file.entry, &file.content)?,
                            );
                        }
                        Ok(())
                    }
                };
                add().map_err(|error| draft.failure(error, Some(&self.root.join(&item.name))))?;
            }
        }
        Ok(())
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
