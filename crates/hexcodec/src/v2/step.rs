//! The section of a step: a *base* mesh, which many steps may share, and the fields coded on it.

mod base;
mod description;
mod frames;
mod seek;

pub(super) use base::{Base, Changes, Notes, is_apart};
pub(super) use description::{Description, Origin};
pub(super) use frames::{FRAMES_TO_A_KEY, FrameCoder};
pub(super) use seek::FrameSeeker;

use super::index::Kind;
use super::reader::SectionReader;
use super::writer::SectionWriter;
use crate::error::Error;
use crate::support::wire::{self, Reader, Writer};
use std::cell::Cell;
use std::io;

/// A stream of this length gets a section of its own, so that it can be checked and read alone.
const SHORTEST_APART: usize = 1 << 14;

pub(super) struct Step<'a> {
    /// The section of the base.
    pub(super) base: usize,
    /// The section of the step that this one is predicted from.
    pub(super) before: Option<usize>,
    /// The section of the tables and comments that are not those of the base.
    pub(super) notes: Option<usize>,
    /// Whether a later step may be predicted from this one.
    pub(super) is_open: bool,
    pub(super) description: &'a [u8],
    /// One for each frame and patch.
    pub(super) streams: Vec<&'a [u8]>,
}

impl Step<'_> {
    /// Adds the section, and gives its number with the bytes of fields that were new.
    pub(super) fn store(&self, file: &mut SectionWriter) -> io::Result<(usize, usize)> {
        let mut section = Writer::default();
        section.count(self.base << 1 | usize::from(self.is_open));
        for number in [self.before, self.notes] {
            section.count(number.map_or(0, |number| number + 1));
        }
        file.put_stream(&mut section, self.description, self.is_open)?;
        section.count(self.streams.len());
        let mut new_bytes = 0;
        for stream in &self.streams {
            let is_apart = stream.len() >= SHORTEST_APART && self.streams.len() > 1;
            new_bytes +=
                if file.put_stream(&mut section, stream, is_apart)? { stream.len() } else { 0 };
        }
        let count = file.count();
        let number = file.add(Kind::Step, &section.0)?;
        Ok((number, if number < count { 0 } else { new_bytes }))
    }
}

impl SectionReader<'_> {
    /// A step, once its section and its streams are found whole.
    pub(super) fn step(&self, number: usize) -> Result<Step<'_>, Error> {
        let origin = self.origin(number);
        let mut reader = Reader(self.section(number, Kind::Step)?);
        let failure = Cell::new(None);
        let mut read = || -> wire::Result<_> {
            let base = reader.count(usize::MAX)?;
            let before = reader.count(number - origin)?.checked_sub(1).map(|own| origin + own);
            let notes = reader.count(usize::MAX - origin)?.checked_sub(1).map(|own| origin + own);
            let description = self.take_stream(&mut reader, origin, &failure)?;
            let count = reader.list_len()?;
            let streams = (0..count).map(|_| self.take_stream(&mut reader, origin, &failure));
            let streams = streams.collect::<wire::Result<_>>()?;
            reader.finish()?;
            Ok(Step {
                base: origin + (base >> 1),
                before,
                notes,
                is_open: base & 1 == 1,
                description,
                streams,
            })
        };
        read().map_err(|cause| failure.take().unwrap_or_else(|| self.damage(number, cause)))
    }

    /// A step and those that it needs, back to a key step or to one that is known. The oldest is last.
    pub(super) fn chain(
        &self,
        number: usize,
        is_known: impl Fn(usize) -> bool,
    ) -> Result<Vec<(usize, Step<'_>)>, Error> {
        let mut chain: Vec<(usize, Step)> = Vec::new();
        let mut next = Some(number);
        while let Some(number) = next {
            let step = self.step(number)?;
            if chain.len() == FRAMES_TO_A_KEY {
                return Err(self.damage(number, "too many steps rest on it"));
            } else if chain
                .last()
                .is_some_and(|(_, later)| later.base != step.base || !step.is_open)
            {
                return Err(self.damage(number, "a step rests on it that cannot"));
            }
            next = step.before.filter(|&before| !is_known(before));
            chain.push((number, step));
        }
        Ok(chain)
    }
}
