//! Coding the steps of all fields that lie on the same items, patch by patch.

use super::bounded::Tolerance;
use super::habit::Habit;
use super::nearest::Point;
use super::patch::{PATCH_LEN, Patch};
use super::plan::Plan;
use super::predict::MOST_STEPS;
use super::select::trivial_plan;
use super::stencil::Stencil;
use super::step::{Context, Models, Track};
use crate::attributes::array::{narrow, widen};
use crate::error::{Damage, read_stream};
use crate::support::threads;
use arith_coder::{Channel, Encoder};
use mesh_core::{NumberType, Values};
use std::sync::{Mutex, PoisonError};

/// What both directions know of a field in one step.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FieldShape {
    /// The same in the field's other steps.
    pub(crate) name: String,
    pub(crate) number_type: NumberType,
    pub(crate) width: usize,
}

/// A field to encode. Its integers must fit an f64.
pub(crate) struct FieldInput<'a> {
    pub(crate) shape: FieldShape,
    pub(crate) values: &'a Values,
    /// How far each column may move. The list repeats if it is shorter than a row.
    pub(crate) tolerances: Vec<f64>,
}

pub(crate) struct CodedFrame {
    /// One for each patch.
    pub(crate) streams: Vec<Vec<u8>>,
    /// What each field takes of them.
    pub(crate) bits: Vec<u64>,
    /// The fields as they will be decoded; none if all are exact.
    pub(crate) restored: Vec<Values>,
}

/// Where a step stands among the others.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    /// Whether it draws on no earlier step.
    pub(crate) is_key: bool,
    /// Whether none follows, so that nothing need be kept.
    pub(crate) is_last: bool,
}

struct PatchCoder {
    patch: Patch,
    models: Models,
    /// The components of the step before.
    tracks: Vec<Track>,
    /// The encoder's plans for each of them, which outlast a key step.
    habits: Vec<Habit>,
}

/// Codes steps in their order. It holds the stencils and the last three steps.
pub(crate) struct FieldCoder {
    rows: usize,
    patches: Vec<PatchCoder>,
    shapes: Vec<FieldShape>,
}

/// The bytes that coding `width` components takes beside their values. What `is_kept` for later steps
/// is held for all patches at once.
pub(crate) fn working_memory(rows: usize, width: u64, is_kept: bool) -> u64 {
    /// A position, and the numbers of an item and a row.
    const A_ROW: u64 = 64;
    /// A stencil for each walk, and all that one prediction draws on.
    const A_ROW_IN_USE: u64 = 1200;
    /// A value with its outcome, its residuals and its entry in a table.
    const A_VALUE: u64 = 64;
    const A_LEARNER: u64 = 12 << 10;
    const PATCHES_AT_ONCE: usize = 32;
    let in_use = rows.min(PATCHES_AT_ONCE * PATCH_LEN) as u64;
    let (held, steps) = if is_kept { (rows as u64, MOST_STEPS as u64) } else { (in_use, 0) };
    let patches = 1 + 2 * held / PATCH_LEN as u64;
    let a_component = (held * steps + in_use) * A_VALUE + patches * A_LEARNER + rows as u64 * 8;
    let stencils = held * size_of::<Stencil>() as u64;
    width
        .saturating_mul(a_component)
        .saturating_add(rows as u64 * A_ROW + in_use * A_ROW_IN_USE + stencils)
}

impl FieldCoder {
    /// A coder of fields whose rows lie at these points, of which there is at least one.
    pub(crate) fn new(points: &[Point]) -> Self {
        let coder = |patch| PatchCoder {
            patch,
            models: Models::default(),
            tracks: Vec::new(),
            habits: Vec::new(),
        };
        Self {
            rows: points.len(),
            patches: Patch::cut(points).into_iter().map(coder).collect(),
            shapes: Vec::new(),
        }
    }

    pub(crate) const fn patch_count(&self) -> usize {
        self.patches.len()
    }

    pub(crate) fn encode(&mut self, fields: &[FieldInput], place: Place) -> CodedFrame {
        let restores =
            fields.iter().flat_map(|field| &field.tolerances).any(|&distance| distance > 0.0);
        let shapes: Vec<FieldShape> = fields.iter().map(|field| field.shape.clone()).collect();
        let before = self.advance(&shapes);
        let output = Output::new(if restores { &shapes } else { &[] }, self.rows);
        let coded = threads::map(self.patches.iter_mut().collect(), |coder| {
            let coded = coder.encode(fields, &before, place.is_key);
            coder.finish(&output, place);
            coded
        });
        let (streams, bits): (Vec<_>, Vec<_>) = coded.into_iter().unzip();
        let bits =
            (0..fields.len()).map(|field| bits.iter().map(|bits| bits[field]).sum()).collect();
        CodedFrame { streams, bits, restored: output.into_values() }
    }

    /// Takes a stream for each patch. An error tells what is wrong with one.
    pub(crate) fn decode(
        &mut self,
        shapes: &[FieldShape],
        streams: &[&[u8]],
        place: Place,
    ) -> Result<Vec<Values>, String> {
        let before = self.advance(shapes);
        let output = Output::new(shapes, self.rows);
        let jobs = self.patches.iter_mut().zip(streams).collect();
        let results = threads::map(jobs, |(coder, stream)| {
            let read = read_stream("fields", stream, |channel| {
                coder.decode(channel, shapes, &before, place.is_key)
            });
            read.map(|()| coder.finish(&output, place)).map_err(Damage::into_cause)
        });
        results.into_iter().collect::<Result<(), _>>().map(|()| output.into_values())
    }

