//! What spans the chunks, as a mesh without nodes.
//!
//! Its first table has a column for each group and each subset: the list, unless that is ascending. The
//! second has the pairs and the transform of each periodic link. The mesh's own tables follow. One with a
//! row for each node or cell has no rows here, and if the chunks lack them, a further table does have them.

use super::split::with_rows;
use mesh_core::{Column, Error, Mesh, PeriodicLink, Table, Values};

/// Less than this is worth repeating in each chunk, so that a part of the mesh has it too.
const SHORT_BYTES: usize = 1024;

/// Columns that hold numbers of nodes or cells would mean nothing in a chunk.
pub(super) fn has_rows_in_chunks(table: &Table) -> bool {
    table.rows.is_some() && table.columns.iter().all(|column| column.indexes.is_none())
}

pub(super) fn is_repeated_in_chunks(table: &Table) -> bool {
    let bytes = |column: &Column| match &column.values {
        Values::Text(texts) => texts.iter().map(|text| text.len() + 1).sum(),
        numbers => 2 * numbers.len(),
    };
    table.is_self_contained()
        && !table.layout_only
        && table.columns.iter().map(bytes).sum::<usize>() < SHORT_BYTES
}

pub(super) fn is_short(comments: &[String]) -> bool {
    comments.iter().map(|line| line.len() + 1).sum::<usize>() < SHORT_BYTES
}

fn lists(mesh: &Mesh) -> impl Iterator<Item = &[u32]> {
    let subsets = mesh.fields().iter().filter_map(|field| field.subset.as_deref());
    mesh.groups().iter().map(|group| &group.members[..]).chain(subsets)
}

/// Whether the rest changes if the mesh is renumbered.
pub(crate) fn follows_numbering(mesh: &Mesh) -> bool {
    let mut columns = mesh.tables().iter().flat_map(|table| &table.columns);
    !mesh.periodic_links().is_empty()
        || columns.any(|column| column.indexes.is_some())
        || mesh.fields().iter().any(|field| field.subset.is_some())
        || !mesh.groups().iter().all(|group| group.members.is_sorted())
}

/// Whether the chunks lack anything but the order of lists and the layout of the file.
pub(crate) fn says_more_than_chunks(mesh: &Mesh) -> bool {
    let is_lacking = |table: &Table| {
        !(table.layout_only || has_rows_in_chunks(table) || is_repeated_in_chunks(table))
    };
    !mesh.periodic_links().is_empty()
        || !is_short(mesh.comments())
        || mesh.tables().iter().any(is_lacking)
}

pub(crate) fn rest_of(mesh: &Mesh) -> Result<Mesh, Error> {
    let mut rest = Mesh::new(3, Vec::new())?;
    let order = |list: &[u32]| {
        Column::new("", 1, if list.is_sorted() { Vec::new() } else { list.to_vec() })
    };
    let mut orders: Vec<_> = lists(mesh).map(order).collect();
    orders
        .truncate(orders.iter().rposition(|own| !own.values.is_empty()).map_or(0, |last| last + 1));
    rest.add_table(Table::new("", orders))?;
    let link = |link: &PeriodicLink| {
        let transform = link.transform.as_slice().concat();
        [Column::new("", 2, link.pairs.concat()), Column::new("", 1, transform)]
    };
    rest.add_table(Table::new("", mesh.periodic_links().iter().flat_map(link).collect()))?;
    for table in mesh.tables() {
        if table.rows.is_some() {
            rest.add_table(with_rows(table, &[]))?;
        }
        if !has_rows_in_chunks(table) {
            let mut own = table.clone();
            own.rows = None;
            rest.add_table(own)?;
        }
    }
    rest.set_comments(mesh.comments().to_vec());
    Ok(rest)
}

/// The rest, taken apart again.
#[derive(Default)]
pub(crate) struct Rest {
    /// The lists that are not ascending; the others are empty, or past the end.
    orders: std::vec::IntoIter<Vec<u32>>,
    subsets: std::vec::IntoIter<bool>,
    links: Vec<PeriodicLink>,
    tables: Vec<Table>,
    comments: Vec<String>,
}

impl Rest {
    /// `subsets` tells for each field on a subset whether the chunks have it; all do if it is empty.
    pub(crate) fn new(mut rest: Mesh, subsets: &[bool]) -> Option<Self> {
        let mut tables = rest.take_tables().into_iter();
        let numbers = |column: Column| match column.values {
            Values::U32(numbers) => Some(numbers),
            _ => None,
        };
        let orders: Vec<_> =
            tables.next()?.columns.into_iter().map(numbers).collect::<Option<_>>()?;
        let link = |[pairs, transform]: &[Column; 2]| {
            let mut link = PeriodicLink::new(numbers(pairs.clone())?.as_chunks().0.to_vec());
            link.transform = transform.values.to_f64()[..].try_into().ok();
            Some(link)
        };
        let links = tables.next()?.columns.as_chunks().0.iter().map(link).collect::<Option<_>>()?;
        let comments = rest.comments().to_vec();
        Some(Self {
            orders: orders.into_iter(),
            subsets: Vec::from(subsets).into_iter(),
            links,
            tables: tables.collect(),
            comments,
        })
    }

    /// The members of the next group, unless they ascend.
    pub(super) fn next_group(&mut self) -> Option<Vec<u32>> {
        self.orders.next().filter(|order| !order.is_empty())
    }

    /// The same for the next subset, once all groups are taken.
    pub(super) fn next_subset(&mut self) -> Option<Vec<u32>> {
        while self.subsets.next() == Some(false) {
            self.orders.next();
        }
        self.next_group()
    }

    /// Gives a mesh its links and comments, and its tables in their order. `merged` are the chunks' tables.
    pub(super) fn attach(self, mesh: &mut Mesh, merged: Vec<Table>) -> Result<(), Error> {
        for link in self.links {
            mesh.add_periodic_link(link)?;
        }
        let mut merged = merged.into_iter();
        let mut tables = self.tables.into_iter();
        while let Some(mut table) = tables.next() {
            if table.rows.is_some() {
                let filled = if has_rows_in_chunks(&table) { merged.next() } else { tables.next() };
                table.columns =
                    filled.ok_or_else(|| Error::Invalid("a table is missing".into()))?.columns;
            }
            mesh.add_table(table)?;
        }
        mesh.set_comments(self.comments);
        Ok(())
    }
}
