//! The FEM arrays: which corners of the elements are one vertex, and which of their edges one edge.
//!
//! A *use* is a corner or edge of one element; uses are numbered through all elements. A *class* is
//! the uses that are the same thing, periodic images included.

use super::{Flag, Habits};
use crate::build::{Connected, Joint, NONE, Volume};
use crate::h5::Array;
use crate::reference::facing_corner;
use mesh_core::Shape;
use std::collections::HashMap;

pub(crate) const DATASETS: [&str; 5] =
    ["FEMElemInfo", "VertexInfo", "VertexConnectInfo", "EdgeInfo", "EdgeConnectInfo"];

/// Disjoint sets whose members each agree with their set's direction or run against it.
struct Sets(Vec<(u32, bool)>);

impl Sets {
    fn new(count: usize) -> Self {
        Self((0..count as u32).map(|item| (item, false)).collect())
    }

    fn find(&mut self, mut item: u32) -> (u32, bool) {
        let mut against = false;
        loop {
            let (parent, step) = self.0[item as usize];
            if parent == item {
                return (item, against);
            }
            let (grandparent, next) = self.0[parent as usize];
            self.0[item as usize] = (grandparent, step ^ next);
            (item, against) = (grandparent, against ^ step ^ next);
        }
    }

    fn unite(&mut self, a: (u32, bool), b: (u32, bool)) {
        let ((root_a, against_a), (root_b, against_b)) = (self.find(a.0), self.find(b.0));
        if root_a != root_b {
            let against = against_a ^ a.1 ^ against_b ^ b.1;
            self.0[root_a.max(root_b) as usize] = (root_a.min(root_b), against);
        }
    }
}

#[derive(Clone, Copy)]
struct Use {
    element: u32,
    local: u8,
    class: u32,
    /// Whether an edge runs against the first use of its class.
    against: bool,
}

/// All uses of vertices, or of edges. Classes are numbered by their first use.
#[derive(Default)]
struct Classes {
    uses: Vec<Use>,
    members: Vec<Vec<u32>>,
    /// The first use of each element, and the number of uses.
    starts: Vec<u32>,
}

impl Classes {
    fn new(volume: &Volume, mut sets: Sets, items: impl Fn(usize) -> Vec<(u32, bool)>) -> Self {
        let (mut all, mut firsts) = (Self::default(), vec![(NONE, false); sets.0.len()]);
        for element in 0..volume.len() {
            all.starts.push(all.uses.len() as u32);
            for ((item, reversed), local) in items(element).into_iter().zip(0..) {
                let (root, against) = sets.find(item);
                let first = &mut firsts[root as usize];
                if first.0 == NONE {
                    *first = (all.members.len() as u32, against ^ reversed);
                    all.members.push(Vec::new());
                }
                all.members[first.0 as usize].push(all.uses.len() as u32);
                let against = against ^ reversed ^ first.1;
                all.uses.push(Use { element: element as u32, local, class: first.0, against });
            }
        }
        all.starts.push(all.uses.len() as u32);
        all
    }

    fn connections(&self) -> usize {
        self.members.iter().map(|uses| uses.len() * (uses.len() - 1)).sum()
    }

    /// The use that a row of connections names.
    fn named(&self, [element, local]: [i32; 2]) -> Option<u32> {
        let start = self.starts.get((element.unsigned_abs() as usize).checked_sub(1)?)?;
        start.checked_add(local.unsigned_abs().checked_sub(1)?)
    }

    /// The order in which a file lists the uses of a class; the master comes first.
    fn listed_order(&self, members: &[u32], [info, connect]: [&[i32]; 2]) -> Option<Vec<u32>> {
        let others = |own: u32| {
            let [_, start, end] = info.as_chunks().0.get(own as usize)?.map(|n| n as usize);
            connect
                .as_chunks::<2>()
                .0
                .get(start..end)
                .filter(|rows| rows.len() + 1 == members.len())
        };
        let (own, rows) = (members[0], others(members[0])?);
        let mut order = rows.iter().map(|&row| self.named(row)).collect::<Option<Vec<_>>>()?;
        let place = match rows.first() {
            Some(&[element, _]) if element > 0 => {
                1 + others(order[0])?.iter().position(|&r| self.named(r) == Some(own))?
            }
            _ => 0,
        };
        order.insert(place, own);
        Some(order)
    }

