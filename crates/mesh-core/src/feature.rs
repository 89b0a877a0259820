//! The parts of a mesh, by name.

use crate::{Basis, Mesh};

/// A part of a mesh, which a format may be unable to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Feature {
    /// Node labels other than 0.
    NodeLabels,
    /// Cell labels other than 0.
    CellLabels,
    /// The file's own node ids.
    NodeIds,
    /// The file's own cell ids.
    CellIds,
    /// An order of cells that interleaves their kinds.
    CellOrder,
    /// Named groups.
    Groups,
    /// Fields.
    Fields,
    /// Periodic links.
    PeriodicLinks,
    /// The opening comments.
    Comments,
    /// The nodes, with their order and coordinates.
    Nodes,
    /// The cells, with their kinds and their shapes in space.
    Cells,
    /// Bezier control points in place of nodes on the cells.
    BezierBasis,
    /// The weights of rational cells.
    Weights,
    /// Arrays of strings.
    Strings,
    /// Tables of data that only one format can say.
    Tables,
    /// Polygons and polyhedra. A writer that does not keep them starts with
    /// [`Mesh::to_fixed_shapes`].
    Polytopes,
}

impl Mesh {
    /// The parts that this mesh has.
    pub fn features(&self) -> impl Iterator<Item = Feature> + use<> {
        // Every member is named, so that a new one does not compile until it has a feature.
        let Self {
            space_dimension: _,
            points,
            basis,
            weights,
            node_labels,
            node_ids,
            blocks,
            runs,
            cell_ids,
            groups,
            fields,
            periodic_links,
            tables,
            comments,
        } = self;
        let filled = || blocks.iter().filter(|block| !block.is_empty());
        let is_curved = filled().any(|block| block.kind.order() > 1);
        let parts = [
            (Feature::Nodes, !points.is_empty()),
            (Feature::Cells, !runs.is_empty()),
            (Feature::Polytopes, self.has_polytopes()),
            (Feature::BezierBasis, *basis == Basis::Bezier && is_curved),
            (Feature::Weights, weights.is_some()),
            (Feature::NodeLabels, node_labels.as_uniform() != Some(0)),
            (Feature::CellLabels, filled().any(|block| block.labels.as_uniform() != Some(0))),
            (Feature::NodeIds, node_ids.is_some()),
            (Feature::CellIds, cell_ids.is_some()),
            (Feature::CellOrder, runs.len() > filled().count()),
            (Feature::Groups, !groups.is_empty()),
            (Feature::Fields, !fields.is_empty()),
            (Feature::Strings, self.strings().next().is_some()),
            (Feature::PeriodicLinks, !periodic_links.is_empty()),
            (Feature::Comments, !comments.is_empty()),
            (Feature::Tables, tables.iter().any(|table| table.is_format_data())),
        ];
        parts.into_iter().filter_map(|(feature, is_there)| is_there.then_some(feature))
    }
}
