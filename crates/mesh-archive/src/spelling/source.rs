//! The arrays of a mesh, as rows and columns that a run can print.

use super::cell_lists;
use super::number::Number;
use mesh_core::{Column, Entity, Labels, Mesh, Values};
use std::sync::OnceLock;

/// Computes the arrays that a format stores in its files but not in the mesh.
pub type Derive = fn(&Mesh) -> Vec<Column>;

/// An array. The numbers are places in the mesh's lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Source {
    Zero,
    Row,
    Points,
    NodeLabels,
    NodeIds,
    Weights,
    CellNodes,
    CellLabels,
    CellIds,
    /// The number of nodes in each cell and all before it.
    CellEnds,
    /// The tag of each cell's first group.
    GroupTags,
    Members(usize),
    Values(usize),
    Subset(usize),
    Pairs(usize),
    Column(usize, usize),
    Derived(usize),
    /// One of the [`cell_lists`].
    CellList(usize),
}

impl Source {
    /// Whether it holds nothing of the mesh, so that any integer can be had from it by an offset.
    pub(super) const fn is_loose(self) -> bool {
        matches!(self, Self::Zero | Self::Row)
    }
}

/// What an integer is the index of, if it is printed as that item's id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Ids {
    None,
    Nodes,
    Cells,
}

/// Where a slot takes its value from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Origin {
    pub(super) source: Source,
    pub(super) column: usize,
    pub(super) ids: Ids,
    pub(super) offset: i64,
}

impl Origin {
    pub(super) const fn of(source: Source, column: usize) -> Self {
        Self { source, column, ids: Ids::None, offset: 0 }
    }
}

pub(crate) struct Sources<'a> {
    pub(super) mesh: &'a Mesh,
    derive: Derive,
    derived: OnceLock<Vec<Column>>,
    cell_ends: OnceLock<Vec<i64>>,
    cell_lists: OnceLock<[Vec<u32>; cell_lists::COUNT]>,
    group_tags: OnceLock<Vec<i64>>,
}

#[derive(Clone, Copy)]
enum Data<'a> {
    /// The row's index times this, plus that.
    Linear(i64, i64),
    Reals(&'a [f64]),
    Indices(&'a [u32]),
    Integers(&'a [i64]),
    Labels(&'a Labels),
    Values(&'a Values),
    CellNodes,
    CellLabels,
}

/// A source, found in the mesh.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    data: Data<'a>,
    /// For the nodes of cells it is 1, since it differs from row to row.
    pub(super) width: usize,
    pub(super) rows: usize,
}

/// An origin, found in the mesh.
#[derive(Clone, Copy)]
pub(super) struct Tap<'a> {
    pub(super) view: View<'a>,
    pub(super) column: usize,
    ids: Option<&'a [i64]>,
    pub(super) offset: i64,
}

/// A row's index, with the cell of that number if there is one and it is needed.
#[derive(Clone, Copy, Default)]
pub(super) struct Row<'a> {
    pub(super) index: usize,
    /// The place of the cell's kind.
    pub(super) kind: usize,
    pub(super) nodes: &'a [u32],
    label: i64,
}

impl<'a> Sources<'a> {
    pub(crate) const fn new(mesh: &'a Mesh, derive: Derive) -> Self {
        Self {
            mesh,
            derive,
            derived: OnceLock::new(),
            cell_ends: OnceLock::new(),
            cell_lists: OnceLock::new(),
            group_tags: OnceLock::new(),
        }
    }

    pub(super) fn derived(&self) -> &[Column] {
        self.derived.get_or_init(|| (self.derive)(self.mesh))
    }

    /// `None` if the mesh has no such array of numbers.
    pub(super) fn view(&self, source: Source) -> Option<View<'_>> {
        let mesh = self.mesh;
        let (nodes, cells) = (mesh.node_count(), mesh.cell_count());
        let ids = |ids: Option<&'a [i64]>| ids.map_or(Data::Linear(1, 1), Data::Integers);
        let (data, width, len) = match source {
            Source::Zero => (Data::Linear(0, 0), 1, usize::MAX),
            Source::Row => (Data::Linear(1, 0), 1, usize::MAX),
            Source::Points => (Data::Reals(mesh.points().as_flattened()), 3, 3 * nodes),
            Source::NodeLabels => (Data::Labels(mesh.node_labels()), 1, nodes),
            Source::NodeIds => (ids(mesh.node_ids()), 1, nodes),
            Source::Weights => (Data::Reals(mesh.weights()?), 1, nodes),
            Source::CellNodes => (Data::CellNodes, 1, cells),
            Source::CellLabels => (Data::CellLabels, 1, cells),
            Source::CellIds => (ids(mesh.cell_ids()), 1, cells),
            Source::CellEnds => (self.cell_ends(), 1, cells),
            Source::GroupTags => {
                (Data::Integers(self.group_tags.get_or_init(|| group_tags(mesh))), 1, cells)
            }
            Source::Members(group) => indices(&mesh.groups().get(group)?.members, 1),
            Source::Values(field) => {
                let field = mesh.fields().get(field)?;
                numbers(&field.values, field.width())?
            }
            Source::Subset(field) => indices(mesh.fields().get(field)?.subset.as_ref()?, 1),
            Source::Pairs(link) => {
                indices(mesh.periodic_links().get(link)?.pairs.as_flattened(), 2)
            }
            Source::Column(table, column) => {
                let column = mesh.tables().get(table)?.columns.get(column)?;
                numbers(&column.values, column.width)?
            }
            Source::CellList(list) => {
                indices(self.cell_lists.get_or_init(|| cell_lists::of(mesh)).get(list)?, 1)
            }
            Source::Derived(place) => {
                let column = self.derived().get(place)?;
                numbers(&column.values, column.width)?
            }
        };
        Some(View { data, width, rows: len.checked_div(width)? })
    }

    pub(super) fn tap(&self, origin: Origin) -> Option<Tap<'_>> {
        let view = self.view(origin.source)?;
        let ids = match origin.ids {
            Ids::None => None,
            Ids::Nodes => self.mesh.node_ids(),
            Ids::Cells => self.mesh.cell_ids(),
        };
        let from_one = origin.ids != Ids::None && ids.is_none();
        let offset = origin.offset.wrapping_add(from_one.into());
        let has_column = origin.column < view.width || origin.source == Source::CellNodes;
        has_column.then_some(Tap { view, column: origin.column, ids, offset })
    }

    #[inline]
    pub(super) fn row(&self, index: usize, with_cell: bool) -> Row<'a> {
        if !with_cell || index >= self.mesh.cell_count() {
            return Row { index, ..Row::default() };
        }
        let cell = self.mesh.cell(index);
        Row { index, kind: cell.block, nodes: cell.nodes, label: cell.label }
    }

    fn cell_ends(&self) -> Data<'_> {
        if let [run] = self.mesh.runs() {
            let width = self.mesh.blocks()[run.block()].kind().node_count() as i64;
            return Data::Linear(width, width);
        }
        Data::Integers(self.cell_ends.get_or_init(|| {
            let add = |end: &mut i64, width: usize| {
                *end += width as i64;
                Some(*end)
            };
            self.mesh.cells().map(|cell| cell.nodes.len()).scan(0, add).collect()
        }))
    }
}

