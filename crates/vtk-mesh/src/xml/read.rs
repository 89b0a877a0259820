//! Reading an XML file.

use super::TYPES;
use super::payload::Payloads;
use super::tree::{Element, Tree};
use crate::array::Array;
use crate::import::Grid;
use crate::layout::Layout;
use crate::stored::{Data, Stored, unpack_bits};
use crate::{Container, Encoding, Error};
use mesh_core::{Limits, NumberType, Values};
use mesh_text::Scanner;
use std::collections::HashMap;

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
        return Err(tree
            .error(root, format_args!("only an UnstructuredGrid is supported, found {found}"))
            .into());
    }
    let mut grid = Grid::new(Layout::new(Container::Xml));
    let (major, minor) =
        root.get("version").and_then(|text| text.split_once('.')).unwrap_or_default();
    grid.old_hexahedra =
        (major.trim().parse().unwrap_or(0), minor.trim().parse().unwrap_or(0)) < (2, 1);
    (grid.comments, grid.layout.encoding) = (tree.comments.clone(), Encoding::Text);
    if holds_a_second_file(&tree, root) {
        grid.losses.push("what follows the first </VTKFile> is ignored".into());
    }
    let top = tree.child(root, "UnstructuredGrid")?;
    let has_pieces = tree.children(top, "Piece").count() > 1;
    let mut reader =
        Reader { payloads: Payloads::new(&tree, root, limits)?, tree: &tree, grid, has_pieces };
    reader.grid.layout.zlib = reader.payloads.compressor.is_some();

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
    tree.children(tree.document(), "VTKFile").nth(1).is_some()
        || tree.children(root, "AppendedData").any(ends_twice)
}

fn append<T>(all: &mut Vec<T>, mut more: Vec<T>) {
    if all.is_empty() { *all = more } else { all.append(&mut more) }
}

impl<'a> Reader<'_, 'a> {
    fn points(&mut self, piece: &Element, count: usize) -> Result<(), Error> {
        if count == 0 {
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
        self.grid.layout.single = array.has("type", "Float32");
        let points = self.data(array, Some(count.saturating_mul(3)), Stored::points)?;
        append(&mut self.grid.points, points);
        Ok(())
    }

    fn cells(&mut self, piece: &Element, count: usize, points: usize) -> Result<(), Error> {
        if count == 0 {
            return Ok(());
        }
        let (tree, cells) = (self.tree, self.tree.child(piece, "Cells")?);
        self.grid.cells_at = cells.start;
        let mut indices = |name: &str, what: &str, count: usize| {
            let array = tree.children(cells, "DataArray").find(|array| array.has("Name", name));
            let array = array
                .ok_or_else(|| tree.error(cells, format_args!("the array {name:?} is missing")))?;
            self.data(array, Some(count), |stored| stored.indices(what))
        };
        let (types, mut ends) =
            (indices("types", "cell types", count)?, indices("offsets", "offsets", count)?);
        let mut nodes = indices("connectivity", "point numbers", ends[count - 1] as usize)?;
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

    /// The arrays in one kind of child. Those of the whole grid state their own number of rows.
    fn arrays(
        &mut self,
        parent: &Element,
        name: &str,
        rows: Option<usize>,
    ) -> Result<Vec<Array>, Error> {
        let (tree, mut arrays) = (self.tree, Vec::new());
        for list in tree.children(parent, name) {
            for element in tree.children(list, "DataArray").chain(tree.children(list, "Array")) {
                let name = element.get("Name").unwrap_or_default();
                if element.has("type", "String") {
                    self.grid.losses.push(format!("array {name:?} holds strings, and is dropped"));
                    continue;
                }
                let components = tree.count(element, "NumberOfComponents")?.unwrap_or(1).max(1);
                let count = rows
                    .or(tree.count(element, "NumberOfTuples")?)
                    .map(|rows| rows.saturating_mul(components));
                let values = self
                    .data(element, count, |stored| stored.values(&format!("values of {name:?}")))?;
                let array = arrays.push_mut(Array::new(name, components, values));
                let role = list.attributes.iter().find(|(_, chosen)| chosen == name);
                array.role = role.map_or(String::new(), |(role, _)| role.clone());
                let component_name =
                    |at| element.get(&format!("ComponentName{at}")).map(str::to_owned);
                array.component_names =
                    (0..components).map(component_name).collect::<Option<_>>().unwrap_or_default();
            }
        }
        Ok(arrays)
    }

    /// Takes an array that must have `count` numbers, if that is known.
    fn data<T>(
        &mut self,
        array: &Element,
        count: Option<usize>,
        take: impl FnOnce(&mut Stored<'a>) -> Result<T, mesh_text::Error>,
    ) -> Result<T, Error> {
        let is_bits = array.has("type", "Bit");
        let number_type =
            TYPES.iter().position(|name| array.has("type", name)).map(|at| NumberType::ALL[at]);
        let number_type = number_type.or(is_bits.then_some(NumberType::U8)).ok_or_else(|| {
            self.tree.error(
                array,
                format_args!(
                    "expected a type such as Float64, found {:?}",
                    array.get("type").unwrap_or_default()
                ),
            )
        })?;
        let mut stored = if array.has("format", "binary") || array.has("format", "appended") {
            let size = count.map(|n| {
                if is_bits { n.div_ceil(8) } else { n.saturating_mul(number_type.size()) }
            });
            let (mut bytes, encoding) = self.payloads.bytes(self.tree, array, size)?;
            self.grid.layout.encoding = encoding;
            if is_bits {
                bytes = unpack_bits(&bytes, count.unwrap_or(8 * bytes.len())).into();
            }
            let count = bytes.len() / number_type.size();
            Stored {
                data: Data::Bytes(bytes, self.payloads.order, array.start),
                number_type,
                count,
            }
        } else {
            let mut text = Scanner::new(self.tree.file).until(array.text.end);
            text.seek(array.text.start);
            let mut ahead = text;
            let count = count.unwrap_or_else(|| std::iter::from_fn(|| ahead.token()).count());
            Stored { data: Data::Text(text), number_type, count }
        };
        let taken = take(&mut stored)?;
        if let Data::Text(mut rest) = stored.data
            && !rest.at_end()
        {
            return Err(rest
                .error(format_args!(
                    "the array has more than the {} numbers announced",
                    stored.count
                ))
                .into());
        }
        Ok(taken)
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
        let Array { name, components, values, role, component_names } = parts[0];
        if parts.len() != pieces.len() {
            losses.push(format!("array {name:?} is not the same in all pieces, and is dropped"));
            return None;
        }
        let bits =
            parts.iter().flat_map(|part| (0..part.values.len()).map(|at| part.values.bits(at)));
        let values = Values::from_bits(values.number_type()?, bits);
        Some(Array {
            role: role.clone(),
            component_names: component_names.clone(),
            ..Array::new(name, *components, values)
        })
    };
    columns.into_iter().filter_map(joined).collect()
}
