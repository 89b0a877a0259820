//! The border of the cells of highest dimension, as a mesh of its own.

use crate::NONE;
use crate::carry::{Derived, Lineage, Pieces, Runs};
use crate::lower_cells::LowerCells;
use crate::reference::Piece;
use foldhash::HashMap;
use mesh_core::{CellKind, Error, Losses, Mesh, SideMatches};

/// A side that meets no other.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Side {
    /// The first cell that lay on it already, or [`NONE`].
    face: u32,
    kind: CellKind,
    host: u32,
    side: usize,
    is_inside_out: bool,
}

/// A side on which a cell lay takes that one's place, label and groups. If none had any, each takes
/// those of the cell that it bounds.
pub(crate) fn extract(mesh: &mut Mesh, losses: &mut Losses) -> Result<(), Error> {
    let faces = LowerCells::new(mesh, mesh.dimension().saturating_sub(1));
    let sides = open_sides(mesh, &faces);
    if sides.is_empty() {
        return Err(Error::Unsupported("the mesh has no border, so nothing would be left".into()));
    }
    let mut layouts = HashMap::default();
    let mut numbers = HashMap::default();
    let mut pieces = Pieces::default();
    let mut runs = Runs::default();
    let mut parents = Vec::new();
    let mut aliases = Vec::new();
    for (&Side { face, kind, host, side, is_inside_out }, number) in sides.iter().zip(0..) {
        let solid = mesh.cell(host as usize);
        let layout = layouts.entry((solid.kind, side, is_inside_out));
        let positions = layout.or_insert_with(|| side_nodes(solid.kind, side, is_inside_out));
        runs.of(kind).extend(positions.iter().map(|&position| solid.nodes[position]));
        let corners = &positions[..kind.shape().corner_count()];
        aliases.extend(faces.on(solid.nodes, corners).skip(1).map(|face| [face, number]));

        let parent = if face == NONE { host } else { face };
        let [of_parent, of_host] = [parent, host].map(|whole| {
            let whole = mesh.cell(whole as usize);
            let mut places = [0; 4];
            for (place, &corner) in places.iter_mut().zip(corners) {
                *place = whole.nodes.iter().position(|&n| n == solid.nodes[corner]).unwrap_or(0);
            }
            *numbers.entry((kind, whole.kind, places)).or_insert_with(|| {
                let places = &places[..corners.len()];
                pieces.all.push(Piece::on_corners(kind, whole.kind.shape(), places));
                pieces.all.len() as u16 - 1
            })
        });
        parents.push(parent);
        pieces.of_cell.push(of_parent);
        pieces.hosts.push((host, of_host));
    }
    let mut cells = Lineage::new(mesh.cell_count(), parents).with_aliases(aliases);
    if sides[0].face != NONE {
        cells = cells.with_heir_count(sides.partition_point(|side| side.face != NONE));
    }
    let nodes = Lineage::new(mesh.node_count(), runs.compact(vec![false; mesh.node_count()]));
    let derived = Derived { pieces: Some(pieces), ..Derived::new(nodes, cells, runs) };
    *mesh = derived.build(mesh, losses)?;
    Ok(())
}

/// Those on which a face lies come first, in the order of the faces.
fn open_sides(mesh: &Mesh, faces: &LowerCells) -> Vec<Side> {
    let dimension = mesh.dimension();
    let geometry = mesh.geometry();
    let mut kinds = HashMap::default();
    let mut sides = Vec::new();
    let is_open = nodes_with_open_sides(mesh);
    let near_border = mesh.cells_of_dimension(dimension).filter(|(_, shape, nodes)| {
        nodes[..shape.corner_count()].iter().any(|&node| is_open[node as usize])
    });
    let near_border: Vec<_> = near_border.collect();
    for found in SideMatches::new(mesh.node_count(), near_border.iter().copied()).boundary() {
        let host = mesh.cell(found.cell as usize);
        let side = usize::from(found.side);
        let lowest = host.kind.shape().sides()[side].iter().map(|&corner| host.nodes[corner]).min();
        if !lowest.is_some_and(|node| is_open[node as usize]) {
            continue;
        }
        sides.push(Side {
            face: faces.on(host.nodes, host.kind.shape().sides()[side]).next().unwrap_or(NONE),
            kind: *kinds.entry((host.kind, side)).or_insert_with(|| host.kind.side(side).0),
            host: found.cell,
            side,
            is_inside_out: geometry.is_signed(dimension) && geometry.measure(host) < 0.0,
        });
    }
    sides.sort_unstable();
    sides
}

/// Whether each node may be the lowest corner of a side that meets no other. Sides that meet cancel in
/// a 64-bit hash, which is much cheaper than matching them all.
fn nodes_with_open_sides(mesh: &Mesh) -> Vec<bool> {
    let mix = |word: u64| {
        let product = u128::from(word ^ 0x243F_6A88_85A3_08D3) * 0x9E37_79B9_7F4A_7C15;
        product as u64 ^ (product >> 64) as u64
    };
    let mut hashes = vec![0; mesh.node_count()];
    mesh.cells_of_dimension(mesh.dimension()).for_each(|(_, shape, nodes)| {
        let mut of_corner = [0u64; 8];
        for (hash, &node) in of_corner.iter_mut().zip(&nodes[..shape.corner_count()]) {
            *hash = mix(mix(node.into()));
        }
        for &corners in shape.sides() {
            let sum =
                corners.iter().fold(0, |sum: u64, &corner| sum.wrapping_add(of_corner[corner]));
            let lowest = corners.iter().fold(NONE, |lowest, &corner| lowest.min(nodes[corner]));
            hashes[lowest as usize] ^= mix(sum);
        }
    });
    hashes.into_iter().map(|hash| hash != 0).collect()
}

/// The position in a cell of each node of a side that faces outwards.
fn side_nodes(host: CellKind, side: usize, is_inside_out: bool) -> Vec<usize> {
    let (kind, positions) = host.side(side);
    match is_inside_out {
        true => kind.mirror().into_iter().map(|node| positions[node]).collect(),
        false => positions,
    }
}
