//! Cutting each cell into one line, quadrilateral or hexahedron for each of its corners.
//!
//! The cuts are made in the reference cell, through the centres of its edges and faces. A polynomial
//! of some order has the same order in each piece, so curved cells keep their shape exactly.

mod attachments;
mod nodes;
mod template;

use crate::carry::{Derived, Lineage, Pieces, Runs};
use crate::growth::{Size, filled_blocks, highest_order, unify_order};
use crate::select::{keep_nodes, used_nodes};
use mesh_core::{Basis, CellKind, Error, Limits, Losses, Mesh, Shape};
use nodes::Nodes;
use template::{Template, piece_shape};

pub(crate) fn split_hex(mesh: &mut Mesh, limits: Limits, losses: &mut Losses) -> Result<(), Error> {
    check_shapes(mesh)?;
    size(mesh)?.check("the split mesh", mesh, limits)?;
    let basis = mesh.basis();
    unify_order(mesh, losses)?;
    losses.append(mesh.complete_cells(|_| true)?);
    losses.append(mesh.convert_basis(Basis::Lagrange)?);
    let mut split = cut(mesh, losses)?;
    // Nodes inside triangles and tetrahedra need not lie on the lattices of their pieces.
    if highest_order(mesh) > 2 {
        let mut stays = used_nodes(&split);
        for (stays, was_used) in stays.iter_mut().zip(used_nodes(mesh)) {
            *stays |= !was_used;
        }
        keep_nodes(&mut split, &stays, losses)?;
    }
    losses.append(split.convert_basis(basis)?);
    *mesh = split;
    Ok(())
}

fn check_shapes(mesh: &Mesh) -> Result<(), Error> {
    let refuse = |cause| Err(Error::Unsupported(format!("the mesh cannot be split: {cause}")));
    if mesh.dimension() == 0 {
        return refuse("it has no cells but points".to_owned());
    }
    for (cell, number) in mesh.cells().zip(1u64..) {
        let corners = cell.corners();
        if cell.kind.shape() == Shape::Pyr {
            return refuse(format!(
                "cell {number} is a pyramid. Four edges meet in its apex and three in a corner of a \
                 hexahedron, so cutting it like its neighbours gives no hexahedron there"
            ));
        }
        if (1..corners.len()).any(|at| corners[..at].contains(&corners[at])) {
            return refuse(format!(
                "cell {number}, a {}, has a corner twice, so its pieces would not fit its neighbours'",
                cell.kind
            ));
        }
    }
    Ok(())
}

/// The nodes are counted as in a large mesh, whose cells share nearly all their sides.
fn size(mesh: &Mesh) -> Result<Size, Error> {
    let order = highest_order(mesh);
    let mut size = Size::default();
    for block in filled_blocks(mesh) {
        let shape = block.kind().shape();
        let piece = CellKind::new(piece_shape(shape), order)?;
        let count = (block.len() * shape.corner_count()) as u128;
        size.add_cells(piece, count);
        if shape.dimension() == mesh.dimension() {
            size.nodes += count * order.pow(shape.dimension() as u32) as u128;
        }
        // The template has up to a share for each old node in each new one.
        let shares = shape.corner_count() * piece.node_count();
        size.scratch += 16 * shares as u128 * CellKind::new(shape, order)?.node_count() as u128;
    }
    Ok(size)
}

/// Splits complete Lagrange cells of one order. The old nodes keep their numbers.
fn cut(mesh: &Mesh, losses: &mut Losses) -> Result<Mesh, Error> {
    let mut pieces = Pieces::default();
    let mut templates = Vec::new();
    for block in mesh.blocks() {
        let kind = if block.is_empty() { CellKind::linear(Shape::Point) } else { block.kind() };
        templates.push(Template::new(kind, &mut pieces.all)?);
    }
    let mut nodes = Nodes::new(mesh, &templates);
    let mut runs = Runs::default();
    let mut parents = Vec::new();
    let mut sites = Vec::new();
    for run in mesh.runs() {
        let template = &templates[run.block()];
        let new_nodes = runs.of(template.piece_kind);
        new_nodes.reserve(run.cells().len() * template.piece_sites.len());
        for cell in run.cells().map(|cell| cell as u32) {
            nodes.find_or_add(cell, &mut sites)?;
            new_nodes.extend(template.piece_sites.iter().map(|&site| sites[site]));
            parents.extend(template.pieces.clone().map(|_| cell));
            pieces.of_cell.extend(template.pieces.clone());
        }
    }
    let old_count = mesh.node_count();
    let nearest = nodes.added().map(|added| added.cell[added.stencil.nearest()]);
    let lineage = Lineage::new(old_count, (0..old_count as u32).chain(nearest).collect());
    let cells = Lineage::new(mesh.cell_count(), parents);
    let derived = Derived {
        points: Some(std::mem::take(&mut nodes.points)),
        pieces: Some(pieces),
        ..Derived::new(lineage.with_heir_count(old_count), cells, runs)
    };
    let mut split = derived.build(mesh, losses)?;
    attachments::extend(&nodes, &mut split)?;
    Ok(split)
}
