//! Building the mesh that an edit has derived, with all that was attached to the old one.
//!
//! An edit says only where each new node and cell comes from. The rules for what follows are here.

mod fields;
mod lineage;
mod part;
mod samples;
mod tables;

pub(crate) use fields::rows_of_items;
pub(crate) use lineage::Lineage;
pub(crate) use part::set_real;

use crate::reference::Piece;
use foldhash::HashSet;
use mesh_core::{
    CellKind, Entity, Error, Feature, Group, Keeps, Labels, LossKind, Losses, Mesh, PeriodicLink,
};

/// A part that the model gains is a loss until it is carried here.
const CARRIED: Keeps = Keeps::new(&[
    Feature::NodeLabels,
    Feature::CellLabels,
    Feature::NodeIds,
    Feature::CellIds,
    Feature::CellOrder,
    Feature::Groups,
    Feature::Fields,
    Feature::PeriodicLinks,
    Feature::Comments,
    Feature::BezierBasis,
    Feature::Weights,
    Feature::Strings,
    Feature::Tables,
    Feature::Polytopes,
]);

/// The nodes of the new cells, in runs of one kind. A polygon or polyhedron has only its first here,
/// and takes its faces from its parent.
#[derive(Debug, Default)]
pub(crate) struct Runs(Vec<(CellKind, Vec<u32>)>);

impl Runs {
    /// The list to which the next cells of this kind add their nodes.
    pub(crate) fn of(&mut self, kind: CellKind) -> &mut Vec<u32> {
        if self.0.last().is_none_or(|run| run.0 != kind) {
            self.0.push((kind, Vec::new()));
        }
        let last = self.0.len() - 1;
        &mut self.0[last].1
    }

    /// All cells of a mesh, with a new number for each node.
    pub(crate) fn renumbered(mesh: &Mesh, numbers: &[u32]) -> Self {
        let run = |run: &mesh_core::Run| {
            let block = &mesh.blocks()[run.block()];
            let width = block.kind().node_count();
            let nodes = &block.nodes()[run.rows().start * width..run.rows().end * width];
            (block.kind(), nodes.iter().map(|&node| numbers[node as usize]).collect())
        };
        Self(mesh.runs().iter().map(run).collect())
    }

    /// Numbers the nodes that the cells use from 0, in their old order, and returns their old numbers.
    /// `is_used` marks those that are needed besides.
    pub(crate) fn compact(&mut self, mut is_used: Vec<bool>) -> Vec<u32> {
        for (_, nodes) in &self.0 {
            for &node in nodes {
                is_used[node as usize] = true;
            }
        }
        let (used, numbers) = number_the_kept(&is_used);
        for (_, nodes) in &mut self.0 {
            for node in nodes {
                *node = numbers[*node as usize];
            }
        }
        used
    }
}

/// The old numbers of the items that are kept, and by old number the new one.
pub(crate) fn number_the_kept(is_kept: &[bool]) -> (Vec<u32>, Vec<u32>) {
    let mut kept = Vec::with_capacity(is_kept.len());
    let mut numbers = vec![0; is_kept.len()];
    for (item, _) in is_kept.iter().enumerate().filter(|(_, is_kept)| **is_kept) {
        numbers[item] = kept.len() as u32;
        kept.push(item as u32);
    }
    (kept, numbers)
}

/// Where the new cells lie in the old, for an edit that makes other cells than there were.
#[derive(Debug, Default)]
pub(crate) struct Pieces {
    pub all: Vec<Piece>,
    /// For each new cell, which of `all` it is of its parent.
    pub of_cell: Vec<u16>,
    /// For each cell of a border, the cell that it bounds and which piece of that it is. It takes that
    /// one's values where its parent has none.
    pub hosts: Vec<(u32, u16)>,
}

/// A new mesh in terms of the old.
#[derive(Debug)]
pub(crate) struct Derived {
    pub nodes: Lineage,
    /// The positions of the nodes, if they are not those of their parents.
    pub points: Option<Vec<[f64; 3]>>,
    pub cells: Lineage,
    pub runs: Runs,
    pub pieces: Option<Pieces>,
    /// The labels of the cells that are no heirs.
    pub other_labels: Labels,
    /// Whether each cell has gained a dimension.
    pub is_swept: bool,
}

impl Derived {
    pub(crate) fn new(nodes: Lineage, cells: Lineage, runs: Runs) -> Self {
        let other_labels = Labels::uniform(0, cells.parents.len() - cells.heir_count);
        Self { nodes, points: None, cells, runs, pieces: None, other_labels, is_swept: false }
    }

    pub(crate) fn build(mut self, old: &Mesh, losses: &mut Losses) -> Result<Mesh, Error> {
        let points = self.points.take().unwrap_or_else(|| self.nodes.select(old.points()));
        let mut mesh = Mesh::new(if self.is_swept { 3 } else { old.space_dimension() }, points)?;
        mesh.set_basis(old.basis());
        mesh.set_comments(old.comments().to_vec());
        mesh.set_weights(old.weights().map(|weights| self.nodes.select(weights)))?;
        mesh.set_node_labels(old.node_labels().select(&self.nodes.parents))?;
        self.add_cells(old, &mut mesh)?;
        mesh.set_node_ids(ids(old.node_ids(), &self.nodes, Feature::NodeIds, losses))?;
        mesh.set_cell_ids(ids(old.cell_ids(), &self.cells, Feature::CellIds, losses))?;
        self.add_groups(old, &mut mesh, losses)?;
        self.add_links(old, &mut mesh, losses)?;
        fields::carry(&self, old, &mut mesh, losses)?;
        tables::carry(&self, old, &mut mesh, losses)?;
        losses.append(CARRIED.with_tables(|_| true).losses(old));
        Ok(mesh)
    }

