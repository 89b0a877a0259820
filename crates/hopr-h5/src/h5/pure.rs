//! The back end that needs no system library.

use super::{Array, Entry, Item, Padding, Store, Text, child_path, failed};
use crate::Error;
use hdf5_pure::{
    AttrValue, CharacterSet, DType, Dataset, DatasetBuilder, Datatype, File, FileBuilder, Group,
    GroupBuilder, LibVer, StringPadding,
};
use mesh_core::{NumberType, Values};
use std::collections::BTreeMap;
use std::io::Write;
use std::ops::Range;
use std::path::Path;

pub(super) struct Pure(File);

impl Pure {
    pub(super) fn open(path: &Path) -> Result<Self, Error> {
        File::open_streaming(path).map(Self).map_err(failed(""))
    }

    pub(super) fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        File::from_bytes(bytes.to_vec()).map(Self).map_err(failed(""))
    }

    fn group(&self, path: &str) -> Result<Group, hdf5_pure::Error> {
        if path.is_empty() { Ok(self.0.root()) } else { self.0.group(path) }
    }
}

/// Writes what depends on the number type once for all ten.
macro_rules! for_number_types {
    ($($variant:ident $array:ident $read:ident $write:ident),+) => {
        fn number_type(dtype: &DType) -> Option<NumberType> {
            match dtype { $(DType::$variant => Some(NumberType::$variant),)+ _ => None }
        }

        fn read_numbers(
            dataset: &Dataset,
            number: NumberType,
            first: u64,
            count: u64,
        ) -> Result<Values, hdf5_pure::Error> {
            match number {
                $(NumberType::$variant => dataset.$read(first, count).map(Values::from),)+
                _ => Ok(Values::U8(Vec::new())),
            }
        }

        /// The numbers of an attribute, and whether it is a scalar.
        fn attribute_numbers(value: &AttrValue) -> Option<(Values, bool)> {
            match value {
                $(AttrValue::$variant(one) => Some((vec![*one].into(), true)),
                AttrValue::$array(many) => Some((many.clone().into(), false)),)+
                _ => None,
            }
        }

        fn number_attribute(values: &Values, scalar: bool) -> Option<AttrValue> {
            match values {
                $(Values::$variant(one) if scalar => one.first().copied().map(AttrValue::$variant),
                Values::$variant(many) => Some(AttrValue::$array(many.clone())),)+
                _ => None,
            }
        }

        fn write_numbers(dataset: &mut DatasetBuilder, values: &Values) {
            match values { $(Values::$variant(numbers) => drop(dataset.$write(numbers)),)+ _ => {} }
        }
    };
}

for_number_types!(
    I8 I8Array read_i8_rows with_i8_data, U8 U8Array read_u8_rows with_u8_data,
    I16 I16Array read_i16_rows with_i16_data, U16 U16Array read_u16_rows with_u16_data,
    I32 I32Array read_i32_rows with_i32_data, U32 U32Array read_u32_rows with_u32_data,
    I64 I64Array read_i64_rows with_i64_data, U64 U64Array read_u64_rows with_u64_data,
    F32 F32Array read_f32_rows with_f32_data, F64 F64Array read_f64_rows with_f64_data
);

const PADDINGS: [(Padding, StringPadding); 3] = [
    (Padding::Terminated, StringPadding::NullTerminate),
    (Padding::Nulls, StringPadding::NullPad),
    (Padding::Spaces, StringPadding::SpacePad),
];

fn text_type(datatype: &Datatype) -> Option<Text> {
    match datatype {
        Datatype::String { size: size @ 1.., padding, charset } => Some(Text {
            size: *size,
            padding: PADDINGS.iter().find(|pair| pair.1 == *padding)?.0,
            utf8: *charset == CharacterSet::Utf8,
        }),
        Datatype::VariableLength { is_string: true, charset, .. } => {
            Some(Text::variable(*charset == Some(CharacterSet::Utf8)))
        }
        _ => None,
    }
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
        self.0.file_size()
    }

    fn list(&self, path: &str) -> Result<(Vec<Entry>, Vec<String>), Error> {
        let list = || {
            let group = self.group(path)?;
            let entries = group.datasets()?.into_iter().map(|name| {
                let dataset = group.dataset(&name)?;
                describe(child_path(path, &name), &dataset)
            });
            let groups = group.groups()?.iter().map(|name| child_path(path, name)).collect();
            Ok((entries.collect::<Result<_, _>>()?, groups))
        };
        list().map_err(failed::<hdf5_pure::Error>(path))
    }

    fn attributes(&self, owner: &str) -> Result<(Vec<Array>, Vec<String>), Error> {
        let (values, types) = match self.0.dataset(owner) {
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

    fn rows(&self, entry: &Entry, rows: Range<u64>) -> Result<Values, Error> {
        let (first, count) = (rows.start, rows.end - rows.start);
        let read = |dataset: Dataset| match entry.item {
            Item::Number(number) => read_numbers(&dataset, number, first, count),
            Item::Text(Text { size: 0, .. }) => {
                dataset.read_string_rows(first, count).map(Values::Text)
            }
            _ => dataset.read_raw_rows(first, count).map(Values::U8),
        };
        self.0.dataset(&entry.name).and_then(read).map_err(failed(&entry.name))
    }
}

fn attribute_value(array: &Array) -> Option<AttrValue> {
    let scalar = array.shape.is_empty();
    let Some(Text { size, utf8, .. }) = array.text else {
        return number_attribute(&array.values, scalar);
    };
    let mut strings = array.strings();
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
    fn at(&mut self, path: &str) -> &mut Self {
        let steps = path.split('/').filter(|step| !step.is_empty());
        steps.fold(self, |node, step| node.children.entry(step.to_owned()).or_default())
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

/// Writes a file in the format of HDF5 1.8, with contiguous datasets.
pub(crate) fn write(arrays: Vec<Array>, out: impl Write) -> Result<(), Error> {
    /// Deeper than any file that was read; a bound on the recursion above.
    const DEEPEST: usize = 300;
    let mut root = Node::default();
    for array in arrays {
        let path = array.owner.clone().unwrap_or_else(|| array.name.clone());
        let unfit = || Error::Hdf5(format!("cannot write {:?} to an HDF5 file", array.name));
        if path.split('/').count() > DEEPEST {
            return Err(unfit());
        }
        if array.owner.is_some() {
            let value = attribute_value(&array).ok_or_else(unfit)?;
            root.at(&path).attributes.push((array.name, value));
        } else {
            root.at(&path).data = Some(array);
        }
    }
    let mut file = FileBuilder::new();
    file.with_libver_bounds(LibVer::Earliest, LibVer::V18);
    fill_group!(root, file);
    file.finish_to(out).map_err(|error| match error {
        hdf5_pure::Error::Io(error) => Error::Io(error),
        error => Error::Hdf5(format!("cannot write the HDF5 file: {error}")),
    })
}
