use crate::Format;
use std::path::{Path, PathBuf};
use std::{fmt, io};

/// The error of any format's crate.
pub(crate) type Cause = Box<dyn std::error::Error + Send + Sync>;

/// A failure to read or write, with the file that it concerns.
#[derive(Debug)]
pub struct Error {
    path: Option<PathBuf>,
    kind: ErrorKind,
}

/// What went wrong.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The system could not read or write.
    #[error("{0}")]
    Io(#[from] io::Error),
    /// The input is something else, such as a folder or a web page.
    #[error("it is {0}")]
    NotAMesh(&'static str),
    /// Neither the content nor the extension belongs to a format.
    #[error("the content is not in a known mesh format ({})", list(|format| format.name()))]
    UnknownContent,
    /// No output format was named, and the extension names none.
    #[error(
        "no known extension tells the output format ({})",
        list(|format| format.extensions().first().unwrap_or(&format.name()))
    )]
    UnknownExtension,
    /// The output exists and may not be replaced.
    #[error("the file exists")]
    Exists,
    /// The gzip, zstd or xz packing is damaged.
    #[error("the {0} data is damaged or cut short: {1}")]
    Packing(&'static str, io::Error),
    /// The packed input expands past [`Limits`](crate::Limits).
    #[error("the {0} data expands to a size over the limit of {1} bytes")]
    OverLimit(&'static str, u64),
    /// The caller's callback for progress said to stop.
    #[error("it was cancelled")]
    Cancelled,
    /// The format's reader or writer failed. The box holds the error type of the format's crate.
    #[error("{0}")]
    Format(Box<dyn std::error::Error + Send + Sync>),
}

fn list(word: fn(&'static Format) -> &'static str) -> String {
    Format::all().map(word).collect::<Vec<_>>().join(", ")
}

impl Error {
    pub(crate) fn new(path: Option<&Path>, kind: impl Into<ErrorKind>) -> Self {
        Self { path: path.map(Path::to_owned), kind: kind.into() }
    }

    /// Wraps an adapter's error, unless it is one of ours and so names its file already.
    pub(crate) fn from_cause(path: Option<&Path>, cause: Cause) -> Self {
        if is_cancellation(&*cause) {
            return Self::new(path, ErrorKind::Cancelled);
        }
        cause.downcast().map_or_else(|cause| Self::new(path, ErrorKind::Format(cause)), |own| *own)
    }

    /// The file, unless the data was in memory or a stream.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// What went wrong.
    pub const fn kind(&self) -> &ErrorKind {
        &self.kind
    }
}

/// A cancellation may pass through an archive, and through the reader of a HOPR file in it.
#[cfg(feature = "hexz")]
fn is_cancellation(error: &(dyn std::error::Error + 'static)) -> bool {
    #[cfg(feature = "hopr")]
    if let Some(hopr_h5::Error::Io(error)) = error.downcast_ref() {
        return error.get_ref().is_some_and(|inner| is_cancellation(inner));
    }
    matches!(error.downcast_ref(), Some(hexcodec::Error::Cancelled))
        || matches!(
            error.downcast_ref(),
            Some(mesh_archive::Error::Codec(hexcodec::Error::Cancelled))
        )
}

#[cfg(not(feature = "hexz"))]
fn is_cancellation(_: &(dyn std::error::Error + 'static)) -> bool {
    false
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = &self.path {
            write!(f, "{}: ", path.display())?;
        }
        self.kind.fmt(f)
    }
}

impl std::error::Error for Error {}
