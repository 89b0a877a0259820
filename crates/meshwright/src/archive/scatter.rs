//! Restoring a file piece by piece, each at its own places and in any order.

use super::derived::derived_arrays;
use super::open::Archive;
use super::team::{Put, Team, garbled, lanes};
use crate::{Error, Limits};
use hexcodec::Progress;
use hexcodec::container::wire::{self, Reader, Writer};
use mesh_archive::{File, Piece, checksum, joined_checksum};
use std::path::Path;

/// Whether a file is restored piece by piece. Small ones are better shared out whole.
pub(super) fn is_scattered(file: &File) -> bool {
    file.pieces().len() > 4 || file.pieces().iter().any(|piece| piece.spans.len() > 1)
}

impl Archive<'_> {
    /// Gives `put` this process's spans of a member that has pieces; they go to `output`, if that has a name.
    /// They are the original's only if this succeeds.
    pub(super) fn scatter(
        &self,
        number: usize,
        (team, limits, progress): (Team, Limits, &Progress),
        (put, output): (Put, Option<&Path>),
    ) -> Result<(), Error> {
        let Some(file) = self.inner.file(number) else { return Ok(()) };
        let failed = |error: mesh_archive::Error| self.failure(error, number, output);
        let pieces = file.pieces();
        // The last job is the gaps.
        let costs: Vec<u64> = pieces.iter().map(Piece::size).chain([0]).collect();
        let meter = progress.meter(file.size / team.size() as u64);
        let job = |job: usize| {
            let mut receipt = Writer::default();
            let mut deliver = |start: u64, bytes: Vec<u8>| {
                receipt.number(start);
                receipt.count(bytes.len());
                receipt.checksum(checksum(&bytes));
                put(start, &bytes)
            };
            let Some(piece) = pieces.get(job) else {
                self.inner.restorer(limits, derived_arrays).restore_gaps(file, deliver)?;
                return Ok(receipt.0);
            };
            for (span, bytes) in piece.spans.iter().zip(self.inner.piece(piece, limits)?) {
                deliver(span.start, bytes)?;
            }
            meter.advance(costs[job])?;
            Ok(receipt.0)
        };
        let lanes = lanes(costs.iter().copied().max().unwrap_or(0));
        let mut spans = Vec::new();
        for receipt in team.run(&costs, lanes, |number| job(number).map_err(failed))? {
            let mut reader = Reader(&receipt.bytes);
            while !reader.0.is_empty() {
                let mut read = || -> wire::Result<_> {
                    Ok((reader.number()?, reader.number()?, reader.checksum()?))
                };
                spans.push(read().map_err(garbled)?);
            }
        }
        if joined_checksum(spans) != file.checksum {
            return Err(failed(mesh_archive::Error::NotTheOriginal));
        }
        meter.advance(file.size).map_err(|error| failed(error.into()))
    }
}
