//! Arrays of strings: a line each in text, and in binary a length before each.

use super::{escape, unescape};
use mesh_text::{ByteOrder, Error, Scanner, to_text};
use std::io::{self, Write};

pub(super) fn read(
    text: &mut Scanner,
    count: usize,
    is_binary: bool,
) -> Result<Vec<String>, Error> {
    text.end_line()?;
    let mut cursor = text.binary(ByteOrder::Big);
    cursor.claim("strings", count, 1)?;
    let mut strings = Vec::new();
    while strings.len() < count {
        if is_binary {
            // The two highest bits say how many bytes the length has.
            let first: u8 = cursor.number("the length of a string")?;
            let rest = cursor.records("bytes of a length", (8 >> (first >> 6)) - 1, 1)?;
            let len =
                rest.iter().fold(u64::from(first & 0x3F), |len, &byte| len << 8 | u64::from(byte));
            strings
                .push(to_text(cursor.records("bytes of a string", len as usize, 1)?).into_owned());
            text.seek(cursor.offset());
        } else if text.rest().is_empty() {
            return Err(text.expected("a string").with_hint("it may be cut short"));
        } else {
            strings.push(unescape(text.line().as_bytes()));
        }
    }
    Ok(strings)
}

/// `ended` has a 0 after each string.
pub(super) fn write(mut out: impl Write, ended: &[u8], is_binary: bool) -> io::Result<()> {
    for string in ended.split_inclusive(|&byte| byte == 0).map(|own| &own[..own.len() - 1]) {
        if !is_binary {
            writeln!(out, "{}", escape(&to_text(string)))?;
            continue;
        }
        let len = string.len() as u64;
        let mark = (1..4).rev().find(|mark| len < 1 << ((64 >> mark) - 2)).unwrap_or(0);
        let size = 8 >> mark;
        out.write_all(&(len | mark << (8 * size - 2)).to_be_bytes()[8 - size..])?;
        out.write_all(string)?;
    }
    writeln!(out)
}
