//! The public error, and damage that is still to be given its place in the file.

use arith_coder::Decoder;

/// Why a mesh could not be compressed or restored.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The bytes do not start as a `.hexz` file does.
    #[error("byte 0: not a .hexz file")]
    NotHexz,
    /// The file comes from a later release.
    #[error("byte 4: this is .hexz version {0}, which needs a newer Meshwright: please upgrade")]
    LaterVersion(u8),
    /// The file is cut short or changed.
    #[error("byte {offset}: {part}: {cause}")]
    #[non_exhaustive]
    Damaged {
        /// Where the damaged part starts.
        offset: usize,
        /// What that part holds.
        part: String,
        /// What is wrong with it.
        cause: String,
    },
    /// The mesh does not allow what the options ask, or a limit is reached.
    #[error(transparent)]
    Mesh(#[from] mesh_core::Error),
    /// The system has too little memory for the mesh that the file describes.
    #[error("there is not enough memory for {0}")]
    OutOfMemory(String),
    /// [`Options::verify`](crate::Options::verify) found a difference.
    #[error("the compressed mesh does not decode to the original; this is a fault of the codec")]
    NotVerified,
    /// The file needs a kind of section that a later release brought.
    #[error("byte 5: sections of kind {0} need a newer Meshwright: please upgrade")]
    LaterSection(u64),
    /// The file is an archive with this many coded meshes. Files that are smaller under the general
    /// coder have none.
    #[error("this archive holds {0} coded meshes, not one; the crate `meshwright` opens it")]
    NotOneMesh(usize),
    /// The caller's [`Progress`](crate::Progress) said to stop.
    #[error("it was cancelled")]
    Cancelled,
}

/// Damage whose place in the file the caller knows.
#[derive(Debug)]
pub(crate) struct Damage {
    part: &'static str,
    cause: String,
}

impl Damage {
    pub(crate) fn into_cause(self) -> String {
        self.cause
    }

    pub(crate) fn new(part: &'static str, cause: impl ToString) -> Self {
        Self { part, cause: cause.to_string() }
    }

    pub(crate) fn at(self, offset: usize) -> Error {
        Error::Damaged { offset, part: self.part.to_owned(), cause: self.cause }
    }
}

/// Runs `read` on a stream, and hands out its result only if it has used the stream exactly.
pub(crate) fn read_stream<'a, T>(
    part: &'static str,
    bytes: &'a [u8],
    read: impl FnOnce(&mut Decoder<'a>) -> T,
) -> Result<T, Damage> {
    let mut decoder = Decoder::new(bytes);
    let result = read(&mut decoder);
    decoder.finish().map(|()| result).map_err(|cause| Damage::new(part, cause))
}

/// Like [`read_stream`], for streams that are read side by side.
pub(crate) fn read_streams<'a, T>(
    part: &'static str,
    streams: &[&'a [u8]],
    read: impl FnOnce(&mut [Decoder<'a>]) -> T,
) -> Result<T, Damage> {
    let mut decoders: Vec<_> = streams.iter().map(|bytes| Decoder::new(bytes)).collect();
    let result = read(&mut decoders);
    let finished = decoders.into_iter().try_for_each(Decoder::finish);
    finished.map(|()| result).map_err(|cause| Damage::new(part, cause))
}
