//! The further files that a mesh is read from.
#![cfg_attr(
    not(all(feature = "hexz", feature = "smesh", feature = "vtk")),
    allow(dead_code, reason = "only some formats have any, and only an archive asks")
)]

use super::packing;
use crate::{Input, Limits, ReadOptions};
use mesh_text::{FileBytes, Folder, Outside};
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

impl Input<'_> {
    /// Opens the files that this one names. `may_leave` is its format's own leave to do so outside its folder.
    pub(crate) fn opener(
        &self,
        may_leave: bool,
        options: &ReadOptions,
    ) -> impl Fn(&str) -> io::Result<FileBytes> + Send + Sync + use<> {
        // The command's one flag is kept among the options of the format that had it first.
        #[cfg(feature = "smesh")]
        let may_leave = may_leave || options.smesh.allow_outside_includes;
        let mut folder = self.path().map(Folder::of);
        if let Some(folder) = &mut folder {
            folder.set_may_leave(may_leave);
        }
        let companions = self.companions.clone();
        let limits = options.limits;
        move |name| match &folder {
            Some(folder) => companions.open(folder, name, limits),
            None => Err(io::Error::other("the top file has no path, from which to find it")),
        }
    }
}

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
    /// The content of a file that a mesh names, under the rule for includes. It may be packed like
    /// any input.
    pub(crate) fn open(
        &self,
        folder: &Folder,
        name: &str,
        limits: Limits,
    ) -> io::Result<FileBytes> {
        let path = folder.locate(name).map_err(|error| match error.downcast::<Outside>() {
            Ok(way) => io::Error::other(format!("{way}; --allow-outside-includes allows that")),
            Err(error) => error,
        })?;
        self.add(Path::new(&name.replace('\\', "/")), &path);
        let bytes = FileBytes::open(&path)?;
        let unpacked = packing::unpack(&bytes, limits);
        let unpacked =
            unpacked.map_err(|kind| io::Error::other(crate::Error::new(Some(&path), kind)))?;
        Ok(unpacked.map_or(bytes, FileBytes::from))
    }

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
