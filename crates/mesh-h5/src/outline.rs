//! What an HDF5 file's own metadata says of its links, attributes and user block.
//!
//! `hdf5-pure` shows no soft link and no attribute's shape, and cannot write them. So the headers
//! are read here, after the "HDF5 File Format Specification", and messages are replaced in place
//! where that crate needs help. No dataset's values are read here.

mod attribute;
mod contiguous;
mod dense;
mod input;
mod link;
mod object;

pub(super) use attribute::{Attribute, class};
pub use contiguous::Contiguous;
pub(super) use input::{Message, ReadSeek};
pub use link::Reference;
pub(super) use link::Target;
pub(super) use object::Object;

use super::source::{Source, SourceReader};
use super::store::failed;
use crate::Error;
use input::{Checksum, Fault, Input};
use std::collections::BTreeMap;
use std::io::{Read, Seek};

const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";

/// A user block moves the signature to 512, 1024 and so on.
fn signature_places() -> impl Iterator<Item = u64> {
    std::iter::once(0).chain((9..31).map(|power| 1 << power))
}

/// Whether the bytes start an HDF5 file.
pub fn has_signature(bytes: &[u8]) -> bool {
    signature_places()
        .any(|at| bytes.get(at as usize..).is_some_and(|rest| rest.starts_with(SIGNATURE)))
}

/// A message and what it should say.
type Correction = (Message, Vec<u8>);

/// A file's groups, links and attributes, read from its headers alone.
#[derive(Debug)]
pub struct Outline {
    /// The bytes before the superblock.
    pub(super) user_block: Vec<u8>,
    pub(super) root: u64,
    /// The superblock's addresses of base and end, and the right ones, if they are wrong.
    pub(super) rebased: Option<Correction>,
    /// Every object that a path leads to, by its address.
    pub(super) objects: BTreeMap<u64, Object>,
}

impl Outline {
    /// Reads every header that a path leads to.
    pub fn read(file: &mut (impl Read + Seek)) -> Result<Self, Error> {
        Input::new(file).and_then(|mut input| Self::walk(&mut input)).map_err(failed(""))
    }

    /// Reads the metadata of a file whose bytes come from elsewhere.
    pub fn of_source(source: &dyn Source) -> Result<Self, Error> {
        Self::read(&mut SourceReader::new(source))
    }

    fn walk(input: &mut Input) -> Result<Self, Fault> {
        let is_signed = |&at: &u64| input.bytes(at, 8).is_ok_and(|bytes| bytes == SIGNATURE);
        let base = signature_places().find(is_signed).ok_or("it has no signature")?;
        let user_block = input.bytes(0, base)?;
        input.base = base;
        let (root, rebased) = read_superblock(input)?;
        let mut objects = BTreeMap::new();
        let mut pending = vec![root];
        while let Some(address) = pending.pop() {
            if objects.contains_key(&address) {
                continue;
            }
            let object = Object::read(input, address)?;
            for target in object.members.values() {
                if let Target::Object(address) = *target {
                    pending.push(address);
                }
            }
            objects.insert(address, object);
        }
        Ok(Self { user_block, root, rebased, objects })
    }

    /// The object that a path leads to within the file, and a path to it without soft links.
    pub(super) fn resolve(&self, path: &str) -> Option<(&Object, String)> {
        /// As many as the HDF Group's library follows.
        const MOST_LINKS: usize = 16;
        let mut ahead: Vec<_> = path.rsplit('/').collect();
        let mut behind = Vec::new();
        let mut address = self.root;
        let mut links = 0;
        while let Some(step) = ahead.pop() {
            if matches!(step, "" | ".") {
                continue;
            }
            match self.objects[&address].members.get(step)? {
                Target::Object(next) => {
                    address = *next;
                    behind.push(step);
                }
                Target::Path(Reference { file, path }) if file.is_empty() && links < MOST_LINKS => {
                    links += 1;
                    ahead.extend(path.rsplit('/'));
                    if path.starts_with('/') {
                        address = self.root;
                        behind.clear();
                    }
                }
                _ => return None,
            }
        }
        Some((&self.objects[&address], behind.join("/")))
    }
}

/// The address of the file's end, in a superblock of version 2 or 3 at `base` with addresses of eight bytes.
pub(super) fn end_address(file: &mut dyn ReadSeek, base: u64) -> Result<Message, Fault> {
    let (block, bytes) = Input::new(file)?.block(base, 48, Checksum::Last)?;
    Message::new(block, &bytes, 28..36)
}

/// Learns the widths of addresses and lengths, and returns the address of the root group.
fn read_superblock(input: &mut Input) -> Result<(u64, Option<Correction>), Fault> {
    let mut head = input.head(0, "", 96)?;
    let version = head.skip(SIGNATURE.len()).count(1)?;
    let sizes = [head.skip(if version < 2 { 4 } else { 0 }).count(1)?, head.count(1)?];
    if !sizes.iter().all(|size| [2, 4, 8].contains(size)) {
        return Err(format!("its addresses and lengths have {sizes:?} bytes"));
    }
    [input.address_size, input.length_size] = sizes;
    let width = input.address_size;
    // The base is the first of four addresses, and the end is the third.
    let (base_at, to_root, checksum) = match version {
        0 | 1 => (24 + 4 * version, width + input.length_size, Checksum::None),
        _ => (12, 0, Checksum::Last),
    };
    let mut fields = input.fields(head.bytes);
    let [base, second, end] =
        [fields.skip(base_at).address()?, fields.address()?, fields.address()?];
    let root = fields.skip(to_root).address()?;
    if base == input.base {
        return Ok((root, None));
    }
    let (block, bytes) = input.block(0, fields.at as u64 + 4, checksum)?;
    let right = [input.base, second, end.wrapping_sub(base).wrapping_add(input.base)];
    let right = right.iter().flat_map(|address| address.to_le_bytes().into_iter().take(width));
    Ok((root, Some((Message::new(block, &bytes, base_at..base_at + 3 * width)?, right.collect()))))
}
