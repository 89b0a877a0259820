//! Files that break the rules, but that VTK reads and that can mean only one thing.

use crate::{POINTS, data, load, read, text};
use mesh_core::{CellKind, Shape};

#[test]
fn rows_beyond_the_count_are_a_loss() {
    let binary = text(data("array_too_long.vtu"));
    let ascii = binary.replace(r#""binary">CAAAAAYAAAAJAAAA"#, r#""ascii">6 9"#);
    let legacy = text(data("voxel.vtk")) + "CELL_DATA 1\nFIELD f 1\nzone 1 2 int\n6 9\n";
    for loaded in [binary, ascii, legacy].map(load) {
        assert_eq!(loaded.mesh.fields()[0].values, vec![6].into());
        let loss = r#"array "zone" has 2 values in place of 1; the rest are ignored"#;
        assert!(loaded.losses.iter().eq([loss]));
    }
}

#[test]
fn a_sign_parts_numbers_unless_it_starts_an_exponent() {
    let file = text(data("glued.vtu"));
    let values = |numbers| {
        let mesh = read(file.replace("+0.1E+001-0.2E+001+0.3E+001+0.4E+001", numbers))?;
        Ok::<_, String>(mesh.fields()[0].values.clone())
    };
    assert_eq!(read(&file).unwrap().fields()[0].values, vec![1., -2., 3., 4.].into());
    assert_eq!(values("1.-2 3.0+4"), Ok(vec![1., -2., 3., 4.].into()));
    assert_eq!(values("1.0-100 2 3 4"), Ok(vec![1e-100, 2., 3., 4.].into()));
    assert!(values("1.0-100 2.0-3.0 4 5").is_err() && values("1.0-2.0 3").is_err());
    let points = read(POINTS.replace("1 0 0 0 1", "1.0-2.0-3.0 0 1")).unwrap();
    assert_eq!(points.points()[1], [1., -2., -3.]);
}

#[test]
fn the_count_may_be_glued_to_the_type() {
    let file = text(data("type_glued_to_count.vtk"));
    assert_eq!(read(&file).unwrap().fields()[0].values, vec![6].into());
    let pair = read(file.replace("int1", "float2") + "7\n").unwrap();
    assert_eq!(pair.fields()[0].values, vec![6f32, 7.].into());
}

#[test]
fn a_tetrahedron_of_eight_nodes_is_a_hexahedron() {
    let loaded = load(data("hex_typed_as_tet.vtk"));
    assert_eq!(loaded.mesh.cell(0).kind, CellKind::linear(Shape::Hex));
    assert!((loaded.mesh.measure() - 24.0).abs() < 1e-12);
    assert_eq!(
        loaded.warnings,
        ["cell 0: cell type 10 (tet1) has 4 nodes, not 8; all such cells are read as hex1"]
    );
}

#[test]
fn points_need_no_cells() {
    let loaded = load(data("no_cells.vtk"));
    assert_eq!((loaded.mesh.node_count(), loaded.warnings.len()), (4, 1));
    let loaded = load(text(data("no_cells.vtk")) + "POINT_DATA 4\nSCALARS t int\n1 2 3 4\n");
    assert_eq!((loaded.mesh.fields().len(), loaded.warnings.len()), (1, 0));
}
