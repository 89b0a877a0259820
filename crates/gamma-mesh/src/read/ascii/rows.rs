//! The rows of a block of text.

use super::{Ascii, is_keyword};
use crate::Error;
use crate::keyword::{Count, Part, Role, row_width};
use crate::names::unquote;
use crate::read::{Body, Head, MAX_WARNINGS};
use mesh_core::{Column, Values};
use mesh_text::{Scanner, Wrap, to_text};
use nom::bytes::complete::take_till;
use nom::character::complete::char;
use nom::combinator::recognize;
use nom::multi::many1_count;
use nom::{IResult, Parser};
use std::ops::Range;

type Syntax<T> = Result<T, mesh_text::Error>;

/// Text in double quotes, within which a quote is doubled.
pub(super) fn quoted(input: &[u8]) -> IResult<&[u8], &[u8]> {
    recognize(many1_count((char('"'), take_till(|byte| byte == b'"'), char('"')))).parse(input)
}

impl<'a> Ascii<'a> {
    /// Reads all rows. Lines mean nothing in this format, but nearly all files have one row on each,
    /// and then they tell what is wrong far better than a stream of numbers can.
    pub(super) fn whole_block<T>(
        &mut self,
        head: &Head,
        read: impl Fn(&mut Scanner<'a>, Wrap) -> Syntax<T>,
    ) -> Result<T, Error> {
        let (start, dimension) = (self.scanner, self.notes.dimension.unwrap_or(3));
        let (width, first_line) = (row_width(head.record(), dimension), tokens_on_line(start));
        let attempt = |wrap| {
            let mut scanner = start;
            let rows = read(&mut scanner, wrap)?;
            check_end(&scanner, head).map(|()| (rows, scanner))
        };
        // An error takes time to find its line, so a sound block should not make one.
        let is_lined = first_line == width && self.notes.warnings.len() < MAX_WARNINGS;
        let by_lines = is_lined.then(|| attempt(Wrap::Lines));
        let (rows, end) = match by_lines {
            Some(Ok(read)) => read,
            Some(Err(error)) => {
                let (rows, end) = attempt(Wrap::Free)
                    .map_err(|_| explain(error.clone(), head, width, dimension))?;
                if error.offset() < end.offset() {
                    self.warn_of_ragged_lines(&error);
                }
                (rows, end)
            }
            None => {
                let read = attempt(Wrap::Free).map_err(|error| {
                    let is_stream =
                        first_line > 200 || first_line == 1 || head.keyword.count != Count::Given;
                    let by_lines = if is_stream { None } else { attempt(Wrap::Lines).err() };
                    by_lines.map_or(error, |error| explain(error, head, width, dimension))
                })?;
                // A first line that is nearly a row is more likely a fault than a way to wrap.
                let is_nearly_a_row =
                    head.rows > 1 && first_line > 1 && first_line.abs_diff(width) <= 2;
                if is_nearly_a_row
                    && matches!(head.keyword.role, Role::Vertices | Role::Cells(_))
                    && self.notes.warnings.len() < MAX_WARNINGS
                    && let Err(error) = attempt(Wrap::Lines)
                {
                    self.warn_of_ragged_lines(&error);
                }
                read
            }
        };
        self.scanner = end;
        Ok(rows)
    }

    fn warn_of_ragged_lines(&mut self, error: &mesh_text::Error) {
        let (line, _) = error.line_and_column().unwrap_or_default();
        let cause = error.message();
        let warning =
            format!("line {line}: {cause}; the block is read without regard to its lines");
        self.notes.warnings.push(warning);
    }

    pub(super) fn some_rows(
        &mut self,
        head: &Head,
        rows: Range<usize>,
    ) -> Result<Vec<Column>, Error> {
        let (dimension, name) = (self.notes.dimension.unwrap_or(3), &*head.keyword.name);
        let record = head.record();
        if record.iter().any(|part| part.is_text()) {
            text_rows(&mut self.scanner, record, rows.start)?;
            return Ok(text_rows(&mut self.scanner, record, rows.len())?);
        }
        let skipped = rows.start.saturating_mul(row_width(record, dimension).max(1));
        std::iter::from_fn(|| self.scanner.token()).take(skipped).for_each(drop);
        if matches!(head.body, Body::Bytes) {
            return Ok(vec![Column::new("bytes", 1, self.scanner.array::<u8>(name, rows.len())?)]);
        }
        let read = |scanner: &mut Scanner<'a>, wrap| {
            let mut columns = empty_columns(record, dimension);
            let targets = columns.iter_mut().filter_map(|column| match &mut column.values {
                Values::F64(reals) => Some(mesh_text::Column::numbers(column.width, reals)),
                Values::I64(integers) => Some(mesh_text::Column::numbers(column.width, integers)),
                _ => None,
            });
            scanner.rows(name, rows.len(), wrap, targets)?;
            Ok(columns)
        };
        if rows.len() == head.rows {
            self.whole_block(head, read)
        } else {
            Ok(read(&mut self.scanner, Wrap::Free)?)
        }
    }
}

