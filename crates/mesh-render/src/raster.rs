//! Filling pixels, a band of rows at a time, with several samples to each.

use crate::camera::Camera;
use crate::colour::{self, Colour, mix};
use crate::paint::Paint;
use crate::scene::{Outline, Scene, Triangle, Vertex};
use crate::{Image, Options};
use mesh_core::vector::{add, dot, scale, sub, unit};
use std::ops::Range;

/// Samples along each side of a pixel.
const SAMPLES: usize = 3;
/// Rows of pixels in a band.
const BAND: usize = 16;

/// The triangles and the lines that touch a band.
type Items = [Vec<usize>; 2];

pub(crate) fn draw(scene: &Scene, camera: &Camera, paint: &Paint, options: &Options) -> Image {
    let [width, height] = options.size;
    let pen = SAMPLES as f64 * (width.min(height) as f64 / 900.0).max(0.75);
    let artist = Artist { scene, camera, paint, pen, draws_edges: options.edges };
    let mut work = vec![[Vec::new(), Vec::new()]; height.div_ceil(BAND)];
    let mut assign = |sort: usize, item: usize, vertices: &[u32], margin: f64| {
        let rows = span(
            vertices.iter().map(|&vertex| artist.place(vertex)[1]),
            margin,
            0..height * SAMPLES,
        );
        let bands = rows.start / (BAND * SAMPLES)..rows.end.div_ceil(BAND * SAMPLES);
        bands.for_each(|band| work[band][sort].push(item));
    };
    scene
        .triangles
        .iter()
        .enumerate()
        .for_each(|(item, triangle)| assign(0, item, &triangle.vertices, 0.0));
    scene
        .lines
        .iter()
        .enumerate()
        .for_each(|(item, line)| assign(1, item, line, artist.line_radius()));

    let mut image = Image::new(options.size);
    let bands: Vec<_> = image.pixels.chunks_mut(BAND * width).zip(work).enumerate().collect();
    let fill = |(index, (pixels, [triangles, lines])): (usize, (&mut [[u8; 3]], Items))| {
        let first = index * BAND * SAMPLES;
        let mut band = Band::new(width * SAMPLES, first..first + pixels.len() / width * SAMPLES);
        triangles.into_iter().for_each(|item| artist.triangle(&mut band, &scene.triangles[item]));
        lines.into_iter().for_each(|item| artist.line(&mut band, scene.lines[item]));
        band.resolve(pixels);
    };
    #[cfg(feature = "parallel")]
    {
        use rayon::prelude::*;
        bands.into_par_iter().for_each(fill);
    }
    #[cfg(not(feature = "parallel"))]
    bands.into_iter().for_each(fill);
    image
}

/// The samples of `within` whose centres lie between the least and the greatest of some coordinates.
fn span(coordinates: impl Iterator<Item = f64>, margin: f64, within: Range<usize>) -> Range<usize> {
    let (low, high) =
        coordinates.fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)));
    ((low - margin + 0.5) as usize).max(within.start)
        ..((high + margin + 0.5) as usize).min(within.end)
}

struct Band {
    width: usize,
    rows: Range<usize>,
    /// Nearness and colour.
    samples: Vec<(f64, Colour)>,
}

impl Band {
    fn new(width: usize, rows: Range<usize>) -> Self {
        Self { samples: vec![(f64::MIN, colour::PAPER); width * rows.len()], width, rows }
    }

    /// Visits the centre and the content of each sample in the box around some places.
    #[inline]
    fn around(
        &mut self,
        places: &[[f64; 3]],
        margin: f64,
        mut visit: impl FnMut([f64; 2], &mut (f64, Colour)),
    ) {
        let columns = span(places.iter().map(|place| place[0]), margin, 0..self.width);
        for row in span(places.iter().map(|place| place[1]), margin, self.rows.clone()) {
            let samples = &mut self.samples[(row - self.rows.start) * self.width..];
            columns.clone().for_each(|column| {
                visit([column as f64 + 0.5, row as f64 + 0.5], &mut samples[column])
            });
        }
    }

    fn resolve(&self, pixels: &mut [[u8; 3]]) {
        let width = self.width / SAMPLES;
        for (index, pixel) in pixels.iter_mut().enumerate() {
            let first = (index / width * self.width + index % width) * SAMPLES;
            let rows =
                (0..SAMPLES).flat_map(|row| &self.samples[first + row * self.width..][..SAMPLES]);
            let sum = rows.map(|sample| sample.1).fold([0.0; 3], add);
            *pixel = sum.map(|x| (x / (SAMPLES * SAMPLES) as f64 + 0.5) as u8);
        }
    }
}

/// A quantity that is linear on the screen: its slopes along x and y, and its value at a first corner.
type Plane = [f64; 3];

struct Artist<'a> {
    scene: &'a Scene,
    camera: &'a Camera,
    paint: &'a Paint,
    /// The width of a thin line, in samples.
    pen: f64,
    draws_edges: bool,
}

