//! Blocks as text.

use super::{Block, Body, Cells, Plan};
use crate::keyword::{Count, Part, Role};
use crate::names::{quote, unquote};
use crate::read::NAME_COMMENT;
use mesh_core::{Column, Feature, LossKind, Losses, Values};
use mesh_text::{Printer, print_rows};
use std::io::{self, Write};

pub(super) fn write(
    plan: &Plan<'_>,
    out: &mut dyn Write,
    version: u8,
    losses: &mut Losses,
) -> io::Result<()> {
    // Gmsh wants the version on the first line.
    let mut text = format!("MeshVersionFormatted {version}\n");
    for comment in plan.comments {
        comment.split(['\n', '\r']).for_each(|line| text += &format!("#{line}\n"));
    }
    // It takes a dimension on a line of its own for 3, and labels for z.
    text += &format!("\nDimension {}\n", plan.dimension);
    out.write_all(text.as_bytes())?;
    let mut names = String::from("\n");
    for name in &plan.hidden_names {
        names +=
            &format!("#{NAME_COMMENT}{} {} {}\n", name.code, name.index, line(&name.text, losses));
    }
    // After an unknown block, the names would be read as part of it.
    let may_precede =
        |block: &&Block<'_>| block.keyword.role != Role::Opaque || plan.hidden_names.is_empty();
    let (before, after) = plan.blocks.split_at(plan.blocks.iter().take_while(may_precede).count());
    for (blocks, ending) in [(before, &*names), (after, "End\n")] {
        for block in blocks {
            write_head(block, out)?;
            write_body(block, plan.dimension, out, losses)?;
        }
        out.write_all(ending.as_bytes())?;
    }
    Ok(())
}

fn write_head(block: &Block<'_>, out: &mut dyn Write) -> io::Result<()> {
    let mut printer = Printer::default();
    printer.end_line();
    printer.word(&block.keyword.name).end_line();
    if block.keyword.count == Count::Given {
        printer.number(block.count).end_line();
    }
    if let Some(&fields) = block.header.first() {
        let (types, high_order) = block.header.split_at(fields as usize + 1);
        for numbers in [types, high_order].into_iter().filter(|numbers| !numbers.is_empty()) {
            printer.numbers(numbers).end_line();
        }
    }
    out.write_all(printer.as_bytes())
}

fn write_body(
    block: &Block<'_>,
    dimension: usize,
    out: &mut dyn Write,
    losses: &mut Losses,
) -> io::Result<()> {
    match &block.body {
        Body::Vertices(points, labels) => print_rows(out, points.len(), |row, printer| {
            printer.numbers(&points[row][..dimension]).number(labels.get(row)).end_line();
        }),
        Body::Cells(Cells { nodes, width, positions, labels }) => {
            print_rows(out, labels.len(), |row, printer| {
                let cell = &nodes[row * width..][..*width];
                match positions {
                    None => _ = printer.indices(cell, 1),
                    Some(positions) => {
                        positions.iter().for_each(|&n| _ = printer.indices(&cell[n..=n], 1))
                    }
                }
                printer.number(labels.get(row)).end_line();
            })
        }
        Body::Columns(columns) => write_columns(columns, &block.keyword.record, out, losses),
        Body::Bytes(bytes) => {
            print_rows(out, bytes.len(), |at, printer| printer.number(bytes[at]).end_line())
        }
        Body::Text(text) => writeln!(out, "{text}"),
        Body::Raw(..) => Ok(()),
    }
}

fn write_columns(
    columns: &[Column],
    record: &[Part],
    out: &mut dyn Write,
    losses: &mut Losses,
) -> io::Result<()> {
    let texts = columns.iter().filter_map(|column| match &column.values {
        Values::Text(texts) => Some(texts),
        _ => None,
    });
    let spell =
        |text: &String| if record == [Part::Quoted] { quote(text) } else { line(text, losses) };
    let texts: Vec<_> = texts.flatten().map(spell).collect();
    print_rows(out, columns[0].rows(), |row, printer| {
        for (place, Column { width, values, .. }) in columns.iter().enumerate() {
            let numbers = row * width..(row + 1) * width;
            match values {
                Values::F64(reals) => _ = printer.numbers(&reals[numbers]),
                Values::F32(_) => numbers.for_each(|at| _ = printer.number(values.real(at))),
                Values::Text(_) if place + 1 < columns.len() => {
                    printer.word(&texts[row]).end_line()
                }
                Values::Text(_) => _ = printer.word(&texts[row]),
                _ => numbers.for_each(|at| _ = printer.number(values.bits(at) as i64)),
            }
        }
        printer.end_line();
    })
}

/// A string that runs to the end of its line, in quotes only if it would not come back without.
fn line(text: &str, losses: &mut Losses) -> String {
    let line = text.replace(['\n', '\r', '\0'], " ");
    if line != text {
        losses.record(
            LossKind::Changed(Feature::Groups),
            format!("the line breaks in {text:?} become spaces"),
        );
    }
    let is_bare = mesh_text::Scanner::new(line.as_bytes()).line() == line && unquote(&line) == line;
    if is_bare && !line.is_empty() { line } else { quote(&line) }
}
