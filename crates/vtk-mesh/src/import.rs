//! From the arrays of a file to a mesh.

use crate::array::{Array, Arrays, take};
use crate::cell_type::{CellType, Family};
use crate::layout::Layout;
use crate::usage::{Usages, WEIGHTS};
use crate::{Encoding, Error, cell_types, convention, prisms};
use mesh_core::{Basis, Labels, Loaded, Mesh, Shape};
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fmt::Display;

/// The content of a file of either family.
pub(crate) struct Grid {
    pub layout: Layout,
    pub comments: Vec<String>,
    pub points: Vec<[f64; 3]>,
    pub connectivity: Vec<u32>,
    /// Where each cell's nodes end.
    pub ends: Vec<u32>,
    pub types: Vec<u32>,
    /// The offset of the cells in the file, for messages.
    pub cells_at: usize,
    pub arrays: Arrays,
    /// The reader puts in what belongs to no array of data.
    pub usages: Usages,
    pub losses: Vec<String>,
    pub warnings: Vec<String>,
}

impl Grid {
    pub(crate) fn new(layout: Layout) -> Self {
        Self {
            layout,
            comments: Vec::new(),
            points: Vec::new(),
            connectivity: Vec::new(),
            ends: Vec::new(),
            types: Vec::new(),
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
        let types = self.add_cells(&mut mesh).map_err(|message| self.error(file, message))?;
        self.set_basis(&mut mesh, &types).map_err(|message| self.error(file, message))?;
        cell_types::remember(&mut mesh, &self.layout, &types, &self.types)?;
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
        Ok(loaded)
    }

    fn error(&self, file: &[u8], message: impl Display) -> mesh_text::Error {
        match self.layout.encoding {
            Encoding::Text => mesh_text::Scanner::new(file).error_at(self.cells_at, message),
            _ => mesh_text::Error::at_byte(self.cells_at, message),
        }
    }

    /// Returns the types that occur. Messages count cells and points from 0, as VTK does.
    fn add_cells(&mut self, mesh: &mut Mesh) -> Result<Vec<CellType>, String> {
        self.check_arrays(mesh.node_count())?;
        let stated = prisms::take_statement(&mut self.arrays.whole);
        let mut known = HashMap::new();
        let mut first = 0;
        let mut start = 0;
        while first < self.ends.len() {
            let (number, width) = (self.types[first], self.ends[first] - start);
            let is_alike = |&cell: &usize| {
                self.types[cell] == number && self.ends[cell] - self.ends[cell - 1] == width
            };
            let count = 1 + (first + 1..self.ends.len()).take_while(is_alike).count();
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
                self.types[first..first + count].fill(cell_type.number);
            }
            let end = self.ends[first + count - 1];
            let mut nodes = match count == self.ends.len() {
                true => std::mem::take(&mut self.connectivity),
                false => self.connectivity[start as usize..end as usize].to_vec(),
            };
            scatter(&mut nodes, &cell_type.positions);
            mesh.add_cells(cell_type.kind, nodes, Labels::uniform(0, count))
                .map_err(|e| e.to_string())?;
            (first, start) = (first + count, end);
        }
        Ok(known.into_values().collect())
    }

    fn cell_type(&mut self, cell: usize, nodes: usize) -> Result<CellType, String> {
        let number = self.types[cell];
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
            let starts = [0].iter().chain(&self.ends);
            let cells =
                starts.zip(&self.ends).zip(&self.types).filter(|(_, own)| **own == prism.number);
            let cells =
                cells.map(|((&start, &end), _)| &self.connectivity[start as usize..end as usize]);
            let looks = || prisms::look_mirrored(points, cells.filter(|nodes| nodes.len() >= 6));
            stated.get(&number).copied().unwrap_or_else(looks)
        });
        if is_mirrored {
            prism.mirror();
        }
    }

    fn check_arrays(&mut self, points: usize) -> Result<(), String> {
        let (cells, types) = (self.ends.len(), self.types.len());
        if cells != types {
            return Err(format!("there are {cells} cells, but {types} cell types"));
        }
        let total = self.connectivity.len();
        if !self.ends.is_sorted() || self.ends.last().map_or(0, |&end| end as usize) != total {
            return Err(format!("the cells' offsets must rise, and end at {total}"));
        }
        // Without an early exit the search compiles to vector instructions.
        let is_missing = |&node: &u32| node >= points as u32;
        if self.connectivity.iter().fold(false, |any, node| any | is_missing(node)) {
            let numbered = self.connectivity.iter().copied().enumerate().rev();
            let (at, highest) = numbered.max_by_key(|&(_, node)| node).unwrap_or_default();
            let cell = self.ends.partition_point(|&end| end as usize <= at);
            // The list of a polyhedron also holds counts, so its type is the fault to report.
            let nodes = self.ends[cell] - cell.checked_sub(1).map_or(0, |before| self.ends[before]);
            self.cell_type(cell, nodes as usize)?;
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
        convention::degrees::unpack(&mut self.arrays.cells, &self.types, mesh)?;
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

/// Moves the n-th node of each cell to `positions[n]`.
fn scatter(nodes: &mut [u32], positions: &[usize]) {
    if !positions.is_sorted() {
        for (cell, source) in nodes.to_vec().chunks_exact(positions.len()).enumerate() {
            let target = &mut nodes[cell * positions.len()..];
            source.iter().zip(positions).for_each(|(&node, &position)| target[position] = node);
        }
    }
}
