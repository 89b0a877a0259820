/// Why an Exodus file could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The netCDF container is damaged, or uses something that is not supported.
    #[error("{0}")]
    Container(String),
    /// A variable is missing, or not as the format has it.
    #[error("variable {name:?}: {cause}")]
    #[non_exhaustive]
    Variable {
        /// The variable's name.
        name: String,
        /// What is wrong with it.
        cause: String,
    },
    /// Exodus cannot hold the mesh, or a limit was reached.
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

impl Error {
    pub(crate) fn variable(name: &str, cause: impl Into<String>) -> Self {
        Self::Variable { name: name.to_owned(), cause: cause.into() }
    }

    pub(crate) fn unsupported(message: impl Into<String>) -> Self {
        mesh_core::Error::Unsupported(message.into()).into()
    }
}

impl From<mesh_text::Error> for Error {
    fn from(error: mesh_text::Error) -> Self {
        Self::Container(error.to_string())
    }
}

impl From<mesh_h5::Error> for Error {
    fn from(error: mesh_h5::Error) -> Self {
        error.into_format(|message| Self::Container(mesh_text::printable(&message)))
    }
}

/// Returns an error about a variable unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $name:expr, $($message:tt)+) => {
        if !$condition {
            return Err($crate::Error::variable($name, format!($($message)+)));
        }
    };
}
pub(crate) use ensure;