    /// Appends what [`Self::datasets`] needs to list the uses as the file does: for each class the
    /// places of its members among those not yet listed, and for edges a direction.
    fn learn(&self, file: [&[i32]; 2], is_edges: bool, choices: &mut Vec<u32>) {
        for members in &self.members {
            let mut left = members.clone();
            let order = self.listed_order(members, file).unwrap_or_else(|| members.clone());
            for next in &order[..order.len() - 1] {
                let place = left.iter().position(|member| member == next).unwrap_or(0);
                left.remove(place);
                choices.push(place as u32);
            }
        }
        if is_edges {
            let is_negative = |own: u32| file[0].get(3 * own as usize).is_some_and(|&id| id < 0);
            choices.extend(self.members.iter().map(|members| u32::from(is_negative(members[0]))));
        }
    }

    /// The rows of information and of connections.
    fn datasets(
        &self,
        ids: &[i32],
        is_edges: bool,
        choices: &mut impl FnMut() -> usize,
    ) -> [Vec<i32>; 2] {
        let mut orders = self.members.clone();
        for order in &mut orders {
            for done in 0..order.len() - 1 {
                let place = choices().saturating_add(done).min(order.len() - 1);
                order[done..=place].rotate_right(1);
            }
        }
        let turned: Vec<_> = orders.iter().map(|_| is_edges && choices() != 0).collect();
        let sign = |own: &Use| if own.against ^ turned[own.class as usize] { -1 } else { 1 };
        let (mut info, mut connect) = (Vec::new(), Vec::new());
        for (own, number) in self.uses.iter().zip(0..) {
            let (order, start) = (&orders[own.class as usize], connect.len() / 2);
            for &member in order.iter().filter(|&&member| member != number) {
                let other = &self.uses[member as usize];
                let element = (other.element as i32 + 1) * if member == order[0] { 1 } else { -1 };
                connect.extend([element, sign(other) * (i32::from(other.local) + 1)]);
            }
            info.extend([
                sign(own) * ids[own.class as usize],
                start as i32,
                connect.len() as i32 / 2,
            ]);
        }
        [info, connect]
    }
}

/// The edges of a shape in the order of the FEM arrays, which is the model's.
fn edge_ends(shape: Shape, nodes: &[u32]) -> impl Iterator<Item = [u32; 2]> {
    shape.edges().iter().map(|ends| ends.map(|corner| nodes[corner]))
}

/// The rank of each key, from 1.
fn ranks<K: Ord>(count: usize, key: impl Fn(usize) -> K) -> Vec<i32> {
    let (mut order, mut ranks) = (Vec::from_iter(0..count), vec![0; count]);
    order.sort_by_cached_key(|&class| key(class));
    order.into_iter().zip(1..).for_each(|(class, rank)| ranks[class] = rank);
    ranks
}

pub(crate) struct Fem {
    vertices: Classes,
    edges: Classes,
}

