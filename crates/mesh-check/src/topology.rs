//! How the cells of highest dimension meet.

use crate::sets::Sets;
use crate::{Example, Findings, Issue};
use mesh_core::{CellSide, Mesh, Shape, SideMatches};

/// Returns the number of components. `is_signed` says that the cells fill their space, so that
/// branching means overlapping.
pub(crate) fn check(mesh: &Mesh, is_signed: bool, findings: &mut Findings<'_>) -> usize {
    let dimension = mesh.dimension();
    let mut parts = Sets::new(mesh.cell_count());
    let mut skin = Skin { polygons: Vec::new(), node_count: mesh.node_count() };
    if mesh.has_polytopes() {
        let matches = mesh.match_rings(mesh.numbers_of_dimension(dimension));
        for sides in matches.iter() {
            let corners = matches.corners(&sides[0]);
            let cells = sides.iter().map(|side| (side.cell, side.winding));
            match sides {
                [side] if dimension == 3 => skin.add(side.cell, corners),
                _ => {
                    judge(cells, || corners.to_vec(), (dimension, is_signed), &mut parts, findings)
                }
            }
        }
    } else {
        mesh.match_sides(dimension).iter().for_each(|sides| {
            let corners = || Polygon::of_side(mesh, sides[0]).corners().to_vec();
            let cells = sides.iter().map(|side| (side.cell, side.winding));
            match sides {
                [side] if dimension == 3 => skin.polygons.push(Polygon::of_side(mesh, *side)),
                _ => judge(cells, corners, (dimension, is_signed), &mut parts, findings),
            }
        });
    }
    for number in mesh.numbers_of_dimension(2).take_while(|_| dimension == 2) {
        skin.add(number, &mesh.corners_of(mesh.cell(number as usize)));
    }
    check_skin(mesh, &skin, findings);

    let firsts: Vec<u32> =
        mesh.numbers_of_dimension(dimension).filter(|&cell| parts.find(cell) == cell).collect();
    for &cell in firsts.iter().filter(|_| firsts.len() > 1 && dimension > 0) {
        findings.add(Issue::Components, false, |mesh| Example::new(mesh, vec![cell], Vec::new()));
    }
    firsts.len()
}

/// Joins the cells at one side, each given with its winding, and reports what is wrong there.
#[inline(always)]
fn judge(
    cells: impl ExactSizeIterator<Item = (u32, bool)> + Clone,
    corners: impl FnOnce() -> Vec<u32>,
    (dimension, is_signed): (usize, bool),
    parts: &mut Sets,
    findings: &mut Findings<'_>,
) {
    let mut others = cells.clone();
    let Some((first, winding)) = others.next() else { return };
    others.clone().for_each(|(other, _)| parts.join(first, other));
    let issue = match cells.len() {
        2 if others.all(|other| other.1 == winding) && (is_signed || dimension > 1) => {
            Issue::OppositeNeighbours
        }
        1 | 2 => return,
        _ if is_signed => Issue::OverusedSides,
        _ if dimension == 2 => Issue::NonManifoldEdges,
        _ => Issue::NonManifoldVertices,
    };
    findings.add(issue, is_signed, |mesh| {
        Example::new(mesh, cells.map(|cell| cell.0).collect(), corners())
    });
}

/// The boundary of the solids, or the cells of a surface.
struct Skin {
    polygons: Vec<Polygon>,
    /// The mesh's nodes, and then one for each fan.
    node_count: usize,
}

impl Skin {
    /// A ring of more than four nodes becomes a fan of triangles around a node of its own.
    fn add(&mut self, cell: u32, ring: &[u32]) {
        match ring.len() {
            0..=2 => {}
            3 | 4 => self.polygons.push(Polygon::new(cell, ring.iter().copied())),
            len => {
                let triangle = |at: usize| [ring[at], ring[(at + 1) % len], self.node_count as u32];
                self.polygons
                    .extend((0..len).map(|at| Polygon::new(cell, triangle(at).into_iter())));
                self.node_count += 1;
            }
        }
    }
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
fn check_skin(mesh: &Mesh, skin: &Skin, findings: &mut Findings<'_>) {
    let Skin { polygons: skin, node_count } = skin;
    let is_of_mesh = |node: &&u32| (**node as usize) < mesh.node_count();
    let shape = |polygon: &Polygon| if polygon.len == 3 { Shape::Tri } else { Shape::Quad };
    let polygons =
        skin.iter().zip(0..).map(|(polygon, number)| (number, shape(polygon), polygon.corners()));
    let (mut fans, is_solid) = (Sets::new(4 * skin.len()), mesh.dimension() == 3);
    for edges in SideMatches::new(*node_count, polygons).iter() {
        let polygon = |edge: &CellSide| &skin[edge.cell as usize];
        let first = polygon(&edges[0]);
        let ends =
            shape(first).edges()[usize::from(edges[0].side)].map(|corner| first.nodes[corner]);
        for other in &edges[1..] {
            ends.into_iter().for_each(|end| {
                fans.join(first.slot(edges[0].cell, end), polygon(other).slot(other.cell, end))
            });
        }
        if is_solid && edges.len() > 2 && ends.iter().all(|end| is_of_mesh(&end)) {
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
        for &node in polygon.corners().iter().filter(is_of_mesh) {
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
