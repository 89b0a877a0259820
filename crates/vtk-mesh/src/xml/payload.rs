//! Finding and decoding the bytes of a binary array.

use super::Compressor;
use crate::{Encoding, Error};
use base64_simd::{Out, STANDARD};
use mesh_core::Limits;
use mesh_text::xml::{Element, Tree};
use mesh_text::{ByteOrder, zeroed};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Bound;

const SHORT: &str = "its data is cut short";

pub(super) struct Payloads<'a> {
    pub order: ByteOrder,
    /// The bytes in each number of an array's header.
    word: usize,
    /// The name of the class, which matters only once a binary array is read.
    compressor: Option<String>,
    /// What follows the `_` of `<AppendedData>`, and its encoding.
    appended: Option<(&'a [u8], Encoding)>,
    /// The offset of each appended array, and whether it has been read.
    offsets: BTreeMap<usize, bool>,
    pub limits: Limits,
}

/// Why an array's bytes cannot be had.
enum Fault {
    Damage(Cow<'static, str>),
    Limit(mesh_core::Error),
}

impl<T: Into<Cow<'static, str>>> From<T> for Fault {
    fn from(why: T) -> Self {
        Self::Damage(why.into())
    }
}

impl<'a> Payloads<'a> {
    pub(super) fn new(tree: &Tree<'a>, root: &Element, limits: Limits) -> Result<Self, Error> {
        let appended =
            tree.children(root, "AppendedData").next().filter(|element| !element.text.is_empty());
        Ok(Self {
            order: if root.has("byte_order", "BigEndian") {
                ByteOrder::Big
            } else {
                ByteOrder::Little
            },
            word: if root.has("header_type", "UInt64") { 8 } else { 4 },
            compressor: root.get("compressor").filter(|name| !name.is_empty()).map(str::to_owned),
            appended: appended.map(|element| appended_data(tree, element)).transpose()?,
            offsets: tree.offsets().map(|offset| (offset, false)).collect(),
            limits,
        })
    }

    pub(super) fn compressor(&self) -> Option<Compressor> {
        let class = self.compressor.as_deref()?.trim();
        Compressor::ALL.into_iter().find(|own| own.class().eq_ignore_ascii_case(class))
    }

    /// Charges for strings, which take far more room than the one byte that each may have had.
    pub(super) fn charge_strings(&mut self, count: usize) -> Result<(), Error> {
        let size = if self.compressor.is_some() { size_of::<String>() } else { 0 };
        Ok(self.limits.charge("an array of strings", count as u64, size as u64)?)
    }

    /// The bytes of an array that must have at least `size` of them, and their encoding.
    pub(super) fn bytes(
        &mut self,
        tree: &Tree<'a>,
        array: &Element,
        size: usize,
    ) -> Result<(Cow<'a, [u8]>, Encoding), Error> {
        let name = format!("array {:?}", array.get("Name").unwrap_or_default());
        let offset = array
            .has("format", "appended")
            .then(|| tree.required_count(array, "offset"))
            .transpose()?;
        let located = offset.map_or(Ok((&tree.file[array.text.clone()], Encoding::Base64)), |at| {
            self.locate(&name, at)
        });
        let decoded = located.and_then(|(stored, encoding)| {
            let stored =
                if encoding == Encoding::Raw { stored.into() } else { from_base64(stored)?.into() };
            Ok((self.unwrap(&name, stored, size)?, encoding))
        });
        decoded.map_err(|fault| match fault {
            Fault::Damage(why) => tree.error(array, format_args!("{name}: {why}")).into(),
            Fault::Limit(error) => error.into(),
        })
    }

    /// An appended array reaches up to the next.
    fn locate(&mut self, name: &str, offset: usize) -> Result<(&'a [u8], Encoding), Fault> {
        let (data, encoding) = self.appended.ok_or("there is no <AppendedData>")?;
        let next = self.offsets.range((Bound::Excluded(offset), Bound::Unbounded)).next();
        let stored = data
            .get(offset..next.map_or(data.len(), |(&next, _)| next.min(data.len())))
            .ok_or(SHORT)?;
        // Arrays that share their bytes make the file expand too.
        if self.offsets.insert(offset, true) == Some(true) {
            self.limits.charge(name, stored.len() as u64, 1).map_err(Fault::Limit)?;
        }
        Ok((stored, encoding))
    }

