//! The sections of elements.

use super::nodes::{Nodes, stem};
use super::plan::{Plan, Section, unsupported};
use crate::Error;
use crate::convention::{FACES_ONLY, UNNAMED};
use crate::element::{self, NFACE, NGON};
use mesh_core::{CellKind, Group, Mesh};
use std::collections::HashMap;

/// The contents of a section.
#[derive(Default)]
struct Rows {
    numbers: Vec<i32>,
    /// Where each row ends, if their lengths vary.
    ends: Vec<usize>,
}

impl Rows {
    fn push(&mut self, row: impl IntoIterator<Item = i32>) {
        self.numbers.extend(row);
        self.ends.push(self.numbers.len());
    }
}

fn vertices(nodes: &[u32]) -> impl Iterator<Item = i32> {
    nodes.iter().map(|&node| node as i32 + 1)
}

/// The polygons of a zone. Each face of polyhedra is among them once.
#[derive(Default)]
struct Faces {
    /// The number of each ring, in its [`canonical`] form.
    numbers: HashMap<Vec<u32>, i32>,
    count: i32,
    /// Those that are no cells of the mesh.
    further: Rows,
}

/// A ring from its lowest node on, the way round that is lower, and 1 if that is its own way or else -1.
fn canonical(ring: &[u32]) -> (Vec<u32>, i32) {
    let mut forwards = ring.to_vec();
    forwards.rotate_left((0..ring.len()).min_by_key(|&at| ring[at]).unwrap_or(0));
    let mut backwards = forwards.clone();
    backwards[1..].reverse();
    if forwards <= backwards { (forwards, 1) } else { (backwards, -1) }
}

impl Faces {
    fn add(&mut self, ring: &[u32]) {
        let (key, sign) = canonical(ring);
        self.count += 1;
        self.numbers.entry(key).or_insert(sign * self.count);
    }

    /// The number of a face, negative if it is stored the other way round.
    fn number(&mut self, ring: &[u32]) -> i32 {
        let (key, sign) = canonical(ring);
        sign * *self.numbers.entry(key).or_insert_with(|| {
            self.further.push(vertices(ring));
            self.count += 1;
            sign * self.count
        })
    }
}

struct Writer<'a> {
    nodes: &'a mut Nodes,
    zone: &'a str,
    next: usize,
}

impl Writer<'_> {
    /// Returns the section's path.
    fn add(
        &mut self,
        name: &str,
        owner: Option<&Group>,
        code: i64,
        count: usize,
        rows: Rows,
    ) -> Result<String, Error> {
        if rows.numbers.len().max(self.next + count) > i32::MAX as usize {
            return Err(unsupported("the mesh is too large for CGNS's 32-bit indices"));
        }
        let name = self.nodes.free_name(self.zone, &owner.map_or(name.to_owned(), stem));
        let path = self.nodes.add(self.zone, &name, "Elements_t", vec![code as i32, 0]);
        let range = vec![self.next as i32, (self.next + count - 1) as i32];
        self.nodes.add(&path, "ElementRange", "IndexRange_t", range);
        self.nodes.add(&path, "ElementConnectivity", "DataArray_t", rows.numbers);
        if !rows.ends.is_empty() {
            let offsets = [0].into_iter().chain(rows.ends).map(|end| end as i32);
            self.nodes.add(&path, "ElementStartOffset", "DataArray_t", Vec::from_iter(offsets));
        }
        match owner {
            Some(group) => self.nodes.title(&path, group),
            None => drop(self.nodes.text(
                &path,
                UNNAMED,
                "Descriptor_t",
                "These elements are no group.",
            )),
        }
        self.next += count;
        Ok(path)
    }
}

/// Returns the element number of each cell.
pub(super) fn add(
    nodes: &mut Nodes,
    zone: &str,
    mesh: &Mesh,
    plan: &Plan,
) -> Result<Vec<i32>, Error> {
    let mut faces = Faces::default();
    let contents = plan.sections.iter().map(|section| rows(mesh, section, &mut faces));
    let contents = contents.collect::<Result<Vec<_>, _>>()?;
    let mut writer = Writer { nodes, zone, next: 1 };
    let mut numbers = vec![0; mesh.cell_count()];
    for (section, (code, rows)) in plan.sections.iter().zip(contents) {
        if code == NFACE && !faces.further.ends.is_empty() {
            let further = std::mem::take(&mut faces.further);
            let path = writer.add("Faces", None, NGON, further.ends.len(), further)?;
            writer.nodes.text(&path, FACES_ONLY, "Descriptor_t", "These polygons are no cells.");
        }
        for (&cell, number) in section.cells.iter().zip(writer.next..) {
            numbers[cell as usize] = number as i32;
        }
        let owner = section.owner.map(|owner| &plan.groups[owner]);
        writer.add(
            &format!("Elements_{}", section.kind),
            owner,
            code,
            section.cells.len(),
            rows,
        )?;
    }
    Ok(numbers)
}

fn rows(mesh: &Mesh, section: &Section, faces: &mut Faces) -> Result<(i64, Rows), Error> {
    let cells = section.cells.iter().map(|&cell| mesh.cell(cell as usize));
    let mut rows = Rows::default();
    let code = match element::code_of(section.kind) {
        Some(code) => {
            let positions = element::positions(section.kind)?;
            rows.numbers.reserve(positions.len() * section.cells.len());
            for cell in cells {
                rows.numbers.extend(positions.iter().map(|&at| cell.nodes[at] as i32 + 1));
            }
            code
        }
        None if section.kind == CellKind::POLYGON => {
            for ring in cells.map(|cell| mesh.corners_of(cell)) {
                faces.add(&ring);
                rows.push(vertices(&ring));
            }
            NGON
        }
        None => {
            for cell in cells {
                mesh.for_each_side(cell, |ring| rows.numbers.push(faces.number(ring)));
                rows.push([]);
            }
            NFACE
        }
    };
    Ok((code, rows))
}
