//! Scaling, rotating and translating.

mod fields;
mod matrix;
mod tables;

pub(crate) use fields::widen_fields;

use matrix::{IDENTITY, Matrix, apply, product, rotation};
use mesh_core::vector::{add, norm, sub};
use mesh_core::{Error, Losses, Mesh};
use std::array::from_fn;

type Vector = [f64; 3];

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Motion {
    pub factors: Option<Vector>,
    /// The axis, and the angle in degrees.
    pub rotation: Option<(Vector, f64)>,
    pub shift: Option<Vector>,
}

impl Motion {
    pub(crate) fn validate(&self) -> Result<(), Error> {
        let is_finite = |vector: &Vector| vector.iter().all(|x| x.is_finite());
        let cause = match (self.factors, self.rotation, self.shift) {
            (Some(factors), ..) if !is_finite(&factors) || factors.contains(&0.0) => {
                format!("the scale {factors:?} must be finite, and not 0")
            }
            (_, Some((axis, _)), _) if !norm(axis).is_normal() => {
                format!("the axis {axis:?} has no direction")
            }
            (_, Some((_, angle)), _) if !angle.is_finite() => format!("{angle} is no angle"),
            (.., Some(shift)) if !is_finite(&shift) => {
                format!("the translation {shift:?} must be finite")
            }
            _ => return Ok(()),
        };
        Err(Error::Invalid(cause))
    }

    pub(crate) fn apply(&self, mesh: &mut Mesh, losses: &mut Losses) -> Result<(), Error> {
        let turn = self.rotation.map(|(axis, degrees)| rotation(axis, degrees));
        let map = Affine {
            factors: self.factors.unwrap_or([1.0; 3]),
            turn: turn.filter(|turn| *turn != IDENTITY),
            shift: self.shift.unwrap_or_default(),
        };
        if map.linear() == IDENTITY && map.shift == [0.0; 3] {
            return Ok(());
        }
        let points = map.moved(mesh.points())?;
        let mirrored = map.mirrored_cells(mesh);
        let old_dimension = mesh.space_dimension();
        let is_filled = |&axis: &usize| points.iter().any(|point| point[axis] != 0.0);
        let dimension = (old_dimension..3).rfind(is_filled).map_or(old_dimension, |axis| axis + 1);
        mesh.set_space_dimension(dimension)?;
        mesh.set_points(points)?;
        if dimension > old_dimension {
            widen_fields(mesh)?;
        }
        if let Some(turn) = &map.turn {
            fields::rotate(mesh, turn, losses)?;
        }
        for mut link in mesh.take_periodic_links() {
            link.transform = link.transform.map(|transform| map.conjugate(transform));
            mesh.add_periodic_link(link)?;
        }
        tables::move_tables(mesh, &map, old_dimension, losses)?;
        losses.append(mesh.turn_over(&mirrored)?);
        Ok(())
    }
}

/// A scaling, then a rotation, then a translation.
struct Affine {
    factors: Vector,
    turn: Option<Matrix>,
    shift: Vector,
}

impl Affine {
    /// The image of a difference of positions.
    #[inline]
    fn vector(&self, vector: Vector) -> Vector {
        self.turned(from_fn(|axis| self.factors[axis] * vector[axis]))
    }

    /// A direction across the image of a surface.
    fn normal(&self, normal: Vector) -> Vector {
        self.turned(from_fn(|axis| normal[axis] / self.factors[axis]))
    }

    #[inline]
    fn turned(&self, vector: Vector) -> Vector {
        self.turn.as_ref().map_or(vector, |turn| apply(turn, vector))
    }

    /// Adding the shift also turns -0.0 into the 0.0 that a mesh of lower dimension requires.
    #[inline]
    fn point(&self, point: Vector) -> Vector {
        add(self.vector(point), self.shift.map(|x| x + 0.0))
    }

    fn linear(&self) -> Matrix {
        self.turn.unwrap_or(IDENTITY).map(|row| from_fn(|axis| row[axis] * self.factors[axis]))
    }

    fn moved(&self, points: &[Vector]) -> Result<Vec<Vector>, Error> {
        let is_finite = |point: &Vector| point.iter().fold(true, |all, x| all & x.is_finite());
        let mut all_finite = true;
        let moved = points.iter().map(|&point| self.point(point));
        let moved: Vec<_> = moved.inspect(|point| all_finite &= is_finite(point)).collect();
        let overflows = |&node: &usize| is_finite(&points[node]) && !is_finite(&moved[node]);
        match (0..if all_finite { 0 } else { points.len() }).find(overflows) {
            Some(node) => Err(Error::Unsupported(format!(
                "node {} at {:?} would move beyond the greatest real number",
                node + 1,
                points[node]
            ))),
            None => Ok(moved),
        }
    }

    /// The cells that the map leaves inside out, and their sides, which it leaves facing inwards.
    fn mirrored_cells(&self, mesh: &Mesh) -> Vec<u32> {
        let turn = self.turn.unwrap_or(IDENTITY);
        let has_reversed_axis = self.factors.iter().any(|&factor| factor < 0.0);
        if !has_reversed_axis && (0..3).all(|axis| turn[axis][axis] != -1.0) {
            return Vec::new();
        }
        let geometry = mesh.geometry();
        let filled = (1..3).find(|&dimension| geometry.is_signed(dimension)).unwrap_or(3);
        let reversed = self.factors[..filled].iter().filter(|&&factor| factor < 0.0).count();
        // Half a turn can lay a flat mesh back into its own plane, or line, the other way round.
        let is_flipped = match filled {
            1 => turn[0][0] == -1.0,
            2 => turn[2][2] == -1.0,
            _ => false,
        };
        if (reversed % 2 == 1) == is_flipped {
            return Vec::new();
        }
        (filled - 1..=filled).flat_map(|dimension| mesh.numbers_of_dimension(dimension)).collect()
    }

    /// The map that does among the moved nodes what this 4 x 4 matrix did among the old.
    fn conjugate(&self, mut transform: [f64; 16]) -> [f64; 16] {
        let mut linear: Matrix = from_fn(|row| from_fn(|column| transform[4 * row + column]));
        // A translation stays one to the bit.
        if linear != IDENTITY {
            let inverse = IDENTITY.map(|axis| self.normal(axis));
            linear = product(&product(&self.linear(), &linear), &inverse);
        }
        let shift = self.vector(from_fn(|row| transform[4 * row + 3]));
        let shift = add(shift, sub(self.shift, apply(&linear, self.shift)));
        for row in 0..3 {
            transform[4 * row..][..3].copy_from_slice(&linear[row]);
            transform[4 * row + 3] = shift[row];
        }
        transform
    }
}
