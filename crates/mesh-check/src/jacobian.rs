//! Findings about single cells.

use crate::quality::{Quality, witness};
use crate::{Example, Findings, Issue};
use mesh_core::{CellKind, Geometry, Mesh, Validity};

/// Returns the scaled Jacobians, and the number of main cells that are not positive.
pub(crate) fn check(
    mesh: &Mesh,
    geometry: &Geometry<'_>,
    findings: &mut Findings<'_>,
) -> (Vec<f64>, usize) {
    let (quality, dimension) = (Quality::new(mesh, geometry), mesh.dimension());
    let verdicts = mesh.map_cells(|cell| {
        let validity = geometry.validity(cell);
        let issue = match validity {
            _ if mesh.polytope(cell).is_some_and(|own| own.reversed_faces().is_none()) => {
                Some(Issue::OpenPolyhedra)
            }
            Validity::Positive => None,
            Validity::Negative => Some(Issue::InvertedCells),
            Validity::Tangled(_) => Some(Issue::TangledCells),
            Validity::Degenerate(_) => Some(Issue::DegenerateCells),
            _ => Some(Issue::UndecidedCells),
        };
        (quality.of(cell, validity), issue, cell.kind.dimension() == dimension)
    });
    let all_negative =
        verdicts.iter().all(|&(_, issue, is_main)| !is_main || issue == Some(Issue::InvertedCells));
    let mut inverted = 0;
    for (&(_, issue, is_main), number) in verdicts.iter().zip(0..) {
        let Some(issue) = issue else { continue };
        inverted +=
            usize::from(is_main && !matches!(issue, Issue::UndecidedCells | Issue::OpenPolyhedra));
        let issue = if is_main && all_negative { Issue::NegativeMesh } else { issue };
        findings.add(issue, is_main && !all_negative, |mesh| {
            let (cell, mut example) =
                (mesh.cell(number as usize), Example::new(mesh, vec![number], Vec::new()));
            let position = witness(geometry.validity(cell))
                .filter(|_| !cell.kind.is_polytope())
                .map(|at| geometry.map(cell).position(at));
            example.position = position.unwrap_or(example.position);
            example
        });
    }
    note_reversed_faces(mesh, findings);
    (verdicts.into_iter().map(|verdict| verdict.0).collect(), inverted)
}

fn note_reversed_faces(mesh: &Mesh, findings: &mut Findings<'_>) {
    for number in mesh.cell_numbers(CellKind::POLYHEDRON) {
        let faces = mesh.polytope(mesh.cell(number as usize)).and_then(|own| own.reversed_faces());
        if faces.is_some_and(|is_reversed| is_reversed.contains(&true)) {
            findings.add(Issue::ReversedFaces, false, |mesh| {
                Example::new(mesh, vec![number], Vec::new())
            });
        }
    }
}
