//! The rows of a binary block.

use super::fail;
use crate::Error;
use crate::binary::{STRING, Sizes};
use crate::keyword::Part;
use mesh_core::{Column, Labels, Values};
use mesh_text::{ByteOrder, to_text, zeroed};
#[cfg(feature = "parallel")]
use rayon::prelude::*;

/// The bytes that one thread converts at a time.
const PIECE: usize = 1 << 18;

#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    pub(super) bytes: &'a [u8],
    /// The offset of `bytes` in the file.
    pub(super) start: usize,
    /// The bytes in one row.
    pub(super) size: usize,
    pub(super) sizes: Sizes,
    pub(super) order: ByteOrder,
}

impl Rows<'_> {
    fn len(self) -> usize {
        self.bytes.len() / self.size.max(1)
    }

    #[inline(always)]
    fn integer(self, bytes: &[u8]) -> i64 {
        if self.sizes.integer == 8 {
            self.order.read(bytes)
        } else {
            self.order.read::<i32>(bytes).into()
        }
    }

    #[inline(always)]
    fn real(self, bytes: &[u8]) -> f64 {
        if self.sizes.real == 8 {
            self.order.read(bytes)
        } else {
            self.order.read::<f32>(bytes).into()
        }
    }

    #[inline(always)]
    fn label(self, row: &[u8]) -> i64 {
        self.integer(&row[self.size - self.sizes.integer..])
    }

    /// Fills `width` values for each row, piece by piece. Returns the union of what `convert` returns.
    fn convert<T: Send>(
        self,
        values: &mut [T],
        width: usize,
        convert: impl Fn(&[u8], &mut [T]) -> u8 + Sync,
    ) -> u8 {
        let rows = PIECE.div_ceil(self.size.max(1));
        #[cfg(feature = "parallel")]
        if self.bytes.len() > 4 * PIECE {
            let pieces =
                self.bytes.par_chunks(rows * self.size).zip(values.par_chunks_mut(rows * width));
            return pieces.map(|(bytes, values)| convert(bytes, values)).reduce(|| 0, |a, b| a | b);
        }
        let pieces =
            self.bytes.chunks(rows * self.size.max(1)).zip(values.chunks_mut(rows * width.max(1)));
        pieces.fold(0, |flags, (bytes, values)| flags | convert(bytes, values))
    }

    /// The last integer of each row.
    pub(super) fn labels(self) -> Labels {
        let mut labels = zeroed(self.len());
        self.each_value(&mut labels, 1, self.size - self.sizes.integer, 0, |bytes| {
            self.integer(bytes)
        });
        labels.into()
    }

    fn first_label(self) -> i64 {
        self.bytes.get(..self.size).map_or(0, |row| self.label(row))
    }

    fn labels_after(self, flags: u8) -> Labels {
        if flags & LABELS_DIFFER == 0 {
            Labels::uniform(self.first_label(), self.len())
        } else {
            self.labels()
        }
    }

    pub(super) fn vertices(self, dimension: usize) -> (Vec<[f64; 3]>, Labels) {
        let (mut points, first) = (zeroed::<[f64; 3]>(self.len()), self.first_label());
        let flags = self.convert(&mut points, 1, |bytes, points| {
            let mut differs = false;
            for (row, point) in bytes.chunks_exact(self.size).zip(points) {
                for (axis, x) in point.iter_mut().enumerate().take(dimension) {
                    *x = self.real(&row[axis * self.sizes.real..]);
                }
                differs |= self.label(row) != first;
            }
            u8::from(differs) * LABELS_DIFFER
        });
        (points, self.labels_after(flags))
    }

    pub(super) fn cells(self, name: &str, node_count: usize) -> Result<(Vec<u32>, Labels), Error> {
        let width = self.size / self.sizes.integer - 1;
        let (mut nodes, first) = (zeroed(self.len() * width), self.first_label());
        let limit = node_count.min(i32::MAX as usize) as u32;
        let is_usual = self.sizes.integer == 4 && self.order == ByteOrder::Little;
        let flags = self.convert(&mut nodes, width, |bytes, nodes| match width {
            3 if is_usual => usual_cells::<3>(bytes, nodes, limit, first as u32),
            4 if is_usual => usual_cells::<4>(bytes, nodes, limit, first as u32),
            8 if is_usual => usual_cells::<8>(bytes, nodes, limit, first as u32),
            _ => self.any_cells(bytes, nodes, node_count as u64, first),
        });
        if flags & BAD_INDEX != 0 {
            self.find_bad_index(name, node_count)?;
        }
        Ok((nodes, self.labels_after(flags)))
    }

    fn any_cells(self, bytes: &[u8], nodes: &mut [u32], node_count: u64, first: i64) -> u8 {
        let (mut is_bad, mut differs) = (false, false);
        let width = self.size / self.sizes.integer - 1;
        for (row, cell) in bytes.chunks_exact(self.size).zip(nodes.chunks_exact_mut(width)) {
            for (bytes, node) in row.chunks_exact(self.sizes.integer).zip(cell) {
                let index = self.integer(bytes).wrapping_sub(1) as u64;
                is_bad |= index >= node_count;
                *node = index as u32;
            }
            differs |= self.label(row) != first;
        }
        (u8::from(is_bad) * BAD_INDEX) | (u8::from(differs) * LABELS_DIFFER)
    }

    fn find_bad_index(self, name: &str, node_count: usize) -> Result<(), Error> {
        let (size, per_row) = (self.sizes.integer, self.size / self.sizes.integer);
        for (n, bytes) in self.bytes.chunks_exact(size).enumerate() {
            let (node, row) = (self.integer(bytes), n / per_row + 1);
            if (n + 1) % per_row != 0 && !(1..=node_count as i64).contains(&node) {
                let why = match node {
                    0 => "nodes count from 1 here; is the file 0-based?".to_owned(),
                    _ => format!("there are {node_count} nodes, counted from 1"),
                };
                let message = format!("row {row} of {name} uses node {node}, but {why}");
                return fail(self.start + n * size, message);
            }
        }
        Ok(())
    }

    /// Reads the `width` values of `size` bytes that start at `offset` in each row.
    fn each_value<T: Send>(
        self,
        values: &mut [T],
        width: usize,
        offset: usize,
        size: usize,
        read: impl Fn(&[u8]) -> T + Sync,
    ) {
        self.convert(values, width, |bytes, values| {
            for (row, values) in bytes.chunks_exact(self.size).zip(values.chunks_exact_mut(width)) {
                values
                    .iter_mut()
                    .enumerate()
                    .for_each(|(n, x)| *x = read(&row[offset + n * size..]));
            }
            0
        });
    }

    pub(super) fn columns(self, record: &[Part], dimension: usize) -> Vec<Column> {
        let mut offset = 0;
        let column = |&part: &Part| {
            let (width, size) = (part.width(dimension), self.sizes.of_value(part));
            let len = self.len() * width;
            let mut values = match part {
                _ if part.is_text() => Values::Text(vec![String::new(); len]),
                _ if part.is_real() => Values::F64(zeroed(len)),
                _ => Values::I64(zeroed(len)),
            };
            match &mut values {
                Values::Text(v) => self.each_value(v, width, offset, size, string),
                Values::F64(v) => self.each_value(v, width, offset, size, |b| self.real(b)),
                Values::I64(v) => self.each_value(v, width, offset, size, |b| self.integer(b)),
                _ => {}
            }
            offset += width * size;
            Column::new("", width, values)
        };
        record.iter().map(column).collect()
    }
}

