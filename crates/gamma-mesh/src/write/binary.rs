//! Blocks as little-endian binary data.

mod version;

use super::{Block, Body, Cells, Plan};
use crate::Error;
use crate::binary::{STRING, Sizes};
use crate::keyword::{Count, Keyword, code};
use crate::names::Name;
use mesh_core::{Column, Feature, LossKind, Losses, Values};
use std::io::{self, Write};

/// The bytes that are packed between writes: few enough to stay in a core's cache.
const PIECE: usize = 1 << 18;

pub(super) fn write(
    mut plan: Plan<'_>,
    out: &mut dyn Write,
    asked: Option<u8>,
    preferred: u8,
    losses: &mut Losses,
) -> Result<(), Error> {
    if !plan.comments.is_empty() {
        losses.record(LossKind::Dropped(Feature::Comments), "comments are dropped");
    }
    plan.blocks.push(Block::new(Keyword::known(code::END), 0, Body::Bytes(&[])));
    if !plan.hidden_names.is_empty() {
        let columns = Name::to_columns(&plan.hidden_names);
        plan.blocks.push(Block::of_columns(Keyword::known(code::REFERENCE_STRINGS), columns));
    }
    let (version, sizes) = version::settle(&mut plan, asked, preferred, losses)?;
    let mut end = start_size(sizes);
    let mut head = [1, version.into(), code::DIMENSION].map(i32::to_le_bytes).concat();
    head.extend(&end.to_le_bytes()[..sizes.position]);
    head.extend((plan.dimension as i32).to_le_bytes());
    for block in &plan.blocks {
        let code = block.keyword.code.unwrap_or(0);
        end += block_size(block, sizes, plan.dimension);
        head.extend(code.to_le_bytes());
        head.extend(&if code == code::END { 0 } else { end }.to_le_bytes()[..sizes.position]);
        if block.keyword.count == Count::Given {
            head.extend(&(block.count as u64).to_le_bytes()[..sizes.integer]);
        }
        head.extend(block.header.iter().flat_map(|number| number.to_le_bytes()));
        out.write_all(&std::mem::take(&mut head))?;
        write_body(&block.body, sizes, plan.dimension, out, losses)?;
    }
    Ok(())
}

/// The marker, the version and `Dimension`.
const fn start_size(sizes: Sizes) -> u64 {
    16 + sizes.position as u64
}

fn block_size(block: &Block<'_>, sizes: Sizes, dimension: usize) -> u64 {
    let count = if block.keyword.count == Count::Given { sizes.integer } else { 0 };
    let (rows, size) = rows_and_size(&block.body, sizes, dimension);
    (4 + sizes.position + count + 4 * block.header.len()) as u64 + rows as u64 * size as u64
}

fn rows_and_size(body: &Body<'_>, sizes: Sizes, dimension: usize) -> (usize, usize) {
    match body {
        Body::Vertices(points, _) => (points.len(), dimension * sizes.real + sizes.integer),
        Body::Cells(cells) => (cells.labels.len(), (cells.width + 1) * sizes.integer),
        Body::Columns(columns) => {
            (columns[0].rows(), columns.iter().map(|c| c.width * value_size(c, sizes)).sum())
        }
        Body::Bytes(bytes) | Body::Raw(bytes, _) => (bytes.len(), 1),
        Body::Text(_) => (0, 1),
    }
}

fn value_size(column: &Column, sizes: Sizes) -> usize {
    column
        .values
        .number_type()
        .map_or(STRING, |t| if t.is_real() { sizes.real } else { sizes.integer })
}

#[inline(always)]
fn put_integer(value: i64, bytes: &mut [u8]) {
    match bytes.len() {
        4 => bytes.copy_from_slice(&(value as i32).to_le_bytes()),
        _ => bytes.copy_from_slice(&value.to_le_bytes()),
    }
}

#[inline(always)]
fn put_real(value: f64, bytes: &mut [u8]) {
    match bytes.len() {
        4 => bytes.copy_from_slice(&(value as f32).to_le_bytes()),
        _ => bytes.copy_from_slice(&value.to_le_bytes()),
    }
}

