use std::fmt;

/// The shape of a cell. Corners and faces are in CGNS order, which Gmsh, VTK and HOPR share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Shape {
    /// One node.
    Point,
    /// A segment.
    Line,
    /// A triangle.
    Tri,
    /// A quadrilateral.
    Quad,
    /// A tetrahedron.
    Tet,
    /// A pyramid: base 0123, apex 4.
    Pyr,
    /// A prism: 345 above 012.
    Prism,
    /// A hexahedron: 4567 above 0123.
    Hex,
}

impl Shape {
    /// Every shape, by dimension and then by corner count.
    // Version 1 of `.hexz` stores a shape as its place here, which is also its discriminant.
    pub const ALL: [Shape; 8] = [
        Self::Point,
        Self::Line,
        Self::Tri,
        Self::Quad,
        Self::Tet,
        Self::Pyr,
        Self::Prism,
        Self::Hex,
    ];

    /// The short name: `point line tri quad tet pyr prism hex`.
    pub const fn name(self) -> &'static str {
        ["point", "line", "tri", "quad", "tet", "pyr", "prism", "hex"][self as usize]
    }

    /// 0 for a point, up to 3 for a solid.
    pub const fn dimension(self) -> usize {
        [0, 1, 2, 2, 3, 3, 3, 3][self as usize]
    }

    /// The (i, j, k) place of each corner at order 1. Multiply by the order for any other.
    pub const fn corners(self) -> &'static [[u8; 3]] {
        match self {
            Self::Point => &[[0, 0, 0]],
            Self::Line => &[[0, 0, 0], [1, 0, 0]],
            Self::Tri => &[[0, 0, 0], [1, 0, 0], [0, 1, 0]],
            Self::Quad => &[[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]],
            Self::Tet => &[[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]],
            Self::Pyr => &[[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1]],
            Self::Prism => &[[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [0, 1, 1]],
            Self::Hex => &[
                [0, 0, 0],
                [1, 0, 0],
                [1, 1, 0],
                [0, 1, 0],
                [0, 0, 1],
                [1, 0, 1],
                [1, 1, 1],
                [0, 1, 1],
            ],
        }
    }

    /// The number of corners.
    pub const fn corner_count(self) -> usize {
        self.corners().len()
    }

    /// The two corners of each edge.
    // Version 1 of `.hexz` rests on the order of these, and on that of `corners` and `sides`.
    #[rustfmt::skip]
    pub const fn edges(self) -> &'static [[usize; 2]] {
        match self {
            Self::Point => &[],
            Self::Line => &[[0, 1]],
            Self::Tri => &[[0, 1], [1, 2], [2, 0]],
            Self::Quad => &[[0, 1], [1, 2], [2, 3], [3, 0]],
            Self::Tet => &[[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]],
            Self::Pyr => &[[0, 1], [1, 2], [2, 3], [3, 0], [0, 4], [1, 4], [2, 4], [3, 4]],
            Self::Prism => &[[0, 1], [1, 2], [2, 0], [0, 3], [1, 4], [2, 5], [3, 4], [4, 5], [5, 3]],
            Self::Hex => &[
                [0, 1], [1, 2], [2, 3], [3, 0], [0, 4], [1, 5], [2, 6], [3, 7], [4, 5], [5, 6], [6, 7], [7, 4],
            ],
        }
    }

    /// The corners of each side: the ends of a line, the edges of a surface, the faces of a solid.
    /// Faces run anticlockwise seen from outside a positive cell.
    #[rustfmt::skip]
    pub const fn sides(self) -> &'static [&'static [usize]] {
        match self {
            Self::Point => &[],
            Self::Line => &[&[0], &[1]],
            Self::Tri => &[&[0, 1], &[1, 2], &[2, 0]],
            Self::Quad => &[&[0, 1], &[1, 2], &[2, 3], &[3, 0]],
            Self::Tet => &[&[0, 2, 1], &[0, 1, 3], &[1, 2, 3], &[2, 0, 3]],
            Self::Pyr => &[&[0, 3, 2, 1], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]],
            Self::Prism => &[&[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5], &[0, 2, 1], &[3, 4, 5]],
            Self::Hex => &[
                &[0, 3, 2, 1], &[0, 1, 5, 4], &[1, 2, 6, 5], &[2, 3, 7, 6], &[0, 4, 7, 3], &[4, 5, 6, 7],
            ],
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
