//! Decks as people write them, and the meshes that they mean.

use abaqus_inp::mesh_core::{CellKind, Entity, Group, Loaded, Mesh, Shape};
use abaqus_inp::{read, read_path, read_with_includes, write};
use std::fmt::Write;
use std::io::ErrorKind;

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/abaqus");
const CUBE: &str =
    "*NODE\n1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n5,0,0,1\n6,1,0,1\n7,1,1,1\n8,0,1,1\n";
const BRICK: &str = "*ELEMENT, TYPE=C3D8, ELSET=all\n1,1,2,3,4,5,6,7,8\n";

fn load(text: &str) -> Loaded {
    read(text.as_bytes(), &Default::default()).unwrap_or_else(|error| panic!("{error}"))
}

fn refusal(text: &str) -> String {
    read(text.as_bytes(), &Default::default()).unwrap_err().to_string()
}

/// The first file includes the others.
fn with_files(files: &[(&str, &str)]) -> Result<Loaded, String> {
    let open = |name: &str| {
        let file = files.iter().find(|(own, _)| *own == name).ok_or(ErrorKind::NotFound)?;
        Ok(file.1.as_bytes().to_vec().into())
    };
    read_with_includes(files[0].1.as_bytes(), &Default::default(), open).map_err(|e| e.to_string())
}

fn written(mesh: &Mesh) -> (String, Vec<String>) {
    let mut bytes = Vec::new();
    let losses = write(mesh, &mut bytes, &Default::default()).unwrap();
    (String::from_utf8(bytes).unwrap(), losses.iter().map(str::to_owned).collect())
}

fn cells_of(mesh: &Mesh, group: &str) -> Vec<Vec<u32>> {
    let members = &mesh.group(group).unwrap().members;
    members.iter().map(|&cell| mesh.cell(cell as usize).nodes.to_vec()).collect()
}

#[test]
fn instances_are_shifted_and_then_turned() {
    let loaded = read_path(format!("{FIXTURES}/assembly.inp"), &Default::default()).unwrap();
    let mesh = &loaded.mesh;
    assert_eq!(mesh.points()[8..12], [[3., 0., 0.], [3., 2., 0.], [2., 2., 0.], [2., 0., 0.]]);
    let names = Vec::from_iter(mesh.groups().iter().map(|group| &*group.name));
    assert_eq!(
        names,
        ["Left.Clay", "Left.Base", "Right.Clay", "Right.Base", "_Top_S2", "Top", "Probes"]
    );
    assert_eq!(cells_of(mesh, "Top"), [[12, 13, 14, 15], [4, 5, 6, 7]]);
    assert_eq!(mesh.group("Probes").unwrap().members, [6, 8, 9, 10, 11]);
    assert_eq!(mesh.comments(), ["Two instances of one part", "Bricks"]);
    assert_eq!(
        Vec::from_iter(loaded.losses.iter()),
        ["these keywords are left out: *ELASTIC, *MATERIAL"]
    );
    assert!(written(mesh).0.contains("*ELEMENT, TYPE=C3D8R\n1,1,2,3,4,5,6,7,8\n2,9,"));
}

#[test]
fn sides_have_their_numbers_and_face_outwards() {
    let sides =
        [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [0, 4, 7, 3]];
    for (corners, number) in sides.iter().zip(1..) {
        let mesh = load(&format!("{CUBE}{BRICK}*SURFACE, NAME=a\nALL, s{number}\n")).mesh;
        assert_eq!(cells_of(&mesh, "a"), [corners]);
    }
    assert_eq!(
        cells_of(&load(&format!("{CUBE}{BRICK}*SURFACE, NAME=a\nall,\n")).mesh, "a").len(),
        6
    );
}

#[test]
fn a_shell_has_two_faces_and_edges_under_both_names() {
    let text = format!(
        "{CUBE}*ELEMENT, TYPE=S4R\n7,1,2,6,5\n*SURFACE, NAME=back\n7,S1\n*SURFACE, NAME=rim\n7,E2\n7,S3\n"
    );
    let mesh = load(&text).mesh;
    assert_eq!(cells_of(&mesh, "back"), [[0, 1, 5, 4]]);
    assert_eq!(cells_of(&mesh, "rim"), [[1, 5], [0, 1]]);
    let (text, losses) = written(&mesh);
    assert!(text.ends_with("7,SNEG\n*SURFACE, NAME=rim, TYPE=ELEMENT\n7,E2\n7,E1\n"), "{text}");
    assert_eq!((load(&text).mesh, losses), (mesh, vec![]));
}

