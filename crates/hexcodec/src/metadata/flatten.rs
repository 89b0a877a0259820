//! Taking a mesh apart into its metadata and its arrays. `unflatten` is the reverse.

use super::codes::{BASES, DEPENDENCES, FIELD_KINDS, write_kind};
use crate::attributes::array::{self, Array, Domain, MAX_COLUMNS, Role};
use crate::support::wire::Writer;
use mesh_core::{Entity, Field, Group, Labels, Mesh, NumberType, Table, Values};

/// Which arrays go into the same streams.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Grouping {
    /// All of them, as version 1 has it.
    Together,
    /// Each field has its own.
    ByField,
    /// So has each table, so that one which changes from step to step does not keep the steps from
    /// sharing the rest.
    ForSharing,
}

struct Flattener<'a> {
    mesh: &'a Mesh,
    description: Writer,
    arrays: Vec<Array>,
    grouping: Grouping,
    last_group: usize,
}

/// Returns the plain bytes that follow the header, and the arrays in the order in which they are
/// named.
pub(crate) fn flatten(mesh: &Mesh, grouping: Grouping) -> (Vec<u8>, Vec<Array>) {
    let mut parts = Flattener {
        mesh,
        description: Writer::default(),
        arrays: Vec::new(),
        grouping,
        last_group: 0,
    };
    parts.nodes();
    parts.cells();
    parts.list(mesh.groups(), Flattener::group);
    parts.list(mesh.fields(), Flattener::field);
    parts.list(mesh.periodic_links(), |parts, link| {
        parts.indices(2, link.pairs.as_flattened());
        parts.description.option(link.transform, |description, matrix| {
            for real in matrix {
                description.real(real);
            }
        });
    });
    parts.list(mesh.tables(), Flattener::table);
    parts.list(mesh.comments(), |parts, comment| parts.description.text(comment));
    (parts.description.0, parts.arrays)
}