    /// Takes off the header, and any compression.
    fn unwrap(
        &mut self,
        name: &str,
        stored: Cow<'a, [u8]>,
        size: usize,
    ) -> Result<Cow<'a, [u8]>, Fault> {
        let check = |found: usize| {
            if found < size {
                Err(format!("expected {size} bytes, found {found}"))
            } else {
                Ok(found)
            }
        };
        if stored.is_empty() && size == 0 {
            return Ok(stored);
        }
        match (self.compressor(), &self.compressor) {
            (_, None) => {
                let end = check(self.header(&stored, 0)?)?.checked_add(self.word);
                let range = self.word..end.filter(|&end| end <= stored.len()).ok_or(SHORT)?;
                Ok(match stored {
                    Cow::Borrowed(bytes) => bytes[range].into(),
                    Cow::Owned(mut bytes) => {
                        bytes.truncate(range.end);
                        bytes.drain(..range.start);
                        bytes.into()
                    }
                })
            }
            (Some(compressor), _) => {
                let (streams, block, total) = self.streams(&stored, compressor)?;
                self.limits.charge(name, check(total)? as u64, 1).map_err(Fault::Limit)?;
                let mut bytes = zeroed(total);
                let is_sound = compressor.expand(&streams, &mut bytes, block.max(1));
                is_sound
                    .then_some(bytes.into())
                    .ok_or_else(|| format!("its {} data is damaged", compressor.name()).into())
            }
            (None, Some(other)) => Err(format!(
                "{other} is not supported; save the file with zlib, LZ4, LZMA or no compression"
            )
            .into()),
        }
    }

    fn header(&self, stored: &[u8], index: usize) -> Result<usize, Fault> {
        let bytes = stored.chunks_exact(self.word).nth(index).ok_or(SHORT)?;
        Ok(if self.word == 8 {
            self.order.read::<u64>(bytes) as usize
        } else {
            self.order.read::<u32>(bytes) as usize
        })
    }

    /// The streams, the size to which each but the last expands, and the size of all.
    fn streams<'s>(
        &self,
        stored: &'s [u8],
        compressor: Compressor,
    ) -> Result<(Vec<&'s [u8]>, usize, usize), Fault> {
        let [count, block, last] =
            [self.header(stored, 0)?, self.header(stored, 1)?, self.header(stored, 2)?];
        let mut rest =
            stored.get(count.saturating_add(3).saturating_mul(self.word)..).ok_or(SHORT)?;
        let stream = |index| Ok(rest.split_off(..self.header(stored, 3 + index)?).ok_or(SHORT)?);
        let streams = (0..count).map(stream).collect::<Result<Vec<_>, Fault>>()?;
        let missing = if last == 0 || count == 0 { Some(0) } else { block.checked_sub(last) };
        let total = count.checked_mul(block).zip(missing).map(|(all, missing)| all - missing);
        let total = total.filter(|&total| total / compressor.greatest_ratio() <= stored.len());
        Ok((
            streams,
            block,
            total.ok_or_else(|| format!("its {} header is damaged", compressor.name()))?,
        ))
    }
}

fn appended_data<'a>(tree: &Tree<'a>, element: &Element) -> Result<(&'a [u8], Encoding), Error> {
    const END: &[u8] = b"</AppendedData";
    let text = &tree.file[element.text.clone()];
    let end = text.windows(END.len()).rposition(|word| word.eq_ignore_ascii_case(END));
    let end = end
        .filter(|&end| text[end..].to_ascii_lowercase().trim_ascii_end().ends_with(b"</vtkfile>"));
    let end = end.ok_or_else(|| {
        tree.error(element, "<AppendedData> is not closed; the file is cut short")
    })?;
    let start = memchr::memchr(b'_', &text[..end]).map_or(end, |at| at + 1);
    Ok((
        &text[start..end],
        if element.has("encoding", "base64") { Encoding::Base64 } else { Encoding::Raw },
    ))
}

/// Takes blanks anywhere, and several encodings in a row, each with its own padding.
fn from_base64(text: &[u8]) -> Result<Vec<u8>, &'static str> {
    let decoded = from_plain_base64(text.trim_ascii()).or_else(|| {
        let is_blank = |byte: &u8| byte.is_ascii_whitespace() || b"\xC2\xA0".contains(byte);
        from_plain_base64(&text.iter().copied().filter(|byte| !is_blank(byte)).collect::<Vec<_>>())
    });
    decoded.ok_or("its base64 text is damaged")
}

fn from_plain_base64(mut text: &[u8]) -> Option<Vec<u8>> {
    let (mut bytes, mut len) = (zeroed(text.len() / 4 * 3), 0);
    while !text.is_empty() {
        let part =
            text.split_off(..memchr::memchr(b'=', text).map_or(text.len(), |at| at / 4 * 4 + 4))?;
        let room = bytes.get_mut(len..len + STANDARD.decoded_length(part).ok()?)?;
        len += STANDARD.decode(part, Out::from_slice(room)).ok()?.len();
    }
    bytes.truncate(len);
    Some(bytes)
}
