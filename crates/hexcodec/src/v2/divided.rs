//! The section of a divided mesh: where its chunks are, and what each of them holds.

mod decode;
mod encode;

pub(super) use encode::{ChunkCoders, CodedChunks};

use super::index::Kind;
use super::reader::SectionReader;
use super::writer::SectionWriter;
use crate::division::{Counts, Ids};
use crate::error::Error;
use crate::support::wire::{self, Reader, Writer};
use mesh_core::Mesh;
use std::io;
use std::ops::Range;

/// The cells of a chunk, as an index tells of them.
#[derive(Clone, Debug, PartialEq)]
pub struct Extent {
    /// How many there are.
    pub count: u64,
    /// From the least of their numbers to past the greatest.
    pub numbers: Range<u64>,
    /// A box around their nodes.
    pub bounds: [[f32; 3]; 2],
}

impl Extent {
    /// `slack` is how far the nodes may yet move.
    pub fn new(mesh: &Mesh, numbers: Range<u64>, slack: f64) -> Self {
        let [low, high] = mesh.bounds().unwrap_or([[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]]);
        let bounds = [
            low.map(|x| ((x - slack) as f32).next_down()),
            high.map(|x| ((x + slack) as f32).next_up()),
        ];
        Self { count: mesh.cell_count() as u64, numbers, bounds }
    }

    /// Writes it as plain bytes.
    pub fn write(&self, out: &mut Writer) {
        for number in
            [self.count, self.numbers.start, self.numbers.end - self.numbers.start - self.count]
        {
            out.number(number);
        }
        out.0.extend(self.bounds.as_flattened().iter().flat_map(|x| x.to_le_bytes()));
    }

    /// Reads what [`write`](Self::write) gave.
    pub fn read(reader: &mut Reader) -> wire::Result<Self> {
        let [count, first, others] = [reader.number()?, reader.number()?, reader.number()?];
        let end = first.checked_add(count).and_then(|end| end.checked_add(others));
        let bounds = reader.take(24)?.as_chunks().0;
        let bounds =
            [0, 3].map(|corner| [0, 1, 2].map(|axis| f32::from_le_bytes(bounds[corner + axis])));
        Ok(Self { count, numbers: first..end.ok_or("a number is out of range")?, bounds })
    }
}

pub(super) struct Directory {
    pub(super) counts: Counts,
    pub(super) ids: Ids,
    /// Whether the rest has periodic links, or tables that a user would miss.
    pub(super) rest_matters: bool,
    pub(super) rest: usize,
    pub(super) chunks: Vec<ChunkEntry>,
}

pub(super) struct ChunkEntry {
    /// The section of its mesh or step.
    pub(super) mesh: usize,
    /// The section of its global numbers.
    pub(super) numbers: usize,
    pub(super) nodes: usize,
    pub(super) extent: Extent,
}

impl ChunkEntry {
    pub(super) const fn counts(&self) -> Counts {
        Counts { nodes: self.nodes, cells: self.extent.count as usize }
    }
}

impl Directory {
    fn store(&self, file: &mut SectionWriter) -> io::Result<usize> {
        let mut out = Writer::default();
        for flag in [self.ids.on_nodes, self.ids.on_cells, self.rest_matters] {
            out.flag(flag);
        }
        for count in [self.counts.nodes, self.counts.cells, self.rest, self.chunks.len()] {
            out.count(count);
        }
        for chunk in &self.chunks {
            for count in [chunk.mesh, chunk.numbers, chunk.nodes] {
                out.count(count);
            }
            chunk.extent.write(&mut out);
        }
        file.add(Kind::Divided, &out.0)
    }

    fn read(reader: &mut Reader, origin: usize) -> wire::Result<Self> {
        let section =
            |reader: &mut Reader| reader.count(usize::MAX - origin).map(|own| origin + own);
        let ids = Ids { on_nodes: reader.flag()?, on_cells: reader.flag()? };
        let rest_matters = reader.flag()?;
        let counts =
            Counts { nodes: reader.count(Mesh::MAX_COUNT)?, cells: reader.count(Mesh::MAX_COUNT)? };
        let mut directory =
            Self { counts, ids, rest_matters, rest: section(reader)?, chunks: Vec::new() };
        for _ in 0..reader.list_len()? {
            let [mesh, numbers] = [section(reader)?, section(reader)?];
            let nodes = reader.count(counts.nodes)?;
            let extent = Extent::read(reader)?;
            if extent.numbers.end > counts.cells as u64 {
                return Err("a chunk has cells that the mesh lacks");
            }
            directory.chunks.push(ChunkEntry { mesh, numbers, nodes, extent });
        }
        if directory.chunks.is_empty() {
            return Err("it has no chunk");
        }
        reader.finish().map(|()| directory)
    }
}

impl SectionReader<'_> {
    /// `None` if the section is no divided mesh.
    pub(super) fn directory(&self, number: usize) -> Result<Option<Directory>, Error> {
        let read = || {
            let mut reader = Reader(self.section(number, Kind::Divided)?);
            Directory::read(&mut reader, self.origin(number))
                .map_err(|cause| self.damage(number, cause))
        };
        (self.kind(number) == Some(Kind::Divided)).then(read).transpose()
    }

    /// What each chunk of this section's mesh holds; `None` if the mesh is not divided.
    pub fn extents(&self, number: usize) -> Result<Option<Vec<Extent>>, Error> {
        Ok(self
            .directory(number)?
            .map(|own| own.chunks.into_iter().map(|chunk| chunk.extent).collect()))
    }
}
