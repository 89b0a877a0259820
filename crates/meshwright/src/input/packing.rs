//! gzip, zstd and xz around a file.

use crate::{ErrorKind, Limits};
use ruzstd::decoding::StreamingDecoder;
use std::io::{self, Read};
use std::path::Path;

/// Appends the unpacked data, and stops once the output has this many bytes.
type Expand = fn(&[u8], &mut Vec<u8>, u64) -> io::Result<()>;

fn packing_of(bytes: &[u8]) -> Option<(&'static str, Expand)> {
    match bytes {
        [0x1F, 0x8B, ..] => Some(("gzip", gzip)),
        [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Some(("zstd", zstd)),
        [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => Some(("xz", xz)),
        _ => None,
    }
}

#[cfg(feature = "hexz")]
pub(crate) fn is_packed(bytes: &[u8]) -> bool {
    packing_of(bytes).is_some()
}

/// The unpacked content; `None` if the bytes are not packed.
pub(super) fn unpack(bytes: &[u8], limits: Limits) -> Result<Option<Vec<u8>>, ErrorKind> {
    let Some((name, expand)) = packing_of(bytes) else { return Ok(None) };
    let (mut unpacked, limit) = (Vec::new(), limits.remaining());
    let result = expand(bytes, &mut unpacked, limit.saturating_add(1));
    if unpacked.len() as u64 > limit {
        return Err(ErrorKind::OverLimit(name, limit));
    }
    match result {
        Ok(()) => Ok(Some(unpacked)),
        Err(error) if error.kind() == io::ErrorKind::OutOfMemory => Err(error.into()),
        Err(error) => Err(ErrorKind::Packing(name, error)),
    }
}

/// `a.mesh` for `run/a.mesh` and `run/a.mesh.gz`.
pub(crate) fn unpacked_name(path: &Path) -> &Path {
    let is_packed = path.extension().is_some_and(|extension| {
        ["gz", "zst", "zstd", "xz"].iter().any(|packed| extension.eq_ignore_ascii_case(packed))
    });
    path.file_stem().filter(|_| is_packed).or(path.file_name()).map_or(path, Path::new)
}

fn gzip(bytes: &[u8], out: &mut Vec<u8>, most: u64) -> io::Result<()> {
    flate2::bufread::MultiGzDecoder::new(bytes).take(most).read_to_end(out).map(drop)
}

fn xz(bytes: &[u8], out: &mut Vec<u8>, most: u64) -> io::Result<()> {
    lzma_rust2::XzReader::new(bytes, true).take(most).read_to_end(out).map(drop)
}

fn zstd(mut bytes: &[u8], out: &mut Vec<u8>, most: u64) -> io::Result<()> {
    while !bytes.is_empty() && (out.len() as u64) < most {
        // A frame that holds no content, as parallel compressors write between the others.
        if let [0x50..=0x5F, 0x2A, 0x4D, 0x18, a, b, c, d, rest @ ..] = bytes {
            let len = u32::from_le_bytes([*a, *b, *c, *d]) as usize;
            bytes = rest.get(len..).ok_or(io::ErrorKind::UnexpectedEof)?;
            continue;
        }
        let mut frame = StreamingDecoder::new(&mut bytes).map_err(io::Error::other)?;
        frame.by_ref().take(most - out.len() as u64).read_to_end(out)?;
        let stated = frame.decoder.get_checksum_from_data();
        if stated.is_some() && stated != frame.decoder.get_calculated_checksum() {
            return Err(io::Error::other("the checksum does not match"));
        }
    }
    Ok(())
}
