//! Meshes to edit, and properties to check.

use mesh_core::vector::{add, cross, distance, dot, sub};
use mesh_core::{
    CellKind, Entity, Field, Group, LossKind, Losses, Mesh, PeriodicLink, Shape, Validity,
};
use mesh_edit::Edits;

pub fn edits() -> Edits {
    Edits::default()
}

/// The result of edits that must lose nothing.
pub fn edited(mesh: &Mesh, edits: Edits) -> Mesh {
    let (mesh, losses) = with_losses(mesh, edits);
    assert!(losses.is_empty(), "{losses:?}");
    mesh
}

pub fn with_losses(mesh: &Mesh, edits: Edits) -> (Mesh, Losses) {
    let mut mesh = mesh.clone();
    let losses = edits.apply(&mut mesh).unwrap();
    (mesh, losses)
}

pub fn kinds(losses: &Losses) -> Vec<LossKind> {
    losses.entries().iter().map(|loss| loss.kind()).collect()
}

/// The message of an edit that must fail and leave the mesh alone.
pub fn refusal(mesh: &Mesh, edits: Edits) -> String {
    let mut copy = mesh.clone();
    let error = edits.apply(&mut copy).unwrap_err();
    assert_eq!(&copy, mesh);
    error.to_string()
}

/// Cubes along x, each a hexahedron, two prisms or six tetrahedra. The prisms stand along z.
pub fn row(cubes: &[Shape]) -> Mesh {
    let plane = |x| [[x, 0., 0.], [x, 1., 0.], [x, 1., 1.], [x, 0., 1.]];
    let mut mesh = Mesh::new(3, (0..=cubes.len()).flat_map(|x| plane(x as f64)).collect()).unwrap();
    for (&shape, cube) in cubes.iter().zip(0..) {
        let corners = [0, 4, 5, 1, 3, 7, 6, 2].map(|node| node + 4 * cube);
        let cells: &[&[usize]] = match shape {
            Shape::Hex => &[&[0, 1, 2, 3, 4, 5, 6, 7]],
            Shape::Prism => &[&[0, 1, 2, 4, 5, 6], &[7, 6, 4, 3, 2, 0]],
            _ => &[
                &[0, 1, 2, 6],
                &[2, 3, 0, 6],
                &[7, 6, 0, 3],
                &[0, 7, 4, 6],
                &[4, 5, 0, 6],
                &[6, 1, 5, 0],
            ],
        };
        for cell in cells {
            let nodes: Vec<_> = cell.iter().map(|&corner| corners[corner]).collect();
            mesh.push_cell(CellKind::linear(shape), &nodes, i64::from(cube) + 1).unwrap();
        }
    }
    mesh.fix_orientation().unwrap();
    mesh
}

/// A hexahedron, two prisms and a tetrahedron on one of them.
pub fn mixed() -> Mesh {
    let base = row(&[Shape::Hex, Shape::Prism]);
    let mut mesh = Mesh::new(3, [base.points(), &[[1.7, 0.3, 2.]]].concat()).unwrap();
    for cell in base.cells() {
        mesh.push_cell(cell.kind, cell.nodes, cell.label).unwrap();
    }
    mesh.push_cell(CellKind::linear(Shape::Tet), &[11, 10, 7, 12], 3).unwrap();
    mesh
}

/// A square and two triangles of opposite windings, with the edges `left` and `right`.
pub fn planar() -> Mesh {
    let points = [[0., 0.], [1., 0.], [2., 0.], [0., 1.], [1., 1.], [2., 1.]];
    let mut mesh = Mesh::new(2, points.map(|[x, y]| [x, y, 0.]).to_vec()).unwrap();
    let cells: [(_, &[u32], _); 5] = [
        (Shape::Line, &[0, 3], 1),
        (Shape::Line, &[2, 5], 2),
        (Shape::Quad, &[0, 3, 4, 1], 5),
        (Shape::Tri, &[1, 2, 5], 5),
        (Shape::Tri, &[1, 4, 5], 5),
    ];
    for (shape, nodes, label) in cells {
        mesh.push_cell(CellKind::linear(shape), nodes, label).unwrap();
    }
    for (name, members, tag) in [("left", vec![0], 1), ("right", vec![1], 2)] {
        let mut group = Group::new(name, Entity::Cells, members);
        group.tag = Some(tag);
        group.dimension = Some(1);
        mesh.add_group(group).unwrap();
    }
    mesh
}

/// Adds the border as faces labelled 9. Those at x = 0 are the group `inlet`, and the rest `wall`.
pub fn with_faces(mut mesh: Mesh) -> Mesh {
    let mut groups = [Vec::new(), Vec::new()];
    for side in Vec::from_iter(mesh.match_sides(3).boundary()) {
        let cell = mesh.cell(side.cell as usize);
        let (kind, positions) = cell.kind.side(side.side.into());
        let nodes: Vec<_> = positions.iter().map(|&position| cell.nodes[position]).collect();
        let is_wall = nodes.iter().any(|&node| mesh.points()[node as usize][0] != 0.);
        groups[usize::from(is_wall)].push(mesh.cell_count() as u32);
        mesh.push_cell(kind, &nodes, 9).unwrap();
    }
    for (name, members) in ["inlet", "wall"].into_iter().zip(groups) {
        mesh.add_group(Group::new(name, Entity::Cells, members)).unwrap();
    }
    mesh
}

