//! Laying out an archive from the receipts of its pieces and batches.
//!
//! Every process does this alike, and so knows where its own sections go. The result does not depend on who
//! has coded what.

use crate::catalogue::{Block, Catalogue, CatalogueWriter};
use crate::error::Error;
use crate::member::{Content, Entry, Member, Piece, Scope, Storage};
use crate::packed::pack;
use crate::shelf::{Shelf, Shelved, parts_of};
use foldhash::fast::FixedState;
use hexcodec::Sizes;
use hexcodec::container::wire::{self, Reader};
use hexcodec::container::{Extent, IndexBuilder, Kind};
use std::collections::HashMap;
use std::io;
use std::ops::Range;

/// Takes the receipts in the order of the archive: all pieces, and then the batches.
pub struct Assembler {
    index: IndexBuilder,
    known: HashMap<(Kind, Vec<u8>), usize, FixedState>,
    own: Vec<Stretch>,
    catalogue: CatalogueWriter,
    blocks: Vec<Block>,
    sizes: Sizes,
}

/// Bytes that follow each other on this process's shelf and in the archive.
struct Stretch {
    place: u64,
    /// From the first section.
    offset: u64,
    len: u64,
}

/// An archive that is ready to be written.
pub struct Layout {
    head: Vec<u8>,
    tail: Vec<u8>,
    own: Vec<Stretch>,
    /// Where its bytes go. Their total is its length.
    pub sizes: Sizes,
}

impl Assembler {
    /// Starts an archive.
    pub fn new(scope: Scope) -> Self {
        Self {
            index: IndexBuilder::default(),
            known: HashMap::default(),
            own: Vec::new(),
            catalogue: CatalogueWriter::new(scope),
            blocks: Vec::new(),
            sizes: Sizes::default(),
        }
    }

    /// Adds the piece that has these spans. It also gives the checksum of each.
    pub fn add_piece(
        &mut self,
        receipt: &[u8],
        is_own: bool,
        spans: Vec<Range<u64>>,
    ) -> Result<(Piece, Vec<u32>), Error> {
        let read = || {
            let mut reader = Reader(receipt);
            let section = self.index.count();
            self.add_sections(&mut reader, is_own)?;
            let elements = reader.option(Extent::read)?;
            let checksums = spans.iter().map(|_| reader.checksum()).collect::<wire::Result<_>>()?;
            Ok((Piece { section, spans, elements }, checksums))
        };
        read().map_err(Error::Unfit)
    }

    /// Adds the sections of a batch, and gives its members, which are to be [added](Self::add) in their order.
    pub fn add_batch(&mut self, receipt: &[u8], is_own: bool) -> Result<Vec<Member>, Error> {
        let mut reader = Reader(receipt);
        let origin = self.index.push_origin();
        self.add_sections(&mut reader, is_own).map_err(Error::Unfit)?;
        let Catalogue { blocks, mut members, .. } =
            Catalogue::read(reader.0).map_err(Error::Unfit)?;
        self.blocks.extend(
            blocks.into_iter().map(|block| Block { section: origin + block.section, ..block }),
        );
        for member in &mut members {
            let Content::File(file) = &mut member.content else { continue };
            match &mut file.storage {
                Storage::Spelled { mesh, spelling } => {
                    *mesh += origin;
                    *spelling += origin;
                }
                Storage::Segments(segments) => {
                    for segment in segments {
                        segment.mesh += origin;
                        segment.spelling += origin;
                    }
                }
                Storage::Plain { .. } | Storage::Pieces { .. } => {}
            }
        }
        Ok(members)
    }

    /// Adds a member, and gives its number.
    pub fn add(&mut self, entry: &Entry, content: &Content) -> Result<usize, Error> {
        self.catalogue.push(entry, content).map_err(Error::Unfit)
    }

    /// Lays out the archive.
    pub fn finish(mut self) -> Result<Layout, Error> {
        let spare = self.catalogue.scope().is_many();
        let members = pack(&self.catalogue.finish(&self.blocks).map_err(Error::Unfit)?);
        let body_len = self.index.body_len() as usize;
        let [head, tail] = self.index.finish(Some((Kind::Members, &members)), spare);
        self.sizes.header = head.len() + body_len + tail.len() - self.sizes.total();
        Ok(Layout { head, tail, own: self.own, sizes: self.sizes })
    }

    fn add_sections(&mut self, reader: &mut Reader, is_own: bool) -> wire::Result<()> {
        let mut repeated = Vec::new();
        for _ in 0..reader.list_len()? {
            let Shelved { stored, place, digest } = Shelved::read(reader)?;
            let number = self.index.count();
            let first = if digest.is_empty() {
                number
            } else {
                *self.known.entry((stored.kind, digest)).or_insert(number)
            };
            if first < number {
                self.index.push_alias(first);
                repeated.push(stored);
                continue;
            }
            let offset = self.index.body_len();
            self.index.push(stored);
            match self.own.last_mut() {
                _ if !is_own => {}
                Some(last)
                    if [place, offset] == [last.place + last.len, last.offset + last.len] =>
                {
                    last.len += stored.len
                }
                _ => self.own.push(Stretch { place, offset, len: stored.len }),
            }
        }
        let mut sizes = Sizes::default();
        for part in parts_of(&mut sizes) {
            *part = reader.count(usize::MAX)?;
        }
        for stored in repeated {
            discount(&mut sizes, stored.kind, stored.len as usize);
        }
        self.sizes += sizes;
        Ok(())
    }
}

/// Takes a section that is not stored again out of the sizes. What a mesh's stream holds is not known here, so
/// it is taken for what is likeliest to repeat.
fn discount(sizes: &mut Sizes, kind: Kind, mut len: usize) {
    let parts = parts_of(sizes);
    let likeliest = match kind {
        Kind::Plain => 7,
        Kind::Spelling => 6,
        Kind::Array | Kind::Step => 4,
        _ => 0,
    };
    // The fields are a part of the data.
    for part in [likeliest, 0, 1, 2, 3, 4, 6, 7] {
        let taken = len.min(*parts[part]);
        *parts[part] -= taken;
        len -= taken;
    }
    *parts[5] = (*parts[5]).min(*parts[4]);
}

impl Layout {
    /// Gives `put` this process's bytes with their places in the archive, in rising order. One process must
    /// write the `frame` too.
    pub fn write(
        &self,
        shelf: &mut Shelf,
        frame: bool,
        mut put: impl FnMut(u64, &[u8]) -> io::Result<()>,
    ) -> io::Result<()> {
        if frame {
            put(0, &self.head)?;
        }
        for &Stretch { place, offset, len } in &self.own {
            shelf.copy(place, len, |done, bytes| {
                put(self.head.len() as u64 + offset + done, bytes)
            })?;
        }
        if frame {
            put((self.sizes.total() - self.tail.len()) as u64, &self.tail)?;
        }
        Ok(())
    }
}
