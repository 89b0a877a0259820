//! The cells that a group's name, a tag or a label stands for.

use mesh_core::{Entity, Error, Group, Losses, Mesh};
use std::collections::BTreeSet;

/// Whether each cell is meant by one of the names.
pub(super) fn cells(
    mesh: &Mesh,
    names: &[String],
    losses: &mut Losses,
) -> Result<Vec<bool>, Error> {
    let mut is_meant = vec![false; mesh.cell_count()];
    for name in names {
        let cells = named(mesh, name).or_else(|| numbered(mesh, name, losses));
        for cell in cells.ok_or_else(|| no_such_group(mesh, name))? {
            is_meant[cell as usize] = true;
        }
    }
    Ok(is_meant)
}

fn cell_groups(mesh: &Mesh) -> impl Iterator<Item = &Group> {
    mesh.groups().iter().filter(|group| group.entity == Entity::Cells)
}

fn named(mesh: &Mesh, name: &str) -> Option<Vec<u32>> {
    let groups: Vec<_> = cell_groups(mesh).filter(|group| group.name == name).collect();
    let members = groups.iter().flat_map(|group| group.members.iter().copied());
    (!groups.is_empty() && !name.is_empty()).then(|| members.collect())
}

/// Each dimension has its own labels and tags, so `7` means the highest that has it, and `2d:7` one.
fn numbered(mesh: &Mesh, name: &str, losses: &mut Losses) -> Option<Vec<u32>> {
    let (stated, number): (Option<usize>, i64) = match name.split_once("d:") {
        Some((dimension, number)) => (Some(dimension.parse().ok()?), number.parse().ok()?),
        None => (None, name.parse().ok()?),
    };
    let mut by_dimension: [Vec<u32>; 4] = Default::default();
    for run in mesh.runs() {
        let block = &mesh.blocks()[run.block()];
        let cells = run.cells().zip(run.rows());
        let labelled = cells.filter(|&(_, row)| block.labels().get(row) == number);
        by_dimension[block.kind().dimension()].extend(labelled.map(|pair| pair.0 as u32));
    }
    for group in cell_groups(mesh).filter(|group| group.tag == Some(number)) {
        for &cell in &group.members {
            by_dimension[mesh.cell(cell as usize).kind.dimension()].push(cell);
        }
    }
    let is_allowed = |dimension: usize| stated.is_none_or(|stated| stated == dimension);
    let all = by_dimension.into_iter().enumerate().rev();
    let mut found = all.filter(|(dimension, cells)| is_allowed(*dimension) && !cells.is_empty());
    let (dimension, cells) = found.next()?;
    if let Some((lower, _)) = found.next() {
        losses.note(format!(
            "{number} is taken for the cells of dimension {dimension}; \
             {lower}d:{number} names those of dimension {lower}"
        ));
    }
    Some(cells)
}

fn no_such_group(mesh: &Mesh, name: &str) -> Error {
    let mut groups = BTreeSet::new();
    let mut numbers: BTreeSet<_> = mesh.cells().map(|cell| cell.label).collect();
    for group in cell_groups(mesh) {
        groups.extend((!group.name.is_empty()).then(|| format!("{:?}", group.name)));
        numbers.extend(group.tag);
    }
    let groups = list("groups", groups.into_iter());
    let labels = list("labels", numbers.iter().map(i64::to_string));
    let fault = match mesh.group(name) {
        Some(group) if group.entity == Entity::Nodes => "is a group of nodes, not of cells",
        _ => "matches no group or label",
    };
    Error::Invalid(format!("{name:?} {fault}; the cells have {groups}, and {labels}"))
}

fn list(noun: &str, mut names: impl Iterator<Item = String>) -> String {
    const LISTED: usize = 100;
    let first = Vec::from_iter(names.by_ref().take(LISTED)).join(", ");
    match names.count() {
        _ if first.is_empty() => format!("no {noun}"),
        0 => format!("the {noun} {first}"),
        more => format!("the {noun} {first} and {more} more"),
    }
}
