//! Imports point one way: a stage uses only what `lib.rs` lists after it.

use std::fs;
use std::path::Path;

/// The source of a file, or of all the files under a folder.
fn source_of(path: &Path) -> String {
    match fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| source_of(&entry.unwrap().path())).collect(),
        Err(_) => fs::read_to_string(path.with_extension("rs")).unwrap(),
    }
}

fn first_word(text: &str) -> &str {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap()
}

#[test]
fn no_stage_imports_an_earlier_one() {
    let src = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let lib = source_of(&src.join("lib"));
    let stages: Vec<_> =
        lib.lines().filter_map(|line| line.strip_prefix("mod ")).map(first_word).collect();
    assert!(stages.contains(&"v1"));
    for (place, stage) in stages.iter().enumerate() {
        for import in source_of(&src.join(stage)).split("use crate::").skip(1).map(first_word) {
            let is_public_type = ["error", "options", "report"].contains(&import);
            assert!(
                is_public_type || stages[place..].contains(&import),
                "{stage} imports {import:?}"
            );
        }
    }
}
