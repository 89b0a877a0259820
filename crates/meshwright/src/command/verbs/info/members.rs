//! What `info` says of an archive's members.

use meshwright::archive::{Archive, Member, MemberKind};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// A single file has the name that `decompress` would give it.
fn name(member: &Member, archive_path: &Path) -> PathBuf {
    let own = member.name();
    if own.as_os_str().is_empty() {
        archive_path.file_stem().unwrap_or_default().into()
    } else {
        own
    }
}

fn kind(member: &Member) -> &'static str {
    match member.kind() {
        MemberKind::Folder => "folder",
        MemberKind::Link => "link",
        _ => "file",
    }
}

pub(super) fn json(archive: &Archive, path: &Path) -> Value {
    let seconds = |time: SystemTime| match time.duration_since(SystemTime::UNIX_EPOCH) {
        Ok(after) => after.as_secs_f64(),
        Err(before) => -before.duration().as_secs_f64(),
    };
    let one = |member: Member| {
        json!({
            "name": name(&member, path).to_string_lossy(),
            "kind": kind(&member),
            "size": member.size(),
            "format": member.format(),
            "target": member.target().as_deref().map(Path::to_string_lossy),
            "field_tolerances": member.bounds().collect::<Value>(),
            "mode": member.mode(),
            "modified": member.modified().map(seconds),
        })
    };
    archive.members().map(one).collect()
}

/// Each bound once, since the steps of a series share them.
pub(super) fn bound_lines(archive: &Archive) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    let line = |(name, tolerances): (&str, &[f64])| {
        let numbers: Vec<_> =
            tolerances.iter().map(|tolerance| format!("{tolerance:.3e}")).collect();
        format!("{name:?} within {}", numbers.join(", "))
    };
    let lines = archive.members().flat_map(|member| member.bounds()).map(line);
    lines.filter(|line| seen.insert(line.clone())).collect()
}

pub(super) fn lines(archive: &Archive, path: &Path) -> Vec<String> {
    let width = archive.members().map(|member| member.size().to_string().len()).max().unwrap_or(0);
    let line = |member: Member| {
        let name = name(&member, path).to_string_lossy().replace('\n', "\\n");
        let target =
            member.target().map(|target| format!(" -> {}", target.display()).replace('\n', "\\n"));
        let what = member.format().unwrap_or(kind(&member));
        format!("{:>width$} {what:<6} {name}{}", member.size(), target.unwrap_or_default())
    };
    archive.members().map(line).collect()
}
