//! Predicting a vertex from its hexahedron and the layer behind each of that one's far faces.
//!
//! The vertex is put at corner 0, with the most recent of its three neighbours along x and the
//! oldest along z. Points 0 to 6 are the other corners; four more lie behind each far face.

use super::scheme::{PredictionScheme, Predictor, Stencil, Terms};
use crate::options::Profile;
use crate::topology::{FaceAdjacency, Frame, Hex, HexChunk, Symmetry};
use std::sync::LazyLock;

/// The offset of each point of the stencil. Those that a thinner stencil keeps come first.
#[rustfmt::skip]
pub(super) const OFFSETS: [[usize; 3]; 19] = [
    [0, 0, 1], [0, 1, 0], [1, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0], [1, 1, 1],
    [0, 0, 2], [0, 1, 2], [1, 0, 2], [1, 1, 2],
    [0, 2, 0], [0, 2, 1], [1, 2, 0], [1, 2, 1],
    [2, 0, 0], [2, 0, 1], [2, 1, 0], [2, 1, 1],
];

/// The first predictor for a vertex with 0 to 3 known neighbours. Which layers lie behind is added.
pub(super) const FIRST_PREDICTOR: [usize; 4] = [0, 2, 4, 8];

/// The vertices of traversed hexahedra, numbered in order of first use. Ghosts are never used.
pub(crate) struct HexVertexScheme<'a> {
    adjacency: &'a FaceAdjacency,
    hexes: &'a [Hex],
    /// The hexahedron that first uses each vertex, seen from that corner.
    first_uses: Vec<Frame>,
    profile: Profile,
}

impl<'a> HexVertexScheme<'a> {
    pub(crate) fn new(chunk: &'a HexChunk, profile: Profile) -> Self {
        let &HexChunk { ref adjacency, ref hexes, own_count: count, .. } = chunk;
        let mut first_uses = vec![Frame::BORDER; count + 1];
        let mut next = 0;
        for (index, hex) in hexes.iter().enumerate() {
            for corner in 0..8 {
                first_uses[next] = Frame::new(index, Symmetry::from_index(corner));
                next += usize::from(
                    hex[Symmetry::IDENTITY.position(corner)] as usize == next && next < count,
                );
            }
        }
        first_uses.truncate(next);
        Self { adjacency, hexes, first_uses, profile }
    }

    /// The four vertices behind the far face across `axis`, if all those that `mask` asks for are
    /// known.
    #[inline(always)]
    fn behind(
        &self,
        frame: Frame,
        axis: usize,
        vertex: u32,
        mask: usize,
        points: &mut [u32],
    ) -> usize {
        let Some(mirrored) = self.adjacency.across(frame, 2 * axis + 1) else { return 0 };
        let hex = &self.hexes[mirrored.hex()];
        let view = mirrored.view();
        let corners = [[0, 4, 2, 6], [0, 4, 1, 5], [0, 2, 1, 3]][axis];
        let found: [u32; 4] = std::array::from_fn(|at| hex[view.position(corners[at & mask])]);
        let is_known = found[0].max(found[1]).max(found[2].max(found[3])) < vertex;
        if is_known {
            points[..4].copy_from_slice(&found);
        }
        is_known.into()
    }
}

impl PredictionScheme for HexVertexScheme<'_> {
    fn steps(&self) -> usize {
        self.first_uses.len()
    }

    fn predictors(&self) -> &[Predictor] {
        static OF_PAPER: LazyLock<Vec<Predictor>> = LazyLock::new(|| predictors(Profile::Paper));
        if self.is_plain() { &OF_PAPER } else { default_predictors() }
    }

    fn is_plain(&self) -> bool {
        self.profile == Profile::Paper
    }

    #[inline(always)]
    fn fill(&self, step: usize, stencil: &mut Stencil) {
        let first_use = self.first_uses[step];
        let vertex = step as u32;
        let hex = &self.hexes[first_use.hex()];
        let along = |axis: usize| hex[first_use.view().position(1 << axis)];
        let order = usize::from(along(0) < along(1))
            | usize::from(along(1) < along(2)) << 1
            | usize::from(along(0) < along(2)) << 2;
        let frame = first_use.then(NEWEST_FIRST[order]);
        let corner = |corner: usize| hex[frame.view().position(corner)];
        let [z, y, x, yz, xz, xy, xyz] =
            [corner(4), corner(2), corner(1), corner(6), corner(5), corner(3), corner(7)];
        stencil.target = step;
        let points = &mut stencil.points;
        points[..19].fill(z);
        if x.max(yz).max(xz).max(xy).max(xyz) < vertex {
            points[..7].copy_from_slice(&[z, y, x, yz, xz, xy, xyz]);
            let layers = self.behind(frame, 2, vertex, 3, &mut points[7..])
                | self.behind(frame, 1, vertex, 3, &mut points[11..]) << 1
                | self.behind(frame, 0, vertex, 3, &mut points[15..]) << 2;
            stencil.predictor = FIRST_PREDICTOR[3] + layers;
            stencil.peers = [x, y, z];
        } else if y.max(yz) < vertex {
            points[1] = y;
            points[3] = yz;
            let layers = self.behind(frame, 2, vertex, 1, &mut points[7..])
                | self.behind(frame, 1, vertex, 1, &mut points[11..]) << 1;
            stencil.predictor = FIRST_PREDICTOR[2] + layers;
            stencil.peers = [y, z, yz];
        } else if z < vertex {
            let layers = self.behind(frame, 2, vertex, 0, &mut points[7..]);
            stencil.predictor = FIRST_PREDICTOR[1] + layers;
            stencil.peers = [z; 3];
        } else {
            points[0] = vertex.saturating_sub(1);
            stencil.predictor = step.min(1);
            stencil.peers = [points[0]; 3];
        }
    }
}

