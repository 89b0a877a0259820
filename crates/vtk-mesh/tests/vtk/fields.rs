//! Components and samples keep their meaning.

use crate::{DIALECTS, assert_survives, data, read, reference_cell, rewrite, text, write};
use mesh_core::{CellKind, Entity, Field, FieldKind, Mesh, Shape};
use vtk_mesh::Container::{Legacy, Xml};
use vtk_mesh::Encoding::Text;
use vtk_mesh::WriteOptions;

fn first_row(mesh: &Mesh) -> (FieldKind, Vec<f64>) {
    let field = &mesh.fields()[0];
    (field.kind, (0..field.width()).map(|at| field.values.real(at)).collect())
}

#[test]
fn names_of_tensor_components_are_kept_and_obeyed() {
    let file = text(data("sym6_named_abaqus.vtu"));
    let numbered =
        ["XX", "YY", "ZZ", "XY", "XZ", "YZ"].iter().zip(["11", "22", "33", "21", "13", "23"]);
    let numbered =
        numbered.fold(file.clone(), |file, (old, new)| file.replace(old, &format!("S{new}")));
    for (file, fifth) in
        [(&file, "XZ"), (&file.replace(r#" Tensors="S""#, ""), "XZ"), (&numbered, "S13")]
    {
        let mesh = read(file).unwrap();
        assert_eq!(
            first_row(&mesh),
            (FieldKind::SymmetricMatrix, vec![11., 12., 22., 13., 23., 33.])
        );
        let copy = text(rewrite(&mesh));
        assert!(copy.contains(&format!(r#"ComponentName4="{fifth}""#)), "{copy}");
        assert!(copy.contains("11 22 33 12 13 23\n"), "{copy}");
        assert_survives(&mesh, &DIALECTS);
    }
}

#[test]
fn a_matrix_by_columns_is_known_by_its_names() {
    let array = "POINT_DATA 4\nFIELD f 1\nm 4 4 int\n".to_owned() + &"11 21 12 22\n".repeat(4);
    let file =
        text(data("no_cells.vtk")) + &array + "METADATA\nCOMPONENT_NAMES\nxx\nyx\nxy\nyy\n\n";
    let mesh = read(file).unwrap();
    assert_eq!(first_row(&mesh), (FieldKind::Matrix, vec![11., 12., 21., 22.]));
    assert!(text(rewrite(&mesh)).contains("11 21 12 22\nMETADATA\nCOMPONENT_NAMES\nxx\nyx\n"));
}

#[test]
fn a_vector_in_the_plane_gets_a_third_component_and_loses_it_again() {
    let mut mesh = reference_cell(CellKind::linear(Shape::Tri));
    let mut field = Field::new("v", Entity::Cells, 2, vec![1.0, 2.0]);
    field.kind = FieldKind::Vector;
    mesh.add_field(field).unwrap();
    assert_survives(&mesh, &DIALECTS);
    let file = text(write(&mesh, (Legacy, Text)).0);
    assert!(file.contains("VECTORS v double\n1 2 0\n"), "{file}");
    let turned = read(file.replace("\n1 2 0\n", "\n1 0 2\n")).unwrap();
    assert_eq!(first_row(&turned), (FieldKind::Vector, vec![1., 0., 2.]));
}

/// Each sample is the position of its node, so the file must list them as it lists the cell's points.
#[test]
fn samples_follow_the_nodes_of_their_cell() {
    let quadratic = [Shape::Tet, Shape::Prism, Shape::Hex].map(CellKind::incomplete_quadratic);
    let cubic =
        [Shape::Tri, Shape::Prism, Shape::Hex].map(|shape| CellKind::new(shape, 3).unwrap());
    for kind in quadratic.into_iter().chain(cubic) {
        let mut mesh = reference_cell(kind);
        let mut field = Field::new("at", Entity::Cells, 3, mesh.points().as_flattened().to_vec());
        field.kind = FieldKind::Vector;
        field.samples = kind.node_count();
        mesh.add_field(field).unwrap();
        assert_survives(&mesh, &DIALECTS);

        let mut options = WriteOptions::default();
        options.container = Some(Xml);
        options.encoding = Some(Text);
        options.mirror_prisms = Some(true);
        let mut file = Vec::new();
        vtk_mesh::write(&mesh, &mut file, &options).unwrap();
        assert_eq!(read(&file).unwrap().fields(), mesh.fields());
        let file = text(file);
        let numbers = |name: &str| -> Vec<f64> {
            let array = file.split_once(&format!("Name=\"{name}\"")).unwrap().1;
            let content = array.split(['>', '<']).nth(1).unwrap();
            content.split_whitespace().map(|word| word.parse().unwrap()).collect()
        };
        let points =
            numbers("connectivity").into_iter().flat_map(|node| mesh.points()[node as usize]);
        assert_eq!(numbers("at"), points.collect::<Vec<_>>(), "{kind}");
    }
}

#[test]
fn samples_on_some_cells_come_back_on_those() {
    let mut mesh = reference_cell(CellKind::linear(Shape::Tet));
    mesh.push_cell(CellKind::linear(Shape::Tri), &[0, 1, 2], 0).unwrap();
    let mut field = Field::new("p", Entity::Cells, 1, (0..10).map(f64::from).collect::<Vec<_>>());
    field.samples = 10;
    field.subset = Some(vec![0]);
    mesh.add_field(field).unwrap();
    assert_survives(&mesh, &DIALECTS);
}
