//! A named array of numbers, as both families of files have them.

use crate::usage::{Place, STRINGS, Usage};
use mesh_core::{NumberType, Values};
use std::borrow::Cow;

/// The numbers of an array. A mesh's large arrays are borrowed, not copied, on their way out.
#[derive(Clone, Debug)]
pub(crate) enum Numbers<'a> {
    Reals(&'a [f64]),
    Integers(&'a [i32]),
    Values(Cow<'a, Values>),
}

/// Evaluates an expression with the numbers as a slice of their own type.
macro_rules! with_slice {
    ($numbers:expr, |$slice:ident| $body:expr) => {
        with_slice!($numbers, $slice, $body, I8 U8 I16 U16 I32 U32 I64 U64 F32 F64)
    };
    ($numbers:expr, $slice:ident, $body:expr, $($variant:ident)+) => {
        match $numbers {
            &$crate::array::Numbers::Reals($slice) => $body,
            &$crate::array::Numbers::Integers($slice) => $body,
            $crate::array::Numbers::Values(values) => match &**values {
                $(mesh_core::Values::$variant($slice) => $body,)+
                _ => unreachable!("arrays hold numbers"),
            },
        }
    };
}
pub(crate) use with_slice;

impl Numbers<'_> {
    pub(crate) fn number_type(&self) -> NumberType {
        match self {
            Self::Reals(_) => NumberType::F64,
            Self::Integers(_) => NumberType::I32,
            Self::Values(values) => values.number_type().expect("arrays hold numbers"),
        }
    }

    pub(crate) fn len(&self) -> usize {
        with_slice!(self, |slice| slice.len())
    }

    pub(crate) fn borrowed(&self) -> Numbers<'_> {
        match self {
            Self::Values(values) => Numbers::Values(Cow::Borrowed(values)),
            other => other.clone(),
        }
    }

    /// The numbers, if they are unsigned bytes.
    pub(crate) fn bytes(&self) -> Option<&[u8]> {
        let Self::Values(values) = self else { return None };
        if let Values::U8(bytes) = &**values { Some(bytes) } else { None }
    }

    /// Prints lines of whole tuples.
    pub(crate) fn print(&self, out: impl std::io::Write, components: usize) -> std::io::Result<()> {
        let width = if components == 1 { 12 } else { components };
        with_slice!(self, |slice| mesh_text::print_rows(
            out,
            slice.len().div_ceil(width),
            |row, line| {
                line.numbers(&slice[row * width..slice.len().min((row + 1) * width)]).end_line();
            }
        ))
    }
}

impl<T: Into<Values>> From<T> for Numbers<'_> {
    fn from(values: T) -> Self {
        Self::Values(Cow::Owned(values.into()))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Array<V = Values> {
    pub name: String,
    pub components: usize,
    pub values: V,
    pub usage: Usage,
}

impl<V> Array<V> {
    pub(crate) fn new(name: impl Into<String>, components: usize, values: impl Into<V>) -> Self {
        Self { name: name.into(), components, values: values.into(), usage: Usage::default() }
    }
}

impl Array<Numbers<'_>> {
    /// The bytes of an array of strings, with a 0 after each.
    pub(crate) fn strings(&self) -> Option<&[u8]> {
        self.values.bytes().filter(|_| self.usage.type_name == STRINGS)
    }

    pub(crate) fn rows(&self) -> usize {
        let strings = self.strings().map(|bytes| memchr::memchr_iter(0, bytes).count());
        strings.unwrap_or(self.values.len()) / self.components
    }
}

/// The arrays of a grid, by what they belong to.
#[derive(Debug)]
pub(crate) struct Arrays<V = Values> {
    pub points: Vec<Array<V>>,
    pub cells: Vec<Array<V>>,
    pub whole: Vec<Array<V>>,
}

impl<V> Default for Arrays<V> {
    fn default() -> Self {
        Self { points: Vec::new(), cells: Vec::new(), whole: Vec::new() }
    }
}

impl<V> Arrays<V> {
    pub(crate) fn on(&mut self, entity: mesh_core::Entity) -> &mut Vec<Array<V>> {
        self.at(Place::of(entity))
    }

    pub(crate) fn at(&mut self, place: Place) -> &mut Vec<Array<V>> {
        match place {
            Place::Points => &mut self.points,
            Place::Cells => &mut self.cells,
            Place::Whole | Place::Coordinates => &mut self.whole,
        }
    }
}

/// Evaluates an expression with a name for the Rust type of a number type.
macro_rules! with_type {
    ($number_type:expr, $name:ident => $body:expr) => {
        with_type!($number_type, $name, $body,
            I8 i8, U8 u8, I16 i16, U16 u16, I32 i32, U32 u32, I64 i64, U64 u64, F32 f32)
    };
    ($number_type:expr, $name:ident, $body:expr, $($variant:ident $type:ident),+) => {
        match $number_type {
            $(NumberType::$variant => { type $name = $type; $body })+
            _ => { type $name = f64; $body }
        }
    };
}
pub(crate) use with_type;

/// The numbers in another type, if it is another and holds each of them exactly.
pub(crate) fn retyped(numbers: &Numbers, wanted: NumberType) -> Option<Values> {
    fn from_reals(reals: impl Iterator<Item = f64> + Clone, wanted: NumberType) -> Option<Values> {
        with_type!(wanted, T => {
            let fits = reals.clone().all(|x| { let back: f64 = x as T as _; back.to_bits() == x.to_bits() });
            fits.then(|| reals.map(|x| x as T).collect::<Vec<_>>().into())
        })
    }
    match numbers {
        _ if numbers.number_type() == wanted => None,
        Numbers::Reals(all) => from_reals(all.iter().copied(), wanted),
        Numbers::Integers(all) if wanted == NumberType::I64 => {
            Some(all.iter().map(|&x| i64::from(x)).collect::<Vec<_>>().into())
        }
        Numbers::Integers(all) => from_reals(all.iter().map(|&x| f64::from(x)), wanted),
        Numbers::Values(all) if !all.fits_reals() => None,
        Numbers::Values(all) => from_reals((0..all.len()).map(|at| all.real(at)), wanted),
    }
}

/// Removes the first array that is wanted.
pub(crate) fn take(arrays: &mut Vec<Array>, wanted: impl Fn(&Array) -> bool) -> Option<Array> {
    arrays.iter().position(wanted).map(|at| arrays.remove(at))
}

/// The values as integers, if they are such.
pub(crate) fn integers(values: &Values) -> Option<Vec<i64>> {
    (0..values.len()).map(|at| values.integer(at)).collect()
}