const BAD_INDEX: u8 = 1;
const LABELS_DIFFER: u8 = 2;

/// Little-endian 32-bit cells of a width that the compiler knows, and so can use vectors for.
fn usual_cells<const N: usize>(bytes: &[u8], nodes: &mut [u32], limit: u32, first: u32) -> u8 {
    // The sign bit of an index, or of its distance to the last node, is set if it is out of range.
    let (mut signs, mut differences, last) = ([0; N], 0, limit.wrapping_sub(1));
    let rows = bytes.as_chunks::<4>().0.chunks_exact(N + 1);
    for (row, cell) in rows.zip(nodes.as_chunks_mut::<N>().0) {
        *cell = std::array::from_fn(|n| u32::from_le_bytes(row[n]).wrapping_sub(1));
        signs = std::array::from_fn(|n| signs[n] | cell[n] | last.wrapping_sub(cell[n]));
        differences |= u32::from_le_bytes(row[N]) ^ first;
    }
    let is_bad = signs.iter().any(|sign| sign >> 31 != 0);
    (u8::from(is_bad) * BAD_INDEX) | (u8::from(differences != 0) * LABELS_DIFFER)
}

fn string(bytes: &[u8]) -> String {
    let len = bytes[..STRING].iter().position(|&byte| byte == 0).unwrap_or(STRING);
    to_text(&bytes[..len]).into_owned()
}
