/// Why a HOPR file could not be read, or a mesh could not be written as one.
///
/// Messages number elements, sides and rows from 1, as the file does.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The HDF5 container is damaged, or uses something that the back end lacks.
    #[error("{0}")]
    Hdf5(String),
    /// The file is HDF5, but not a HOPR mesh.
    #[error("{0}")]
    Format(String),
    /// The tables contradict each other so that elements cannot be told apart or followed.
    #[error("{0}")]
    Tables(String),
    /// An option does not fit the mesh.
    #[error("{0}")]
    Options(String),
    /// The mesh cannot be expressed in the format, or a limit was reached.
    #[error(transparent)]
    Mesh(#[from] mesh_core::Error),
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The fault lies in this file.
    #[error("{}: {error}", path.display())]
    #[non_exhaustive]
    InFile {
        /// The file.
        path: std::path::PathBuf,
        /// The fault.
        error: Box<Self>,
    },
}

impl From<mesh_h5::Error> for Error {
    fn from(error: mesh_h5::Error) -> Self {
        match error {
            mesh_h5::Error::Format(message) => Self::Format(message),
            mesh_h5::Error::Mesh(error) => Self::Mesh(error),
            mesh_h5::Error::Io(error) => Self::Io(error),
            other => Self::Hdf5(other.to_string()),
        }
    }
}

impl Error {
    pub(crate) fn in_file(self, path: &std::path::Path) -> Self {
        Self::InFile { path: path.to_owned(), error: Box::new(self) }
    }

    pub(crate) fn unsupported(message: impl Into<String>) -> Self {
        mesh_core::Error::Unsupported(message.into()).into()
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        mesh_core::Error::Invalid(message.into()).into()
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

/// A count with its noun, for messages: `1 side`, `2 sides`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
