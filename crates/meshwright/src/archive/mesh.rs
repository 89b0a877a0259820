//! The mesh in an archive of one.

use super::open::Archive;
use super::restore::RestoreOptions;
use crate::error::Cause;
use crate::{Format, Input, Loaded, ReadOptions};
use hexcodec::container::{Extent, Kind, MeshDecoder};
use mesh_archive::Storage;
#[cfg(feature = "hopr")]
use std::sync::Arc;

impl<'a> Archive<'a> {
    /// The number of the member that is its one mesh.
    pub(crate) fn only_mesh(&self) -> Result<usize, Cause> {
        if self.is_state() {
            return Err(
                "this archive holds a solver's state, not a mesh; `decompress` restores it".into(),
            );
        }
        let meshes: Vec<_> = self.meshes().collect();
        let [(number, ..)] = meshes[..] else {
            let count = meshes.len();
            let advice = "`info` lists its members, and `decompress --only MEMBER` restores one";
            return Err(format!("this archive holds {count} meshes, not one; {advice}").into());
        };
        Ok(number)
    }

    pub(crate) fn read_mesh(&self, options: &ReadOptions) -> Result<Loaded, Cause> {
        let number = self.only_mesh()?;
        if !self.is_folder() {
            self.check()?;
        }
        self.read_member(number, &mut MeshDecoder::default(), options)
    }

    /// Whether it holds one mesh, which is decoded just as its file was read.
    #[cfg(feature = "all-formats")]
    pub(crate) fn is_one_coded_mesh(&self) -> bool {
        matches!(self.meshes().collect::<Vec<_>>()[..], [(_, file, reading)]
            if matches!(file.storage, Storage::Spelled { .. }) && !reading.had_losses)
    }

    /// The bytes of a HOPR file. Those of a large one are decoded only where they are read.
    #[cfg(feature = "hopr")]
    pub(crate) fn hopr_bytes(
        &self,
        number: usize,
        options: &ReadOptions,
    ) -> Result<Arc<dyn hopr_h5::Source>, Cause> {
        let Some(file) = self.inner.file(number).filter(|file| !file.pieces().is_empty()) else {
            let mut bytes = Vec::new();
            self.write_member(self.member(number).name(), &mut bytes, options.limits)?;
            return Ok(Arc::new(super::member_bytes::InMemory(bytes)));
        };
        // The reader of HDF5 keeps its source, which therefore needs an archive of its own.
        let source = self
            .input
            .unmapped()
            .map_or_else(|| Arc::new(self.input.bytes().to_vec()) as _, |file| file as _);
        let archive =
            mesh_archive::Archive::from_source(source)?.ok_or("the archive has no members")?;
        let archive = super::derived::with_ranges(archive);
        let progress = options.progress.clone();
        Ok(Arc::new(super::member_bytes::MemberBytes::new(
            archive,
            file.clone(),
            options.limits,
            progress,
        )?))
    }

    /// The chunks of its one mesh, if that is a HOPR file in ranges of elements.
    pub(crate) fn element_ranges(&self) -> Vec<Extent> {
        let pieces = self.meshes().flat_map(|(_, file, _)| file.pieces());
        pieces.filter_map(|piece| piece.elements.clone()).collect()
    }

    /// Where the bytes of the ranges of elements went is not recorded, so this gives their sum.
    pub(crate) fn bytes_in_ranges(&self) -> u64 {
        self.inner.sections().len_of_kind(Kind::Elements)
    }

    /// The section of a member's mesh, and all sections; `None` unless the mesh is coded as such.
    #[cfg(feature = "all-formats")]
    pub(crate) fn into_coded(
        self,
        number: usize,
        losses: &mut crate::Losses,
    ) -> Option<(usize, hexcodec::container::SectionReader<'a>)> {
        let file = self.inner.file(number)?;
        let Storage::Spelled { mesh, .. } = file.storage else { return None };
        if file.reading.as_ref()?.had_losses {
            let message = "the file has more than its mesh, which only `decompress` gives back";
            losses.record(mesh_core::LossKind::Skipped, message);
        }
        Some((mesh, self.inner.into_sections()))
    }

    /// Gives up all but the sections.
    #[cfg(feature = "all-formats")]
    pub(crate) fn into_sections(self) -> hexcodec::container::SectionReader<'a> {
        self.inner.into_sections()
    }

    /// The meshes and the `.pvd` files.
    #[cfg(feature = "all-formats")]
    pub(crate) fn numbers_by_name(&self) -> std::collections::HashMap<std::path::PathBuf, usize> {
        let all = (0..self.inner.members().len()).map(|number| (self.member(number), number));
        let is_step = |member: &super::Member| {
            member.format().is_some() || crate::format::is_collection(&member.name())
        };
        all.filter(|(member, _)| is_step(member))
            .map(|(member, number)| (member.name(), number))
            .collect()
    }

    pub(crate) fn read_member(
        &self,
        number: usize,
        decoder: &mut MeshDecoder,
        options: &ReadOptions,
    ) -> Result<Loaded, Cause> {
        let file = self.inner.file(number).and_then(|file| Some((file, file.reading.as_ref()?)));
        let (file, reading) = file.ok_or("a step is no mesh")?;
        if let Storage::Spelled { mesh, .. } = file.storage
            && !reading.had_losses
        {
            decoder.progress = options.progress.scaled_to(file.size);
            let mesh = decoder.mesh(self.inner.sections(), mesh, options.limits)?;
            return Ok(Loaded::new(mesh, Vec::new()));
        }
        #[cfg(feature = "hopr")]
        if !file.pieces().is_empty() {
            let mut own = options.hopr.clone();
            own.limits = options.limits;
            return Ok(hopr_h5::read_source(self.hopr_bytes(number, options)?, &own)?);
        }
        // The file is read as it was at first, and its reader says again what it leaves out.
        let lacking =
            || format!("its mesh is in the format {}, which this program lacks", reading.format);
        let format = Format::named(&reading.format).ok_or_else(lacking)?;
        let options = ReadOptions::default().with_format(format).with_limits(options.limits);
        let name = self.member(number).name();
        let has_others = format.has_companions() || !self.is_folder() && self.members().count() > 1;
        let read = if has_others && !name.as_os_str().is_empty() {
            let folder = tempfile::tempdir()?;
            self.restore(folder.path(), &RestoreOptions::default().with_limits(options.limits))?;
            let path = folder.path().join(name);
            Input::open(path, &options).and_then(|input| input.read(&options))
        } else {
            let mut bytes = Vec::new();
            self.write_member(&name, &mut bytes, options.limits)?;
            Input::from_bytes(bytes, &options).and_then(|input| input.read(&options))
        };
        // The error is to name the archive, not a file that nobody has seen.
        read.map_err(|error| error.kind().to_string().into())
    }
}
