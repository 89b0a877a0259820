//! The cells of an extrusion: a column for each old cell, and the two caps.

use crate::carry::{Pieces, Runs};
use crate::lower_cells::LowerCells;
use crate::reference::{Lagrange, Piece};
use mesh_core::vector::{cross, sub};
use mesh_core::{CellKind, Error, Labels, Mesh, Shape};

/// The shape that a cell sweeps, and the cell's corner under each of its corners.
pub(super) const fn swept(shape: Shape) -> (Shape, &'static [usize]) {
    match shape {
        Shape::Point => (Shape::Line, &[0, 0]),
        Shape::Line => (Shape::Quad, &[0, 1, 1, 0]),
        Shape::Tri => (Shape::Prism, &[0, 1, 2, 0, 1, 2]),
        _ => (Shape::Hex, &[0, 1, 2, 3, 0, 1, 2, 3]),
    }
}

/// Whether each cell must be turned over to face up or, for a line, to have the mesh on its left.
fn backward_cells(mesh: &Mesh) -> Vec<bool> {
    let geometry = mesh.geometry();
    let mut is_backward = mesh.map_cells(|cell| {
        let corner = |at: usize| mesh.points()[cell.nodes[at] as usize];
        let last = cell.corners().len() - 1;
        let [along, across, _] = match cell.kind.shape() {
            Shape::Point | Shape::Line => return false,
            _ if cell.kind.order() > 1 => geometry.map(cell).jacobian([0.4, 0.4, 0.0]),
            _ => [sub(corner(2), corner(0)), sub(corner(last), corner(1)), [0.0; 3]],
        };
        cross(along, across)[2] < 0.0
    });
    let lines = LowerCells::new(mesh, 1);
    let mut has_left = vec![false; mesh.cell_count()];
    for (face, shape, nodes) in mesh.cells_of_dimension(2) {
        lines.for_each_on(shape, nodes, |line, edge| {
            let line = line as usize;
            let runs_along = mesh.cell(line).nodes[0] == nodes[edge[0]];
            has_left[line] |= runs_along != is_backward[face as usize];
            is_backward[line] = !has_left[line];
        });
    }
    is_backward
}

/// The new cells while they are made.
pub(super) struct Sweep<'a> {
    mesh: &'a Mesh,
    layers: usize,
    order: usize,
    is_backward: Vec<bool>,
    pub runs: Runs,
    pub parents: Vec<u32>,
    /// Four for each block: a column of the cell as it is and turned over, and a cap of each.
    pub pieces: Pieces,
    /// For each node of each piece, the old cell's node under it and how much its number is higher.
    nodes: Vec<Vec<(usize, u32)>>,
}

impl<'a> Sweep<'a> {
    const PIECES: usize = 4;
    const CAP: usize = 2;

    pub(super) fn new(
        mesh: &'a Mesh,
        layers: usize,
        order: usize,
        is_incomplete: bool,
    ) -> Result<Self, Error> {
        let mut pieces = Pieces::default();
        let mut nodes = Vec::new();
        for block in mesh.blocks() {
            let flat = if block.is_empty() { CellKind::linear(Shape::Point) } else { block.kind() };
            let base = flat.shape();
            let (shape, under) = swept(base);
            let kind = match is_incomplete {
                true => CellKind::incomplete_quadratic(shape),
                false => CellKind::new(shape, order)?,
            };
            let mirror = CellKind::linear(base).mirror();
            let turned: Vec<_> = under.iter().map(|&corner| mirror[corner]).collect();
            let cap = Piece::on_corners(flat, base, &Vec::from_iter(0..base.corner_count()));
            let columns = [under, &turned].map(|corners| Piece::on_corners(kind, base, corners));
            let functions = Lagrange::new(flat);
            for piece in columns.into_iter().chain([cap.clone(), cap.mirrored()]) {
                let node = |(place, point): (_, [u8; 3])| {
                    let position =
                        functions.node_at(place).expect("levels repeat the cell's nodes");
                    (position, u32::from(point[base.dimension()]) * mesh.node_count() as u32)
                };
                nodes.push(piece.places(piece.kind).zip(piece.kind.lattice()).map(node).collect());
                pieces.all.push(piece);
            }
        }
        let is_backward = backward_cells(mesh);
        let runs = Runs::default();
        Ok(Self { mesh, layers, order, is_backward, runs, parents: Vec::new(), pieces, nodes })
    }

    /// Adds one of the four pieces of an old cell in each of these layers.
    fn add(&mut self, parent: u32, piece: usize, layers: std::ops::Range<usize>) {
        let cell = self.mesh.cell(parent as usize);
        let piece = Self::PIECES * cell.block + piece;
        let nodes = self.runs.of(self.pieces.all[piece].kind);
        for layer in layers {
            let floor = (layer * self.order * self.mesh.node_count()) as u32;
            nodes.extend(self.nodes[piece].iter().map(|&(at, rise)| floor + rise + cell.nodes[at]));
            self.parents.push(parent);
            self.pieces.of_cell.push(piece as u16);
        }
    }

    pub(super) fn add_columns(&mut self, dimension: usize) {
        for (cell, ..) in self.mesh.cells_of_dimension(dimension) {
            self.add(cell, self.is_backward[cell as usize].into(), 0..self.layers);
        }
    }

    /// Returns the cells of each cap, and the labels of all. Quadrilaterals come first, to follow
    /// those that the lines have swept.
    pub(super) fn add_caps(&mut self, tags: [i64; 2]) -> ([Vec<u32>; 2], Labels) {
        let mut caps = [Vec::new(), Vec::new()];
        let mut labels = Labels::default();
        for shape in [Shape::Quad, Shape::Tri] {
            for (end, level) in [0, self.layers].into_iter().enumerate() {
                for (cell, ..) in self.mesh.cells_of_dimension(2).filter(|face| face.1 == shape) {
                    let is_turned = self.is_backward[cell as usize] != (level == 0);
                    caps[end].push(self.parents.len() as u32);
                    labels.push(tags[end]);
                    self.add(cell, Self::CAP + usize::from(is_turned), level..level + 1);
                }
            }
        }
        (caps, labels)
    }
}
