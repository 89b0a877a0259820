//! The permissions and the time that a new file takes over.

use std::fs::{File, Metadata, Permissions};
use std::time::SystemTime;

/// Some file systems have neither, so a failure to set them is no error.
#[derive(Clone, Debug)]
pub(crate) struct Attributes {
    pub(crate) permissions: Option<Permissions>,
    pub(crate) modified: Option<SystemTime>,
    /// The group whose rights the permissions state.
    pub(crate) group: Option<u32>,
}

impl Attributes {
    #[cfg(unix)]
    pub(crate) fn of(metadata: &Metadata) -> Self {
        use std::os::unix::fs::{MetadataExt, PermissionsExt};
        Self {
            permissions: Some(Permissions::from_mode(metadata.mode() & 0o777)),
            modified: metadata.modified().ok(),
            group: Some(metadata.gid()),
        }
    }

    #[cfg(not(unix))]
    pub(crate) fn of(metadata: &Metadata) -> Self {
        Self {
            permissions: Some(metadata.permissions()),
            modified: metadata.modified().ok(),
            group: None,
        }
    }

    /// Comes before the data, so that a private file is never readable.
    pub(crate) fn set_permissions(&self, file: &File) {
        let Some(permissions) = self.permissions.clone() else { return };
        #[cfg(unix)]
        if self.group.is_some() && std::os::unix::fs::fchown(file, None, self.group).is_err() {
            // The file stays in another group, which gets no more than everyone had.
            use std::os::unix::fs::PermissionsExt;
            let mode = permissions.mode();
            file.set_permissions(Permissions::from_mode(mode & (!0o070 | mode << 3))).ok();
            return;
        }
        file.set_permissions(permissions).ok();
    }

    /// Comes after the data.
    pub(crate) fn set_time(&self, file: &File) {
        if let Some(modified) = self.modified {
            file.set_modified(modified).ok();
        }
    }
}
