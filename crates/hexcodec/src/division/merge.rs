//! Putting chunks together again, in any order and as they are decoded.

use super::numbers::{Counts, GlobalNumbers};
use super::rest::Rest;
use super::rows::{self, LabelRows, Targets, zeros};
use super::sets::{Ranks, places_in_order};
use super::split::{with_rows, without_values};
use crate::error::Error;
use mesh_core::{Basis, CellKind, Entity, Field, Group, Labels, Limits, Mesh, Table};
use std::sync::{Mutex, PoisonError};

fn misfit() -> Error {
    mesh_core::Error::Invalid("the chunks do not fit together".to_owned()).into()
}

/// Whether the whole has ids of its own for its nodes and its cells. A chunk's may happen to be the usual.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ids {
    pub(crate) on_nodes: bool,
    pub(crate) on_cells: bool,
}

impl Ids {
    pub(crate) fn of(mesh: &Mesh) -> Self {
        Self { on_nodes: mesh.node_ids().is_some(), on_cells: mesh.cell_ids().is_some() }
    }
}

pub(crate) struct Merger {
    chunks: Vec<GlobalNumbers>,
    /// For each chunk, the nodes that an earlier one has.
    ghosts: Vec<Vec<bool>>,
    counts: Counts,
    ids: Ids,
    /// The block and the number of cells in each run.
    runs: Vec<[u32; 2]>,
    block_lens: Vec<usize>,
    /// The row of each cell in its block.
    rows: Vec<u32>,
    state: Mutex<(Option<Whole>, Limits)>,
}

/// The arrays of the mesh, which the first chunk to come gives their types.
struct Whole {
    space_dimension: usize,
    basis: Basis,
    points: Vec<[f64; 3]>,
    weights: Option<Vec<f64>>,
    node_labels: LabelRows,
    node_ids: Option<Vec<i64>>,
    blocks: Vec<(CellKind, Vec<u32>, LabelRows)>,
    cell_ids: Option<Vec<i64>>,
    groups: Vec<Group>,
    fields: Vec<Field>,
    tables: Vec<Table>,
    comments: Vec<String>,
}

impl Merger {
    /// For all chunks of a mesh with these `counts`.
    pub(crate) fn new(
        chunks: Vec<GlobalNumbers>,
        counts: Counts,
        ids: Ids,
        mut limits: Limits,
    ) -> Result<Self, Error> {
        let mut is_known: Vec<bool> = zeros(counts.nodes, 1, &mut limits)?;
        let ghosts = |chunk: &GlobalNumbers| {
            chunk
                .nodes
                .iter()
                .map(|&node| std::mem::replace(&mut is_known[node as usize], true))
                .collect()
        };
        let ghosts = chunks.iter().map(ghosts).collect();
        // At first it holds the block of each cell, from 1.
        let mut rows: Vec<u32> = zeros(counts.cells, 1, &mut limits)?;
        let blocks = chunks.first().map_or(0, |chunk| chunk.cells.len());
        for (cells, block) in chunks.iter().flat_map(|chunk| chunk.cells.iter().zip(1..)) {
            for &cell in cells {
                rows[cell as usize] = block;
            }
        }
        let held: usize = chunks.iter().map(|chunk| chunk.counts().cells).sum();
        if held != counts.cells
            || rows.contains(&0)
            || is_known.contains(&false)
            || chunks.iter().any(|chunk| chunk.cells.len() != blocks)
        {
            return Err(misfit());
        }
        let mut runs = Vec::new();
        let mut block_lens = vec![0; blocks];
        for run in rows.chunk_by_mut(|a, b| a == b) {
            runs.push([run[0] - 1, run.len() as u32]);
            let len = &mut block_lens[run[0] as usize - 1];
            run.iter_mut().zip(*len as u32..).for_each(|(cell, row)| *cell = row);
            *len += run.len();
        }
        Ok(Self {
            chunks,
            ghosts,
            counts,
            ids,
            runs,
            block_lens,
            rows,
            state: Mutex::new((None, limits)),
        })
    }

