//! The little of HDF5 that the format needs, over either of two back ends.

mod array;
#[cfg(feature = "libhdf5")]
#[allow(unsafe_code)]
pub(crate) mod library;
mod pure;

pub(crate) use array::{Array, Padding, Text, cast};
pub(crate) use pure::write;

use crate::Error;
use crate::error::ensure;
use mesh_core::{Limits, NumberType, Values};
use std::ops::Range;
use std::path::Path;

/// The HDF5 implementation that reads. Files are always written by [`Backend::Pure`], so that their
/// bytes do not depend on the build.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// `hdf5-pure`, which needs no system library.
    #[cfg_attr(not(feature = "libhdf5"), default)]
    Pure,
    /// The HDF Group's C library. It is the default where the feature `libhdf5` is on.
    #[cfg(feature = "libhdf5")]
    #[default]
    Library,
}

impl Backend {
    pub(crate) fn open(self, path: &Path) -> Result<Box<dyn Store>, Error> {
        // Both back ends blur the reason why a file cannot be opened.
        std::io::Read::read(&mut std::fs::File::open(path)?, &mut [0]).map(drop)?;
        Ok(match self {
            Self::Pure => Box::new(pure::Pure::open(path)?),
            #[cfg(feature = "libhdf5")]
            Self::Library => Box::new(library::Library::open(path)?),
        })
    }

    pub(crate) fn open_bytes(self, bytes: &[u8]) -> Result<Box<dyn Store>, Error> {
        Ok(match self {
            Self::Pure => Box::new(pure::Pure::from_bytes(bytes)?),
            #[cfg(feature = "libhdf5")]
            Self::Library => Box::new(library::Library::from_bytes(bytes)?),
        })
    }
}

/// The type of an array's items.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Item {
    Number(NumberType),
    Text(Text),
    /// A compound, reference or other type that the model cannot hold.
    Other,
}

impl Item {
    fn size(self) -> u64 {
        match self {
            Self::Number(number) => number.size() as u64,
            Self::Text(Text { size: 0, .. }) => size_of::<String>() as u64,
            Self::Text(text) => text.size.into(),
            Self::Other => 0,
        }
    }

    fn text(self) -> Option<Text> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }
}

/// A dataset as its file describes it.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    /// The path from the root group, with no leading slash.
    pub name: String,
    pub shape: Vec<u64>,
    pub item: Item,
    pub filtered: bool,
}

impl Entry {
    pub(crate) fn rows(&self) -> u64 {
        self.shape.first().copied().unwrap_or(1)
    }

    fn row_bytes(&self) -> u64 {
        self.shape.iter().skip(1).fold(self.item.size(), |bytes, &n| bytes.saturating_mul(n))
    }
}

/// An open HDF5 file.
pub(crate) trait Store {
    /// The size of the file in bytes.
    fn size(&self) -> u64;
    /// The datasets in a group, and the paths of the groups in it. The root is `""`.
    fn list(&self, group: &str) -> Result<(Vec<Entry>, Vec<String>), Error>;
    /// The attributes of a group or dataset, and the names of those whose type is [`Item::Other`].
    fn attributes(&self, owner: &str) -> Result<(Vec<Array>, Vec<String>), Error>;
    /// Rows of a dataset, in its own type. Callers go through [`read_reserved`].
    fn rows(&self, entry: &Entry, rows: Range<u64>) -> Result<Values, Error>;
}

/// Fails if the file is too small to hold the dataset that it announces.
pub(crate) fn check_claim(store: &dyn Store, entry: &Entry) -> Result<(), Error> {
    /// Twice what deflate can reach.
    const BEST_FILTER_RATIO: u64 = 2064;
    let (bytes, size) = (entry.row_bytes().saturating_mul(entry.rows()), store.size());
    let room = if entry.filtered { size.saturating_mul(BEST_FILTER_RATIO) } else { size };
    let Entry { name, shape, .. } = entry;
    ensure!(
        bytes <= room,
        Hdf5,
        "dataset {name:?} announces the shape {shape:?}, which a file of {size} bytes cannot hold"
    );
    Ok(())
}

/// Checks that rows are plausible and, if a filter expands them, takes them from the budget.
pub(crate) fn reserve(
    store: &dyn Store,
    entry: &Entry,
    rows: &Range<u64>,
    limits: &mut Limits,
) -> Result<(), Error> {
    check_claim(store, entry)?;
    if entry.filtered {
        let what = format!("dataset {:?}", entry.name);
        limits.charge(&what, rows.end - rows.start, entry.row_bytes())?;
    }
    Ok(())
}

