//! The outline: counts, names and all else in a mesh that is not a long list of numbers.

mod assemble;
mod dissect;

use crate::Profile;
use crate::arrays::{Domain, Layout, MAX_COLUMNS};
use crate::quantise::Lattice;
use crate::values::ByteCoder;
use crate::wire::{self, Reader, Writer};
use arith_coder::Channel;
pub(crate) use assemble::assemble;
pub(crate) use dissect::dissect;
use mesh_core::{Basis, CellKind, Dependence, FieldKind, Mesh, NumberType, Shape};

pub(crate) const QUAD: CellKind = CellKind::linear(Shape::Quad);

// A value's number in the file is its place in these lists, so they may only grow at the end.
const PROFILES: [Profile; 2] = [Profile::Default, Profile::Paper];
const ORDERS: [Order; 3] = [Order::File, Order::Grown, Order::GrownUnturned];
const BASES: [Basis; 2] = [Basis::Lagrange, Basis::Bezier];
const FIELD_KINDS: [FieldKind; 4] =
    [FieldKind::Plain, FieldKind::Vector, FieldKind::SymmetricMatrix, FieldKind::Matrix];
const DEPENDENCES: [Dependence; 3] =
    [Dependence::Declared, Dependence::CornerOrder, Dependence::Unknown];
const NUMBER_TYPES: [NumberType; 10] = {
    use NumberType::{F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};
    [I8, U8, I16, U16, I32, U32, I64, U64, F32, F64]
};

fn write_choice<T: PartialEq>(writer: &mut Writer, choices: &[T], value: T) {
    writer.count(
        choices
            .iter()
            .position(|choice| *choice == value)
            .expect("the format has a number for every value"),
    );
}

/// How the hexahedra of the blocks, and their nodes, are numbered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    /// As the original file did.
    File,
    /// In the order of growth, and turned as they grew.
    Grown,
    /// In the order of growth, but turned as the original file did.
    GrownUnturned,
}

/// What a decoder must know before the other streams.
pub(crate) struct Header {
    pub(crate) profile: Profile,
    pub(crate) order: Order,
    pub(crate) source_format: String,
    pub(crate) is_quantised: bool,
    pub(crate) space_dimension: usize,
    pub(crate) node_count: usize,
    /// Each kind of cell, and how many there are.
    pub(crate) kinds: Vec<(CellKind, usize)>,
    /// The position among them of the kind that the blocks hold.
    pub(crate) hexahedra: Option<usize>,
    pub(crate) arrays: Vec<Layout>,
}

/// The position of the hexahedra that go into blocks: the first kind that has the most.
pub(crate) fn main_hexahedra(kinds: impl Iterator<Item = (CellKind, usize)>) -> Option<usize> {
    let hexahedra =
        kinds.enumerate().filter(|(_, (kind, count))| kind.shape() == Shape::Hex && *count > 0);
    hexahedra.min_by_key(|(_, (_, count))| std::cmp::Reverse(*count)).map(|(position, _)| position)
}

impl Header {
    pub(crate) fn hex_count(&self) -> usize {
        self.hexahedra.map_or(0, |position| self.kinds[position].1)
    }

    pub(crate) fn position_of(&self, kind: CellKind) -> Option<usize> {
        self.kinds.iter().position(|&(other, _)| other == kind)
    }

    pub(crate) fn quad_count(&self) -> usize {
        self.position_of(QUAD).map_or(0, |position| self.kinds[position].1)
    }

    pub(crate) fn write(&self, writer: &mut Writer) {
        write_choice(writer, &PROFILES, self.profile);
        write_choice(writer, &ORDERS, self.order);
        writer.text(&self.source_format);
        writer.flag(self.is_quantised);
        writer.count(self.space_dimension);
        writer.count(self.node_count);
        writer.count(self.kinds.len());
        for &(kind, count) in &self.kinds {
            write_kind(writer, kind);
            writer.count(count);
        }
        writer.count(self.arrays.len());
        for layout in &self.arrays {
            write_choice(writer, &NUMBER_TYPES, layout.number_type);
            writer.count(layout.width);
            match layout.domain {
                Domain::Free => [0, layout.rows].into_iter().for_each(|count| writer.count(count)),
                Domain::Nodes => writer.count(1),
                Domain::Cells(position) => writer.count(2 + position),
            }
        }
    }

    pub(crate) fn read(reader: &mut Reader) -> wire::Result<Self> {
        let (profile, order) = (reader.one_of(&PROFILES)?, reader.one_of(&ORDERS)?);
        let (source_format, is_quantised) = (reader.text()?, reader.flag()?);
        let (space_dimension, node_count) = (reader.count(3)?, reader.count(Mesh::MAX_COUNT)?);
        let mut kinds = Vec::<(CellKind, usize)>::new();
        for _ in 0..reader.list_len()? {
            let (kind, count) = (read_kind(reader)?, reader.count(Mesh::MAX_COUNT)?);
            if kinds.iter().any(|&(other, _)| other == kind) || (count > 0 && node_count == 0) {
                return Err("a kind of cell is listed twice, or has no nodes to use");
            }
            kinds.push((kind, count));
        }
        let mut arrays = Vec::new();
        for _ in 0..reader.list_len()? {
            let (number_type, width) = (reader.one_of(&NUMBER_TYPES)?, reader.count(usize::MAX)?);
            let (domain, rows) = match reader.count(1 + kinds.len())? {
                0 => (Domain::Free, reader.count(usize::MAX)?),
                1 => (Domain::Nodes, node_count),
                number => (Domain::Cells(number - 2), kinds[number - 2].1),
            };
            if width == 0 || (domain != Domain::Free && width > MAX_COLUMNS) {
                return Err("an array has an impossible width");
            }
            arrays.push(Layout { domain, number_type, width, rows });
        }
        let hexahedra = main_hexahedra(kinds.iter().copied());
        Ok(Self {
            profile,
            order,
            source_format,
            is_quantised,
            space_dimension,
            node_count,
            kinds,
            hexahedra,
            arrays,
        })
    }

    /// Codes the grid of a quantised mesh, with which the geometry stream starts.
    pub(crate) fn code_lattice(
        &self,
        channel: &mut impl Channel,
        lattice: Option<Lattice>,
    ) -> Option<Lattice> {
        self.is_quantised.then(|| lattice.unwrap_or_default().code(channel, self.space_dimension))
    }
}

/// The shape, then the order, with 0 for an incomplete quadratic cell.
fn write_kind(writer: &mut Writer, kind: CellKind) {
    write_choice(writer, &Shape::ALL, kind.shape());
    writer.count(if kind.is_incomplete() { 0 } else { kind.order() });
}

fn read_kind(reader: &mut Reader) -> wire::Result<CellKind> {
    match (reader.one_of(&Shape::ALL)?, reader.count(usize::MAX)?) {
        (shape, 0) => Ok(CellKind::incomplete_quadratic(shape)),
        (shape, order) => CellKind::new(shape, order).map_err(|_| "an order is out of range"),
    }
}

/// Codes the outline's `len` plain bytes. The decoder passes none.
pub(crate) fn code_bytes(channel: &mut impl Channel, bytes: &[u8], len: usize) -> Vec<u8> {
    let mut coder = ByteCoder::new(len);
    let mut next = |at: usize| {
        (!channel.is_damaged()).then(|| coder.code(channel, bytes.get(at).copied().unwrap_or(0)))
    };
    (0..len).map_while(&mut next).collect()
}
