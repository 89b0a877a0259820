/// Why an input file could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The text is not as the format has it.
    #[error(transparent)]
    Text(#[from] mesh_text::Error),
    /// The format cannot hold the mesh, or a limit was reached.
    #[error(transparent)]
    Mesh(#[from] mesh_core::Error),
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The fault lies in this file, which may be an included one.
    #[error("{}: {error}", mesh_text::printable(&path.to_string_lossy()))]
    #[non_exhaustive]
    InFile {
        /// The file.
        path: std::path::PathBuf,
        /// The fault.
        error: Box<Self>,
    },
}
