//! Polygons and polyhedra.

use mesh_core::{
    CellKind, Entity, Feature, Field, Group, Keeps, Labels, LossKind, Losses, Mesh, Polytopes,
    Shape, Validity,
};

const PENTAGON: [[f64; 2]; 5] = [[0., 0.], [2., 0.], [2., 1.], [1., 2.], [0., 1.]];

fn pentagonal_prism() -> Vec<Vec<u32>> {
    let walls = (0..5).map(|at| vec![at, (at + 1) % 5, (at + 1) % 5 + 5, at + 5]);
    [vec![0, 4, 3, 2, 1], vec![5, 6, 7, 8, 9]].into_iter().chain(walls).collect()
}

/// A solid of volume 3 with these faces, a tetrahedron of volume 1/6, and the solid's lid.
fn house(faces: &[Vec<u32>]) -> Mesh {
    let layers = [0., 1.].into_iter().flat_map(|z| PENTAGON.map(|[x, y]| [x, y, z]));
    let mut mesh = Mesh::new(3, layers.chain([[0.; 3], [-1., 0., 0.]]).collect()).unwrap();
    mesh.push_polyhedron(faces.iter().map(Vec::as_slice), 7).unwrap();
    mesh.push_cell(CellKind::linear(Shape::Tet), &[0, 4, 11, 5], 8).unwrap();
    mesh.push_polygon(&[5, 6, 7, 8, 9], 9).unwrap();
    mesh.add_field(Field::new("p", Entity::Cells, 1, vec![10., 20., 30.])).unwrap();
    mesh.add_group(Group::new("solids", Entity::Cells, vec![0, 1])).unwrap();
    mesh
}

fn assert_close(value: f64, expected: f64) {
    assert!((value - expected).abs() < 1e-12, "{value} is not {expected}");
}

#[test]
fn calls_that_know_only_shapes_count_rightly() {
    let mesh = house(&pentagonal_prism());
    assert_eq!((mesh.cell_count(), mesh.dimension()), (3, 3));
    let names: Vec<_> = mesh.cells().map(|cell| cell.kind.to_string()).collect();
    assert_eq!(names, ["polyhedron", "tet1", "polygon"]);
    assert_eq!(Shape::ALL.map(|shape| mesh.count_of_shape(shape)), [0, 0, 0, 0, 1, 0, 0, 0]);
    assert_eq!([0, 2, 3].map(|dimension| mesh.cells_of_dimension(dimension).count()), [0, 0, 1]);
    assert!(mesh.numbers_of_dimension(3).eq([0, 1]));
    assert!(mesh.cells().all(|cell| mesh.blocks()[cell.block].row(cell.row) == cell.nodes));
    assert_close(mesh.measure(), 3. + 1. / 6.);
    let losses = Keeps::new(&[]).losses(&mesh);
    assert_eq!(losses.entries()[0].kind(), LossKind::Dropped(Feature::Polytopes));
}

#[test]
fn a_face_that_runs_the_wrong_way_does_not_change_the_volume() {
    let mut faces = pentagonal_prism();
    faces[1].reverse();
    let mesh = house(&faces);
    assert_close(mesh.geometry().measure(mesh.cell(0)), 3.);
    let reversed = mesh.polytope(mesh.cell(0)).unwrap().reversed_faces().unwrap();
    assert_eq!(reversed, [false, true, false, false, false, false, false]);
    faces.iter_mut().for_each(|face| face.reverse());
    let mostly_inwards = house(&faces);
    assert_close(mostly_inwards.geometry().measure(mostly_inwards.cell(0)), 3.);
    let mut sides = Vec::new();
    mostly_inwards.for_each_side(mostly_inwards.cell(0), |ring| sides.push(ring.to_vec()));
    assert_eq!(sides[2], [5, 0, 1, 6]);
    let open = house(&faces[1..]);
    assert_eq!(open.polytope(open.cell(0)).unwrap().reversed_faces(), None);
}