#[test]
fn a_beam_has_its_middle_node_second() {
    let mesh = load("*NODE\n1,0\n2,1\n3,2\n*ELEMENT, TYPE=B32\n1,1,2,3\n").mesh;
    assert_eq!(mesh.cell(0).nodes, [0, 2, 1]);
}

#[test]
fn spelling_makes_no_difference() {
    let plain = "*NODE, NSET=all\n1,0,0,0\n2,1.5,0,0\n3,0,1,2\n*ELEMENT, TYPE=S3\n1,1,2,3\n*NSET, NSET=a b\n1,3\n";
    let sloppy = "\u{feff}  *node , n set = all\r\n1,,,0.\r\n** between\r\n\r\n 2 , 1.5D0,\r\n3,,1.,+2\r\n\
        *Node Print, nset=all\r\nU\r\n*Element,\r\n type = s3\r\n1, 1,\r\n** amid a row\r\n2\r\n3,\r\n\
        *nset,nset=\"a b\",\r\n1,\r\n*NSET, NSET=\"A B\", generate\r\n1, 99, 2";
    assert_eq!(load(sloppy).mesh, load(plain).mesh);
    assert_eq!(load(&plain.replace('\n', "\r")).mesh, load(plain).mesh);
}

/// Long cards take another path, which must not overlook what is odd about a late line.
#[test]
fn long_cards_are_read_like_short_ones() {
    let deck = |last_node: &str, last_element: &str| {
        let mut text = String::from("*NODE\n");
        (1..1000).for_each(|id| writeln!(text, "{}, {id}.5, 1.", 3 * id).unwrap());
        writeln!(text, "{last_node}\n*ELEMENT, TYPE=CPS3").unwrap();
        (1..997).for_each(|id| {
            writeln!(text, "{id}, {}, {},\n{}", 3 * id, 3 * id + 3, 3 * id + 6).unwrap()
        });
        text + last_element
    };
    let mesh = load(&deck("1, 7., 8.", "")).mesh;
    assert_eq!((mesh.points()[999], mesh.cell(995).nodes), ([7., 8., 0.], &[995, 996, 997][..]));
    assert_eq!(load(&deck("1, , 7., 8.", "")).mesh.points()[999], [0., 7., 8.]);
    assert!(
        refusal(&deck("1, 7., 8.", "997, 3,\n6\n")).contains("element 997 has 2 of its 3 nodes")
    );
    assert!(
        refusal(&deck("1, 7., 8.", "997, 3, 6,\n5\n"))
            .contains("element 997 uses node 5, which is not")
    );
}

#[test]
fn an_include_is_pasted_in_even_amid_data() {
    let top = "*NODE\n1,0,0\n*INCLUDE, INPUT=sub/a\n3,0,1\n*ELEMENT, TYPE=CPS3\n1,1,2,3\n*STEP\n*INCLUDE, INPUT=loads";
    let loaded =
        with_files(&[("", top), ("sub/a", "*INCLUDE, INPUT=b"), ("sub/b", "2,1,0")]).unwrap();
    assert_eq!(loaded.mesh.measure(), 0.5);
    assert_eq!(loaded.losses.iter().next(), Some("\"loads\", which a step includes, is missing"));
    let error = with_files(&[("", top), ("sub/a", "\n2,1,x")]).unwrap_err();
    assert!(error.starts_with("sub/a: line 2, column 5: expected a number"), "{error}");
}

#[test]
fn includes_and_sets_cannot_multiply_without_bound() {
    let cycle = [("", "*INCLUDE, INPUT=a"), ("a", "*INCLUDE, INPUT=./a")];
    assert!(with_files(&cycle).unwrap_err().contains("includes itself"));
    let texts = Vec::from_iter(
        (0..30).map(|n| (n.to_string(), format!("*INCLUDE, INPUT={}\n", n + 1).repeat(9))),
    );
    let mut files = Vec::from_iter(texts.iter().map(|(name, text)| (&**name, &**text)));
    files.push(("30", "*NODE\n1,0"));
    assert!(with_files(&files).unwrap_err().contains("included over and over"));
    let doubling = format!("{CUBE}*NSET, NSET=a\n1\n{}", "*NSET, NSET=a\na, a\n".repeat(60));
    assert!(refusal(&doubling).contains("repeat the same members"));
    let copies: String =
        (0..9000).map(|n| format!("*INSTANCE, NAME=i{n}, PART=p\n*END INSTANCE\n")).collect();
    let crowd = format!("*PART, NAME=p\n{}*END PART\n{copies}", CUBE.repeat(1000));
    assert!(refusal(&crowd).starts_with("the copies of parts would take"));
    let wide = load(&format!("{CUBE}*NSET, NSET=a, GENERATE\n2, 4000000000, 3\n")).mesh;
    assert_eq!(wide.groups()[0].members, [1, 4, 7]);
}

