//! The rule for files that a file names: they lie in its folder, or below.

use std::path::{Component, Path, PathBuf};
use std::{fmt, io};

/// Finds includes and companion files from one folder: that of the top file.
#[derive(Clone, Debug)]
pub struct Folder {
    path: PathBuf,
    may_leave: bool,
}

/// How a name leaves a [`Folder`]. It is the payload of the I/O error that refuses the name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outside {
    /// By `..`.
    Parent,
    /// By an absolute path.
    Absolute,
    /// By a symbolic link.
    Link,
}

impl fmt::Display for Outside {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Parent => "it leaves the top file's folder through `..`",
            Self::Absolute => "it is an absolute path outside the top file's folder",
            Self::Link => "it leaves the top file's folder through a link",
        })
    }
}

impl std::error::Error for Outside {}

impl Folder {
    /// The folder of this file and all below it. Names that lead elsewhere are refused.
    pub fn of(top_file: impl AsRef<Path>) -> Self {
        let parent = top_file.as_ref().parent().filter(|parent| !parent.as_os_str().is_empty());
        Self { path: parent.unwrap_or(Path::new(".")).to_owned(), may_leave: false }
    }

    /// Sets whether names may lead out of the folder.
    pub const fn set_may_leave(&mut self, may_leave: bool) {
        self.may_leave = may_leave;
    }

    /// One spelling for the names that differ only in dots and slashes, by which to know a file again.
    pub fn plain_name(name: &str) -> String {
        let mut parts = Vec::new();
        for part in name.split(['/', '\\']).filter(|part| !["", "."].contains(part)) {
            match parts.last() {
                Some(&last) if part == ".." && last != ".." => _ = parts.pop(),
                _ => parts.push(part),
            }
        }
        let root = if name.starts_with(['/', '\\']) { "/" } else { "" };
        format!("{root}{}", parts.join("/"))
    }

    /// The regular file that a name stands for.
    pub fn locate(&self, name: &str) -> io::Result<PathBuf> {
        let (root, refuse) = (self.path.canonicalize()?, |way: Outside| Err(io::Error::other(way)));
        // Files made on Windows separate folders by backslashes.
        let name = PathBuf::from(name.replace('\\', "/"));
        // Asking before looking keeps the message from telling what exists outside.
        let spelled = without_dots(&root.join(&name));
        let is_inside =
            spelled.starts_with(&root) || spelled.starts_with(std::path::absolute(&self.path)?);
        if !self.may_leave && !is_inside {
            return refuse(if name.has_root() { Outside::Absolute } else { Outside::Parent });
        }
        let path = root.join(name).canonicalize()?;
        if !self.may_leave && !path.starts_with(&root) {
            return refuse(Outside::Link);
        }
        if path.is_file() { Ok(path) } else { Err(io::Error::other("it is not a regular file")) }
    }
}

fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => _ = plain.pop(),
            other => plain.push(other),
        }
    }
    plain
}
