//! `cargo xtask dist`: the command as an archive, with completions, manual pages and licences.

use crate::tools::{build_folder, cargo, json, meshwright, root, run};
use anyhow::{Context, Result, ensure};
use std::collections::BTreeSet;
use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const COMPLETIONS: [(&str, &str); 4] = [
    ("bash", "share/bash-completion/completions/meshwright"),
    ("zsh", "share/zsh/site-functions/_meshwright"),
    ("fish", "share/fish/vendor_completions.d/meshwright.fish"),
    ("powershell", "share/powershell/meshwright.ps1"),
];

/// Makes the archive and returns its path. It is laid out like `/usr/local`.
pub fn build() -> Result<PathBuf> {
    let name = format!("meshwright-{}-{ARCH}-{OS}", env!("CARGO_PKG_VERSION"));
    let folder = build_folder()?.with_file_name("dist");
    let top = folder.join(&name);
    if top.exists() {
        fs::remove_dir_all(&top)?;
    }
    let place = |path: &str| {
        let path = top.join(path);
        fs::create_dir_all(path.parent().unwrap_or(&top)).map(|()| path)
    };
    fs::copy(meshwright()?.get_program(), place(&format!("bin/meshwright{EXE_SUFFIX}"))?)?;
    for (shell, path) in COMPLETIONS {
        fs::write(place(path)?, run(meshwright()?.args(["completions", shell]))?)?;
    }
    fs::write(place("share/man/man1/meshwright.1")?, run(meshwright()?.arg("manual"))?)?;
    for file in ["README.md", "LICENSE-APACHE", "LICENSE-MIT"] {
        fs::copy(root().join(file), place(&format!("share/doc/meshwright/{file}"))?)?;
    }
    fs::write(place("share/doc/meshwright/LICENSE-THIRD-PARTY")?, third_party_licences()?)?;
    let archive = format!("{name}.tar.gz");
    run(Command::new("tar").current_dir(&folder).args(["-czf", &archive, &name]))?;
    Ok(folder.join(archive))
}

/// The terms of every crate that is linked into the command.
fn third_party_licences() -> Result<String> {
    let tree = ["tree", "--package", "meshwright", "--edges", "normal,no-proc-macro"];
    let tree = run(cargo().args(tree).args(["--prefix", "none"]))?;
    let linked: BTreeSet<Vec<_>> =
        tree.lines().map(|line| line.split(' ').take(2).collect()).collect();
    let metadata = json(cargo().args(["metadata", "--format-version", "1"]))?;
    let mut text = String::from(
        "Pictures are lettered in Noto Sans Mono, by the Noto Project Authors, under the SIL Open Font \
         License 1.1.\nThe command holds these crates, each under its own terms.\n",
    );
    for package in metadata["packages"].as_array().context("cargo lists no packages")? {
        let [name, version, licence, manifest] = ["name", "version", "license", "manifest_path"]
            .map(|key| package[key].as_str().unwrap_or_default());
        if package["source"].is_null() || !linked.contains(&vec![name, &format!("v{version}")]) {
            continue;
        }
        let notices = notices(Path::new(manifest).parent().unwrap_or(root()))?;
        ensure!(!licence.is_empty() || !notices.is_empty(), "{name} states no licence");
        writeln!(text, "\n======== {name} {version}: {licence}")?;
        for notice in notices {
            writeln!(text, "\n{}", String::from_utf8_lossy(&fs::read(notice)?).trim_end())?;
        }
    }
    Ok(text)
}

/// Licence files at any depth, since a crate may carry a C library with terms of its own.
fn notices(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = crate::fixtures::files_under(folder)?;
    files.retain(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
        ["LICENSE", "LICENCE", "COPYING", "NOTICE"].iter().any(|own| name.starts_with(own))
    });
    files.sort();
    Ok(files)
}
