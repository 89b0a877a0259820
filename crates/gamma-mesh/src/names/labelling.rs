//! Turning groups into labels and their names.

use super::Name;
use crate::keyword::{Keyword, Role};
use mesh_core::{Entity, Feature, Group, Labels, LossKind, Losses, Mesh};
use std::borrow::Cow;
use std::collections::HashSet;

/// The labels to write.
pub(crate) struct Labelling<'m> {
    /// Those of the nodes, then those of each cell block. Each is a "list" below.
    pub(crate) labels: Vec<Cow<'m, Labels>>,
    pub(crate) names: Vec<Name>,
}

const NO_GROUP: u32 = u32::MAX;

/// A group that gets a label.
struct Claim<'m> {
    group: &'m Group,
    /// The lists that it has members in.
    lists: Vec<usize>,
    /// The label that all its members have already.
    common: Option<i64>,
}

impl<'m> Labelling<'m> {
    pub(crate) fn of(mesh: &'m Mesh, losses: &mut Losses) -> Self {
        let blocks = mesh.blocks().iter().map(|block| block.labels());
        let labels = [mesh.node_labels()].into_iter().chain(blocks).map(Cow::Borrowed).collect();
        let mut labelling = Self { labels, names: Vec::new() };
        if !mesh.groups().is_empty() {
            let (claims, owners) = labelling.claim(mesh, losses);
            let chosen = labelling.choose(&claims, &owners, losses);
            labelling.name(mesh, &claims, &chosen);
            labelling.relabel(&owners, &chosen, losses);
        }
        labelling
    }

    /// Gives each node and cell to the first group that has it, and drops groups that overlap those.
    fn claim(&self, mesh: &'m Mesh, losses: &mut Losses) -> (Vec<Claim<'m>>, Vec<Vec<u32>>) {
        let mut owners: Vec<_> = self.labels.iter().map(|l| vec![NO_GROUP; l.len()]).collect();
        let (mut claims, mut overlapping, mut empty) = (Vec::new(), Vec::new(), Vec::new());
        for group in mesh.groups() {
            let places = group.members.iter().map(|&member| match group.entity {
                Entity::Nodes => (0, member as usize),
                _ => {
                    let cell = mesh.cell(member as usize);
                    (cell.block + 1, cell.row)
                }
            });
            let Some((list, row)) = places.clone().next() else {
                empty.push(&*group.name);
                continue;
            };
            if places.clone().any(|(list, row)| owners[list][row] != NO_GROUP) {
                overlapping.push(&*group.name);
                continue;
            }
            let mut claim =
                Claim { group, lists: Vec::new(), common: Some(self.labels[list].get(row)) };
            for (list, row) in places {
                owners[list][row] = claims.len() as u32;
                claim.common = claim.common.filter(|&label| label == self.labels[list].get(row));
                if !claim.lists.contains(&list) {
                    claim.lists.push(list);
                }
            }
            claims.push(claim);
        }
        losses.record_dropped(Feature::Groups, "empty group", empty);
        losses.record_dropped(Feature::Groups, "overlapping group", overlapping);
        (claims, owners)
    }

    /// A group's label is its tag, or the one that its members share, unless others have that too.
    fn choose(&self, claims: &[Claim<'_>], owners: &[Vec<u32>], losses: &mut Losses) -> Vec<i64> {
        let mut taken = HashSet::new();
        for (list, (labels, owners)) in self.labels.iter().zip(owners).enumerate() {
            let free = labels.iter().zip(owners).filter(|(_, owner)| **owner == NO_GROUP);
            let mut last = None;
            let changes = free.map(|(label, _)| label).filter(|&l| last.replace(l) != Some(l));
            taken.extend(changes.map(|label| (list, label)));
        }
        let mut wish = |claim: &Claim<'_>| {
            let label = claim.group.tag.or(claim.common.filter(|&label| label != 0))?;
            let keys = claim.lists.iter().map(|&list| (list, label));
            let is_free = keys.clone().all(|key| !taken.contains(&key));
            is_free.then(|| taken.extend(keys)).map(|()| label)
        };
        let wishes: Vec<_> = claims.iter().map(&mut wish).collect();
        let refused =
            claims.iter().zip(&wishes).filter(|(c, w)| c.group.tag.is_some() && w.is_none());
        losses.record_dropped(
            Feature::Groups,
            "the tag of group",
            refused.map(|(claim, _)| &*claim.group.name),
        );
        let used: HashSet<_> = taken.into_iter().map(|(_, label)| label).collect();
        let mut fresh = (1..).filter(|label| !used.contains(label));
        wishes.into_iter().filter_map(|wish| wish.or_else(|| fresh.next())).collect()
    }

    fn name(&mut self, mesh: &Mesh, claims: &[Claim<'_>], chosen: &[i64]) {
        let roles = mesh.blocks().iter().map(|block| Role::Cells(block.kind()));
        let roles = [Role::Vertices].into_iter().chain(roles);
        let codes: Vec<_> = roles.map(|role| Keyword::with_role(role)?.code).collect();
        for (claim, &index) in claims.iter().zip(chosen).filter(|(c, _)| !c.group.name.is_empty()) {
            for code in claim.lists.iter().filter_map(|&list| codes[list]) {
                self.names.push(Name { code: code.into(), index, text: claim.group.name.clone() });
            }
        }
    }

    fn relabel(&mut self, owners: &[Vec<u32>], chosen: &[i64], losses: &mut Losses) {
        let mut is_replaced = false;
        for (labels, owners) in self.labels.iter_mut().zip(owners) {
            let new = labels.iter().zip(owners).map(|(old, &owner)| {
                let new = chosen.get(owner as usize).copied().unwrap_or(old);
                is_replaced |= old != 0 && old != new;
                new
            });
            *labels = Cow::Owned(new.collect());
        }
        if is_replaced {
            losses.record(
                LossKind::Changed(Feature::CellLabels),
                "some labels are replaced by the numbers of their groups",
            );
        }
    }
}
