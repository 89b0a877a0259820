//! What stands in where there is no vector code for the processor.

use super::{BLOCK, Edges, LANES, Text};

/// Cannot be made.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Vectors {}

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
