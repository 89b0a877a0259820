//! Predicting a value on a hexahedron from its neighbours.

use super::scheme::{PredictionScheme, Predictor, Stencil};
use crate::topology::{FaceAdjacency, Frame, Symmetry};
use std::sync::LazyLock;

/// Traversed hexahedra in order, each predicted from earlier ones across its faces.
pub(crate) struct HexCellScheme<'a>(pub(crate) &'a FaceAdjacency);

/// The points are up to three neighbours a, b, c; those between each two of them, ab, ac, bc; the
/// one across from all three; and those behind a, b and c.
static PREDICTORS: LazyLock<[Predictor; 5]> = LazyLock::new(|| {
    let rays = [[(0, 2.0), (7, -1.0)], [(1, 2.0), (8, -1.0)], [(2, 2.0), (9, -1.0)]];
    let planes = [
        [(0, 1.0), (1, 1.0), (3, -1.0)],
        [(0, 1.0), (2, 1.0), (4, -1.0)],
        [(1, 1.0), (2, 1.0), (5, -1.0)],
    ];
    let repeats = [[0, 1, 3], [1, 0, 3], [2, 0, 4]];
    let solid = [(0, 1.0), (1, 1.0), (2, 1.0), (3, -1.0), (4, -1.0), (5, -1.0), (6, 1.0)];
    let solid =
        Predictor::new(3, 10, &solid, &repeats).or(&planes[0]).or(&planes[1]).or(&planes[2]);
    [
        Predictor::default(),
        Predictor::new(0, 1, &[(0, 1.0)], &[]),
        Predictor::new(1, 8, &[(0, 1.0)], &[[0, 0, 7]]).or(&rays[0]),
        Predictor::new(2, 9, &planes[0], &repeats[..2])
            .or(&[(0, 0.5), (1, 0.5)])
            .or(&rays[0])
            .or(&rays[1]),
        solid.or(&[(0, 0.5), (1, 0.25), (2, 0.25)]).or(&rays[0]).or(&rays[1]).or(&rays[2]),
    ]
});

impl PredictionScheme for HexCellScheme<'_> {
    fn steps(&self) -> usize {
        self.0.hex_count()
    }

    fn predictors(&self) -> &[Predictor] {
        &*PREDICTORS
    }

    #[inline(always)]
    fn fill(&self, step: usize, stencil: &mut Stencil) {
        let links = self.0.of(step);
        // The earlier neighbour along each axis, the oldest first.
        let mut faces =
            [0, 2, 4].map(|face| face + usize::from(links[face + 1].hex() < links[face].hex()));
        faces.sort_by_key(|&face| links[face].hex());
        let go = |from: Option<Frame>, axis: usize| {
            self.0.step(from?, faces[axis]).filter(|next| next.hex() < step)
        };
        let here = Some(Frame::new(step, Symmetry::IDENTITY));
        let [a, b, c] = [go(here, 0), go(here, 1), go(here, 2)];
        let [ab, ac, bc] = [go(a, 1), go(a, 2), go(b, 2)];
        let found =
            [a, b, c, ab, ac, bc, go(ab, 2), go(a, 0).or(a), go(b, 1).or(b), go(c, 2).or(c)];
        let predictor = match a {
            Some(_) if found.iter().all(Option::is_some) => 4,
            Some(_) if b.and(ab).is_some() => 3,
            Some(_) => 2,
            None => step.min(1),
        };
        let nearest = a.map_or(step.saturating_sub(1), Frame::hex);
        let points = found.map(|frame| frame.map_or(nearest, Frame::hex) as u32);
        stencil.set(step, predictor, &points, [points[0], points[1], points[2]]);
    }
}
