//! How what CGNS has no place for travels in descriptors, and what the model has none for in tables.

/// A descriptor with the name that a node stands for, where that is no valid name of a node.
pub(crate) const FULL_NAME: &str = "FullName";
/// A descriptor with a group's number.
pub(crate) const TAG: &str = "GroupTag";
/// A descriptor that marks a section whose name is no group's.
pub(crate) const UNNAMED: &str = "Unnamed";
/// A descriptor that marks a section of polygons which are only the faces of polyhedra.
pub(crate) const FACES_ONLY: &str = "FacesOnly";

/// The table of boundary conditions that have a type: their names and types.
pub(crate) const BOUNDARY_TYPES: &str = "cgns/BoundaryTypes";
/// An empty layout table. The order of such a mesh's cells is one that CGNS programs have accepted.
pub(crate) const FILE_ORDER: &str = "cgns/FileOrder";
