//! Reading `.smesh` and `.veg`, which differ only in their commands.

mod elements;
mod includes;
mod section;
mod sets;

use crate::layout::{self, Habit};
use crate::rows::{Ids, line_tokens, scanner, tetgen_surface};
use crate::{Error, Folder, Resolver, vega};
use elements::Elements;
use includes::Expansion;
use mesh_core::{Limits, Loaded, Mesh};
use mesh_text::{Column, FileBytes, decode, decode_head, impostor, parse};
use section::Section;
use std::path::Path;
use std::sync::Arc;

pub(crate) use includes::commands;

/// Choices for reading.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Supplies included files. Without one, [`read`] refuses includes and [`read_path`] takes them from
    /// the [`Folder`] of its file.
    pub resolver: Option<Arc<dyn Resolver>>,
    /// How far includes may expand.
    pub limits: Limits,
}

mesh_core::builders!(ReadOptions {
    with_resolver resolver: Option<Arc<dyn Resolver>>,
    with_limits limits: Limits,
});

const COMMANDS: [&str; 6] = ["*VERTICES", "*ELEMENTS", "*REGION", "*SET", "*MATERIAL", "*INCLUDE"];

/// Whether these bytes start a `.smesh` or `.veg` file. [`vega::recognise`] tells them apart.
pub fn recognise(bytes: &[u8]) -> bool {
    let text = decode_head(bytes);
    COMMANDS.iter().any(|command| scanner(&text).keyword(command))
}

/// Reads a `.smesh` file of either dialect, or a `.veg` file. Regions and sets become groups.
pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Loaded, Error> {
    let text = decode(bytes)?;
    let mut start = scanner(&text);
    if let Some(what) = impostor(&text) {
        return Err(start.error(format_args!("the file is {what}")).into());
    }
    let comments = start.comments();
    if !start.rest().starts_with(b"*") {
        let is_count_line = line_tokens(start).filter_map(parse::<usize>).count() >= 2;
        return Err(if is_count_line {
            tetgen_surface(&start)
        } else {
            start.expected("`*VERTICES`")
        }
        .into());
    }
    let expansion = Expansion::of(&text, options)?;
    let mut loaded = read_sections(&expansion)?;
    loaded.mesh.set_comments(comments);
    Ok(loaded)
}

/// Reads a file, as [`read`] does.
pub fn read_path(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Loaded, Error> {
    let mut options = options.clone();
    options.resolver.get_or_insert_with(|| Arc::new(Folder::of(&path)));
    let load = || read(&FileBytes::open(&path)?, &options);
    load().map_err(|error: Error| error.in_file(path.as_ref()))
}

fn read_sections(expansion: &Expansion<'_>) -> Result<Loaded, Error> {
    let (mut vertices, mut elements, mut others) = (None, None, Vec::new());
    for section in Section::all(expansion)? {
        let slot = match section.command() {
            "*VERTICES" => &mut vertices,
            "*ELEMENTS" => &mut elements,
            _ => {
                others.push(section);
                continue;
            }
        };
        if slot.is_some() {
            return Err(section.error(format_args!("there is a second {}", section.command())));
        }
        *slot = Some(section);
    }
    let missing = |command| expansion.end().expected(command).with_hint("it may be cut short");
    let (mut warnings, mut losses) = (Vec::new(), Vec::new());
    let (mut mesh, base, is_short) =
        read_vertices(vertices.ok_or_else(|| missing("`*VERTICES`"))?, &mut losses)?;
    let mut reader = Elements::new(&mut mesh, base, &mut losses);
    reader.read(elements.ok_or_else(|| missing("`*ELEMENTS`"))?)?;
    let (cell_base, is_later) = (reader.base(), reader.is_later_dialect);
    let (materials, bindings) = sets::read(others, &mut mesh, cell_base, &mut warnings)?;
    vega::set_materials(&mut mesh, &materials, &bindings)?;
    layout::record(
        &mut mesh,
        &[(Habit::LaterDialect, is_later), (Habit::ShortCounts, is_later && is_short)],
    )?;
    Ok(Loaded::new(mesh, warnings).with_losses(losses))
}

/// The nodes, the first id, and whether the count line has only two numbers.
fn read_vertices(
    mut section: Section<'_>,
    losses: &mut Vec<String>,
) -> Result<(Mesh, i64, bool), Error> {
    let counts = section.counts("vertices", "the dimension", |dimension| match dimension {
        2 | 3 => Ok(()),
        _ => Err(format!("expected dimension 2 or 3, found {dimension}")),
    })?;
    let (dimension, mut points, mut ids) = (counts.width as usize, Vec::new(), Ids::default());
    let wrap = section.wrap(&counts, losses);
    section.rows(&counts, |scanner, rows| {
        ids.read(scanner, ("vertices", rows, wrap), vec![Column::points(dimension, &mut points)])?;
        Ok(rows)
    })?;
    section.finish(&counts)?;
    Ok((Mesh::new(dimension, points)?, ids.base.unwrap_or(1), counts.is_short))
}
