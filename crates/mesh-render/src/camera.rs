//! A parallel projection.

use mesh_core::vector::{blend, cross, dot, norm, sub};

pub(crate) struct Camera {
    /// To the right, downwards, and towards the viewer.
    axes: [[f64; 3]; 3],
    /// The middle and the diagonal of the mesh.
    centre: [f64; 3],
    size: f64,
    /// From the view's coordinates to pixels.
    scale: f64,
    offset: [f64; 2],
}

impl Camera {
    pub(crate) fn new(view: Option<[f64; 2]>, [low, high]: [[f64; 3]; 2]) -> Self {
        let (extent, size) = (sub(high, low), norm(sub(high, low)));
        let default = match extent.map(|side| side <= 1e-9 * size) {
            [_, _, true] => [-90.0, 90.0],
            [_, true, _] => [-90.0, 0.0],
            [true, _, _] => [0.0, 0.0],
            _ => [-55.0, 25.0],
        };
        let [(sin_a, cos_a), (sin_e, cos_e)] =
            view.unwrap_or(default).map(|angle| angle.to_radians().sin_cos());
        let (right, towards) = ([-sin_a, cos_a, 0.0], [cos_a * cos_e, sin_a * cos_e, sin_e]);
        Self {
            axes: [right, cross(right, towards), towards],
            centre: blend(0.5, low, 0.5, high),
            size: if size > 0.0 { size } else { 1.0 },
            scale: 1.0,
            offset: [0.0; 2],
        }
    }

    /// A direction as the viewer sees it.
    pub(crate) fn turn(&self, direction: [f64; 3]) -> [f64; 3] {
        self.axes.map(|axis| dot(axis, direction))
    }

    /// A point as the viewer sees it, within the unit ball so that single precision is enough.
    pub(crate) fn view(&self, point: [f64; 3]) -> [f32; 3] {
        self.turn(sub(point, self.centre)).map(|x| (x / self.size) as f32)
    }

    /// Fits points, as the viewer sees them, into an area at the top left, with a margin.
    pub(crate) fn frame(
        &mut self,
        positions: impl Iterator<Item = [f32; 3]> + Clone,
        area: [usize; 2],
    ) {
        let range = |axis: usize| {
            let values = positions.clone().map(|position| f64::from(position[axis]));
            values
                .filter(|x| x.is_finite())
                .fold([f64::MAX, f64::MIN], |[low, high], x| [low.min(x), high.max(x)])
        };
        let (ranges, area) = ([range(0), range(1)], area.map(|side| side as f64));
        let fit = |axis: usize| 0.88 * area[axis] / (ranges[axis][1] - ranges[axis][0]).max(1e-6);
        self.scale = fit(0).min(fit(1));
        self.offset = [0, 1]
            .map(|axis| 0.5 * (area[axis] - self.scale * (ranges[axis][0] + ranges[axis][1])));
    }

    /// Column, row and nearness, all in pixels.
    #[inline]
    pub(crate) fn pixel(&self, position: [f32; 3]) -> [f64; 3] {
        let [x, y, z] = position.map(|x| self.scale * f64::from(x));
        [x + self.offset[0], y + self.offset[1], z]
    }
}
