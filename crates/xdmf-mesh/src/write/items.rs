//! Arrays as `<DataItem>` elements, inline or as heavy data.

use crate::Error;
use mesh_core::{Mesh, NumberType, Values};
use mesh_h5::{Batches, Structure};
use mesh_text::{Printer, print_rows, xml};
use std::borrow::Cow;
use std::collections::HashSet;
use std::io::{self, Write};
use std::ops::Range;

/// About this many numbers are made at a time.
const BATCH: usize = 1 << 13;

/// An array that is made as it is written.
pub(super) struct Item<'m> {
    pub(super) rows: usize,
    /// The numbers on a line of text, and in a row unless those differ.
    pub(super) width: usize,
    /// It has one extent.
    pub(super) is_flat: bool,
    /// The numbers in all rows.
    pub(super) len: usize,
    pub(super) number: NumberType,
    pub(super) make: Box<dyn Fn(Range<usize>) -> Values + Sync + 'm>,
}

impl<'m> Item<'m> {
    pub(super) fn points(mesh: &'m Mesh, width: usize) -> Self {
        let make = move |rows: Range<usize>| match width {
            3 => mesh.points()[rows].as_flattened().to_vec().into(),
            _ => Vec::from_iter(mesh.points()[rows].iter().flat_map(|&[x, y, _]| [x, y])).into(),
        };
        let rows = mesh.node_count();
        Self {
            rows,
            width,
            is_flat: false,
            len: rows * width,
            number: NumberType::F64,
            make: Box::new(make),
        }
    }

    pub(super) fn values(values: Values, width: usize) -> Self {
        Self::of(Cow::Owned(values), width)
    }

    pub(super) fn of(values: Cow<'m, Values>, width: usize) -> Self {
        let len = values.len();
        let number = values.number_type().unwrap_or(NumberType::F64);
        let make = move |rows: Range<usize>| match &*values {
            Values::F64(all) => all[rows.start * width..rows.end * width].to_vec().into(),
            other => other.select(&Vec::from_iter(rows.start as u32..rows.end as u32), width),
        };
        Self { rows: len / width, width, is_flat: width == 1, len, number, make: Box::new(make) }
    }

    fn batches(&self) -> impl ExactSizeIterator<Item = Range<usize>> + use<> {
        let rows = self.rows;
        let step = BATCH.div_ceil(self.len.div_ceil(rows.max(1)).max(1));
        (0..rows).step_by(step).map(move |start| start..rows.min(start + step))
    }

    fn shape(&self) -> Vec<u64> {
        if self.is_flat { vec![self.len as u64] } else { vec![self.rows as u64, self.width as u64] }
    }

    fn print(&self, out: impl Write) -> io::Result<()> {
        fn lines<T: mesh_text::Number>(numbers: &[T], width: usize, printer: &mut Printer) {
            numbers.chunks(width).for_each(|row| printer.numbers(row).end_line());
        }
        let batches = Vec::from_iter(self.batches());
        let width = self.width;
        print_rows(out, batches.len(), |batch, printer| match (self.make)(batches[batch].clone()) {
            Values::F64(all) => lines(&all, width, printer),
            Values::F32(all) => lines(&all, width, printer),
            Values::U64(all) => lines(&all, width, printer),
            Values::I32(all) if all.iter().fold(0, |bits, own| bits | own) >= 0 => {
                let rows = bytemuck::cast_slice(&all).chunks(width);
                rows.for_each(|row| printer.indices(row, 0).end_line());
            }
            other => lines(
                &Vec::from_iter((0..other.len()).map(|at| other.bits(at) as i64)),
                width,
                printer,
            ),
        })
    }
}

pub(super) struct Items<'m> {
    /// That of the file of heavy data, as it stands in XML.
    file_name: Option<String>,
    datasets: Vec<Batches<'m>>,
    paths: HashSet<String>,
    count: usize,
}

impl<'m> Items<'m> {
    pub(super) fn new(file_name: Option<&str>) -> Self {
        Self {
            file_name: file_name.map(xml::escape),
            datasets: Vec::new(),
            paths: HashSet::new(),
            count: 0,
        }
    }

    /// Datasets go by numbers, so that no name of the mesh has to be a path.
    pub(super) fn fresh_path(&mut self, group: &str) -> String {
        self.count += 1;
        format!("{group}/{}", self.count - 1)
    }

    /// A dataset is stored once, however often its path comes.
    pub(super) fn write(
        &mut self,
        mut out: impl Write,
        path: &str,
        item: Item<'m>,
        indent: usize,
    ) -> io::Result<()> {
        let shape = item.shape();
        let dimensions = Vec::from_iter(shape.iter().map(u64::to_string)).join(" ");
        let number_type = match item.number {
            NumberType::I8 => "Char",
            NumberType::U8 => "UChar",
            real if real.is_real() => "Float",
            signed if signed.name().starts_with('i') => "Int",
            _ => "UInt",
        };
        write!(
            out,
            r#"{:indent$}<DataItem Dimensions="{dimensions}" NumberType="{number_type}" Precision="{}" "#,
            "",
            item.number.size()
        )?;
        let Some(file_name) = &self.file_name else {
            writeln!(out, r#"Format="XML">"#)?;
            item.print(&mut out)?;
            return writeln!(out, "{:indent$}</DataItem>", "");
        };
        writeln!(out, r#"Format="HDF">{file_name}:/{path}</DataItem>"#)?;
        if self.paths.insert(path.to_owned()) {
            let values = Box::new(item.batches().map(item.make));
            self.datasets.push(Batches {
                name: path.to_owned(),
                shape,
                number: item.number,
                values,
            });
        }
        Ok(())
    }

    pub(super) fn write_heavy_data(self, out: impl Write) -> Result<(), Error> {
        Ok(mesh_h5::write(Vec::new(), self.datasets, &Structure::default(), out)?)
    }
}
