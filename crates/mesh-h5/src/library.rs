//! The back end over the HDF Group's C library.
//!
//! The `hdf5` crate opens and describes things. It has no call for a collective transfer, for a file
//! in memory or for strings whose length is known only at run time, so those go to the C interface,
//! always under the crate's lock.

use super::array::{Array, Padding, Text};
use super::store::{Entry, Item, Store, check_readable, child_path, failed};
use crate::Error;
use hdf5::sync::sync;
use hdf5::types::{FloatSize, IntSize, TypeDescriptor, VarLenAscii, VarLenUnicode};
use hdf5::{Container, Dataspace, Datatype, File, Location, PropertyList, h5check};
use hdf5_sys::{h5a, h5d, h5f, h5p, h5s, h5t};
use mesh_core::{NumberType, Values};
use std::ops::Range;
use std::path::Path;
use std::ptr::null;

/// A file that the HDF Group's C library reads.
pub struct Library {
    file: File,
    size: u64,
    /// Set where all ranks read together.
    transfer: Option<PropertyList>,
}

impl Library {
    /// Opens a file.
    pub fn open(path: &Path) -> Result<Self, Error> {
        check_readable(path)?;
        let file = File::open(path).map_err(failed(""))?;
        Ok(Self { file, size: path.metadata()?.len(), transfer: None })
    }

    /// Opens a file that is in memory.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        // The library takes two images of one name for the same file.
        static OPENED: std::sync::atomic::AtomicU64 = std::sync::atomic::AtomicU64::new(0);
        let serial = OPENED.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
        let name = format!("mesh-h5 image {serial}\0");
        let open = || {
            let access = hdf5::plist::FileAccess::build().core_filebacked(false).finish()?;
            // SAFETY: the library copies the `bytes.len()` bytes and does not write to them, `name`
            // ends in NUL, and the new identifier has no other owner.
            unsafe {
                let image = bytes.as_ptr().cast_mut().cast();
                h5check(h5p::H5Pset_file_image(access.id(), image, bytes.len()))?;
                let id = h5f::H5Fopen(name.as_ptr().cast(), h5f::H5F_ACC_RDONLY, access.id());
                hdf5::from_id(h5check(id)?)
            }
        };
        Ok(Self { file: sync(open).map_err(failed(""))?, size: bytes.len() as u64, transfer: None })
    }

    /// Opens the file on all ranks at once, for collective reads of numbers.
    #[cfg(feature = "mpi")]
    pub fn open_collective(path: &Path, communicator: mpi::ffi::MPI_Comm) -> Result<Self, Error> {
        let open = || {
            let file = File::with_options().with_fapl(|a| a.mpio(communicator, None)).open(path)?;
            // SAFETY: opening a file has set the library up, so the class exists. The new list has
            // no other owner.
            let transfer: PropertyList = sync(|| unsafe {
                let list: PropertyList =
                    hdf5::from_id(h5check(h5p::H5Pcreate(*hdf5::globals::H5P_DATASET_XFER))?)?;
                let mode = h5p::H5FD_mpio_xfer_t::H5FD_MPIO_COLLECTIVE;
                h5check(h5p::H5Pset_dxpl_mpio(list.id(), mode)).map(|_| list)
            })?;
            Ok((file, transfer))
        };
        let (file, transfer) = open().map_err(failed::<hdf5::Error>(""))?;
        Ok(Self { file, size: path.metadata()?.len(), transfer: Some(transfer) })
    }

    /// Reads a hyperslab of whole rows.
    fn read_slab(&self, entry: &Entry, rows: Range<u64>) -> hdf5::Result<Values> {
        let dataset = self.file.dataset(&entry.name)?;
        let (mut start, mut count) = (vec![0; entry.shape.len()], entry.shape.clone());
        if !count.is_empty() {
            (start[0], count[0]) = (rows.start, rows.end - rows.start);
        }
        let items = count.iter().product::<u64>() as usize;
        let (in_file, in_memory) = (dataset.space()?, Dataspace::try_new(items)?);
        if in_file.ndim() != count.len() {
            return Err("its shape has changed".into());
        }
        let transfer = match (&self.transfer, entry.item) {
            (Some(list), Item::Number(_)) => list.id(),
            _ => h5p::H5P_DEFAULT,
        };
        // SAFETY: `start` and `count` have one number for each dimension. The library writes only
        // what `in_memory` spans: `items` values of the given type, for which the buffer has room.
        read_items(&dataset, entry.item, items, |memory_type, buffer| unsafe {
            if !count.is_empty() {
                let (set, start, count) =
                    (h5s::H5S_seloper_t::H5S_SELECT_SET, start.as_ptr(), count.as_ptr());
                h5check(h5s::H5Sselect_hyperslab(in_file.id(), set, start, null(), count, null()))?;
            }
            let (memory, file, out) = (in_memory.id(), in_file.id(), buffer.as_mut_ptr().cast());
            h5check(h5d::H5Dread(dataset.id(), memory_type.id(), memory, file, transfer, out))
        })
    }

    fn read_attribute(
        &self,
        on: &Location,
        owner: &str,
        name: &str,
    ) -> hdf5::Result<Option<Array>> {
        let attribute = on.attr(name)?;
        let (item, items) = (item_type(&attribute.dtype()?), attribute.size());
        if item == Item::Other || (items as u64).saturating_mul(item.size()) > self.size {
            return Ok(None);
        }
        // SAFETY: the buffer has room for all of the attribute's values in the given type.
        let values = read_items(&attribute, item, items, |memory_type, buffer| unsafe {
            h5check(h5a::H5Aread(attribute.id(), memory_type.id(), buffer.as_mut_ptr().cast()))
        })?;
        let text = item.text().map(|text| match text.size {
            0 => text,
            size => Text::fixed_attribute(size, text.utf8),
        });
        let shape = if attribute.is_scalar() { vec![] } else { vec![items as u64] };
        Ok(Some(Array {
            name: name.to_owned(),
            owner: Some(owner.to_owned()),
            shape,
            values,
            text,
        }))
    }
}

