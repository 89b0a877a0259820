//! From the file's arrays to cells.

use crate::parse::{File, Rows};
use crate::simplex::{Index, NONE, Part, Simplex, as_listed, is_canonical, rank, repeats_a_vertex};
use crate::{EdgeOrder, ReadOptions, embedding, layout};
use mesh_core::vector::{dot, sub};
use mesh_core::{Labels, Loaded, Mesh};
use mesh_text::Error;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Unused,
    Vertex,
    Placed,
}

pub(crate) fn assemble(mut file: File<'_>, options: &ReadOptions) -> Result<Loaded, crate::Error> {
    let (mut warnings, mut tables) = (Vec::new(), Vec::new());
    let mut roles = vec![Role::Unused; file.points.len()];
    let top = file.lists.len() - 1;
    file.lists[top].values.iter().for_each(|&vertex| roles[vertex as usize] = Role::Vertex);
    let mut inner =
        (0..=top).map(|level| place(&file, level, &mut roles)).collect::<Result<Vec<_>, _>>()?;
    let unused = roles.iter().filter(|&&role| role == Role::Unused).count();
    if let Some(first) = roles.iter().position(|&role| role == Role::Unused) {
        warnings.push(format!(
            "the count equation leaves {unused} of the control points as vertices of no cell, the first being number {first}"
        ));
    }
    if !roles.is_sorted_by_key(|&role| role == Role::Placed) {
        tables.push(layout::mixed_numbers_table());
    }
    if file.kind.order() > 2 {
        let stated = options.edge_order.filter(|&order| order != EdgeOrder::AsInInput);
        let order = stated.unwrap_or_else(|| vote(&file, &mut warnings));
        if order == EdgeOrder::Sofa {
            inner[0].chunks_exact_mut(file.kind.order() - 1).for_each(<[u32]>::reverse);
        }
        tables.push(layout::edge_order_table(order));
    }

    // A list on which no control point lies says nothing new, and finding every cell in it takes
    // longer than all the rest. It does show a file that is cut within its last number.
    let verifies = options.verify_lists || !file.ends_in_blank;
    let lookup = |level: usize| {
        let is_needed = file.kind.order() > level + 1 || (verifies && file.lists[level].len() > 0);
        is_needed.then(|| Lookup::new(&file.lists[level]))
    };
    let lookups: Vec<_> = (0..top).map(lookup).collect();
    let nodes =
        Cells { file: &file, parts: Part::all(file.kind), lookups: &lookups, inner: &inner }
            .gather()?;
    for (level, lookup) in lookups.iter().enumerate() {
        lookup.iter().try_for_each(|lookup| lookup.check_use(&file, level))?;
        if !is_canonical(&file.lists[level].values, level + 2) {
            tables
                .push(layout::list_table(level + 2, std::mem::take(&mut file.lists[level].values)));
        }
    }

    let labels = Labels::uniform(0, file.lists[top].len());
    let mut mesh = Mesh::new(file.space_dimension.min(3), file.points)?;
    if let Some((field, warning)) = embedding::to_field(file.space_dimension, file.further) {
        mesh.add_field(field)?;
        warnings.push(warning);
    }
    mesh.set_basis(file.basis);
    mesh.set_weights(
        Some(file.weights).filter(|weights| weights.iter().any(|&weight| weight != 1.0)),
    )?;
    mesh.add_cells(
        file.kind,
        nodes.unwrap_or(std::mem::take(&mut file.lists[top].values)),
        labels,
    )?;
    tables.into_iter().try_for_each(|table| mesh.add_table(table))?;
    Ok(Loaded::new(mesh, warnings))
}

/// The control points inside each entry of one list, by the rank of their index vectors. There are
/// as many rows as places, so each place is filled once if none is filled twice.
fn place(file: &File<'_>, level: usize, roles: &mut [Role]) -> Result<Vec<u32>, Error> {
    let (Simplex { name, plural, .. }, rows) = (&Simplex::ALL[level], &file.placements[level]);
    let (degree, entries, count) = (file.kind.order(), file.lists[level].len(), roles.len());
    let each = Simplex::ALL[level].inner_count(degree);
    let mut inner = vec![NONE; rows.len()];
    for (row, values) in rows.iter().enumerate() {
        let (point, entry, vector) = (values[0], values[1] as usize, &values[2..]);
        let fault = |column, message: String| Err(rows.error(row, column, message));
        match roles.get_mut(point as usize) {
            Some(role @ Role::Unused) => *role = Role::Placed,
            Some(Role::Vertex) => {
                return fault(
                    0,
                    format!(
                        "control point {point} is a vertex, so it cannot also lie inside {name} {entry}"
                    ),
                );
            }
            Some(Role::Placed) => {
                return fault(0, format!("control point {point} is placed twice"));
            }
            None => {
                return fault(
                    0,
                    format!("there is no control point {point}: there are {count}, counted from 0"),
                );
            }
        }
        if entry >= entries {
            return fault(
                1,
                format!("there is no {name} {entry}: there are {entries} {plural}, counted from 0"),
            );
        }
        if vector.contains(&0) || vector.iter().map(|&x| u64::from(x)).sum::<u64>() != degree as u64
        {
            return fault(
                2,
                format!(
                    "the index vector {vector:?} must hold no 0 and add up to the degree, {degree}"
                ),
            );
        }
        let other = std::mem::replace(&mut inner[entry * each + rank(vector)], point);
        if other != NONE {
            return fault(
                2,
                format!(
                    "place {vector:?} of {name} {entry} is filled twice, by control points {other} and {point}"
                ),
            );
        }
    }
    Ok(inner)
}

