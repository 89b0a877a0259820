//! Encodings, and files that are not what their name says.

use crate::Error;
use std::borrow::Cow;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// Removes a byte-order mark and turns UTF-16 into UTF-8. Anything else, binary data included, comes
/// back as it is, without being read.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, [u8]>, Error> {
    let Some((body, unit)) = utf16(bytes) else {
        return Ok(Cow::Borrowed(bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(bytes)));
    };
    let (pairs, odd) = body.as_chunks();
    let mut text = String::with_capacity(pairs.len());
    let mut offset = bytes.len() - body.len();
    for character in char::decode_utf16(pairs.iter().map(|&pair| unit(pair))) {
        let character =
            character.map_err(|_| Error::at_byte(offset, "the UTF-16 text is damaged"))?;
        text.push(character);
        offset += 2 * character.len_utf16();
    }
    if !odd.is_empty() {
        return Err(Error::at_byte(offset, "the UTF-16 text ends in the middle of a character"));
    }
    if text.starts_with('\0') {
        return Err(Error::at_byte(0, "the text is UTF-32; save it as UTF-8"));
    }
    Ok(Cow::Owned(text.into_bytes()))
}

/// Like [`decode`], for recognising a format: it cannot fail, and converts only the first 64 KiB.
pub fn decode_head(bytes: &[u8]) -> Cow<'_, [u8]> {
    let Some((body, unit)) = utf16(bytes) else {
        return Cow::Borrowed(bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(bytes));
    };
    let units: Vec<_> = body.as_chunks().0.iter().take(1 << 15).map(|&pair| unit(pair)).collect();
    Cow::Owned(String::from_utf16_lossy(&units).into_bytes())
}

type UnitReader = fn([u8; 2]) -> u16;

fn utf16(bytes: &[u8]) -> Option<(&[u8], UnitReader)> {
    let is_text = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    match bytes {
        [0xff, 0xfe, body @ ..] => Some((body, u16::from_le_bytes)),
        [0xfe, 0xff, body @ ..] => Some((body, u16::from_be_bytes)),
        [a, 0, b, 0, ..] if is_text(a) && is_text(b) => Some((bytes, u16::from_le_bytes)),
        [0, a, 0, b, ..] if is_text(a) && is_text(b) => Some((bytes, u16::from_be_bytes)),
        _ => None,
    }
}

/// Says what a file is, if it is one of the things that get saved in place of a mesh: "empty",
/// "a Git LFS pointer …" or "an HTML page …".
pub fn impostor(bytes: &[u8]) -> Option<&'static str> {
    let head = decode_head(bytes);
    let head = head.trim_ascii_start();
    let starts_with = |start: &str| {
        head.get(..start.len()).is_some_and(|head| head.eq_ignore_ascii_case(start.as_bytes()))
    };
    if head.is_empty() {
        Some("empty")
    } else if starts_with("version https://git-lfs") {
        Some("a Git LFS pointer, not the data; `git lfs pull` fetches that")
    } else if starts_with("<!doctype html") || starts_with("<html") {
        Some("an HTML page, not the data; download the raw file")
    } else {
        None
    }
}
