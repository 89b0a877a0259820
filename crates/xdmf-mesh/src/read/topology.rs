//! The cells of a grid.

use super::Reader;
use crate::Error;
use crate::cell_type::{CellType, POLYGON, POLYHEDRON, POLYLINE, POLYVERTEX};
use crate::data::{Purpose, indices};
use crate::document::{Document, Id};
use mesh_core::bridge::{arrange, vtk_positions};
use mesh_core::{CellKind, Shape};

/// Cells of one kind that follow each other.
#[derive(PartialEq)]
pub(super) struct Run {
    pub(super) kind: CellKind,
    pub(super) len: usize,
    /// In the model's order.
    pub(super) nodes: Vec<u32>,
    /// For polygons and polyhedra, where each face ends among the nodes.
    pub(super) face_ends: Vec<u32>,
    /// For polyhedra, where each ends among the faces.
    pub(super) cell_ends: Vec<u32>,
}

#[derive(Default, PartialEq)]
pub(super) struct Cells {
    pub(super) runs: Vec<Run>,
    /// The cells that the file counts.
    pub(super) rows: usize,
    /// The row of each cell, once a polyline or a list of points has become several.
    pub(super) origins: Option<Vec<u32>>,
}

/// The nodes along each axis of a structured topology, slowest first; none for any other.
pub(super) fn extents(document: &Document, topology: Id) -> Result<Vec<usize>, Error> {
    let name = document[topology].word(&["TopologyType", "Type"]);
    if !["smesh", "rectmesh", "corectmesh"]
        .contains(&name.trim_start_matches(['2', '3']).trim_start_matches('d'))
    {
        return Ok(Vec::new());
    }
    let attribute = if document[topology].get("Dimensions").is_some() {
        "Dimensions"
    } else {
        "NumberOfElements"
    };
    let extents = document.numbers(topology, attribute)?;
    match (1..=3).contains(&extents.len()) && !extents.contains(&0) {
        true => Ok(extents),
        false => {
            Err(document.error(topology, "expected the nodes along up to three axes as Dimensions"))
        }
    }
}

impl Cells {
    pub(super) fn len(&self) -> usize {
        self.origins.as_ref().map_or(self.rows, Vec::len)
    }

    /// `node_count` is that of the grid's geometry.
    pub(super) fn read(
        reader: &mut Reader,
        topology: Id,
        node_count: usize,
    ) -> Result<Self, Error> {
        let document = reader.document;
        let extents = extents(document, topology)?;
        let mut cells = match extents[..] {
            [] => Self::unstructured(reader, topology)?,
            _ if crate::data::product(&extents) == node_count => {
                reader.data.limits.charge("a structured grid", node_count as u64, 32)?;
                Self::structured(&extents)
            }
            _ => {
                return Err(
                    document.error(topology, format_args!("the geometry has {node_count} nodes"))
                );
            }
        };
        let base: u32 = document.numbers(topology, "BaseOffset")?.first().copied().unwrap_or(0);
        for run in &mut cells.runs {
            if base > 0 {
                run.nodes.iter_mut().for_each(|node| *node = node.wrapping_sub(base));
            }
            let count = u32::try_from(node_count).unwrap_or(u32::MAX);
            // Without an early exit the common case compiles to vector instructions.
            let are_there =
                |_, nodes: &mut [u32]| nodes.iter().fold(true, |all, &node| all & (node < count));
            if !mesh_text::in_pieces(&mut run.nodes, are_there)
                && let Some(node) = run.nodes.iter().find(|&&node| node >= count)
            {
                let node = node.wrapping_add(base);
                let message = format_args!(
                    "a cell uses node {node}, but there are {node_count}, counted from {base}"
                );
                return Err(document.error(topology, message));
            }
        }
        if cells.origins.is_some() {
            reader
                .losses
                .insert("polylines and lists of points are split into single cells".into());
        }
        Ok(cells)
    }

    fn unstructured(reader: &mut Reader, topology: Id) -> Result<Self, Error> {
        let document = reader.document;
        let name = document[topology].word(&["TopologyType", "Type"]);
        let first = |attribute| {
            Ok::<_, Error>(document.numbers::<usize>(topology, attribute)?.first().copied())
        };
        let announced = first("NumberOfElements")?.or(first("Dimensions")?);
        let code = match (&*name, CellType::named(&name)) {
            ("mixed", _) => None,
            ("polygon", _) => Some(POLYGON),
            (_, Some(own)) => Some(own.code),
            _ => {
                return Err(document.unsupported(
                    topology,
                    format_args!("the topology {name:?} is not supported"),
                ));
            }
        };
        let fail = |cause: String| document.error(topology, cause);
        let (shape, stream) =
            if code == Some(POLYVERTEX) && document.named(topology, "DataItem")?.is_empty() {
                // Particles need no list: each node is a cell.
                let count =
                    announced.unwrap_or(0).saturating_mul(first("NodesPerElement")?.unwrap_or(1));
                reader.data.deliver(document, topology, count.min(u32::MAX as usize) * 4)?;
                (Vec::new(), Vec::from_iter(0..count as u32))
            } else {
                let array = reader.data.within(document, topology, Purpose::Indices)?;
                (array.shape, indices(array.values).map_err(fail)?)
            };
        let mut cells = Self::default();
        match code {
            None => cells.add_mixed(&stream).map_err(fail)?,
            Some(code) => {
                let stated =
                    first("NodesPerElement")?.or(shape.last().copied().filter(|_| shape.len() > 1));
                cells.add_uniform(code, stated, stream).map_err(fail)?;
            }
        }
        // For mixed cells, some programs announce the length of the list.
        if let Some(count) = announced.filter(|&count| code.is_some() && count > cells.rows) {
            return Err(fail(format!("{count} cells are announced, but there are {}", cells.rows)));
        }
        for run in cells.runs.iter_mut().filter(|run| run.kind.order() > 1) {
            arrange(&mut run.nodes, &vtk_positions(run.kind));
        }
        Ok(cells)
    }

