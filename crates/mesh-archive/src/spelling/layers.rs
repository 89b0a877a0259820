//! Wrappings around the arrays of a file: UTF-16, base64 and zlib.

use super::zlib::{self, Coder, RecentStreams, Recipe};
use base64_simd::STANDARD as BASE64;
use hexcodec::container::threads;
use hexcodec::container::wire::{Reader, Result, Writer};
use std::borrow::Cow;
use std::ops::Range;

const MAX_LAYERS: usize = 3;

enum Wrapper {
    Base64,
    Utf16 { is_big_endian: bool },
    Zlib(Recipe),
}

struct Span {
    /// The bytes that stay as they are before it.
    skip: usize,
    /// Unwrapped.
    len: usize,
    wrapper: Wrapper,
}

/// From the innermost to the outermost.
#[derive(Default)]
pub(super) struct Layers(Vec<Vec<Span>>);

/// A part of some bytes, and what it holds.
struct Unwrapped {
    place: Range<usize>,
    inner: Vec<u8>,
    wrapper: Wrapper,
}

/// Takes off every wrapping that can be put on again exactly.
pub(super) fn unwrap<'a>(bytes: &'a [u8], recent: &mut RecentStreams) -> (Layers, Cow<'a, [u8]>) {
    let mut layers = Layers::default();
    let mut bytes = Cow::Borrowed(bytes);
    type Find = fn(&[u8], &mut RecentStreams) -> Vec<Unwrapped>;
    let finds: [Find; 3] = [|bytes, _| find_utf16(bytes), |bytes, _| find_base64(bytes), find_zlib];
    for find in finds {
        let mut spans = Vec::new();
        let mut inside = Vec::new();
        let mut end = 0;
        for Unwrapped { place, inner, wrapper } in find(&bytes, recent) {
            spans.push(Span { skip: place.start - end, len: inner.len(), wrapper });
            inside.extend_from_slice(&bytes[end..place.start]);
            inside.extend_from_slice(&inner);
            end = place.end;
        }
        if !spans.is_empty() {
            inside.extend_from_slice(&bytes[end..]);
            bytes = Cow::Owned(inside);
            layers.0.insert(0, spans);
        }
    }
    (layers, bytes)
}

fn find_utf16(bytes: &[u8]) -> Vec<Unwrapped> {
    let is_big_endian = match bytes {
        [0xff, 0xfe, ..] | [b'\t'..=b'~', 0, b'\t'..=b'~', 0, ..] => false,
        [0xfe, 0xff, ..] | [0, b'\t'..=b'~', 0, b'\t'..=b'~', ..] => true,
        _ => return Vec::new(),
    };
    let unit = if is_big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
    let text = char::decode_utf16(units).collect::<std::result::Result<String, _>>();
    let whole = |text: String| Unwrapped {
        place: 0..bytes.len() & !1,
        inner: text.into_bytes(),
        wrapper: Wrapper::Utf16 { is_big_endian },
    };
    text.into_iter().map(whole).collect()
}

fn find_base64(bytes: &[u8]) -> Vec<Unwrapped> {
    /// Any span of twice this length is found.
    const PROBE: usize = 48;
    let is_digit = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'/');
    let mut found = Vec::new();
    let mut at = 0;
    while let Some(probe) = bytes.get(at..at + PROBE) {
        // Text that is no base64 mostly has a blank, which is quick to find.
        if probe.iter().fold(false, |any, &byte| any | (byte == b' '))
            || !probe.iter().all(is_digit)
        {
            at += PROBE;
            continue;
        }
        let earliest = found.last().map_or(0, |last: &Unwrapped| last.place.end);
        let start = at - bytes[earliest..at].iter().rev().take_while(|byte| is_digit(byte)).count();
        at += bytes[at..].iter().take_while(|byte| is_digit(byte)).count();
        at += bytes[at..].iter().take(2).take_while(|&&byte| byte == b'=').count();
        let place = start..at - (at - start) % 4;
        // The decoder refuses stray bits, so what it takes is encoded to the same text again.
        if let Ok(inner) = BASE64.decode_to_vec(&bytes[place.clone()]) {
            found.push(Unwrapped { place, inner, wrapper: Wrapper::Base64 });
        }
    }
    found
}

