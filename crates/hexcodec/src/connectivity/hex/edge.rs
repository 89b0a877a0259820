//! What is sent about an edge, and where the edges of a hexahedron lie.

use crate::topology::Symmetry;
use std::sync::LazyLock;

/// Whether an edge is on the border, and the number of hexahedra round it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge(u8);

const BORDER: u8 = 32;

impl Edge {
    pub(super) const UNKNOWN: Self = Self(0);
    /// In contexts, the edge beyond a border face.
    pub(super) const OUTSIDE: Self = Self(BORDER);
    pub(super) const REGULAR: Self = Self::inner(4);
    pub(super) const CONVEX: Self = Self::border(1);
    pub(super) const FLAT: Self = Self::border(2);
    /// Edges of this degree or more count as one kind of border edge that implies nothing, which
    /// bounds every walk.
    pub(super) const MANY: u32 = 31;

    pub(super) const fn inner(degree: u32) -> Self {
        Self(degree as u8)
    }

    pub(super) const fn border(degree: u32) -> Self {
        Self(BORDER | degree as u8)
    }

    /// Six bits for a context.
    pub(super) const fn code(self) -> u64 {
        self.0 as u64
    }

    /// Whichever of the two is known.
    #[inline(always)]
    pub(super) fn or(self, other: Self) -> Self {
        self.max(other)
    }

    pub(super) const fn is_known(self) -> bool {
        self.0 & !BORDER != 0
    }

    #[inline(always)]
    pub(super) const fn is_inner(self) -> bool {
        self.0.wrapping_sub(1) < BORDER - 1
    }

    /// The number of hexahedra that close the ring round an inner edge.
    #[inline(always)]
    pub(super) fn closing_degree(self) -> Option<u32> {
        (2..Self::MANY).contains(&self.0.into()).then_some(self.0.into())
    }

    /// The number of hexahedra between the two border faces at a border edge.
    #[inline(always)]
    pub(super) fn border_degree(self) -> Option<u32> {
        let degree = u32::from(self.0 ^ BORDER);
        (1..Self::MANY).contains(&degree).then_some(degree)
    }

    /// Whether an edge of this kind can lie between an inner face and one that `is_border` or not.
    pub(super) fn fits(self, is_border: bool) -> bool {
        let least = Self::border(if is_border { 2 } else { 3 });
        self >= least || (self.is_inner() && !is_border)
    }

    /// Every kind that is ever sent, the usual ones first.
    pub(super) fn all() -> impl Iterator<Item = Self> {
        let usual = [Self::REGULAR, Self::FLAT, Self::inner(3), Self::inner(5), Self::border(3)];
        let less_usual =
            [Self::inner(6), Self::border(4), Self::inner(2), Self::border(5), Self::border(6)];
        usual
            .into_iter()
            .chain(less_usual)
            .chain((7..Self::MANY).flat_map(|d| [Self::inner(d), Self::border(d)]))
            .chain([Self::border(Self::MANY)])
    }
}

/// An edge's place among the other edges and the faces of its hexahedron.
pub(super) struct Place {
    /// The dart that starts at the edge's low end.
    pub(super) dart: Symmetry,
    pub(super) faces: [u8; 2],
    /// At each end, the other edge in each of the two faces.
    pub(super) lateral: [[u8; 2]; 2],
    /// The opposite edge in each of the two faces, then the one across the hexahedron.
    pub(super) parallel: [u8; 3],
}

pub(super) static EDGES: LazyLock<[Place; 12]> = LazyLock::new(|| {
    std::array::from_fn(|index| {
        let dart = Symmetry::along(index);
        let sides = [dart, dart.then(Symmetry::OTHER_FACE)];
        let round =
            |turn: usize| sides.map(|side| side.then(Symmetry::ROUND_FACE[turn]).edge() as u8);
        Place {
            dart,
            faces: sides.map(|side| side.face(0) as u8),
            lateral: [round(3), round(1)],
            parallel: [round(2)[0], round(2)[1], index as u8 ^ 3],
        }
    })
});

/// The four darts round each face.
pub(super) static FACE_DARTS: LazyLock<[[Symmetry; 4]; 6]> = LazyLock::new(|| {
    std::array::from_fn(|face| Symmetry::ROUND_FACE.map(|turn| Symmetry::facing(face).then(turn)))
});

/// The edges of each face, as a mask.
pub(super) const EDGES_OF_FACE: [u32; 6] = [0x530, 0xac0, 0x305, 0xc0a, 0x053, 0x0ac];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn face_masks_follow_the_darts() {
        assert_eq!(
            FACE_DARTS.map(|darts| darts.iter().map(|dart| 1 << dart.edge()).sum::<u32>()),
            EDGES_OF_FACE
        );
    }
}
