//! What a file says beyond its cells and values comes back.

use crate::{
    DIALECTS, assert_survives, bare, data, load, read, reference_cell, rewrite, text, write,
};
use mesh_core::{CellKind, Column, Entity, Mesh, PeriodicLink, Shape, Table, Values};
use vtk_mesh::Container::{Legacy, Xml};
use vtk_mesh::Encoding::{Raw, Text};
use vtk_mesh::{array_differences, cell_type_differences};

pub const RICH: [&str; 4] =
    ["rich_v42_binary.vtk", "rich_v51_text.vtk", "rich_text.vtu", "rich_lz4.vtu"];

fn mesh(name: &str) -> Mesh {
    read(data(name)).unwrap()
}

#[track_caller]
fn assert_comes_back(file: impl AsRef<[u8]>, words: &str) {
    let copy = rewrite(&read(file).unwrap());
    let copy = String::from_utf8_lossy(&copy);
    assert!(copy.contains(words), "{copy}");
}

#[test]
fn all_that_vtk_stores_is_written_again() {
    for name in RICH {
        let loaded = load(data(name));
        assert_eq!(loaded.warnings, [""; 0], "{name}");
        assert_eq!(read(rewrite(&loaded.mesh)).unwrap(), loaded.mesh, "{name}");
    }
    assert_eq!(bare(mesh(RICH[0])), bare(mesh(RICH[1])));
    assert_eq!(bare(mesh(RICH[2])), bare(mesh(RICH[3])));
    assert_survives(&mesh(RICH[0]), &DIALECTS[..2]);
    assert_survives(&mesh(RICH[2]), &DIALECTS[2..]);
    insta::assert_snapshot!(text(rewrite(&mesh(RICH[1]))));
}

