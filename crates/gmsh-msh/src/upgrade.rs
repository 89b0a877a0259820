//! Meshes that release 1.0 read, with their samples in Gmsh's order and their schemes as plain text.

use crate::layout::{Layout, PREFIX};
use crate::samples::{self, Order};
use crate::scheme;
use mesh_core::{Entity, Error, Field, Mesh};

/// Puts the samples of views in the model's order, if the mesh was read from MSH by release 1.0 and has
/// been kept in a `.hexz` file since. Any other mesh stays as it is.
pub fn upgrade_samples(mesh: &mut Mesh) -> Result<(), Error> {
    if mesh.fields().is_empty() || !Layout::has_raw_samples(mesh) {
        return Ok(());
    }
    let mut layout = Layout::of(mesh);
    let is_scheme = |[name, _]: &mut [String; 2]| name == scheme::SECTION;
    let schemes: Vec<_> = layout.sections.extract_if(.., is_scheme).collect();
    let is_lagrange = |[_, text]: &[String; 2]| {
        text.split_once('\n').is_some_and(|(_name, matrices)| scheme::is_lagrange(matrices))
    };
    let is_view = |field: &&mut Field| field.samples > 1 && field.entity == Entity::Cells;
    let are_on_nodes = schemes.iter().all(is_lagrange);
    let mut fields = mesh.take_fields();
    for field in fields.iter_mut().filter(is_view) {
        if are_on_nodes {
            let cells =
                field.subset.clone().unwrap_or_else(|| (0..mesh.cell_count() as u32).collect());
            samples::permute(field, Order::Model, mesh, &cells, |_| false);
        } else {
            // Release 1.0 did not keep which view has which scheme.
            mesh.mark_samples_off_nodes(&field.name);
        }
    }
    for field in fields {
        mesh.add_field(field)?;
    }
    if !are_on_nodes {
        return Ok(());
    }
    for table in mesh.take_tables().into_iter().filter(|table| !table.name.starts_with(PREFIX)) {
        mesh.add_table(table)?;
    }
    layout.habits.omits_schemes = schemes.is_empty();
    layout.attach(mesh)
}
