//! The start of a file, which is all that the versions have in common.

use super::wire::Reader;
use crate::error::{Damage, Error};
pub(crate) const MAGIC: &[u8; 4] = b"HEXZ";
/// The magic number and the version.
pub(crate) const SIGNATURE_LEN: usize = MAGIC.len() + 1;

pub(crate) fn version_of(file: &[u8]) -> Result<u8, Error> {
    let damaged = |cause: &str| Damage::new("version", cause).at(MAGIC.len());
    let mut reader = Reader(file.strip_prefix(MAGIC).ok_or(Error::NotHexz)?);
    match reader.take(1).map_err(damaged)?[0] {
        0 => Err(damaged("there is no version 0")),
        version => Ok(version),
    }
}
