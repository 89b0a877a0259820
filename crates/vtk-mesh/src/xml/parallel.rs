//! Parallel files such as `.pvtu`, whose pieces are files of their own.

use super::pieces::{Piece, Pieces};
use crate::Error;
use crate::array::Array;
use crate::budget::charge_unbacked;
use crate::import::Grid;
use mesh_text::FileBytes;
use mesh_text::xml::{Element, Tree};
use std::collections::HashSet;
use std::hash::{BuildHasher, RandomState};
use std::io;

/// Gives the content of a piece by the name that the list has for it.
pub(crate) type Open<'a> = &'a mut dyn FnMut(&str) -> io::Result<FileBytes>;

/// What a list repeats of its pieces' arrays.
const SUMMARIES: [&str; 5] = ["PPointData", "PCellData", "PPoints", "PCells", "PCoordinates"];

/// Fills `grid`, which has the list's own arrays, with the pieces under `top`.
pub(super) fn read(tree: &Tree, top: &Element, grid: &mut Grid, open: Open) -> Result<(), Error> {
    for name in SUMMARIES {
        tree.named(top, name).for_each(Element::pass_over);
    }
    let mut pieces = Pieces::several();
    let hasher = RandomState::new();
    let mut seen = HashSet::new();
    for element in tree.children(top, "Piece") {
        // VTK lists a process that wrote nothing as a piece without a file.
        let Some(name) = element.get("Source").filter(|name| !name.is_empty()) else { continue };
        let bytes = open(name).map_err(|error| {
            tree.error(element, format_args!("the piece {name:?} cannot be read: {error}"))
        })?;
        let mut own = read_piece(&bytes, grid).map_err(|error| error.in_file(name.as_ref()))?;
        let before = std::mem::replace(&mut grid.limits, own.limits);
        if seen.is_empty() {
            std::mem::swap(&mut grid.layout, &mut own.layout);
            std::mem::swap(&mut grid.usages, &mut own.usages);
        }
        if !seen.insert(hasher.hash_one(&*bytes)) {
            let expanded = before.remaining() - own.limits.remaining() + 4 * bytes.len() as u64;
            charge_unbacked(
                &mut grid.limits,
                &format!("the piece {name:?}, listed once more,"),
                expanded,
            )?;
        }
        let of_piece = |message: String| format!("{name}: {message}");
        grid.warnings.extend(own.warnings.into_iter().map(of_piece));
        grid.losses.extend(own.losses.into_iter().map(of_piece));
        add_whole(grid, own.arrays.whole);
        let piece = Piece {
            points: own.points,
            cells: own.cells,
            on_points: own.arrays.points,
            on_cells: own.arrays.cells,
        };
        pieces.add(piece).map_err(|message| tree.error(element, of_piece(message)))?;
    }
    grid.cells_at = top.start;
    pieces.join(grid);
    Ok(())
}

fn read_piece(bytes: &FileBytes, list: &Grid) -> Result<Grid, Error> {
    let grid = super::read(&mesh_text::decode(bytes)?, list.limits, None)?;
    bytes.check_unchanged()?;
    Ok(grid)
}

/// Each piece repeats the arrays of the whole grid. The first of each name stays.
fn add_whole(grid: &mut Grid, arrays: Vec<Array>) {
    let known = grid.arrays.whole.len();
    for (place, array) in arrays.into_iter().enumerate() {
        let earlier = &grid.arrays.whole[..known];
        let usual = earlier.get(place).filter(|own| own.name == array.name);
        match usual.or_else(|| earlier.iter().find(|own| own.name == array.name)) {
            None => grid.arrays.whole.push(array),
            Some(first) if first.values == array.values => {}
            Some(_) => {
                let loss =
                    format!("array {:?} differs among the pieces; the first is kept", array.name);
                if !grid.losses.contains(&loss) {
                    grid.losses.push(loss);
                }
            }
        }
    }
}
