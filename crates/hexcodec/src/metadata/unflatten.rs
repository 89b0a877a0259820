//! Putting a mesh together from its metadata and its arrays, in the order of `flatten`.

use super::codes::{BASES, DEPENDENCES, FIELD_KINDS, read_kind};
use super::header::Header;
use crate::attributes::array::{self, Array, Domain};
use crate::support::wire::Reader;
use mesh_core::{
    CellKind, Column, Entity, Field, Group, Labels, Mesh, PeriodicLink, Polytopes, Table, Values,
};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

struct Unflattener<'a> {
    header: &'a Header,
    description: Reader<'a>,
    arrays: std::vec::IntoIter<Array>,
    mesh: Mesh,
}

/// `cells` holds the node lists of each kind, and `polytopes` the faces of those that have any.
pub(crate) fn unflatten(
    header: &Header,
    description: &[u8],
    points: Vec<[f64; 3]>,
    (cells, polytopes): (Vec<Vec<u32>>, Vec<Polytopes>),
    arrays: Vec<Array>,
) -> Result<Mesh> {
    let mesh = Mesh::new(header.space_dimension, points)?;
    let mut parts =
        Unflattener { header, description: Reader(description), arrays: arrays.into_iter(), mesh };
    parts.nodes()?;
    parts.cells(cells, &polytopes)?;
    parts.list(Unflattener::group)?;
    parts.list(Unflattener::field)?;
    parts.list(Unflattener::periodic_link)?;
    parts.list(Unflattener::table)?;
    let comments = parts.list(|parts| Ok(parts.description.text()?))?;
    parts.mesh.set_comments(comments);
    if parts.description.0.is_empty() && parts.arrays.len() == 0 {
        Ok(parts.mesh)
    } else {
        Err("some of it is never used".into())
    }
}

