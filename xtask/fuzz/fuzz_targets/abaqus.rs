#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let files: Vec<_> = meshwright_fuzz::files(bytes).collect();
    let options = abaqus_inp::ReadOptions::default().with_limits(meshwright_fuzz::LIMITS);
    let open = |name: &str| Ok(files[name.len() % files.len()].to_vec().into());
    abaqus_inp::recognise(bytes);
    match abaqus_inp::read_with_includes(files[0], &options, open) {
        Ok(loaded) => meshwright_fuzz::exercise(&loaded.mesh, "abaqus", bytes.len()),
        Err(error) => assert!(!error.to_string().contains('\x1b'), "{error:?}"),
    }
});
