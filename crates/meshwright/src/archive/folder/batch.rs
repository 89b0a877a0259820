//! Coding one batch of a folder's files.

use super::tree::{Item, ItemKind};
use super::{Job, read_mesh};
use crate::archive::compress::{Report, reading};
use crate::archive::draft::Draft;
use crate::archive::system;
use crate::{Error, Input, Loaded};
use mesh_archive::{Entry, Writer};
use mesh_core::LossKind;
use mesh_text::FileBytes;
use std::collections::HashMap;
use std::fs::{File, Metadata};
use std::io::Read;
use std::ops::Range;
use std::path::Path;

pub(super) struct Batch<'a, 'j> {
    pub(super) job: &'a Job<'j>,
    draft: &'a Draft<'a>,
    writer: &'a mut Writer,
    /// Its meshes and losses.
    pub(super) report: Report,
    /// The files that are still to come. A mesh takes its further files from here.
    waiting: HashMap<&'a Path, &'a Item>,
}

impl Item {
    pub(super) fn entry(&self) -> Entry {
        system::entry(&self.name, &self.metadata)
    }
}

impl<'a, 'j> Batch<'a, 'j> {
    /// Adds the files among the job's items with these `numbers`.
    pub(super) fn code(
        job: &'a Job<'j>,
        numbers: Range<usize>,
        draft: &'a Draft,
        writer: &'a mut Writer,
    ) -> Result<Report, Error> {
        let files = job.items[numbers.clone()]
            .iter()
            .zip(numbers)
            .filter(|(item, _)| item.kind == ItemKind::File);
        let waiting = files.clone().map(|(item, _)| (&*item.name, item)).collect();
        let mut batch = Self { job, draft, writer, report: Report::default(), waiting };
        #[cfg(feature = "all-formats")]
        for (item, _) in files.clone().filter(|&(_, number)| job.pieced(number).is_some()) {
            batch.waiting.remove(&*item.name);
        }
        for (item, number) in files {
            let progress = draft.meter.portion(job.costs[number]);
            batch.writer.track(&progress, job.costs[number]);
            if batch.waiting.remove(&*item.name).is_some() {
                batch.file(item)?;
            }
            #[cfg(feature = "all-formats")]
            if let Some(file) = job.pieced(number) {
                batch.add(item, |writer| file.add_to(writer, &item.entry()))?;
            }
            batch.add(item, |_| Ok(progress.tell(1, 1)?))?;
        }
        Ok(batch.report)
    }

    fn file(&mut self, item: &Item) -> Result<(), Error> {
        let Some((input, loaded)) =
            read_mesh(&self.job.root.join(&item.name), &self.job.options.read)
        else {
            return self.plain(item);
        };
        self.report.count(&loaded.mesh);
        #[cfg(feature = "all-formats")]
        if self.result(item, (&input, &loaded))? {
            return input.check_unchanged();
        }
        self.mesh(item, (&input, &loaded))
    }

    fn mesh(&mut self, item: &Item, (input, loaded): (&Input, &Loaded)) -> Result<(), Error> {
        let mut others = Vec::new();
        for companion in input.companions() {
            let name = item.name.with_file_name(&companion.name);
            let has_one_name = |other: &&&Item| system::identity(&other.metadata).is_none();
            if let Some(&other) = self.waiting.get(&*name).filter(has_one_name)
                && let Ok(bytes) = FileBytes::open(self.job.root.join(&name))
            {
                self.waiting.remove(&*other.name);
                others.push((other, bytes));
            }
        }
        let files: Vec<_> = [(item.entry(), input.bytes())]
            .into_iter()
            .chain(others.iter().map(|(other, bytes)| (other.entry(), &**bytes)))
            .collect();
        self.add(item, |writer| writer.add_mesh(&loaded.mesh, reading(input, loaded), &files))?;
        input.check_unchanged()?;
        for (other, bytes) in &others {
            let path = self.job.root.join(&other.name);
            bytes.check_unchanged().map_err(|error| Error::new(Some(&path), error))?;
        }
        Ok(())
    }

    fn plain(&mut self, item: &Item) -> Result<(), Error> {
        let path = self.job.root.join(&item.name);
        let file = File::open(&path).map_err(|error| Error::new(Some(&path), error))?;
        // A log that keeps growing must not keep the archive from ending.
        self.add(item, |writer| {
            writer.add_plain(&item.entry(), (&file).take(item.metadata.len()))
        })?;
        let state = |metadata: &Metadata| (metadata.len(), metadata.modified().ok());
        if !file.metadata().is_ok_and(|now| state(&now) == state(&item.metadata)) {
            let message = format!("{} changed while it was being read", item.name.display());
            self.report.losses.record(LossKind::Skipped, message);
        }
        Ok(())
    }

    pub(super) fn add<T>(
        &mut self,
        item: &Item,
        add: impl FnOnce(&mut Writer) -> Result<T, mesh_archive::Error>,
    ) -> Result<T, Error> {
        add(self.writer)
            .map_err(|error| self.draft.failure(error, Some(&self.job.root.join(&item.name))))
    }
}
