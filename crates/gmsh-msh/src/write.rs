//! Writing a file.

mod entities;
mod groups;
mod periodic;
mod plan;
mod sink;
mod stretches;
mod v2;
mod v4;
mod views;

use crate::layout::PREFIX;
use crate::private::{self, tables};
use crate::{Error, Version, WriteOptions};
use mesh_core::{Feature, Keeps, LossKind, Losses, Mesh};
use mesh_text::ByteOrder;
use plan::Plan;
use sink::Sink;
use std::io::{self, Write};

const KEEPS: Keeps = Keeps::new(&[
    Feature::NodeLabels,
    Feature::CellLabels,
    Feature::NodeIds,
    Feature::CellIds,
    Feature::CellOrder,
    Feature::Groups,
    Feature::Fields,
    Feature::PeriodicLinks,
    Feature::Comments,
    Feature::Strings,
])
.with_tables(|table| table.name.starts_with(PREFIX) || tables::is_carried(table));

pub(crate) fn write(
    mesh: &Mesh,
    out: &mut dyn Write,
    options: &WriteOptions,
) -> Result<Losses, Error> {
    let mut losses = Losses::default();
    let mesh = mesh.to_plain_lagrange(&mut losses)?;
    let plan = Plan::new(&mesh, options, &mut losses)?;
    let mut sink = Sink::new(out, plan.binary);
    heading(&plan, &mut sink, &mut losses)?;
    match plan.version {
        Version::V2_2 => v2::write(&plan, &mut sink)?,
        Version::V4_1 => v4::write(&plan, &mut sink)?,
    }
    further_sections(&plan, &mut sink)?;
    views::write(&plan, &views::label_fields(&plan), &mut sink, &mut losses)?;
    sink.out.flush()?;
    let on_items = mesh.strings().filter(|strings| strings.entity.is_some());
    losses.record_dropped(Feature::Strings, "string array", on_items.map(|strings| strings.name));
    losses.append(KEEPS.losses(&mesh));
    Ok(losses)
}

pub(crate) fn write_views(
    mesh: &Mesh,
    out: &mut dyn Write,
    options: &WriteOptions,
) -> Result<Losses, Error> {
    let mut losses = Losses::default();
    let mesh = mesh.to_plain_lagrange(&mut losses)?;
    let plan = Plan::new(&mesh, options, &mut losses)?;
    let mut sink = Sink::new(out, plan.binary);
    views::write(&plan, &[], &mut sink, &mut losses)?;
    sink.out.flush()?;
    Ok(losses)
}

fn heading(plan: &Plan, sink: &mut Sink, losses: &mut Losses) -> io::Result<()> {
    let version = if plan.version == Version::V2_2 { "2.2" } else { "4.1" };
    writeln!(sink.out, "$MeshFormat\n{version} {} 8", u8::from(plan.binary))?;
    if plan.binary {
        mesh_text::write_binary(&mut sink.out, &[1i32], ByteOrder::Little)?;
    }
    sink.end("MeshFormat")?;
    if !plan.mesh.comments().is_empty() {
        writeln!(sink.out, "$Comments")?;
        for comment in plan.mesh.comments() {
            let mut line = comment.replace(['\r', '\n'], " ");
            if line.trim_start().to_ascii_lowercase().starts_with("$end") {
                line.insert(0, '#');
            }
            if line != *comment {
                losses.record(
                    LossKind::Changed(Feature::Comments),
                    format!("the comment {comment:?} becomes {line:?}"),
                );
            }
            writeln!(sink.out, "{line}")?;
        }
        writeln!(sink.out, "$EndComments")?;
    }
    let named = || plan.groups.all.iter().filter(|group| group.is_listed);
    if named().next().is_some() {
        writeln!(sink.out, "$PhysicalNames\n{}", named().count())?;
        for group in named() {
            write!(sink.out, "{} {} \"{}\"", group.dimension, group.tag, group.name)?;
            if let Some(suffix) =
                plan.layout.name_suffixes.get(&[group.dimension as i32, group.tag])
            {
                write!(sink.out, " {suffix}")?;
            }
            writeln!(sink.out)?;
        }
        writeln!(sink.out, "$EndPhysicalNames")?;
    }
    Ok(())
}

/// They come before the views, where Gmsh keeps them when it saves the mesh again.
fn further_sections(plan: &Plan, sink: &mut Sink) -> io::Result<()> {
    let axes = plan.mesh.space_dimension();
    if axes < 3 {
        sink.text_section(private::SPACE_DIMENSION, format_args!("{axes}\n"))?;
    }
    if plan.is_gathered {
        sink.text_section(private::ORDER_BY_TAGS, "")?;
    }
    for table in plan.mesh.tables().iter().filter(|table| tables::is_carried(table)) {
        writeln!(sink.out, "${}", private::TABLE)?;
        tables::write(table, &mut sink.out)?;
        writeln!(sink.out, "$End{}", private::TABLE)?;
    }
    for [name, text] in &plan.layout.sections {
        sink.text_section(name, text)?;
    }
    Ok(())
}

/// A name that Gmsh reads back whole: it has no escapes, and a line buffer of 256 bytes.
fn safe_name(feature: Feature, name: &str, losses: &mut Losses) -> String {
    let mut safe = name.replace('"', "'").replace(char::is_control, " ");
    safe.truncate(safe.floor_char_boundary(240));
    if safe != name {
        let noun = if feature == Feature::Groups { "group" } else { "field" };
        losses.record(LossKind::Changed(feature), format!("{noun} {name:?} is renamed {safe:?}"));
    }
    safe
}
