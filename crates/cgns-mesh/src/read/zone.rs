//! A zone's sizes and nodes, and the ways in which other nodes of the tree name its parts.

use crate::Error;
use crate::error::ensure;
use crate::tree::{File, Node};
use mesh_core::{Mesh, Values};
use std::array::from_fn;
use std::cell::Cell;
use std::ops::Range;

pub(super) struct Base<'a> {
    pub(super) node: &'a Node,
    pub(super) version: f64,
    pub(super) cell_dimension: usize,
    pub(super) space_dimension: usize,
}

/// Stands for an element that is no cell of the mesh.
pub(super) const NO_CELL: u32 = u32::MAX;

pub(super) struct Section<'a> {
    pub(super) node: &'a Node,
    /// The number of its first element.
    pub(super) first: i64,
    /// The cell of each element.
    pub(super) cells: Vec<u32>,
}

pub(super) struct Zone<'a> {
    pub(super) base: &'a Base<'a>,
    pub(super) node: &'a Node,
    pub(super) is_structured: bool,
    /// The number of indices that name a vertex.
    pub(super) rank: usize,
    /// The vertices along each index; 1 beyond the rank.
    pub(super) size: [usize; 3],
    /// Its vertices among the nodes of all zones.
    pub(super) nodes: Range<u32>,
    /// Its cells of the base's dimension, in the order of their values.
    pub(super) cells: Vec<u32>,
    /// By their numbers.
    pub(super) sections: Vec<Section<'a>>,
    /// The vertices and elements that ranges have named so far.
    named: Cell<usize>,
}

/// The indices in a box, the first running fastest. It may descend from its first corner.
pub(super) fn indices([from, to]: [[i64; 3]; 2]) -> impl Iterator<Item = [i64; 3]> {
    let along = move |axis: usize| {
        let span = to[axis] - from[axis];
        (0..=span.abs()).map(move |step| from[axis] + step * span.signum())
    };
    along(2).flat_map(move |k| along(1).flat_map(move |j| along(0).map(move |i| [i, j, k])))
}

impl<'a> Zone<'a> {
    /// Adds the zone's vertices to `points`.
    pub(super) fn read(
        file: &File,
        base: &'a Base,
        node: &'a Node,
        points: &mut Vec<[f64; 3]>,
    ) -> Result<Self, Error> {
        let is_structured = file.text_of(node, "ZoneType")?.is_none_or(|kind| kind == "Structured");
        let rank = if is_structured { base.cell_dimension.max(1) } else { 1 };
        let sizes = file.integers(node)?;
        ensure!(sizes.len() == 3 * rank, node, "it has {} sizes, not {}", sizes.len(), 3 * rank);
        let least = i64::from(is_structured);
        let count = sizes[..rank]
            .iter()
            .try_fold(1, |count: i64, &size| count.checked_mul(size).filter(|_| size >= least));
        let end = count.and_then(|count| (count as usize).checked_add(points.len()));
        let Some(end) = end.filter(|&end| end <= Mesh::MAX_COUNT) else {
            return Err(node.error(format!("it announces {:?} vertices", &sizes[..rank])));
        };
        let size = from_fn(|axis| if axis < rank { sizes[axis] as usize } else { 1 });
        let nodes = points.len() as u32..end as u32;
        let zone = Self {
            base,
            node,
            is_structured,
            rank,
            size,
            nodes,
            cells: Vec::new(),
            sections: Vec::new(),
            named: Cell::new(0),
        };
        if !zone.nodes.is_empty() {
            zone.read_points(file, points)?;
        }
        Ok(zone)
    }

    fn read_points(&self, file: &File, points: &mut Vec<[f64; 3]>) -> Result<(), Error> {
        let grid = self.node.require("GridCoordinates")?;
        let is_cylindrical =
            grid.child("CoordinateR").is_some() && grid.child("CoordinateTheta").is_some();
        ensure!(
            !is_cylindrical || grid.child("CoordinateY").is_some(),
            grid,
            "cylindrical and spherical coordinates are not supported"
        );
        for (axis, name) in ["CoordinateX", "CoordinateY", "CoordinateZ"].into_iter().enumerate() {
            // Plane meshes are often said to lie in space, and have no z.
            let is_optional = axis >= self.base.cell_dimension.max(1) && grid.child(name).is_none();
            if axis >= self.base.space_dimension || is_optional {
                continue;
            }
            let values = self.core_values(file, grid, grid.require(name)?, self.size)?;
            if points.is_empty() {
                *points = mesh_text::zeroed(self.nodes.len());
            }
            points.resize(self.nodes.end as usize, [0.; 3]);
            let values = values.to_f64();
            mesh_text::in_pieces(&mut points[self.nodes.start as usize..], |first, piece| {
                for (point, &x) in piece.iter_mut().zip(&values[first..]) {
                    point[axis] = x;
                }
                true
            });
        }
        Ok(())
    }

