//! The XML format: `.vtu` and its relatives.

mod blocks;
mod collection;
mod information;
mod parallel;
mod payload;
mod pieces;
mod read;
mod skipped;
mod write;

pub(crate) use blocks::Compressor;
pub use collection::Collection;
pub(crate) use read::read;
pub(crate) use write::{fit, write};

pub(crate) use mesh_text::xml::{comments, safe_name};

use mesh_core::NumberType;
use mesh_text::xml::{Tree, escape, is_forbidden};

/// The arrays of `<Cells>`, in the order of the layout's index types.
const CELL_ARRAYS: [&str; 3] = ["connectivity", "offsets", "types"];

/// The streams of the polyhedra, and where each cell's ends.
const FACE_STREAMS: [&str; 2] = ["faces", "faceoffsets"];

/// In the order of [`NumberType::ALL`].
const TYPES: [&str; 10] = [
    "Int8", "UInt8", "Int16", "UInt16", "Int32", "UInt32", "Int64", "UInt64", "Float32", "Float64",
];

fn type_name(number_type: NumberType) -> &'static str {
    TYPES[NumberType::ALL.iter().position(|&own| own == number_type).unwrap_or(9)]
}

/// The type that the outermost element states. The rest of the file is not looked at.
pub(crate) fn type_of(head: &[u8]) -> Option<String> {
    let tag = &head[head
        .windows(8)
        .take(1 << 14)
        .position(|word| word.eq_ignore_ascii_case(b"<VTKFile"))?..];
    let alone = [&tag[..memchr::memchr(b'>', tag)?], b"/>"].concat();
    let tree = Tree::parse(&alone).ok()?;
    Some(tree.named(tree.document(), "VTKFile").next()?.get("type")?.trim().to_owned())
}

pub(crate) fn recognise(head: &[u8]) -> bool {
    let head = head[..head.len().min(1 << 14)].trim_ascii_start();
    head.starts_with(b"<") && head.windows(8).any(|word| word.eq_ignore_ascii_case(b"<VTKFile"))
}
