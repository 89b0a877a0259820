//! HOPR's tables are not stored in a `.hexz` file but computed, so what is computed belongs to the
//! format too. The files are among `hexcodec`'s golden ones. Never edit the digests.

use crc32fast::Hasher;
use meshwright::{Format, WriteOptions};
use std::path::Path;

/// Each file, and the checksum of the datasets that release 1.0 restores from it.
const VERSION_1: [(&str, u32); 8] = [
    ("hopr-box_mesh.h5.hexz", 0x6b683aef),
    ("hopr-example_mesh.h5.hexz", 0xd1673bb0),
    ("hopr-fem_mesh.h5.hexz", 0x9f761068),
    ("hopr-mixed_ngeo3_mesh.h5.hexz", 0x114d2cf5),
    ("hopr-mortars_mesh.h5.hexz", 0xc4eb4c37),
    ("hopr-octree_mesh.h5.hexz", 0xa9d8a41e),
    ("hopr-pyhope_mesh.h5.hexz", 0xbfd38118),
    ("hopr-unknown_data_mesh.h5.hexz", 0x1cbbbf7b),
];

/// A checksum of the names and values of the datasets, however HDF5 lays them out.
fn digest_of_restored(path: &Path) -> u32 {
    let mesh = meshwright::read_path(path, &Default::default()).unwrap().mesh;
    let mut options = WriteOptions::default();
    options.format = Format::named("hopr");
    let mut bytes = Vec::new();
    meshwright::write(&mesh, &mut bytes, &options).unwrap();
    let file = hdf5_pure::File::from_bytes(bytes).unwrap();
    let mut names = file.root().datasets().unwrap();
    names.sort();
    let mut digest = Hasher::new();
    for name in names {
        let dataset = file.dataset(&name).unwrap();
        let values = match dataset.read_f64() {
            Ok(numbers) => numbers.iter().map(|number| number.to_bits().to_string()).collect(),
            Err(_) => dataset.read_string().unwrap(),
        };
        digest.update(format!("{name}:{};", values.join(",")).as_bytes());
    }
    digest.finalize()
}

#[test]
fn hopr_files_of_version_1_are_restored_with_the_same_datasets() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../hexcodec/tests/golden/v1");
    for (name, digest) in VERSION_1 {
        assert_eq!(digest_of_restored(&folder.join(name)), digest, "{name}");
    }
}
