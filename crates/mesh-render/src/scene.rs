//! Patches as flat triangles, short lines and dots.

use crate::camera::Camera;
use crate::paint::Paint;
use crate::polygon;
use crate::surface::Patch;
use mesh_core::vector::{add, blend, cross, dot, sub, unit};
use mesh_core::{CellMap, Geometry, Mesh, Shape};

#[derive(Clone, Copy)]
pub(crate) struct Vertex {
    pub position: [f32; 3],
    pub normal: [f32; 3],
    /// Its reference point within its patch, which tells how far the edges are.
    pub at: [f32; 2],
    pub value: f32,
}

pub(crate) struct Triangle {
    pub vertices: [u32; 3],
    pub outline: Outline,
}

/// Where the edges of a triangle's patch are, in the reference points (u, v) of its vertices.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Outline {
    Quad,
    /// Whether there is one at u = 0, at v = 0 and at u + v = 1.
    Edges([bool; 3]),
}

#[derive(Default)]
pub(crate) struct Scene {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<Triangle>,
    /// A dot is a line from a vertex to itself.
    pub lines: Vec<[u32; 2]>,
}

pub(crate) fn build(mesh: &Mesh, patches: &[Patch], paint: &Paint, camera: &Camera) -> Scene {
    /// Enough for smooth outlines in any picture, shared among the patches.
    const SQUARES: usize = 150_000;
    let (geometry, mut scene) = (mesh.geometry(), Scene::default());
    let fine = (SQUARES / patches.len().max(1)).isqrt().clamp(2, 40);
    for patch in patches {
        if mesh.cell(patch.cell as usize).kind.is_polytope() {
            scene.add_polygon(mesh, patch, paint, camera);
            continue;
        }
        let sampler = Sampler::new(mesh, &geometry, patch, paint);
        let steps = if sampler.is_flat { 1 } else { fine };
        scene.add(sampler.shape, steps, |at| sampler.vertex(at, camera));
    }
    if mesh.cell_count() == 0 {
        for &point in mesh.points() {
            let vertex = Vertex {
                position: camera.view(point),
                normal: [0.0; 3],
                at: [0.0; 2],
                value: f32::NAN,
            };
            scene.add(Shape::Point, 1, |_| vertex);
        }
    }
    scene
}

impl Scene {
    fn add_polygon(&mut self, mesh: &Mesh, patch: &Patch, paint: &Paint, camera: &Camera) {
        let cell = mesh.polytope(mesh.cell(patch.cell as usize));
        let ring = cell
            .and_then(|cell| cell.faces().nth(patch.side.unwrap_or(0) as usize))
            .unwrap_or_default();
        let points: Vec<_> = ring.iter().map(|&node| mesh.points()[node as usize]).collect();
        let normal = camera.turn(unit(polygon::normal(&points))).map(|x| x as f32);
        for [a, b, c] in polygon::triangles(&points) {
            let first = self.vertices.len() as u32;
            for (corner, at) in [(a, [0.0, 0.0]), (b, [1.0, 0.0]), (c, [0.0, 1.0])] {
                let on_node =
                    paint.on_nodes.as_ref().map(|values| values[ring[corner] as usize][0]);
                let value = on_node.unwrap_or(patch.value) as f32;
                self.vertices.push(Vertex {
                    position: camera.view(points[corner]),
                    normal,
                    at,
                    value,
                });
            }
            let is_edge = [[c, a], [a, b], [b, c]].map(|[from, to]| (from + 1) % ring.len() == to);
            let vertices = [first, first + 1, first + 2];
            self.triangles.push(Triangle { vertices, outline: Outline::Edges(is_edge) });
        }
    }

    fn add(&mut self, shape: Shape, steps: usize, vertex: impl Fn([f64; 2]) -> Vertex) {
        let (mut below, is_of_quad) = (0, shape == Shape::Quad);
        let outline = if is_of_quad { Outline::Quad } else { Outline::Edges([true; 3]) };
        for j in 0..=if shape.dimension() == 2 { steps } else { 0 } {
            let row = self.vertices.len() as u32;
            let last = match shape {
                Shape::Point => 0,
                Shape::Tri => steps - j,
                _ => steps,
            };
            self.vertices
                .extend((0..=last).map(|i| vertex([i, j].map(|x| x as f64 / steps as f64))));
            for i in 0..=last as u32 {
                let is_last = i as usize == last;
                let mut triangle = |vertices| self.triangles.push(Triangle { vertices, outline });
                match shape {
                    Shape::Point => self.lines.push([row; 2]),
                    Shape::Line if !is_last => self.lines.push([row + i, row + i + 1]),
                    _ if j == 0 || (is_last && is_of_quad) => {}
                    _ if is_last => triangle([below + i, below + i + 1, row + i]),
                    _ => {
                        triangle([below + i, below + i + 1, row + i]);
                        triangle([below + i + 1, row + i + 1, row + i]);
                    }
                }
            }
            below = row;
        }
    }
}

/// Evaluates one patch through the map of its cell.
struct Sampler {
    shape: Shape,
    /// The patch in the cell's reference shape: a corner and the two edges that leave it.
    origin: [f64; 3],
    directions: [[f64; 3]; 2],
    map: CellMap,
    field: Option<CellMap>,
    value: f64,
    /// Whether its corners say all about it.
    is_flat: bool,
}

impl Sampler {
    fn new(mesh: &Mesh, geometry: &Geometry<'_>, patch: &Patch, paint: &Paint) -> Self {
        let cell = mesh.cell(patch.cell as usize);
        let whole = cell.kind.shape();
        let corners = match patch.side {
            Some(side) => whole.sides()[side as usize],
            None => &[0, 1, 2, 3][..whole.corner_count()],
        };
        let ends = [0, 1, corners.len() - 1].map(|index| corners[index % corners.len()]);
        let [origin, first, last] = ends.map(|corner| whole.corners()[corner].map(f64::from));
        let field = paint.on_nodes.as_ref().map(|values| geometry.interpolate(cell, values));
        let is_flat = geometry.straight_corners(cell).is_some_and(|points| {
            let [a, b, d] = ends.map(|corner| points[corner]);
            let is_warped =
                |c| dot(unit(cross(sub(b, a), sub(d, a))), unit(sub(c, a))).abs() > 0.01;
            let is_quad = corners.len() == 4;
            let field_is_linear = field.is_none() || (cell.kind.order() == 1 && !is_quad);
            field_is_linear && !(is_quad && is_warped(points[corners[2]]))
        });
        Self {
            shape: [Shape::Point, Shape::Line, Shape::Tri, Shape::Quad][corners.len() - 1],
            origin,
            directions: [sub(first, origin), sub(last, origin)],
            map: geometry.map(cell),
            field,
            value: patch.value,
            is_flat,
        }
    }

    fn vertex(&self, at: [f64; 2], camera: &Camera) -> Vertex {
        let reference = |[u, v]: [f64; 2]| {
            add(self.origin, blend(u, self.directions[0], v, self.directions[1]))
        };
        // Just inside the patch, since a collapsed corner has no normal.
        let [x, y, z] = self.map.jacobian(reference(blend(0.9999, at, 0.0001, [0.3; 2])));
        let [u, v] = self.directions.map(|d| add(blend(d[0], x, d[1], y), z.map(|z| d[2] * z)));
        let value =
            self.field.as_ref().map_or(self.value, |field| field.position(reference(at))[0]);
        Vertex {
            position: camera.view(self.map.position(reference(at))),
            normal: camera.turn(unit(cross(u, v))).map(|x| x as f32),
            at: at.map(|x| x as f32),
            value: value as f32,
        }
    }
}