    /// For some of the chunks of a mesh with these `counts`. It also gives the numbers that the merged nodes
    /// and cells have in that mesh.
    pub(crate) fn of_some(
        mut chunks: Vec<GlobalNumbers>,
        counts: Counts,
        ids: Ids,
        mut limits: Limits,
    ) -> Result<(Self, [Vec<u32>; 2]), Error> {
        limits.charge("the numbering of the mesh", (counts.nodes + counts.cells) as u64 / 4, 1)?;
        let nodes = Ranks::new(chunks.iter().flat_map(|chunk| &chunk.nodes).copied(), counts.nodes);
        let cells = Ranks::new(
            chunks.iter().flat_map(|chunk| &chunk.cells).flatten().copied(),
            counts.cells,
        );
        for chunk in &mut chunks {
            chunk.nodes.iter_mut().for_each(|node| *node = nodes.rank(*node));
            chunk.cells.iter_mut().flatten().for_each(|cell| *cell = cells.rank(*cell));
        }
        let numbers = [nodes.to_vec(), cells.to_vec()];
        let counts = Counts { nodes: numbers[0].len(), cells: numbers[1].len() };
        Ok((Self::new(chunks, counts, ids, limits)?, numbers))
    }

    /// Takes the mesh of the chunk at this place among those that were named.
    pub(crate) fn add(&self, place: usize, chunk: &Mesh) -> Result<(), Error> {
        let numbers = &self.chunks[place];
        let lens = chunk.blocks().iter().map(|block| block.len());
        if chunk.node_count() != numbers.nodes.len() || !lens.eq(numbers.cells.iter().map(Vec::len))
        {
            return Err(misfit());
        }
        let cells = numbers.of_cells(chunk);
        let in_block =
            |cells: &Vec<u32>| cells.iter().map(|&cell| self.rows[cell as usize]).collect();
        let rows: Vec<Vec<u32>> = numbers.cells.iter().map(in_block).collect();
        let targets = |entity: Entity| match entity {
            Entity::Nodes => Targets {
                rows: &numbers.nodes,
                is_ghost: &self.ghosts[place],
                count: self.counts.nodes,
            },
            Entity::CellsOf(kind) => {
                match chunk.blocks().iter().position(|block| block.kind() == kind) {
                    Some(block) => {
                        Targets { rows: &rows[block], is_ghost: &[], count: self.block_lens[block] }
                    }
                    None => Targets { rows: &[], is_ghost: &[], count: 0 },
                }
            }
            _ => Targets { rows: &cells, is_ghost: &[], count: self.counts.cells },
        };
        let (whole, limits) = &mut *self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let whole = match whole {
            Some(whole) => whole,
            None => {
                whole.insert(Whole::like(chunk, self.ids, |entity| targets(entity).count, limits)?)
            }
        };
        whole
            .put_nodes_and_cells(chunk, targets, limits)?
            .and_then(|()| whole.put_data(chunk, targets))
            .ok_or_else(misfit)
    }

    /// Without the `rest`, lists are ascending, and there is only what the chunks say.
    pub(crate) fn finish(self, mut rest: Option<Rest>) -> Result<Mesh, Error> {
        drop((self.chunks, self.ghosts, self.rows));
        let whole =
            self.state.into_inner().unwrap_or_else(PoisonError::into_inner).0.ok_or_else(misfit)?;
        let mut mesh = Mesh::new(whole.space_dimension, whole.points)?;
        mesh.set_basis(whole.basis);
        mesh.set_weights(whole.weights)?;
        mesh.set_node_labels(whole.node_labels.finish(self.counts.nodes))?;
        mesh.set_node_ids(whole.node_ids)?;
        add_cells(&mut mesh, whole.blocks, &self.runs)?;
        mesh.set_cell_ids(whole.cell_ids)?;
        for mut group in whole.groups {
            let members = std::mem::take(&mut group.members);
            group.members = rest
                .as_mut()
                .and_then(Rest::next_group)
                .unwrap_or_else(|| ascending(members, mesh.count(group.entity)));
            mesh.add_group(group)?;
        }
        for mut field in whole.fields {
            if field.subset.is_some() {
                arrange(&mut field, rest.as_mut().and_then(Rest::next_subset))
                    .ok_or_else(misfit)?;
            }
            mesh.add_field(field)?;
        }
        if let Some(rest) = rest {
            rest.attach(&mut mesh, whole.tables)?;
        } else {
            whole.tables.into_iter().try_for_each(|table| mesh.add_table(table))?;
            mesh.set_comments(whole.comments);
        }
        Ok(mesh)
    }
}

