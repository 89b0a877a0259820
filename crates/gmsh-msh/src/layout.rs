//! What only an MSH file says, and the tables in which it travels with a mesh.

use crate::Version;
use mesh_core::{Column, Dependence, Entity, Error, Mesh, Table, Values};
use std::collections::{BTreeMap, BTreeSet};

const FORMAT: &str = "gmsh/Format";
const CELL_ENTITIES: &str = "gmsh/ElementaryTags";
const NODE_ENTITIES: &str = "gmsh/NodeEntities";
const ENTITIES: &str = "gmsh/Entities";
const PERIODIC: &str = "gmsh/PeriodicEntities";
const REVERSED: &str = "gmsh/ReversedInGroups";
const SECTIONS: &str = "gmsh/Sections";

/// An entity's dimension and tag.
pub(crate) type EntityKey = [i32; 2];

/// A point, curve, surface or volume of the model that was meshed.
#[derive(Clone, Debug, Default)]
pub(crate) struct ModelEntity {
    /// The least and greatest coordinates; a point has only the first three.
    pub bounds: [f64; 6],
    /// The signed tags of the entities around it.
    pub boundary: Vec<i32>,
}

#[derive(Debug, Default)]
pub(crate) struct Layout {
    /// `None` if the mesh is not from an MSH file.
    pub version: Option<Version>,
    pub binary: bool,
    /// The file had no groups, so its elementary tags became the cells' labels.
    pub labels_are_entities: bool,
    /// Each cell's elementary tag; empty if not known.
    pub cell_entities: Vec<i32>,
    /// Whether those tell cells apart that the groups do not, so that dropping them is a loss.
    pub entities_matter: bool,
    /// The entity of each node; empty if not known.
    pub node_entities: Vec<EntityKey>,
    pub entities: BTreeMap<EntityKey, ModelEntity>,
    /// For each periodic link: the dimension, the image's tag and the source's.
    pub periodic: Vec<[i32; 3]>,
    /// An entity's dimension and tag, and a group that wants it turned round: a negative tag in the file.
    pub reversed: BTreeSet<[i32; 3]>,
    /// The name and text of each section that is not interpreted.
    pub sections: Vec<[String; 2]>,
}

impl Layout {
    pub(crate) fn attach(self, mesh: &mut Mesh) -> Result<(), Error> {
        let mut add = |name: &str, rows, layout_only, columns: Vec<Column>| {
            if columns[0].values.is_empty() {
                return Ok(());
            }
            let mut table = Table::new(name, columns);
            (table.rows, table.layout_only) = (rows, layout_only);
            if name == SECTIONS {
                table.dependence = Dependence::Unknown;
            }
            mesh.add_table(table)
        };
        let version = if self.version == Some(Version::V4_1) { 41 } else { 22 };
        let format = vec![version, i32::from(self.binary), i32::from(self.labels_are_entities)];
        add(FORMAT, None, true, vec![Column::new("format", 3, format)])?;
        let tags = Column::new("tag", 1, self.cell_entities);
        add(CELL_ENTITIES, Some(Entity::Cells), !self.entities_matter, vec![tags])?;
        let keys = Column::new("entity", 2, self.node_entities.into_flattened());
        add(NODE_ENTITIES, Some(Entity::Nodes), true, vec![keys])?;
        let all = || self.entities.iter();
        let heads =
            all().flat_map(|(&[dimension, tag], e)| [dimension, tag, e.boundary.len() as i32]);
        let columns = vec![
            Column::new("entity", 3, heads.collect::<Vec<_>>()),
            Column::new("bounds", 6, all().flat_map(|(_, e)| e.bounds).collect::<Vec<_>>()),
            Column::new(
                "boundary",
                1,
                all().flat_map(|(_, e)| e.boundary.clone()).collect::<Vec<_>>(),
            ),
        ];
        add(ENTITIES, None, true, columns)?;
        add(
            PERIODIC,
            None,
            true,
            vec![Column::new("entities", 3, self.periodic.into_flattened())],
        )?;
        let reversed: Vec<_> = self.reversed.into_iter().flatten().collect();
        add(REVERSED, None, false, vec![Column::new("entity and group", 3, reversed)])?;
        add(SECTIONS, None, false, vec![Column::new("section", 2, self.sections.into_flattened())])
    }

    /// What a mesh's tables say. Those that do not fit the mesh are passed over.
    pub(crate) fn of(mesh: &Mesh) -> Self {
        let values = |table, column| Some(&mesh.table(table)?.column(column)?.values);
        let integers = |table, column| match values(table, column) {
            Some(Values::I32(values)) => &values[..],
            _ => &[],
        };
        let mut layout = Self::default();
        if let &[version, binary, labels] = integers(FORMAT, "format") {
            layout.version = Some(if version == 41 { Version::V4_1 } else { Version::V2_2 });
            (layout.binary, layout.labels_are_entities) = (binary == 1, labels == 1);
        }
        layout.cell_entities = fitting(integers(CELL_ENTITIES, "tag"), mesh.cell_count());
        layout.node_entities =
            fitting(integers(NODE_ENTITIES, "entity").as_chunks().0, mesh.node_count());
        layout.periodic =
            fitting(integers(PERIODIC, "entities").as_chunks().0, mesh.periodic_links().len());
        layout.reversed.extend(integers(REVERSED, "entity and group").as_chunks().0);
        if let Some(Values::F64(bounds)) = values(ENTITIES, "bounds") {
            let mut rest = integers(ENTITIES, "boundary");
            let heads = integers(ENTITIES, "entity").as_chunks().0;
            for (&[dimension, tag, len], &bounds) in heads.iter().zip(bounds.as_chunks().0) {
                let boundary = rest.split_off(..len as usize).unwrap_or_default().to_vec();
                layout.entities.insert([dimension, tag], ModelEntity { bounds, boundary });
            }
        }
        if let Some(Values::Text(sections)) = values(SECTIONS, "section") {
            layout.sections = sections.as_chunks().0.to_vec();
        }
        layout
    }
}

fn fitting<T: Clone>(rows: &[T], count: usize) -> Vec<T> {
    if rows.len() == count { rows.to_vec() } else { Vec::new() }
}
