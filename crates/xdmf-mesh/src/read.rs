//! From the grids of a file to a mesh.

mod assembly;
mod attributes;
mod geometry;
mod grids;
mod groups;
mod topology;

use crate::data::Data;
use crate::document::Document;
use crate::{Error, ReadOptions};
use assembly::Assembly;
use grids::{Grid, Grids};
use mesh_core::{Limits, Loaded};
use mesh_text::FileBytes;
use std::collections::BTreeSet;
use std::io;

/// An open file, whose steps can be read one by one or all at once. A file without times has one step.
pub struct Series<'a> {
    document: Document<'a>,
    data: Data,
    grids: Grids,
    limits: Limits,
}

/// What the parts of the reader work with.
struct Reader<'r> {
    document: &'r Document<'r>,
    data: &'r mut Data,
    /// A sentence is said once, however many steps give cause for it.
    losses: BTreeSet<String>,
}

impl<'a> Series<'a> {
    /// Reads the XML. `open` gives the content of each file that it names, now or when a step needs it.
    pub fn open(
        bytes: &'a [u8],
        options: &ReadOptions,
        open: impl Fn(&str) -> io::Result<FileBytes> + Send + 'static,
    ) -> Result<Self, Error> {
        let mut limits = options.limits;
        let open: crate::Open = Box::new(open);
        let document = Document::load(bytes, &open, &mut limits)?;
        let mut data = Data::new(open, &document);
        data.renew(limits);
        let grids =
            Grids::find(Reader { document: &document, data: &mut data, losses: BTreeSet::new() })?;
        Ok(Self { document, data, grids, limits })
    }

    /// The time of each step, where the file has any.
    pub fn times(&self) -> &[f64] {
        &self.grids.times
    }

    /// Reads the mesh of one step, which need not be that of the others, with its fields and those that have no time.
    pub fn read_step(&mut self, step: usize) -> Result<Loaded, Error> {
        let steps = self.grids.steps.len();
        if step >= steps {
            let message = format!("there is no step {step}; the steps are 0 to {}", steps - 1);
            return Err(mesh_core::Error::Invalid(message).into());
        }
        self.read(step..step + 1)
    }

    /// Reads the mesh of the first step, with the fields of all steps that have that mesh.
    pub fn read_all(&mut self) -> Result<Loaded, Error> {
        self.read(0..self.grids.steps.len())
    }

    fn read(&mut self, steps: std::ops::Range<usize>) -> Result<Loaded, Error> {
        const LISTED: usize = 12;
        let Self { document, data, grids, limits } = self;
        document.renew_allowance();
        data.renew(*limits);
        let mut reader = Reader { document, data, losses: grids.losses.clone() };
        let first: Vec<&Grid> = grids.timeless.iter().chain(&grids.steps[steps.start]).collect();
        let mut assembly = Assembly::default();
        let placements = first.iter().map(|grid| assembly.add(&mut reader, grid));
        let placed =
            Vec::from_iter(first.iter().copied().zip(placements.collect::<Result<Vec<_>, _>>()?));
        let (groups, tag_attributes) = groups::read(&mut reader, &assembly, &placed)?;

        let (timeless, of_first) = placed.split_at(grids.timeless.len());
        let mut fields = attributes::fields(&mut reader, &assembly, timeless, &tag_attributes)?;
        let mut other_meshes = Vec::new();
        for step in steps.clone().filter(|_| !grids.times.is_empty()) {
            let placed = match step == steps.start {
                true => Some(of_first.to_vec()),
                false => assembly.find_all(&mut reader, &grids.steps[step])?,
            };
            let Some(placed) = placed else {
                other_meshes.push(step);
                continue;
            };
            for mut field in attributes::fields(&mut reader, &assembly, &placed, &tag_attributes)? {
                (field.time, field.step) = (Some(grids.times[step]), Some(step as i64));
                fields.push(field);
            }
        }
        let mut mesh = assembly.into_mesh()?;
        groups.add_to(&mut mesh)?;
        for field in fields {
            mesh.add_field(field)?;
        }
        mesh.set_comments(document.comments.clone());
        let more = reader
            .losses
            .len()
            .checked_sub(LISTED + 1)
            .map(|n| format!("{} more things are left out", n + 1));
        let moves = other_meshes.first().map(|first| {
            let count = other_meshes.len();
            format!("steps with another mesh are left out: {count}, from step {first} on; `--step N` or a .pvd file takes them")
        });
        let losses = reader.losses.into_iter().take(LISTED).chain(more).chain(moves);
        Ok(Loaded::new(mesh, Vec::new())
            .with_losses(losses.map(|loss| mesh_text::printable(&loss))))
    }
}
