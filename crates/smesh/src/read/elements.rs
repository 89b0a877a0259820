//! `*ELEMENTS`.

use super::section::{Counts, Section};
use crate::Error;
use crate::element_type::{self, NONUNIFORM};
use crate::rows::Ids;
use mesh_core::{CellKind, Labels, Mesh, Shape};
use mesh_text::{Column, parse};

pub(super) struct Elements<'a> {
    mesh: &'a mut Mesh,
    node_base: i64,
    losses: &'a mut Vec<String>,
    /// The id of the first element.
    base: Option<i64>,
    ids: Ids,
    pub(super) is_later_dialect: bool,
}

impl<'a> Elements<'a> {
    pub(super) fn new(mesh: &'a mut Mesh, node_base: i64, losses: &'a mut Vec<String>) -> Self {
        Self { mesh, node_base, losses, base: None, ids: Ids::default(), is_later_dialect: false }
    }

    pub(super) fn base(&self) -> i64 {
        self.base.unwrap_or(1)
    }

    /// Reads one block or, in the later dialect, several.
    pub(super) fn read(&mut self, mut section: Section<'_>) -> Result<(), Error> {
        section.start_at_head();
        loop {
            let counts = self.block(&mut section)?;
            self.base = self.base.or(self.ids.base);
            let next = section.next().and_then(|scanner| scanner.peek());
            if !next.is_some_and(|word| word[0].is_ascii_alphabetic()) {
                return section.finish(&counts);
            }
            self.is_later_dialect = true;
        }
    }

    fn block(&mut self, section: &mut Section<'_>) -> Result<Counts, Error> {
        const TYPES: &str =
            "an element type: TRI, QUAD, TET, CUBIC, NONUNIFORM, LINE, TRIANGLE or HEX";
        let dimension = self.mesh.space_dimension();
        let shape = section.read(TYPES, |scanner| {
            if scanner.keyword(NONUNIFORM) {
                return Ok(None);
            }
            let (shape, is_later) = scanner
                .peek()
                .and_then(element_type::parse)
                .ok_or_else(|| scanner.expected(TYPES))?;
            if shape.dimension() > dimension {
                return Err(scanner.error(format_args!(
                    "{shape} elements need dimension 3, but the vertices have 2"
                )));
            }
            scanner.token();
            self.is_later_dialect |= is_later || shape.dimension() < dimension;
            Ok(Some(shape))
        })?;
        let counts = section.counts(
            "elements",
            "the number of vertices in an element",
            |found| match shape {
                Some(shape) if found != shape.corner_count() as i64 => Err(format!(
                    "a {shape} element has {} vertices, not {found}",
                    shape.corner_count()
                )),
                _ => Ok(()),
            },
        )?;
        // A further block may number its elements afresh.
        let first_id =
            section.next().and_then(|scanner| parse::<i64>(scanner.with_separator(b',').peek()?));
        if first_id.is_some() && first_id == self.base {
            self.ids = Ids::default();
        }
        match shape {
            Some(shape) => self.uniform(section, &counts, shape),
            None => self.nonuniform(section, counts.of_any_width()),
        }?;
        Ok(counts)
    }

    fn uniform(
        &mut self,
        section: &mut Section<'_>,
        counts: &Counts,
        shape: Shape,
    ) -> Result<(), Error> {
        let (width, node_count, mut nodes) =
            (shape.corner_count(), self.mesh.node_count(), Vec::new());
        let wrap = section.wrap(counts, self.losses);
        section.rows(counts, |scanner, rows| {
            let column = Column::indices(width, self.node_base, node_count, &mut nodes);
            self.ids.read(scanner, ("elements", rows, wrap), vec![column]).map(|()| rows)
        })?;
        let labels = Labels::uniform(0, nodes.len() / width);
        Ok(self.mesh.add_cells(CellKind::linear(shape), nodes, labels)?)
    }

    fn nonuniform(&mut self, section: &mut Section<'_>, counts: Counts) -> Result<(), Error> {
        let (dimension, node_count) = (self.mesh.space_dimension(), self.mesh.node_count() as u32);
        let (base, mut run, mut added) =
            (self.node_base as u32, (CellKind::POLYGON, Vec::new()), Ok(()));
        let mut flush = |(kind, nodes): &mut (CellKind, Vec<u32>)| {
            let (kind, width) = (*kind, kind.node_count());
            if kind.is_polytope() && !nodes.is_empty() && added.is_ok() {
                added = self.mesh.push_polygon(nodes, 0);
            } else if nodes.len() == width && added.is_ok() {
                added = self.mesh.push_cell(kind, nodes, 0);
            } else if !nodes.is_empty() && added.is_ok() {
                let labels = Labels::uniform(0, nodes.len() / width);
                // Copying a short run is cheaper than growing the next from nothing.
                let run = if nodes.len() < 4096 { nodes.clone() } else { std::mem::take(nodes) };
                added = self.mesh.add_cells(kind, run, labels);
            }
            nodes.clear();
        };
        section.wrap(&counts, self.losses);
        section.rows(&counts, |scanner, rows| {
            scanner.integer_lines("an id or a node number", rows, |line| {
                let nodes = &line[1..];
                let kind = element_type::by_node_count(dimension, nodes.len())
                    .ok_or_else(|| (0, no_such_element(dimension, nodes.len())))?;
                if let Some(at) =
                    nodes.iter().position(|node| node.wrapping_sub(base) >= node_count)
                {
                    let range = format!("there are {node_count} nodes, counted from {base}");
                    return Err((at + 1, format!("a cell uses node {}, but {range}", nodes[at])));
                }
                self.ids.check(line[0].into()).map_err(|cause| (0, cause))?;
                self.ids.count += 1;
                if kind != run.0 || kind.is_polytope() {
                    flush(&mut run);
                    run.0 = kind;
                }
                run.1.extend(nodes.iter().map(|node| node - base));
                Ok(())
            })
        })?;
        flush(&mut run);
        Ok(added?)
    }
}

fn no_such_element(dimension: usize, nodes: usize) -> String {
    let known = if dimension == 2 { "at least 3" } else { "4, 5, 6 or 8" };
    format!("an element has {nodes} nodes, but in {dimension}-D {NONUNIFORM} elements have {known}")
}
