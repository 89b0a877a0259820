//! The types of element, the order of their nodes and the numbers of their sides.

use mesh_core::bridge::vtk_positions;
use mesh_core::{CellKind, Shape};

/// What the number after the first letters of a type says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Family {
    /// The nodes, as in the next three.
    Solid,
    Plane,
    /// Its two faces are sides too.
    Shell,
    Truss,
    /// The space dimension and the order.
    Beam,
    /// The order.
    ShellOfRevolution,
}

const FAMILIES: [(Family, &str); 6] = [
    (Family::Solid, "C3D DC3D F3D AC3D EC3D FC3D Q3D DCC3D EMC3D COH3D GK3D CIN3D SC CSS"),
    (
        Family::Plane,
        "CPS CPE CPEG CAX CGAX DC2D DCAX AC2D ACAX DCC2D DCCAX EMC2D COH2D COHAX WARP2D CINPE CINPS \
         CINAX GKPS GKPE GKAX",
    ),
    (Family::Shell, "S STRI DS M3D R3D SFM3D"),
    (Family::Truss, "T2D T3D DC1D AC1D DCC1D R2D RAX RB2D RB3D F2D FAX"),
    (Family::Beam, "B PIPE ELBOW"),
    (Family::ShellOfRevolution, "SAX DSAX MAX MGAX SFMAX SFMGAX"),
];

/// How the types start that join or load nodes, and fill no space.
const NO_CELLS: &str = "SPRING DASHPOT MASS ROTARYI HEATCAP GAP DGAP CONN JOINT DCOUP ITS ITT ISL \
                        DRAG FLINK PC3D PD3D U VU";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ElementType {
    pub(crate) kind: CellKind,
    family: Family,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    Front,
    Back,
    /// Its position in [`Shape::sides`].
    Own(usize),
}

/// Whether a type is a spring, a mass or the like. `D` is CalculiX's element of a network.
pub(crate) fn is_no_cell(name: &str) -> bool {
    name == "D" || NO_CELLS.split(' ').any(|start| name.starts_with(start))
}

impl ElementType {
    /// Letters after the number keep the shape.
    pub(crate) fn named(name: &str) -> Option<Self> {
        let (family, number) = match name {
            _ if !name.bytes().all(|letter| letter.is_ascii_alphanumeric()) => return None,
            "STRI65" => (Family::Shell, 6),
            "F3D3" => (Family::Shell, 3),
            "FRAME2D" | "FRAME3D" => (Family::Truss, 2),
            _ => FAMILIES.iter().find_map(|&(family, starts)| {
                let number = |start| {
                    let rest = name.strip_prefix(start)?;
                    rest.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok()
                };
                Some((family, starts.split(' ').find_map(number)?))
            })?,
        };
        let (shape, nodes) = match (family, number) {
            (Family::Solid, 4 | 10) => (Shape::Tet, number),
            (Family::Solid, 5) => (Shape::Pyr, number),
            (Family::Solid, 6 | 15) => (Shape::Prism, number),
            (Family::Solid, 8 | 20 | 27) => (Shape::Hex, number),
            (Family::Plane | Family::Shell, 3 | 6) => (Shape::Tri, number),
            (Family::Plane | Family::Shell, 4 | 8 | 9) => (Shape::Quad, number),
            (Family::Truss, 2 | 3) => (Shape::Line, number),
            (Family::Beam, 21 | 23 | 31 | 33) | (Family::ShellOfRevolution, 1) => (Shape::Line, 2),
            (Family::Beam, 22 | 32) | (Family::ShellOfRevolution, 2) => (Shape::Line, 3),
            _ => return None,
        };
        Some(Self { kind: CellKind::with_node_count(shape, nodes)?, family })
    }

    /// The model's position for each node of a row.
    pub(crate) fn positions(self) -> Vec<usize> {
        let mut positions = vtk_positions(self.kind);
        match (self.kind.shape(), positions.len()) {
            (Shape::Line, 3) => positions.swap(1, 2),
            // The centre, and then the faces in the order of their numbers.
            (Shape::Hex, 27) => {
                let rest = [26, 24, 25, 22, 21, 23, 20].map(|at| positions[at]);
                positions[20..].copy_from_slice(&rest);
            }
            _ => {}
        }
        positions
    }

    /// The sides S1, S2 and so on, or the edges E1, E2 of a shell.
    const fn own_sides(self) -> &'static [usize] {
        match self.kind.shape() {
            Shape::Point | Shape::Line => &[],
            Shape::Tri => &[0, 1, 2],
            Shape::Quad | Shape::Tet => &[0, 1, 2, 3],
            Shape::Pyr => &[0, 1, 2, 3, 4],
            Shape::Prism => &[3, 4, 0, 1, 2],
            Shape::Hex => &[0, 5, 1, 2, 3, 4],
        }
    }

    /// The side that a label in capitals names.
    pub(crate) fn side(self, label: &str) -> Option<Side> {
        let own =
            |number: usize| self.own_sides().get(number.checked_sub(1)?).map(|&at| Side::Own(at));
        let number = |letter| label.strip_prefix(letter)?.parse::<usize>().ok();
        match (label, self.family) {
            (_, Family::Solid) => own(number('S')?),
            ("SPOS" | "SP", _) => Some(Side::Front),
            ("SNEG" | "SN", _) => Some(Side::Back),
            // CalculiX counts the faces of a shell before its edges.
            ("S1", Family::Shell) => Some(Side::Back),
            ("S2", Family::Shell) => Some(Side::Front),
            (_, Family::Shell) => own(number('E').or_else(|| number('S')?.checked_sub(2))?),
            _ => own(number('S').or_else(|| number('E'))?),
        }
    }

    pub(crate) fn label(self, side: Side) -> &'static str {
        let labels: &[_] = match self.family {
            Family::Shell => &["E1", "E2", "E3", "E4"],
            _ => &["S1", "S2", "S3", "S4", "S5", "S6"],
        };
        match side {
            Side::Front => "SPOS",
            Side::Back => "SNEG",
            Side::Own(own) => {
                labels[self.own_sides().iter().position(|&at| at == own).unwrap_or(0)]
            }
        }
    }

    /// Whether a surface that gives no side means the element itself, rather than its free sides.
    pub(crate) const fn is_structural(self) -> bool {
        !matches!(self.family, Family::Solid | Family::Plane)
    }
}

/// The type to write for a kind of order 1 or 2. It has fewer nodes where the format lacks the kind, and
/// there is none for a point.
pub(crate) fn usual_name(kind: CellKind, is_planar: bool) -> Option<String> {
    let nodes = kind.node_count();
    Some(match (kind.shape(), nodes) {
        (Shape::Point, _) => return None,
        (Shape::Line, _) => format!("T{}D{nodes}", if is_planar { 2 } else { 3 }),
        (Shape::Quad, 9) => "S9R5".into(),
        (Shape::Tri | Shape::Quad, _) if is_planar => format!("CPS{nodes}"),
        (Shape::Quad, 8) => "S8R".into(),
        (Shape::Tri | Shape::Quad, _) => format!("S{nodes}"),
        (Shape::Pyr, _) => "C3D5".into(),
        (Shape::Prism, 18) => "C3D15".into(),
        _ => format!("C3D{nodes}"),
    })
}

/// Whether a mesh is one for plane elements.
pub(crate) fn is_planar(mesh: &mesh_core::Mesh) -> bool {
    mesh.points().iter().all(|point| point[2] == 0.)
}
