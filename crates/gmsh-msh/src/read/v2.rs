//! Nodes and elements of versions 1 and 2.

use super::source::binary_points;
use super::{Batch, Content, Result, Source, Span};
use mesh_text::{ByteOrder, Column, Scanner, Series, Wrap};

impl Content {
    pub(super) fn nodes_v2(&mut self, source: &mut Source) -> Result<()> {
        let start = source.text.skip_blanks();
        let count = source.count_line("the number of nodes")?;
        self.tagged_nodes(source, count, 0)?;
        self.end_nodes(source, start)
    }

    /// Rows of a tag, three coordinates and `parameters` other numbers, as up to version 4.0.
    pub(super) fn tagged_nodes(
        &mut self,
        source: &mut Source,
        count: usize,
        parameters: usize,
    ) -> Result<()> {
        if let Some(order) = source.order {
            let stride = 28 + 8 * parameters;
            let records = source.binary(order, |cursor| cursor.records("nodes", count, stride))?;
            self.node_tags.extend(
                records.chunks_exact(stride).map(|record| order.read::<i32>(record).into()),
            );
            self.add_points(binary_points(records, [4, stride], order));
        } else {
            let mut tags = Series::default();
            let mut unused = Vec::<f64>::new();
            let mut columns = vec![Column::ids(&mut tags), Column::points(3, &mut self.points)];
            columns.extend((parameters > 0).then(|| Column::numbers(parameters, &mut unused)));
            source.text.rows("nodes", count, Wrap::Lines, columns)?;
            self.node_tags.append(tags, count);
        }
        Ok(())
    }

    pub(super) fn parametric_nodes(&mut self, source: &mut Source) -> Result<()> {
        let start = source.text.skip_blanks();
        for _ in 0..source.count_line("the number of nodes")? {
            self.node_tags.push(source.number::<i32>("a node tag")?.into());
            let mut coordinate = || source.number("a coordinate");
            self.points.push([coordinate()?, coordinate()?, coordinate()?]);
            let dimension = source.dimension()?;
            self.layout.node_entities.push([dimension, source.number("an entity tag")?]);
            source.array::<f64>("parameters", dimension as usize % 3)?;
        }
        self.lose("the nodes' parametric coordinates are dropped");
        self.end_nodes(source, start)
    }

    pub(super) fn elements_v1(&mut self, source: &mut Source) -> Result<()> {
        self.element_text(source, |_| Ok(3))
    }

    pub(super) fn elements_v2(&mut self, source: &mut Source) -> Result<()> {
        match source.order {
            Some(order) => self.element_binary(source, order),
            None => self.element_text(source, |line| {
                Ok(usize::from(line.number_on_line::<u16>("the number of tags")?) + 1)
            }),
        }
    }

    /// `middle` takes a line after its type, and says how many numbers come before the nodes.
    fn element_text(
        &mut self,
        source: &mut Source,
        middle: fn(&mut Scanner) -> Result<usize>,
    ) -> Result<()> {
        let count = source.count_line("the number of elements")?;
        source.text.claim("elements", count, 4)?;
        self.has_elements = true;
        while self.element_tags.len() < count {
            let (mut line, done) = (source.text, self.element_tags.len());
            let short = format_args!("the count announces {count} elements, but there are {done}");
            line.number::<i64>("an element tag").map_err(|error| error.with_hint(short))?;
            let (after_tag, number) = (line, line.number_on_line("an element type")?);
            let element = self.element_type(number, source, { after_tag }.skip_blanks())?;
            let after_type = line.offset();
            let middle = middle(&mut line)?;
            // Version 2 has counted its tags by now; version 1 counts its nodes after two tags.
            let counts = usize::from(line.offset() > after_type);
            let head = &after_tag.rest()[..line.offset() - after_tag.offset()];
            let rows = lines_alike(line.rest(), head, count - done);

            let [mut physical, mut entity] = [Series::default(), Series::default()];
            let (mut types, mut sizes, mut others) =
                (Series::default(), Series::default(), Vec::<i32>::new());
            let mut columns = vec![Column::labels(&mut types)];
            columns.extend((counts > 0).then(|| Column::labels(&mut sizes)));
            let tags = middle - counts;
            columns.extend([&mut physical, &mut entity].into_iter().take(tags).map(Column::labels));
            columns.push(Column::numbers(tags.saturating_sub(2), &mut others));
            let lookup =
                (self.node_map.as_ref().expect("nodes come first"), &mut self.element_tags);
            let nodes = source.element_lines([rows, element.positions.len()], columns, lookup)?;
            let mut partitions = Vec::new();
            if counts > 0 && others.iter().any(|&tag| tag != 0) {
                let lists = others.chunks_exact(tags - 2);
                partitions.extend(lists.map(|list| self.partition_list(list, source)));
            }
            let dimension = element.kind.shape().dimension() as i32;
            self.add_spans(dimension, rows, [physical, entity], &partitions).map_err(|tag| {
                after_tag.error(format_args!("the tag {tag} here or below does not fit 32 bits"))
            })?;
            self.batches.push(Batch { element, nodes });
        }
        Ok(())
    }

