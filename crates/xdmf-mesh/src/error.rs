use std::path::PathBuf;

/// Why an XDMF file could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The XML is damaged, or not as the format has it.
    #[error(transparent)]
    Text(#[from] mesh_text::Error),
    /// The XML asks for something that is not supported.
    #[error(transparent)]
    Unsupported(mesh_text::Error),
    /// An HDF5 file is damaged, or uses something that is not supported.
    #[error("{0}")]
    HeavyData(String),
    /// XDMF cannot hold the mesh, or a limit was reached.
    #[error(transparent)]
    Mesh(#[from] mesh_core::Error),
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The fault lies in this file, which may be one that the top file names.
    #[error("{}: {error}", mesh_text::printable(&path.to_string_lossy()))]
    #[non_exhaustive]
    InFile {
        /// The file.
        path: PathBuf,
        /// The fault.
        error: Box<Self>,
    },
}

impl Error {
    pub(crate) fn in_file(self, path: impl Into<PathBuf>) -> Self {
        Self::InFile { path: path.into(), error: Box::new(self) }
    }

    /// The cause, if it is only that something is not supported.
    pub(crate) fn lack(&self) -> Option<&str> {
        match self {
            Self::Unsupported(error) => Some(error.message()),
            Self::InFile { error, .. } => error.lack(),
            _ => None,
        }
    }
}

impl From<mesh_h5::Error> for Error {
    fn from(error: mesh_h5::Error) -> Self {
        error.into_format(|message| Self::HeavyData(mesh_text::printable(&message)))
    }
}
