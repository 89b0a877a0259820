//! Choices for drawing.

/// What decides the colour of a cell.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Colouring {
    /// Groups if there are any, else labels if they differ, else one colour.
    #[default]
    Automatic,
    /// One colour.
    Plain,
    /// The smallest group that the cell is in.
    Groups,
    /// The cell's label.
    Labels,
    /// The last field with this name, on nodes or cells; its magnitude if it has several components.
    Field(String),
}

/// A plane across an axis. The cells on the viewer's side of it are taken away whole.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cut {
    pub(crate) axis: usize,
    pub(crate) position: Option<f64>,
}

impl Cut {
    /// The plane across axis 0, 1 or 2 at a coordinate, or else through the middle of the mesh.
    pub const fn new(axis: usize, position: Option<f64>) -> Self {
        Self { axis, position }
    }
}

/// Choices for drawing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Width and height in pixels, each from 64 to 16384.
    pub size: [usize; 2],
    /// Where the viewer is, in degrees: around z from the x axis, and above the x-y plane. By default
    /// a flat mesh is seen face on, and any other from a corner.
    pub view: Option<[f64; 2]>,
    /// Several cuts take away only the cells that each of them would, which opens a wedge.
    pub cuts: Vec<Cut>,
    /// What decides the colours.
    pub colouring: Colouring,
    /// The values at the ends of a field's scale; by default the least and the greatest.
    pub range: Option<[f64; 2]>,
    /// Whether to draw the edges of the cells.
    pub edges: bool,
}

mesh_core::builders!(Options {
    with_size size: [usize; 2],
    with_view view: Option<[f64; 2]>,
    with_cuts cuts: Vec<Cut>,
    with_colouring colouring: Colouring,
    with_range range: Option<[f64; 2]>,
    with_edges edges: bool,
});

impl Default for Options {
    fn default() -> Self {
        Self {
            size: [1200, 900],
            view: None,
            cuts: Vec::new(),
            colouring: Colouring::Automatic,
            range: None,
            edges: true,
        }
    }
}
