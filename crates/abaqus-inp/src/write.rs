//! Writes a mesh with its sets and surfaces.

mod elements;
mod names;
mod number;
mod sets;

use crate::tables::BACK_SIDES;
use crate::{Error, WriteOptions};
use elements::Elements;
use mesh_core::bridge::{groups_with_labels, refuse_high_orders};
use mesh_core::{Feature, Keeps, LossKind, Losses, Mesh};
use mesh_text::print_rows;
use std::io::Write;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The most numbers on a data line.
const LINE: usize = 16;
const HIGHEST_ID: i64 = 999_999_999;

const KEEPS: Keeps = Keeps::new(&[
    Feature::BezierBasis,
    Feature::CellIds,
    Feature::CellLabels,
    Feature::CellOrder,
    Feature::Comments,
    Feature::Groups,
    Feature::NodeIds,
    Feature::Polytopes,
    Feature::Weights,
])
.with_tables(|table| table.name == BACK_SIDES);

/// Writes a file, and returns what it could not hold.
pub fn write(mesh: &Mesh, mut out: impl Write, _: &WriteOptions) -> Result<Losses, Error> {
    let mut losses = KEEPS.losses(mesh);
    let mesh = &*mesh.to_plain_lagrange(&mut losses)?;
    refuse_high_orders(mesh, "Abaqus")?;
    if mesh.node_count().max(mesh.cell_count()) > HIGHEST_ID as usize {
        let message = "an Abaqus file has at most 999,999,999 nodes, and as many elements";
        return Err(mesh_core::Error::Unsupported(message.into()).into());
    }
    let groups = groups_with_labels(mesh, &mut losses);
    let node_ids = mesh.node_ids().filter(|ids| {
        let fit = are_ids(ids.iter().copied());
        if !fit {
            losses.record(LossKind::Changed(Feature::NodeIds), unfit_ids("nodes"));
        }
        fit
    });
    let node_id = |node: u32| node_ids.map_or(node + 1, |ids| ids[node as usize] as u32);
    let elements = Elements::new(mesh, &groups, &mut losses);
    write_comments(mesh, &mut out, &mut losses)?;
    write_nodes(mesh, node_id, &mut out, &mut losses)?;
    elements.write(node_id, &mut out)?;
    sets::write(&elements, &groups, node_id, &mut out, &mut losses)?;
    Ok(losses)
}

/// Whether the solvers take these ids.
fn are_ids(ids: impl Iterator<Item = i64>) -> bool {
    let mut ids = Vec::from_iter(ids);
    ids.sort_unstable();
    ids.is_sorted_by(|a, b| a < b) && ids.iter().all(|id| (1..=HIGHEST_ID).contains(id))
}

fn unfit_ids(items: &str) -> String {
    format!(
        "the {items} are numbered anew, since ids must differ and lie between 1 and 999,999,999"
    )
}

fn write_comments(mesh: &Mesh, mut out: impl Write, losses: &mut Losses) -> Result<(), Error> {
    let mut is_changed = false;
    for comment in mesh.comments() {
        let line = crate::keyword::comment(
            format!(" {}", comment.replace(['\n', '\r', '\0'], " ")).as_bytes(),
        );
        is_changed |= line != *comment;
        writeln!(out, "{}", format!("** {line}").trim_end_matches(' '))?;
    }
    if is_changed {
        let message = "line ends within comments, and blanks at their ends, are changed";
        losses.record(LossKind::Changed(Feature::Comments), message);
    }
    Ok(())
}

fn write_nodes(
    mesh: &Mesh,
    node_id: impl Fn(u32) -> u32 + Sync,
    mut out: impl Write,
    losses: &mut Losses,
) -> Result<(), Error> {
    let dimension = mesh.space_dimension();
    let rounded = AtomicUsize::new(0);
    writeln!(out, "*NODE")?;
    print_rows(out, mesh.node_count(), |node, printer| {
        printer.number(node_id(node as u32));
        for &coordinate in &mesh.points()[node][..dimension] {
            if !number::print(coordinate, printer.mark(b',')) {
                rounded.fetch_add(1, Relaxed);
            }
        }
        printer.end_line();
    })?;
    if let count @ 1.. = rounded.into_inner() {
        let message = format!(
            "{count} coordinates are rounded to the {} characters that the solvers read",
            number::LONGEST
        );
        losses.record(LossKind::Changed(Feature::Nodes), message);
    }
    let comes_back = if mesh.node_count() == 0 { 3 } else { dimension.max(mesh.dimension()) };
    if comes_back != dimension {
        let message = format!("the space dimension becomes {comes_back}");
        losses.record(LossKind::Changed(Feature::Nodes), message);
    }
    Ok(())
}
