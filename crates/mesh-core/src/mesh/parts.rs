//! Taking a mesh apart, so that its arrays move on without a copy.

use crate::{Basis, CellBlock, Field, Group, Labels, Mesh, PeriodicLink, Run, Table};

/// All that a [`Mesh`] held. Each member is what the method of that name gave.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MeshParts {
    /// The number of coordinates that the file gives each node.
    pub space_dimension: usize,
    /// The position of each node.
    pub points: Vec<[f64; 3]>,
    /// What the nodes of curved cells are.
    pub basis: Basis,
    /// The weight of each node of a rational mesh.
    pub weights: Option<Vec<f64>>,
    /// The label of each node.
    pub node_labels: Labels,
    /// The file's own node ids.
    pub node_ids: Option<Vec<i64>>,
    /// The cells of each kind; see [`CellBlock::into_parts`].
    pub blocks: Vec<CellBlock>,
    /// The file's order of cells.
    pub runs: Vec<Run>,
    /// The file's own cell ids.
    pub cell_ids: Option<Vec<i64>>,
    /// The named groups.
    pub groups: Vec<Group>,
    /// The fields.
    pub fields: Vec<Field>,
    /// The periodic links.
    pub periodic_links: Vec<PeriodicLink>,
    /// The format-specific tables, and those that store arrays of strings.
    pub tables: Vec<Table>,
    /// The opening comments.
    pub comments: Vec<String>,
}

impl Mesh {
    /// Gives up the arrays without copying them.
    ///
    /// ```
    /// # use mesh_core::Mesh;
    /// let mesh = Mesh::new(1, vec![[0., 0., 0.], [1., 0., 0.]])?;
    /// let address = mesh.points().as_ptr();
    /// let points = mesh.into_parts().points;
    /// assert_eq!(points.as_ptr(), address);
    /// # Ok::<(), mesh_core::Error>(())
    /// ```
    pub fn into_parts(self) -> MeshParts {
        macro_rules! moved {
            ($($member:ident)+) => {{
                let Self { $($member),+ } = self;
                MeshParts { $($member),+ }
            }};
        }
        moved!(
            space_dimension points basis weights node_labels node_ids blocks runs cell_ids groups
            fields periodic_links tables comments
        )
    }
}
