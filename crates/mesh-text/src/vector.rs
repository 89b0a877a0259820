//! Vector instructions, chosen at run time. They give the same results as the plain code, and leave
//! to it whatever is unusual.

#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(target_arch = "x86_64")]
pub(crate) use avx512::Vectors;

/// The bytes that are classified at once.
pub(crate) const BLOCK: usize = 64;
/// The bytes in a window: a power of two, so that a mask can stand in for a bounds check.
pub(crate) const SPAN: usize = 1 << 13;
/// The tokens that are converted at once.
pub(crate) const LANES: usize = 8;
/// Marks a token that is not an integer of up to eight digits. NaN does the same for reals.
pub(crate) const NO_INTEGER: u32 = u32::MAX;

pub(crate) type Text = [u8; SPAN + BLOCK];
/// The start and the end of each token in turn.
pub(crate) type Edges = [u16; SPAN + BLOCK];

/// Cannot be made: there is no vector code for this processor.
#[cfg(not(target_arch = "x86_64"))]
#[derive(Clone, Copy, Debug)]
pub(crate) enum Vectors {}

#[cfg(not(target_arch = "x86_64"))]
impl Vectors {
    pub(crate) const fn detect() -> Option<Self> {
        None
    }

    pub(crate) fn find_edges(self, _: &[[u8; BLOCK]], _: u8, _: &mut Edges) -> usize {
        match self {}
    }

    #[cfg(feature = "parallel")]
    pub(crate) fn count_starts(self, _: &[[u8; BLOCK]], _: u8) -> usize {
        match self {}
    }

    pub(crate) fn integers(self, _: &Text, _: &Edges, _: &mut [[u32; LANES]]) {}

    pub(crate) fn reals(self, _: &Text, _: &Edges, _: &mut [[f64; LANES]]) {}

    pub(crate) fn print_indices(self, _: &[u32], _: u32, _: &mut [u8; BLOCK]) -> Option<usize> {
        None
    }

    pub(crate) fn print_reals(self, _: &[f64], _: &mut [u8; BLOCK]) -> Option<usize> {
        None
    }
}