#[test]
fn what_would_make_a_wrong_mesh_is_refused() {
    for (rest, cause) in [
        ("*NGEN\n1,8\n", "line 10, column 1: *NGEN makes or moves a part of the mesh"),
        ("*SYSTEM\n1,0,0\n", "*SYSTEM moves the nodes"),
        ("*NODE, SYSTEM=C\n9,1,90,0\n", "cylindrical"),
        ("*NODE\n9, 0,5, 1,5, 2,5\n", "decimal comma"),
        ("*ELEMENT, TYPE=XY9\n", "the type \"XY9\" are not supported"),
        ("*ELEMENT, TYPE=C3D4\n1,1,2,3\n2,1,2,3,5\n", "element 1 does not have the 4 nodes"),
        ("*ELSET, ELSET=a\nb\n", "\"b\" is neither an id nor an earlier set of elements"),
        (
            "*ELEMENT, TYPE=C3D4\n1,1,2,3,5\n*SURFACE, NAME=a\n1,S5\n",
            "element 1 has no side \"S5\"",
        ),
        ("*PART, NAME=a\n", "*PART has no *END PART"),
        ("*INSTANCE, NAME=a, PART=b\n*END INSTANCE\n", "there is no part \"b\""),
    ] {
        let error = refusal(&format!("{CUBE}{rest}"));
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn what_is_left_out_is_listed() {
    let rest =
        "*ELEMENT, TYPE=SPRINGA\n2,1,7\n*ELEMENT, TYPE=B31\n3,1,2,5\n*ELSET, ELSET=a\n1,2,9\n";
    let loaded = load(&format!("{CUBE}{BRICK}{rest}"));
    let expected = [
        "\"a\" lists elements that are not defined, such as 9",
        "elements of the type B31 keep only their first 2 nodes",
        "elements of the type SPRINGA are no cells, and are left out",
    ];
    assert_eq!(Vec::from_iter(loaded.losses.iter()), expected);
}

#[test]
fn names_and_comments_stay_text() {
    let mut mesh = load(&format!("{CUBE}{BRICK}")).mesh;
    for name in ["ALL", "inlet wall", "a\n*INCLUDE, INPUT=b", &"é".repeat(50)] {
        mesh.add_group(Group::new(name, Entity::Cells, vec![0])).unwrap();
    }
    mesh.set_comments(vec!["a\n*NODE".into()]);
    let (text, losses) = written(&mesh);
    let again = load(&text).mesh;
    let names = Vec::from_iter(again.groups().iter().map(|group| &*group.name));
    assert_eq!(names, ["all", "ALL_2", "inlet wall", "a__INCLUDE_ INPUT_b", &"é".repeat(39)]);
    assert_eq!((again.comments(), losses.len()), (&["a *NODE".to_owned()][..], 4));
}

#[test]
fn a_skin_stays_an_element_and_a_face_becomes_a_surface() {
    let mesh = load(&format!("{CUBE}{BRICK}*ELEMENT, TYPE=S4, ELSET=skin\n2,5,6,7,8\n")).mesh;
    assert!(written(&mesh).0.contains("*ELEMENT, TYPE=S4\n2,5,6,7,8\n"));
    let mut mesh = load(&format!("{CUBE}{BRICK}")).mesh;
    mesh.push_cell(CellKind::linear(Shape::Quad), &[4, 5, 6, 7], 3).unwrap();
    assert!(written(&mesh).0.ends_with("*SURFACE, NAME=label_3, TYPE=ELEMENT\n1,S2\n"));
}

#[test]
fn our_own_file_is_written_again_as_it_was() {
    let text = std::fs::read_to_string(format!("{FIXTURES}/solids.inp")).unwrap();
    assert!(abaqus_inp::recognise(text.as_bytes()));
    assert!(text.lines().all(|line| line.split_terminator(',').count() <= 16));
    assert_eq!(written(&load(&text).mesh), (text, vec![]));
}

#[test]
fn a_deck_that_ends_among_its_nodes_gets_a_warning() {
    assert_eq!(load(CUBE).warnings, ["there is no *ELEMENT; the file may be cut short"]);
    assert!(load(&format!("{CUBE}{BRICK}")).warnings.is_empty());
}
