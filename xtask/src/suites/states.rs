//! The sizes of solver states, beside those of pcodec and SZ3.

use super::fields::MODES;
use crate::python::script;
use crate::table::{Table, geometric_mean};
use crate::timing::measure;
use crate::{Suite, corpus, tools};
use anyhow::{Context, Result};
use std::path::Path;

pub(super) const SUITE: Suite =
    Suite { fixtures: &[], corpus: &[], interop: &[], benches: &[("states", bench)] };

fn bench(scratch: &Path) -> Result<()> {
    let entries = corpus::manifest(&tools::corpus_root().join("states"))?;
    let archive = scratch.join("state.hexz");
    let restored = scratch.join("state.h5");
    let mut table = Table::new(["bound", "peer", "over it", "compress, MB/s", "restore, MB/s"]);
    for (share, peer) in MODES {
        let mut rows = Vec::new();
        for entry in &entries {
            let verb = |name: &str, first: &Path, second: &Path| -> Result<_> {
                let mut command = tools::meshwright()?;
                command.args([name, "--force"]).args([first, second]);
                Ok(command)
            };
            let bound = ["--field-error", share];
            let mut compress = verb("compress", &entry.path, &archive)?;
            let report = tools::json(compress.args(bound).arg("--json"))?;
            let bytes = report["field_bytes"].as_f64().context("no field_bytes")?;
            let megabytes = entry.number("file_bytes")? / 1e6;
            let compressing = measure(&compress, 3)?.cpu_seconds;
            let restoring = measure(&verb("decompress", &archive, &restored)?, 3)?.cpu_seconds;
            tools::run(verb("diff", &entry.path, &restored)?.args(bound))?;
            tools::run(script("field_oracle.py")?.args([&entry.path, &restored]).arg(share))?;
            rows.push([
                bytes / entry.number(peer)?,
                megabytes / compressing,
                megabytes / restoring,
            ]);
        }
        let mean = |column: usize| geometric_mean(rows.iter().map(|row| row[column]));
        let means =
            [format!("{:.3}", mean(0)), format!("{:.0}", mean(1)), format!("{:.0}", mean(2))];
        table.row([share, peer].map(str::to_owned).into_iter().chain(means));
    }
    println!("{table}");
    Ok(())
}
