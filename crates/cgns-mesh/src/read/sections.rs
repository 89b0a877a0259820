//! The cells of an unstructured zone.

use super::patches::{Members, Patch};
use super::zone::{NO_CELL, Section, Zone};
use crate::Error;
use crate::convention::{FACES_ONLY, UNNAMED};
use crate::element::{self, MIXED, NFACE, NGON};
use crate::error::ensure;
use crate::tree::{File, Node};
use mesh_core::{CellKind, Labels, Mesh, Values};
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ops::Range;

/// A section as its file has it.
struct Stored<'a> {
    node: &'a Node,
    code: i64,
    first: i64,
    count: usize,
    /// For polygons and polyhedra, the nodes or faces of all, and where each one's are.
    numbers: Vec<i64>,
    rows: Vec<Range<usize>>,
    /// For polygons, how many polyhedra have each.
    uses: Vec<u8>,
}

impl<'a> Stored<'a> {
    fn read(file: &File, node: &'a Node, version: f64) -> Result<Self, Error> {
        let code = file.integers(node)?.first().map(|&code| element::modern_code(code, version));
        let code = code.ok_or_else(|| node.error("it has no element type"))?;
        let range = file.integers(node.require("ElementRange")?)?;
        let [first @ 0..=0xffff_ffff_ffff, last @ -1..=0xffff_ffff_ffff] = range[..] else {
            return Err(node.error("its ElementRange is no pair of element numbers"));
        };
        ensure!(last >= first - 1, node, "its elements run from {first} to {last}");
        let count = (last - first + 1) as usize;
        let mut own = Self {
            node,
            code,
            first,
            count,
            numbers: Vec::new(),
            rows: Vec::new(),
            uses: Vec::new(),
        };
        if matches!(code, NGON | NFACE) && count > 0 {
            own.numbers = file.integers(node.require("ElementConnectivity")?)?;
            own.rows = own.find_rows(file)?;
            own.uses = vec![0; count];
        }
        Ok(own)
    }

    fn find_rows(&self, file: &File) -> Result<Vec<Range<usize>>, Error> {
        let offsets =
            self.node.child("ElementStartOffset").map(|node| file.integers(node)).transpose()?;
        let mut rows: Vec<Range<usize>> = Vec::new();
        for row in 0..self.count {
            let at = rows.last().map_or(0, |last| last.end);
            let span = match &offsets {
                Some(offsets) => offsets.get(row + 1).map(|&end| at..end as usize),
                None => {
                    self.numbers.get(at).map(|&len| at + 1..(len as usize).saturating_add(at + 1))
                }
            };
            let span = span.filter(|span| !span.is_empty() && span.end <= self.numbers.len());
            rows.push(span.ok_or_else(|| self.cut_short(row))?);
        }
        Ok(rows)
    }

    fn cut_short(&self, row: usize) -> Error {
        let number = self.first + row as i64;
        self.node
            .error(format!("element {number} is empty, or lies past the end of its connectivity"))
    }

    fn row(&self, row: usize) -> &[i64] {
        &self.numbers[self.rows[row].clone()]
    }
}

/// The section and the row of a polygon.
fn find_face(sections: &[Stored], number: i64) -> Option<(usize, usize)> {
    let number = number.checked_abs()?;
    let at = sections.partition_point(|section| section.first <= number).checked_sub(1)?;
    let row = (number - sections[at].first) as usize;
    (sections[at].code == NGON && row < sections[at].count).then_some((at, row))
}

