//! A dataset that is computed as it is used, and so is never in memory as a whole.

use super::array::{Array, cast};
use super::types::append;
use mesh_core::{NumberType, Values};

/// A dataset whose values come in batches.
pub struct Batches<'a> {
    /// Its path.
    pub name: String,
    /// Its extents, slowest first.
    pub shape: Vec<u64>,
    /// The type of every batch.
    pub number: NumberType,
    /// The batches, in order.
    pub values: Box<dyn Iterator<Item = Values> + 'a>,
}

impl<'a> Batches<'a> {
    /// `rows` rows of `width` numbers, one-dimensional if that is 1. The values are cast to `number`.
    pub fn new(
        name: &str,
        [rows, width]: [usize; 2],
        number: NumberType,
        values: impl Iterator<Item = Values> + 'a,
    ) -> Self {
        let shape = if width == 1 { vec![rows as u64] } else { vec![rows as u64, width as u64] };
        let values = Box::new(values.map(move |values| cast(values, number)));
        Self { name: name.to_owned(), shape, number, values }
    }

    pub(crate) fn len(&self) -> u64 {
        self.shape.iter().product()
    }

    /// Computes it whole.
    pub fn into_array(self) -> Array {
        let len = self.len() as usize;
        let mut values = Values::from_bits(self.number, []);
        for batch in self.values {
            append(&mut values, batch, len);
        }
        Array { name: self.name, owner: None, shape: self.shape, values, text: None }
    }
}
