use std::io;

/// Why an archive could not be made or restored.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The archive is damaged, or a mesh could not be coded.
    #[error(transparent)]
    Codec(#[from] hexcodec::Error),
    /// A file to be stored could not be read.
    #[error("{0}")]
    Input(io::Error),
    /// The archive, its spool or a restored file could not be written.
    #[error("{0}")]
    Output(#[from] io::Error),
    /// A member's name, or the number of members, is beyond what an archive can hold.
    #[error("{0}")]
    Unfit(&'static str),
    /// Every section is whole, and yet the result is not the original.
    #[error("the restored bytes do not match the checksum of the original")]
    NotTheOriginal,
}

impl From<mesh_core::Error> for Error {
    fn from(error: mesh_core::Error) -> Self {
        Self::Codec(error.into())
    }
}
