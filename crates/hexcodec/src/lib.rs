//! Compresses a [`Mesh`] into the `.hexz` format. Any mesh can be stored, by default
//! to the bit; hexahedral meshes shrink the most.
//!
//! ```
//! use hexcodec::Options;
//! use mesh_core::{CellKind, Labels, Limits, Mesh, Shape};
//!
//! let corners = Shape::Hex.corners().iter().map(|corner| corner.map(f64::from)).collect();
//! let mut mesh = Mesh::new(3, corners)?;
//! mesh.add_cells(CellKind::linear(Shape::Hex), (0..8).collect(), Labels::uniform(1, 1))?;
//!
//! let exact = hexcodec::compress(&mesh, &Options::default())?;
//! assert_eq!(hexcodec::decompress(exact.bytes(), Limits::default())?, mesh);
//!
//! let options = Options::default().with_bits(12).with_reorder(true);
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

// Each folder is a stage, and imports only from the modules after it. The stages are spelled out
// here so that this is the map of the crate.

/// Version 1's container. Its bytes are frozen.
mod v1 {
    mod container;
    mod file;

    pub(crate) use container::VERSION;
    pub(crate) use file::{compress, decompress, inspect};
}

/// Version 2's container: an index of sections, and meshes stored in them.
mod v2 {
    mod array;
    mod coder;
    mod decoder;
    mod divided;
    mod index;
    mod lone;
    mod mesh;
    mod meshes;
    mod reader;
    mod recent;
    mod selection;
    mod series;
    mod source;
    mod step;
    mod writer;

    pub use array::ArrayShape;
    pub use divided::Extent;
    pub(crate) use index::VERSION;
    pub use index::{IndexBuilder, Kind, Stored};
    pub(crate) use lone::{compress, decompress, inspect};
    pub use meshes::{CodedMesh, MeshCoder, MeshDecoder};
    pub use reader::SectionReader;
    pub use selection::FieldSelector;
    pub use source::ReadAt;
    pub use writer::{SectionWriter, Spool};
}

/// A large mesh as chunks that are each a mesh, and back.
mod division {
    mod cut;
    mod excerpt;
    mod merge;
    mod numbers;
    mod renumber;
    mod rest;
    mod rows;
    mod sets;
    mod split;

    pub(crate) use cut::{Members, chunk_cells, into_chunks};
    pub use excerpt::Excerpt;
    pub(crate) use merge::{Ids, Merger};
    pub(crate) use numbers::{Counts, GlobalNumbers};
    pub(crate) use renumber::renumber;
    pub(crate) use rest::{Rest, follows_numbering, rest_of, says_more_than_chunks};
    pub(crate) use split::Splitter;
}

/// A whole mesh as streams: its chunks, and the general path for all that they leave.
mod assembly {
    mod buffers;
    mod choice;
    mod chunks;
    mod decode;
    mod encode;
    mod plan;
    mod polytopes;
    mod streams;
    mod unchunked;

    pub(crate) use choice::{Memory, encode};
    pub(crate) use decode::{decode, inspect};
    pub(crate) use encode::{Encoded, Job, Whole, report};
    pub(crate) use streams::MeshStreams;
}

/// Some of the cells, with their nodes and attributes, coded on their own: hexahedra, or any shapes
/// under `front`.
mod chunk {
    mod arrays;
    mod decode;
    mod encode;
    mod front;
    mod local_to_global;
    mod reorder;
    mod streams;

    pub(crate) use decode::DecodedChunk;
    pub(crate) use encode::{ChunkEncoder, EncodeInput, EncodedChunk};
    pub(crate) use front::{DecodedFrontChunk, FrontChunk, FrontEncoder, Part};
    pub(crate) use local_to_global::LocalToGlobal;
    pub(crate) use reorder::{order_for, reorder};
    pub(crate) use streams::ChunkStreams;
}

/// A mesh as counts, names and flat arrays, and back.
mod metadata {
    mod codes;
    mod flatten;
    mod header;
    mod stream;
    mod unflatten;

    pub(crate) use codes::{FIELD_KINDS, NUMBER_TYPES, read_kind, write_kind};
    pub(crate) use flatten::{Grouping, flatten};
    pub(crate) use header::{Header, Method, Order, main_hexahedra};
    pub(crate) use stream::{code_quantiser, decode_metadata, encode_metadata};
    pub(crate) use unflatten::unflatten;
}

/// What the encoder does before coding: cutting into chunks, and rounding.
mod prepare {
    mod cutting;
    mod inverted;
    mod partition;
    mod quantise;

    pub(crate) use cutting::Cutting;
    pub(crate) use inverted::inverted_cells;
    pub(crate) use partition::{
        MAX_CHUNK_CELLS, Partition, USUAL_CHUNK_HEXES, USUAL_FRONT_CELLS, cut,
    };
    pub(crate) use quantise::Quantiser;
}

