//! The back end that needs no system library.

use super::array::{Array, Padding, Text};
use super::outline::Outline;
use super::patches::{Patched, Patches};
use super::source::{Source, SourceReader};
use super::store::{Entry, Item, Store, child_path, failed};
use super::types::{append, attribute_numbers, number_type, read_numbers, text_type};
use crate::Error;
use hdf5_pure::{
    AttrValue, ChunkIndex, Dataset, Datatype, File, FormatError, Group, ReadSeekSource,
};
use mesh_core::{NumberType, Values};
use std::collections::BTreeMap;
use std::io::Cursor;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

pub(super) struct Pure {
    file: File,
    outline: Outline,
    source: Option<Arc<dyn Source>>,
}

impl Pure {
    pub(super) fn open(path: &Path) -> Result<Self, Error> {
        let mut file = File::open_streaming(path).map_err(failed(""))?;
        let mut raw = std::fs::File::open(path)?;
        let outline = Outline::read(&mut raw)?;
        let patches = Patches::new(&outline, &mut raw)?;
        if !patches.is_empty() {
            let source = ReadSeekSource::new(raw).map_err(failed(""))?;
            file = File::from_source(Patched(source, patches)).map_err(failed(""))?;
        }
        Ok(Self { file, outline, source: None })
    }

    pub(super) fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let outline = Outline::read(&mut Cursor::new(bytes))?;
        let mut patched = bytes.to_vec();
        Patches::new(&outline, &mut Cursor::new(bytes))?.apply(0, &mut patched);
        Ok(Self { file: File::from_bytes(patched).map_err(failed(""))?, outline, source: None })
    }

    pub(super) fn from_source(source: Arc<dyn Source>) -> Result<Self, Error> {
        let mut raw = SourceReader::new(source.clone());
        let outline = Outline::read(&mut raw)?;
        let patches = Patches::new(&outline, &mut raw)?;
        let file = File::from_source(Patched(SourceReader::new(source.clone()), patches));
        Ok(Self { file: file.map_err(failed(""))?, outline, source: Some(source) })
    }

    fn group(&self, path: &str) -> Result<Group, hdf5_pure::Error> {
        if path.is_empty() { Ok(self.file.root()) } else { self.file.group(path) }
    }

    fn dataset(&self, path: &str) -> Result<Dataset, hdf5_pure::Error> {
        self.file.dataset(self.outline.resolve(path).as_ref().map_or(path, |found| &found.1))
    }
}

/// Says how to mend a dataset that is stored in a way that this back end lacks.
fn unreadable(name: &str, dataset: &Dataset, error: hdf5_pure::Error) -> Error {
    const SZIP: u16 = 4;
    let way = match &error {
        hdf5_pure::Error::Format(FormatError::UnsupportedFilter(SZIP)) => "szip".into(),
        hdf5_pure::Error::Format(FormatError::UnsupportedFilter(id)) => format!("the filter {id}"),
        hdf5_pure::Error::Format(FormatError::UnsupportedVirtualLayout) => {
            "a virtual layout".into()
        }
        hdf5_pure::Error::Format(FormatError::UnsupportedExternalStorage) => {
            "its values in other files".into()
        }
        hdf5_pure::Error::Format(FormatError::InvalidLayoutVersion(1 | 2)) => {
            "a layout older than HDF5 1.6.3".into()
        }
        _ if matches!(dataset.chunk_index(), Ok(Some(ChunkIndex::BTreeV2))) => {
            "a version 2 B-tree as its index".into()
        }
        _ => return failed(name)(error),
    };
    Error::Hdf5(format!(
        "dataset {name:?} is stored with {way}, which is not supported; \
         `h5repack -f NONE -l CONTI IN.h5 OUT.h5` makes a copy that can be read"
    ))
}

/// `hdf5-pure` holds the bytes of a read beside its numbers, so long ranges are read a little at a time.
fn read_in_batches(
    dataset: &Dataset,
    entry: &Entry,
    number: NumberType,
    rows: Range<u64>,
) -> Result<Values, hdf5_pure::Error> {
    const BATCH_BYTES: u64 = 1 << 20;
    let count = rows.end - rows.start;
    let batch = (BATCH_BYTES / entry.row_bytes().max(1)).max(1);
    // A chunk would be read again for each batch.
    if count <= batch || matches!(dataset.chunk_index(), Ok(Some(_))) {
        return read_numbers(dataset, number, rows.start, count);
    }
    let len = (count * entry.row_bytes()) as usize / number.size();
    let mut values = Values::from_bits(number, []);
    for first in rows.clone().step_by(batch as usize) {
        append(
            &mut values,
            read_numbers(dataset, number, first, batch.min(rows.end - first))?,
            len,
        );
    }
    Ok(values)
}

