//! Making the archive of a mesh's files, and what that has in common with a folder's.

use super::derived::derived_arrays;
use super::open::Archive;
use super::team::Team;
use super::{system, verify};
use crate::input::{Companion, unpacked_name};
use crate::{Error, Format, Input, Loaded, Losses, Mesh, Output, ReadOptions};
use hexcodec::container::ReadAt;
use hexcodec::container::wire::{self, Reader};
use hexcodec::{Occurrences, Profile, Progress, Sizes};
use mesh_archive::{Entry, Reading, Scope, Writer};
use mesh_core::{FieldBounds, Limits, LossKind, Shape};
use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};

/// Choices for making an archive. Only the bounds change what comes back.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CompressOptions {
    /// How the meshes are read.
    pub read: ReadOptions,
    /// The models that code them.
    pub profile: Profile,
    /// Restores every file, and compares it with the original, before anything is written.
    pub verify: bool,
    /// How far the fields of a folder, a series or a state may move. A share is one of the range
    /// over all steps of a series. [`compress_file`] takes none.
    pub field_bounds: FieldBounds,
    /// About how many cells, or elements of a state, go into a chunk; 0 stands for the default.
    pub chunk_cells: usize,
    /// It is told of the bytes that are done. In a team, it is told of this process's share.
    pub progress: Progress,
    /// Who shares the work on a folder, a series or a [streamed](super) file. [`compress_file`] works alone.
    pub team: Team,
}

mesh_core::builders!(CompressOptions {
    with_read read: ReadOptions,
    with_profile profile: Profile,
    with_verify verify: bool,
    with_field_bounds field_bounds: FieldBounds,
    with_chunk_cells chunk_cells: usize,
    with_progress progress: Progress,
    with_team team: Team,
});

/// What went into an archive.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// Where its bytes went.
    pub sizes: Sizes,
    /// The size of all files as they were stored, packed or not.
    pub input_bytes: u64,
    /// The files, folders and links.
    pub members: usize,
    /// The meshes among them.
    pub meshes: usize,
    /// The nodes of all meshes.
    pub nodes: usize,
    /// Their hexahedra.
    pub hexahedra: usize,
    /// How often each configuration and join occurred in the last mesh, under the paper's profile.
    pub occurrences: Option<Occurrences>,
    /// The further files that a single mesh brought with it.
    pub companions: Vec<PathBuf>,
    /// What a folder has and the archive lacks, such as sockets; and notes.
    pub losses: Losses,
}

impl Report {
    pub(super) fn count(&mut self, mesh: &Mesh) {
        self.meshes += 1;
        self.nodes += mesh.node_count();
        self.hexahedra += mesh.count_of_shape(Shape::Hex);
    }

    #[cfg(feature = "all-formats")]
    pub(super) fn count_pieced(&mut self, file: &super::pieces::PiecedFile) {
        self.meshes += usize::from(file.is_mesh);
        self.nodes += file.nodes;
        self.hexahedra += file.hexahedra;
    }

    /// `size` is that of all restored files.
    pub(super) fn note_limit(&mut self, size: u64) {
        if size > Limits::default().remaining() {
            let gibibytes = size.div_ceil(1 << 30);
            self.losses.note(format!("restoring all of it will need --max-expanded {gibibytes}G"));
        }
    }

    /// What a batch has to tell the other processes. Its losses are all files that it has skipped in part.
    pub(super) fn to_message(&self) -> Vec<u8> {
        let mut out = wire::Writer::default();
        [self.meshes, self.nodes, self.hexahedra].into_iter().for_each(|count| out.count(count));
        let losses = self.losses.iter().map(|loss| (true, loss));
        for (is_loss, message) in losses.chain(self.losses.notes().map(|note| (false, note))) {
            out.flag(is_loss);
            out.text(message);
        }
        out.0
    }

    pub(super) fn add_message(&mut self, message: &[u8]) -> wire::Result<()> {
        let mut reader = Reader(message);
        for count in [&mut self.meshes, &mut self.nodes, &mut self.hexahedra] {
            *count += reader.count(usize::MAX)?;
        }
        while !reader.0.is_empty() {
            match reader.flag()? {
                true => self.losses.record(LossKind::Skipped, reader.text()?),
                false => self.losses.note(reader.text()?),
            }
        }
        Ok(())
    }
}

