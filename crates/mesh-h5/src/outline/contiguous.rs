//! The datasets of reals whose values can be found without the HDF5 library.

use super::attribute::class;
use super::input::{Fault, Input};
use super::link::Target;
use super::{Object, Outline};
use std::collections::BTreeSet;
use std::ops::Range;

/// A dataset whose little-endian values lie in one piece.
pub struct Contiguous {
    /// Its path.
    pub name: String,
    /// Where its values are in the file.
    pub bytes: Range<usize>,
    /// Whether its reals have four bytes.
    pub is_single: bool,
    /// Its extents, slowest first.
    pub shape: Vec<usize>,
}

/// The size of the numbers in a datatype message, if they are little-endian IEEE reals.
pub(super) fn real_size(datatype: &[u8]) -> Option<usize> {
    const BYTE_ORDER: u8 = 0x41;
    let [kind, flags, _, _, size, 0, 0, 0, _, _, _, _, _, exponent, _, mantissa, ..] = *datatype
    else {
        return None;
    };
    let is_real = kind & 15 == class::REAL && flags & BYTE_ORDER == 0;
    (is_real && matches!((size, exponent, mantissa), (4, 8, 23) | (8, 11, 52)))
        .then_some(size.into())
}

/// The place in the file that a layout message gives, if it is that of contiguous values.
pub(super) fn start(input: &Input, layout: &[u8]) -> Result<Option<u64>, Fault> {
    let [3..=5, 1, rest @ ..] = layout else { return Ok(None) };
    let address = input.fields(rest.to_vec()).optional_address()?;
    Ok(address.and_then(|address| address.checked_add(input.base)))
}

impl Outline {
    /// Each under the first name that leads to it.
    pub fn contiguous_reals(&self) -> Vec<Contiguous> {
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
    let size = object.real_size?;
    let start = usize::try_from(object.start?).ok()?;
    let shape: Vec<usize> =
        object.shape.iter().map(|&extent| extent.try_into().ok()).collect::<Option<_>>()?;
    let len = shape.iter().try_fold(size, |len, &extent| len.checked_mul(extent))?;
    let bytes = start..start.checked_add(len)?;
    (len > size).then_some(Contiguous { name, bytes, is_single: size == 4, shape })
}