fn describe(name: String, dataset: &Dataset) -> Result<Entry, hdf5_pure::Error> {
    let item = match number_type(&dataset.dtype()?) {
        Some(number) => Item::Number(number),
        None => text_type(&dataset.datatype()?).map_or(Item::Other, Item::Text),
    };
    Ok(Entry { name, shape: dataset.shape()?, item, filtered: !dataset.filters().is_empty() })
}

fn attribute(owner: &str, name: &str, value: &AttrValue, datatype: &Datatype) -> Option<Array> {
    let (values, scalar, text, count) = if let Some((values, scalar)) = attribute_numbers(value) {
        let count = values.len();
        (values, scalar, None, count)
    } else {
        let (strings, text) = (value.as_strings()?, text_type(datatype)?);
        let scalar = matches!(
            value,
            AttrValue::String(_)
                | AttrValue::StringSized { .. }
                | AttrValue::AsciiString(_)
                | AttrValue::AsciiStringSized { .. }
                | AttrValue::VarLenString(_)
                | AttrValue::VarLenAsciiString(_)
        );
        if text.size == 0 {
            (strings.to_vec().into(), scalar, Some(text), strings.len())
        } else {
            let fill = if text.padding == Padding::Spaces { b' ' } else { 0 };
            let longest = strings.iter().map(String::len).max().unwrap_or(0);
            let text = Text::fixed_attribute(text.size.max(longest as u32), text.utf8);
            let filled = strings
                .iter()
                .flat_map(|s| s.bytes().chain(std::iter::repeat(fill)).take(text.size as usize));
            (filled.collect::<Vec<_>>().into(), scalar, Some(text), strings.len())
        }
    };
    let shape = if scalar { vec![] } else { vec![count as u64] };
    Some(Array { name: name.to_owned(), owner: Some(owner.to_owned()), shape, values, text })
}

impl Store for Pure {
    fn size(&self) -> u64 {
        self.file.file_size()
    }

    fn list(&self, path: &str) -> Result<(Vec<Entry>, Vec<String>), Error> {
        let mut entries = Vec::new();
        let mut others = Vec::new();
        for member in self.outline.resolve(path).iter().flat_map(|(group, _)| group.members.keys())
        {
            let name = child_path(path, member);
            match self.entry(&name)? {
                Some(entry) => entries.push(entry),
                None => others.push(name),
            }
        }
        Ok((entries, others))
    }

    fn entry(&self, path: &str) -> Result<Option<Entry>, Error> {
        let path = path.trim_start_matches('/');
        if self.outline.resolve(path).is_none_or(|(object, _)| object.layout.is_none()) {
            return Ok(None);
        }
        let entry = self.dataset(path).and_then(|dataset| describe(path.to_owned(), &dataset));
        entry.map(Some).map_err(failed(path))
    }

    fn attributes(&self, owner: &str) -> Result<(Vec<Array>, Vec<String>), Error> {
        let (values, types) = match self.file.dataset(owner) {
            Ok(dataset) => (dataset.attrs(), dataset.attr_datatypes()),
            Err(_) => {
                let group = self.group(owner).map_err(failed(owner))?;
                (group.attrs(), group.attr_datatypes())
            }
        };
        let values = values.map_err(failed(owner))?;
        let (mut arrays, mut others) = (Vec::new(), Vec::new());
        for (name, datatype) in BTreeMap::from_iter(types.map_err(failed(owner))?) {
            match values.get(&name).and_then(|value| attribute(owner, &name, value, &datatype)) {
                Some(array) => arrays.push(array),
                None => others.push(name),
            }
        }
        Ok((arrays, others))
    }

    fn plain_start(&self, entry: &Entry) -> Option<u64> {
        let (object, _) = self.outline.resolve(&entry.name)?;
        object.start.filter(|_| object.number.is_some() && !entry.filtered)
    }

    fn rows(&self, entry: &Entry, rows: Range<u64>) -> Result<Values, Error> {
        let (first, count) = (rows.start, rows.end - rows.start);
        let dataset = self.dataset(&entry.name).map_err(failed(&entry.name))?;
        let start = self.outline.resolve(&entry.name).and_then(|(object, _)| object.start);
        if let Some((source, start)) = self.source.as_ref().zip(start) {
            let place = |row: u64| start.saturating_add(row.saturating_mul(entry.row_bytes()));
            source.prepare(place(rows.start)..place(rows.end))?;
        }
        let values = match entry.item {
            Item::Number(number) if entry.filtered => read_numbers(&dataset, number, first, count),
            Item::Number(number) => read_in_batches(&dataset, entry, number, rows),
            Item::Text(Text { size: 0, .. }) => {
                dataset.read_string_rows(first, count).map(Values::Text)
            }
            _ => dataset.read_raw_rows(first, count).map(Values::U8),
        };
        values.map_err(|error| unreadable(&entry.name, &dataset, error))
    }
}
