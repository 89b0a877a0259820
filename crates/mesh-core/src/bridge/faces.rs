use super::{SideCells, SidesAmong};
use crate::{Feature, LossKind, Losses, Mesh};
use std::collections::{BTreeSet, HashMap, HashSet};

/// The cells that a file holds as an element and the number of its side.
pub struct Faces {
    /// Each one's element, and its position among that element's sides.
    sides: HashMap<u32, (u32, usize)>,
    has_points: bool,
    /// How many of them are not just what their side is.
    changed: usize,
}

/// Whether two rings of corners run the same way round.
fn runs_alike(own: &[u32], other: &[u32]) -> bool {
    match own {
        [first, second, _, ..] => (0..other.len())
            .any(|at| (other[at], other[(at + 1) % other.len()]) == (*first, *second)),
        _ => own == other,
    }
}

impl Faces {
    /// Finds those `candidates` that lie on an element of the next dimension.
    pub fn find(mesh: &Mesh, candidates: &BTreeSet<u32>) -> Self {
        let dimension = |cell: u32| mesh.cell(cell as usize).kind.dimension();
        let mut faces = Self { sides: HashMap::new(), has_points: false, changed: 0 };
        let mut side_cells = SideCells::default();
        for own in (0..mesh.dimension()).rev() {
            let cells = || {
                candidates
                    .iter()
                    .filter(|&&cell| dimension(cell) == own)
                    .map(|&cell| (cell, mesh.cell(cell as usize)))
            };
            let elements =
                mesh.numbers_of_dimension(own + 1).filter(|cell| !faces.sides.contains_key(cell));
            let sides = SidesAmong::new(
                mesh,
                elements,
                cells().flat_map(|(_, cell)| cell.corners()).copied(),
            );
            let mut used = HashSet::new();
            for (number, cell) in cells() {
                let found = sides.with_corners(cell.corners()).iter();
                let best = found.min_by_key(|side| {
                    (
                        !runs_alike(cell.corners(), &side.corners),
                        used.contains(&(side.cell, side.side)),
                    )
                });
                let Some(side) = best else { continue };
                let (kind, nodes) = side_cells.get(mesh, side.cell, side.side);
                let is_first = used.insert((side.cell, side.side));
                faces.changed +=
                    usize::from(!is_first || (kind, &*nodes) != (cell.kind, cell.nodes));
                faces.has_points |= own == 0;
                faces.sides.insert(number, (side.cell, side.side));
            }
        }
        faces
    }

    /// Their numbers, in any order.
    pub fn cells(&self) -> impl Iterator<Item = u32> {
        self.sides.keys().copied()
    }

    /// Whether the cell is among them.
    pub fn is_side(&self, cell: u32) -> bool {
        !self.sides.is_empty() && self.sides.contains_key(&cell)
    }

    /// Whether any is the end of a line.
    pub const fn has_points(&self) -> bool {
        self.has_points
    }

    /// A cell's element, and its position among that element's sides.
    pub fn side_of(&self, cell: u32) -> Option<(u32, usize)> {
        self.sides.get(&cell).copied()
    }

    /// Records the faces that come back changed from their `sets`.
    pub fn report(&self, sets: &str, losses: &mut Losses) {
        if self.changed > 0 {
            let message = format!(
                "faces take their elements' order of nodes in {sets}, which turns {} of them",
                self.changed
            );
            losses.record(LossKind::Changed(Feature::Cells), message);
        }
    }
}
