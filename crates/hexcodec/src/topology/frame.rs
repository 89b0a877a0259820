//! The 48 ways to look at a hexahedron.
//!
//! Within a view, corner `c` is at x = bit 0, y = bit 1 and z = bit 2 of `c`. Face `2a` is where
//! axis `a` is 0 and face `2a + 1` where it is 1. A view also singles out a *dart*: the edge from
//! corner 0 to corner 4, together with face 0, one of the two faces at that edge.

use super::cells::Hex;
const AXIS_ORDERS: [[usize; 3]; 6] =
    [[0, 1, 2], [1, 2, 0], [2, 0, 1], [1, 0, 2], [0, 2, 1], [2, 1, 0]];

/// Where the model's order of corners puts corner `c`. It is its own inverse.
const MODEL_POSITION: [u8; 8] = [0, 1, 3, 2, 4, 5, 7, 6];

/// A rotation or reflection of the cube: 8 times an order of the axes, plus the origin's corner.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Symmetry(u8);

/// Tables have 64 rows so that a masked index needs no bounds check.
struct Tables {
    position: [[u8; 8]; 64],
    face: [[u8; 8]; 64],
    edge: [u8; 64],
    compose: [[u8; 64]; 64],
    inverse: [u8; 64],
    /// By a link's view and a dart's: the next dart round the edge, and its face 0.
    round: [[[u8; 2]; 64]; 64],
}

static TABLES: Tables = {
    let mut tables = Tables {
        position: [[0; 8]; 64],
        face: [[0; 8]; 64],
        edge: [0; 64],
        compose: [[0; 64]; 64],
        inverse: [0; 64],
        round: [[[0; 2]; 64]; 64],
    };
    let mut s = 0;
    while s < 48 {
        let symmetry = Symmetry(s as u8);
        let mut i = 0;
        while i < 48 {
            if i < 8 {
                tables.position[s][i] = MODEL_POSITION[symmetry.corner(i)];
                tables.face[s][i] = symmetry.find_face(i % 6) as u8;
            }
            tables.compose[s][i] = symmetry.find_product(Symmetry(i as u8)).0;
            let next = Symmetry(tables.compose[s][i]).find_product(Symmetry::OTHER_FACE);
            tables.round[s][i] = [next.0, next.find_face(0) as u8];
            if tables.compose[s][i] == 0 {
                tables.inverse[s] = i as u8;
            }
            i += 1;
        }
        tables.edge[s] = symmetry.find_edge() as u8;
        s += 1;
    }
    tables
};

impl Symmetry {
    pub(crate) const COUNT: usize = 48;
    pub(crate) const IDENTITY: Self = Self(0);
    /// Keeps the dart's edge and takes the other face at it.
    pub(crate) const OTHER_FACE: Self = Self::looking(0, 1, 0);
    /// Keeps the dart's edge and face and starts from the other end.
    pub(crate) const OTHER_END: Self = Self::looking(4, 0, 1);
    /// The four darts round face 0, each starting where the one before ends.
    pub(crate) const ROUND_FACE: [Self; 4] =
        [Self::IDENTITY, Self::looking(4, 0, 2), Self::looking(6, 0, 1), Self::looking(2, 0, 2)];

    /// The view from corner `origin` whose x and y axes run along the given axes.
    pub(crate) const fn looking(origin: usize, x_axis: usize, y_axis: usize) -> Self {
        let mut order = 0;
        while AXIS_ORDERS[order][0] != x_axis || AXIS_ORDERS[order][1] != y_axis {
            order += 1;
        }
        Self((8 * order + origin) as u8)
    }

    /// The first view whose face 0 is `face`.
    pub(crate) const fn facing(face: usize) -> Self {
        Self((8 * (face / 2) + (face % 2) * (1 << (face / 2))) as u8)
    }

    /// The first view whose dart lies on `edge`. Edges `4a` to `4a + 3` run along axis `a`.
    pub(crate) const fn along(edge: usize) -> Self {
        let x_axis = (edge / 4 + 1) % 3;
        let y_axis = (edge / 4 + 2) % 3;
        Self::looking((edge & 1) << x_axis | (edge >> 1 & 1) << y_axis, x_axis, y_axis)
    }

    /// The reflection that swaps the two faces across `axis`.
    pub(crate) const fn mirror(axis: usize) -> Self {
        Self(1 << axis)
    }

    pub(crate) const fn from_index(index: usize) -> Self {
        Self((index % Self::COUNT) as u8)
    }

    #[inline(always)]
    pub(crate) const fn index(self) -> usize {
        self.0 as usize & 63
    }

    /// Whether the view changes handedness.
    #[inline(always)]
    pub(crate) const fn is_mirrored(self) -> bool {
        // A bit for each view: set for an odd origin or an odd order of axes, but not both.
        0x6969_6996_9696u64 >> self.index() & 1 == 1
    }

    /// One of the 24 views that keep handedness.
    #[inline(always)]
    pub(crate) const fn rotation(number: usize) -> Self {
        let even = Self(2 * number as u8);
        Self(even.0 | even.is_mirrored() as u8)
    }

    /// The reverse of [`rotation`](Self::rotation).
    #[inline(always)]
    pub(crate) const fn rotation_number(self) -> usize {
        self.index() / 2
    }

    /// The view `inner`, taken from within this one.
    #[inline(always)]
    pub(crate) fn then(self, inner: Self) -> Self {
        Self(TABLES.compose[self.index()][inner.index()])
    }

