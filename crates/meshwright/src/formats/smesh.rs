//! Physika, Vega and TetGen meshes.

use crate::Format;

pub(super) const FORMATS: &[Format] = &[];

/// Choices for reading.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {}

/// Choices for writing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions {}
