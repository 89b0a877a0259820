//! Views of the rows of `ElemInfo` and `SideInfo`.

use crate::MortarType;
use crate::reference::Reference;
use crate::vector::Point;
use mesh_core::Shape;

/// The datasets with a row for each element, which follow their elements.
pub(crate) const PER_ELEMENT: [&str; 4] = ["ElemWeight", "ElemToTree", "Elem_IJK", "xiMinMax"];

/// One element of a [`Part`](crate::Part).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Element<'a> {
    /// Its number in the whole mesh, from 0.
    pub index: usize,
    /// Its shape.
    pub shape: Shape,
    /// Its type code, such as 108.
    pub code: i32,
    /// Its zone.
    pub zone: i32,
    /// Its nodes, with i running fastest and k slowest.
    pub coordinates: &'a [[f64; 3]],
    /// The `GlobalNodeIDs` of those nodes.
    pub node_ids: &'a [i32],
    pub(crate) reference: &'a Reference,
    pub(crate) rows: &'a [[i32; 5]],
    pub(crate) first_row: usize,
}

impl<'a> Element<'a> {
    /// Its rows of `SideInfo`: the local sides in order, each big mortar side followed by its parts.
    pub fn sides(&self) -> impl Iterator<Item = Side> + use<'a> {
        sides(self.rows, self.index, self.first_row)
    }

    /// The nodes of a local side, as [`Reference::side_nodes`] orders them.
    pub(crate) fn side_points(&self, side: usize, flip: usize) -> impl Iterator<Item = Point> {
        let nodes = self.reference.side_nodes(side, flip).iter();
        nodes.map(|&node| self.coordinates[self.reference.to_file[node]])
    }
}

fn sides(rows: &[[i32; 5]], element: usize, first_row: usize) -> impl Iterator<Item = Side> {
    let (mut locals, mut pending) = (0, None::<(MortarType, usize)>);
    rows.iter().zip(first_row..).map(move |(&columns, row)| {
        let role = if let Some((mortar, part)) = pending {
            pending = (part + 1 < mortar.parts()).then_some((mortar, part + 1));
            SideRole::SmallMaster(mortar, part)
        } else if let Some(mortar) = MortarType::from_number(-i64::from(columns[2])) {
            (locals, pending) = (locals + 1, Some((mortar, 0)));
            SideRole::Big(mortar)
        } else {
            locals += 1;
            if columns[0] < 0 { SideRole::SmallSlave } else { SideRole::Plain }
        };
        Side { row, element, local: locals - 1, role, columns }
    })
}

/// What a row of `SideInfo` has to do with a mortar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SideRole {
    /// Nothing: it is on the boundary or joined to one side like itself.
    Plain,
    /// It is the big side. Its neighbours are those of the rows that follow.
    Big(MortarType),
    /// It is the part of the big side with this number, from 0.
    SmallMaster(MortarType, usize),
    /// It is the side of a small element.
    SmallSlave,
}

/// One row of `SideInfo`. Elements, local sides, rows and conditions are counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Side {
    /// The row in the whole file.
    pub row: usize,
    /// The element that the row belongs to.
    pub element: usize,
    /// The side of that element. The parts of a mortar have that of their big side.
    pub local: usize,
    /// Its role in a mortar.
    pub role: SideRole,
    /// The five columns as they are in the file.
    pub columns: [i32; 5],
}

impl Side {
    /// The global side number, which both rows of a joined pair have.
    pub const fn id(&self) -> u32 {
        self.columns[1].unsigned_abs()
    }

    /// Whether this is the master of its pair, or has no pair.
    pub const fn is_master(&self) -> bool {
        self.columns[1] > 0
    }

    /// The element across the side.
    pub const fn neighbour(&self) -> Option<usize> {
        from_one(self.columns[2])
    }

    /// The neighbour's local side. Mortar rows do not state it.
    pub const fn neighbour_side(&self) -> Option<usize> {
        from_one(self.columns[3] / 10)
    }

    /// The corner of the other side, from 1, that meets this side's first. It is 0 on the boundary
    /// and on the big element's rows of a mortar.
    pub const fn flip(&self) -> usize {
        (self.columns[3] % 10).unsigned_abs() as usize
    }

    /// Its place in [`Part::conditions`](crate::Part::conditions).
    pub const fn condition(&self) -> Option<usize> {
        from_one(self.columns[4])
    }
}

const fn from_one(number: i32) -> Option<usize> {
    if number > 0 { Some(number as usize - 1) } else { None }
}
