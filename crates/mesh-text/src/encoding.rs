//! Encodings, blanks, and files that are not what their name says.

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

/// A name or comment as a string: UTF-8 where it is valid as such, otherwise Windows-1252 (Latin-1).
/// The scanner tells characters apart in the same way, so the string has the tokens that the bytes had.
pub fn to_text(bytes: &[u8]) -> Cow<'_, str> {
    const FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    let character = |&byte: &u8| {
        let special = byte.checked_sub(0x80).and_then(|n| FROM_0X80.chars().nth(n.into()));
        special.unwrap_or(char::from(byte))
    };
    let chunks = bytes.utf8_chunks();
    let mixed =
        chunks.flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().map(character)));
    str::from_utf8(bytes).map_or_else(|_| mixed.collect(), Cow::Borrowed)
}

/// Text that is safe on a terminal: control characters, and those that turn the writing direction,
/// are escaped.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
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

pub(crate) const fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

/// The length of the blank that `text` starts with, or 0. Line ends are not blanks.
#[inline]
pub(crate) fn blank_len(text: &[u8]) -> usize {
    match text {
        // 0x1a ends files from DOS, and 0xa0 is Latin-1's no-break space.
        [b' ' | b'\t' | 0x0b | 0x0c | 0xa0, ..] | [0x1a] => 1,
        [0xc2, 0xa0, ..] => 2,
        // Typographic spaces, and the byte-order mark of a file that was appended.
        [0xe2, 0x80, 0x80..=0x8b | 0xaf, ..] | [0xef, 0xbb, 0xbf, ..] => 3,
        _ => 0,
    }
}

/// The length of the character that `text` starts with; 1 if that is not UTF-8.
#[inline]
pub(crate) fn character_len(text: &[u8]) -> usize {
    let len = text[0].leading_ones() as usize;
    if len > 1 && text.get(..len).is_some_and(|c| str::from_utf8(c).is_ok()) { len } else { 1 }
}

/// `text` without the blanks at its end.
pub(crate) fn trim_end(text: &[u8]) -> &[u8] {
    let (mut at, mut end) = (0, 0);
    while at < text.len() {
        // A run of DOS end marks goes whole, so that trimming twice changes nothing.
        let blank = if text[at] == 0x1a { 1 } else { blank_len(&text[at..]) };
        at += if blank > 0 { blank } else { character_len(&text[at..]) };
        if blank == 0 {
            end = at;
        }
    }
    &text[..end]
}

/// Counts LF, CRLF and CR.
pub(crate) fn count_line_ends(text: &[u8]) -> usize {
    let Some((&last, body)) = text.split_last() else { return 0 };
    let ends = |(&byte, &next): (&u8, &u8)| {
        u8::from((byte == b'\n') | ((byte == b'\r') & (next != b'\n')))
    };
    // Sums that fit a byte compile to vector instructions.
    let parts = body.chunks(224).zip(text[1..].chunks(224));
    let sums = parts.map(|(part, next)| usize::from(part.iter().zip(next).map(ends).sum::<u8>()));
    sums.sum::<usize>() + usize::from(is_line_end(last))
}