fn find_zlib(bytes: &[u8], recent: &mut RecentStreams) -> Vec<Unwrapped> {
    let unwrapped =
        |(place, inner, recipe)| Unwrapped { place, inner, wrapper: Wrapper::Zlib(recipe) };
    zlib::find(bytes, recent).into_iter().map(unwrapped).collect()
}

impl Wrapper {
    fn wrap(&self, inner: &[u8], recent: &RecentStreams) -> Result<Vec<u8>> {
        match self {
            Self::Base64 => Ok(BASE64.encode_type(inner)),
            Self::Utf16 { is_big_endian } => {
                let text = str::from_utf8(inner).map_err(|_| "text for UTF-16 is not UTF-8")?;
                let pair = if *is_big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                Ok(text.encode_utf16().flat_map(pair).collect())
            }
            Self::Zlib(recipe) => recent.make(*recipe, inner).ok_or("a zlib stream cannot be made"),
        }
    }
}

impl Layers {
    pub(super) const fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn wrap(&self, mut bytes: Vec<u8>, recent: &mut RecentStreams) -> Result<Vec<u8>> {
        for spans in &self.0 {
            let mut rest = Reader(&bytes);
            let mut parts = Vec::new();
            for span in spans {
                parts.push((rest.take(span.skip)?, rest.take(span.len)?, &span.wrapper));
            }
            let wrapped =
                threads::map(parts.clone(), |(_, inner, wrapper)| wrapper.wrap(inner, recent));
            let wrapped = wrapped.into_iter().collect::<Result<Vec<_>>>()?;
            let all = parts.iter().zip(&wrapped);
            recent.replace(all.filter_map(|(&(_, inner, wrapper), stream)| match wrapper {
                Wrapper::Zlib(recipe) => Some((*recipe, inner, &stream[..])),
                _ => None,
            }));
            let mut outer = Vec::new();
            for ((skipped, ..), wrapped) in parts.into_iter().zip(wrapped) {
                outer.extend_from_slice(skipped);
                outer.extend_from_slice(&wrapped);
            }
            outer.extend_from_slice(rest.0);
            bytes = outer;
        }
        Ok(bytes)
    }

    pub(super) fn write(&self, out: &mut Writer) {
        out.count(self.0.len());
        for spans in &self.0 {
            out.count(spans.len());
            for span in spans {
                out.count(span.skip);
                out.count(span.len);
                match &span.wrapper {
                    Wrapper::Base64 => out.count(0),
                    Wrapper::Utf16 { is_big_endian } => out.count(1 + usize::from(*is_big_endian)),
                    Wrapper::Zlib(Recipe { coder, level }) => {
                        out.count(3 + 2 * usize::from(level - 1) + *coder as usize);
                    }
                }
            }
        }
    }

    pub(super) fn read(reader: &mut Reader) -> Result<Self> {
        let span = |reader: &mut Reader| {
            let skip = reader.count(usize::MAX)?;
            let len = reader.count(usize::MAX)?;
            let wrapper = match reader.count(20)? as u8 {
                0 => Wrapper::Base64,
                order @ (1 | 2) => Wrapper::Utf16 { is_big_endian: order == 2 },
                number => {
                    let coder = if number % 2 == 1 { Coder::Zlib } else { Coder::ZlibRs };
                    Wrapper::Zlib(Recipe { coder, level: (number - 1) / 2 })
                }
            };
            Ok(Span { skip, len, wrapper })
        };
        let mut layers = Vec::new();
        for _ in 0..reader.count(MAX_LAYERS)? {
            layers.push((0..reader.list_len()?).map(|_| span(reader)).collect::<Result<_>>()?);
        }
        Ok(Self(layers))
    }
}
