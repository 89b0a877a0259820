//! Writes a file through `hdf5-pure`, and then puts in what that crate cannot say.

use super::appended;
use super::array::{Array, Padding, Text};
use super::batches::Batches;
use super::outline::{Message, Outline, Reference};
use super::store::child_path;
use super::tree::{DEEPEST, Structure};
use super::types::{PADDINGS, number_attribute, write_numbers};
use crate::Error;
use hdf5_pure::{
    AttrValue, CharacterSet, DatasetBuilder, Datatype, FileBuilder, GroupBuilder, LibVer,
};
use mesh_core::Values;
use std::collections::BTreeMap;
use std::io::{Cursor, Write};
use std::iter::repeat_n;

/// The bytes by which a file refers to a string of variable length.
const VARIABLE_STRING_SIZE: usize = 16;

/// The value as a scalar or a flat list, to which [`amend`] gives its shape.
fn attribute_value(array: &Array) -> Option<AttrValue> {
    let scalar = array.shape.is_empty();
    // Spare values make room for the further extents, of eight bytes each.
    let spare = |item_size: usize| (8 * array.shape.len().saturating_sub(1)).div_ceil(item_size);
    let Some(Text { size, utf8, .. }) = array.text else {
        let number = array.values.number_type()?;
        let bits = (0..array.values.len()).map(|at| array.values.bits(at));
        let values = Values::from_bits(number, bits.chain(repeat_n(0, spare(number.size()))));
        return number_attribute(&values, scalar);
    };
    let mut strings = array.strings();
    let item_size = if size == 0 { VARIABLE_STRING_SIZE } else { size as usize };
    strings.extend(repeat_n(String::new(), spare(item_size)));
    // Latin-1 letters have grown on their way to UTF-8.
    let longest = strings.iter().map(|string| string.len() as u32).max().unwrap_or(0);
    let size = if size == 0 { 0 } else { size.max(longest) };
    match (size, utf8, scalar) {
        (0, true, true) => Some(AttrValue::VarLenString(strings.pop()?)),
        (0, false, true) => Some(AttrValue::VarLenAsciiString(strings.pop()?)),
        (0, true, false) => Some(AttrValue::VarLenStringArray(strings)),
        (0, false, false) => Some(AttrValue::VarLenAsciiStringArray(strings)),
        (_, true, true) => AttrValue::string_sized(strings.pop()?, size).ok(),
        (_, false, true) => AttrValue::ascii_string_sized(strings.pop()?, size).ok(),
        (_, true, false) => AttrValue::string_array_sized(strings, size).ok(),
        (_, false, false) => AttrValue::ascii_string_array_sized(strings, size).ok(),
    }
}

/// The contents of a group or a dataset, on their way to the file.
#[derive(Default)]
struct Node {
    data: Option<Array>,
    attributes: Vec<(String, AttrValue)>,
    children: BTreeMap<String, Node>,
}

impl Node {
    fn at(&mut self, path: &str) -> Result<&mut Self, Error> {
        let steps = path.split('/').filter(|step| !step.is_empty());
        // This bounds the recursion over the nodes.
        if steps.clone().count() > DEEPEST {
            return Err(unfit(path));
        }
        Ok(steps.fold(self, |node, step| node.children.entry(step.to_owned()).or_default()))
    }

    fn fill_dataset(self, dataset: &mut DatasetBuilder) {
        let Some(array) = self.data else { return };
        dataset.with_shape(&array.shape);
        match (array.values, array.text) {
            (Values::Text(strings), _) => {
                dataset.with_vlen_strings(&strings.iter().map(String::as_str).collect::<Vec<_>>());
            }
            (Values::U8(bytes), Some(Text { size, padding, utf8 })) => {
                let charset = if utf8 { CharacterSet::Utf8 } else { CharacterSet::Ascii };
                let padding = PADDINGS[padding as usize].1.clone();
                let count = array.shape.iter().product();
                dataset.with_raw_data(Datatype::String { size, padding, charset }, bytes, count);
            }
            (numbers, _) => write_numbers(dataset, &numbers),
        }
        for (name, value) in self.attributes {
            dataset.set_attr(&name, value);
        }
    }
}

/// The builders of a file and of a group have the same methods, but no trait in common.
macro_rules! fill_group {
    ($node:expr, $builder:expr) => {{
        for (name, value) in $node.attributes {
            $builder.set_attr(&name, value);
        }
        for (name, child) in $node.children {
            if child.data.is_some() {
                child.fill_dataset($builder.create_dataset(&name));
            } else {
                let mut group = $builder.create_group(&name);
                fill_inner_group(child, &mut group);
                $builder.add_group(group.finish());
            }
        }
    }};
}

