//! The arrays of a mesh that is being decoded: the chunks fill them in, and then the general path.

use super::polytopes::Pending;
use super::streams::MeshStreams;
use super::unchunked;
use super::unchunked::ValueCoder;
use crate::attributes::array::{self, Array, Domain};
use crate::chunk::{DecodedChunk, DecodedFrontChunk};
use crate::error::{Damage, Error, read_stream, read_streams};
use crate::metadata::{Header, code_quantiser};
use crate::topology::{Cells, QUAD};
use bitvec::vec::BitVec;
use mesh_core::{Limits, Polytopes};
use std::borrow::Cow;

/// The mesh's arrays, as the chunks fill them in.
pub(super) struct MeshBuffers {
    pub(super) points: Cow<'static, [[f64; 3]]>,
    pub(super) cells: Vec<Cow<'static, [u32]>>,
    pub(super) arrays: Vec<Array>,
    /// The nodes, and the rows of each kind, that the chunks have held.
    known: BitVec,
    held: Vec<BitVec>,
}

/// Zeros that the system maps only when they are written, or an error instead of an abort.
fn zeros<T: bytemuck::Zeroable>(
    limits: &mut Limits,
    what: &str,
    rows: usize,
    width: usize,
) -> Result<Vec<T>, Error> {
    limits.charge(what, (rows as u64).saturating_mul(width as u64), size_of::<T>() as u64)?;
    let zeros = rows.checked_mul(width).and_then(|len| bytemuck::try_zeroed_vec(len).ok());
    zeros.ok_or_else(|| Error::OutOfMemory(what.to_owned()))
}

impl MeshBuffers {
    pub(super) fn new(header: &Header, limits: &mut Limits) -> Result<Self, Error> {
        let points =
            zeros(limits, &format!("{} nodes", header.node_count), header.node_count, 1)?.into();
        let mut cells = Vec::new();
        for &(kind, count) in &header.kinds {
            cells.push(
                zeros(limits, &format!("{count} {kind} cells"), count, kind.node_count())?.into(),
            );
        }
        let mut arrays = Vec::new();
        for &layout in &header.arrays {
            let what = format!("an array of {} rows", layout.rows);
            arrays.push(Array { layout, bits: zeros(limits, &what, layout.rows, layout.width)? });
        }
        let known = BitVec::repeat(false, header.node_count);
        let held = header.kinds.iter().map(|&(_, count)| BitVec::repeat(false, count)).collect();
        Ok(Self { points, cells, arrays, known, held })
    }

    pub(super) fn insert(&mut self, header: &Header, chunk: &DecodedChunk) -> Result<(), Damage> {
        let quad_rows: Vec<u32> = chunk.quads.iter().map(|&(row, _)| row).collect();
        claim(&mut self.known, &chunk.to_global.nodes)?;
        let points = self.points.to_mut();
        for (&node, &[x, y, z, _]) in chunk.nodes.iter().zip(&chunk.points) {
            points[node as usize] = [x, y, z];
        }
        if let Some(position) = header.hexahedra {
            claim(&mut self.held[position], &chunk.to_global.rows)?;
            let nodes = self.cells[position].to_mut();
            let width = header.kinds[position].0.node_count();
            for (&row, corners) in chunk.to_global.rows.iter().zip(chunk.corners()) {
                nodes[row as usize * width..][..8].copy_from_slice(&corners);
            }
        }
        if let Some(position) = header.position_of(QUAD) {
            claim(&mut self.held[position], &quad_rows)?;
            let quads = self.cells[position].to_mut().as_chunks_mut().0;
            for &(row, quad) in chunk.quads.iter() {
                quads[row as usize] = quad;
            }
        }
        let mut rows = None;
        for (index, share) in &chunk.shares {
            let Array { layout, bits } = &mut self.arrays[*index];
            let rows = if layout.domain == Domain::Nodes {
                &chunk.nodes
            } else {
                &*rows.get_or_insert_with(|| chunk.rows_as_traversed())
            };
            array::scatter(bits, layout.width, rows, share);
        }
        Ok(())
    }

