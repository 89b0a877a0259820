//! A first pass over a folder, for the range of each field over all steps of its series.

use super::solution::with_its_mesh;
use super::tree::ItemKind;
use super::{Job, read_mesh};
use crate::archive::listing::normal;
use crate::archive::numbered::pattern_and_number;
use crate::archive::pieces;
use crate::archive::team::garbled;
use crate::format::is_collection;
use crate::state::{Ranges, check_bounds, column_ranges};
use crate::{Error, Mesh};
use hexcodec::container::wire::{self, Reader, Writer};
use mesh_core::{CellKind, Entity, Field, FieldBounds, Labels, Shape};
use std::collections::{BTreeSet, HashMap};
use std::fs;
use std::path::{Path, PathBuf};
use vtk_mesh::Collection;

/// Names are paths from the root. A series goes by its `.pvd` file, or else by the pattern of its names.
#[derive(Default)]
pub(super) struct Survey {
    lists: HashMap<PathBuf, PathBuf>,
    meshes: HashMap<PathBuf, FieldBounds>,
    states: HashMap<PathBuf, Ranges>,
}

impl Survey {
    /// Shares out the reading of the job's files. Without bounds it reads nothing.
    pub(super) fn new(job: &Job) -> Result<Self, Error> {
        let Job { root, options, items, .. } = job;
        let failed = |cause| Error::from_cause(Some(root), cause);
        let bounds = &options.field_bounds;
        let mut survey = Self::default();
        if bounds.is_empty() {
            return Ok(survey);
        }
        bounds.check_numbers().map_err(|error| failed(error.into()))?;
        let is_unpieced =
            |&number: &usize| items[number].kind == ItemKind::File && job.pieced(number).is_none();
        let files: Vec<_> =
            (0..items.len()).filter(is_unpieced).map(|number| &items[number]).collect();
        for list in files.iter().map(|item| &item.name).filter(|name| is_collection(name)) {
            let bytes = fs::read(root.join(list)).unwrap_or_default();
            for (_, name) in Collection::read(&bytes).unwrap_or_default().files {
                let name = list.with_file_name(normal(&name));
                survey.lists.entry(name).or_insert_with(|| list.clone());
            }
        }
        let costs: Vec<u64> = files.iter().map(|item| item.metadata.len()).collect();
        let receipts = options.team.run(&costs, 1, |file| {
            let mesh = read_mesh(&root.join(&files[file].name), &options.read);
            let mesh = mesh
                .map(|(input, loaded)| with_its_mesh(&input, &options.read).unwrap_or(loaded).mesh);
            let progress = options.progress.tell(0, job.costs.iter().sum());
            progress.map_err(|error| failed(error.into()))?;
            Ok(mesh.as_ref().map(write_extremes).unwrap_or_default())
        })?;
        let mut names = BTreeSet::new();
        for (item, receipt) in files.iter().zip(receipts) {
            let extremes = read_extremes(&mut Reader(&receipt.bytes)).map_err(garbled)?;
            names.extend(extremes.fields().iter().map(|field| field.name.clone()));
            let series = survey.series_of(&item.name);
            survey.meshes.entry(series).or_insert_with(|| bounds.clone()).observe(&extremes);
        }
        pieces::survey(&job.pieced, options.team, |file, array, ranges| {
            let series = survey.series_of(&items[job.pieced_items[file]].name);
            survey.states.entry(series).or_default().widen(array, ranges);
        })?;
        let of_states = survey.states.values().flat_map(Ranges::names);
        check_bounds(bounds, names.iter().map(String::as_str).chain(of_states)).map_err(failed)?;
        Ok(survey)
    }

    /// The bounds, after they have observed all steps.
    pub(super) fn of_mesh(&self, name: &Path) -> Option<&FieldBounds> {
        self.meshes.get(&self.series_of(name))
    }

    pub(super) fn of_state(&self, name: &Path) -> Option<&Ranges> {
        self.states.get(&self.series_of(name))
    }

    fn series_of(&self, name: &Path) -> PathBuf {
        let pattern = || pattern_and_number(name).map(|(pattern, _)| pattern);
        self.lists.get(name).cloned().or_else(pattern).unwrap_or_else(|| name.to_owned())
    }
}

/// The least and the greatest value of each component of each field.
fn write_extremes(mesh: &Mesh) -> Vec<u8> {
    let mut out = Writer::default();
    for field in mesh.fields() {
        out.text(&field.name);
        out.flag(field.entity == Entity::Nodes);
        out.count(field.components);
        let ranges = column_ranges(field.to_f64().iter().copied(), field.components);
        for end in 0..2 {
            ranges.iter().for_each(|range| out.real(range[end]));
        }
    }
    out.0
}

/// A mesh of two nodes and two cells whose fields have those values, and so the same ranges.
fn read_extremes(reader: &mut Reader) -> wire::Result<Mesh> {
    let unfit = |_| "the extremes make no field";
    let mut mesh = Mesh::new(1, vec![[0.; 3]; 2]).map_err(unfit)?;
    mesh.add_cells(CellKind::linear(Shape::Point), vec![0, 1], Labels::uniform(0, 2))
        .map_err(unfit)?;
    while !reader.0.is_empty() {
        let name = reader.text()?;
        let entity = if reader.flag()? { Entity::Nodes } else { Entity::Cells };
        let components = reader.list_len()?;
        let values =
            (0..2 * components).map(|_| reader.real()).collect::<wire::Result<Vec<_>>>()?;
        mesh.add_field(Field::new(name, entity, components, values)).map_err(unfit)?;
    }
    Ok(mesh)
}
