//! TetGen's `.node`, `.ele` and `.face` files, and Triangle's in two dimensions.
//!
//! Node markers become labels. The last attribute of the elements is their region: each of its values
//! becomes a group `attribute 10` and, if all are whole, a label. Attributes that give no labels become
//! the fields `attribute_1`, `attribute_2` and so on. Faces travel in the table `tetgen/Faces`.
//!
//! ```
//! use smesh::tetgen::{self, Part, ReadOptions, Writer};
//!
//! let node = b"4 3 0 0\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n";
//! let ele = b"1 4 1\n1 1 2 3 4 -20\n";
//! let mesh = tetgen::read(node, ele, None, &ReadOptions::default())?.mesh;
//! assert_eq!(mesh.cell(0).label, -20);
//!
//! let mut out = Vec::new();
//! Writer::new(&mesh)?.write(Part::Ele, &mut out)?;
//! assert_eq!(out, ele);
//! # Ok::<(), smesh::Error>(())
//! ```

mod attributes;
mod read;
mod write;

pub use read::{ReadOptions, read, read_path};
pub use write::{Writer, write_path};

use crate::rows::{line_tokens, scanner, skip_row};
use mesh_core::{CellKind, Shape};
use mesh_text::{decode_head, parse};
use std::path::{Path, PathBuf};

const FACES: &str = "tetgen/Faces";

/// One of the files of a mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// The nodes.
    Node,
    /// The elements.
    Ele,
    /// The boundary faces, which are optional.
    Face,
}

impl Part {
    const ALL: [Self; 3] = [Self::Node, Self::Ele, Self::Face];

    /// Without the dot.
    pub const fn extension(self) -> &'static str {
        ["node", "ele", "face"][self as usize]
    }

    /// The part that a path's extension names, in any letter case.
    pub fn of_path(path: impl AsRef<Path>) -> Option<Self> {
        let extension = path.as_ref().extension()?;
        Self::ALL.into_iter().find(|part| extension.eq_ignore_ascii_case(part.extension()))
    }

    /// The path of this part, given that of another or the stem that they share. An extension in
    /// capitals leads to one in capitals.
    pub fn beside(self, path: impl AsRef<Path>) -> PathBuf {
        let path = path.as_ref();
        match Self::of_path(path) {
            Some(part) if path.extension() == Some(part.extension().to_uppercase().as_ref()) => {
                path.with_extension(self.extension().to_uppercase())
            }
            Some(_) => path.with_extension(self.extension()),
            None => path.with_added_extension(self.extension()),
        }
    }
}

/// Which part these bytes start, if they are a `.node` or `.ele` file.
pub fn recognise(bytes: &[u8]) -> Option<Part> {
    let text = decode_head(bytes);
    let mut scanner = scanner(&text);
    let counts: Vec<usize> = line_tokens(scanner).take(5).map(parse).collect::<Option<_>>()?;
    skip_row(&mut scanner);
    parse::<u8>(scanner.peek()?).filter(|&id| id <= 1)?;
    let found = line_tokens(scanner).count() - 1;
    match counts[..] {
        [(1..), width @ (2 | 3), attributes, marker @ (0 | 1)] => {
            (found.checked_sub(width + marker)? == attributes).then_some(Part::Node)
        }
        [(1..), width @ (3 | 4 | 6 | 10), attributes] => {
            (found.checked_sub(width)? == attributes).then_some(Part::Ele)
        }
        _ => None,
    }
}

/// The model's position of each node of a row: an element's or, if `is_face`, a face's.
fn positions(kind: CellKind, is_face: bool) -> Result<Vec<usize>, mesh_core::Error> {
    let edges: &[[usize; 2]] = match (kind.shape(), kind.order()) {
        (Shape::Tet, 2) => &[[2, 3], [0, 3], [0, 1], [1, 2], [1, 3], [0, 2]],
        (Shape::Tri, 2) if is_face => &[[0, 1], [1, 2], [2, 0]],
        (Shape::Tri, 2) => &[[1, 2], [2, 0], [0, 1]],
        _ => &[],
    };
    let corners = kind.shape().corners();
    let ends = corners.iter().map(|corner| corner.map(|x| x * kind.order() as u8));
    let middles = edges.iter().map(|&[a, b]| [0, 1, 2].map(|x| corners[a][x] + corners[b][x]));
    kind.positions_of(&ends.chain(middles).collect::<Vec<_>>())
}
