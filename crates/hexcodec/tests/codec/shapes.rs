//! Meshes of every shape, cut from a shaken grid, and ways to spoil them.

use crate::common::{Soup, rotations};
use fastrand::Rng;
use mesh_core::{CellKind, Entity, Field, Mesh, Shape};
use std::collections::HashMap;

/// Cells that a test can still change at will.
#[derive(Clone, Default)]
pub struct Pieces {
    pub points: Vec<[f64; 3]>,
    pub cells: Vec<(Shape, Vec<u32>)>,
}

impl Pieces {
    /// Cuts each box of a grid into the shape that `shape_at` names for its number. Triangles and
    /// quadrilaterals cover its bottom.
    pub fn cut(size: [u32; 3], rng: &mut Rng, shape_at: impl Fn(usize) -> Shape) -> Self {
        let Soup { points, hexes } = Soup::full(size);
        let points = points.iter().map(|point| point.map(|x| x + 0.2 * rng.f64())).collect();
        let mut pieces = Self { points, cells: Vec::new() };
        for (number, hex) in hexes.into_iter().enumerate() {
            let shape = shape_at(number);
            let mut nodes = hex.to_vec();
            let lists: Vec<Vec<usize>> = match shape {
                Shape::Tri => vec![vec![0, 1, 2], vec![0, 2, 3]],
                Shape::Quad => vec![vec![0, 1, 2, 3]],
                Shape::Tet => {
                    [1, 2, 3, 7, 4, 5, 1].windows(2).map(|at| vec![0, at[0], at[1], 6]).collect()
                }
                Shape::Prism => vec![vec![0, 1, 2, 4, 5, 6], vec![0, 2, 3, 4, 6, 7]],
                Shape::Pyr => {
                    let [a, b] = [0, 6].map(|corner| pieces.points[hex[corner] as usize]);
                    nodes.push(pieces.points.len() as u32);
                    pieces.points.push(mesh_core::vector::blend(0.5, a, 0.5, b));
                    let pyramid = |side: &&[usize]| side.iter().rev().copied().chain([8]).collect();
                    Shape::Hex.sides().iter().map(pyramid).collect()
                }
                _ => vec![(0..8).collect()],
            };
            let cell = |list: &Vec<usize>| (shape, list.iter().map(|&at| nodes[at]).collect());
            pieces.cells.extend(lists.iter().map(cell));
        }
        pieces
    }

    pub fn tetrahedra(side: u32, rng: &mut Rng) -> Self {
        Self::cut([side; 3], rng, |_| Shape::Tet)
    }

    /// Renumbers nodes and cells, and turns the cells, at random.
    pub fn shuffle(&mut self, rng: &mut Rng) {
        let mut numbers: Vec<u32> = (0..self.points.len() as u32).collect();
        rng.shuffle(&mut numbers);
        rng.shuffle(&mut self.cells);
        for (point, &number) in self.points.clone().into_iter().zip(&numbers) {
            self.points[number as usize] = point;
        }
        let turns = Shape::ALL.map(rotations);
        for (shape, nodes) in &mut self.cells {
            let turn = rng.choice(&turns[*shape as usize]).unwrap();
            *nodes = turn.iter().map(|&at| numbers[nodes[at] as usize]).collect();
        }
    }

    /// Adds the sides that only one cell has.
    pub fn add_border(&mut self) {
        let sides: Vec<_> = self.cells.iter().flat_map(sides_of).collect();
        let mut counts = HashMap::new();
        for (_, nodes) in &sides {
            *counts.entry(sorted(nodes)).or_insert(0) += 1;
        }
        self.cells.extend(sides.into_iter().filter(|(_, nodes)| counts[&sorted(nodes)] == 1));
    }

    /// A random mesh with a random choice of all that can be wrong with one.
    pub fn random(rng: &mut Rng) -> Self {
        use Shape::{Hex, Prism, Pyr, Quad, Tet, Tri};
        let shapes: &[&[Shape]] =
            &[&[Tet], &[Tet], &[Prism], &[Tet, Pyr, Prism, Hex], &[Tri], &[Quad], &[Tri, Quad]];
        let shapes = *rng.choice(shapes).unwrap();
        let size = if shapes[0].dimension() == 2 { [15, 14, 1] } else { [5, 4, 4] };
        let stretch = rng.usize(1..30);
        let mut pieces = Self::cut(size, rng, |number| shapes[number / stretch % shapes.len()]);
        let density = [0.6, 0.9, 1.0][rng.usize(..3)];
        pieces.cells.retain(|_| rng.f64() < density);
        if rng.bool() {
            pieces.add_border();
        }
        for _ in 0..rng.usize(..40) {
            pieces.spoil(rng);
        }
        if rng.u32(..4) > 0 {
            pieces.shuffle(rng);
        }
        pieces
    }

    fn spoil(&mut self, rng: &mut Rng) {
        let node = rng.u32(..self.points.len() as u32);
        let at = rng.usize(..self.cells.len());
        let cell = self.cells[at].clone();
        let corner = rng.usize(..cell.1.len());
        match rng.u32(..7) {
            0 => self.cells.push(cell),
            1 => self.cells.extend(rng.choice(sides_of(&cell))),
            2 => self.cells[at].1[corner] = node,
            3 => self.cells[at].1[corner] = cell.1[0],
            4 => self.cells[at].1.reverse(),
            5 => self.points[node as usize] = self.points[cell.1[0] as usize],
            _ => {
                let odd = [f64::NAN, -f64::NAN, f64::INFINITY, -0.0, 1e300, 1e140, 5e-324];
                self.points[node as usize][corner % 3] = rng.choice(odd).unwrap();
            }
        }
    }

    pub fn mesh(&self) -> Mesh {
        let mut mesh = Mesh::new(3, self.points.clone()).unwrap();
        for (shape, nodes) in &self.cells {
            mesh.push_cell(CellKind::linear(*shape), nodes, 0).unwrap();
        }
        mesh
    }

    /// With labels that follow the points, and fields that follow the file's order.
    pub fn mesh_with_data(&self) -> Mesh {
        let mut mesh = self.mesh();
        mesh.set_node_labels(self.points.iter().map(|point| point[0] as i64).collect()).unwrap();
        for entity in [Entity::Nodes, Entity::Cells] {
            let values: Vec<f32> = (0..2 * mesh.count(entity)).map(|at| (at / 50) as f32).collect();
            mesh.add_field(Field::new("place", entity, 2, values)).unwrap();
        }
        mesh
    }
}

fn sorted(nodes: &[u32]) -> Vec<u32> {
    let mut nodes = nodes.to_vec();
    nodes.sort_unstable();
    nodes
}

fn sides_of((shape, nodes): &(Shape, Vec<u32>)) -> Vec<(Shape, Vec<u32>)> {
    let side =
        |side: &&[usize]| (Shape::ALL[side.len() - 1], side.iter().map(|&at| nodes[at]).collect());
    shape.sides().iter().map(side).collect()
}