    /// For each component, its number in the step before.
    fn advance(&mut self, shapes: &[FieldShape]) -> Vec<Option<usize>> {
        let mut starts = std::collections::BTreeMap::new();
        let mut start = 0;
        for shape in &self.shapes {
            starts.entry(&shape.name).or_insert((start, shape));
            start += shape.width;
        }
        let mut before = Vec::new();
        for shape in shapes {
            let same = starts.remove(&shape.name).filter(|(_, other)| *other == shape);
            before.extend((0..shape.width).map(|column| same.map(|(start, _)| start + column)));
        }
        self.shapes = shapes.to_vec();
        before
    }
}

impl PatchCoder {
    /// What each component knows of its past.
    fn start(&mut self, before: &[Option<usize>], is_key: bool) -> Vec<Track> {
        let mut tracks = std::mem::take(&mut self.tracks);
        if is_key {
            tracks.clear();
            self.models = Models::default();
        }
        follow(tracks, before)
    }

    fn encode(
        &mut self,
        fields: &[FieldInput],
        before: &[Option<usize>],
        is_key: bool,
    ) -> (Vec<u8>, Vec<u64>) {
        let pasts = self.start(before, is_key);
        self.habits = follow(std::mem::take(&mut self.habits), before);
        let mut channel = Encoder::new();
        let mut field_bits = vec![0; fields.len()];
        let columns = (0..fields.len())
            .flat_map(|number| (0..fields[number].shape.width).map(move |column| (number, column)));
        for (((number, column), past), habit) in columns.zip(pasts).zip(&mut self.habits) {
            let field = &fields[number];
            let value = |&row: &u32| real(field.values, row as usize * field.shape.width + column);
            let values: Vec<f64> = self.patch.rows.iter().map(value).collect();
            let distance = field.tolerances[column % field.tolerances.len()];
            let tolerance =
                Tolerance { distance, is_single: field.shape.number_type == NumberType::F32 };
            let context =
                Context { patch: &self.patch, done: &self.tracks, past: &past, tolerance };
            let plan = trivial_plan(context, &values)
                .unwrap_or_else(|| habit.plan(context, &self.models, &values));
            let bits = channel.bits();
            let track = context.code(&mut channel, &mut self.models, &plan, &values);
            field_bits[number] += channel.bits() - bits;
            if matches!(plan, Plan::Predicted(_)) {
                habit.record(context, channel.bits() - bits);
            }
            self.tracks.push(track.expect("a chosen plan refers only to what is there"));
        }
        (channel.finish(), field_bits)
    }

    fn decode(
        &mut self,
        channel: &mut impl Channel,
        shapes: &[FieldShape],
        before: &[Option<usize>],
        is_key: bool,
    ) {
        let pasts = self.start(before, is_key);
        let types =
            shapes.iter().flat_map(|shape| std::iter::repeat_n(shape.number_type, shape.width));
        for (number_type, past) in types.zip(pasts) {
            let tolerance = Tolerance { distance: 0.0, is_single: number_type == NumberType::F32 };
            let context =
                Context { patch: &self.patch, done: &self.tracks, past: &past, tolerance };
            let Some(track) = context.code(channel, &mut self.models, &Plan::Listed, &[]) else {
                return channel.reject();
            };
            self.tracks.push(track);
        }
    }

    fn finish(&mut self, output: &Output, place: Place) {
        output.put(&self.patch.rows, &self.tracks);
        if place.is_last {
            self.tracks = Vec::new();
            self.patch.drop_stencils();
        }
    }
}

/// Hands what each component of the step before has left to its successor.
fn follow<T: Default>(mut left: Vec<T>, before: &[Option<usize>]) -> Vec<T> {
    let take = |number: &Option<usize>| left.get_mut((*number)?).map(std::mem::take);
    before.iter().map(take).map(Option::unwrap_or_default).collect()
}

fn real(values: &Values, index: usize) -> f64 {
    match values {
        Values::F32(values) => widen(values[index].to_bits()),
        _ => values.real(index),
    }
}

/// The fields of one step, which the patches fill.
struct Output<'a> {
    shapes: &'a [FieldShape],
    fields: Mutex<Vec<Vec<u64>>>,
}

impl<'a> Output<'a> {
    fn new(shapes: &'a [FieldShape], rows: usize) -> Self {
        Self {
            shapes,
            fields: Mutex::new(shapes.iter().map(|shape| vec![0; rows * shape.width]).collect()),
        }
    }

    fn put(&self, rows: &[u32], tracks: &[Track]) {
        let mut fields = self.fields.lock().unwrap_or_else(PoisonError::into_inner);
        let mut tracks = tracks.iter();
        for (shape, bits) in self.shapes.iter().zip(fields.iter_mut()) {
            for (column, track) in tracks.by_ref().take(shape.width).enumerate() {
                for (&row, &value) in rows.iter().zip(&track.columns[0].values) {
                    bits[row as usize * shape.width + column] = match shape.number_type {
                        NumberType::F64 => value.to_bits(),
                        NumberType::F32 => narrow(value).into(),
                        _ => value as i128 as u64,
                    };
                }
            }
        }
    }

    fn into_values(self) -> Vec<Values> {
        let fields = self.fields.into_inner().unwrap_or_else(PoisonError::into_inner);
        self.shapes
            .iter()
            .zip(fields)
            .map(|(shape, bits)| Values::from_bits(shape.number_type, bits))
            .collect()
    }
}
