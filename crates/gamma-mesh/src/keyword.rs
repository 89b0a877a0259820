//! The keywords and the layout of their blocks, for text and binary alike.

mod table;

use crate::PREFIX;
use mesh_core::{CellKind, Dependence, Entity, Mesh, Shape};
use std::borrow::Cow;
use table::KEYWORDS;

pub(crate) mod code {
    pub(crate) const DIMENSION: i32 = 3;
    pub(crate) const VERTICES: i32 = 4;
    pub(crate) const END: i32 = 54;
    pub(crate) const ITERATIONS: i32 = 77;
    pub(crate) const TIME: i32 = 78;
    pub(crate) const PERIODIC_VERTICES: i32 = 82;
    pub(crate) const BEZIER_BASIS: i32 = 125;
    pub(crate) const PRECISION: i32 = 155;
    pub(crate) const REFERENCE_STRINGS: i32 = 199;
}

/// Neighbouring values of a row that are alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Integers(usize),
    /// Numbers of vertices or cells, from 1.
    Indices(Site, usize),
    Reals(usize),
    /// So many reals for each dimension of space.
    Vectors(usize),
    /// Text that ends with its line, or takes 256 bytes.
    Line,
    /// Text in double quotes.
    Quoted,
}

impl Part {
    pub(crate) const fn width(self, dimension: usize) -> usize {
        match self {
            Self::Integers(n) | Self::Indices(_, n) | Self::Reals(n) => n,
            Self::Vectors(n) => n * dimension,
            Self::Line | Self::Quoted => 1,
        }
    }

    pub(crate) const fn is_real(self) -> bool {
        matches!(self, Self::Reals(_) | Self::Vectors(_))
    }

    pub(crate) const fn is_text(self) -> bool {
        matches!(self, Self::Line | Self::Quoted)
    }
}

/// What an index counts, or what the rows of a block belong to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Site {
    Vertices,
    /// The linear cells of a shape or, if there are none, its curved ones.
    Shape(Shape),
    Kind(CellKind),
}

impl Site {
    pub(crate) fn entity(self, mesh: &Mesh) -> Entity {
        match self {
            Self::Vertices => Entity::Nodes,
            Self::Kind(kind) => Entity::CellsOf(kind),
            Self::Shape(shape) => {
                let filled = mesh.blocks().iter().filter(|block| !block.is_empty());
                let kinds = filled.map(|block| block.kind()).filter(|kind| kind.shape() == shape);
                Entity::CellsOf(kinds.min().unwrap_or(CellKind::linear(shape)))
            }
        }
    }
}

/// How the number of rows is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Count {
    /// It follows the keyword.
    Given,
    One,
    /// The rows run up to the next keyword.
    Open,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Vertices,
    Cells(CellKind),
    Ordering(CellKind),
    /// Its header gives the types of its fields and, at a [`Site::Kind`], a degree and a node count.
    Solution(Option<Site>),
    /// Where the samples of a solution lie in the cells of this kind.
    SamplePlaces(CellKind),
    /// Rows that the model has no place for.
    Records,
    /// Either as many bytes as its count, or one integer more than its count.
    ByteFlow,
    /// Its layout is not known.
    Opaque,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Keyword {
    /// `None` if the keyword exists in text only.
    pub(crate) code: Option<i32>,
    pub(crate) name: Cow<'static, str>,
    pub(crate) role: Role,
    pub(crate) count: Count,
    pub(crate) record: Cow<'static, [Part]>,
    /// What some programs write instead of `record`; the size of the block tells.
    pub(crate) other_record: Option<&'static [Part]>,
    /// Set if there is one row for each such item.
    pub(crate) rows: Option<Site>,
    pub(crate) dependence: Dependence,
}

/// Earlier names, and spellings that published files use.
const ALIASES: [(&str, &str); 7] = [
    ("Pentahedra", "Prisms"),
    ("SolAtPentahedra", "SolAtPrisms"),
    ("ISolAtPentahedra", "ISolAtPrisms"),
    ("Quads", "Quadrilaterals"),
    ("Quadrangles", "Quadrilaterals"),
    ("Hexaedra", "Hexahedra"),
    ("EdgesTangent", "TangentAtEdges"),
];

impl Keyword {
    /// In any letter case.
    pub(crate) fn named(name: &str) -> Option<&'static Self> {
        let alias = ALIASES.iter().find(|(alias, _)| alias.eq_ignore_ascii_case(name));
        let name = alias.map_or(name, |(_, name)| name);
        KEYWORDS.iter().find(|keyword| keyword.name.eq_ignore_ascii_case(name))
    }

    pub(crate) fn coded(code: i32) -> Option<&'static Self> {
        KEYWORDS.iter().find(|keyword| keyword.code == Some(code))
    }

    /// The keyword of one of the constants in [`code`].
    pub(crate) fn known(code: i32) -> &'static Self {
        Self::coded(code).expect("the table has every named code")
    }

    pub(crate) fn with_role(role: Role) -> Option<&'static Self> {
        KEYWORDS.iter().find(|keyword| keyword.role == role)
    }

    pub(crate) fn opaque(code: Option<i32>, name: String) -> Self {
        let (name, role, count) = (name.into(), Role::Opaque, Count::Open);
        Self { code, name, role, count, dependence: Dependence::Unknown, ..table::BLANK }
    }

    pub(crate) fn table_name(&self) -> String {
        format!("{PREFIX}{}", self.name)
    }

    pub(crate) fn needs_dimension(&self) -> bool {
        matches!(self.role, Role::Solution(_))
            || self.record.iter().any(|part| matches!(part, Part::Vectors(_)))
    }
}

/// The values in one row.
pub(crate) fn row_width(record: &[Part], dimension: usize) -> usize {
    record.iter().map(|part| part.width(dimension)).sum()
}
