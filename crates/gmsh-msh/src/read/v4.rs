//! Entities, nodes and elements of version 4.1.

use super::source::binary_points;
use super::{Batch, Content, Result, Source, Span};
use crate::layout::{EntityKey, ModelEntity};
use mesh_text::{Column, Series, Wrap};

impl Content {
    pub(super) fn entities(&mut self, source: &mut Source) -> Result<()> {
        self.entity_lists(source, |_| Ok(None))
    }

    /// The pieces into which partitioning cut the entities. Elements then belong to those.
    pub(super) fn partitioned_entities(&mut self, source: &mut Source) -> Result<()> {
        self.lose("the partitioning is dropped");
        source.size("the number of partitions")?;
        let ghosts = source.size("the number of ghost entities")?;
        source.array::<i32>("ghost tags", ghosts.saturating_mul(2))?;
        self.entity_lists(source, |source| {
            let parent = source.number("the parent's dimension")?;
            source.number::<i32>("the parent's tag")?;
            tag_list(source, "partitions")?;
            Ok(Some(parent))
        })
    }

    /// `parent` takes what lies between an entity's tag and its bounds, and gives the dimension of
    /// the entity from which it was cut.
    fn entity_lists(
        &mut self,
        source: &mut Source,
        parent: fn(&mut Source) -> Result<Option<i32>>,
    ) -> Result<()> {
        let mut count = || source.size("a number of entities");
        for (dimension, count) in (0..).zip([count()?, count()?, count()?, count()?]) {
            for _ in 0..count {
                let key = [dimension, source.number("an entity tag")?];
                let is_interface = parent(source)?.is_some_and(|parent| parent != dimension);
                let mut entity = ModelEntity::default();
                for bound in &mut entity.bounds[..if dimension == 0 { 3 } else { 6 }] {
                    *bound = bound_of(source)?;
                }
                let physicals = tag_list(source, "physical tags")?;
                if dimension > 0 {
                    entity.boundary = tag_list(source, "bounding entities")?;
                }
                // An interface between partitions inherits tags of another dimension's groups.
                if !is_interface {
                    let reversed = physicals.iter().filter(|&&tag| tag < 0);
                    self.layout
                        .reversed
                        .extend(reversed.map(|tag| [key[0], key[1], tag.saturating_abs()]));
                    self.physicals.insert(key, physicals);
                }
                self.layout.entities.insert(key, entity);
            }
        }
        Ok(())
    }

    pub(super) fn nodes_v4(&mut self, source: &mut Source) -> Result<()> {
        let heading = Heading::read(source, "nodes")?;
        for _ in 0..heading.blocks {
            let entity = entity_key(source)?;
            let is_parametric = source.number::<i32>("whether the nodes are parametric")? != 0;
            let count = source.size("the number of nodes in a block")?;
            let parameters = if is_parametric { entity[0] as usize } else { 0 };
            if parameters > 0 && count > 0 {
                self.lose("the nodes' parametric coordinates are dropped");
            }
            self.node_block(source, count, parameters)?;
            // With all nodes in one block, their entity says nothing.
            if heading.blocks > 1 {
                self.layout.node_entities.resize(self.points.len(), entity);
            }
        }
        heading.check(source, self.points.len())?;
        self.end_nodes(source, heading.start)
    }

    fn node_block(&mut self, source: &mut Source, count: usize, parameters: usize) -> Result<()> {
        let Some(order) = source.order else {
            let (mut tags, mut unused) = (Series::default(), Vec::<f64>::new());
            source.text.rows("node tags", count, Wrap::Free, [Column::ids(&mut tags)])?;
            self.node_tags.append(tags, count);
            let columns =
                [Column::points(3, &mut self.points), Column::numbers(parameters, &mut unused)];
            return source.text.rows("nodes", count, Wrap::Lines, columns);
        };
        let (size, stride) = (if source.is_wide { 8 } else { 4 }, 8 * (3 + parameters));
        let tags = source.binary(order, |cursor| cursor.records("node tags", count, size))?;
        let rows = source.binary(order, |cursor| cursor.records("nodes", count, stride))?;
        let tag =
            |bytes| if size == 8 { order.read(bytes) } else { order.read::<u32>(bytes).into() };
        self.node_tags.extend(tags.chunks_exact(size).map(tag));
        let mut points = binary_points(rows, [0, stride], order);
        if self.points.is_empty() {
            self.points = points
        } else {
            self.points.append(&mut points)
        }
        Ok(())
    }

    pub(super) fn elements_v4(&mut self, source: &mut Source) -> Result<()> {
        let heading = Heading::read(source, "elements")?;
        self.has_elements = true;
        for _ in 0..heading.blocks {
            let start = source.mark();
            let entity = entity_key(source)?;
            let number = source.number("an element type")?;
            let element = self.element_type(number, source, start)?;
            if element.kind.shape().dimension() != entity[0] as usize {
                let (kind, dimension) = (element.kind, entity[0]);
                return Err(source.error_at(
                    start,
                    format_args!(
                        "{kind} elements cannot lie on an entity of dimension {dimension}"
                    ),
                ));
            }
            let (count, width) =
                (source.size("the number of elements in a block")?, element.positions.len());
            let lookup =
                (self.node_map.as_ref().expect("nodes come first"), &mut self.element_tags);
            let sizes = [count, 0, width];
            let nodes = match source.order {
                None => source.element_lines([count, width], [], lookup)?,
                Some(order) if source.is_wide => {
                    source.element_records::<i64>(order, sizes, |tag| tag, lookup)?.0
                }
                Some(order) => source.element_records::<u32>(order, sizes, i64::from, lookup)?.0,
            };
            self.add_span(Span { len: count, entity, physical: 0 });
            self.batches.push(Batch { element, nodes });
        }
        heading.check(source, self.element_tags.len())
    }
}

/// The line that opens `$Nodes` and `$Elements`.
struct Heading {
    start: usize,
    what: &'static str,
    blocks: usize,
    total: usize,
}

impl Heading {
    fn read(source: &mut Source, what: &'static str) -> Result<Self> {
        let start = source.mark();
        let blocks = source.size("the number of blocks")?;
        let total = source.size(&format!("the number of {what}"))?;
        source.size("the least tag")?;
        source.size("the greatest tag")?;
        Ok(Self { start, what, blocks, total })
    }

    fn check(&self, source: &Source, found: usize) -> Result<()> {
        let Self { start, what, total, .. } = *self;
        if found == total {
            return Ok(());
        }
        Err(source.error_at(
            start,
            format_args!("the count announces {total} {what}, but the blocks hold {found}"),
        ))
    }
}

fn entity_key(source: &mut Source) -> Result<EntityKey> {
    Ok([source.dimension()?, source.number("an entity tag")?])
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
