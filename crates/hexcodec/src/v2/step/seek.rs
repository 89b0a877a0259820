//! Decoding the frames of one step in any order.

use super::description::Description;
use super::frames::{FRAMES_TO_A_KEY, Frame, charge_field, frames};
use crate::attributes::field::{FieldCoder, FieldShape, Place, patch_count, sites};
use crate::error::Error;
use crate::support::wire;
use mesh_core::{Limits, Mesh, Values};
use std::collections::BTreeMap;

pub(in crate::v2) struct FrameSeeker<'a> {
    /// One for each support.
    tracks: Vec<Track<'a>>,
    /// The fields of the last call, by their numbers. Those that hold for all times are asked for again.
    known: BTreeMap<usize, Values>,
}

struct Track<'a> {
    /// Each with its streams.
    frames: Vec<(Frame, Vec<&'a [u8]>)>,
    /// A coder in use, and the frame that it has come to.
    cursor: Option<(FieldCoder, usize)>,
    /// The bytes that a coder takes.
    memory: u64,
}

impl<'a> FrameSeeker<'a> {
    /// The step must rest on no other.
    pub(in crate::v2) fn new(
        base: &Mesh,
        description: &Description,
        mut streams: &[&'a [u8]],
    ) -> wire::Result<Self> {
        let mut tracks = Vec::new();
        for (support, frames) in description.supports.iter().zip(frames(description)) {
            support.check(base, &frames)?;
            let memory = support.memory(base, &frames, true);
            let patches = patch_count(support.rows(base));
            let with_streams = |frame| {
                Ok((frame, streams.split_off(..patches).ok_or("a stream is missing")?.to_vec()))
            };
            let frames = frames.into_iter().map(with_streams).collect::<wire::Result<_>>()?;
            tracks.push(Track { frames, cursor: None, memory });
        }
        if streams.is_empty() {
            Ok(Self { tracks, known: BTreeMap::new() })
        } else {
            Err("a stream is never used")
        }
    }

    /// Gives the values of the coded fields that are `wanted`. `damaged` makes an error that names the step.
    pub(in crate::v2) fn decode(
        &mut self,
        base: &Mesh,
        description: &Description,
        wanted: &[bool],
        mut limits: Limits,
        damaged: impl Fn(&str) -> Error,
    ) -> Result<Vec<Values>, Error> {
        self.known.retain(|&number, _| wanted[number]);
        for (support, track) in description.supports.iter().zip(&mut self.tracks) {
            let cursor = track.cursor.take();
            let mut targets = Vec::new();
            for (target, (frame, _)) in track.frames.iter().enumerate() {
                for (number, shape) in frame.iter().filter(|(number, _)| wanted[*number]) {
                    charge_field(support.rows(base), shape, &mut limits)?;
                    targets.extend((!self.known.contains_key(number)).then_some(target));
                }
            }
            if targets.is_empty() {
                continue;
            }
            limits.charge("the decoding of fields", track.memory, 1)?;
            let (mut coder, mut next) = cursor.unwrap_or_else(|| {
                (FieldCoder::new(&sites(base, support.entity, support.subset.as_deref())), 0)
            });
            targets.dedup();
            for target in targets {
                let key = target - target % FRAMES_TO_A_KEY;
                for at in (if (key..=target).contains(&next) { next } else { key })..=target {
                    let (frame, streams) = &track.frames[at];
                    let shapes: Vec<FieldShape> =
                        frame.iter().map(|(_, own)| own.clone()).collect();
                    let place = Place { is_key: at == key, is_last: false };
                    let values =
                        coder.decode(&shapes, streams, place).map_err(|cause| damaged(&cause))?;
                    let fields = frame.iter().map(|(number, _)| *number).zip(values);
                    self.known.extend(fields.filter(|(number, _)| wanted[*number]));
                }
                next = target + 1;
            }
            track.cursor = Some((coder, next));
        }
        Ok(self.known.values().cloned().collect())
    }
}
