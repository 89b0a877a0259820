use crate::h5::Outline;
use crate::part::Alone;
use crate::{Balance, Error, MeshFile, ReadOptions, Source, h5, model};
use mesh_core::Loaded;
use std::fs::File;
use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;

/// Whether the bytes start an HDF5 file. Reading says so if it is no HOPR mesh.
pub fn recognise(bytes: &[u8]) -> bool {
    h5::has_signature(bytes)
}

/// Reads a whole file from memory.
pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Loaded, Error> {
    load(MeshFile::from_bytes(bytes, options)?, &Outline::read(&mut Cursor::new(bytes))?)
}

/// Reads a whole file.
pub fn read_path(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Loaded, Error> {
    let path = path.as_ref();
    let read = || load(MeshFile::open(path, options)?, &Outline::read(&mut File::open(path)?)?);
    read().map_err(|error| error.in_file(path))
}

/// Whether an HDF5 file's root group has a member with one of these names. Only its metadata is read.
pub fn has_any_member(source: &dyn Source, names: &[&str]) -> Result<bool, Error> {
    let outline = Outline::of_source(source)?;
    Ok(names.iter().any(|name| outline.has_member(name)))
}

/// Reads a whole file whose bytes come from elsewhere.
pub fn read_source(source: Arc<dyn Source>, options: &ReadOptions) -> Result<Loaded, Error> {
    let outline = Outline::of_source(&*source)?;
    load(MeshFile::from_source(source, options)?, &outline)
}

fn load(file: MeshFile, outline: &Outline) -> Result<Loaded, Error> {
    let mut limits = file.limits;
    let whole = file.read_agreed(&file.partition(1, Balance::Count)?, 0, &mut limits, &Alone)?;
    let mut warnings = Vec::new();
    let tables = model::MainTables::retrace(whole, &mut warnings)?;
    // The other datasets are read only now that the long ones are out of memory.
    let divided = file.header.tables().map(|table| &*table.name);
    let required = [&divided[..], &["BCNames", "BCType"]].concat();
    let tree = h5::read_tree(&*file.store, outline, &required, &divided, &mut limits)?;
    drop(file);
    let mesh = tables.into_mesh(tree.arrays, tree.structure)?;
    Ok(Loaded::new(mesh, warnings).with_losses(tree.losses))
}
