//! The files of a folder that hold results: solutions, and meshes whose fields have bounds.

use super::batch::Batch;
use super::solution::{attached, with_its_mesh};
use super::tree::Item;
use crate::archive::compress::reading;
use crate::compression::require_double_precision;
use crate::{Error, Format, Input, Loaded, Mesh, ReadOptions, WriteOptions};
use mesh_archive::{Bound, Reading};
use mesh_core::LossKind;
use std::borrow::Cow;

impl Batch<'_, '_> {
    /// Adds the file of a mesh if it is a result, and tells whether it did.
    pub(super) fn result(
        &mut self,
        item: &Item,
        (input, alone): (&Input, &Loaded),
    ) -> Result<bool, Error> {
        let mut solved = with_its_mesh(input, &self.job.options.read);
        if let Some(solved) = solved.as_mut().filter(|_| !alone.mesh.comments().is_empty()) {
            solved.losses.record(LossKind::Skipped, "the solution's comments are not attached");
        }
        let loaded = solved.as_ref().unwrap_or(alone);
        let mut reading = reading(input, alone);
        // A solution's file does not hold the mesh that it is coded with.
        reading.had_losses |= solved.is_some();
        let mut number = self.bounded(item, (input, loaded), &reading, solved.is_some())?;
        if number.is_none() && solved.is_some() {
            let files = [(item.entry(), input.bytes())];
            number = Some(self.add(item, |writer| writer.add_mesh(&loaded.mesh, reading, &files))?);
        }
        Ok(number.is_some())
    }

    /// Stores the file as its own format's writer gives the mesh that will be decoded. `None` if no
    /// field may move, or if that way would lose anything.
    fn bounded(
        &mut self,
        item: &Item,
        (input, loaded): (&Input, &Loaded),
        reading: &Reading,
        is_solution: bool,
    ) -> Result<Option<usize>, Error> {
        let Some(bounds) = self.job.survey.of_mesh(&item.name).cloned() else { return Ok(None) };
        let mut applied: Vec<Bound> = Vec::new();
        for field in loaded.mesh.fields() {
            let own = Bound { name: field.name.clone(), tolerances: bounds.tolerances(field) };
            if own.tolerances.iter().any(|&tolerance| tolerance > 0.) && !applied.contains(&own) {
                applied.push(own);
            }
        }
        if applied.is_empty() {
            return Ok(None);
        }
        let format = match (is_solution, &*reading.format) {
            (true, "meshb" | "solb") => Format::named("solb"),
            (true, _) => Format::named("sol"),
            (false, own) => Format::named(own),
        };
        let options = self.job.options.read.clone().with_format(format);
        let write = |mesh: &Mesh| written(mesh, format, is_solution);
        let check = |mesh: &Mesh, bytes: &[u8]| reads_back(mesh, bytes, &options, is_solution);
        let entry = item.entry();
        let mut number = None;
        if loaded.losses.is_empty() && input.companions().is_empty() {
            let mut mesh = Cow::Borrowed(&loaded.mesh);
            require_double_precision(&mut mesh)
                .map_err(|error| Error::from_cause(input.path(), error.into()))?;
            number = self.add(item, |writer| {
                writer.add_bounded(&mesh, reading.clone(), entry, (bounds, applied), write, check)
            })?;
        }
        if number.is_none() {
            let why = "it could not be written again without a loss";
            self.report.losses.note(format!("{} stays exact: {why}", item.name.display()));
        }
        Ok(number)
    }
}

/// The mesh's file, unless that loses anything.
fn written(mesh: &Mesh, format: Option<&'static Format>, is_solution: bool) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    let losses =
        crate::write(mesh, &mut bytes, &WriteOptions::default().with_format(format)).ok()?;
    // A solution's writer counts the mesh as lost.
    (is_solution || losses.is_empty()).then_some(bytes)
}

/// Whether reading the file gives the same mesh to the bit.
fn reads_back(mesh: &Mesh, bytes: &[u8], options: &ReadOptions, is_solution: bool) -> bool {
    let again =
        if is_solution { attached(mesh.clone(), bytes) } else { crate::read(bytes, options).ok() };
    let ignore = if is_solution { vec![crate::Part::Tables] } else { Vec::new() };
    let exact = crate::DiffOptions { ignore, ..Default::default() };
    again.is_some_and(|again| crate::diff(mesh, &again.mesh, &exact).is_empty())
}
