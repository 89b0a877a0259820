//! Arrays that are compressed block by block.

use flate2::{Compression, Decompress, FlushDecompress, Status};
use lzma_rust2::{CheckType, XzOptions, XzReader, XzWriter};
#[cfg(feature = "parallel")]
use rayon::prelude::*;
use std::io::{self, Read, Write};

/// Larger than VTK's 32 KiB, so that setting up a compressor for each block costs little.
pub(super) const BLOCK: usize = 1 << 18;

/// `vtk/Layout` stores the position in this list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Compressor {
    Zlib,
    /// Each block is a bare LZ4 block, without a frame.
    Lz4,
    /// Each block is a whole `.xz` stream.
    Lzma,
}

impl Compressor {
    pub(crate) const ALL: [Self; 3] = [Self::Zlib, Self::Lz4, Self::Lzma];

    pub(super) const fn name(self) -> &'static str {
        ["zlib", "LZ4", "LZMA"][self as usize]
    }

    pub(super) const fn class(self) -> &'static str {
        ["vtkZLibDataCompressor", "vtkLZ4DataCompressor", "vtkLZMADataCompressor"][self as usize]
    }

    /// No stream expands further.
    pub(super) const fn greatest_ratio(self) -> usize {
        [1032, 255, 8192][self as usize]
    }

    pub(super) fn compress(self, bytes: &[u8]) -> Vec<Vec<u8>> {
        let one = |block| self.compress_block(block).expect("memory takes any write");
        #[cfg(feature = "parallel")]
        if bytes.len() > BLOCK {
            return bytes.par_chunks(BLOCK).map(one).collect();
        }
        bytes.chunks(BLOCK).map(one).collect()
    }

    fn compress_block(self, block: &[u8]) -> io::Result<Vec<u8>> {
        // Higher levels take three times as long on mesh arrays, and gain a few percent.
        match self {
            Self::Zlib => {
                let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), Compression::new(2));
                encoder.write_all(block)?;
                encoder.finish()
            }
            Self::Lz4 => Ok(lz4_flex::block::compress(block)),
            Self::Lzma => {
                let mut options = XzOptions::with_preset(0);
                options.set_check_sum_type(CheckType::Crc32);
                let mut encoder = XzWriter::new(Vec::new(), options)?;
                encoder.write_all(block)?;
                encoder.finish()
            }
        }
    }

    /// Whether the streams are sound and fill `out` exactly, `block` bytes each.
    pub(super) fn expand(self, streams: &[&[u8]], out: &mut [u8], block: usize) -> bool {
        let one = |inflater: &mut Decompress, (stream, out): (&&[u8], &mut [u8])| match self {
            Self::Zlib => {
                inflater.reset(true);
                let status = inflater.decompress(stream, out, FlushDecompress::Finish);
                matches!(status, Ok(Status::StreamEnd)) && inflater.total_out() == out.len() as u64
            }
            Self::Lz4 => {
                lz4_flex::block::decompress_into(stream, out).is_ok_and(|len| len == out.len())
            }
            Self::Lzma => {
                let mut reader = XzReader::new(*stream, false);
                // The checksum is tested only when the end is reached.
                has_modest_dictionary(stream)
                    && reader.read_exact(out).is_ok()
                    && matches!(reader.read(&mut [0]), Ok(0))
            }
        };
        #[cfg(feature = "parallel")]
        if out.len() > BLOCK {
            let pairs = streams.par_iter().zip(out.par_chunks_mut(block));
            return pairs.map_init(|| Decompress::new(true), one).all(|is_sound| is_sound);
        }
        let mut inflater = Decompress::new(true);
        streams.iter().zip(out.chunks_mut(block)).all(|pair| one(&mut inflater, pair))
    }
}

/// Whether an `.xz` stream starts as VTK's do, with LZMA2 alone and a dictionary of at most 64 MiB,
/// which is that of the highest level. The decoder allocates whatever size is stated.
fn has_modest_dictionary(stream: &[u8]) -> bool {
    const SIZE_OF_64_MIB: u8 = 28;
    let Some([flags, rest @ ..]) = stream.get(13..) else { return false };
    // The two highest flags each announce a size, whose last byte is below 128.
    let parts = rest.splitn((flags >> 6).count_ones() as usize + 1, |&byte| byte < 128);
    matches!(parts.last(), Some([0x21, 1, ..=SIZE_OF_64_MIB, ..]))
}
