//! Changes of basis, order and orientation.

mod basis;
mod carry;
mod components;
mod fixed_shapes;
mod lattice;
mod order;
mod orientation;
mod resample;

use crate::geometry::fold_cells;
use crate::vector::{norm, sub};
use crate::{Feature, LossKind, Losses, Mesh, Shape};

/// Records it as a loss if the cells of `new` are not where those of `old` were.
///
/// The figure is the largest distance between the images of a reference point, over a grid that is
/// finer than the nodes.
fn report_deviation(old: &Mesh, new: &Mesh, change: &str, losses: &mut Losses) {
    let (before, after) = (old.geometry(), new.geometry());
    let each = |number| {
        let (old, new) = (old.cell(number), new.cell(number));
        let stays_straight =
            before.straight_corners(old).is_some() && after.straight_corners(new).is_some();
        if stays_straight || old.kind.shape() == Shape::Point {
            return 0.0;
        }
        let steps = 2 * old.kind.order().max(new.kind.order()) + 4;
        let grid: Vec<_> = (0..=steps).map(|step| step as f64 / steps as f64).collect();
        let (old, new) = (before.map(old), after.map(new));
        old.on_grid(&grid).zip(new.on_grid(&grid)).map(|(a, b)| norm(sub(a, b))).fold(0.0, f64::max)
    };
    let deviation = fold_cells(old, each, f64::max);
    if deviation > rounding(old) {
        let share = deviation / size(old);
        let message = format!(
            "{change} moves the cells by up to {deviation:.3e} ({share:.1e} of the mesh's size)"
        );
        losses.record(LossKind::Changed(Feature::Cells), message);
    }
}

fn size(mesh: &Mesh) -> f64 {
    mesh.bounds().map_or(0.0, |[low, high]| norm(sub(high, low)))
}

/// The distance below which two computed positions are the same.
fn rounding(mesh: &Mesh) -> f64 {
    1e-11 * size(mesh) + 1e-14 * mesh.bounds().map_or(0.0, |[low, high]| norm(low).max(norm(high)))
}
