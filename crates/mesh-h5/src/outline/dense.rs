//! Dense storage: many links or attributes, kept in a fractal heap under a version 2 B-tree.

use super::input::{Block, Checksum, Fault, Fields, Input, Message};
use std::collections::hash_map::{Entry, HashMap};
use std::ops::Range;

/// The messages that a link info or attribute info message points to. `fields` stands at its two
/// addresses, and `id` is where a record of the B-tree has the heap's id.
pub(super) fn messages(
    input: &mut Input,
    fields: &mut Fields,
    id: Range<usize>,
) -> Result<Vec<Message>, Fault> {
    let Some(heap) = fields.optional_address()? else { return Ok(Vec::new()) };
    let mut heap = Heap::read(input, heap)?;
    let mut messages = Vec::new();
    for mut record in records(input, fields.address()?)? {
        let id = input.fields(record.skip(id.start).take(id.len())?.to_vec());
        // An attribute's record goes on with flags. One that is shared lies in another heap.
        if !record.number(1).is_ok_and(|flags| flags & 2 != 0) {
            messages.push(heap.object(input, id)?);
        }
    }
    Ok(messages)
}

/// The bytes that a number up to `most` takes.
const fn width(most: usize) -> usize {
    (most | 1).ilog2() as usize / 8 + 1
}

/// The records of a version 2 B-tree, in no order.
fn records(input: &mut Input, address: u64) -> Result<Vec<Fields>, Fault> {
    /// A node's signature, version, type and checksum.
    const OVERHEAD: usize = 10;
    let mut head = input.head(address, "BTHD", 40)?;
    let room = head.skip(2).count(4)?.saturating_sub(OVERHEAD);
    let record_size = head.count(2)?.max(6);
    let depth = head.count(2)?;
    let Some(root) = head.skip(2).optional_address()? else { return Ok(Vec::new()) };

    // A pointer to a child has its address, its records and, above the lowest level, its total.
    let mut most_below = room / record_size;
    let count_size = width(most_below);
    let mut pointer_sizes = vec![0];
    for level in 1..=depth {
        let size = input.address_size + count_size + if level > 1 { width(most_below) } else { 0 };
        let most = room.saturating_sub(size) / (record_size + size);
        most_below = most_below.saturating_mul(most + 1).saturating_add(most);
        pointer_sizes.push(size);
    }

    let mut records = Vec::new();
    let mut pending = vec![(root, head.count(2)?, depth)];
    while let Some((address, count, level)) = pending.pop() {
        let len =
            count as u64 * record_size as u64 + (count as u64 + 1) * pointer_sizes[level] as u64;
        let mut node = input.head(address, if level == 0 { "BTLF" } else { "BTIN" }, 6 + len)?;
        node.skip(2);
        for _ in 0..count {
            records.push(input.fields(node.take(record_size)?.to_vec()));
        }
        for _ in (0..=count).filter(|_| level > 0) {
            let mut pointer = input.fields(node.take(pointer_sizes[level])?.to_vec());
            pending.push((pointer.address()?, pointer.count(count_size)?, level - 1));
        }
    }
    Ok(records)
}

/// A fractal heap. Its blocks lie in rows; from the third on, each row's are twice as large.
struct Heap {
    has_checksums: bool,
    offset_size: usize,
    length_size: usize,
    row_width: u64,
    first_size: u64,
    largest_direct: u64,
    root: u64,
    root_is_direct: bool,
    /// The address and length of each object that is too large for a block, by its id.
    huge: HashMap<u64, [u64; 2]>,
    blocks: HashMap<u64, (Block, Vec<u8>)>,
}

impl Heap {
    fn read(input: &mut Input, address: u64) -> Result<Self, Fault> {
        let mut head = input.head(address, "FRHP", 150)?;
        if head.skip(3).number(2)? != 0 {
            return Err("it keeps links or attributes under a filter".into());
        }
        let has_checksums = head.number(1)? & 2 != 0;
        let largest_managed = head.count(4)?;
        let mut huge = HashMap::new();
        if let Some(tree) = head.skip(input.length_size).optional_address()? {
            for mut record in records(input, tree)? {
                let extent = [record.address()?, record.length()?];
                huge.insert(record.length()?, extent);
            }
        }
        let row_width = head.skip(9 * input.length_size + input.address_size).number(2)?.max(1);
        let first_size = head.length()?.max(1);
        let largest_direct = head.length()?.max(1);
        Ok(Self {
            has_checksums,
            offset_size: head.count(2)?.div_ceil(8),
            length_size: width(largest_managed).min(largest_direct.ilog2().div_ceil(8) as usize),
            row_width,
            first_size,
            largest_direct,
            root: head.skip(2).address()?,
            root_is_direct: head.number(2)? == 0,
            huge,
            blocks: HashMap::new(),
        })
    }

    fn object(&mut self, input: &mut Input, mut id: Fields) -> Result<Message, Fault> {
        const MANAGED: u64 = 0;
        if id.number(1)? >> 4 != MANAGED {
            let key = id.number(id.bytes.len() - 1)?;
            let &[address, len] = self.huge.get(&key).ok_or("a heap lacks one of its objects")?;
            let (block, bytes) = input.block(address, len, Checksum::None)?;
            return Message::new(block, &bytes, 0..bytes.len());
        }
        let mut offset = id.number(self.offset_size)?;
        let len = id.count(self.length_size)?;
        let head_size = 5 + input.address_size + self.offset_size;
        let mut address = self.root;
        let mut size = if self.root_is_direct { self.first_size } else { u64::MAX };
        while size > self.largest_direct || (address == self.root && !self.root_is_direct) {
            let entry;
            (entry, size, offset) = self.locate(offset);
            let place = (head_size as u64).saturating_add(entry * input.address_size as u64);
            let pointer = input.bytes(address.saturating_add(place), input.address_size as u64)?;
            address = input.fields(pointer).address()?;
        }
        let checksum = if self.has_checksums { Checksum::At(head_size) } else { Checksum::None };
        let (block, bytes) = match self.blocks.entry(address) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(slot) => slot.insert(input.block(address, size, checksum)?),
        };
        input.charge(len as u64)?;
        Message::new(*block, bytes, offset as usize..(offset as usize).saturating_add(len))
    }

    /// The entry of an indirect block that holds an offset, that entry's size, and the offset in it.
    fn locate(&self, mut offset: u64) -> (u64, u64, u64) {
        let mut size = self.first_size;
        let mut row = 0;
        while offset / size >= self.row_width {
            offset -= size * self.row_width;
            size = if row == 0 { size } else { size.saturating_mul(2) };
            row += 1;
        }
        (row * self.row_width + offset / size, size, offset % size)
    }
}
