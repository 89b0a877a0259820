//! The general coder: LZMA2, as in xz, with a window that starts out knowing the formats' keywords.

use hexcodec::container::threads;
use hexcodec::container::wire::{self, Reader, Writer};
use lzma_rust2::{Lzma2Options, Lzma2Reader, Lzma2Writer, LzmaOptions};
use std::io::{self, Read, Write};

/// Part of the format, so it never changes.
const DICTIONARY: &[u8] = include_bytes!("dictionary.txt");
const WINDOW: usize = 8 << 20;
/// LZMA2 cannot gain on fewer bytes.
const SHORTEST_CODED: usize = 24;

/// The search stops at a match of one of these lengths: the first as in `xz -6`, the second as in `xz -e`.
const LONG_MATCH: u32 = 64;
const LONGEST_MATCH: u32 = 273;

/// What the window holds at the start.
fn preset(known: &[u8]) -> Vec<u8> {
    [&known[..known.len().min(WINDOW / 2)], DICTIONARY].concat()
}

/// A window that is no larger than it need be takes less time and memory to set up.
fn window_for(len: usize, preset: &[u8]) -> u32 {
    len.saturating_add(preset.len()).clamp(4096, WINDOW) as u32
}

/// How many bits of the byte before, and of the position, the models for literals and matches see.
#[derive(Clone, Copy)]
struct Contexts {
    lc: u32,
    lp: u32,
    pb: u32,
}

const FOR_TEXT: Contexts = Contexts { lc: 3, lp: 0, pb: 0 };
/// As xz has them.
const USUAL: Contexts = Contexts { lc: 3, lp: 0, pb: 2 };
const FOR_WORDS: Contexts = Contexts { lc: 1, lp: 2, pb: 2 };

pub(crate) fn pack(bytes: &[u8]) -> Vec<u8> {
    pack_after(&[], bytes)
}

/// Like [`pack`], for a decoder that will have the `known` bytes in its window.
pub(crate) fn pack_after(known: &[u8], bytes: &[u8]) -> Vec<u8> {
    // A short input has no time to learn what the position says.
    let contexts = if bytes.len() < 4096 || bytes.is_ascii() { FOR_TEXT } else { USUAL };
    pack_with(known, bytes, contexts, LONG_MATCH)
}

/// Tries to better what [`pack`] gave, in several times its time.
pub(crate) fn repack(bytes: &[u8], packed: Vec<u8>) -> Vec<u8> {
    let others = if bytes.is_ascii() { vec![USUAL] } else { vec![FOR_TEXT, USUAL, FOR_WORDS] };
    let others = threads::map(others, |contexts| pack_with(&[], bytes, contexts, LONGEST_MATCH));
    others
        .into_iter()
        .fold(packed, |best, other| if other.len() < best.len() { other } else { best })
}

fn pack_with(known: &[u8], bytes: &[u8], contexts: Contexts, nice_len: u32) -> Vec<u8> {
    // Decoding takes a thirtieth of the time of coding, and this may be the only copy.
    let is_sound =
        |coded: &Vec<u8>| unpack_after(known, coded, bytes.len()).is_ok_and(|back| back == bytes);
    let coded = (bytes.len() >= SHORTEST_CODED && !cfg!(fuzzing))
        .then(|| code(preset(known), bytes, contexts, nice_len).ok())
        .flatten();
    coded.filter(|coded| coded.len() < bytes.len()).filter(is_sound).unwrap_or_else(|| {
        let mut stored = Writer::default();
        stored.count(bytes.len() << 1);
        [&stored.0, bytes].concat()
    })
}

fn code(
    preset: Vec<u8>,
    bytes: &[u8],
    Contexts { lc, lp, pb }: Contexts,
    nice_len: u32,
) -> io::Result<Vec<u8>> {
    let lzma_options = LzmaOptions {
        dict_size: window_for(bytes.len(), &preset),
        preset_dict: Some(preset),
        lc,
        lp,
        pb,
        nice_len,
        ..LzmaOptions::with_preset(6)
    };
    let options = Lzma2Options { lzma_options, ..Lzma2Options::with_preset(6) };
    let mut header = Writer::default();
    header.count(bytes.len() << 1 | 1);
    let mut writer = Lzma2Writer::new(header.0, options);
    writer.write_all(bytes)?;
    writer.finish()
}

/// The length that the bytes claim to have once unpacked.
pub(crate) fn claimed_len(packed: &[u8]) -> wire::Result<u64> {
    Ok(Reader(packed).number()? >> 1)
}

pub(crate) fn unpack(packed: &[u8], most: usize) -> wire::Result<Vec<u8>> {
    unpack_after(&[], packed, most)
}

pub(crate) fn unpack_after(known: &[u8], packed: &[u8], most: usize) -> wire::Result<Vec<u8>> {
    let mut reader = Reader(packed);
    let header = reader.count(usize::MAX)?;
    let len = header >> 1;
    if len > most {
        return Err("it is longer than it may be");
    }
    let mut bytes = Vec::new();
    if header & 1 == 0 {
        bytes.extend(reader.take(len)?);
    } else {
        // Memory grows with what the stream really gives, not with its claim.
        bytes.reserve(len.min(packed.len().saturating_mul(16)));
        let preset = preset(known);
        let decoder = Lzma2Reader::new(&mut reader.0, window_for(len, &preset), Some(&preset));
        let read = decoder.take(len as u64 + 1).read_to_end(&mut bytes);
        if read.ok() != Some(len) {
            return Err("the packed data is damaged");
        }
    }
    reader.finish().map(|()| bytes)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_dictionary_is_unchanged() {
        assert_eq!(crc32fast::hash(super::DICTIONARY), 0x90ab52c0);
    }
}
