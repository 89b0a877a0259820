/// Why a mesh could not be built, changed or written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The parts of a mesh contradict each other.
    #[error("{0}")]
    Invalid(String),
    /// The mesh is sound, but the operation or format cannot take it.
    #[error("{0}")]
    Unsupported(String),
    /// The input asks for more memory than [`Limits`](crate::Limits) allows.
    #[error("{what} would take {needed} bytes, over the limit of {limit}")]
    OverLimit {
        /// What was about to be allocated.
        what: String,
        /// Its size in bytes.
        needed: u64,
        /// The bytes that were left.
        limit: u64,
    },
}

/// Returns [`Error::Invalid`] with a formatted message unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        if !$condition {
            return Err($crate::Error::Invalid(format!($($message)+)));
        }
    };
}
pub(crate) use require;
