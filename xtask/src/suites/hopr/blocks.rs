//! Rows of cubes, each divided in its own way, so that hanging interfaces lie between them.

use anyhow::Result;
use mesh_core::{CellKind, Entity, Group, Mesh, Shape};
use std::collections::HashMap;

/// The groups of outer faces, in the order of a hexahedron's sides.
const OUTER: [&str; 6] = ["bottom", "front", "right", "back", "left", "top"];

/// Unit cubes along x, each cut into so many hexahedra and labelled with its number. With `screen`,
/// the faces between the first two are a group of that name.
pub fn row(
    cubes: &[[usize; 3]],
    order: usize,
    map: fn([f64; 3]) -> [f64; 3],
    screen: Option<&str>,
) -> Result<Mesh> {
    let (kind, steps) = (CellKind::new(Shape::Hex, order)?, 12 * order);
    let (mut numbers, mut points) = (HashMap::new(), Vec::new());
    let (mut nodes, mut labels, mut faces) = (Vec::new(), Vec::new(), vec![Vec::new(); 7]);
    for (cube, size) in cubes.iter().enumerate() {
        for at in 0..size.iter().product() {
            let cell = [at % size[0], at / size[0] % size[1], at / size[0] / size[1]];
            for place in kind.lattice() {
                let mut key =
                    [0, 1, 2].map(|a| (cell[a] * order + usize::from(place[a])) * 12 / size[a]);
                key[0] += cube * steps;
                nodes.push(*numbers.entry(key).or_insert_with(|| {
                    points.push(map(key.map(|x| x as f64 / steps as f64)));
                    points.len() as u32 - 1
                }));
            }
            let (low, high) = (cell.map(|n| n == 0), [0, 1, 2].map(|a| cell[a] + 1 == size[a]));
            let (first, last) = (cube == 0, cube + 1 == cubes.len());
            let screened = high[0] && first && screen.is_some();
            let on = [low[2], low[1], high[0] && last, high[1], low[0] && first, high[2], screened];
            for group in (0..7).filter(|&group| on[group]) {
                faces[group].push((labels.len(), if group == 6 { 2 } else { group }));
            }
            labels.push(cube as i64 + 1);
        }
    }
    let mut mesh = Mesh::new(3, points)?;
    mesh.add_cells(kind, nodes, labels.into())?;
    for (name, faces) in OUTER.into_iter().chain(screen).zip(faces) {
        add_faces(&mut mesh, name, &faces)?;
    }
    Ok(mesh)
}

/// Adds a group of faces, each given by a cell and its side.
pub fn add_faces(mesh: &mut Mesh, name: &str, sides: &[(usize, usize)]) -> Result<()> {
    let (first, mut layouts) = (mesh.cell_count() as u32, HashMap::new());
    for &(cell, side) in sides {
        let cell = mesh.cell(cell);
        let (kind, places) =
            layouts.entry((cell.kind, side)).or_insert_with(|| cell.kind.side(side));
        let nodes: Vec<_> = places.iter().map(|&place| cell.nodes[place]).collect();
        mesh.push_cell(*kind, &nodes, 0)?;
    }
    let members = (first..mesh.cell_count() as u32).collect();
    Ok(mesh.add_group(Group::new(name, Entity::Cells, members))?)
}

/// Adds the border of a mesh as so many groups.
pub fn add_border(mesh: &mut Mesh, groups: usize) -> Result<()> {
    let border = mesh
        .match_sides(3)
        .boundary()
        .map(|side| (side.cell as usize, side.side.into()))
        .collect::<Vec<_>>();
    let mut chunks = border.chunks(border.len().div_ceil(groups)).zip(1..);
    chunks.try_for_each(|(sides, number)| add_faces(mesh, &format!("wall{number}"), sides))
}