/// Links the nodes at x = 0 to those at `length`.
pub fn add_link(mesh: &mut Mesh, length: f64) {
    let nodes = || (0..).zip(mesh.points());
    let pairs = nodes().filter(|(_, point)| point[0] == 0.).map(|(source, &point)| {
        let is_image = |(_, other): &(u32, &[f64; 3])| **other == add(point, [length, 0., 0.]);
        [nodes().find(is_image).unwrap().0, source]
    });
    let mut link = PeriodicLink::new(pairs.collect());
    link.transform = Some([1., 0., 0., length, 0., 1., 0., 0., 0., 0., 1., 0., 0., 0., 0., 1.]);
    mesh.add_periodic_link(link).unwrap();
}

pub fn assert_links_hold(mesh: &Mesh) {
    for link in mesh.periodic_links() {
        let matrix = link.transform.unwrap();
        for pair in &link.pairs {
            let [image, [x, y, z]] = pair.map(|node| mesh.points()[node as usize]);
            let row = |at: usize| {
                matrix[at] * x + matrix[at + 1] * y + matrix[at + 2] * z + matrix[at + 3]
            };
            assert!(distance(image, [0, 4, 8].map(row)) < 1e-12, "{pair:?}");
        }
    }
}

/// The mesh at this order, bent so that its cells need all of it.
pub fn curved(mut mesh: Mesh, order: usize) -> Mesh {
    mesh.change_order(order).unwrap();
    bend(&mut mesh);
    mesh
}

pub fn bend(mesh: &mut Mesh) {
    let bent =
        |&[x, y, z]: &[f64; 3]| [x + 0.1 * (2. * y + z).sin(), y + 0.1 * (x * z + x).cos(), z];
    mesh.set_points(mesh.points().iter().map(bent).collect()).unwrap();
}

/// Adds x as the fields `x` on nodes and `samples` on the nodes of each cell.
pub fn add_x_fields(mesh: &mut Mesh) {
    let x: Vec<_> = mesh.points().iter().map(|point| point[0]).collect();
    for block in mesh.blocks().to_vec() {
        let values: Vec<_> = block.nodes().iter().map(|&node| x[node as usize]).collect();
        let mut field = Field::new("samples", Entity::CellsOf(block.kind()), 1, values);
        field.samples = block.kind().node_count();
        mesh.add_field(field).unwrap();
    }
    mesh.add_field(Field::new("x", Entity::Nodes, 1, x)).unwrap();
}

/// Checks that those fields are still x, and returns how many cells have samples.
pub fn check_x_fields(mesh: &Mesh) -> usize {
    let mut sampled = 0;
    for field in mesh.fields() {
        let mut nodes = Vec::from_iter(0..mesh.node_count() as u32);
        if field.entity != Entity::Nodes {
            let cells = match field.entity {
                Entity::CellsOf(kind) => mesh.cell_numbers(kind),
                _ => (0..mesh.cell_count() as u32).collect(),
            };
            let rows = field.subset.clone().unwrap_or_else(|| (0..cells.len() as u32).collect());
            let cell = |&row: &u32| mesh.cell(cells[row as usize] as usize).nodes;
            nodes = rows.iter().flat_map(cell).copied().collect();
            sampled += rows.len();
        }
        assert_eq!(nodes.len(), field.values.len());
        for (&node, value) in nodes.iter().zip(&*field.to_f64()) {
            assert_close(*value, mesh.points()[node as usize][0]);
        }
    }
    sampled
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-10 * expected.abs().max(1.), "{found} for {expected}");
}

pub fn assert_valid(mesh: &Mesh) {
    let geometry = mesh.geometry();
    for cell in mesh.cells().filter(|cell| cell.kind.shape().dimension() == mesh.dimension()) {
        assert_eq!(geometry.validity(cell), Validity::Positive, "{cell:?}");
    }
}

/// Checks that neighbours share all nodes of their side, and returns the number of border sides.
pub fn border_of_conforming(mesh: &Mesh) -> usize {
    let matches = mesh.match_sides(mesh.dimension());
    for sides in matches.iter().filter(|sides| sides.len() > 1) {
        let nodes = |at: usize| {
            let cell = mesh.cell(sides[at].cell as usize);
            let positions = cell.kind.side(sides[at].side.into()).1;
            std::collections::BTreeSet::from_iter(positions.iter().map(|&at| cell.nodes[at]))
        };
        assert_eq!((sides.len(), nodes(0)), (2, nodes(1)));
        assert_ne!(sides[0].winding, sides[1].winding);
    }
    matches.boundary().count()
}

/// The volume that flat faces enclose; negative if they face inwards.
pub fn enclosed(mesh: &Mesh) -> f64 {
    let cone = |(_, shape, nodes): (u32, Shape, &[u32])| {
        let corner = |at: usize| add(mesh.points()[nodes[at] as usize], [3., 5., 7.]);
        let area =
            cross(sub(corner(2), corner(0)), sub(corner(shape.corner_count() - 1), corner(1)));
        dot(area, corner(0)) / 6.
    };
    mesh.cells_of_dimension(2).map(cone).sum()
}

/// The total length, area or volume of a group.
pub fn measure_of(mesh: &Mesh, group: &str) -> f64 {
    let geometry = mesh.geometry();
    let members = &mesh.group(group).unwrap().members;
    members.iter().map(|&cell| geometry.measure(mesh.cell(cell as usize)).abs()).sum()
}

/// The mesh with its nodes in another order for each `seed`.
pub fn shuffled(mesh: &Mesh, seed: u64) -> Mesh {
    let mut order = Vec::from_iter(0..mesh.node_count() as u32);
    order.sort_by_key(|&node| random(seed << 32 | u64::from(node)));
    let mut mesh = mesh.clone();
    mesh.reorder_nodes(&order).unwrap();
    mesh
}

pub fn random(seed: u64) -> u64 {
    (0..3).fold(seed + 1, |x, _| (x ^ x >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15))
}
