//! The files of a folder that hold results: states, solutions, and meshes whose fields have bounds.

use super::solution::{attached, with_its_mesh};
use super::{Walk, open_unpacked};
use crate::archive::compress::reading;
use crate::archive::state::plan;
use crate::state::Ranges;
use crate::{Error, Format, Input, Loaded, Mesh, ReadOptions, WriteOptions};
use hopr_h5::RealArrays;
use mesh_archive::{Bound, Reading};
use mesh_core::LossKind;
use std::fs::Metadata;
use std::path::Path;

impl Walk<'_> {
    /// Adds a file if it is a result, and gives its number. `mesh` is what it holds, if it is one.
    pub(super) fn result(
        &mut self,
        name: &Path,
        metadata: &Metadata,
        mesh: Option<&(Input, Loaded)>,
    ) -> Result<Option<usize>, Error> {
        let Some((input, alone)) = mesh else { return self.arrays(name, metadata) };
        let mut solved = with_its_mesh(input, &self.options.read);
        if let Some(solved) = solved.as_mut().filter(|_| !alone.mesh.comments().is_empty()) {
            solved.losses.record(LossKind::Skipped, "the solution's comments are not attached");
        }
        let loaded = solved.as_ref().unwrap_or(alone);
        let mut reading = reading(input, alone);
        // A solution's file does not hold the mesh that it is coded with.
        reading.had_losses |= solved.is_some();
        let entry = crate::archive::system::entry(name, metadata);
        let mut number =
            self.bounded(name, metadata, (input, loaded), &reading, solved.is_some())?;
        if number.is_none() && solved.is_some() {
            let files = [(entry, input.bytes())];
            number = Some(self.add(name, |writer| writer.add_mesh(&loaded.mesh, reading, &files))?);
        }
        if number.is_some() {
            self.count_file(name, metadata, input)?;
            self.report.count(&alone.mesh);
        }
        Ok(number)
    }

    fn count_file(&mut self, name: &Path, metadata: &Metadata, input: &Input) -> Result<(), Error> {
        self.entry(name, metadata);
        self.report.input_bytes += input.stored_size();
        input.check_unchanged()
    }

    fn arrays(&mut self, name: &Path, metadata: &Metadata) -> Result<Option<usize>, Error> {
        let input = open_unpacked(&self.root.join(name), &self.options.read);
        let Some(input) = input.filter(|input| input.format().name() == "hopr") else {
            return Ok(None);
        };
        let Some(found) = RealArrays::find(input.bytes()) else { return Ok(None) };
        let unknown = Ranges::default();
        let ranges = self.survey.of_state(name).unwrap_or(&unknown);
        let shown = name.display().to_string();
        let (arrays, bounds) =
            plan(&found, ranges, &self.options.field_bounds, &shown, &mut self.report.losses);
        let entry = crate::archive::system::entry(name, metadata);
        let number =
            self.add(name, |writer| writer.add_arrays(&entry, input.bytes(), &arrays, bounds))?;
        self.count_file(name, metadata, &input)?;
        Ok(Some(number))
    }

    /// Stores the file as its own format's writer gives the mesh that will be decoded. `None` if no
    /// field may move, or if that way would lose anything.
    fn bounded(
        &mut self,
        name: &Path,
        metadata: &Metadata,
        (input, loaded): (&Input, &Loaded),
        reading: &Reading,
        is_solution: bool,
    ) -> Result<Option<usize>, Error> {
        let Some(bounds) = self.survey.of_mesh(name).cloned() else { return Ok(None) };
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
        let options = self.options.read.clone().with_format(format);
        let write = |mesh: &Mesh| written(mesh, format, is_solution);
        let check = |mesh: &Mesh, bytes: &[u8]| reads_back(mesh, bytes, &options, is_solution);
        let entry = crate::archive::system::entry(name, metadata);
        let mut number = None;
        if loaded.losses.is_empty() && input.companions().is_empty() {
            number = self.add(name, |writer| {
                writer.add_bounded(
                    &loaded.mesh,
                    reading.clone(),
                    entry,
                    (bounds, applied),
                    write,
                    check,
                )
            })?;
        }
        if number.is_none() {
            let why = "it could not be written again without a loss";
            self.report.losses.note(format!("{} stays exact: {why}", name.display()));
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
