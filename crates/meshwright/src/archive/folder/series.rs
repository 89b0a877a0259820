//! Making the archive of a `.pvd` file and the files that it lists.

use super::compress_tree;
use crate::archive::listing::{locate, normal};
use crate::archive::{CompressOptions, Report, system};
use crate::error::Cause;
use crate::{Error, Output};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use vtk_mesh::Collection;

/// Writes the archive of a `.pvd` file and the files that it lists, a step at a time. The output
/// still has to be committed.
///
/// # Errors
/// If a listed file is missing, lies outside the list's folder, or is a list itself.
pub fn compress_series(
    list: impl AsRef<Path>,
    output: &mut Output,
    options: &CompressOptions,
) -> Result<Report, Error> {
    let list = list.as_ref();
    let files = files(list, options).map_err(|cause| Error::from_cause(Some(list), cause))?;
    let root = list.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    compress_tree(root, Some(&files), output, options)
}

/// The list comes first.
fn files(list: &Path, options: &CompressOptions) -> Result<Vec<PathBuf>, Cause> {
    const LISTS: [&str; 8] = ["pvd", "vtm", "vtmb", "pvtu", "pvtp", "pvts", "pvtr", "pvti"];
    let mut files = vec![PathBuf::from(list.file_name().unwrap_or_default())];
    let mut seen = HashSet::new();
    for (_, name) in Collection::read(&std::fs::read(list)?)?.files {
        locate(list, &name, &options.read)?;
        let path = normal(&name);
        let extension = path.extension().unwrap_or_default();
        if LISTS.iter().any(|list| extension.eq_ignore_ascii_case(list)) {
            return Err(format!("{name:?} lists further files; compress the folder").into());
        } else if !system::leads_down(&path) {
            let advice = "compress a folder that holds all the files";
            return Err(format!("{name:?} does not lead straight down; {advice}").into());
        } else if seen.insert(path.clone()) {
            files.push(path);
        }
    }
    if files.len() > 1 { Ok(files) } else { Err("it lists no file".into()) }
}
