//! Which files are the steps of a series.

use super::numbered::pattern_and_number;
use crate::error::Cause;
use crate::format::is_collection;
use crate::{Format, ReadOptions};
use smesh::{Folder, Outside};
use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use vtk_mesh::Collection;

pub(crate) enum Listing {
    Collection(PathBuf),
    /// In the order of their numbers.
    Numbered(Vec<PathBuf>),
}

impl Listing {
    /// Finds the series among the paths of a folder's files. Those in subfolders take no part.
    pub(crate) fn find(mut names: Vec<PathBuf>) -> Result<Option<Self>, Cause> {
        names.retain(|name| name.iter().count() == 1);
        names.sort_unstable();
        let lists: Vec<_> = names.iter().filter(|name| is_collection(name)).collect();
        if let Some(list) = only(&lists, |list| list)? {
            return Ok(Some(Self::Collection(list.to_path_buf())));
        }
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for name in names.iter().filter(|name| names_a_mesh(name)) {
            if let Some((pattern, number)) = pattern_and_number(name) {
                groups.entry(pattern).or_default().push((number, name));
            }
        }
        let groups: Vec<_> = groups.into_iter().filter(|(_, steps)| steps.len() > 1).collect();
        Ok(only(&groups, |(pattern, _)| pattern)?.map(|(_, steps)| {
            let mut steps = steps.clone();
            steps.sort_by(|a, b| a.0.total_cmp(&b.0));
            Self::Numbered(steps.into_iter().map(|(_, name)| name.clone()).collect())
        }))
    }
}

fn only<T>(all: &[T], name: impl Fn(&T) -> &Path) -> Result<Option<&T>, Cause> {
    let [first, second, ..] = all else { return Ok(all.first()) };
    let [first, second] = [first, second].map(|own| name(own).display());
    Err(format!("it holds more than one time series, such as {first} and {second}").into())
}

/// Solutions and the further parts of a TetGen mesh are no steps of their own.
fn names_a_mesh(name: &Path) -> bool {
    let is_part = |own: &std::ffi::OsStr| {
        ["sol", "solb", "ele", "face"].iter().any(|part| own.eq_ignore_ascii_case(part))
    };
    Format::for_path(name).is_some() && !name.extension().is_some_and(is_part)
}

/// The times and files of a `.pvd` file, in the order of time.
pub(crate) fn in_order(bytes: &[u8]) -> Result<(Vec<Option<f64>>, Vec<String>), Cause> {
    let mut files = Collection::read(bytes)?.files;
    files.sort_by(|a, b| a.0.unwrap_or(0.).total_cmp(&b.0.unwrap_or(0.)));
    files.dedup();
    for pair in files.windows(2) {
        if let [(Some(time), first), (Some(next), second)] = pair
            && time == next
        {
            return Err(format!(
                "{first:?} and {second:?} are both at time {time}, but a step must be one file"
            )
            .into());
        }
    }
    if files.is_empty() { Err("it lists no file".into()) } else { Ok(files.into_iter().unzip()) }
}

/// A name from a `.pvd` file, as an archive would have it.
pub(crate) fn normal(name: &str) -> PathBuf {
    let name = name.replace('\\', "/");
    Path::new(&name).components().filter(|part| *part != Component::CurDir).collect()
}

/// The file that a `.pvd` file names, under the rule for includes.
pub(crate) fn locate(list: &Path, name: &str, options: &ReadOptions) -> Result<PathBuf, Cause> {
    let folder = Folder::of(list).allow_outside(options.smesh.allow_outside_includes);
    folder.locate(name).map_err(|error| match error.downcast::<Outside>() {
        Ok(way) => format!("{name:?}: {way}; --allow-outside-includes allows that").into(),
        Err(error) => format!("{name:?}: {error}").into(),
    })
}
