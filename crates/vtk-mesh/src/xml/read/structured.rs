//! One piece of structured, rectilinear or image data.

use super::Reader;
use crate::Error;
use crate::data_set::DataSet;
use crate::stored::Stored;
use crate::structured::{Extent, Frame};
use crate::xml::pieces::Piece;
use mesh_text::xml::Element;
use mesh_text::{Number, parse};

impl<'t> Reader<'t, '_> {
    pub(super) fn structured_piece(
        &mut self,
        data_set: DataSet,
        top: &'t Element,
        element: &'t Element,
    ) -> Result<Piece, Error> {
        let tree = self.tree;
        let bounds = self.numbers(element, "Extent")?.or(self.numbers(top, "WholeExtent")?);
        let bounds = bounds.ok_or_else(|| tree.error(element, "the piece has no Extent"))?;
        let extent = Extent::new(bounds).map_err(|message| tree.error(element, message))?;
        // The arrays come first: reading them tests the extent against the bytes that are there.
        let mut piece = self.piece_arrays(element, extent.point_count(), extent.cell_count())?;
        let has_data = !piece.on_points.is_empty() || !piece.on_cells.is_empty();
        if data_set == DataSet::Structured {
            piece.points = self.points(element, extent.point_count())?;
        }
        extent.charge(has_data || data_set == DataSet::Structured, &mut self.payloads.limits)?;
        match data_set {
            DataSet::Image => piece.points = extent.image_points(&self.frame(top)?)?,
            DataSet::Rectilinear => {
                piece.points = extent.rectilinear_points(&self.axes(element, extent)?)?
            }
            _ => {}
        }
        piece.cells = extent.cells()?;
        Ok(piece)
    }

    fn frame(&self, top: &Element) -> Result<Frame, Error> {
        let usual = Frame::default();
        Ok(Frame {
            origin: self.numbers(top, "Origin")?.unwrap_or(usual.origin),
            spacing: self.numbers(top, "Spacing")?.unwrap_or(usual.spacing),
            direction: self.numbers(top, "Direction")?,
        })
    }

    fn axes(&mut self, piece: &'t Element, extent: Extent) -> Result<[Vec<f64>; 3], Error> {
        let tree = self.tree;
        let mut axes = [const { Vec::new() }; 3];
        if extent.point_count() == 0 {
            tree.named(piece, "Coordinates").for_each(Element::pass_over);
            return Ok(axes);
        }
        let list = tree.child(piece, "Coordinates")?;
        let mut arrays = tree.children(list, "DataArray");
        for (axis, size) in axes.iter_mut().zip(extent.sizes) {
            let array = arrays.next().ok_or_else(|| tree.error(list, "expected three arrays"))?;
            *axis = self.data(array, 1, Some(size), Stored::reals)?;
        }
        Ok(axes)
    }

    fn numbers<T: Number, const N: usize>(
        &self,
        element: &Element,
        attribute: &str,
    ) -> Result<Option<[T; N]>, Error> {
        let Some(text) = element.get(attribute) else { return Ok(None) };
        let numbers: Option<Vec<T>> =
            text.split_whitespace().map(|word| parse(word.as_bytes())).collect();
        let misfit = || {
            self.tree.error(element, format_args!("{attribute} must be {N} numbers, not {text:?}"))
        };
        Ok(Some(numbers.and_then(|numbers| numbers.try_into().ok()).ok_or_else(misfit)?))
    }
}
