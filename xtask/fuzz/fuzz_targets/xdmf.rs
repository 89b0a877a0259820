#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Heavy data may hold form feeds, so all after the first is one file.
    let top = meshwright_fuzz::files(bytes).next().unwrap_or_default();
    let other = bytes.get(top.len() + 1..).unwrap_or(top).to_vec();
    let open = move |_: &str| Ok(other.clone().into());
    let options = xdmf_mesh::ReadOptions::default().with_limits(meshwright_fuzz::LIMITS);
    let loaded = xdmf_mesh::Series::open(top, &options, open).and_then(|mut series| {
        series.read_step(series.times().len().saturating_sub(1)).ok();
        series.read_all()
    });
    match loaded {
        Ok(loaded) => meshwright_fuzz::exercise(&loaded.mesh, "xdmf", bytes.len()),
        Err(error) => assert!(!error.to_string().contains('\x1b'), "{error:?}"),
    }
});
