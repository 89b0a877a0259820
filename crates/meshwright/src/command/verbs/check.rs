//! `meshwright check`.

pub mod tables;

use super::each;
use crate::command::context::{Context, Status, is_standard};
use crate::command::flags::{ReadFlags, WriteFlags};
use anyhow::Result;
use mesh_check::{Example, Finding, Issue, Report};
use mesh_core::{Entity, Field};
use meshwright::{Losses, Mesh};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use tables::Remark;

/// The name of the field that holds the quality.
pub const QUALITY: &str = "scaled_jacobian";

/// Find inverted cells and other faults
///
/// Only what would break a solver is a fault, and gives exit status 1; the rest are notes. Cells and
/// nodes are numbered from 1 in the order of the file.
#[derive(clap::Args, Debug)]
pub struct Args {
    /// The mesh, or - for standard input
    #[arg(value_name = "FILE", required_unless_present = "each")]
    pub input: Option<PathBuf>,
    /// Check each of these files in turn; with --json, one line for each
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with_all = ["input", "output"])]
    each: Vec<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// Also write the mesh with the cell field scaled_jacobian, as .vtu for instance
    #[arg(long, short, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// List up to N cases of each finding
    #[arg(long, value_name = "N", default_value_t = mesh_check::Options::default().examples)]
    pub examples: usize,
    #[command(flatten)]
    pub read: ReadFlags,
    #[command(flatten)]
    pub write: WriteFlags,
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    let job = |path: &Path, context: &Context| check(path, args, context);
    each::one_or_all(args.input.as_deref(), &args.each, context, job)
}

fn check(path: &Path, args: &Args, context: &Context) -> Result<Status> {
    let output = args.output.as_deref().map(|path| context.create(path)).transpose()?;
    if let Some(output) = &output {
        output.format(&args.write.options())?;
    }
    let input = context.open(path, &args.read)?;
    // A large HOPR file's arrays come and go, and what the allocator keeps of them would add to the peak.
    if input.format().name() == "hopr" && input.stored_size() > 128 << 20 {
        crate::command::allocator::be_frugal();
    }
    // The tables and the mesh take turns in memory. What makes both unreadable is for the mesh to say.
    let of_hopr = tables::of_hopr(path, &input, args, context);
    let mut mesh = match context.read(&input, &args.read) {
        Ok(mesh) => mesh,
        Err(error) => return tables::unreadable(error, args, context),
    };
    if mesh.cell_count() == 0 {
        context.warn(format_args!(
            "{}: there are no cells to check",
            crate::command::context::input_name(path)
        ));
    }
    context.stage("checking");
    let remarks = of_hopr.unwrap_or_else(|| tables::of_other(&input, &mesh))?;
    drop(input);
    let mut options = mesh_check::Options::default();
    options.examples = args.examples;
    let report = mesh_check::check(&mesh, &options);
    if let Some(output) = output {
        set_quality(&mut mesh, report.scaled_jacobians.clone())?;
        context.save(&mesh, output, &args.write, args.write.options(), Losses::default())?;
    }

    let verdict = Verdict { mesh: &mesh, report, remarks };
    match args.json {
        _ if args.output.as_deref().is_some_and(is_standard) => {}
        true => context.print_json(&verdict.json())?,
        false => context.print(verdict.text())?,
    }
    let status = if verdict.is_ok() { Status::Success } else { Status::Found };
    context.release(mesh);
    Ok(status)
}

/// Attaches the quality of each cell, in place of that from an earlier run.
pub fn set_quality(mesh: &mut Mesh, values: Vec<f64>) -> Result<()> {
    let mut fields = mesh.take_fields();
    fields.retain(|field| field.name != QUALITY);
    fields.push(Field::new(QUALITY, Entity::Cells, 1, values));
    Ok(fields.into_iter().try_for_each(|field| mesh.add_field(field))?)
}

struct Verdict<'a> {
    mesh: &'a Mesh,
    report: Report,
    /// What the file's format has to say about its own tables.
    remarks: Vec<Remark>,
}

