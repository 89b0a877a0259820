//! Adding and finding cells.

use crate::error::require;
use crate::{Cell, CellBlock, CellKind, Entity, Error, Labels, Mesh, Polytopes, Run, Shape};

impl Mesh {
    /// The number of cells of all kinds, polygons and polyhedra included.
    pub fn cell_count(&self) -> usize {
        self.runs.last().map_or(0, |run| run.cells().end)
    }

    /// The number of cells of one shape, whatever their order.
    pub fn count_of_shape(&self, shape: crate::Shape) -> usize {
        let has_shape = |kind: CellKind| kind.shape() == shape && !kind.is_polytope();
        self.blocks.iter().filter(|block| has_shape(block.kind)).map(CellBlock::len).sum()
    }

    /// The highest dimension of any cell; 0 if there are none.
    pub fn dimension(&self) -> usize {
        let filled = self.blocks.iter().filter(|block| !block.is_empty());
        filled.map(|block| block.kind.dimension()).max().unwrap_or(0)
    }

    /// One block for each kind of cell, in the order in which the kinds were first added.
    pub fn blocks(&self) -> &[CellBlock] {
        &self.blocks
    }

    /// The cells of one kind.
    pub fn block(&self, kind: CellKind) -> Option<&CellBlock> {
        self.blocks.iter().find(|block| block.kind == kind)
    }

