//! The points and cells that structured, rectilinear and image data only imply.

use crate::budget::charge_unbacked;
use crate::cells::{Cells, TOO_MANY};
use mesh_core::vector::dot;
use mesh_core::{Error, Limits};
use std::array::from_fn;

/// A box of points, of which x runs fastest.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    first: [i64; 3],
    pub sizes: [usize; 3],
}

/// Where an image lies.
pub(crate) struct Frame {
    pub origin: [f64; 3],
    pub spacing: [f64; 3],
    /// A matrix by rows.
    pub direction: Option<[f64; 9]>,
}

impl Default for Frame {
    fn default() -> Self {
        Self { origin: [0.0; 3], spacing: [1.0; 3], direction: None }
    }
}

impl Extent {
    /// From the first and the last index along each axis.
    pub(crate) fn new(bounds: [i64; 6]) -> Result<Self, String> {
        let first = from_fn(|axis| bounds[2 * axis]);
        let size =
            |axis: usize| (i128::from(bounds[2 * axis + 1]) - i128::from(first[axis]) + 1).max(0);
        let [x, y, z] = from_fn(size);
        if x == 0 || y == 0 || z == 0 {
            return Ok(Self { first, sizes: [0; 3] });
        } else if x.saturating_mul(y).saturating_mul(z) > i128::from(u32::MAX / 8) {
            return Err(format!("the grid has {x} x {y} x {z} points: {TOO_MANY}"));
        }
        Ok(Self { first, sizes: [x, y, z].map(|size| size as usize) })
    }

    pub(crate) fn point_count(self) -> usize {
        self.sizes.iter().product()
    }

    pub(crate) fn cell_count(self) -> usize {
        self.sizes.iter().map(|&size| size - usize::from(size > 1)).product()
    }

    /// The distance in the list of points between neighbours, along each axis that has any.
    fn strides(self) -> Vec<u32> {
        let [x, y, _] = self.sizes;
        let axes = [1, x, x * y].into_iter().zip(self.sizes);
        axes.filter(|&(_, size)| size > 1).map(|(stride, _)| stride as u32).collect()
    }

    /// Charges for the points and cells. `is_backed` says that the file has a value for each.
    pub(crate) fn charge(self, is_backed: bool, limits: &mut Limits) -> Result<(), Error> {
        let [x, y, z] = self.sizes;
        let for_cell = size_of::<u32>() * (2 + (1 << self.strides().len()));
        let needed = self.point_count() as u64 * 24 + self.cell_count() as u64 * for_cell as u64;
        let what = format!("a grid of {x} x {y} x {z} points");
        match is_backed {
            true => limits.charge(&what, needed, 1),
            false => charge_unbacked(limits, &format!("{what} without data"), needed),
        }
    }

    pub(crate) fn image_points(self, frame: &Frame) -> Result<Vec<[f64; 3]>, Error> {
        self.points(|index| {
            let offset: [f64; 3] = from_fn(|axis| {
                (self.first[axis] + index[axis] as i64) as f64 * frame.spacing[axis]
            });
            let turned = frame.direction.map_or(offset, |rows| {
                from_fn(|axis| dot(from_fn(|column| rows[3 * axis + column]), offset))
            });
            from_fn(|axis| frame.origin[axis] + turned[axis])
        })
    }

    /// Each axis has a coordinate for each of its points.
    pub(crate) fn rectilinear_points(self, axes: &[Vec<f64>; 3]) -> Result<Vec<[f64; 3]>, Error> {
        self.points(|index| from_fn(|axis| axes[axis][index[axis]]))
    }

    fn points(self, position: impl Fn([usize; 3]) -> [f64; 3]) -> Result<Vec<[f64; 3]>, Error> {
        let mut points = reserved(self.point_count())?;
        for_each_index(self.sizes, |index| points.push(position(index)));
        Ok(points)
    }

    /// Hexahedra, or what is left of them where an axis has one point.
    pub(crate) fn cells(self) -> Result<Cells, Error> {
        let (number, corners) = match self.strides()[..] {
            [i, j, k] => (12, vec![0, i, i + j, j, k, i + k, i + j + k, j + k]),
            [i, j] => (9, vec![0, i, i + j, j]),
            [i] => (3, vec![0, i]),
            _ => (1, vec![0]),
        };
        let count = self.cell_count();
        let mut cells = Cells {
            connectivity: reserved(count * corners.len())?,
            ends: reserved(count)?,
            types: reserved(count)?,
            ..Cells::default()
        };
        let [x, y, _] = self.sizes;
        for_each_index(self.sizes.map(|size| size - usize::from(size > 1)), |[i, j, k]| {
            let first = (i + x * (j + y * k)) as u32;
            cells.connectivity.extend(corners.iter().map(|corner| first + corner));
        });
        cells.ends.extend((1..=count).map(|cell| (cell * corners.len()) as u32));
        cells.types.resize(count, number);
        Ok(cells)
    }
}

fn for_each_index([x, y, z]: [usize; 3], mut visit: impl FnMut([usize; 3])) {
    for k in 0..z {
        for j in 0..y {
            for i in 0..x {
                visit([i, j, k]);
            }
        }
    }
}

/// Room for `len` items, or an error instead of an abort.
fn reserved<T>(len: usize) -> Result<Vec<T>, Error> {
    let mut room = Vec::new();
    let refusal = || {
        format!(
            "there is not enough memory for {} bytes of the grid",
            len as u64 * size_of::<T>() as u64
        )
    };
    room.try_reserve_exact(len).map_err(|_| Error::Unsupported(refusal()))?;
    Ok(room)
}
