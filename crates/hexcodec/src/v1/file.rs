//! Compressing into, and restoring from, a file of version 1.

use super::container::{self, VERSION};
use crate::assembly::{self, Job};
use crate::error::Error;
use crate::metadata::Grouping;
use crate::options::Options;
use crate::report::{Compressed, Summary};
use mesh_core::{Limits, Mesh};

pub(crate) fn compress(mesh: &Mesh, options: &Options) -> Result<Compressed, Error> {
    if !options.field_bounds.is_empty() {
        let refusal = "version 1 of .hexz cannot hold fields within a bound";
        return Err(mesh_core::Error::Unsupported(refusal.to_owned()).into());
    }
    if mesh.blocks().iter().any(|block| block.kind().is_polytope()) {
        let refusal = "version 1 of .hexz cannot hold polygons or polyhedra";
        return Err(mesh_core::Error::Unsupported(refusal.to_owned()).into());
    }
    let encoded = Job::new(mesh, options, None, Grouping::Together)?.encode_listed(
        mesh,
        options.reorder,
        None,
    )?;
    let bytes = container::to_bytes(&encoded.streams);
    let sizes = encoded.streams.sizes(&encoded.header, Vec::len);
    if options.verify
        && !decompress(&bytes, Limits::new(u64::MAX)).is_ok_and(|own| own == encoded.decoded())
    {
        return Err(Error::NotVerified);
    }
    let changes = (encoded.renumbering().cloned(), encoded.quantiser());
    let occurrences = encoded.occurrences.clone();
    drop(encoded);
    Ok(assembly::report(mesh, (bytes, sizes), changes, occurrences))
}

fn offsets_in(file: &[u8]) -> impl Fn(&[u8]) -> usize + Sync {
    |stream| stream.as_ptr().addr() - file.as_ptr().addr()
}

pub(crate) fn decompress(bytes: &[u8], limits: Limits) -> Result<Mesh, Error> {
    assembly::decode(&offsets_in(bytes), &container::parse(bytes)?, false, limits)
}

pub(crate) fn inspect(bytes: &[u8], limits: Limits) -> Result<Summary, Error> {
    let mut summary =
        assembly::inspect(&offsets_in(bytes), &container::parse(bytes)?, VERSION, limits)?;
    summary.sizes.header = bytes.len().saturating_sub(summary.sizes.total());
    Ok(summary)
}
