//! What an archive says of each of its members.

/// What an archive was made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// One file, whose name, permissions and time are left to the archive's own file.
    File,
    /// The files of one mesh, the named one first.
    Mesh,
    /// A folder.
    Folder,
    /// The files of a time series, the one that lists the others first.
    Series,
}

impl Scope {
    /// Whether there may be many meshes, and so much that it must not all be in memory.
    pub(crate) const fn is_many(self) -> bool {
        matches!(self, Self::Folder | Self::Series)
    }
}

/// What a folder knows of a member.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Entry {
    /// The path within the archive, with `/` between its parts; empty for the folder itself.
    pub name: Vec<u8>,
    /// Unix permissions.
    pub mode: u32,
    /// When it was last changed: seconds since 1970, and nanoseconds.
    pub modified: (i64, u32),
}

/// A file, folder or link.
#[derive(Clone, Debug)]
pub struct Member {
    /// Its name, permissions and time.
    pub entry: Entry,
    /// What it is.
    pub content: Content,
}

/// What a member is.
#[derive(Clone, Debug)]
pub enum Content {
    /// A folder.
    Folder,
    /// A symbolic link, with its target.
    Link(Vec<u8>),
    /// Another name for the file that is the member with this number.
    HardLink(usize),
    /// A regular file.
    File(File),
}

/// A regular file.
#[derive(Clone, Debug)]
pub struct File {
    /// Its length.
    pub size: u64,
    /// The CRC-32 of its bytes.
    pub checksum: u32,
    /// `None` if it is no mesh, or only a further part of one.
    pub reading: Option<Reading>,
    /// Where its bytes come from.
    pub storage: Storage,
    /// How far its fields may be from the original's. The size and checksum are of what comes back.
    pub bounds: Vec<Bound>,
}

/// How far the values of a field may have moved.
#[derive(Clone, Debug, PartialEq)]
pub struct Bound {
    /// The field's name.
    pub name: String,
    /// A distance for each component.
    pub tolerances: Vec<f64>,
}

/// Some plain bytes of a file, and the part of an array that follows them.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    /// The number of plain bytes.
    pub plain_len: u64,
    /// The section of the array.
    pub section: usize,
}

/// This many sections of arrays are coded side by side.
pub(crate) const SECTIONS_AT_ONCE: usize = 4;

/// How a file was read as a mesh.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reading {
    /// The name of its format.
    pub format: String,
    /// The extension of its name, if that is another format's; otherwise empty.
    pub extension: String,
    /// Whether the reader left something out of the mesh, which only the file's bytes still have.
    pub had_losses: bool,
}

/// How a file is stored.
#[derive(Clone, Debug)]
pub enum Storage {
    /// Under the general coder.
    Plain {
        /// Its place among the bytes of all plain files.
        offset: u64,
    },
    /// As a mesh and its spelling.
    Spelled {
        /// The section of the mesh.
        mesh: usize,
        /// The section of the spelling.
        spelling: usize,
    },
    /// As arrays of reals, with plain bytes around them.
    Arrays {
        /// The place of its plain bytes among those of all files.
        offset: u64,
        /// Their number. Those that the pieces leave come last.
        plain_len: u64,
        /// In the order of the file.
        pieces: Vec<Piece>,
    },
}
