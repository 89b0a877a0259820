//! `$Entities` and `$PartitionedEntities`.

use super::plan::Plan;
use super::sink::Sink;
use super::stretches::Stretch;
use crate::layout::{EntityKey, ModelEntity};
use crate::link::linked_entities;
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::ops::Range;

/// What the file has on an entity.
#[derive(Clone, Copy, Default)]
struct Contents<'a> {
    /// One of its stretches.
    cells: Option<&'a Stretch>,
    /// One of its nodes.
    node: Option<usize>,
}

type Entities<'a> = BTreeMap<EntityKey, Contents<'a>>;

pub(super) fn write(
    plan: &Plan,
    node_blocks: &[(EntityKey, Range<usize>)],
    sink: &mut Sink,
) -> io::Result<()> {
    let partitioning = &plan.layout.partitioning;
    let all = all_entities(plan, node_blocks);
    let is_known = all.keys().all(|key| plan.layout.entities.contains_key(key));
    let bounds = if is_known { None } else { plan.mesh.bounds() }.unwrap_or_default();
    let (pieces, whole) =
        all.into_iter().partition(|(key, _)| partitioning.pieces.contains_key(key));

    writeln!(sink.out, "$Entities")?;
    lists(plan, &whole, bounds, sink)?;
    sink.end("Entities")?;
    let Some(count) = partitioning.count else { return Ok(()) };
    writeln!(sink.out, "$PartitionedEntities")?;
    sink.put(&[i64::from(count)]).end_row()?;
    sink.put(&[partitioning.ghost_entities.len() as u64]).end_row()?;
    for (&[_, tag], &partition) in &partitioning.ghost_entities {
        sink.put(&[tag, partition]).end_row()?;
    }
    lists(plan, &pieces, bounds, sink)?;
    sink.end("PartitionedEntities")
}

fn all_entities<'a>(plan: &'a Plan, node_blocks: &[(EntityKey, Range<usize>)]) -> Entities<'a> {
    let linked = plan.links.iter().flat_map(|link| linked_entities(link.entities));
    let keys = plan.layout.entities.keys().copied().chain(linked);
    let mut all: Entities = keys.map(|key| (key, Contents::default())).collect();
    for (key, nodes) in node_blocks {
        all.insert(*key, Contents { cells: None, node: Some(nodes.start) });
    }
    for stretch in &plan.stretches {
        let node = plan.mesh.blocks()[stretch.block].row(stretch.rows.start)[0] as usize;
        all.insert(stretch.entity, Contents { cells: Some(stretch), node: Some(node) });
    }
    let ghosts = &plan.layout.partitioning.ghost_entities;
    all.retain(|key, _| (0..=3).contains(&key[0]) && !ghosts.contains_key(key));
    all
}

/// An entity that the mesh did not come with gets the mesh's bounds.
fn lists(
    plan: &Plan,
    entities: &Entities,
    [low, high]: [[f64; 3]; 2],
    sink: &mut Sink,
) -> io::Result<()> {
    let count = |dimension| entities.keys().filter(|key| key[0] == dimension).count() as u64;
    sink.put(&[0, 1, 2, 3].map(count)).end_row()?;
    for (key @ &[dimension, tag], contents) in entities {
        let low =
            contents.node.filter(|_| dimension == 0).map_or(low, |node| plan.mesh.points()[node]);
        let bounds = [low[0], low[1], low[2], high[0], high[1], high[2]];
        let made_up = ModelEntity { bounds, ..ModelEntity::default() };
        let entity = plan.layout.entities.get(key).unwrap_or(&made_up);
        sink.put(&[tag]);
        if let Some(piece) = plan.layout.partitioning.pieces.get(key) {
            sink.put(&piece.parent).put_list(&piece.partitions);
        }
        sink.put(&entity.bounds[..if dimension == 0 { 3 } else { 6 }]);
        let changed = contents.cells.and_then(|cells| changed_physicals(plan, cells, entity));
        sink.put_list(changed.as_ref().unwrap_or(&entity.physicals));
        if dimension > 0 {
            sink.put_list(&entity.boundary);
        }
        sink.end_row()?;
    }
    Ok(())
}

/// `None` if the list that the entity came with still holds. Its order matters, since many readers
/// take only the first.
fn changed_physicals(plan: &Plan, cells: &Stretch, entity: &ModelEntity) -> Option<Vec<i32>> {
    let physicals = plan.physicals(cells);
    let holds = BTreeSet::from_iter(&physicals) == BTreeSet::from_iter(&entity.physicals)
        || (physicals.is_empty() && plan.layout.partitioning.is_interface(cells.entity));
    (!holds).then_some(physicals)
}
