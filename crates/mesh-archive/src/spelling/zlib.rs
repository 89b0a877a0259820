//! Finding zlib streams, and making them again to the bit.

use flate2::{Decompress, FlushDecompress, Status};
use hexcodec::container::threads;
use std::collections::HashMap;
use std::ops::Range;

/// How a stream follows from what it holds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Recipe {
    pub(super) coder: Coder,
    /// From 1 to 9.
    pub(super) level: u8,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Coder {
    /// zlib itself, with which VTK, HDF5 and Python mostly write.
    Zlib,
    /// zlib-rs, with which we do.
    ZlibRs,
}

/// The streams of the last file that had any. The steps of a series repeat those of their mesh, and
/// making them again would take most of the time.
#[derive(Default)]
pub(crate) struct RecentStreams {
    is_wanted: bool,
    /// Each content and its stream, by the recipe and the content's checksum.
    known: HashMap<(Recipe, u32), [Vec<u8>; 2]>,
}

impl RecentStreams {
    /// Unless `is_wanted`, nothing is kept.
    pub(crate) fn new(is_wanted: bool) -> Self {
        Self { is_wanted, known: HashMap::new() }
    }

    pub(super) fn make(&self, recipe: Recipe, inner: &[u8]) -> Option<Vec<u8>> {
        match self.known.get(&(recipe, crc32fast::hash(inner))) {
            Some([content, stream]) if content == inner => Some(stream.clone()),
            _ => recipe.make(inner),
        }
    }

    /// Takes the recipe, the content and the bytes of each stream of a file.
    pub(super) fn replace<'a>(
        &mut self,
        streams: impl Iterator<Item = (Recipe, &'a [u8], &'a [u8])>,
    ) {
        let mut streams = streams.peekable();
        if !self.is_wanted || streams.peek().is_none() {
            return;
        }
        let mut old = std::mem::take(&mut self.known);
        for (recipe, inner, stream) in streams {
            let key = (recipe, crc32fast::hash(inner));
            let copy = || old.remove(&key).unwrap_or_else(|| [inner.to_vec(), stream.to_vec()]);
            self.known.entry(key).or_insert_with(copy);
        }
    }
}

/// The place, content and recipe of each stream that can be made again.
pub(super) fn find(
    bytes: &[u8],
    recent: &mut RecentStreams,
) -> Vec<(Range<usize>, Vec<u8>, Recipe)> {
    /// A shorter stream costs less as it is.
    const SHORTEST: usize = 24;
    /// Deflate cannot expand further, so only false starts within each other use this up.
    const MOST_GROWTH: usize = 1100;
    /// What is unwrapped is held in memory.
    const MOST_INNER: usize = 4 << 30;
    let mut budget = bytes.len().saturating_mul(MOST_GROWTH).min(MOST_INNER);
    let mut inflater = None;
    let mut streams = Vec::<(Range<usize>, Vec<u8>)>::new();
    for start in memchr::memchr_iter(0x78, bytes) {
        let is_header = !levels(bytes.get(start + 1)).is_empty();
        if !is_header || streams.last().is_some_and(|(place, _)| start < place.end) {
            continue;
        }
        let inflater = inflater.get_or_insert_with(|| Decompress::new(true));
        inflater.reset(true);
        let inner = inflate(inflater, &bytes[start..], budget.min(LONGEST_INNER));
        let len = inflater.total_in() as usize;
        budget = budget.saturating_sub(len + inflater.total_out() as usize);
        streams.extend(inner.filter(|_| len >= SHORTEST).map(|inner| (start..start + len, inner)));
    }
    // A file's streams mostly have one recipe, and one that is long and has shrunk shows that best.
    let telling = streams
        .iter()
        .max_by_key(|(place, inner)| place.len().min(inner.len().saturating_sub(place.len())));
    let usual =
        telling.and_then(|(place, inner)| Recipe::find(&bytes[place.clone()], inner, None, recent));
    let with_recipe = |(place, inner): (Range<usize>, Vec<u8>)| {
        let recipe = Recipe::find(&bytes[place.clone()], &inner, usual, recent)?;
        Some((place, inner, recipe))
    };
    let found: Vec<_> = threads::map(streams, with_recipe).into_iter().flatten().collect();
    recent.replace(
        found.iter().map(|(place, inner, recipe)| (*recipe, &inner[..], &bytes[place.clone()])),
    );
    found
}