pub(super) fn add_cells<'a>(
    file: &File,
    zone: &mut Zone<'a>,
    patches: &[Patch],
    mesh: &mut Mesh,
) -> Result<(), Error> {
    let stored =
        zone.node.all("Elements_t").map(|node| Stored::read(file, node, zone.base.version));
    let mut stored = stored.collect::<Result<Vec<_>, _>>()?;
    stored.retain(|section| section.count > 0);
    stored.sort_by_key(|section| section.first);
    let mut builder = Builder { file, zone, mesh, orders: HashMap::new() };
    let from_parents = builder.cells_from_parents(&stored)?;
    let listed = stored
        .iter()
        .filter(|section| section.code == NFACE)
        .flat_map(|section| (0..section.count).flat_map(|row| section.row(row)));
    let used: Vec<_> = listed
        .chain(from_parents.iter().flatten())
        .filter_map(|&face| find_face(&stored, face))
        .collect();
    for (at, row) in used {
        let section = &mut stored[at];
        section.uses[row] += 1;
        // Else a small file could repeat one long face without bound.
        ensure!(
            section.uses[row] <= 8,
            section.node,
            "face {} belongs to more than 8 cells",
            section.first + row as i64
        );
    }
    free_named_faces(&mut stored, patches);
    let first = builder.mesh.cell_count() as u32;
    let mut sections = Vec::new();
    for section in &stored {
        let start = builder.mesh.cell_count() as u32;
        let cells = match section.code {
            NGON => builder.add_polygons(section)?,
            code => {
                match code {
                    NFACE => (0..section.count).try_for_each(|row| {
                        builder.add_polyhedron(section.node, section.row(row), &stored)
                    })?,
                    MIXED => builder.add_mixed(section)?,
                    _ => builder.add_uniform(section)?,
                }
                (start..builder.mesh.cell_count() as u32).collect()
            }
        };
        sections.push(Section { node: section.node, first: section.first, cells });
    }
    for faces in &from_parents {
        builder.add_polyhedron(zone.node, faces, &stored)?;
    }
    let runs = &mesh.runs()[mesh.runs().partition_point(|run| run.cells().end <= first as usize)..];
    for run in runs {
        if mesh.blocks()[run.block()].kind().dimension() == zone.base.cell_dimension {
            zone.cells.extend(first.max(run.cells().start as u32)..run.cells().end as u32);
        }
    }
    zone.sections = sections;
    Ok(())
}

/// A face of polyhedra is a cell of its own only if a patch names it or, without patches, a section of the border.
/// Our own files say which polygons are cells.
fn free_named_faces(stored: &mut [Stored], patches: &[Patch]) {
    let is_divided = stored.iter().filter(|section| section.code == NGON).count() > 1;
    for section in stored.iter_mut().filter(|section| section.code == NGON) {
        let is_border =
            patches.is_empty() && is_divided && section.uses.iter().all(|&uses| uses == 1);
        let has = |mark| section.node.child(mark).is_some();
        if (is_border || has(UNNAMED)) && !has(FACES_ONLY) {
            section.uses.fill(0);
        }
        for patch in patches {
            let Members::Elements(spans) = &patch.members else { continue };
            let row = |number: i64| {
                number.saturating_sub(section.first).clamp(0, section.count as i64) as usize
            };
            for &[first, last] in spans {
                section.uses[row(first)..row(last.saturating_add(1))].fill(0);
            }
        }
    }
}

struct Builder<'a> {
    file: &'a File<'a>,
    zone: &'a Zone<'a>,
    mesh: &'a mut Mesh,
    /// The kind of each code that was met, and the positions of its nodes.
    orders: HashMap<i64, (CellKind, Vec<usize>)>,
}

