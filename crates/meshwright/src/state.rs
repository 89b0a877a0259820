//! The states of FLEXI, PICLas and their kin: HDF5 files of results, whose mesh is elsewhere.
//!
//! [`archive::compress_state`](crate::archive::compress_state) stores one.

use crate::archive::Archive;
use crate::error::Cause;
use crate::{Error, Input, Limits};
use hopr_h5::{RealArray, RealArrays};
use mesh_core::FieldBounds;
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

/// A solver's state.
pub struct State<'a> {
    bytes: Cow<'a, [u8]>,
    arrays: Vec<RealArray>,
}

impl<'a> State<'a> {
    /// `None` if the input is neither a state nor the archive of one.
    pub fn open(input: &'a Input, limits: Limits) -> Result<Option<Self>, Error> {
        let bytes = match Archive::open(input)? {
            Some(archive) if archive.is_state() => {
                let mut bytes = Vec::new();
                archive.write_member("", &mut bytes, limits)?;
                Cow::Owned(bytes)
            }
            _ if input.format().name() == "hopr" => Cow::Borrowed(input.bytes()),
            _ => return Ok(None),
        };
        let found = RealArrays::find(&bytes).filter(|found| found.is_state);
        Ok(found.map(|found| Self { bytes, arrays: found.arrays }))
    }

    /// Lists how another state differs from this one, one sentence each. The solution may differ
    /// within the `bounds`, where a share is of the range in this state; all else must be the same bytes.
    ///
    /// # Errors
    /// If a bound is negative or names no variable.
    pub fn diff(&self, other: &State, bounds: &FieldBounds) -> Result<Vec<String>, Error> {
        let mut ranges = Ranges::default();
        ranges.observe(&self.bytes, &self.arrays);
        check_bounds(bounds, ranges.names()).map_err(|cause| Error::from_cause(None, cause))?;
        if self.arrays != other.arrays || self.bytes.len() != other.bytes.len() {
            return Ok(vec![
                "the files differ in their length or in the layout of their arrays".into(),
            ]);
        }
        let mut differences = Vec::new();
        let mut between = Vec::new();
        let mut done = 0;
        for array in &self.arrays {
            between.push(done..array.bytes.start);
            done = array.bytes.end;
            if self.bytes[array.bytes.clone()] != other.bytes[array.bytes.clone()] {
                self.diff_array(other, array, &ranges.tolerances(array, bounds), &mut differences);
            }
        }
        between.push(done..self.bytes.len());
        if let Some(at) =
            between.into_iter().flatten().find(|&at| self.bytes[at] != other.bytes[at])
        {
            differences
                .push(format!("the bytes outside the real arrays differ, first at byte {at}"));
        }
        Ok(differences)
    }

    fn diff_array(&self, other: &State, array: &RealArray, bounds: &[f64], out: &mut Vec<String>) {
        if array.variables.is_empty() {
            return out.push(format!("the values of {:?} differ", array.name));
        }
        let mut excess = vec![(0, 0f64); array.width];
        let pairs = reals(&self.bytes[array.bytes.clone()], array)
            .zip(reals(&other.bytes[array.bytes.clone()], array));
        for ((own, other), column) in pairs.zip((0..array.width).cycle()) {
            let distance = (own - other).abs();
            let is_near = bounds[column] > 0. && distance <= bounds[column];
            if own.to_bits() != other.to_bits() && !is_near {
                let (count, most) = excess[column];
                excess[column] = (count + 1, most.max(distance));
            }
        }
        for ((name, bound), (count, most)) in array.variables.iter().zip(bounds).zip(excess) {
            if count > 0 {
                let array = &array.name;
                out.push(format!(
                    "{count} values of {name:?} in {array:?} differ, by up to {most:e}, where {bound:e} is allowed"
                ));
            }
        }
    }
}

/// The numbers in some of an array's bytes.
fn reals<'a>(bytes: &'a [u8], array: &RealArray) -> impl Iterator<Item = f64> + 'a {
    let numbers = bytes.chunks_exact(if array.is_single { 4 } else { 8 });
    numbers.map(|bytes| match *bytes {
        [a, b, c, d] => f32::from_le_bytes([a, b, c, d]).into(),
        _ => f64::from_le_bytes(bytes.try_into().unwrap_or_default()),
    })
}

/// The least and greatest finite value of each variable, by array and variable, over some states.
#[derive(Default)]
pub(crate) struct Ranges(BTreeMap<(String, String), [f64; 2]>);

const EMPTY: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];

impl Ranges {
    pub(crate) fn observe(&mut self, bytes: &[u8], arrays: &[RealArray]) {
        for array in arrays.iter().filter(|array| !array.variables.is_empty()) {
            self.widen(array, &extremes(&bytes[array.bytes.clone()], array));
        }
    }

    /// Takes in the `ranges` of an array's variables.
    pub(crate) fn widen(&mut self, array: &RealArray, ranges: &[[f64; 2]]) {
        for (name, &own) in array.variables.iter().zip(ranges) {
            let range = self.0.entry((array.name.clone(), name.clone())).or_insert(EMPTY);
            *range = joined(*range, own);
        }
    }

    /// What a bound may name.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().flat_map(|(array, variable)| [array.as_str(), variable])
    }

    /// How far each variable may move. A bound on a variable takes the place of one on its array.
    pub(crate) fn tolerances(&self, array: &RealArray, bounds: &FieldBounds) -> Vec<f64> {
        let tolerance = |variable: &String| {
            let range = self.0.get(&(array.name.clone(), variable.clone())).unwrap_or(&EMPTY);
            let is_named = bounds.iter().any(|(name, _)| name == Some(variable));
            let own = bounds.of(if is_named { variable } else { &array.name });
            own.map(|bound| bound.tolerance(*range)).reduce(f64::min).unwrap_or(0.)
        };
        array.variables.iter().map(tolerance).collect()
    }
}

/// The range of each variable in some whole rows of an array.
pub(crate) fn extremes(rows: &[u8], array: &RealArray) -> Vec<[f64; 2]> {
    column_ranges(reals(rows, array), array.width)
}

/// The least and the greatest finite value in each column of rows of this `width`.
pub(crate) fn column_ranges(values: impl Iterator<Item = f64>, width: usize) -> Vec<[f64; 2]> {
    let mut ranges = vec![EMPTY; width];
    for (value, column) in values.zip((0..width).cycle()).filter(|(value, _)| value.is_finite()) {
        ranges[column] = joined(ranges[column], [value; 2]);
    }
    ranges
}

fn joined(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0].min(b[0]), a[1].max(b[1])]
}

/// Fails if a bound is negative, or names none of these fields.
pub(crate) fn check_bounds<'a>(
    bounds: &FieldBounds,
    names: impl Iterator<Item = &'a str>,
) -> Result<(), Cause> {
    bounds.check_numbers()?;
    let names = Vec::from_iter(names.collect::<BTreeSet<_>>());
    match bounds.iter().filter_map(|(name, _)| name).find(|name| !names.contains(name)) {
        Some(name) => {
            Err(format!("a bound names the field {name:?}, but the fields are {names:?}").into())
        }
        None => Ok(()),
    }
}
