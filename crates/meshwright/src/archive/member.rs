//! What an archive says of a member.

use super::system;
use mesh_archive::{Content, File};
use std::path::PathBuf;
use std::time::SystemTime;

/// What a member is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MemberKind {
    /// A regular file, or another name of one.
    File,
    /// A folder.
    Folder,
    /// A symbolic link.
    Link,
}

/// A file, folder or link in an archive.
#[derive(Clone, Copy, Debug)]
pub struct Member<'a> {
    pub(super) stored: &'a mesh_archive::Member,
    pub(super) file: Option<&'a File>,
}

impl<'a> Member<'a> {
    /// Its path within the archive. The one member of a single file's archive has none.
    pub fn name(&self) -> PathBuf {
        system::path_of(&self.stored.entry.name)
    }

    /// What it is.
    pub const fn kind(&self) -> MemberKind {
        match self.stored.content {
            Content::Folder => MemberKind::Folder,
            Content::Link(_) => MemberKind::Link,
            Content::File(_) | Content::HardLink(_) => MemberKind::File,
        }
    }

    /// The length of a file; 0 for anything else.
    pub fn size(&self) -> u64 {
        self.file.map_or(0, |file| file.size)
    }

    /// The name of its format, if it is a mesh or the first of a mesh's files.
    pub fn format(&self) -> Option<&'a str> {
        Some(&self.file?.reading.as_ref()?.format)
    }

    /// The fields that were stored within a bound, each with how far its components may have moved.
    /// A file without any comes back byte for byte.
    pub fn bounds(&self) -> impl Iterator<Item = (&'a str, &'a [f64])> + use<'a> {
        let bounds = self.file.into_iter().flat_map(|file| &file.bounds);
        bounds.map(|bound| (&*bound.name, &*bound.tolerances))
    }

    /// Where a link leads.
    pub fn target(&self) -> Option<PathBuf> {
        let Content::Link(target) = &self.stored.content else { return None };
        Some(system::path_of(target))
    }

    /// Its Unix permissions. A single file leaves them, and its time, to the archive's own file.
    pub fn mode(&self) -> Option<u32> {
        self.has_name().then_some(self.stored.entry.mode)
    }

    /// When it was last changed.
    pub fn modified(&self) -> Option<SystemTime> {
        system::modified(&self.stored.entry).filter(|_| self.has_name())
    }

    const fn has_name(&self) -> bool {
        !self.stored.entry.name.is_empty()
    }
}
