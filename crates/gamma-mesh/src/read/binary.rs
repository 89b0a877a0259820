//! The blocks of a binary file.

mod rows;

use super::{Body, Head, Notes, Source};
use crate::Error;
use crate::binary::Sizes;
use crate::keyword::{Count, Keyword, Part, Role, Site, code};
use crate::names::Name;
use crate::solution::Header;
use mesh_core::{Column, Labels};
use mesh_text::{ByteOrder, Cursor};
use rows::Rows;
use std::borrow::Cow;
use std::fmt::Display;
use std::ops::Range;

#[derive(Clone)]
pub(crate) struct Binary<'a> {
    bytes: &'a [u8],
    /// At the next block.
    cursor: Cursor<'a>,
    sizes: Sizes,
    notes: Notes,
}

fn fail<T>(offset: usize, message: impl Display) -> Result<T, Error> {
    Err(mesh_text::Error::at_byte(offset, message).into())
}

pub(super) fn byte_order(bytes: &[u8]) -> Option<ByteOrder> {
    match bytes {
        [1, 0, 0, 0, ..] => Some(ByteOrder::Little),
        [0, 0, 0, 1, ..] => Some(ByteOrder::Big),
        _ => None,
    }
}

fn integer(cursor: &mut Cursor<'_>, size: usize, what: &str) -> Result<i64, Error> {
    Ok(if size == 8 { cursor.number(what)? } else { cursor.number::<i32>(what)?.into() })
}

impl<'a> Binary<'a> {
    pub(crate) fn recognise(bytes: &[u8]) -> bool {
        byte_order(bytes).is_some()
    }

    pub(crate) fn new(bytes: &'a [u8]) -> Result<Self, Error> {
        let mut cursor = Cursor::new(bytes, byte_order(bytes).unwrap_or(ByteOrder::Little));
        cursor.seek(4);
        let version = cursor.number::<i32>("the version")?;
        if !(1..=4).contains(&version) {
            return fail(4, format_args!("expected a version from 1 to 4, found {version}"));
        }
        let (sizes, offset) = (Sizes::of_version(version as u8), cursor.offset());
        let code = cursor.number::<i32>("the code of Dimension")?;
        if code != code::DIMENSION {
            return fail(offset, format_args!("expected 3, the code of Dimension, found {code}"));
        }
        // Some programs leave this position wrong, and libMeshb does not follow it.
        integer(&mut cursor, sizes.position, "a position")?;
        let dimension = cursor.number::<i32>("the dimension")?;
        if !(1..=3).contains(&dimension) {
            let offset = cursor.offset() - 4;
            return fail(offset, format_args!("expected dimension 1, 2 or 3, found {dimension}"));
        }
        let (version, dimension) = (version.into(), Some(dimension as usize));
        let notes = Notes { version, is_binary: true, dimension, ..Notes::default() };
        Ok(Self { bytes, cursor, sizes, notes })
    }

    fn dimension(&self) -> usize {
        self.notes.dimension.unwrap_or(3)
    }

    /// Takes the position of the next block.
    fn block_end(&mut self, name: &str) -> Result<usize, Error> {
        let offset = self.cursor.offset();
        let end = integer(&mut self.cursor, self.sizes.position, "the position of the next block")?;
        let len = self.bytes.len();
        match usize::try_from(end) {
            Ok(0) => Ok(len),
            Ok(end) if (self.cursor.offset()..=len).contains(&end) => Ok(end),
            Ok(end) if end > len => fail(
                offset,
                format_args!("{name} should end at byte {end}, but the file is cut short at {len}"),
            ),
            _ => fail(offset, format_args!("{name} should end at byte {end}, before its start")),
        }
    }

    fn block(&mut self, code: i32, offset: usize) -> Result<Head, Error> {
        let unknown = || Cow::Owned(Keyword::opaque(Some(code), format!("Keyword{code}")));
        let keyword = Keyword::coded(code).map_or_else(unknown, Cow::Borrowed);
        let end = self.block_end(&keyword.name)?;
        let mut cursor = Cursor::new(&self.bytes[..end], self.cursor.order());
        cursor.seek(self.cursor.offset());
        self.cursor.seek(end);
        let (start, end, body) = (cursor.offset(), Some(end), Body::Opaque);
        let opaque = Head { keyword, offset, start, end, rows: 1, body, solution: None };
        match opaque.keyword.role {
            Role::Opaque => Ok(opaque),
            // ParMmg puts blocks of its own under these codes.
            _ if (70..=74).contains(&code) => {
                self.measure(opaque.clone(), cursor).or(Ok(Head { keyword: unknown(), ..opaque }))
            }
            _ => self.measure(opaque, cursor),
        }
    }