#[test]
fn they_follow_every_change() {
    let original = house(&pentagonal_prism());
    let mut mesh = original.clone();
    mesh.turn_over(&[0]).unwrap();
    assert_eq!(mesh.geometry().validity(mesh.cell(0)), Validity::Negative);
    assert_eq!(mesh.fix_orientation().unwrap().0, 1);
    assert_eq!(mesh, original);

    mesh.reorder_nodes(&(0..12).rev().collect::<Vec<_>>()).unwrap();
    mesh.reorder_cells(&[2, 1, 0]).unwrap();
    mesh.change_order(2).unwrap();
    mesh.change_order(1).unwrap();
    assert_eq!(mesh.polytope(mesh.cell(0)).unwrap().nodes(), [6, 5, 4, 3, 2]);
    assert_close(mesh.measure(), original.measure());
}

#[test]
fn a_fixed_shape_is_recognised() {
    for shape in [Shape::Tet, Shape::Pyr, Shape::Prism, Shape::Hex] {
        let points = shape.corners().iter().map(|corner| corner.map(f64::from)).collect();
        let mut mesh = Mesh::new(3, points).unwrap();
        let ring = |side: &&[usize]| side.iter().map(|&corner| corner as u32).collect();
        let mut faces: Vec<Vec<u32>> = shape.sides().iter().rev().map(ring).collect();
        faces[1..].iter_mut().for_each(|face| face.reverse());
        mesh.push_polyhedron(faces.iter().map(Vec::as_slice), 0).unwrap();
        let fixed = mesh.to_fixed_shapes(&mut Losses::default()).unwrap();
        assert_eq!(fixed.count_of_shape(shape), 1);
        assert_close(fixed.geometry().measure(fixed.cell(0)), mesh.measure());
    }
}

#[test]
fn others_are_dropped_with_their_data() {
    let mesh = house(&pentagonal_prism());
    let mut losses = Losses::default();
    let plain = mesh.to_plain_lagrange(&mut losses).unwrap();
    assert_eq!((plain.cell_count(), plain.cell(0).label), (1, 8));
    assert_eq!(plain.field("p").unwrap().to_f64()[..], [20.]);
    assert_eq!(plain.groups()[0].members, [0]);
    let kinds: Vec<_> = losses.entries().iter().map(|loss| loss.kind()).collect();
    assert_eq!(kinds, [LossKind::Dropped(Feature::Polytopes); 2]);
}

#[test]
fn sides_meet_those_of_fixed_shapes() {
    let mut mesh = Mesh::new(2, vec![[0.; 3]; 6]).unwrap();
    mesh.push_polygon(&[0, 1, 2, 3, 4], 0).unwrap();
    mesh.push_cell(CellKind::linear(Shape::Tri), &[1, 5, 2], 0).unwrap();
    let matches = mesh.match_rings([0, 1]);
    assert_eq!(matches.boundary().count(), 6);
    let shared = matches.iter().find(|sides| sides.len() == 2).unwrap();
    assert_eq!([matches.corners(&shared[0]), matches.corners(&shared[1])], [[1, 2], [2, 1]]);
    assert_ne!(shared[0].winding, shared[1].winding);
}

#[test]
fn faulty_cells_are_refused_and_leave_the_mesh_as_it_was() {
    let mut mesh = Mesh::new(2, vec![[0.; 3]; 3]).unwrap();
    let errors = [
        mesh.push_polygon(&[0, 1, 3], 0),
        mesh.push_polyhedron([], 0),
        mesh.add_cells(CellKind::POLYGON, vec![0], Labels::uniform(0, 1)),
        Polytopes::polygons(vec![0, 3, 3], vec![0, 1, 2]).map(drop),
        Polytopes::polyhedra(vec![0, 2], vec![0, 3], vec![0, 1, 2]).map(drop),
    ];
    let expected = [
        "polygon cell 1 uses node 4, but there are 3",
        "polyhedron cell 1 has no faces",
        "a polygon must be given by its faces",
        "polygon 2 has no nodes",
        "the offsets of each polyhedron's faces must run from 0 to 1",
    ];
    assert_eq!(errors.map(|error| error.unwrap_err().to_string()), expected);
    assert!(mesh.blocks().is_empty());
}
