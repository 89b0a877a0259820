//! The datasets that options add: IJK indices and FEM connectivity.

use crate::common::*;
use hopr_h5::WriteOptions;
use mesh_core::{CellKind, Mesh, Shape};

/// The boxes of a lattice for which `is_there` holds, each turned at random. Node `size[0]` of a row
/// is node 0 if the two lie at one place.
fn block(
    size: [usize; 3],
    place: fn([f64; 3]) -> [f64; 3],
    is_there: fn([usize; 3]) -> bool,
) -> Mesh {
    const TURNS: [[usize; 8]; 2] = [[1, 2, 3, 0, 5, 6, 7, 4], [0, 4, 5, 1, 3, 7, 6, 2]];
    let lattice = |[ni, nj, nk]: [usize; 3]| {
        (0..ni * nj * nk).map(move |at| [at % ni, at / ni % nj, at / ni / nj])
    };
    let points = lattice(size.map(|n| n + 1)).map(|at| place(at.map(|x| x as f64)));
    let mut mesh = Mesh::new(3, points.collect()).unwrap();
    let mut next = random(1);
    for cell in lattice(size).filter(|&cell| is_there(cell)) {
        let mut nodes: [u32; 8] = std::array::from_fn(|corner| {
            let [i, j, k] =
                [0, 1, 2].map(|x| cell[x] + usize::from(Shape::Hex.corners()[corner][x]));
            let number = i + (size[0] + 1) * (j + (size[1] + 1) * k);
            mesh.points().iter().position(|&point| point == mesh.points()[number]).unwrap() as u32
        });
        for _ in 0..9 {
            nodes = TURNS[next(2)].map(|corner| nodes[corner]);
        }
        mesh.push_cell(CellKind::linear(Shape::Hex), &nodes, 0).unwrap();
    }
    mesh.fix_orientation().unwrap();
    shuffled(mesh)
}

fn ijk() -> WriteOptions {
    WriteOptions::default().with_ijk(true)
}

#[test]
fn indices_count_along_x_y_and_z_however_the_cells_are_turned() {
    let mesh = block([4, 3, 2], |[i, j, k]| [-k, i, j + 0.4 * i], |_| true);
    let bytes = write_sound(&mesh, &ijk());
    assert_eq!(integers(&bytes, "nElems_IJK"), [2, 4, 3]);
    let centres = reals(&bytes, "ElemBarycenters");
    let expected = centres.as_chunks().0.iter().flat_map(|&[x, y, z]| [x + 2., y, z - 0.4 * y]);
    assert_eq!(integers(&bytes, "Elem_IJK"), Vec::from_iter(expected.map(|x| x.ceil() as i32)));
    assert_eq!(contents(&write_sound(&read(&bytes), &ijk())), contents(&bytes));
}

#[test]
fn a_ring_is_one_block() {
    let ring = |[i, j, k]: [f64; 3]| {
        let (sin, cos) = (i % 8. * 45.).to_radians().sin_cos();
        [(j + 1.) * cos, (j + 1.) * sin, k]
    };
    let (bytes, _) = write(&block([8, 3, 2], ring, |_| true), &ijk()).unwrap();
    let mut sizes = integers(&bytes, "nElems_IJK");
    sizes[..2].sort_unstable();
    assert_eq!(sizes, [3, 8, 2]);
}

#[test]
fn other_meshes_are_refused_with_the_reason() {
    let refusal = |mesh: &Mesh, options| write(mesh, &options).unwrap_err();
    let step = block([2, 2, 1], |at| at, |cell| cell != [0; 3]);
    assert!(refusal(&step, ijk()).ends_with("its 3 cells do not fill their box of 2 x 2 x 1"));
    let apart = block([3, 1, 1], |at| at, |cell| cell[0] != 1);
    assert!(refusal(&apart, ijk()).contains("no shared sides lead from cell"));
    assert!(refusal(&read(&fixture("example")), ijk()).contains(" is a "));
    for options in [ijk(), WriteOptions::default().with_fem_connectivity(true)] {
        assert!(refusal(&read(&fixture("mortars")), options).ends_with("is a mortar"));
    }
}

#[test]
fn fem_tables_count_the_vertices_and_edges_and_leave_the_rest_alone() {
    let fem = WriteOptions::default().with_fem_connectivity(true);
    let plain = write_sound(&block([3, 2, 2], |at| at, |_| true), &WriteOptions::default());
    let bytes = write_sound(&read(&plain), &fem);
    let highest = |name| integers(&bytes, name).into_iter().step_by(3).map(i32::abs).max();
    assert_eq!([highest("VertexInfo"), highest("EdgeInfo")], [Some(36), Some(27 + 24 + 24)]);
    let all = contents(&bytes);
    assert!(all["@FEMconnect"].contains("ON") && all["@nFEMEdges"].contains("75"));
    assert!(contents(&plain).iter().all(|(name, value)| all[name] == *value));
    assert_eq!(contents(&write_sound(&read(&bytes), &WriteOptions::default())), all);
    assert_eq!(contents(&write_sound(&read(&fixture("fem")), &fem)), contents(&fixture("fem")));
}
