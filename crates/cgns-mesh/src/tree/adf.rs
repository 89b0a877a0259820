//! The ADF container: chunks between tags, which point at each other.

use super::{DEEPEST, Node, text};
use crate::Error;
use crate::error::ensure;
use mesh_core::Values;
use mesh_text::{ByteOrder, Number};
use std::cell::Cell;
use std::collections::HashSet;

const POINTER: usize = 12;
/// A tag and the pointer to the chunk's end.
const CHUNK_HEAD: usize = 4 + POINTER;
const NODE: usize = 246;
const CHILD: usize = 32 + POINTER;

/// What is wrong, and at which byte.
type Fault = String;

pub(super) fn has_signature(bytes: &[u8]) -> bool {
    bytes.get(4..).is_some_and(|rest| rest.starts_with(b"ADF Database Version"))
}

/// Where a node's array is.
#[derive(Clone, Debug)]
pub(super) struct Data {
    kind: [u8; 2],
    count: usize,
    chunks: usize,
    start: usize,
}

pub(super) struct Adf<'a> {
    bytes: &'a [u8],
    /// Version A has pointers and extents as hexadecimal digits, and B as binary numbers.
    is_binary: bool,
    order: ByteOrder,
    /// The bytes of arrays that may still be read. Nodes that share theirs cannot multiply a file without bound.
    allowance: Cell<usize>,
}

fn hexadecimal(digits: &[u8]) -> Result<usize, Fault> {
    let number = str::from_utf8(digits).ok().and_then(|text| usize::from_str_radix(text, 16).ok());
    number.ok_or_else(|| format!("\"{}\" is no hexadecimal number", digits.escape_ascii()))
}

