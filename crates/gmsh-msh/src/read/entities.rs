//! `$Entities`, `$PartitionedEntities` and `$GhostElements` of version 4.

use super::{Content, Result, Source};
use crate::layout::partitions::Piece;
use crate::layout::{EntityKey, ModelEntity};

impl Content {
    pub(super) fn entities(&mut self, source: &mut Source) -> Result<()> {
        for_each_entity(source, |source, key| {
            self.layout.entities.insert(key, entity(source, key)?);
            Ok(())
        })
    }

    /// The pieces into which partitioning cut the entities. Elements then belong to those.
    pub(super) fn partitioned_entities(&mut self, source: &mut Source) -> Result<()> {
        let partitioning = &mut self.layout.partitioning;
        let start = source.mark();
        let count = i32::try_from(source.small_size("the number of partitions")?);
        partitioning.count =
            Some(count.map_err(|_| source.error_at(start, "there are too many partitions"))?);
        let ghosts = source.small_size("the number of ghost entities")?;
        let ghosts = source.array::<i32>("ghost tags", ghosts.saturating_mul(2))?;
        for_each_entity(source, |source, key| {
            let parent =
                [source.number("the parent's dimension")?, source.number("the parent's tag")?];
            let count = source.small_size("the number of partitions")?;
            let partitions = source.array("partitions", count)?;
            partitioning.pieces.insert(key, Piece { parent, partitions });
            self.layout.entities.insert(key, entity(source, key)?);
            Ok(())
        })?;
        // Ghost entities have the model's dimension.
        let dimension = self.layout.entities.keys().last().map_or(0, |key| key[0]);
        let ghosts =
            ghosts.as_chunks().0.iter().map(|&[tag, partition]| ([dimension, tag], partition));
        partitioning.ghost_entities.extend(ghosts);
        Ok(())
    }

    pub(super) fn ghost_elements(&mut self, source: &mut Source) -> Result<()> {
        for _ in 0..source.small_size("the number of ghost elements")? {
            let tag = source.small_size("an element tag")? as i64;
            let owner = source.number("a partition")?;
            let count = source.small_size("the number of partitions")?;
            let partitions = source.array("partitions", count)?;
            self.ghosts.extend(partitions.into_iter().map(|partition| (tag, [owner, partition])));
        }
        Ok(())
    }
}

/// `read` takes all that follows an entity's tag.
fn for_each_entity(
    source: &mut Source,
    mut read: impl FnMut(&mut Source, EntityKey) -> Result<()>,
) -> Result<()> {
    let mut count = || source.size("a number of entities");
    for (dimension, count) in (0..).zip([count()?, count()?, count()?, count()?]) {
        for _ in 0..count {
            let key = [dimension, source.number("an entity tag")?];
            read(source, key)?;
        }
    }
    Ok(())
}

fn entity(source: &mut Source, [dimension, _]: EntityKey) -> Result<ModelEntity> {
    let mut entity = ModelEntity::default();
    let has_box = dimension > 0 || source.is_version_4_0();
    for bound in &mut entity.bounds[..if has_box { 6 } else { 3 }] {
        *bound = bound_of(source)?;
    }
    entity.physicals = tag_list(source, "physical tags")?;
    if dimension > 0 {
        entity.boundary = tag_list(source, "bounding entities")?;
    }
    Ok(entity)
}

fn tag_list(source: &mut Source, what: &str) -> Result<Vec<i32>> {
    let count = source.size("a number of tags")?;
    source.array(what, count)
}

/// Gmsh prints an empty box with 16 digits, which rounds the largest number up past the range.
fn bound_of(source: &mut Source) -> Result<f64> {
    let largest = [("1.797693134862316e+308", f64::MAX), ("-1.797693134862316e+308", f64::MIN)];
    let found =
        largest.iter().find(|(word, _)| source.order.is_none() && source.text.keyword(word));
    found.map_or_else(|| source.number("a coordinate"), |(_, value)| Ok(*value))
}