    /// An array of the given size, without the ghost layers that its parent announces.
    pub(super) fn core_values(
        &self,
        file: &File,
        parent: &Node,
        array: &Node,
        size: [usize; 3],
    ) -> Result<Values, Error> {
        let mut rind =
            parent.all("Rind_t").next().map_or(Ok(Vec::new()), |rind| file.integers(rind))?;
        ensure!(
            rind.iter().all(|layers| (0..1 << 32).contains(layers)),
            parent,
            "its Rind is {rind:?}"
        );
        rind.truncate(2 * self.rank);
        rind.resize(6, 0);
        let whole: [_; 3] =
            from_fn(|axis| size[axis] + (rind[2 * axis] + rind[2 * axis + 1]) as usize);
        let count = whole.iter().fold(1, |count: usize, &size| count.saturating_mul(size));
        let values = file.values(array)?;
        ensure!(values.number_type().is_some(), array, "it holds no numbers");
        ensure!(
            values.len() == count,
            array,
            "it has {} values, but the zone announces {count}",
            values.len()
        );
        if whole == size {
            return Ok(values);
        }
        let mut core = Vec::new();
        if !size.contains(&0) {
            let from = from_fn(|axis| rind[2 * axis]);
            let to = from_fn(|axis| from[axis] + size[axis] as i64 - 1);
            let at = |[i, j, k]: [i64; 3]| (i + whole[0] as i64 * (j + whole[1] as i64 * k)) as u32;
            core.extend(indices([from, to]).map(at));
        }
        Ok(values.select(&core, 1))
    }

    /// The node at indices that count from 1.
    pub(super) fn node_at(&self, index: [i64; 3], user: &Node) -> Result<u32, Error> {
        ensure!(
            (0..3).all(|axis| (1..=self.size[axis] as i64).contains(&index[axis])),
            user,
            "it uses vertex {:?}, but zone {:?} has {:?}",
            &index[..self.rank],
            self.node.name,
            &self.size[..self.rank]
        );
        let [i, j, k] = index.map(|own| own as usize - 1);
        Ok(self.nodes.start + (i + self.size[0] * (j + self.size[1] * k)) as u32)
    }

    /// The indices in a list or a range.
    pub(super) fn listed(&self, file: &File, set: &Node) -> Result<Vec<[i64; 3]>, Error> {
        let numbers = file.integers(set)?;
        ensure!(
            numbers.len().is_multiple_of(self.rank),
            set,
            "it does not hold {} indices for each item",
            self.rank
        );
        Ok(numbers
            .chunks(self.rank)
            .map(|index| from_fn(|axis| *index.get(axis).unwrap_or(&1)))
            .collect())
    }

    /// The two corners of a range.
    pub(super) fn corners(&self, file: &File, range: &Node) -> Result<[[i64; 3]; 2], Error> {
        self.listed(file, range)?
            .try_into()
            .map_err(|_| range.error("it does not hold two corners"))
    }

    pub(super) fn nodes_in_box(
        &self,
        corners: [[i64; 3]; 2],
        user: &Node,
    ) -> Result<Vec<u32>, Error> {
        for corner in corners {
            self.node_at(corner, user)?;
        }
        let nodes: Vec<_> =
            indices(corners).map(|index| self.node_at(index, user)).collect::<Result<_, _>>()?;
        self.count_named(nodes.len(), user)?;
        Ok(nodes)
    }

    /// A range takes a few bytes, whatever it names, so a small file could ask for any amount of memory.
    fn count_named(&self, count: usize, user: &Node) -> Result<(), Error> {
        let size =
            self.nodes.len() + self.sections.iter().map(|own| own.cells.len()).sum::<usize>();
        self.named.set(self.named.get() + count);
        ensure!(
            self.named.get() <= 64 * size + (1 << 16),
            user,
            "it and other ranges cover the zone 64 times over"
        );
        Ok(())
    }

    /// The nodes that a list or a range names.
    pub(super) fn nodes_in(&self, file: &File, set: &Node) -> Result<Vec<u32>, Error> {
        if set.name.contains("Range") {
            return self.nodes_in_box(self.corners(file, set)?, set);
        }
        self.listed(file, set)?.into_iter().map(|index| self.node_at(index, set)).collect()
    }

    /// The cells of the elements that some spans of numbers name.
    pub(super) fn cells_in(&self, spans: &[[i64; 2]], user: &Node) -> Result<Vec<u32>, Error> {
        let cell = |number: i64| {
            let after = self.sections.partition_point(|section| section.first <= number);
            let section = self.sections[..after].last();
            let cell =
                section.and_then(|section| section.cells.get((number - section.first) as usize));
            cell.copied().ok_or_else(|| {
                user.error(format!("it uses element {number}, which no section has"))
            })
        };
        let cells: Vec<_> = spans
            .iter()
            .flat_map(|&[first, last]| first..=last)
            .map(cell)
            .collect::<Result<_, _>>()?;
        self.count_named(cells.len() - spans.len(), user)?;
        Ok(cells)
    }

    /// The element numbers in a list or a range, as spans that include their ends.
    pub(super) fn spans(&self, file: &File, set: &Node) -> Result<Vec<[i64; 2]>, Error> {
        if set.name.contains("Range") {
            let [[a, ..], [b, ..]] = self.corners(file, set)?;
            return Ok(vec![[a.min(b), a.max(b)]]);
        }
        Ok(file.integers(set)?.into_iter().map(|number| [number; 2]).collect())
    }
}

/// The child that says which vertices or elements a node is about.
pub(super) fn point_set(node: &Node) -> Option<&Node> {
    ["ElementRange", "ElementList", "PointRange", "PointList"]
        .into_iter()
        .find_map(|name| node.child(name))
}

pub(super) fn location(file: &File, node: &Node) -> Result<String, Error> {
    Ok(file.text_of(node, "GridLocation")?.unwrap_or_else(|| "Vertex".into()))
}
