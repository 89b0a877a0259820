//! Comparing meshes in the library.

use meshwright::mesh_core::{
    CellKind, Column, Dependence, Entity, Field, Group, Labels, PeriodicLink, Shape, Table,
};
use meshwright::{DiffOptions, Mesh, Part, diff};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const HEX: CellKind = CellKind::linear(Shape::Hex);
const TURNS: [[usize; 8]; 2] = [[1, 2, 3, 0, 5, 6, 7, 4], [3, 2, 6, 7, 0, 1, 5, 4]];

/// Points and hexahedra, before anything is attached.
#[derive(Clone, Debug)]
struct Soup {
    points: Vec<[f64; 3]>,
    cells: Vec<[u32; 8]>,
}

impl Soup {
    fn grid(n: u32) -> Self {
        let places = |n: u32| (0..n * n * n).map(move |at| [at % n, at / n % n, at / n / n]);
        let node = |[i, j, k]: [u32; 3], corner: usize| {
            let [a, b, c] = Shape::Hex.corners()[corner].map(u32::from);
            i + a + (n + 1) * (j + b + (n + 1) * (k + c))
        };
        Self {
            points: places(n + 1).map(|place| place.map(|x| f64::from(x) * 0.37)).collect(),
            cells: places(n).map(|place| std::array::from_fn(|c| node(place, c))).collect(),
        }
    }

    /// Adds a copy of a node, and lets one corner use it if `used`.
    fn split(&mut self, cell: usize, corner: usize, used: bool) {
        self.points.push(self.points[self.cells[cell][corner] as usize]);
        if used {
            self.cells[cell][corner] = self.points.len() as u32 - 1;
        }
    }

    fn bare(&self) -> Mesh {
        let mut mesh = Mesh::new(3, self.points.clone()).unwrap();
        mesh.add_cells(HEX, self.cells.concat(), Labels::uniform(0, self.cells.len())).unwrap();
        mesh
    }

    fn dressed(&self) -> Mesh {
        let (nodes, cells) = (self.points.len() as u32, self.cells.len() as u32);
        let mut mesh = Mesh::new(3, self.points.clone()).unwrap();
        mesh.add_cells(HEX, self.cells.concat(), (0..cells).map(|c| i64::from(c % 2)).collect())
            .unwrap();
        mesh.add_group(Group::new("odd", Entity::Cells, (1..cells).step_by(3).collect())).unwrap();
        let heat: Vec<_> = (0..nodes).map(|node| f64::from(node % 3)).collect();
        mesh.add_field(Field::new("heat", Entity::Nodes, 1, heat)).unwrap();
        mesh.add_periodic_link(PeriodicLink::new(vec![[nodes - 1, 0], [nodes - 2, 1]])).unwrap();
        let corners = Column::new("at", 1, vec![nodes, 0, nodes - 2]).indexing(Entity::Nodes, 1);
        let required = Column::new("cell", 1, vec![cells]).indexing(Entity::CellsOf(HEX), 1);
        mesh.add_table(Table::new("x/Marks", vec![corners, required])).unwrap();
        mesh
    }
}

fn options(tolerance: Option<f64>, ignore_order: bool) -> DiffOptions {
    let mut options = DiffOptions::default();
    (options.tolerance, options.ignore_order) = (tolerance, ignore_order);
    options
}

fn renumber(mesh: &mut Mesh, seed: u64) {
    let order = |count: usize| {
        let mut order: Vec<_> = (0..count as u32).collect();
        order.sort_by_key(|&at| {
            (u64::from(at) + 7).wrapping_mul(seed | 1).rotate_left(17).wrapping_mul(seed)
        });
        order
    };
    mesh.reorder_nodes(&order(mesh.node_count())).unwrap();
    mesh.reorder_cells(&order(mesh.cell_count())).unwrap();
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn damaged_grids_match_their_shuffled_selves(
        edits in prop::collection::vec((0..5u8, 0..27usize, 0..8usize), 0..25),
        step in prop::sample::select(vec![0.0, 0.01, 0.5, 0.9]),
        (seed, dressed) in any::<(u64, bool)>(),
    ) {
        let mut soup = Soup::grid(3);
        for (edit, cell, corner) in edits {
            match edit {
                0 | 1 => soup.split(cell, corner, edit == 0),
                2 => soup.cells.push(soup.cells[cell]),
                3 => soup.cells[cell][corner] = soup.cells[cell][(corner + 1) % 8],
                _ => (0..8).for_each(|corner| soup.split(cell, corner, true)),
            }
        }
        let build = if dressed { Soup::dressed } else { Soup::bare };
        let first = build(&soup);
        for (at, cell) in soup.cells.iter_mut().enumerate() {
            (0..at % 5).for_each(|turn| *cell = TURNS[(seed as usize >> (turn + at % 32)) & 1].map(|c| cell[c]));
        }
        if step > 0.0 {
            soup.points.as_flattened_mut().iter_mut().for_each(|x| *x = (*x / step).round() * step);
        }
        let mut second = build(&soup);
        renumber(&mut second, seed);
        let options = options((step > 0.0).then_some(step * 0.501), true);
        prop_assert_eq!(diff(&first, &second, &options), [""; 0]);
        prop_assert_eq!(diff(&second, &first, &options), [""; 0]);
    }
}

