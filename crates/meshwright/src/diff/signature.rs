//! Hashes of what is attached to each node and cell, which tell coincident ones apart.

use super::{DiffOptions, Part};
use mesh_core::{Entity, Mesh, Table, Values};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

/// How much two nodes or cells must share, besides their place, to be matched.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Strictness {
    Nothing,
    /// Labels, groups and the number of cells around a node.
    Membership,
    /// Also weights, fields, periodic links and tables, to the bit.
    Everything,
}

pub(super) struct Signatures {
    pub nodes: Vec<u64>,
    pub cells: Vec<u64>,
}

/// The finaliser of SplitMix64, over a running hash and the next value.
pub(super) const fn mix(hash: u64, value: u64) -> u64 {
    let x = hash.rotate_left(23).wrapping_add(value).wrapping_add(0x9E37_79B9_7F4A_7C15);
    let x = (x ^ (x >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let x = (x ^ (x >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    x ^ (x >> 31)
}

fn hash(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(value)
}

fn hash_row(seed: u64, values: &Values, row: usize, width: usize) -> u64 {
    let one = |at| if let Values::Text(all) = values { hash(&all[at]) } else { values.bits(at) };
    (row * width..(row + 1) * width).map(one).fold(seed, mix)
}

impl Signatures {
    pub(super) fn new(mesh: &Mesh, strictness: Strictness, options: &DiffOptions) -> Self {
        let mut all = Self { nodes: vec![0; mesh.node_count()], cells: vec![0; mesh.cell_count()] };
        if strictness >= Strictness::Everything {
            all.add_data(mesh, options);
        }
        if strictness >= Strictness::Membership {
            all.add_membership(mesh, options);
            for (cell, &signature) in mesh.cells().zip(&all.cells) {
                let nodes = mesh.polytope(cell).map_or(cell.nodes, |own| own.nodes());
                let share = mix(signature, nodes.len() as u64);
                for &node in nodes {
                    all.nodes[node as usize] = all.nodes[node as usize].wrapping_add(share);
                }
            }
        }
        all
    }

    /// The same for meshes that can be matched.
    pub(super) fn total(&self) -> u64 {
        self.nodes.iter().chain(&self.cells).fold(0, |sum, &one| sum.wrapping_add(mix(0, one)))
    }

    /// Adds a hash to each of some items. Sums do not depend on the order of attachments.
    fn add(&mut self, mesh: &Mesh, entity: Entity, items: impl Iterator<Item = (usize, u64)>) {
        let (signatures, numbers) = match entity {
            Entity::Nodes => (&mut self.nodes, None),
            Entity::CellsOf(kind) => (&mut self.cells, Some(mesh.cell_numbers(kind))),
            _ => (&mut self.cells, None),
        };
        for (item, hash) in items.filter(|(item, _)| *item < mesh.count(entity)) {
            let item = numbers.as_ref().map_or(item, |numbers| numbers[item] as usize);
            signatures[item] = signatures[item].wrapping_add(hash);
        }
    }

    fn add_membership(&mut self, mesh: &Mesh, options: &DiffOptions) {
        if options.compares(Part::Labels) {
            let hashed = |label: i64| mix(1, label as u64);
            self.add(mesh, Entity::Nodes, mesh.node_labels().iter().map(hashed).enumerate());
            self.add(mesh, Entity::Cells, mesh.cells().map(|cell| hashed(cell.label)).enumerate());
        }
        for group in mesh.groups().iter().filter(|_| options.compares(Part::Groups)) {
            let name = hash((&group.name, group.tag));
            self.add(mesh, group.entity, group.members.iter().map(|&item| (item as usize, name)));
        }
    }

    fn add_data(&mut self, mesh: &Mesh, options: &DiffOptions) {
        let weights = mesh.weights().unwrap_or_default().iter();
        self.add(mesh, Entity::Nodes, weights.map(|weight| mix(2, weight.to_bits())).enumerate());
        for field in mesh.fields().iter().filter(|_| options.compares(Part::Fields)) {
            let (name, width) =
                (hash((&field.name, field.step, field.time.map(f64::to_bits))), field.width());
            let item = |row: usize| field.subset.as_ref().map_or(row, |items| items[row] as usize);
            let rows = 0..field.values.len() / width;
            let hashes = rows.map(|row| (item(row), hash_row(name, &field.values, row, width)));
            self.add(mesh, field.entity, hashes);
        }
        for (link, seed) in mesh.periodic_links().iter().zip(3..) {
            let ends =
                link.pairs.as_flattened().iter().filter(|_| options.compares(Part::Periodic));
            let hashes = ends.zip(0..).map(|(&node, at)| (node as usize, mix(seed, at)));
            self.add(mesh, Entity::Nodes, hashes);
        }
        let tables =
            mesh.tables().iter().filter(|t| !t.layout_only && options.compares(Part::Tables));
        tables.for_each(|table| self.add_table(mesh, table));
    }

    fn add_table(&mut self, mesh: &Mesh, table: &Table) {
        for column in &table.columns {
            let (name, values) = (hash((&table.name, &column.name)), &column.values);
            if let Some(indexing) = column.indexes {
                // Rows that belong to nodes or cells move with them, so their position says nothing.
                let place = |at| if table.rows.is_some() { at % column.width } else { at } as u64;
                let item = |at| values.bits(at).wrapping_sub(indexing.base.into()) as usize;
                let hashes = (0..values.len()).map(|at| (item(at), mix(name, place(at))));
                self.add(mesh, indexing.entity, hashes);
            } else if let Some(entity) = table.rows {
                let hashes =
                    (0..column.rows()).map(|row| hash_row(name, values, row, column.width));
                self.add(mesh, entity, hashes.enumerate());
            }
        }
    }
}
