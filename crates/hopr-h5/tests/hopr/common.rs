//! Fixtures, and views of a file that do not go through the crate's model.

use hdf5_pure::{File, Layout};
use hopr_h5::{Backend, MeshFile, Part, ReadOptions, SideRole, WriteOptions};
use mesh_core::Mesh;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

pub const FIXTURES: [&str; 8] =
    ["box", "example", "fem", "mixed_ngeo3", "mortars", "octree", "pyhope", "unknown_data"];

pub fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../fixtures/hopr/{name}_mesh.h5"))
}

pub fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(path(name)).unwrap()
}

/// For damaged files, and for messages that must not depend on the features.
pub fn pure() -> ReadOptions {
    let mut options = ReadOptions::default();
    options.backend = Backend::Pure;
    options
}

pub fn read(bytes: &[u8]) -> Mesh {
    hopr_h5::read(bytes, &ReadOptions::default()).unwrap().mesh
}

/// The file and the writer's warnings.
pub fn write(mesh: &Mesh, options: &WriteOptions) -> Result<(Vec<u8>, Vec<String>), String> {
    let mut bytes = Vec::new();
    let losses = hopr_h5::write(mesh, &mut bytes, options).map_err(|error| error.to_string())?;
    Ok((bytes, losses.iter().map(str::to_owned).collect()))
}

/// Writes a file that must come without a warning and pass the check.
#[track_caller]
pub fn write_sound(mesh: &Mesh, options: &WriteOptions) -> Vec<u8> {
    let (bytes, warnings) = write(mesh, options).unwrap();
    assert_eq!(warnings, [""; 0]);
    assert_eq!(whole(&bytes).check().unwrap(), []);
    bytes
}

pub fn whole(bytes: &[u8]) -> Part {
    MeshFile::from_bytes(bytes, &ReadOptions::default()).unwrap().read_whole().unwrap()
}

/// Every dataset and attribute with its type, shape and values.
pub fn contents(bytes: &[u8]) -> BTreeMap<String, String> {
    let file = File::from_bytes(bytes.to_vec()).unwrap();
    let datasets = file.root().datasets().unwrap().into_iter().map(|name| {
        let dataset = file.dataset(&name).unwrap();
        (name, format!("{:?}", (dataset.datatype(), dataset.shape(), dataset.read_raw())))
    });
    let attributes = file.root().attrs().unwrap().into_iter();
    datasets
        .chain(attributes.map(|(name, value)| (format!("@{name}"), format!("{value:?}"))))
        .collect()
}

pub fn reals(bytes: &[u8], name: &str) -> Vec<f64> {
    File::from_bytes(bytes.to_vec()).unwrap().dataset(name).unwrap().read_f64().unwrap()
}

pub fn integers(bytes: &[u8], name: &str) -> Vec<i32> {
    File::from_bytes(bytes.to_vec()).unwrap().dataset(name).unwrap().read_i32().unwrap()
}

/// The file with one number of a dataset of `i32` replaced.
pub fn with_integer(bytes: &[u8], name: &str, index: usize, value: i32) -> Vec<u8> {
    let layout = File::from_bytes(bytes.to_vec()).unwrap().dataset(name).unwrap().layout().unwrap();
    let Layout::Contiguous { address: Some(start), .. } = layout else { panic!("{layout:?}") };
    let mut bytes = bytes.to_vec();
    bytes[start as usize + 4 * index..][..4].copy_from_slice(&value.to_le_bytes());
    bytes
}

/// What a file says of each side, with elements known by two of their nodes, not by their numbers.
pub fn connections(bytes: &[u8]) -> BTreeSet<String> {
    let whole = whole(bytes);
    let place = |index| whole.element(index).map(|e| (e.coordinates[0], e.coordinates.last()));
    let describe = |side: hopr_h5::Side| {
        let condition =
            side.condition().filter(|_| !matches!(side.role, SideRole::SmallMaster(..)));
        let name = condition.map(|at| &whole.conditions()[at].name);
        let (own, other) = (place(side.element), side.neighbour().map(place));
        format!("{:?}", (own, side.local, side.role, other, side.columns[3], name))
    };
    whole.sides().map(describe).collect()
}

/// The conditions as `name=code`.
pub fn conditions(bytes: &[u8]) -> Vec<String> {
    whole(bytes).conditions().iter().map(|own| format!("{}={:?}", own.name, own.code)).collect()
}

/// Numbers from a seed.
pub fn random(mut state: u64) -> impl FnMut(usize) -> usize {
    move |below| {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (((state >> 32) * below as u64) >> 32) as usize
    }
}

/// The mesh with its nodes and cells in a random order.
pub fn shuffled(mut mesh: Mesh) -> Mesh {
    let mut next = random(5);
    let [nodes, cells] = [mesh.node_count(), mesh.cell_count()].map(|count| {
        let mut order = Vec::from_iter(0..count as u32);
        (1..count).for_each(|last| order.swap(last, next(last + 1)));
        order
    });
    mesh.reorder_nodes(&nodes).unwrap();
    mesh.reorder_cells(&cells).unwrap();
    mesh
}
