//! The attributes that HOPR, PyHOPE and this crate write, in each of the forms they give them.

use crate::h5::{Array, Text};

const MESH_COUNTS: [&str; 9] = [
    "Ngeo",
    "nElems",
    "nSides",
    "nNodes",
    "nUniqueSides",
    "nUniqueNodes",
    "nBCs",
    "nEdges",
    "nVertices",
];
/// How many of those the specification requires.
const REQUIRED: usize = 7;
const FEM_COUNTS: [&str; 5] =
    ["nFEMVertices", "nFEMVertexConnections", "nFEMEdges", "nFEMEdgeConnections", "nUniqueEdges"];

/// Whether the attribute only repeats what the datasets say.
pub(crate) fn is_computed_attribute(name: &str) -> bool {
    MESH_COUNTS.contains(&name) || FEM_COUNTS.contains(&name) || name == "FEMconnect"
}

pub(crate) struct Counts {
    /// The values of [`MESH_COUNTS`].
    pub mesh: [usize; 9],
    /// The first four values of [`FEM_COUNTS`].
    pub fem: Option<[usize; 4]>,
}

/// How a writer stores one value.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// An array of one `i32` or one string of fixed length.
    Hopr,
    /// A scalar `i64` or string of variable length.
    PyHope,
    /// A scalar `i32`.
    Narrow,
}

fn integer(name: &str, value: usize, form: Form) -> Option<Array> {
    Some(match form {
        Form::PyHope => Array::attribute(name, true, vec![value as i64]),
        _ => Array::attribute(name, form == Form::Narrow, vec![i32::try_from(value).ok()?]),
    })
}

fn string(name: &str, value: &str, form: Form) -> Option<Array> {
    Some(if form == Form::Hopr {
        let text = Some(Text::fixed_attribute(value.len() as u32, false));
        Array { text, ..Array::attribute(name, false, value.as_bytes().to_vec()) }
    } else {
        Array {
            text: Some(Text::variable(true)),
            ..Array::attribute(name, true, vec![value.to_owned()])
        }
    })
}

impl Counts {
    /// `Version`, the required counts, and the `HoprVersion` without which PyHOPE loads no file.
    pub(crate) const OWN_ATTRIBUTES: u64 = 1 | ((1 << REQUIRED) - 1) << 1 | 0b11 << 15;

    /// `nEdges`, `nVertices`, the counts of the FEM arrays and `FEMconnect`, as HOPR writes them.
    pub(crate) const FEM_ATTRIBUTES: u64 = 0b111_1111 << (1 + REQUIRED) | 1 << 17;

    /// Every usual attribute in every usual form; `None` where this mesh cannot have it. A file's
    /// choice among them is stored as a mask, so the order is fixed.
    pub(crate) fn attributes(&self) -> Vec<Option<Array>> {
        let mut all = vec![Some(Array::attribute("Version", false, vec![1.0f64]))];
        let fem = self.fem.map(|[a, b, edges, d]| [a, b, edges, d, edges]);
        for form in [Form::Hopr, Form::PyHope] {
            all.extend(MESH_COUNTS.iter().zip(self.mesh).map(|(name, n)| integer(name, n, form)));
            all.extend((0..FEM_COUNTS.len()).map(|at| integer(FEM_COUNTS[at], fem?[at], form)));
            all.push(string("HoprVersion", "1.5.0", form));
            all.push(integer("HoprVersionInt", 10500, form));
            all.push(string("FEMconnect", if fem.is_some() { "ON" } else { "OFF" }, form));
        }
        all.extend([4, 5].map(|at| integer(MESH_COUNTS[at], self.mesh[at], Form::Narrow)));
        all.push(string("PyHOPEVersion", "1.1.0", Form::PyHope));
        for (part, value) in [("Major", 1), ("Minor", 1), ("Patch", 0)] {
            all.push(integer(&format!("PyHOPEVersion{part}"), value, Form::PyHope));
        }
        all
    }

    /// The attributes that a mask picks.
    pub(crate) fn picked(&self, mask: u64) -> impl Iterator<Item = Array> {
        let all = self.attributes().into_iter().enumerate();
        all.filter_map(move |(bit, attribute)| attribute.filter(|_| mask >> bit & 1 == 1))
    }

    /// The counts that the specification requires.
    pub(crate) fn required(&self) -> impl Iterator<Item = Array> {
        self.picked(((1 << REQUIRED) - 1) << 1)
    }
}
