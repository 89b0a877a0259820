//! Facts about pictures that follow from the geometry.

use mesh_core::{CellKind, Entity, Field, Group, Mesh, Shape};
use mesh_render::{Colouring, Cut, Image, Options, render};

const WHITE: [u8; 3] = [255; 3];

/// Small, without edges, and seen from above.
fn options() -> Options {
    let mut options = Options::default();
    (options.size, options.edges, options.view) = ([100, 100], false, Some([-90.0, 90.0]));
    options
}

fn pixel(image: &Image, x: usize, y: usize) -> [u8; 3] {
    image.pixels()[y * image.size()[0] + x]
}

/// Two unit cubes, cell 1 above cell 0.
fn tower() -> Mesh {
    let layer =
        |z| Shape::Quad.corners().iter().map(move |c| [f64::from(c[0]), f64::from(c[1]), z]);
    let mut mesh = Mesh::new(3, [0.0, 1.0, 2.0].into_iter().flat_map(layer).collect()).unwrap();
    for first in [0, 4] {
        mesh.push_cell(
            CellKind::linear(Shape::Hex),
            &(first..first + 8).collect::<Vec<_>>(),
            first.into(),
        )
        .unwrap();
    }
    mesh
}

#[test]
fn a_curved_cell_covers_its_true_area() {
    let points = [[0., 0.], [1., 0.], [0., 1.], [0.5, 0.], [0., 0.5], [1., 1.]];
    let mut mesh = Mesh::new(2, points.map(|[x, y]| [x, y, 0.]).to_vec()).unwrap();
    mesh.push_cell(CellKind::new(Shape::Tri, 2).unwrap(), &[0, 1, 2, 3, 4, 5], 0).unwrap();
    mesh.set_basis(mesh_core::Basis::Bezier);
    mesh.set_weights(Some(vec![1., 1., 1., 1., 1., 0.5f64.sqrt()])).unwrap();
    let image = render(&mesh, &options()).unwrap();
    let covered = image.pixels().iter().filter(|pixel| pixel[0] < 200).count() as f64;
    assert!((covered / (88.0 * 88.0) - std::f64::consts::FRAC_PI_4).abs() < 0.01);
    assert_eq!(pixel(&image, 90, 10), WHITE);
    assert_ne!(pixel(&image, 10, 90), WHITE);
}

#[test]
fn the_nearest_cell_shows_until_it_is_cut_away() {
    let (mesh, mut options) = (tower(), options());
    let centre = |options: &Options| pixel(&render(&mesh, options).unwrap(), 50, 50);
    let top = centre(&options);
    options.cuts.push(Cut::new(2, None));
    let bottom = centre(&options);
    assert_ne!(top, bottom);
    options.view = Some([-90.0, -90.0]);
    assert_eq!(centre(&options), top);
    options.cuts.clear();
    assert_eq!(centre(&options), bottom);
}

#[test]
fn a_boundary_group_colours_its_face_and_the_legend() {
    let (mut mesh, mut options) = (tower(), options());
    options.size = [300, 200];
    mesh.push_cell(CellKind::linear(Shape::Quad), &[11, 10, 9, 8], 0).unwrap();
    mesh.add_group(Group::new("all", Entity::Cells, vec![0, 1, 2])).unwrap();
    mesh.add_group(Group::new("lid", Entity::Cells, vec![2])).unwrap();
    let image = render(&mesh, &options).unwrap();
    let is_orange = |[red, _, blue]: [u8; 3]| red / 2 > blue;
    assert!(is_orange(pixel(&image, 120, 100)));
    assert!((0..200).any(|y| (240..300).any(|x| is_orange(pixel(&image, x, y)))));
}

