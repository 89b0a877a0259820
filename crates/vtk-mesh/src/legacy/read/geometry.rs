//! The sections of a legacy file that give its points and cells.

use super::{Reader, Result, optional};
use crate::cells::{Cells, POLY_LISTS};
use crate::data_set::DataSet;
use crate::polyhedra::Polyhedra;
use crate::stored::Stored;
use crate::structured::{Extent, Frame};
use crate::usage::{Place, Usage};
use crate::{Error, Version};
use mesh_core::NumberType;

const AXES: [&str; 3] = ["X_COORDINATES", "Y_COORDINATES", "Z_COORDINATES"];

/// What becomes points and cells only once the whole file is read.
#[derive(Default)]
pub(super) struct Geometry {
    seen: Vec<&'static str>,
    poly_lists: [Cells; 4],
    extent: Option<Extent>,
    frame: Frame,
    axes: [Vec<f64>; 3],
}

/// The sections that a data set needs, and those that it may have.
const fn sections(data_set: DataSet) -> [&'static [&'static str]; 2] {
    match data_set {
        DataSet::Unstructured => [&["POINTS"], &["CELLS", "CELL_TYPES"]],
        DataSet::Poly => [&["POINTS"], &["VERTICES", "LINES", "POLYGONS", "TRIANGLE_STRIPS"]],
        DataSet::Image => [&["DIMENSIONS"], &["ORIGIN", "SPACING", "DIRECTION"]],
        DataSet::Rectilinear => [&["DIMENSIONS", AXES[0], AXES[1], AXES[2]], &[]],
        DataSet::Structured => [&["DIMENSIONS", "POINTS"], &[]],
    }
}

