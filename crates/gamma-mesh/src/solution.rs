//! Solutions: blocks of reals with several fields side by side.

mod attach;
mod from_fields;
pub(crate) mod samples;
mod to_fields;

pub(crate) use attach::attach;
pub(crate) use from_fields::from_fields;
pub(crate) use to_fields::add_fields;

use crate::Error;
use crate::keyword::{Keyword, Role, Site};
use mesh_core::{CellKind, Column, FieldKind, Table, Values};
use std::borrow::Cow;

/// The layout table that keeps a solution's keyword and degree where they are not the usual ones.
/// Each row holds the code of the cells, the samples in a cell, the solution's code and its degree.
const FORMS: &str = "gamma/SolutionForms";

/// The meaning of field types 1 to 4.
const KINDS: [FieldKind; 4] =
    [FieldKind::Plain, FieldKind::Vector, FieldKind::SymmetricMatrix, FieldKind::Matrix];

const fn components(dimension: usize) -> [usize; 4] {
    [1, dimension, dimension * (dimension + 1) / 2, dimension * dimension]
}

/// What stands between a solution's count and its rows.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Header {
    types: Vec<i32>,
    /// The degree and the nodes in a cell.
    high_order: Option<[i32; 2]>,
}

impl Header {
    pub(crate) fn read(
        is_high_order: bool,
        mut number: impl FnMut(&str) -> Result<i32, Error>,
    ) -> Result<Self, Error> {
        let count = number("the number of fields")?;
        let types = (0..count).map(|_| number("the type of a field")).collect::<Result<_, _>>()?;
        let mut header = Self { types, high_order: None };
        if is_high_order {
            header.high_order = Some([number("the degree")?, number("the number of nodes")?]);
        }
        Ok(header)
    }

    pub(crate) fn numbers(&self) -> Vec<i32> {
        let high_order = self.high_order.into_iter().flatten();
        [self.types.len() as i32].into_iter().chain(self.types.clone()).chain(high_order).collect()
    }

    /// Mmg writes a solution without fields for the cells, when only the vertices have some.
    pub(crate) fn has_fields(&self) -> bool {
        !self.types.is_empty()
    }

    fn samples(&self) -> usize {
        self.high_order.map_or(1, |[_, nodes]| nodes.max(0) as usize)
    }

    /// The reals in one row, or what is wrong with the header.
    pub(crate) fn width(&self, dimension: usize) -> Result<usize, String> {
        let mut width = 0usize;
        for &field_type in &self.types {
            if !(1..=4).contains(&field_type) {
                return Err(format!("the solution has a field of type {field_type}, not 1 to 4"));
            }
            width += components(dimension)[field_type as usize - 1];
        }
        match width.checked_mul(self.samples()) {
            Some(width @ 1..=0xffff_ffff) => Ok(width),
            _ => Err(format!(
                "the solution has {} fields on {} nodes",
                self.types.len(),
                self.samples()
            )),
        }
    }

    pub(crate) fn to_columns(&self) -> Vec<Column> {
        let high_order =
            self.high_order.map(|pair| Column::new("degree and nodes", 2, pair.to_vec()));
        [Column::new("types", 1, self.types.clone())].into_iter().chain(high_order).collect()
    }

    /// The header of a solution that is kept in a table, if that is sound.
    pub(crate) fn of_table(table: &Table, role: Role, dimension: usize) -> Option<Self> {
        let numbers = |name| match &table.column(name)?.values {
            Values::I32(numbers) => Some(numbers.clone()),
            _ => None,
        };
        let high_order = match role {
            Role::Solution(Some(Site::Kind(_))) => {
                Some(numbers("degree and nodes")?.try_into().ok()?)
            }
            Role::Solution(_) => None,
            _ => return None,
        };
        let (header, values) =
            (Self { types: numbers("types")?, high_order }, table.columns.first()?);
        let is_sound = header.width(dimension) == Ok(values.width);
        (is_sound && matches!(values.values, Values::F64(_))).then_some(header)
    }
}

pub(crate) struct Solution {
    pub(crate) keyword: Cow<'static, Keyword>,
    pub(crate) header: Header,
    pub(crate) values: Column,
}

/// `Time` and `Iterations`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stamp {
    pub(crate) time: Option<f64>,
    pub(crate) step: Option<i64>,
}

/// The keyword and degree under which so many samples in each cell are usually written.
fn usual_form(kind: CellKind, samples: usize) -> Option<(&'static Keyword, i32)> {
    let is_plain = samples == 1 && kind.order() == 1;
    let site = if is_plain { Site::Shape(kind.shape()) } else { Site::Kind(kind) };
    let has_samples = |&degree: &usize| match CellKind::new(kind.shape(), degree) {
        Ok(kind) => kind.node_count() == samples,
        Err(_) => samples == 1,
    };
    let degree = (0..=CellKind::MAX_ORDER).find(has_samples).unwrap_or(kind.order());
    Some((Keyword::with_role(Role::Solution(Some(site)))?, degree as i32))
}

/// The name of a field that the file does not name. `number` counts from 1.
fn default_name(keyword: &Keyword, number: usize) -> String {
    format!("{}_{number}", keyword.name)
}
