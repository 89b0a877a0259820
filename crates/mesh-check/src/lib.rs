//! Finds what would break a solver, and notes what is merely odd: inverted and degenerate cells,
//! duplicates, and faults of topology. Verdicts on curved cells are proved, not sampled.
//!
//! ```
//! use mesh_check::Issue;
//! use mesh_core::{CellKind, Labels, Mesh, Shape};
//!
//! let points = vec![[0., 0., 0.], [1., 0., 0.], [1., 1., 0.], [0., 1., 0.]];
//! let mut mesh = Mesh::new(2, points)?;
//! mesh.add_cells(CellKind::linear(Shape::Tri), vec![0, 1, 2, 0, 3, 2], Labels::uniform(0, 2))?;
//!
//! let report = mesh_check::check(&mesh, &Default::default());
//! assert!(!report.is_ok());
//! assert_eq!(report.findings[0].issue, Issue::InvertedCells);
//! assert_eq!(report.findings[0].examples[0].cells, [1]);
//! # Ok::<(), mesh_core::Error>(())
//! ```
#![forbid(unsafe_code)]
#![warn(unreachable_pub)]

mod duplicates;
mod finding;
mod jacobian;
mod quality;
mod sets;
mod topology;

use finding::Findings;
pub use finding::{Example, Finding, Issue};
pub use mesh_core;
use mesh_core::Mesh;
pub use quality::scaled_jacobians;

/// Choices for checking.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The most examples that a finding lists; 5 by default.
    pub examples: usize,
}

impl Options {
    /// Sets [`examples`](Self::examples).
    #[must_use]
    pub const fn with_examples(mut self, examples: usize) -> Self {
        self.examples = examples;
        self
    }
}

impl Default for Options {
    fn default() -> Self {
        Self { examples: 5 }
    }
}

/// What a check found. Its figures are about the cells of highest dimension.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// Faults, then notes.
    pub findings: Vec<Finding>,
    /// The number of cells whose Jacobian is proved not to be positive throughout.
    pub inverted: usize,
    /// The number of parts whose cells are joined by sides.
    pub components: usize,
    /// The scaled Jacobian of every cell, of any dimension, as from [`scaled_jacobians`].
    pub scaled_jacobians: Vec<f64>,
    /// The least scaled Jacobian; `None` without cells of a fixed shape.
    pub min_scaled_jacobian: Option<f64>,
    /// The number of scaled Jacobians up to 0, up to 0.1, and so on up to 1.
    pub histogram: [usize; 11],
}

impl Report {
    /// Whether no finding is a fault.
    pub fn is_ok(&self) -> bool {
        !self.findings.iter().any(|finding| finding.is_fault)
    }
}

/// Checks a mesh.
pub fn check(mesh: &Mesh, options: &Options) -> Report {
    let (geometry, dimension) = (mesh.geometry(), mesh.dimension());
    let start = || Findings::new(mesh, options.examples);
    let (mut of_cells, mut of_topology) = (start(), start());
    let ((scaled_jacobians, inverted), components) = join(
        || {
            duplicates::check(mesh, &mut of_cells);
            jacobian::check(mesh, &geometry, &mut of_cells)
        },
        || topology::check(mesh, geometry.is_signed(dimension), &mut of_topology),
    );
    let mut findings = [of_cells.all, of_topology.all].concat();
    findings.sort_by_key(|finding| (!finding.is_fault, finding.issue));

    let (mut histogram, mut least) = ([0; 11], None);
    let runs = mesh
        .runs()
        .iter()
        .filter(|run| mesh.blocks()[run.block()].kind().shape().dimension() == dimension);
    for &value in runs.flat_map(|run| &scaled_jacobians[run.cells()]) {
        histogram[((10.0 * value).ceil() as usize).min(10)] += 1;
        least = Some(value.min(least.unwrap_or(value)));
    }
    Report {
        findings,
        inverted,
        components,
        scaled_jacobians,
        min_scaled_jacobian: least,
        histogram,
    }
}

#[cfg(feature = "parallel")]
use rayon::join;

#[cfg(not(feature = "parallel"))]
fn join<A, B>(first: impl FnOnce() -> A, second: impl FnOnce() -> B) -> (A, B) {
    (first(), second())
}
