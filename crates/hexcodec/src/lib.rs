//! Compresses a [`Mesh`](mesh_core::Mesh) into the `.hexz` format. Any mesh can be stored, by default
//! to the bit; hexahedral meshes shrink the most.
//!
//! ```
//! use hexcodec::{Options, Precision};
//! use mesh_core::{CellKind, Labels, Limits, Mesh, Shape};
//!
//! let corners = Shape::Hex.corners().iter().map(|corner| corner.map(f64::from)).collect();
//! let mut mesh = Mesh::new(3, corners)?;
//! mesh.add_cells(CellKind::linear(Shape::Hex), (0..8).collect(), Labels::uniform(1, 1))?;
//!
//! let exact = hexcodec::compress(&mesh, &Options::default())?;
//! assert_eq!(hexcodec::decompress(exact.bytes(), Limits::default())?, mesh);
//!
//! let mut options = Options::default();
//! options.precision = Precision::Bits(12);
//! options.reorder = true;
//! let small = hexcodec::compress(&mesh, &options)?;
//! println!("{} bytes of geometry", small.sizes().geometry);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The bytes depend on neither the platform nor the number of threads. With the feature `parallel`,
//! work is spread over rayon's current pool.
//!
//! The method builds on Martin Isenburg and Pierre Alliez, "Compressing Hexahedral Volume Meshes"
//! (2002), whose own coder is [`Profile::Paper`].
#![warn(unreachable_pub)]

mod arrays;
mod backoff;
mod block;
mod cells;
mod container;
mod cpu;
mod decode;
mod encode;
mod error;
mod growth;
mod numbering;
mod options;
mod outline;
mod paper;
mod parallel;
mod partition;
mod plans;
mod quantise;
mod remainder;
mod reorder;
mod report;
mod sets;
mod topology;
mod validity;
mod values;
mod wire;

pub use container::recognise;
pub use decode::{decompress, inspect};
pub use encode::compress;
pub use error::Error;
pub use mesh_core;
pub use options::{Options, Precision, Profile};
pub use paper::{Event, Occurrences};
pub use report::{Compressed, Renumbering, Sizes, Summary};
