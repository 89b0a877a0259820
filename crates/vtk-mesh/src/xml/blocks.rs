//! Arrays compressed with zlib, block by block.

use flate2::{Compression, Decompress, FlushDecompress, Status};
#[cfg(feature = "parallel")]
use rayon::prelude::*;
use std::io::Write;

/// Larger than VTK's 32 KiB, so that setting up a compressor for each block costs little.
pub(super) const BLOCK: usize = 1 << 18;
/// No zlib stream expands further.
pub(super) const GREATEST_RATIO: usize = 1032;

pub(super) fn compress(bytes: &[u8]) -> Vec<Vec<u8>> {
    // Higher levels take three times as long on mesh arrays, and gain a few percent.
    let one = |block: &[u8]| {
        let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), Compression::new(2));
        encoder.write_all(block).and_then(|()| encoder.finish()).expect("memory takes any write")
    };
    #[cfg(feature = "parallel")]
    if bytes.len() > BLOCK {
        return bytes.par_chunks(BLOCK).map(one).collect();
    }
    bytes.chunks(BLOCK).map(one).collect()
}

/// Whether the streams are sound and fill `out` exactly, `block` bytes each.
pub(super) fn expand(streams: &[&[u8]], out: &mut [u8], block: usize) -> bool {
    let one = |inflater: &mut Decompress, (stream, out): (&&[u8], &mut [u8])| {
        inflater.reset(true);
        let status = inflater.decompress(stream, out, FlushDecompress::Finish);
        matches!(status, Ok(Status::StreamEnd)) && inflater.total_out() == out.len() as u64
    };
    #[cfg(feature = "parallel")]
    if out.len() > BLOCK {
        let pairs = streams.par_iter().zip(out.par_chunks_mut(block));
        return pairs.map_init(|| Decompress::new(true), one).all(|is_sound| is_sound);
    }
    let mut inflater = Decompress::new(true);
    streams.iter().zip(out.chunks_mut(block)).all(|pair| one(&mut inflater, pair))
}
