//! Each finding on the smallest mesh that has it.

use mesh_check::{Issue, Report, scaled_jacobians};
use mesh_core::{CellKind, Mesh, Shape};

/// Unit squares or cubes at these places, with shared nodes.
fn voxels(shape: Shape, places: &[[u8; 3]]) -> Mesh {
    let corners = |place: &[u8; 3]| {
        shape
            .corners()
            .iter()
            .map(|c| [0, 1, 2].map(|x| f64::from(c[x] + place[x])))
            .collect::<Vec<_>>()
    };
    let (mut points, mut cells) = (Vec::new(), Vec::new());
    for point in places.iter().flat_map(corners) {
        cells.push(points.iter().position(|&known| known == point).unwrap_or_else(|| {
            points.push(point);
            points.len() - 1
        }) as u32);
    }
    linear(shape, points, &cells)
}

fn linear(shape: Shape, points: Vec<[f64; 3]>, cells: &[u32]) -> Mesh {
    let mut mesh = Mesh::new(3, points).unwrap();
    cells
        .chunks(shape.corner_count())
        .for_each(|nodes| mesh.push_cell(CellKind::linear(shape), nodes, 0).unwrap());
    mesh
}

fn check(mesh: &Mesh) -> Report {
    mesh_check::check(mesh, &Default::default())
}

fn found(mesh: &Mesh) -> Vec<(Issue, bool, usize)> {
    check(mesh)
        .findings
        .iter()
        .map(|finding| (finding.issue, finding.is_fault, finding.count))
        .collect()
}

#[test]
fn sound_meshes_have_no_findings() {
    let hollow: Vec<_> = (0..27).filter(|&n| n != 13).map(|n| [n % 3, n / 3 % 3, n / 9]).collect();
    let report = check(&voxels(Shape::Hex, &hollow));
    assert!(report.is_ok() && report.findings.is_empty());
    assert_eq!(
        (report.components, report.min_scaled_jacobian, report.histogram[10]),
        (1, Some(1.0), 26)
    );
    assert_eq!(check(&Mesh::new(3, Vec::new()).unwrap()).min_scaled_jacobian, None);
}

#[test]
fn one_inverted_cell_is_a_fault_and_all_are_a_note() {
    let mut mesh = voxels(Shape::Hex, &[[0, 0, 0], [1, 0, 0]]);
    mesh.turn_over(&[1]).unwrap();
    assert_eq!(
        found(&mesh),
        [(Issue::InvertedCells, true, 1), (Issue::OppositeNeighbours, true, 1)]
    );
    let report = check(&mesh);
    assert_eq!(
        (report.inverted, report.histogram[0], report.findings[0].examples[0].position),
        (1, 1, [1.5, 0.5, 0.5])
    );
    mesh.turn_over(&[0]).unwrap();
    assert_eq!(found(&mesh), [(Issue::NegativeMesh, false, 2)]);
}

#[test]
fn pinches_are_notes() {
    let parts = (Issue::Components, false, 2);
    assert_eq!(
        found(&voxels(Shape::Hex, &[[0, 0, 0], [1, 1, 0]])),
        [(Issue::NonManifoldEdges, false, 1), parts]
    );
    for (shape, place) in [(Shape::Hex, [1, 1, 1]), (Shape::Quad, [1, 1, 0])] {
        let mesh = voxels(shape, &[[0, 0, 0], place]);
        assert_eq!(found(&mesh), [(Issue::NonManifoldVertices, false, 1), parts]);
        assert_eq!(check(&mesh).findings[0].examples[0].position, place.map(f64::from));
    }
}

#[test]
fn duplicates_are_faults_only_in_the_highest_dimension() {
    let mut mesh = voxels(Shape::Hex, &[[0, 0, 0], [1, 0, 0]]);
    for nodes in [[0, 1, 2, 3], [3, 2, 1, 0]] {
        mesh.push_cell(CellKind::linear(Shape::Quad), &nodes, 0).unwrap();
    }
    assert_eq!(found(&mesh), [(Issue::DuplicateCells, false, 1)]);
    mesh.push_cell(CellKind::linear(Shape::Hex), &[1, 2, 3, 0, 5, 6, 7, 4], 0).unwrap();
    assert_eq!(
        found(&mesh)[..2],
        [(Issue::DuplicateCells, true, 1), (Issue::OverusedSides, true, 1)]
    );
    assert_eq!(check(&mesh).findings[1].examples[0].cells, [0, 1, 4]);
}

#[test]
fn spare_nodes_are_notes() {
    let points = vec![
        [0., 0., 0.],
        [1., 0., 0.],
        [0., 1., 0.],
        [1., 1e-14, 0.],
        [1., 0., 0.],
        [1., 1e-9, 0.],
    ];
    let mesh = linear(Shape::Tri, points, &[0, 1, 2]);
    assert_eq!(
        found(&mesh),
        [(Issue::DuplicateNodes, false, 2), (Issue::UnreferencedNodes, false, 3)]
    );
}

#[test]
fn surfaces_in_space_may_branch_and_turn_but_not_collapse() {
    let points = vec![[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., -1., 0.], [0., 0., 1.]];
    let fan = |cells: &[u32]| found(&linear(Shape::Tri, points.clone(), cells))[0];
    assert_eq!(fan(&[0, 1, 2, 0, 1, 3, 0, 1, 4]), (Issue::NonManifoldEdges, false, 1));
    assert_eq!(fan(&[0, 1, 2, 0, 1, 4]), (Issue::OppositeNeighbours, false, 1));
    assert_eq!(fan(&[0, 1, 4, 0, 2, 3]), (Issue::DegenerateCells, true, 1));
}