    fn add_cells(&mut self, old: &Mesh, mesh: &mut Mesh) -> Result<(), Error> {
        let heirs = &self.cells.parents[..self.cells.heir_count];
        let inherited = heirs.iter().map(|&parent| old.cell(parent as usize).label);
        let mut labels = inherited.chain(self.other_labels.iter());
        for (kind, nodes) in self.runs.0.drain(..).filter(|(_, nodes)| !nodes.is_empty()) {
            let labels = labels.by_ref().take(nodes.len() / kind.node_count()).collect();
            let Some(all) = old.block(kind).and_then(|block| block.polytopes()) else {
                mesh.add_cells(kind, nodes, labels)?;
                continue;
            };
            let parents = &heirs[mesh.cell_count()..][..nodes.len()];
            let rows = parents.iter().map(|&parent| old.cell(parent as usize).row);
            mesh.add_polytopes(all.select(rows, |node| self.nodes.heirs(node)[0]), labels)?;
        }
        Ok(())
    }

    fn add_groups(&self, old: &Mesh, mesh: &mut Mesh, losses: &mut Losses) -> Result<(), Error> {
        let mut emptied = Vec::new();
        for group in old.groups() {
            let lineage = if group.entity == Entity::Nodes { &self.nodes } else { &self.cells };
            let mut new = Group::new(&*group.name, group.entity, lineage.follow(&group.members));
            if new.members.is_empty() && !group.members.is_empty() {
                emptied.push(group.name.as_str());
                continue;
            }
            new.tag = group.tag;
            new.dimension = group.dimension;
            if self.pieces.is_some() && group.entity == Entity::Cells {
                new.dimension = group.dimension.map(|stated| match new.members.first() {
                    Some(&cell) => mesh.cell(cell as usize).kind.shape().dimension() as u8,
                    None => stated.saturating_add(self.is_swept.into()).min(3),
                });
            }
            mesh.add_group(new)?;
        }
        note_emptied(Feature::Groups, "group", emptied, losses);
        Ok(())
    }

    fn add_links(&self, old: &Mesh, mesh: &mut Mesh, losses: &mut Losses) -> Result<(), Error> {
        let mut broken = 0;
        let mut joined = 0;
        for link in old.periodic_links() {
            let mut new = PeriodicLink::new(Vec::new());
            new.transform = link.transform;
            for &[image, source] in &link.pairs {
                let images = self.nodes.heirs(image);
                let sources = self.nodes.heirs(source);
                if images.is_empty() != sources.is_empty() {
                    broken += 1;
                } else if image != source && !images.is_empty() && images == sources {
                    joined += 1;
                } else {
                    new.pairs.extend(images.iter().zip(sources).map(|(&a, &b)| [a, b]));
                }
            }
            if !self.nodes.aliases.is_empty() {
                let mut seen = HashSet::default();
                new.pairs.retain(|&pair| seen.insert(pair));
            }
            if !new.pairs.is_empty() || link.pairs.is_empty() {
                mesh.add_periodic_link(new)?;
            }
        }
        for (count, cause) in [(broken, "one node is removed"), (joined, "the nodes are joined")] {
            if count > 0 {
                let message = format!("periodic pairs that are dropped, since {cause}: {count}");
                losses.record(LossKind::Dropped(Feature::PeriodicLinks), message);
            }
        }
        Ok(())
    }
}

/// The first heir of an item keeps its id, and all others get new ones above the highest.
fn ids(
    old: Option<&[i64]>,
    lineage: &Lineage,
    feature: Feature,
    losses: &mut Losses,
) -> Option<Vec<i64>> {
    let old = old?;
    let mut highest = old.iter().copied().max()?;
    let mut is_taken = vec![false; old.len()];
    let id = |(item, &parent): (usize, &u32)| {
        if item < lineage.heir_count && !std::mem::replace(&mut is_taken[parent as usize], true) {
            return Some(old[parent as usize]);
        }
        highest = highest.checked_add(1)?;
        Some(highest)
    };
    let ids: Option<_> = lineage.parents.iter().enumerate().map(id).collect();
    if ids.is_none() {
        losses.record(LossKind::Dropped(feature), "ids are dropped: there is no room for new ones");
    }
    ids
}

/// What was only on items that the user has removed is no loss.
fn note_emptied(feature: Feature, noun: &str, mut names: Vec<&str>, losses: &mut Losses) {
    let mut seen = HashSet::default();
    names.retain(|&name| seen.insert(name));
    let mut listed = Losses::default();
    listed.record_dropped(feature, noun, names);
    for sentence in listed.iter() {
        losses.note(format!("{sentence}, being left empty"));
    }
}