fn write_body(
    body: &Body<'_>,
    sizes: Sizes,
    dimension: usize,
    out: &mut dyn Write,
    losses: &mut Losses,
) -> io::Result<()> {
    if let Body::Bytes(bytes) | Body::Raw(bytes, _) = body {
        return out.write_all(bytes);
    }
    let (rows, size) = rows_and_size(body, sizes, dimension);
    let piece_rows = PIECE.div_ceil(size);
    let mut buffer = vec![0; rows.min(piece_rows) * size];
    for first in (0..rows).step_by(piece_rows) {
        let piece = &mut buffer[..piece_rows.min(rows - first) * size];
        let rows = (first..).zip(piece.chunks_exact_mut(size));
        match body {
            Body::Vertices(points, labels) => rows.for_each(|(row, bytes)| {
                let (point, label) = bytes.split_at_mut(size - sizes.integer);
                (0..dimension).for_each(|x| {
                    put_real(points[row][x], &mut point[x * sizes.real..][..sizes.real])
                });
                put_integer(labels.get(row), label);
            }),
            Body::Cells(cells) => match (cells.width, &cells.positions, sizes.integer) {
                (3, None, 4) => pack_usual_cells::<3>(cells, first, piece),
                (4, None, 4) => pack_usual_cells::<4>(cells, first, piece),
                (8, None, 4) => pack_usual_cells::<8>(cells, first, piece),
                _ => rows.for_each(|(row, bytes)| pack_cell(cells, row, sizes.integer, bytes)),
            },
            Body::Columns(columns) => {
                rows.for_each(|(row, bytes)| pack_row(columns, row, sizes, bytes, losses))
            }
            _ => {}
        }
        out.write_all(piece)?;
    }
    Ok(())
}

/// 32-bit cells of a width that the compiler knows, and so can use vectors for.
fn pack_usual_cells<const N: usize>(cells: &Cells<'_>, first: usize, piece: &mut [u8]) {
    let rows = piece.as_chunks_mut::<4>().0.chunks_exact_mut(N + 1);
    let (nodes, uniform) = (&cells.nodes.as_chunks::<N>().0[first..], cells.labels.as_uniform());
    for ((words, cell), row) in rows.zip(nodes).zip(first..) {
        words[..N].copy_from_slice(&cell.map(|node| (node + 1).to_le_bytes()));
        words[N] = (uniform.unwrap_or_else(|| cells.labels.get(row)) as i32).to_le_bytes();
    }
}

fn pack_cell(cells: &Cells<'_>, row: usize, size: usize, bytes: &mut [u8]) {
    let cell = &cells.nodes[row * cells.width..][..cells.width];
    for n in 0..cells.width {
        let node = cell[cells.positions.as_ref().map_or(n, |positions| positions[n])];
        put_integer(i64::from(node) + 1, &mut bytes[n * size..][..size]);
    }
    put_integer(cells.labels.get(row), &mut bytes[cells.width * size..]);
}

fn pack_row(columns: &[Column], row: usize, sizes: Sizes, bytes: &mut [u8], losses: &mut Losses) {
    let mut offset = 0;
    for column in columns {
        let size = value_size(column, sizes);
        for at in row * column.width..(row + 1) * column.width {
            let slot = &mut bytes[offset..offset + size];
            match &column.values {
                Values::Text(texts) => put_string(&texts[at], slot, losses),
                Values::F32(_) | Values::F64(_) => put_real(column.values.real(at), slot),
                values => put_integer(values.bits(at) as i64, slot),
            }
            offset += size;
        }
    }
}

fn put_string(text: &str, bytes: &mut [u8], losses: &mut Losses) {
    let kept = text[..text.floor_char_boundary(STRING - 1)].replace('\0', " ");
    if kept != text {
        losses.record(LossKind::Changed(Feature::Groups), format!("{text:?} becomes {kept:?}"));
    }
    bytes.fill(0);
    bytes[..kept.len()].copy_from_slice(kept.as_bytes());
}
