//! What a caller of `compress` can choose.

use crate::progress::Progress;
use mesh_core::{FieldBound, FieldBounds};
use std::num::NonZeroUsize;

/// Which models code the cells and their vertices. Both keep the same promises.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Profile {
    /// The smallest and the fastest.
    #[default]
    Default,
    /// The hull, joins, four contexts and parallelogram rule of Isenburg and Alliez: the yardstick.
    Paper,
}

/// How exactly coordinates are kept.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Precision {
    /// To the bit, with NaN, infinities and -0.0.
    #[default]
    Exact,
    /// Within half a step, on a grid of 2^N - 1 steps along the longest side of the bounding box.
    /// N is from 1 to 48.
    Bits(u32),
    /// No coordinate moves by more than this. If it is too fine for a grid, they stay exact.
    Tolerance(f64),
}

/// The version of the format.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Version {
    /// The one that release 1.0 opens.
    One,
    /// The current one.
    #[default]
    Two,
}

/// Choices for [`compress`](crate::compress). The default loses nothing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The models.
    pub profile: Profile,
    /// How exactly coordinates are kept.
    pub precision: Precision,
    /// Lets nodes and cells be renumbered and cells be turned, keeping their handedness. All that
    /// refers to them follows, and the file's own ids are given up. In version 2 the file's order
    /// stays if that is smaller.
    pub reorder: bool,
    /// Decodes the result and compares it with what was meant to be stored.
    pub verify: bool,
    /// The name of the format that the mesh came from, which [`inspect`](crate::inspect) gives
    /// back.
    pub source_format: String,
    /// About how many cells go into one chunk, up to 262,144. Chunks are coded in parallel and
    /// decode alone; smaller ones cost bits. The default is about 131,072 for hexahedra, and 262,144 for other shapes.
    pub block_size: Option<NonZeroUsize>,
    /// The version to write.
    pub version: Version,
    /// How far the real values of fields may move. A share is one of the range in the mesh, and in
    /// all others that the bounds have [observed](FieldBounds::observe).
    pub field_bounds: FieldBounds,
    /// It is told of the cells that are coded, in version 2.
    pub progress: Progress,
}

impl Options {
    /// Sets [`progress`](Self::progress).
    #[must_use]
    pub fn with_progress(mut self, progress: Progress) -> Self {
        self.progress = progress;
        self
    }

    /// Sets [`field_bounds`](Self::field_bounds).
    #[must_use]
    pub fn with_field_bounds(mut self, bounds: FieldBounds) -> Self {
        self.field_bounds = bounds;
        self
    }

    /// Lets each real value of a field move by this share of its component's range.
    #[must_use]
    pub fn with_field_error(mut self, share: f64) -> Self {
        self.field_bounds = self.field_bounds.with(None, FieldBound::Share(share));
        self
    }

    /// Lets each real value of a field move by this distance.
    #[must_use]
    pub fn with_field_tolerance(mut self, tolerance: f64) -> Self {
        self.field_bounds = self.field_bounds.with(None, FieldBound::Absolute(tolerance));
        self
    }

    /// Sets [`version`](Self::version).
    #[must_use]
    pub const fn with_version(mut self, version: Version) -> Self {
        self.version = version;
        self
    }

    /// Sets [`profile`](Self::profile).
    #[must_use]
    pub const fn with_profile(mut self, profile: Profile) -> Self {
        self.profile = profile;
        self
    }

    /// Sets [`precision`](Self::precision).
    #[must_use]
    pub const fn with_precision(mut self, precision: Precision) -> Self {
        self.precision = precision;
        self
    }

    /// Sets [`precision`](Self::precision) to [`Precision::Bits`].
    #[must_use]
    pub const fn with_bits(mut self, bits: u32) -> Self {
        self.precision = Precision::Bits(bits);
        self
    }

    /// Sets [`precision`](Self::precision) to [`Precision::Tolerance`].
    #[must_use]
    pub const fn with_tolerance(mut self, tolerance: f64) -> Self {
        self.precision = Precision::Tolerance(tolerance);
        self
    }

    /// Sets [`reorder`](Self::reorder).
    #[must_use]
    pub const fn with_reorder(mut self, reorder: bool) -> Self {
        self.reorder = reorder;
        self
    }

    /// Sets [`verify`](Self::verify).
    #[must_use]
    pub const fn with_verify(mut self, verify: bool) -> Self {
        self.verify = verify;
        self
    }

    /// Sets [`source_format`](Self::source_format).
    #[must_use]
    pub fn with_source_format(mut self, name: impl Into<String>) -> Self {
        self.source_format = name.into();
        self
    }

    /// Sets [`block_size`](Self::block_size); 0 stands for the default.
    #[must_use]
    pub const fn with_block_size(mut self, cells: usize) -> Self {
        self.block_size = NonZeroUsize::new(cells);
        self
    }
}
