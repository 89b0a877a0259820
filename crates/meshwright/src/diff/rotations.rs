//! The ways to list a cell's nodes that keep its handedness.

use mesh_core::{CellKind, LatticePoint};

/// Each rotation as the old position of every node. The first changes nothing.
pub(super) fn rotations(kind: CellKind) -> Vec<Vec<usize>> {
    let (shape, lattice) = (kind.shape(), kind.lattice());
    let corners: Vec<_> = shape.corners().iter().map(|corner| corner.map(i32::from)).collect();
    let mut all = Vec::new();
    // A rotation is fixed by the corners to which it takes the origin and the end of each axis.
    for choice in 0..corners.len().pow(shape.dimension() as u32 + 1) {
        let chosen =
            |digit: usize| corners[choice / corners.len().pow(digit as u32) % corners.len()];
        let origin = chosen(0);
        let axes = [0, 1, 2].map(|axis| match axis < shape.dimension() {
            true => [0, 1, 2].map(|x| chosen(axis + 1)[x] - origin[x]),
            false => [0, 1, 2].map(|x| i32::from(x == axis)),
        });
        let image = |place: &LatticePoint, order: usize| {
            let along = |x: usize| (0..3).map(|a| i32::from(place[a]) * axes[a][x]).sum::<i32>();
            [0, 1, 2].map(|x| origin[x] * order as i32 + along(x))
        };
        if determinant(axes) == 1 && shape.corners().iter().all(|c| corners.contains(&image(c, 1)))
        {
            let places: Vec<_> =
                lattice.iter().map(|place| image(place, kind.order()).map(|x| x as u8)).collect();
            all.push(kind.positions_of(&places).expect("a rotation keeps the lattice"));
        }
    }
    all.sort();
    all
}

fn determinant([a, b, c]: [[i32; 3]; 3]) -> i32 {
    (0..3).map(|x| a[x] * (b[(x + 1) % 3] * c[(x + 2) % 3] - b[(x + 2) % 3] * c[(x + 1) % 3])).sum()
}
