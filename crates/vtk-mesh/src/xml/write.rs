//! Writing an XML file.

use super::{
    CELL_ARRAYS, Compressor, FACE_STREAMS, blocks, escape, information, is_forbidden, type_name,
};
use crate::Encoding;
use crate::array::{Array, Numbers, retyped, with_slice};
use crate::export::Export;
use crate::layout::Layout;
use crate::stored::pack_bits;
use crate::usage::{BITS, IDS, InformationKey, STRINGS};
use base64_simd::STANDARD;
use bytemuck::cast_slice;
use mesh_core::{Feature, Losses, NumberType};
use mesh_text::{ByteOrder, Number, write_binary};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::{Result, Write};

struct Writer<'a, W> {
    out: W,
    encoding: Encoding,
    compressor: Option<Compressor>,
    /// What follows the markup, in the order of the markup.
    appended: Vec<(Vec<u8>, Cow<'a, [u8]>)>,
    /// How many of those the markup has named, and the size of the rest.
    named: usize,
    offset: usize,
}

/// Takes out what XML cannot hold, and lists it.
pub(crate) fn fit(export: &mut Export, losses: &mut Losses) {
    let tables = export.colour_tables.iter().map(|table| &*table.name);
    losses.record_dropped(Feature::Tables, "colour table", tables);
    let is_unfit = |key: &mut InformationKey| {
        [&key.name, &key.location]
            .into_iter()
            .chain(&key.values)
            .any(|text| text.contains(is_forbidden))
    };
    for array in export.arrays_mut() {
        let keys: Vec<_> = array.usage.keys.extract_if(.., is_unfit).collect();
        losses.record_dropped(
            Feature::Tables,
            "information key",
            keys.iter().map(|key| &*key.name),
        );
    }
}

pub(crate) fn write(export: &Export, out: impl Write) -> Result<()> {
    let Array { values, usage, .. } = &export.points;
    let points = [Array { usage: usage.clone(), ..Array::new("Points", 3, values.borrowed()) }];
    let indices = [
        Numbers::Integers(cast_slice(&export.connectivity)),
        Numbers::Integers(cast_slice(&export.offsets[1..])),
        export.types.clone().into(),
    ];
    let mut cells = Vec::new();
    for ((name, numbers), wanted) in
        CELL_ARRAYS.into_iter().zip(indices).zip(export.layout.index_types)
    {
        cells.push(Array::new(name, 1, retyped(&numbers, wanted).map_or(numbers, Numbers::from)));
    }
    if let Some(faces) = &export.faces {
        for (name, numbers) in
            FACE_STREAMS.into_iter().zip([cast_slice(&faces.streams), &faces.ends[..]])
        {
            cells.push(Array::new(name, 1, Numbers::Integers(numbers)));
        }
    }
    let Layout { encoding, compressor, .. } = export.layout;
    let mut writer =
        Writer { out, encoding, compressor, appended: Vec::new(), named: 0, offset: 0 };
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
    let counts = (export.points.rows(), export.types.len());
    writeln!(writer.out, r#"<Piece NumberOfPoints="{}" NumberOfCells="{}">"#, counts.0, counts.1)?;
    writer.list("PointData", &export.arrays.points, None)?;
    writer.list("CellData", &export.arrays.cells, None)?;
    writer.list("Points", &points, Some(export.point_type))?;
    writer.list("Cells", &cells, None)?;
    writer.finish()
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
        let compressor = self
            .compressor
            .map_or(String::new(), |own| format!(r#" compressor="{}""#, own.class()));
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
        // Of several arrays with one role, the first stays.
        let roles =
            arrays.iter().rev().flat_map(|a| a.usage.roles.iter().map(|role| (role, &a.name)));
        let roles: BTreeMap<_, _> = roles.collect();
        write!(self.out, "<{tag}")?;
        roles
            .iter()
            .try_for_each(|(role, name)| write!(self.out, r#" {role}="{}""#, escape(name)))?;
        writeln!(self.out, ">")?;
        for array in arrays {
            let (element, type_name) = match &*array.usage.type_name {
                STRINGS => ("Array", "String"),
                BITS => ("DataArray", "Bit"),
                _ => ("DataArray", type_name(declared.unwrap_or(array.values.number_type()))),
            };
            write!(self.out, r#"<{element} type="{type_name}" Name="{}""#, escape(&array.name))?;
            if array.usage.type_name == IDS {
                write!(self.out, r#" IdType="1""#)?;
            }
            if array.components > 1 {
                write!(self.out, r#" NumberOfComponents="{}""#, array.components)?;
            }
            for (index, name) in
                array.usage.component_names.iter().enumerate().filter(|(_, name)| !name.is_empty())
            {
                write!(self.out, r#" ComponentName{index}="{}""#, escape(name))?;
            }
            if tag == "FieldData" {
                write!(self.out, r#" NumberOfTuples="{}""#, array.rows())?;
            }
            if self.encoding == Encoding::Raw && array.usage.keys.is_empty() {
                let offset = self.next_offset();
                writeln!(self.out, r#" format="appended" offset="{offset}"/>"#)?;
                continue;
            }
            self.content(array)?;
            information::write(&mut self.out, &array.usage.keys)?;
            writeln!(self.out, "</{element}>")?;
        }
        writeln!(self.out, "</{tag}>")
    }

    fn next_offset(&mut self) -> usize {
        let (header, body) = &self.appended[self.named];
        self.named += 1;
        self.offset -= header.len() + body.len();
        self.offset
    }

    /// The end of an array's start tag, and its values.
    fn content(&mut self, array: &'a Array<Numbers>) -> Result<()> {
        if self.encoding == Encoding::Text {
            writeln!(self.out, r#" format="ascii">"#)?;
            return array.values.print(&mut self.out, array.components);
        }
        if self.encoding == Encoding::Raw {
            let offset = self.next_offset();
            return writeln!(self.out, r#" format="appended" offset="{offset}">"#);
        }
        let (header, body) = self.pack(array);
        writeln!(self.out, r#" format="binary">"#)?;
        // Plain data shares one encoding with its header, so the first piece is filled up to a
        // multiple of three bytes. Compressed data starts an encoding of its own.
        let (filler, rest) =
            body.split_at(if self.compressor.is_some() { 0 } else { body.len().min(1) });
        let mut text = Vec::new();
        for piece in [&[&header, filler].concat()[..]].into_iter().chain(rest.chunks(3 << 15)) {
            text.clear();
            STANDARD.encode_append(piece, &mut text);
            self.out.write_all(&text)?;
        }
        writeln!(self.out)
    }

    /// An array's header, and its bytes as they are stored.
    fn pack(&self, array: &'a Array<Numbers>) -> (Vec<u8>, Cow<'a, [u8]>) {
        let bytes = match array.values.bytes() {
            Some(bits) if array.usage.type_name == BITS => pack_bits(bits).into(),
            _ => with_slice!(&array.values, |slice| little_endian(slice)),
        };
        let header =
            |sizes: &[usize]| sizes.iter().flat_map(|&size| (size as u64).to_le_bytes()).collect();
        let Some(compressor) = self.compressor else { return (header(&[bytes.len()]), bytes) };
        let streams = compressor.compress(&bytes);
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
