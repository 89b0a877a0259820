//! Adding and finding polygons and polyhedra.

use crate::error::require;
use crate::{Cell, CellKind, Entity, Error, Labels, Mesh, Polytope, Polytopes};
use std::borrow::Cow;

impl Mesh {
    /// Whether any cell is a polygon or a polyhedron.
    pub fn has_polytopes(&self) -> bool {
        self.blocks.iter().any(|block| block.kind.is_polytope() && !block.is_empty())
    }

    /// The faces of a cell of this mesh, if it is a polygon or a polyhedron.
    #[inline]
    pub fn polytope(&self, cell: Cell<'_>) -> Option<Polytope<'_>> {
        Some(self.blocks[cell.block].polytopes()?.get(cell.row))
    }

    /// The corners of a cell of any kind. Those of a polyhedron are in ascending order.
    #[inline]
    pub fn corners_of<'a>(&'a self, cell: Cell<'a>) -> Cow<'a, [u32]> {
        match self.polytope(cell) {
            None => cell.corners().into(),
            Some(polygon) if cell.kind == CellKind::POLYGON => polygon.nodes().into(),
            Some(polyhedron) => polyhedron.corners().into(),
        }
    }

    /// Adds polygons or polyhedra after the cells that are there, as [`add_cells`](Self::add_cells)
    /// adds others.
    pub fn add_polytopes(&mut self, cells: Polytopes, labels: Labels) -> Result<(), Error> {
        let kind = cells.kind();
        let count = cells.len();
        require!(
            labels.len() == count,
            "there are {} labels for {count} {kind} cells",
            labels.len()
        );
        self.check_polytopes(kind, cells.iter().map(Polytope::faces))?;
        let block = self.start_run(kind, count)?;
        block.nodes.extend(cells.iter().map(|cell| cell.nodes()[0]));
        block.labels.append(labels);
        match block.polytopes.as_mut().filter(|all| !all.is_empty()) {
            Some(all) => cells.iter().for_each(|cell| all.push(cell.faces())),
            None => block.polytopes = Some(cells),
        }
        Ok(())
    }

    /// Adds one polygon after the cells that are there.
    pub fn push_polygon(&mut self, nodes: &[u32], label: i64) -> Result<(), Error> {
        self.push_polytope(CellKind::POLYGON, [nodes].into_iter(), label)
    }

    /// Adds one polyhedron after the cells that are there. Its faces should point outwards.
    pub fn push_polyhedron<'a>(
        &mut self,
        faces: impl IntoIterator<Item = &'a [u32], IntoIter: Clone>,
        label: i64,
    ) -> Result<(), Error> {
        self.push_polytope(CellKind::POLYHEDRON, faces.into_iter(), label)
    }

    fn push_polytope<'a>(
        &mut self,
        kind: CellKind,
        faces: impl Iterator<Item = &'a [u32]> + Clone,
        label: i64,
    ) -> Result<(), Error> {
        self.check_polytopes(kind, [faces.clone()].into_iter())?;
        let block = self.start_run(kind, 1)?;
        block.nodes.extend(faces.clone().flatten().next());
        block.labels.push(label);
        block.polytopes.get_or_insert_with(|| Polytopes::empty(kind)).push(faces);
        Ok(())
    }

    fn check_polytopes<'a>(
        &self,
        kind: CellKind,
        cells: impl Iterator<Item = impl Iterator<Item = &'a [u32]>>,
    ) -> Result<(), Error> {
        let node_count = self.node_count();
        let mut total = self.block(kind).map_or(0, |block| block.used_nodes().len());
        for (faces, cell) in cells.zip(self.count(Entity::CellsOf(kind)) + 1..) {
            let before = total;
            for face in faces {
                let highest = face.iter().max().map_or(0, |&node| node as usize + 1);
                require!(highest > 0, "{kind} cell {cell} has a face without nodes");
                require!(
                    highest <= node_count,
                    "{kind} cell {cell} uses node {highest}, but there are {node_count}"
                );
                total += face.len();
            }
            require!(total > before, "{kind} cell {cell} has no faces");
        }
        require!(
            total <= Self::MAX_COUNT,
            "the nodes of the {kind} cells do not fit 32-bit offsets"
        );
        Ok(())
    }
}
