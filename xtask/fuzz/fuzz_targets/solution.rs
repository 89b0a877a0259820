#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = include_bytes!("../../../fixtures/gamma/solids.mesh");
    let mut mesh = gamma_mesh::read(text, &Default::default()).unwrap().mesh;
    let before = mesh.clone();
    match gamma_mesh::attach_solution(&mut mesh, bytes) {
        Ok(_) => meshwright_fuzz::exercise(&mesh, "gamma", bytes.len()),
        Err(_) => assert!(mesh == before),
    }
    meshwright_fuzz::read_as("gamma", bytes);
});
