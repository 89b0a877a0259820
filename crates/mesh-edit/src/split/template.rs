//! How one kind of cell is cut.

use crate::reference::{Lagrange, Piece, Stencil, simplices};
use foldhash::HashMap;
use mesh_core::{CellKind, Error, Shape};
use std::collections::BTreeMap;
use std::ops::Range;

/// A place where pieces have a node.
pub(super) struct Site {
    pub stencil: Stencil,
    /// The share of each of the cell's corners in it, which is the same seen from a neighbour.
    pub shares: Vec<i64>,
}

/// An edge, a face or the inside of the cell.
pub(super) struct Part {
    pub corners: Vec<usize>,
    /// Those that lie in it, and not on its border.
    pub sites: Vec<usize>,
}

pub(super) struct Template {
    /// The corners come first.
    pub sites: Vec<Site>,
    pub parts: Vec<Part>,
    pub piece_kind: CellKind,
    /// The site of each node of each piece.
    pub piece_sites: Vec<usize>,
    /// Where its pieces are among those of all templates.
    pub pieces: Range<u16>,
}

pub(super) const fn piece_shape(shape: Shape) -> Shape {
    [Shape::Point, Shape::Line, Shape::Quad, Shape::Hex][shape.dimension()]
}

impl Template {
    /// For a complete cell other than a pyramid. Adds its pieces to `all`.
    pub(super) fn new(kind: CellKind, all: &mut Vec<Piece>) -> Result<Self, Error> {
        let shape = kind.shape();
        let piece_kind = CellKind::new(piece_shape(shape), kind.order())?;
        let first = all.len();
        all.extend(shape.corners().iter().map(|&corner| piece_at(shape, corner, piece_kind)));
        let nodes: Vec<_> = all[first..].iter().flat_map(|own| own.places(piece_kind)).collect();

        let functions = Lagrange::new(kind);
        let mut places = nodes.clone();
        places.sort_by_cached_key(|&place| functions.node_at(place).unwrap_or(usize::MAX));
        let mut numbers = HashMap::default();
        let mut sites = Vec::new();
        let mut parts = BTreeMap::<Vec<usize>, Vec<usize>>::new();
        for place in places {
            if *numbers.entry(place).or_insert(sites.len()) < sites.len() {
                continue;
            }
            let shares: Vec<_> = place.corner_shares(shape).collect();
            let corners: Vec<_> = (0..shares.len()).filter(|&at| shares[at] != 0).collect();
            if corners.len() > 1 {
                parts.entry(corners).or_default().push(sites.len());
            }
            let stencil = functions.stencil(place).expect("the cell is complete and no pyramid");
            sites.push(Site { stencil, shares });
        }
        Ok(Self {
            sites,
            parts: parts.into_iter().map(|(corners, sites)| Part { corners, sites }).collect(),
            piece_kind,
            piece_sites: nodes.iter().map(|place| numbers[place]).collect(),
            pieces: first as u16..all.len() as u16,
        })
    }
}

/// The piece at one corner, which is the product of that corner's piece in each of the shape's
/// simplices. It has the cell's handedness, and along a line its direction.
fn piece_at(shape: Shape, corner: [u8; 3], kind: CellKind) -> Piece {
    let place = |own: &[u8; 3]| {
        let mut at = [0; 3];
        for axes in simplices(shape) {
            // Vertex 0 of a simplex is the origin, and vertex n is on its n-th axis.
            let vertex = corner[axes.clone()].iter().position(|&x| x == 1).map_or(0, |at| at + 1);
            let neighbour = |step: usize| match axes.len() {
                2 => (vertex + step) % 3,
                _ => vertex ^ step,
            };
            let is_reversed = axes.len() == 1 && vertex == 1;
            let steps =
                (1..=axes.len()).filter(|step| (own[axes.start + step - 1] == 1) != is_reversed);
            let around: Vec<_> = steps.map(neighbour).chain([vertex]).collect();
            for &vertex in around.iter().filter(|&&vertex| vertex > 0) {
                at[axes.start + vertex - 1] = Piece::WHOLE / around.len() as i64;
            }
        }
        at
    };
    Piece { kind, corners: kind.shape().corners().iter().map(place).collect() }
}
