//! Poly data, grids, parallel files, polygons and polyhedra.

use crate::{DIALECTS, POINTS, assert_survives, load, read};
use mesh_core::{Limits, Loaded, Mesh};
use std::path::PathBuf;
use vtk_mesh::ReadOptions;

fn path(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/vtk-more").join(name)
}

fn open(name: &str) -> Loaded {
    vtk_mesh::read_path(path(name), &ReadOptions::default()).unwrap()
}

fn text(name: &str) -> String {
    std::fs::read_to_string(path(name)).unwrap()
}

fn cells(mesh: &Mesh) -> Vec<String> {
    mesh.cells().map(|cell| format!("{} {:?}", cell.kind, mesh.corners_of(cell))).collect()
}

#[test]
fn each_data_set_has_its_measure_and_survives_as_an_unstructured_grid() {
    let expected = [
        ("poly_data.vtk", 7, 7, 4.),
        ("rectilinear.vtk", 6, 2, 0.3),
        ("image.vti", 12, 2, 12.),
        ("structured.vts", 4, 1, 1.5),
        ("shared_faces.vtu", 5, 2, 1.),
        ("parallel.pvtu", 22, 6, 7.),
        ("pavilion_v42_text.vtk", 11, 3, 3.5),
        ("pavilion_v51_binary.vtk", 11, 3, 3.5),
        ("pavilion_raw_zlib.vtu", 11, 3, 3.5),
    ];
    for (name, nodes, cells, measure) in expected {
        let Loaded { mesh, warnings, .. } = open(name);
        assert_eq!(
            (mesh.node_count(), mesh.cell_count(), warnings),
            (nodes, cells, vec![]),
            "{name}"
        );
        assert!((mesh.measure() - measure).abs() < 1e-12, "{name}: {}", mesh.measure());
        assert_survives(&mesh, &DIALECTS);
    }
}

#[test]
fn composite_cells_are_split_in_the_order_of_their_data() {
    let Loaded { mesh, losses, .. } = open("poly_data.vtk");
    let expected = [
        "point1 [3]",
        "point1 [6]",
        "line1 [0, 1]",
        "line1 [1, 5]",
        "polygon [0, 1, 2, 3, 4]",
        "tri1 [2, 1, 6]",
        "tri1 [6, 1, 5]",
    ];
    assert_eq!(cells(&mesh), expected);
    assert_eq!(mesh.field("list").unwrap().to_f64()[..], [1., 1., 2., 2., 3., 4., 4.]);
    assert_eq!(losses.notes().count(), 1);
    let loaded = load(format!("{POINTS}CELLS 2 4\n0\n2 0 1\nCELL_TYPES 2\n0 6\n"));
    assert_eq!(cells(&loaded.mesh), ["line1 [0, 1]"]);
    assert!(loaded.losses.iter().eq(["empty cells that are dropped with their data: 1"]));
}

#[test]
fn an_image_is_placed_by_its_extent_and_direction() {
    let mesh = open("image.vti").mesh;
    assert_eq!([mesh.points()[0], mesh.points()[11]], [[10., 1., -3.], [8., 3., 0.]]);
    assert_eq!(cells(&mesh)[1], "hex1 [1, 2, 5, 4, 7, 8, 11, 10]");
}

#[test]
fn claims_are_refused_before_they_are_expanded() {
    let image = |size: &str| {
        format!(
            "# vtk DataFile Version 3.0\n\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS {size}\n"
        )
    };
    let shared = text("shared_faces.vtu");
    let cases = [
        (image("4000000000 4000000000 2"), "do not fit 32-bit indices"),
        (image("600 600 600"), "600 x 600 x 600 points without data would take"),
        (image("600 600 600") + "POINT_DATA 216000000\nSCALARS s char\n1 2", "values of \"s\""),
        (image("2 2 2") + "DIMENSIONS 9 9 9", "comes a second time"),
        (text("image.vti").replace("1 3 0 1 -1 0", "1 600 1 600 1 600"), "values of \"grey\""),
        (text("image.vti").replace("1 2 3", "1 2"), "Spacing must be 3 numbers"),
        (text("rectilinear.vtk").replace("3 1 2", "4 1 2"), "[4, 1, 2] points, but [3, 1, 2]"),
        (text("structured.vts").replace("0 1 0 0\"", "0 9000 0 9000\""), "points"),
        (shared.replace("0 4 5 6<", "0 4 5 7<"), "cell 1: there is no face 7"),
        (shared.replace("0 2 4<", "0 2 5<"), "cell 1: a face uses point 5"),
        (
            shared
                .replace("0 1 2 3 0 4 5 6", &"0 ".repeat(99))
                .replace("4 8</DataArray>\n</", "4 99</DataArray>\n</"),
            "times over",
        ),
        (format!("{POINTS}CELLS 1 3\n2 4000000000 3\nCELL_TYPES 1\n42\n"), "do not list its faces"),
        (text("parallel.pvtu"), "the piece \"pieces/0.vtu\" cannot be read"),
    ];
    for (file, cause) in cases {
        let error = read(file).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
    let small = ReadOptions::default().with_limits(Limits::new(100));
    let error = vtk_mesh::read_path(path("image.vti"), &small).unwrap_err();
    assert!(error.to_string().contains("3 x 2 x 2 points would take 368 bytes"), "{error}");
}

#[test]
fn a_list_can_neither_nest_nor_repeat_without_bound() {
    let options = ReadOptions::default().with_limits(Limits::new(1 << 20));
    let refusal = |list: String, piece: String| {
        let open = |_: &str| Ok(piece.clone().into_bytes().into());
        vtk_mesh::read_with_pieces(list.as_bytes(), &options, open).unwrap_err().to_string()
    };
    let list = text("parallel.pvtu");
    assert!(refusal(list.clone(), list.clone()).contains("may not list further pieces"));
    let many = list.replace("<Piece", &("<Piece Source=\"a\"/>".repeat(50) + "<Piece"));
    assert!(refusal(many, text("pieces/0.vtu")).contains("listed once more"));
}

#[test]
fn every_cut_is_an_error_or_a_mesh() {
    for name in ["poly_data.vtk", "rectilinear.vtk", "pavilion_v42_text.vtk", "shared_faces.vtu"] {
        let whole = text(name);
        let refused = (0..whole.len()).filter(|&len| read(&whole[..len]).is_err()).count();
        assert!(refused > whole.len() * 9 / 10, "{name}: {refused}");
    }
}
