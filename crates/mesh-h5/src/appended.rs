//! Writes long datasets without holding their bytes.
//!
//! `hdf5-pure` takes each dataset whole and copies it. So it is given one row, the values follow its
//! file, and the dataset's header is then made to point at them.

use super::array::Array;
use super::batches::Batches;
use super::outline::{Message, Outline, end_address};
use super::types::write_little_endian;
use super::write::unfit;
use crate::Error;
use mesh_core::Values;
use std::io::{Cursor, Write};
use std::iter::{once, repeat_n};

const LONG_BYTES: u64 = 1 << 20;

fn bytes(dataset: &Batches) -> u64 {
    dataset.len() * dataset.number.size() as u64
}

/// The arrays for `hdf5-pure`, in which one row stands in for each long dataset, and those datasets.
pub(super) fn set_aside<'a>(
    arrays: Vec<Array>,
    mut datasets: Vec<Batches<'a>>,
) -> (Vec<Array>, Vec<Batches<'a>>) {
    let mut short = Vec::new();
    for array in arrays {
        match array.values.number_type() {
            Some(number) if array.owner.is_none() && array.text.is_none() => {
                let Array { name, shape, values, .. } = array;
                datasets.push(Batches { name, shape, number, values: Box::new(once(values)) });
            }
            _ => short.push(array),
        }
    }
    let held = datasets.extract_if(.., |dataset| bytes(dataset) < LONG_BYTES);
    short.extend(held.map(Batches::into_array));
    for Batches { name, shape, number, .. } in &datasets {
        let shape: Vec<u64> = once(1).chain(shape[1..].iter().copied()).collect();
        let values =
            Values::from_bits(*number, repeat_n(0, shape.iter().product::<u64>() as usize));
        short.push(Array { name: name.clone(), owner: None, shape, values, text: None });
    }
    (short, datasets)
}

/// Writes the `file` that `hdf5-pure` made, and after it the long datasets.
pub(super) fn write(
    mut file: Vec<u8>,
    long: Vec<Batches>,
    out: &mut impl Write,
) -> Result<(), Error> {
    let outline = Outline::read(&mut Cursor::new(&file))?;
    let base = outline.user_block.len() as u64;
    let short_len = file.len() as u64;
    let start = short_len.next_multiple_of(8);
    let mut end = start;
    for dataset in &long {
        point_at(&mut file, &outline, dataset, end - base).ok_or_else(|| unfit(&dataset.name))?;
        end += bytes(dataset);
    }
    if !long.is_empty() {
        let address = end_address(&mut Cursor::new(&file), base).map_err(Error::Hdf5)?;
        let old = u64::from_le_bytes(address.data[..].try_into().unwrap_or_default());
        overwrite(&mut file, &address, 0, &[old + end - short_len]).ok_or_else(|| unfit("/"))?;
        file.resize(start as usize, 0);
    }
    out.write_all(&file)?;
    for values in long.into_iter().flat_map(|dataset| dataset.values) {
        write_little_endian(&values, out)?;
    }
    Ok(())
}

/// Gives a dataset its true shape, and its values at `address`.
fn point_at(file: &mut [u8], outline: &Outline, dataset: &Batches, address: u64) -> Option<()> {
    let (object, _) = outline.resolve(&dataset.name)?;
    // A dataspace of version 2 without a greatest shape, and a contiguous layout of version 3.
    let space = object.dataspace.as_ref().filter(|own| matches!(own.data[..], [2, _, 0, ..]))?;
    let layout = object.layout.as_ref().filter(|own| own.data.starts_with(&[3, 1]))?;
    overwrite(file, space, 4, &dataset.shape)?;
    overwrite(file, layout, 2, &[address, bytes(dataset)])
}

/// Puts numbers of eight bytes into a message, from its byte `at` on.
fn overwrite(file: &mut [u8], message: &Message, at: usize, numbers: &[u64]) -> Option<()> {
    let numbers: Vec<u8> = numbers.iter().flat_map(|number| number.to_le_bytes()).collect();
    let mut data = message.data.clone();
    data.get_mut(at..at + numbers.len())?.copy_from_slice(&numbers);
    message.replace(&mut file[message.block.start as usize..][..message.block.len], &data)
}
