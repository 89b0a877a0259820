//! What `meshwright check` says about a format's own tables.

use super::Args;
use crate::command::context::{Context, Status, input_name};
use anyhow::{Context as _, Result};
use meshwright::{ErrorKind, Input, Mesh};
use serde_json::{Value, json};
use std::path::Path;

/// A finding that needs no examples, because its message says where it is.
pub struct Remark {
    pub is_fault: bool,
    pub kind: String,
    pub count: u64,
    pub message: String,
}

impl Remark {
    fn fault(message: String) -> Self {
        Self { is_fault: true, kind: "format".to_owned(), count: 1, message }
    }

    fn severity(&self) -> &'static str {
        if self.is_fault { "fault" } else { "note" }
    }

    pub fn json(&self) -> Value {
        json!({
            "kind": self.kind,
            "severity": self.severity(),
            "count": self.count,
            "message": self.message,
            "examples": [],
        })
    }

    pub fn text(&self) -> String {
        format!("{}: {}", self.severity(), self.message)
    }
}

impl From<hopr_h5::Finding> for Remark {
    fn from(finding: hopr_h5::Finding) -> Self {
        let message = finding.to_string();
        Self { is_fault: finding.is_fault, count: finding.count, ..Self::fault(message) }
    }
}

/// The faults and notes in the tables of a HOPR file or its archive; `None` for any other.
pub fn of_hopr(
    path: &Path,
    input: &Input,
    args: &Args,
    context: &Context,
) -> Option<Result<Vec<Remark>>> {
    meshwright::formats::hopr::is_in(input).then(|| {
        let file = meshwright::formats::hopr::open(input, &context.read_options(&args.read));
        let findings = file.and_then(|file| file.read_whole()?.check());
        Ok(findings.context(input_name(path))?.into_iter().map(Remark::from).collect())
    })
}

/// What another format has to say about its own tables.
pub fn of_other(input: &Input, mesh: &Mesh) -> Result<Vec<Remark>> {
    Ok(input.faults(mesh)?.into_iter().map(Remark::fault).collect())
}

/// Reports tables that are too wrong to be read as a fault; any other error stays one.
pub fn unreadable(error: anyhow::Error, args: &Args, context: &Context) -> Result<Status> {
    let cause = match error.downcast_ref().map(meshwright::Error::kind) {
        Some(ErrorKind::Format(cause)) => cause.downcast_ref(),
        _ => error.downcast_ref(),
    };
    let Some(hopr_h5::Error::Tables(message)) = cause else { return Err(error) };
    let fault = Remark::fault(format!("range: {message}"));
    if args.json {
        let report = json!({"ok": false, "inverted": 0, "min_scaled_jacobian": null, "findings": [fault.json()]});
        context.print_json(&report)?;
    } else {
        context.print(format_args!("{}\nnot ok: the elements cannot be read", fault.text()))?;
    }
    Ok(Status::Found)
}