fn fill_inner_group(node: Node, group: &mut GroupBuilder) {
    fill_group!(node, group);
}

pub(super) fn unfit(name: &str) -> Error {
    Error::Hdf5(format!("cannot write {name:?} to an HDF5 file"))
}

/// A message that is to replace one which `hdf5-pure` writes.
enum Amendment<'a> {
    Attribute {
        owner: String,
        name: String,
        shape: Vec<u64>,
        is_space_padded: bool,
    },
    /// An empty group with a long name holds the link's place.
    Link {
        group: &'a str,
        name: &'a str,
        placeholder: String,
        target: &'a Reference,
    },
}

impl Amendment<'_> {
    fn name(&self) -> &str {
        match self {
            Self::Attribute { name, .. } => name,
            Self::Link { name, .. } => name,
        }
    }

    /// The old message and the new.
    fn messages<'a>(&self, outline: &'a Outline) -> Option<(&'a Message, Vec<u8>)> {
        match self {
            Self::Attribute { owner, name, shape, is_space_padded } => {
                let attribute = outline.resolve(owner)?.0.attributes.get(name)?;
                Some((&attribute.message, attribute.amended(shape, *is_space_padded)?))
            }
            Self::Link { group, name, placeholder, target } => {
                let old = outline.resolve(group)?.0.link_messages.get(placeholder)?;
                Some((old, target.message(name)?))
            }
        }
    }
}

fn amend(bytes: &mut [u8], amendments: &[Amendment]) -> Result<(), Error> {
    let outline = Outline::read(&mut Cursor::new(&*bytes))?;
    for amendment in amendments {
        let replaced = amendment.messages(&outline).and_then(|(old, new)| {
            old.replace(&mut bytes[old.block.start as usize..][..old.block.len], &new)
        });
        replaced.ok_or_else(|| unfit(amendment.name()))?;
    }
    Ok(())
}

/// Writes a file in the format of HDF5 1.8, with contiguous datasets.
pub fn write(
    arrays: Vec<Array>,
    computed: Vec<Batches>,
    structure: &Structure,
    mut out: impl Write,
) -> Result<(), Error> {
    let (arrays, long) = appended::set_aside(arrays, computed);
    let mut root = Node::default();
    let mut amendments = Vec::new();
    for array in arrays {
        let Some(owner) = array.owner.clone() else {
            let node = root.at(&array.name)?;
            node.data = Some(array);
            continue;
        };
        let value = attribute_value(&array).ok_or_else(|| unfit(&array.name))?;
        let Array { name, shape, text, .. } = array;
        root.at(&owner)?.attributes.push((name.clone(), value));
        let is_space_padded = text.is_some_and(|text| text.padding == Padding::Spaces);
        if shape.len() > 1 || is_space_padded {
            amendments.push(Amendment::Attribute { owner, name, shape, is_space_padded });
        }
    }
    for path in &structure.empty_groups {
        root.at(path)?;
    }
    for (number, (path, target)) in structure.links.iter().enumerate() {
        let (group, name) = path.rsplit_once('/').unwrap_or(("", path));
        // A dataset that is computed afresh takes the place of a link to the old one.
        if !root.at(group)?.children.contains_key(name) {
            let room = target.message(name).ok_or_else(|| unfit(path))?.len();
            let placeholder = format!("{number}{}", "\u{1}".repeat(room));
            root.at(&child_path(group, &placeholder))?;
            amendments.push(Amendment::Link { group, name, placeholder, target });
        }
    }
    let mut file = FileBuilder::new();
    file.with_libver_bounds(LibVer::Earliest, LibVer::V18);
    file.with_userblock(structure.user_block.len() as u64)
        .with_userblock_content(&structure.user_block);
    fill_group!(root, file);
    let failed = |error| match error {
        hdf5_pure::Error::Io(error) => Error::Io(error),
        error => Error::Hdf5(format!("cannot write the HDF5 file: {error}")),
    };
    if amendments.is_empty() && long.is_empty() {
        return file.finish_to(out).map_err(failed);
    }
    let mut bytes = file.finish().map_err(failed)?;
    amend(&mut bytes, &amendments)?;
    appended::write(bytes, long, &mut out)
}
