#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    meshwright_fuzz::read_as("gamma", bytes);
    let Ok(file) = gamma_mesh::Blocks::from_bytes(bytes) else { return };
    for block in file.iter() {
        file.read(block, block.rows() / 2..).ok();
    }
});
