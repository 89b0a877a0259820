//! A first pass over a folder, for the range of each field over all steps of its series.

use super::solution::with_its_mesh;
use super::{open_unpacked, read_mesh};
use crate::archive::CompressOptions;
use crate::archive::listing::{is_collection, normal};
use crate::archive::numbered::pattern_and_number;
use crate::error::Cause;
use crate::state::{Ranges, check_bounds};
use hopr_h5::RealArrays;
use mesh_core::FieldBounds;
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
    /// Reads the `files`, or all under the root. Without bounds it reads nothing.
    pub(super) fn new(
        root: &Path,
        files: Option<&[PathBuf]>,
        options: &CompressOptions,
    ) -> Result<Self, Cause> {
        let bounds = &options.field_bounds;
        let mut survey = Self::default();
        if bounds.is_empty() {
            return Ok(survey);
        }
        bounds.check_numbers()?;
        let files = files.map_or_else(|| regular_files(root), <[_]>::to_vec);
        for list in files.iter().filter(|name| is_collection(name)) {
            let bytes = fs::read(root.join(list)).unwrap_or_default();
            for (_, name) in Collection::read(&bytes).unwrap_or_default().files {
                let name = list.with_file_name(normal(&name));
                survey.lists.entry(name).or_insert_with(|| list.clone());
            }
        }
        let mut names = BTreeSet::new();
        for name in &files {
            let path = root.join(name);
            let series = survey.series_of(name);
            if let Some((input, loaded)) = read_mesh(&path, &options.read) {
                let loaded = with_its_mesh(&input, &options.read).unwrap_or(loaded);
                names.extend(loaded.mesh.fields().iter().map(|field| field.name.clone()));
                survey.meshes.entry(series).or_insert_with(|| bounds.clone()).observe(&loaded.mesh);
            } else if let Some(input) = open_unpacked(&path, &options.read)
                && let Some(found) = RealArrays::find(input.bytes())
            {
                survey.states.entry(series).or_default().observe(input.bytes(), &found.arrays);
            }
        }
        let of_states = survey.states.values().flat_map(Ranges::names);
        check_bounds(bounds, names.iter().map(String::as_str).chain(of_states))?;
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

/// What cannot be read is left to the walk, which says so.
fn regular_files(root: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    let mut folders = vec![PathBuf::new()];
    while let Some(folder) = folders.pop() {
        for child in fs::read_dir(root.join(&folder)).into_iter().flatten().flatten() {
            match child.file_type() {
                Ok(kind) if kind.is_dir() => folders.push(folder.join(child.file_name())),
                Ok(kind) if kind.is_file() => files.push(folder.join(child.file_name())),
                _ => {}
            }
        }
    }
    files.sort_unstable();
    files
}