    pub(super) fn insert_front(
        &mut self,
        header: &Header,
        chunk: &DecodedFrontChunk,
    ) -> Result<(), Damage> {
        let points = self.points.to_mut();
        for (&node, &point) in chunk.nodes.iter().zip(&chunk.points) {
            let earlier = std::mem::replace(&mut points[node as usize], point);
            if self.known.replace(node as usize, true)
                && earlier.map(f64::to_bits) != point.map(f64::to_bits)
            {
                return Err(Damage::new("geometry", "two blocks differ on a node"));
            }
        }
        for part in &chunk.parts {
            let held = &mut self.held[part.position];
            if part.rows.len() == held.len() && held.not_any() {
                held.fill(true);
            } else if part.rows.iter().any(|&row| held.replace(row as usize, true)) {
                return Err(held_twice());
            }
            let width = header.kinds[part.position].0.node_count();
            part.write_corners(&chunk.nodes, self.cells[part.position].to_mut(), width);
        }
        for (index, share) in &chunk.shares {
            let Array { layout, bits } = &mut self.arrays[*index];
            array::scatter(bits, layout.width, chunk.rows_of(layout.domain), share);
        }
        Ok(())
    }

    /// A chunk's working memory is bounded by its size, but that of the unchunked part grows with
    /// the counts that the file claims.
    pub(super) fn claim_working_memory(
        &self,
        header: &Header,
        limits: &mut Limits,
    ) -> Result<(), Error> {
        const WORDS_AN_ITEM: usize = 8;
        let cells: usize = self.held.iter().map(|held| held.count_zeros()).sum();
        let is_curved = header.kinds.iter().any(|&(kind, count)| kind.order() > 1 && count > 0);
        let nodes =
            self.known.count_zeros() + if cells > 0 || is_curved { header.node_count } else { 0 };
        let free = self.arrays.iter().filter(|array| array.layout.domain == Domain::Free);
        let reals = free.filter(|array| array.layout.number_type.is_real());
        let items = reals.map(|array| array.bits.len()).fold(cells + nodes, usize::max);
        zeros::<u64>(limits, "the work of decoding", items, WORDS_AN_ITEM).map(drop)
    }

    /// Returns the blocks that were `pending`.
    pub(super) fn decode_unchunked(
        &mut self,
        header: &Header,
        streams: &MeshStreams<&[u8]>,
        pending: Vec<Pending>,
    ) -> Result<Vec<Polytopes>, Damage> {
        let polytopes: Vec<Polytopes> = read_stream("cells", streams.other_cells, |others| {
            read_stream("main cells", streams.main_cells, |main| {
                unchunked::code_cells([others, &mut *main], header, &mut self.cells, &self.held);
                pending
                    .into_iter()
                    .filter_map(|block| block.decode(header, &self.cells, main))
                    .collect()
            })
        })??;
        let cells: Vec<Cells> = header
            .kinds
            .iter()
            .zip(&self.cells)
            .map(|(&(kind, _), nodes)| Cells { kind, nodes })
            .collect();
        let mut quantiser = None;
        read_stream("geometry", streams.geometry, |geometry| {
            read_streams("arrays", &streams.arrays, |data| {
                quantiser = code_quantiser(header, geometry, None);
                let polytopes = &polytopes.iter().collect::<Vec<_>>();
                let coder =
                    ValueCoder { header, polytopes, geometry, data, arrays: &mut self.arrays };
                coder.code(&cells, &mut self.points, std::mem::take(&mut self.known));
            })
        })??;
        if let Some(quantiser) = quantiser {
            for point in self.points.to_mut().iter_mut() {
                *point = quantiser.position(point);
            }
        }
        Ok(polytopes)
    }
}

fn held_twice() -> Damage {
    Damage::new("numbering", "two blocks hold the same node or cell")
}

/// Marks an ascending list of items as held by a chunk.
fn claim(held: &mut BitVec, items: &[u32]) -> Result<(), Damage> {
    for run in items.chunk_by(|a, b| a + 1 == *b) {
        let run = &mut held[run[0] as usize..][..run.len()];
        if run.any() {
            return Err(held_twice());
        }
        run.fill(true);
    }
    Ok(())
}
