use crate::{complaints, damaged, fixture, fixtures, load, sentences, summary};
use mesh_core::{CellKind, Entity, Group, Mesh, Shape};
use smesh::tetgen::{self, Part, ReadOptions, Writer};
use std::fs;

fn open(name: &str, faces_as_cells: bool) -> Mesh {
    let mut options = ReadOptions::default();
    options.faces_as_cells = faces_as_cells;
    tetgen::read_path(fixture("tetgen").join(name), &options).unwrap().mesh
}

fn text(mesh: &Mesh, part: Part) -> String {
    let mut bytes = Vec::new();
    Writer::new(mesh).unwrap().write(part, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn fixtures_are_read_and_come_back() {
    let (folder, mut summaries) = (tempfile::tempdir().unwrap(), String::new());
    for path in fixtures("tetgen", "ele") {
        assert_eq!(tetgen::recognise(&fs::read(&path).unwrap()), Some(Part::Ele));
        assert_eq!(
            tetgen::recognise(&fs::read(Part::Node.beside(&path)).unwrap()),
            Some(Part::Node)
        );
        let (mesh, copy) = (open(path.to_str().unwrap(), false), folder.path().join("copy.1"));
        assert!(tetgen::write_path(&mesh, &copy).unwrap().is_empty());
        assert_eq!(open(copy.to_str().unwrap(), false), mesh);
        assert_eq!(text(&mesh, Part::Ele), fs::read_to_string(&path).unwrap());
        summaries += &summary(&path, &mesh);
    }
    insta::assert_snapshot!(summaries);
}

#[test]
fn the_nodes_of_quadratic_cells_lie_on_their_edges() {
    for mesh in [open("ten_nodes", false), open("triangle", false)] {
        let cell = mesh.cell(0);
        let points = cell.nodes.iter().map(|&node| mesh.points()[node as usize]);
        assert!(points.eq(cell.kind.lattice().into_iter().map(|place| place.map(f64::from))));
    }
}

#[test]
fn faces_can_be_cells_and_cells_faces() {
    let mesh = open("regions.1.face", true);
    assert_eq!((mesh.cell(3).nodes, mesh.cell(3).label), (&[2, 3, 4][..], 8));
    for part in [Part::Ele, Part::Face] {
        assert_eq!(
            text(&mesh, part),
            fs::read_to_string(part.beside(fixture("tetgen/regions.1"))).unwrap()
        );
    }
}

#[test]
fn faces_and_their_neighbours_follow_a_renumbering() {
    let [node, ele] =
        ["node", "ele"].map(|end| fs::read(fixture(&format!("tetgen/regions.1.{end}"))).unwrap());
    let face = b"1 1\n1 1 3 2 7 1 -1\n";
    let mut mesh = tetgen::read(&node, &ele, Some(face), &ReadOptions::default()).unwrap().mesh;
    let mut options = ReadOptions::default();
    options.faces_as_cells = true;
    assert_eq!(tetgen::read(&node, &ele, Some(face), &options).unwrap().losses.iter().len(), 1);
    mesh.reorder_nodes(&[4, 3, 2, 1, 0]).unwrap();
    mesh.reorder_cells(&[1, 0]).unwrap();
    assert_eq!(text(&mesh, Part::Face), "1 1\n1 5 3 4 7 2 -1\n");
}

#[test]
fn groups_become_a_region_attribute() {
    let mut mesh = load(&fixture("smesh/template.smesh"));
    mesh.add_group(Group::new("core", Entity::Cells, vec![1])).unwrap();
    assert_eq!(text(&mesh, Part::Ele), "2 4 1\n1 1 2 3 4 0\n2 2 3 4 5 1\n");
    assert_eq!(
        sentences(Writer::new(&mesh).unwrap().losses()),
        ["the name of group \"core\" is dropped"]
    );
    assert!(
        Writer::new(&load(&fixture("smesh/cubic.smesh"))).unwrap_err().to_string().contains("hex1")
    );
}

#[test]
fn groups_of_faces_become_markers() {
    let mut mesh = open("zero_based", false);
    for nodes in [[0, 2, 1], [0, 1, 3]] {
        mesh.push_cell(CellKind::linear(Shape::Tri), &nodes, 0).unwrap();
    }
    let mut wall = Group::new("", Entity::Cells, vec![2]);
    wall.tag = Some(12);
    mesh.add_group(wall).unwrap();
    assert_eq!(text(&mesh, Part::Face), "2 1\n0 0 2 1 0\n1 0 1 3 12\n");
    assert!(Writer::new(&mesh).unwrap().losses().is_empty());
}

#[test]
fn messages() {
    let (node, ele) = ("4 3 0 0\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n", "1 4 0\n1 1 2 3 4\n");
    let cases = [
        (&*node.replace("4 3 0 0", "4 3 0 1").replace(" 1\n", " 1        \n"), ele),
        (&node.replace("4 3 0 0", "4 3 4000000000 0"), ele),
        (&node.replace("4 0 0 1\n", ""), ele),
        (node, "1 4 0\n1 0 1 2 3\n"),
        (node, "1 8 0\n"),
        (node, "1 4 0\n1 1 2 3 4\n2 1 2 3 4\n"),
        (node, ""),
    ];
    let read = |(node, ele): (&str, &str)| {
        tetgen::read(node.as_bytes(), ele.as_bytes(), None, &ReadOptions::default())
    };
    insta::assert_snapshot!(cases.map(|case| complaints(read(case))).join("\n"));
}

#[test]
fn damage_gives_an_error_or_a_mesh_that_can_be_written() {
    let sound = ["node", "ele", "face"]
        .map(|end| fs::read(fixture(&format!("tetgen/regions.1.{end}"))).unwrap());
    for part in 0..3 {
        for bytes in damaged(&sound[part]) {
            let mut files = sound.each_ref();
            files[part] = &bytes;
            if let Ok(loaded) =
                tetgen::read(files[0], files[1], Some(files[2]), &ReadOptions::default())
            {
                let [node, ele, face] =
                    [Part::Node, Part::Ele, Part::Face].map(|part| text(&loaded.mesh, part));
                let back = tetgen::read(
                    node.as_bytes(),
                    ele.as_bytes(),
                    Some(face.as_bytes()),
                    &ReadOptions::default(),
                );
                assert_eq!(back.unwrap().mesh.blocks(), loaded.mesh.blocks());
            }
        }
    }
}
