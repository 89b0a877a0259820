//! The numbers that stand for the model's enumerations.

use super::header::Order;
use crate::options::Profile;
use crate::support::wire::{self, Reader, Writer};
use mesh_core::{Basis, CellKind, Dependence, FieldKind, NumberType, Shape};

// A value's number in the file is its place in these lists, so they may only grow at the end.
pub(crate) const PROFILES: [Profile; 2] = [Profile::Default, Profile::Paper];
pub(crate) const ORDERS: [Order; 3] =
    [Order::File, Order::Traversal, Order::TraversalKeepingCorners];
pub(crate) const BASES: [Basis; 2] = [Basis::Lagrange, Basis::Bezier];
pub(crate) const FIELD_KINDS: [FieldKind; 4] =
    [FieldKind::Plain, FieldKind::Vector, FieldKind::SymmetricMatrix, FieldKind::Matrix];
pub(crate) const DEPENDENCES: [Dependence; 3] =
    [Dependence::Declared, Dependence::CornerOrder, Dependence::Unknown];
pub(crate) const NUMBER_TYPES: [NumberType; 10] = {
    use NumberType::{F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};
    [I8, U8, I16, U16, I32, U32, I64, U64, F32, F64]
};

const POLYTOPES: [(CellKind, usize); 2] = [(CellKind::POLYGON, 33), (CellKind::POLYHEDRON, 34)];

/// The shape, then the order, with 0 for an incomplete quadratic cell. Polygons and polyhedra are points
/// of the orders after the highest.
pub(crate) fn write_kind(writer: &mut Writer, kind: CellKind) {
    writer.one_of(&Shape::ALL, kind.shape());
    let order = POLYTOPES.iter().find(|own| own.0 == kind).map_or(kind.order(), |own| own.1);
    writer.count(if kind.is_incomplete() { 0 } else { order });
}

pub(crate) fn read_kind(reader: &mut Reader) -> wire::Result<CellKind> {
    match (reader.one_of(&Shape::ALL)?, reader.count(usize::MAX)?) {
        (shape, 0) => Ok(CellKind::incomplete_quadratic(shape)),
        (Shape::Point, order) if order == POLYTOPES[0].1 => Ok(POLYTOPES[0].0),
        (Shape::Point, order) if order == POLYTOPES[1].1 => Ok(POLYTOPES[1].0),
        (shape, order) => CellKind::new(shape, order).map_err(|_| "an order is out of range"),
    }
}
