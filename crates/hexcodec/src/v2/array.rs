//! The section of an array: some rows of reals that belong to no mesh, coded on their own.

use super::index::Kind;
use super::reader::SectionReader;
use crate::attributes::array::{MAX_COLUMNS, code_rows};
use crate::attributes::elementwise::{
    Basis, Links, Nodes, Variable, code_links, code_variable, find_links,
};
use crate::attributes::predict::SequenceScheme;
use crate::error::Error;
use crate::support::threads;
use crate::support::wire::{self, Reader, Writer};
use arith_coder::{Channel, Decoder, Encoder};
use mesh_core::{Limits, NumberType};

/// The most values in one section.
const MAX_VALUES: usize = 1 << 23;
/// The most nodes in an element. The weights take memory in its square, and time in its cube.
const MAX_NODES: usize = 1024;
const MAX_WIDTH: usize = 1024;
/// The number in the section is the place here; `None` is the plain number coder.
const METHODS: [Option<Nodes>; 3] = [None, Some(Nodes::Gauss), Some(Nodes::Lobatto)];

/// How little-endian reals are laid out: in rows, which may be the nodes of elements.
#[derive(Clone, Copy, Debug)]
pub struct ArrayShape {
    is_single: bool,
    width: usize,
    extent: usize,
    axes: usize,
}

impl ArrayShape {
    /// Rows of `width` numbers of 4 or 8 bytes. Very wide rows are taken for rows of one.
    pub fn rows(is_single: bool, width: usize) -> Self {
        let width = if (1..=MAX_WIDTH).contains(&width) { width } else { 1 };
        Self { is_single, width, extent: 2, axes: 0 }
    }

    /// Takes the rows for the nodes of elements, with `extent` along each of up to three axes.
    #[must_use]
    pub fn in_elements(mut self, extent: usize, axes: usize) -> Self {
        if (2..=Basis::MAX_EXTENT).contains(&extent) {
            self.extent = extent;
            self.axes = axes.min(3);
        }
        while self.nodes() > MAX_NODES {
            self.axes -= 1;
        }
        self
    }

    /// The bytes of an array of `len` bytes that go into one section. All get about as many.
    pub fn section_len(&self, len: usize) -> usize {
        let element = self.nodes() * self.width;
        let elements = (len / self.size() / element).max(1);
        // Larger elements have more weights, which each section works out anew.
        let most = ((1 << 18) / self.nodes()).max(4 * self.nodes()).min(MAX_VALUES / element);
        elements.div_ceil(elements.div_ceil(most)) * element * self.size()
    }

    /// Codes the whole elements of a section. A column may move by its tolerance, if it has one,
    /// and `bytes` then become what the decoder gets.
    pub fn code(mut self, bytes: &mut [u8], tolerances: &[f64]) -> Vec<u8> {
        let rows = bytes.len() / self.size() / self.width;
        while !self.repays_weights(rows) {
            self.axes -= 1;
        }
        let mut section = Writer::default();
        section.flag(self.is_single);
        for count in [rows, self.width, self.extent, self.axes] {
            section.count(count);
        }
        let number = |bytes: &[u8]| match *bytes {
            [a, b, c, d] => u32::from_le_bytes([a, b, c, d]).into(),
            _ => u64::from_le_bytes(bytes.try_into().unwrap_or_default()),
        };
        if self.axes == 0 && tolerances.iter().all(|&tolerance| tolerance == 0.) {
            let mut bits: Vec<_> = bytes.chunks_exact(self.size()).map(number).collect();
            section.one_of(&METHODS, None);
            section.bytes(&encoded(|encoder| self.code_plain(encoder, &mut bits)));
            return section.0;
        }
        let variables = threads::map((0..self.width).collect(), |column| {
            let rows = bytes.chunks_exact(self.size() * self.width);
            let bits = rows.map(|row| number(&row[column * self.size()..][..self.size()]));
            Variable::new(bits.collect(), self.is_single, *tolerances.get(column).unwrap_or(&0.))
        });
        let nodes = self.likely_nodes(&variables);
        let basis = Basis::new(nodes, self.extent, self.axes);
        let mut links = find_links(&basis, &variables, usize::MAX).0;
        section.one_of(&METHODS, Some(nodes));
        section.bytes(&encoded(|encoder| code_links(encoder, &basis, &mut links)));
        let coded = threads::map(variables, |mut variable| {
            (encoded(|encoder| code_variable(encoder, &basis, &links, &mut variable)), variable)
        });
        for (column, (stream, variable)) in coded.iter().enumerate() {
            section.bytes(stream);
            self.put(bytes, column, self.width, &variable.bits);
        }
        section.0
    }

