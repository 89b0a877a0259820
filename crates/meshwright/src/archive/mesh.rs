//! The mesh in an archive of one.

use super::open::Archive;
use super::restore::RestoreOptions;
use crate::error::Cause;
use crate::{Format, Input, Loaded, ReadOptions};
use mesh_archive::Storage;

impl Archive<'_> {
    pub(crate) fn read_mesh(&self, options: &ReadOptions) -> Result<Loaded, Cause> {
        let meshes: Vec<_> = self.meshes().collect();
        let [(number, file, reading)] = meshes[..] else {
            let count = meshes.len();
            let advice = "`info` lists its members, and `decompress --only MEMBER` restores one";
            return Err(format!("this archive holds {count} meshes, not one; {advice}").into());
        };
        if !self.is_folder() {
            self.check()?;
        }
        if let Storage::Spelled { mesh, .. } = file.storage
            && !reading.had_losses
        {
            return Ok(Loaded::new(self.inner.sections().mesh(mesh, options.limits)?, Vec::new()));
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
