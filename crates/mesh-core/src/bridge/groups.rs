use crate::{Entity, Feature, Group, LossKind, Losses, Mesh};
use std::borrow::Cow;
use std::collections::BTreeMap;

/// The groups, and after them an unnamed one for each label on cells that are in no group. Labels
/// that no tag then stands for are a loss.
pub fn groups_with_labels<'a>(mesh: &'a Mesh, losses: &mut Losses) -> Vec<Cow<'a, Group>> {
    let mut groups: Vec<_> = mesh.groups().iter().map(Cow::Borrowed).collect();
    if mesh.features().all(|feature| feature != Feature::CellLabels) {
        return groups;
    }
    let mut is_grouped = vec![false; mesh.cell_count()];
    let mut is_tagged = is_grouped.clone();
    for group in groups.iter().filter(|group| group.entity == Entity::Cells) {
        for &cell in &group.members {
            is_grouped[cell as usize] = true;
            is_tagged[cell as usize] |= group.tag == Some(mesh.cell(cell as usize).label);
        }
    }
    let mut by_label = BTreeMap::<_, Vec<u32>>::new();
    let mut is_lost = false;
    for (number, cell) in mesh.cells().enumerate().filter(|(_, cell)| cell.label != 0) {
        if is_grouped[number] {
            is_lost |= !is_tagged[number];
        } else {
            by_label.entry((cell.kind.dimension(), cell.label)).or_default().push(number as u32);
        }
    }
    if is_lost {
        let message = "cell labels that differ from the tags of the cells' groups are dropped";
        losses.record(LossKind::Dropped(Feature::CellLabels), message);
    }
    for ((dimension, label), members) in by_label {
        let mut group = Group::new("", Entity::Cells, members);
        group.tag = Some(label);
        group.dimension = Some(dimension as u8);
        groups.push(Cow::Owned(group));
    }
    groups
}

/// The dimension that these cells share, if they do.
pub fn common_dimension(mesh: &Mesh, cells: &[u32]) -> Option<u8> {
    let dimension = |&cell: &u32| mesh.cell(cell as usize).kind.dimension() as u8;
    let first = dimension(cells.first()?);
    (mesh.runs().len() == 1 || cells.iter().all(|cell| dimension(cell) == first)).then_some(first)
}
