//! Writes version 2 of the classic container.

use super::classic::{ATTRIBUTES, CHAR, DIMENSIONS, DOUBLE, FLOAT, INT, SIZES, VARIABLES};
use crate::Error;
use mesh_text::{ByteOrder, write_binary, write_pieces};
use std::collections::HashMap;
use std::io::{self, Write};
use std::ops::Range;

/// The unlimited dimension.
pub(crate) const TIME: Dimension = Dimension(0);

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Dimension(usize);

/// Appends the numbers of some rows.
pub(crate) type Fill<'m, T> = Box<dyn Fn(Range<usize>, &mut Vec<T>) + Sync + 'm>;

pub(crate) enum Data<'m> {
    /// So many reals, which are made as they are written, and are in no record.
    MadeReals(usize, Fill<'m, f64>),
    /// The same for integers, with the rows and their width.
    MadeIntegers([usize; 2], Fill<'m, i32>),
    Text(Vec<u8>),
    Integers(Vec<i32>),
    Singles(Vec<f32>),
    Reals(Vec<f64>),
}

impl Data<'_> {
    const fn code_and_len(&self) -> (u32, usize) {
        match self {
            Self::MadeReals(len, _) => (DOUBLE, *len),
            Self::MadeIntegers([rows, width], _) => (INT, *rows * *width),
            Self::Text(all) => (CHAR, all.len()),
            Self::Integers(all) => (INT, all.len()),
            Self::Singles(all) => (FLOAT, all.len()),
            Self::Reals(all) => (DOUBLE, all.len()),
        }
    }

    /// Writes one of so many equal parts, with its padding.
    fn write(&self, part: usize, parts: usize, out: &mut impl Write) -> io::Result<()> {
        let len = self.code_and_len().1 / parts;
        let range = part * len..(part + 1) * len;
        match self {
            Self::MadeReals(rows, fill) => {
                write_pieces(out, *rows, size_of::<f64>(), |rows, piece| {
                    fill(rows, piece);
                    piece.iter_mut().for_each(|own| *own = f64::from_bits(own.to_bits().to_be()));
                })
            }
            Self::MadeIntegers([rows, width], fill) => {
                write_pieces(out, *rows, width * size_of::<i32>(), |rows, piece| {
                    fill(rows, piece);
                    piece.iter_mut().for_each(|own| *own = own.to_be());
                })
            }
            Self::Text(all) => out
                .write_all(&all[range])
                .and_then(|()| out.write_all(&[0; 3][..len.wrapping_neg() % 4])),
            Self::Integers(all) => write_binary(out, &all[range], ByteOrder::Big),
            Self::Singles(all) => write_binary(out, &all[range], ByteOrder::Big),
            Self::Reals(all) => write_binary(out, &all[range], ByteOrder::Big),
        }
    }
}

type Attributes = Vec<(&'static str, Data<'static>)>;

struct Variable<'m> {
    name: String,
    dimensions: Vec<Dimension>,
    attributes: Attributes,
    data: Data<'m>,
}

pub(crate) struct Builder<'m> {
    records: usize,
    dimensions: Vec<(String, usize)>,
    places: HashMap<String, usize>,
    attributes: Attributes,
    variables: Vec<Variable<'m>>,
}

impl<'m> Builder<'m> {
    pub(crate) fn new(records: usize, attributes: Attributes) -> Self {
        let dimensions = vec![("time_step".to_owned(), 0)];
        Self { records, dimensions, places: HashMap::new(), attributes, variables: Vec::new() }
    }

    /// The dimension of this name, which is made if it is new. Its length cannot be 0.
    pub(crate) fn dimension(&mut self, name: impl Into<String>, len: usize) -> Dimension {
        Dimension(*self.places.entry(name.into()).or_insert_with_key(|name| {
            self.dimensions.push((name.clone(), len));
            self.dimensions.len() - 1
        }))
    }