/// The lengths in zlib's interface have 32 bits on some systems.
const LONGEST_INNER: usize = 1 << 30;

/// The levels that the second byte of a header allows, the likeliest first.
const fn levels(header: Option<&u8>) -> &'static [u8] {
    match header {
        Some(0x01) => &[1],
        Some(0x5e) => &[5, 4, 3, 2],
        Some(0x9c) => &[6],
        Some(0xda) => &[9, 8, 7],
        _ => &[],
    }
}

/// What the stream that `bytes` start with holds, if it is whole and holds at most about `most` bytes.
fn inflate(inflater: &mut Decompress, bytes: &[u8], most: usize) -> Option<Vec<u8>> {
    let mut inner = Vec::new();
    while inner.len() < most {
        inner.reserve(1 << 10);
        let rest = &bytes[inflater.total_in() as usize..];
        match inflater.decompress_vec(rest, &mut inner, FlushDecompress::None).ok()? {
            Status::Ok => {}
            Status::StreamEnd => return Some(inner).filter(|inner| inner.len() <= LONGEST_INNER),
            Status::BufError => break,
        }
    }
    None
}

impl Recipe {
    fn find(
        stream: &[u8],
        inner: &[u8],
        usual: Option<Self>,
        recent: &RecentStreams,
    ) -> Option<Self> {
        let by_level =
            |coder| levels(stream.get(1)).iter().map(move |&level| Self { coder, level });
        let mut all =
            usual.into_iter().chain([Coder::Zlib, Coder::ZlibRs].into_iter().flat_map(by_level));
        all.find(|&recipe| recent.make(recipe, inner).is_some_and(|made| made == stream))
    }

    fn make(self, inner: &[u8]) -> Option<Vec<u8>> {
        if inner.len() > LONGEST_INNER {
            return None;
        }
        let mut stream = vec![0; zlib_rs::compress_bound(inner.len()) + 64];
        let len = match self.coder {
            Coder::Zlib => compress_with_zlib(&mut stream, inner, self.level)?,
            Coder::ZlibRs => {
                let config = zlib_rs::DeflateConfig::new(self.level.into());
                let (made, status) = zlib_rs::compress_slice(&mut stream, inner, config);
                (status == zlib_rs::ReturnCode::Ok).then_some(made.len())?
            }
        };
        stream.truncate(len);
        Some(stream)
    }
}

/// Gives the length of the stream. flate2 cannot be told to use zlib itself.
#[allow(unsafe_code)]
fn compress_with_zlib(stream: &mut [u8], inner: &[u8], level: u8) -> Option<usize> {
    let mut len = stream.len() as _;
    // SAFETY: each pointer comes with the length of its slice, and zlib keeps neither.
    let status = unsafe {
        libz_sys::compress2(
            stream.as_mut_ptr(),
            &raw mut len,
            inner.as_ptr(),
            inner.len() as _,
            level.into(),
        )
    };
    (status == libz_sys::Z_OK).then_some(len as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Archives hold only the recipe, so these bits may never change.
    #[test]
    fn each_recipe_gives_the_bits_that_it_always_gave() {
        let inner: Vec<u8> =
            (0..40_000u32).flat_map(|n| (n * n / 9000 % 5000).to_le_bytes()).collect();
        let all_levels = |coder| {
            let streams = (1..=9).flat_map(|level| Recipe { coder, level }.make(&inner).unwrap());
            crc32fast::hash(&streams.collect::<Vec<_>>())
        };
        // The first is also what Python's zlib.compress gives with zlib 1.2.13.
        assert_eq!([Coder::Zlib, Coder::ZlibRs].map(all_levels), [0x0082925b, 0xe4f9bbe0]);
    }
}
