//! The further files that a mesh is read from.
#![cfg_attr(
    not(all(feature = "hexz", feature = "smesh")),
    allow(dead_code, reason = "only the formats of `smesh` have any, and only an archive asks")
)]

use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

#[derive(Clone, Debug)]
pub(crate) struct Companion {
    /// Where the mesh looks for it, from the folder of its first file.
    pub(crate) name: PathBuf,
    pub(crate) path: PathBuf,
}

/// What a reader has opened so far.
#[derive(Clone, Debug, Default)]
pub(crate) struct Companions(Arc<Mutex<Vec<Companion>>>);

impl Companions {
    pub(crate) fn add(&self, name: &Path, path: &Path) {
        let name: PathBuf = name.components().filter(|part| *part != Component::CurDir).collect();
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if all.iter().all(|known| known.name != name) {
            all.push(Companion { name, path: path.to_owned() });
        }
    }

    pub(crate) fn all(&self) -> Vec<Companion> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}
