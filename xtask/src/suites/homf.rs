//! Chores for HOM files.

use crate::corpus::Entry;
use crate::fixtures::Files;
use crate::table::Table;
use crate::timing::best_seconds;
use crate::{Suite, grids};
use anyhow::{Result, ensure};
use homf::{EdgeOrder, WriteOptions};
use mesh_core::vector::{norm, sub};
use mesh_core::{Basis, CellKind, Labels, Mesh, Shape};
use std::f64::consts::SQRT_2;
use std::path::Path;

pub(super) const SUITE: Suite = Suite {
    fixtures: &[("homf", fixtures)],
    corpus: &[("homf", corpus)],
    interop: &[],
    benches: &[("homf", bench)],
};

fn text(mesh: &Mesh, edge_order: EdgeOrder) -> Result<Vec<u8>> {
    let (mut bytes, mut options) = (Vec::new(), WriteOptions::default());
    options.edge_order = edge_order;
    homf::write(mesh, &mut bytes, &options)?;
    Ok(bytes)
}

fn fixtures() -> Result<Files> {
    let flat = |[x, y, _]: [f64; 3]| [x + 0.2 * y * y, y + 0.2 * x * (1.0 - x), 0.0];
    let saddle = |[x, y, _]: [f64; 3]| [x, y, 0.5 * (x * x - y * y)];
    let mut negative = fan(2, 3, flat)?;
    negative.convert_basis(Basis::Bezier)?;
    negative.turn_over(&[0, 1, 2, 3])?;
    let mut bent = grids::tetrahedra([1; 3], |at| at)?;
    bent.change_order(5)?;
    bent.set_points(bent.points().iter().copied().map(grids::bend).collect())?;
    let files = [
        ("ball.hom", ball()?, EdgeOrder::Sofa),
        ("bent_lagrange.hom", bent, EdgeOrder::Sofa),
        ("linear.hom", grids::tetrahedra([2, 1, 1], grids::bend)?, EdgeOrder::Sofa),
        ("plane_negative.hom", negative, EdgeOrder::Sofa),
        ("plane_barycentric.hom", fan(2, 3, flat)?, EdgeOrder::Barycentric),
        ("saddle.hom", fan(3, 2, saddle)?, EdgeOrder::Sofa),
    ];
    files
        .into_iter()
        .map(|(name, mesh, order)| Ok((name.to_owned(), text(&mesh, order)?)))
        .collect()
}

