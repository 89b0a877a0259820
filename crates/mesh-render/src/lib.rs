//! Draws a mesh as a PNG picture, with no GPU or display: the shaded boundary with its edges, curved
//! where the cells are, cut open if wanted, and coloured by group, label or field.
//!
//! ```
//! use mesh_core::{CellKind, Mesh, Shape};
//!
//! let mut mesh = Mesh::new(3, vec![[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 1.]])?;
//! mesh.push_cell(CellKind::linear(Shape::Tet), &[0, 1, 2, 3], 0)?;
//!
//! let mut options = mesh_render::Options::default();
//! options.size = [160, 120];
//! let mut png = Vec::new();
//! mesh_render::render(&mesh, &options)?.write_png(&mut png)?;
//! assert!(png.starts_with(b"\x89PNG"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![forbid(unsafe_code)]
#![warn(unreachable_pub)]

mod camera;
mod colour;
mod image;
mod legend;
mod options;
mod paint;
mod polygon;
mod raster;
mod scene;
mod surface;

use camera::Camera;
pub use image::Image;
use legend::Legend;
pub use mesh_core;
use mesh_core::{Error, Mesh};
pub use options::{Colouring, Cut, Options};
use paint::Paint;

/// Draws a mesh. Fails if the options ask for something that it does not have.
pub fn render(mesh: &Mesh, options: &Options) -> Result<Image, Error> {
    let refuse = |reason: &str| Err(Error::Unsupported(reason.to_owned()));
    if !options.size.iter().all(|side| (64..=16384).contains(side)) {
        return refuse("the width and the height must each be between 64 and 16384");
    }
    let numbers = options.view.iter().chain(&options.range).flatten();
    if !numbers.chain(options.cuts.iter().flat_map(|cut| &cut.position)).all(|x| x.is_finite()) {
        return refuse("the view, the range and the cuts must be finite numbers");
    }
    if options.cuts.iter().any(|cut| cut.axis > 2) {
        return refuse("a cut must be across axis 0, 1 or 2");
    }
    let Some(bounds) = mesh.bounds() else { return refuse("the mesh has no nodes to draw") };

    let mut camera = Camera::new(options.view, bounds);
    let paint = Paint::new(mesh, options)?;
    let surface = surface::visible(mesh, &options.cuts, &camera, &paint);
    let scene = scene::build(mesh, &surface, &paint, &camera);
    if scene.vertices.is_empty() {
        return refuse("the cut leaves nothing to draw");
    }
    let legend = Legend::new(&paint, &surface, options.size);
    camera.frame(
        scene.vertices.iter().map(|vertex| vertex.position),
        [options.size[0] - legend.width(), options.size[1]],
    );
    let mut image = raster::draw(&scene, &camera, &paint, options);
    legend.draw(&mut image);
    legend::draw_axes(&mut image, &camera);
    Ok(image)
}
