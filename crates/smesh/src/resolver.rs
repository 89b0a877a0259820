//! Finding included files.

use mesh_text::FileBytes;
use std::fmt::Debug;
use std::io;
use std::path::{Path, PathBuf};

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
pub struct Folder(mesh_text::Folder);

/// How a name leaves a [`Folder`]. It is the payload of the I/O error that refuses the name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Outside {
    /// By `..`.
    #[error("{}", mesh_text::Outside::Parent)]
    Parent,
    /// By an absolute path.
    #[error("{}", mesh_text::Outside::Absolute)]
    Absolute,
    /// By a symbolic link.
    #[error("{}", mesh_text::Outside::Link)]
    Link,
}

impl Folder {
    /// The folder of this file and all below it. Names that lead elsewhere are refused.
    pub fn of(top_file: impl AsRef<Path>) -> Self {
        Self(mesh_text::Folder::of(top_file))
    }

    /// Sets whether names may lead out of the folder.
    #[must_use]
    pub const fn allow_outside(mut self, may_leave: bool) -> Self {
        self.0.set_may_leave(may_leave);
        self
    }

    /// The regular file that a name stands for.
    pub fn locate(&self, name: &str) -> io::Result<PathBuf> {
        self.0.locate(name).map_err(|error| match error.downcast() {
            Ok(mesh_text::Outside::Parent) => io::Error::other(Outside::Parent),
            Ok(mesh_text::Outside::Absolute) => io::Error::other(Outside::Absolute),
            Ok(mesh_text::Outside::Link) => io::Error::other(Outside::Link),
            Err(error) => error,
        })
    }
}

impl Resolver for Folder {
    fn resolve(&self, name: &str) -> io::Result<FileBytes> {
        FileBytes::open(self.locate(name)?)
    }
}