#[test]
fn every_shape_and_order_may_be_turned_but_not_mirrored() {
    for (shape, order) in Shape::ALL[2..].iter().flat_map(|&shape| [(shape, 1), (shape, 3)]) {
        let kind = CellKind::new(shape, order).unwrap();
        let lattice = kind.lattice();
        let listed = |map: &dyn Fn([u8; 3]) -> [u8; 3]| {
            let mut mesh =
                Mesh::new(3, lattice.iter().map(|p| p.map(f64::from)).collect()).unwrap();
            let places: Vec<_> = lattice.iter().map(|&place| map(place)).collect();
            let nodes: Vec<_> =
                kind.positions_of(&places).unwrap().iter().map(|&n| n as u32).collect();
            mesh.push_cell(kind, &nodes, 0).unwrap();
            mesh
        };
        let p = order as u8;
        let turned = listed(&|[i, j, k]| match shape {
            Shape::Quad | Shape::Hex => [p - j, i, k],
            Shape::Pyr => [p - k - j, i, k],
            Shape::Tet => [j, k, i],
            _ => [p - i - j, i, k],
        });
        let (plain, mirrored) = (listed(&|place| place), listed(&|[i, j, k]| [j, i, k]));
        assert_eq!(diff(&plain, &turned, &options(None, false)).len(), 1, "{kind}");
        assert_eq!(diff(&plain, &turned, &options(None, true)), [""; 0], "{kind}");
        assert_eq!(diff(&plain, &mirrored, &options(None, true)).len(), 1, "{kind}");
    }
}

#[test]
fn a_crack_elsewhere_is_a_difference() {
    let [mut first, mut second] = [Soup::grid(2), Soup::grid(2)];
    first.split(0, 6, true);
    second.split(1, 7, true);
    assert_eq!(first.points, second.points);
    assert_eq!(diff(&first.bare(), &second.bare(), &options(None, true)).len(), 1);
}

#[test]
fn heaps_of_duplicates_take_linear_time() {
    let mut soup = Soup::grid(1);
    soup.cells = vec![soup.cells[0]; 20_000];
    soup.points.resize(20_000, [0.0; 3]);
    let mut second = soup.bare();
    renumber(&mut second, 0x9E37_79B9_7F4A_7C15);
    assert_eq!(diff(&soup.bare(), &second, &options(None, true)), [""; 0]);
}

#[test]
fn differences_are_named() {
    let first = Soup::grid(2).dressed();
    let mut soup = Soup::grid(2);
    soup.points[0][0] = -0.0;
    soup.points[4][2] = 0.001;
    let mut second = soup.dressed();
    second.set_comments(vec!["credit".into()]);
    second.set_node_labels((0..27).map(|node| i64::from(node == 5)).collect()).unwrap();
    second.take_groups();
    second.add_group(Group::new("odd", Entity::Cells, vec![1, 4, 6])).unwrap();
    second.take_tables();
    let mut layout = Table::new("x/Version", vec![]);
    layout.layout_only = true;
    second.add_table(layout).unwrap();
    insta::assert_snapshot!(diff(&first, &second, &options(None, false)).join("\n"), @r#"
    comment 1: none against "credit"
    the position of node 1: [0.0, 0.0, 0.0] against [-0.0, 0.0, 0.0] (2 of 27 differ); coordinates are off by up to 1e-3
    the label of node 6: 0 against 1
    group "odd", member 3: 8 against 7
    table "x/Marks" is only in the first mesh
    "#);
    renumber(&mut second, 0x9E37_79B9_7F4A_7C15);
    let mut loose = options(Some(0.001), true);
    loose.ignore = vec![Part::Comments, Part::Tables];
    insta::assert_snapshot!(diff(&first, &second, &loose).join("\n"), @r#"
    the label of node 6: 0 against 1
    group "odd", member 3: 8 against 7
    "#);
    loose.tolerance = Some(0.0009);
    insta::assert_snapshot!(diff(&first, &second, &loose).join("\n"),
        @"cell 1, a hex1 that starts at [0.0, 0.0, 0.0], has no match");
}

#[test]
fn data_tied_to_corners_does_not_follow_a_turn() {
    let mut soup = Soup::grid(1);
    let with_table = |soup: &Soup| {
        let (mut mesh, mut table) = (soup.bare(), Table::new("x/Sides", vec![]));
        table.dependence = Dependence::CornerOrder;
        mesh.add_table(table).unwrap();
        mesh
    };
    let first = with_table(&soup);
    soup.cells[0] = TURNS[0].map(|corner| soup.cells[0][corner]);
    let found = diff(&first, &with_table(&soup), &options(None, true));
    assert_eq!(found, [r#"table "x/Sides" depends on an order that differs"#]);
}