    /// Reads the count and the header, and checks them against the size of the block.
    fn measure(&self, mut head: Head, mut cursor: Cursor<'_>) -> Result<Head, Error> {
        let (keyword, offset, dimension) = (&head.keyword, head.offset, self.dimension());
        let name = &keyword.name;
        if keyword.count == Count::Given {
            let count = integer(&mut cursor, self.sizes.integer, "a count")?;
            let Ok(rows) = count.try_into() else {
                return fail(offset, format_args!("the number of {name} is {count}"));
            };
            head.rows = rows;
        }
        let mut record = keyword.record.to_vec();
        if let Role::Solution(site) = keyword.role {
            let is_high_order = matches!(site, Some(Site::Kind(_)));
            let header = Header::read(is_high_order, |what| Ok(cursor.number(what)?))?;
            record = vec![Part::Reals(header.width(dimension).or_else(|why| fail(offset, why))?)];
            head.solution = Some(header);
        }
        let found = cursor.rest().len();
        let size =
            |rows, record: &[Part]| rows as u128 * self.sizes.of_row(record, dimension) as u128;
        head.start = cursor.offset();
        if keyword.role == Role::ByteFlow {
            if found == head.rows {
                return Ok(Head { body: Body::Bytes, ..head });
            }
            head.rows += 1;
        }
        let (rows, expected) = (head.rows, size(head.rows, &record));
        match keyword.other_record {
            _ if expected == found as u128 => {}
            Some(other) if size(rows, other) == found as u128 => record = other.to_vec(),
            _ => {
                let hint = if expected + rows as u128 == found as u128 {
                    "there is a stray byte after each row, as Mmg 5.8.0 writes them"
                } else {
                    "the count is wrong or the file is damaged"
                };
                let sizes =
                    format!("{rows} {name} take {expected} bytes, but their block has {found}");
                return fail(offset, format_args!("{sizes}; {hint}"));
            }
        }
        Ok(Head { body: Body::Rows(record), ..head })
    }

    fn set_precision(&mut self, head: &Head) -> Result<(), Error> {
        self.sizes.real = match self.rows(head, 0..1).labels().get(0) {
            32 => 4,
            64 => 8,
            bits => return fail(head.start, format_args!("expected 32 or 64 bits, found {bits}")),
        };
        Ok(())
    }

    /// Takes the names that we put after `End`, where other programs do not look.
    fn finish(&mut self) -> Result<(), Error> {
        integer(&mut self.cursor, self.sizes.position, "the position after End")?;
        let offset = self.cursor.offset();
        if self.cursor.number("").ok() == Some(code::REFERENCE_STRINGS) {
            let head = self.block(code::REFERENCE_STRINGS, offset)?;
            self.notes.names = Name::from_columns(&self.columns(&head, 0..head.rows)?);
        } else {
            self.cursor.seek(offset);
        }
        let (offset, rest) = (self.cursor.offset(), self.cursor.rest());
        if rest.iter().any(|&byte| byte != 0) {
            self.notes.losses.push(format!("byte {offset}: what follows End is ignored"));
        }
        Ok(())
    }

    fn rows(&self, head: &Head, rows: Range<usize>) -> Rows<'a> {
        let size = self.sizes.of_row(head.record(), self.dimension());
        let start = head.start + rows.start * size;
        let bytes = &self.bytes[start..][..rows.len() * size];
        Rows { bytes, start, size, sizes: self.sizes, order: self.cursor.order() }
    }
}

impl Source for Binary<'_> {
    fn head(&mut self) -> Result<Option<Head>, Error> {
        let offset = self.cursor.offset();
        let code = self.cursor.number("a keyword's code, at least that of End");
        match code.map_err(|error| error.with_hint("it is cut short"))? {
            code::END => self.finish().map(|()| None),
            code::DIMENSION => fail(offset, "there is a second Dimension"),
            code => {
                let head = self.block(code, offset)?;
                if head.is(code::PRECISION) {
                    self.set_precision(&head)?;
                }
                Ok(Some(head))
            }
        }
    }

    fn skip(&mut self, _: &Head) -> Result<(), Error> {
        Ok(())
    }

    fn vertices(&mut self, head: &Head) -> Result<(Vec<[f64; 3]>, Labels), Error> {
        Ok(self.rows(head, 0..head.rows).vertices(self.dimension()))
    }

    fn cells(&mut self, head: &Head, node_count: usize) -> Result<(Vec<u32>, Labels), Error> {
        self.rows(head, 0..head.rows).cells(&head.keyword.name, node_count)
    }

    fn columns(&mut self, head: &Head, rows: Range<usize>) -> Result<Vec<Column>, Error> {
        let bytes = &self.bytes[head.start..head.end.unwrap_or(head.start)];
        Ok(match &head.body {
            Body::Rows(record) => self.rows(head, rows).columns(record, self.dimension()),
            Body::Bytes => vec![Column::new("bytes", 1, bytes[rows].to_vec())],
            Body::Opaque => {
                let is_big_endian = self.cursor.order() == ByteOrder::Big;
                let (integer, real) = (self.sizes.integer as i32, self.sizes.real as i32);
                let form =
                    vec![head.keyword.code.unwrap_or(0), integer, real, is_big_endian.into()];
                vec![Column::new("raw", 1, bytes.to_vec()), Column::new("form", 4, form)]
            }
        })
    }

    fn notes(&mut self) -> &mut Notes {
        &mut self.notes
    }

    fn error(&self, head: &Head, message: impl Display) -> Error {
        mesh_text::Error::at_byte(head.offset, message).into()
    }

    fn place(&self, head: &Head) -> String {
        format!("byte {}", head.offset)
    }
}
