//! A file in memory that is walked object by object, for formats with many small datasets.

use crate::outline::{Object, Outline, Target, class};
use crate::store::{Store, child_path, read_all};
use crate::{Error, error::ensure};
use mesh_core::{Limits, NumberType, Values};
use std::cell::{Cell, OnceCell};
use std::io::Cursor;

/// An HDF5 file in memory. Plain datasets and attributes are read from its bytes, with no copy of the file.
pub struct Image<'a> {
    bytes: &'a [u8],
    outline: Outline,
    /// The bytes that may still be read. Datasets that share theirs cannot multiply a file without bound.
    allowance: Cell<u64>,
    /// For all that is not plain.
    store: OnceCell<Box<dyn Store>>,
}

/// A group or a dataset of an [`Image`].
#[derive(Clone, Debug)]
pub struct Place {
    address: u64,
    path: String,
}

impl Place {
    /// The same for all names of one object.
    pub const fn identity(&self) -> u64 {
        self.address
    }
}

impl<'a> Image<'a> {
    /// Reads the headers.
    pub fn new(bytes: &'a [u8]) -> Result<Self, Error> {
        let outline = Outline::read(&mut Cursor::new(bytes))?;
        let allowance = Cell::new(16 * bytes.len() as u64);
        Ok(Self { bytes, outline, allowance, store: OnceCell::new() })
    }

    /// The root group.
    pub const fn root(&self) -> Place {
        Place { address: self.outline.root, path: String::new() }
    }

    fn object(&self, place: &Place) -> &Object {
        &self.outline.objects[&place.address]
    }

    /// The members of a group but for soft links, in the order of their creation as far as the file tells it.
    pub fn members(&self, group: &Place) -> Vec<(&str, Place)> {
        let object = self.object(group);
        let places = object.members.iter().filter_map(|(name, target)| match *target {
            Target::Object(address) => {
                Some((&**name, Place { address, path: child_path(&group.path, name) }))
            }
            _ => None,
        });
        let mut members: Vec<_> = places.collect();
        members.sort_by_cached_key(|(name, place)| (object.creation_order(name), place.address));
        members
    }

    /// The extents of a dataset, slowest first; `None` for anything else.
    pub fn shape(&self, place: &Place) -> Option<&[u64]> {
        let object = self.object(place);
        object.layout.as_ref().map(|_| if object.is_null { &[0][..] } else { &object.shape })
    }

    /// The first string of an attribute, if there is one.
    pub fn text(&self, place: &Place, name: &str) -> Result<Option<String>, Error> {
        let Some(attribute) = self.object(place).attributes.get(name) else { return Ok(None) };
        if let Some(mut strings) = attribute.values(class::STRING) {
            let cut = strings.next().and_then(|bytes| bytes.split(|&byte| byte == 0).next());
            return Ok(cut.map(|bytes| String::from_utf8_lossy(bytes).into_owned()));
        }
        let arrays = self.store()?.attributes(&place.path)?.0;
        let array = arrays.into_iter().find(|array| array.name == name);
        Ok(array.and_then(|array| array.strings().into_iter().next()))
    }

    /// All values of a dataset. Strings of a fixed length are their bytes.
    pub fn read(&self, place: &Place, limits: &mut Limits) -> Result<Values, Error> {
        let path = &place.path;
        let shape = self.shape(place).unwrap_or(&[0]);
        let count = shape.iter().fold(1, |count: u64, &extent| count.saturating_mul(extent));
        if count == 0 {
            return Ok(Values::U8(Vec::new()));
        }
        if let Some(values) = self.read_plain(place, count)? {
            return Ok(values);
        }
        let store = self.store()?;
        let entry =
            store.entry(path)?.ok_or_else(|| Error::Hdf5(format!("{path:?} is no dataset")))?;
        let values = read_all(store, &entry, limits)?.values;
        if !entry.filtered {
            self.draw(path, entry.rows() * entry.row_bytes())?;
        }
        Ok(values)
    }

