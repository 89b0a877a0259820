//! How the cells of highest dimension meet.

use crate::sets::Sets;
use crate::{Example, Findings, Issue};
use mesh_core::{CellSide, Mesh, Shape, SideMatches};

/// Returns the number of components. `is_signed` says that the cells fill their space, so that
/// branching means overlapping.
pub(crate) fn check(mesh: &Mesh, is_signed: bool, findings: &mut Findings<'_>) -> usize {
    let dimension = mesh.dimension();
    let (mut parts, mut skin) = (Sets::new(mesh.cell_count()), Vec::new());
    mesh.match_sides(dimension).iter().for_each(|sides| {
        sides[1..].iter().for_each(|other| parts.join(sides[0].cell, other.cell));
        let issue = match sides {
            [side] if dimension == 3 => return skin.push(Polygon::of_side(mesh, *side)),
            [a, b] if a.winding == b.winding && (is_signed || dimension > 1) => {
                Issue::OppositeNeighbours
            }
            [_] | [_, _] => return,
            _ if is_signed => Issue::OverusedSides,
            _ if dimension == 2 => Issue::NonManifoldEdges,
            _ => Issue::NonManifoldVertices,
        };
        findings.add(issue, is_signed, |mesh| {
            let cells = sides.iter().map(|side| side.cell).collect();
            Example::new(mesh, cells, Polygon::of_side(mesh, sides[0]).corners().to_vec())
        });
    });
    if dimension == 2 {
        let polygon = |(number, shape, nodes): (u32, Shape, &[u32])| {
            Polygon::new(number, nodes[..shape.corner_count()].iter().copied())
        };
        skin.extend(mesh.cells_of_dimension(2).map(polygon));
    }
    check_skin(mesh, &skin, findings);

    let firsts: Vec<u32> = mesh
        .cells_of_dimension(dimension)
        .map(|(number, ..)| number)
        .filter(|&cell| parts.find(cell) == cell)
        .collect();
    for &cell in firsts.iter().filter(|_| firsts.len() > 1 && dimension > 0) {
        findings.add(Issue::Components, false, |mesh| Example::new(mesh, vec![cell], Vec::new()));
    }
    firsts.len()
}

/// A side of a cell, or a whole surface cell.
struct Polygon {
    cell: u32,
    nodes: [u32; 4],
    len: u8,
}

impl Polygon {
    fn new(cell: u32, corners: impl ExactSizeIterator<Item = u32>) -> Self {
        let mut polygon = Self { cell, nodes: [0; 4], len: corners.len() as u8 };
        polygon.nodes.iter_mut().zip(corners).for_each(|(slot, node)| *slot = node);
        polygon
    }

    fn of_side(mesh: &Mesh, side: CellSide) -> Self {
        let cell = mesh.cell(side.cell as usize);
        Self::new(
            side.cell,
            cell.kind.shape().sides()[usize::from(side.side)]
                .iter()
                .map(|&corner| cell.nodes[corner]),
        )
    }

    fn corners(&self) -> &[u32] {
        &self.nodes[..usize::from(self.len)]
    }

    /// A number for one of its corners that no other polygon has.
    fn slot(&self, number: u32, node: u32) -> u32 {
        4 * number + self.corners().iter().position(|&own| own == node).unwrap_or(0) as u32
    }
}

/// A solid is a manifold where its boundary is: two faces at each edge, and one fan at each vertex.
fn check_skin(mesh: &Mesh, skin: &[Polygon], findings: &mut Findings<'_>) {
    let shape = |polygon: &Polygon| if polygon.len == 3 { Shape::Tri } else { Shape::Quad };
    let polygons =
        skin.iter().zip(0..).map(|(polygon, number)| (number, shape(polygon), polygon.corners()));
    let (mut fans, is_solid) = (Sets::new(4 * skin.len()), mesh.dimension() == 3);
    for edges in SideMatches::new(mesh.node_count(), polygons).iter() {
        let polygon = |edge: &CellSide| &skin[edge.cell as usize];
        let first = polygon(&edges[0]);
        let ends =
            shape(first).edges()[usize::from(edges[0].side)].map(|corner| first.nodes[corner]);
        for other in &edges[1..] {
            ends.into_iter().for_each(|end| {
                fans.join(first.slot(edges[0].cell, end), polygon(other).slot(other.cell, end))
            });
        }
        if is_solid && edges.len() > 2 {
            findings.add(Issue::NonManifoldEdges, false, |mesh| {
                let mut cells: Vec<_> = edges.iter().map(|edge| polygon(edge).cell).collect();
                cells.sort_unstable();
                cells.dedup();
                Example::new(mesh, cells, ends.to_vec())
            });
        }
    }

    const UNSEEN: u32 = u32::MAX;
    const REPORTED: u32 = u32::MAX - 1;
    let mut first_fans = vec![UNSEEN; mesh.node_count()];
    for (polygon, number) in skin.iter().zip(0..) {
        for &node in polygon.corners() {
            let (fan, first) =
                (fans.find(polygon.slot(number, node)), &mut first_fans[node as usize]);
            if *first == UNSEEN {
                *first = fan;
            } else if *first != fan && *first != REPORTED {
                let cells = [skin[*first as usize / 4].cell, polygon.cell];
                findings.add(Issue::NonManifoldVertices, false, |mesh| {
                    Example::new(mesh, cells.to_vec(), vec![node])
                });
                *first = REPORTED;
            }
        }
    }
}
