mod attachments;
mod connectivity;
mod parts;
mod polytopes;

pub use parts::MeshParts;

use crate::error::require;
use crate::values::same_reals;
use crate::{CellBlock, Entity, Error, Field, Group, Labels, PeriodicLink, Run, Table};

/// What the nodes of a curved cell are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Basis {
    /// Points of the cell, at equispaced reference positions.
    #[default]
    Lagrange,
    /// Bezier control points.
    Bezier,
}

/// Nodes, cells and all that a file says about them.
///
/// Nodes and cells are numbered from 0 in the file's order. Every method that adds something checks
/// it against what is there, so the indices in a mesh are always in range. Equality is to the bit.
#[derive(Clone, Debug)]
pub struct Mesh {
    pub(crate) space_dimension: usize,
    pub(crate) points: Vec<[f64; 3]>,
    pub(crate) basis: Basis,
    pub(crate) weights: Option<Vec<f64>>,
    pub(crate) node_labels: Labels,
    pub(crate) node_ids: Option<Vec<i64>>,
    pub(crate) blocks: Vec<CellBlock>,
    pub(crate) runs: Vec<Run>,
    pub(crate) cell_ids: Option<Vec<i64>>,
    pub(crate) groups: Vec<Group>,
    pub(crate) fields: Vec<Field>,
    pub(crate) periodic_links: Vec<PeriodicLink>,
    pub(crate) tables: Vec<Table>,
    pub(crate) comments: Vec<String>,
}

impl Mesh {
    /// The most nodes, and the most cells, in a mesh. It leaves `u32::MAX` free to mean "none".
    pub const MAX_COUNT: usize = u32::MAX as usize - 1;

    /// Nodes without cells. Coordinates past `space_dimension` (1 to 3) must be `0.0`.
    pub fn new(space_dimension: usize, points: Vec<[f64; 3]>) -> Result<Self, Error> {
        require!(
            points.len() <= Self::MAX_COUNT,
            "{} nodes do not fit 32-bit indices",
            points.len()
        );
        let mut mesh = Self {
            space_dimension: 3,
            node_labels: Labels::uniform(0, points.len()),
            points,
            basis: Basis::Lagrange,
            weights: None,
            node_ids: None,
            blocks: Vec::new(),
            runs: Vec::new(),
            cell_ids: None,
            groups: Vec::new(),
            fields: Vec::new(),
            periodic_links: Vec::new(),
            tables: Vec::new(),
            comments: Vec::new(),
        };
        mesh.set_space_dimension(space_dimension)?;
        Ok(mesh)
    }

    /// The number of coordinates that the file gives each node.
    pub const fn space_dimension(&self) -> usize {
        self.space_dimension
    }

    /// Changes the number of coordinates. Those that are dropped must be `0.0`.
    pub fn set_space_dimension(&mut self, dimension: usize) -> Result<(), Error> {
        require!((1..=3).contains(&dimension), "dimension {dimension} is not 1, 2 or 3");
        check_flat(&self.points, dimension)?;
        self.space_dimension = dimension;
        Ok(())
    }

    /// The number of nodes, whether or not a cell uses them.
    pub const fn node_count(&self) -> usize {
        self.points.len()
    }

    /// The position of each node.
    pub fn points(&self) -> &[[f64; 3]] {
        &self.points
    }

    /// Moves the nodes.
    pub fn set_points(&mut self, points: Vec<[f64; 3]>) -> Result<(), Error> {
        self.check_len("positions", points.len(), Entity::Nodes)?;
        check_flat(&points, self.space_dimension)?;
        self.points = points;
        Ok(())
    }