impl Flattener<'_> {
    fn list<T>(&mut self, items: &[T], write: impl Fn(&mut Self, &T)) {
        self.description.count(items.len());
        for item in items.iter() {
            write(self, item);
        }
    }

    fn nodes(&mut self) {
        self.description.one_of(&BASES, self.mesh.basis());
        if self.description.flag(self.mesh.weights().is_some()) {
            let bits =
                self.mesh.weights().unwrap_or_default().iter().map(|weight| weight.to_bits());
            self.arrays.push(Array::new(Domain::Nodes, NumberType::F64, 1, bits.collect()));
        }
        self.labels(Domain::Nodes, self.mesh.node_labels());
        self.ids(self.mesh.node_ids());
    }

    fn cells(&mut self) {
        let blocks = self.mesh.blocks();
        let runs = self.mesh.runs();
        let is_plain = runs.is_sorted_by(|a, b| a.block() < b.block());
        if self.description.flag(!is_plain) {
            self.indices(
                2,
                &runs
                    .iter()
                    .flat_map(|run| [run.block() as u32, run.rows().len() as u32])
                    .collect::<Vec<_>>(),
            );
        }
        for (position, block) in blocks.iter().enumerate() {
            self.labels(Domain::Cells(position), block.labels());
        }
        self.ids(self.mesh.cell_ids());
    }

    fn labels(&mut self, domain: Domain, labels: &Labels) {
        self.description.option(labels.as_uniform(), Writer::signed);
        if labels.as_uniform().is_none() {
            self.arrays.push(Array::new(
                domain,
                NumberType::I64,
                1,
                labels.iter().map(|label| label as u64).collect(),
            ));
        }
    }

    fn ids(&mut self, ids: Option<&[i64]>) {
        if self.description.flag(ids.is_some()) {
            let bits = ids.unwrap_or_default().iter().map(|&id| id as u64);
            self.arrays.push(Array::new(Domain::Free, NumberType::I64, 1, bits.collect()));
        }
    }

    fn indices(&mut self, width: usize, indices: &[u32]) {
        self.arrays.push(Array::new(
            Domain::Free,
            NumberType::U32,
            width,
            indices.iter().map(|&index| index.into()).collect(),
        ));
    }

    /// 0 for none.
    fn entity(&mut self, entity: Option<Entity>) {
        match entity {
            None => self.description.count(0),
            Some(Entity::Nodes) => self.description.count(1),
            Some(Entity::CellsOf(kind)) => {
                self.description.count(3);
                write_kind(&mut self.description, kind);
            }
            Some(_) => self.description.count(2),
        }
    }

    /// An array on all cells is split by kind, since each kind is predicted on its own.
    fn values(&mut self, rows: Option<Entity>, width: usize, values: &Values) {
        let Some(number_type) = values.number_type() else { return };
        let mesh = self.mesh;
        let bits = (0..values.len()).map(|index| values.bits(index)).collect::<Vec<_>>();
        let domain = match rows.filter(|_| width <= MAX_COLUMNS && !bits.is_empty()) {
            Some(Entity::Nodes) => Domain::Nodes,
            Some(Entity::CellsOf(kind)) => mesh
                .blocks()
                .iter()
                .position(|block| block.kind() == kind)
                .map_or(Domain::Free, Domain::Cells),
            Some(Entity::Cells) => {
                for (position, block) in mesh.blocks().iter().enumerate() {
                    let share = array::gather(&bits, width, &mesh.cell_numbers(block.kind()));
                    self.arrays.push(Array::new(
                        Domain::Cells(position),
                        number_type,
                        width,
                        share,
                    ));
                }
                return;
            }
            _ => Domain::Free,
        };
        self.arrays.push(Array::new(domain, number_type, width, bits));
    }

    fn group(&mut self, group: &Group) {
        self.description.text(&group.name);
        self.entity(Some(group.entity));
        self.description.option(group.tag, Writer::signed);
        self.description.option(group.dimension.map(usize::from), Writer::count);
        self.indices(1, &group.members);
    }

    fn field(&mut self, field: &Field) {
        self.description.text(&field.name);
        self.entity(Some(field.entity));
        self.description.one_of(&FIELD_KINDS, field.kind);
        self.description.count(field.components);
        self.description.count(field.samples);
        self.description.option(field.time, Writer::real);
        self.description.option(field.step, Writer::signed);
        if self.description.flag(field.subset.is_some()) {
            self.indices(1, field.subset.as_deref().unwrap_or_default());
        }
        let first = self.arrays.len();
        self.values(field.subset.is_none().then_some(field.entity), field.width(), &field.values);
        if self.grouping != Grouping::Together {
            self.set_apart(first, Role::Field);
        }
    }

    /// Makes the arrays from `first` on a new group.
    fn set_apart(&mut self, first: usize, role: Role) {
        self.last_group += usize::from(first < self.arrays.len());
        for array in &mut self.arrays[first..] {
            array.layout.group = self.last_group;
            array.layout.role = role;
        }
    }

    fn table(&mut self, table: &Table) {
        self.description.text(&table.name);
        self.entity(table.rows);
        self.description.one_of(&DEPENDENCES, table.dependence);
        self.description.flag(table.layout_only);
        let first = self.arrays.len();
        self.list(&table.columns, |parts, column| {
            parts.description.text(&column.name);
            parts.description.count(column.width);
            parts.entity(column.indexes.map(|indexing| indexing.entity));
            if let Some(indexing) = column.indexes {
                parts.description.count(indexing.base.into());
            }
            parts.description.flag(column.values.number_type().is_none());
            match &column.values {
                Values::Text(texts) => {
                    parts.list(texts, |parts, text| parts.description.text(text))
                }
                numbers => parts.values(table.rows, column.width, numbers),
            }
        });
        if self.grouping == Grouping::ForSharing {
            self.set_apart(first, Role::Other);
        }
    }
}