    fn run(&mut self, kind: CellKind) -> &mut Run {
        if self.runs.last().is_none_or(|run| run.kind != kind) {
            self.runs.push(Run {
                kind,
                len: 0,
                nodes: Vec::new(),
                face_ends: Vec::new(),
                cell_ends: Vec::new(),
            });
        }
        self.runs.last_mut().expect("there is one by now")
    }

    /// Ends a row that has become `count` cells of the last run.
    fn end_row(&mut self, count: usize) {
        if count != 1 || self.origins.is_some() {
            let origins = self.origins.get_or_insert_with(|| (0..self.rows as u32).collect());
            origins.extend(std::iter::repeat_n(self.rows as u32, count));
        }
        if let Some(run) = self.runs.last_mut() {
            run.len += count;
        }
        self.rows += 1;
    }

    fn add_uniform(
        &mut self,
        code: u32,
        stated: Option<usize>,
        nodes: Vec<u32>,
    ) -> Result<(), String> {
        let cell_type = CellType::of_code(code);
        let usual = cell_type.map(|own| own.kind.node_count());
        let width = if code <= POLYGON { stated.or(usual) } else { usual };
        let width = width.filter(|&width| width > 0).ok_or("NodesPerElement is missing")?;
        if !nodes.len().is_multiple_of(width) || stated.is_some_and(|own| own > 1 && own != width) {
            let count = nodes.len();
            return Err(format!(
                "each cell has {width} nodes, which does not fit this array of {count} numbers"
            ));
        }
        match cell_type.filter(|_| usual == Some(width)) {
            Some(own) => {
                self.rows = nodes.len() / width;
                let len = self.rows;
                let run = self.run(own.kind);
                run.len = len;
                run.nodes = nodes;
                Ok(())
            }
            None => nodes.chunks(width).try_for_each(|row| self.add_counted(code, row)),
        }
    }

    fn add_counted(&mut self, code: u32, nodes: &[u32]) -> Result<(), String> {
        let count = match (code, nodes.len()) {
            (POLYVERTEX, count @ 1..) => {
                self.run(CellKind::linear(Shape::Point)).nodes.extend(nodes);
                count
            }
            (POLYLINE, count @ 2..) => {
                self.run(CellKind::linear(Shape::Line)).nodes.extend(nodes.windows(2).flatten());
                count - 1
            }
            (POLYGON, 1..) => {
                let run = self.run(CellKind::POLYGON);
                run.nodes.extend(nodes);
                run.face_ends.push(run.nodes.len() as u32);
                1
            }
            (_, count) => return Err(format!("cell {} has {count} nodes", self.rows + 1)),
        };
        self.end_row(count);
        Ok(())
    }

    /// Each cell is a code, for some types a count, and its nodes.
    fn add_mixed(&mut self, mut stream: &[u32]) -> Result<(), String> {
        fn counted<'s>(stream: &mut &'s [u32]) -> Option<&'s [u32]> {
            let count = *stream.split_off_first()?;
            stream.split_off(..count as usize)
        }
        let mut last: Option<CellType> = None;
        while let Some(&code) = stream.split_off_first() {
            let number = self.rows + 1;
            let cut = || format!("the list of mixed cells ends within cell {number}");
            match code {
                POLYVERTEX | POLYLINE | POLYGON => {
                    self.add_counted(code, counted(&mut stream).ok_or_else(cut)?)?
                }
                POLYHEDRON => {
                    let run = self.run(CellKind::POLYHEDRON);
                    for _ in 0..*stream.split_off_first().ok_or_else(cut)? {
                        run.nodes.extend(counted(&mut stream).ok_or_else(cut)?);
                        run.face_ends.push(run.nodes.len() as u32);
                    }
                    run.cell_ends.push(run.face_ends.len() as u32);
                    self.end_row(1);
                }
                _ => {
                    last = last.filter(|own| own.code == code).or_else(|| CellType::of_code(code));
                    let kind = last
                        .ok_or_else(|| {
                            format!("cell {number} has the code {code}, which is not supported")
                        })?
                        .kind;
                    self.run(kind)
                        .nodes
                        .extend_from_slice(stream.split_off(..kind.node_count()).ok_or_else(cut)?);
                    self.end_row(1);
                }
            }
        }
        Ok(())
    }

    /// An axis with one node lowers the dimension.
    fn structured(extents: &[usize]) -> Self {
        let mut axes = Vec::from_iter(
            extents.iter().rev().map(|&extent| extent as u32).filter(|&own| own > 1),
        );
        let shape = [Shape::Point, Shape::Line, Shape::Quad, Shape::Hex][axes.len()];
        axes.resize(3, 1);
        let node = |[i, j, k]: [u32; 3]| i + axes[0] * (j + axes[1] * k);
        let corners =
            Vec::from_iter(shape.corners().iter().map(|corner| node(corner.map(u32::from))));
        let [along_i, along_j, along_k] = [0, 1, 2].map(|axis| (axes[axis] - 1).max(1));
        let mut cells = Self {
            rows: along_i as usize * along_j as usize * along_k as usize,
            ..Self::default()
        };
        let len = cells.rows;
        let run = cells.run(CellKind::linear(shape));
        run.len = len;
        run.nodes.reserve_exact(len * corners.len());
        for k in 0..along_k {
            for j in 0..along_j {
                for i in 0..along_i {
                    run.nodes.extend(corners.iter().map(|corner| corner + node([i, j, k])));
                }
            }
        }
        cells
    }
}
