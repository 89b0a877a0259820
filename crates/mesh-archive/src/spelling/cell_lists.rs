//! The flat lists in which files hold a mesh that has polygons or polyhedra.

use mesh_core::{CellKind, Mesh};
use std::collections::HashSet;

pub(super) const COUNT: usize = 9;

/// The lists in the order of their numbers. A polyhedron's *stream* is its number of faces, and then
/// each face's size and nodes.
pub(super) fn of(mesh: &Mesh) -> [Vec<u32>; COUNT] {
    let mut lists: [Vec<u32>; COUNT] = Default::default();
    let [sorted, as_used, ends, streamed, streamed_ends, counted, streams, face_nodes, face_ends] =
        &mut lists;
    let mut seen = HashSet::new();
    for cell in mesh.cells() {
        let polytope = mesh.polytope(cell);
        let nodes = polytope.map_or(cell.nodes, |own| own.nodes());
        let start = streamed.len();
        if let Some(polyhedron) = polytope.filter(|_| cell.kind == CellKind::POLYHEDRON) {
            sorted.extend(polyhedron.corners());
            as_used.extend(nodes.iter().filter(|&&node| seen.insert(node)));
            seen.clear();
            streamed.push(polyhedron.faces().len() as u32);
            for face in polyhedron.faces() {
                streamed.push(face.len() as u32);
                streamed.extend(face);
                face_nodes.extend(face);
                face_ends.push(face_nodes.len() as u32);
            }
            streams.extend(&streamed[start..]);
        } else {
            for list in [&mut *sorted, &mut *as_used, &mut *streamed] {
                list.extend(nodes);
            }
        }
        ends.push(sorted.len() as u32);
        streamed_ends.push(streamed.len() as u32);
        counted.push((streamed.len() - start) as u32);
        counted.extend(&streamed[start..]);
    }
    lists
}
