//! What an edit must know of the formats' tables beyond what they declare. No other file here names one.

use mesh_core::Table;

/// How a column's reals depend on where the mesh is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spatial {
    /// Positions, one after another.
    Points,
    /// Differences of positions.
    Shifts,
    /// Directions along a curve, whose length means nothing.
    Tangents,
    /// Directions across a surface.
    Normals,
    /// A box, as the least and the greatest value on each axis in turn.
    Ranges,
    /// The lowest and highest corner of a box for each entity of a geometry, or for a point its
    /// position. The first number in a row of the table's first column is the entity's dimension.
    EntityBoxes,
}

/// The table, the column and its meaning.
const SPATIAL: [(&str, &str, Spatial); 6] = [
    ("gamma/Normals", "", Spatial::Normals),
    ("gamma/Tangents", "", Spatial::Tangents),
    ("gamma/BoundingBox", "", Spatial::Ranges),
    ("gmsh/Entities", "bounds", Spatial::EntityBoxes),
    ("hopr/VV", "values", Spatial::Shifts),
    ("hopr/TreeCoords", "values", Spatial::Points),
];

/// The place and meaning of the column that must move with the nodes, if there is one.
pub(crate) fn spatial_column(table: &Table) -> Option<(usize, Spatial)> {
    let &(_, name, meaning) = SPATIAL.iter().find(|entry| entry.0 == table.name)?;
    Some((table.columns.iter().position(|column| column.name == name)?, meaning))
}

/// Whether the table holds directions in a form that is not moved: BAMG's tangents.
pub(crate) fn cannot_turn(table: &Table) -> bool {
    let is_real = |column: &mesh_core::Column| {
        column.values.number_type().is_some_and(mesh_core::NumberType::is_real)
    };
    table.name == "gamma/TangentAtEdges" && table.columns.iter().any(is_real)
}

/// Whether the table is untrue of the mesh once that is swept into another dimension.
pub(crate) fn is_tied_to_dimension(table: &Table) -> bool {
    const WORDS: [&str; 6] = [
        "PeriodicEntities",
        "TurnedEntities",
        "ReversedInGroups",
        "PartitionedEntities",
        "GhostElements",
        "NameSuffixes",
    ];
    spatial_column(table).is_some()
        || table.name.strip_prefix("gmsh/").is_some_and(|word| WORDS.contains(&word))
}

/// Whether the table describes the cells as a whole, and is untrue of a part or of their pieces.
pub(crate) fn needs_all_cells(table: &Table) -> bool {
    matches!(&*table.name, "hopr/Elem_IJK" | "hopr/nElems_IJK")
}

/// Whether the table lists the groups, and would bring back one that is gone.
pub(crate) fn needs_all_groups(table: &Table) -> bool {
    table.name == "gmsh/Entities"
}

/// Whether the table holds cells that the model has no shape for, which no edit sees.
pub(crate) fn holds_cells(table: &Table) -> bool {
    table.name.strip_prefix("gamma/").is_some_and(|word| {
        word.contains("Poly") || matches!(word, "Prisms9" | "Hexahedra12" | "Quadrilaterals6")
    })
}

/// Whether the table, though it is layout, is all that stands for a HOPR file's FEM arrays.
pub(crate) fn stands_for_fem_arrays(table: &Table) -> bool {
    const FLAG: i64 = 1 << 3;
    let head = table.column("head").filter(|head| !head.values.is_empty());
    let flags =
        head.filter(|_| table.name == "hopr/Layout").and_then(|head| head.values.integer(0));
    flags.is_some_and(|flags| flags & FLAG != 0)
}