impl Verdict<'_> {
    fn is_ok(&self) -> bool {
        self.report.is_ok() && !self.remarks.iter().any(|remark| remark.is_fault)
    }

    fn json(&self) -> Value {
        let of_tables = self.remarks.iter().map(Remark::json);
        let of_mesh = self.report.findings.iter().map(|finding| {
            json!({
                "kind": finding.issue.name(),
                "severity": severity(finding),
                "count": finding.count,
                "message": message(finding),
                "examples": finding.examples.iter().map(|example| self.example_json(example)).collect::<Value>(),
            })
        });
        let bin =
            |(bin, count): (u8, &usize)| json!({"up_to": f64::from(bin) / 10.0, "cells": count});
        json!({
            "ok": self.is_ok(),
            "inverted": self.report.inverted,
            "min_scaled_jacobian": self.report.min_scaled_jacobian,
            "components": self.report.components,
            "histogram": (0..).zip(&self.report.histogram).map(bin).collect::<Value>(),
            "findings": of_tables.chain(of_mesh).collect::<Value>(),
        })
    }

    fn example_json(&self, example: &Example) -> Value {
        let numbers = |items: &[u32]| items.iter().map(|item| item + 1).collect::<Value>();
        let ids = |items: &[u32], ids: Option<&[i64]>| {
            ids.map_or(numbers(items), |ids| items.iter().map(|&item| ids[item as usize]).collect())
        };
        json!({
            "cells": numbers(&example.cells),
            "nodes": numbers(&example.nodes),
            "cell_ids": ids(&example.cells, self.mesh.cell_ids()),
            "node_ids": ids(&example.nodes, self.mesh.node_ids()),
            "position": example.position[..self.mesh.space_dimension()],
        })
    }

    fn text(&self) -> String {
        let mut lines: Vec<_> = self.remarks.iter().map(Remark::text).collect();
        for finding in &self.report.findings {
            lines.push(format!("{}: {}", severity(finding), message(finding)));
            let examples = &finding.examples
                [..if finding.issue == Issue::NegativeMesh { 0 } else { finding.examples.len() }];
            lines.extend(examples.iter().map(|example| self.example_text(example)));
            if (1..finding.count).contains(&examples.len()) {
                lines.push(format!("    and {} more", finding.count - examples.len()));
            }
        }
        if let Some(least) = self.report.min_scaled_jacobian {
            lines.push(format!("scaled Jacobian: least {least:.4}"));
            lines.extend(histogram(&self.report.histogram));
        }
        let findings = self.report.findings.iter().map(|finding| finding.is_fault);
        let all = findings.chain(self.remarks.iter().map(|remark| remark.is_fault));
        let [faults, notes] =
            [true, false].map(|sort| all.clone().filter(|&is_fault| is_fault == sort).count());
        let count =
            |count: usize, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let word = if self.is_ok() { "ok" } else { "not ok" };
        lines.push(format!("{word}: {}, {}", count(faults, "fault"), count(notes, "note")));
        lines.join("\n")
    }

    fn example_text(&self, example: &Example) -> String {
        const MOST_NAMED: usize = 8;
        let id =
            |ids: Option<&[i64]>, item: u32| ids.map(|ids| format!(" (id {})", ids[item as usize]));
        let cell = |&number: &u32| {
            // Many formats number the cells of each kind on their own.
            let cell = self.mesh.cell(number as usize);
            let row = (cell.row != number as usize)
                .then(|| format!(" ({} {})", cell.kind.shape(), cell.row + 1));
            format!(
                "{}{}",
                number + 1,
                id(self.mesh.cell_ids(), number).or(row).unwrap_or_default()
            )
        };
        let node = |&node: &u32| {
            format!("{}{}", node + 1, id(self.mesh.node_ids(), node).unwrap_or_default())
        };
        let list = |noun: &str, items: &[u32], name: &dyn Fn(&u32) -> String| {
            let names: Vec<_> = items.iter().take(MOST_NAMED).map(name).collect();
            let more = if items.len() > MOST_NAMED { ", ..." } else { "" };
            let plural = if items.len() > 1 { "s" } else { "" };
            (!items.is_empty()).then(|| format!("{noun}{plural} {}{more}", names.join(", ")))
        };
        let lists = [list("cell", &example.cells, &cell), list("node", &example.nodes, &node)];
        let position = example.position[..self.mesh.space_dimension()].iter();
        let position: Vec<_> = position.map(|&x| format!("{:?}", x as f32)).collect();
        format!(
            "    {} at ({})",
            lists.into_iter().flatten().collect::<Vec<_>>().join("; "),
            position.join(", ")
        )
    }
}

fn severity(finding: &Finding) -> &'static str {
    if finding.is_fault { "fault" } else { "note" }
}

fn message(finding: &Finding) -> String {
    let remark = match finding.issue {
        Issue::InvertedCells | Issue::NegativeMesh => {
            "; `convert --fix-orientation` turns them over"
        }
        Issue::DegenerateCells | Issue::UndecidedCells | Issue::DuplicateCells
            if !finding.is_fault =>
        {
            ", all of lower dimension"
        }
        _ => "",
    };
    format!("{}: {}{remark}", finding.issue.description(), finding.count)
}

/// The bars from the first that is not empty to the last.
fn histogram(counts: &[usize; 11]) -> impl Iterator<Item = String> {
    const WIDEST: usize = 40;
    let most = counts.iter().copied().max().unwrap_or(0).max(1);
    let first = counts.iter().position(|&count| count > 0).unwrap_or(0);
    let last = counts.iter().rposition(|&count| count > 0).unwrap_or(0);
    (first..=last).map(move |bin| {
        let high = bin as f64 / 10.0;
        let low = if bin == 0 { -1.0 } else { high - 0.1 };
        let (bar, digits) =
            ("#".repeat((WIDEST * counts[bin]).div_ceil(most)), most.to_string().len());
        format!("   {low:4.1} to {high:.1}  {:digits$} {bar}", counts[bin]).trim_end().to_owned()
    })
}
