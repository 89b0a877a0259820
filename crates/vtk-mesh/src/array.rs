//! A named array of numbers, as both families of files have them.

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
    /// XML's word for what the array is used as, such as `Normals`; empty for nothing.
    pub role: String,
    /// One for each component, or none.
    pub component_names: Vec<String>,
}

impl<V> Array<V> {
    pub(crate) fn new(name: impl Into<String>, components: usize, values: impl Into<V>) -> Self {
        let (name, values) = (name.into(), values.into());
        Self { name, components, values, role: String::new(), component_names: Vec::new() }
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
        if entity == mesh_core::Entity::Nodes { &mut self.points } else { &mut self.cells }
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
