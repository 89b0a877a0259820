//! The list of edits, and their order.

use crate::extrude::Extrusion;
use crate::format_tables::stands_for_fem_arrays;
use crate::select::Selection;
use crate::transform::Motion;
use crate::{boundary, merge, select, split};
use mesh_core::{Error, Feature, Limits, LossKind, Losses, Mesh};

/// Changes to a mesh. They are applied in the order in which their methods stand here, whatever the
/// order of the calls. The default changes nothing.
#[derive(Clone, Debug, Default)]
pub struct Edits {
    selection: Selection,
    boundary: bool,
    merge_distance: Option<f64>,
    extrusion: Option<Extrusion>,
    split_hex: bool,
    motion: Motion,
    prune: bool,
    limits: Limits,
}

impl Edits {
    /// Keeps only the cells of these groups, with the faces, edges and points that lie on them.
    ///
    /// A number that is no group's name means a label or a group's tag, in the highest dimension that
    /// has it. `2d:7` means 7 among the cells of dimension 2.
    #[must_use]
    pub fn with_keep(mut self, groups: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.selection.keep = groups.into_iter().map(Into::into).collect();
        self
    }

    /// Removes the cells of these groups, with the faces, edges and points that lie on them alone.
    /// Groups are named as for [`with_keep`](Self::with_keep).
    #[must_use]
    pub fn with_drop(mut self, groups: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.selection.drop = groups.into_iter().map(Into::into).collect();
        self
    }

    /// Keeps only the cells of highest dimension.
    #[must_use]
    pub const fn with_top_cells(mut self, on: bool) -> Self {
        self.selection.top_cells = on;
        self
    }

    /// Keeps only the border of the cells of highest dimension, facing outwards.
    #[must_use]
    pub const fn with_boundary(mut self, on: bool) -> Self {
        self.boundary = on;
        self
    }

    /// Joins nodes that are at most `distance` apart, directly or through others.
    #[must_use]
    pub const fn with_merge_nodes(mut self, distance: f64) -> Self {
        self.merge_distance = Some(distance);
        self
    }

    /// Sweeps a planar mesh along z, and puts the two ends in the groups `zminus` and `zplus`.
    #[must_use]
    pub const fn with_extrude(mut self, length: f64, layers: usize) -> Self {
        self.extrusion = Some(Extrusion { length, layers });
        self
    }

    /// Cuts each solid into a hexahedron for each corner, and faces and lines to match.
    #[must_use]
    pub const fn with_split_hex(mut self, on: bool) -> Self {
        self.split_hex = on;
        self
    }

    /// Multiplies x, y and z by these factors. Fields keep their values. If that mirrors the mesh, its
    /// cells are turned back.
    #[must_use]
    pub const fn with_scale(mut self, factors: [f64; 3]) -> Self {
        self.motion.factors = Some(factors);
        self
    }

    /// Turns the mesh, with its vectors and tensors, about an axis through the origin. A positive
    /// angle is anticlockwise, seen from the tip of the axis.
    #[must_use]
    pub const fn with_rotate(mut self, axis: [f64; 3], degrees: f64) -> Self {
        self.motion.rotation = Some((axis, degrees));
        self
    }

    /// Adds this to every position.
    #[must_use]
    pub const fn with_translate(mut self, shift: [f64; 3]) -> Self {
        self.motion.shift = Some(shift);
        self
    }

    /// Removes the nodes that no cell uses. Every selection of cells does so too.
    #[must_use]
    pub const fn with_prune(mut self, on: bool) -> Self {
        self.prune = on;
        self
    }

    /// Sets the most memory that an extruded or split mesh may take.
    #[must_use]
    pub const fn with_limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Checks the numbers, which needs no mesh. [`apply`](Self::apply) does so first.
    pub fn validate(&self) -> Result<(), Error> {
        self.merge_distance.map_or(Ok(()), merge::validate)?;
        self.extrusion.map_or(Ok(()), Extrusion::validate)?;
        self.motion.validate()
    }

    /// Changes the mesh, and returns what could not follow, with notes on what was done.
    ///
    /// # Errors
    /// If a name matches no group, nothing would be left, the result would be too large, or an edit
    /// does not suit the mesh. The mesh is then sound, but keeps the edits made before that one.
    pub fn apply(&self, mesh: &mut Mesh) -> Result<Losses, Error> {
        self.validate()?;
        let mut losses = Losses::default();
        let has_fem_arrays = |mesh: &Mesh| mesh.tables().iter().any(stands_for_fem_arrays);
        let had_fem_arrays = has_fem_arrays(mesh);
        // The border takes its names from the faces, so they must still be there.
        let top_cells = self.selection.top_cells && !self.boundary;
        Selection { top_cells, ..self.selection.clone() }.apply(mesh, &mut losses)?;
        let makes_cells = self.boundary || self.extrusion.is_some() || self.split_hex;
        if makes_cells && mesh.has_polytopes() {
            return Err(Error::Unsupported(
                "a mesh with polygons or polyhedra cannot be extruded, split, or reduced to its border".into(),
            ));
        }
        if self.boundary {
            boundary::extract(mesh, &mut losses)?;
        }
        if let Some(distance) = self.merge_distance {
            merge::merge_nodes(mesh, distance, &mut losses)?;
        }
        if let Some(extrusion) = self.extrusion {
            extrusion.apply(mesh, self.limits, &mut losses)?;
        }
        if self.split_hex {
            split::split_hex(mesh, self.limits, &mut losses)?;
        }
        self.motion.apply(mesh, &mut losses)?;
        if self.prune {
            select::prune(mesh, &mut losses)?;
        }
        if had_fem_arrays && !has_fem_arrays(mesh) {
            let message = "HOPR's FEM arrays are dropped; --fem-connectivity makes them anew";
            losses.record(LossKind::Dropped(Feature::Tables), message);
        }
        Ok(losses)
    }
}