/// Reads rows that [`reserve`] has allowed.
pub(crate) fn read_reserved(
    store: &dyn Store,
    entry: &Entry,
    rows: Range<u64>,
) -> Result<Values, Error> {
    let count = entry.shape.iter().skip(1).fold(rows.end - rows.start, |a, &b| a.saturating_mul(b));
    let values = store.rows(entry, rows)?;
    let per_item = entry.item.text().map_or(1, |text| u64::from(text.size).max(1));
    ensure!(
        count.checked_mul(per_item) == Some(values.len() as u64),
        Hdf5,
        "dataset {:?} does not hold the values that its shape announces",
        entry.name
    );
    Ok(values)
}

/// Reads a whole dataset.
pub(crate) fn read_all(
    store: &dyn Store,
    entry: &Entry,
    limits: &mut Limits,
) -> Result<Array, Error> {
    let rows = 0..entry.rows();
    reserve(store, entry, &rows, limits)?;
    let values = read_reserved(store, entry, rows)?;
    let (name, shape) = (entry.name.clone(), entry.shape.clone());
    Ok(Array { name, owner: None, shape, values, text: entry.item.text() })
}

/// Reads every attribute, and every dataset that `wanted` accepts, sorted by name.
pub(crate) fn read_tree(
    store: &dyn Store,
    wanted: impl Fn(&str) -> bool,
    limits: &mut Limits,
    losses: &mut Vec<String>,
) -> Result<Vec<Array>, Error> {
    /// Groups can be linked in a circle.
    const MOST_GROUPS: usize = 256;
    let (mut arrays, mut groups, mut next) = (Vec::new(), vec![String::new()], 0);
    let mut skip = |what: String| {
        losses.push(format!("{what} is left out: it holds neither plain numbers nor text"));
    };
    while let Some(group) = groups.get(next).cloned() {
        ensure!(next < MOST_GROUPS, Format, "the file has more than {MOST_GROUPS} HDF5 groups");
        next += 1;
        let (entries, inner) = store.list(&group)?;
        groups.extend(inner);
        let mut owners = vec![group];
        for entry in entries {
            if entry.item == Item::Other {
                skip(format!("dataset {:?}", entry.name));
                continue;
            }
            if wanted(&entry.name) {
                arrays.push(read_all(store, &entry, limits)?);
            }
            owners.push(entry.name);
        }
        for owner in owners {
            let (attributes, others) = store.attributes(&owner)?;
            arrays.extend(attributes);
            others.iter().for_each(|name| skip(format!("attribute {name:?}")));
        }
    }
    for array in arrays.iter().filter(|array| array.owner.is_some() && array.has_odd_text()) {
        let name = &array.name;
        losses.push(format!("attribute {name:?} is not plain UTF-8 text, and is not kept exactly"));
    }
    arrays.sort_by(|a, b| (&a.owner, &a.name).cmp(&(&b.owner, &b.name)));
    Ok(arrays)
}

/// Whether the bytes start an HDF5 file. A user block moves the signature to 512, 1024 and so on.
pub(crate) fn has_signature(bytes: &[u8]) -> bool {
    let mut places = std::iter::once(0).chain((9..31).map(|power| 1 << power));
    places.any(|at| bytes.get(at..).is_some_and(|rest| rest.starts_with(b"\x89HDF\r\n\x1a\n")))
}

fn child_path(group: &str, name: &str) -> String {
    if group.is_empty() { name.to_owned() } else { format!("{group}/{name}") }
}

/// Wraps a back end's error, saying what was being read.
fn failed<E: std::fmt::Display>(what: &str) -> impl Fn(E) -> Error {
    move |error| match what {
        "" => Error::Hdf5(format!("the HDF5 file is damaged or cut short: {error}")),
        _ => Error::Hdf5(format!("cannot read {what:?} from the HDF5 file: {error}")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shape_is_only_a_claim() {
        let mut bytes = Vec::new();
        write(vec![Array::dataset("SideInfo", 5, vec![0; 5])], &mut bytes).unwrap();
        let store = Backend::Pure.open_bytes(&bytes).unwrap();
        let honest = store.list("").unwrap().0.remove(0);
        for (rows, filtered) in [(1000, false), (400_000_000, true), (u64::MAX, true)] {
            let entry = Entry { shape: vec![rows, 5], filtered, ..honest.clone() };
            let error = read_all(&*store, &entry, &mut Limits::default()).unwrap_err();
            assert!(error.to_string().ends_with("bytes cannot hold"), "{error}");
        }
    }
}
