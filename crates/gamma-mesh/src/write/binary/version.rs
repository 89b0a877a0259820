//! Choosing the binary version.

use super::{block_size, start_size};
use crate::Error;
use crate::binary::Sizes;
use crate::keyword::code;
use crate::write::{Block, Body, Plan};
use mesh_core::{Column, Feature, Labels, LossKind, Losses, Values};

/// Takes the version that is asked for, or the first from the preferred one on that holds the data,
/// and fits the plan to it.
pub(super) fn settle(
    plan: &mut Plan<'_>,
    asked: Option<u8>,
    preferred: u8,
    losses: &mut Losses,
) -> Result<(u8, Sizes), Error> {
    let has_wide_integers = plan.blocks.iter().any(has_wide_integers);
    let has_wide_reals = plan.blocks.iter().any(has_wide_reals);
    // libMeshb reads this block's 64-bit integer into one of 32 bits, and crashes.
    if (asked == Some(4) || has_wide_integers) && precision(plan, false).is_some() {
        plan.blocks.remove(0);
        losses.record(
            LossKind::Dropped(Feature::Tables),
            "block FloatingPointPrecision is dropped: libMeshb cannot read it in version 4",
        );
    }
    let precision = precision(plan, has_wide_reals && asked != Some(1));
    let sizes = |version| {
        let sizes = Sizes::of_version(version);
        Sizes { real: precision.unwrap_or(sizes.real), ..sizes }
    };
    let can_hold = |&version: &u8| {
        let sizes = sizes(version);
        let blocks = plan.blocks.iter().map(|block| block_size(block, sizes, plan.dimension));
        (sizes.integer == 8 || !has_wide_integers)
            && (sizes.position == 8 || start_size(sizes) + blocks.sum::<u64>() <= i32::MAX as u64)
    };
    let lowest = 1 + u8::from(has_wide_reals || precision == Some(8));
    // A lower one is of use only to keep an unknown block.
    let mut exact = (lowest.max(preferred)..=4).chain(lowest..preferred).filter(can_hold);
    let keeps_all = |&version: &u8| plan.blocks.iter().all(|block| fits(block, sizes(version)));
    let version = asked.or(exact.clone().find(keeps_all)).or(exact.next()).unwrap_or(4);
    if !can_hold(&version) {
        let what = if has_wide_integers { "integers of 64 bits" } else { "a file over 2 GiB" };
        return Err(Error::unsupported(format!("binary version {version} cannot hold {what}")));
    }
    let sizes = sizes(version);
    if has_wide_reals && sizes.real == 4 {
        losses.record(
            LossKind::Changed(Feature::Nodes),
            "reals are rounded to the 32 bits of version 1",
        );
    }
    for block in plan.blocks.extract_if(.., |block| !fits(block, sizes)) {
        losses.record(LossKind::Dropped(Feature::Tables), format!(
            "block {} is dropped: its layout is not known, so its byte order and sizes cannot change",
            block.keyword.name
        ));
    }
    Ok((version, sizes))
}

/// The size of reals if a `FloatingPointPrecision` block states it, which is raised if need be.
fn precision(plan: &mut Plan<'_>, must_be_wide: bool) -> Option<usize> {
    let block =
        plan.blocks.first_mut().filter(|block| block.keyword.code == Some(code::PRECISION))?;
    let Body::Columns(columns) = &mut block.body else { return None };
    if must_be_wide {
        *columns = vec![Column::new("", 1, vec![64i64])].into();
    }
    Some(columns[0].values.integer(0)? as usize / 8)
}

fn fits(block: &Block<'_>, sizes: Sizes) -> bool {
    !matches!(block.body, Body::Raw(_, own) if own != [sizes.integer, sizes.real])
}

fn has_wide_integers(block: &Block<'_>) -> bool {
    let is_wide = |value: i64| i32::try_from(value).is_err();
    let in_labels =
        |labels: &Labels| labels.as_uniform().map_or_else(|| labels.iter().any(is_wide), is_wide);
    let in_column = |Column { values, .. }: &Column| {
        values.number_type().is_some_and(|number_type| !number_type.is_real())
            && (0..values.len()).any(|at| is_wide(values.bits(at) as i64))
    };
    is_wide(block.count as i64)
        || match &block.body {
            Body::Vertices(_, labels) => in_labels(labels),
            Body::Cells(cells) => in_labels(&cells.labels),
            Body::Columns(columns) => columns.iter().any(in_column),
            _ => false,
        }
}

fn has_wide_reals(block: &Block<'_>) -> bool {
    let any_wide =
        |reals: &[f64]| reals.iter().any(|&x| f64::from(x as f32).to_bits() != x.to_bits());
    match &block.body {
        Body::Vertices(points, _) => any_wide(points.as_flattened()),
        Body::Columns(columns) => {
            columns.iter().any(|c| matches!(&c.values, Values::F64(v) if any_wide(v)))
        }
        _ => false,
    }
}
