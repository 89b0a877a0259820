//! Shows `hdf5-pure` the metadata that it does not know in a form that it does.
//!
//! - HDF5 2.0 gives filtered datasets version 5 of the layout message. It has the fields of version 4;
//!   only the sizes of chunks in the index may be wider, and the index states their width.
//! - A user block that was put before a finished file, as by `h5jam`, leaves the superblock's base
//!   address behind. The place of the superblock then counts.

use super::outline::{Outline, ReadSeek};
use hdf5_pure::{FormatError, Source};
use std::collections::BTreeMap;
use std::io::{self, SeekFrom};

/// Blocks of metadata to be read in place of the file's own, by where they start.
pub(super) struct Patches(BTreeMap<u64, Vec<u8>>);

impl Patches {
    pub(super) fn new(outline: &Outline, file: &mut dyn ReadSeek) -> io::Result<Self> {
        let mut patches = BTreeMap::new();
        let layouts = outline.objects.values().filter_map(|object| object.layout.as_ref());
        let older = layouts
            .filter_map(|layout| Some((layout, [&[4], layout.data.strip_prefix(&[5])?].concat())));
        let rebased = outline.rebased.iter().map(|(old, new)| (old, new.clone()));
        for (old, new) in older.chain(rebased) {
            let mut bytes = vec![0; old.block.len];
            file.seek(SeekFrom::Start(old.block.start))?;
            file.read_exact(&mut bytes)?;
            old.replace(&mut bytes, &new);
            patches.insert(old.block.start, bytes);
        }
        Ok(Self(patches))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Changes bytes that were read from `offset` on.
    pub(super) fn apply(&self, offset: u64, bytes: &mut [u8]) {
        let end = offset + bytes.len() as u64;
        let before_end = self.0.range(..end).rev();
        for (&start, patch) in
            before_end.take_while(|(start, patch)| *start + patch.len() as u64 > offset)
        {
            let from = &patch[offset.saturating_sub(start) as usize..];
            let to = &mut bytes[start.saturating_sub(offset) as usize..];
            let len = from.len().min(to.len());
            to[..len].copy_from_slice(&from[..len]);
        }
    }
}

/// A file as it is with the patches.
pub(super) struct Patched<S>(pub S, pub Patches);

impl<S: Source> Source for Patched<S> {
    fn len(&self) -> u64 {
        self.0.len()
    }

    fn read_at(&self, offset: u64, bytes: &mut [u8]) -> Result<(), FormatError> {
        self.0.read_at(offset, bytes)?;
        self.1.apply(offset, bytes);
        Ok(())
    }
}
