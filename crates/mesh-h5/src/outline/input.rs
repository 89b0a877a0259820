//! Bounded reads of an HDF5 file's metadata, and the checksums that guard it.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

/// What is wrong with the metadata.
pub(crate) type Fault = String;

pub(crate) trait ReadSeek: Read + Seek {}

impl<T: Read + Seek> ReadSeek for T {}

/// Where a block keeps its checksum.
#[derive(Clone, Copy, Debug)]
pub(super) enum Checksum {
    None,
    /// In its last four bytes.
    Last,
    /// At this offset, which counts as zeros.
    At(usize),
}

/// A run of metadata under one checksum.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    /// From the start of the file.
    pub start: u64,
    pub len: usize,
    checksum: Checksum,
}

impl Block {
    /// Puts the right checksum into the block's bytes.
    fn seal(&self, bytes: &mut [u8]) {
        let (at, covered) = match self.checksum {
            Checksum::None => return,
            Checksum::Last => (self.len - 4, self.len - 4),
            Checksum::At(at) => (at, self.len),
        };
        bytes[at..at + 4].fill(0);
        let sum = lookup3(&bytes[..covered]);
        bytes[at..at + 4].copy_from_slice(&sum.to_le_bytes());
    }
}

/// The body of a header message, and where it is.
#[derive(Clone, Debug)]
pub(crate) struct Message {
    pub block: Block,
    offset: usize,
    pub data: Vec<u8>,
}

impl Message {
    pub(super) fn new(block: Block, bytes: &[u8], range: Range<usize>) -> Result<Self, Fault> {
        let data = bytes.get(range.clone()).ok_or("a message runs past its block")?.to_vec();
        Ok(Self { block, offset: range.start, data })
    }

    /// Replaces the message among the bytes of its block. `None` if the new one does not fit.
    pub(crate) fn replace(&self, block_bytes: &mut [u8], data: &[u8]) -> Option<()> {
        let room = &mut block_bytes[self.offset..][..self.data.len()];
        room.fill(0);
        room.get_mut(..data.len())?.copy_from_slice(data);
        self.block.seal(block_bytes);
        Some(())
    }
}

/// A file with the widths of its addresses and lengths.
pub(super) struct Input<'a> {
    file: &'a mut dyn ReadSeek,
    size: u64,
    /// The bytes that may still be read, which ends any walk in a circle.
    budget: u64,
    /// Where the superblock is. Addresses count from there.
    pub base: u64,
    pub address_size: usize,
    pub length_size: usize,
}

impl<'a> Input<'a> {
    pub(super) fn new(file: &'a mut dyn ReadSeek) -> Result<Self, Fault> {
        let size = file.seek(SeekFrom::End(0)).map_err(|error| error.to_string())?;
        let budget = size.saturating_mul(8);
        Ok(Self { file, size, budget, base: 0, address_size: 8, length_size: 8 })
    }

    pub(super) fn charge(&mut self, len: u64) -> Result<(), Fault> {
        self.budget = self.budget.checked_sub(len.max(8)).ok_or("its metadata runs in a circle")?;
        Ok(())
    }

    pub(super) fn bytes(&mut self, address: u64, len: u64) -> Result<Vec<u8>, Fault> {
        let start = self.base.saturating_add(address);
        if start.saturating_add(len) > self.size {
            return Err(format!("{len} bytes at {start} lie past the end of the file"));
        }
        self.charge(len)?;
        let mut bytes = vec![0; len as usize];
        let read =
            self.file.seek(SeekFrom::Start(start)).and_then(|_| self.file.read_exact(&mut bytes));
        read.map(|()| bytes).map_err(|error| error.to_string())
    }

    /// Up to `most` bytes of a structure that starts with `signature`, to be read from after that.
    pub(super) fn head(
        &mut self,
        address: u64,
        signature: &str,
        most: u64,
    ) -> Result<Fields, Fault> {
        let start = self.base.saturating_add(address);
        let bytes = self.bytes(address, most.min(self.size.saturating_sub(start)))?;
        if !bytes.starts_with(signature.as_bytes()) {
            return Err(format!("expected {signature:?} at byte {start}"));
        }
        let mut fields = self.fields(bytes);
        fields.skip(signature.len());
        Ok(fields)
    }

