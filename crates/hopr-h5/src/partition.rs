use crate::Error;
use crate::error::ensure;
use std::ops::Range;
use std::sync::Arc;

/// How the elements are shared out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Balance {
    /// The same number for each part; the first parts take the remainder.
    #[default]
    Count,
    /// The same sum of `ElemWeight`, which is 1 where the file has none.
    Weight,
}

/// The elements cut into contiguous ranges, none of them empty. Every rank computes the same one.
///
/// ```
/// let partition = hopr_h5::Partition::by_count(8, 3)?;
/// assert_eq!(partition.offsets(), [0, 3, 6, 8]);
/// assert_eq!(partition.part_of(6), 2);
/// # Ok::<(), hopr_h5::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Partition(Arc<[usize]>);

impl Partition {
    /// Equal counts (Algorithm 4).
    pub fn by_count(elements: usize, parts: usize) -> Result<Self, Error> {
        ensure!(
            (1..=elements).contains(&parts),
            Options,
            "{elements} elements cannot be cut into {parts} parts: each part needs an element"
        );
        let (share, remainder) = (elements / parts, elements % parts);
        Ok(Self((0..=parts).map(|part| part * share + part.min(remainder)).collect()))
    }

    /// Each cut as near as it can be to its share of the weight. Equal weights give equal counts.
    pub fn by_weight(weights: &[f64], parts: usize) -> Result<Self, Error> {
        let by_count = Self::by_count(weights.len(), parts)?;
        if let Some(at) = weights.iter().position(|weight| !weight.is_finite() || *weight < 0.0) {
            let (element, weight) = (at + 1, weights[at]);
            return Err(Error::Tables(format!(
                "element {element} has the weight {weight}; expected a number that is not negative"
            )));
        }
        if weights.iter().all(|&weight| weight == weights[0]) {
            return Ok(by_count);
        }
        let total: f64 = weights.iter().sum();
        let (mut offsets, mut next, mut before) = (vec![0], 0, 0.0);
        for part in 1..parts {
            let target = total / parts as f64 * part as f64;
            let (least, most) = (next + 1, weights.len() - (parts - part));
            while next < least || (next < most && before + weights[next] / 2.0 < target) {
                before += weights[next];
                next += 1;
            }
            offsets.push(next);
        }
        offsets.push(weights.len());
        Ok(Self(offsets.into()))
    }

    /// The elements before a range, the range and those after it, as far as there are any; and which part the
    /// range is.
    pub(crate) fn around(range: &Range<usize>, elements: usize) -> (Self, usize) {
        let mut offsets = vec![0, range.start, range.end, elements];
        offsets.dedup();
        (Self(offsets.into()), range.start.min(1))
    }

    /// The number of parts.
    pub fn parts(&self) -> usize {
        self.0.len() - 1
    }

    /// The first element of each part, counted from 0, and then the number of elements.
    pub fn offsets(&self) -> &[usize] {
        &self.0
    }

    /// The elements of a part, counted from 0. Panics if there is no such part.
    pub fn elements(&self, part: usize) -> Range<usize> {
        self.0[part]..self.0[part + 1]
    }

    /// The part that holds an element, by bisection (Algorithm 7).
    pub fn part_of(&self, element: usize) -> usize {
        self.0[1..self.parts()].partition_point(|&offset| offset <= element)
    }
}
