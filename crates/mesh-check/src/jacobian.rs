//! Findings about single cells.

use crate::quality::{Quality, witness};
use crate::{Example, Findings, Issue};
use mesh_core::{Geometry, Mesh, Validity};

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
            Validity::Positive => None,
            Validity::Negative => Some(Issue::InvertedCells),
            Validity::Tangled(_) => Some(Issue::TangledCells),
            Validity::Degenerate(_) => Some(Issue::DegenerateCells),
            _ => Some(Issue::UndecidedCells),
        };
        (quality.of(cell, validity), issue, cell.kind.shape().dimension() == dimension)
    });
    let all_negative =
        verdicts.iter().all(|&(_, issue, is_main)| !is_main || issue == Some(Issue::InvertedCells));
    let mut inverted = 0;
    for (&(_, issue, is_main), number) in verdicts.iter().zip(0..) {
        let Some(issue) = issue else { continue };
        inverted += usize::from(is_main && issue != Issue::UndecidedCells);
        let issue = if is_main && all_negative { Issue::NegativeMesh } else { issue };
        findings.add(issue, is_main && !all_negative, |mesh| {
            let (cell, mut example) =
                (mesh.cell(number as usize), Example::new(mesh, vec![number], Vec::new()));
            let position =
                witness(geometry.validity(cell)).map(|at| geometry.map(cell).position(at));
            example.position = position.unwrap_or(example.position);
            example
        });
    }
    (verdicts.into_iter().map(|verdict| verdict.0).collect(), inverted)
}
