//! The datasets of numbers whose values can be found without the HDF5 library.

use super::attribute::class;
use super::input::{Fault, Input};
use super::link::Target;
use super::{Object, Outline};
use mesh_core::NumberType;
use std::collections::BTreeSet;
use std::ops::Range;

/// A dataset whose little-endian values lie in one piece.
pub struct Contiguous {
    /// Its path.
    pub name: String,
    /// Where its values are in the file.
    pub bytes: Range<usize>,
    /// The type of its numbers, which have four or eight bytes.
    pub number: NumberType,
    /// Its extents, slowest first.
    pub shape: Vec<usize>,
}

/// The type in a datatype message, if it is a little-endian integer or IEEE real of four or eight bytes.
/// Integers are taken for signed.
pub(super) fn number_type(datatype: &[u8]) -> Option<NumberType> {
    const BYTE_ORDER: u8 = 0x41;
    let [kind, flags, _, _, size, 0, 0, 0, ref rest @ ..] = *datatype else { return None };
    match (kind & 15, size, rest) {
        _ if flags & BYTE_ORDER != 0 => None,
        (class::INTEGER, 4, [0, 0, 32, ..]) => Some(NumberType::I32),
        (class::INTEGER, 8, [0, 0, 64, ..]) => Some(NumberType::I64),
        (class::REAL, 4, [_, _, _, _, _, 8, _, 23, ..]) => Some(NumberType::F32),
        (class::REAL, 8, [_, _, _, _, _, 11, _, 52, ..]) => Some(NumberType::F64),
        _ => None,
    }
}

/// The place in the file that a layout message gives, if it is that of contiguous values.
pub(super) fn start(input: &Input, layout: &[u8]) -> Result<Option<u64>, Fault> {
    let [3..=5, 1, rest @ ..] = layout else { return Ok(None) };
    let address = input.fields(rest.to_vec()).optional_address()?;
    Ok(address.and_then(|address| address.checked_add(input.base)))
}

impl Outline {
    /// Each under the first name that leads to it.
    pub fn contiguous(&self) -> Vec<Contiguous> {
        const LONGEST_PATH: usize = 1024;
        let mut found = Vec::new();
        let mut seen = BTreeSet::from([self.root]);
        let mut pending = vec![(String::new(), self.root)];
        while let Some((path, address)) = pending.pop() {
            let object = &self.objects[&address];
            for (name, target) in &object.members {
                if let Target::Object(address) = *target
                    && path.len() < LONGEST_PATH
                    && seen.insert(address)
                {
                    let slash = if path.is_empty() { "" } else { "/" };
                    pending.push((format!("{path}{slash}{name}"), address));
                }
            }
            found.extend(contiguous(path, object));
        }
        found
    }

    /// Whether the root group has a member of this name.
    pub fn has_member(&self, name: &str) -> bool {
        self.objects[&self.root].members.contains_key(name)
    }

    /// An attribute of the root group, if it holds strings of a fixed length.
    pub fn root_strings(&self, name: &str) -> Option<Vec<String>> {
        let values = self.objects[&self.root].attributes.get(name)?.values(class::STRING)?;
        Some(values.map(|bytes| super::input::text(bytes).trim().to_owned()).collect())
    }

    /// An attribute of the root group, if it holds a small integer.
    pub fn root_byte(&self, name: &str) -> Option<u8> {
        let mut values = self.objects[&self.root].attributes.get(name)?.values(class::INTEGER)?;
        let (&low, rest) = values.next()?.split_first()?;
        rest.iter().all(|&byte| byte == 0).then_some(low)
    }
}

fn contiguous(name: String, object: &Object) -> Option<Contiguous> {
    let number = object.number?;
    let size = number.size();
    let start = usize::try_from(object.start?).ok()?;
    let shape: Vec<usize> =
        object.shape.iter().map(|&extent| extent.try_into().ok()).collect::<Option<_>>()?;
    let len = shape.iter().try_fold(size, |len, &extent| len.checked_mul(extent))?;
    let bytes = start..start.checked_add(len)?;
    (len > size).then_some(Contiguous { name, bytes, number, shape })
}