#[test]
fn the_other_container_lists_what_it_cannot_hold() {
    assert_eq!(write(&mesh(RICH[1]), (Xml, Raw)).1, [r#"colour table "lookup_table" is dropped"#]);
    let (legacy, losses) = write(&mesh(RICH[2]), (Legacy, Text));
    assert_eq!(
        losses,
        [r#"array "normals" loses the role Normals, which a legacy file cannot hold"#]
    );
    let legacy = read(legacy).unwrap();
    assert_eq!(
        array_differences(&mesh(RICH[2]), &legacy),
        [r#"array "normals" of the points, its role: Vectors and Normals against Vectors"#]
    );
    assert_eq!(bare(legacy), bare(mesh(RICH[2])));
}

#[test]
fn ids_stay_ids() {
    assert_comes_back(data("idtype_array.vtk"), "GLOBAL_IDS gid vtkIdType\n11 12 13 14\n");
    let ids = mesh("idtype_array.vtk");
    assert!(text(write(&ids, (Xml, Text)).0).contains(r#"type="Int64" Name="gid" IdType="1""#));
    let plain = read(text(data("idtype_array.vtk")).replace("vtkIdType", "long")).unwrap();
    assert_eq!(
        array_differences(&ids, &plain),
        [r#"array "gid" of the points, its special type: vtkIdType against none"#]
    );
}

#[test]
fn a_voxel_stays_one_while_it_is_a_box() {
    assert_comes_back(data("voxel.vtk"), "8 0 1 2 3 4 5 6 7\nCELL_TYPES 1\n11\n");
    let mut sheared = mesh("voxel.vtk");
    sheared.set_points(sheared.points().iter().map(|&[x, y, z]| [x + z, y, z]).collect()).unwrap();
    let copy = text(rewrite(&sheared));
    assert!(copy.contains("8 0 1 3 2 4 5 7 6\nCELL_TYPES 1\n12\n"), "{copy}");
    assert_eq!(
        cell_type_differences(&mesh("voxel.vtk"), &read(copy).unwrap()),
        ["VTK's cell types: 1 of type 11 against 1 of type 12"]
    );
    let mut curved = mesh("voxel.vtk");
    curved.change_order(2).unwrap();
    assert!(text(rewrite(&curved)).ends_with("CELL_TYPES 1\n29\n"));
}

#[test]
fn colours_are_bytes() {
    assert_eq!(mesh("colours.vtk").fields()[0].values, [255u8, 128, 0].repeat(4).into());
    assert_comes_back(data("colours.vtk"), "COLOR_SCALARS rgb 3\n1 0.5019608 0\n");
}

#[test]
fn units_are_data() {
    let key = r#"<InformationKey name="UNITS_LABEL" location="vtkDataArray">kPa</InformationKey>"#;
    assert_comes_back(data("units.vtu"), key);
    assert_survives(&mesh("units.vtu"), &DIALECTS);
    let other = read(text(data("units.vtu")).replace("kPa", "MPa")).unwrap();
    assert_ne!(bare(other), bare(mesh("units.vtu")));
}

#[test]
fn strings_are_kept() {
    let mesh = mesh("strings.vtu");
    let strings: Vec<_> =
        mesh.strings().map(|own| (own.name, own.entity, own.values.join("|"))).collect();
    assert_eq!(
        strings,
        [("solver", None, "mine 1.0".into()), ("mat", Some(Entity::Cells), "steel|air gap".into())]
    );
    assert_survives(&mesh, &DIALECTS);
    let mut long = reference_cell(CellKind::linear(Shape::Tet));
    let lengths = [63, 64, 16_383, 16_384].map(|len| "x".repeat(len));
    long.add_strings("long", Some(Entity::Nodes), 1, lengths.into()).unwrap();
    assert_survives(&long, &DIALECTS);
}

#[test]
fn compressors_and_number_types_come_back() {
    let lzma = mesh("lzma.vtu");
    assert_eq!((lzma.node_count(), lzma.measure()), (4, 4.0));
    assert_eq!(lzma.fields()[0].values, vec![6].into());
    assert_eq!(read(rewrite(&lzma)).unwrap(), lzma);
    assert_comes_back(data("lzma.vtu"), "vtkLZMADataCompressor");
    assert_comes_back(data("lzma.vtu"), r#"type="Int64" Name="connectivity""#);
    assert_comes_back(data(RICH[3]), "vtkLZ4DataCompressor");
    assert_comes_back(data(RICH[2]), r#"type="Float32" Name="TimeValue""#);
    assert_comes_back(text(data("voxel.vtk")).replace("double", "short"), "POINTS 8 short\n");
}

#[test]
fn weights_keep_their_name_and_degrees_their_array() {
    let arrays = r#"<PointData RationalWeights="w"><DataArray type="Float32" Name="w">1 2 1 1</DataArray></PointData>
        <CellData HigherOrderDegrees="d"><DataArray type="Int8" Name="d" NumberOfComponents="3">1 1 1</DataArray></CellData>"#;
    let file = text(data("userdata.vtu"))
        .replace("<PointData></PointData>", arrays)
        .replace(">10<", ">78<");
    assert_comes_back(&file, "<PointData RationalWeights=\"w\">\n<DataArray type=\"Float32\"");
    assert_comes_back(&file, "<CellData HigherOrderDegrees=\"d\">\n<DataArray type=\"Int8\"");
    let mut raised = read(&file).unwrap();
    raised.change_order(2).unwrap();
    assert!(!text(rewrite(&raised)).contains("Degrees"));
}

#[test]
fn an_array_of_ours_keeps_a_role() {
    let labels = "CELL_DATA 1\nSCALARS meshwright:label int 1\nLOOKUP_TABLE default\n5\n";
    assert_comes_back(text(data("voxel.vtk")) + labels, labels);
}

#[test]
fn markup_that_is_skipped_is_a_loss() {
    let file = text(data("userdata.vtu")).replace("<Piece ", "<Piece Colour='red' ").replace(
        "</Cells>",
        r#"<DataArray Name="extra"/><DataArray Name="faces"/></Cells><Points/>"#,
    );
    assert_eq!(
        load(file).losses.iter().collect::<Vec<_>>(),
        [
            "the attribute Colour of <Piece> is ignored",
            r#"the element <DataArray> "extra" in <Cells> is ignored"#,
            "the element <Points> in <Piece> is ignored",
            "the element <UserData> in <VTKFile> is ignored",
        ]
    );
}

#[test]
fn foreign_tables_travel_exactly() {
    let mut mesh = reference_cell(CellKind::linear(Shape::Tet));
    let mut tags = Table::new("gmsh/ElementaryTags", vec![Column::new("tag", 1, vec![7])]);
    tags.rows = Some(Entity::Cells);
    mesh.add_table(tags).unwrap();
    let columns = vec![
        Column::new("", 2, vec![-1i8, 2]),
        Column::new("wide", 1, vec![u64::MAX, 1 << 31]),
        Column::new("odd", 1, vec![f64::from_bits(u64::MAX), -0.0]),
        Column::new("a \"name\"", 1, vec![String::new(), "網\0\n".into()]),
        Column::new("none", 3, Values::F32(Vec::new())),
    ];
    mesh.add_table(Table::new("other/Word", columns)).unwrap();
    mesh.add_periodic_link(PeriodicLink::new(Vec::new())).unwrap();
    assert_survives(&mesh, &DIALECTS);
    let legacy = text(write(&mesh, (Legacy, Text)).0);
    assert!(legacy.ends_with("meshwright:gmsh:ElementaryTags:tag 1 1 int\n7\n"), "{legacy}");

    let ridges = Column::new("node", 1, vec![0]).indexing(Entity::Nodes, 0);
    mesh.add_table(Table::new("other/Corners", vec![ridges])).unwrap();
    assert_eq!(write(&mesh, (Xml, Raw)).1, [r#"table "other/Corners" is dropped"#]);
}
