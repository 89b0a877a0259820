//! `meshwright info`.

mod members;

use super::{each, series};
use crate::command::context::{Context, KeptMesh, Status};
use crate::command::flags::ReadFlags;
use anyhow::{Context as _, Result};
use meshwright::archive::Archive;
use meshwright::mesh_core::{Basis, Field, Group};
use meshwright::series::{Series, steps_in};
use meshwright::{Detail, Mesh};
use serde_json::{Map, Value, json};
use std::path::{Path, PathBuf};

/// Show a mesh's format, counts, measure, groups and fields, or an archive's members
#[derive(clap::Args, Debug)]
pub struct Args {
    /// The mesh, or - for standard input
    #[arg(value_name = "FILE", required_unless_present = "each")]
    input: Option<PathBuf>,
    /// Show each of these files in turn; with --json, one line for each
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with = "input")]
    each: Vec<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: ReadFlags,
}

struct Facts<'a> {
    format: &'static str,
    mesh: &'a Mesh,
    measure: f64,
    details: Vec<(String, Detail)>,
    steps: usize,
    /// The lines that list the files of a mesh of several.
    members: Vec<String>,
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    let job = |path: &Path, context: &Context| describe(path, args, context);
    each::one_or_all(args.input.as_deref(), &args.each, context, job)
}

fn describe(path: &Path, args: &Args, context: &Context) -> Result<Status> {
    let input = series::open(path, &args.read, context)?;
    let listed = || series::of_files(path, input.as_ref(), &args.read, context);
    let Some(input) = &input else { return first_step(path, args, listed()?, context) };
    let archive = context.naming(input, Archive::open(input))?;
    if archive.is_none()
        && let Some(series) = listed()?
    {
        return first_step(path, args, Some(series), context);
    }
    let has_no_one_mesh =
        |archive: &Archive| archive.is_folder() || archive.is_series() || archive.is_state();
    let shown = archive
        .as_ref()
        .filter(|archive| has_no_one_mesh(archive) || archive.members().count() > 1);
    let members = shown.filter(|_| !args.json).map(|archive| members::lines(archive, path));
    let members_json =
        archive.as_ref().filter(|_| args.json).map(|archive| members::json(archive, path));
    if archive.as_ref().is_some_and(has_no_one_mesh) {
        // A folder need not hold exactly one series.
        let steps = listed().ok().flatten().map(|series| series.steps());
        let steps = steps.or(archive.as_ref().is_some_and(Archive::is_state).then_some(1));
        if args.json {
            let details = json!({"version": 2});
            context.print_json(
                &json!({"format": "hexz", "members": members_json, "steps": steps, "details": details}),
            )?;
        } else {
            let parts = [
                ("format", vec!["hexz".to_owned()]),
                ("steps", Vec::from_iter(steps.map(|steps| steps.to_string()))),
                ("bounds", archive.as_ref().map(members::bound_lines).unwrap_or_default()),
                ("members", members.unwrap_or_default()),
            ];
            context.print(
                parts
                    .iter()
                    .flat_map(|(title, items)| titled(title, items))
                    .collect::<Vec<_>>()
                    .join("\n"),
            )?;
        }
        return Ok(Status::Success);
    }
    let long = Series::of_long_file(input, &context.read_options(&args.read));
    let (mesh, steps) = match context.naming(input, long)? {
        Some(long) => {
            (KeptMesh::new(series::read(&long, 0, path, false, context)?), Some(long.steps()))
        }
        None => (context.read(input, &args.read)?, None),
    };
    let (format, details) = (input.format().name(), input.details(&mesh)?);
    context.stage("measuring");
    let members = members.unwrap_or_default();
    let facts = Facts {
        format,
        mesh: &mesh,
        measure: mesh.measure(),
        details,
        members,
        steps: steps.unwrap_or_else(|| steps_in(&mesh)),
    };
    if args.json {
        let mut json = facts.json();
        if format == "hexz" {
            json["members"] = members_json.unwrap_or(json!([]));
            json["chunks"] = json["details"]["chunk_count"].clone();
        }
        context.print_json(&json)?;
    } else {
        context.print(facts.text())?;
    }
    context.release(mesh);
    Ok(Status::Success)
}

/// Describes a series of files by its first step.
fn first_step(
    path: &Path,
    args: &Args,
    series: Option<Series>,
    context: &Context,
) -> Result<Status> {
    let series = series.context("it holds no time series")?;
    let mesh = series::read(&series, 0, path, false, context)?;
    let facts = Facts {
        format: if path.is_dir() { "folder" } else { "pvd" },
        mesh: &mesh,
        measure: mesh.measure(),
        details: Vec::new(),
        steps: series.steps(),
        members: Vec::new(),
    };
    if args.json { context.print_json(&facts.json()) } else { context.print(facts.text()) }?;
    Ok(Status::Success)
}

/// Lines that have the title before the first.
fn titled<'a>(title: &'a str, items: &'a [String]) -> impl Iterator<Item = String> + 'a {
    let line = move |(index, item)| format!("{:<10} {item}", if index == 0 { title } else { "" });
    items.iter().enumerate().map(line)
}

