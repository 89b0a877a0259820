//! Archives: the same bytes back, for a mesh file or a whole folder.
//!
//! ```no_run
//! use meshwright::archive::{self, Archive, CompressOptions, RestoreOptions};
//! use meshwright::{Input, Output};
//!
//! let mut output = Output::create("run.hexz")?;
//! archive::compress_folder("run", &mut output, &CompressOptions::default())?;
//! output.commit()?;
//!
//! let input = Input::open("run.hexz", &Default::default())?;
//! let archive = Archive::open(&input)?.ok_or("it holds only values")?;
//! for member in archive.members() {
//!     println!("{}: {} bytes", member.name().display(), member.size());
//! }
//! archive.restore("again", &RestoreOptions::default())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod compress;
mod derived;
mod draft;
mod folder;
#[cfg(feature = "all-formats")]
pub(crate) mod listing;
mod member;
#[cfg(feature = "hopr")]
mod member_bytes;
mod mesh;
mod numbered;
mod open;
#[cfg(feature = "all-formats")]
mod pieces;
mod restore;
mod scatter;
#[cfg(feature = "all-formats")]
pub(crate) mod segmented;
#[cfg(feature = "all-formats")]
mod streamed;
mod system;
mod team;
mod verify;

pub use compress::{CompressOptions, Report, compress_file};
pub use folder::compress_folder;
pub use member::{Member, MemberKind};
pub use open::Archive;
pub use restore::RestoreOptions;
pub use team::Team;
#[cfg(feature = "all-formats")]
pub use {
    folder::compress_series,
    streamed::{Streamed, compress_state},
};
