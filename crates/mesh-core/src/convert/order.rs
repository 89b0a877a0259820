//! Raising and lowering the order.

use super::carry::Carrier;
use super::lattice::Lattice;
use super::report_deviation;
use crate::{Basis, CellKind, Error, Losses, Mesh};
use std::borrow::Cow;

impl Mesh {
    /// Gives every cell the complete lattice of this order. Neighbours share the new nodes.
    ///
    /// Raising is exact. Lowering interpolates, and reports the largest deviation as a loss. Basis and
    /// weights stay, except that order 1 needs neither. Nodes that are still used keep their order,
    /// and new ones follow. A new node takes the label, groups and periodic links that the corners
    /// around it have in common; real fields are interpolated, and integer fields take the value of
    /// the nearest corner. Samples on a cell's own nodes follow in the same way. What cannot follow is
    /// dropped and reported. Polygons and polyhedra stay as they are.
    pub fn change_order(&mut self, order: usize) -> Result<Losses, Error> {
        CellKind::new(crate::Shape::Line, order)?;
        self.change_kinds(
            |kind| CellKind::new(kind.shape(), order),
            &format!("changing the order to {order}"),
        )
    }

    /// Adds the nodes that incomplete cells leave out, as [`change_order`](Self::change_order) would,
    /// to the kinds for which `wanted` holds. Their shape stays exactly as it is.
    pub fn complete_cells(&mut self, wanted: impl Fn(CellKind) -> bool) -> Result<Losses, Error> {
        let new_kind = |kind: CellKind| {
            if wanted(kind) { CellKind::new(kind.shape(), kind.order()) } else { Ok(kind) }
        };
        self.change_kinds(new_kind, "completing the cells")
    }

    fn change_kinds(
        &mut self,
        new_kind: impl Fn(CellKind) -> Result<CellKind, Error>,
        change: &str,
    ) -> Result<Losses, Error> {
        let mut losses = Losses::default();
        let new_kind = |kind: CellKind| if kind.is_polytope() { Ok(kind) } else { new_kind(kind) };
        let kinds: Vec<_> =
            self.blocks.iter().map(|block| new_kind(block.kind)).collect::<Result<_, _>>()?;
        if self.blocks.iter().zip(&kinds).all(|(block, &kind)| block.kind == kind) {
            return Ok(losses);
        }
        let mut source = Cow::Borrowed(&*self);
        if self.basis != Basis::Lagrange {
            losses.append(source.to_mut().convert_basis(Basis::Lagrange)?);
        }
        let mut mesh = Carrier::new(Lattice::new(&source, &kinds)?, &kinds).build(&mut losses)?;
        if kinds.iter().all(|kind| kind.order() == 1) {
            mesh.weights = None;
        } else {
            losses.append(mesh.convert_basis(self.basis)?);
        }
        let orders = || {
            self.blocks
                .iter()
                .zip(&kinds)
                .filter(|(old, _)| !old.is_empty() && old.kind.node_count() > 1)
        };
        let first = orders().next().map(|(old, _)| old.kind.order());
        if orders()
            .any(|(old, new)| new.order() < old.kind.order() || Some(old.kind.order()) != first)
        {
            report_deviation(self, &mesh, change, &mut losses);
        }
        *self = mesh;
        Ok(losses)
    }
}
