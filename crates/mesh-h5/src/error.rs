/// Why an HDF5 file could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file is damaged, or uses something that the back end lacks.
    #[error("{0}")]
    Hdf5(String),
    /// The file is sound, but its contents are arranged in a way that cannot be followed.
    #[error("{0}")]
    Format(String),
    /// A limit was reached.
    #[error(transparent)]
    Mesh(#[from] mesh_core::Error),
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

impl Error {
    /// Becomes the error of a format. `damaged` takes the message about a file that cannot be followed.
    pub fn into_format<E>(self, damaged: impl FnOnce(String) -> E) -> E
    where
        E: From<mesh_core::Error> + From<std::io::Error>,
    {
        match self {
            Self::Mesh(error) => error.into(),
            Self::Io(error) => error.into(),
            Self::Hdf5(message) | Self::Format(message) => damaged(message),
        }
    }
}

/// Returns the given variant of [`Error`] with a formatted message unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $variant:ident, $($message:tt)+) => {
        if !$condition {
            return Err($crate::Error::$variant(format!($($message)+)));
        }
    };
}
pub(crate) use ensure;
