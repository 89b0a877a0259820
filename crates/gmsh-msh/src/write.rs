//! Writing a file.

mod groups;
mod plan;
mod sink;
mod v2;
mod v4;
mod views;

use crate::{Error, SPACE_DIMENSION, Version, WriteOptions};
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
])
.with_tables(|table| table.name.starts_with("gmsh/"));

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
    if mesh.space_dimension() < 3 {
        let axes = mesh.space_dimension();
        writeln!(sink.out, "${SPACE_DIMENSION}\n{axes}\n$End{SPACE_DIMENSION}")?;
    }
    for [name, text] in &plan.layout.sections {
        write!(sink.out, "${name}\n{text}$End{name}\n")?;
    }
    views::write(&plan, &mut sink, &mut losses)?;
    sink.out.flush()?;
    losses.append(KEEPS.losses(&mesh));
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
            writeln!(sink.out, "{} {} \"{}\"", group.dimension, group.tag, group.name)?;
        }
        writeln!(sink.out, "$EndPhysicalNames")?;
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
