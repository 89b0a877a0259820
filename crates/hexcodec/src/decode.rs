//! From a file to a mesh.

use crate::arrays::{self, Array, Domain};
use crate::block::Decoded;
use crate::cells::Cells;
use crate::container::{Container, MeshStreams, VERSION};
use crate::error::{Damage, read_stream};
use crate::outline::{self, Header, Order, QUAD};
use crate::quantise::Lattice;
use crate::remainder::{self, ValueCoder};
use crate::wire::Reader;
use crate::{Error, Summary, parallel};
use arith_coder::{Decoder, IntegerModel};
use bitvec::vec::BitVec;
use mesh_core::{Limits, Mesh};
use std::borrow::Cow;
use std::sync::{Mutex, PoisonError};

/// Restores a mesh. `limits` bounds the memory that its arrays, and the work on them, may take.
///
/// # Errors
/// If the file is cut short, changed in any bit, from a later release, or over the limit.
pub fn decompress(bytes: &[u8], mut limits: Limits) -> Result<Mesh, Error> {
    let container = Container::parse(bytes)?;
    let damaged = |damage: Damage| damage.at(offset_of(bytes, container.mesh.outline));
    let (header, notes) = read_outline(bytes, &container, &mut limits)?;
    let canvas = Mutex::new(Canvas::new(&header, &mut limits)?);
    let decode_block = |streams| {
        let block = Decoded::new(&header, streams);
        let painted = block.and_then(|block| {
            canvas.lock().unwrap_or_else(PoisonError::into_inner).paint(&header, &block)
        });
        painted.map_err(|damage| damage.at(offset_of(bytes, streams.connectivity)))
    };
    parallel::map(container.blocks.iter().collect(), decode_block)
        .into_iter()
        .collect::<Result<(), _>>()?;
    let mut canvas = canvas.into_inner().unwrap_or_else(PoisonError::into_inner);
    canvas.claim_working_memory(&header, &mut limits)?;
    canvas.decode_remainder(&header, &container.mesh).map_err(damaged)?;
    let cells = canvas.cells.into_iter().map(Cow::into_owned).collect();
    let mesh = outline::assemble(&header, &notes, canvas.points.into_owned(), cells, canvas.arrays);
    mesh.map_err(|cause| damaged(Damage::new("outline", cause)))
}

/// Tells how a file was made and where its bytes went, without decoding the mesh.
///
/// # Errors
/// As for [`decompress`].
pub fn inspect(bytes: &[u8], mut limits: Limits) -> Result<Summary, Error> {
    let container = Container::parse(bytes)?;
    let (header, _) = read_outline(bytes, &container, &mut limits)?;
    Ok(Summary {
        version: VERSION,
        profile: header.profile,
        reordered: header.order != Order::File,
        step: header
            .code_lattice(&mut Decoder::new(container.mesh.geometry), None)
            .as_ref()
            .map(Lattice::step),
        source_format: header.source_format,
        blocks: container.blocks.len(),
        sizes: container.sizes(bytes.len()),
    })
}

fn offset_of(file: &[u8], stream: &[u8]) -> usize {
    stream.as_ptr().addr() - file.as_ptr().addr()
}

/// The header, and the plain bytes after it.
fn read_outline(
    file: &[u8],
    container: &Container<&[u8]>,
    limits: &mut Limits,
) -> Result<(Header, Vec<u8>), Error> {
    let damaged = |cause: &dyn ToString| {
        Damage::new("outline", cause.to_string()).at(offset_of(file, container.mesh.outline))
    };
    let mut decoder = Decoder::new(container.mesh.outline);
    let len = IntegerModel::new().code(&mut decoder, 0);
    // A byte of the outline can stand for a whole empty string or column.
    limits.charge("the names and comments", len, 64)?;
    let plain = outline::code_bytes(&mut decoder, &[], len as usize);
    decoder.finish().map_err(|cause| damaged(&cause))?;
    let mut reader = Reader(&plain);
    let header = Header::read(&mut reader).map_err(|cause| damaged(&cause))?;
    if container.blocks.iter().map(|block| block.hexahedra).sum::<usize>() != header.hex_count()
        || container.blocks.iter().any(|block| block.hexahedra == 0)
    {
        return Err(damaged(&"its count of hexahedra differs from that of the blocks"));
    }
    Ok((header, reader.0.to_vec()))
}

/// The mesh's arrays, as the blocks fill them in.
struct Canvas {
    points: Cow<'static, [[f64; 3]]>,
    cells: Vec<Cow<'static, [u32]>>,
    arrays: Vec<Array>,
    /// The nodes, hexahedra and quadrilaterals that the blocks have held.
    known: BitVec,
    held_hexahedra: BitVec,
    held_quads: BitVec,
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

impl Canvas {
    fn new(header: &Header, limits: &mut Limits) -> Result<Self, Error> {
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
        let [known, held_hexahedra, held_quads] =
            [header.node_count, header.hex_count(), header.quad_count()]
                .map(|len| BitVec::repeat(false, len));
        Ok(Self { points, cells, arrays, known, held_hexahedra, held_quads })
    }

