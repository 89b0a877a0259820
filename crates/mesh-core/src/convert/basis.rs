//! Between Lagrange nodes and Bezier control points, and from rational to polynomial cells.

use super::components::map_on_nodes;
use super::{report_deviation, resample, rounding};
use crate::geometry::Element;
use crate::vector::{norm, sub};
use crate::{Basis, CellMap, Entity, Error, Feature, LossKind, Losses, Mesh};
use std::borrow::Cow;

impl Mesh {
    /// Moves the nodes so that they describe the same cells in another basis. Weights are converted
    /// with them, and so are real fields on the nodes or with a sample on each node of their cells.
    ///
    /// This is exact unless cells disagree about a node, as they do about a hanging one.
    pub fn convert_basis(&mut self, basis: Basis) -> Result<Losses, Error> {
        let mut losses = Losses::default();
        if basis == self.basis || self.blocks.iter().all(|block| block.kind.order() == 1) {
            self.basis = basis;
            return Ok(losses);
        }
        let converted = convert(self, &self.points, basis);
        let is_lost =
            |(old, new): (&[f64; 3], &[f64; 3])| norm(*old).is_finite() && !norm(*new).is_finite();
        if let Some(node) = self.points.iter().zip(&converted.values).position(is_lost) {
            let number = node + 1;
            return Err(Error::Unsupported(format!(
                "node {number} has no finite position in the {basis:?} basis, since its weight would be 0"
            )));
        }
        if converted.disagreement > 1e3 * rounding(self) {
            let message = format!(
                "cells disagree by up to {:.3e} on where a shared node lies in the {basis:?} basis",
                converted.disagreement
            );
            losses.record(LossKind::Changed(Feature::Cells), message);
        }
        let mut fields = self.take_fields();
        for field in &mut fields {
            if field.entity == Entity::Nodes {
                map_on_nodes(field, self.node_count(), |values| {
                    convert(self, values, basis).values
                });
            } else if field.samples > 1 {
                resample::convert_basis(self, field, basis);
            }
        }
        self.fields = fields;
        self.points = converted.values;
        self.weights = converted.weights;
        self.basis = basis;
        Ok(losses)
    }

    /// The mesh [with fixed shapes](Self::to_fixed_shapes) and [plain nodes](Self::to_plain_nodes),
    /// which is all that most formats can hold. It is borrowed if it is so already.
    pub fn to_plain_lagrange(&self, losses: &mut Losses) -> Result<Cow<'_, Self>, Error> {
        let fixed = self.to_fixed_shapes(losses)?;
        if let Cow::Owned(plain) = fixed.to_plain_nodes(losses)? {
            return Ok(Cow::Owned(plain));
        }
        Ok(fixed)
    }

    /// The mesh with Lagrange nodes and no weights. It is borrowed if it is so already. Rational
    /// cells are approximated, which goes into `losses`.
    pub fn to_plain_nodes(&self, losses: &mut Losses) -> Result<Cow<'_, Self>, Error> {
        if self.basis == Basis::Lagrange && self.weights.is_none() {
            return Ok(Cow::Borrowed(self));
        }
        let mut plain = self.clone();
        losses.append(plain.convert_basis(Basis::Lagrange)?);
        if plain.weights.take().is_some() {
            report_deviation(
                self,
                &plain,
                "approximating the rational cells by polynomials",
                losses,
            );
        }
        Ok(Cow::Owned(plain))
    }
}

struct Converted {
    values: Vec<[f64; 3]>,
    weights: Option<Vec<f64>>,
    /// The furthest that a cell would put a node from where an earlier one did.
    disagreement: f64,
}

fn convert(mesh: &Mesh, values: &[[f64; 3]], basis: Basis) -> Converted {
    let mut result =
        Converted { values: values.to_vec(), weights: mesh.weights.clone(), disagreement: 0.0 };
    let mut is_set = vec![false; values.len()];
    mesh.cells().flat_map(|cell| cell.corners()).for_each(|&node| is_set[node as usize] = true);
    let tables: Vec<_> = (mesh.blocks.iter())
        .map(|block| {
            let is_curved = block.kind.order() > 1 && !block.is_empty();
            is_curved.then(|| (Element::new(block.kind, mesh.basis), block.kind.reference_nodes()))
        })
        .collect();
    for cell in mesh.cells() {
        let Some((element, references)) = &tables[cell.block] else { continue };
        let map = CellMap::new(element, cell, values, mesh.weights());
        for (position, &node) in cell.nodes.iter().enumerate().skip(cell.corners().len()) {
            let node = node as usize;
            let (value, weight) = match basis {
                Basis::Lagrange => map.weighted_position(references[position]),
                Basis::Bezier => map.control_point(element.slots[position]),
            };
            if std::mem::replace(&mut is_set[node], true) {
                result.disagreement =
                    result.disagreement.max(norm(sub(value, result.values[node])));
                continue;
            }
            // Adding zero turns -0.0 into the 0.0 that a mesh of lower dimension requires.
            result.values[node] = value.map(|x| x + 0.0);
            if let Some(weights) = &mut result.weights {
                weights[node] = weight;
            }
        }
    }
    result
}