    /// The number of the list of tags that follow an element's entity; 0 if they say nothing.
    fn partition_list(&mut self, tags: &[i32], source: &Source) -> u32 {
        if tags.iter().all(|&tag| tag == 0) {
            return 0;
        }
        // Before version 2.2 there is one partition, without a count.
        let count: &[i32] = if source.version < 2.2 { &[1] } else { &[] };
        let next = self.partition_lists.len() as u32 + 1;
        *self.partition_lists.entry([count, tags].concat()).or_insert(next)
    }

    /// `partitions` has a list for each row, or is empty. Fails with a tag that is too large.
    fn add_spans(
        &mut self,
        dimension: i32,
        rows: usize,
        tags: [Series; 2],
        partitions: &[u32],
    ) -> Result<(), i64> {
        let is_regular =
            partitions.is_empty() && tags.iter().all(|series| matches!(series, Series::Regular(_)));
        let (spans, len) = if is_regular { (1, rows) } else { (rows, 1) };
        for row in 0..spans {
            let [physical, entity] = tags.each_ref().map(|series| {
                let tag = match series {
                    Series::Regular(tag) => *tag,
                    Series::Listed(tags) => tags[row],
                };
                i32::try_from(tag).map_err(|_| tag)
            });
            let partitions = partitions.get(row).copied().unwrap_or(0);
            self.add_span(Span {
                len,
                entity: [dimension, entity?],
                physical: physical?,
                partitions,
            });
        }
        Ok(())
    }

    fn element_binary(&mut self, source: &mut Source, order: ByteOrder) -> Result<()> {
        let count = source.count_line("the number of elements")?;
        self.has_elements = true;
        while self.element_tags.len() < count {
            let start = source.mark();
            let number = source.number("an element type")?;
            let element = self.element_type(number, source, start)?;
            let rows = source.number::<u32>("the number of elements of a type")? as usize;
            let tags = source.number::<u32>("the number of tags")? as usize;
            if rows > count - self.element_tags.len() {
                return Err(source.error_at(
                    start,
                    format_args!("there are more elements than the {count} announced"),
                ));
            }
            let width = element.positions.len();
            let lookup =
                (self.node_map.as_ref().expect("nodes come first"), &mut self.element_tags);
            let (nodes, records) =
                source.element_records::<i32>(order, [rows, tags, width], i64::from, lookup)?;
            let dimension = element.kind.shape().dimension() as i32;
            for record in records.chunks_exact((1 + tags + width).saturating_mul(4)) {
                let tag = |at: usize| if at < tags { order.read(&record[4 + 4 * at..]) } else { 0 };
                let partitions = match (2..tags).any(|at| tag(at) != 0) {
                    true => self.partition_list(&(2..tags).map(tag).collect::<Vec<_>>(), source),
                    false => 0,
                };
                self.add_span(Span {
                    len: 1,
                    entity: [dimension, tag(1)],
                    physical: tag(0),
                    partitions,
                });
            }
            match self.batches.last_mut() {
                // Gmsh gives each element a heading of its own.
                Some(last) if last.element.number == number && rows < 64 => {
                    last.nodes.extend(nodes)
                }
                _ => self.batches.push(Batch { element, nodes }),
            }
        }
        Ok(())
    }
}

/// The number of lines, this one included and at most `most`, that go on after their first word
/// with `head`. Those have the same type and layout, and can be read in bulk.
fn lines_alike(rest: &[u8], head: &[u8], most: usize) -> usize {
    let is_blank = |byte: &u8| matches!(byte, b' ' | b'\t');
    let head = head.trim_ascii_start();
    let is_alike = |&end: &usize| {
        let line = &rest[end + 1..];
        let mut at = line.iter().take_while(|byte| is_blank(byte)).count();
        at += line[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        let blanks = line[at..].iter().take_while(|byte| is_blank(byte)).count();
        let after =
            line.get(at + blanks..).filter(|_| blanks > 0).and_then(|line| line.strip_prefix(head));
        after.and_then(<[u8]>::first).is_some_and(is_blank)
    };
    let ends =
        memchr::memchr2_iter(b'\n', b'\r', rest).filter(|&end| !rest[end..].starts_with(b"\r\n"));
    1 + ends.take(most - 1).take_while(is_alike).count()
}
