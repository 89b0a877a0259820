//! Adding a file whose arrays of reals are coded as numbers.

use super::Writer;
use crate::error::Error;
use crate::member::{Bound, Content, Entry, File, Piece, SECTIONS_AT_ONCE, Storage};
use hexcodec::container::{ArrayShape, Kind, threads};
use std::ops::Range;

/// An array of little-endian reals in a file.
#[derive(Clone, Debug)]
pub struct Array {
    /// Its place, which holds whole elements.
    pub bytes: Range<usize>,
    /// How its numbers are laid out.
    pub shape: ArrayShape,
    /// How far each column may move; empty if none may.
    pub tolerances: Vec<f64>,
}

impl Writer {
    /// Adds a file, and gives its number. The `arrays` are in the file's order and do not overlap;
    /// all other bytes go under the general coder. `bounds` tell users of the tolerances.
    pub fn add_arrays(
        &mut self,
        entry: &Entry,
        bytes: &[u8],
        arrays: &[Array],
        bounds: Vec<Bound>,
    ) -> Result<usize, Error> {
        let mut parts = Vec::new();
        for array in arrays {
            let len = array.shape.section_len(array.bytes.len());
            let starts = array.bytes.clone().step_by(len);
            parts.extend(starts.map(|start| (array, start..array.bytes.end.min(start + len))));
        }
        let offset = self.plain_len;
        let mut checksum = crc32fast::Hasher::new();
        let mut pieces = Vec::new();
        let mut done = 0;
        for batch in parts.chunks(SECTIONS_AT_ONCE) {
            let coded = threads::map(batch.to_vec(), |(array, range)| {
                let mut restored = bytes[range.clone()].to_vec();
                (array.shape.code(&mut restored, &array.tolerances), restored, range)
            });
            for (section, restored, range) in coded {
                self.append_plain(&bytes[done..range.start], &mut checksum)?;
                checksum.update(&restored);
                let start = self.sections.body_len();
                let section = self.sections.add(Kind::Array, &section)?;
                let cost = (self.sections.body_len() - start) as usize;
                self.sizes.data += cost;
                self.sizes.fields += cost;
                pieces.push(Piece { plain_len: (range.start - done) as u64, section });
                done = range.end;
            }
        }
        self.append_plain(&bytes[done..], &mut checksum)?;
        let file = File {
            size: bytes.len() as u64,
            checksum: checksum.finalize(),
            reading: None,
            storage: Storage::Arrays { offset, plain_len: self.plain_len - offset, pieces },
            bounds,
        };
        self.add(entry, &Content::File(file))
    }
}
