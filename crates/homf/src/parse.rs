//! From text to the file's arrays.

use crate::embedding::MAX_DIMENSION;
use crate::simplex::Simplex;
use mesh_core::{Basis, CellKind, Mesh, Shape};
use mesh_text::{Column, Error, Scanner, Wrap};

/// Rows of integers, and where they start so that a fault found later can be shown.
pub(crate) struct Rows<'a> {
    pub values: Vec<u32>,
    pub width: usize,
    start: Scanner<'a>,
}

impl Rows<'_> {
    pub(crate) fn len(&self) -> usize {
        self.values.len() / self.width
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[u32]> + Clone {
        self.values.chunks_exact(self.width)
    }

    #[cold]
    pub(crate) fn error(
        &self,
        row: usize,
        column: usize,
        message: impl std::fmt::Display,
    ) -> Error {
        let mut scanner = self.start;
        (0..row * self.width + column).for_each(|_| _ = scanner.token());
        scanner.skip_blanks();
        scanner.error(message)
    }
}

pub(crate) struct File<'a> {
    pub space_dimension: usize,
    pub kind: CellKind,
    pub basis: Basis,
    pub points: Vec<[f64; 3]>,
    /// The coordinates after the third.
    pub further: Vec<f64>,
    pub weights: Vec<f64>,
    /// The vertices of the edges, the triangles and perhaps the tetrahedra.
    pub lists: Vec<Rows<'a>>,
    /// The control points inside each of those.
    pub placements: Vec<Rows<'a>>,
    pub ends_in_blank: bool,
}

pub(crate) fn parse(text: &[u8], wrap: Wrap) -> Result<File<'_>, Error> {
    let mut scanner = Scanner::new(text);
    scanner.expect("HOMF")?;
    scanner.expect("Version")?;
    within(&mut scanner, "the version", 1, 1)?;
    let space_dimension = within(&mut scanner, "the dimension of the space", 2, MAX_DIMENSION)?;
    let dimension = within(&mut scanner, "the dimension of the cells", 2, space_dimension.min(3))?;
    let degree = within(&mut scanner, "the degree", 1, CellKind::MAX_ORDER)?;
    let shape = if dimension == 2 { Shape::Tri } else { Shape::Tet };
    let kind = CellKind::new(shape, degree).map_err(|error| scanner.error(error))?;
    let basis = within(&mut scanner, "the shape function (Bezier or Lagrange)", 0, 1)?;

    let count_at = scanner.skip_blanks();
    let count = within(&mut scanner, "the number of control points", 0, Mesh::MAX_COUNT)?;
    let (mut points, mut weights) = (Vec::new(), Vec::new());
    let mut further = Vec::new();
    let mut columns = vec![Column::points(space_dimension.min(3), &mut points)];
    if space_dimension > 3 {
        columns.push(Column::numbers(space_dimension - 3, &mut further));
    }
    columns.push(Column::numbers(1, &mut weights));
    scanner.rows("weighted control points", count, wrap, columns)?;

    let simplices = &Simplex::ALL[..dimension];
    let mut lists = Vec::new();
    for simplex in simplices {
        let len = count_line(&mut scanner, simplex.plural, wrap)?;
        let mut rows = Rows { values: Vec::new(), width: simplex.width, start: scanner };
        scanner.rows(
            simplex.plural,
            len,
            wrap,
            [Column::indices(rows.width, 0, count, &mut rows.values)],
        )?;
        lists.push(rows);
    }

    let inner: Vec<_> = simplices
        .iter()
        .zip(&lists)
        .map(|(simplex, list)| list.len().saturating_mul(simplex.inner_count(degree)))
        .collect();
    let needed = inner.iter().fold(0, |sum: usize, &more| sum.saturating_add(more));
    if needed > count {
        return Err(scanner.error_at(count_at, format_args!(
            "the counts do not add up: at degree {degree} the lists need {needed} control points besides the vertices, but there are {count} in all"
        )));
    }
    let mut placements = Vec::new();
    for (simplex, len) in simplices.iter().zip(inner) {
        let mut rows = Rows { values: Vec::new(), width: simplex.width + 2, start: scanner };
        let what = format!("{} control points", simplex.name);
        scanner.rows(&what, len, wrap, [Column::numbers(rows.width, &mut rows.values)])?;
        placements.push(rows);
    }
    if !scanner.at_end() {
        return Err(scanner
            .expected("the end of the file")
            .with_hint("there are more rows than the counts and the degree call for"));
    }
    let basis = [Basis::Bezier, Basis::Lagrange][basis];
    let ends_in_blank = text.last().is_some_and(u8::is_ascii_whitespace);
    Ok(File {
        space_dimension,
        kind,
        basis,
        points,
        further,
        weights,
        lists,
        placements,
        ends_in_blank,
    })
}

fn count_line(scanner: &mut Scanner<'_>, plural: &str, wrap: Wrap) -> Result<usize, Error> {
    let (what, mut ahead) = (format!("the number of {plural}"), *scanner);
    ahead.token();
    if wrap == Wrap::Lines && !ahead.at_line_end() {
        let message = format_args!("expected {what}, found a row; the count above is too low");
        return Err(scanner.error_at({ *scanner }.skip_blanks(), message));
    }
    within(scanner, &what, 0, Mesh::MAX_COUNT)
}

fn within(
    scanner: &mut Scanner<'_>,
    what: &str,
    least: usize,
    most: usize,
) -> Result<usize, Error> {
    let start = scanner.skip_blanks();
    let value: i64 = scanner.number(what)?;
    usize::try_from(value).ok().filter(|value| (least..=most).contains(value)).ok_or_else(|| {
        let allowed = match most - least {
            0 => least.to_string(),
            1 => format!("{least} or {most}"),
            _ => format!("between {least} and {most}"),
        };
        scanner.error_at(start, format_args!("{what} is {value}, but must be {allowed}"))
    })
}
