//! Tags, sets and the pieces of a collection, as groups.

use super::Reader;
use super::assembly::{Assembly, CellBlock, Placement};
use super::attributes::Attribute;
use super::grids::Grid;
use crate::Error;
use crate::convention::{Layout, TAG};
use crate::data::{Purpose, indices};
use crate::document::Id;
use mesh_core::bridge::common_dimension;
use mesh_core::{Entity, Group, Mesh};
use std::collections::{BTreeMap, HashMap, HashSet};

#[derive(Default)]
pub(super) struct Groups {
    all: Vec<Group>,
    /// The groups that have a name, which may go on in another grid.
    places: HashMap<(String, Option<i64>, Entity), usize>,
    /// For each cell, once there are tags.
    labels: Vec<i64>,
    layout: Layout,
}

/// The groups of some grids, and the attributes that hold tags.
pub(super) fn read(
    reader: &mut Reader,
    assembly: &Assembly,
    placed: &[(&Grid, Placement)],
) -> Result<(Groups, HashSet<Id>), Error> {
    let document = reader.document;
    let mut groups = Groups::default();
    let mut tag_attributes = HashSet::new();
    let mut dimensions = assembly.cell_blocks[0].cells.runs.iter().map(|run| run.kind.dimension());
    groups.layout.is_one_grid =
        dimensions.next().is_some_and(|first| dimensions.any(|own| own != first));
    let pieces = HashSet::<_>::from_iter(
        placed.iter().filter(|(grid, _)| grid.is_piece).map(|(grid, _)| name(reader, grid.id)),
    );
    let mut has_grid = vec![false; assembly.node_blocks.len()];
    for &(grid, placement) in placed {
        let block = &assembly.cell_blocks[placement.cells];
        let may_have_tags =
            std::mem::replace(&mut has_grid[placement.nodes], true) && !grid.is_piece;
        let tags =
            if may_have_tags { groups.add_tags(reader, assembly, grid, placement)? } else { None };
        tag_attributes.extend(tags);
        if grid.is_piece && pieces.len() > 1 {
            reader.data.deliver(document, grid.id, 4 * block.cells.len())?;
            let members = (0..block.cells.len()).map(|cell| block.number(cell)).collect();
            groups.add(Group::new(name(reader, grid.id), Entity::Cells, members), true);
        }
        for child in document.children(grid.id)? {
            let node = &document[child];
            if node.is("Set") {
                groups.add_set(reader, assembly, child, placement)?;
            } else if !["Topology", "Geometry", "Attribute", "Time", "DataItem"]
                .iter()
                .any(|own| node.is(own))
                && (tags.is_none() || named_tag(reader, child).is_none())
            {
                reader.leave_out(child);
            }
        }
    }
    Ok((groups, tag_attributes))
}

fn name<'r>(reader: &Reader<'r>, id: Id) -> &'r str {
    reader.document[id].get("Name").unwrap_or_default()
}

/// The number and the name in an `<Information>`.
fn named_tag<'r>(reader: &Reader<'r>, id: Id) -> Option<(i64, &'r str)> {
    let node = Some(&reader.document[id]).filter(|node| node.is("Information"))?;
    Some((node.get("Value")?.trim().parse().ok()?, node.get("Name")?))
}

impl Groups {
    fn add(&mut self, mut group: Group, is_set: bool) {
        let key = (group.name.clone(), group.tag, group.entity);
        match self.places.get(&key).filter(|_| !group.name.is_empty()) {
            Some(&place) => self.all[place].members.append(&mut group.members),
            None => {
                self.layout
                    .sets
                    .extend((is_set && group.entity == Entity::Cells).then(|| group.name.clone()));
                self.places.insert(key, self.all.len());
                self.all.push(group);
            }
        }
    }

