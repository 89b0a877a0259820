//! What a check can find.

use mesh_core::Mesh;
use mesh_core::vector::{add, scale};

/// A sort of finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Issue {
    /// The Jacobian is negative throughout some cells.
    InvertedCells,
    /// The Jacobian changes sign within a cell.
    TangledCells,
    /// The Jacobian is zero somewhere, or not a number.
    DegenerateCells,
    /// The Jacobian comes too close to zero for a proof either way.
    UndecidedCells,
    /// The Jacobian is negative throughout all cells, which is only another convention.
    NegativeMesh,
    /// A cell has the same nodes as an earlier one.
    DuplicateCells,
    /// More than two cells meet at a side.
    OverusedSides,
    /// Two cells list their common side the same way round.
    OppositeNeighbours,
    /// The cells around an edge are not joined by faces, or a surface branches there.
    NonManifoldEdges,
    /// The cells around a node are not joined by sides.
    NonManifoldVertices,
    /// The mesh has several parts.
    Components,
    /// A node lies where another does.
    DuplicateNodes,
    /// A node belongs to no cell.
    UnreferencedNodes,
    /// The faces of a polyhedron do not close.
    OpenPolyhedra,
    /// Some faces of a polyhedron run the other way round than the rest.
    ReversedFaces,
}

impl Issue {
    /// A stable name in snake case, such as `inverted_cells`.
    pub const fn name(self) -> &'static str {
        self.words().0
    }

    /// What is counted, and what it means, in a few words.
    pub const fn description(self) -> &'static str {
        self.words().1
    }

    const fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::InvertedCells => {
                ("inverted_cells", "inverted cells, whose Jacobian is negative throughout")
            }
            Self::TangledCells => ("tangled_cells", "tangled cells, whose Jacobian changes sign"),
            Self::DegenerateCells => (
                "degenerate_cells",
                "degenerate cells, whose Jacobian is zero somewhere or not a number",
            ),
            Self::UndecidedCells => {
                ("undecided_cells", "undecided cells, whose Jacobian is too near zero for a proof")
            }
            Self::NegativeMesh => {
                ("negative_mesh", "cells of a mesh whose Jacobian is negative everywhere")
            }
            Self::DuplicateCells => {
                ("duplicate_cells", "duplicate cells, with the nodes of an earlier one")
            }
            Self::OverusedSides => {
                ("overused_sides", "faces or edges shared by more than two cells")
            }
            Self::OppositeNeighbours => {
                ("opposite_neighbours", "pairs of neighbours of opposite handedness")
            }
            Self::NonManifoldEdges => ("non_manifold_edges", "non-manifold edges"),
            Self::NonManifoldVertices => ("non_manifold_vertices", "non-manifold vertices"),
            Self::Components => ("components", "components, which share no side with each other"),
            Self::DuplicateNodes => ("duplicate_nodes", "duplicate nodes, at the place of another"),
            Self::UnreferencedNodes => ("unreferenced_nodes", "unreferenced nodes"),
            Self::OpenPolyhedra => ("open_polyhedra", "open polyhedra, whose faces do not close"),
            Self::ReversedFaces => {
                ("reversed_faces", "polyhedra with faces that point in and faces that point out")
            }
        }
    }
}

/// All the cases of one issue.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// What was found.
    pub issue: Issue,
    /// Whether it would break a solver. Otherwise it is a note.
    pub is_fault: bool,
    /// How many cases there are.
    pub count: usize,
    /// The first few.
    pub examples: Vec<Example>,
}

/// One case of an issue.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Example {
    /// The cells concerned, numbered from 0.
    pub cells: Vec<u32>,
    /// The nodes concerned, numbered from 0.
    pub nodes: Vec<u32>,
    /// Where to look.
    pub position: [f64; 3],
}

impl Example {
    /// An example at the centre of its nodes or, if it has none, of its first cell.
    pub(crate) fn new(mesh: &Mesh, cells: Vec<u32>, nodes: Vec<u32>) -> Self {
        let of_cell = || mesh.corners_of(mesh.cell(cells[0] as usize));
        let around = if nodes.is_empty() { of_cell() } else { nodes[..].into() };
        let sum = around.iter().map(|&node| mesh.points()[node as usize]).fold([0.0; 3], add);
        let position = scale(1.0 / around.len() as f64, sum);
        Self { position, cells, nodes }
    }
}

/// Counts cases, and works out examples only while there is room for them.
pub(crate) struct Findings<'a> {
    mesh: &'a Mesh,
    most_examples: usize,
    pub all: Vec<Finding>,
}

impl<'a> Findings<'a> {
    pub(crate) const fn new(mesh: &'a Mesh, most_examples: usize) -> Self {
        Self { mesh, most_examples, all: Vec::new() }
    }

    pub(crate) fn add(
        &mut self,
        issue: Issue,
        is_fault: bool,
        example: impl FnOnce(&Mesh) -> Example,
    ) {
        let known = self
            .all
            .iter()
            .position(|finding| (finding.issue, finding.is_fault) == (issue, is_fault));
        let index = known.unwrap_or_else(|| {
            self.all.push(Finding { issue, is_fault, count: 0, examples: Vec::new() });
            self.all.len() - 1
        });
        let finding = &mut self.all[index];
        finding.count += 1;
        if finding.examples.len() < self.most_examples {
            finding.examples.push(example(self.mesh));
        }
    }
}
