//! What both back ends offer, and the checks on what a file claims.

use super::array::{Array, Text};
use crate::Error;
use crate::error::ensure;
use mesh_core::{Limits, NumberType, Values};
use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;

/// The type of an array's items.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Item {
    /// Integers or reals.
    Number(NumberType),
    /// Strings.
    Text(Text),
    /// A compound, reference or other type that the model cannot hold.
    Other,
}

impl Item {
    pub(super) fn size(self) -> u64 {
        match self {
            Self::Number(number) => number.size() as u64,
            Self::Text(Text { size: 0, .. }) => size_of::<String>() as u64,
            Self::Text(text) => text.size.into(),
            Self::Other => 0,
        }
    }

    pub(super) fn text(self) -> Option<Text> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }
}

/// A dataset as its file describes it.
#[derive(Clone, Debug)]
pub struct Entry {
    /// The path from the root group, with no leading slash.
    pub name: String,
    /// Its extents, slowest first.
    pub shape: Vec<u64>,
    /// The type of its items.
    pub item: Item,
    /// Whether it is compressed, or passes through another filter.
    pub filtered: bool,
}

impl Entry {
    /// Its first extent; 1 for a scalar.
    pub fn rows(&self) -> u64 {
        self.shape.first().copied().unwrap_or(1)
    }

    pub(super) fn row_bytes(&self) -> u64 {
        self.shape.iter().skip(1).fold(self.item.size(), |bytes, &n| bytes.saturating_mul(n))
    }
}

/// An open HDF5 file.
pub trait Store {
    /// The size of the file in bytes.
    fn size(&self) -> u64;
    /// The datasets in a group, with those that its soft links lead to, and the paths of its other
    /// members. The root is `""`.
    fn list(&self, group: &str) -> Result<(Vec<Entry>, Vec<String>), Error>;
    /// The dataset at a path, which may start with a slash.
    fn entry(&self, path: &str) -> Result<Option<Entry>, Error> {
        let path = path.trim_start_matches('/');
        let group = path.rsplit_once('/').map_or("", |(group, _)| group);
        Ok(self.list(group)?.0.into_iter().find(|entry| entry.name == path))
    }
    /// The attributes of a group or dataset, as flat lists, and the names of those whose type is [`Item::Other`].
    fn attributes(&self, owner: &str) -> Result<(Vec<Array>, Vec<String>), Error>;
    /// Where in the file a dataset's numbers start, if they lie there in one piece, little-endian and
    /// of four or eight bytes each.
    fn plain_start(&self, _entry: &Entry) -> Option<u64> {
        None
    }
    /// Rows of a dataset, in its own type. Callers go through [`read_reserved`].
    fn rows(&self, entry: &Entry, rows: Range<u64>) -> Result<Values, Error>;
}

/// Fails if the file is too small to hold the dataset that it announces.
pub fn check_claim(store: &dyn Store, entry: &Entry) -> Result<(), Error> {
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
pub fn reserve(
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
pub fn read_reserved(store: &dyn Store, entry: &Entry, rows: Range<u64>) -> Result<Values, Error> {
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
pub fn read_all(store: &dyn Store, entry: &Entry, limits: &mut Limits) -> Result<Array, Error> {
    let rows = 0..entry.rows();
    reserve(store, entry, &rows, limits)?;
    let values = read_reserved(store, entry, rows)?;
    let (name, shape) = (entry.name.clone(), entry.shape.clone());
    Ok(Array { name, owner: None, shape, values, text: entry.item.text() })
}

/// Both back ends blur the reason why a file cannot be opened.
pub(super) fn check_readable(path: &Path) -> io::Result<()> {
    File::open(path)?.read(&mut [0]).map(drop)
}

pub(super) fn child_path(group: &str, name: &str) -> String {
    if group.is_empty() { name.to_owned() } else { format!("{group}/{name}") }
}

/// Wraps a back end's error, saying what was being read.
pub(super) fn failed<E: std::fmt::Display>(what: &str) -> impl Fn(E) -> Error {
    move |error| match what {
        "" => Error::Hdf5(format!("the HDF5 file is damaged or cut short: {error}")),
        _ => Error::Hdf5(format!("cannot read {what:?} from the HDF5 file: {error}")),
    }
}
