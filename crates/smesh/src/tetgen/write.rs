use super::{FACES, Part, attributes, positions};
use crate::Error;
use crate::layout::Habit;
use crate::regions::Selection;
use crate::write::write_comments;
use mesh_core::{
    CellBlock, CellKind, Column, Entity, Feature, Keeps, LossKind, Losses, Mesh, Shape,
};
use mesh_text::{Printer, print_rows};
use std::borrow::Cow;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

const KEEPS: Keeps = Keeps::new(&[
    Feature::NodeLabels,
    Feature::CellLabels,
    // Elements and faces go to files of their own.
    Feature::CellOrder,
    Feature::Groups,
    Feature::Fields,
    Feature::Comments,
])
.with_tables(|table| table.name.starts_with("tetgen/"));

/// A mesh that is ready to be written, one file at a time.
#[derive(Debug)]
pub struct Writer<'m> {
    mesh: Cow<'m, Mesh>,
    kind: CellKind,
    /// The fields that become attributes of the nodes, and those of the elements.
    fields: [Vec<usize>; 2],
    regions: Option<Vec<f64>>,
    /// Those of the faces, where groups give them and not labels.
    markers: Option<Vec<f64>>,
    base: u32,
    losses: Losses,
}

/// Writes the files of a mesh, given the path of any of them, and returns what they could not hold.
/// A `.face` file that is there already is replaced, even by an empty list.
pub fn write_path(mesh: &Mesh, path: impl AsRef<Path>) -> Result<Losses, Error> {
    let writer = Writer::new(mesh)?;
    for (part, path) in Part::ALL.map(|part| (part, part.beside(&path))) {
        if part != Part::Face || writer.has_faces() || path.exists() {
            writer.write(part, BufWriter::new(File::create(path)?))?;
        }
    }
    Ok(writer.losses)
}

impl<'m> Writer<'m> {
    /// Fails unless the cells of the highest dimension are tetrahedra, or triangles in a plane.
    /// Triangles beside tetrahedra become faces, with their labels or their groups' tags as markers.
    pub fn new(mesh: &'m Mesh) -> Result<Self, Error> {
        let mut losses = Losses::default();
        let (mesh, kind) = simplices(mesh, &mut losses)?;
        losses.append(KEEPS.losses(&mesh));
        let cells = Selection::new(&mesh, |dimension| dimension == kind.shape().dimension());
        let face_kind = triangles(&mesh, kind).map(CellBlock::kind);
        cells.report_others(&mut losses, |block| Some(mesh.blocks()[block].kind()) == face_kind);
        let faces = Selection::of_kind(&mesh, face_kind);
        let [mut regions, markers] = attributes::tag_columns(&cells, &faces, &mut losses);
        let fields = attributes::columns(&mesh, Entity::CellsOf(kind), &mut losses);
        if let Some(&last) = fields[1].last() {
            let field = &mesh.fields()[last];
            let values: Vec<_> = (0..field.values.len()).map(|at| field.values.real(at)).collect();
            let found = attributes::regions(&values, field.components);
            let gives_labels = found.is_some_and(|(labels, _)| labels.is_some());
            // A region attribute with fractions is read as a field as well as groups.
            regions = regions.filter(|regions| gives_labels || *regions != values);
            if gives_labels && regions.is_none() {
                losses.record(
                    LossKind::Changed(Feature::Fields),
                    format!(
                        "field {:?} is the last attribute, so it is read as regions",
                        field.name
                    ),
                );
            }
        }
        let base = u32::from(!Habit::ZeroBased.is_in(&mesh));
        Ok(Self { mesh, kind, fields, regions, markers, base, losses })
    }

    /// What the files cannot hold.
    pub const fn losses(&self) -> &Losses {
        &self.losses
    }

    /// Whether the `.face` file would list anything.
    pub fn has_faces(&self) -> bool {
        self.mesh.table(FACES).is_some() || triangles(&self.mesh, self.kind).is_some()
    }

    /// Writes one of the files.
    pub fn write(&self, part: Part, mut out: impl Write) -> Result<(), Error> {
        match part {
            Part::Node => self.write_nodes(&mut out),
            Part::Ele => self.write_elements(&mut out),
            Part::Face => self.write_faces(&mut out),
        }?;
        Ok(out.flush()?)
    }

    fn attribute_count(&self, list: usize) -> usize {
        self.fields[list].iter().map(|&field| self.mesh.fields()[field].components).sum()
    }

    /// `cell` is an element's number among all cells, and `row` that among the elements.
    fn print_attributes(
        &self,
        list: usize,
        cell: impl Fn() -> usize,
        row: usize,
        printer: &mut Printer,
    ) {
        for field in self.fields[list].iter().map(|&field| &self.mesh.fields()[field]) {
            let start = field.components * if field.entity == Entity::Cells { cell() } else { row };
            (start..start + field.components)
                .for_each(|at| _ = printer.number(field.values.real(at)));
        }
    }

