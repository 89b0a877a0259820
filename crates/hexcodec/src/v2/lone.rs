//! A file of one mesh.

use super::mesh::MeshCoder;
use super::reader::SectionReader;
use super::writer::SectionWriter;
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
    coded.0.finish(mesh, bytes, sizes, options.verify.then_some(decompress))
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
