//! Encoding a chunk, in steps between which the chunks of a mesh must agree.

use super::arrays::{encode_arrays, vertex_scheme};
use super::numbering::code_numbering;
use super::part::Part;
use crate::attributes::float::{Lanes, PointCoder, code_reals};
use crate::attributes::predict::ExplicitScheme;
use crate::chunk::{ChunkStreams, EncodeInput};
use crate::connectivity::faces::{Face, code_faces};
use crate::connectivity::front::{self, Original, Points, Traversed};
use crate::metadata::{Header, Order};
use crate::support::threads;
use crate::topology::{CellList, Cells, NONE};
use arith_coder::Encoder;
use bitvec::vec::BitVec;
use foldhash::fast::FixedState;
use mesh_core::{CellKind, Shape};
use std::borrow::Cow;
use std::collections::HashMap;

/// A chunk that has been traversed. What is left to code depends on the mesh's final numbering.
pub(crate) struct FrontEncoder {
    traversed: Traversed,
    /// The node of each vertex.
    pub(crate) nodes: Vec<u32>,
    /// The traversed cells, and after them any faces.
    pub(crate) parts: Vec<Part>,
    connectivity: Encoder,
    geometry: Encoder,
    faces: Encoder,
}

/// A chunk whose cells are coded. It serves every mesh that has these cells.
pub(crate) struct FrontChunk {
    pub(crate) nodes: Vec<u32>,
    pub(crate) parts: Vec<Part>,
    /// The points by which the candidates were ranked.
    points: Vec<[f64; 3]>,
    streams: ChunkStreams<Vec<u8>>,
}

impl FrontEncoder {
    /// `members` ascend, and count through the `blocks` of the highest dimension.
    pub(crate) fn traverse(
        header: &Header,
        blocks: &[Cells],
        points: &[[f64; 3]],
        members: &[u32],
    ) -> Self {
        let (mut cells, rows) = collect_cells(header, blocks, members);
        let mut global = Vec::new();
        let mut points = Cow::Borrowed(points);
        if members.len() < header.chunked_count() {
            global = number_locally(&mut cells.corners);
            points = global.iter().map(|&node| points[node as usize]).collect();
        }
        let mut connectivity = Encoder::new();
        let mut geometry = Encoder::new();
        let mut traverse = |coded: Points<Encoder>| {
            let mut original = Original::new(&cells, &points);
            let (shapes, counts) = (cells.shapes.clone(), [cells.len(), points.len()]);
            let traversed =
                front::code_cells(&mut connectivity, coded, Some(&mut original), shapes, counts);
            (traversed, original)
        };
        let (traversed, original) = if matches!(cells.shapes[..], [Shape::Tet | Shape::Tri]) {
            let (sender, batches) = std::sync::mpsc::channel();
            let sent = Points::sent(sender, header.space_dimension);
            let code_points = || {
                let mut coder = point_coder(&mut geometry, header, &cells, &points);
                for batch in batches {
                    for (guess, point) in &batch {
                        coder.code(&mut geometry, guess, *point);
                    }
                }
            };
            // The first job starts first and never waits, so the second cannot block it.
            threads::join(cells.len(), || traverse(sent), code_points).0
        } else {
            let coder = point_coder(&mut geometry, header, &cells, &points);
            traverse(Points::Coded(&mut geometry, Box::new(coder)))
        };
        let mut parts = Part::of_traversed(header, &traversed.cells);
        for &(cell, turn) in &original.origins {
            let part = &mut parts[cells.kinds[cell as usize] as usize];
            part.turns[part.rows.len()] = turn;
            part.rows.push(rows[cell as usize]);
        }
        let mut nodes = original.nodes;
        for node in nodes.iter_mut().filter(|_| !global.is_empty()) {
            *node = global[*node as usize];
        }
        for part in parts.iter_mut().filter(|_| header.order != Order::File) {
            part.code_handedness(&mut connectivity, nodes.len());
        }
        Self { traversed, nodes, parts, connectivity, geometry, faces: Encoder::new() }
    }

    /// `offered` has, for each kind, the rows that may be faces of this chunk.
    pub(crate) fn name_faces(&mut self, header: &Header, blocks: &[Cells], offered: &[Vec<u32>]) {
        let mut vertices = HashMap::<u32, u32, FixedState>::default();
        if offered.iter().any(|rows| !rows.is_empty()) {
            vertices.extend(self.nodes.iter().copied().zip(0..));
        }
        for position in header.face_positions() {
            let block = blocks[position];
            let shape = block.kind.shape();
            let local = |&row: &u32| {
                let mut face = [NONE; 4];
                for (vertex, node) in
                    face[..shape.corner_count()].iter_mut().zip(block.row(row as usize))
                {
                    *vertex = *vertices.get(node)?;
                }
                Some((row, face))
            };
            let (rows, faces): (Vec<u32>, Vec<Face>) =
                offered[position].iter().filter_map(local).unzip();
            let named = code_faces(&mut self.faces, &self.traversed, shape, &faces, block.len());
            let mut part = Part::new(header, position, named.corners);
            (part.rows, part.turns) =
                named.origins.iter().map(|&(number, turn)| (rows[number as usize], turn)).unzip();
            if header.order != Order::File {
                part.code_handedness(&mut self.faces, self.nodes.len());
            }
            self.parts.push(part);
        }
    }

