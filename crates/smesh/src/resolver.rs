//! Finding included files.

use mesh_text::FileBytes;
use std::fmt::Debug;
use std::io;
use std::path::{Component, Path, PathBuf};

/// Supplies the files that `*INCLUDE` names.
///
/// ```
/// use std::{io, sync::Arc};
///
/// #[derive(Debug)]
/// struct Builtin;
///
/// impl smesh::Resolver for Builtin {
///     fn resolve(&self, name: &str) -> io::Result<smesh::FileBytes> {
///         match name {
///             "corners" => Ok(b"3 2\n1 0 0\n2 1 0\n3 0 1".to_vec().into()),
///             _ => Err(io::ErrorKind::NotFound.into()),
///         }
///     }
/// }
///
/// let mut options = smesh::ReadOptions::default();
/// options.resolver = Some(Arc::new(Builtin));
/// let text = b"*VERTICES\n*INCLUDE corners\n*ELEMENTS\nTRI\n1 3\n1 1 2 3";
/// assert_eq!(smesh::read(text, &options)?.mesh.node_count(), 3);
/// # Ok::<(), smesh::Error>(())
/// ```
pub trait Resolver: Debug + Send + Sync {
    /// The content of a file. Names mean the same in every file of a mesh, and each is asked for once.
    fn resolve(&self, name: &str) -> io::Result<FileBytes>;
}

/// Finds includes from one folder: that of the top file.
#[derive(Clone, Debug)]
pub struct Folder {
    path: PathBuf,
    may_leave: bool,
}

/// How a name leaves a [`Folder`]. It is the payload of the I/O error that refuses the name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Outside {
    /// By `..`.
    #[error("it leaves the top file's folder through `..`")]
    Parent,
    /// By an absolute path.
    #[error("it is an absolute path outside the top file's folder")]
    Absolute,
    /// By a symbolic link.
    #[error("it leaves the top file's folder through a link")]
    Link,
}

impl Folder {
    /// The folder of this file and all below it. Names that lead elsewhere are refused.
    pub fn of(top_file: impl AsRef<Path>) -> Self {
        let parent = top_file.as_ref().parent().filter(|parent| !parent.as_os_str().is_empty());
        Self { path: parent.unwrap_or(Path::new(".")).to_owned(), may_leave: false }
    }

    /// Sets whether names may lead out of the folder.
    #[must_use]
    pub const fn allow_outside(mut self, may_leave: bool) -> Self {
        self.may_leave = may_leave;
        self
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

impl Resolver for Folder {
    fn resolve(&self, name: &str) -> io::Result<FileBytes> {
        FileBytes::open(self.locate(name)?)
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
