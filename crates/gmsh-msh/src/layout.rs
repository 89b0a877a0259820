//! What only an MSH file says, and the tables in which it travels with a mesh.
//!
//! Stored `.hexz` files hold these tables, so a column may be added but never changed.

mod columns;
pub(crate) mod partitions;

use crate::Version;
use columns::{
    add, column, fitting, integers, layout_table, list_column, lists, rows, texts, values,
};
use mesh_core::{Column, Dependence, Entity, Error, Mesh, Table, Values};
use partitions::{PartitionTags, Partitioning};
use std::collections::{BTreeMap, BTreeSet};

pub(crate) const PREFIX: &str = "gmsh/";
const FORMAT: &str = "gmsh/Format";
const CELL_ENTITIES: &str = "gmsh/ElementaryTags";
const NODE_ENTITIES: &str = "gmsh/NodeEntities";
const ENTITIES: &str = "gmsh/Entities";
const PERIODIC: &str = "gmsh/PeriodicEntities";
const TURNED: &str = "gmsh/TurnedEntities";
const REVERSED: &str = "gmsh/ReversedInGroups";
const NAME_SUFFIXES: &str = "gmsh/NameSuffixes";
const SCHEMES: &str = "gmsh/InterpolationSchemes";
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
    /// The signed tags of its groups, in the file's order.
    pub physicals: Vec<i32>,
}

/// Which records of a repeated element have a row in a view.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum RowsOfRepeats {
    #[default]
    First = 0,
    /// As Gmsh writes them.
    Last = 1,
    /// As meshio needs them.
    All = 2,
}

/// Where a file is free to choose.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Habits {
    /// The cells that are in no group have one of our own.
    pub groups_the_rest: bool,
    /// In version 2, an element's records for further groups come next and take the next tags.
    pub repeats_follow: bool,
    pub rows_of_repeats: RowsOfRepeats,
    /// A view has not one sample for each node of a cell, and yet no interpolation scheme.
    pub omits_schemes: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Layout {
    /// `None` if the mesh is not from an MSH file.
    pub version: Option<Version>,
    pub binary: bool,
    /// The file had no groups, so its elementary tags became the cells' labels.
    pub labels_are_entities: bool,
    pub habits: Habits,
    /// Each cell's elementary tag; empty if not known.
    pub cell_entities: Vec<i32>,
    /// Whether those tell cells apart that the groups do not, so that dropping them is a loss.
    pub entities_matter: bool,
    /// The entity of each node; empty if not known.
    pub node_entities: Vec<EntityKey>,
    /// The entity of all nodes, if they came in one block.
    pub only_node_entity: Option<EntityKey>,
    pub entities: BTreeMap<EntityKey, ModelEntity>,
    /// For each periodic link: the dimension, the image's tag and the source's.
    pub periodic: Vec<[i32; 3]>,
    /// The entities whose physical tags are all negative, and whose grouped cells are turned over.
    pub turned: BTreeSet<EntityKey>,
    /// An entity that is not turned, and a group that wants it so: a negative tag in the file.
    pub reversed: BTreeSet<[i32; 3]>,
    /// What follows a group's name on its line, as libMesh has it.
    pub name_suffixes: BTreeMap<EntityKey, String>,
    pub partitioning: Partitioning,
    pub partition_tags: PartitionTags,
    /// By view, the name and text of a scheme under which its samples are not values on nodes.
    pub schemes: BTreeMap<String, [String; 2]>,
    /// The name and text of each section that is not interpreted.
    pub sections: Vec<[String; 2]>,
}

impl Layout {
    pub(crate) fn attach(self, mesh: &mut Mesh) -> Result<(), Error> {
        add(mesh, self.format_table())?;
        let entities = self.entity_table();
        let mut tags = Table::new(CELL_ENTITIES, vec![Column::new("tag", 1, self.cell_entities)]);
        tags.rows = Some(Entity::Cells);
        tags.layout_only = !self.entities_matter;
        add(mesh, tags)?;
        let mut keys = layout_table(NODE_ENTITIES, vec![column("entity", self.node_entities)]);
        keys.rows = Some(Entity::Nodes);
        add(mesh, keys)?;
        add(mesh, entities)?;
        add(mesh, layout_table(PERIODIC, vec![column("entities", self.periodic)]))?;
        add(mesh, layout_table(TURNED, vec![column("entity", self.turned)]))?;
        add(mesh, Table::new(REVERSED, vec![column("entity and group", self.reversed)]))?;

        let groups = column("group", self.name_suffixes.keys().copied());
        let suffixes = column("suffix", self.name_suffixes.into_values().map(|text| [text]));
        add(mesh, Table::new(NAME_SUFFIXES, vec![groups, suffixes]))?;
        self.partitioning.attach(mesh)?;
        self.partition_tags.attach(mesh)?;
        let schemes = self.schemes.into_iter().map(|(view, [name, text])| [view, name, text]);
        let mut schemes = Table::new(SCHEMES, vec![column("view and scheme", schemes)]);
        schemes.dependence = Dependence::CornerOrder;
        add(mesh, schemes)?;
        let mut sections = Table::new(SECTIONS, vec![column("section", self.sections)]);
        sections.dependence = Dependence::Unknown;
        add(mesh, sections)
    }

