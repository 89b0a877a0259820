#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    meshwright_fuzz::read_as("vtu", bytes);
    let files: Vec<_> = meshwright_fuzz::files(bytes).collect();
    let options = vtk_mesh::ReadOptions::default().with_limits(meshwright_fuzz::LIMITS);
    let open = |name: &str| Ok(files[(name.len() + 1) % files.len()].to_vec().into());
    if files.len() > 1
        && let Ok(loaded) = vtk_mesh::read_with_pieces(files[0], &options, open)
    {
        meshwright_fuzz::exercise(&loaded.mesh, "vtu", bytes.len());
    }
});
