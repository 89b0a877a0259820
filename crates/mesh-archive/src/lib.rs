//! Stores files in a `.hexz` archive and gives back the same bytes.
//!
//! A mesh file is stored as its mesh, which `hexcodec` codes, and its *spelling*: what turns those
//! values into the file's bytes again. A large HDF5 file is stored as *pieces* that each decode alone,
//! and a file with many steps as *segments* that are each spelled. All else goes under a general coder. The crate knows no
//! mesh format and touches no file system; `meshwright::archive` does both, and is the way to use it.
//! The items here serve that module, and may change in any release.
//!
//! ```
//! use mesh_archive::{Archive, Entry, Scope, Writer};
//! use mesh_core::{Limits, Mesh};
//!
//! let text = b"# two points\n0.50 1.00\n0.25 2.00\n";
//! let mesh = Mesh::new(2, vec![[0.5, 1., 0.], [0.25, 2., 0.]])?;
//!
//! let spool = Box::new(std::io::Cursor::new(Vec::new()));
//! let mut writer = Writer::new(Scope::File, spool, Default::default(), |_| Vec::new());
//! let files = [(Entry::default(), &text[..])];
//! writer.add_mesh(&mesh, Default::default(), &files)?;
//! let mut bytes = Vec::new();
//! writer.finish(&mut bytes)?;
//!
//! let archive = Archive::open(&bytes)?.ok_or("no archive")?;
//! let mut restored = Vec::new();
//! archive.restorer(Limits::default(), |_| Vec::new()).restore(0, &mut restored)?;
//! assert_eq!(restored, text);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![warn(unreachable_pub)]

mod assembler;
mod catalogue;
mod error;
mod member;
mod packed;
mod piece;
mod reader;
mod shelf;
mod spelling;
mod writer;

pub use assembler::{Assembler, Layout};
pub use error::Error;
pub use member::{
    Bound, Content, Entry, File, Member, Moment, Piece, Reading, Scope, Segment, Storage, gaps,
};
pub use piece::{CodedPiece, Join, checksum, joined_checksum};
pub use reader::{Archive, Restorer};
pub use shelf::Shelf;
pub use spelling::Derive;
pub use writer::{SegmentWriter, Writer};
