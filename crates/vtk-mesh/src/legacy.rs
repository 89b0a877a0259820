//! The legacy format, `.vtk`.

mod metadata;
mod read;
mod strings;
mod write;

pub(crate) use read::read;
pub(crate) use write::{fit, write};

use crate::usage::{BITS, IDS};
use mesh_core::NumberType;
use mesh_text::{Scanner, to_text};

/// VTK's own title, which says nothing and so is no comment.
const NO_TITLE: &str = "vtk output";

/// Each type's names. The first is written.
const TYPES: [(NumberType, &[&str]); 10] = [
    (NumberType::I8, &["char", "signed_char", "vtktypeint8"]),
    (NumberType::U8, &["unsigned_char", "vtktypeuint8", BITS]),
    (NumberType::I16, &["short", "vtktypeint16"]),
    (NumberType::U16, &["unsigned_short", "vtktypeuint16"]),
    (NumberType::I32, &["int", "vtktypeint32", "int32", "integer", IDS]),
    (NumberType::U32, &["unsigned_int", "vtktypeuint32"]),
    (NumberType::I64, &["vtktypeint64", "long"]),
    (NumberType::U64, &["vtktypeuint64", "unsigned_long"]),
    (NumberType::F32, &["float", "vtktypefloat32", "float32"]),
    (NumberType::F64, &["double", "vtktypefloat64"]),
];

/// The names after which VTK makes another class of array than after their type's first name, and
/// the first names that are not always written. An array keeps these.
const DISTINCT_TYPES: [&str; 7] =
    ["signed_char", BITS, IDS, "long", "unsigned_long", "vtktypeint64", "vtktypeuint64"];

/// The keywords that give an array a role and a fixed number of components.
const ROLES: [(&str, &str, usize); 7] = [
    ("VECTORS", "Vectors", 3),
    ("NORMALS", "Normals", 3),
    ("TENSORS", "Tensors", 9),
    ("TENSORS6", "Tensors", 6),
    ("GLOBAL_IDS", "GlobalIds", 1),
    ("PEDIGREE_IDS", "PedigreeIds", 1),
    ("EDGE_FLAGS", "EdgeFlag", 1),
];

pub(crate) fn recognise(head: &[u8]) -> bool {
    take_signature(&mut Scanner::new(head).until(1 << 12))
}

fn take_signature(text: &mut Scanner) -> bool {
    (text.keyword("#vtk") || (text.keyword("#") && text.keyword("vtk"))) && text.keyword("DataFile")
}

/// Takes a keyword that may be missing, without wandering into binary data that is there instead.
fn optional(text: &mut Scanner, keyword: &str) -> bool {
    let mut ahead = text.until(text.offset() + 256);
    let is_there = ahead.keyword(keyword);
    text.seek(ahead.offset());
    is_there
}

/// As much of the comments as the one line of the title holds.
pub(crate) fn title(comments: &[String]) -> Vec<String> {
    let mut title =
        comments.first().map_or(String::new(), |line| line.replace(char::is_control, " "));
    title.truncate(title.floor_char_boundary(255));
    [title.trim_end().to_owned()]
        .into_iter()
        .filter(|title| !title.is_empty() && title != NO_TITLE)
        .collect()
}

/// VTK reads at most 255 bytes of an escaped name; a number may yet be added.
pub(crate) fn safe_name(name: &str) -> String {
    let mut len = 0;
    let fits = |c: &char| {
        len += escape(c.encode_utf8(&mut [0; 4])).len();
        len <= 245
    };
    // The reader would take these two for keywords.
    let mark = if ["METADATA", "NULL_ARRAY"].iter().any(|word| word.eq_ignore_ascii_case(name)) {
        "_"
    } else {
        ""
    };
    name.chars().take_while(fits).chain(mark.chars()).collect()
}

fn escape(name: &str) -> String {
    let one = |byte: u8| match byte {
        b'!'..=b'~' if byte != b'%' && byte != b'"' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    name.bytes().map(one).collect()
}

fn unescape(mut word: &[u8]) -> String {
    let mut bytes = Vec::new();
    while let Some((&first, rest)) = word.split_first() {
        let digit = |at: usize| char::from(*rest.get(at)?).to_digit(16);
        let escaped = digit(0).zip(digit(1)).filter(|_| first == b'%');
        bytes.push(escaped.map_or(first, |(high, low)| (16 * high + low) as u8));
        word = &rest[if escaped.is_some() { 2 } else { 0 }..];
    }
    to_text(&bytes).into_owned()
}
