//! Blanks, line ends, and bytes as text that can be shown.

use std::borrow::Cow;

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
