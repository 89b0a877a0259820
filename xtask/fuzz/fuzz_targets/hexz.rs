#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    meshwright_fuzz::read_as("hexz", bytes);
    meshwright_fuzz::restore_members(bytes);
    meshwright_fuzz::read_steps(bytes);
});