/// Writes the archive of a mesh file, with the other files that the mesh was read from. Of a file
/// that is packed with gzip, zstd or xz, it holds the unpacked bytes.
///
/// `loaded` is what [`Input::read`] gave. The output still has to be committed.
///
/// # Errors
/// If [`Input::fits_archive`] does not hold, or if a file cannot be read or changes meanwhile.
pub fn compress_file(
    input: &Input,
    loaded: &Loaded,
    output: &mut Output,
    options: &CompressOptions,
) -> Result<Report, Error> {
    let failed = |cause| Error::from_cause(input.path(), cause);
    input.fits_archive().map_err(|why| failed(why.into()))?;
    if !options.field_bounds.is_empty() {
        return Err(failed("`meshwright::compress` bounds the fields of a single mesh".into()));
    }
    let any_text =
        ReadOptions::default().with_format(input.format()).with_limits(options.read.limits);
    let companions = input.companions();
    let open = |companion: &Companion| Input::open_any(&companion.path, &any_text);
    let others = companions.iter().map(open).collect::<Result<Vec<_>, _>>()?;

    let mut files = vec![(Entry::default(), input.bytes())];
    if let Some(path) = input.path().filter(|_| !others.is_empty()) {
        let entry = |name: &Path, path: &Path| {
            let metadata = path.metadata().map_err(|error| Error::new(Some(path), error))?;
            Ok::<_, Error>(system::entry(name, &metadata))
        };
        files[0].0 = entry(unpacked_name(path), path)?;
        for (companion, other) in companions.iter().zip(&others) {
            files.push((entry(&companion.name, &companion.path)?, other.bytes()));
        }
    }
    let scope = if others.is_empty() { Scope::File } else { Scope::Mesh };
    let spool = Box::new(Cursor::new(Vec::new()));
    let mut writer = Writer::new(scope, spool, options.profile, derived_arrays);
    let size: u64 = files.iter().map(|(_, bytes)| bytes.len() as u64).sum();
    let meter = options.progress.scaled_to(size).meter(size * (1 + u64::from(options.verify)));
    writer.track(&meter.portion(size), size);
    writer.set_chunk_cells(options.chunk_cells);
    let added = writer.add_mesh(&loaded.mesh, reading(input, loaded), &files);
    added.map_err(|error| failed(error.into()))?;

    let mut report = Report { members: files.len(), ..Report::default() };
    report.count(&loaded.mesh);
    report.occurrences = writer.occurrences().cloned();
    report.companions = companions.into_iter().map(|companion| companion.path).collect();
    for file in others.iter().chain([input]) {
        file.check_unchanged()?;
        report.input_bytes += file.stored_size();
    }
    let path = output.path().map(Path::to_owned);
    let unwritten = |error: mesh_archive::Error| Error::from_cause(path.as_deref(), error.into());
    if !options.verify {
        report.sizes = writer.finish(output).map_err(unwritten)?;
        return Ok(report);
    }
    let mut bytes = Vec::new();
    report.sizes = writer.finish(&mut bytes).map_err(unwritten)?;
    let draft = Input::from_bytes(&bytes[..], &ReadOptions::default())?;
    let archive =
        Archive::open(&draft)?.ok_or_else(|| failed("the archive has no members".into()))?;
    let original = |number: usize, _: &Entry| Ok(Box::new(files[number].1) as Box<dyn ReadAt>);
    verify::compare(
        &archive.shown_as(input.path()),
        Team::default(),
        &meter.portion(size),
        original,
    )?;
    output.write_all(&bytes).map_err(|error| Error::new(path.as_deref(), error))?;
    Ok(report)
}

pub(super) fn reading(input: &Input, loaded: &Loaded) -> Reading {
    let format = input.source_format(&loaded.mesh).unwrap_or(input.format());
    let name = input.path().map(unpacked_name);
    let is_misleading = name.and_then(Format::for_path).is_some_and(|named| named != format);
    let extension = name.and_then(Path::extension).unwrap_or_default().to_string_lossy();
    let says_more = is_misleading || crate::format::is_read_only_vtk(&extension);
    Reading {
        format: format.name().to_owned(),
        extension: if says_more { extension.into_owned() } else { String::new() },
        had_losses: !loaded.losses.is_empty(),
    }
}
