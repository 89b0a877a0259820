//! A writer's statement of what it keeps, from which all else follows as lost.

use crate::{Feature, LossKind, Losses, Mesh, Table};

/// The parts of a mesh that a writer takes care of: it writes them, or reports how far it cannot.
///
/// All else is a loss, so a part that the model gains later cannot vanish in silence. Every writer
/// takes care of nodes and of cells of a fixed shape.
///
/// ```
/// use mesh_core::{Feature, Keeps, LossKind, Mesh};
///
/// const KEEPS: Keeps =
///     Keeps::new(&[Feature::CellLabels]).with_tables(|table| table.name.starts_with("mine/"));
///
/// let mut mesh = Mesh::new(3, vec![[0.; 3]])?;
/// mesh.set_comments(vec!["a point".into()]);
/// assert_eq!(KEEPS.losses(&mesh).entries()[0].kind(), LossKind::Dropped(Feature::Comments));
/// # Ok::<(), mesh_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Keeps {
    features: &'static [Feature],
    tables: fn(&Table) -> bool,
}

impl Keeps {
    /// These features, and no tables.
    pub const fn new(features: &'static [Feature]) -> Self {
        Self { features, tables: |_| false }
    }

    /// Also the tables that pass this test.
    #[must_use]
    pub const fn with_tables(mut self, is_kept: fn(&Table) -> bool) -> Self {
        self.tables = is_kept;
        self
    }

    /// All that the mesh has and the writer does not keep.
    pub fn losses(&self, mesh: &Mesh) -> Losses {
        let mut losses = Losses::default();
        for feature in mesh.features().filter(|feature| !self.features.contains(feature)) {
            match feature {
                Feature::Nodes | Feature::Cells => {}
                Feature::Tables => losses.drop_tables(mesh, self.tables),
                _ => losses.drop_feature(mesh, feature),
            }
        }
        losses
    }
}

impl Losses {
    /// Records each of the `features` that the mesh has, as dropped. A writer does better with
    /// [`Keeps`], which covers what it has not thought of.
    pub fn drop_features(&mut self, mesh: &Mesh, features: &[Feature]) {
        for &feature in features {
            if mesh.features().any(|own| own == feature) {
                self.drop_feature(mesh, feature);
            }
        }
    }

    /// Records, as dropped, the tables of data whose names do not start with `own_prefix`.
    pub fn drop_foreign_tables(&mut self, mesh: &Mesh, own_prefix: &str) {
        self.drop_tables(mesh, |table| table.name.starts_with(own_prefix));
        self.drop_feature(mesh, Feature::Strings);
    }

    fn drop_feature(&mut self, mesh: &Mesh, feature: Feature) {
        let what = match feature {
            Feature::Nodes => "nodes",
            Feature::Cells => "cells",
            Feature::Polytopes => "polygons and polyhedra",
            Feature::Weights => "weights",
            Feature::NodeLabels => "node labels",
            Feature::CellLabels => "cell labels",
            Feature::NodeIds => "node ids",
            Feature::CellIds => "cell ids",
            Feature::PeriodicLinks => "periodic links",
            Feature::Comments => "comments",
            Feature::BezierBasis => {
                let message = "Bezier control points are written as if they lay on the cells";
                return self.record(LossKind::Dropped(feature), message);
            }
            Feature::CellOrder => {
                let message = "the order of the cells changes: they are sorted by kind";
                return self.record(LossKind::Changed(feature), message);
            }
            Feature::Groups => {
                let names = mesh.groups().iter().map(|group| &*group.name);
                return self.record_dropped(feature, "group", names);
            }
            Feature::Fields => {
                let names = mesh.fields().iter().map(|field| &*field.name);
                return self.record_dropped(feature, "field", names);
            }
            Feature::Strings => {
                let names = mesh.strings().map(|strings| strings.name);
                return self.record_dropped(feature, "string array", names);
            }
            Feature::Tables => return self.drop_tables(mesh, |_| false),
        };
        self.record(LossKind::Dropped(feature), format!("{what} are dropped"));
    }

    fn drop_tables(&mut self, mesh: &Mesh, is_kept: impl Fn(&Table) -> bool) {
        let dropped =
            mesh.tables().iter().filter(|table| table.is_format_data() && !is_kept(table));
        let (entity_tags, data): (Vec<_>, Vec<_>) =
            dropped.partition(|table| table.holds_entity_tags());
        if !entity_tags.is_empty() {
            self.note("the tags of the geometry's entities have no place in this format");
        }
        self.record_dropped(Feature::Tables, "table", data.iter().map(|table| &*table.name));
    }
}