/// Four triangles around the origin.
fn fan(space_dimension: usize, order: usize, map: fn([f64; 3]) -> [f64; 3]) -> Result<Mesh> {
    let points = vec![[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [-1., 0., 0.], [0., -1., 0.]];
    let mut mesh = Mesh::new(space_dimension, points)?;
    let nodes = vec![0, 1, 2, 0, 2, 3, 0, 3, 4, 0, 4, 1];
    mesh.add_cells(CellKind::linear(Shape::Tri), nodes, Labels::uniform(0, 4))?;
    mesh.change_order(order)?;
    mesh.set_points(mesh.points().iter().copied().map(map).collect())?;
    Ok(mesh)
}

/// An eighth of the unit sphere: the stereographic image of a rational quarter disc.
fn octant() -> Result<Mesh> {
    let kind = CellKind::new(Shape::Tri, 4)?;
    let node = |[s, t, _]: [f64; 3]| {
        let arc = (SQRT_2 - 1.0) * s * t;
        let (u, v, w) = (s + arc, t + arc, 1.0 + arc - s * t);
        let weight = w * w + u * u + v * v;
        ([2.0 * u * w, 2.0 * v * w, w * w - u * u - v * v].map(|x| x / weight), weight)
    };
    let (points, weights) = kind.reference_nodes().into_iter().map(node).unzip();
    let mut mesh = Mesh::new(3, points)?;
    mesh.add_cells(kind, (0..15).collect(), Labels::uniform(0, 1))?;
    mesh.set_weights(Some(weights))?;
    mesh.convert_basis(Basis::Bezier)?;
    Ok(mesh)
}

/// The unit ball, exactly: an octahedron of quartic tetrahedra whose outer faces are octants.
fn ball() -> Result<Mesh> {
    let tips =
        [[1., 0., 0.], [0., 1., 0.], [0., 0., 1.], [-1., 0., 0.], [0., -1., 0.], [0., 0., -1.]];
    let mut mesh = Mesh::new(3, [[0.0; 3]].into_iter().chain(tips).collect())?;
    for &[x, y, z] in Shape::Hex.corners() {
        let [x, y, z] = [x, y, z].map(|side| 3 * u32::from(side));
        mesh.push_cell(CellKind::linear(Shape::Tet), &[0, 1 + x, 2 + y, 3 + z], 0)?;
    }
    mesh.fix_orientation()?;
    mesh.change_order(4)?;
    mesh.set_basis(Basis::Bezier);
    let octant = octant()?;
    let lattice = octant.cell(0).kind.lattice();
    let control = |point: &[f64; 3]| {
        let [i, j, k] = point.map(|x| (4.0 * x.abs()).round() as u8);
        let outer = lattice.iter().position(|&place| place == [i, j, 0] && i + j + k == 4);
        let Some((node, weights)) = outer.zip(octant.weights()) else { return (*point, 1.5) };
        let mirrored = |axis: usize| {
            if point[axis] == 0.0 {
                0.0
            } else {
                octant.points()[node][axis] * point[axis].signum() + 0.0
            }
        };
        ([0, 1, 2].map(mirrored), weights[node])
    };
    let (points, weights) = mesh.points().iter().map(control).unzip();
    mesh.set_points(points)?;
    mesh.set_weights(Some(weights))?;
    Ok(mesh)
}

fn corpus(entry: &Entry, scratch: &Path) -> Result<Option<String>> {
    let info = entry.info()?;
    entry.check_counts(&info)?;
    entry.check_measure(&info)?;
    entry.check_round_trips(scratch)?;

    let original = homf::read_path(&entry.path, &Default::default())?.mesh;
    let mut mesh = original.clone();
    mesh.convert_basis(Basis::Lagrange)?;
    mesh.convert_basis(Basis::Bezier)?;
    let moves = mesh.points().iter().zip(original.points()).map(|(&a, &b)| norm(sub(a, b)));
    let size = original.bounds().map_or(1.0, |[low, high]| norm(sub(high, low)));
    let drift = moves.fold(0.0, f64::max) / size;
    ensure!(drift <= 1e-12, "Bezier to Lagrange and back moves a point by {drift:e} of the size");
    Ok(Some(format!("measure {}, to Lagrange and back {drift:.0e}", info["measure"])))
}

/// Reading from memory, beside the Gamma text reader on the same mesh.
fn bench(_: &Path) -> Result<()> {
    let mut table =
        Table::new(["mesh", "HOM MB", "HOM MB/s", "Gamma MB/s", "ratio", "HOM write MB/s"]);
    for order in [1, 2] {
        let mut mesh = grids::tetrahedra([55; 3], grids::bend)?;
        mesh.change_order(order)?;
        let (hom, mut gamma) = (text(&mesh, EdgeOrder::Sofa)?, Vec::new());
        gamma_mesh::write(&mesh, &mut gamma, &Default::default())?;
        let rate = |bytes: &[u8], seconds: f64| bytes.len() as f64 / 1e6 / seconds;
        let ours = rate(&hom, best_seconds(5, || Ok(homf::read(&hom, &Default::default())?))?);
        let theirs =
            rate(&gamma, best_seconds(5, || Ok(gamma_mesh::read(&gamma, &Default::default())?))?);
        let write = rate(
            &hom,
            best_seconds(1, || Ok(homf::write(&mesh, std::io::sink(), &Default::default())?))?,
        );
        let name = format!("{} tet{order}", mesh.cell_count());
        let [size, ratio] = [rate(&hom, 1.0), ours / theirs].map(|x| format!("{x:.2}"));
        let [ours, theirs, write] = [ours, theirs, write].map(|x| format!("{x:.0}"));
        table.row([name, size, ours, theirs, ratio, write]);
    }
    println!("{table}");
    Ok(())
}
