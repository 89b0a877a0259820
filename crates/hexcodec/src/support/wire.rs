//! Plain bytes: the numbers and strings of the directory and the metadata.

/// Why plain bytes cannot be read.
pub(crate) type Result<T> = std::result::Result<T, &'static str>;

#[derive(Default)]
pub(crate) struct Writer(pub(crate) Vec<u8>);

impl Writer {
    /// Seven bits a byte from the low end; the top bit says that more follow.
    pub(crate) fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    pub(crate) fn count(&mut self, count: usize) {
        self.number(count as u64);
    }

    /// The place of `value` among `choices`.
    pub(crate) fn one_of<T: PartialEq>(&mut self, choices: &[T], value: T) {
        let place = choices.iter().position(|choice| *choice == value);
        self.count(place.expect("the format has a number for every value"));
    }

    pub(crate) fn signed(&mut self, number: i64) {
        self.number((number << 1 ^ number >> 63) as u64);
    }

    /// Byte-swapped, so that a round number is short.
    pub(crate) fn real(&mut self, real: f64) {
        self.number(real.to_bits().swap_bytes());
    }

    pub(crate) fn text(&mut self, text: &str) {
        self.count(text.len());
        self.0.extend(text.as_bytes());
    }

    pub(crate) fn flag(&mut self, flag: bool) -> bool {
        self.0.push(flag.into());
        flag
    }

    pub(crate) fn option<T>(&mut self, value: Option<T>, write: impl FnOnce(&mut Self, T)) {
        self.flag(value.is_some());
        if let Some(value) = value {
            write(self, value);
        }
    }
}

pub(crate) struct Reader<'a>(pub(crate) &'a [u8]);

impl<'a> Reader<'a> {
    pub(crate) fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        self.0.split_off(..len).ok_or("it is cut short")
    }

    pub(crate) fn number(&mut self) -> Result<u64> {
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
    pub(crate) fn count(&mut self, max: usize) -> Result<usize> {
        usize::try_from(self.number()?)
            .ok()
            .filter(|&count| count <= max)
            .ok_or("a number is out of range")
    }

    /// The length of a list whose items take at least a byte each.
    pub(crate) fn list_len(&mut self) -> Result<usize> {
        let len = self.count(usize::MAX)?;
        if len > self.0.len() { Err("it is cut short") } else { Ok(len) }
    }

    pub(crate) fn one_of<T: Copy>(&mut self, choices: &[T]) -> Result<T> {
        Ok(choices[self.count(choices.len() - 1)?])
    }

    pub(crate) fn signed(&mut self) -> Result<i64> {
        self.number().map(|number| (number >> 1) as i64 ^ -((number & 1) as i64))
    }

    pub(crate) fn real(&mut self) -> Result<f64> {
        self.number().map(|bits| f64::from_bits(bits.swap_bytes()))
    }

    pub(crate) fn text(&mut self) -> Result<String> {
        let len = self.list_len()?;
        str::from_utf8(self.take(len)?).map(str::to_owned).map_err(|_| "a name is not UTF-8")
    }

    pub(crate) fn flag(&mut self) -> Result<bool> {
        self.one_of(&[false, true])
    }

    pub(crate) fn option<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        self.flag()?.then(|| read(self)).transpose()
    }
}
