//! The table `hopr/Layout`: a file's habits and mortars, and what the mesh was when they were true.

use crate::build::{Boundary, Mortars};
use crate::condition::Joining;
use crate::tables::Habits;
use mesh_core::{Column, Dependence, Entity, Mesh, Table, Values};

const NAME: &str = "hopr/Layout";
/// Flags, fingerprint and the two halves of the mask of attributes; then the positions, if needed.
const HEAD: &str = "head";

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub habits: Habits,
    pub mortars: Mortars,
    /// The mesh's [`fingerprint`] when it was read.
    pub fingerprint: u32,
    /// Its [`positions`], if differences from coordinates are kept.
    pub positions: Option<u32>,
}

/// The values of a column, if it is there and has this type.
macro_rules! column {
    ($table:expr, $name:expr, $type:ident) => {
        match $table.column($name).map(|column| &column.values) {
            Some(Values::$type(values)) => values.clone(),
            _ => Vec::new(),
        }
    };
}

impl Layout {
    pub(crate) fn is_table(table: &Table) -> bool {
        table.name == NAME && table.column(HEAD).is_some()
    }

    pub(crate) fn of(mesh: &Mesh) -> Option<Self> {
        let table = mesh.tables().iter().find(|table| Self::is_table(table))?;
        let head = column!(table, HEAD, U32);
        let (&[flags, fingerprint, low, high], positions) = head.split_first_chunk()?;
        let habits = Habits {
            flags,
            attributes: u64::from(high) << 32 | u64::from(low),
            bilinear: column!(table, "types", U8),
            masters: column!(table, "masters", U8),
            ids: column!(table, "ids", I32),
            fem: column!(table, "fem", U32),
        };
        let mortars =
            Mortars { cells: column!(table, "mortars", U32), codes: column!(table, "sides", U8) };
        Some(Self { habits, mortars, fingerprint, positions: positions.first().copied() })
    }

    pub(crate) fn into_table(self) -> Table {
        let Habits { flags, attributes, bilinear, masters, ids, fem } = self.habits;
        let head = [flags, self.fingerprint, attributes as u32, (attributes >> 32) as u32];
        let mut columns = vec![
            Column::new(HEAD, 1, head.into_iter().chain(self.positions).collect::<Vec<_>>()),
            Column::new("types", 1, bilinear),
            Column::new("masters", 1, masters),
            Column::new("ids", 1, ids),
            Column::new("fem", 1, fem),
            Column::new("mortars", 1, self.mortars.cells).indexing(Entity::Cells, 0),
            Column::new("sides", 1, self.mortars.codes),
        ];
        columns.retain(|column| !column.values.is_empty());
        let mut table = Table::new(NAME, columns);
        // Mortars name local sides, and the solvers' two-dimensional builds rely on elements' axes.
        (table.dependence, table.layout_only) = (Dependence::CornerOrder, true);
        table
    }

    /// Whether the nodes are where they were, as far as it matters.
    pub(crate) fn positions_hold(&self, mesh: &Mesh) -> bool {
        self.positions.is_none_or(|recorded| recorded == positions(mesh))
    }
}

/// A multiplicative hash that is the same on every platform and in every version.
struct Hash(u64);

impl Hash {
    fn add(&mut self, word: u64) {
        self.0 = (self.0.rotate_left(29) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    }

    fn add_all<T: Copy + Into<u64>>(&mut self, words: &[T]) {
        self.add(words.len() as u64);
        words.iter().for_each(|&word| self.add(word.into()));
    }

    fn finish(mut self) -> u32 {
        self.add(0);
        (self.0 >> 32) as u32
    }
}

/// Sums up all that the computed tables depend on, apart from coordinates, zones and the codes that
/// say nothing about joins.
pub(crate) fn fingerprint(mesh: &Mesh, boundary: &Boundary) -> u32 {
    let mut hash = Hash(mesh.node_count() as u64 + 1);
    for run in mesh.runs() {
        let block = &mesh.blocks()[run.block()];
        let (rows, width) = (run.rows(), block.kind().node_count());
        hash.add_all(&[block.kind().shape() as u64, width as u64]);
        hash.add_all(&block.nodes()[rows.start * width..rows.end * width]);
    }
    for group in mesh.groups() {
        hash.add_all(group.name.as_bytes());
        hash.add_all(&group.members);
    }
    mesh.periodic_links().iter().for_each(|link| hash.add_all(link.pairs.as_flattened()));
    for joining in boundary.joinings() {
        hash.add(match joining {
            None => 0,
            Some(Joining::Border) => 1,
            Some(Joining::Inner) => 2,
            Some(Joining::Periodic(index)) => 1 << 32 | u64::from(index as u32),
        });
    }
    hash.finish()
}

/// Sums up the coordinates.
pub(super) fn positions(mesh: &Mesh) -> u32 {
    let mut hash = Hash(1);
    mesh.points().as_flattened().iter().for_each(|x| hash.add(x.to_bits()));
    hash.finish()
}
