//! What a prediction scheme tells the coders of attributes.

/// The most features in a predictor.
pub(crate) const MAX_FEATURES: usize = 15;

/// The number of families. Predictors of one family share their fitted weights and their contexts.
pub(crate) const FAMILIES: usize = 4;

/// Weights on the points of a stencil, as (place, weight).
pub(crate) type Terms = Vec<(usize, f64)>;

/// One way to predict an item from a stencil of earlier ones.
#[derive(Clone, Debug, Default)]
pub(crate) struct Predictor {
    pub(crate) family: usize,
    /// The number of points; with none, the prediction is 0.
    pub(crate) len: usize,
    /// The plain prediction. Its weights add up to 1.
    pub(crate) base: Terms,
    /// Corrections whose coefficient is fitted to the mesh. Each one's weights add up to 0.
    pub(crate) features: Vec<Terms>,
    /// `[a, b, c]`: where points b and c have the same value, the item may well repeat point a.
    pub(crate) repeats: Vec<[usize; 3]>,
}

impl Predictor {
    pub(super) fn new(
        family: usize,
        len: usize,
        base: &[(usize, f64)],
        repeats: &[[usize; 3]],
    ) -> Self {
        Self { family, len, base: base.to_vec(), features: Vec::new(), repeats: repeats.to_vec() }
    }

    /// Adds a feature that pulls the plain prediction towards another.
    pub(super) fn or(mut self, other: &[(usize, f64)]) -> Self {
        let away = self.base.iter().map(|&(place, weight)| (place, -weight));
        self.features.push(other.iter().copied().chain(away).collect());
        self
    }
}

/// The most points in a stencil.
pub(crate) const MAX_POINTS: usize = 64;

/// One step of a scheme.
pub(crate) struct Stencil {
    /// The item that is coded.
    pub(crate) target: usize,
    pub(crate) predictor: usize,
    /// Earlier items, the nearest first.
    pub(crate) points: [u32; MAX_POINTS],
    /// Earlier steps whose errors should be like this one's. The first step names itself.
    pub(crate) peers: [u32; 3],
}

impl Stencil {
    pub(crate) const fn new() -> Self {
        Self { target: 0, predictor: 0, points: [0; MAX_POINTS], peers: [0; 3] }
    }

    #[inline(always)]
    pub(super) fn set(&mut self, target: usize, predictor: usize, points: &[u32], peers: [u32; 3]) {
        self.target = target;
        self.predictor = predictor;
        self.peers = peers;
        self.points[..points.len()].copy_from_slice(points);
    }
}

pub(crate) trait PredictionScheme {
    fn steps(&self) -> usize;

    fn predictors(&self) -> &[Predictor];

    /// The item that a step codes.
    fn target(&self, step: usize) -> usize {
        step
    }

    fn fill(&self, step: usize, stencil: &mut Stencil);

    /// Whether to code as the paper does: no fitting, no repeats and no context but the component.
    fn is_plain(&self) -> bool {
        false
    }
}
