//! The cells of one piece of an unstructured grid or of poly data.

use super::Reader;
use crate::Error;
use crate::array::integers;
use crate::cell_type::POLYHEDRON;
use crate::cells::{Cells, POLY_LISTS};
use crate::polyhedra::{Polyhedra, SharedFaces};
use crate::xml::{CELL_ARRAYS, FACE_STREAMS, information};
use mesh_text::xml::Element;

/// The arrays that describe polyhedra from version 2.3 on.
const SHARED_FACES: [&str; 4] =
    ["face_connectivity", "face_offsets", "polyhedron_to_faces", "polyhedron_offsets"];

impl<'t> Reader<'t, '_> {
    pub(super) fn unstructured_cells(&mut self, piece: &'t Element) -> Result<Cells, Error> {
        let count = self.tree.required_count(piece, "NumberOfCells")?;
        let Some(list) = self.list(piece, "Cells", count)? else { return Ok(Cells::default()) };
        let types = self.indices(list, CELL_ARRAYS[2], "cell types", Some(count))?;
        let (ends, connectivity) = self.node_lists(list, count)?;
        let mut polyhedra = Polyhedra::default();
        if types.contains(&POLYHEDRON) {
            polyhedra = self.polyhedra(list, &types)?;
        } else {
            let names = FACE_STREAMS.iter().chain(&SHARED_FACES);
            names.filter_map(|name| self.array(list, name).ok()).for_each(Element::pass_over);
        }
        Ok(Cells { connectivity, ends, types, polyhedra })
    }

    pub(super) fn poly_cells(&mut self, piece: &'t Element) -> Result<Cells, Error> {
        let mut cells = Cells::default();
        for (name, _, number) in POLY_LISTS {
            let count = self.tree.count(piece, &format!("NumberOf{name}"))?.unwrap_or(0);
            if let Some(list) = self.list(piece, name, count)? {
                let (ends, nodes) = self.node_lists(list, count)?;
                let more = Cells::of_poly_list(number, ends, nodes);
                cells.append(more).map_err(|message| self.tree.error(list, message))?;
            }
        }
        Ok(cells)
    }

    /// The element that lists `count` cells, unless that is 0.
    fn list(
        &mut self,
        piece: &'t Element,
        name: &'t str,
        count: usize,
    ) -> Result<Option<&'t Element>, Error> {
        if count == 0 {
            self.tree.named(piece, name).for_each(Element::pass_over);
            return Ok(None);
        }
        let list = self.tree.child(piece, name)?;
        self.grid.cells_at = list.start;
        Ok(Some(list))
    }

    fn node_lists(
        &mut self,
        list: &'t Element,
        count: usize,
    ) -> Result<(Vec<u32>, Vec<u32>), Error> {
        let ends = self.indices(list, CELL_ARRAYS[1], "offsets", Some(count))?;
        let total = ends[count - 1] as usize;
        Ok((ends, self.indices(list, CELL_ARRAYS[0], "point numbers", Some(total))?))
    }

    fn polyhedra(&mut self, list: &'t Element, types: &[u32]) -> Result<Polyhedra, Error> {
        let count = Some(types.len());
        let polyhedra = if self.array(list, SHARED_FACES[0]).is_ok() {
            let [nodes, face_ends, faces, cell_ends] = SHARED_FACES;
            let shared = SharedFaces {
                nodes: self.indices(list, nodes, "point numbers", None)?,
                face_ends: self.indices(list, face_ends, "offsets", None)?,
                faces: self.indices(list, faces, "face numbers", None)?,
                cell_ends: self.indices(list, cell_ends, "offsets", count)?,
            };
            Polyhedra::of_shared(types, &shared)
        } else {
            let streams = self.indices(list, FACE_STREAMS[0], "numbers of the faces", None)?;
            // Other cells have the offset -1.
            let array = self.array(list, FACE_STREAMS[1])?.enter();
            let ends = self.data(array, 1, count, |stored| stored.values("offsets"))?;
            let ends =
                integers(&ends).ok_or("the offsets of the faces are not whole numbers".to_owned());
            ends.and_then(|ends| Polyhedra::of_streams(types, &streams, &ends))
        };
        Ok(polyhedra.map_err(|message| self.tree.error(list, message))?)
    }

    fn array(&self, list: &'t Element, name: &str) -> Result<&'t Element, mesh_text::Error> {
        let array = self.tree.named(list, "DataArray").find(|array| array.has("Name", name));
        array.ok_or_else(|| self.tree.error(list, format_args!("the array {name:?} is missing")))
    }

    fn indices(
        &mut self,
        list: &'t Element,
        name: &str,
        what: &str,
        count: Option<usize>,
    ) -> Result<Vec<u32>, Error> {
        let array = self.array(list, name)?.enter();
        if !information::read(self.tree, array).is_empty() {
            self.grid.losses.push(format!("the information keys of {name:?} are ignored"));
        }
        if let Some(place) = CELL_ARRAYS.iter().position(|own| *own == name) {
            self.grid.layout.index_types[place] = self.number_type(array)?;
        }
        self.data(array, 1, count, |stored| stored.indices(what))
    }
}
