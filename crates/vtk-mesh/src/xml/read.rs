//! Reading an XML file.

mod arrays;

use super::payload::Payloads;
use super::tree::{Element, Tree};
use super::{CELL_ARRAYS, information, skipped};
use crate::array::Array;
use crate::import::Grid;
use crate::layout::Layout;
use crate::stored::Stored;
use crate::usage::{Place, Usage};
use crate::{Container, Encoding, Error, data_set};
use mesh_core::{Limits, Values};
use std::collections::HashMap;

/// The arrays that describe polyhedra. They say nothing if there is none.
const FACE_ARRAYS: [&str; 6] = [
    "faces",
    "faceoffsets",
    "face_connectivity",
    "face_offsets",
    "polyhedron_to_faces",
    "polyhedron_offsets",
];

struct Reader<'t, 'a> {
    tree: &'t Tree<'a>,
    payloads: Payloads<'a>,
    grid: Grid,
    has_pieces: bool,
}

pub(crate) fn read(file: &[u8], limits: Limits) -> Result<Grid, Error> {
    let tree = Tree::parse(file)?;
    let root = tree.child(tree.document(), "VTKFile")?;
    if !root.has("type", "UnstructuredGrid") {
        let found = root.get("type").unwrap_or("no type");
        let refusal = data_set::refusal(found)
            .unwrap_or_else(|| format!("only an UnstructuredGrid is supported, found {found}"));
        return Err(tree.error(root, refusal).into());
    }
    let mut grid = Grid::new(Layout::new(Container::Xml));
    let (major, minor) =
        root.get("version").and_then(|text| text.split_once('.')).unwrap_or_default();
    grid.layout.old_hexahedra =
        (major.trim().parse().unwrap_or(0), minor.trim().parse().unwrap_or(0)) < (2, 1);
    (grid.comments, grid.layout.encoding) = (tree.comments.clone(), Encoding::Text);
    if holds_a_second_file(&tree, root) {
        grid.losses.push("what follows the first </VTKFile> is ignored".into());
    }
    let top = tree.child(root, "UnstructuredGrid")?;
    let has_pieces = tree.children(top, "Piece").count() > 1;
    let mut reader =
        Reader { payloads: Payloads::new(&tree, root, limits)?, tree: &tree, grid, has_pieces };
    reader.grid.layout.compressor = reader.payloads.compressor();

    reader.grid.arrays.whole = reader.arrays(top, "FieldData", None)?;
    let (mut on_points, mut on_cells) = (Vec::new(), Vec::new());
    for piece in tree.children(top, "Piece") {
        let points = tree.required_count(piece, "NumberOfPoints")?;
        let cells = tree.required_count(piece, "NumberOfCells")?;
        reader.cells(piece, cells, points)?;
        reader.points(piece, points)?;
        on_points.push((points, reader.arrays(piece, "PointData", Some(points))?));
        on_cells.push((cells, reader.arrays(piece, "CellData", Some(cells))?));
    }
    let mut grid = reader.grid;
    grid.losses.extend(skipped::losses(&tree, root));
    grid.arrays.points = join(on_points, &mut grid.losses);
    grid.arrays.cells = join(on_cells, &mut grid.losses);
    Ok(grid)
}

/// The tree ends at appended data, so there the end tags are counted, from the last array on.
fn holds_a_second_file(tree: &Tree, root: &Element) -> bool {
    let last = tree.offsets().max().unwrap_or(0);
    let ends_twice = |appended: &Element| {
        let tail = tree.file[appended.text.clone()].get(last..).unwrap_or_default();
        memchr::memmem::find_iter(tail, b"</VTKFile>").nth(1).is_some()
    };
    tree.named(tree.document(), "VTKFile").nth(1).is_some()
        || tree.named(root, "AppendedData").any(ends_twice)
}

fn append<T>(all: &mut Vec<T>, mut more: Vec<T>) {
    if all.is_empty() { *all = more } else { all.append(&mut more) }
}

