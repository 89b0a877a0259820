//! The encoder's memory of meshes that share a base, and the steps that it makes of them.

use super::recent::mesh_memory;
use super::step::{Base, Changes, Description, FRAMES_TO_A_KEY, FrameCoder, Origin};
use crate::assembly::Encoded;
use crate::attributes::field::Place;
use crate::error::Error;
use crate::options::{Options, Precision, Profile};
use crate::report::Renumbering;
use mesh_core::{Field, FieldBounds, Mesh, Values};
use std::num::NonZeroUsize;
use std::sync::Arc;

/// The options that a base is coded with.
pub(super) type BaseOptions = (Profile, Precision, bool, String, Option<NonZeroUsize>);

pub(super) fn base_options(options: &Options) -> BaseOptions {
    (
        options.profile,
        options.precision,
        options.reorder,
        options.source_format.clone(),
        options.block_size,
    )
}

pub(super) struct Series {
    /// The base as it will be decoded, which gives the fields their positions.
    decoded: Arc<Mesh>,
    renumbering: Option<Arc<Renumbering>>,
    frames: FrameCoder,
    /// How many more steps may rest on the last.
    steps_left: usize,
    /// The bounds that the last step was given, before they observed it.
    bounds: FieldBounds,
    /// The sections of the base and of the last step, once that is stored.
    pub(super) sections: Option<(usize, usize)>,
    /// What later meshes are compared with, if there may be any.
    pub(super) given: Option<(Base, BaseOptions)>,
}

/// A step that is coded, and ready to be stored.
pub(super) struct CodedStep {
    pub(super) description: Description,
    pub(super) streams: Vec<Vec<u8>>,
    /// What the streams spend on other things than real fields.
    pub(super) point_bytes: usize,
    pub(super) integer_bytes: usize,
    /// The section of the base, unless that is new.
    pub(super) base: Option<usize>,
    pub(super) before: Option<usize>,
    pub(super) is_open: bool,
    pub(super) notes: Option<Mesh>,
    pub(super) renumbering: Option<Arc<Renumbering>>,
    decoded_base: Option<Arc<Mesh>>,
    /// The coded fields as they will be decoded.
    values: Vec<Values>,
}

impl Series {
    pub(super) fn new(base: &Encoded, given: Option<(Base, BaseOptions)>) -> Self {
        Self {
            decoded: Arc::new(base.decoded()),
            renumbering: base.renumbering().cloned().map(Arc::new),
            frames: FrameCoder::default(),
            steps_left: 0,
            bounds: FieldBounds::default(),
            sections: None,
            given,
        }
    }

    /// About the bytes that it holds.
    pub(super) fn memory(&self) -> u64 {
        self.frames.memory().saturating_add(3 * mesh_memory(&self.decoded))
    }

    /// Makes the next step a key step if its bounds are others. They may be those of another run on
    /// the same mesh, whose values must not take on the range of this one.
    pub(super) fn set_bounds(&mut self, bounds: &FieldBounds) {
        if self.bounds != *bounds {
            self.bounds.clone_from(bounds);
            self.steps_left = 0;
        }
    }

    /// `bounds` have observed the mesh.
    pub(super) fn code(
        &mut self,
        mesh: &Mesh,
        changes: Changes,
        bounds: &FieldBounds,
    ) -> Result<CodedStep, Error> {
        let sections = self.sections.take();
        let all = match &self.renumbering {
            Some(renumbering) => renumbering.apply(mesh)?.take_fields(),
            None => mesh.fields().to_vec(),
        };
        let mut fields: Vec<Field> =
            changes.has_moved.then(|| Changes::points_of(mesh)).into_iter().collect();
        let mut tolerances = vec![vec![0.0]; fields.len()];
        for (field, _) in
            all.into_iter().zip(&changes.in_base).filter(|(_, number)| number.is_none())
        {
            tolerances.push(bounds.tolerances(&field));
            fields.push(field);
        }

        let mut description = Description {
            bounds: bounds.clone(),
            replaced_tables: changes.replaced_tables,
            ..Description::default()
        };
        let mut coded = description.heads_of(&fields).into_iter().zip(&fields);
        if changes.has_moved {
            description.fields.extend(coded.next().map(|(head, _)| Origin::Points { head }));
        }
        for number in changes.in_base {
            let next = || {
                coded.next().map(|(head, field)| Origin::Coded {
                    head,
                    time: field.time,
                    step: field.step,
                })
            };
            description.fields.extend(number.map(Origin::Base).or_else(next));
        }

        let is_open = self.given.is_some() && !description.has_many_frames();
        let before = sections.map(|(_, last)| last).filter(|_| is_open && self.steps_left > 0);
        self.steps_left = match before {
            _ if !is_open => 0,
            Some(_) => self.steps_left - 1,
            None => FRAMES_TO_A_KEY - 1,
        };
        let place = Place { is_key: before.is_none(), is_last: !is_open };
        let (streams, bits) =
            self.frames.encode(&self.decoded, &description, place, &mut fields, &tolerances);
        let is_integer =
            |field: &Field| field.values.number_type().is_some_and(|number| !number.is_real());
        let integer_bits: u64 = fields
            .iter()
            .zip(&bits)
            .filter(|(field, _)| is_integer(field))
            .map(|(_, bits)| bits)
            .sum();
        Ok(CodedStep {
            point_bytes: if changes.has_moved { bits[0] as usize / 8 } else { 0 },
            integer_bytes: integer_bits as usize / 8,
            description,
            streams,
            base: sections.map(|(base, _)| base),
            before,
            is_open,
            notes: changes.notes,
            renumbering: self.renumbering.clone(),
            decoded_base: Some(self.decoded.clone()),
            values: fields.into_iter().map(|field| field.values).collect(),
        })
    }
}

impl CodedStep {
    /// Gives up the mesh, so that it can only be stored.
    pub(super) fn into_streams(self) -> Self {
        Self { renumbering: None, decoded_base: None, values: Vec::new(), ..self }
    }

    pub(super) fn decoded(&self) -> Mesh {
        let base = Mesh::clone(self.decoded_base.as_ref().expect("it has not been given up"));
        let mesh = self.description.compose(base, self.values.clone(), self.notes.clone());
        mesh.expect("the parts are those of one mesh")
    }
}
