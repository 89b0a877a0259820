//! A file of one mesh.

use super::meshes::MeshCoder;
use super::reader::SectionReader;
use super::writer::SectionWriter;
use crate::assembly;
use crate::error::Error;
use crate::options::Options;
use crate::report::{Compressed, Summary};
use mesh_core::{Limits, Mesh};
use std::io::Cursor;

pub(crate) fn compress(mesh: &Mesh, options: &Options) -> Result<Compressed, Error> {
    let mut coder = MeshCoder::default();
    let coded = coder.code(mesh, options)?;
    let mut file = SectionWriter::new(Box::new(Cursor::new(Vec::new())));
    let mut bytes = Vec::new();
    let stored = coder.store(&coded, &mut file).and_then(|(_, sizes)| {
        bytes.reserve(file.body_len() as usize + 32);
        file.finish(None, false, &mut bytes).map(|_| sizes)
    });
    let sizes = stored.map_err(|_| Error::OutOfMemory("the compressed mesh".to_owned()))?;
    let changes = coded.changes();
    if options.verify {
        let restored = decompress(&bytes, Limits::new(u64::MAX)).map_err(|_| Error::NotVerified)?;
        let renumbering = changes.0.as_ref().filter(|_| !mesh.fields().is_empty());
        let renumbered = renumbering.map(|renumbering| renumbering.apply(mesh)).transpose()?;
        if restored != coded.decoded()
            || !keeps_bounds(renumbered.as_ref().unwrap_or(mesh), &restored, options)
        {
            return Err(Error::NotVerified);
        }
    }
    let occurrences = coded.occurrences().cloned();
    drop(coded);
    Ok(assembly::report(mesh, (bytes, sizes), changes, occurrences))
}

fn keeps_bounds(original: &Mesh, restored: &Mesh, options: &Options) -> bool {
    let mut bounds = options.field_bounds.clone();
    bounds.observe(original);
    original.fields().iter().zip(restored.fields()).all(|(field, restored)| {
        let [ours, theirs] = [&field.values, &restored.values];
        let tolerances = bounds.tolerances(field).into_iter().cycle();
        (0..ours.len()).zip(tolerances).all(|(at, tolerance)| {
            ours.bits(at) == theirs.bits(at)
                || tolerance > 0.0 && (ours.real(at) - theirs.real(at)).abs() <= tolerance
        })
    })
}

pub(crate) fn decompress(bytes: &[u8], limits: Limits) -> Result<Mesh, Error> {
    let file = SectionReader::open(bytes)?;
    file.check_all()?;
    file.mesh(file.only_mesh()?, limits)
}

pub(crate) fn inspect(bytes: &[u8], limits: Limits) -> Result<Summary, Error> {
    let file = SectionReader::open(bytes)?;
    file.check_all()?;
    file.summary(file.only_mesh()?, limits)
}