const NUMBERS: [(NumberType, TypeDescriptor); 10] = [
    (NumberType::I8, TypeDescriptor::Integer(IntSize::U1)),
    (NumberType::U8, TypeDescriptor::Unsigned(IntSize::U1)),
    (NumberType::I16, TypeDescriptor::Integer(IntSize::U2)),
    (NumberType::U16, TypeDescriptor::Unsigned(IntSize::U2)),
    (NumberType::I32, TypeDescriptor::Integer(IntSize::U4)),
    (NumberType::U32, TypeDescriptor::Unsigned(IntSize::U4)),
    (NumberType::I64, TypeDescriptor::Integer(IntSize::U8)),
    (NumberType::U64, TypeDescriptor::Unsigned(IntSize::U8)),
    (NumberType::F32, TypeDescriptor::Float(FloatSize::U4)),
    (NumberType::F64, TypeDescriptor::Float(FloatSize::U8)),
];

fn item_type(datatype: &Datatype) -> Item {
    let fixed = |size: usize, utf8| {
        // SAFETY: the identifier is that of a live string type.
        let padding = match sync(|| unsafe { h5t::H5Tget_strpad(datatype.id()) }) {
            h5t::H5T_str_t::H5T_STR_SPACEPAD => Padding::Spaces,
            h5t::H5T_str_t::H5T_STR_NULLPAD => Padding::Nulls,
            _ => Padding::Terminated,
        };
        u32::try_from(size).map_or(Item::Other, |size| Item::Text(Text { size, padding, utf8 }))
    };
    match datatype.to_descriptor() {
        Ok(TypeDescriptor::FixedAscii(size @ 1..)) => fixed(size, false),
        Ok(TypeDescriptor::FixedUnicode(size @ 1..)) => fixed(size, true),
        Ok(TypeDescriptor::VarLenAscii) => Item::Text(Text::variable(false)),
        Ok(TypeDescriptor::VarLenUnicode) => Item::Text(Text::variable(true)),
        Ok(descriptor) => {
            let known = NUMBERS.iter().find(|number| number.1 == descriptor);
            known.map_or(Item::Other, |number| Item::Number(number.0))
        }
        Err(_) => Item::Other,
    }
}

