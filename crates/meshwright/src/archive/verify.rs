//! Comparing what an archive restores with the files that it was made from.

use super::derived::derived_arrays;
use crate::error::Cause;
use mesh_archive::{Archive, Content, Entry};
use mesh_core::Limits;
use std::io::{self, BufRead, Write};

/// `original` opens the file of a member.
pub(super) fn compare<R: BufRead + Send>(
    bytes: &[u8],
    original: impl Fn(usize, &Entry) -> io::Result<R>,
) -> Result<(), Cause> {
    let archive = Archive::open(bytes)?.ok_or("the archive has no members")?;
    archive.sections().check_all()?;
    let mut restorer = archive.restorer(Limits::new(u64::MAX), derived_arrays);
    for (number, member) in archive.members().iter().enumerate() {
        let Content::File(file) = &member.content else { continue };
        let mut check = || -> Result<(), Cause> {
            // Its checksum is that of the bytes which were held against the bounds.
            if !file.bounds.is_empty() {
                return Ok(restorer.restore(number, io::sink())?);
            }
            let mut comparison = Comparison(original(number, &member.entry)?);
            restorer.restore(number, &mut comparison)?;
            Ok(comparison.finish()?)
        };
        check().map_err(|cause| {
            let name = String::from_utf8_lossy(&member.entry.name);
            format!("not verified: {name}{}{cause}", if name.is_empty() { "" } else { ": " })
        })?;
    }
    Ok(())
}

/// Takes only the bytes that its reader gives.
pub(super) struct Comparison<R>(pub(super) R);

fn differs() -> io::Error {
    io::Error::other("the restored bytes differ from the file's")
}

impl<R: BufRead> Comparison<R> {
    pub(super) fn finish(mut self) -> io::Result<()> {
        if self.0.fill_buf()?.is_empty() { Ok(()) } else { Err(differs()) }
    }
}

impl<R: BufRead> Write for Comparison<R> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let expected = self.0.fill_buf()?;
        let len = expected.len().min(bytes.len());
        if expected[..len] != bytes[..len] || len == 0 && !bytes.is_empty() {
            return Err(differs());
        }
        self.0.consume(len);
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
