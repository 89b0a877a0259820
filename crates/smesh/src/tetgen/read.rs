use super::{FACES, Part, attributes, positions};
use crate::Error;
use crate::layout::{self, Habit};
use crate::rows::{Ids, line_tokens, scanner, tetgen_surface, too_many};
use mesh_core::{CellKind, Entity, Labels, Loaded, Mesh, Shape, Table};
use mesh_text::{Column, FileBytes, Scanner, Series, Wrap, decode, impostor};
use std::io::ErrorKind;
use std::path::Path;

/// Choices for reading.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Make the faces triangles of the mesh, labelled by their markers, instead of a table.
    pub faces_as_cells: bool,
}

mesh_core::builders!(ReadOptions {
    with_faces_as_cells faces_as_cells: bool,
});

/// Reads a mesh from its files. An error says which of them is at fault.
pub fn read(
    node: &[u8],
    ele: &[u8],
    face: Option<&[u8]>,
    options: &ReadOptions,
) -> Result<Loaded, Error> {
    let (mut mesh, base) = in_part(Part::Node, node, read_nodes)?;
    let elements = in_part(Part::Ele, ele, |scanner| read_elements(scanner, &mut mesh, base))?;
    let faces =
        face.map(|face| in_part(Part::Face, face, |scanner| read_faces(scanner, &mesh, base)));
    let Elements { attributes, width, base: cell_base } = elements;
    let mut field_count = width;
    if let Some((labels, groups)) = attributes::regions(&attributes, width) {
        if let Some(labels) = labels {
            mesh.set_cell_labels(mesh.blocks()[0].kind(), labels)?;
            field_count -= 1;
        }
        groups.into_iter().try_for_each(|group| mesh.add_group(group))?;
    }
    let mut entity = Entity::Cells;
    let mut skipped = None;
    match faces.transpose()?.filter(|faces| !faces.nodes.is_empty()) {
        Some(faces) if options.faces_as_cells => {
            entity = Entity::CellsOf(mesh.blocks()[0].kind());
            skipped = (!faces.neighbours.is_empty())
                .then(|| "the .face file's neighbours of each face are left out".to_owned());
            faces.add_as_cells(&mut mesh)?;
        }
        Some(faces) => mesh.add_table(faces.into_table(cell_base))?,
        None => {}
    }
    attributes::add_fields(&mut mesh, entity, &attributes, width, field_count)?;
    Ok(Loaded::new(mesh, Vec::new()).with_losses(skipped))
}