#[test]
fn regular_cells_score_one_straight_or_curved() {
    let (h, peak) = (0.75f64.sqrt(), (2.0f64 / 3.0).sqrt());
    for &shape in &Shape::ALL[1..] {
        let regular = |&[i, j, k]: &[u8; 3]| {
            let [x, y, z] = [i, j, k].map(f64::from);
            match shape {
                Shape::Tri | Shape::Prism => [x + 0.5 * y, h * y, z],
                Shape::Tet => [x + 0.5 * y + 0.5 * z, h * y + h * z / 3.0, peak * z],
                Shape::Pyr => [x + 0.5 * z, y + 0.5 * z, 0.5f64.sqrt() * z],
                _ => [x, y, z],
            }
        };
        let mut mesh = linear(
            shape,
            shape.corners().iter().map(regular).collect(),
            &[0, 1, 2, 3, 4, 5, 6, 7][..shape.corner_count()],
        );
        assert!((scaled_jacobians(&mesh)[0] - 1.0).abs() < 1e-14, "{shape}");
        mesh.change_order(2).unwrap();
        let mut points = mesh.points().to_vec();
        points[shape.corner_count()][1] += 1e-6;
        mesh.set_points(points).unwrap();
        assert!((scaled_jacobians(&mesh)[0] - 1.0).abs() < 1e-4, "curved {shape}");
    }
}

#[test]
fn a_cell_that_is_negative_only_between_its_nodes_is_found_there() {
    let mut mesh = voxels(Shape::Hex, &[[0, 0, 0]]);
    mesh.change_order(3).unwrap();
    mesh.set_points(
        mesh.points().iter().map(|&[x, y, z]| [(x - 0.15).powi(3) - 0.01 * x, y, z]).collect(),
    )
    .unwrap();
    let report = check(&mesh);
    assert_eq!(found(&mesh), [(Issue::TangledCells, true, 1)]);
    assert!(report.inverted == 1 && report.min_scaled_jacobian < Some(0.0));
}

#[test]
fn coordinates_that_are_not_numbers_are_a_fault() {
    let mut mesh = voxels(Shape::Hex, &[[0, 0, 0]]);
    mesh.set_points(mesh.points().iter().map(|point| point.map(|x| x / point[0])).collect())
        .unwrap();
    assert_eq!(found(&mesh)[0], (Issue::DegenerateCells, true, 1));
}

/// The same cells, of which the first `count` are given by their faces after `change`.
fn with_polyhedra(solids: &Mesh, count: usize, change: fn(&mut Vec<Vec<u32>>)) -> Mesh {
    let mut mesh = Mesh::new(3, solids.points().to_vec()).unwrap();
    for cell in solids.cells().take(count) {
        let mut faces = Vec::new();
        solids.for_each_side(cell, |ring| faces.push(ring.to_vec()));
        change(&mut faces);
        mesh.push_polyhedron(faces.iter().map(Vec::as_slice), 0).unwrap();
    }
    solids.cells().skip(count).for_each(|cell| mesh.push_cell(cell.kind, cell.nodes, 0).unwrap());
    mesh
}

#[test]
fn polyhedra_have_the_findings_of_other_solids_and_their_own() {
    for second in [[1, 0, 0], [1, 1, 0], [1, 1, 1], [0, 0, 0]] {
        let cubes = voxels(Shape::Hex, &[[0, 0, 0], second]);
        assert_eq!(found(&with_polyhedra(&cubes, 2, |_| ())), found(&cubes), "{second:?}");
    }
    let pair = voxels(Shape::Hex, &[[0, 0, 0], [1, 0, 0]]);
    let report = check(&with_polyhedra(&pair, 1, |_| ()));
    assert_eq!((report.components, report.histogram[10], report.findings.len()), (1, 1, 0));
    assert!(report.scaled_jacobians[0].is_nan());
    let changed = |change| found(&with_polyhedra(&pair, 1, change));
    assert_eq!(changed(|faces| faces[2].reverse()), [(Issue::ReversedFaces, false, 1)]);
    assert_eq!(changed(|faces| _ = faces.pop()), [(Issue::OpenPolyhedra, true, 1)]);
    assert_eq!(
        changed(|faces| faces.iter_mut().for_each(|face| face.reverse())),
        [(Issue::InvertedCells, true, 1), (Issue::OppositeNeighbours, true, 1)]
    );
}

#[test]
fn polygons_that_touch_at_a_corner_are_two_parts() {
    let right = [[0., 0.], [1., -1.], [2., -1.], [2., 1.], [1., 1.]].map(|[x, y]| [x, y, 0.]);
    let left = right[1..].iter().map(|&[x, y, z]| [-x, -y, z]);
    let mut mesh = Mesh::new(2, right.into_iter().chain(left).collect()).unwrap();
    mesh.push_polygon(&[0, 1, 2, 3, 4], 0).unwrap();
    mesh.push_polygon(&[0, 5, 6, 7, 8], 0).unwrap();
    assert_eq!(
        found(&mesh),
        [(Issue::NonManifoldVertices, false, 1), (Issue::Components, false, 2)]
    );
}