impl Whole {
    fn like(
        chunk: &Mesh,
        ids: Ids,
        count: impl Fn(Entity) -> usize,
        limits: &mut Limits,
    ) -> Result<Self, Error> {
        let nodes = count(Entity::Nodes);
        let mut whole = Self {
            space_dimension: chunk.space_dimension(),
            basis: chunk.basis(),
            points: zeros(nodes, 1, limits)?,
            weights: chunk.weights().map(|_| zeros(nodes, 1, limits)).transpose()?,
            node_labels: LabelRows::default(),
            node_ids: ids.on_nodes.then(|| zeros(nodes, 1, limits)).transpose()?,
            blocks: Vec::new(),
            cell_ids: ids.on_cells.then(|| zeros(count(Entity::Cells), 1, limits)).transpose()?,
            groups: chunk.groups().to_vec(),
            fields: Vec::new(),
            tables: Vec::new(),
            comments: chunk.comments().to_vec(),
        };
        whole.groups.iter_mut().for_each(|group| group.members.clear());
        for kind in chunk.blocks().iter().map(|block| block.kind()) {
            let nodes = zeros(count(Entity::CellsOf(kind)), kind.node_count(), limits)?;
            whole.blocks.push((kind, nodes, LabelRows::default()));
        }
        for field in chunk.fields() {
            let mut all = without_values(field);
            match field.subset {
                Some(_) => all.subset = Some(Vec::new()),
                None => {
                    all.values =
                        rows::blank(&field.values, count(field.entity), field.width(), limits)?
                }
            }
            whole.fields.push(all);
        }
        for table in chunk.tables() {
            let mut all = table.rows.map_or_else(|| table.clone(), |_| with_rows(table, &[]));
            for (column, entity) in all.columns.iter_mut().zip(table.rows.into_iter().cycle()) {
                column.values = rows::blank(&column.values, count(entity), column.width, limits)?;
            }
            whole.tables.push(all);
        }
        Ok(whole)
    }

