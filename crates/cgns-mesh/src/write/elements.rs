//! The sections of elements.

use super::nodes::{BATCH, Nodes, stem};
use super::plan::{Plan, Section, unsupported};
use crate::Error;
use crate::convention::{FACES_ONLY, UNNAMED};
use crate::element::{self, NFACE, NGON};
use mesh_core::{CellKind, Group, Mesh, NumberType};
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

enum Connectivity<'m> {
    Listed(Rows),
    /// Cells of a fixed shape, and the positions of the nodes that each row has.
    Fixed(&'m [u32], Vec<usize>),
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

struct Writer<'a, 'm> {
    nodes: &'a mut Nodes<'m>,
    mesh: &'m Mesh,
    zone: &'a str,
    next: usize,
}

impl<'m> Writer<'_, 'm> {
    /// Returns the section's path.
    fn add(
        &mut self,
        name: &str,
        owner: Option<&Group>,
        code: i64,
        count: usize,
        connectivity: Connectivity<'m>,
    ) -> Result<String, Error> {
        let len = match &connectivity {
            Connectivity::Listed(rows) => rows.numbers.len(),
            Connectivity::Fixed(_, positions) => count * positions.len(),
        };
        if len.max(self.next + count) > i32::MAX as usize {
            return Err(unsupported("the mesh is too large for CGNS's 32-bit indices"));
        }
        let name = self.nodes.free_name(self.zone, &owner.map_or(name.to_owned(), stem));
        let path = self.nodes.add(self.zone, &name, "Elements_t", vec![code as i32, 0]);
        let range = vec![self.next as i32, (self.next + count - 1) as i32];
        self.nodes.add(&path, "ElementRange", "IndexRange_t", range);
        match connectivity {
            Connectivity::Listed(rows) => {
                self.nodes.add(&path, "ElementConnectivity", "DataArray_t", rows.numbers);
                let offsets = [0].into_iter().chain(rows.ends).map(|end| end as i32);
                self.nodes.add(&path, "ElementStartOffset", "DataArray_t", Vec::from_iter(offsets));
            }
            Connectivity::Fixed(cells, positions) => {
                let mesh = self.mesh;
                let batches = cells
                    .chunks(BATCH)
                    .map(move |cells| fixed_rows(mesh, cells, &positions).into());
                self.nodes.add_batches(
                    &path,
                    "ElementConnectivity",
                    (len, NumberType::I32),
                    batches,
                );
            }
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

/// The cells rise, and are of one kind.
fn fixed_rows(mesh: &Mesh, cells: &[u32], positions: &[usize]) -> Vec<i32> {
    let width = positions.len();
    let first = mesh.cell(cells[0] as usize);
    if positions.is_sorted()
        && mesh.cell(cells[cells.len() - 1] as usize).row - first.row == cells.len() - 1
    {
        return vertices(
            &mesh.blocks()[first.block].nodes()[first.row * width..][..cells.len() * width],
        )
        .collect();
    }
    let rows = cells.iter().map(|&cell| mesh.cell(cell as usize).nodes);
    rows.flat_map(|nodes| positions.iter().map(|&at| nodes[at] as i32 + 1)).collect()
}

/// Returns the element number of each cell, if there are groups to need it.
pub(super) fn add<'m>(
    nodes: &mut Nodes<'m>,
    zone: &str,
    mesh: &'m Mesh,
    plan: &'m Plan,
) -> Result<Vec<i32>, Error> {
    let mut faces = Faces::default();
    let contents = plan.sections.iter().map(|section| rows(mesh, section, &mut faces));
    let contents = contents.collect::<Result<Vec<_>, _>>()?;
    let mut writer = Writer { nodes, mesh, zone, next: 1 };
    let mut numbers = vec![0; mesh.cell_count()];
    for (section, (code, rows)) in plan.sections.iter().zip(contents) {
        if code == NFACE && !faces.further.ends.is_empty() {
            let further = std::mem::take(&mut faces.further);
            let path = writer.add(
                "Faces",
                None,
                NGON,
                further.ends.len(),
                Connectivity::Listed(further),
            )?;
            writer.nodes.text(&path, FACES_ONLY, "Descriptor_t", "These polygons are no cells.");
        }
        if !plan.groups.is_empty() {
            for (&cell, number) in section.cells.iter().zip(writer.next..) {
                numbers[cell as usize] = number as i32;
            }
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

fn rows<'m>(
    mesh: &Mesh,
    section: &'m Section,
    faces: &mut Faces,
) -> Result<(i64, Connectivity<'m>), Error> {
    let cells = section.cells.iter().map(|&cell| mesh.cell(cell as usize));
    let mut rows = Rows::default();
    let code = match element::code_of(section.kind) {
        Some(code) => {
            let positions = element::positions(section.kind)?;
            return Ok((code, Connectivity::Fixed(&section.cells, positions)));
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
    Ok((code, Connectivity::Listed(rows)))
}
