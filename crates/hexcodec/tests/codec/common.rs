//! Meshes to test with, and the promises that every one of them must keep.

use fastrand::Rng;
use hexcodec::{Compressed, Options, Profile, compress, decompress};
use mesh_core::{CellKind, Labels, Limits, Mesh, Shape};
use std::num::NonZeroUsize;

pub const HEX: CellKind = CellKind::linear(Shape::Hex);
pub const QUAD: CellKind = CellKind::linear(Shape::Quad);
pub const PROFILES: [Profile; 2] = [Profile::Default, Profile::Paper];

/// Hexahedra that a test can still change at will.
#[derive(Clone, Debug, Default)]
pub struct Soup {
    pub points: Vec<[f64; 3]>,
    pub hexes: Vec<[u32; 8]>,
}

impl Soup {
    /// The cells of a gently bent grid for which `keep` holds. All the grid's nodes stay.
    pub fn grid([nx, ny, nz]: [u32; 3], mut keep: impl FnMut([u32; 3]) -> bool) -> Self {
        let places = |extra: u32| {
            (0..nz + extra).flat_map(move |k| {
                (0..ny + extra).flat_map(move |j| (0..nx + extra).map(move |i| [i, j, k]))
            })
        };
        let bend =
            |[x, y, z]: [f64; 3]| [x + y * y / 70.0, y + z * x / 90.0, z + x * x / (110.0 + y)];
        let hex = |[i, j, k]: [u32; 3]| {
            std::array::from_fn(|corner| {
                let [x, y, z] = Shape::Hex.corners()[corner].map(u32::from);
                i + x + (nx + 1) * (j + y + (ny + 1) * (k + z))
            })
        };
        Self {
            points: places(1).map(|place| bend(place.map(f64::from))).collect(),
            hexes: places(0).filter(|&place| keep(place)).map(hex).collect(),
        }
    }

    pub fn full(size: [u32; 3]) -> Self {
        Self::grid(size, |_| true)
    }

    /// Renumbers nodes and hexahedra at random.
    pub fn shuffle(&mut self, rng: &mut Rng) {
        let mut numbers: Vec<u32> = (0..self.points.len() as u32).collect();
        rng.shuffle(&mut numbers);
        rng.shuffle(&mut self.hexes);
        self.hexes.as_flattened_mut().iter_mut().for_each(|node| *node = numbers[*node as usize]);
        for (point, &number) in self.points.clone().into_iter().zip(&numbers) {
            self.points[number as usize] = point;
        }
    }

    /// Turns each hexahedron at random, and mirrors that share of them.
    pub fn turn(&mut self, rng: &mut Rng, mirrored: f64) {
        let rotations = rotations(Shape::Hex);
        for hex in &mut self.hexes {
            let turn = &rotations[rng.usize(..24)];
            *hex = std::array::from_fn(|at| hex[turn[at]]);
            if rng.f64() < mirrored {
                hex.rotate_left(4);
            }
        }
    }

    /// Makes two nodes one.
    pub fn merge(&mut self, from: u32, into: u32) {
        self.hexes
            .as_flattened_mut()
            .iter_mut()
            .filter(|node| **node == from)
            .for_each(|node| *node = into);
    }

    /// Merges the nodes of two random faces, turned any way: handles, twists, and faces used thrice.
    pub fn glue_faces(&mut self, rng: &mut Rng) {
        let mut face = || {
            let (hex, side) =
                (self.hexes[rng.usize(..self.hexes.len())], Shape::Hex.sides()[rng.usize(..6)]);
            let (start, step) = (rng.usize(..4), 1 + 2 * rng.usize(..2));
            [0, 1, 2, 3].map(|at| hex[side[(start + step * at) % 4]])
        };
        let (from, into) = (face(), face());
        from.into_iter().zip(into).for_each(|(from, into)| self.merge(from, into));
    }

    /// Every face of every hexahedron.
    pub fn faces(&self) -> Vec<[u32; 4]> {
        let sides = |hex: [u32; 8]| {
            Shape::Hex.sides().iter().map(move |side| [0, 1, 2, 3].map(|at| hex[side[at]]))
        };
        self.hexes.iter().copied().flat_map(sides).collect()
    }

    pub fn mesh(&self) -> Mesh {
        let mut mesh = Mesh::new(3, self.points.clone()).unwrap();
        mesh.add_cells(HEX, self.hexes.concat(), Labels::uniform(0, self.hexes.len())).unwrap();
        mesh
    }

