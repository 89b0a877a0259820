//! Writing an XML file.

use super::{ZLIB, blocks, type_name};
use crate::Encoding;
use crate::array::{Array, Numbers, with_slice};
use crate::export::Export;
use base64_simd::STANDARD;
use bytemuck::cast_slice;
use mesh_core::NumberType;
use mesh_text::{ByteOrder, Number, write_binary};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::{Result, Write};

struct Writer<'a, W> {
    out: W,
    encoding: Encoding,
    zlib: bool,
    /// What follows the markup, in the order of the markup.
    appended: Vec<(Vec<u8>, Cow<'a, [u8]>)>,
    /// How many of those the markup has named, and the size of the rest.
    named: usize,
    offset: usize,
}

pub(crate) fn write(export: &Export, out: impl Write) -> Result<()> {
    let points = [Array::new("Points", 3, export.points.clone())];
    let cells = [
        Array::new("connectivity", 1, Numbers::Integers(cast_slice(&export.connectivity))),
        Array::new("offsets", 1, Numbers::Integers(cast_slice(&export.offsets[1..]))),
        Array::new("types", 1, export.types.clone()),
    ];
    let (encoding, zlib) = (export.layout.encoding, export.layout.zlib);
    let mut writer = Writer { out, encoding, zlib, appended: Vec::new(), named: 0, offset: 0 };
    if encoding == Encoding::Raw {
        let lists = [
            &export.arrays.whole[..],
            &export.arrays.points,
            &export.arrays.cells,
            &points,
            &cells,
        ];
        writer.appended = lists.into_iter().flatten().map(|array| writer.pack(array)).collect();
        writer.offset =
            writer.appended.iter().map(|(header, body)| header.len() + body.len()).sum();
    }
    writer.heading(export)?;
    writer.list("FieldData", &export.arrays.whole, None)?;
    let counts = (export.points.len() / 3, export.types.len());
    writeln!(writer.out, r#"<Piece NumberOfPoints="{}" NumberOfCells="{}">"#, counts.0, counts.1)?;
    writer.list("PointData", &export.arrays.points, None)?;
    writer.list("CellData", &export.arrays.cells, None)?;
    writer.list("Points", &points, Some(export.point_type))?;
    writer.list("Cells", &cells, None)?;
    writer.finish()
}

fn escape(text: &str) -> String {
    let one = |c: char| match c {
        '&' | '<' | '>' | '"' | '\t' | '\n' | '\r' => format!("&#{};", u32::from(c)),
        _ => c.to_string(),
    };
    text.chars().map(one).collect()
}

fn little_endian<T: Number>(numbers: &[T]) -> Cow<'_, [u8]> {
    if cfg!(target_endian = "little") {
        return cast_slice(numbers).into();
    }
    let mut bytes = Vec::new();
    write_binary(&mut bytes, numbers, ByteOrder::Little).expect("memory takes any write");
    bytes.into()
}

