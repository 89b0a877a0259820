//! An archive that a team makes of pieces and of batches of files.

use super::compress::CompressOptions;
use super::derived::derived_arrays;
use super::open::Archive;
use super::team::Receipt;
use super::verify;
use crate::{Error, Format, Input, Output, ReadOptions};
use hexcodec::Sizes;
use hexcodec::container::{Meter, ReadAt};
use mesh_archive::{Assembler, Entry, Scope, Shelf, Writer};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

pub(super) struct Draft<'a> {
    pub(super) options: &'a CompressOptions,
    pub(super) assembler: Assembler,
    /// It counts the bytes of the input; with `verify`, twice.
    pub(super) meter: Meter,
    input_bytes: u64,
    scope: Scope,
    shelf: Mutex<Shelf>,
    destination: Option<PathBuf>,
}

impl<'a> Draft<'a> {
    pub(super) fn new(
        scope: Scope,
        input_bytes: u64,
        output: &Output,
        options: &'a CompressOptions,
    ) -> Result<Self, Error> {
        // A rank can only count its own share.
        let input_bytes = input_bytes / options.team.size() as u64;
        Ok(Self {
            options,
            assembler: Assembler::new(scope),
            meter: options
                .progress
                .scaled_to(input_bytes)
                .meter(input_bytes * (1 + u64::from(options.verify))),
            input_bytes,
            scope,
            shelf: Mutex::new(Shelf::new(Box::new(output.spool()?))),
            destination: output.path().map(Path::to_owned),
        })
    }

    pub(super) fn shelf(&self) -> MutexGuard<'_, Shelf> {
        self.shelf.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// An error that came up with this input.
    pub(super) fn failure(&self, error: mesh_archive::Error, input: Option<&Path>) -> Error {
        match error {
            mesh_archive::Error::Output(error) => Error::new(self.destination.as_deref(), error),
            error => Error::from_cause(input, error.into()),
        }
    }

    /// Shares out batches of files by their `costs`. `fill` adds the files of one, and gives what it has to
    /// tell all processes. The receipts are that message, as `bytes`, and then the batch's own.
    pub(super) fn code_batches(
        &self,
        costs: &[u64],
        fill: impl Fn(usize, &mut Writer) -> Result<Vec<u8>, Error> + Send + Sync,
    ) -> Result<Vec<Receipt>, Error> {
        // A batch has only files, under any names.
        let scope = if self.scope == Scope::File { Scope::File } else { Scope::Folder };
        self.options.team.run(costs, 1, |batch| {
            let mut writer = self.shelf().start_batch(scope, self.options.profile, derived_arrays);
            writer.set_chunk_cells(self.options.chunk_cells);
            let mut receipt = hexcodec::container::wire::Writer::default();
            receipt.bytes(&fill(batch, &mut writer)?);
            let own = self.shelf().put_batch(writer, costs.len() > 1);
            Ok([receipt.0, own.map_err(|error| self.failure(error, None))?].concat())
        })
    }

    /// Adds the one member of a file's archive, for which `fill` is as in [`code_batches`](Self::code_batches).
    /// Gives its message.
    #[cfg(feature = "all-formats")]
    pub(super) fn add_only_file(
        &mut self,
        source: Option<&Path>,
        fill: impl Fn(&Self, &mut Writer) -> Result<Vec<u8>, Error> + Send + Sync,
    ) -> Result<Vec<u8>, Error> {
        let receipt = self.code_batches(&[0], |_, writer| fill(self, writer))?.remove(0);
        let mut reader = hexcodec::container::wire::Reader(&receipt.bytes);
        let message = reader.bytes().map_err(super::team::garbled)?.to_vec();
        let members = self.assembler.add_batch(reader.0, receipt.is_own);
        for member in members.map_err(|error| self.failure(error, source))? {
            let added = self.assembler.add(&member.entry, &member.content);
            added.map_err(|error| self.failure(error, source))?;
        }
        Ok(message)
    }

    /// Writes the archive. If it is to be verified, `original` opens the file of a member.
    pub(super) fn deliver<'o>(
        self,
        output: &mut Output,
        source: Option<&Path>,
        original: impl Fn(&Entry) -> io::Result<Box<dyn ReadAt + 'o>>,
    ) -> Result<Sizes, Error> {
        let Self { options, assembler, meter, input_bytes, shelf, destination, .. } = self;
        let team = options.team;
        let unwritten = |error: io::Error| Error::new(destination.as_deref(), error);
        let layout = assembler.finish().map_err(|error| Error::from_cause(source, error.into()))?;
        let shelf = &mut shelf.into_inner().unwrap_or_else(PoisonError::into_inner);
        if team.size() == 1 && !options.verify {
            layout.write(shelf, true, |_, bytes| output.write_all(bytes)).map_err(unwritten)?;
            return Ok(layout.sizes);
        }
        let check = |path: &Path| {
            let input =
                Input::open(path, &ReadOptions::default().with_format(Format::named("hexz")))?;
            let archive = Archive::open(&input)?.map(|archive| archive.shown_as(source));
            let archive = archive
                .ok_or_else(|| Error::from_cause(source, "the archive has no members".into()))?;
            verify::compare(&archive, team, &meter.portion(input_bytes), |_, entry| original(entry))
        };
        let write =
            |put: super::team::Put| layout.write(shelf, team.leads(), put).map_err(unwritten);
        team.fill(output, layout.sizes.total() as u64, write, options.verify.then_some(&check))?;
        Ok(layout.sizes)
    }
}
