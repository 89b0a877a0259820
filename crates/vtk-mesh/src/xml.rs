//! The XML format: `.vtu` and its relatives.

mod blocks;
mod collection;
mod information;
mod parallel;
mod payload;
mod pieces;
mod read;
mod skipped;
mod tree;
mod write;

pub(crate) use blocks::Compressor;
pub use collection::Collection;
pub(crate) use read::read;
pub(crate) use write::{fit, write};

use mesh_core::NumberType;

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

pub(crate) fn recognise(head: &[u8]) -> bool {
    let head = head[..head.len().min(1 << 14)].trim_ascii_start();
    head.starts_with(b"<") && head.windows(8).any(|word| word.eq_ignore_ascii_case(b"<VTKFile"))
}

/// XML has no way to write these.
fn is_forbidden(c: char) -> bool {
    matches!(c, '\0'..='\x08' | '\x0B' | '\x0C' | '\x0E'..='\x1F' | '\u{FFFE}' | '\u{FFFF}')
}

fn escape(text: &str) -> String {
    let one = |c: char| match c {
        '&' | '<' | '>' | '"' | '\t' | '\n' | '\r' => format!("&#{};", u32::from(c)),
        _ => c.to_string(),
    };
    text.chars().map(one).collect()
}

pub(crate) fn safe_name(name: &str) -> String {
    name.replace(is_forbidden, "_")
}

/// As much of the comments as XML's own hold.
pub(crate) fn comments(comments: &[String]) -> Vec<String> {
    // Some readers search the whole file for tags, so none may appear in a comment.
    let is_unsafe = |c: char| is_forbidden(c) || "\r\n<".contains(c);
    let safe =
        |line: &String| line.replace(is_unsafe, " ").replace("--", "- ").trim_end().to_owned();
    comments.iter().map(safe).collect()
}