    fn write_nodes(&self, out: &mut dyn Write) -> Result<(), Error> {
        let (mesh, dimension) = (&*self.mesh, self.kind.shape().dimension());
        let has_markers =
            mesh.node_labels().as_uniform() != Some(0) || Habit::NodeMarkers.is_in(mesh);
        write_comments(mesh, out)?;
        writeln!(
            out,
            "{} {dimension} {} {}",
            mesh.node_count(),
            self.attribute_count(0),
            u8::from(has_markers)
        )?;
        Ok(print_rows(out, mesh.node_count(), |row, printer| {
            printer.number(row + self.base as usize).numbers(&mesh.points()[row][..dimension]);
            self.print_attributes(0, || row, row, printer);
            if has_markers {
                printer.number(mesh.node_labels().get(row));
            }
            printer.end_line();
        })?)
    }

    fn write_elements(&self, out: &mut dyn Write) -> Result<(), Error> {
        let (nodes, width) =
            (self.mesh.block(self.kind).map_or(&[][..], CellBlock::nodes), self.kind.node_count());
        let positions = positions(self.kind, false)?;
        let numbers =
            if self.fields[1].is_empty() { Vec::new() } else { self.mesh.cell_numbers(self.kind) };
        let attributes = self.attribute_count(1) + usize::from(self.regions.is_some());
        writeln!(out, "{} {width} {attributes}", nodes.len() / width)?;
        Ok(print_rows(out, nodes.len() / width, |row, printer| {
            self.print_cell(row, &nodes[row * width..][..width], &positions, printer);
            self.print_attributes(1, || numbers[row] as usize, row, printer);
            if let Some(regions) = &self.regions {
                printer.number(regions[row]);
            }
            printer.end_line();
        })?)
    }

    fn print_cell(&self, row: usize, nodes: &[u32], positions: &[usize], printer: &mut Printer) {
        let mut ordered = [0; 10];
        ordered.iter_mut().zip(positions).for_each(|(node, &position)| *node = nodes[position]);
        printer.number(row + self.base as usize).indices(&ordered[..positions.len()], self.base);
    }

    fn write_faces(&self, out: &mut dyn Write) -> Result<(), Error> {
        if let Some(table) = self.mesh.table(FACES) {
            return self.write_face_table(&table.columns, out);
        }
        let Some(block) = triangles(&self.mesh, self.kind) else {
            return Ok(out.write_all(b"0 0\n")?);
        };
        let positions = positions(block.kind(), true)?;
        writeln!(out, "{} 1", block.len())?;
        Ok(print_rows(out, block.len(), |row, printer| {
            self.print_cell(row, block.row(row), &positions, printer);
            let marker = self.markers.as_ref().map(|markers| markers[row] as i64);
            printer.number(marker.unwrap_or_else(|| block.labels().get(row))).end_line();
        })?)
    }

    fn write_face_table(&self, columns: &[Column], out: &mut dyn Write) -> Result<(), Error> {
        let count = columns.first().map_or(0, Column::rows);
        if columns.iter().any(|column| column.rows() != count) {
            return Err(mesh_core::Error::Invalid(format!(
                "the columns of {FACES} differ in length"
            ))
            .into());
        }
        writeln!(
            out,
            "{count} {}",
            u8::from(columns.iter().any(|column| column.name == "markers"))
        )?;
        Ok(print_rows(out, count, |row, printer| {
            printer.number(row + self.base as usize);
            for Column { width, values, indexes, .. } in columns {
                for value in (row * width..(row + 1) * width).map(|at| values.bits(at) as i64) {
                    let is_index = indexes.is_some() && value >= 0;
                    printer
                        .number(value.saturating_add(i64::from(self.base) * i64::from(is_index)));
                }
            }
            printer.end_line();
        })?)
    }
}

/// The triangles that become faces.
fn triangles(mesh: &Mesh, elements: CellKind) -> Option<&CellBlock> {
    let block = mesh.block(CellKind::new(Shape::Tri, elements.order()).ok()?)?;
    (elements.shape() == Shape::Tet && !block.is_empty() && mesh.table(FACES).is_none())
        .then_some(block)
}

/// The mesh with cells of one order, 1 or 2, and the kind of its elements.
fn simplices<'m>(mesh: &'m Mesh, losses: &mut Losses) -> Result<(Cow<'m, Mesh>, CellKind), Error> {
    let mut plain = mesh.to_fixed_shapes(losses)?;
    let mesh = &*plain;
    let shape = if mesh.space_dimension() == 2 { Shape::Tri } else { Shape::Tet };
    let kinds = mesh.blocks().iter().filter(|block| !block.is_empty()).map(CellBlock::kind);
    let mut top = kinds.clone().filter(|kind| kind.shape().dimension() == mesh.dimension());
    if let Some(other) = top.find(|kind| kind.shape() != shape) {
        let space = mesh.space_dimension();
        return Err(Error::unsupported(format!(
            "TetGen files hold tetrahedra, or triangles in two dimensions, not {other} cells in {space}"
        )));
    }
    let mut orders = kinds.filter(|kind| kind.shape() != Shape::Point).map(CellKind::order);
    let order = orders.clone().max().unwrap_or(1).min(2);
    if orders.any(|own| own != order) {
        losses.record(LossKind::Changed(Feature::Cells), format!("all cells get order {order}"));
        losses.append(plain.to_mut().change_order(order)?);
    }
    if let Cow::Owned(lagrange) = plain.to_plain_lagrange(losses)? {
        plain = Cow::Owned(lagrange);
    }
    Ok((plain, CellKind::new(shape, order)?))
}
