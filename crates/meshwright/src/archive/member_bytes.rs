//! The bytes of a member that has pieces, decoded only where they are read.

use super::derived::derived_arrays;
use super::team::lanes;
use crate::Limits;
use hexcodec::Progress;
use hexcodec::container::threads;
use mesh_archive::{Archive, Error, File};
use std::collections::HashMap;
use std::io;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

pub(super) struct MemberBytes {
    archive: Archive<'static>,
    file: File,
    limits: Limits,
    progress: Progress,
    /// All that is not empty, in the order of the file.
    spans: Vec<(Range<u64>, Holder)>,
    /// By where they start. Tables are read from front to back, so a span is given up once its end is read.
    decoded: Mutex<HashMap<u64, (usize, Vec<u8>)>>,
}

enum Holder {
    Piece(usize),
    Gap(Vec<u8>),
}

impl MemberBytes {
    pub(super) fn new(
        archive: Archive<'static>,
        file: File,
        limits: Limits,
        progress: Progress,
    ) -> Result<Self, Error> {
        let mut spans = Vec::new();
        archive.restorer(limits, derived_arrays).restore_gaps(&file, |start, bytes| {
            spans.push((start..start + bytes.len() as u64, Holder::Gap(bytes)));
            Ok(())
        })?;
        for (number, piece) in file.pieces().iter().enumerate() {
            let own = piece.spans.iter().filter(|span| !span.is_empty());
            spans.extend(own.map(|span| (span.clone(), Holder::Piece(number))));
        }
        spans.sort_by_key(|(span, _)| span.start);
        Ok(Self { archive, file, limits, progress, spans, decoded: Mutex::default() })
    }

    fn overlapping(&self, bytes: Range<u64>) -> impl Iterator<Item = &(Range<u64>, Holder)> {
        let first = self.spans.partition_point(|(span, _)| span.end <= bytes.start);
        self.spans[first..]
            .iter()
            .take_while(move |(span, _)| span.start < bytes.end && !bytes.is_empty())
    }

    /// Decodes the pieces that these bytes need, side by side.
    fn decode(
        &self,
        bytes: Range<u64>,
        decoded: &mut HashMap<u64, (usize, Vec<u8>)>,
    ) -> Result<(), Error> {
        let pieces = self.file.pieces();
        let mut needed = Vec::new();
        let mut missing = Vec::new();
        for (span, holder) in self.overlapping(bytes) {
            if let Holder::Piece(number) = *holder {
                needed.push(number);
                missing.extend((!decoded.contains_key(&span.start)).then_some(number));
            }
        }
        if missing.is_empty() {
            return Ok(());
        } else if missing.iter().any(|&number| pieces[number].elements.is_some()) {
            // The reader has gone on to other elements.
            needed.sort_unstable();
            decoded.retain(|_, (number, _)| needed.binary_search(number).is_ok());
        }
        let sizes = missing.iter().map(|&number| pieces[number].size());
        let total = sizes.clone().sum();
        self.limits.clone().charge("the rows", total, 1)?;
        let meter = self.progress.meter(total);
        let lanes = lanes(sizes.max().unwrap_or(0));
        let all = threads::try_map(missing.clone(), lanes, |number| {
            let spans = self.archive.piece(&pieces[number], self.limits)?;
            meter.advance(pieces[number].size()).map(|()| spans).map_err(Error::from)
        })?;
        for (number, spans) in missing.into_iter().zip(all) {
            let own = pieces[number].spans.iter().zip(spans).filter(|(span, _)| !span.is_empty());
            decoded.extend(own.map(|(span, bytes)| (span.start, (number, bytes))));
        }
        Ok(())
    }
}

impl hopr_h5::Source for MemberBytes {
    fn size(&self) -> u64 {
        self.file.size
    }

    fn prepare(&self, span: Range<u64>) -> io::Result<()> {
        self.decode(span, &mut self.decoded.lock().unwrap_or_else(PoisonError::into_inner))
            .map_err(io::Error::other)
    }

    fn read_at(&self, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
        let end = offset.checked_add(bytes.len() as u64).filter(|&end| end <= self.file.size);
        let wanted = offset..end.ok_or(io::ErrorKind::UnexpectedEof)?;
        let decoded = &mut *self.decoded.lock().unwrap_or_else(PoisonError::into_inner);
        self.decode(wanted.clone(), decoded).map_err(io::Error::other)?;
        for (span, holder) in self.overlapping(wanted.clone()) {
            let own = match holder {
                Holder::Gap(bytes) => bytes,
                Holder::Piece(_) => &decoded[&span.start].1,
            };
            let start = span.start.max(offset);
            let len = (span.end.min(wanted.end) - start) as usize;
            bytes[(start - offset) as usize..][..len]
                .copy_from_slice(&own[(start - span.start) as usize..][..len]);
            if span.end <= wanted.end {
                decoded.remove(&span.start);
            }
        }
        Ok(())
    }
}

/// A member that was restored whole.
pub(super) struct InMemory(pub(super) Vec<u8>);

impl hopr_h5::Source for InMemory {
    fn size(&self) -> u64 {
        self.0.len() as u64
    }

    fn read_at(&self, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
        hexcodec::container::ReadAt::read_at(&self.0, offset, bytes)
    }
}