impl Reader<'_, '_> {
    fn points(&mut self, piece: &Element, count: usize) -> Result<(), Error> {
        if count == 0 {
            self.tree.named(piece, "Points").for_each(Element::pass_over);
            return Ok(());
        }
        let array = self.tree.child(self.tree.child(piece, "Points")?, "DataArray")?;
        if let Some(components) = self.tree.count(array, "NumberOfComponents")?.filter(|&n| n != 3)
        {
            return Err(self
                .tree
                .error(array, format_args!("points have 3 components, not {components}"))
                .into());
        }
        self.grid.layout.point_type = self.number_type(array)?;
        let points = self.data(array, 3, Some(count), Stored::points)?;
        let usage = self.usage(array, 3);
        if usage != Usage::default() {
            self.grid.usages.insert(Place::Coordinates, "", usage);
        }
        append(&mut self.grid.points, points);
        Ok(())
    }

    fn cells(&mut self, piece: &Element, count: usize, points: usize) -> Result<(), Error> {
        if count == 0 {
            self.tree.named(piece, "Cells").for_each(Element::pass_over);
            return Ok(());
        }
        let (tree, cells) = (self.tree, self.tree.child(piece, "Cells")?);
        self.grid.cells_at = cells.start;
        for array in tree.named(cells, "DataArray") {
            if FACE_ARRAYS.iter().any(|name| array.has("Name", name)) {
                array.pass_over();
            }
        }
        let mut indices = |place: usize, what: &str, count: usize| {
            let name = CELL_ARRAYS[place];
            let array = tree.named(cells, "DataArray").find(|array| array.has("Name", name));
            let array = array
                .ok_or_else(|| tree.error(cells, format_args!("the array {name:?} is missing")))?;
            if !information::read(tree, array.enter()).is_empty() {
                self.grid.losses.push(format!("the information keys of {name:?} are ignored"));
            }
            self.grid.layout.index_types[place] = self.number_type(array)?;
            self.data(array, 1, Some(count), |stored| stored.indices(what))
        };
        let types = indices(2, "cell types", count)?;
        let mut ends = indices(1, "offsets", count)?;
        let mut nodes = indices(0, "point numbers", ends[count - 1] as usize)?;
        let (first_node, first_end) = (self.grid.points.len(), self.grid.connectivity.len());
        if first_node.saturating_add(points).max(first_end + nodes.len()) > u32::MAX as usize {
            return Err(tree.error(piece, "the pieces do not fit 32-bit indices").into());
        }
        if self.has_pieces {
            if let Some(node) = nodes.iter().find(|&&node| node as usize >= points) {
                return Err(tree
                    .error(
                        cells,
                        format_args!("a cell uses point {node}, but its piece has {points} points"),
                    )
                    .into());
            }
            nodes.iter_mut().for_each(|node| *node += first_node as u32);
            ends.iter_mut().for_each(|end| *end = end.saturating_add(first_end as u32));
        }
        append(&mut self.grid.connectivity, nodes);
        append(&mut self.grid.ends, ends);
        append(&mut self.grid.types, types);
        Ok(())
    }
}

/// The arrays of all pieces, each piece with its number of rows, end to end.
fn join(mut pieces: Vec<(usize, Vec<Array>)>, losses: &mut Vec<String>) -> Vec<Array> {
    if pieces.len() > 1 {
        pieces.retain(|(rows, _)| *rows > 0);
    }
    if pieces.len() <= 1 {
        return pieces.pop().map_or(Vec::new(), |(_, arrays)| arrays);
    }
    let (mut places, mut columns) = (HashMap::new(), Vec::<Vec<&Array>>::new());
    for array in pieces.iter().flat_map(|(_, arrays)| arrays) {
        let key = (&array.name, array.components, array.values.number_type());
        let place = *places.entry(key).or_insert(columns.len());
        columns.resize(columns.len().max(place + 1), Vec::new());
        columns[place].push(array);
    }
    let joined = |parts: Vec<&Array>| {
        let Array { name, components, values, usage } = parts[0];
        if parts.len() != pieces.len() {
            losses.push(format!("array {name:?} is not the same in all pieces, and is dropped"));
            return None;
        }
        let values = match values.number_type() {
            Some(number_type) => {
                let bits = parts
                    .iter()
                    .flat_map(|part| (0..part.values.len()).map(|at| part.values.bits(at)));
                Values::from_bits(number_type, bits)
            }
            None => {
                Values::Text(parts.iter().flat_map(|part| strings(&part.values)).cloned().collect())
            }
        };
        Some(Array { usage: usage.clone(), ..Array::new(name, *components, values) })
    };
    columns.into_iter().filter_map(joined).collect()
}

fn strings(values: &Values) -> &[String] {
    if let Values::Text(strings) = values { strings } else { &[] }
}
