//! Meshes that have some of everything that the model can hold.

use crate::common::{HEX, QUAD, Soup};
use fastrand::Rng;
use mesh_core::{
    Basis, CellKind, Column, Entity, Field, FieldKind, Group, Mesh, NumberType, PeriodicLink,
    Shape, Table, Values,
};

fn values(rng: &mut Rng, len: usize) -> Values {
    let (number_type, noise) = (NumberType::ALL[rng.usize(..NumberType::ALL.len())], rng.u32(..3));
    let smooth = |at: usize| match number_type {
        NumberType::F32 => u64::from((at as f32 / 7.0).to_bits()),
        NumberType::F64 => (at as f64 / 7.0).to_bits(),
        _ => at as u64 / 3,
    };
    Values::from_bits(
        number_type,
        (0..len).map(|at| if rng.u32(..2) < noise { rng.u64(..) } else { smooth(at) }),
    )
}

fn indices(rng: &mut Rng, count: usize, len: usize) -> Vec<u32> {
    (0..len.min(count)).map(|_| rng.u32(..count as u32)).collect()
}

fn add_cells(rng: &mut Rng, soup: &Soup, mesh: &mut Mesh) {
    let mut cells: Vec<(CellKind, Vec<u32>)> =
        soup.hexes.iter().map(|hex| (HEX, hex.to_vec())).collect();
    let share = rng.f64();
    for mut face in soup.faces() {
        face.rotate_left(rng.usize(..4));
        if rng.bool() {
            face.reverse();
        }
        cells.extend((rng.f64() < share).then(|| (QUAD, face.to_vec())));
    }
    for _ in 0..rng.usize(..12) {
        let shape = Shape::ALL[rng.usize(..8)];
        let kind =
            CellKind::new(shape, rng.usize(..4)).unwrap_or(CellKind::incomplete_quadratic(shape));
        cells.push((
            kind,
            (0..kind.node_count()).map(|_| rng.u32(..mesh.node_count() as u32)).collect(),
        ));
    }
    if rng.bool() {
        rng.shuffle(&mut cells);
    }
    mesh.add_cells(CellKind::linear(Shape::Pyr), Vec::new(), Default::default()).unwrap();
    let labels = [1, 3, i64::MAX][rng.usize(..3)];
    cells
        .iter()
        .for_each(|(kind, nodes)| mesh.push_cell(*kind, nodes, -rng.i64(..labels).max(0)).unwrap());
}

pub fn furnished(rng: &mut Rng) -> Mesh {
    let soup = Soup::random(rng);
    let mut mesh = Mesh::new(3, soup.points.clone()).unwrap();
    add_cells(rng, &soup, &mut mesh);
    let (nodes, cells) = (mesh.node_count(), mesh.cell_count());
    mesh.set_node_labels((0..nodes).map(|node| node as i64 / 9 - 2).collect()).unwrap();
    mesh.set_node_ids(Some((0..nodes as i64).map(|node| 3 * node + 7).collect())).unwrap();
    mesh.set_cell_ids(Some((0..cells).map(|_| rng.i64(..)).collect())).unwrap();
    mesh.set_weights(rng.bool().then(|| (0..nodes).map(|_| 0.5 + rng.f64()).collect())).unwrap();
    mesh.set_basis(if rng.bool() { Basis::Bezier } else { Basis::Lagrange });
    mesh.set_comments(vec!["made for a test".into(), String::new(), "größer \0 \n".into()]);

    for entity in [Entity::Nodes, Entity::Cells] {
        let mut group = Group::new("wall", entity, indices(rng, mesh.count(entity), 9));
        (group.tag, group.dimension) =
            (rng.bool().then(|| rng.i64(..)), rng.bool().then(|| rng.u8(..)));
        mesh.add_group(group).unwrap();
    }
    let mut link = PeriodicLink::new(indices(rng, nodes, 6).as_chunks().0.to_vec());
    link.transform =
        rng.bool().then(|| std::array::from_fn(|at| [0.0, -0.0, f64::NAN, rng.f64()][at % 4]));
    mesh.add_periodic_link(link).unwrap();

    let absent = CellKind::new(Shape::Tri, 9).unwrap();
    for entity in [Entity::Nodes, Entity::Cells, Entity::CellsOf(HEX), Entity::CellsOf(absent)] {
        let mut field = Field::new("p", entity, [1, 1, 4, 33][rng.usize(..4)], Vec::<u8>::new());
        field.samples = 1 + usize::from(rng.u32(..12) == 0);
        field.subset = (rng.u32(..4) == 0).then(|| indices(rng, mesh.count(entity), 5));
        field.values =
            values(rng, field.width() * field.subset.as_ref().map_or(mesh.count(entity), Vec::len));
        (field.kind, field.time, field.step) =
            (FieldKind::Matrix, Some(rng.f64()), Some(rng.i64(..)));
        mesh.add_field(field).unwrap();

        let rows = mesh.count(entity);
        let pointers = Column::new(
            "at",
            1,
            (0..rows).map(|_| rng.i32(-1..=nodes as i32 + 1)).collect::<Vec<_>>(),
        );
        let names =
            Column::new("", 1, (0..rows).map(|row| (row % 3).to_string()).collect::<Vec<_>>());
        let columns = vec![
            pointers.indexing(Entity::Nodes, 1),
            names,
            Column::new("v", 2, values(rng, 2 * rows)),
        ];
        let mut table = Table::new("test/Rows", columns);
        (table.rows, table.layout_only) = (rng.bool().then_some(entity), rng.bool());
        mesh.add_table(table).unwrap();
    }
    mesh
}