    /// Returns the variable's attributes, to be added to.
    pub(crate) fn add(
        &mut self,
        name: impl Into<String>,
        dimensions: &[Dimension],
        data: Data<'m>,
    ) -> &mut Attributes {
        let at = self.variables.len();
        self.variables.push(Variable {
            name: name.into(),
            dimensions: dimensions.to_vec(),
            attributes: Vec::new(),
            data,
        });
        &mut self.variables[at].attributes
    }

    /// Strings as rows of characters, cut or filled to the last dimension with a NUL at the end.
    pub(crate) fn add_strings<'a>(
        &mut self,
        name: impl Into<String>,
        dimensions: &[Dimension],
        strings: impl IntoIterator<Item = &'a str>,
    ) {
        let width = dimensions.last().map_or(1, |last| self.dimensions[last.0].1);
        let mut bytes = Vec::new();
        for string in strings {
            let end = bytes.len() + width;
            bytes.extend(string[..string.floor_char_boundary(width - 1)].bytes());
            bytes.resize(end, 0);
        }
        self.add(name, dimensions, Data::Text(bytes));
    }

    pub(crate) fn write(mut self, out: &mut dyn Write) -> Result<(), Error> {
        let mut out = io::BufWriter::new(out);
        self.variables.sort_by_key(is_in_records);
        let start = self.header(0)?.len();
        out.write_all(&self.header(start)?)?;
        let (fixed, in_records) =
            self.variables.split_at(self.variables.partition_point(|own| !is_in_records(own)));
        for variable in fixed {
            variable.data.write(0, 1, &mut out)?;
        }
        for record in 0..self.records {
            for variable in in_records {
                variable.data.write(record, self.records, &mut out)?;
            }
        }
        Ok(out.flush()?)
    }

    fn header(&self, mut start: usize) -> Result<Vec<u8>, Error> {
        let mut header = Header(b"CDF\x02".to_vec());
        header.count(self.records);
        header.list(DIMENSIONS, self.dimensions.len());
        for (name, len) in &self.dimensions {
            header.name(name);
            header.count(*len);
        }
        header.attributes(&self.attributes)?;
        header.list(VARIABLES, self.variables.len());
        for variable in &self.variables {
            header.name(&variable.name);
            header.count(variable.dimensions.len());
            let mut size = SIZES[variable.data.code_and_len().0 as usize];
            for dimension in &variable.dimensions {
                header.count(dimension.0);
                size *= self.dimensions[dimension.0].1.max(1);
            }
            let size = size.next_multiple_of(4);
            if u32::try_from(size).is_err() {
                return Err(Error::unsupported(format!(
                    "{} would take over 4 GiB, which classic netCDF cannot hold",
                    variable.name
                )));
            }
            header.attributes(&variable.attributes)?;
            header.count(variable.data.code_and_len().0 as usize);
            header.count(size);
            header.0.extend((start as u64).to_be_bytes());
            start += size;
        }
        Ok(header.0)
    }
}

fn is_in_records(variable: &Variable) -> bool {
    variable.dimensions.first() == Some(&TIME)
}

struct Header(Vec<u8>);

impl Header {
    fn count(&mut self, count: usize) {
        self.0.extend((count as u32).to_be_bytes());
    }

    fn list(&mut self, mark: u32, count: usize) {
        self.count(if count == 0 { 0 } else { mark as usize });
        self.count(count);
    }

    fn name(&mut self, name: &str) {
        self.count(name.len());
        self.0.extend(name.bytes());
        self.0.resize(self.0.len().next_multiple_of(4), 0);
    }

    fn attributes(&mut self, attributes: &Attributes) -> io::Result<()> {
        self.list(ATTRIBUTES, attributes.len());
        for (name, data) in attributes {
            let (code, len) = data.code_and_len();
            self.name(name);
            self.count(code as usize);
            self.count(len);
            data.write(0, 1, &mut self.0)?;
        }
        Ok(())
    }
}