    #[inline(always)]
    pub(crate) fn inverse(self) -> Self {
        Self(TABLES.inverse[self.index()])
    }

    /// The hexahedron's own number for a face of the view.
    #[inline(always)]
    pub(crate) fn face(self, face: usize) -> usize {
        TABLES.face[self.index()][face & 7].into()
    }

    /// The hexahedron's own number for the dart's edge.
    #[inline(always)]
    pub(crate) fn edge(self) -> usize {
        TABLES.edge[self.index()] as usize & 15
    }

    /// The place in a [`Hex`] of a corner of the view.
    #[inline(always)]
    pub(crate) fn position(self, corner: usize) -> usize {
        TABLES.position[self.index()][corner & 7] as usize & 7
    }

    /// The same hexahedron, listed as this view sees it.
    #[inline(always)]
    pub(crate) fn relist(self, hex: &Hex) -> Hex {
        let at = |corner: usize| hex[self.position(corner)];
        [at(0), at(1), at(3), at(2), at(4), at(5), at(7), at(6)]
    }

    /// The hexahedron's own number for a corner of the view.
    pub(crate) const fn corner(self, corner: usize) -> usize {
        let [x, y, z] = AXIS_ORDERS[self.0 as usize / 8];
        (self.0 as usize & 7) ^ ((corner & 1) << x | (corner >> 1 & 1) << y | (corner >> 2) << z)
    }

    const fn find_face(self, face: usize) -> usize {
        let axis = AXIS_ORDERS[self.0 as usize / 8][face / 2];
        2 * axis + ((self.0 as usize >> axis ^ face) & 1)
    }

    const fn find_edge(self) -> usize {
        let axis = AXIS_ORDERS[self.0 as usize / 8][2];
        let origin = self.0 as usize;
        4 * axis + (origin >> ((axis + 1) % 3) & 1) + 2 * (origin >> ((axis + 2) % 3) & 1)
    }

    const fn find_product(self, inner: Self) -> Self {
        let outer_axes = AXIS_ORDERS[self.0 as usize / 8];
        let inner_axes = AXIS_ORDERS[inner.0 as usize / 8];
        Self::looking(
            self.corner(inner.corner(0)),
            outer_axes[inner_axes[0]],
            outer_axes[inner_axes[1]],
        )
    }
}

/// A hexahedron seen in one of its 48 views.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Frame(u32);

impl Frame {
    /// What lies across a face that has no neighbour.
    pub(crate) const BORDER: Self = Self(u32::MAX);
    /// What lies across a face whose neighbour is still to come.
    pub(crate) const OPEN: Self = Self(u32::MAX - 64);

    #[inline(always)]
    pub(crate) const fn new(hex: usize, view: Symmetry) -> Self {
        Self((hex as u32) << 6 | view.0 as u32)
    }

    /// Whether this is a hexahedron, and not [`BORDER`](Self::BORDER) or [`OPEN`](Self::OPEN).
    #[inline(always)]
    pub(crate) const fn exists(self) -> bool {
        self.0 < Self::OPEN.0
    }

    /// The hexahedron's number. Where there is none, it is above all real ones.
    #[inline(always)]
    pub(crate) const fn hex(self) -> usize {
        (self.0 >> 6) as usize
    }

    #[inline(always)]
    pub(crate) const fn view(self) -> Symmetry {
        Symmetry(self.0 as u8 & 63)
    }

    /// The view `inner`, taken from within this one.
    #[inline(always)]
    pub(crate) fn then(self, inner: Symmetry) -> Self {
        Self::new(self.hex(), self.view().then(inner))
    }

    /// Of a link at face 0 of `dart`: the next dart round that edge, and its hexahedron's own
    /// number for its face 0. Walks wait for each step in turn, so this is one lookup.
    #[inline(always)]
    pub(super) fn next_round(self, dart: Self) -> (Self, usize) {
        let [view, face] = TABLES.round[self.view().index()][dart.view().index()];
        (Self::new(self.hex(), Symmetry(view)), face.into())
    }

    /// The node at a corner of the view.
    #[inline(always)]
    pub(crate) fn node(self, hexes: &[Hex], corner: usize) -> u32 {
        hexes[self.hex()][self.view().position(corner)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn all() -> impl Iterator<Item = Symmetry> + Clone {
        (0..Symmetry::COUNT).map(Symmetry::from_index)
    }

    #[test]
    fn composing_views_composes_their_corners_and_handedness() {
        for (outer, inner) in all().flat_map(|outer| all().map(move |inner| (outer, inner))) {
            let product = outer.then(inner);
            assert!((0..8).all(|c| product.corner(c) == outer.corner(inner.corner(c))));
            assert_eq!(product.is_mirrored(), outer.is_mirrored() != inner.is_mirrored());
            assert_eq!(product.then(inner.inverse()), outer);
        }
    }

    #[test]
    fn named_views_show_what_they_name() {
        assert!((0..6).all(|face| Symmetry::facing(face).face(0) == face));
        assert!((0..12).all(|edge| Symmetry::along(edge).edge() == edge));
        assert_eq!(
            Symmetry::ROUND_FACE.map(|dart| [dart.corner(0), dart.corner(4)]),
            [[0, 4], [4, 6], [6, 2], [2, 0]]
        );
    }
}
