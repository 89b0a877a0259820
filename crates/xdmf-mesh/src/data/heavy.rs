//! A file of heavy data.

use super::{Array, Purpose, with_number_type};
use crate::Error;
use mesh_core::{Limits, NumberType, Values};
use mesh_h5::{Entry, Item, Source, Store};
use mesh_text::{ByteOrder, Cursor, FileBytes, read_indices};
use std::collections::HashSet;
use std::io;
use std::ops::Range;
use std::sync::Arc;

struct Bytes(FileBytes);

impl Source for Bytes {
    fn size(&self) -> u64 {
        self.0.len() as u64
    }

    fn read_at(&self, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
        let stored = self.0.get(offset as usize..).and_then(|rest| rest.get(..bytes.len()));
        bytes.copy_from_slice(stored.ok_or(io::ErrorKind::UnexpectedEof)?);
        Ok(())
    }
}

pub(super) struct HeavyFile {
    bytes: Arc<Bytes>,
    /// It is there once the file has been taken for HDF5.
    store: Option<Box<dyn Store + Send>>,
    expanded: HashSet<String>,
}

impl HeavyFile {
    pub(super) fn new(bytes: FileBytes) -> Self {
        Self { bytes: Arc::new(Bytes(bytes)), store: None, expanded: HashSet::new() }
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.bytes.0
    }

    fn store(&mut self) -> Result<&dyn Store, Error> {
        let store = match self.store.take() {
            Some(store) => store,
            None => match mesh_text::impostor(self.bytes()) {
                Some(what) => return Err(Error::HeavyData(format!("it is {what}"))),
                None => mesh_h5::open_source(self.bytes.clone())?,
            },
        };
        Ok(&**self.store.insert(store))
    }

    /// The dataset of numbers at a path, whose shape the file can hold.
    pub(super) fn entry(&mut self, path: &str) -> Result<Option<Entry>, Error> {
        let store = self.store()?;
        let entry = store.entry(path)?.filter(|entry| matches!(entry.item, Item::Number(_)));
        entry.iter().try_for_each(|entry| mesh_h5::check_claim(store, entry))?;
        Ok(entry)
    }

    /// The bytes that a compressed dataset expands to, the first time that it is asked about.
    pub(super) fn note_expansion(&mut self, entry: &Entry) -> u64 {
        let is_new = entry.filtered && self.expanded.insert(entry.name.clone());
        entry.shape.iter().fold(u64::from(is_new), |bytes, &extent| bytes.saturating_mul(extent))
    }

    pub(super) fn read(
        &mut self,
        entry: &Entry,
        rows: Range<u64>,
        purpose: Purpose,
        limits: &mut Limits,
    ) -> Result<Array, Error> {
        let mut shape = vec![(rows.end - rows.start) as usize];
        shape.extend(entry.shape.iter().skip(1).map(|&extent| extent as usize));
        let count = super::product(&shape);
        let bytes = self.bytes.clone();
        let store = self.store()?;
        let values = match (entry.item, store.plain_start(entry)) {
            (Item::Number(number), _) if count == 0 => Values::from_bits(number, []),
            (Item::Number(number), Some(start)) => {
                let mut cursor = Cursor::new(&bytes.0, ByteOrder::Little);
                let skipped = rows.start as usize * (count / shape[0]) * number.size();
                cursor.seek((start as usize).saturating_add(skipped));
                read_plain(cursor, count, number, purpose)?
            }
            _ => {
                mesh_h5::reserve(store, entry, &rows, limits)?;
                mesh_h5::read_reserved(store, entry, rows)?
            }
        };
        bytes.0.check_unchanged()?;
        Ok(Array { shape, values })
    }
}

fn read_plain(
    mut cursor: Cursor,
    count: usize,
    number: NumberType,
    purpose: Purpose,
) -> Result<Values, Error> {
    if purpose == Purpose::Indices && !number.is_real() {
        let mut ahead = cursor;
        let bytes = ahead.records("numbers", count, number.size())?;
        if let Some(indices) = read_indices(bytes, number.size(), 0, 0..u32::MAX) {
            return Ok(indices.into());
        }
    }
    Ok(with_number_type!(number, T => cursor.array::<T>("numbers", count)?.into()))
}