    fn paint(&mut self, header: &Header, block: &Decoded) -> Result<(), Damage> {
        let quad_rows: Vec<u32> = block.quads.iter().map(|&(row, _)| row).collect();
        claim(&mut self.known, &block.members.nodes)?;
        claim(&mut self.held_hexahedra, &block.members.rows)?;
        claim(&mut self.held_quads, &quad_rows)?;
        let points = self.points.to_mut();
        block
            .nodes
            .iter()
            .zip(&block.points)
            .for_each(|(&node, &[x, y, z, _])| points[node as usize] = [x, y, z]);
        if let Some(position) = header.hexahedra {
            let (nodes, width) =
                (self.cells[position].to_mut(), header.kinds[position].0.node_count());
            for (&row, corners) in block.members.rows.iter().zip(block.corners()) {
                nodes[row as usize * width..][..8].copy_from_slice(&corners);
            }
        }
        if let Some(position) = header.position_of(QUAD) {
            let quads = self.cells[position].to_mut().as_chunks_mut().0;
            block.quads.iter().for_each(|&(row, quad)| quads[row as usize] = quad);
        }
        let mut rows = None;
        for (index, share) in &block.shares {
            let Array { layout, bits } = &mut self.arrays[*index];
            let rows = if layout.domain == Domain::Nodes {
                &block.nodes
            } else {
                &*rows.get_or_insert_with(|| block.rows_as_grown())
            };
            arrays::scatter(bits, layout.width, rows, share);
        }
        Ok(())
    }

    /// A block's working memory is bounded by its size, but that of the remainder grows with the
    /// counts that the file claims.
    fn claim_working_memory(&self, header: &Header, limits: &mut Limits) -> Result<(), Error> {
        const WORDS_AN_ITEM: usize = 8;
        let all_cells: usize = header.kinds.iter().map(|&(_, count)| count).sum();
        let cells = all_cells - header.hex_count() - self.held_quads.count_ones();
        let is_curved = header.kinds.iter().any(|&(kind, count)| kind.order() > 1 && count > 0);
        let nodes =
            self.known.count_zeros() + if cells > 0 || is_curved { header.node_count } else { 0 };
        let free = self.arrays.iter().filter(|array| array.layout.domain == Domain::Free);
        let reals = free.filter(|array| array.layout.number_type.is_real());
        let items = reals.map(|array| array.bits.len()).fold(cells + nodes, usize::max);
        zeros::<u64>(limits, "the work of decoding", items, WORDS_AN_ITEM).map(drop)
    }

    fn decode_remainder(
        &mut self,
        header: &Header,
        streams: &MeshStreams<&[u8]>,
    ) -> Result<(), Damage> {
        read_pair(
            [("cells", streams.other_cells), ("hexahedra", streams.hex_cells)],
            |decoders| {
                remainder::code_cells(decoders, header, &mut self.cells, &self.held_quads);
            },
        )?;
        let cells: Vec<Cells> = header
            .kinds
            .iter()
            .zip(&self.cells)
            .map(|(&(kind, _), nodes)| Cells { kind, nodes })
            .collect();
        let mut lattice = None;
        read_pair(
            [("geometry", streams.geometry), ("arrays", streams.arrays)],
            |[geometry, data]| {
                lattice = header.code_lattice(geometry, None);
                let coder = ValueCoder { header, geometry, data, arrays: &mut self.arrays };
                coder.code(&cells, &mut self.points, std::mem::take(&mut self.known));
            },
        )?;
        if let Some(lattice) = lattice {
            self.points.to_mut().iter_mut().for_each(|point| *point = lattice.position(point));
        }
        Ok(())
    }
}

fn read_pair<'a>(
    streams: [(&'static str, &'a [u8]); 2],
    read: impl FnOnce([&mut Decoder<'a>; 2]),
) -> Result<(), Damage> {
    let [(first_part, first), (second_part, second)] = streams;
    read_stream(first_part, first, |first| {
        read_stream(second_part, second, |second| read([first, second]))
    })?
}

/// Marks an ascending list of items as held by a block.
fn claim(held: &mut BitVec, items: &[u32]) -> Result<(), Damage> {
    for run in items.chunk_by(|a, b| a + 1 == *b) {
        let run = &mut held[run[0] as usize..][..run.len()];
        if run.any() {
            return Err(Damage::new("numbering", "two blocks hold the same node or cell"));
        }
        run.fill(true);
    }
    Ok(())
}