/// Has `read` fill a buffer that has room for `items` values of the type that it is given. Strings
/// of variable length are read whole without it.
fn read_items(
    container: &Container,
    item: Item,
    items: usize,
    read: impl FnOnce(&Datatype, &mut [u8]) -> hdf5::Result<i32>,
) -> hdf5::Result<Values> {
    let lossy = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    let number = NUMBERS.iter().find(|number| item == Item::Number(number.0));
    let memory_type = match (item, number) {
        (Item::Text(Text { size: 0, utf8: true, .. }), _) => {
            let strings = container.read_raw::<VarLenUnicode>()?;
            return Ok(Values::Text(strings.iter().map(|s| lossy(s.as_bytes())).collect()));
        }
        (Item::Text(Text { size: 0, .. }), _) => {
            let strings = container.read_raw::<VarLenAscii>()?;
            return Ok(Values::Text(strings.iter().map(|s| lossy(s.as_bytes())).collect()));
        }
        (_, Some((_, descriptor))) => Datatype::from_descriptor(descriptor)?,
        _ => container.dtype()?,
    };
    // The types of long datasets are read in place, which halves the memory for them.
    match item {
        Item::Number(NumberType::F64) => return read_in_place::<f64>(items, &memory_type, read),
        Item::Number(NumberType::I32) => return read_in_place::<i32>(items, &memory_type, read),
        Item::Number(NumberType::I64) => return read_in_place::<i64>(items, &memory_type, read),
        _ => {}
    }
    let size = memory_type.size();
    let mut bytes = vec![0; items.checked_mul(size).ok_or("it is too large")?];
    sync(|| read(&memory_type, &mut bytes))?;
    let Some(&(number, _)) = number else { return Ok(Values::U8(bytes)) };
    let bits = bytes.chunks_exact(size).map(|value| match *value {
        [a] => a.into(),
        [a, b] => u16::from_ne_bytes([a, b]).into(),
        [a, b, c, d] => u32::from_ne_bytes([a, b, c, d]).into(),
        _ => value.try_into().map_or(0, u64::from_ne_bytes),
    });
    Ok(Values::from_bits(number, bits))
}

/// `T` must be the number type of `memory_type`.
fn read_in_place<T: Copy + Default>(
    items: usize,
    memory_type: &Datatype,
    read: impl FnOnce(&Datatype, &mut [u8]) -> hdf5::Result<i32>,
) -> hdf5::Result<Values>
where
    Values: From<Vec<T>>,
{
    let len = items.checked_mul(size_of::<T>()).ok_or("it is too large")?;
    let mut numbers = vec![T::default(); items];
    // SAFETY: these are the bytes of `numbers`, which have no padding and for which any bits are valid.
    let bytes = unsafe { std::slice::from_raw_parts_mut(numbers.as_mut_ptr().cast(), len) };
    sync(|| read(memory_type, bytes))?;
    Ok(numbers.into())
}

impl Store for Library {
    fn size(&self) -> u64 {
        self.size
    }

    fn list(&self, path: &str) -> Result<(Vec<Entry>, Vec<String>), Error> {
        let list = || {
            let group = self.file.group(&format!("/{path}"))?;
            let mut entries = Vec::new();
            let mut others = Vec::new();
            for member in group.member_names()? {
                let name = child_path(path, &member);
                if let Ok(dataset) = group.dataset(&member) {
                    let shape = dataset.get_shape()?.iter().map(|&n| n as u64).collect();
                    let (item, filtered) =
                        (item_type(&dataset.dtype()?), !dataset.filters().is_empty());
                    entries.push(Entry { name, shape, item, filtered });
                } else {
                    others.push(name);
                }
            }
            Ok((entries, others))
        };
        list().map_err(failed::<hdf5::Error>(path))
    }

    fn attributes(&self, owner: &str) -> Result<(Vec<Array>, Vec<String>), Error> {
        let read = |location: &Location| {
            let (mut arrays, mut others) = (Vec::new(), Vec::new());
            for name in location.attr_names()? {
                match self.read_attribute(location, owner, &name)? {
                    Some(array) => arrays.push(array),
                    None => others.push(name),
                }
            }
            Ok((arrays, others))
        };
        let path = format!("/{owner}");
        let found = match self.file.group(&path) {
            Ok(group) => read(&group),
            Err(_) => self.file.dataset(&path).and_then(|dataset| read(&dataset)),
        };
        found.map_err(failed(owner))
    }

    fn rows(&self, entry: &Entry, rows: Range<u64>) -> Result<Values, Error> {
        self.read_slab(entry, rows).map_err(failed(&entry.name))
    }
}