    /// A block whose checksum is right.
    pub(super) fn block(
        &mut self,
        address: u64,
        len: u64,
        checksum: Checksum,
    ) -> Result<(Block, Vec<u8>), Fault> {
        let bytes = self.bytes(address, len)?;
        let block = Block { start: self.base + address, len: bytes.len(), checksum };
        let least = match checksum {
            Checksum::None => 0,
            Checksum::Last => 4,
            Checksum::At(at) => at + 4,
        };
        let mut sealed = bytes.clone();
        if block.len >= least {
            block.seal(&mut sealed);
        }
        if block.len < least || sealed != bytes {
            return Err(format!("the metadata at byte {} fails its checksum", block.start));
        }
        Ok((block, bytes))
    }

    pub(super) const fn fields(&self, bytes: Vec<u8>) -> Fields {
        Fields { bytes, at: 0, address_size: self.address_size, length_size: self.length_size }
    }
}

/// Little-endian numbers, one after another.
pub(super) struct Fields {
    pub bytes: Vec<u8>,
    pub at: usize,
    address_size: usize,
    length_size: usize,
}

impl Fields {
    pub(super) const fn skip(&mut self, len: usize) -> &mut Self {
        self.at = self.at.saturating_add(len);
        self
    }

    pub(super) fn take(&mut self, len: usize) -> Result<&[u8], Fault> {
        let start = self.at;
        self.skip(len);
        Ok(self.bytes.get(start..self.at).ok_or("a record of its metadata is cut short")?)
    }

    pub(super) fn number(&mut self, len: usize) -> Result<u64, Fault> {
        Ok(self.take(len)?.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    /// A number of a few bytes that counts bytes or records.
    pub(super) fn count(&mut self, len: usize) -> Result<usize, Fault> {
        Ok(self.number(len)?.try_into().unwrap_or(usize::MAX))
    }

    pub(super) fn length(&mut self) -> Result<u64, Fault> {
        self.number(self.length_size)
    }

    pub(super) fn address(&mut self) -> Result<u64, Fault> {
        self.number(self.address_size)
    }

    /// An address, unless it is the undefined one.
    pub(super) fn optional_address(&mut self) -> Result<Option<u64>, Fault> {
        let undefined = u64::MAX >> (64 - 8 * self.address_size);
        Ok(Some(self.address()?).filter(|&address| address != undefined))
    }
}

/// The text up to the first NUL.
pub(super) fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).into_owned()
}

/// Jenkins's hash `lookup3` with the seed 0, which is HDF5's checksum of metadata.
fn lookup3(bytes: &[u8]) -> u32 {
    let mut state = [0xdead_beef_u32.wrapping_add(bytes.len() as u32); 3];
    let mut chunks = bytes.chunks(12).peekable();
    while let Some(chunk) = chunks.next() {
        for (word, part) in state.iter_mut().zip(chunk.chunks(4)) {
            *word = word
                .wrapping_add(part.iter().rev().fold(0, |sum, &byte| sum << 8 | u32::from(byte)));
        }
        if chunks.peek().is_some() {
            for (step, turn) in [4, 6, 8, 16, 19, 4].into_iter().enumerate() {
                let [own, next, last] = [0, 1, 2].map(|ahead| (step + ahead) % 3);
                state[own] = state[own].wrapping_sub(state[last]) ^ state[last].rotate_left(turn);
                state[last] = state[last].wrapping_add(state[next]);
            }
        } else {
            for (step, turn) in [14, 11, 25, 16, 4, 14, 24].into_iter().enumerate() {
                let [own, last] = [2, 1].map(|ahead| (step + ahead) % 3);
                state[own] = (state[own] ^ state[last]).wrapping_sub(state[last].rotate_left(turn));
            }
        }
    }
    state[2]
}
