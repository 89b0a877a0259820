//! The mesh in an archive of one.

use super::open::Archive;
use super::restore::RestoreOptions;
use crate::error::Cause;
use crate::{Format, Input, Loaded, ReadOptions};
use hexcodec::container::MeshDecoder;
use mesh_archive::Storage;

impl Archive<'_> {
    pub(crate) fn read_mesh(&self, options: &ReadOptions) -> Result<Loaded, Cause> {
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

    /// The meshes and the `.pvd` files.
    #[cfg(feature = "all-formats")]
    pub(crate) fn numbers_by_name(&self) -> std::collections::HashMap<std::path::PathBuf, usize> {
        let all = (0..self.inner.members().len()).map(|number| (self.member(number), number));
        let is_step = |member: &super::Member| {
            member.format().is_some() || super::listing::is_collection(&member.name())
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
            let mesh = decoder.mesh(self.inner.sections(), mesh, options.limits)?;
            return Ok(Loaded::new(mesh, Vec::new()));
        }
        // The file is read as it was at first, and its reader says again what it leaves out.
        let lacking =
            || format!("its mesh is in the format {}, which this program lacks", reading.format);
        let format = Format::named(&reading.format).ok_or_else(lacking)?;
        let options = ReadOptions::default().with_format(format).with_limits(options.limits);
        let name = self.member(number).name();
        let read = if format.feature() == "smesh" && !name.as_os_str().is_empty() {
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