/// Which cells there are, up to numbering.
mod connectivity {
    pub(crate) mod faces;
    pub(crate) mod front;
    pub(crate) mod handedness;
    pub(crate) mod hex;
    pub(crate) mod indexed;
    pub(crate) mod paper;
    pub(crate) mod polytopes;
    pub(crate) mod vertex_aliases;
}

/// The file's order of cells, corners, nodes and faces, relative to traversal order.
mod permutation {
    mod cell_order;
    mod cell_turns;
    mod hexahedra;
    mod match_model;
    mod nodes;
    mod order;
    mod pivot;
    mod pool;
    mod quads;
    mod subset;
    mod unsent;
    mod vertex_order;

    pub(crate) use cell_order::code_cell_order;
    pub(crate) use cell_turns::{Kept, Listing};
    pub(crate) use hexahedra::Permutation;
    pub(crate) use quads::Surface;
    pub(crate) use subset::{code_fresh, code_subset};
    pub(crate) use vertex_order::{Vertices, code_ranks_along, code_vertex_order};
}

/// Numbers on nodes and cells, coordinates included, each predicted from earlier ones.
mod attributes {
    pub(crate) mod array;
    pub(crate) mod bytes;
    pub(crate) mod elementwise;
    pub(crate) mod field;
    pub(crate) mod float;
    pub(crate) mod index_set;
    pub(crate) mod integer;
    pub(crate) mod predict;
}

/// Lists of cells, their symmetries, and how to walk among hexahedra.
mod topology {
    mod adjacency;
    mod cell_list;
    mod cells;
    mod frame;
    mod hex_chunk;
    mod incidence;
    mod matching;
    mod turns;
    mod vertices;

    pub(crate) use adjacency::FaceAdjacency;
    pub(crate) use cell_list::CellList;
    pub(crate) use cells::{Cells, Hex, NONE, QUAD, Quad, corner_weights, sorted};
    pub(crate) use frame::{Frame, Symmetry};
    pub(crate) use hex_chunk::HexChunk;
    pub(crate) use incidence::Incidence;
    pub(crate) use matching::match_faces;
    pub(crate) use turns::{Corners, MAX_CORNERS, Turns, are_joined};
    pub(crate) use vertices::Vertices;
}

/// Helpers that know no mesh.
mod support {
    pub(crate) mod backoff;
    pub(crate) mod cpu;
    pub(crate) mod logistic;
    pub(crate) mod signature;
    pub mod threads;
    pub mod wire;
}

mod error;
mod options;
mod progress;
mod report;

pub use error::Error;
pub use mesh_core;
pub use options::{Options, Precision, Profile, Version};
pub use progress::Progress;
pub use report::{Compressed, Event, Occurrences, Renumbering, Sizes, Summary};

/// The container of version 2, for the crate `mesh-archive`. It may change in any release.
#[doc(hidden)]
pub mod container {
    pub use crate::division::Excerpt;
    pub use crate::progress::Meter;
    pub use crate::support::{threads, wire};
    pub use crate::v2::{
        ArrayShape, CodedMesh, Extent, FieldSelector, IndexBuilder, Kind, MeshCoder, MeshDecoder,
        ReadAt, SectionReader, SectionWriter, Spool, Stored,
    };
}

use mesh_core::{Limits, Mesh};
use support::signature::{MAGIC, version_of};

/// Whether the bytes start as a `.hexz` file does.
pub fn recognise(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC)
}

/// Compresses a mesh.
///
/// # Errors
/// Only where the options ask for more than the default: quantising a coordinate that is not finite,
/// renumbering a mesh that holds indices of unknown layout, or a failed verification.
pub fn compress(mesh: &Mesh, options: &Options) -> Result<Compressed, Error> {
    match options.version {
        Version::One => v1::compress(mesh, options),
        Version::Two => v2::compress(mesh, options),
    }
}

/// Restores a mesh. `limits` bounds the memory that its arrays, and the work on them, may take.
///
/// # Errors
/// If the file is cut short, changed in any bit, from a later release, over the limit, or an archive
/// that does not hold exactly one coded mesh.
pub fn decompress(bytes: &[u8], limits: Limits) -> Result<Mesh, Error> {
    match version_of(bytes)? {
        v1::VERSION => v1::decompress(bytes, limits),
        v2::VERSION => v2::decompress(bytes, limits),
        later => Err(Error::LaterVersion(later)),
    }
}

/// Tells how a file was made and where its bytes went, without decoding the mesh.
///
/// # Errors
/// As for [`decompress`].
pub fn inspect(bytes: &[u8], limits: Limits) -> Result<Summary, Error> {
    match version_of(bytes)? {
        v1::VERSION => v1::inspect(bytes, limits),
        v2::VERSION => v2::inspect(bytes, limits),
        later => Err(Error::LaterVersion(later)),
    }
}
