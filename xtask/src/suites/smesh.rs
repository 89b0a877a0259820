//! Chores for Physika, Vega and TetGen files.

mod bench;
mod fixtures;
mod interop;

use crate::Suite;
use crate::corpus::Entry;
use anyhow::{Result, ensure};
use std::collections::BTreeMap;
use std::path::Path;

pub(super) const SUITE: Suite = Suite {
    fixtures: &[("smesh", fixtures::smesh), ("veg", fixtures::vega), ("tetgen", fixtures::tetgen)],
    corpus: &[("smesh", corpus), ("veg", corpus), ("tetgen", corpus)],
    interop: &[("tetgen", interop::run)],
    benches: &[("smesh", bench::run)],
};

fn corpus(entry: &Entry, scratch: &Path) -> Result<Option<String>> {
    let causes = [
        ("truncated", "cut short"),
        ("MUST FAIL: includes", "cannot include"),
        ("NOT PHYSIKA", "TetGen's surface"),
    ];
    if let Some((_, cause)) = causes.iter().find(|(mark, _)| entry.get("quirks").contains(mark)) {
        entry.check_refused(cause)?;
        return Ok(Some(format!("refused: {cause}")));
    }
    let info = entry.info()?;
    entry.check_counts(&info)?;
    entry.check_measure(&info)?;
    let mesh = meshwright::read_path(&entry.path, &Default::default())?.mesh;
    let groups: BTreeMap<_, _> =
        mesh.groups().iter().map(|g| (g.name.clone(), g.members.len() as u64)).collect();
    ensure!(groups == entry.counts("groups"), "groups: {groups:?}");
    entry.check_round_trips(scratch)?;
    Ok(Some(format!("{} cells, {} groups", mesh.cell_count(), groups.len())))
}
