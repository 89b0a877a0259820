//! What we put into a file to get back what MSH cannot say. Other readers pass over the sections.

pub(crate) mod forms;
pub(crate) mod tables;

/// The views in which labels travel where groups cannot stand for them.
pub(crate) const LABEL_VIEW: &str = "meshwright:label";

/// The group of the cells that are in no other. Gmsh would not save them, nor meshio read the file.
pub(crate) const UNGROUPED: &str = "meshwright:ungrouped";

/// The section for meshes with fewer than three coordinates.
pub(crate) const SPACE_DIMENSION: &str = "MeshwrightSpaceDimension";

/// An empty section which says that the cells are in the order of their tags, not of their blocks.
pub(crate) const ORDER_BY_TAGS: &str = "MeshwrightOrderByTags";

/// The section that names the [`forms`] of views.
pub(crate) const FIELD_FORMS: &str = "MeshwrightFieldForms";

/// The section for one of the [`tables`] of another format.
pub(crate) const TABLE: &str = "MeshwrightTable";