    /// A random subset of a grid, with a random choice of all that the paper excludes.
    pub fn random(rng: &mut Rng) -> Self {
        let (size, density) =
            ([(); 3].map(|()| rng.u32(1..7)), [0.3, 0.6, 0.85, 1.0][rng.usize(..4)]);
        let mut soup = Self::grid(size, |_| rng.f64() < density);
        for _ in 0..rng.usize(..4) * usize::from(!soup.hexes.is_empty()) {
            let (nodes, hexes) = (soup.points.len() as u32, soup.hexes.len());
            match rng.usize(..4) {
                0 => soup.merge(rng.u32(..nodes), rng.u32(..nodes)),
                1 => soup.hexes.push(soup.hexes[rng.usize(..hexes)]),
                _ => soup.glue_faces(rng),
            }
        }
        if rng.bool() {
            soup.shuffle(rng);
        }
        if rng.bool() {
            let mirrored = [0.0, 0.1, 0.5][rng.usize(..3)];
            soup.turn(rng, mirrored);
        }
        soup
    }
}

/// The ways to list a cell's corners that keep its handedness.
pub fn rotations(shape: Shape) -> Vec<Vec<usize>> {
    let generators: &[&[usize]] = match shape {
        Shape::Point | Shape::Line => &[],
        Shape::Tri => &[&[1, 2, 0]],
        Shape::Quad => &[&[1, 2, 3, 0]],
        Shape::Tet => &[&[1, 2, 0, 3], &[1, 0, 3, 2]],
        Shape::Pyr => &[&[1, 2, 3, 0, 4]],
        Shape::Prism => &[&[1, 2, 0, 4, 5, 3], &[3, 5, 4, 0, 2, 1]],
        Shape::Hex => &[&[1, 2, 3, 0, 5, 6, 7, 4], &[3, 2, 6, 7, 0, 1, 5, 4]],
    };
    let mut all = vec![(0..shape.corner_count()).collect::<Vec<_>>()];
    let mut index = 0;
    while index < all.len() {
        for turn in generators {
            let next = turn.iter().map(|&at| all[index][at]).collect();
            all.extend((!all.contains(&next)).then_some(next));
        }
        index += 1;
    }
    all
}

/// `HEXCODEC_SEEDS` asks for a longer run.
pub fn seeds(usual: u64) -> u64 {
    std::env::var("HEXCODEC_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

pub fn options(profile: Profile, reorder: bool, block_size: usize) -> Options {
    let mut options = Options::default();
    (options.profile, options.reorder, options.block_size) =
        (profile, reorder, NonZeroUsize::new(block_size));
    options
}

pub fn restore(compressed: &Compressed) -> Mesh {
    decompress(compressed.bytes(), Limits::default()).unwrap()
}

/// Checks that the mesh comes back: to the bit, or as the reported renumbering of it with cells
/// turned but not mirrored.
#[track_caller]
pub fn round_trip(mesh: &Mesh, options: &Options) -> Compressed {
    let compressed = compress(mesh, options).unwrap();
    // A third of the meshes is enough for the other container.
    if mesh.node_count().is_multiple_of(3) {
        let old = compress(mesh, &options.clone().with_version(hexcodec::Version::One)).unwrap();
        assert!(options.reorder || restore(&old) == restore(&compressed));
    }
    let (restored, mut expected) = (restore(&compressed), mesh.clone());
    if let Some(points) = compressed.moved_points() {
        expected.set_points(points.to_vec()).unwrap();
    }
    assert_eq!(compressed.renumbering().is_some(), options.reorder);
    if let Some(renumbering) = compressed.renumbering() {
        expected.set_node_ids(None).unwrap();
        expected.set_cell_ids(None).unwrap();
        expected.reorder_nodes(&renumbering.nodes).unwrap();
        expected.reorder_cells(&renumbering.cells).unwrap();
        let may_turn = |kind: CellKind| kind.order() == 1 && !mesh.depends_on_corner_order();
        for turned in restored.blocks().iter().filter(|block| may_turn(block.kind())) {
            let kind = turned.kind();
            let rotations = rotations(kind.shape());
            for row in 0..turned.len() {
                let (ours, theirs) = (turned.row(row), expected.block(kind).unwrap().row(row));
                let fits = |turn: &Vec<usize>| turn.iter().map(|&at| &theirs[at]).eq(ours);
                assert!(rotations.iter().any(fits), "{ours:?} is not {theirs:?}");
            }
            expected.set_cell_nodes(kind, turned.nodes().to_vec()).unwrap();
        }
    }
    assert!(restored == expected, "{options:?}");
    assert_eq!(compressed.sizes().total(), compressed.bytes().len());
    compressed
}

/// Both profiles, with and without renumbering, in one block and in several.
#[track_caller]
pub fn round_trip_every_way(mesh: &Mesh) {
    for (profile, reorder) in
        PROFILES.into_iter().flat_map(|profile| [(profile, false), (profile, true)])
    {
        for block_size in [0, mesh.cell_count() / 4 + 1] {
            round_trip(mesh, &options(profile, reorder, block_size));
        }
    }
}
