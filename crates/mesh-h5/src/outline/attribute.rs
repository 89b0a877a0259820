//! The type and shape in an attribute message.

use super::input::{Fault, Fields, Input, Message, text};

/// The class of a datatype: what sort of value it describes.
pub(crate) mod class {
    pub(crate) const INTEGER: u8 = 0;
    pub(crate) const REAL: u8 = 1;
    pub(crate) const STRING: u8 = 3;
    pub(crate) const VARIABLE: u8 = 9;
}

/// How a string type says that it is filled with blanks, in the low half of its second byte.
const SPACE_PADDED: u8 = 2;

/// A dataspace's version 2, and its types for an array and for no value at all.
const SPACE_VERSION: u8 = 2;
const SIMPLE_SPACE: u8 = 1;
const NULL_SPACE: u64 = 2;

#[derive(Clone, Debug)]
pub(crate) struct Attribute {
    /// The class and the size of its datatype, unless that is stored elsewhere.
    pub datatype: Option<(u8, usize)>,
    pub is_space_padded: bool,
    /// `None` if it is null, or its dataspace is stored elsewhere.
    pub shape: Option<Vec<u64>>,
    /// Whether its dataspace says that there is no value.
    pub is_null: bool,
    pub message: Message,
    /// Where the datatype, the dataspace and the values start in the message.
    starts: [usize; 3],
}

impl Attribute {
    pub(super) fn read(input: &Input, message: Message) -> Result<(String, Self), Fault> {
        let mut fields = input.fields(message.data.clone());
        let version = fields.number(1)?;
        let shared = fields.number(1)? * u64::from(version > 1);
        let sizes = [fields.count(2)?, fields.count(2)?, fields.count(2)?];
        let sizes = sizes.map(|size| if version == 1 { size.next_multiple_of(8) } else { size });
        let name = text(fields.skip((version > 2).into()).take(sizes[0])?);
        let starts = [fields.at, fields.at + sizes[1], fields.at + sizes[1] + sizes[2]];
        let mut datatype = None;
        let mut is_space_padded = false;
        if shared & 1 == 0 {
            let class = fields.number(1)? as u8 & 15;
            is_space_padded =
                class == class::STRING && fields.number(1)? as u8 & 15 == SPACE_PADDED;
            fields.at = starts[0] + 4;
            datatype = Some((class, fields.count(4)?));
        }
        fields.at = starts[1];
        let shape = if shared & 2 == 0 { shape(&mut fields)? } else { None };
        let is_null = shared & 2 == 0 && shape.is_none();
        Ok((name, Self { datatype, is_space_padded, shape, is_null, message, starts }))
    }

    /// The bytes of each value, if the type is of this class.
    pub(crate) fn values(&self, class: u8) -> Option<impl Iterator<Item = &[u8]>> {
        let (_, size) = self.datatype.filter(|&(own, size)| own == class && size > 0)?;
        let count = self.shape.as_ref()?.iter().fold(1, |count, &own| own.saturating_mul(count));
        let values = self.message.data.get(self.starts[2]..)?.chunks_exact(size);
        Some(values.take(count.try_into().ok()?))
    }

    /// The message with its first values in another shape, or its strings filled with blanks. It
    /// must be of version 2 or 3, in a file with lengths of eight bytes.
    pub(crate) fn amended(&self, shape: &[u64], is_space_padded: bool) -> Option<Vec<u8>> {
        let [datatype, dataspace, values] = self.starts;
        let old = &self.message.data;
        let mut data = old.get(..dataspace)?.to_vec();
        if is_space_padded {
            data[datatype + 1] = data[datatype + 1] & !15 | SPACE_PADDED;
        }
        if shape.len() < 2 {
            return Some([&data, &old[dataspace..]].concat());
        }
        data.extend([SPACE_VERSION, shape.len() as u8, 0, SIMPLE_SPACE]);
        data.extend(shape.iter().flat_map(|extent| extent.to_le_bytes()));
        let space_size = (data.len() - dataspace) as u16;
        data[6..8].copy_from_slice(&space_size.to_le_bytes());
        let len = shape.iter().product::<u64>() as usize * self.datatype?.1;
        data.extend(old.get(values..values + len)?);
        Some(data)
    }
}

/// The extents in a dataspace message; `None` if it says that there is no value.
pub(super) fn shape(fields: &mut Fields) -> Result<Option<Vec<u64>>, Fault> {
    let version = fields.number(1)?;
    let rank = fields.number(1)?;
    if fields.skip(1).number(1)? == NULL_SPACE && version > 1 {
        return Ok(None);
    }
    fields.skip(if version == 1 { 4 } else { 0 });
    (0..rank).map(|_| fields.length()).collect::<Result<_, _>>().map(Some)
}