    /// `None` if the chunk does not fit.
    fn put_nodes_and_cells<'a>(
        &mut self,
        chunk: &Mesh,
        targets: impl Fn(Entity) -> Targets<'a>,
        limits: &mut Limits,
    ) -> Result<Option<()>, Error> {
        if !self.blocks.iter().map(|own| own.0).eq(chunk.blocks().iter().map(|block| block.kind()))
        {
            return Ok(None);
        }
        let nodes = targets(Entity::Nodes);
        let mut fits = nodes.put(&mut self.points, chunk.points(), 1);
        fits = fits.and(self.node_labels.put(chunk.node_labels(), nodes, limits)?);
        for ((kind, all, labels), block) in self.blocks.iter_mut().zip(chunk.blocks()) {
            let rows = targets(Entity::CellsOf(*kind));
            let width = kind.node_count();
            for (&row, own) in rows.rows.iter().zip(block.nodes().chunks_exact(width)) {
                for (node, &local) in all[row as usize * width..].iter_mut().zip(own) {
                    *node = nodes.rows[local as usize];
                }
            }
            fits = fits.and(labels.put(block.labels(), rows, limits)?);
        }
        Ok(fits)
    }

    /// `None` if the chunk does not fit.
    fn put_data<'a>(
        &mut self,
        chunk: &Mesh,
        targets: impl Fn(Entity) -> Targets<'a>,
    ) -> Option<()> {
        let lens = [self.groups.len(), self.fields.len(), self.tables.len()];
        (lens == [chunk.groups().len(), chunk.fields().len(), chunk.tables().len()])
            .then_some(())?;
        if let Some(all) = &mut self.weights {
            targets(Entity::Nodes).put(all, chunk.weights()?, 1)?;
        }
        for (all, own, entity) in [
            (&mut self.node_ids, chunk.node_ids(), Entity::Nodes),
            (&mut self.cell_ids, chunk.cell_ids(), Entity::Cells),
        ] {
            if let Some(all) = all {
                let own =
                    own.map_or_else(|| (1..=chunk.count(entity) as i64).collect(), <[_]>::to_vec);
                targets(entity).put(all, &own, 1)?;
            }
        }
        for (all, own) in self.groups.iter_mut().zip(chunk.groups()) {
            let targets = (all.entity == own.entity).then(|| targets(own.entity))?;
            let members = own.members.iter().filter(|&&member| targets.is_own(member as usize));
            all.members.extend(members.map(|&member| targets.rows[member as usize]));
        }
        for (all, own) in self.fields.iter_mut().zip(chunk.fields()) {
            let targets = (all.entity == own.entity && all.width() == own.width())
                .then(|| targets(own.entity))?;
            match (&mut all.subset, &own.subset) {
                (None, None) => rows::put(&mut all.values, &own.values, own.width(), targets)?,
                (Some(items), Some(subset)) => {
                    let is_own = |&row: &u32| targets.is_own(subset[row as usize] as usize);
                    let rows: Vec<u32> = (0..subset.len() as u32).filter(is_own).collect();
                    items.extend(
                        rows.iter().map(|&row| targets.rows[subset[row as usize] as usize]),
                    );
                    rows::append(&mut all.values, own.values.select(&rows, own.width()))?;
                }
                _ => return None,
            }
        }
        for (all, own) in self.tables.iter_mut().zip(chunk.tables()) {
            (all.rows == own.rows && all.columns.len() == own.columns.len()).then_some(())?;
            for ((all, column), entity) in
                all.columns.iter_mut().zip(&own.columns).zip(own.rows.into_iter().cycle())
            {
                rows::put(&mut all.values, &column.values, all.width, targets(entity))?;
            }
        }
        Some(())
    }
}

fn add_cells(
    mesh: &mut Mesh,
    mut blocks: Vec<(CellKind, Vec<u32>, LabelRows)>,
    runs: &[[u32; 2]],
) -> Result<(), Error> {
    for &(kind, ..) in &blocks {
        mesh.add_cells(kind, Vec::new(), Labels::default())?;
    }
    for &[block, len] in runs {
        let (kind, all, _) = &mut blocks[block as usize];
        let [first, count] =
            [mesh.count(Entity::CellsOf(*kind)), len as usize].map(|rows| rows * kind.node_count());
        let nodes =
            if count == all.len() { std::mem::take(all) } else { all[first..][..count].to_vec() };
        mesh.add_cells(*kind, nodes, Labels::uniform(0, len as usize))?;
    }
    for (kind, _, labels) in blocks {
        mesh.set_cell_labels(kind, labels.finish(mesh.count(Entity::CellsOf(kind))))?;
    }
    Ok(())
}

/// The members are below `bound`.
fn ascending(mut members: Vec<u32>, bound: usize) -> Vec<u32> {
    // Marking is faster than sorting for a large share of all items, unless one is listed twice.
    let marked =
        (members.len() > bound / 64).then(|| Ranks::new(members.iter().copied(), bound).to_vec());
    marked.filter(|marked| marked.len() == members.len()).unwrap_or_else(|| {
        members.sort_unstable();
        members
    })
}

/// Puts the rows of a field on a subset in the given `order` of their items, or else in ascending order.
fn arrange(field: &mut Field, order: Option<Vec<u32>>) -> Option<()> {
    let items = field.subset.take()?;
    let by_item = places_in_order(&items);
    let mut rows = by_item.clone();
    if let Some(order) = order {
        (order.len() == items.len()).then_some(())?;
        for (place, row) in places_in_order(&order).into_iter().zip(by_item) {
            rows[place as usize] = row;
        }
    }
    field.values = field.values.select(&rows, field.width());
    field.subset = Some(rows.iter().map(|&row| items[row as usize]).collect());
    Some(())
}
