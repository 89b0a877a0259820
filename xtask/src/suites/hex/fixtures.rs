//! Hexahedral meshes that between them reach every configuration and join of the paper.

use crate::fixtures::Files;
use crate::grids;
use anyhow::Result;
use mesh_core::{CellKind, Entity, Group, Labels, Mesh, Shape};
use std::collections::HashMap;

type Point = [f64; 3];

const HEX: CellKind = CellKind::linear(Shape::Hex);
const QUAD: CellKind = CellKind::linear(Shape::Quad);

pub(super) fn generate() -> Result<Files> {
    let sponge = grids::shuffled(343, 11);
    let meshes = [
        ("pipe", pipe()?),
        ("torus", torus().mesh()?),
        ("hollow_torus", hollow_torus().mesh()?),
        ("wrapped", wrapped()?),
        ("cavity", voxels([5; 3], |place| place != [2; 3]).mesh()?),
        ("singular_edges", singular_edges().mesh()?),
        ("pinches", pinches().mesh()?),
        ("sponge", voxels([7; 3], |[i, j, k]| sponge[i + 7 * j + 49 * k] < 250).mesh()?),
        ("awkward", awkward()?),
        ("no_cells", Mesh::new(3, vec![[0.5, 0.25, 1.0]])?),
    ];
    let text = |(name, mesh)| Ok((format!("{name}.mesh"), super::medit_text(&mesh)?));
    let mut files = meshes.into_iter().map(text).collect::<Result<Files>>()?;
    let mut bytes = Vec::new();
    gmsh_msh::write(&channel()?, &mut bytes, &Default::default())?;
    files.push(("channel.msh".into(), bytes));
    Ok(files)
}

/// Hexahedra whose corners are one node wherever they agree to six decimals.
#[derive(Default)]
struct Builder {
    points: Vec<Point>,
    numbers: HashMap<[i64; 3], u32>,
    nodes: Vec<u32>,
    labels: Labels,
}

impl Builder {
    /// Adds the unit cube as `size` cells, moved by `map`.
    fn block(&mut self, size: [usize; 3], label: i64, map: impl Fn(Point) -> Point) {
        for cell in 0..size.iter().product() {
            let place = [cell % size[0], cell / size[0] % size[1], cell / size[0] / size[1]];
            for corner in Shape::Hex.corners() {
                let point = map([0, 1, 2].map(|axis| {
                    (place[axis] + usize::from(corner[axis])) as f64 / size[axis] as f64
                }));
                // The odd offset keeps two computations of one point from rounding apart.
                let key = point.map(|x| (x * 1e6 + 0.487_123).floor() as i64);
                self.nodes.push(*self.numbers.entry(key).or_insert_with(|| {
                    self.points.push(key.map(|millionths| millionths as f64 / 1e6));
                    self.points.len() as u32 - 1
                }));
            }
            self.labels.push(label);
        }
    }

    fn mesh(self) -> Result<Mesh> {
        let mut mesh = Mesh::new(3, self.points)?;
        mesh.add_cells(HEX, self.nodes, self.labels)?;
        Ok(mesh)
    }
}

/// The point of the unit circle at this many turns, by a series: the maths library may differ
/// between platforms.
fn circle(turns: f64) -> [f64; 2] {
    let angle = (turns - turns.round()) * std::f64::consts::TAU;
    let (mut sum, mut term) = ([0.0; 2], [1.0, 0.0]);
    for order in 1..40 {
        sum = [sum[0] + term[0], sum[1] + term[1]];
        term = [-term[1], term[0]].map(|part| part * angle / f64::from(order));
    }
    sum
}

/// A disc of five blocks, an O-grid, swept by `sweep`. The core and the wall have their own labels.
fn swept_disc(across: usize, along: usize, sweep: impl Fn([f64; 2], f64) -> Point) -> Builder {
    let mut builder = Builder::default();
    builder
        .block([across, across, along], 1, |[u, v, w]| sweep([0.9 * u - 0.45, 0.9 * v - 0.45], w));
    for quarter in 0..4 {
        builder.block([across / 2, across, along], 2, |[u, v, w]| {
            let (inner, outer) = ([0.45, 0.9 * v - 0.45], circle(v / 4.0 - 0.125));
            let flat = [0, 1].map(|axis| inner[axis] + u * (outer[axis] - inner[axis]));
            sweep((0..quarter).fold(flat, |[x, y], _| [-y, x]), w)
        });
    }
    builder
}

/// A coiled pipe that narrows, with its border faces labelled.
fn pipe() -> Result<Mesh> {
    const ACROSS: usize = 6;
    const ALONG: usize = 24;
    let mut mesh = swept_disc(ACROSS, ALONG, |[x, y], w| {
        let ([cos, sin], radius) = (circle(0.6 * w), 1.0 - 0.4 * w * w);
        [(3.0 + radius * x) * cos, (3.0 + radius * x) * sin, 2.5 * w - radius * y]
    })
    .mesh()?;
    for (side, nodes) in border_faces(&mesh) {
        mesh.push_cell(QUAD, &nodes, [3, 5, 5, 5, 5, 4][side])?;
    }
    mesh.set_comments(vec![" A coiled pipe, made by `cargo xtask fixtures`".into()]);
    Ok(mesh)
}