    /// The file's order of cells, as stretches of the blocks. No run is empty.
    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// The cell with this number. Panics if there is none.
    #[inline]
    pub fn cell(&self, number: usize) -> Cell<'_> {
        let run = &self.runs[self.runs.partition_point(|run| run.cells().end <= number)];
        self.cell_at(run.block(), run.rows().start + number - run.cells().start)
    }

    /// All cells in the file's order.
    pub fn cells(&self) -> impl Iterator<Item = Cell<'_>> + Clone {
        self.runs
            .iter()
            .flat_map(move |run| run.rows().map(move |row| self.cell_at(run.block(), row)))
    }

    /// The number, shape and nodes of each cell of one dimension, in the file's order. Polygons
    /// and polyhedra, which have no shape, are left out.
    pub fn cells_of_dimension(
        &self,
        dimension: usize,
    ) -> impl Iterator<Item = (u32, Shape, &[u32])> + Clone {
        let runs = self.runs.iter().map(|run| (run, &self.blocks[run.block()]));
        let is_wanted = move |kind: CellKind| kind.dimension() == dimension && !kind.is_polytope();
        runs.filter(move |(_, block)| is_wanted(block.kind)).flat_map(|(run, block)| {
            let (shape, width) = (block.kind.shape(), block.kind.node_count());
            let rows = block.nodes[run.rows().start * width..].chunks_exact(width);
            run.cells().zip(rows).map(move |(number, nodes)| (number as u32, shape, nodes))
        })
    }

    /// The number of each cell of one dimension, polygons and polyhedra included.
    pub fn numbers_of_dimension(&self, dimension: usize) -> impl Iterator<Item = u32> + Clone {
        let is_wanted = move |run: &&Run| self.blocks[run.block()].kind.dimension() == dimension;
        self.runs.iter().filter(is_wanted).flat_map(|run| run.first_cell..run.first_cell + run.len)
    }

    /// The cell number of each row of the block of this kind.
    pub fn cell_numbers(&self, kind: CellKind) -> Vec<u32> {
        let runs = self.runs.iter().filter(|run| self.blocks[run.block()].kind == kind);
        runs.flat_map(|run| run.first_cell..run.first_cell + run.len).collect()
    }

    #[inline]
    fn cell_at(&self, block: usize, row: usize) -> Cell<'_> {
        let cells = &self.blocks[block];
        Cell { kind: cells.kind, nodes: cells.row(row), label: cells.labels.get(row), block, row }
    }

    /// Adds cells after those that are there; one for each label. No cells make an empty block.
    ///
    /// Cells must be added before the ids, fields and tables that have a row for each of them.
    pub fn add_cells(
        &mut self,
        kind: CellKind,
        nodes: Vec<u32>,
        labels: Labels,
    ) -> Result<(), Error> {
        let block = self.start_cells(kind, &nodes, labels.len())?;
        if block.nodes.is_empty() {
            block.nodes = nodes;
        } else {
            block.nodes.extend_from_slice(&nodes);
        }
        block.labels.append(labels);
        Ok(())
    }

    /// Adds one cell after those that are there.
    pub fn push_cell(&mut self, kind: CellKind, nodes: &[u32], label: i64) -> Result<(), Error> {
        let block = self.start_cells(kind, nodes, 1)?;
        block.nodes.extend_from_slice(nodes);
        block.labels.push(label);
        Ok(())
    }

    /// Labels the cells of one kind.
    pub fn set_cell_labels(&mut self, kind: CellKind, labels: Labels) -> Result<(), Error> {
        self.check_len("labels", labels.len(), Entity::CellsOf(kind))?;
        if let Some(block) = self.blocks.iter_mut().find(|block| block.kind == kind) {
            block.labels = labels;
        }
        Ok(())
    }

    /// Gives the cells of one kind other nodes, as many as they had.
    pub fn set_cell_nodes(&mut self, kind: CellKind, nodes: Vec<u32>) -> Result<(), Error> {
        self.check_cells(kind, &nodes, 0, self.count(Entity::CellsOf(kind)))?;
        if let Some(block) = self.blocks.iter_mut().find(|block| block.kind == kind) {
            block.nodes = nodes;
        }
        Ok(())
    }

    /// Checks `count` new cells and records their run; the caller appends them to the block.
    fn start_cells(
        &mut self,
        kind: CellKind,
        nodes: &[u32],
        count: usize,
    ) -> Result<&mut CellBlock, Error> {
        self.check_cells(kind, nodes, self.count(Entity::CellsOf(kind)), count)?;
        self.start_run(kind, count)
    }

    /// Records the run of `count` new cells; the caller appends them to the block.
    pub(super) fn start_run(
        &mut self,
        kind: CellKind,
        count: usize,
    ) -> Result<&mut CellBlock, Error> {
        let (first_cell, first_row) = (self.cell_count(), self.count(Entity::CellsOf(kind)));
        require!(count <= Self::MAX_COUNT - first_cell, "the cells do not fit 32-bit indices");
        let covered = |entity| entity == Entity::Cells || entity == Entity::CellsOf(kind);
        let has_rows = self.cell_ids.is_some()
            || self.fields.iter().any(|field| field.subset.is_none() && covered(field.entity))
            || self.tables.iter().any(|table| table.rows.is_some_and(covered));
        require!(
            count == 0 || !has_rows,
            "cells cannot be added once data has a row for each cell"
        );

        let block = self.blocks.iter().position(|block| block.kind == kind).unwrap_or_else(|| {
            let polytopes = kind.is_polytope().then(|| Polytopes::empty(kind));
            self.blocks.push(CellBlock {
                kind,
                nodes: Vec::new(),
                labels: Labels::default(),
                polytopes,
            });
            self.blocks.len() - 1
        });
        match self.runs.last_mut() {
            Some(run) if run.block() == block => run.len += count as u32,
            _ if count == 0 => {}
            _ => self.runs.push(Run {
                block: block as u32,
                first_row: first_row as u32,
                first_cell: first_cell as u32,
                len: count as u32,
            }),
        }
        Ok(&mut self.blocks[block])
    }

    fn check_cells(
        &self,
        kind: CellKind,
        nodes: &[u32],
        first_row: usize,
        count: usize,
    ) -> Result<(), Error> {
        require!(count == 0 || !kind.is_polytope(), "a {kind} must be given by its faces");
        let (width, node_count) = (kind.node_count(), self.node_count() as u32);
        require!(
            count.checked_mul(width) == Some(nodes.len()),
            "{count} {kind} cells cannot have {} nodes",
            nodes.len()
        );
        // Without an early exit the common case compiles to vector instructions.
        if nodes.iter().fold(false, |bad, &node| bad | (node >= node_count))
            && let Some(at) = nodes.iter().position(|&node| node >= node_count)
        {
            let (cell, node) = (first_row + at / width + 1, u64::from(nodes[at]) + 1);
            return Err(Error::Invalid(format!(
                "{kind} cell {cell} uses node {node}, but there are {node_count}"
            )));
        }
        Ok(())
    }
}
