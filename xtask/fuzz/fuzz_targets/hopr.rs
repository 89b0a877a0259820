#![no_main]

use hopr_h5::{Balance, MeshFile, ReadOptions};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    meshwright_fuzz::read_as("hopr", bytes);
    let mut options = ReadOptions::default();
    options.limits = meshwright_fuzz::LIMITS;
    let Ok(file) = MeshFile::from_bytes(bytes, &options) else { return };
    let partition = file.partition(2, Balance::Weight);
    if let Ok(part) = partition.and_then(|partition| file.read_part(&partition, 1)) {
        part.interfaces();
        part.check().ok();
    }
});
