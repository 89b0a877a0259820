//! `$InterpolationScheme`: the functions by which Gmsh spreads a row of samples over an element.
//!
//! For each shape there is a matrix of coefficients, with a row for each function, and one of the
//! exponents of the monomials. A second pair may do the same for the geometry.

use crate::element::ElementType;
use crate::samples::sampled_element;
use mesh_core::{CellKind, Shape};
use mesh_text::Scanner;
use std::fmt::Write;

pub(crate) const SECTION: &str = "InterpolationScheme";

/// By Gmsh's number, from 1.
const SHAPES: [Shape; 8] = {
    use Shape::{Hex, Line, Point, Prism, Pyr, Quad, Tet, Tri};
    [Point, Line, Tri, Quad, Tet, Pyr, Prism, Hex]
};

type Matrix = Vec<Vec<f64>>;

/// Whether the text after a scheme's name gives just the Lagrange functions of Gmsh's own elements.
/// Then the samples are values on nodes, and the scheme says nothing that their number does not.
pub(crate) fn is_lagrange(text: &str) -> bool {
    check_lagrange(&mut Scanner::new(text.as_bytes())).is_some()
}

fn check_lagrange(text: &mut Scanner) -> Option<()> {
    for _ in 0..count(text)? {
        let shape = *SHAPES.get(count(text)?.checked_sub(1)?)?;
        let matrices = count(text).filter(|matrices| [2, 4].contains(matrices))?;
        for _ in 0..matrices / 2 {
            are_lagrange(shape, &matrix(text)?, &matrix(text)?).then_some(())?;
        }
    }
    text.at_end().then_some(())
}

fn count(text: &mut Scanner) -> Option<usize> {
    text.number("a count").ok()
}

fn matrix(text: &mut Scanner) -> Option<Matrix> {
    let rows = count(text)?;
    let width = count(text).filter(|&width| width > 0)?;
    let numbers = text.array::<f64>("numbers", rows.checked_mul(width)?).ok()?;
    Some(numbers.chunks(width).map(<[f64]>::to_vec).collect())
}

fn are_lagrange(shape: Shape, coefficients: &Matrix, exponents: &Matrix) -> bool {
    let padded = |row: &Vec<f64>| [0, 1, 2].map(|axis| row.get(axis).copied().unwrap_or(0.0));
    let exponents: Vec<_> = exponents.iter().map(padded).collect();
    if *coefficients == [[1.0]] {
        return exponents == [[0.0; 3]];
    }
    let Some(element) = sampled_element(shape, coefficients.len()) else { return false };
    let usual = monomials(element.kind);
    let sizes = coefficients.iter().map(Vec::len).chain([exponents.len()]);
    if !{ sizes }.all(|size| size == usual.len()) || !exponents.iter().all(|e| usual.contains(e)) {
        return false;
    }
    // One row of unrelated samples must come back on the nodes.
    let sample = |index: usize| (1.0 + index as f64).sin();
    let weight = |monomial: usize| -> f64 {
        coefficients.iter().enumerate().map(|(index, row)| sample(index) * row[monomial]).sum()
    };
    let polynomial: Vec<_> = (0..exponents.len()).map(weight).collect();
    nodes(&element).into_iter().enumerate().all(|(index, node)| {
        let terms = polynomial.iter().zip(&exponents).map(|(c, &e)| c * monomial(shape, e, node));
        (terms.sum::<f64>() - sample(index)).abs() < 1e-4
    })
}

/// The text of the scheme with the Lagrange functions of these elements, which differ in shape.
pub(crate) fn lagrange(elements: &[ElementType]) -> String {
    let mut text = format!("{}\n", elements.len());
    for element in elements {
        let shape = element.kind.shape();
        let exponents = monomials(element.kind);
        let nodes = nodes(element);
        let on_nodes = |&e: &[f64; 3]| nodes.iter().map(|&node| monomial(shape, e, node)).collect();
        let coefficients = inverse(exponents.iter().map(on_nodes).collect());
        let number = 1 + SHAPES.iter().take_while(|&&other| other != shape).count();
        _ = writeln!(text, "{number}\n2");
        for matrix in [coefficients, exponents.into_iter().map(Vec::from).collect()] {
            _ = writeln!(text, "{} {}", matrix.len(), matrix[0].len());
            for row in matrix {
                _ = writeln!(
                    text,
                    "{}",
                    row.iter().map(|x| format!("{x:?}")).collect::<Vec<_>>().join(" ")
                );
            }
        }
    }
    text
}

/// The exponents of the monomials that span a cell's functions.
fn monomials(kind: CellKind) -> Vec<[f64; 3]> {
    let complete = CellKind::new(kind.shape(), kind.order()).unwrap_or(kind);
    let stays = |&[i, j, k]: &[u8; 3]| match kind.shape() {
        _ if !kind.is_incomplete() => true,
        Shape::Prism => i + j + k < 4,
        _ => i / 2 + j / 2 + k / 2 < 2,
    };
    complete.lattice().into_iter().filter(stays).map(|place| place.map(f64::from)).collect()
}

/// Those of a pyramid are rational.
fn monomial(shape: Shape, [i, j, k]: [f64; 3], [u, v, w]: [f64; 3]) -> f64 {
    let product = u.powf(i) * v.powf(j) * w.powf(k);
    if shape == Shape::Pyr && product != 0.0 { product / (1.0 - w).powf(i.min(j)) } else { product }
}

/// The nodes in Gmsh's order and in Gmsh's reference shape.
fn nodes(element: &ElementType) -> Vec<[f64; 3]> {
    let ours = element.kind.reference_nodes();
    let theirs = |[x, y, z]: [f64; 3]| match element.kind.shape() {
        Shape::Line => [2.0 * x - 1.0, 0.0, 0.0],
        Shape::Quad => [2.0 * x - 1.0, 2.0 * y - 1.0, 0.0],
        Shape::Hex => [2.0 * x - 1.0, 2.0 * y - 1.0, 2.0 * z - 1.0],
        Shape::Prism => [x, y, 2.0 * z - 1.0],
        Shape::Pyr => [2.0 * x - (1.0 - z), 2.0 * y - (1.0 - z), z],
        Shape::Point | Shape::Tri | Shape::Tet => [x, y, z],
    };
    element.positions.iter().map(|&position| theirs(ours[position])).collect()
}

/// By Gauss and Jordan, with pivoting.
fn inverse(mut rows: Matrix) -> Matrix {
    let size = rows.len();
    for (index, row) in rows.iter_mut().enumerate() {
        row.extend((0..size).map(|column| f64::from(column == index)));
    }
    for step in 0..size {
        let by_size = |&a: &usize, &b: &usize| rows[a][step].abs().total_cmp(&rows[b][step].abs());
        let largest = (step..size).max_by(by_size).unwrap_or(step);
        rows.swap(step, largest);
        let pivot: Vec<_> = rows[step].iter().map(|x| x / rows[step][step]).collect();
        for row in &mut rows {
            let factor = row[step];
            for (x, p) in row.iter_mut().zip(&pivot) {
                *x -= factor * p;
            }
        }
        rows[step] = pivot;
    }
    rows.into_iter().map(|mut row| row.split_off(size)).collect()
}
