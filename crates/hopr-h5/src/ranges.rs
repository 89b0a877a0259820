//! A range of a file's elements as a mesh, and as the few bytes that turn that mesh into its rows again.
//!
//! This is how an archive stores a large file, so the models here are part of `.hexz` version 2. Each is
//! written once and runs in both directions. They predict, and code what differs: no content of the
//! tables is refused, but for ranges of rows that do not follow on from each other.

mod elements;
mod models;
mod nodes;
mod plan;
mod sides;
mod table;
mod uses;

pub use plan::{ElementRange, plan};

use crate::Error;
use crate::build::Volume;
use arith_coder::{Channel, Decoder, Encoder};
use mesh_core::{Column, Entity, Mesh, NumberType};
use table::Table;

/// What a range has beside `ElemInfo`, `SideInfo`, `NodeCoords` and `GlobalNodeIDs`.
#[derive(Clone, Debug, Default)]
struct Head {
    first_element: u64,
    has_barycentres: bool,
    has_fem: bool,
}

impl Head {
    /// The tables that the models code. Any others are columns of the mesh.
    fn modelled(&self) -> usize {
        4 + usize::from(self.has_barycentres) + 5 * usize::from(self.has_fem)
    }

    fn code(&mut self, channel: &mut impl Channel) {
        self.first_element = channel.raw(40, self.first_element);
        self.has_barycentres = channel.raw(1, self.has_barycentres.into()) == 1;
        self.has_fem = channel.raw(1, self.has_fem.into()) == 1;
    }
}

/// A range of elements, taken apart.
pub struct Split {
    /// The elements, labelled with their zones.
    pub mesh: Mesh,
    /// What [`join`] needs beside the mesh.
    pub rest: Vec<u8>,
    /// The highest of its `GlobalNodeIDs`.
    pub highest_node_id: u64,
}

impl ElementRange {
    /// `spans` holds the bytes of its [spans](Self::spans),
    /// and is left as it was. `None` if the elements cannot be told apart.
    pub fn split(&self, spans: &mut [Vec<u8>]) -> Option<Split> {
        let kept = spans[0].len();
        spans[0].extend(&self.last_row);
        let table = |(bytes, rows): (&mut Vec<u8>, &plan::Rows)| Table {
            bytes: std::mem::take(bytes),
            is_wide: rows.number.size() == 8,
        };
        let mut tables: Vec<Table> = spans.iter_mut().zip(&self.tables).map(table).collect();
        let result = self.split_tables(&mut tables);
        for (span, table) in spans.iter_mut().zip(tables) {
            *span = table.bytes;
        }
        spans[0].truncate(kept);
        result
    }

    fn split_tables(&self, tables: &mut [Table]) -> Option<Split> {
        let (modelled, others) = tables.split_at_mut(self.head.modelled());
        let mut mesh = nodes::gather(self.degree, modelled)?;
        let column = |(table, rows): (&Table, &plan::Rows)| {
            Column::new("", rows.width, table.to_values(rows.number))
        };
        let columns = others.iter().zip(&self.tables[modelled.len()..]).map(column).collect();
        let mut per_element = mesh_core::Table::new("", columns);
        per_element.rows = Some(Entity::Cells);
        mesh.add_table(per_element).ok()?;

        let mut encoder = Encoder::new();
        self.head.clone().code(&mut encoder);
        code_tables(&mut encoder, &mesh, &self.head, modelled)?;
        let highest = (0..modelled[3].len()).map(|row| modelled[3].get(row)).fold(0, i64::max);
        Some(Split { mesh, rest: encoder.finish(), highest_node_id: highest as u64 })
    }
}

/// Undoes [`ElementRange::split`]: gives the bytes of the spans, whose lengths are `lens`.
///
/// # Errors
/// If the three do not belong together.
pub fn join(mesh: &Mesh, rest: &[u8], lens: &[usize]) -> Result<Vec<Vec<u8>>, Error> {
    join_tables(mesh, rest, lens)
        .ok_or_else(|| Error::Format("the rows do not fit the mesh".into()))
}

fn join_tables(mesh: &Mesh, rest: &[u8], lens: &[usize]) -> Option<Vec<Vec<u8>>> {
    let mut decoder = Decoder::new(rest);
    let mut head = Head::default();
    head.code(&mut decoder);
    let zeros = |&len: &usize| Table { bytes: vec![0; len], is_wide: false };
    let mut tables: Vec<Table> = lens.get(..head.modelled())?.iter().map(zeros).collect();
    code_tables(&mut decoder, mesh, &head, &mut tables)?;
    decoder.finish().ok()?;
    tables[0].bytes.truncate(lens[0]);
    for Column { values, .. } in &mesh.tables().first()?.columns {
        let is_wide = values.number_type().map(NumberType::size)? == 8;
        tables.push(Table::from_values(values, is_wide));
    }
    let spans: Vec<_> = tables.into_iter().map(|table| table.bytes).collect();
    spans.iter().map(Vec::len).eq(lens.iter().copied()).then_some(spans)
}

fn code_tables<C: Channel>(
    channel: &mut C,
    mesh: &Mesh,
    head: &Head,
    tables: &mut [Table],
) -> Option<()> {
    let is_solid = |block: &mesh_core::CellBlock| block.kind().shape().dimension() == 3;
    mesh.blocks().iter().all(is_solid).then_some(())?;
    let volume = &Volume::new(mesh, &Vec::from_iter(0..mesh.cell_count() as u32)).ok()?;
    for table in tables.iter_mut() {
        table.is_wide = channel.raw(1, table.is_wide.into()) == 1;
    }
    let ([elements, sides, coordinates, ids], optional) = tables.split_first_chunk_mut()?;
    let first = head.first_element as i64;
    let outlines = elements::code(channel, volume, mesh, elements)?;
    let is_on_cut = sides::code(channel, volume, first, &outlines, sides)?;
    let ids = nodes::code_ids(channel, volume, &is_on_cut, ids)?;
    nodes::code_copies(channel, volume, coordinates)?;
    let (barycentres, fem) = optional.split_at_mut(head.has_barycentres.into());
    for table in barycentres {
        nodes::code_barycentres(channel, volume, table)?;
    }
    if let Some(tables) = fem.first_chunk_mut() {
        uses::code(channel, volume, first, &ids, tables)?;
    }
    Some(())
}
