//! From the arrays of a file to a mesh.

use crate::array::{Array, Arrays, take};
use crate::cell_type::{CellType, Family, HEXAGONAL_PRISM, PENTAGONAL_PRISM, POLYGON, POLYHEDRON};
use crate::cells::Cells;
use crate::layout::Layout;
use crate::polyhedra::prism_faces;
use crate::usage::{Usages, WEIGHTS};
use crate::{Encoding, Error, cell_types, composite, convention, prisms};
use mesh_core::{Basis, Labels, Limits, Loaded, Mesh, Shape, Values};
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fmt::Display;

/// The content of a file of either family.
pub(crate) struct Grid {
    pub layout: Layout,
    pub comments: Vec<String>,
    pub points: Vec<[f64; 3]>,
    pub cells: Cells,
    /// The offset of the cells in the file, for messages.
    pub cells_at: usize,
    pub arrays: Arrays,
    /// The reader puts in what belongs to no array of data.
    pub usages: Usages,
    pub losses: Vec<String>,
    pub warnings: Vec<String>,
    /// What is left of the budget.
    pub limits: Limits,
}

impl Grid {
    pub(crate) fn new(layout: Layout, limits: Limits) -> Self {
        Self {
            layout,
            comments: Vec::new(),
            points: Vec::new(),
            cells: Cells::default(),
            limits,
            cells_at: 0,
            arrays: Arrays::default(),
            usages: Usages::default(),
            losses: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub(crate) fn into_mesh(mut self, file: &[u8]) -> Result<Loaded, Error> {
        let mut mesh = Mesh::new(3, std::mem::take(&mut self.points))?;
        convention::remember(&self.arrays, &mut self.usages);
        let notes = self.prepare(mesh.node_count()).map_err(|message| self.error(file, message))?;
        let types = self.add_cells(&mut mesh).map_err(|message| self.error(file, message))?;
        self.set_basis(&mut mesh, &types).map_err(|message| self.error(file, message))?;
        cell_types::remember(&mut mesh, &self.layout, &types, &self.cells.types)?;
        mesh.set_comments(self.comments);
        convention::unpack(self.arrays, &mut mesh, &mut self.layout, &mut self.losses)?;
        let has_turned_prisms = self.layout.prisms.values().any(|&is_mirrored| is_mirrored);
        self.usages.attach(&mut mesh)?;
        self.layout.attach(&mut mesh)?;
        let mut loaded = Loaded::new(mesh, self.warnings).with_losses(self.losses);
        if has_turned_prisms {
            loaded
                .losses
                .note("the prisms are mirrored, as VTK had them before 9.7, and are turned over");
        }
        for note in notes {
            loaded.losses.note(note);
        }
        Ok(loaded)
    }

    /// Checks the cells and splits the composite ones. Returns notes on what the user may not expect.
    fn prepare(&mut self, points: usize) -> Result<Vec<String>, String> {
        self.cells.check_offsets()?;
        self.check_nodes(points)?;
        self.check_rows(points, self.cells.types.len())?;
        let split = composite::split(&mut self.cells, &mut self.arrays.cells, self.limits)?;
        if split.empty > 0 {
            self.losses
                .push(format!("empty cells that are dropped with their data: {}", split.empty));
        }
        let is_prism = |number: &&u32| [PENTAGONAL_PRISM, HEXAGONAL_PRISM].contains(number);
        let ghosts = self.arrays.cells.iter().find(|array| array.name == "vtkGhostType");
        let ghosts = match ghosts.map(|array| &array.values) {
            Some(Values::U8(flags)) => flags.iter().filter(|&&flag| flag != 0).count(),
            _ => 0,
        };
        let counts = [
            (
                split.composite,
                "strips, polylines and poly-vertices that are split into their parts",
            ),
            (
                self.cells.types.iter().filter(is_prism).count(),
                "pentagonal and hexagonal prisms that are read as polyhedra",
            ),
            (ghosts, "cells that vtkGhostType marks as copies or hidden, and that are kept"),
        ];
        let notes = counts.into_iter().filter(|&(count, _)| count > 0);
        Ok(notes.map(|(count, what)| format!("{what}: {count}")).collect())
    }

    /// A legacy file may give its data before the sections that settle the counts.
    pub(crate) fn check_rows(&self, points: usize, cells: usize) -> Result<(), String> {
        for (arrays, count, what) in
            [(&self.arrays.points, points, "points"), (&self.arrays.cells, cells, "cells")]
        {
            let misfit = arrays.iter().find(|array| array.values.len() / array.components != count);
            if let Some(Array { name, values, components, .. }) = misfit {
                return Err(format!(
                    "array {name:?} has {} rows for {count} {what}",
                    values.len() / components
                ));
            }
        }
        Ok(())
    }

    fn error(&self, file: &[u8], message: impl Display) -> mesh_text::Error {
        match self.layout.encoding {
            Encoding::Text => mesh_text::Scanner::new(file).error_at(self.cells_at, message),
            _ => mesh_text::Error::at_byte(self.cells_at, message),
        }
    }

    /// Returns the types that occur. Messages count cells and points from 0, as VTK does.
    fn add_cells(&mut self, mesh: &mut Mesh) -> Result<Vec<CellType>, String> {
        let stated = prisms::take_statement(&mut self.arrays.whole);
        let mut known = HashMap::new();
        let polyhedra = std::mem::take(&mut self.cells.polyhedra);
        let mut polyhedra = polyhedra.iter();
        let mut first = 0;
        let mut start = 0;
        while first < self.cells.ends.len() {
            let (number, width) = (self.cells.types[first], self.cells.ends[first] - start);
            let nodes = &self.cells.connectivity[start as usize..][..width as usize];
            if let Some(added) = add_polytope(mesh, number, nodes, &mut polyhedra) {
                added.map_err(|why| format!("cell {first}: {why}"))?;
                (first, start) = (first + 1, start + width);
                continue;
            }
            let is_alike = |&cell: &usize| {
                self.cells.types[cell] == number
                    && self.cells.ends[cell] - self.cells.ends[cell - 1] == width
            };
            let count = 1 + (first + 1..self.cells.ends.len()).take_while(is_alike).count();
            let cell_type = match known.entry((number, width)) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => {
                    let mut found = self.cell_type(first, width as usize)?;
                    if found.kind.shape() == Shape::Prism {
                        self.orient(&mut found, &stated, mesh.points());
                    }
                    entry.insert(found)
                }
            };
            if cell_type.number != number {
                self.cells.types[first..first + count].fill(cell_type.number);
            }
            let end = self.cells.ends[first + count - 1];
            let mut nodes = match count == self.cells.ends.len() {
                true => std::mem::take(&mut self.cells.connectivity),
                false => self.cells.connectivity[start as usize..end as usize].to_vec(),
            };
            scatter(&mut nodes, &cell_type.positions);
            mesh.add_cells(cell_type.kind, nodes, Labels::uniform(0, count))
                .map_err(|e| e.to_string())?;
            (first, start) = (first + count, end);
        }
        Ok(known.into_values().collect())
    }

    fn cell_type(&mut self, cell: usize, nodes: usize) -> Result<CellType, String> {
        let number = self.cells.types[cell];
        CellType::of_number(number, nodes, self.layout.old_hexahedra).or_else(|why| {
            let mended =
                CellType::of_mistyped(number, nodes).ok_or(format!("cell {cell}: {why}"))?;
            let kind = mended.kind;
            self.warnings.push(format!("cell {cell}: {why}; all such cells are read as {kind}"));
            Ok(mended)
        })
    }

    /// Turns a type of prism over if the file says so, or else if all its cells are inside out.
    fn orient(&mut self, prism: &mut CellType, stated: &prisms::Mirrored, points: &[[f64; 3]]) {
        let number = prism.number as u8;
        let is_mirrored = *self.layout.prisms.entry(number).or_insert_with(|| {
            let cells =
                self.cells.iter().filter(|(own, _)| *own == prism.number).map(|cell| cell.1);
            let looks = || prisms::look_mirrored(points, cells.filter(|nodes| nodes.len() >= 6));
            stated.get(&number).copied().unwrap_or_else(looks)
        });
        if is_mirrored {
            prism.mirror();
        }
    }

    fn check_nodes(&self, points: usize) -> Result<(), String> {
        // Without an early exit the search compiles to vector instructions.
        let is_missing = |&node: &u32| node >= points as u32;
        if self.cells.connectivity.iter().fold(false, |any, node| any | is_missing(node)) {
            let numbered = self.cells.connectivity.iter().copied().enumerate().rev();
            let (at, highest) = numbered.max_by_key(|&(_, node)| node).unwrap_or_default();
            let cell = self.cells.ends.partition_point(|&end| end as usize <= at);
            let hint = if highest as usize == points { "; VTK numbers them from 0" } else { "" };
            return Err(format!(
                "cell {cell} uses point {highest}, but there are {points} points{hint}"
            ));
        }
        Ok(())
    }

    fn set_basis(&mut self, mesh: &mut Mesh, types: &[CellType]) -> Result<(), String> {
        let has = |family, orders: std::ops::Range<usize>| {
            types.iter().any(|own| own.family == family && orders.contains(&own.kind.order()))
        };
        self.layout.lagrange = has(Family::Lagrange, 1..3);
        convention::degrees::unpack(&mut self.arrays.cells, &self.cells.types, mesh)?;
        let is_curved = |family| has(family, 2..usize::MAX);
        let has_points_on_cells = is_curved(Family::Fixed) || is_curved(Family::Lagrange);
        if has_points_on_cells && is_curved(Family::Bezier) {
            return Err(
                "a mesh with both Bezier cells and other curved cells is not supported".into()
            );
        }
        if has(Family::Bezier, 1..usize::MAX) && !has_points_on_cells {
            mesh.set_basis(Basis::Bezier);
            let is_weights = |array: &Array| {
                array.usage.has_role(WEIGHTS)
                    && array.components == 1
                    && array.values.number_type().is_some()
            };
            let weights = take(&mut self.arrays.points, is_weights);
            let weights =
                weights.map(|a| (0..a.values.len()).map(|at| a.values.real(at)).collect());
            mesh.set_weights(weights).map_err(|error| error.to_string())?;
        }
        Ok(())
    }
}

/// Adds a cell if it has no fixed shape. `polyhedra` gives the faces of each polyhedron in turn.
fn add_polytope<'a>(
    mesh: &mut Mesh,
    number: u32,
    nodes: &[u32],
    polyhedra: &mut impl Iterator<Item = Vec<&'a [u32]>>,
) -> Option<Result<(), String>> {
    let added = match (number, nodes.len()) {
        (POLYGON, 3 | 4) => return None,
        (POLYGON, _) => mesh.push_polygon(nodes, 0),
        (POLYHEDRON, _) => {
            let faces = polyhedra.next()?;
            let points = mesh.node_count();
            if let Some(node) =
                faces.iter().copied().flatten().find(|&&node| node as usize >= points)
            {
                return Some(Err(format!(
                    "a face uses point {node}, but there are {points} points"
                )));
            }
            mesh.push_polyhedron(faces.iter().copied(), 0)
        }
        _ => mesh.push_polyhedron(prism_faces(number, nodes)?.iter().map(Vec::as_slice), 0),
    };
    Some(added.map_err(|error| error.to_string()))
}

/// Moves the n-th node of each cell to `positions[n]`.
fn scatter(nodes: &mut [u32], positions: &[usize]) {
    if !positions.is_sorted() {
        for (cell, source) in nodes.to_vec().chunks_exact(positions.len()).enumerate() {
            let target = &mut nodes[cell * positions.len()..];
            source.iter().zip(positions).for_each(|(&node, &position)| target[position] = node);
        }
    }
}