impl<'a, W: Write> Writer<'a, W> {
    fn heading(&mut self, export: &Export) -> Result<()> {
        writeln!(self.out, r#"<?xml version="1.0"?>"#)?;
        export.comments.iter().try_for_each(|line| writeln!(self.out, "<!-- {line} -->"))?;
        // Many readers refuse a version above 1.0, and only the hexahedra's node order needs one.
        let version = if export.has_new_hexahedra { "2.2" } else { "1.0" };
        let compressor = if self.zlib { format!(r#" compressor="{ZLIB}""#) } else { String::new() };
        write!(self.out, r#"<VTKFile type="UnstructuredGrid" version="{version}" "#)?;
        writeln!(self.out, r#"byte_order="LittleEndian" header_type="UInt64"{compressor}>"#)?;
        writeln!(self.out, "<UnstructuredGrid>")
    }

    fn list(
        &mut self,
        tag: &str,
        arrays: &'a [Array<Numbers>],
        declared: Option<NumberType>,
    ) -> Result<()> {
        if arrays.is_empty() {
            return Ok(());
        }
        let has_role = |array: &&Array<_>| {
            !array.role.is_empty() && array.role.chars().all(|c| c.is_ascii_alphabetic())
        };
        let roles: BTreeMap<_, _> =
            arrays.iter().rev().filter(has_role).map(|a| (&a.role, &a.name)).collect();
        write!(self.out, "<{tag}")?;
        roles
            .iter()
            .try_for_each(|(role, name)| write!(self.out, r#" {role}="{}""#, escape(name)))?;
        writeln!(self.out, ">")?;
        for array in arrays {
            let type_name = type_name(declared.unwrap_or(array.values.number_type()));
            write!(self.out, r#"<DataArray type="{type_name}" Name="{}""#, escape(&array.name))?;
            if array.components > 1 {
                write!(self.out, r#" NumberOfComponents="{}""#, array.components)?;
            }
            for (index, name) in array.component_names.iter().enumerate() {
                write!(self.out, r#" ComponentName{index}="{}""#, escape(name))?;
            }
            if tag == "FieldData" {
                write!(self.out, r#" NumberOfTuples="{}""#, array.values.len() / array.components)?;
            }
            self.content(array)?;
        }
        writeln!(self.out, "</{tag}>")
    }

    /// The rest of an array's element.
    fn content(&mut self, array: &'a Array<Numbers>) -> Result<()> {
        if self.encoding == Encoding::Text {
            writeln!(self.out, r#" format="ascii">"#)?;
            array.values.print(&mut self.out, array.components)?;
            return writeln!(self.out, "</DataArray>");
        }
        if self.encoding == Encoding::Raw {
            let (header, body) = &self.appended[self.named];
            (self.named, self.offset) = (self.named + 1, self.offset - header.len() - body.len());
            return writeln!(self.out, r#" format="appended" offset="{}"/>"#, self.offset);
        }
        let (header, body) = self.pack(array);
        writeln!(self.out, r#" format="binary">"#)?;
        // Plain data shares one encoding with its header, so the first piece is filled up to a
        // multiple of three bytes. Compressed data starts an encoding of its own.
        let (filler, rest) = body.split_at(if self.zlib { 0 } else { body.len().min(1) });
        let mut text = Vec::new();
        for piece in [&[&header, filler].concat()[..]].into_iter().chain(rest.chunks(3 << 15)) {
            text.clear();
            STANDARD.encode_append(piece, &mut text);
            self.out.write_all(&text)?;
        }
        writeln!(self.out, "\n</DataArray>")
    }

    /// An array's header, and its bytes as they are stored.
    fn pack(&self, array: &'a Array<Numbers>) -> (Vec<u8>, Cow<'a, [u8]>) {
        let bytes = with_slice!(&array.values, |slice| little_endian(slice));
        let header =
            |sizes: &[usize]| sizes.iter().flat_map(|&size| (size as u64).to_le_bytes()).collect();
        if !self.zlib {
            return (header(&[bytes.len()]), bytes);
        }
        let streams = blocks::compress(&bytes);
        let mut sizes = vec![streams.len(), blocks::BLOCK, bytes.len() % blocks::BLOCK];
        sizes.extend(streams.iter().map(Vec::len));
        (header(&sizes), streams.concat().into())
    }

    fn finish(mut self) -> Result<()> {
        writeln!(self.out, "</Piece>\n</UnstructuredGrid>")?;
        if self.encoding == Encoding::Raw {
            write!(self.out, "<AppendedData encoding=\"raw\">\n_")?;
            // The last array comes first: meshio rewrites each offset as it goes, and would otherwise
            // take an array that it has read for a later one.
            for (header, body) in self.appended.iter().rev() {
                self.out.write_all(header)?;
                self.out.write_all(body)?;
            }
            writeln!(self.out, "\n</AppendedData>")?;
        }
        writeln!(self.out, "</VTKFile>")
    }
}
