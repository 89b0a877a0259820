//! From the arrays of a file to a mesh.

use crate::array::{Arrays, take};
use crate::cell_type::{CellType, Family};
use crate::layout::Layout;
use crate::{Encoding, Error, convention};
use mesh_core::vector::{determinant, sub};
use mesh_core::{Basis, Labels, Loaded, Mesh, Shape};
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fmt::Display;

/// The content of a file of either family.
pub(crate) struct Grid {
    pub layout: Layout,
    pub old_hexahedra: bool,
    pub comments: Vec<String>,
    pub points: Vec<[f64; 3]>,
    pub connectivity: Vec<u32>,
    /// Where each cell's nodes end.
    pub ends: Vec<u32>,
    pub types: Vec<u32>,
    /// The offset of the cells in the file, for messages.
    pub cells_at: usize,
    pub arrays: Arrays,
    pub losses: Vec<String>,
    pub warnings: Vec<String>,
}

impl Grid {
    pub(crate) fn new(layout: Layout) -> Self {
        Self {
            layout,
            old_hexahedra: false,
            comments: Vec::new(),
            points: Vec::new(),
            connectivity: Vec::new(),
            ends: Vec::new(),
            types: Vec::new(),
            cells_at: 0,
            arrays: Arrays::default(),
            losses: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub(crate) fn into_mesh(mut self, file: &[u8]) -> Result<Loaded, Error> {
        let mut mesh = Mesh::new(3, std::mem::take(&mut self.points))?;
        let types = self.add_cells(&mut mesh).map_err(|message| self.error(file, message))?;
        self.set_basis(&mut mesh, &types).map_err(|message| self.error(file, message))?;
        if has_mirrored_prisms(&mesh) {
            self.warnings.push(
                "all prisms are inside out, as older VTK and meshio write them; \
                 `meshwright convert --fix-orientation` turns them over"
                    .into(),
            );
        }
        mesh.set_comments(self.comments);
        convention::unpack(self.arrays, &mut mesh, &mut self.layout, &mut self.losses)?;
        self.layout.attach(&mut mesh)?;
        Ok(Loaded::new(mesh, self.warnings).with_losses(self.losses))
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
        let (mut known, mut first, mut start) = (HashMap::new(), 0, 0);
        while first < self.ends.len() {
            let (number, width) = (self.types[first], self.ends[first] - start);
            let is_alike = |&cell: &usize| {
                self.types[cell] == number && self.ends[cell] - self.ends[cell - 1] == width
            };
            let count = 1 + (first + 1..self.ends.len()).take_while(is_alike).count();
            let cell_type = match known.entry((number, width)) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => {
                    let found = CellType::of_number(number, width as usize, self.old_hexahedra);
                    entry.insert(found.map_err(|why| format!("cell {first}: {why}"))?)
                }
            };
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

    fn check_arrays(&self, points: usize) -> Result<(), String> {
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
        if let Some(degrees) =
            take(&mut self.arrays.cells, |a| a.role == "HigherOrderDegrees" && a.components == 3)
        {
            for (number, cell) in mesh.cells().enumerate().filter(|(_, cell)| cell.kind.order() > 1)
            {
                let stated = [0, 1, 2].map(|axis| degrees.values.real(3 * number + axis));
                let axes = &stated[..cell.kind.shape().dimension()];
                if axes.iter().any(|&degree| degree != cell.kind.order() as f64)
                    && axes.iter().all(|&d| d > 0.0)
                    && self.types[number] > 32
                {
                    return Err(format!(
                        "cell {number} has the degrees {axes:?}; only one degree in all directions is supported"
                    ));
                }
            }
        }
        let is_curved = |family| has(family, 2..usize::MAX);
        let has_points_on_cells = is_curved(Family::Fixed) || is_curved(Family::Lagrange);
        if has_points_on_cells && is_curved(Family::Bezier) {
            return Err(
                "a mesh with both Bezier cells and other curved cells is not supported".into()
            );
        }
        if has(Family::Bezier, 1..usize::MAX) && !has_points_on_cells {
            mesh.set_basis(Basis::Bezier);
            let weights =
                take(&mut self.arrays.points, |a| a.role == "RationalWeights" && a.components == 1);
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

/// Whether there are prisms, and each is negative at its first corner.
fn has_mirrored_prisms(mesh: &Mesh) -> bool {
    let blocks = mesh.blocks().iter().filter(|block| block.kind().shape() == Shape::Prism);
    let mut prisms = blocks.flat_map(|block| (0..block.len()).map(|row| block.row(row))).peekable();
    let at = |node: u32| mesh.points()[node as usize];
    prisms.peek().is_some()
        && prisms.all(|nodes| determinant([1, 2, 3].map(|c| sub(at(nodes[c]), at(nodes[0])))) < 0.0)
}
