//! From blocks to a mesh.

use super::tables::{Record, Tables};
use super::{Head, Source};
use crate::keyword::Role;
use crate::layout::{Sort, layout_table};
use crate::ordering::Ordering;
use crate::{Error, version};
use mesh_core::{CellKind, Labels, Loaded, Mesh};
use std::collections::BTreeMap;
use std::mem::take;

struct Cells {
    head: Head,
    kind: CellKind,
    nodes: Vec<u32>,
    labels: Labels,
}

/// The blocks of a file, which may come in any order.
#[derive(Default)]
struct Parts {
    vertices: Option<(Vec<[f64; 3]>, Labels)>,
    node_count: Option<usize>,
    cells: Vec<Cells>,
    orderings: BTreeMap<CellKind, (Head, Ordering)>,
    records: Vec<Record>,
    /// The offset and sort of each block.
    sorts: Vec<(usize, Sort)>,
}

pub(super) fn read(mut source: impl Source) -> Result<Loaded, Error> {
    let mut parts = Parts::default();
    while let Some(head) = source.head()? {
        parts.add(&mut source, head)?;
    }
    let notes = take(source.notes());
    let (points, labels) = parts.vertices.take().unwrap_or_default();
    let mut mesh = Mesh::new(notes.dimension.unwrap_or(3), points)?;
    mesh.set_node_labels(labels)?;
    mesh.set_comments(notes.comments);
    let mut warnings = notes.warnings;
    parts.add_cells(&mut mesh, &source, &mut warnings)?;
    let tables = Tables { mesh: &mut mesh, source: &source, warnings: &mut warnings };
    tables.add(parts.records, notes.names, parts.sorts)?;
    if let Some(table) = version::record(notes.version as u8, notes.is_binary) {
        mesh.add_table(table)?;
    }
    Ok(Loaded::new(mesh, warnings).with_losses(notes.losses))
}

impl Parts {
    fn add(&mut self, source: &mut impl Source, head: Head) -> Result<(), Error> {
        let name = &head.keyword.name;
        match head.keyword.role {
            Role::Vertices if self.vertices.is_some() => {
                return Err(source.error(&head, "there is a second block of Vertices"));
            }
            Role::Vertices => {
                self.vertices = Some(source.vertices(&head)?);
                self.node_count = Some(head.rows);
                self.sorts.push((head.offset, Sort::Vertices));
            }
            Role::Cells(kind) => {
                if self.node_count.is_none() && head.rows > 0 {
                    self.node_count = Some(source.vertices_ahead(&head)?);
                }
                let (nodes, labels) = source.cells(&head, self.node_count.unwrap_or(0))?;
                self.cells.push(Cells { head, kind, nodes, labels });
            }
            Role::Ordering(kind) => {
                let columns = source.columns(&head, 0..head.rows)?;
                let ordering = Ordering::from_column(kind, &columns[0])
                    .map_err(|why| source.error(&head, format_args!("in {name}, {why}")))?;
                if self.orderings.get(&kind).is_some_and(|(_, earlier)| *earlier != ordering) {
                    return Err(source.error(&head, format_args!("a second {name} differs")));
                }
                self.orderings.insert(kind, (head, ordering));
            }
            _ => {
                let columns = source.columns(&head, 0..head.rows)?;
                self.records.push(Record { head, columns });
            }
        }
        Ok(())
    }

    fn add_cells(
        &mut self,
        mesh: &mut Mesh,
        source: &impl Source,
        warnings: &mut Vec<String>,
    ) -> Result<(), Error> {
        for Cells { head, kind, mut nodes, labels } in take(&mut self.cells) {
            let declared = self.orderings.get(&kind).map(|(_, ordering)| ordering.clone());
            if mesh.block(kind).is_none() {
                self.sorts.push((head.offset, Sort::Cells));
                if declared.is_none() && head.rows > 0 && !Ordering::usual_is_confirmed(kind) {
                    let (place, name) = (source.place(&head), &head.keyword.name);
                    warnings.push(format!(
                        "{place}: there is no {name}Ordering, and no order of nodes is established; \
                         corners, edges, faces and interior are assumed"
                    ));
                }
            }
            let ordering = declared.or_else(|| (kind.order() > 1).then(|| Ordering::usual(kind)));
            if let Some(positions) = ordering.and_then(|ordering| ordering.positions()) {
                permute(&mut nodes, &positions);
            }
            mesh.add_cells(kind, nodes, labels)?;
        }
        for (kind, (head, ordering)) in take(&mut self.orderings) {
            let is_written_anyway = kind.order() > 1 && mesh.block(kind).is_some();
            if !is_written_anyway || ordering != Ordering::usual(kind) {
                mesh.add_table(layout_table(
                    head.keyword.table_name(),
                    vec![ordering.to_column()],
                ))?;
            }
        }
        Ok(())
    }
}

fn permute(nodes: &mut [u32], positions: &[usize]) {
    let mut given = vec![0; positions.len()];
    for cell in nodes.chunks_exact_mut(positions.len()) {
        given.copy_from_slice(cell);
        positions.iter().zip(&given).for_each(|(&position, &node)| cell[position] = node);
    }
}
