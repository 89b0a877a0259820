//! Reads the classic container, in its versions 1, 2 and 5: a header, and then big-endian arrays.

use super::text;
use crate::Error;
use crate::error::ensure;
use mesh_core::Values;
use mesh_text::{ByteOrder, Cursor};

/// The marks of the header's lists.
pub(super) const DIMENSIONS: u32 = 10;
pub(super) const VARIABLES: u32 = 11;
pub(super) const ATTRIBUTES: u32 = 12;

/// The codes of the types that are written.
pub(super) const CHAR: u32 = 2;
pub(super) const INT: u32 = 4;
pub(super) const FLOAT: u32 = 5;
pub(super) const DOUBLE: u32 = 6;

/// The size of a value of each type, by its code.
pub(super) const SIZES: [usize; 12] = [0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8];

pub(super) fn has_signature(bytes: &[u8]) -> bool {
    matches!(bytes, [b'C', b'D', b'F', 1 | 2 | 5, ..])
}

pub(super) struct Variable {
    pub(super) shape: Vec<usize>,
    pub(super) element_type: Option<String>,
    code: u32,
    start: usize,
    /// Its bytes, or those of one record.
    len: usize,
    /// If its first dimension is the unlimited one, the bytes from one record to the next.
    stride: Option<usize>,
}

pub(super) struct Header {
    pub(super) title: String,
    pub(super) variables: Vec<(String, Variable)>,
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    version: u8,
}

impl Parser<'_> {
    fn number(&mut self, what: &str, is_wide: bool) -> Result<usize, Error> {
        let number = if is_wide {
            self.cursor.number(what)?
        } else {
            u64::from(self.cursor.number::<u32>(what)?)
        };
        Ok(number.try_into().unwrap_or(usize::MAX))
    }

    fn count(&mut self, what: &str) -> Result<usize, Error> {
        self.number(what, self.version == 5)
    }

    fn padded(&mut self, what: &str, size: usize) -> Result<String, Error> {
        let count = self.count(what)?;
        let bytes = self.cursor.records(what, count, size)?;
        self.cursor.records("bytes of padding", bytes.len().wrapping_neg() % 4, 1)?;
        Ok(text(bytes))
    }

    fn list(&mut self, mark: u32, what: &str) -> Result<usize, Error> {
        let found: u32 = self.cursor.number(what)?;
        let count = self.count(what)?;
        if found != mark && (found, count) != (0, 0) {
            return Err(self.cursor.error(format!("expected the list of {what}")).into());
        }
        self.cursor.claim(what, count, 4)?;
        Ok(count)
    }

    fn code(&mut self) -> Result<u32, Error> {
        match self.cursor.number("a type")? {
            code @ 1..=11 => Ok(code),
            code => Err(self.cursor.error(format!("netCDF has no type {code}")).into()),
        }
    }

    /// Passes a list of attributes, and returns the text of one.
    fn attribute(&mut self, wanted: &str) -> Result<Option<String>, Error> {
        let mut found = None;
        for _ in 0..self.list(ATTRIBUTES, "attributes")? {
            let name = self.padded("bytes of a name", 1)?;
            let code = self.code()?;
            let value = self.padded("values of an attribute", SIZES[code as usize])?;
            if name == wanted && code == CHAR {
                found = Some(value);
            }
        }
        Ok(found)
    }

    fn variable(&mut self, dimensions: &[usize]) -> Result<(String, Variable), Error> {
        let name = self.padded("bytes of a name", 1)?;
        let mut shape = Vec::new();
        for _ in 0..self.count("a rank")? {
            let id = self.count("a dimension")?;
            ensure!(
                id < dimensions.len(),
                &name,
                "it uses dimension {id}, but there are {}",
                dimensions.len()
            );
            shape.push(dimensions[id]);
        }
        let element_type = self.attribute("elem_type")?;
        let code = self.code()?;
        // The stated size overflows for large variables.
        self.count("a size")?;
        let start = self.number("an offset", self.version > 1)?;
        let stride = (shape.first() == Some(&0)).then_some(0);
        let extents = &shape[usize::from(stride.is_some())..];
        let len =
            extents.iter().fold(SIZES[code as usize], |len, &extent| len.saturating_mul(extent));
        Ok((name, Variable { shape, element_type, code, start, len, stride }))
    }
}

impl Header {
    /// Also checks that the file holds all that the header announces.
    pub(super) fn read(bytes: &[u8]) -> Result<Self, Error> {
        let mut parser = Parser { cursor: Cursor::new(bytes, ByteOrder::Big), version: bytes[3] };
        parser.cursor.seek(4);
        let records = parser.count("the number of records")?;
        let mut dimensions = Vec::new();
        for _ in 0..parser.list(DIMENSIONS, "dimensions")? {
            parser.padded("bytes of a name", 1)?;
            dimensions.push(parser.count("a dimension's length")?);
        }
        let title = parser.attribute("title")?.unwrap_or_default();
        let mut variables = Vec::new();
        for _ in 0..parser.list(VARIABLES, "variables")? {
            variables.push(parser.variable(&dimensions)?);
        }
        let in_record =
            variables.iter().filter(|(_, own)| own.stride.is_some()).map(|(_, own)| own.len);
        // A variable that is alone in its records is not padded.
        let stride = match in_record.collect::<Vec<_>>()[..] {
            [len] => len,
            ref all => {
                all.iter().fold(0, |sum: usize, len| sum.saturating_add(len.saturating_add(3) & !3))
            }
        };
        let mut total = 0usize;
        for (name, variable) in &mut variables {
            if variable.stride.is_some() {
                variable.stride = Some(stride);
                variable.shape[0] = records;
            }
            let Some(last) = variable.records().checked_sub(1) else { continue };
            let end = variable
                .start
                .saturating_add(last.saturating_mul(stride))
                .saturating_add(variable.len);
            total = total.saturating_add(variable.len.saturating_mul(last + 1));
            ensure!(
                end.max(total) <= bytes.len(),
                name,
                "it announces the shape {:?}, which a file of {} bytes does not hold; it may be cut short",
                variable.shape,
                bytes.len()
            );
        }
        Ok(Self { title, variables })
    }
}

impl Variable {
    fn records(&self) -> usize {
        self.stride.map_or(1, |_| self.shape[0])
    }

    pub(super) fn values(&self, bytes: &[u8]) -> Values {
        macro_rules! big_endian {
            ($type:ty) => {{
                let count = self.len / size_of::<$type>();
                let mut values = mesh_text::zeroed::<$type>(self.records() * count);
                for record in 0..self.records() {
                    let piece =
                        &bytes[self.start + record * self.stride.unwrap_or(0)..][..self.len];
                    for (value, &stored) in
                        values[record * count..].iter_mut().zip(piece.as_chunks().0)
                    {
                        *value = <$type>::from_be_bytes(stored);
                    }
                }
                values.into()
            }};
        }
        match self.code {
            1 => big_endian!(i8),
            3 => big_endian!(i16),
            INT => big_endian!(i32),
            FLOAT => big_endian!(f32),
            DOUBLE => big_endian!(f64),
            8 => big_endian!(u16),
            9 => big_endian!(u32),
            10 => big_endian!(i64),
            11 => big_endian!(u64),
            _ => big_endian!(u8),
        }
    }
}
