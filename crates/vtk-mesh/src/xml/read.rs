//! Reading an XML file.

mod arrays;
mod cells;
mod structured;

use super::parallel::{self, Open};
use super::payload::Payloads;
use super::pieces::{Piece, Pieces};
use super::skipped;
use crate::data_set::DataSet;
use crate::import::Grid;
use crate::layout::Layout;
use crate::stored::Stored;
use crate::usage::{Place, Usage};
use crate::{Container, Encoding, Error};
use mesh_core::Limits;
use mesh_text::xml::{Element, Tree};

struct Reader<'t, 'a> {
    tree: &'t Tree<'a>,
    payloads: Payloads<'a>,
    grid: Grid,
}

/// Without `open` the file is itself a piece, and may not list others.
pub(crate) fn read(file: &[u8], limits: Limits, open: Option<Open>) -> Result<Grid, Error> {
    let tree = Tree::parse(file)?;
    let root = tree.child(tree.document(), "VTKFile")?;
    let type_name = root.get("type").unwrap_or_default();
    let listed = DataSet::of_parallel(type_name);
    let data_set = listed.map_or_else(|| DataSet::named(type_name), Ok);
    let data_set = data_set.map_err(|refusal| tree.error(root, refusal))?;
    let mut grid = Grid::new(Layout::new(Container::Xml), limits);
    let (major, minor) =
        root.get("version").and_then(|text| text.split_once('.')).unwrap_or_default();
    grid.layout.old_hexahedra =
        (major.trim().parse().unwrap_or(0), minor.trim().parse().unwrap_or(0)) < (2, 1);
    (grid.comments, grid.layout.encoding) = (tree.comments.clone(), Encoding::Text);
    if holds_a_second_file(&tree, root) {
        grid.losses.push("what follows the first </VTKFile> is ignored".into());
    }
    let top_name = format!("{}{}", if listed.is_some() { "P" } else { "" }, data_set.xml_name());
    let top = tree.child(root, &top_name)?;
    let mut reader = Reader { payloads: Payloads::new(&tree, root, limits)?, tree: &tree, grid };
    reader.grid.layout.compressor = reader.payloads.compressor();
    reader.grid.arrays.whole = reader.arrays(top, "FieldData", None)?;
    if listed.is_none() {
        reader.pieces(data_set, top)?;
    }
    let mut grid = Grid { limits: reader.payloads.limits, ..reader.grid };
    if listed.is_some() {
        let open = open.ok_or_else(|| tree.error(root, "a piece may not list further pieces"))?;
        parallel::read(&tree, top, &mut grid, open)?;
    }
    grid.losses.extend(skipped::losses(&tree, root));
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

impl<'t> Reader<'t, '_> {
    fn pieces(&mut self, data_set: DataSet, top: &'t Element) -> Result<(), Error> {
        let tree = self.tree;
        let are_several = tree.children(top, "Piece").count() > 1;
        let mut pieces = if are_several { Pieces::several() } else { Pieces::default() };
        for element in tree.children(top, "Piece") {
            self.grid.cells_at = element.start;
            let piece = match data_set {
                DataSet::Unstructured | DataSet::Poly => self.listed_piece(data_set, element)?,
                _ => self.structured_piece(data_set, top, element)?,
            };
            let at = self.grid.cells_at;
            pieces
                .add(piece)
                .map_err(|message| mesh_text::Scanner::new(tree.file).error_at(at, message))?;
        }
        pieces.join(&mut self.grid);
        Ok(())
    }

    /// A piece that lists its points and cells.
    fn listed_piece(&mut self, data_set: DataSet, element: &'t Element) -> Result<Piece, Error> {
        let count = self.tree.required_count(element, "NumberOfPoints")?;
        let cells = match data_set {
            DataSet::Poly => self.poly_cells(element)?,
            _ => self.unstructured_cells(element)?,
        };
        let points = self.points(element, count)?;
        let arrays = self.piece_arrays(element, count, cells.types.len())?;
        Ok(Piece { points, cells, ..arrays })
    }

    /// A piece that has only its arrays so far.
    fn piece_arrays(
        &mut self,
        element: &Element,
        points: usize,
        cells: usize,
    ) -> Result<Piece, Error> {
        Ok(Piece {
            on_points: self.arrays(element, "PointData", Some(points))?,
            on_cells: self.arrays(element, "CellData", Some(cells))?,
            ..Piece::default()
        })
    }

    fn points(&mut self, piece: &Element, count: usize) -> Result<Vec<[f64; 3]>, Error> {
        if count == 0 {
            self.tree.named(piece, "Points").for_each(Element::pass_over);
            return Ok(Vec::new());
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
        Ok(points)
    }
}