impl Reader<'_> {
    /// Reads a section if it is one of these, and says whether it was.
    pub(super) fn geometry(&mut self, keyword: &str, start: usize) -> Result<bool> {
        let usual = match keyword {
            "EXTENT" => "DIMENSIONS",
            "ASPECT_RATIO" => "SPACING",
            _ => keyword,
        };
        let Some(&section) =
            sections(self.data_set).into_iter().flatten().find(|own| **own == usual)
        else {
            return Ok(false);
        };
        if self.geometry.seen.contains(&section) {
            return Err(self.text.error_at(start, format_args!("{section} comes a second time")));
        }
        self.geometry.seen.push(section);
        match section {
            "POINTS" => self.points()?,
            "CELLS" => (self.grid.cells.ends, self.grid.cells.connectivity) = self.cells(start)?,
            "CELL_TYPES" => {
                let count = self.text.number("the number of cell types")?;
                self.grid.cells.types = self.indices("cell types", NumberType::I32, count)?;
            }
            "DIMENSIONS" => self.extent(keyword == "EXTENT", start)?,
            "ORIGIN" => self.geometry.frame.origin = self.numbers("a coordinate")?,
            "SPACING" => self.geometry.frame.spacing = self.numbers("a spacing")?,
            "DIRECTION" => self.geometry.frame.direction = Some(self.numbers("a direction")?),
            _ => {}
        }
        if let Some(axis) = AXES.iter().position(|own| *own == section) {
            let count = self.text.number("the number of coordinates")?;
            let number_type = self.number_type()?;
            self.geometry.axes[axis] =
                self.data("coordinates", number_type, count, Stored::reals)?;
            self.skip_metadata("coordinates")?;
        } else if let Some(list) = POLY_LISTS.iter().position(|own| own.1 == section) {
            let (ends, nodes) = self.cells(start)?;
            self.geometry.poly_lists[list] = Cells::of_poly_list(POLY_LISTS[list].2, ends, nodes);
        }
        Ok(true)
    }

    pub(super) fn point_count(&self) -> usize {
        self.geometry.extent.map_or(self.grid.points.len(), Extent::point_count)
    }

    pub(super) fn cell_count(&self) -> usize {
        let lists = self.geometry.poly_lists.iter().chain([&self.grid.cells]);
        self.geometry.extent.map_or(lists.map(|list| list.ends.len()).sum(), Extent::cell_count)
    }

    /// Makes the points and cells that the sections imply.
    pub(super) fn finish_geometry(&mut self) -> std::result::Result<(), Error> {
        self.check_sections()?;
        let (text, at) = (self.text, self.grid.cells_at);
        let fail = |message: String| text.error_at(at, message);
        let Geometry { poly_lists, extent, frame, axes, .. } = std::mem::take(&mut self.geometry);
        let grid = &mut self.grid;
        let Some(extent) = extent else {
            Polyhedra::take_from_lists(&mut grid.cells).map_err(fail)?;
            for list in poly_lists {
                grid.cells.append(list).map_err(fail)?;
            }
            return Ok(());
        };
        let count = extent.point_count();
        let is_structured = self.data_set == DataSet::Structured;
        if is_structured && grid.points.len() != count {
            let found = grid.points.len();
            return Err(
                fail(format!("the grid has {count} points, but POINTS gives {found}")).into()
            );
        }
        let found = axes.each_ref().map(Vec::len);
        if self.data_set == DataSet::Rectilinear && count > 0 && found != extent.sizes {
            let sizes = extent.sizes;
            return Err(
                fail(format!("the axes have {sizes:?} points, but {found:?} coordinates")).into()
            );
        }
        let has_data = !grid.arrays.points.is_empty() || !grid.arrays.cells.is_empty();
        grid.check_rows(count, extent.cell_count()).map_err(fail)?;
        extent.charge(is_structured || has_data, &mut grid.limits)?;
        match self.data_set {
            DataSet::Image => grid.points = extent.image_points(&frame)?,
            DataSet::Rectilinear => grid.points = extent.rectilinear_points(&axes)?,
            _ => {}
        }
        grid.cells = extent.cells()?;
        Ok(())
    }

    fn check_sections(&mut self) -> Result<()> {
        let seen = &self.geometry.seen;
        let [needed, others] = sections(self.data_set);
        // VTK writes no section for cells if there are none.
        let has_cells = others.iter().any(|section| seen.contains(section));
        let paired = if self.data_set == DataSet::Unstructured && has_cells { others } else { &[] };
        if let Some(word) = needed.iter().chain(paired).find(|section| !seen.contains(section)) {
            let message = format_args!("there is no {word} section; the file may be cut short");
            return Err(self.text.error(message));
        }
        if needed == ["POINTS"] && !has_cells && self.owner.is_none() {
            let section = if self.data_set == DataSet::Poly { "POLYGONS" } else { "CELLS" };
            self.grid.warnings.push(format!(
                "there is no {section} section; the file holds only points, or is cut short"
            ));
        }
        Ok(())
    }

    fn numbers<T: mesh_text::Number + Default, const N: usize>(
        &mut self,
        what: &str,
    ) -> Result<[T; N]> {
        let mut numbers = [T::default(); N];
        for number in &mut numbers {
            *number = self.text.number(what)?;
        }
        Ok(numbers)
    }

    fn extent(&mut self, has_bounds: bool, start: usize) -> Result<()> {
        self.grid.cells_at = start;
        let bounds = if has_bounds {
            self.numbers("an index")?
        } else {
            let [x, y, z] = self.numbers::<u32, 3>("a number of points")?.map(i64::from);
            [0, x - 1, 0, y - 1, 0, z - 1]
        };
        let extent = Extent::new(bounds).map_err(|message| self.text.error_at(start, message))?;
        self.geometry.extent = Some(extent);
        Ok(())
    }

    fn points(&mut self) -> Result<()> {
        let count: usize = self.text.number("the number of points")?;
        let number_type = self.number_type()?;
        self.grid.layout.point_type = number_type;
        self.grid.points =
            self.data("coordinates", number_type, count.saturating_mul(3), Stored::points)?;
        let usage = self.metadata(3)?;
        if usage != Usage::default() {
            self.grid.usages.insert(Place::Coordinates, "", usage);
        }
        Ok(())
    }

    fn indices(&mut self, what: &str, number_type: NumberType, count: usize) -> Result<Vec<u32>> {
        let indices = self.data(what, number_type, count, |stored| stored.indices(what))?;
        self.skip_metadata(what)?;
        Ok(indices)
    }

    fn skip_metadata(&mut self, what: &str) -> Result<()> {
        if self.metadata(1)? != Usage::default() {
            self.grid.losses.push(format!("the metadata of the {what} are ignored"));
        }
        Ok(())
    }

    /// Where each cell's nodes end, and the nodes.
    fn cells(&mut self, start: usize) -> Result<(Vec<u32>, Vec<u32>)> {
        self.grid.cells_at = start;
        let count = self.text.number("the number of cells")?;
        let size = self.text.number("the size of the cell list")?;
        if optional(&mut self.text, "OFFSETS") {
            self.grid.layout.version = Some(Version::V5_1);
            let number_type = self.number_type()?;
            let mut ends = self.indices("offsets", number_type, count)?;
            if count > 0 && ends.remove(0) != 0 {
                return Err(self.text.error_at(start, "the cells' offsets must start at 0"));
            }
            self.text.expect("CONNECTIVITY")?;
            let number_type = self.number_type()?;
            return Ok((ends, self.indices("point numbers", number_type, size)?));
        }
        let mut list = self.indices("numbers of the cell list", NumberType::I32, size)?;
        let ends = remove_counts(&mut list).filter(|ends| ends.len() == count);
        let mismatch = || {
            self.text.error_at(
                start,
                format_args!("the list of {size} numbers does not hold exactly {count} cells"),
            )
        };
        Ok((ends.ok_or_else(mismatch)?, list))
    }
}

/// Takes the count out from before each cell's nodes, and returns where each cell then ends.
fn remove_counts(list: &mut Vec<u32>) -> Option<Vec<u32>> {
    let (mut ends, mut from, mut to) = (Vec::new(), 0, 0);
    while let Some(&count) = list.get(from) {
        let end = (from + 1).checked_add(count as usize).filter(|&end| end <= list.len())?;
        list.copy_within(from + 1..end, to);
        (from, to) = (end, to + count as usize);
        ends.push(u32::try_from(to).ok()?);
    }
    list.truncate(to);
    Some(ends)
}
