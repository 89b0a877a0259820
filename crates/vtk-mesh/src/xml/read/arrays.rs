//! One array of an XML file: its values, and what its element says about them.

use super::Reader;
use crate::Error;
use crate::array::Array;
use crate::stored::{Data, Stored, surplus, unpack_bits};
use crate::usage::{BITS, IDS, ROLES, Usage};
use crate::xml::{TYPES, information};
use mesh_core::NumberType;
use mesh_text::xml::Element;
use mesh_text::{Scanner, to_text};
use std::borrow::Cow;

/// The components that an array with names may have for each of its attributes.
const MOST_UNNAMED: usize = 256;

impl<'a> Reader<'_, 'a> {
    /// The arrays in one kind of child. Those of the whole grid state their own number of rows.
    pub(super) fn arrays(
        &mut self,
        parent: &Element,
        name: &str,
        rows: Option<usize>,
    ) -> Result<Vec<Array>, Error> {
        let (tree, mut arrays) = (self.tree, Vec::new());
        for list in tree.children(parent, name) {
            let is_array = |own: &&Element| {
                ["DataArray", "Array"].iter().any(|tag| own.name.eq_ignore_ascii_case(tag))
            };
            for element in tree.all_children(list).filter(is_array).map(Element::enter) {
                let name = element.get("Name").unwrap_or_default();
                let components = tree.count(element, "NumberOfComponents")?.unwrap_or(1).max(1);
                let stated = rows.or(tree.count(element, "NumberOfTuples")?);
                let values = if element.has("type", "String") {
                    self.strings(element, stated.map(|rows| rows.saturating_mul(components)))?
                        .into()
                } else {
                    let what = format!("values of {name:?}");
                    self.data(element, components, stated, |stored| stored.values(&what))?
                };
                let mut usage = self.usage(element, components);
                let is_chosen = |role: &&str| {
                    rows.is_some() && !name.is_empty() && list.get(role) == Some(name)
                };
                usage.roles = ROLES.into_iter().filter(is_chosen).collect();
                arrays.push(Array { name: name.to_owned(), components, values, usage });
            }
        }
        Ok(arrays)
    }

    /// What an array's own element says about it.
    pub(super) fn usage(&mut self, array: &Element, components: usize) -> Usage {
        let mut usage = Usage { keys: information::read(self.tree, array), ..Usage::default() };
        for (attribute, name) in array.attributes.iter().filter(|(_, name)| !name.is_empty()) {
            let attribute = attribute.to_ascii_lowercase();
            let index =
                attribute.strip_prefix("componentname").and_then(|index| index.parse().ok());
            match index.filter(|&index: &usize| index < components) {
                // An array without rows can claim any number of components.
                Some(_) if components > MOST_UNNAMED * array.attributes.len() => {
                    self.grid.losses.push(format!(
                        "the name {name:?} of one in {components} components is ignored"
                    ));
                }
                Some(index) => {
                    usage.component_names.resize(components, String::new());
                    usage.component_names[index].clone_from(name);
                }
                None => {}
            }
        }
        if array.has("type", "Bit") {
            usage.type_name = BITS.into();
        } else if array.has("type", "Int64") && array.has("IdType", "1") {
            usage.type_name = IDS.into();
        }
        usage
    }

    pub(super) fn number_type(&self, array: &Element) -> Result<NumberType, Error> {
        match TYPES.iter().position(|name| array.has("type", name)) {
            Some(at) => Ok(NumberType::ALL[at]),
            None if array.has("type", "Bit") => Ok(NumberType::U8),
            None => {
                let found = array.get("type").unwrap_or_default();
                Err(self
                    .tree
                    .error(array, format_args!("expected a type such as Float64, found {found:?}"))
                    .into())
            }
        }
    }

    /// The bytes of an array that is not text, of which there must be at least `size`.
    fn bytes(&mut self, array: &Element, size: usize) -> Result<Option<Cow<'a, [u8]>>, Error> {
        if !array.has("format", "binary") && !array.has("format", "appended") {
            return Ok(None);
        }
        let (bytes, encoding) = self.payloads.bytes(self.tree, array, size)?;
        self.grid.layout.encoding = encoding;
        Ok(Some(bytes))
    }

    fn text(&self, array: &Element) -> Scanner<'a> {
        let mut text = Scanner::new(self.tree.file).until(array.text.end);
        text.seek(array.text.start);
        text
    }

    /// Strings are stored as their bytes, with a 0 after each.
    fn strings(&mut self, array: &Element, count: Option<usize>) -> Result<Vec<String>, Error> {
        let bytes = match self.bytes(array, count.unwrap_or(0))? {
            Some(bytes) => bytes,
            None => {
                let mut text = self.text(array);
                let codes = text.array::<i16>("bytes of strings", token_count(text))?;
                codes.into_iter().map(|code| code as u8).collect()
            }
        };
        let strings = bytes.split_inclusive(|&byte| byte == 0);
        let found = strings.clone().count();
        let count = count.unwrap_or(found);
        let name = array.get("Name").unwrap_or_default();
        if found < count {
            let message = format!("array {name:?}: expected {count} strings, found {found}");
            return Err(self.tree.error(array, message).into());
        }
        self.grid.losses.extend((found > count).then(|| surplus(name, count, found)));
        self.payloads.charge_strings(count)?;
        let text = |ended: &[u8]| to_text(ended.strip_suffix(&[0]).unwrap_or(ended)).into_owned();
        Ok(strings.take(count).map(text).collect())
    }

    /// Takes an array that must have `rows`, if that is known. More whole rows are a loss.
    pub(super) fn data<T>(
        &mut self,
        array: &Element,
        components: usize,
        rows: Option<usize>,
        take: impl FnOnce(&mut Stored<'a>) -> Result<T, mesh_text::Error>,
    ) -> Result<T, Error> {
        let number_type = self.number_type(array)?;
        let count = rows.map(|rows| rows.saturating_mul(components));
        let is_bits = array.has("type", "Bit");
        let size = count.map_or(0, |count| {
            if is_bits { count.div_ceil(8) } else { count.saturating_mul(number_type.size()) }
        });
        let mut stored = match self.bytes(array, size)? {
            Some(mut bytes) => {
                if is_bits {
                    bytes = unpack_bits(&bytes, count.unwrap_or(8 * bytes.len())).into();
                }
                let count = count.unwrap_or(bytes.len() / number_type.size());
                Stored {
                    data: Data::Bytes(bytes, self.payloads.order, array.start),
                    number_type,
                    count,
                }
            }
            None => {
                let text = self.text(array);
                let count = count.unwrap_or_else(|| token_count(text));
                Stored { data: Data::Text(text), number_type, count }
            }
        };
        let taken = take(&mut stored)?;
        let count = stored.count;
        let (found, place) = match stored.data {
            Data::Text(mut rest) => (count + token_count(rest), rest.skip_blanks()),
            Data::Bytes(bytes, ..) => (bytes.len().div_ceil(number_type.size()), array.start),
        };
        if !(found - count).is_multiple_of(components) {
            let message = format_args!("the array has more than the {count} numbers announced");
            return Err(Scanner::new(self.tree.file).error_at(place, message).into());
        }
        let name = array.get("Name").unwrap_or_default();
        self.grid.losses.extend((found > count).then(|| surplus(name, count, found)));
        Ok(taken)
    }
}

fn token_count(mut text: Scanner) -> usize {
    std::iter::from_fn(|| text.token()).count()
}
