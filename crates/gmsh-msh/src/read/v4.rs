//! Nodes and elements of version 4.

use super::source::binary_points;
use super::{Batch, Content, Result, Source, Span};
use crate::layout::EntityKey;
use mesh_text::{Column, Series, Wrap};

impl Content {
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
            if source.is_version_4_0() {
                self.tagged_nodes(source, count, parameters)?;
            } else {
                self.node_block(source, count, parameters)?;
            }
            if heading.blocks > 1 {
                self.layout.node_entities.resize(self.points.len(), entity);
            } else {
                self.layout.only_node_entity = Some(entity);
            }
        }
        self.warnings.extend(heading.check(source, self.points.len()));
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
        self.add_points(binary_points(rows, [0, stride], order));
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
                Some(order) if source.is_wide && !source.is_version_4_0() => {
                    source.element_records::<i64>(order, sizes, |tag| tag, lookup)?.0
                }
                Some(order) => source.element_records::<u32>(order, sizes, i64::from, lookup)?.0,
            };
            self.add_span(Span { len: count, entity, physical: 0, partitions: 0 });
            self.batches.push(Batch { element, nodes });
        }
        self.warnings.extend(heading.check(source, self.element_tags.len()));
        Ok(())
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
        if !source.is_version_4_0() {
            source.size("the least tag")?;
            source.size("the greatest tag")?;
        }
        Ok(Self { start, what, blocks, total })
    }

    /// The blocks have counts of their own, and Gmsh itself gets the total wrong at times.
    fn check(&self, source: &Source, found: usize) -> Option<String> {
        let Self { start, what, total, .. } = *self;
        let place = || match source.order {
            Some(_) => format!("byte {start}"),
            None => format!("line {}", source.text.line_number(start)),
        };
        (found != total).then(|| {
            format!("{}: the count announces {total} {what}, but the blocks hold {found}", place())
        })
    }
}

fn entity_key(source: &mut Source) -> Result<EntityKey> {
    if source.is_version_4_0() {
        let tag = source.number("an entity tag")?;
        return Ok([source.dimension()?, tag]);
    }
    Ok([source.dimension()?, source.number("an entity tag")?])
}
