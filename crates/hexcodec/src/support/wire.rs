//! Plain bytes: the numbers and strings of the index, the metadata and an archive's sections.
#![allow(missing_docs, reason = "the page of the format defines each type")]

/// Why plain bytes cannot be read.
pub type Result<T> = std::result::Result<T, &'static str>;

#[derive(Default)]
pub struct Writer(pub Vec<u8>);

impl Writer {
    /// Seven bits a byte from the low end; the top bit says that more follow.
    pub fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    pub fn count(&mut self, count: usize) {
        self.number(count as u64);
    }

    /// The place of `value` among `choices`.
    pub fn one_of<T: PartialEq>(&mut self, choices: &[T], value: T) {
        let place = choices.iter().position(|choice| *choice == value);
        self.count(place.expect("the format has a number for every value"));
    }

    pub fn signed(&mut self, number: i64) {
        self.number((number << 1 ^ number >> 63) as u64);
    }

    /// Byte-swapped, so that a round number is short.
    pub fn real(&mut self, real: f64) {
        self.number(real.to_bits().swap_bytes());
    }

    pub fn bytes(&mut self, bytes: &[u8]) {
        self.count(bytes.len());
        self.0.extend(bytes);
    }

    pub fn text(&mut self, text: &str) {
        self.bytes(text.as_bytes());
    }

    pub fn checksum(&mut self, checksum: u32) {
        self.0.extend(checksum.to_le_bytes());
    }

    pub fn flag(&mut self, flag: bool) -> bool {
        self.0.push(flag.into());
        flag
    }

    pub fn option<T>(&mut self, value: Option<T>, write: impl FnOnce(&mut Self, T)) {
        self.flag(value.is_some());
        if let Some(value) = value {
            write(self, value);
        }
    }
}

pub struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        self.0.split_off(..len).ok_or("it is cut short")
    }

    pub fn number(&mut self) -> Result<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.take(1)?[0];
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err("a number is too long")
    }

    /// A number that is at most `max`.
    pub fn count(&mut self, max: usize) -> Result<usize> {
        usize::try_from(self.number()?)
            .ok()
            .filter(|&count| count <= max)
            .ok_or("a number is out of range")
    }

    /// The length of a list whose items take at least a byte each.
    pub fn list_len(&mut self) -> Result<usize> {
        let len = self.count(usize::MAX)?;
        if len > self.0.len() { Err("it is cut short") } else { Ok(len) }
    }

    pub fn one_of<T: Copy>(&mut self, choices: &[T]) -> Result<T> {
        Ok(choices[self.count(choices.len() - 1)?])
    }

    pub fn signed(&mut self) -> Result<i64> {
        self.number().map(|number| (number >> 1) as i64 ^ -((number & 1) as i64))
    }

    pub fn real(&mut self) -> Result<f64> {
        self.number().map(|bits| f64::from_bits(bits.swap_bytes()))
    }

    pub fn bytes(&mut self) -> Result<&'a [u8]> {
        let len = self.list_len()?;
        self.take(len)
    }

    pub fn text(&mut self) -> Result<String> {
        str::from_utf8(self.bytes()?).map(str::to_owned).map_err(|_| "a name is not UTF-8")
    }

    pub fn checksum(&mut self) -> Result<u32> {
        Ok(self.take(4)?.iter().rfold(0, |sum, &byte| sum << 8 | u32::from(byte)))
    }

    /// Fails if bytes are left.
    pub const fn finish(&self) -> Result<()> {
        if self.0.is_empty() { Ok(()) } else { Err("more bytes follow") }
    }

    pub fn flag(&mut self) -> Result<bool> {
        self.one_of(&[false, true])
    }

    pub fn option<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        self.flag()?.then(|| read(self)).transpose()
    }
}

/// Checks bytes against their CRC-32.
pub fn verify(bytes: &[u8], checksum: u32) -> Result<()> {
    // Anyone can make a checksum fit, so the fuzzer goes past it.
    let matches = cfg!(fuzzing) || crc32fast::hash(bytes) == checksum;
    if matches { Ok(()) } else { Err("its checksum does not match") }
}
