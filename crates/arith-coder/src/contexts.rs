/// A model for each of very many contexts, in a table of fixed size.
///
/// Contexts whose hashes collide share a model, which costs bits but never correctness.
#[derive(Clone, Debug)]
pub struct Contexts<M> {
    models: Vec<M>,
    shift: u32,
}

impl<M: Clone> Contexts<M> {
    /// 2 to the power `bits` (1 to 30) copies of `model`.
    pub fn new(bits: u32, model: M) -> Self {
        let bits = bits.clamp(1, 30);
        Self { models: vec![model; 1 << bits], shift: u64::BITS - bits }
    }

    /// The model for a context.
    #[inline(always)]
    pub fn get(&mut self, context: u64) -> &mut M {
        const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
        &mut self.models[(context.wrapping_mul(GOLDEN_RATIO) >> self.shift) as usize]
    }
}