    /// Codes the numbering that `nodes` and `parts` have by now.
    pub(crate) fn finish(mut self, header: &Header) -> FrontChunk {
        for part in self.parts.iter_mut().filter(|_| header.order == Order::Traversal) {
            part.straighten();
        }
        let mut numbering = Encoder::new();
        let mut turns = Encoder::new();
        let (cells, faces) = self.parts.split_at_mut(self.traversed.cells.shapes.len());
        let list_faces = |ranks: &[u32]| {
            for part in faces {
                part.code_listing(&mut self.faces, header, ranks);
            }
        };
        let channels = [&mut numbering, &mut turns];
        code_numbering(channels, header, &self.traversed, (&mut self.nodes, cells), list_faces);
        let streams = ChunkStreams {
            cells: self.traversed.cells.len(),
            connectivity: self.connectivity.finish(),
            geometry: self.geometry.finish(),
            numbering: numbering.finish(),
            turns: turns.finish(),
            faces: self.faces.finish(),
            moved: Vec::new(),
            arrays: Vec::new(),
        };
        FrontChunk { nodes: self.nodes, parts: self.parts, points: self.traversed.points, streams }
    }
}

impl FrontChunk {
    /// The chunk's streams, with the points and the arrays of a mesh that has its cells.
    pub(crate) fn encode(&self, input: &EncodeInput) -> ChunkStreams<Vec<u8>> {
        let EncodeInput { header, arrays, .. } = *input;
        let parts = &self.parts[..header.main_positions().count()];
        let points = self.nodes.iter().map(|&node| input.points[node as usize]);
        let bits = |point: [f64; 3]| point.map(f64::to_bits);
        let mut moved = Encoder::new();
        if !points.clone().map(bits).eq(self.points.iter().copied().map(bits)) {
            let mut lanes: Vec<Lanes> = points.map(|[x, y, z]| [x, y, z, 0.0]).collect();
            let scheme = vertex_scheme(parts, lanes.len());
            code_reals(&mut moved, &scheme, &mut lanes, header.space_dimension);
        }
        let mut encoders = vec![Encoder::new(); header.group_count()];
        encode_arrays(&mut encoders, header, (&self.nodes, parts), arrays);
        let arrays = encoders.into_iter().map(Encoder::finish).collect();
        ChunkStreams { moved: moved.finish(), arrays, ..self.streams.clone() }
    }
}

/// The members with the mesh's nodes for corners, and the row of each.
fn collect_cells(header: &Header, blocks: &[Cells], mut members: &[u32]) -> (CellList, Vec<u32>) {
    let mut cells = CellList::new(header.main_shapes(), members.len());
    let mut rows = Vec::with_capacity(members.len());
    let mut first = 0;
    for (position, kind) in header.main_positions().zip(0..=u8::MAX) {
        let block = blocks[position];
        let end = first + block.len() as u32;
        let (own, later) = members.split_at(members.partition_point(|&member| member < end));
        for row in own.iter().map(|member| member - first) {
            let corners = &block.row(row as usize)[..block.kind.shape().corner_count()];
            cells.push(kind, corners.iter().copied());
            rows.push(row);
        }
        members = later;
        first = end;
    }
    (cells, rows)
}

/// Numbers the nodes from 0 as they appear, and gives the number that each had.
fn number_locally(corners: &mut [u32]) -> Vec<u32> {
    let mut global = Vec::new();
    let mut locals = HashMap::with_capacity_and_hasher(corners.len() / 16, FixedState::default());
    for node in corners.iter_mut().filter(|node| **node != NONE) {
        *node = *locals.entry(*node).or_insert_with(|| {
            global.push(*node);
            global.len() as u32 - 1
        });
    }
    global
}

/// Finds how the coordinates are written by walking the cells in the file's order.
fn point_coder(
    geometry: &mut Encoder,
    header: &Header,
    cells: &CellList,
    points: &[[f64; 3]],
) -> PointCoder {
    let mut corners = vec![Vec::new(); cells.shapes.len()];
    for cell in (0..cells.len()).filter(|_| cells.shapes.len() > 1) {
        corners[cells.kinds[cell] as usize].extend(cells.corners(cell as u32));
    }
    let block = |kind: usize| {
        let nodes = if corners.len() > 1 { &corners[kind] } else { &cells.corners };
        Cells { kind: CellKind::linear(cells.shapes[kind]), nodes }
    };
    let blocks: Vec<Cells> = (0..corners.len()).map(block).collect();
    let scheme = ExplicitScheme::corners(&blocks, &mut BitVec::repeat(false, points.len()));
    let lanes = points.iter().map(|&[x, y, z]| [x, y, z, 0.0]).collect();
    PointCoder::new(geometry, Some((&scheme, lanes)), [header.space_dimension, cells.len()])
}
