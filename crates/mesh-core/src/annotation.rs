//! What many formats can say about nodes and cells: groups, fields and periodic links.

use crate::values::same_reals;
use crate::{CellKind, Values};
use std::borrow::Cow;
use std::fmt;

/// The things that an index counts, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Entity {
    /// The nodes.
    Nodes,
    /// All cells, in the file's order.
    Cells,
    /// The cells of one kind: the rows of its [`CellBlock`](crate::CellBlock).
    CellsOf(CellKind),
}

impl fmt::Display for Entity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nodes => f.write_str("nodes"),
            Self::Cells => f.write_str("cells"),
            Self::CellsOf(kind) => write!(f, "{kind} cells"),
        }
    }
}

/// A named set of cells or nodes. Groups may overlap, be empty or share a name.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Group {
    /// The name; empty if the file gives only a tag.
    pub name: String,
    /// [`Entity::Cells`] or [`Entity::Nodes`].
    pub entity: Entity,
    /// Cell or node numbers, in the file's order.
    pub members: Vec<u32>,
    /// The number by which the file knows the group, such as a physical tag.
    pub tag: Option<i64>,
    /// The dimension of its cells, where the file states one.
    pub dimension: Option<u8>,
}

impl Group {
    /// A group with no tag and no stated dimension.
    pub fn new(name: impl Into<String>, entity: Entity, members: Vec<u32>) -> Self {
        Self { name: name.into(), entity, members, tag: None, dimension: None }
    }
}

/// What the components of a field mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FieldKind {
    /// A scalar, or several numbers with no stated meaning.
    #[default]
    Plain,
    /// A vector.
    Vector,
    /// A symmetric matrix in the order xx xy yy, then xz yz zz.
    SymmetricMatrix,
    /// A full matrix, in the file's order.
    Matrix,
}

/// Numbers on nodes or cells.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Field {
    /// The name. The steps of a time series share one.
    pub name: String,
    /// What carries the values.
    pub entity: Entity,
    /// The items that have a row, if not all of them do.
    pub subset: Option<Vec<u32>>,
    /// The meaning of the components.
    pub kind: FieldKind,
    /// The numbers in one sample.
    pub components: usize,
    /// The samples in one row. More than one ties the row to the order of the cell's corners; see
    /// [`Mesh::sample_kind`](crate::Mesh::sample_kind) for where they lie.
    pub samples: usize,
    /// One row of `samples * components` numbers for each item.
    pub values: Values,
    /// The simulation time.
    pub time: Option<f64>,
    /// The time step or iteration.
    pub step: Option<i64>,
}

impl Field {
    /// A plain field with one sample on every item.
    pub fn new(
        name: impl Into<String>,
        entity: Entity,
        components: usize,
        values: impl Into<Values>,
    ) -> Self {
        Self {
            name: name.into(),
            entity,
            subset: None,
            kind: FieldKind::Plain,
            components,
            samples: 1,
            values: values.into(),
            time: None,
            step: None,
        }
    }

    /// The values as f64, borrowed if that is their type.
    pub fn to_f64(&self) -> Cow<'_, [f64]> {
        self.values.to_f64()
    }

    /// The numbers in one row.
    pub const fn width(&self) -> usize {
        self.components.saturating_mul(self.samples)
    }
}

impl PartialEq for Field {
    fn eq(&self, other: &Self) -> bool {
        let head = |f: &Self| {
            (f.entity, f.kind, f.components, f.samples, f.time.map(f64::to_bits), f.step)
        };
        head(self) == head(other)
            && self.name == other.name
            && self.subset == other.subset
            && self.values == other.values
    }
}

/// Nodes that are periodic images of other nodes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PeriodicLink {
    /// Pairs of an image node and its source node.
    pub pairs: Vec<[u32; 2]>,
    /// The affine map from source to image, a 4 x 4 matrix by rows.
    pub transform: Option<[f64; 16]>,
}

impl PeriodicLink {
    /// A link with no stated transform.
    pub const fn new(pairs: Vec<[u32; 2]>) -> Self {
        Self { pairs, transform: None }
    }
}

impl PartialEq for PeriodicLink {
    fn eq(&self, other: &Self) -> bool {
        let (ours, theirs) = (self.transform.as_slice(), other.transform.as_slice());
        self.pairs == other.pairs && same_reals(ours.as_flattened(), theirs.as_flattened())
    }
}
