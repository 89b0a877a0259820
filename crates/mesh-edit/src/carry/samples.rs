//! Giving a piece of a cell its own samples of a field that has several in each cell.

use super::part::{Part, set_real};
use crate::reference::{Lagrange, Piece, Stencil};
use mesh_core::{Cell, CellKind, Field, Mesh};

/// The old cell from which a new one takes its samples.
pub(super) struct Source<'a> {
    pub cell: Cell<'a>,
    /// Its row in the field.
    pub row: u32,
    /// Which piece of it the new cell is.
    pub piece: usize,
}

/// The samples of the new `cells`, in one part for each number of them. `None` if it is not known
/// where the old ones lie.
pub(super) fn resample<'a>(
    old: &Mesh,
    field: &Field,
    pieces: &[Piece],
    cells: &[u32],
    source: impl Fn(u32) -> Source<'a>,
) -> Option<Vec<Part>> {
    let mut plans = vec![Plan::default(); pieces.len()];
    for Source { cell, piece, .. } in cells.iter().map(|&cell| source(cell)) {
        if plans[piece].stencils.is_empty() {
            plans[piece] = Plan::new(old, field, cell.kind, &pieces[piece])?;
        }
    }
    let part = |samples: usize| {
        let has_so_many = |&cell: &u32| plans[source(cell).piece].stencils.len() == samples;
        let items: Vec<_> = cells.iter().copied().filter(has_so_many).collect();
        let mut nearest = Vec::with_capacity(items.len() * samples);
        for Source { row, piece, .. } in items.iter().map(|&cell| source(cell)) {
            for stencil in &plans[piece].stencils {
                nearest.push(u32::try_from(row as usize * field.samples + stencil.nearest()).ok()?);
            }
        }
        let mut values = field.values.select(&nearest, field.components);
        for (new_row, &item) in items.iter().enumerate() {
            let Source { cell, row, piece } = source(item);
            let weights = old.weights().filter(|_| plans[piece].is_on_own_nodes);
            let stencils = plans[piece].stencils.iter().zip(new_row * samples..);
            for (stencil, sample) in stencils.filter(|(stencil, _)| !stencil.is_on_node()) {
                for component in 0..field.components {
                    let index = |sample: usize| sample * field.components + component;
                    let value = |at| [field.values.real(index(row as usize * field.samples + at))];
                    let [value] = stencil.interpolate(cell.nodes, weights, value);
                    set_real(&mut values, index(sample), value);
                }
            }
        }
        Some(Part { items: Some(items), samples, values })
    };
    let mut counts: Vec<_> = plans.iter().map(|plan| plan.stencils.len()).collect();
    counts.sort_unstable();
    counts.dedup();
    counts.into_iter().filter(|&samples| samples > 0).map(part).collect()
}

/// How the samples of a piece follow from those of its host.
#[derive(Clone, Default)]
struct Plan {
    stencils: Vec<Stencil>,
    is_on_own_nodes: bool,
}

impl Plan {
    fn new(mesh: &Mesh, field: &Field, host: CellKind, piece: &Piece) -> Option<Self> {
        let old = mesh.sample_kind(field, host.shape())?;
        let new = match piece.kind.shape() {
            _ if old == host => piece.kind,
            shape if old.is_incomplete() => CellKind::incomplete_quadratic(shape),
            shape => CellKind::new(shape, old.order()).ok()?,
        };
        let functions = Lagrange::new(old);
        let stencils = piece.places(new).map(|at| functions.stencil(at)).collect::<Option<_>>()?;
        Some(Self { stencils, is_on_own_nodes: old == host })
    }
}
