//! Finding a place in the mesh for the blocks other than vertices and cells.

use super::{Head, MAX_WARNINGS, Source};
use crate::keyword::{Count, Part, Role, Site, code};
use crate::layout::{self, Sort, layout_table};
use crate::names::{self, Name};
use crate::solution::{self, Solution, Stamp};
use crate::{Error, PREFIX};
use mesh_core::{Basis, Column, Dependence, Mesh, PeriodicLink, Shape, Table, Values};
use std::fmt::Arguments;

pub(super) struct Record {
    pub(super) head: Head,
    pub(super) columns: Vec<Column>,
}

impl Record {
    fn integers(&self, column: usize) -> &[i64] {
        match self.columns.get(column) {
            Some(Column { values: Values::I64(integers), .. }) => integers,
            _ => &[],
        }
    }
}

pub(super) struct Tables<'a, S> {
    pub(super) mesh: &'a mut Mesh,
    pub(super) source: &'a S,
    pub(super) warnings: &'a mut Vec<String>,
}

impl<S: Source> Tables<'_, S> {
    pub(super) fn add(
        mut self,
        records: Vec<Record>,
        mut names: Vec<Name>,
        mut sorts: Vec<(usize, Sort)>,
    ) -> Result<(), Error> {
        let has_fields = records.iter().any(|record| self.fits_mesh(&record.head));
        let (mut solutions, mut stamp) = (Vec::new(), Stamp::default());
        for mut record in records {
            let head = &record.head;
            let (offset, code) = (head.offset, head.keyword.code.unwrap_or(0));
            let sort = match code {
                code::BEZIER_BASIS if record.integers(0) == [1] => {
                    self.mesh.set_basis(Basis::Bezier);
                    Sort::Basis
                }
                code::PRECISION => {
                    self.mesh.add_table(layout_table(head.keyword.table_name(), record.columns))?;
                    continue;
                }
                code::REFERENCE_STRINGS => {
                    names.extend(Name::from_columns(&record.columns));
                    Sort::Names
                }
                code::TIME if has_fields && stamp.time.is_none() => {
                    stamp.time = Some(record.columns[0].values.real(0));
                    Sort::Time
                }
                code::ITERATIONS if has_fields && stamp.step.is_none() => {
                    stamp.step = record.integers(0).first().copied();
                    Sort::Iterations
                }
                code::PERIODIC_VERTICES if self.link(&record) => Sort::Periodic,
                _ if self.fits_mesh(head) => {
                    let header = record.head.solution.take().unwrap_or_default();
                    let values = record.columns.swap_remove(0);
                    solutions.push(Solution { keyword: record.head.keyword, header, values });
                    Sort::Solution
                }
                _ => {
                    let table = self.table(record)?;
                    self.mesh.add_table(table)?;
                    Sort::Table
                }
            };
            sorts.push((offset, sort));
        }
        solution::add_fields(self.mesh, solutions, &mut names, stamp)?;
        self.warnings.extend(solution::samples::put_in_model_order(self.mesh, 0, &[])?);
        names::add_groups(self.mesh, names)?;
        sorts.sort_unstable();
        let sorts: Vec<_> = sorts.into_iter().map(|(_, sort)| sort).collect();
        Ok(layout::record(&sorts).map_or(Ok(()), |table| self.mesh.add_table(table))?)
    }

    /// Whether this is a solution with one row for each of its vertices or cells.
    fn fits_mesh(&self, head: &Head) -> bool {
        let Role::Solution(Some(site)) = head.keyword.role else { return false };
        head.rows > 0 && head.rows == self.count(site)
    }

    fn count(&self, site: Site) -> usize {
        self.mesh.count(site.entity(self.mesh))
    }

    /// Makes a periodic link of the pairs, if they are sound.
    fn link(&mut self, record: &Record) -> bool {
        let index = |number: i64| u32::try_from(number.checked_sub(1)?).ok();
        let pairs = record.integers(0).as_chunks().0.iter();
        let pairs: Option<Vec<_>> = pairs.map(|&[a, b]| Some([index(a)?, index(b)?])).collect();
        let pairs =
            pairs.filter(|pairs| !pairs.is_empty() && self.mesh.periodic_links().is_empty());
        pairs.is_some_and(|pairs| self.mesh.add_periodic_link(PeriodicLink::new(pairs)).is_ok())
    }

    fn warn(&mut self, head: &Head, message: Arguments<'_>) {
        if self.warnings.len() < MAX_WARNINGS {
            self.warnings.push(format!("{}: {message}", self.source.place(head)));
        }
    }

    fn table(&mut self, record: Record) -> Result<Table, Error> {
        self.check_rows(&record)?;
        let dependence = self.dependence(&record);
        let Record { head, mut columns } = record;
        for (column, part) in columns.iter_mut().zip(head.record()) {
            if let Part::Indices(site, _) = *part {
                self.check_indices(&head, column, site);
                let plain = std::mem::replace(column, Column::new("", 1, Vec::<u8>::new()));
                *column = plain.indexing(site.entity(self.mesh), 1);
            }
        }
        columns.extend(head.solution.iter().flat_map(solution::Header::to_columns));
        let mut table = Table::new(head.keyword.table_name(), columns);
        let site = head.keyword.rows.filter(|&site| self.count(site) == head.rows);
        table.rows = site.map(|site| site.entity(self.mesh));
        table.dependence = dependence;
        table.layout_only = head.is(code::BEZIER_BASIS);
        Ok(table)
    }

    fn check_rows(&mut self, record: &Record) -> Result<(), Error> {
        let head = &record.head;
        let (keyword, rows, name) = (&head.keyword, head.rows, &head.keyword.name);
        let due = match (keyword.role, keyword.rows) {
            (Role::Opaque, _) => {
                self.warn(head, format_args!("{name} is not understood; it is kept as it is"));
                None
            }
            (Role::Solution(Some(site)), _) if self.mesh.node_count() > 0 && rows > 0 => {
                let (count, entity) = (self.count(site), site.entity(self.mesh));
                let counts = format!("{name} has {rows} rows for {count} {entity}");
                self.warn(head, format_args!("{counts}; it is kept, but gives no field"));
                None
            }
            (_, Some(site)) => Some(self.count(site) as i128),
            _ => self.announced_rows(name),
        };
        if head.is(code::BEZIER_BASIS) && record.integers(0) != [0] {
            return Err(self.source.error(head, "BezierBasis must be 0 or 1"));
        }
        match due.filter(|&due| keyword.count == Count::Open && due != rows as i128) {
            Some(due) => {
                Err(self.source.error(head, format_args!("{name} has {rows} rows, not {due}")))
            }
            None => Ok(()),
        }
    }

    /// The sizes of ParMmg's communicators add up to the length of the list of their items.
    fn announced_rows(&self, name: &str) -> Option<i128> {
        let item = match name {
            "ParallelCommunicatorTriangles" => "Triangle",
            "ParallelCommunicatorVertices" => "Vertex",
            _ => return None,
        };
        let table = self.mesh.table(&format!("{PREFIX}Parallel{item}Communicators"))?;
        let values = &table.columns.first()?.values;
        (1..values.len()).step_by(2).map(|at| values.integer(at).map(i128::from)).sum()
    }

    /// Two blocks have two meanings each: a row names a cell, its corner and a normal; or it holds
    /// the normals of one cell. Only the first can follow a renumbering with certainty.
    fn dependence(&self, record: &Record) -> Dependence {
        let head = &record.head;
        let names_corners = || record.integers(1).iter().step_by(2).all(|c| (1..=3).contains(c));
        let is_unclear = match &*head.keyword.name {
            "NormalAtTriangleVertices" => {
                head.rows == self.count(Site::Shape(Shape::Tri)) || !names_corners()
            }
            "NormalAtQuadrilateralVertices" => record.columns.len() == 1,
            _ => false,
        };
        match head.rows {
            0 => Dependence::Declared,
            _ if is_unclear => Dependence::Unknown,
            _ => head.keyword.dependence,
        }
    }

    fn check_indices(&mut self, head: &Head, column: &Column, site: Site) {
        let Values::I64(indices) = &column.values else { return };
        let (count, entity) = (self.count(site), site.entity(self.mesh));
        let mut bad = indices.iter().enumerate().filter(|(_, n)| !(1..=count as i64).contains(n));
        if let Some((at, number)) = bad.next() {
            let (row, name) = (at / column.width + 1, &head.keyword.name);
            let others = match bad.count() {
                0 => String::new(),
                more => format!("; {more} more are out of range"),
            };
            let range = format!("there are {count} {entity}, counted from 1");
            self.warn(
                head,
                format_args!("row {row} of {name} names {number}, but {range}{others}"),
            );
        }
    }
}
