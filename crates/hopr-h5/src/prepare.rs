//! What the writer asks of a mesh before it looks at its sides.

use crate::error::counted;
use crate::vector::{mean, show};
use crate::{Error, Solver};
use mesh_core::vector::determinant;
use mesh_core::{Cell, CellBlock, CellKind, LossKind, Losses, Mesh, Shape, Validity};
use std::borrow::Cow;
use std::collections::BTreeMap;

const fn is_solid(kind: CellKind) -> bool {
    kind.shape().dimension() == 3
}

fn solid_kinds(mesh: &Mesh) -> impl Iterator<Item = CellKind> {
    let filled = mesh.blocks().iter().filter(|block| !block.is_empty());
    filled.map(|block| block.kind()).filter(|&kind| is_solid(kind))
}

/// The mesh without polygons and polyhedra. Leaving a solid out would leave a hole in the domain.
pub(crate) fn fixed_shapes<'a>(
    mesh: &'a Mesh,
    losses: &mut Losses,
) -> Result<Cow<'a, Mesh>, Error> {
    let fixed = mesh.to_fixed_shapes(losses)?;
    let solids = |mesh: &Mesh| -> usize {
        mesh.blocks().iter().filter(|block| block.kind().dimension() == 3).map(CellBlock::len).sum()
    };
    match solids(mesh) - solids(&fixed) {
        0 => Ok(fixed),
        count => Err(Error::unsupported(format!(
            "HOPR holds only tetrahedra, pyramids, prisms and hexahedra; polyhedra of other shapes: {count}"
        ))),
    }
}

/// The mesh with complete Lagrange cells of one order: the highest that a solid has.
pub(crate) fn uniform<'a>(mesh: &'a Mesh, losses: &mut Losses) -> Result<Cow<'a, Mesh>, Error> {
    let Some(order) = solid_kinds(mesh).map(CellKind::order).max() else {
        return Err(Error::unsupported(
            "HOPR holds volume meshes, but this one has no tetrahedra, pyramids, prisms or hexahedra",
        ));
    };
    let mut mesh = mesh.to_plain_lagrange(losses)?;
    if solid_kinds(&mesh).any(|kind| kind.is_incomplete() || kind.order() != order) {
        losses.append(mesh.to_mut().change_order(order)?);
    }
    Ok(mesh)
}

fn place(mesh: &Mesh, number: usize) -> String {
    let cell = mesh.cell(number);
    let centre = mean(cell.corners().iter().map(|&node| mesh.points()[node as usize]));
    format!("cell {}, a {} at {}", number + 1, cell.kind, show(centre))
}

/// Says which solids have a Jacobian that is not positive throughout, if any do.
pub(crate) fn inverted(mesh: &Mesh) -> Option<String> {
    let geometry = mesh.geometry();
    let faults =
        mesh.map_cells(|cell| match is_solid(cell.kind).then(|| geometry.validity(cell)) {
            None | Some(Validity::Positive) => None,
            Some(validity) => Some(validity == Validity::Negative),
        });
    let first = faults.iter().position(Option::is_some)?;
    let count = faults.iter().flatten().count();
    let advice = match faults.iter().flatten().all(|&is_inside_out| is_inside_out) {
        true => "; fixing the orientation would turn them over",
        false => "",
    };
    let place = place(mesh, first);
    Some(format!(
        "the mesh has {}; the first is {place}{advice}",
        counted(count, "inverted element")
    ))
}

/// Warns of what the solver would refuse.
pub(crate) fn warn_for(solver: Solver, mesh: &Mesh, losses: &mut Losses) {
    /// FLEXI stops below this ratio of an element's least Jacobian to its greatest.
    const LEAST_RATIO: f64 = 0.01;
    let name = if solver == Solver::Flexi { "FLEXI" } else { "PICLas" };
    if let Some(kind) = solid_kinds(mesh).find(|kind| kind.shape() != Shape::Hex) {
        return losses.record(
            LossKind::Unusable,
            format!("{name} reads only hexahedra, but the mesh has {kind} cells"),
        );
    }
    if solver == Solver::Flexi {
        let geometry = mesh.geometry();
        let samples: BTreeMap<_, _> =
            solid_kinds(mesh).map(|kind| (kind, kind.reference_nodes())).collect();
        let is_distorted = |cell: Cell<'_>| {
            samples.get(&cell.kind).is_some_and(|samples| {
                let map = geometry.map(cell);
                let values = samples.iter().map(|&at| determinant(map.jacobian(at)));
                let (least, most) = values.fold((f64::MAX, 0.0), |(a, b), x| (x.min(a), x.max(b)));
                least < LEAST_RATIO * most
            })
        };
        let distorted = mesh.map_cells(is_distorted);
        if let Some(first) = distorted.iter().position(|&is_distorted| is_distorted) {
            let (count, place) = (distorted.iter().filter(|&&bad| bad).count(), place(mesh, first));
            losses.record(LossKind::Unusable, format!(
                "FLEXI stops where the Jacobian falls below {LEAST_RATIO} of an element's greatest, \
                 as it does in {}; the first is {place}", counted(count, "element")
            ));
        }
    }
}