fn empty_columns(record: &[Part], dimension: usize) -> Vec<Column> {
    let column = |part: &Part| {
        let values = match part {
            _ if part.is_text() => Values::Text(Vec::new()),
            _ if part.is_real() => Values::F64(Vec::new()),
            _ => Values::I64(Vec::new()),
        };
        Column::new("", part.width(dimension), values)
    };
    record.iter().map(column).collect()
}

fn text_rows(scanner: &mut Scanner<'_>, record: &[Part], rows: usize) -> Syntax<Vec<Column>> {
    let mut columns = empty_columns(record, 0);
    for _ in 0..rows {
        for (place, (&part, column)) in record.iter().zip(&mut columns).enumerate() {
            match &mut column.values {
                Values::I64(integers) => {
                    integers.extend(scanner.array::<i64>("integers", column.width)?)
                }
                Values::Text(texts) => texts.push(text(scanner, part, place == 0)?),
                _ => {}
            }
        }
    }
    Ok(columns)
}

fn text(scanner: &mut Scanner<'_>, part: Part, starts_row: bool) -> Syntax<String> {
    // With a blank for its comment mark, a scanner passes over no comments.
    let mut plain = scanner.with_comments(b' ');
    if starts_row && plain.at_end() {
        return Err(plain.expected("a string").with_hint("it may be cut short"));
    }
    let text = if part == Part::Quoted && plain.rest().starts_with(b"\"") {
        to_text(plain.grammar("a string with its closing quote", quoted)?)
    } else {
        plain.line()
    };
    scanner.seek(plain.offset());
    Ok(unquote(&text))
}

fn tokens_on_line(mut scanner: Scanner<'_>) -> usize {
    scanner.skip_blanks();
    std::iter::from_fn(|| (!scanner.at_line_end()).then(|| scanner.token())).take(1000).count()
}

fn check_end(scanner: &Scanner<'_>, head: &Head) -> Syntax<()> {
    if scanner.peek().is_none_or(is_keyword) {
        return Ok(());
    }
    let (name, rows) = (&head.keyword.name, head.rows);
    Err(scanner.expected("a keyword").with_hint(match head.keyword.count {
        Count::Given => format!("there are more {name} than the {rows} that their count announces"),
        _ => format!("{name} has too many numbers"),
    }))
}

/// Adds the likely cause to an error about the numbers on a line.
fn explain(
    error: mesh_text::Error,
    head: &Head,
    width: usize,
    dimension: usize,
) -> mesh_text::Error {
    let found = error.message().strip_prefix(&format!("expected {width} numbers on each line"));
    let found = found.and_then(|rest| rest.rsplit(' ').next()?.parse::<usize>().ok());
    match (head.keyword.role, found) {
        (Role::Vertices, Some(_)) => error.with_hint(format_args!(
            "with Dimension {dimension}, a vertex has {dimension} coordinates and a label"
        )),
        (Role::Cells(kind), Some(found)) if found > width + 1 => error.with_hint(format_args!(
            "these look like {}-node cells under the keyword for {}-node ones, as Gmsh writes them; \
             save the mesh as .msh instead",
            found - 1,
            kind.node_count()
        )),
        (Role::Cells(kind), Some(_)) => {
            error.with_hint(format_args!("a cell has {} nodes and a label", kind.node_count()))
        }
        _ => error,
    }
}