    /// DOLFINx keeps tags in a further grid on the mesh's nodes, as an integer on each cell that has the grid's
    /// name or is its only attribute. Returns that attribute, if the grid is such a one.
    fn add_tags(
        &mut self,
        reader: &mut Reader,
        assembly: &Assembly,
        grid: &Grid,
        placement: Placement,
    ) -> Result<Option<Id>, Error> {
        let document = reader.document;
        let block = &assembly.cell_blocks[placement.cells];
        let attributes = document.named(grid.id, "Attribute")?;
        let is_it = |&&id: &&Id| {
            (attributes.len() == 1 || name(reader, id) == name(reader, grid.id))
                && document[id].word(&["Center"]) == "cell"
        };
        let Some(&id) = attributes.first().filter(is_it).filter(|_| grid.is_timeless) else {
            return Ok(None);
        };
        let Some(Attribute { width: 1, values, .. }) =
            Attribute::read(reader, assembly, id, placement)?
        else {
            return Ok(None);
        };
        let Some(tags) =
            (0..values.len()).map(|row| values.integer(row)).collect::<Option<Vec<_>>>()
        else {
            return Ok(None);
        };
        let names: HashMap<_, _> = document
            .children(grid.id)?
            .into_iter()
            .filter_map(|id| named_tag(reader, id))
            .collect();
        let dimension = block.cells.runs.iter().map(|run| run.kind.dimension()).max().unwrap_or(0);
        let gives_labels = self.layout.tag_grids[dimension].is_empty();
        if gives_labels {
            self.layout.tag_grids[dimension] =
                Some(name(reader, grid.id)).filter(|own| !own.is_empty()).unwrap_or("tags").into();
            self.labels.resize(assembly.cell_count, 0);
            for (cell, &tag) in tags.iter().enumerate() {
                self.labels[block.number(cell) as usize] = tag;
            }
        }
        for (tag, members) in by_tag(&tags, block) {
            let own = match names.get(&tag) {
                Some(&own) => own.to_owned(),
                None if !gives_labels => format!("{}_{tag}", name(reader, grid.id)),
                None if tag == 0 => continue,
                None => String::new(),
            };
            let mut group = Group::new(own, Entity::Cells, members);
            group.tag = Some(tag);
            self.add(group, !gives_labels);
        }
        Ok(Some(id))
    }

    fn add_set(
        &mut self,
        reader: &mut Reader,
        assembly: &Assembly,
        set: Id,
        placement: Placement,
    ) -> Result<(), Error> {
        let document = reader.document;
        let nodes = &assembly.node_blocks[placement.nodes];
        let block = &assembly.cell_blocks[placement.cells];
        let (entity, count) = match &*document[set].word(&["SetType", "Type"]) {
            "node" => (Entity::Nodes, nodes.nodes.points.len()),
            "cell" => (Entity::Cells, block.cells.rows),
            _ => {
                reader.leave_out(set);
                return Ok(());
            }
        };
        let rows = indices(reader.data.within(document, set, Purpose::Indices)?.values);
        let rows = rows.map_err(|cause| document.error(set, cause))?;
        if let Some(row) = rows.iter().find(|&&row| row as usize >= count) {
            return Err(document.error(
                set,
                format_args!("the set has the member {row}, but there are {count} {entity}"),
            ));
        }
        let members = match (entity, &block.cells.origins) {
            (Entity::Nodes, _) => rows.into_iter().map(|node| nodes.first + node).collect(),
            (_, None) => rows.into_iter().map(|cell| block.number(cell as usize)).collect(),
            (_, Some(origins)) => {
                reader.data.deliver(document, set, 4 * origins.len())?;
                let rows = HashSet::<_>::from_iter(rows);
                (0..origins.len())
                    .filter(|&cell| rows.contains(&origins[cell]))
                    .map(|cell| block.number(cell))
                    .collect()
            }
        };
        let mut group = Group::new(name(reader, set), entity, members);
        for child in
            document.children(set)?.into_iter().filter(|&child| !document[child].is("DataItem"))
        {
            match named_tag(reader, child) {
                Some((tag, TAG)) => group.tag = Some(tag),
                _ => reader.leave_out(child),
            }
        }
        self.add(group, true);
        Ok(())
    }

    pub(super) fn add_to(self, mesh: &mut Mesh) -> Result<(), Error> {
        if !self.labels.is_empty() {
            for kind in Vec::from_iter(mesh.blocks().iter().map(|block| block.kind())) {
                let labels =
                    mesh.cell_numbers(kind).into_iter().map(|cell| self.labels[cell as usize]);
                mesh.set_cell_labels(kind, labels.collect())?;
            }
        }
        for mut group in self.all {
            // Each grid of a step may list the same set.
            group.members.sort_unstable();
            group.members.dedup();
            if group.entity == Entity::Cells {
                group.dimension = common_dimension(mesh, &group.members);
            }
            mesh.add_group(group)?;
        }
        Ok(self.layout.into_table().map_or(Ok(()), |table| mesh.add_table(table))?)
    }
}

fn by_tag(tags: &[i64], block: &CellBlock) -> BTreeMap<i64, Vec<u32>> {
    let mut members = BTreeMap::<_, Vec<_>>::new();
    let mut start = 0;
    for same in tags.chunk_by(|a, b| a == b) {
        members
            .entry(same[0])
            .or_default()
            .extend((start..start + same.len()).map(|cell| block.number(cell)));
        start += same.len();
    }
    members
}