    fn format_table(&self) -> Table {
        let version = if self.version == Some(Version::V4_1) { 41 } else { 22 };
        let Habits { groups_the_rest, repeats_follow, rows_of_repeats, omits_schemes } =
            self.habits;
        let habits = [
            groups_the_rest.into(),
            repeats_follow.into(),
            rows_of_repeats as i32,
            omits_schemes.into(),
        ];
        let columns = vec![
            column("format", [[version, self.binary.into(), self.labels_are_entities.into()]]),
            column("habits", [habits]),
            column("nodes", self.only_node_entity),
        ];
        layout_table(FORMAT, columns)
    }

    fn entity_table(&self) -> Table {
        let all = || self.entities.values();
        let heads =
            self.entities.iter().map(|(&[a, b], entity)| [a, b, entity.boundary.len() as i32]);
        let columns = vec![
            column("entity", heads),
            column("bounds", all().map(|entity| entity.bounds)),
            column("boundary", all().flat_map(|entity| &entity.boundary).map(|&tag| [tag])),
            list_column("physicals", all().map(|entity| &entity.physicals)),
        ];
        layout_table(ENTITIES, columns)
    }

    /// Whether release 1.0 read the mesh, and so left the samples of its views in Gmsh's order.
    pub(crate) fn has_raw_samples(mesh: &Mesh) -> bool {
        mesh.table(FORMAT).is_some_and(|table| table.column("habits").is_none())
    }

    /// What a mesh's tables say. Those that do not fit the mesh are passed over.
    pub(crate) fn of(mesh: &Mesh) -> Self {
        let suffixes = texts(mesh, NAME_SUFFIXES, "suffix").iter().map(|[text]| text.clone());
        let schemes = texts(mesh, SCHEMES, "view and scheme").iter().cloned();
        let mut layout = Self {
            cell_entities: fitting(integers(mesh, CELL_ENTITIES, "tag"), mesh.cell_count()),
            entities_matter: mesh.table(CELL_ENTITIES).is_some_and(|table| !table.layout_only),
            node_entities: fitting(rows(mesh, NODE_ENTITIES, "entity"), mesh.node_count()),
            only_node_entity: rows(mesh, FORMAT, "nodes").first().copied(),
            entities: entities_of(mesh),
            periodic: fitting(rows(mesh, PERIODIC, "entities"), mesh.periodic_links().len()),
            turned: rows(mesh, TURNED, "entity").iter().copied().collect(),
            reversed: rows(mesh, REVERSED, "entity and group").iter().copied().collect(),
            name_suffixes: rows(mesh, NAME_SUFFIXES, "group")
                .iter()
                .copied()
                .zip(suffixes)
                .collect(),
            partitioning: Partitioning::of(mesh),
            partition_tags: PartitionTags::of(mesh),
            schemes: schemes.map(|[view, name, text]| (view, [name, text])).collect(),
            sections: texts(mesh, SECTIONS, "section").to_vec(),
            ..Self::default()
        };
        if let &[version, binary, labels] = integers(mesh, FORMAT, "format") {
            layout.version = Some(if version == 41 { Version::V4_1 } else { Version::V2_2 });
            layout.binary = binary == 1;
            layout.labels_are_entities = labels == 1;
        }
        if let &[rest, follow, rows, omits] = integers(mesh, FORMAT, "habits") {
            layout.habits = Habits {
                groups_the_rest: rest == 1,
                repeats_follow: follow == 1,
                rows_of_repeats: match rows {
                    1 => RowsOfRepeats::Last,
                    2 => RowsOfRepeats::All,
                    _ => RowsOfRepeats::First,
                },
                omits_schemes: omits == 1,
            };
        }
        layout
    }
}

fn entities_of(mesh: &Mesh) -> BTreeMap<EntityKey, ModelEntity> {
    let Some(Values::F64(bounds)) = values(mesh, ENTITIES, "bounds") else {
        return BTreeMap::new();
    };
    let mut boundaries = integers(mesh, ENTITIES, "boundary");
    let mut physicals = lists(mesh, ENTITIES, "physicals");
    let entity = |(&[dimension, tag, len], &bounds): (&[i32; 3], _)| {
        let boundary = boundaries.split_off(..len as usize).unwrap_or_default().to_vec();
        let physicals = physicals.next().unwrap_or_default();
        ([dimension, tag], ModelEntity { bounds, boundary, physicals })
    };
    rows(mesh, ENTITIES, "entity").iter().zip(bounds.as_chunks().0).map(entity).collect()
}
