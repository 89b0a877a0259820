//! A regular selection from an array.

use super::{Array, product};
use std::ops::Range;

#[derive(Clone, Copy, Debug)]
struct Axis {
    start: usize,
    stride: usize,
    count: usize,
}

impl Axis {
    /// The index after the last.
    const fn end(self) -> usize {
        match self.count {
            0 => self.start,
            count => {
                self.start.saturating_add(self.stride.saturating_mul(count - 1)).saturating_add(1)
            }
        }
    }
}

pub(super) struct Slab(Vec<Axis>);

impl Slab {
    /// Takes all starts, then all strides, then all counts.
    pub(super) fn new(numbers: &[usize]) -> Option<Self> {
        let rank = numbers.len() / 3;
        let axis = |at| Axis {
            start: numbers[at],
            stride: numbers[rank + at],
            count: numbers[2 * rank + at],
        };
        let axes = Vec::from_iter((0..rank).map(axis));
        let is_sound = axes.iter().all(|axis| axis.stride > 0 || axis.count < 2);
        (rank > 0 && numbers.len() == 3 * rank && is_sound).then_some(Self(axes))
    }

    /// Takes the same, parted by colons and followed by the extents.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let words = text.split(':').take(3).flat_map(str::split_whitespace);
        Self::new(&words.map(|word| word.parse().ok()).collect::<Option<Vec<_>>>()?)
    }

    pub(super) const fn rank(&self) -> usize {
        self.0.len()
    }

    fn check(&self, shape: &[usize]) -> Result<(), String> {
        let ends = Vec::from_iter(self.0.iter().map(|axis| axis.end()));
        match ends.len() == shape.len() && ends.iter().zip(shape).all(|(end, extent)| end <= extent)
        {
            true => Ok(()),
            false => {
                Err(format!("a hyperslab reaches to {ends:?} in an array of the extents {shape:?}"))
            }
        }
    }

    /// The rows of an array that it touches, and what is then left to select from those.
    pub(super) fn by_rows(mut self, shape: &[usize]) -> Result<(Range<u64>, Option<Self>), String> {
        self.check(shape)?;
        let rows = self.0[0].start as u64..self.0[0].end() as u64;
        self.0[0].start = 0;
        Ok((rows, Some(self)))
    }

    pub(super) fn cut(&self, array: Array) -> Result<Array, String> {
        self.check(&array.shape)?;
        let shape = Vec::from_iter(self.0.iter().map(|axis| axis.count));
        if shape == array.shape {
            return Ok(array);
        } else if array.values.len() > u32::MAX as usize {
            return Err("a hyperslab is cut from more than four billion numbers".into());
        }
        let mut places = Vec::from_iter((product(&shape) > 0).then_some(0));
        for (axis, &extent) in self.0.iter().zip(&array.shape) {
            let along = |place: u32| {
                (0..axis.count)
                    .map(move |n| (place as usize * extent + axis.start + n * axis.stride) as u32)
            };
            places = places.into_iter().flat_map(along).collect();
        }
        Ok(Array { shape, values: array.values.select(&places, 1) })
    }
}
