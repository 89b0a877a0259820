//! The types of numbers and strings, as `hdf5-pure` names them.

use super::array::{Padding, Text};
use hdf5_pure::{AttrValue, CharacterSet, DType, Dataset, DatasetBuilder, Datatype, StringPadding};
use mesh_core::{NumberType, Values};
use std::io::{self, Write};

/// Writes what depends on the number type once for all ten.
macro_rules! for_number_types {
    ($($variant:ident $array:ident $read:ident $write:ident),+) => {
        pub(super) fn number_type(dtype: &DType) -> Option<NumberType> {
            match dtype { $(DType::$variant => Some(NumberType::$variant),)+ _ => None }
        }

        pub(super) fn read_numbers(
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
        pub(super) fn attribute_numbers(value: &AttrValue) -> Option<(Values, bool)> {
            match value {
                $(AttrValue::$variant(one) => Some((vec![*one].into(), true)),
                AttrValue::$array(many) => Some((many.clone().into(), false)),)+
                _ => None,
            }
        }

        pub(super) fn number_attribute(values: &Values, scalar: bool) -> Option<AttrValue> {
            match values {
                $(Values::$variant(one) if scalar => one.first().copied().map(AttrValue::$variant),
                Values::$variant(many) => Some(AttrValue::$array(many.clone())),)+
                _ => None,
            }
        }

        /// Adds `more` numbers of the same type to values that will grow to `len`.
        pub(super) fn append(values: &mut Values, more: Values, len: usize) {
            match (values, more) {
                $((Values::$variant(all), Values::$variant(more)) => {
                    all.reserve_exact(len.saturating_sub(all.len()));
                    all.extend(more);
                })+
                _ => {}
            }
        }

        pub(super) fn write_little_endian(values: &Values, out: &mut impl Write) -> io::Result<()> {
            const AT_ONCE: usize = 1 << 15;
            match values {
                $(Values::$variant(all) => all.chunks(AT_ONCE).try_for_each(|numbers| {
                    let bytes: Vec<_> = numbers.iter().map(|number| number.to_le_bytes()).collect();
                    out.write_all(bytes.as_flattened())
                }),)+
                _ => Ok(()),
            }
        }

        pub(super) fn write_numbers(dataset: &mut DatasetBuilder, values: &Values) {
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

pub(super) const PADDINGS: [(Padding, StringPadding); 3] = [
    (Padding::Terminated, StringPadding::NullTerminate),
    (Padding::Nulls, StringPadding::NullPad),
    (Padding::Spaces, StringPadding::SpacePad),
];

pub(super) fn text_type(datatype: &Datatype) -> Option<Text> {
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
