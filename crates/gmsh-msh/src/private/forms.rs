//! Gmsh knows only vectors of three numbers and tensors of nine. Smaller ones are filled up.

use mesh_core::FieldKind::{self, Matrix, SymmetricMatrix, Vector};
use mesh_core::{Field, Values};

/// A field with fewer components than its view.
pub(crate) struct Form {
    pub name: &'static str,
    kind: FieldKind,
    components: usize,
    /// The field's component for each of the view's.
    places: &'static [usize],
}

const ZERO: usize = usize::MAX;

static FORMS: [Form; 4] = [
    Form { name: "vector2", kind: Vector, components: 2, places: &[0, 1, ZERO] },
    Form {
        name: "matrix2",
        kind: Matrix,
        components: 4,
        places: &[0, 1, ZERO, 2, 3, ZERO, ZERO, ZERO, ZERO],
    },
    Form {
        name: "symmetric2",
        kind: SymmetricMatrix,
        components: 3,
        places: &[0, 1, ZERO, 1, 2, ZERO, ZERO, ZERO, ZERO],
    },
    Form {
        name: "symmetric3",
        kind: SymmetricMatrix,
        components: 6,
        places: &[0, 1, 3, 1, 2, 4, 3, 4, 5],
    },
];

impl Form {
    pub(crate) fn of(field: &Field) -> Option<&'static Self> {
        FORMS.iter().find(|form| (form.kind, form.components) == (field.kind, field.components))
    }

    pub(crate) fn named(name: &str) -> Option<&'static Self> {
        FORMS.iter().find(|form| form.name == name)
    }

    pub(crate) fn fill_up(&self, field: &mut Field) {
        field.values = pick(&field.values, self.components, self.places);
        field.components = self.places.len();
    }

    /// Undoes [`fill_up`](Self::fill_up), unless the values no longer have this form.
    pub(crate) fn restore(&self, field: &mut Field) {
        if field.components != self.places.len() {
            return;
        }
        let first_place = |component| self.places.iter().position(|&place| place == component);
        let firsts: Vec<_> = (0..self.components).filter_map(first_place).collect();
        let values = pick(&field.values, field.components, &firsts);
        if pick(&values, self.components, self.places) == field.values {
            field.values = values;
            field.components = self.components;
            field.kind = self.kind;
        }
    }
}

/// These places of each row of `width` values.
fn pick(values: &Values, width: usize, places: &[usize]) -> Values {
    let entry = |start, place| if place == ZERO { 0.0 } else { values.real(start + place) };
    let row = |start| places.iter().map(move |&place| entry(start, place));
    (0..values.len()).step_by(width).flat_map(row).collect::<Vec<_>>().into()
}