impl Builder<'_> {
    fn order(&mut self, code: i64, user: &Node) -> Result<&(CellKind, Vec<usize>), Error> {
        Ok(match self.orders.entry(code) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let kind = element::kind_of(code).ok_or_else(|| match code {
                    25..=55 => user.error(format!(
                        "element type {code}, of order 3 or 4 without inner nodes, is not supported"
                    )),
                    _ => user.error(format!("there is no element type {code}")),
                })?;
                new.insert((kind, element::positions(kind)?))
            }
        })
    }

    /// The nodes of the mesh that stand for vertices of the zone.
    fn nodes<T: Copy + Ord + Into<i64>>(
        &self,
        vertices: Vec<T>,
        user: &Node,
    ) -> Result<Vec<u32>, Error> {
        let count = self.zone.nodes.len() as i64;
        // Without an early exit the search compiles to vector instructions, and `collect` reuses the memory.
        let extremes = vertices.first().map(|&first| {
            vertices.iter().fold([first; 2], |[low, high], &own| [low.min(own), high.max(own)])
        });
        let mut extremes = extremes.into_iter().flatten().map(T::into);
        if let Some(wrong) = extremes.find(|vertex| !(1..=count).contains(vertex)) {
            return Err(user.error(format!("it uses vertex {wrong}, but the zone has {count}")));
        }
        let start = self.zone.nodes.start;
        let mut nodes =
            Vec::from_iter(vertices.into_iter().map(|vertex| start + (vertex.into() as u32 - 1)));
        nodes.shrink_to_fit();
        Ok(nodes)
    }

    fn add_uniform(&mut self, section: &Stored) -> Result<(), Error> {
        let &Stored { node, code, count, .. } = section;
        let (kind, positions) = self.order(code, node)?.clone();
        let array = node.require("ElementConnectivity")?;
        let mut nodes = match self.file.indices(array, self.zone.nodes.clone())? {
            Some(nodes) => nodes,
            None => match self.file.values(array)? {
                Values::I32(vertices) => self.nodes(vertices, array)?,
                Values::I64(vertices) => self.nodes(vertices, array)?,
                _ => return Err(array.error("it does not hold integers")),
            },
        };
        let width = positions.len();
        ensure!(
            nodes.len() == count * width,
            array,
            "it has {} numbers, not {width} for each of {count} elements",
            nodes.len()
        );
        if !positions.is_sorted() {
            for row in nodes.chunks_mut(width) {
                arrange(row, &positions);
            }
        }
        Ok(self.mesh.add_cells(kind, nodes, Labels::uniform(0, count))?)
    }

    fn add_mixed(&mut self, section: &Stored) -> Result<(), Error> {
        let numbers = self.file.integers(section.node.require("ElementConnectivity")?)?;
        let mut rest = &numbers[..];
        for row in 0..section.count {
            let (&code, after) = rest.split_first().ok_or_else(|| section.cut_short(row))?;
            let code = element::modern_code(code, self.zone.base.version);
            let width = self.order(code, section.node)?.1.len();
            let (vertices, after) =
                after.split_at_checked(width).ok_or_else(|| section.cut_short(row))?;
            let mut nodes = self.nodes(vertices.to_vec(), section.node)?;
            let (kind, positions) = &self.orders[&code];
            if kind.order() > 1 {
                arrange(&mut nodes, positions);
            }
            self.mesh.push_cell(*kind, &nodes, 0)?;
            rest = after;
        }
        Ok(())
    }

    fn add_polygons(&mut self, section: &Stored) -> Result<Vec<u32>, Error> {
        let mut cells = vec![NO_CELL; section.count];
        for row in (0..section.count).filter(|&row| section.uses[row] == 0) {
            cells[row] = self.mesh.cell_count() as u32;
            self.mesh.push_polygon(&self.nodes(section.row(row).to_vec(), section.node)?, 0)?;
        }
        Ok(cells)
    }

    fn add_polyhedron(
        &mut self,
        user: &Node,
        faces: &[i64],
        stored: &[Stored],
    ) -> Result<(), Error> {
        let mut rings = Vec::new();
        for &face in faces {
            let found = find_face(stored, face).map(|(at, row)| (&stored[at], row));
            let (section, row) = found
                .ok_or_else(|| user.error(format!("it uses face {face}, which is no polygon")))?;
            let mut ring = self.nodes(section.row(row).to_vec(), section.node)?;
            if face < 0 {
                ring[1..].reverse();
            }
            rings.push(ring);
        }
        Ok(self.mesh.push_polyhedron(rings.iter().map(Vec::as_slice), 0)?)
    }

    /// The signed faces of each cell, in a zone that has only polygons with their two parents.
    fn cells_from_parents(&self, stored: &[Stored]) -> Result<Vec<Vec<i64>>, Error> {
        let mut cells = std::collections::BTreeMap::<i64, Vec<i64>>::new();
        if self.zone.base.cell_dimension == 3 && stored.iter().all(|section| section.code == NGON) {
            for section in stored {
                let Some(array) = section.node.child("ParentElements") else { continue };
                let parents = self.file.integers(array)?;
                ensure!(
                    parents.len() == 2 * section.count,
                    array,
                    "it does not hold two cells for each face"
                );
                for (column, sign) in parents.chunks(section.count).zip([1, -1]) {
                    for (&parent, face) in
                        column.iter().zip(section.first..).filter(|pair| *pair.0 != 0)
                    {
                        cells.entry(parent).or_default().push(sign * face);
                    }
                }
            }
        }
        Ok(cells.into_values().collect())
    }
}

/// Puts an element's nodes into the model's order.
fn arrange(nodes: &mut [u32], positions: &[usize]) {
    let mut stored = [0; 125];
    stored[..nodes.len()].copy_from_slice(nodes);
    for (&node, &position) in stored.iter().zip(positions) {
        nodes[position] = node;
    }
}
