//! Numbers from a section that is either text or binary.

use super::Result;
use super::tags::{TagMap, Tags};
use mesh_text::{ByteOrder, Column, Cursor, Error, Number, Scanner, Series, Wrap, zeroed};
use std::fmt::Display;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub(super) struct Source<'a> {
    pub text: Scanner<'a>,
    /// `None` in a text file.
    pub order: Option<ByteOrder>,
    /// Whether version 4's binary sizes and tags have 8 bytes, not 4.
    pub is_wide: bool,
    /// As `$MeshFormat` states it.
    pub version: f64,
}

pub(super) fn dimension(value: i32, text: &Scanner) -> Result<i32> {
    match value {
        0..=3 => Ok(value),
        _ => Err(text.error(format_args!("dimension {value} is not between 0 and 3"))),
    }
}

impl<'a> Source<'a> {
    pub(super) const fn new(text: Scanner<'a>) -> Self {
        Self { text, order: None, is_wide: true, version: 1.0 }
    }

    /// The offset of the next number.
    pub(super) fn mark(&mut self) -> usize {
        if self.order.is_some() { self.text.offset() } else { self.text.skip_blanks() }
    }

    pub(super) fn error_at(&self, offset: usize, message: impl Display) -> Error {
        match self.order {
            Some(_) => Error::at_byte(offset, message),
            None => self.text.error_at(offset, message),
        }
    }

    pub(super) fn binary<T>(
        &mut self,
        order: ByteOrder,
        read: impl FnOnce(&mut Cursor<'a>) -> Result<T>,
    ) -> Result<T> {
        let mut cursor = self.text.binary(order);
        let value = read(&mut cursor)?;
        self.text.seek(cursor.offset());
        Ok(value)
    }

    pub(super) fn number<T: Number>(&mut self, what: &str) -> Result<T> {
        match self.order {
            Some(order) => self.binary(order, |cursor| cursor.number(what)),
            None => self.text.number(what),
        }
    }

    pub(super) fn array<T: Number>(&mut self, what: &str, count: usize) -> Result<Vec<T>> {
        match self.order {
            Some(order) => self.binary(order, |cursor| cursor.array(what, count)),
            None => self.text.array(what, count),
        }
    }

    /// A count or tag of version 4.
    pub(super) fn size(&mut self, what: &str) -> Result<usize> {
        Ok(match self.is_wide || self.order.is_none() {
            true => usize::try_from(self.number::<u64>(what)?).unwrap_or(usize::MAX),
            false => self.number::<u32>(what)? as usize,
        })
    }

    /// A count or tag for which version 4.0 has four bytes.
    pub(super) fn small_size(&mut self, what: &str) -> Result<usize> {
        if self.is_version_4_0() && self.order.is_some() {
            return Ok(self.number::<u32>(what)? as usize);
        }
        self.size(what)
    }

    pub(super) fn is_version_4_0(&self) -> bool {
        (4.0..4.1).contains(&self.version)
    }

    pub(super) fn dimension(&mut self) -> Result<i32> {
        let at = self.mark();
        let value = self.number("a dimension")?;
        dimension(value, &self.text).map_err(|error| self.error_at(at, error.message()))
    }

    /// A count that has a line of text to itself, in binary files too.
    pub(super) fn count_line(&mut self, what: &str) -> Result<usize> {
        let count = self.text.number(what)?;
        self.text.end_line()?;
        Ok(count)
    }

    /// Takes all up to the line that ends the section which began at `start`.
    pub(super) fn body(&mut self, name: &str, start: usize) -> Result<&'a [u8]> {
        let (rest, end) = (self.text.rest(), format!("$End{name}"));
        let is_end = |&at: &usize| {
            let before = rest[..at].iter().rfind(|byte| !b" \t".contains(byte));
            before.is_none_or(|byte| b"\r\n".contains(byte))
                && Scanner::new(&rest[at..]).keyword(&end)
        };
        let Some(len) = memchr::memchr_iter(b'$', rest).find(is_end) else {
            return Err(self
                .text
                .error_at(start, format_args!("there is no `{end}`; the file may be cut short")));
        };
        self.text.seek(self.text.offset() + len);
        let blanks = rest[..len].iter().rev().take_while(|byte| b" \t".contains(byte)).count();
        Ok(&rest[..len - blanks])
    }