/// By whether x < y, y < z and x < z: the view that puts the three in descending order.
const NEWEST_FIRST: [Symmetry; 8] = {
    const fn first(x_axis: usize, y_axis: usize) -> Symmetry {
        Symmetry::looking(0, x_axis, y_axis)
    }
    [
        first(0, 1),
        first(1, 0),
        first(0, 2),
        first(0, 1),
        first(0, 1),
        first(1, 2),
        first(2, 0),
        first(2, 1),
    ]
};

/// The prediction that makes the mixed difference of these orders along x, y and z vanish.
fn vanishing(orders: [usize; 3]) -> Terms {
    const DIFFERENCES: [[f64; 3]; 3] = [[1.0, 0.0, 0.0], [1.0, -1.0, 0.0], [1.0, -2.0, 1.0]];
    let weight = |offset: &[usize; 3]| {
        -(0..3).map(|axis| DIFFERENCES[orders[axis]][offset[axis]]).product::<f64>()
    };
    OFFSETS.iter().map(weight).enumerate().filter(|&(_, weight)| weight != 0.0).collect()
}

pub(super) fn default_predictors() -> &'static [Predictor] {
    static PREDICTORS: LazyLock<Vec<Predictor>> = LazyLock::new(|| predictors(Profile::Default));
    &PREDICTORS
}

fn predictors(profile: Profile) -> Vec<Predictor> {
    #[rustfmt::skip]
    const IN_SPACE: [[usize; 3]; 15] = [
        [0, 1, 1], [1, 0, 1], [1, 1, 0],
        [0, 0, 2], [0, 1, 2], [1, 0, 2], [1, 1, 2],
        [0, 2, 0], [0, 2, 1], [1, 2, 0], [1, 2, 1],
        [2, 0, 0], [2, 0, 1], [2, 1, 0], [2, 1, 1],
    ];
    const IN_PLANE: [[usize; 3]; 4] = [[0, 0, 2], [0, 1, 2], [0, 2, 0], [0, 2, 1]];
    let with_features = |mut predictor: Predictor, features: &[[usize; 3]], layers: usize| {
        for orders in features {
            if (0..3).all(|axis| orders[axis] < 2 || layers >> (2 - axis) & 1 == 1) {
                predictor = predictor.or(&vanishing(*orders));
            } else {
                predictor.features.push(Terms::new());
            }
        }
        predictor
    };
    let copy = vanishing([0, 0, 1]);
    let ray = vanishing([0, 0, 2]);
    let parallelogram = vanishing([0, 1, 1]);
    let solid =
        if profile == Profile::Paper { parallelogram.clone() } else { vanishing([1, 1, 1]) };
    let parallel_edges = [[0, 1, 3], [1, 0, 3], [2, 0, 4], [0, 2, 4], [1, 2, 5], [2, 1, 5]];

    let mut predictors = vec![
        Predictor::default(),
        Predictor::new(0, 1, &copy, &[]),
        Predictor::new(1, 1, &copy, &[]),
    ];
    predictors.push(Predictor::new(1, 8, &ray, &[[0, 0, 7]]).or(&copy));
    let flat = Predictor::new(2, 13, &parallelogram, &parallel_edges[..2]);
    predictors.extend((0..4).map(|layers| with_features(flat.clone(), &IN_PLANE, layers)));
    let solid = Predictor::new(3, 19, &solid, &parallel_edges);
    predictors.extend((0..8).map(|layers| with_features(solid.clone(), &IN_SPACE, layers)));
    predictors
}