#[test]
fn a_node_field_varies_across_a_face_and_edges_darken_its_rim() {
    let (mut mesh, mut options) = (tower(), options());
    mesh.add_field(Field::new(
        "x",
        Entity::Nodes,
        1,
        mesh.points().iter().map(|point| point[0]).collect::<Vec<_>>(),
    ))
    .unwrap();
    options.colouring = Colouring::Field("x".into());
    let plain = render(&mesh, &options).unwrap();
    assert!(
        [10, 30, 50, 70, 90]
            .is_sorted_by(|&a, &b| pixel(&plain, a, 50)[1] < pixel(&plain, b, 50)[1])
    );
    options.edges = true;
    let edged = render(&mesh, &options).unwrap();
    assert!(pixel(&edged, 50, 6)[1] < pixel(&plain, 50, 6)[1]);
    assert_eq!(pixel(&edged, 50, 50), pixel(&plain, 50, 50));
}

#[test]
fn every_shape_leaves_a_mark_even_beside_a_broken_cell() {
    for shape in Shape::ALL {
        let corners = shape.corners().iter().map(|corner| corner.map(f64::from));
        let mut mesh =
            Mesh::new(3, corners.chain([[f64::NAN, f64::INFINITY, 0.0]]).collect()).unwrap();
        let count = shape.corner_count() as u32;
        for first in [0, 1] {
            mesh.push_cell(CellKind::linear(shape), &(first..first + count).collect::<Vec<_>>(), 0)
                .unwrap();
        }
        assert!(
            render(&mesh, &options()).unwrap().pixels().iter().any(|&pixel| pixel != WHITE),
            "{shape}"
        );
    }
}

#[test]
fn what_cannot_be_drawn_is_refused() {
    let refusal = |change: fn(&mut Options)| {
        let mut options = options();
        change(&mut options);
        render(&tower(), &options).unwrap_err().to_string()
    };
    assert_eq!(
        refusal(|o| o.colouring = Colouring::Field("p".into())),
        "there is no field \"p\"; the mesh has none"
    );
    assert!(refusal(|o| o.size = [100, 1 << 30]).contains("between 64 and 16384"));
    assert!(refusal(|o| o.cuts.push(Cut::new(2, Some(-1.0)))).contains("nothing to draw"));
}

#[test]
fn a_polygon_covers_its_area_and_has_no_lines_inside() {
    let corners = [[2., 1.], [1., 1.], [1., 2.], [0., 2.], [0., 0.], [2., 0.]];
    let mut mesh = Mesh::new(2, corners.map(|[x, y]| [x, y, 0.]).to_vec()).unwrap();
    mesh.push_polygon(&[0, 1, 2, 3, 4, 5], 0).unwrap();
    let plain = render(&mesh, &options()).unwrap();
    let covered = plain.pixels().iter().filter(|pixel| pixel[0] < 200).count() as f64;
    assert!((covered / (88.0 * 88.0) - 0.75).abs() < 0.02, "{covered}");
    assert_eq!(pixel(&plain, 60, 40), WHITE);
    let mut with_edges = options();
    with_edges.edges = true;
    let inked = render(&mesh, &with_edges).unwrap();
    assert!((30..90).all(|x| pixel(&inked, x, 60) == pixel(&plain, x, 60)));
    assert!((45..55).any(|y| pixel(&inked, 70, y) != pixel(&plain, 70, y)));
}

#[test]
fn polyhedra_look_like_the_solids_that_they_are() {
    let solids = tower();
    let mut mesh = Mesh::new(3, solids.points().to_vec()).unwrap();
    for cell in solids.cells() {
        let mut faces = Vec::new();
        solids.for_each_side(cell, |ring| faces.push(ring.to_vec()));
        mesh.push_polyhedron(faces.iter().map(Vec::as_slice), cell.label).unwrap();
    }
    let mut options = options();
    (options.size, options.view) = ([300, 100], None);
    let [ours, theirs] = [&mesh, &solids].map(|mesh| render(mesh, &options).unwrap());
    let pairs = ours.pixels().as_flattened().iter().zip(theirs.pixels().as_flattened());
    assert!(pairs.filter(|(a, b)| a.abs_diff(**b) > 2).count() < 30);
}
