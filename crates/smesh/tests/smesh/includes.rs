use crate::{TET, complaints, fixture, load};
use smesh::{Folder, ReadOptions};
use std::fs;
use std::sync::Arc;
use tempfile::TempDir;

/// A folder that holds `secret.txt` and a folder `mesh` with these files.
fn tree(files: &[(&str, &str)]) -> TempDir {
    let root = tempfile::tempdir().unwrap();
    fs::create_dir_all(root.path().join("mesh/parts")).unwrap();
    fs::write(root.path().join("secret.txt"), TET).unwrap();
    files
        .iter()
        .for_each(|(name, text)| fs::write(root.path().join("mesh").join(name), text).unwrap());
    root
}

fn outcome(root: &TempDir, top: &str, may_leave: bool) -> String {
    let (path, mut options) = (root.path().join("mesh/top.smesh"), ReadOptions::default());
    fs::write(&path, top).unwrap();
    options.resolver = may_leave.then(|| Arc::new(Folder::of(&path).allow_outside(true)) as _);
    complaints(smesh::read_path(&path, &options)).replace(path.to_str().unwrap(), "top.smesh")
}

#[test]
fn the_template_and_includes_in_the_middle_of_a_list_give_the_same_mesh() {
    let mesh = load(&fixture("smesh/template.smesh"));
    assert_eq!((mesh.node_count(), mesh.cell_count()), (5, 2));
    assert_eq!(load(&fixture("smesh/nested.smesh")), mesh);
}

#[test]
fn errors_show_the_chain_of_files() {
    let bad = TET.replace("2 1 0 0", "2 one 0 0");
    let root = tree(&[
        ("a", "\n*INCLUDE parts/b"),
        ("parts/b", &bad),
        ("ping", "*INCLUDE pong"),
        ("pong", "# back\n*INCLUDE ./ping"),
        ("gap", "*INCLUDE \"not there\""),
    ]);
    let outcomes = ["a", "ping", "gap", "parts"]
        .map(|name| outcome(&root, &format!("*INCLUDE {name}"), false));
    insta::assert_snapshot!(
        outcomes.join("\n").replace("No such file or directory (os error 2)", "[not found]")
    );
}

#[test]
fn leaving_the_folder_needs_permission() {
    let root = tree(&[("inside", TET)]);
    let secret = root.path().join("secret.txt");
    let mut ways = vec![
        ("../secret.txt".to_owned(), "through `..`"),
        (secret.display().to_string(), "absolute path"),
    ];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&secret, root.path().join("mesh/link")).unwrap();
        ways.push(("link".to_owned(), "through a link"));
    }
    for (name, way) in ways {
        assert!(outcome(&root, &format!("*INCLUDE {name}"), false).contains(way), "{name}");
        assert_eq!(outcome(&root, &format!("*INCLUDE {name}"), true), "");
    }
    assert_eq!(outcome(&root, "*INCLUDE parts/../inside", false), "");
}

#[test]
fn runaway_expansion_is_refused() {
    let root = tree(&[("12", "# nothing")]);
    for level in 0..12 {
        let text = format!("*INCLUDE {}\n", level + 1).repeat(10);
        fs::write(root.path().join(format!("mesh/{level}")), text).unwrap();
    }
    assert!(outcome(&root, &format!("{TET}*INCLUDE 0"), false).contains("over the limit of"));
}