/// Lets each edge point that is not a midpoint say which end it is nearer to.
fn vote(file: &File<'_>, warnings: &mut Vec<String>) -> EdgeOrder {
    let (mut sofa, mut barycentric) = (0, 0);
    for row in file.placements[0].iter().filter(|row| row[2] != row[3]) {
        let distance = |end: usize| {
            let vertex = file.lists[0].values[2 * row[1] as usize + end];
            let offset = sub(file.points[row[0] as usize], file.points[vertex as usize]);
            dot(offset, offset)
        };
        let smaller = usize::from(row[3] < row[2]);
        sofa += usize::from(distance(smaller) < distance(1 - smaller));
        barycentric += usize::from(distance(smaller) > distance(1 - smaller));
    }
    if barycentric > 0 {
        let way = if barycentric > sofa { "the barycentric way, not SOFA's" } else { "SOFA's way" };
        let (most, all) = (sofa.max(barycentric), sofa + barycentric);
        warnings.push(format!(
            "the edge index vectors are taken to run {way}, as {most} of {all} points suggest; --hom-edges overrides that"
        ));
    }
    if barycentric > sofa { EdgeOrder::Barycentric } else { EdgeOrder::Sofa }
}

/// A list of edges or faces, and which of its rows the cells have asked for.
struct Lookup {
    index: Index,
    is_used: Vec<AtomicBool>,
}

impl Lookup {
    fn new(list: &Rows<'_>) -> Self {
        let is_used = (0..list.len()).map(|_| AtomicBool::new(false)).collect();
        Self { index: Index::new(&list.values, list.width), is_used }
    }

    /// Refuses a row that no cell uses.
    fn check_use(&self, file: &File<'_>, level: usize) -> Result<(), Error> {
        let (Simplex { name, plural, width }, list) = (&Simplex::ALL[level], &file.lists[level]);
        let Some(row) = self.is_used.iter().position(|is_used| !is_used.load(Relaxed)) else {
            return Ok(());
        };
        let vertices = &list.values[row * width..][..*width];
        let fault = match self.index.find(vertices).filter(|&twin| twin != row) {
            Some(twin) => {
                format!("{plural} {} and {} have the same vertices", twin.min(row), twin.max(row))
            }
            None => format!("{name} {row} belongs to no cell"),
        };
        Err(list.error(row, 0, fault))
    }
}

struct Cells<'a> {
    file: &'a File<'a>,
    parts: Vec<Vec<Part>>,
    lookups: &'a [Option<Lookup>],
    inner: &'a [Vec<u32>],
}

impl Cells<'_> {
    /// The nodes of all cells; `None` at degree 1, where the file's list is that already.
    fn gather(&self) -> Result<Option<Vec<u32>>, Error> {
        const BATCH: usize = 4096;
        let (cells, kind) = (&self.file.lists[self.lookups.len()], self.file.kind);
        let width = if kind.order() > 1 { kind.node_count() } else { 0 };
        if width == 0 && self.lookups.iter().all(Option::is_none) {
            return Ok(None);
        }
        let mut nodes = mesh_text::zeroed(cells.len() * width);
        let mut rooms = nodes.chunks_mut(BATCH * width.max(1));
        let batches: Vec<_> = (0..cells.len())
            .step_by(BATCH)
            .map(|first| (first, rooms.next().unwrap_or_default()))
            .collect();
        let fill = |(first, room): (usize, &mut [u32])| {
            let mut rows = cells.iter().enumerate().skip(first).take(BATCH);
            rows.try_for_each(|(row, corners)| {
                self.fill(row, corners, &mut room[(row - first) * width..][..width])
            })
            .err()
        };
        #[cfg(feature = "parallel")]
        let fault = {
            use rayon::prelude::*;
            batches.into_par_iter().find_map_first(fill)
        };
        #[cfg(not(feature = "parallel"))]
        let fault = batches.into_iter().find_map(fill);
        match fault {
            Some((row, message)) => Err(cells.error(row, 0, message)),
            None => Ok((width > 0).then_some(nodes)),
        }
    }

    #[inline]
    fn fill(&self, row: usize, corners: &[u32], nodes: &mut [u32]) -> Result<(), (usize, String)> {
        let own = Simplex::ALL[self.lookups.len()].name;
        if let Some(first) = nodes.get_mut(..corners.len()) {
            if repeats_a_vertex(corners) {
                return Err((row, format!("{own} {row} names a vertex twice")));
            }
            first.copy_from_slice(corners);
        }
        for (level, parts) in self.parts.iter().enumerate() {
            let (width, list) = (level + 2, &self.file.lists[level].values);
            let lookup = match self.lookups.get(level) {
                Some(Some(lookup)) => Some(lookup),
                None if !parts[0].nodes.is_empty() => None,
                _ => continue,
            };
            for part in parts {
                let (vertices, mut entry) = (part.vertices(corners), row);
                if let Some(Lookup { index, is_used }) = lookup {
                    entry = index
                        .find(&vertices[..3])
                        .ok_or_else(|| unlisted(own, row, &vertices[..width]))?;
                    is_used[entry].store(true, Relaxed);
                }
                let inner = &self.inner[level][entry * part.nodes.len()..];
                match part.nodes[..] {
                    [(position, _)] => nodes[position] = inner[0],
                    _ => part.nodes.iter().for_each(|&(position, exponents)| {
                        let vector =
                            as_listed(exponents, vertices, &list[entry * width..][..width]);
                        nodes[position] = inner[rank(&vector[..width])];
                    }),
                }
            }
        }
        Ok(())
    }
}

#[cold]
fn unlisted(cell: &str, row: usize, vertices: &[u32]) -> (usize, String) {
    let Simplex { name, plural, .. } = Simplex::ALL[vertices.len() - 2];
    (row, format!("{cell} {row} has the {name} {vertices:?}, which is not in the list of {plural}"))
}