impl Facts<'_> {
    fn cells(&self) -> impl Iterator<Item = (String, usize)> {
        let filled = self.mesh.blocks().iter().filter(|block| !block.is_empty());
        filled.map(|block| (block.kind().to_string(), block.len()))
    }

    fn tables(&self) -> impl Iterator<Item = &str> {
        self.mesh.tables().iter().filter(|table| !table.layout_only).map(|table| &*table.name)
    }

    fn basis(&self) -> &'static str {
        if self.mesh.basis() == Basis::Bezier { "bezier" } else { "lagrange" }
    }

    fn json(&self) -> Value {
        let (mesh, axes) = (self.mesh, self.mesh.space_dimension());
        json!({
            "format": self.format,
            "dimension": mesh.dimension(),
            "space_dimension": axes,
            "nodes": mesh.node_count(),
            "cells": self.cells().collect::<Value>(),
            "measure": self.measure,
            "bounds": mesh.bounds().map(|[min, max]| json!({"min": min[..axes], "max": max[..axes]})),
            "groups": mesh.groups().iter().map(group_json).collect::<Value>(),
            "fields": mesh.fields().iter().map(field_json).collect::<Value>(),
            "steps": self.steps,
            "basis": self.basis(),
            "rational": mesh.weights().is_some(),
            "periodic_links": mesh.periodic_links().len(),
            "tables": self.tables().collect::<Value>(),
            "details": details_json(&self.details),
        })
    }

    fn text(&self) -> String {
        let (mesh, axes) = (self.mesh, self.mesh.space_dimension());
        let mut lines = Vec::new();
        let mut add = |title: &str, items: Vec<String>| lines.extend(titled(title, &items));
        add("format", vec![self.format.to_owned()]);
        add("dimension", vec![format!("{} in {axes}-D space", mesh.dimension())]);
        add("nodes", vec![mesh.node_count().to_string()]);
        add("cells", self.cells().map(|(kind, count)| format!("{count} {kind}")).collect());
        if mesh.weights().is_some() || mesh.basis() == Basis::Bezier {
            let rational = if mesh.weights().is_some() { "rational " } else { "" };
            add("basis", vec![format!("{rational}{}", self.basis())]);
        }
        if mesh.dimension() > 0 {
            add(["length", "area", "volume"][mesh.dimension() - 1], vec![short(self.measure)]);
        }
        if let Some([min, max]) = mesh.bounds() {
            let range = |axis| format!("{} to {}", short(min[axis]), short(max[axis]));
            add("bounds", vec![(0..axes).map(range).collect::<Vec<_>>().join(", ")]);
        }
        add("groups", mesh.groups().iter().map(group_text).collect());
        add("fields", mesh.fields().iter().map(field_text).collect());
        add("steps", Vec::from_iter((self.steps > 1).then(|| self.steps.to_string())));
        let links = mesh.periodic_links().iter();
        add("periodic", links.map(|link| format!("{} pairs of nodes", link.pairs.len())).collect());
        add("tables", self.tables().map(|name| name.escape_debug().to_string()).collect());
        let mut details = Vec::new();
        details_text(&self.details, 0, &mut details);
        add("details", details);
        add("members", self.members.clone());
        lines.join("\n")
    }
}

/// Ten significant digits, which hide the rounding of a long sum.
fn short(value: f64) -> String {
    let rounded = format!("{value:.9e}").parse().unwrap_or(value);
    format!("{rounded:?}").trim_end_matches(".0").to_owned()
}

fn group_json(group: &Group) -> Value {
    json!({
        "name": group.name,
        "on": group.entity.to_string(),
        "count": group.members.len(),
        "tag": group.tag,
        "dimension": group.dimension,
    })
}

fn group_text(group: &Group) -> String {
    let tag = group.tag.map_or(String::new(), |tag| format!(", tag {tag}"));
    let dimension = group.dimension.map_or(String::new(), |value| format!(", dimension {value}"));
    format!("{:?}: {} {}{dimension}{tag}", group.name, group.members.len(), group.entity)
}

fn number_type(field: &Field) -> &'static str {
    field.values.number_type().map_or("text", |number_type| number_type.name())
}

fn field_json(field: &Field) -> Value {
    json!({
        "name": field.name,
        "on": field.entity.to_string(),
        "count": field.values.len() / field.width(),
        "components": field.components,
        "samples": field.samples,
        "type": number_type(field),
        "time": field.time,
        "step": field.step,
    })
}

fn field_text(field: &Field) -> String {
    let (width, number_type) = (field.width(), number_type(field));
    let rows = field.values.len() / width;
    let time = field.time.map_or(String::new(), |time| format!(", time {time}"));
    format!("{:?}: {width} x {number_type} on {rows} {}{time}", field.name, field.entity)
}

fn details_json(details: &[(String, Detail)]) -> Map<String, Value> {
    let value = |detail: &Detail| match detail {
        Detail::Count(count) => json!(count),
        Detail::Real(real) => json!(real),
        Detail::Text(text) => json!(text),
        Detail::Section(details) => details_json(details).into(),
    };
    details.iter().map(|(name, detail)| (name.clone(), value(detail))).collect()
}

fn details_text(details: &[(String, Detail)], indent: usize, lines: &mut Vec<String>) {
    let width = details.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    for (name, detail) in details {
        let value = match detail {
            Detail::Section(inner) if inner.is_empty() => "none".to_owned(),
            Detail::Count(count) => count.to_string(),
            Detail::Real(real) => short(*real),
            Detail::Text(text) => text.clone(),
            _ => String::new(),
        };
        let line = format!("{:indent$}{:<width$} {value}", "", name.replace('_', " "));
        lines.push(line.trim_end().to_owned());
        if let Detail::Section(inner) = detail {
            details_text(inner, indent + 2, lines);
        }
    }
}
