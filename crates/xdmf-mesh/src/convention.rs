//! What the reader and the writer agree on, beyond the format.

use mesh_core::{Column, FieldKind, Mesh, Table, Values};

/// The name of the `<Information>` that gives the tag of a `<Set>`.
pub(crate) const TAG: &str = "Tag";
const LAYOUT: &str = "xdmf/Layout";

/// How a file had arranged its mesh.
#[derive(Default, PartialEq)]
pub(crate) struct Layout {
    /// The first grid had cells of several dimensions.
    pub(crate) is_one_grid: bool,
    /// For each dimension, the name of the grid whose tags are the labels; or nothing.
    pub(crate) tag_grids: [String; 4],
    /// The names of the groups that were not these tags.
    pub(crate) sets: Vec<String>,
}

impl Layout {
    pub(crate) fn of(mesh: &Mesh) -> Self {
        let column = |name| match mesh.table(LAYOUT).and_then(|table| table.column(name)) {
            Some(Column { values: Values::Text(words), .. }) => words.clone(),
            _ => Vec::new(),
        };
        Self {
            is_one_grid: column("grids") == ["one"],
            tag_grids: column("tag grids").try_into().unwrap_or_default(),
            sets: column("sets"),
        }
    }

    pub(crate) fn into_table(self) -> Option<Table> {
        let grids = if self.is_one_grid { "one" } else { "by dimension" };
        (self != Self::default()).then(|| {
            let columns = vec![
                Column::new("grids", 1, vec![grids.to_owned()]),
                Column::new("tag grids", 1, self.tag_grids.to_vec()),
                Column::new("sets", 1, self.sets),
            ];
            let mut table = Table::new(LAYOUT, columns);
            table.layout_only = true;
            table
        })
    }
}

/// The `AttributeType` of a field.
pub(crate) const fn attribute_type(kind: FieldKind, components: usize) -> &'static str {
    match (kind, components) {
        (_, 1) => "Scalar",
        (FieldKind::Vector, 2 | 3) => "Vector",
        (FieldKind::SymmetricMatrix, 6) => "Tensor6",
        (FieldKind::Matrix, 9) => "Tensor",
        _ => "Matrix",
    }
}

pub(crate) fn field_kind(attribute_type: &str, components: usize) -> FieldKind {
    let kinds =
        [FieldKind::Plain, FieldKind::Vector, FieldKind::SymmetricMatrix, FieldKind::Matrix];
    let is_it =
        |&kind: &_| self::attribute_type(kind, components).eq_ignore_ascii_case(attribute_type);
    kinds.into_iter().find(is_it).unwrap_or_default()
}

/// XDMF has xx xy xz yy yz zz, and the model xx xy yy xz yz zz. This turns either into the other.
pub(crate) fn exchange_symmetric(values: &Values) -> Values {
    let source = |at: u32| at - at % 6 + [0, 1, 3, 2, 4, 5][at as usize % 6];
    values.select(&Vec::from_iter((0..values.len() as u32).map(source)), 1)
}

/// The values of one type, one after another; as `f64` if the types differ.
pub(crate) fn concatenated(mut parts: Vec<Values>) -> Values {
    if let [_] = parts[..] {
        return parts.remove(0);
    }
    let first = parts.first().and_then(Values::number_type);
    match first.filter(|_| parts.iter().all(|part| part.number_type() == first)) {
        Some(number) => Values::from_bits(
            number,
            parts.iter().flat_map(|part| (0..part.len()).map(|at| part.bits(at))),
        ),
        None => Vec::from_iter(parts.iter().flat_map(|part| part.to_f64().into_owned())).into(),
    }
}
