//! A field's new rows, on their way into the new mesh.

use mesh_core::{CellKind, Entity, Field, Mesh, Values};

/// The new rows of a field that have one number of samples.
pub(super) struct Part {
    /// The new nodes or cells that have a row, in ascending order; `None` for all.
    pub items: Option<Vec<u32>>,
    pub samples: usize,
    pub values: Values,
}

impl Part {
    pub(super) fn into_field(self, old: &Field, mesh: &Mesh) -> Field {
        let mut field = Field::new(&*old.name, old.entity, old.components, self.values);
        field.kind = old.kind;
        field.samples = self.samples;
        field.time = old.time;
        field.step = old.step;
        field.subset = self.items;
        if let (Entity::CellsOf(_), Some(cells)) = (old.entity, &mut field.subset) {
            field.entity = common_kind(mesh, cells).map_or(Entity::Cells, Entity::CellsOf);
            for cell in cells.iter_mut().filter(|_| field.entity != Entity::Cells) {
                *cell = mesh.cell(*cell as usize).row as u32;
            }
        }
        field.subset.take_if(|items| items.len() == mesh.count(field.entity));
        field
    }
}

fn common_kind(mesh: &Mesh, cells: &[u32]) -> Option<CellKind> {
    let mut kinds = cells.iter().map(|&cell| mesh.cell(cell as usize).kind);
    kinds.next().filter(|&first| kinds.all(|kind| kind == first))
}

/// Sets a number, unless the values are integers.
#[inline]
pub(crate) fn set_real(values: &mut Values, index: usize, value: f64) {
    match values {
        Values::F32(all) => all[index] = value as f32,
        Values::F64(all) => all[index] = value,
        _ => {}
    }
}
