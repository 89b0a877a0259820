/// Why a CGNS file could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The ADF or HDF5 container is damaged, or uses something that is not supported.
    #[error("{0}")]
    Container(String),
    /// A node of the file's tree is not as the standard has it.
    #[error("node {path:?}: {cause}")]
    #[non_exhaustive]
    Node {
        /// The node's path.
        path: String,
        /// What is wrong with it.
        cause: String,
    },
    /// CGNS cannot hold the mesh, or a limit was reached.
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
        error.into_format(|message| Self::Container(mesh_text::printable(&message)))
    }
}

/// Returns an error about a node unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $node:expr, $($message:tt)+) => {
        if !$condition {
            return Err($node.error(format!($($message)+)));
        }
    };
}
pub(crate) use ensure;