/// The faces of one hexahedron only, each with its number among that one's sides.
fn border_faces(mesh: &Mesh) -> Vec<(usize, [u32; 4])> {
    let mut faces = Vec::new();
    for cell in mesh.cells() {
        let sides = Shape::Hex.sides().iter();
        faces.extend(
            sides.map(|corners| [0, 1, 2, 3].map(|at| cell.nodes[corners[at]])).enumerate(),
        );
    }
    let sorted = |mut nodes: [u32; 4]| {
        nodes.sort_unstable();
        nodes
    };
    let mut uses = HashMap::<_, usize>::new();
    faces.iter().for_each(|&(_, nodes)| *uses.entry(sorted(nodes)).or_default() += 1);
    faces.retain(|&(_, nodes)| uses[&sorted(nodes)] == 1);
    faces
}

/// A box with named boundaries, as one would make it for a flow solver.
fn channel() -> Result<Mesh> {
    let mut mesh = grids::hexahedra([4, 2, 2], |[x, y, z]| [2.0 * x, y, z])?;
    let mut groups = [("left", Vec::new()), ("right", Vec::new()), ("wall", Vec::new())];
    for (side, nodes) in border_faces(&mesh) {
        groups[[2, 2, 1, 2, 0, 2][side]].1.push(mesh.cell_count() as u32);
        mesh.push_cell(QUAD, &nodes, 0)?;
    }
    for (name, members) in groups {
        mesh.add_group(Group::new(name, Entity::Cells, members))?;
    }
    mesh.add_group(Group::new("fluid", Entity::Cells, (0..16).collect()))?;
    Ok(mesh)
}

fn torus() -> Builder {
    swept_disc(2, 12, |[x, y], w| {
        let [cos, sin] = circle(w);
        [(3.0 + x) * cos, (3.0 + x) * sin, -y]
    })
}

/// A wall one cell thick, whose last cell is a tunnel.
fn hollow_torus() -> Builder {
    let mut builder = Builder::default();
    builder.block([1, 8, 6], 0, |[u, v, w]| {
        let ([cos, sin], [x, z]) = (circle(v), circle(w).map(|part| part * (1.0 + 0.25 * u)));
        [(3.0 + x) * cos, (3.0 + x) * sin, z]
    });
    builder
}

/// A periodic box whose opposite sides share their nodes. It has no border, so its last cell is a den.
fn wrapped() -> Result<Mesh> {
    let mut builder = Builder::default();
    builder.block([4; 3], 0, |at| at.map(f64::fract));
    builder.mesh()
}

/// Prisms of three, five and six blocks, each round one singular edge.
fn singular_edges() -> Builder {
    let mut builder = Builder::default();
    for (degree, block) in
        [3, 5, 6].into_iter().flat_map(|degree| (0..degree).map(move |block| (degree, block)))
    {
        let [a, b] = [block, block + 1].map(|spoke| circle(f64::from(spoke) / f64::from(degree)));
        builder.block([2, 2, 3], degree.into(), |[u, v, w]| {
            [4.0 * f64::from(degree) + u * a[0] + v * b[0], u * a[1] + v * b[1], w]
        });
    }
    builder
}

fn voxels(size: [usize; 3], keep: impl Fn([usize; 3]) -> bool) -> Builder {
    let mut builder = Builder::default();
    let places = (0..size.iter().product())
        .map(|cell: usize| [cell % size[0], cell / size[0] % size[1], cell / size[0] / size[1]]);
    for place in places.filter(|&place| keep(place)) {
        builder.block([1; 3], 0, |at| [0, 1, 2].map(|axis| place[axis] as f64 + at[axis]));
    }
    builder
}

/// Cubes that touch along an edge, at a vertex, and not at all.
fn pinches() -> Builder {
    voxels([10, 6, 4], |place| {
        [[0, 0, 0], [1, 1, 0], [2, 2, 1], [4, 0, 0]].contains(&place.map(|at| at / 2))
    })
}

/// All that the paper excludes: a mirrored hexahedron, a duplicate, a collapsed one, a face used three
/// times, an unused node, and coordinates that are no ordinary numbers.
fn awkward() -> Result<Mesh> {
    let mut builder = voxels([3, 1, 1], |_| true);
    builder.points.extend([[f64::NAN, f64::INFINITY, f64::NEG_INFINITY], [-0.0, 5e-324, f64::MAX]]);
    builder.nodes[8..16].rotate_left(4);
    builder.nodes.extend_from_within(16..24);
    builder.nodes.extend([0, 1, 2, 3, 16, 16, 16, 16]);
    builder.labels.append(vec![-1, i64::from(i32::MAX)].into());
    builder.mesh()
}