    /// The nodes with which the faces of the first elements meet best.
    fn likely_nodes(&self, variables: &[Variable]) -> Nodes {
        let [gauss, lobatto] = [Nodes::Gauss, Nodes::Lobatto]
            .map(|nodes| find_links(&Basis::new(nodes, self.extent, self.axes), variables, 64).1);
        if lobatto < gauss { Nodes::Lobatto } else { Nodes::Gauss }
    }

    const fn size(&self) -> usize {
        if self.is_single { 4 } else { 8 }
    }

    const fn nodes(&self) -> usize {
        self.extent.pow(self.axes as u32)
    }

    /// Whether there are enough elements to be worth the work on their weights.
    const fn repays_weights(&self, rows: usize) -> bool {
        rows * 8 >= self.nodes() * self.nodes()
    }

    fn code_plain(&self, channel: &mut impl Channel, bits: &mut [u64]) {
        let number_type = if self.is_single { NumberType::F32 } else { NumberType::F64 };
        let (width, stride) =
            if self.width <= MAX_COLUMNS { (self.width, 1) } else { (1, self.width) };
        let scheme = SequenceScheme { len: bits.len() / width, stride };
        code_rows(channel, &scheme, number_type, width, bits);
    }

    fn put(&self, bytes: &mut [u8], column: usize, width: usize, bits: &[u64]) {
        for (row, bits) in bytes.chunks_exact_mut(width * self.size()).zip(bits) {
            if self.is_single {
                row[4 * column..][..4].copy_from_slice(&(*bits as u32).to_le_bytes());
            } else {
                row[8 * column..][..8].copy_from_slice(&bits.to_le_bytes());
            }
        }
    }

    /// Also gives the number of rows.
    fn read(reader: &mut Reader) -> wire::Result<(Self, usize)> {
        let is_single = reader.flag()?;
        let rows = reader.count(MAX_VALUES)?;
        let width = reader.count(MAX_WIDTH)?;
        let extent = reader.count(Basis::MAX_EXTENT)?;
        let shape = Self { is_single, width, extent, axes: reader.count(3)? };
        let is_sound = extent >= 2
            && (1..=MAX_VALUES).contains(&rows.saturating_mul(width))
            && shape.nodes() <= MAX_NODES
            && rows.is_multiple_of(shape.nodes())
            && shape.repays_weights(rows);
        if is_sound { Ok((shape, rows)) } else { Err("the array's shape is not allowed") }
    }

    fn decode(&self, rows: usize, mut reader: Reader) -> wire::Result<Vec<u8>> {
        let mut bytes = vec![0; rows * self.width * self.size()];
        let Some(nodes) = reader.one_of(&METHODS)? else {
            let mut bits = vec![0; rows * self.width];
            decoded(reader.bytes()?, |decoder| self.code_plain(decoder, &mut bits))?;
            self.put(&mut bytes, 0, 1, &bits);
            return reader.finish().map(|()| bytes);
        };
        let basis = Basis::new(nodes, self.extent, self.axes);
        let mut links = vec![Links::default(); rows / self.nodes()];
        decoded(reader.bytes()?, |decoder| code_links(decoder, &basis, &mut links))?;
        let streams = (0..self.width).map(|_| reader.bytes()).collect::<wire::Result<_>>()?;
        let variables = threads::map(streams, |stream| {
            let mut variable = Variable::new(vec![0; rows], self.is_single, 0.);
            decoded(stream, |decoder| code_variable(decoder, &basis, &links, &mut variable))
                .map(|()| variable)
        });
        for (column, variable) in variables.into_iter().enumerate() {
            self.put(&mut bytes, column, self.width, &variable?.bits);
        }
        reader.finish().map(|()| bytes)
    }
}

fn encoded(code: impl FnOnce(&mut Encoder)) -> Vec<u8> {
    let mut encoder = Encoder::new();
    code(&mut encoder);
    encoder.finish()
}

fn decoded(stream: &[u8], code: impl FnOnce(&mut Decoder)) -> wire::Result<()> {
    let mut decoder = Decoder::new(stream);
    code(&mut decoder);
    decoder.finish().map_err(|_| "the coded data is damaged")
}

impl SectionReader<'_> {
    /// Decodes the array of this section into the bytes that it came from.
    pub fn array(&self, number: usize, mut limits: Limits) -> Result<Vec<u8>, Error> {
        let damaged = |cause| self.damage(number, cause);
        let section = self.passing(number, Kind::Array)?;
        let mut reader = Reader(&section);
        let (shape, rows) = ArrayShape::read(&mut reader).map_err(damaged)?;
        let nodes = shape.nodes() as u64;
        limits.charge("an array", (rows * shape.width) as u64, 40)?;
        limits.charge("the links of an array", rows as u64 / nodes, size_of::<Links>() as u64)?;
        limits.charge("the weights of an array", nodes * nodes, 128)?;
        shape.decode(rows, reader).map_err(damaged)
    }
}