impl Fem {
    /// `None` if the lists, which grow with the square of a class, are out of all proportion.
    pub(crate) fn new(Connected { volume, network, .. }: &Connected) -> Option<Self> {
        let ends = |element| edge_ends(volume.shapes[element], volume.element_nodes(element));
        let mut numbers = HashMap::new();
        for [a, b] in (0..volume.len()).flat_map(ends) {
            let next = numbers.len() as u32;
            numbers.entry([a.min(b), a.max(b)]).or_insert(next);
        }
        let edge = |[a, b]: [u32; 2]| (numbers[&[a.min(b), a.max(b)]], a > b);
        let (mut vertices, mut edges) = (Sets::new(volume.points.len()), Sets::new(numbers.len()));
        for side in volume.sides().filter(|&side| network.side(side).period > 0) {
            let Joint::Pair { other, flip } = network.side(side).joint else { continue };
            let (own, other) = (volume.ring(side), volume.ring(other));
            let image = |corner| other[facing_corner(corner, flip.into(), own.len())];
            for (corner, next) in (0..own.len()).map(|corner| (corner, (corner + 1) % own.len())) {
                vertices.unite((own[corner], false), (image(corner), false));
                edges.unite(edge([own[corner], own[next]]), edge([image(corner), image(next)]));
            }
        }
        let corners = |element: usize| {
            let nodes = &volume.element_nodes(element)[..volume.shapes[element].corner_count()];
            nodes.iter().map(|&node| (node, false)).collect()
        };
        let vertices = Classes::new(volume, vertices, corners);
        let edges = Classes::new(volume, edges, |element| ends(element).map(edge).collect());
        let most = volume.len().saturating_mul(1024).clamp(1 << 20, i32::MAX as usize / 2);
        let sizes = [vertices.connections(), edges.connections(), edges.uses.len()];
        sizes.iter().all(|&size| size <= most).then_some(Self { vertices, edges })
    }

    /// The numbers of vertices, of their connections, of edges and of theirs.
    pub(crate) fn counts(&self) -> [usize; 4] {
        let Self { vertices, edges } = self;
        [vertices.members.len(), vertices.connections(), edges.members.len(), edges.connections()]
    }

    /// [`Habits::fem`] for a file with these last four of [`DATASETS`].
    pub(crate) fn learn(&self, [vertices, vertex_uses, edges, edge_uses]: [&[i32]; 4]) -> Vec<u32> {
        let mut choices = Vec::new();
        self.vertices.learn([vertices, vertex_uses], false, &mut choices);
        self.edges.learn([edges, edge_uses], true, &mut choices);
        choices
    }

    /// The ids of the vertices and edges: by first use, or by node id and by the ids of their ends.
    fn ids(&self, volume: &Volume, node_ids: &[i32], sorted: bool) -> [Vec<i32>; 2] {
        let Self { vertices, edges } = self;
        let vertex_ids = ranks(vertices.members.len(), |class| {
            let uses = vertices.members[class].iter().map(|&own| vertices.uses[own as usize]);
            let nodes =
                uses.map(|own| volume.element_nodes(own.element as usize)[usize::from(own.local)]);
            nodes.filter(|_| sorted).map(|node| node_ids[node as usize]).min()
        });
        let edge_ids = ranks(edges.members.len(), |class| {
            let Use { element, local, .. } = edges.uses[edges.members[class][0] as usize];
            let [a, b] =
                volume.shapes[element as usize].edges()[usize::from(local)].map(|corner| {
                    let own = vertices.uses[vertices.starts[element as usize] as usize + corner];
                    vertex_ids[own.class as usize]
                });
            sorted.then_some((a.min(b), a.max(b)))
        });
        [vertex_ids, edge_ids]
    }

    pub(crate) fn datasets(
        &self,
        volume: &Volume,
        node_ids: &[i32],
        habits: &Habits,
    ) -> Vec<Array> {
        let [vertex_ids, edge_ids] = self.ids(volume, node_ids, habits.has(Flag::SortedNodes));
        let mut choices = habits.fem.iter();
        let mut choice = || choices.next().map_or(0, |&choice| choice as usize);
        let [vertices, vertex_uses] = self.vertices.datasets(&vertex_ids, false, &mut choice);
        let [edges, edge_uses] = self.edges.datasets(&edge_ids, true, &mut choice);
        let ranges = self.edges.starts.windows(2).zip(self.vertices.starts.windows(2));
        let ranges = ranges.flat_map(|(e, v)| [e[0], e[1], v[0], v[1]]).map(|n| n as i32).collect();
        let tables = [(4, ranges), (3, vertices), (2, vertex_uses), (3, edges), (2, edge_uses)];
        let dataset = |(name, (width, rows)): (_, (_, Vec<i32>))| Array::dataset(name, width, rows);
        DATASETS.into_iter().zip(tables).map(dataset).collect()
    }
}
