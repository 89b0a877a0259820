//! `meshwright check` with one range of elements on each rank. Rank 0 prints.

use super::check::Args;
use super::check::tables::{Remark, unreadable};
use crate::command::context::{Context, Status, input_name, is_standard};
use anyhow::Result;
use hopr_h5::collective;
use hopr_h5::collective::mpi::traits::{Communicator, Root};
use hopr_h5::{Balance, Error, Part};
use mesh_check::Issue;
use meshwright::Input;
use serde_json::{Value, json};
use std::path::Path;

/// What the ranks found together.
struct Verdict {
    remarks: Vec<Remark>,
    inverted: u64,
    least: f64,
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    let path = args.input.as_deref().unwrap_or(Path::new("--each"));
    super::ranks::on_world(|world| match check(world, path, args, context) {
        _ if world.rank() != 0 => Ok(Status::Success),
        Ok(verdict) => verdict.print(world.size(), args, context),
        Err(error) => {
            unreadable(anyhow::Error::new(error).context(input_name(path)), args, context)
        }
    })
}

/// A HOPR file is read collectively. Of an archive, each rank decodes the chunks of its range.
fn read_part(
    world: &impl Communicator,
    path: &Path,
    args: &Args,
    context: &Context,
) -> Result<Part, Error> {
    let general = context.read_options(&args.read);
    let input = Input::open(path, &general).ok().filter(|own| own.format().name() == "hexz");
    let mut is_archive = input.is_some();
    world.process_at_rank(0).broadcast_into(&mut is_archive);
    if is_archive {
        let input = input
            .ok_or_else(|| Error::Options("the file is not the one that rank 0 sees".to_owned()));
        let file = input.and_then(|input| meshwright::formats::hopr::open(&input, &general));
        return collective::read_part_of(world, file, Balance::Count);
    }
    let mut options = general.hopr;
    options.limits = general.limits;
    collective::read_part(world, path, Balance::Count, &options)
}

fn check(
    world: &impl Communicator,
    path: &Path,
    args: &Args,
    context: &Context,
) -> Result<Verdict, Error> {
    if args.output.is_some() || args.input.is_none() || is_standard(path) {
        let message =
            "under MPI, check takes the path of a HOPR file or its archive, and writes no mesh";
        return Err(Error::Options(message.to_owned()));
    }
    let part = read_part(world, path, args, context)?;
    let findings = part.check_with(|messages| collective::exchange(world, messages))?;
    let own = collective::agree(world, check_elements(&part))?;

    let mut messages = vec![Vec::new(); part.partition().parts()];
    messages[0] = own.to_string().bytes().map(u64::from).collect();
    let parse = |words: Vec<u64>| {
        serde_json::from_slice(&words.into_iter().map(|word| word as u8).collect::<Vec<_>>()).ok()
    };
    let reports: Vec<Value> =
        collective::exchange(world, messages)?.into_iter().filter_map(parse).collect();
    let elements = part.partition().offsets()[part.partition().parts()];
    Ok(Verdict::new(findings, &reports, elements as u64))
}

/// The faults of one rank's own elements. Notes are left out: most come from where the range is cut.
fn check_elements(part: &Part) -> Result<Value, Error> {
    let report = mesh_check::check(&part.to_mesh()?, &mesh_check::Options::default());
    let offset = part.partition().offsets()[part.rank()];
    let faults = report.findings.iter().filter_map(|finding| {
        let issue = match finding.issue {
            Issue::NegativeMesh => Issue::InvertedCells,
            issue if finding.is_fault => issue,
            _ => return None,
        };
        let cell = finding.examples.first().and_then(|example| example.cells.first());
        let first = cell.map(|&cell| offset + cell as usize + 1);
        Some(json!({"kind": issue.name(), "what": issue.description(), "count": finding.count, "first": first}))
    });
    Ok(json!({
        "inverted": report.inverted,
        "least": report.min_scaled_jacobian,
        "faults": faults.collect::<Value>(),
    }))
}

impl Verdict {
    fn new(findings: Vec<hopr_h5::Finding>, reports: &[Value], elements: u64) -> Self {
        let mut remarks: Vec<_> = findings.into_iter().map(Remark::from).collect();
        let mut faults: Vec<_> =
            reports.iter().filter_map(|r| r["faults"].as_array()).flatten().collect();
        faults.sort_by_key(|fault| fault["kind"].as_str());
        for alike in faults.chunk_by(|a, b| a["kind"] == b["kind"]) {
            let count = alike.iter().filter_map(|fault| fault["count"].as_u64()).sum();
            let [kind, what] =
                ["kind", "what"].map(|key| alike[0][key].as_str().unwrap_or_default());
            let first =
                alike[0]["first"].as_u64().map(|first| format!(", the first at element {first}"));
            remarks.push(Remark {
                // As in one process, a mesh that is inside out as a whole is only noted.
                is_fault: kind != Issue::InvertedCells.name() || count < elements,
                kind: kind.to_owned(),
                count,
                message: format!("{what}: {count}{}", first.unwrap_or_default()),
            });
        }
        Self {
            remarks,
            inverted: reports.iter().filter_map(|report| report["inverted"].as_u64()).sum(),
            least: reports
                .iter()
                .filter_map(|report| report["least"].as_f64())
                .fold(f64::NAN, f64::min),
        }
    }

    fn print(&self, ranks: i32, args: &Args, context: &Context) -> Result<Status> {
        let is_ok = !self.remarks.iter().any(|remark| remark.is_fault);
        if args.json {
            context.print_json(&json!({
                "ok": is_ok,
                "inverted": self.inverted,
                "min_scaled_jacobian": self.least,
                "ranks": ranks,
                "findings": self.remarks.iter().map(Remark::json).collect::<Value>(),
            }))?;
        } else {
            let mut lines: Vec<_> = self.remarks.iter().map(Remark::text).collect();
            lines.push(format!("scaled Jacobian: least {:.4}", self.least));
            let (word, plural) =
                (if is_ok { "ok" } else { "not ok" }, if ranks == 1 { "" } else { "s" });
            lines.push(format!("{word}, on {ranks} rank{plural}"));
            context.print(lines.join("\n"))?;
        }
        Ok(if is_ok { Status::Success } else { Status::Found })
    }
}
