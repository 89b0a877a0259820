//! What turns a mesh into the bytes of its file: runs that print its arrays, and literal bytes.
//!
//! The encoder finds the runs by looking for the mesh's own numbers in the file, so it needs no help
//! from a format's reader. It prints each number as the decoder will, and keeps whatever differs.

mod cell_lists;
mod find;
mod layers;
mod number;
mod print;
mod program;
mod record;
mod source;
mod wire;
mod zlib;

pub(crate) use print::PrintError;
pub use source::Derive;
pub(crate) use source::Sources;
pub(crate) use zlib::RecentStreams;

use hexcodec::container::wire::{Reader, Result, Writer};
use layers::Layers;
use mesh_core::{Mesh, Values};
use program::Program;
use std::io::Write;

/// The text in a mesh. The literals are likely to have it too, so they are packed after it.
pub(crate) fn known_text(mesh: &Mesh) -> Vec<u8> {
    let columns = mesh.tables().iter().flat_map(|table| &table.columns);
    let texts = columns.flat_map(|column| match &column.values {
        Values::Text(texts) => &texts[..],
        _ => &[],
    });
    let names = mesh.groups().iter().map(|group| &group.name);
    let names = names.chain(mesh.fields().iter().map(|field| &field.name));
    let all = texts.chain(mesh.comments()).chain(names);
    all.flat_map(|text| text.bytes().chain([b'\n'])).collect()
}

/// The unpacked section for these bytes.
pub(crate) fn find(bytes: &[u8], sources: &Sources, recent: &mut RecentStreams) -> Vec<u8> {
    let (layers, inner) = layers::unwrap(bytes, recent);
    let mut out = Writer::default();
    layers.write(&mut out);
    if !layers.is_empty() {
        out.count(inner.len());
    }
    wire::write(&find::program(&inner, sources), &inner, &mut out);
    out.0
}

pub(crate) struct Spelling<'a> {
    layers: Layers,
    /// What the program prints.
    inner_len: u64,
    program: Program,
    literals: &'a [u8],
}

impl<'a> Spelling<'a> {
    /// `size` is the file's. All but the literals may take at most `most_parsed` bytes.
    pub(crate) fn read(bytes: &'a [u8], size: u64, most_parsed: usize) -> Result<Self> {
        let parsed = &bytes[..bytes.len().min(most_parsed)];
        let mut reader = Reader(parsed);
        let layers = Layers::read(&mut reader)?;
        let inner_len = if layers.is_empty() { size } else { reader.number()? };
        let program = wire::read(&mut reader)?;
        Ok(Self { layers, inner_len, program, literals: &bytes[parsed.len() - reader.0.len()..] })
    }

    /// The bytes that are held in memory to be wrapped.
    pub(crate) const fn held_len(&self) -> u64 {
        if self.layers.is_empty() { 0 } else { self.inner_len }
    }

    pub(crate) fn print(
        &self,
        sources: &Sources,
        recent: &mut RecentStreams,
        out: &mut (impl Write + Send),
    ) -> std::result::Result<(), PrintError> {
        if self.layers.is_empty() {
            return print::print(&self.program, self.literals, sources, self.inner_len, out);
        }
        let mut inner = Vec::new();
        print::print(&self.program, self.literals, sources, self.inner_len, &mut inner)?;
        Ok(out.write_all(&self.layers.wrap(inner, recent)?)?)
    }
}