impl Unflattener<'_> {
    fn list<T>(&mut self, read: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..self.description.list_len()?).map(|_| read(self)).collect()
    }

    fn array(&mut self) -> Result<Array> {
        Ok(self.arrays.next().ok_or("an array is missing")?)
    }

    fn integers(&mut self) -> Result<Vec<i64>> {
        Ok(self.array()?.bits.into_iter().map(|bits| bits as i64).collect())
    }

    fn indices(&mut self) -> Result<Vec<u32>> {
        Ok(self
            .array()?
            .bits
            .into_iter()
            .map(u32::try_from)
            .collect::<std::result::Result<_, _>>()?)
    }

    fn option<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        self.description.flag()?.then(|| read(self)).transpose()
    }

    fn labels(&mut self, count: usize) -> Result<Labels> {
        Ok(match self.description.option(Reader::signed)? {
            Some(label) => Labels::uniform(label, count),
            None => self.integers()?.into(),
        })
    }

    fn nodes(&mut self) -> Result<()> {
        self.mesh.set_basis(self.description.one_of(&BASES)?);
        let weights =
            self.option(|parts| Ok(parts.array()?.bits.into_iter().map(f64::from_bits).collect()))?;
        self.mesh.set_weights(weights)?;
        let labels = self.labels(self.header.node_count)?;
        self.mesh.set_node_labels(labels)?;
        let ids = self.option(Self::integers)?;
        Ok(self.mesh.set_node_ids(ids)?)
    }

    /// Adds the next cells of a kind. For polygons and polyhedra, `nodes` only counts them.
    fn add_cells(
        &mut self,
        kind: CellKind,
        nodes: Vec<u32>,
        polytopes: &[Polytopes],
    ) -> Result<()> {
        let labels = Labels::uniform(0, nodes.len() / kind.node_count());
        let Some(block) = polytopes.iter().find(|block| block.kind() == kind) else {
            return Ok(self.mesh.add_cells(kind, nodes, labels)?);
        };
        let first = self.mesh.count(Entity::CellsOf(kind));
        Ok(self
            .mesh
            .add_polytopes(block.select(first..first + nodes.len(), |node| node), labels)?)
    }

    fn cells(&mut self, cells: Vec<Vec<u32>>, polytopes: &[Polytopes]) -> Result<()> {
        let kinds = &self.header.kinds;
        if let Some(runs) = self.option(Self::indices)? {
            let mut unused: Vec<&[u32]> = cells.iter().map(Vec::as_slice).collect();
            kinds.iter().try_for_each(|&(kind, _)| {
                self.mesh.add_cells(kind, Vec::new(), Labels::default())
            })?;
            for &[position, count] in runs.as_chunks().0 {
                let (kind, _) =
                    *kinds.get(position as usize).ok_or("a run names no kind of cell")?;
                let nodes =
                    unused[position as usize].split_off(..count as usize * kind.node_count());
                self.add_cells(kind, nodes.ok_or("a run is too long")?.to_vec(), polytopes)?;
            }
        } else {
            for (&(kind, _), nodes) in kinds.iter().zip(cells) {
                self.add_cells(kind, nodes, polytopes)?;
            }
        }
        for &(kind, count) in kinds {
            let labels = Some(self.labels(count)?).filter(|labels| labels.len() == count);
            self.mesh.set_cell_labels(kind, labels.ok_or("labels are missing")?)?;
        }
        let ids = self.option(Self::integers)?;
        Ok(self.mesh.set_cell_ids(ids)?)
    }

    fn entity(&mut self) -> Result<Option<Entity>> {
        Ok(match self.description.count(3)? {
            0 => None,
            1 => Some(Entity::Nodes),
            2 => Some(Entity::Cells),
            _ => Some(Entity::CellsOf(read_kind(&mut self.description)?)),
        })
    }

    fn named_entity(&mut self) -> Result<(String, Entity)> {
        Ok((self.description.text()?, self.entity()?.ok_or("a group or field belongs to nothing")?))
    }

    fn values(&mut self, rows: Option<Entity>) -> Result<Values> {
        let first = self.array()?;
        let layout = first.layout;
        if rows != Some(Entity::Cells) || layout.domain != Domain::Cells(0) {
            return Ok(first.into_values());
        }
        let shares: Vec<Array> = std::iter::once(first)
            .chain(self.arrays.by_ref().take(self.header.kinds.len() - 1))
            .collect();
        let fits = |(position, share): (usize, &Array)| {
            share.layout.domain == Domain::Cells(position) && share.layout.width == layout.width
        };
        if shares.len() < self.header.kinds.len() || !shares.iter().enumerate().all(fits) {
            return Err("an array does not cover the cells".into());
        }
        let mut bits = vec![0; self.mesh.cell_count() * layout.width];
        for (share, &(kind, _)) in shares.iter().zip(&self.header.kinds) {
            array::scatter(&mut bits, layout.width, &self.mesh.cell_numbers(kind), &share.bits);
        }
        Ok(Values::from_bits(layout.number_type, bits))
    }

    fn group(&mut self) -> Result<()> {
        let (name, entity) = self.named_entity()?;
        let mut group = Group::new(name, entity, self.indices()?);
        group.tag = self.description.option(Reader::signed)?;
        group.dimension = self
            .description
            .option(|description| description.count(u8::MAX.into()))?
            .map(|dimension| dimension as u8);
        Ok(self.mesh.add_group(group)?)
    }

    fn field(&mut self) -> Result<()> {
        let (name, entity) = self.named_entity()?;
        let mut field = Field::new(name, entity, 0, Vec::<u8>::new());
        field.kind = self.description.one_of(&FIELD_KINDS)?;
        field.components = self.description.count(usize::MAX)?;
        field.samples = self.description.count(usize::MAX)?;
        field.time = self.description.option(Reader::real)?;
        field.step = self.description.option(Reader::signed)?;
        field.subset = self.option(Self::indices)?;
        field.values = self.values(field.subset.is_none().then_some(entity))?;
        Ok(self.mesh.add_field(field)?)
    }

    fn periodic_link(&mut self) -> Result<()> {
        let mut link = PeriodicLink::new(self.indices()?.as_chunks().0.to_vec());
        link.transform = self.description.option(|description| {
            let mut matrix = [0.0; 16];
            matrix
                .iter_mut()
                .try_for_each(|entry| description.real().map(|real| *entry = real))
                .map(|()| matrix)
        })?;
        Ok(self.mesh.add_periodic_link(link)?)
    }

    fn table(&mut self) -> Result<()> {
        let mut table = Table::new(self.description.text()?, Vec::new());
        table.rows = self.entity()?;
        table.dependence = self.description.one_of(&DEPENDENCES)?;
        table.layout_only = self.description.flag()?;
        table.columns = self.list(|parts| parts.column(table.rows))?;
        Ok(self.mesh.add_table(table)?)
    }

    fn column(&mut self, rows: Option<Entity>) -> Result<Column> {
        let mut column = Column::new(
            self.description.text()?,
            self.description.count(usize::MAX)?,
            Vec::<u8>::new(),
        );
        if let Some(entity) = self.entity()? {
            column = column.indexing(entity, self.description.count(u8::MAX.into())? as u8);
        }
        let texts = self.option(|parts| parts.list(|parts| Ok(parts.description.text()?)))?;
        column.values = texts.map_or_else(|| self.values(rows), |texts| Ok(texts.into()))?;
        Ok(column)
    }
}
