use crate::digits::{ZEROS, split};
use crate::vector::{BLOCK, Vectors};

/// A buffer into which numbers and words are printed, with one space between them.
///
/// Reals take the shortest form that reads back exactly: `1`, `-0`, `0.1`, `1e-9`, `inf`, `nan`.
/// A NaN keeps its sign, but not its payload.
#[derive(Clone, Debug)]
pub struct Printer {
    /// Longer than the text, so that digits can be stored a word at a time.
    buffer: Vec<u8>,
    len: usize,
    vectors: Option<Vectors>,
}

impl Default for Printer {
    fn default() -> Self {
        Self { buffer: Vec::new(), len: 0, vectors: Vectors::detect() }
    }
}

/// Room for any number and the space after it.
const ROOM: usize = 32;

impl Printer {
    /// Prints indices that count from 0 as ones that count from `base`, each with a space.
    #[inline(always)]
    pub fn indices(&mut self, indices: &[u32], base: u32) -> &mut Self {
        for part in indices.chunks(8) {
            if part.len() == 1
                || !self.at_once(|vectors, room| vectors.print_indices(part, base, room))
            {
                for &index in part {
                    self.integer(false, u64::from(index) + u64::from(base));
                }
            }
        }
        self
    }

    /// Prints integers with a `separator` between them, and a space after the last.
    #[inline(always)]
    pub fn list(&mut self, integers: &[u32], separator: u8) -> &mut Self {
        let start = self.len;
        self.indices(integers, 0);
        for byte in &mut self.buffer[start..self.len.saturating_sub(1).max(start)] {
            *byte = if *byte == b' ' { separator } else { *byte };
        }
        self
    }

    /// Prints text as it is, and a space.
    pub fn word(&mut self, word: &str) -> &mut Self {
        self.push(word.as_bytes());
        self.push(b" ");
        self
    }

    /// Prints a mark, such as a comma, in place of the last space.
    #[inline(always)]
    pub fn mark(&mut self, mark: u8) -> &mut Self {
        match self.buffer.get_mut(self.len.wrapping_sub(1)) {
            Some(last @ b' ') => *last = mark,
            _ => self.push(&[mark]),
        }
        self
    }

    /// Ends the line, in place of the last space.
    #[inline(always)]
    pub fn end_line(&mut self) {
        self.mark(b'\n');
    }

    /// What has been printed.
    pub fn as_bytes(&self) -> &[u8] {
        &self.buffer[..self.len]
    }

    /// Forgets all but the first `len` bytes.
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// Forgets what has been printed.
    pub const fn clear(&mut self) {
        self.len = 0;
    }

    #[inline(always)]
    pub(crate) fn reals(&mut self, values: &[f64]) {
        for part in values.chunks(4) {
            if !self.at_once(|vectors, room| vectors.print_reals(part, room)) {
                for &value in part {
                    self.real(value);
                }
            }
        }
    }

    /// Prints with vector instructions, and says whether that could be done.
    #[inline(always)]
    fn at_once(&mut self, print: impl FnOnce(Vectors, &mut [u8; BLOCK]) -> Option<usize>) -> bool {
        let Some(vectors) = self.vectors else { return false };
        let len = self.room(BLOCK).first_chunk_mut().and_then(|room| print(vectors, room));
        self.len += len.unwrap_or(0);
        len.is_some()
    }

    fn push(&mut self, bytes: &[u8]) {
        self.room(bytes.len()).copy_from_slice(bytes);
        self.len += bytes.len();
    }

    #[inline(always)]
    fn room(&mut self, len: usize) -> &mut [u8] {
        if self.buffer.len() < self.len + len {
            self.grow(len);
        }
        &mut self.buffer[self.len..self.len + len]
    }

    #[cold]
    fn grow(&mut self, len: usize) {
        self.buffer.resize(self.len + len + self.len.min(1 << 14), 0);
    }

    #[inline(always)]
    pub(crate) fn integer(&mut self, is_negative: bool, magnitude: u64) {
        if magnitude < 10 && !is_negative {
            self.room(2).copy_from_slice(&[b'0' + magnitude as u8, b' ']);
            self.len += 2;
            return;
        }
        if magnitude >= 100_000_000 {
            return self.long_integer(is_negative, magnitude);
        }
        let room = self.room(ROOM);
        let end = put_integer(room, is_negative, magnitude as u32);
        room[end] = b' ';
        self.len += end + 1;
    }

    #[cold]
    fn long_integer(&mut self, is_negative: bool, magnitude: u64) {
        self.integer(is_negative, magnitude / 100_000_000);
        self.len -= 1;
        self.push(&(split((magnitude % 100_000_000) as u32) | ZEROS).to_le_bytes());
        self.push(b" ");
    }

    #[inline(always)]
    pub(crate) fn real(&mut self, value: f64) {
        // No two decimals of 15 digits give the same f64, so one that reads back is the shortest.
        const ROUNDER: f64 = (1u64 << 52) as f64;
        let size = value.abs();
        let rounded = size * 1e8 + ROUNDER;
        if (rounded - ROUNDER) / 1e8 != size || !((1e-4..1e7).contains(&size) || size == 0.) {
            return self.shortest(value);
        }
        let scaled = rounded.to_bits() - ROUNDER.to_bits();
        let room = self.room(ROOM);
        let point = put_integer(room, value.is_sign_negative(), (scaled / 100_000_000) as u32);
        let fraction = split((scaled % 100_000_000) as u32);
        room[point] = b'.';
        room[point + 1..point + 9].copy_from_slice(&(fraction | ZEROS).to_le_bytes());
        let places = 8 - fraction.leading_zeros() as usize / 8;
        let end = point + places + usize::from(places > 0);
        room[end] = b' ';
        self.len += end + 1;
    }

    pub(crate) fn shortest<T: zmij::Float + Into<f64>>(&mut self, value: T) {
        let mut buffer = zmij::Buffer::new();
        let text = match value.into() {
            wide if wide.is_finite() => buffer.format_finite(value),
            wide => {
                let text = if wide.is_nan() { "-nan" } else { "-inf" };
                &text[usize::from(wide.is_sign_positive())..]
            }
        };
        let text = text.strip_suffix(".0").unwrap_or(text).as_bytes();
        let room = self.room(ROOM);
        room[..text.len()].copy_from_slice(text);
        room[text.len()] = b' ';
        self.len += text.len() + 1;
    }
}

/// Stores a number below 10^8 and returns its length.
#[inline(always)]
fn put_integer(room: &mut [u8], is_negative: bool, magnitude: u32) -> usize {
    let digits = split(magnitude);
    let zero_bits = (digits | 1 << 56).trailing_zeros() & 56;
    let start = usize::from(is_negative);
    room[0] = b'-';
    room[start..start + 8].copy_from_slice(&((digits | ZEROS) >> zero_bits).to_le_bytes());
    start + 8 - zero_bits as usize / 8
}