impl Artist<'_> {
    #[inline]
    fn place(&self, vertex: u32) -> [f64; 3] {
        scale(SAMPLES as f64, self.camera.pixel(self.scene.vertices[vertex as usize].position))
    }

    fn line_radius(&self) -> f64 {
        2.5 * self.pen
    }

    fn triangle(&self, band: &mut Band, triangle: &Triangle) {
        let places = triangle.vertices.map(|vertex| self.place(vertex));
        let [b, c] = [1, 2].map(|corner| sub(places[corner], places[0]));
        let area = b[0] * c[1] - b[1] * c[0];
        if !area.is_normal() {
            return;
        }
        let plane = |[first, second, third]: [f64; 3]| -> Plane {
            let (to_b, to_c) = (second - first, third - first);
            [(to_b * c[1] - to_c * b[1]) / area, (to_c * b[0] - to_b * c[0]) / area, first]
        };
        let of = |part: &dyn Fn(&Vertex) -> f32| {
            plane(
                triangle.vertices.map(|vertex| part(&self.scene.vertices[vertex as usize]).into()),
            )
        };
        let shares = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(plane);
        let (nearness, value) = (plane(places.map(|place| place[2])), of(&|vertex| vertex.value));
        let normal = [0, 1, 2].map(|axis| of(&|vertex| vertex.normal[axis]));
        let edges = Edges::new(
            [0, 1].map(|axis| of(&|vertex| vertex.at[axis])),
            triangle.outline,
            self.pen,
        );
        band.around(&places, 0.0, |[x, y], sample| {
            let at = [x - places[0][0], y - places[0][1], 1.0];
            if shares.iter().all(|&share| dot(share, at) >= -1e-9) && dot(nearness, at) > sample.0 {
                let lit = scale(
                    light(normal.map(|part| dot(part, at))),
                    self.paint.colour(dot(value, at)),
                );
                let ink = if self.draws_edges { edges.ink(at) } else { 0.0 };
                *sample = (dot(nearness, at), mix(lit, colour::INK, ink));
            }
        });
    }

    fn line(&self, band: &mut Band, ends: [u32; 2]) {
        let (places, radius) = (ends.map(|vertex| self.place(vertex)), self.line_radius());
        let [first, last] = ends.map(|vertex| self.scene.vertices[vertex as usize]);
        let [dx, dy, dz] = sub(places[1], places[0]);
        band.around(&places, radius, |[x, y], sample| {
            let (x, y) = (x - places[0][0], y - places[0][1]);
            let along = ((x * dx + y * dy) / (dx * dx + dy * dy).max(1e-12)).clamp(0.0, 1.0);
            // Lifted, so that the surface on which it lies does not hide it.
            let nearness = places[0][2] + along * dz + 3.0 * radius;
            if (x - along * dx).hypot(y - along * dy) <= radius && nearness > sample.0 {
                let value = f64::from(first.value) + along * f64::from(last.value - first.value);
                let is_node = (first.at[0] == 0.0 && x.hypot(y) <= radius)
                    || (last.at[0] == 1.0 && (x - dx).hypot(y - dy) <= radius);
                let ink = if is_node && self.draws_edges && self.scene.triangles.is_empty() {
                    0.7
                } else {
                    0.0
                };
                *sample = (nearness, mix(self.paint.colour(value), colour::INK, ink));
            }
        });
    }
}

/// The brightness of a surface, from either side: a lamp at the viewer and one above their left.
#[inline]
fn light(normal: [f64; 3]) -> f64 {
    const LAMP: [f64; 3] = [-0.45, -0.72, 0.53];
    let normal = scale(1f64.copysign(normal[2]), unit(normal));
    (0.6 + 0.26 * normal[2] + 0.25 * dot(normal, LAMP)).min(1.0)
}

/// The distance on the screen to each edge of a patch. Inking by distance hides the edges that are
/// behind something, with no fight over depth.
struct Edges {
    distances: [Plane; 4],
    half_width: f64,
    strength: f64,
}

impl Edges {
    fn new([u, v]: [Plane; 2], outline: Outline, pen: f64) -> Self {
        let rest = |plane: Plane| sub([0.0, 0.0, 1.0], plane);
        let planes = if outline == Outline::Quad {
            [u, v, rest(u), rest(v)]
        } else {
            [u, v, rest(add(u, v)), u]
        };
        let widths = planes.map(|plane| (plane[0] * plane[0] + plane[1] * plane[1]).sqrt().recip());
        // Where cells are small, full lines would drown their colour.
        let room = widths.into_iter().fold(0.0, f64::max) / (14.0 * pen);
        let distance = |edge: usize| match outline {
            Outline::Edges(is_drawn) if !is_drawn[edge % 3] => [0.0, 0.0, f64::MAX],
            _ => scale(widths[edge], planes[edge]),
        };
        Self {
            distances: [0, 1, 2, 3].map(distance),
            half_width: pen * (0.6 * room).clamp(0.3, 0.6),
            strength: (1.6 * room).clamp(0.15, 0.85),
        }
    }

    #[inline]
    fn ink(&self, at: [f64; 3]) -> f64 {
        let nearest =
            self.distances.iter().map(|&distance| dot(distance, at)).fold(f64::MAX, f64::min);
        self.strength * (self.half_width - nearest + 0.5).clamp(0.0, 1.0)
    }
}
