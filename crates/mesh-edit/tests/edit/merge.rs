use crate::common::*;
use mesh_core::vector::distance;
use mesh_core::{Entity, Feature, Field, Group, LossKind, Mesh, Shape};

/// Each cell on nodes of its own, a little astray.
fn exploded(mesh: &Mesh) -> Mesh {
    let nodes = mesh.cells().flat_map(|cell| cell.nodes).zip(0..);
    let points =
        nodes.map(|(&node, at)| mesh.points()[node as usize].map(|x| x + 1e-9 * f64::from(at)));
    let mut apart = Mesh::new(3, points.collect()).unwrap();
    let mut next = 0..;
    for cell in mesh.cells() {
        let nodes: Vec<_> = next.by_ref().take(cell.nodes.len()).collect();
        apart.push_cell(cell.kind, &nodes, cell.label).unwrap();
    }
    apart
}

#[test]
fn cells_that_were_apart_become_neighbours() {
    let mut apart = exploded(&mixed());
    apart.add_group(Group::new("all", Entity::Nodes, (0..24).collect())).unwrap();
    let joined = edited(&apart, edits().with_merge_nodes(1e-6));
    assert_eq!(joined.node_count(), 13);
    assert_eq!(border_of_conforming(&joined), border_of_conforming(&mixed()));
    assert_eq!(joined.group("all").unwrap().members, Vec::from_iter(0..13));
    assert_eq!(edited(&apart, edits().with_merge_nodes(0.)), apart);
}

#[test]
fn the_result_does_not_depend_on_the_order_of_nodes() {
    let points = [0., 0.6, 1.2, 1.2, 5., 5.].map(|x| [x, 0., 0.]);
    let mut mesh = Mesh::new(1, points.to_vec()).unwrap();
    mesh.add_field(Field::new("u", Entity::Nodes, 1, vec![1., 1., 1., 1.5, 4., 3.])).unwrap();
    let mut partial = Field::new("v", Entity::Nodes, 1, vec![8, 7]);
    partial.subset = Some(vec![2, 1]);
    mesh.add_field(partial).unwrap();
    for seed in 0..20 {
        let (joined, losses) = with_losses(&shuffled(&mesh, seed), edits().with_merge_nodes(1.));
        let u = joined.field("u").unwrap().to_f64();
        let mut nodes = Vec::from_iter((0..2).map(|node| (joined.points()[node][0], u[node])));
        nodes.sort_by(|a, b| a.0.total_cmp(&b.0));
        assert_eq!((joined.node_count(), &nodes[..]), (2, &[(0., 1.), (5., 3.)][..]));
        assert_eq!(joined.field("v").unwrap().to_f64()[..], [7.]);
        assert_eq!(
            Vec::from_iter(losses.iter()),
            [
                r#"joined nodes that disagree on "u", by up to 1.000e0: 2"#,
                r#"joined nodes that disagree on "v", by up to 1.000e0: 1"#
            ]
        );
    }
}

#[test]
fn clusters_are_those_that_comparing_all_pairs_finds() {
    let coordinate = |seed| (random(seed) >> 40) as f64 / f64::from(1 << 24);
    for (steps, reach) in [(1e9, 0.03), (1e9, 0.07), (1e9, 0.1), (8., 0.), (8., 0.125), (1e9, 3.)] {
        let point = |at: u64| [0, 1, 2].map(|x| (coordinate(3 * at + x) * steps).floor() / steps);
        let points: Vec<_> = (0..600).map(point).collect();
        let mut sets = Vec::from_iter(0..points.len());
        for (a, b) in (0..points.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            if sets[a] != sets[b] && distance(points[a], points[b]) <= reach {
                let [from, to] = [sets[a], sets[b]];
                sets.iter_mut().filter(|set| **set == from).for_each(|set| *set = to);
            }
        }
        let joined = edited(&Mesh::new(3, points).unwrap(), edits().with_merge_nodes(reach));
        assert_eq!(joined.node_count(), std::collections::BTreeSet::from_iter(sets).len());
    }
}

#[test]
fn cells_that_collapse_are_reported_and_kept() {
    let mut mesh = row(&[Shape::Hex; 2]);
    let mut points = mesh.points().to_vec();
    points[11] = [2., 0., 1e-4];
    mesh.set_points(points).unwrap();
    let (joined, losses) = with_losses(&mesh, edits().with_merge_nodes(1e-3));
    assert_eq!((joined.cell_count(), kinds(&losses)), (2, vec![LossKind::Changed(Feature::Cells)]));
    assert!(losses.iter().all(|loss| loss.contains(": 1; the first is cell 2")));
    assert!(refusal(&mesh, edits().with_merge_nodes(9.)).contains("every cell"));
    assert!(refusal(&mesh, edits().with_merge_nodes(-1.)).contains("0 or more"));
}
