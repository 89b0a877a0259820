//! The binary solutions of Mmg 5.8.0, which other readers refuse.
//!
//! Their `End` has no position. With several fields, each row also ends in a line feed that the
//! positions do not count, and there is a block without fields for the cells.

use super::binary::byte_order;
use crate::binary::Sizes;
use crate::keyword::{Keyword, Role, code};
use crate::solution::Header;
use mesh_text::{ByteOrder, Cursor};

pub(super) const WARNING: &str = "there is a stray byte after each row, as Mmg 5.8.0 writes them; \
                                  other programs may refuse the file";

/// The file as it should be, if it has exactly these faults.
pub(crate) fn mend(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut cursor = Cursor::new(bytes, byte_order(bytes).filter(|&own| own == ByteOrder::Little)?);
    let [_, version @ (1 | 2), code::DIMENSION, _, dimension @ (2 | 3)] = words(&mut cursor)?
    else {
        return None;
    };
    let real = Sizes::of_version(version as u8).real;
    let mut mended = bytes[..cursor.offset()].to_vec();
    let mut stray_count = 0;
    loop {
        let start = cursor.offset();
        let [code] = words(&mut cursor)?;
        if code == code::END {
            mended.extend([code::END, 0].map(i32::to_le_bytes).concat());
            return (stray_count > 0 && cursor.rest().is_empty()).then_some(mended);
        }
        Keyword::coded(code).filter(|keyword| matches!(keyword.role, Role::Solution(_)))?;
        let [position, rows] = words(&mut cursor)?;
        let header = Header::read(false, |what| Ok(cursor.number(what)?)).ok()?;
        let head = &bytes[start..cursor.offset()];
        let width = if header.has_fields() { header.width(dimension as usize).ok()? } else { 0 };
        let size = width.checked_mul(real)?;
        let rows = usize::try_from(rows).ok()?;
        let body = cursor.rest().get(..rows.checked_mul(size + 1)?)?;
        cursor.seek(cursor.offset() + body.len());
        stray_count += rows;
        let is_faulty = usize::try_from(position) == Ok(cursor.offset() - stray_count)
            && body.chunks_exact(size + 1).all(|row| row[size] == b'\n');
        if !is_faulty {
            return None;
        }
        if header.has_fields() {
            let end = i32::try_from(mended.len() + head.len() + rows * size).ok()?;
            mended.extend([&head[..4], &end.to_le_bytes(), &head[8..]].concat());
            for row in body.chunks_exact(size + 1) {
                mended.extend(&row[..size]);
            }
        }
    }
}

fn words<const N: usize>(cursor: &mut Cursor<'_>) -> Option<[i32; N]> {
    let mut words = [0; N];
    for word in &mut words {
        *word = cursor.number("").ok()?;
    }
    Some(words)
}
