//! Attributes as fields.

use super::Reader;
use super::assembly::{Assembly, Placement};
use super::grids::Grid;
use crate::Error;
use crate::convention::{concatenated, exchange_symmetric, field_kind};
use crate::data::Purpose;
use crate::document::Id;
use mesh_core::{Entity, Field, FieldKind, Values};
use std::collections::{HashMap, HashSet};

/// The values of an attribute on one grid.
pub(super) struct Attribute {
    pub(super) entity: Entity,
    pub(super) width: usize,
    /// A row for each node or cell of the grid.
    pub(super) values: Values,
}

impl Attribute {
    /// `None` if it is left out, or the grid has nothing that could have a value.
    pub(super) fn read(
        reader: &mut Reader,
        assembly: &Assembly,
        id: Id,
        placement: Placement,
    ) -> Result<Option<Self>, Error> {
        let document = reader.document;
        let node = &document[id];
        let name = node.get("Name").unwrap_or_default();
        let cells = &assembly.cell_blocks[placement.cells].cells;
        let (entity, rows) = match &*node.word(&["Center"]) {
            _ if !node.word(&["ItemType"]).is_empty() => {
                reader.losses.insert(format!(
                    "the attribute {name:?} holds degrees of freedom, and is left out"
                ));
                return Ok(None);
            }
            "" | "node" => {
                (Entity::Nodes, assembly.node_blocks[placement.nodes].nodes.points.len())
            }
            "cell" => (Entity::Cells, cells.rows),
            _ => {
                reader.losses.insert(format!(
                    "the attribute {name:?} is on neither nodes nor cells, and is left out"
                ));
                return Ok(None);
            }
        };
        let values = match reader.data.within(document, id, Purpose::Any) {
            Ok(array) => array.values,
            Err(error) => {
                let Some(cause) = error.lack() else { return Err(error) };
                // Finding its line has cost time.
                document.visit(id, document.len() / 256)?;
                reader.losses.insert(format!("the attribute {name:?} is left out: {cause}"));
                return Ok(None);
            }
        };
        if rows == 0 && values.is_empty() {
            return Ok(None);
        }
        let Some(width) = values
            .len()
            .checked_div(rows)
            .filter(|&width| width > 0 && width * rows == values.len())
        else {
            let message = format_args!(
                "the attribute {name:?} has {} values for {rows} {entity}",
                values.len()
            );
            return Err(document.error(id, message));
        };
        let values = match &cells.origins {
            Some(origins) if entity == Entity::Cells => {
                reader.data.deliver(document, id, origins.len().saturating_mul(8 * width))?;
                values.select(origins, width)
            }
            _ => values,
        };
        Ok(Some(Self { entity, width, values }))
    }
}

/// The attributes of one name on different grids.
struct Parts {
    field: Field,
    blocks: Vec<usize>,
    values: Vec<Values>,
}

/// The fields of some grids. `tags` are the attributes that are none.
pub(super) fn fields(
    reader: &mut Reader,
    assembly: &Assembly,
    placed: &[(&Grid, Placement)],
    tags: &HashSet<Id>,
) -> Result<Vec<Field>, Error> {
    let document = reader.document;
    let mut all: Vec<Parts> = Vec::new();
    let mut places = HashMap::new();
    let mut repeats = HashMap::<_, usize>::new();
    for &(grid, placement) in placed {
        for id in document.named(grid.id, "Attribute")?.into_iter().filter(|id| !tags.contains(id))
        {
            let Some(Attribute { entity, width, values }) =
                Attribute::read(reader, assembly, id, placement)?
            else {
                continue;
            };
            let name = document[id].get("Name").unwrap_or_default();
            let block = if entity == Entity::Nodes { placement.nodes } else { placement.cells };
            // A second attribute of one name on the same items is another field.
            let repeat =
                *repeats.entry((name, entity, block)).and_modify(|count| *count += 1).or_insert(0);
            let place = *places.entry((name, entity, width, repeat)).or_insert(all.len());
            if place == all.len() {
                let mut field = Field::new(name, entity, width, Vec::<u8>::new());
                field.kind = field_kind(&document[id].word(&["AttributeType", "Type"]), width);
                all.push(Parts { field, blocks: Vec::new(), values: Vec::new() });
            }
            // Pieces on the same nodes all list the values there.
            let first =
                places.get(&(name, entity, width, 0)).filter(|_| repeat > 0 && grid.is_piece);
            if first.is_none_or(|&first| all[first].values.last() != Some(&values)) {
                all[place].blocks.push(block);
                all[place].values.push(values);
            }
        }
    }
    Ok(all
        .into_iter()
        .filter(|parts| !parts.blocks.is_empty())
        .map(|parts| parts.join(assembly))
        .collect())
}

impl Parts {
    fn join(self, assembly: &Assembly) -> Field {
        let Self { mut field, blocks, values } = self;
        field.values = concatenated(values);
        if field.kind == FieldKind::SymmetricMatrix {
            field.values = exchange_symmetric(&field.values);
        }
        let on_nodes = field.entity == Entity::Nodes;
        let is_whole = match on_nodes {
            true => blocks.iter().copied().eq(0..assembly.node_blocks.len()),
            false => {
                field.values.len() == assembly.cell_count * field.components
                    && blocks.is_sorted()
                    && blocks.iter().all(|&block| assembly.cell_blocks[block].numbers.is_none())
            }
        };
        if is_whole {
            return field;
        }
        let mut items = Vec::new();
        for block in blocks {
            if on_nodes {
                let block = &assembly.node_blocks[block];
                items.extend((block.first..).take(block.nodes.points.len()));
            } else {
                let block = &assembly.cell_blocks[block];
                items.extend((0..block.cells.len()).map(|cell| block.number(cell)));
            }
        }
        let mut rows = Vec::from_iter(0..items.len() as u32);
        rows.sort_by_key(|&row| items[row as usize]);
        rows.dedup_by_key(|row| items[*row as usize]);
        field.values = field.values.select(&rows, field.components);
        let count = if on_nodes { assembly.node_count } else { assembly.cell_count };
        field.subset =
            (rows.len() < count).then(|| rows.iter().map(|&row| items[row as usize]).collect());
        field
    }
}
