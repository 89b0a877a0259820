//! How far the environment lets the choice of instructions go.

use std::sync::LazyLock;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Scalar,
    Avx2,
    Best,
}

impl Level {
    /// What `MESHWRIGHT_SIMD` says. It can only rule instructions out.
    pub(super) fn allowed() -> Self {
        static ALLOWED: LazyLock<Level> =
            LazyLock::new(|| match std::env::var("MESHWRIGHT_SIMD").as_deref() {
                Ok("scalar") => Level::Scalar,
                Ok("avx2") => Level::Avx2,
                _ => Level::Best,
            });
        *ALLOWED
    }
}
