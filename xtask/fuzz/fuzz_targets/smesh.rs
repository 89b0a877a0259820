#![no_main]

use std::io;
use std::sync::Arc;

/// Gives one of the input's files for any name.
#[derive(Debug)]
struct Files(Vec<Vec<u8>>);

impl smesh::Resolver for Files {
    fn resolve(&self, name: &str) -> io::Result<smesh::FileBytes> {
        Ok(self.0[name.len() % self.0.len()].clone().into())
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let files: Vec<_> = meshwright_fuzz::files(bytes).map(<[u8]>::to_vec).collect();
    let (top, mut options) = (files[0].clone(), smesh::ReadOptions::default());
    options.limits = meshwright_fuzz::LIMITS;
    options.resolver = Some(Arc::new(Files(files)));
    if let Ok(loaded) = smesh::read(&top, &options) {
        let format = if smesh::vega::recognise(&top) { "vega" } else { "smesh" };
        meshwright_fuzz::exercise(&loaded.mesh, format, bytes.len());
    }
});
