//! The coded fields of a step, sorted into *frames*: those of one time on one support.

use super::description::{Description, Support};
use crate::attributes::field::{FieldCoder, FieldInput, FieldShape, Place, sites, working_memory};
use crate::error::Error;
use crate::support::wire;
use mesh_core::{Field, Limits, Mesh, Values};
use std::collections::BTreeMap;

/// Of this many frames or steps in a row, the first draws on no earlier one.
pub(in crate::v2) const FRAMES_TO_A_KEY: usize = 16;

/// Codes the frames of successive steps on one base.
#[derive(Default)]
pub(in crate::v2) struct FrameCoder {
    /// The coders that the last step has left.
    coders: Vec<(Support, FieldCoder)>,
    /// About the bytes that they hold.
    memory: u64,
}

/// Each field's number among the coded ones, and its shape.
pub(super) type Frame = Vec<(usize, FieldShape)>;

/// Those of each support.
type Frames = Vec<Vec<Frame>>;

/// The n-th field of a name on a support is in its n-th frame.
pub(super) fn frames(description: &Description) -> Frames {
    let mut frames: Frames = vec![Vec::new(); description.supports.len()];
    let mut seen = BTreeMap::new();
    for (number, head) in description.fields.iter().filter_map(|origin| origin.head()).enumerate() {
        let head = &description.heads[head];
        let frame =
            *seen.entry((head.support, &head.name)).and_modify(|frame| *frame += 1).or_insert(0);
        let frames = &mut frames[head.support];
        frames.resize(frames.len().max(frame + 1), Vec::new());
        let shape = FieldShape {
            name: head.name.clone(),
            number_type: head.number_type,
            width: head.width(),
        };
        frames[frame].push((number, shape));
    }
    frames
}

pub(super) fn charge_field(
    rows: usize,
    shape: &FieldShape,
    limits: &mut Limits,
) -> Result<(), Error> {
    Ok(limits.charge(
        "a field",
        rows as u64,
        (shape.width as u64).saturating_mul(8).saturating_add(4),
    )?)
}

impl Description {
    /// Whether it holds several times, which then rest only on each other.
    pub(in crate::v2) fn has_many_frames(&self) -> bool {
        frames(self).iter().any(|frames| frames.len() > 1)
    }
}

impl Support {
    pub(super) fn rows(&self, base: &Mesh) -> usize {
        self.subset.as_ref().map_or(base.count(self.entity), Vec::len)
    }

    pub(super) fn check(&self, base: &Mesh, frames: &[Frame]) -> wire::Result<()> {
        let count = base.count(self.entity);
        let is_inside = self.subset.iter().flatten().all(|&item| (item as usize) < count);
        if self.rows(base) == 0 || !is_inside || frames.is_empty() {
            Err("a field lies on items that are not there")
        } else if frames.iter().flatten().any(|(_, shape)| shape.width == 0) {
            Err("a field has no components")
        } else {
            Ok(())
        }
    }

    pub(super) fn memory(&self, base: &Mesh, frames: &[Frame], is_open: bool) -> u64 {
        let width = |frame: &Frame| {
            frame.iter().fold(0u64, |sum, (_, shape)| sum.saturating_add(shape.width as u64))
        };
        let widest = frames.iter().map(width).max().unwrap_or(0);
        working_memory(self.rows(base), widest, is_open || frames.len() > 1)
    }
}

impl FrameCoder {
    pub(in crate::v2) const fn memory(&self) -> u64 {
        self.memory
    }

    /// Runs `code` on each frame, with the coder of its support. `step` is the place of the whole.
    fn for_each_frame<E>(
        &mut self,
        base: &Mesh,
        (description, frames): (&Description, &Frames),
        step: Place,
        mut code: impl FnMut(&mut FieldCoder, &[(usize, FieldShape)], Place) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut left: std::collections::HashMap<_, _, foldhash::fast::FixedState> =
            self.coders.drain(..).collect();
        self.memory = 0;
        for (support, frames) in description.supports.iter().zip(frames) {
            let known = left.remove(support);
            let continues = known.is_some() && !step.is_key;
            let mut coder = known.unwrap_or_else(|| {
                FieldCoder::new(&sites(base, support.entity, support.subset.as_deref()))
            });
            for (number, frame) in frames.iter().enumerate() {
                let is_key = if number == 0 { !continues } else { number % FRAMES_TO_A_KEY == 0 };
                code(
                    &mut coder,
                    frame,
                    Place { is_key, is_last: step.is_last && number + 1 == frames.len() },
                )?;
            }
            if !step.is_last {
                self.memory = self.memory.saturating_add(support.memory(base, frames, true));
                self.coders.push((support.clone(), coder));
            }
        }
        Ok(())
    }

    /// Gives the streams and the bits of each field, and leaves each field as it will be decoded.
    pub(in crate::v2) fn encode(
        &mut self,
        base: &Mesh,
        description: &Description,
        step: Place,
        fields: &mut [Field],
        tolerances: &[Vec<f64>],
    ) -> (Vec<Vec<u8>>, Vec<u64>) {
        let mut bits = vec![0; fields.len()];
        let mut streams = Vec::new();
        let Ok(()) = self.for_each_frame(
            base,
            (description, &frames(description)),
            step,
            |coder, frame, place| {
                let input = |(number, shape): &(usize, FieldShape)| FieldInput {
                    shape: shape.clone(),
                    values: &fields[*number].values,
                    tolerances: tolerances[*number].clone(),
                };
                let inputs: Vec<FieldInput> = frame.iter().map(input).collect();
                let coded = coder.encode(&inputs, place);
                streams.extend(coded.streams);
                for ((number, _), taken) in frame.iter().zip(coded.bits) {
                    bits[*number] = taken;
                }
                for ((number, _), values) in frame.iter().zip(coded.restored) {
                    fields[*number].values = values;
                }
                Ok::<(), std::convert::Infallible>(())
            },
        );
        (streams, bits)
    }

    /// Gives the values of the coded fields. `damaged` makes an error that names the step.
    pub(in crate::v2) fn decode(
        &mut self,
        base: &Mesh,
        description: &Description,
        step: Place,
        mut streams: &[&[u8]],
        limits: &mut Limits,
        damaged: impl Fn(&str) -> Error,
    ) -> Result<Vec<Values>, Error> {
        let frames = frames(description);
        for (support, frames) in description.supports.iter().zip(&frames) {
            support.check(base, frames).map_err(&damaged)?;
            for (_, shape) in frames.iter().flatten() {
                charge_field(support.rows(base), shape, limits)?;
            }
        }
        for (support, frames) in description.supports.iter().zip(&frames) {
            // Unless it is kept for the next step, one support's memory serves the next.
            let mut passing = *limits;
            let budget = if step.is_last { &mut passing } else { &mut *limits };
            budget.charge(
                "the decoding of fields",
                support.memory(base, frames, !step.is_last),
                1,
            )?;
        }
        let mut decoded = BTreeMap::new();
        self.for_each_frame(base, (description, &frames), step, |coder, frame, place| {
            let own = streams
                .split_off(..coder.patch_count())
                .ok_or_else(|| damaged("a stream is missing"))?;
            let shapes: Vec<FieldShape> = frame.iter().map(|(_, shape)| shape.clone()).collect();
            let values = coder.decode(&shapes, own, place).map_err(|cause| damaged(&cause))?;
            decoded.extend(frame.iter().map(|(number, _)| *number).zip(values));
            Ok::<(), Error>(())
        })?;
        if streams.is_empty() {
            Ok(decoded.into_values().collect())
        } else {
            Err(damaged("a stream is never used"))
        }
    }
}