impl<'a> Adf<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Result<Self, Error> {
        let order = match bytes.get(100) {
            Some(b'L') => ByteOrder::Little,
            Some(b'B') => ByteOrder::Big,
            Some(_) => {
                return Err(Error::Container(
                    "byte 100: the ADF file's numbers are not IEEE".into(),
                ));
            }
            None => return Err(Error::Container("the ADF file is cut short in its header".into())),
        };
        let allowance = Cell::new(bytes.len().saturating_mul(16));
        Ok(Self { bytes, is_binary: bytes[25] != b'A', order, allowance })
    }

    fn take(&self, start: usize, len: usize) -> Result<&'a [u8], Fault> {
        self.bytes.get(start..).and_then(|rest| rest.get(..len)).ok_or_else(|| {
            let size = self.bytes.len();
            format!("{len} bytes at byte {start} lie past the end of the file, at {size}; it may be cut short")
        })
    }

    fn chunk(&self, start: usize, tag: &str, len: usize) -> Result<&'a [u8], Fault> {
        let chunk = self.take(start, len)?;
        let is_tagged = chunk[..4].eq_ignore_ascii_case(tag.as_bytes());
        is_tagged.then_some(chunk).ok_or_else(|| format!("expected {tag:?} at byte {start}"))
    }

    fn number(&self, field: &[u8]) -> Result<usize, Fault> {
        match (self.is_binary, field.len()) {
            (false, _) => hexadecimal(field),
            (true, 4) => Ok(self.order.read::<u32>(field) as usize),
            (true, _) => Ok(self.order.read::<u64>(field).try_into().unwrap_or(usize::MAX)),
        }
    }

    fn pointer(&self, field: &[u8]) -> Result<usize, Fault> {
        let block = self.number(&field[..8])?;
        Ok(block.saturating_mul(4096).saturating_add(self.number(&field[8..POINTER])?))
    }

    pub(super) fn root(&self) -> Result<Node, Error> {
        let start = self.take(134, POINTER).and_then(|field| self.pointer(field));
        self.fill(Node::default(), start.map_err(Error::Container)?, 0, &mut HashSet::new())
    }

    fn fill(
        &self,
        mut node: Node,
        start: usize,
        depth: usize,
        seen: &mut HashSet<usize>,
    ) -> Result<Node, Error> {
        ensure!(seen.insert(start), node, "it is reached twice, or lies within itself");
        ensure!(depth < DEEPEST, node, "it lies {DEEPEST} nodes deep");
        let table = self.describe(&mut node, start).map_err(|cause| node.error(cause))?;
        for entry in table.chunks(CHILD) {
            let name = text(&entry[..32]);
            let child = Node { path: format!("{}/{name}", node.path), name, ..Node::default() };
            let start = self.pointer(&entry[32..]).map_err(|cause| child.error(cause))?;
            node.children.push(self.fill(child, start, depth + 1, seen)?);
        }
        Ok(node)
    }

    /// Fills in what a node's header says, and returns the table of its children.
    fn describe(&self, node: &mut Node, start: usize) -> Result<&'a [u8], Fault> {
        let head = self.chunk(start, "NoDe", NODE)?;
        node.label = text(&head[36..68]);
        let rank = hexadecimal(&head[128..130])?;
        let mut count = usize::from(rank > 0);
        for extent in head[130..226].chunks(8).take(rank) {
            count = count.saturating_mul(self.number(extent)?);
        }
        let kind = [head[96], head[97]].map(|letter| letter.to_ascii_uppercase());
        if &kind != b"MT" && count > 0 {
            let chunks = hexadecimal(&head[226..230])?;
            let data = Data { kind, count, chunks, start: self.pointer(&head[230..])? };
            if &kind == b"LK" {
                let target = text(&self.array(&data)?);
                let (file, path) = target.split_once('>').unwrap_or(("", &target));
                node.link = Some([file, path].map(str::to_owned));
            }
            node.data = super::Data::Adf(data);
        }
        match hexadecimal(&head[68..76])? {
            0 => Ok(&[]),
            children => {
                let len = children.saturating_mul(CHILD).saturating_add(CHUNK_HEAD);
                Ok(&self.chunk(self.pointer(&head[84..])?, "SNTb", len)?[CHUNK_HEAD..])
            }
        }
    }

    pub(super) fn values(&self, data: &Data) -> Result<Values, Fault> {
        Ok(match &data.kind {
            b"I4" => self.array::<i32>(data)?.into(),
            b"I8" => self.array::<i64>(data)?.into(),
            b"U4" => self.array::<u32>(data)?.into(),
            b"U8" => self.array::<u64>(data)?.into(),
            b"R4" => self.array::<f32>(data)?.into(),
            b"R8" => self.array::<f64>(data)?.into(),
            b"C1" | b"B1" | b"LK" => self.array::<u8>(data)?.into(),
            other => {
                return Err(format!("the data type \"{}\" is not supported", other.escape_ascii()));
            }
        })
    }

    fn array<T: Number>(&self, data: &Data) -> Result<Vec<T>, Fault> {
        let len = data.count.saturating_mul(size_of::<T>());
        if len > self.bytes.len() {
            let size = self.bytes.len();
            return Err(format!(
                "it announces {} values, which a file of {size} bytes cannot hold",
                data.count
            ));
        }
        let left = self.allowance.get().checked_sub(len.saturating_add(data.chunks));
        self.allowance.set(left.ok_or("it and other nodes repeat the same bytes many times")?);
        let decode = |bytes: &[u8]| {
            bytes.chunks_exact(size_of::<T>()).map(|one| self.order.read(one)).collect()
        };
        let stored = |start: usize| -> Result<_, Fault> {
            let end = self.pointer(&self.chunk(start, "DaTa", CHUNK_HEAD)?[4..])?;
            self.take(start + CHUNK_HEAD, end.saturating_sub(start + CHUNK_HEAD))
        };
        let short = |found: usize| format!("it announces {len} bytes of values, but has {found}");
        if data.chunks == 1 {
            let bytes = stored(data.start)?;
            return bytes.get(..len).map(decode).ok_or_else(|| short(bytes.len()));
        }
        let mut bytes = Vec::new();
        if data.chunks > 1 {
            let table = self.chunk(data.start, "DCtb", CHUNK_HEAD + data.chunks * 2 * POINTER)?;
            for ends in table[CHUNK_HEAD..].chunks(2 * POINTER) {
                let piece = stored(self.pointer(ends)?)?;
                bytes.extend_from_slice(&piece[..piece.len().min(len - bytes.len())]);
            }
        }
        bytes.get(..len).map(decode).ok_or_else(|| short(bytes.len()))
    }
}