    /// Text rows of an element tag, the `between` columns and `width` node tags.
    pub(super) fn element_lines<'v>(
        &mut self,
        [count, width]: [usize; 2],
        between: impl IntoIterator<Item = Column<'v>>,
        (map, tags): (&TagMap, &mut Tags),
    ) -> Result<Vec<u32>> {
        let first_line = self.text;
        let (mut ids, mut nodes, mut node_tags) =
            (Series::default(), Vec::new(), Vec::<i64>::new());
        let mut columns = vec![Column::ids(&mut ids)];
        between.into_iter().for_each(|column| columns.push(column));
        columns.push(match *map {
            TagMap::Regular { first, count } => Column::indices(width, first, count, &mut nodes),
            _ => Column::numbers(width, &mut node_tags),
        });
        self.text.rows("elements", count, Wrap::Lines, columns)?;
        tags.append(ids, count);
        nodes.reserve(node_tags.len());
        for (at, &tag) in node_tags.iter().enumerate() {
            nodes.push(map.get(tag).ok_or_else(|| {
                let mut line = first_line;
                (0..at / width).for_each(|_| _ = (line.skip_blanks(), line.raw_line()));
                line.skip_blanks();
                line.error(missing_node(tag))
            })?);
        }
        Ok(nodes)
    }

    /// Binary rows of an element tag, `between` other integers and `width` node tags. Returns the
    /// nodes and the rows' bytes.
    pub(super) fn element_records<T: Number>(
        &mut self,
        order: ByteOrder,
        [count, between, width]: [usize; 3],
        widen: impl Fn(T) -> i64 + Sync,
        (map, tags): (&TagMap, &mut Tags),
    ) -> Result<(Vec<u32>, &'a [u8])> {
        let (start, size) = (self.text.offset(), size_of::<T>());
        let stride = (1 + between + width).saturating_mul(size);
        let records = self.binary(order, |cursor| cursor.records("elements", count, stride))?;
        let mut nodes = zeroed(count * width);
        let node_tags = |record: &'a [u8]| record[stride - width * size..].chunks_exact(size);
        let element_tag = |record: &[u8]| widen(order.read(record));
        let first_tag = records.chunks_exact(stride).next().map_or(0, element_tag);
        let counts_up = AtomicBool::new(true);
        let is_sound = fill_rows(records, stride, &mut nodes, width, |row, records, nodes| {
            // Looking at the elements' own tags here saves fetching every record twice.
            let is_next = |(record, row)| element_tag(record) == first_tag.wrapping_add(row);
            counts_up
                .fetch_and(records.chunks_exact(stride).zip(row as i64..).all(is_next), Relaxed);
            let rows = records.chunks_exact(stride).zip(nodes.chunks_exact_mut(width));
            let pairs = rows.flat_map(|(record, cell)| node_tags(record).zip(cell));
            match (order, map) {
                // The usual case, without a branch in its loop.
                (ByteOrder::Little, &TagMap::Regular { first, count }) => {
                    pairs.fold(true, |is_sound, (tag, node)| {
                        let position =
                            widen(ByteOrder::Little.read(tag)).wrapping_sub(first) as u64;
                        *node = position as u32;
                        is_sound & (position < count as u64)
                    })
                }
                _ => { pairs }.all(|(tag, node)| {
                    map.get(widen(order.read(tag))).map(|at| *node = at).is_some()
                }),
            }
        });
        for (row, record) in records.chunks_exact(stride).enumerate().filter(|_| !is_sound) {
            if let Some(tag) = node_tags(record)
                .map(|tag| widen(order.read(tag)))
                .find(|&tag| map.get(tag).is_none())
            {
                return Err(Error::at_byte(start + row * stride, missing_node(tag)));
            }
        }
        if counts_up.into_inner() {
            tags.append(Series::Regular(first_tag), count);
        } else {
            tags.extend(records.chunks_exact(stride).map(element_tag));
        }
        Ok((nodes, records))
    }
}

/// Hands `fill` a row's number, the records of `stride` bytes from there, and their rows of `width` in
/// `out`, on all threads if they are many. Returns whether all calls succeeded.
fn fill_rows<'a, T: Send>(
    records: &'a [u8],
    stride: usize,
    out: &mut [T],
    width: usize,
    fill: impl Fn(usize, &'a [u8], &mut [T]) -> bool + Sync,
) -> bool {
    let rows = (256 << 10) / stride + 1;
    let fill =
        |(piece, (records, out)): (usize, (&'a [u8], &mut [T]))| fill(piece * rows, records, out);
    #[cfg(feature = "parallel")]
    if records.len() > 2 << 20 {
        use rayon::prelude::*;
        let pieces = records.par_chunks(rows * stride).zip(out.par_chunks_mut(rows * width));
        return pieces.enumerate().all(fill);
    }
    records.chunks(rows * stride).zip(out.chunks_mut(rows * width)).enumerate().all(fill)
}

/// The coordinates that start `skip` bytes into each record.
pub(super) fn binary_points(
    records: &[u8],
    [skip, stride]: [usize; 2],
    order: ByteOrder,
) -> Vec<[f64; 3]> {
    let mut points = zeroed(records.len() / stride);
    fill_rows(records, stride, &mut points, 1, |_, records, points| {
        for (record, point) in records.chunks_exact(stride).zip(points) {
            *point = [0, 8, 16].map(|at| order.read(&record[skip + at..]));
        }
        true
    });
    points
}

#[cold]
fn missing_node(tag: i64) -> String {
    let hint = if tag == 0 { "; node tags start at 1" } else { "" };
    format!("this element uses node {tag}, which the file does not have{hint}")
}
