use crate::{TRIANGLE, fixture, options, read, write};
use gamma_mesh::{attach_solution, write_solution};
use mesh_core::{CellKind, Entity, Field, FieldKind, Shape};

#[test]
fn a_solution_becomes_fields_and_a_solution_again() {
    for name in ["solids.sol", "solids.solb"] {
        let mut mesh = read(fixture("solids.mesh"));
        assert!(attach_solution(&mut mesh, &fixture(name)).unwrap().is_empty());
        let outline: Vec<_> =
            mesh.fields().iter().map(|f| (&*f.name, f.kind, f.components)).collect();
        let expected = [
            ("SolAtHexahedra_1", FieldKind::Plain, 1),
            ("velocity (m/s)", FieldKind::Vector, 3),
            ("SolAtHexahedra_3", FieldKind::SymmetricMatrix, 6),
            ("SolAtHexahedra_4", FieldKind::Matrix, 9),
            ("size #1", FieldKind::Plain, 1),
        ];
        assert_eq!(outline, expected);
        let metric = &mesh.fields()[2];
        assert_eq!(metric.entity, Entity::CellsOf(CellKind::linear(Shape::Hex)));
        assert_eq!(metric.values, vec![11., 12., 22., 13., 23., 33.].into());
        assert_eq!((metric.time, metric.step), (Some(0.75), Some(12)));

        let mut bytes = Vec::new();
        assert!(write_solution(&mesh, &mut bytes, &options(true, None)).unwrap().is_empty());
        assert_eq!(bytes, fixture("solids.solb"));
        assert_eq!(read(write(&mesh, false, None).0).fields(), mesh.fields());
    }
}

#[test]
fn a_high_order_solution_lists_all_fields_node_by_node() {
    let mesh = read(fixture("bezier.mesh"));
    assert_eq!((mesh.fields()[0].samples, &mesh.fields()[0].values), (3, &vec![1., 2., 3.].into()));
    assert_eq!(mesh.fields()[1].values, vec![10., 11., 20., 21., 30., 31.].into());
}

#[test]
fn a_solution_of_another_mesh_is_refused() {
    let mut mesh = read(TRIANGLE);
    let mut refusal =
        |text: &str| attach_solution(&mut mesh, text.as_bytes()).unwrap_err().to_string();
    assert_eq!(
        refusal("Dimension 2 SolAtVertices 2 1 1 5 6 End"),
        "SolAtVertices has 2 rows, but the mesh has 3 nodes"
    );
    assert!(refusal("Dimension 3 SolAtTriangles 1 1 2 1 2 3 End").contains("Dimension 3"));
    assert!(refusal(TRIANGLE).contains("not a solution"));
    assert_eq!(mesh, read(TRIANGLE));
    assert!(write_solution(&mesh, Vec::new(), &options(false, None)).is_err());
}

#[test]
fn fields_of_other_formats_are_fitted_to_the_four_types() {
    let mut mesh = read(fixture("planar.mesh"));
    mesh.add_field(Field::new("pressure", Entity::Cells, 1, vec![1.5f32, 2.5])).unwrap();
    mesh.add_field(Field::new("pair", Entity::Cells, 2, vec![1i32, 2, 3, 4])).unwrap();
    let mut sparse = Field::new("probe", Entity::Nodes, 1, vec![9.]);
    sparse.subset = Some(vec![2]);
    mesh.add_field(sparse).unwrap();
    let (bytes, losses) = write(&mesh, false, None);
    assert_eq!(losses, ["field \"pair\" is split into 2 scalars", "field \"probe\" is dropped"]);
    let expected = [("pressure", [1.5, 2.5]), ("pair_1", [1., 3.]), ("pair_2", [2., 4.])];
    let expected =
        expected.map(|(name, values)| Field::new(name, Entity::Cells, 1, values.to_vec()));
    assert_eq!(read(bytes).fields(), expected);
}

#[test]
fn mmg_s_solution_without_fields_is_passed_over() {
    let mut mesh = read(TRIANGLE);
    let text = b"Dimension 2 SolAtVertices 3 1 1 4 5 6\nSolAtTriangles\n1\n0\n\nEnd";
    assert!(attach_solution(&mut mesh, text).unwrap().is_empty());
    assert_eq!(mesh.fields().len(), 1);
    assert_eq!(mesh.fields()[0].values, vec![4., 5., 6.].into());
}

#[test]
fn a_solution_keeps_its_own_version_beside_its_mesh() {
    let mut solution = Vec::new();
    write_solution(&read(fixture("solids.sol")), &mut solution, &options(true, Some(3))).unwrap();
    let mut mesh = read(fixture("solids_v1.meshb"));
    attach_solution(&mut mesh, &solution).unwrap();
    let mut again = Vec::new();
    write_solution(&mesh, &mut again, &options(true, None)).unwrap();
    assert_eq!(again, solution);
}