const fn indices(all: &[u32], width: usize) -> (Data<'_>, usize, usize) {
    (Data::Indices(all), width, all.len())
}

fn numbers(values: &Values, width: usize) -> Option<(Data<'_>, usize, usize)> {
    let data = match values {
        Values::Text(_) => return None,
        Values::F64(all) => Data::Reals(all),
        Values::I64(all) => Data::Integers(all),
        _ => Data::Values(values),
    };
    Some((data, width, values.len()))
}

fn group_tags(mesh: &Mesh) -> Vec<i64> {
    let mut tags = vec![0; mesh.cell_count()];
    for group in mesh.groups().iter().rev().filter(|group| group.entity == Entity::Cells) {
        let Some(tag) = group.tag else { continue };
        for &cell in &group.members {
            tags[cell as usize] = tag;
        }
    }
    tags
}

impl View<'_> {
    pub(super) const fn needs_cell(&self) -> bool {
        matches!(self.data, Data::CellNodes | Data::CellLabels)
    }

    pub(super) const fn is_single(&self) -> bool {
        matches!(self.data, Data::Values(Values::F32(_)))
    }
}

impl Tap<'_> {
    /// The row must be one of the view's. Any other index that is out of range gives 0.
    #[inline(always)]
    pub(super) fn get(&self, row: &Row) -> Number {
        let at = || row.index * self.view.width + self.column;
        let integer = match self.view.data {
            Data::CellNodes => row.nodes.get(self.column).map_or(0, |&node| node.into()),
            Data::Reals(all) => return Number::Real(all[at()]),
            Data::Linear(step, first) => (row.index as i64).wrapping_mul(step).wrapping_add(first),
            Data::CellLabels => row.label,
            Data::Indices(all) => all[at()].into(),
            Data::Integers(all) => all[at()],
            Data::Labels(labels) => labels.get(row.index),
            Data::Values(Values::F32(all)) => return Number::of_single(all[at()]),
            Data::Values(values) => values.bits(at()) as i64,
        };
        let id = self.ids.map_or(integer, |ids| ids.get(integer as usize).copied().unwrap_or(0));
        Number::Integer(id.wrapping_add(self.offset))
    }
}