    /// The type and the little-endian bytes of a dataset of reals or signed integers that lies in one piece;
    /// `None` for any other, which [`read`](Self::read) takes.
    pub fn plain(&self, place: &Place) -> Result<Option<(NumberType, &'a [u8])>, Error> {
        let object = self.object(place);
        let find = || {
            let number =
                object.number.filter(|_| !object.is_null && decoder(&object.datatype).is_some())?;
            let len = object
                .shape
                .iter()
                .try_fold(number.size() as u64, |len, &extent| len.checked_mul(extent))?;
            Some((number, self.bytes.get(object.start? as usize..)?.get(..len as usize)?))
        };
        let found = find().filter(|(_, bytes)| !bytes.is_empty());
        self.draw(&place.path, found.map_or(0, |(_, bytes)| bytes.len() as u64))?;
        Ok(found)
    }

    fn read_plain(&self, place: &Place, count: u64) -> Result<Option<Values>, Error> {
        let object = self.object(place);
        let Some((size, decode)) = decoder(&object.datatype) else { return Ok(None) };
        let stored = match (object.start, object.layout.as_ref().map(|layout| &*layout.data)) {
            (Some(start), _) => self.bytes.get(start as usize..).unwrap_or_default(),
            (_, Some([3..=5, 0, _, _, compact @ ..])) => compact,
            _ => return Ok(None),
        };
        let len = count.saturating_mul(size as u64);
        ensure!(
            len <= stored.len() as u64,
            Hdf5,
            "dataset {:?} announces the shape {:?}, which the file does not hold; it may be cut short",
            place.path,
            object.shape
        );
        self.draw(&place.path, len)?;
        Ok(Some(decode(&stored[..len as usize])))
    }

    fn draw(&self, path: &str, len: u64) -> Result<(), Error> {
        let left = self.allowance.get();
        ensure!(
            len <= left,
            Format,
            "{path:?} and other datasets repeat the same bytes many times"
        );
        self.allowance.set(left - len);
        Ok(())
    }

    fn store(&self) -> Result<&dyn Store, Error> {
        if let Some(store) = self.store.get() {
            return Ok(&**store);
        }
        let store = crate::open_bytes(self.bytes)?;
        Ok(&**self.store.get_or_init(|| store))
    }
}

type Decode = fn(&[u8]) -> Values;

/// The size of the items of a datatype message and how to read them, if they are of a usual type.
fn decoder(datatype: &[u8]) -> Option<(usize, Decode)> {
    const SIGNED: u8 = 8;
    const BYTE_ORDER: u8 = 0x41;
    macro_rules! little_endian {
        ($type:ty) => {
            (size_of::<$type>(), |bytes| {
                Vec::from_iter(bytes.as_chunks().0.iter().map(|&one| <$type>::from_le_bytes(one)))
                    .into()
            })
        };
    }
    let [kind, flags, _, _, size, 0, 0, 0, ref rest @ ..] = *datatype else { return None };
    Some(match (kind & 15, size, rest) {
        (class::STRING, 1, _) => little_endian!(u8),
        _ if flags & BYTE_ORDER != 0 => return None,
        (class::INTEGER, 1, [0, 0, 8, ..]) if flags == 0 => little_endian!(u8),
        (class::INTEGER, 1, [0, 0, 8, ..]) if flags == SIGNED => little_endian!(i8),
        (class::INTEGER, 4, [0, 0, 32, ..]) if flags == SIGNED => little_endian!(i32),
        (class::INTEGER, 8, [0, 0, 64, ..]) if flags == SIGNED => little_endian!(i64),
        (class::REAL, 4, [_, _, _, _, _, 8, _, 23, ..]) => little_endian!(f32),
        (class::REAL, 8, [_, _, _, _, _, 11, _, 52, ..]) => little_endian!(f64),
        _ => return None,
    })
}
