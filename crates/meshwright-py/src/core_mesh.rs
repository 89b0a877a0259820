//! The mesh behind Python's `Mesh`.

use crate::array::{Array, values_of, vec_of};
use crate::failure::Result;
use crate::{kinds, named, worker};
use meshwright::Mesh;
use meshwright::mesh_core::{CellBlock, CellKind, Labels, Polytopes};
use pyo3::prelude::*;
use std::sync::Arc;

/// Views and long calls share the mesh. A change copies it first if any of them still does.
#[pyclass(eq, module = "meshwright._native")]
#[derive(Clone, PartialEq)]
pub struct CoreMesh(pub Arc<Mesh>);

impl From<Mesh> for CoreMesh {
    fn from(mesh: Mesh) -> Self {
        Self(Arc::new(mesh))
    }
}

/// Labels that are all the same are not stored one by one.
#[derive(IntoPyObject)]
enum LentLabels {
    Uniform(i64),
    Each(Array),
}

fn points_of(coordinates: &Bound<PyAny>) -> PyResult<Vec<[f64; 3]>> {
    Ok(vec_of::<f64>(coordinates)?.as_chunks().0.to_vec())
}

#[pymethods]
impl CoreMesh {
    #[new]
    fn new(space_dimension: usize, points: &Bound<PyAny>) -> Result<Self> {
        Ok(Mesh::new(space_dimension, points_of(points)?)?.into())
    }

    fn copy(&self) -> Self {
        self.clone()
    }

    /// Every value to the bit, as a `.hexz` file.
    fn pack(slf: &Bound<Self>) -> Result<Vec<u8>> {
        let mesh = slf.borrow().clone();
        worker::run(slf.py(), move || {
            Ok(meshwright::compress(&mesh.0, &Default::default())?.into_bytes())
        })
    }

    fn dimensions(&self) -> (usize, usize) {
        (self.0.dimension(), self.0.space_dimension())
    }

    fn count(&self, on_nodes: bool) -> usize {
        self.0.count(named::entity(on_nodes))
    }

    fn time(&self) -> Option<f64> {
        self.0.fields().iter().find_map(|field| field.time)
    }

    fn points(&self) -> Array {
        Array::lend(&self.0, |mesh| mesh.points().as_flattened())
    }

    fn set_points(&mut self, space_dimension: usize, points: &Bound<PyAny>) -> Result<()> {
        let points = points_of(points)?;
        let mesh = Arc::make_mut(&mut self.0);
        mesh.set_space_dimension(mesh.space_dimension().max(space_dimension))?;
        Ok(mesh.set_points(points)?)
    }

    /// The name and the number of cells of each kind that has any.
    fn kinds(&self) -> Vec<(String, usize)> {
        let blocks = self.0.blocks().iter().filter(|block| !block.is_empty());
        blocks.map(|block| (block.kind().to_string(), block.len())).collect()
    }

    fn cells(&self, kind: &str) -> Result<Array> {
        let kind = kinds::parse(kind)?;
        Ok(Array::lend(&self.0, |mesh| mesh.block(kind).map_or(&[], CellBlock::nodes)))
    }

    fn cell_numbers(&self, kind: &str) -> Result<Array> {
        Ok(Array::own(self.0.cell_numbers(kinds::parse(kind)?)))
    }

    fn add_cells(&mut self, kind: &str, nodes: &Bound<PyAny>) -> Result<()> {
        let kind = kinds::parse(kind)?;
        let nodes = vec_of(nodes)?;
        let labels = Labels::uniform(0, nodes.len() / kind.node_count());
        Ok(Arc::make_mut(&mut self.0).add_cells(kind, nodes, labels)?)
    }

    /// The offsets of the cells' faces, those of the faces' nodes, and the nodes.
    fn polytopes(&self, kind: &str) -> Result<[Array; 3]> {
        let kind = kinds::parse(kind)?;
        let parts = [Polytopes::cell_offsets, Polytopes::face_offsets, Polytopes::nodes];
        Ok(parts.map(|part: fn(&Polytopes) -> &[u32]| {
            Array::lend(&self.0, |mesh| {
                mesh.block(kind).and_then(CellBlock::polytopes).map_or(&[], part)
            })
        }))
    }

    fn add_polytopes(&mut self, kind: &str, arrays: [Bound<PyAny>; 3]) -> Result<()> {
        let [cell_offsets, face_offsets, nodes] = arrays.each_ref().map(vec_of);
        let cells = match kinds::parse(kind)? {
            CellKind::POLYGON => Polytopes::polygons(face_offsets?, nodes?),
            _ => Polytopes::polyhedra(cell_offsets?, face_offsets?, nodes?),
        }?;
        let labels = Labels::uniform(0, cells.len());
        Ok(Arc::make_mut(&mut self.0).add_polytopes(cells, labels)?)
    }

    /// Those of the cells of a kind, or else of the nodes.
    fn labels(&self, kind: Option<&str>) -> Result<LentLabels> {
        let block = kind.map(kinds::parse).transpose()?;
        let pick: for<'m> fn(&'m Mesh, _) -> &'m Labels = |mesh, kind| {
            let block = Option::and_then(kind, |kind| mesh.block(kind));
            block.map_or(mesh.node_labels(), CellBlock::labels)
        };
        if let Some(label) = pick(&self.0, block).as_uniform() {
            return Ok(LentLabels::Uniform(label));
        }
        Ok(LentLabels::Each(Array::lend(&self.0, |mesh| match pick(mesh, block).to_slice() {
            std::borrow::Cow::Borrowed(each) => each,
            std::borrow::Cow::Owned(_) => &[],
        })))
    }

    fn set_labels(&mut self, kind: Option<&str>, labels: &Bound<PyAny>) -> Result<()> {
        let labels = vec_of::<i64>(labels)?.into();
        let mesh = Arc::make_mut(&mut self.0);
        Ok(match kind {
            Some(kind) => mesh.set_cell_labels(kinds::parse(kind)?, labels),
            None => mesh.set_node_labels(labels),
        }?)
    }

    fn group_names(&self, on_nodes: bool) -> Vec<String> {
        named::group_names(&self.0, on_nodes)
    }

    fn group(&self, on_nodes: bool, name: &str) -> Option<Array> {
        named::group(&self.0, on_nodes, name)
    }

    fn set_group(
        &mut self,
        on_nodes: bool,
        name: &str,
        members: Option<&Bound<PyAny>>,
    ) -> Result<()> {
        let members = members.map(vec_of).transpose()?;
        Ok(named::set_group(Arc::make_mut(&mut self.0), on_nodes, name, members)?)
    }

    fn field_names(&self, on_nodes: bool) -> Vec<String> {
        named::field_names(&self.0, on_nodes)
    }

    fn field(&self, on_nodes: bool, name: &str) -> Option<named::LentField> {
        named::field(&self.0, on_nodes, name)
    }

    fn set_field(
        &mut self,
        on_nodes: bool,
        name: &str,
        width: usize,
        values: Option<&Bound<PyAny>>,
    ) -> Result<()> {
        let values = values.map(values_of).transpose()?;
        Ok(named::set_field(Arc::make_mut(&mut self.0), on_nodes, name, width, values)?)
    }
}