    /// The least and the greatest finite coordinates; `None` if an axis has none.
    pub fn bounds(&self) -> Option<[[f64; 3]; 2]> {
        let (mut low, mut high) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3]);
        for point in &self.points {
            for axis in (0..3).filter(|&axis| point[axis].is_finite()) {
                low[axis] = low[axis].min(point[axis]);
                high[axis] = high[axis].max(point[axis]);
            }
        }
        low.iter().all(|x| x.is_finite()).then_some([low, high])
    }

    /// What the nodes of curved cells are.
    pub const fn basis(&self) -> Basis {
        self.basis
    }

    /// States what the nodes are, without moving them.
    pub const fn set_basis(&mut self, basis: Basis) {
        self.basis = basis;
    }

    /// The weight of each node of a rational mesh. Coordinates are not multiplied by it.
    pub fn weights(&self) -> Option<&[f64]> {
        self.weights.as_deref()
    }

    /// Sets or removes the weights.
    pub fn set_weights(&mut self, weights: Option<Vec<f64>>) -> Result<(), Error> {
        if let Some(weights) = &weights {
            self.check_len("weights", weights.len(), Entity::Nodes)?;
        }
        self.weights = weights;
        Ok(())
    }

    /// The label of each node.
    pub const fn node_labels(&self) -> &Labels {
        &self.node_labels
    }

    /// Labels the nodes.
    pub fn set_node_labels(&mut self, labels: Labels) -> Result<(), Error> {
        self.check_len("labels", labels.len(), Entity::Nodes)?;
        self.node_labels = labels;
        Ok(())
    }

    /// The file's own node ids, where they are not 1, 2, 3 and so on.
    pub fn node_ids(&self) -> Option<&[i64]> {
        self.node_ids.as_deref()
    }

    /// Sets or removes the node ids.
    pub fn set_node_ids(&mut self, ids: Option<Vec<i64>>) -> Result<(), Error> {
        self.node_ids = self.unusual_ids(ids, Entity::Nodes)?;
        Ok(())
    }

    /// The file's own cell ids, where they are not 1, 2, 3 and so on.
    pub fn cell_ids(&self) -> Option<&[i64]> {
        self.cell_ids.as_deref()
    }

    /// Sets or removes the cell ids.
    pub fn set_cell_ids(&mut self, ids: Option<Vec<i64>>) -> Result<(), Error> {
        self.cell_ids = self.unusual_ids(ids, Entity::Cells)?;
        Ok(())
    }

    /// The lines of comment that open the file, without their comment mark. They carry credits.
    pub fn comments(&self) -> &[String] {
        &self.comments
    }

    /// Replaces the opening comments.
    pub fn set_comments(&mut self, comments: Vec<String>) {
        self.comments = comments;
    }

    /// How many items of this entity there are.
    pub fn count(&self, entity: Entity) -> usize {
        match entity {
            Entity::Nodes => self.node_count(),
            Entity::Cells => self.cell_count(),
            Entity::CellsOf(kind) => self.block(kind).map_or(0, CellBlock::len),
        }
    }

    fn unusual_ids(
        &self,
        ids: Option<Vec<i64>>,
        entity: Entity,
    ) -> Result<Option<Vec<i64>>, Error> {
        let Some(ids) = ids else { return Ok(None) };
        self.check_len("ids", ids.len(), entity)?;
        Ok(ids.iter().zip(1..).any(|(&id, usual)| id != usual).then_some(ids))
    }

    pub(crate) fn check_len(&self, what: &str, len: usize, entity: Entity) -> Result<(), Error> {
        let count = self.count(entity);
        require!(len == count, "there are {len} {what} for {count} {entity}");
        Ok(())
    }
}

fn check_flat(points: &[[f64; 3]], dimension: usize) -> Result<(), Error> {
    let sticks_out = |point: &[f64; 3]| point[dimension..].iter().any(|x| x.to_bits() != 0);
    if dimension < 3
        && let Some(node) = points.iter().position(sticks_out)
    {
        let (number, point) = (node + 1, points[node]);
        return Err(Error::Invalid(format!(
            "node {number} at {point:?} is not {dimension}-dimensional"
        )));
    }
    Ok(())
}

impl Mesh {
    /// All tables but the layout tables named `format/…Version`.
    fn unversioned_tables(&self) -> impl Iterator<Item = &Table> {
        self.tables.iter().filter(|table| !(table.layout_only && table.name.ends_with("Version")))
    }
}

/// To the bit. Only the version of the file that a mesh came from makes no difference.
impl PartialEq for Mesh {
    fn eq(&self, other: &Self) -> bool {
        self.space_dimension == other.space_dimension
            && same_reals(self.points.as_flattened(), other.points.as_flattened())
            && self.basis == other.basis
            && same_reals(self.weights().unwrap_or(&[]), other.weights().unwrap_or(&[]))
            && self.node_labels == other.node_labels
            && self.node_ids == other.node_ids
            && self.blocks == other.blocks
            && self.runs == other.runs
            && self.cell_ids == other.cell_ids
            && self.groups == other.groups
            && self.fields == other.fields
            && self.periodic_links == other.periodic_links
            && self.unversioned_tables().eq(other.unversioned_tables())
            && self.comments == other.comments
    }
}
