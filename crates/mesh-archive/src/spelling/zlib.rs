//! Finding zlib streams, and making them again to the bit.

use flate2::{Decompress, FlushDecompress, Status};
use hexcodec::container::threads;
use preflate_rs::{PreflateConfig, preflate_whole_deflate_stream, recreate_whole_deflate_stream};
use std::ops::Range;
use std::panic::catch_unwind;

/// How a stream follows from what it holds.
pub(super) enum Recipe {
    /// zlib itself gives it at this level, as it does nearly all that VTK, HDF5 and Python write.
    Level(u8),
    /// Another coder wrote it. The corrections tell where that chose otherwise than preflate's model.
    Corrected { header: [u8; 2], corrections: Vec<u8> },
}

/// The place, content and recipe of each stream that can be made again.
pub(super) fn find(bytes: &[u8]) -> Vec<(Range<usize>, Vec<u8>, Recipe)> {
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
    let with_recipe = |(place, inner): (Range<usize>, Vec<u8>)| {
        let recipe = Recipe::find(&bytes[place.clone()], &inner)?;
        Some((place, inner, recipe))
    };
    threads::map(streams, with_recipe).into_iter().flatten().collect()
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
    fn find(stream: &[u8], inner: &[u8]) -> Option<Self> {
        let gives = |recipe: &Self| recipe.make(inner).is_some_and(|made| made == stream);
        let corrected = || {
            let (&header, rest) = stream.split_first_chunk()?;
            let (deflated, _adler) = rest.split_last_chunk::<4>()?;
            let config = PreflateConfig {
                plain_text_limit: inner.len() + 1024,
                verify_compression: false,
                ..Default::default()
            };
            let found = catch_unwind(|| preflate_whole_deflate_stream(deflated, &config));
            Some(Self::Corrected { header, corrections: found.ok()?.ok()?.0.corrections })
        };
        let mut by_level = levels(stream.get(1)).iter().map(|&level| Self::Level(level));
        by_level.find(gives).or_else(|| corrected().filter(gives))
    }

    pub(super) fn make(&self, inner: &[u8]) -> Option<Vec<u8>> {
        match self {
            _ if inner.len() > LONGEST_INNER => None,
            Self::Level(level) => compress(inner, *level),
            Self::Corrected { header, corrections } => {
                let deflated = catch_unwind(|| recreate_whole_deflate_stream(inner, corrections));
                let adler = simd_adler32::adler32(&inner).to_be_bytes();
                Some([&header[..], &deflated.ok()?.ok()?, &adler].concat())
            }
        }
    }
}

/// flate2 cannot be told to use zlib itself, and every other coder gives other bits.
#[allow(unsafe_code)]
fn compress(inner: &[u8], level: u8) -> Option<Vec<u8>> {
    let mut stream = vec![0; inner.len() + inner.len() / 512 + 64];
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
    stream.truncate(len as usize);
    (status == libz_sys::Z_OK).then_some(stream)
}
