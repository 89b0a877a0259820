//! Storing the real arrays of HDF5 files, and a solver's solution within its bounds.

use super::compress::{CompressOptions, Report, deliver};
use super::derived::derived_arrays;
use crate::error::Cause;
use crate::state::{Ranges, check_bounds};
use crate::{Error, ErrorKind, Input, Losses, Output};
use hexcodec::container::ArrayShape;
use hopr_h5::{RealArray, RealArrays};
use mesh_archive::{Array, Bound, Entry, Scope, Writer};
use mesh_core::FieldBounds;

/// A shorter array is not worth its section.
const SHORTEST_ARRAY: usize = 256;

/// Writes the archive of a solver's [state](crate::state). It comes back with its user block and
/// layout, and but for [`field_bounds`](CompressOptions::field_bounds) byte for byte.
///
/// The output still has to be committed.
///
/// # Errors
/// If the input is no state or changes meanwhile, or if a bound is negative or names no variable.
pub fn compress_state(
    input: &Input,
    output: &mut Output,
    options: &CompressOptions,
) -> Result<Report, Error> {
    let failed = |cause: Cause| Error::from_cause(input.path(), cause);
    let bytes = input.bytes();
    let found = RealArrays::find(bytes).filter(|found| found.is_state);
    let found =
        found.ok_or_else(|| Error::new(input.path(), ErrorKind::NotAMesh("no solver's state")))?;
    let bounds = &options.field_bounds;
    let mut ranges = Ranges::default();
    if !bounds.is_empty() {
        ranges.observe(bytes, &found.arrays);
        check_bounds(bounds, ranges.names()).map_err(failed)?;
    }
    let spool = Box::new(output.spool()?);
    let mut writer = Writer::new(Scope::File, spool, options.profile, derived_arrays);
    let mut report = Report { members: 1, input_bytes: input.stored_size(), ..Report::default() };
    let (arrays, applied) = plan(&found, &ranges, bounds, "the state", &mut report.losses);
    let added = writer.add_arrays(&Entry::default(), bytes, &arrays, applied);
    added.map_err(|error| failed(error.into()))?;
    input.check_unchanged()?;
    report.sizes = deliver(writer, output, options.verify, input.path(), |_, _| Ok(bytes))?;
    Ok(report)
}

/// The arrays to code, and the bounds that they are given.
pub(super) fn plan(
    found: &RealArrays,
    ranges: &Ranges,
    bounds: &FieldBounds,
    name: &str,
    losses: &mut Losses,
) -> (Vec<Array>, Vec<Bound>) {
    let mut arrays = Vec::new();
    let mut applied = Vec::new();
    let is_long = |array: &&RealArray| array.bytes.len() >= SHORTEST_ARRAY;
    for array in found.arrays.iter().filter(is_long) {
        let tolerances = ranges.tolerances(array, bounds);
        for (variable, &tolerance) in array.variables.iter().zip(&tolerances) {
            if tolerance > 0. {
                applied.push(Bound { name: variable.clone(), tolerances: vec![tolerance] });
            }
        }
        let shape = ArrayShape::rows(array.is_single, array.width);
        let shape = shape.in_elements(array.extent, array.axes);
        arrays.push(Array { bytes: array.bytes.clone(), shape, tolerances });
    }
    let has_solution = found.arrays.iter().any(|array| !array.variables.is_empty());
    if found.is_state && !has_solution && !bounds.is_empty() {
        losses.note(format!("{name} stays exact: it has no contiguous, little-endian solution"));
    }
    (arrays, applied)
}