/// Reads a mesh, given any of its files or the stem that they share.
pub fn read_path(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Loaded, Error> {
    let open = |part: Part| FileBytes::open(part.beside(&path));
    let at_fault =
        |part: Part, error| Error::Io(error).elsewhere(part.beside(&path).display().to_string());
    let [node, ele] =
        [Part::Node, Part::Ele].map(|part| open(part).map_err(|error| at_fault(part, error)));
    let face = match open(Part::Face) {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        face => Some(face.map_err(|error| at_fault(Part::Face, error))?),
    };
    read(&node?, &ele?, face.as_deref(), options).map_err(|error| error.in_file(path.as_ref()))
}

fn in_part<T>(
    part: Part,
    bytes: &[u8],
    read: impl FnOnce(&mut Scanner<'_>) -> Result<T, Error>,
) -> Result<T, Error> {
    let result = decode(bytes).map_err(Error::from).and_then(|text| match impostor(&text) {
        Some(what) => Err(scanner(&text).error(format_args!("the file is {what}")).into()),
        None => read(&mut scanner(&text)),
    });
    result.map_err(|error| error.elsewhere(format!("the .{} file", part.extension())))
}

/// A number of the count line that may be left out, as TetGen allows.
fn optional(
    scanner: &mut Scanner<'_>,
    what: &str,
    default: usize,
    is_valid: fn(usize) -> bool,
) -> Result<usize, Error> {
    if scanner.at_line_end() {
        return Ok(default);
    }
    let (before, value) = (*scanner, scanner.number(what)?);
    if is_valid(value) { Ok(value) } else { Err(before.expected(what).into()) }
}

/// Reads all the rows of a file, and returns the first id.
fn read_rows(
    scanner: &mut Scanner<'_>,
    what: &str,
    count: usize,
    columns: Vec<Column<'_>>,
) -> Result<i64, Error> {
    let mut ids = Ids::default();
    scanner.end_line()?;
    ids.read(scanner, (what, count, Wrap::Lines), columns)?;
    if scanner.at_end() {
        Ok(ids.base.unwrap_or(1))
    } else {
        Err(too_many(scanner, what, count).into())
    }
}

fn to_labels(series: Series, len: usize) -> Labels {
    match series {
        Series::Regular(label) => Labels::uniform(label, len),
        Series::Listed(labels) => labels.into(),
    }
}

fn read_nodes(scanner: &mut Scanner<'_>) -> Result<(Mesh, i64), Error> {
    let comments = scanner.comments();
    let (start, count) = (*scanner, scanner.number("the number of nodes")?);
    let dimension = optional(scanner, "dimension 2 or 3", 3, |n| n == 2 || n == 3)?;
    let width = optional(scanner, "the number of attributes", 0, |_| true)?;
    let has_markers = optional(scanner, "0 or 1 for the markers", 0, |n| n <= 1)? == 1;
    if count == 0 && line_tokens(*scanner).count() == 2 {
        return Err(tetgen_surface(&start).into());
    }
    let (mut points, mut attributes, mut markers) = Default::default();
    let mut columns =
        vec![Column::points(dimension, &mut points), Column::numbers(width, &mut attributes)];
    columns.extend(has_markers.then(|| Column::labels(&mut markers)));
    let base = read_rows(scanner, "nodes", count, columns)?;
    let mut mesh = Mesh::new(dimension, points)?;
    mesh.set_comments(comments);
    let has_idle_markers = has_markers && markers == Series::Regular(0);
    mesh.set_node_labels(to_labels(markers, count))?;
    attributes::add_fields(&mut mesh, Entity::Nodes, &attributes, width, width)?;
    layout::record(
        &mut mesh,
        &[(Habit::ZeroBased, base == 0), (Habit::NodeMarkers, has_idle_markers)],
    )?;
    Ok((mesh, base))
}

struct Elements {
    attributes: Vec<f64>,
    /// The attributes of one element.
    width: usize,
    base: i64,
}

fn read_elements(
    scanner: &mut Scanner<'_>,
    mesh: &mut Mesh,
    node_base: i64,
) -> Result<Elements, Error> {
    let count = scanner.number("the number of elements")?;
    let (shape, corners) = match mesh.space_dimension() {
        2 => {
            (Shape::Tri, optional(scanner, "3 or 6 nodes in a triangle", 3, |n| n == 3 || n == 6)?)
        }
        _ => (
            Shape::Tet,
            optional(scanner, "4 or 10 nodes in a tetrahedron", 4, |n| n == 4 || n == 10)?,
        ),
    };
    let width = optional(scanner, "the number of attributes", 0, |_| true)?;
    let (mut nodes, mut attributes) = Default::default();
    let indices = Column::indices(corners, node_base, mesh.node_count(), &mut nodes);
    let base = read_rows(
        scanner,
        "elements",
        count,
        vec![indices, Column::numbers(width, &mut attributes)],
    )?;
    let kind = CellKind::new(shape, if corners == shape.corner_count() { 1 } else { 2 })?;
    mesh.add_cells(kind, in_model_order(nodes, kind, false)?, Labels::uniform(0, count))?;
    Ok(Elements { attributes, width, base })
}

fn in_model_order(mut nodes: Vec<u32>, kind: CellKind, is_face: bool) -> Result<Vec<u32>, Error> {
    if kind.order() > 1 {
        let (positions, mut given) = (positions(kind, is_face)?, vec![0; kind.node_count()]);
        for cell in nodes.chunks_exact_mut(positions.len()) {
            given.copy_from_slice(cell);
            positions.iter().zip(&given).for_each(|(&position, &node)| cell[position] = node);
        }
    }
    Ok(nodes)
}

#[derive(Default)]
struct Faces {
    nodes: Vec<u32>,
    /// 3 or 6.
    width: usize,
    markers: Vec<i64>,
    /// The two elements at each face, which `-nn` adds; -1 stands for none.
    neighbours: Vec<i64>,
}

fn read_faces(scanner: &mut Scanner<'_>, mesh: &Mesh, base: i64) -> Result<Faces, Error> {
    let count = scanner.number("the number of faces")?;
    let markers = optional(scanner, "0 or 1 for the markers", 0, |n| n <= 1)?;
    // Only the length of a row tells whether it has nodes on its edges, or neighbours.
    let (width, neighbours) = match line_tokens(*scanner).count().saturating_sub(1 + markers) {
        5 => (3, 2),
        6 => (6, 0),
        8 => (6, 2),
        _ => (3, 0),
    };
    let mut faces = Faces { width, ..Faces::default() };
    let columns = vec![
        Column::indices(width, base, mesh.node_count(), &mut faces.nodes),
        Column::numbers(markers, &mut faces.markers),
        Column::numbers(neighbours, &mut faces.neighbours),
    ];
    read_rows(scanner, "faces", count, columns)?;
    Ok(faces)
}

impl Faces {
    fn add_as_cells(self, mesh: &mut Mesh) -> Result<(), Error> {
        let (kind, count) =
            (CellKind::new(Shape::Tri, self.width / 3)?, self.nodes.len() / self.width);
        let labels =
            if self.markers.is_empty() { Labels::uniform(0, count) } else { self.markers.into() };
        Ok(mesh.add_cells(kind, in_model_order(self.nodes, kind, true)?, labels)?)
    }

    fn into_table(mut self, cell_base: i64) -> Table {
        use mesh_core::Column;
        self.neighbours.iter_mut().filter(|cell| **cell >= 0).for_each(|cell| *cell -= cell_base);
        let mut columns = vec![
            Column::new("nodes", self.width, self.nodes).indexing(Entity::Nodes, 0),
            Column::new("markers", 1, self.markers),
            Column::new("neighbours", 2, self.neighbours).indexing(Entity::Cells, 0),
        ];
        columns.retain(|column| column.rows() > 0);
        Table::new(FACES, columns)
    }
}
