use crate::part::Alone;
use crate::{Balance, Error, MeshFile, ReadOptions, h5, model};
use mesh_core::Loaded;
use std::path::Path;

/// Whether the bytes start an HDF5 file. Reading says so if it is no HOPR mesh.
pub fn recognise(bytes: &[u8]) -> bool {
    h5::has_signature(bytes)
}

/// Reads a whole file from memory.
pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Loaded, Error> {
    load(MeshFile::from_bytes(bytes, options)?)
}

/// Reads a whole file.
pub fn read_path(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Loaded, Error> {
    MeshFile::open(&path, options).and_then(load).map_err(|error| error.in_file(path.as_ref()))
}

fn load(file: MeshFile) -> Result<Loaded, Error> {
    let (mut limits, mut warnings, mut losses) = (file.limits, Vec::new(), Vec::new());
    let whole = file.read_agreed(&file.partition(1, Balance::Count)?, 0, &mut limits, &Alone)?;
    let is_other = |name: &str| file.header.tables().iter().all(|table| table.name != name);
    let arrays = h5::read_tree(&*file.store, is_other, &mut limits, &mut losses)?;
    drop(file);
    Ok(Loaded::new(model::from_file(whole, arrays, &mut warnings)?, warnings).with_losses(losses))
}
