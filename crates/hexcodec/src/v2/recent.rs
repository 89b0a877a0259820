//! How many series a coder keeps in mind.

use mesh_core::Mesh;

/// The series that may take turns, as the pieces of a parallel run do, and the bytes that all but
/// the newest may hold.
const MOST_SERIES: usize = 256;
const SERIES_MEMORY: u64 = 1 << 30;

/// Makes room for one more series.
pub(super) fn forget_oldest<T>(series: &mut Vec<T>, memory: impl Fn(&T) -> u64) {
    let mut held = 0u64;
    let fits = |series: &&T| {
        held = held.saturating_add(memory(series));
        held <= SERIES_MEMORY
    };
    let kept = series.iter().rev().take(MOST_SERIES - 1).take_while(fits).count();
    series.drain(..series.len() - kept);
}

/// About the bytes in a mesh's largest arrays.
pub(super) fn mesh_memory(mesh: &Mesh) -> u64 {
    let cells: usize = mesh.blocks().iter().map(|block| size_of_val(block.nodes())).sum();
    let columns =
        mesh.tables().iter().flat_map(|table| &table.columns).map(|column| &column.values);
    let values: usize = mesh
        .fields()
        .iter()
        .map(|field| &field.values)
        .chain(columns)
        .map(|values| values.len())
        .sum();
    (size_of_val(mesh.points()) + cells + 8 * values) as u64
}
